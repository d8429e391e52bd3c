import { resolve } from 'node:path';
import { InputError } from '../../core/support/errors.js';
import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { readDesign } from '../../formats/designs.js';
import {
  LEARNING_PASSES,
  type LearningPass,
  type Model,
  MODEL_FORMAT,
  MODEL_VERSION,
} from '../../passes/optimize/learned/model.js';
import { runFlow } from '../../pipelines/run.js';
import { type Samples, samplesOf } from '../train/samples.js';
import { assess, type Assessment, randomStream, train } from '../train/training.js';
import { type InputFlags, readOptions } from './files.js';
import { columns, print, printJson, warn } from './terminal.js';

export interface TrainFlags extends InputFlags {
  readonly output: string;
  readonly leaveOut?: readonly string[];
  readonly recall: number;
  readonly seed: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** Unless the user names them, one circuit in so many is left out. */
const LEFT_OUT_EVERY = 4;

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

async function sample(files: readonly string[], flags: TrainFlags): Promise<Samples[][]> {
  const options = await readOptions(flags);
  const byCircuit: Samples[][] = [];
  for (const file of files) {
    const { design } = await runFlow(readDesign(file, options), { steps: 'lower{to=aig}' });
    byCircuit.push(LEARNING_PASSES.map((pass) => samplesOf(design.network, pass, flags.seed)));
  }
  return byCircuit;
}

function describe(rows: readonly Row[]): string[] {
  const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;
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

export async function trainModel(circuits: readonly string[], flags: TrainFlags): Promise<void> {
  const { output, seed, recall } = flags;
  checkWritable(output);
  const [trained, leftOut] = divide(circuits, flags);
  const samples = await sample([...trained, ...leftOut], flags);
  const model: Model = { format: MODEL_FORMAT, version: MODEL_VERSION, passes: {} };
  const rows: Row[] = [];
  for (const [index, pass] of LEARNING_PASSES.entries()) {
    const own = samples.slice(0, trained.length).map((passes) => passes[index]);
    if (own.every(({ gained }) => gained.length === 0) || own.every(({ fruitless }) => fruitless.length === 0)) {
      warn(`'${pass}' gains nowhere or everywhere in these circuits, so the model has nothing for it`);
      continue;
    }
    const classifier = (model.passes[pass] = train(own, seed, recall));
    leftOut.forEach((circuit, i) =>
      rows.push({ pass, circuit, ...assess(classifier, samples[trained.length + i][index]) }),
    );
  }
  if (rows.length === 0) throw new InputError('there is nothing to learn from these circuits');
  writeFileAtomically(output, `${JSON.stringify(model)}\n`);
  if (flags.json === true) printJson({ seed, trained, leftOut: rows });
  else if (flags.quiet !== true) print(describe(rows).join('\n'));
}
