/** The words of a Tcl script. `set`, `$name` and arithmetic in `expr` are carried out; every other command is handed on. */
import { decodeText } from '../core/support/text.js';
import { quoted, type Source } from './source.js';

export interface Word {
  readonly text: string;
  readonly offset: number;
  /** For a word that is one command in brackets. */
  readonly command?: Command;
}

export interface Command {
  readonly words: readonly Word[];
  /** As it was written, on one line. */
  readonly text: string;
}

const MAX_BYTES = 1 << 26;
const MAX_NESTING = 100;
const MAX_WORD = 1 << 20;
const BLANK = /(?:[ \t\r\f]|\\\r?\n)*/y;
const VARIABLE = /\$(?:\{([^}]*)\}|([\w:]+))/y;
/** In a name such as `data[3]`, tools take the brackets as text. */
const INDEX = /\[(?:\d+|\*)\]/y;

/** Sums and products of numbers, with parentheses. Division of two whole numbers rounds down, as in Tcl. */
function evaluate(text: string, fail: () => never): string {
  const tokens = text.match(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\S/gi) ?? [];
  let at = 0;
  type Value = readonly [value: number, isWhole: boolean];
  function operand(depth: number): Value {
    const token = depth > MAX_NESTING ? fail() : (tokens[at++] ?? fail());
    if (token === '-' || token === '+') {
      const [value, isWhole] = operand(depth + 1);
      return [token === '-' ? -value : value, isWhole];
    }
    if (token !== '(') return Number.isNaN(Number(token)) ? fail() : [Number(token), /^\d+$/.test(token)];
    const inner = chain('+-', depth + 1);
    return tokens[at++] === ')' ? inner : fail();
  }
  function chain(operators: string, depth: number): Value {
    const next = (): Value => (operators === '+-' ? chain('*/', depth) : operand(depth));
    let [a, isWhole] = next();
    while (at < tokens.length && operators.includes(tokens[at])) {
      const operator = tokens[at++];
      const [b, alsoWhole] = next();
      isWhole &&= alsoWhole;
      a =
        operator === '+'
          ? a + b
          : operator === '-'
            ? a - b
            : operator === '*'
              ? a * b
              : isWhole
                ? Math.floor(a / b)
                : a / b;
    }
    return [a, isWhole];
  }
  const [value, isWhole] = chain('+-', 0);
  if (at < tokens.length || !Number.isFinite(value)) fail();
  return isWhole || !Number.isInteger(value) ? String(value) : value.toFixed(1);
}

class Scanner {
  /** One character for each byte, so that positions are offsets. */
  private readonly text: string;
  private at = 0;
  private readonly variables = new Map<string, Word>();

  constructor(private readonly source: Source) {
    if (source.bytes.length > MAX_BYTES) source.fail(0, `a file of constraints may have at most ${MAX_BYTES} bytes`);
    this.text = source.bytes.toString('latin1');
  }

  *commands(): Generator<Command> {
    for (; this.at < this.text.length; this.at++) {
      this.match(BLANK);
      if (this.match(/#.*/y) !== null) continue;
      const command = this.command(0);
      const [name, variable, value] = command.words;
      if (name?.text === 'set')
        this.variables.set(variable?.text, value ?? this.source.fail(name.offset, "'set' needs a name and a value"));
      else if (name !== undefined) yield command;
    }
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found !== null) this.at = pattern.lastIndex;
    return found;
  }

  private ends(stops: string): boolean {
    return this.at >= this.text.length || stops.includes(this.text[this.at]);
  }

  private command(depth: number): Command {
    const start = this.at;
    const words: Word[] = [];
    if (depth > MAX_NESTING) this.source.fail(start, `commands may nest at most ${MAX_NESTING} deep`);
    for (this.match(BLANK); !this.ends(depth > 0 ? ']\n' : ';\n'); this.match(BLANK)) words.push(this.word(depth));
    return {
      words,
      text: this.source
        .textAt(start, this.at)
        .replace(/(\\\r?\n|\s)+/g, ' ')
        .trim(),
    };
  }

  private word(depth: number): Word {
    const { text, source } = this;
    const offset = this.at;
    if (text[offset] === '{') {
      for (let open = 0; this.at === offset || open > 0; this.at++) {
        if (this.at >= text.length) source.fail(offset, "this '{' is not closed");
        open += text[this.at] === '{' ? 1 : text[this.at] === '}' ? -1 : 0;
      }
      return { text: source.textAt(offset + 1, this.at - 1), offset };
    }
    const isQuoted = this.match(/"/y) !== null;
    const parts: Word[] = [];
    while (
      !this.ends(isQuoted ? '"' : ` \t\r\f\n${depth > 0 ? ']' : ';'}`) &&
      (isQuoted || !/^\\\r?\n/.test(text.slice(this.at, this.at + 3)))
    )
      parts.push(this.part(depth, this.at > offset));
    if (isQuoted && this.match(/"/y) === null) source.fail(offset, 'this quote is not closed');
    if (parts.reduce((sum, part) => sum + part.text.length, 0) > MAX_WORD)
      source.fail(offset, `a word may have at most ${MAX_WORD} characters`);
    return parts.length === 1 ? { ...parts[0], offset } : { text: parts.map((part) => part.text).join(''), offset };
  }

  private part(depth: number, isInside: boolean): Word {
    const offset = this.at;
    const variable = this.match(VARIABLE);
    if (variable !== null) return this.valueOf(variable[1] ?? variable[2], offset);
    const plain = (isInside ? this.match(INDEX) : null) ?? this.match(/\\[^]|[^$[\]\\"; \t\r\f\n]+|[^[]/y);
    if (plain !== null) return { text: decodeText(Buffer.from(plain[0].replace(/^\\(?=[^])/, ''), 'latin1')), offset };
    this.at++;
    const command = this.command(depth + 1);
    if (this.match(/\]/y) === null) this.source.fail(offset, "this '[' is not closed");
    if (command.words.at(0)?.text !== 'expr') return { text: `[${command.text}]`, offset, command };
    const formula = command.words
      .slice(1)
      .map((word) => word.text)
      .join(' ');
    const filled = formula.replace(/\$\{?(\w+)\}?/g, (_, name: string) => this.valueOf(name, offset).text);
    return {
      text: evaluate(filled, () =>
        this.source.fail(offset, `cannot work out ${quoted(formula)}; 'expr' takes numbers, + - * / and parentheses`),
      ),
      offset,
    };
  }

  private valueOf(name: string, offset: number): Word {
    return this.variables.get(name) ?? this.source.fail(offset, `the variable ${quoted(name)} is not set`);
  }
}

export function scanTcl(source: Source): Iterable<Command> {
  return new Scanner(source).commands();
}
