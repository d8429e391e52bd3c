import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runFlow } from '../../api/run.js';
import type { Design } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import {
  LEARNING_PASSES,
  type LearningPass,
  type Model,
  MODEL_FORMAT,
  MODEL_VERSION,
} from '../../toolbox/learned/model.js';
import { compareStrategies, fitPolicy, type Reduction } from '../train/policy.js';
import { learnValues } from '../train/q-learning.js';
import { PREPARATIONS, type Samples, samplesOf } from '../train/samples.js';
import { assess, type Assessment, randomStream, train } from '../train/training.js';
import { Files, type InputFlags, readOptions } from './files.js';
import { Progress } from './progress.js';
import { columns, print, printJson, warn } from './terminal.js';

export interface TrainFlags extends InputFlags {
  readonly output: string;
  readonly leaveOut?: readonly string[];
  readonly only?: 'filter' | 'strategy';
  readonly recall?: number;
  readonly oneCone?: boolean;
  readonly seed: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** Unless the user names the test circuits, one circuit in this many is held out. */
const LEFT_OUT_EVERY = 4;

const USUAL_RECALL = 0.99;
/** Few visits of `transduce` gain, and a flow finds most of what it misses by other means. */
const RECALLS: Readonly<Partial<Record<LearningPass, number>>> = { transduce: 0.6 };

type Row = Assessment & { readonly pass: LearningPass; readonly circuit: string };

function divide(circuits: readonly string[], { leaveOut, seed }: TrainFlags): [trained: string[], leftOut: string[]] {
  const distinct = [...new Map(circuits.map((file) => [resolve(file), file])).values()];
  const random = randomStream(seed);
  const drawn = distinct.map((file) => ({ file, lot: random() })).toSorted((a, b) => a.lot - b.lot);
  const leftOut = [
    ...(leaveOut ?? drawn.slice(0, Math.ceil(distinct.length / LEFT_OUT_EVERY)).map(({ file }) => file)),
  ];
  const trained = distinct.filter((file) => !leftOut.some((other) => resolve(other) === resolve(file)));
  if (trained.length === 0)
    throw new InputError('training needs a circuit to learn from, and another one to leave out');
  return [trained, leftOut];
}

async function readAigs(files: Files, circuits: readonly string[], flags: TrainFlags): Promise<Design[]> {
  const options = await readOptions(flags);
  const designs: Design[] = [];
  for (const file of circuits)
    designs.push((await runFlow(files.readDesign(file, options), { steps: 'lower{to=aig}' })).design);
  return designs;
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)} %`;
}

function describeStrategies(rows: readonly (Reduction & { circuit: string })[]): string[] {
  const cells = rows.map(({ strategy, circuit, size, depth }) => [strategy, circuit, percent(size), percent(depth)]);
  return columns([['strategy', 'left out', 'fewer gates', 'fewer levels'], ...cells], [2, 3]);
}

function describeFilters(rows: readonly Row[]): string[] {
  const cells = rows.map(({ pass, circuit, roots, gains, recall, accuracy }) => [
    pass,
    circuit,
    String(roots),
    String(gains),
    gains === 0 ? '' : percent(recall),
    percent(accuracy),
  ]);
  return columns([['pass', 'left out', 'roots', 'gains', 'recall', 'accuracy'], ...cells], [2, 3, 4, 5]);
}

/** Adds the classifiers to the model, and assesses them on the designs that are `leftOut`, which are the last ones. */
async function trainFilters(
  model: Model,
  designs: readonly Design[],
  leftOut: readonly string[],
  flags: TrainFlags,
  progress: Progress | undefined,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (const pass of LEARNING_PASSES) {
    const steps = PREPARATIONS[pass];
    const own: Samples[] = [];
    for (const [i, design] of designs.entries()) {
      progress?.show(() => `sampling '${pass}' on circuit ${i + 1} of ${designs.length}`);
      const { network } = steps === undefined ? design : (await runFlow(design, { steps })).design;
      own.push(samplesOf(network, pass, flags.seed));
    }
    progress?.clear();
    const others = own.splice(designs.length - leftOut.length);
    if (own.every(({ gained }) => gained.length === 0) || own.every(({ gainless }) => gainless.length === 0)) {
      warn(`'${pass}' gains nowhere or everywhere in these circuits, so the model has nothing for it`);
      continue;
    }
    const classifier = (model.passes[pass] = train(own, flags.seed, flags.recall ?? RECALLS[pass] ?? USUAL_RECALL));
    rows.push(...leftOut.map((circuit, i) => ({ pass, circuit, ...assess(classifier, others[i]) })));
  }
  return rows;
}

function trainStrategy(
  model: Model,
  designs: readonly Design[],
  { seed, oneCone = false }: TrainFlags,
  progress: Progress | undefined,
): void {
  const networks = designs.map(({ network }) => network);
  const table = learnValues(networks, seed, oneCone, (share) =>
    progress?.show(() => `trying strategies: ${percent(share)}`),
  );
  progress?.clear();
  const parameters = fitPolicy(table, seed);
  if (parameters === undefined)
    warn('no strategy beats another in these circuits, so the model has nothing to pick one by');
  else model.strategy = { parameters };
}

/** The passes read a model from a file, and the output may be a pipe. So they get a copy. */
async function assessStrategies(
  model: string,
  designs: readonly Design[],
  circuits: readonly string[],
  { seed, oneCone = false }: TrainFlags,
): Promise<(Reduction & { circuit: string })[]> {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-model-'));
  try {
    const file = join(folder, 'model.json');
    writeFileSync(file, model);
    const rows = [];
    for (const [i, circuit] of circuits.entries())
      for (const row of await compareStrategies(designs[i], file, seed, oneCone)) rows.push({ ...row, circuit });
    return rows;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function trainModel(circuits: readonly string[], flags: TrainFlags): Promise<void> {
  const { seed, only } = flags;
  const [trained, leftOut] = divide(circuits, flags);
  const files = new Files(flags, [...trained, ...leftOut], [flags.output]);
  const output = files.output(flags.output, ['json']);
  const designs = await readAigs(files, [...trained, ...leftOut], flags);
  const model: Model = { format: MODEL_FORMAT, version: MODEL_VERSION, passes: {} };
  const progress = flags.quiet === true ? undefined : new Progress();
  const rows = only === 'strategy' ? [] : await trainFilters(model, designs, leftOut, flags, progress);
  if (only !== 'filter') trainStrategy(model, designs.slice(0, trained.length), flags, progress);
  if (rows.length === 0 && model.strategy === undefined)
    throw new InputError('there is nothing to learn from these circuits');
  const text = `${JSON.stringify(model)}\n`;
  output.write(text);
  if (flags.json !== true && flags.quiet === true) return;
  const strategies =
    model.strategy === undefined ? [] : await assessStrategies(text, designs.slice(trained.length), leftOut, flags);
  const tables = [rows.length > 0 && describeFilters(rows), strategies.length > 0 && describeStrategies(strategies)];
  if (flags.json === true) printJson({ seed, trained, leftOut, filters: rows, strategies });
  else print(tables.flatMap((lines) => (lines === false ? [] : lines.join('\n'))).join('\n\n'));
}
