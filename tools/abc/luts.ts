/** The commands that map to LUTs, and what a session knows of the LUTs. */
import { MAX_CUTS } from '../../core/analysis/cut-store.js';
import type { LutLibrary } from '../../core/ir/delays.js';
import { lutLibraryOf, type LutRow, readLutRows } from '../../formats/aiger/libraries.js';
import type { Warn } from '../../formats/source.js';
import { print } from '../cli/terminal.js';
import { type Arguments, type Command, notCarriedOut } from './command.js';
import { EXTENDED_COMMANDS } from './extended.js';
import { isCellMapping, type Step } from './recipes.js';
import type { Session } from './session.js';

const DEFAULT_SIZE = 6;
const MAX_SOP_CUT = 8;
/** The LUTs in a window of `&mfs`. A window of wide LUTs has more inputs, and costs far more. */
const [NARROW_SIZE, NARROW_WINDOW, WIDE_WINDOW] = [4, 100, 25];

export class LutSetting {
  wireDelay = 0;
  /** Set by `-K`, which leaves the wider LUTs of the library unused. */
  limit: number | undefined = undefined;
  private rows: readonly LutRow[] | undefined = undefined;

  /** The size of the LUTs, once a LUT library is read. */
  get k(): number | undefined {
    return this.rows && Math.min(this.rows.length, this.limit ?? Infinity);
  }

  /** What a level takes, where all LUTs count alike. */
  get levelDelay(): number {
    return this.rows === undefined ? 1 : this.rows[1].delays[0] + this.wireDelay;
  }

  read(file: string, warn: Warn): void {
    this.rows = readLutRows(file, warn);
    this.limit = undefined;
  }

  /** Undefined where the quicker mapper does the same: all LUTs count alike, and no times are given. */
  library(isTimed: boolean): LutLibrary | undefined {
    const rows = this.rows?.slice(0, Math.max(this.k ?? 0, 2));
    if (rows === undefined) return undefined;
    const isAlike = ({ area, delays }: LutRow): boolean =>
      area === rows[1].area && delays.every((delay) => delay === rows[1].delays[0]);
    return isTimed || !rows.slice(1).every(isAlike) ? lutLibraryOf(rows, this.wireDelay) : undefined;
  }

  /** The step that maps. */
  mapping(options: readonly string[] = []): string {
    return `lut-map{${[`k=${this.k ?? this.limit ?? DEFAULT_SIZE}`, ...options, 'edge-recovery'].join()}}`;
  }

  describe(): string {
    if (this.rows === undefined)
      return `LUTs of up to ${DEFAULT_SIZE} inputs, unless -K says otherwise, each with area 1 and delay 1`;
    return this.rows.map(({ area, delays }, i) => [i + 1, area, ...delays].join(' ')).join('\n');
  }
}

/** For a design with times. Logic steps that end in choices and a mapping to LUTs are a recipe, which one flow does better. */
export function withLutRecipes(steps: readonly Step[]): Step[] {
  const result: Step[] = [];
  for (const step of steps) {
    if (step.job === 'lut-mapping' && result.at(-1)?.text === 'choices') {
      result.length = result.findLastIndex(({ job }) => job !== 'logic') + 1;
      result.push({ text: 'fpga-choices', job: 'logic' });
    }
    result.push(step);
  }
  return result;
}

async function mapToLuts(session: Session, args: Arguments): Promise<void> {
  const { luts } = session;
  const [k, cuts, delay, slack, wireDelay = 0] = ['K', 'C', 'D', 'R', 'W'].map((letter) => args.number(letter));
  // The steps that wait run with the library as it is now.
  if (session.hasWaitingMapping) await session.flush();
  [luts.limit, luts.wireDelay] = [k, wireDelay];
  const { isTimed } = session;
  const hasDelays = isTimed || luts.library(isTimed) !== undefined;
  if (k !== undefined && k > (luts.k ?? k))
    session.warnOnce(
      notCarriedOut(`${args.name} -K ${k}`, `the library's LUTs have at most ${luts.k} inputs`),
      args.location,
    );
  if (wireDelay > 0 && luts.k === undefined)
    session.warnOnce(`'${args.name} -W' is not used without 'read_lut'`, args.location);
  const options = {
    objective: args.has('a') ? 'area' : undefined,
    cuts: cuts && Math.min(cuts, MAX_CUTS),
    ...(hasDelays ? { delay } : { depth: delay && Math.max(Math.floor(delay / luts.levelDelay), 1) }),
    slack,
  };
  session.add(
    luts.mapping(Object.entries(options).flatMap(([name, value]) => (value ? `${name}=${value}` : []))),
    'lut-mapping',
  );
}

/** With `-g` the command maps nothing: it balances sums of products. */
async function map(session: Session, args: Arguments): Promise<void> {
  if (args.has('g')) session.add(`sop-balance{cut-size=${Math.min(args.number('K') ?? DEFAULT_SIZE, MAX_SOP_CUT)}}`);
  else await mapToLuts(session, args);
}

/** ABC resubstitutes in a netlist of cells with the same commands. */
function resubstitute(session: Session): void {
  const window = (session.luts.k ?? DEFAULT_SIZE) <= NARROW_SIZE ? NARROW_WINDOW : WIDE_WINDOW;
  const onLuts = session.isTimed ? `lut-resub{window=${window}}` : 'lut-resub';
  session.add(
    isCellMapping(session.mapping) ? 'correct-timing{driver=non-critical,wide-rewiring=false}' : onLuts,
    'correction',
  );
}

export const LUT_COMMANDS: readonly Command[] = [
  {
    names: 'read_lut',
    hasOperands: true,
    async run(session, args) {
      if (session.hasWaitingMapping) await session.flush();
      session.luts.read(args.file(), (message, location) => session.warnOnce(message, location));
    },
  },
  { names: 'print_lut', run: (session) => print(session.luts.describe()) },
  {
    names: 'if &if',
    applied: 'K:C:D:R:W:ag',
    needless: 'F:A:E:qremnc',
    omitted: 'G:N:T:X:Y:U:Z:S:J:lpsdbxyuoiktzf',
    continuesRecipe: true,
    run: map,
  },
  { names: 'mfs', needless: 'W:F:D:M:C:draesgcw', omitted: 'L:tp', run: resubstitute },
  { names: 'mfs2', needless: 'W:F:D:M:C:N:daelw', omitted: 'L:Z:I:ij', run: resubstitute },
  { names: '&mfs', needless: 'W:F:D:M:C:N:daelwr', omitted: 'L:b', continuesRecipe: true, run: resubstitute },
  { names: 'lutpack', needless: 'N:Q:S:szfow', omitted: 'L:', run: resubstitute },
  ...EXTENDED_COMMANDS,
];
