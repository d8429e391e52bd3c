/** Engineering change orders: the contests' cases and seeded changes. ABC checks every written netlist. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EcoResult } from '../api/eco.js';
import type { Explanation } from '../api/explain.js';
import { imageIn, Rebuild } from '../core/ir/copy.js';
import { type Lit, not } from '../core/ir/literal.js';
import type { Network } from '../core/ir/network.js';
import { sortGates } from '../core/ir/traverse.js';
import { Random } from '../core/support/random.js';
import { aig } from '../dialects/aig/aig.js';
import { readDesign, writeDesign } from '../formats/designs.js';
import { checkByAbc, runAbc, tally, type Verdict, verdictOf } from './abc.js';
import { geometricMean, median, resultOf } from './process.js';
import type { Circuit, Setting } from './suite.js';
import { sameByYosysAndAbc } from './yosys.js';

/** The lowest published costs of the units of ICCAD 2017, and those quoted for the leader of ICCAD 2021. */
const BEST_2017 = [4, 17, 80, 32, 47, 118, 284, 78, 50, 135, 760, 104, 2656, 94, 168, 260, 434, 18, 15532, 120];
const LEADER_2021 = [5, 32, 163, 1, 12, 72, 73, 235];
const MAX_ANDS = 30_000;
const MAX_COMPARED_ANDS = 4000;
const MAX_MOVES = 16;
const CHECK_SECONDS = 300;
const LENIENT = { onWarning(): void {} };

interface Case {
  readonly name: string;
  readonly old: string;
  readonly revised: string;
  readonly options: readonly string[];
  /** A cost, or a number of changes. */
  readonly reference: number;
}

interface Row extends Case {
  readonly cost: number;
  readonly gates: number;
  readonly seconds: number;
  readonly verdict: Verdict;
}

/** Netlists pair by name. Both peers know the primitives in lower case only, and ABC cannot read the buses of `eco21`. */
function abcVerdict(patched: string, revised: string, directory: string): Verdict {
  if (revised.endsWith('.aig')) return checkByAbc(revised, `read "${patched}"`, CHECK_SECONDS);
  const copy = join(directory, `eco-new-${process.pid}.v`);
  writeFileSync(
    copy,
    readFileSync(revised, 'latin1').replace(/^(AND|OR)\b/gm, (gate) => gate.toLowerCase()),
    'latin1',
  );
  if (revised.includes('eco21')) return sameByYosysAndAbc(patched, copy);
  const first = verdictOf(runAbc(`miter -m "${patched}" "${copy}"; &get; &cec -m`, CHECK_SECONDS));
  return first === 'unchecked'
    ? verdictOf(runAbc(`cec -T ${CHECK_SECONDS} "${patched}" "${copy}"`, CHECK_SECONDS))
    : first;
}

function run(each: Case, directory: string, limit: number, more: readonly string[] = []): Row {
  const { name, old, revised, options, reference } = each;
  const output = join(directory, `${name.replace('/', '-')}.patched.${old.endsWith('.aig') ? 'aig' : 'v'}`);
  const { result, seconds } = resultOf(
    'eco',
    old,
    revised,
    '-o',
    output,
    '--timeout',
    String(limit),
    '--threads',
    '1',
    ...options,
    ...more,
  );
  const { cost = Infinity, gates = Infinity, strategy = '' } = (result as EcoResult).patch ?? {};
  const verdict = cost === Infinity ? 'unchecked' : abcVerdict(output, revised, directory);
  console.log(
    `${name}: cost ${cost}, ${gates} gates, against ${reference}; ${seconds.toFixed(1)} s, ${strategy}, ${verdict}`,
  );
  return { ...each, cost, gates, seconds, verdict };
}

function summary(title: string, rows: readonly Row[], figures: string): string[] {
  const slowest = Math.max(...rows.map(({ seconds }) => seconds));
  return [
    `${title}: ${rows.filter(({ cost }) => cost < Infinity).length} of ${rows.length} patched; ${figures}; at most ${slowest.toFixed(0)} s`,
    tally(rows),
  ];
}

