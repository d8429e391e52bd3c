import type { Design } from '../../core/ir/design.js';
import { allSteps, passesOf, type Plan } from '../../core/pipeline/plan.js';
import { InputError, messageOf, PassError, WrongResult } from '../../core/support/errors.js';
import { checkWritable, readFile, writeFileAtomically } from '../../core/support/files.js';
import { parseDesign, type ReadOptions } from '../../formats/designs.js';
import { placementWriterFor } from '../../formats/placement.js';
import { placeDatapath } from '../../passes/datapath/place-datapath.js';
import type { ConstraintOptions } from '../../pipelines/constraints.js';
import { extensionsOf, planFlow } from '../../pipelines/planning.js';
import { type FlowResult, runPlan, type RunSettings } from '../../pipelines/run.js';
import { runReport } from '../report/run-report.js';
import { reportCulprit } from './culprit.js';
import { type DumpFlags, Dumps } from './dumps.js';
import { EXIT_DONE, EXIT_FAULT, EXIT_UNDECIDED } from './exit-codes.js';
import { checkApart, checkOutput, type InputFlags, readOptions, saveResult } from './files.js';
import { describeFindings } from './findings.js';
import { flowChoiceOf, type FlowFlags } from './options.js';
import { PassTable } from './pass-table.js';
import { PassProgress } from './progress.js';
import { saveReproducer } from './reproducer.js';
import { note, print, printJson, warn } from './terminal.js';
import { describeSkipped, describeTiming } from './timing-report.js';

export interface RunFlags extends ConstraintOptions, DumpFlags, FlowFlags, InputFlags {
  readonly output?: string;
  readonly report?: string;
  readonly placement?: string;
  readonly threads?: number;
  readonly timeout?: number;
  readonly keepHierarchy?: boolean;
  readonly check?: boolean;
  readonly verifyEach?: boolean;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** In a flow that searches, the first Ctrl-C ends the work and keeps its result. The second ends the process as usual. */
function interruptionOf(plan: Plan): AbortSignal | undefined {
  if (!allSteps(plan.steps).some(({ kind }) => kind === 'search')) return undefined;
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  return controller.signal;
}

/** A placement needs the step that makes it. */
async function withPlacing({ steps }: Plan, file: string): Promise<Plan['steps']> {
  placementWriterFor(file);
  checkWritable(file);
  if (passesOf(steps).some(({ pass }) => pass === placeDatapath)) return steps;
  return [...steps, ...(await planFlow({ steps: placeDatapath.name })).steps];
}

function settingsOf(flags: RunFlags, { library }: ReadOptions): RunSettings {
  const { seed, timeout, check, threads, verifyEach, compiled } = flags;
  return { seed, timeout, check, threads, verifyEach, compiled, library, constraints: flags };
}

async function optimise(
  input: string,
  plan: Plan,
  read: () => Design,
  options: ReadOptions,
  flags: RunFlags,
  bar: PassProgress | undefined,
): Promise<number> {
  const { seed, timeout, json = false, quiet = false } = flags;
  const table = quiet || json ? undefined : new PassTable(flags.stats === true);
  const dumps = new Dumps(flags, plan.registry);
  const instrumentation = [bar, table, dumps].filter((hooks) => hooks !== undefined);
  const finish = interruptionOf(plan);
  // No frame of an async function may hold the input, or it would stay in memory for the whole run.
  const start = (): Promise<FlowResult> =>
    runPlan(plan, read(), { ...settingsOf(flags, options), finish, instrumentation });
  const { design, ...report } = await start();
  report.warnings.forEach(warn);
  for (const name of dumps.unmet) warn(`nothing was dumped at '${name}', since no such pass ran`);
  if (finish?.aborted === true) warn('interrupted; the result is the best so far');
  else if (report.timedOut)
    warn(`the time limit of ${timeout} s cut the flow short; the result is valid but less optimised`);
  if (flags.output !== undefined) saveResult(design, flags.output, options);
  if (flags.report !== undefined)
    writeFileAtomically(flags.report, await runReport(input, { design, ...report }, options));
  if (flags.placement !== undefined && report.placement !== undefined)
    writeFileAtomically(flags.placement, Buffer.from(placementWriterFor(flags.placement)(report.placement)));
  table?.finish(report.after, report.seconds, report.analyses);
  if (table !== undefined && report.timing !== undefined)
    print(['', ...describeSkipped(report.skippedCells ?? []), ...describeTiming(report.timing)].join('\n'));
  if (table !== undefined) for (const lines of describeFindings(report)) print(['', ...lines].join('\n'));
  if (json) printJson({ seed, ...report });
  if (report.checked === true && table !== undefined) print('proved equivalent to the input');
  if (report.checked === false) warn('the result passed simulation, but the proof did not finish within its limits');
  return report.checked === false ? EXIT_UNDECIDED : EXIT_DONE;
}

export async function run(input: string, flags: RunFlags): Promise<number> {
  const { output, seed } = flags;
  const planned = await planFlow(flowChoiceOf(flags));
  const steps = flags.placement === undefined ? planned.steps : await withPlacing(planned, flags.placement);
  const plan = { ...planned, steps, keepHierarchy: flags.keepHierarchy ?? planned.keepHierarchy };
  if (output !== undefined) checkOutput(output, extensionsOf(plan.registry));
  if (flags.report !== undefined) checkWritable(flags.report);
  checkApart([flags.report, flags.placement], [input, output, flags.flow, flags.sdc, ...(flags.lib ?? [])]);
  const content = readFile(input);
  const options = await readOptions(flags, plan.registry);
  const bar = flags.quiet === true ? undefined : new PassProgress();
  const read = (): Design => parseDesign(content, input, options);
  try {
    return await optimise(input, plan, read, options, flags, bar);
  } catch (error) {
    bar?.clear();
    if (error instanceof InputError) throw error;
    note(`error: ${messageOf(error)}`);
    const directory = saveReproducer(
      { input, content, options, plan, seed, check: flags.check, output, lib: flags.lib, constraints: flags },
      error,
    );
    note(`This is a fault in Gatefold or a plugin, and no result was written. A reproducer is in ${directory}`);
    if (flags.check === true && error instanceof PassError && error.cause instanceof WrongResult)
      await reportCulprit(plan, read(), settingsOf(flags, options), directory, options);
    return EXIT_FAULT;
  }
}
