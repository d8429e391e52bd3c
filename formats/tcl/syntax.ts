/** The syntax of Tcl: a script is commands, a command is words, and a word is text with substitutions. */
import { InputError, type Location } from '../../core/support/errors.js';

/** Gives the place of an offset in some text. */
export type Locator = (offset: number) => Location;
export type Where = () => Location;

export type Part =
  | string
  | { readonly variable: string; readonly index?: readonly Part[]; readonly where: Where }
  | { readonly script: readonly Command[]; readonly where: Where };

export interface Word {
  readonly parts: readonly Part[];
  readonly where: Where;
  /** Whether it begins with `{*}`, and so stands for the elements of a list. */
  readonly expands?: boolean;
  /** For a word in braces: its text as the file has it, for when it is run. */
  readonly braced?: { readonly text: string; readonly locate: Locator };
}

export interface Command {
  readonly words: readonly Word[];
  readonly where: Where;
  /** As it was written. */
  readonly text: string;
}

export const MAX_NESTING = 100;

const BLANK = /(?:[ \t\r\f\v]|\\\r?\n)*/y;
const BETWEEN_COMMANDS = /(?:[\s;]|\\\r?\n)*/y;
const NAME = /(?:\w|::+)+/y;
const ESCAPE = /\\(?:x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|[0-7]{1,3}|\r?\n[ \t]*|[^]|$)/y;
const PLAIN = /[^$[\]\\"();\s]+|[^]/y;
const CONTROL_LETTERS = 'abfnrtv';
const CONTROL_CHARACTERS = '\x07\b\f\n\r\t\v';

/** What one backslash sequence stands for. */
function unescaped(sequence: string): string {
  const rest = sequence.slice(1);
  if (/^[xu]./.test(rest)) return String.fromCharCode(Number.parseInt(rest.slice(1), 16));
  if (/^[0-7]/.test(rest)) return String.fromCharCode(Number.parseInt(rest, 8));
  if (rest.includes('\n')) return ' ';
  return rest === '' ? '\\' : (CONTROL_CHARACTERS[CONTROL_LETTERS.indexOf(rest)] ?? rest);
}

export function withoutEscapes(text: string): string {
  return text.replace(new RegExp(ESCAPE.source, 'g'), unescaped);
}

/** The offset after the brace that closes the one at `start`, or -1. */
export function endOfBraces(text: string, start: number): number {
  for (let at = start, open = 0; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '{') open++;
    else if (text[at] === '}' && --open === 0) return at + 1;
  }
  return -1;
}

export function locatorOf(text: string, file: string): Locator {
  const starts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  return (offset) => {
    let line = 0;
    for (let step = 1 << 26; step > 0; step >>= 1) if (starts[line + step] <= offset) line += step;
    return { file, line: line + 1, column: offset - starts[line] + 1 };
  };
}

export class Parser {
  at = 0;
  private depth = 0;

  constructor(
    readonly text: string,
    private readonly locate: Locator,
  ) {}

  /** Up to the end of the text, or inside brackets up to the closing one. */
  script(): Command[] {
    const commands: Command[] = [];
    for (this.match(BETWEEN_COMMANDS); !this.endsScript(); this.match(BETWEEN_COMMANDS)) {
      if (this.text[this.at] === '#') this.skipComment();
      else commands.push(this.command());
    }
    return commands;
  }

  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  /** The parts of a word in braces or quotes, of a variable, or of a command in brackets. */
  operand(): readonly Part[] {
    const first = this.text[this.at];
    if (first === '{') return this.braced().parts;
    return first === '"' ? this.quoted() : [this.part()];
  }

  partsUntil(isEnd: () => boolean): Part[] {
    const parts: Part[] = [];
    while (this.at < this.text.length && !isEnd()) {
      const [part, last] = [this.part(), parts.at(-1)];
      if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
      else parts.push(part);
    }
    return parts;
  }

  private fail(offset: number, message: string): never {
    throw new InputError(message, this.locate(offset));
  }

  private here(): Where {
    const { at, locate } = this;
    return () => locate(at);
  }

  /** A backslash continues a comment on the next line. */
  private skipComment(): void {
    while (this.at < this.text.length && this.text[this.at] !== '\n') this.match(/\\\r?\n|\\?[^]/y);
  }

  private endsScript(): boolean {
    return this.at >= this.text.length || (this.depth > 0 && this.text[this.at] === ']');
  }

  private endsCommand(): boolean {
    return this.endsScript() || this.text[this.at] === '\n' || this.text[this.at] === ';';
  }

  private endsWord(): boolean {
    return this.endsCommand() || /^(?:\s|\\\r?\n)/.test(this.text.slice(this.at, this.at + 3));
  }

  private command(): Command {
    const [start, where] = [this.at, this.here()];
    const words: Word[] = [];
    for (; !this.endsCommand(); this.match(BLANK)) words.push(this.word());
    return { words, where, text: this.text.slice(start, this.at) };
  }

  private word(): Word {
    const where = this.here();
    const expands = this.match(/\{\*\}(?=[^\s;])/y) !== undefined;
    const first = this.text[this.at];
    if (first !== '{' && first !== '"') return { parts: this.partsUntil(() => this.endsWord()), where, expands };
    const word = first === '{' ? this.braced() : { parts: this.quoted() };
    if (!this.endsWord()) this.fail(this.at, `expected a space after the closing ${first === '{' ? 'brace' : 'quote'}`);
    return { ...word, where, expands };
  }

  private braced(): Pick<Word, 'parts' | 'braced'> {
    const { at, locate } = this;
    const end = endOfBraces(this.text, at);
    if (end < 0) this.fail(at, "this '{' is not closed");
    const text = this.text.slice(at + 1, end - 1);
    this.at = end;
    const joined = text.replace(/\\(?:\r?\n[ \t]*|[^])/g, (sequence) => (sequence.includes('\n') ? ' ' : sequence));
    return { parts: [joined], braced: { text, locate: (offset) => locate(at + 1 + offset) } };
  }

  private quoted(): Part[] {
    const start = this.at++;
    const parts = this.partsUntil(() => this.text[this.at] === '"');
    if (this.at++ >= this.text.length) this.fail(start, 'this quote is not closed');
    return parts;
  }

  private part(): Part {
    const [start, where] = [this.at, this.here()];
    if (this.text[start] === '\\') return unescaped(this.match(ESCAPE) as string);
    if (this.text[start] === '$') return this.variable();
    if (this.text[start] !== '[') return this.match(PLAIN) as string;
    return { script: this.nested("'['", ']', () => this.script()), where };
  }

  private variable(): Part {
    const where = this.here();
    this.at++;
    const braced = this.match(/\{[^}]*\}/y);
    const variable = braced?.slice(1, -1) ?? this.match(NAME);
    if (variable === undefined) return '$';
    if (braced !== undefined || this.text[this.at] !== '(') return { variable, where };
    return { variable, index: this.nested("'('", ')', () => this.partsUntil(() => this.text[this.at] === ')')), where };
  }

  /** What `inside` reads between the opening character at hand and `closing`. */
  private nested<T>(opening: string, closing: string, inside: () => T): T {
    const start = this.at++;
    if (++this.depth > MAX_NESTING) this.fail(start, `commands may nest at most ${MAX_NESTING} deep`);
    const content = inside();
    if (this.text[this.at++] !== closing) this.fail(start, `this ${opening} is not closed`);
    this.depth--;
    return content;
  }
}