function costs(rows: readonly Row[]): string {
  const ratios = rows.map(({ cost, reference }) => cost / reference);
  const [below, equal, above] = [-1, 0, 1].map(
    (sign) => ratios.filter((ratio) => Math.sign(ratio - 1) === sign).length,
  );
  return `cost ${geometricMean(ratios).toFixed(3)} of the reference, at worst ${Math.max(...ratios).toFixed(3)}; ${below} below, ${equal} equal, ${above} above`;
}

function cases2017({ data, pattern }: Setting): Case[] {
  return BEST_2017.map((reference, i) => {
    const [old, revised, weights] = ['F.v', 'G.v', 'weight.txt'].map((file) => join(data, `eco17/unit${i + 1}`, file));
    return { name: `unit${i + 1}`, old, revised, options: ['--weights', weights], reference };
  }).filter(({ name }) => pattern.test(name));
}

function cases2021({ data, pattern }: Setting): Case[] {
  return LEADER_2021.map((reference, i) => {
    const [old, revised, spec] = ['g1.v', 'r2.v', 'r1.v'].map((file) => join(data, `eco21/test0${i + 1}`, file));
    return { name: `test0${i + 1}`, old, revised, options: ['--old-spec', spec], reference };
  }).filter(({ name }) => pattern.test(name));
}

/** Each of `count` random gates is inverted, becomes an OR or an XOR, or has a fanin moved to a random earlier node. */
function mutated(network: Network, count: number, random: Random): Network {
  const gates = [...sortGates(network).view()];
  const chosen = new Set<number>();
  while (chosen.size < count) chosen.add(random.below(gates.length));
  const { editor, images } = new Rebuild(network, aig, network.size);
  const nodes = [...network.inputs.view(), ...gates];
  gates.forEach((gate, i) => {
    const [a, b] = [0, 1].map((side) => imageIn(images, network.fanin(gate, side)));
    const other = (): Lit => imageIn(images, 2 * nodes[random.below(network.inputs.length + i)] + random.below(2));
    const kinds = [
      () => not(editor.and(a, b)),
      () => editor.or(a, b),
      () => editor.xor(a, b),
      () => editor.and(a, other()),
    ];
    images[gate] = chosen.has(i) ? kinds[random.below(kinds.length)]() : editor.and(a, b);
  });
  for (let i = 0; i < network.outputs.length; i++) editor.addOutput(imageIn(images, network.driver(i)));
  editor.removeDangling();
  return editor.network;
}

/** Up to `count` sinks of a net with at least three move to a node that comes before them all. */
function withMovedSinks(network: Network, count: number, random: Random): Network {
  const gates = [...sortGates(network).view()];
  const nodes = [...network.inputs.view(), ...gates];
  const sinks = new Map<number, number[]>(nodes.map((node) => [node, []]));
  gates.forEach((gate, i) => [0, 1].forEach((side) => sinks.get(network.fanin(gate, side) >> 1)?.push(2 * i + side)));
  const nets = [...sinks.values()].filter(({ length }) => length >= 3);
  const pins = random.shuffle([...nets[random.below(nets.length)]]);
  const moved = new Set(pins.slice(0, Math.min(count, pins.length - 1)));
  const target = nodes[random.below(network.inputs.length + (Math.min(...moved) >> 1))];
  const { editor, images } = new Rebuild(network, aig, network.size);
  gates.forEach((gate, i) => {
    const [a, b] = [0, 1].map((side) => {
      const fanin = network.fanin(gate, side);
      return imageIn(images, moved.has(2 * i + side) ? 2 * target + (fanin & 1) : fanin);
    });
    images[gate] = editor.and(a, b);
  });
  for (let i = 0; i < network.outputs.length; i++) editor.addOutput(imageIn(images, network.driver(i)));
  editor.removeDangling();
  return editor.network;
}

