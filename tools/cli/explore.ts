import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { InputError } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { isNumeric, type Table, textOf } from '../report/table.js';
import { queueBackend } from '../study/dispatch.js';
import { Jobs, type Shard } from '../study/jobs.js';
import { localBackend } from '../study/run/local.js';
import { html, json, writerFor } from '../study/results/outputs.js';
import { readResults, type Results, resultsOf } from '../study/results/results.js';
import { resultOf, Store } from '../study/results/store.js';
import { type Overrides, readStudy } from '../study/study.js';
import { Summary } from '../study/results/summary.js';
import { comparisonTable, describeRuns, metricTables } from '../study/results/tables.js';
import { type StudyJob, needsRerun, type Outcome } from '../study/task.js';
import { EXIT_DONE, EXIT_UNDECIDED } from './exit-codes.js';
import { Files } from './files.js';
import { DASH, type Guard } from './guard.js';
import { Progress } from './progress.js';
import { columns, note, print, printRaw, warn } from './terminal.js';

export interface ExploreFlags extends Overrides {
  readonly output?: readonly string[];
  readonly format?: string;
  readonly report?: string;
  readonly store?: string;
  readonly retry?: boolean;
  readonly threads?: number;
  readonly shard?: Shard;
  readonly merge?: true | readonly string[];
  readonly queue?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const MAX_WARNINGS = 10;
/** A larger table of one metric is not printed, and appears only in the output files. */
const [MAX_WIDTH, MAX_ROWS] = [160, 60];

/** Returns the outcomes that are not stored. */
async function runJobs(jobs: Jobs, store: Store, flags: ExploreFlags): Promise<Map<string, Outcome>> {
  const { paths, setting, directory } = jobs.study;
  const { queue, retry = false, shard, threads = availableParallelism(), quiet = false } = flags;
  let [total, open, done] = [0, 0, 0];
  const isOpen = ({ key }: StudyJob): boolean => {
    const outcome = store.get(key);
    return outcome === undefined || needsRerun(outcome, setting.limits, retry);
  };
  for (const task of jobs.tasks(() => true, shard))
    [total, open] = [total + task.jobs.length, open + task.jobs.filter(isOpen).length];
  if (!quiet) note(`${counted(total, 'job')}, with ${total - open} stored in ${store.directory}`);
  const progress = quiet ? undefined : new Progress();
  const refused = new Map<string, Outcome>();
  const backend =
    queue === undefined ? localBackend(Math.min(threads, open), directory) : queueBackend(queue, retry, warn);
  await backend(jobs.tasks(isOpen, shard), paths, (task, job, outcome) => {
    if (outcome.status === 'refused') refused.set(job.key, outcome);
    else store.put(job.key, resultOf(task, job, outcome));
    done++;
    progress?.show(() => `${done} of ${open}: ${task.circuit.name}`);
  });
  progress?.clear();
  return refused;
}

/** A stored result is kept, unless it is a failure. */
function merge(jobs: Jobs, store: Store, directories: readonly string[]): void {
  const missing = directories.find(
    (directory) => statSync(directory, { throwIfNoEntry: false })?.isDirectory() !== true,
  );
  if (missing !== undefined) throw new InputError('there is no such store', { file: missing });
  const others = directories.map((directory) => new Store(directory));
  for (const task of jobs.tasks(({ key }) => store.get(key)?.status !== 'ok')) {
    for (const { key } of task.jobs) {
      const found = others.flatMap((other) => other.get(key) ?? []);
      if (found.length > 0) store.put(key, found.find((result) => result.status === 'ok') ?? found[0]);
    }
  }
}

function linesOf(table: Table): string[] {
  const { title, head, rows, foot } = table;
  const texts = [head, ...rows, ...(foot === undefined ? [] : [foot])].map((row) =>
    row.map((cell) => textOf(cell).replace(/\s/g, ' ')),
  );
  return [
    title,
    ...columns(
      texts,
      [...head.keys()].filter((column) => isNumeric(table, column)),
    ),
    '',
  ];
}

function printTables(summary: Summary): void {
  const tables = metricTables(summary).filter(({ rows, head }) => rows.length <= MAX_ROWS && head.length > 1);
  const fitting = tables.map(linesOf).filter((lines) => lines[1].length <= MAX_WIDTH);
  const comparison = comparisonTable(summary);
  print(
    [...fitting.flat(), ...(comparison.rows.length === 0 ? [] : linesOf(comparison)), describeRuns(summary)].join('\n'),
  );
}

/** Gives the exit code of a shard, which has no results of its own. */
async function runStudy(file: string, flags: ExploreFlags, guard: Guard): Promise<Results | number> {
  const jobs = new Jobs(await readStudy(file, flags));
  const store = new Store(flags.store ?? `${basename(file).replace(/\.ya?ml$/i, '')}.results`);
  guard.makeDirectory(store.directory);
  if (flags.merge !== undefined) merge(jobs, store, flags.merge === true ? [] : flags.merge);
  const refused = flags.merge === undefined ? await runJobs(jobs, store, flags) : new Map<string, Outcome>();
  if (flags.shard === undefined) return resultsOf(jobs, (key) => refused.get(key) ?? store.get(key));
  for (const cause of new Set([...refused.values()].map(({ error }) => error))) warn(`a job was refused: ${cause}`);
  return refused.size === 0 ? EXIT_DONE : EXIT_UNDECIDED;
}

export async function explore(file: string, flags: ExploreFlags): Promise<number> {
  const names = [...new Set(flags.output)];
  const files = new Files(flags, [], [...names, flags.report]);
  const writers = names.map((name) =>
    name === DASH && flags.format === undefined ? json : writerFor(files.nameOf(name)),
  );
  const stored = readResults(file);
  const outputs = writers.map((writer, i) => {
    // An output may replace a file of stored results, since it has all of them again.
    const mayReplace = stored !== undefined && writer === json ? [file] : [];
    return { output: files.output(names[i], undefined, mayReplace), writer };
  });
  if (flags.report !== undefined) outputs.push({ output: files.output(flags.report, ['html']), writer: html });
  const idle = Object.keys(flags).find((flag) => !['output', 'format', 'report', 'json', 'quiet'].includes(flag));
  if (stored !== undefined && idle !== undefined)
    throw new InputError(`these are results, and --${idle} needs a study`, { file });
  const results = stored ?? (await runStudy(file, flags, files.guard));
  if (typeof results === 'number') return results;

  const summary = new Summary(results);
  for (const { output, writer } of outputs) output.write(writer(summary));
  for (const { circuit, flow, seed, status: end, error } of summary.failures.slice(0, MAX_WARNINGS))
    warn(`${flow} on ${circuit}, seed ${seed}: ${end}: ${error}`);
  if (summary.failures.length > MAX_WARNINGS) warn('more runs have no result; the output files list them');
  if (flags.json === true) for (const piece of json(summary)) printRaw(piece);
  else if (flags.quiet !== true) printTables(summary);
  return summary.troubles.has('refused') ? EXIT_UNDECIDED : EXIT_DONE;
}
