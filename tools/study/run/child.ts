/** The process that runs tasks, one at a time. `Supervisor` starts it, and kills it when it exceeds a limit. */
import { rmSync } from 'node:fs';
import { Technology } from '../../../analyses/cells/technology.js';
import { constraintsOf } from '../../../analyses/timing/constraints.js';
import { entryOf, flattenedFor } from '../../../api/entry.js';
import { extensionsOf, plannerFor } from '../../../api/planning.js';
import type { StepDocument } from '../../../core/flow/document.js';
import { stepText } from '../../../core/flow/one-line.js';
import { mapPasses, type Step, unusualOptions } from '../../../core/flow/plan.js';
import type { Design } from '../../../core/ir/design.js';
import { permuted } from '../../../core/ir/permute.js';
import { Registry } from '../../../core/pass/registry.js';
import { messageOf } from '../../../core/support/errors.js';
import { readFile, writeToDescriptor } from '../../../core/support/files.js';
import { packageNamed } from '../../../core/support/packages.js';
import type { Library } from '../../../dialects/library/library.js';
import { Netlist } from '../../../dialects/netlist/netlist.js';
import { parseDesign, readLibrary } from '../../../formats/designs.js';
import { builtin } from '../../../passes/builtin.js';
import { dataOf, digestOf, failure, type Outcome, type Paths, type StudyJob, type Task } from '../task.js';
import { originOf } from './origin.js';
import type { Listener, TaskSetup } from './setup.js';
import { Tree } from './tree.js';

export interface Order {
  readonly task: Task;
  readonly paths: Paths;
  readonly scratch: string;
}

export type Message =
  | { readonly kind: 'begin'; readonly keys: readonly string[]; readonly seconds: number }
  | { readonly kind: 'finish'; readonly key: string; readonly outcome: Outcome }
  | { readonly kind: 'idle' };

/** The descriptor on which it writes its messages, a line each. They are written at once, since a pass does not yield. */
export const CHANNEL = 3;

/** A busy process would not notice that its parent was killed, so a thread watches for that. */
const WATCHDOG = `const { parent, scratch } = require('node:worker_threads').workerData;
setInterval(() => {
  if (process.ppid === parent) return;
  require('node:fs').rmSync(scratch, { recursive: true, force: true });
  process.kill(-process.pid, 'SIGKILL');
}, 500);`;

const ignore = (): void => {};
/** Reading a library, and what is worked out from it, take longer than many a job. */
let lastCells: { key: string; library: Library; technology: Technology } | undefined;

async function cellsOf({ libraries, constraints, defines }: Task, paths: Paths): Promise<typeof lastCells> {
  if (libraries.length === 0) return undefined;
  const key = JSON.stringify([libraries, constraints, defines]);
  if (lastCells?.key === key) return lastCells;
  const library = await readLibrary(
    libraries.map(({ digest }) => paths[digest]),
    { onWarning: ignore, defines },
  );
  return (lastCells = {
    key,
    library,
    technology: new Technology(library, constraintsOf({ ...constraints, sdc: undefined }, ignore, { library })),
  });
}

/** Puts the path of each model for its digest. */
function withPaths(step: StepDocument, { models }: Task, paths: Paths): StepDocument {
  const known = new Map(models.map(({ digest }) => [digest, paths[digest]]));
  return JSON.parse(JSON.stringify(step), (_key, value: unknown) =>
    typeof value === 'string' ? (known.get(value) ?? value) : value,
  ) as StepDocument;
}

async function setupOf({ task, paths, scratch }: Order, listener: Listener): Promise<TaskSetup> {
  const { circuit, libraries, plugins, jobs, seed } = task;
  const registry = new Registry().add(builtin);
  const planner = plannerFor(registry);
  for (const { name, digest } of plugins) await planner.addPlugin(paths[digest], '.', { file: name });
  const documents = new Map(
    jobs.flatMap(({ stages }) =>
      stages.flatMap((stage) => ('step' in stage ? [[JSON.stringify(stage), stage.step]] : [])),
    ),
  );
  const planned = await planner.planSteps([...documents.values()].map((step) => withPaths(step, task, paths)));
  const plan = {
    ...planned,
    steps: mapPasses(planned.steps, (step) => [{ ...step, text: stepText(step.pass.name, unusualOptions(step)) }]),
  };
  const steps = new Map([...documents.keys()].map((key, i) => [key, plan.steps[i]]));
  const { library, technology } = (await cellsOf(task, paths)) ?? {};
  const options = { ...extensionsOf(registry), library, defines: task.defines, onWarning: ignore };
  const read = parseDesign(readFile(paths[circuit.digest]), circuit.name, options);
  const inputFor = (first: readonly Step[]): Design => {
    const design = flattenedFor(first, read, library);
    return task.permute ? permuted(design, seed) : design;
  };
  const input = inputFor([]);
  return {
    task,
    input,
    inputFor: (step) =>
      read instanceof Netlist && entryOf([step], read, library).dialect !== 'aig' ? inputFor([step]) : input,
    plan,
    stepOf: (stage) => steps.get(JSON.stringify(stage)) as Step,
    technology,
    libraryPaths: libraries.map(({ digest }) => paths[digest]),
    listener: {
      begin: (keys, seconds) => listener.begin(keys, seconds),
      finish(key, outcome) {
        const { stages } = jobs.find((job) => job.key === key) as StudyJob;
        const known = outcome.status === 'ok' && { origin: originOf(stages), inputSize: input.network.gateCount };
        listener.finish(key, { ...outcome, ...known });
      },
    },
    scratch,
    seed,
    library: library && { name: libraries[0].name, path: paths[libraries[0].digest] },
    options,
  };
}

function isIntact(digest: string, path: string): boolean {
  try {
    return digestOf(readFile(path)) === digest;
  } catch {
    return false;
  }
}

async function perform(order: Order, listener: Listener): Promise<void> {
  const { task, paths } = order;
  const failAll = (outcome: Outcome): void => task.jobs.forEach(({ key }) => listener.finish(key, outcome));
  listener.begin(
    task.jobs.map(({ key }) => key),
    0,
  );
  const isCached = (digest: string): boolean => lastCells?.key.includes(digest) === true;
  const changed = dataOf(task).find(({ digest }) => !isCached(digest) && !isIntact(digest, paths[digest]));
  if (changed !== undefined) return failAll(failure('refused', `'${changed.name}' has changed since the study began`));
  return setupOf(order, listener).then(
    (setup) => new Tree(setup).run(),
    (error: unknown) => failAll(failure('failed', messageOf(error))),
  );
}

/** Takes orders from standard input, a line each, until that ends. */
export async function serveOrders([parent, scratch]: readonly string[]): Promise<number> {
  const { Worker } = packageNamed('node:worker_threads');
  new Worker(WATCHDOG, { eval: true, workerData: { parent: Number(parent), scratch } }).unref();
  const send = (message: Message): void => writeToDescriptor(CHANNEL, `${JSON.stringify(message)}\n`);
  const listener: Listener = {
    begin: (keys, seconds) => send({ kind: 'begin', keys, seconds }),
    finish: (key, outcome) => send({ kind: 'finish', key, outcome }),
  };
  for await (const line of packageNamed('node:readline').createInterface({ input: process.stdin })) {
    await perform({ ...(JSON.parse(line) as Omit<Order, 'scratch'>), scratch }, listener);
    send({ kind: 'idle' });
  }
  rmSync(scratch, { recursive: true, force: true });
  return 0;
}
