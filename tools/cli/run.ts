import { fstatSync } from 'node:fs';
import type { Design } from '../../core/ir/design.js';
import type { Scalar } from '../../core/pass/options.js';
import { allSteps, type Plan } from '../../core/pipeline/plan.js';
import { InputError, messageOf } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import type { Library } from '../../dialects/library/library.js';
import { parseDesign } from '../../formats/designs.js';
import type { ConstraintOptions } from '../../pipelines/constraints.js';
import { type FlowResult, planFlow, runPlan } from '../../pipelines/run.js';
import { type DumpFlags, Dumps } from './dumps.js';
import { EXIT_DONE, EXIT_FAULT, EXIT_UNDECIDED } from './exit-codes.js';
import { checkOutput, type InputFlags, readOptions, saveResult } from './files.js';
import { PassTable } from './pass-table.js';
import { ProgressBar } from './progress-bar.js';
import { saveReproducer } from './reproducer.js';
import { note, print, printJson, warn } from './terminal.js';
import { describeSkipped, describeTiming } from './timing-report.js';

export interface RunFlags extends ConstraintOptions, DumpFlags, InputFlags {
  readonly flow?: string;
  readonly passes?: string;
  readonly output?: string;
  readonly set?: Readonly<Record<string, Scalar>>;
  readonly plugin?: readonly string[];
  readonly seed: number;
  readonly threads?: number;
  readonly timeout?: number;
  readonly keepHierarchy?: boolean;
  readonly check?: boolean;
  readonly verifyEach?: boolean;
  readonly compiled: boolean;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

function onTerminal(): boolean {
  // Looking at the descriptor first saves setting up a stream in the usual case of a pipe.
  return fstatSync(2).isCharacterDevice() && process.stderr.isTTY && process.env.TERM !== 'dumb';
}

/** In a flow that searches, the first Ctrl-C ends the work and keeps its result. The second ends the process as usual. */
function interruptionOf(plan: Plan): AbortSignal | undefined {
  if (!allSteps(plan.steps).some(({ kind }) => kind === 'search')) return undefined;
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  return controller.signal;
}

async function optimise(
  plan: Plan,
  read: () => Design,
  library: Library | undefined,
  flags: RunFlags,
  bar: ProgressBar | undefined,
): Promise<number> {
  const { seed, timeout, check, threads, verifyEach, compiled, json = false, quiet = false } = flags;
  const table = quiet || json ? undefined : new PassTable(flags.stats === true);
  const instrumentation = [bar, table, new Dumps(flags, plan.registry)].filter((hooks) => hooks !== undefined);
  const finish = interruptionOf(plan);
  const start = (): Promise<FlowResult> =>
    runPlan(plan, read(), {
      seed,
      timeout,
      finish,
      check,
      threads,
      verifyEach,
      compiled,
      instrumentation,
      library,
      constraints: flags,
    });
  const { design, ...report } = await start();
  report.warnings.forEach(warn);
  if (finish?.aborted === true) warn('interrupted; the result is the best so far');
  else if (report.timedOut)
    warn(`the time limit of ${timeout} s cut the flow short; the result is valid but less optimised`);
  if (flags.output !== undefined) saveResult(design, flags.output, plan.registry.dialects.values());
  table?.finish(report.after, report.seconds, report.analyses);
  if (table !== undefined && report.timing !== undefined)
    print(['', ...describeSkipped(report.skippedCells ?? []), ...describeTiming(report.timing)].join('\n'));
  if (json) printJson({ seed, ...report });
  if (report.checked === true && table !== undefined) print('proved equivalent to the input');
  if (report.checked === false) warn('the result passed simulation, but the proof did not finish within its limits');
  return report.checked === false ? EXIT_UNDECIDED : EXIT_DONE;
}

export async function run(input: string, flags: RunFlags): Promise<number> {
  const { output, seed } = flags;
  const planned = await planFlow({ flow: flags.flow, steps: flags.passes, params: flags.set, plugins: flags.plugin });
  const plan = { ...planned, keepHierarchy: flags.keepHierarchy ?? planned.keepHierarchy };
  if (output !== undefined) checkOutput(output);
  const content = readFile(input);
  const options = await readOptions(flags, [...plan.registry.dialects.values()]);
  const bar = flags.quiet !== true && onTerminal() ? new ProgressBar() : undefined;
  try {
    return await optimise(plan, () => parseDesign(content, input, options), options.library, flags, bar);
  } catch (error) {
    bar?.clear();
    if (error instanceof InputError) throw error;
    note(`error: ${messageOf(error)}`);
    const directory = saveReproducer(
      { input, content, options, plan, seed, check: flags.check, output, lib: flags.lib, constraints: flags },
      error,
    );
    note(`This is a fault in Gatefold or a plugin, and no result was written. A reproducer is in ${directory}`);
    return EXIT_FAULT;
  }
}