/** The seed is the circuit's size, and gives 1 to `most` changes. Changes that leave the function as it is are drawn again. */
function seededCase({ name, file, ands }: Circuit, directory: string, change = mutated, most = 5): Case {
  const random = new Random(ands);
  const count = 1 + random.below(most);
  const [changed, revised] = ['changed', 'new'].map((stage) =>
    join(directory, `${name.replace('/', '-')}.${stage}.aig`),
  );
  const design = readDesign(file, LENIENT);
  do writeDesign({ interface: design.interface, network: change(design.network, count, random) }, changed, LENIENT);
  while (checkByAbc(file, `read "${changed}"`, 10) === 'equivalent');
  runAbc(`read "${changed}"; dc2; write "${revised}"`);
  return { name, old: file, revised, options: ['--by-position'], reference: count };
}

function gatesPerChange(rows: readonly Row[]): string {
  const ratios = rows.map(({ gates, reference }) => gates / reference);
  return `median ${median(ratios).toFixed(2)} gates for each change, ${ratios.filter((ratio) => ratio <= 3).length} with at most 3, and at worst ${Math.max(...rows.map(({ gates }) => gates))} gates`;
}

export function measureEco17(setting: Setting, limit: number): string[] {
  const rows = cases2017(setting).map((each) => run(each, setting.directory, limit));
  return summary('eco17', rows, costs(rows));
}

export function measureEco21(setting: Setting, limit: number): string[] {
  const rows = cases2021(setting).map((each) => run(each, setting.directory, limit));
  return summary('eco21', rows, costs(rows));
}

export function measureSeeded(circuits: readonly Circuit[], directory: string, limit: number): string[] {
  const rows = circuits
    .filter(({ ands }) => ands < MAX_ANDS)
    .map((circuit) => run(seededCase(circuit, directory), directory, limit));
  return summary('seeded changes', rows, gatesPerChange(rows));
}

export function measureMoves(circuits: readonly Circuit[], directory: string, limit: number): string[] {
  const rows = circuits
    .filter(({ ands }) => ands < MAX_ANDS)
    .map((circuit) => ({ ...circuit, name: `${circuit.name}-moves` }))
    .map((circuit) => run(seededCase(circuit, directory, withMovedSinks, MAX_MOVES), directory, limit));
  const [free, most] = [rows.filter(({ gates }) => gates === 0).length, Math.max(...rows.map(({ gates }) => gates))];
  return summary('seeded moves', rows, `${free} without a new gate, and at worst ${most} gates`);
}

/** The four strategies that find their own points, each alone. */
export function compareEcoStrategies(setting: Setting, circuits: readonly Circuit[], limit: number): string[] {
  const { directory } = setting;
  const seeded = circuits
    .filter(({ ands }) => ands < MAX_COMPARED_ANDS)
    .map((circuit) => seededCase(circuit, directory));
  return ['eco-spec', 'eco-pins', 'eco-cuts', 'eco-rewire'].flatMap((step) => {
    const [contest, changes] = [cases2021(setting), seeded].map((cases) =>
      cases.map((each) => run(each, directory, limit, ['-p', step])),
    );
    return [
      ...summary(`${step} on eco21`, contest, costs(contest)),
      ...summary(`${step} on seeded changes`, changes, gatesPerChange(changes)),
    ];
  });
}

export function measureExplaining({ data, pattern, directory }: Setting): string[] {
  return readdirSync(join(data, 'eco15'))
    .filter((unit) => pattern.test(unit))
    .map((unit) => {
      const files = ['in_1.v', 'in_2.v'].map((file) => join(data, 'eco15', unit, file));
      const { result, seconds } = resultOf(
        'equiv',
        ...files,
        '--explain',
        '-o',
        join(directory, unit),
        '--timeout',
        '60',
      );
      const { before, after, cuts } = (result as { explanation: Explanation }).explanation;
      const figure =
        before.differing === 0
          ? `largest cone ${before.largest} -> ${after.largest}`
          : `differing cones ${before.differing} -> ${after.differing}, ${(100 * (1 - after.differing / before.differing)).toFixed(1)} % less`;
      return `${unit}: ${figure}; ${cuts} cuts, ${seconds.toFixed(0)} s`;
    });
}
