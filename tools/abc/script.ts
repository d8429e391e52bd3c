import { InputError, type Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { decodeText, withoutWideEncoding } from '../../core/support/text.js';

export interface Line {
  readonly name: string;
  readonly words: readonly string[];
  readonly location: Location;
}

/** Commands end at a semicolon or the end of a line, and `#` begins a comment. */
export function linesOf(script: string, file: string): Line[] {
  const lines: Line[] = [];
  script.split(/\r\n?|\n/).forEach((text, index) => {
    let words: string[] | undefined;
    for (const { 0: token, index: column } of text.matchAll(/"[^"]*"?|#.*|;|[^\s;]+/g)) {
      const location = { file, line: index + 1, column: column + 1 };
      if (token.startsWith('"') && !/.*"$/.test(token.slice(1)))
        throw new InputError('this quote is not closed', location);
      const word = token.replace(/^"(.*)"$/, '$1');
      if (token === ';' || token.startsWith('#')) words = undefined;
      else if (words === undefined) lines.push({ name: word, words: (words = []), location });
      else words.push(word);
    }
  });
  return lines;
}

export function readLines(file: string, mention?: Location): Line[] {
  return linesOf(decodeText(withoutWideEncoding(readFile(file, mention))), file);
}

/** As in ABC, an option with a capital letter takes a value, and one with a small letter is a switch. */
export class Arguments {
  readonly operands: string[] = [];
  private readonly options = new Map<string, string[]>();

  constructor(private readonly line: Line) {
    for (const words = [...line.words]; words.length > 0;) {
      const word = words.shift() as string;
      if (!/^-[a-z]+$/i.test(word)) this.operands.push(word);
      else
        for (const letter of word.slice(1))
          this.options.set(letter, [...this.all(letter), /[A-Z]/.test(letter) ? (words.shift() ?? '') : '']);
    }
  }

  has(letter: string): boolean {
    return this.options.has(letter);
  }

  all(letter: string): string[] {
    return this.options.get(letter) ?? [];
  }

  number(letter: string): number | undefined {
    const text = this.all(letter).at(-1);
    if (text === undefined || Number(text || NaN) >= 0) return text === undefined ? undefined : Number(text);
    throw new InputError(`'${this.line.name} -${letter}' needs a number, not '${text}'`, this.line.location);
  }

  file(): string {
    if (this.operands.length > 0) return this.operands.join(' ');
    throw new InputError(`'${this.line.name}' needs a file`, this.line.location);
  }
}
