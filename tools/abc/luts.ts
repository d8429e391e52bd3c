/** The commands that map to LUTs, and what a session knows of the LUTs. */
import { InputError } from '../../core/support/errors.js';
import { print } from '../cli/terminal.js';
import type { Arguments, Command } from './command.js';
import { isCellMapping } from './recipes.js';
import { readLines } from './script.js';
import type { Session } from './session.js';

const DEFAULT_SIZE = 6;

export class LutSetting {
  /** The size of the LUTs, once a LUT library is read. */
  k: number | undefined = undefined;

  /** Each line has a size, an area and a delay. All LUTs count alike here, so k is the widest that pays for itself. */
  read(file: string): void {
    const rows = readLines(file).map(({ name, words, location }) => {
      if (/^\d+$/.test(name) && Number(words[0]) >= 0) return [Number(name), Number(words[0])];
      throw new InputError('expected the size of a LUT, and its area', location);
    });
    if (rows.length === 0) throw new InputError('the file lists no LUT', { file });
    const pays = rows.filter(([, area], i) => i === 0 || area < 2 * rows[i - 1][1]);
    this.k = Math.max(2, ...pays.map(([size]) => size));
  }

  /** The step that maps. */
  mapping(k = this.k ?? DEFAULT_SIZE, forArea = false): string {
    return `lut-map{k=${k},objective=${forArea ? 'area' : 'delay'},edge-recovery}`;
  }

  describe(): string {
    return `LUTs of up to ${this.k ?? DEFAULT_SIZE} inputs, unless -K says otherwise, each with area 1 and delay 1`;
  }
}

const MAX_SOP_CUT = 8;

/** With `-g` the command maps nothing: it balances sums of products. */
function map(session: Session, args: Arguments): void {
  const k = args.number('K');
  if (args.has('g')) session.add(`sop-balance{cut-size=${Math.min(k ?? DEFAULT_SIZE, MAX_SOP_CUT)}}`);
  else session.add(session.luts.mapping(k, args.has('a')), 'lut-mapping');
}

/** ABC resubstitutes in a netlist of cells with the same commands. */
function resubstitute(session: Session): void {
  session.add(isCellMapping(session.mapping) ? 'correct-timing{driver=non-critical}' : 'lut-resub', 'correction');
}

export const LUT_COMMANDS: readonly Command[] = [
  { names: 'read_lut', hasOperands: true, run: (session, args) => session.luts.read(args.file()) },
  { names: 'print_lut', run: (session) => print(session.luts.describe()) },
  {
    names: 'if &if',
    applied: 'K:ag',
    needless: 'C:F:A:E:qremnc',
    omitted: 'G:R:N:T:X:Y:U:Z:D:W:S:J:lpsdbxyuoiktzf',
    run: map,
  },
  { names: 'mfs', needless: 'W:F:D:M:C:draesgcw', omitted: 'L:tp', run: resubstitute },
  { names: 'mfs2', needless: 'W:F:D:M:C:N:daelw', omitted: 'L:Z:I:ij', run: resubstitute },
  { names: 'lutpack', needless: 'N:Q:S:szfow', omitted: 'L:', run: resubstitute },
];
