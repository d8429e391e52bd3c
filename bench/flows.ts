/** A flow beside ABC's script for it. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Technology } from '../analyses/cells/technology.js';
import { constraintsOf } from '../analyses/timing/constraints.js';
import { timeDesign } from '../api/timing.js';
import type { Library } from '../dialects/library/library.js';
import { readDesign, readLibrary } from '../formats/designs.js';
import { abcCommand, checkByAbc, figuresByAbc, readCommand, tally } from './abc.js';
import type { Contest } from './contests.js';
import { delayByOpenSta } from './opensta.js';
import { type Command, gatefoldCommand, geometricMean, race } from './process.js';
import { type Circuit, isTimed, SUITE, TIMED_SETS } from './suite.js';
import { withoutTies } from './ties.js';

function resultFile(directory: string, { name, extension }: Contest, circuit: Circuit, tool: string): string {
  return join(directory, `${circuit.name.replace('/', '-')}.${name}.${tool}.${extension}`);
}

function printRow(name: string, cells: readonly (string | number)[]): void {
  console.log(name.padEnd(36) + cells.map((cell) => String(cell).padStart(11)).join(''));
}

function entrants({ folders, maxAnds = Infinity }: Contest, circuits: readonly Circuit[]): Circuit[] {
  return circuits.filter(({ name, ands }) => folders?.includes(name.split('/')[0]) !== false && ands < maxAnds);
}

/** The contest's library, if it is a Liberty one. */
async function libertyOf({ library }: Contest): Promise<Library | undefined> {
  return library?.endsWith('.lib') === true ? readLibrary(library) : undefined;
}

/** Size and depth, or area and delay. */
function figuresOf({ library }: Contest, liberty: Library | undefined, file: string): { size: number; depth: number } {
  if (library === undefined || liberty === undefined) return figuresByAbc(file, library);
  const untied = withoutTies(file, liberty);
  return { size: figuresByAbc(untied.file, library).size + untied.area, depth: delayByOpenSta(file, library) };
}

/** Gatefold's delay of a written netlist. */
function ownTimer(library: Library): (netlist: string) => number {
  const technology = new Technology(
    library,
    constraintsOf({}, () => {}),
  );
  return (netlist) => timeDesign(readDesign(netlist, { library, onWarning() {} }), technology)?.delay ?? NaN;
}

interface Row extends Circuit {
  /** Gatefold's figures over ABC's. */
  readonly size: number;
  readonly depth: number;
  /** ABC's time over Gatefold's. */
  readonly speed: number;
  /** How far Gatefold's timer is from OpenSTA on each netlist. */
  readonly errors: readonly number[];
}

function summaryOf({ name, library, isRace }: Contest, rows: readonly Row[]): string[] {
  const [size, depth] = library === undefined ? ['size', 'depth'] : ['area', 'delay'];
  const lines = [SUITE, ...TIMED_SETS].flatMap((set) => {
    const own = rows.filter(set.has);
    if (own.length === 0 || (set === SUITE && own.every(isTimed))) return [];
    const mean = (key: 'size' | 'depth' | 'speed'): number => geometricMean(own.map((row) => row[key]));
    const figure = (title: string, key: 'size' | 'depth'): string => {
      const [worst] = own.toSorted((a, b) => b[key] - a[key]);
      return `${title} ${mean(key).toFixed(4)} (worst ${worst[key].toFixed(4)}, ${worst.name})`;
    };
    const speed = set === SUITE ? [] : [`speed ${mean('speed').toFixed(2)} x${isRace ? '' : ' in one run each'}`];
    const figures = [...speed, figure(size, 'size'), figure(depth, 'depth')];
    return [`${name} on the ${set.title} (${own.length}): ${figures.join(', ')}`];
  });
  const errors = rows.flatMap((row) => row.errors);
  if (errors.length === 0) return lines;
  const off = (100 * Math.max(...errors)).toFixed(2);
  return [...lines, `${name} timing against OpenSTA: at most ${off} % off over ${errors.length} netlists`];
}

/** The contests differ only in Gatefold's steps, so one run of ABC's scripts serves all. */
export async function compareFlows(
  contests: readonly Contest[],
  circuits: readonly Circuit[],
  directory: string,
  runs: number,
): Promise<string[]> {
  const [first] = contests;
  const { scripts, library, timeout, isRace } = first;
  const liberty = await libertyOf(first);
  const timer = liberty && ownTimer(liberty);
  const limit = timeout === undefined ? [] : ['--timeout', String(timeout)];
  const [size, depth] = library === undefined ? ['size', 'depth'] : ['area', 'delay'];
  printRow('', [size, 'ABC', depth, 'ABC', 'seconds', 'ABC', 'speed']);
  const table = entrants(first, circuits).map((circuit) => {
    const ours = contests.map((contest) => resultFile(directory, contest, circuit, 'gatefold'));
    const theirs = scripts.map((_, i) => resultFile(directory, first, circuit, `abc${i || ''}`));
    for (const file of [...ours, ...theirs]) rmSync(file, { force: true });
    const commands: Command[] = [
      ...contests.map(({ steps }, i): Command => [...gatefoldCommand(circuit.file, steps, ours[i], library), ...limit]),
      ...scripts.map((script, i) => abcCommand(circuit.file, script, theirs[i], library)),
    ];
    const times = race(commands, isTimed(circuit) && isRace ? runs : 1);
    const abcTime = times[contests.length];
    const [abc] = theirs.map((file) => figuresOf(first, liberty, file)).toSorted((a, b) => a.size - b.size);
    return contests.map(({ name }, i): Row => {
      const own = figuresOf(first, liberty, ours[i]);
      const speed = abcTime / times[i];
      const timing = isTimed(circuit) ? [times[i].toFixed(2), abcTime.toFixed(2), speed.toFixed(1)] : [];
      const ratios = timer === undefined ? [] : [timer(ours[i]) / own.depth, timer(theirs[0]) / abc.depth];
      const errors = ratios.map((ratio) => Math.abs(ratio - 1));
      const figures = [own.size, abc.size, own.depth, abc.depth].map((value) => Number(value.toPrecision(7)));
      const off = errors.map((error) => `${(100 * error).toFixed(2)} %`);
      printRow(`${name} ${circuit.name}`, [...figures, ...timing, ...off]);
      return { ...circuit, size: own.size / abc.size, depth: own.depth / abc.depth, speed, errors };
    });
  });
  return contests.flatMap((contest, i) =>
    summaryOf(
      contest,
      table.map((rows) => rows[i]),
    ),
  );
}

/** Has ABC check the results that `compareFlows` left in the directory. */
export async function checkFlow(
  contest: Contest,
  suite: readonly Circuit[],
  directory: string,
  limitSeconds: number,
): Promise<string[]> {
  const liberty = await libertyOf(contest);
  const verdicts = entrants(contest, suite).map((circuit) => {
    const written = resultFile(directory, contest, circuit, 'gatefold');
    const file = liberty === undefined ? written : withoutTies(written, liberty).file;
    const verdict = checkByAbc(circuit.file, readCommand(file, contest.library), limitSeconds);
    console.log(`${contest.name} ${circuit.name}: ${verdict}`);
    return { name: circuit.name, verdict };
  });
  return [`${contest.name} ${tally(verdicts)}`];
}
