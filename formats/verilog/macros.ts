/** The definition and the use of a text macro (IEEE 1800-2017, 22.5). Strings here hold one character for each byte. */
import { counted } from '../../core/support/text.js';
import { NEWLINE, RETURN, SPACE } from '../byte-writer.js';
import { quoted } from '../source.js';
import { failIn, type Text } from './expansion.js';
import { BACKSLASH, endOfName, QUOTE, SLASH, STAR } from './syntax.js';

export interface Macro {
  /** Each formal argument's default text. Undefined for a macro that is used without parentheses. */
  readonly defaults?: readonly (string | undefined)[];
  /** Literal text, and the positions of the arguments that go between it. */
  readonly parts: readonly (string | number)[];
}

/** The words of a macro's text: the three operators that begin with a backtick, then what may hold a formal's name. */
const WORDS = /``|`"|`\\`"|"(?:[^"\\\n]|\\.){0,4096}"|\\\S+|[`']?[\w$]+/g;
const OPERATORS: ReadonlyMap<string, string> = new Map([
  ['``', ''],
  ['`"', '"'],
  ['`\\`"', '\\"'],
]);

export function endOfLine(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(NEWLINE, start);
  return end < 0 ? bytes.length : end;
}

function isComment(bytes: Buffer, at: number): boolean {
  return bytes[at] === SLASH && (bytes[at + 1] === SLASH || bytes[at + 1] === STAR);
}

/** The end of the comment, string or escaped name at `start`, in which nothing is a directive; otherwise `start + 1`. */
export function endOfAtom(text: Text, start: number): number {
  const { bytes } = text;
  let end = start + 1;
  if (bytes[start] === BACKSLASH) {
    while (bytes[end] > SPACE) end++;
  } else if (bytes[start] === QUOTE) {
    while (end < bytes.length && bytes[end] !== QUOTE && bytes[end] !== NEWLINE)
      end += bytes[end] === BACKSLASH ? 2 : 1;
    if (bytes[end] === QUOTE) end++;
  } else if (isComment(bytes, start)) {
    if (bytes[end] === SLASH) return endOfLine(bytes, end);
    end = bytes.indexOf('*/', start + 2) + 2;
    if (end < 2) failIn(text, start, 'this comment does not end');
  }
  return Math.min(end, bytes.length);
}

/** Without the white space around it, except for the blank that ends an escaped name. */
function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= SPACE) start++;
  while (start < end && text.charCodeAt(end - 1) <= SPACE) end--;
  let word = end;
  while (word > start && text.charCodeAt(word - 1) > SPACE) word--;
  return text.slice(start, end) + (text.slice(word, end).includes('\\') ? ' ' : '');
}

/** The comma-separated texts in the parentheses that open at `start`, without comments, and the end of the list. */
function readList(text: Text, start: number): { items: string[]; end: number } {
  const { bytes } = text;
  const items: string[] = [];
  let item = '';
  for (let at = start + 1, from = at, depth = 0; at < bytes.length;) {
    const character = String.fromCharCode(bytes[at]);
    const end = endOfAtom(text, at);
    const endsItem = depth === 0 && (character === ',' || character === ')');
    if (endsItem || isComment(bytes, at)) {
      item += `${bytes.toString('latin1', from, at)} `;
      from = end;
    }
    if (endsItem) {
      items.push(trimmed(item));
      item = '';
      if (character === ')') return { items, end };
    } else if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character)) depth--;
    at = end;
  }
  return failIn(text, start, "the macro's arguments have no closing parenthesis");
}

/** The rest of a `define, without comments. A backslash at the end of a line continues it, also after a comment. */
export function readDefinitionText(text: Text, start: number): { body: string; end: number } {
  const { bytes } = text;
  let [body, from, at] = ['', start, start];
  while (at < bytes.length && bytes[at] !== NEWLINE) {
    let end = endOfAtom(text, at);
    const last = bytes[end - 1] === RETURN ? end - 2 : end - 1;
    const lineEnd = bytes[end] === RETURN ? end + 1 : end;
    const continues = bytes[last] === BACKSLASH && bytes[lineEnd] === NEWLINE;
    if (continues || isComment(bytes, at)) {
      body += bytes.toString('latin1', from, isComment(bytes, at) ? at : last) + (continues ? '\n' : ' ');
      from = end = continues ? lineEnd + 1 : end;
    }
    at = end;
  }
  return { body: body + bytes.toString('latin1', from, at), end: at };
}

/** `definition` is what follows the macro's name in the `define at `offset`. */
export function macroOf(definition: string, text: Text, offset: number): Macro {
  const own = { bytes: Buffer.from(definition, 'latin1'), source: text.source, usedAt: text.usedAt ?? offset };
  const list = definition.startsWith('(') ? readList(own, 0) : undefined;
  const formals = list === undefined || list.items.join() === '' ? [] : list.items;
  const positions = new Map<string, number>();
  const defaults = formals.map((formal, position) => {
    const name = formal.slice(0, endOfName(Buffer.from(formal, 'latin1'), 0));
    const rest = trimmed(formal.slice(name.length));
    if (name === '' || positions.has(name) || (rest !== '' && !rest.startsWith('=')))
      failIn(own, 0, `expected a new name for the macro's argument, found ${quoted(formal)}`);
    positions.set(name, position);
    return rest === '' ? undefined : trimmed(rest.slice(1));
  });
  const body = trimmed(definition.slice(list?.end ?? 0));
  const parts: (string | number)[] = [];
  let from = 0;
  for (const { 0: word, index } of body.matchAll(WORDS)) {
    const part = positions.get(word) ?? OPERATORS.get(word);
    if (part === undefined) continue;
    parts.push(body.slice(from, index), part);
    from = index + word.length;
  }
  parts.push(body.slice(from));
  return { defaults: list && defaults, parts };
}

/** The pieces of text that a use of the macro stands for, and the end of the use. Its name lies from `start` to `nameEnd`. */
export function substitute(
  { defaults, parts }: Macro,
  text: Text,
  start: number,
  nameEnd: number,
): { pieces: string[]; end: number } {
  const { bytes } = text;
  if (defaults === undefined) return { pieces: parts.map(String), end: nameEnd };
  const refuse = (): never =>
    failIn(
      text,
      start,
      `the macro ${quoted(bytes.toString('latin1', start, nameEnd))} takes ${counted(defaults.length, 'argument')} in parentheses`,
    );
  let open = nameEnd;
  while (bytes[open] <= SPACE) open++;
  if (bytes[open] !== 0x28) refuse();
  const { items, end } = readList(text, open);
  if (items.length > defaults.length && items.join() !== '') refuse();
  const values = defaults.map(
    (fallback, i) => (items[i] === '' ? fallback : undefined) ?? items[i] ?? fallback ?? refuse(),
  );
  return { pieces: parts.map((part) => (typeof part === 'number' ? values[part] : part)), end };
}
