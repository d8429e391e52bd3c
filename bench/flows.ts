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
import { BIG, type Circuit } from './suite.js';
import { withoutTies } from './ties.js';

/** The worst size is taken over the circuits with at least this many ANDs. */
const SIZABLE = 5000;

function resultFile(directory: string, { name, extension }: Contest, circuit: Circuit, tool: string): string {
  return join(directory, `${circuit.name.replace('/', '-')}.${name}.${tool}.${extension}`);
}

function printRow(name: string, cells: readonly (string | number)[]): void {
  console.log(name.padEnd(22) + cells.map((cell) => String(cell).padStart(11)).join(''));
}

function entrants({ folder = '', maxAnds = Infinity }: Contest, circuits: readonly Circuit[]): Circuit[] {
  return circuits.filter(({ name, ands }) => name.startsWith(folder) && ands < maxAnds);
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

export async function compareFlow(
  contest: Contest,
  circuits: readonly Circuit[],
  directory: string,
  runs: number,
): Promise<string[]> {
  const { name, steps, scripts, library, timeout } = contest;
  const [size, depth] = library === undefined ? ['size', 'depth'] : ['area', 'delay'];
  const liberty = await libertyOf(contest);
  const timer = liberty && ownTimer(liberty);
  printRow(name, [size, 'ABC', depth, 'ABC', 'seconds', 'ABC', 'speed']);
  const rows = entrants(contest, circuits).map((circuit) => {
    const files = ['gatefold', ...scripts.map((_, i) => `abc${i || ''}`)].map((tool) =>
      resultFile(directory, contest, circuit, tool),
    );
    for (const file of files) rmSync(file, { force: true });
    const commands: Command[] = [
      [
        ...gatefoldCommand(circuit.file, steps, files[0], library),
        ...(timeout === undefined ? [] : ['--timeout', String(timeout)]),
      ],
      ...scripts.map((script, i) => abcCommand(circuit.file, script, files[1 + i], library)),
    ];
    const [time, abcTime] = race(commands, circuit.ands >= BIG && contest.isRace ? runs : 1);
    const [own, ...references] = files.map((file) => figuresOf(contest, liberty, file));
    const [abc] = references.toSorted((a, b) => a.size - b.size);
    const timing = circuit.ands >= BIG ? [time.toFixed(2), abcTime.toFixed(2), (abcTime / time).toFixed(1)] : [];
    const errors =
      timer === undefined
        ? []
        : [timer(files[0]) / own.depth, timer(files[1]) / abc.depth].map((ratio) => Math.abs(ratio - 1));
    const figures = [own.size, abc.size, own.depth, abc.depth].map((value) => Number(value.toPrecision(7)));
    printRow(circuit.name, [...figures, ...timing, ...errors.map((error) => `${(100 * error).toFixed(2)} %`)]);
    return { ...circuit, size: own.size / abc.size, depth: own.depth / abc.depth, speed: abcTime / time, errors };
  });

  const big = rows.filter(({ ands }) => ands >= BIG);
  const worst = rows
    .filter(({ ands }) => ands >= SIZABLE)
    .toSorted((a, b) => b.size - a.size)
    .at(0);
  const speed = geometricMean(big.map((row) => row.speed)).toFixed(2);
  const errors = rows.flatMap((row) => row.errors);
  return [
    `${name} ${size}: ${geometricMean(rows.map((row) => row.size)).toFixed(4)} of ABC's over ${rows.length} circuits`,
    `${name} ${depth}: ${geometricMean(rows.map((row) => row.depth)).toFixed(4)} of ABC's`,
    ...(worst === undefined
      ? []
      : [`${name} worst ${size} from ${SIZABLE} ANDs up: ${worst.size.toFixed(4)} (${worst.name})`]),
    ...(big.length === 0
      ? []
      : [`${name} speed: ${speed} x ABC over ${big.length} big circuits${contest.isRace ? '' : ', one run each'}`]),
    ...(errors.length === 0
      ? []
      : [
          `${name} timing against OpenSTA: at most ${(100 * Math.max(...errors)).toFixed(2)} % off over ${errors.length} netlists`,
        ]),
  ];
}

/** Has ABC check the results that `compareFlow` left in the directory. */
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
