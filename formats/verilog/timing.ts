/** Delays and `specify` blocks, which say nothing about the logic. */
import type { Note } from '../source.js';
import { NAME, NUMBER, type Tokens } from './tokens.js';

export function noteTiming(tokens: Tokens, note: Note, what: string): void {
  note(`${what} is about timing only, and is left out`, tokens.source, tokens.offset);
}

/** Takes a delay such as `#1` or `#(1:2:3, 4)`, if one is ahead. */
export function skipDelay(tokens: Tokens, note: Note): void {
  if (!tokens.accept('#')) return;
  noteTiming(tokens, note, 'a delay');
  if (tokens.peek() === '(') tokens.skipList();
  else if (!tokens.accept(NAME) && !tokens.accept(NUMBER)) tokens.expected('a delay');
}
