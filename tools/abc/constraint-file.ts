/** The file of `read_constr`. As in ABC, only the first two words of a line count, and no line is an error. */
import type { Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { decodeText, withoutWideEncoding } from '../../core/support/text.js';
import type { Session } from './session.js';

/** Returns the warning for what it leaves out. */
function apply({ cells }: Session, words: readonly string[], location: Location): string | undefined {
  const [name, value = '', ...rest] = words;
  if (name === 'set_driving_cell' && /^[^-]/.test(value)) cells.driver = { text: value, location };
  else if (name === 'set_load' && Number(value || NaN) >= 0) cells.load = Number(value);
  else return `'${words.join(' ')}' is left out; expected 'set_driving_cell CELL' or 'set_load FEMTOFARADS'`;
  return rest.length === 0 ? undefined : `'${name}' holds for all ports; '${rest.join(' ')}' is left out`;
}

export function readConstraintFile(session: Session, file: string): void {
  const lines = decodeText(withoutWideEncoding(readFile(file))).split(/\r\n?|\n/);
  for (const [index, text] of lines.entries()) {
    const words = text.replace(/#.*/, '').match(/[^\s;"]+/g);
    const location = { file, line: index + 1, column: 1 };
    const warning = words === null ? undefined : apply(session, words, location);
    if (warning !== undefined) session.warnOnce(warning, location);
  }
}
