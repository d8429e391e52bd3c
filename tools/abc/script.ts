import { InputError, type Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { decodeText, withoutWideEncoding } from '../../core/support/text.js';

export interface Line {
  readonly name: string;
  readonly words: readonly string[];
  readonly location: Location;
}

/** Commands end at a semicolon or the end of a line, and `#` begins a comment. */
export function linesOf(script: string, file: string, firstLine = 1): Line[] {
  const lines: Line[] = [];
  script.split(/\r\n?|\n/).forEach((text, index) => {
    let words: string[] | undefined;
    for (const { 0: token, index: column } of text.matchAll(/"[^"]*"?|#.*|;|[^\s;]+/g)) {
      const location = { file, line: firstLine + index, column: column + 1 };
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
