import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import type { LutOptions } from '../../api/lut-timing.js';
import { extensionsOf, planFlow } from '../../api/planning.js';
import { type FlowResult, runPlan, type RunSettings } from '../../api/run.js';
import { allSteps, passesOf, type Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import { givesModules, type StepDefinition } from '../../core/pass/step.js';
import { messageOf, PassError, WrongResult } from '../../core/support/errors.js';
import { parseDesign, type ReadOptions } from '../../formats/designs.js';
import { placementWriterFor } from '../../formats/placement.js';
import { asModuleStep } from '../../passes/module-step.js';
import { runReport } from '../report/run-report.js';
import { reportCulprit } from './culprit.js';
import { type DumpFlags, Dumps } from './dumps.js';
import { EXIT_DONE, EXIT_FAULT, EXIT_UNDECIDED, isFault } from './exit-codes.js';
import { type DesignFile, Files, type InputFlags, type OutputFile, readOptions } from './files.js';
import { describeFindings } from './findings.js';
import { flowChoiceOf, type FlowFlags } from './options.js';
import { PassTable } from './pass-table.js';
import { PassProgress } from './progress.js';
import { saveReproducer } from './reproducer.js';
import { note, print, printJson, warn } from './terminal.js';
import { describeSkipped, describeTiming, figure } from './timing-report.js';

export interface RunFlags extends ConstraintOptions, DumpFlags, FlowFlags, InputFlags, LutOptions {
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

interface Outputs {
  readonly design: DesignFile | undefined;
  readonly report: OutputFile | undefined;
  readonly placement: OutputFile | undefined;
  readonly dumps: Dumps;
}

function claimOutputs(files: Files, input: string, { registry }: Plan, flags: RunFlags): Outputs {
  const { output, report, placement } = flags;
  return {
    design: output === undefined ? undefined : files.designOutput(output, extensionsOf(registry), [input]),
    report: report === undefined ? undefined : files.output(report, ['html']),
    placement: placement === undefined ? undefined : files.typedOutput(placement, ['def', 'json']),
    dumps: new Dumps(flags, registry, files.guard),
  };
}

/** In a flow that searches, the first Ctrl-C ends the work and keeps its result. The second ends the process as usual. */
function interruptionOf(plan: Plan): AbortSignal | undefined {
  if (!allSteps(plan.steps).some(({ kind }) => kind === 'search')) return undefined;
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  return controller.signal;
}

function places(step: StepDefinition): boolean {
  return asModuleStep(step)?.places === true;
}

/** Appends the step that places, unless the flow has it after the last step that changes the logic. */
async function withPlacing({ steps, registry }: Plan, file: string): Promise<Plan['steps']> {
  placementWriterFor(file);
  const last = passesOf(steps).findLast(({ pass }) => places(pass) || !givesModules(pass));
  if (last !== undefined && places(last.pass)) return steps;
  const { name } = [...registry.passes.values()].find(places) as StepDefinition;
  return [...steps, ...(await planFlow({ steps: name })).steps];
}

function settingsOf(flags: RunFlags, { library }: ReadOptions): RunSettings {
  const { seed, timeout, check, threads, verifyEach, compiled, luts, boxes, wireDelay } = flags;
  return { seed, timeout, check, threads, verifyEach, compiled, luts, boxes, wireDelay, library, constraints: flags };
}

async function optimise(
  input: string,
  plan: Plan,
  read: () => Design,
  options: ReadOptions,
  flags: RunFlags,
  outputs: Outputs,
  bar: PassProgress | undefined,
): Promise<number> {
  const { seed, timeout, json = false, quiet = false } = flags;
  const table = quiet || json ? undefined : new PassTable(flags.stats === true);
  const { dumps, placement } = outputs;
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
  outputs.design?.write(design);
  outputs.report?.write(await runReport(input, { design, ...report }, options, flags));
  if (report.placement !== undefined) placement?.write(placementWriterFor(placement.name)(report.placement));
  table?.finish(report.after, report.seconds, report.analyses);
  if (table !== undefined && report.timing !== undefined)
    print(['', ...describeSkipped(report.skippedCells ?? []), ...describeTiming(report.timing)].join('\n'));
  else if (table !== undefined && flags.luts !== undefined && report.after.area !== undefined)
    print(`\nLUT area ${figure(report.after.area)}, delay ${figure(report.after.delay ?? 0)}`);
  if (table !== undefined) for (const lines of describeFindings(report)) print(['', ...lines].join('\n'));
  if (json) printJson({ seed, ...report });
  if (report.checked === true && table !== undefined) print('proved equivalent to the input');
  if (report.checked === false) warn('the result passed simulation, but the proof did not finish within its limits');
  return report.checked === false ? EXIT_UNDECIDED : EXIT_DONE;
}

export async function run(file: string, flags: RunFlags): Promise<number> {
  const { seed } = flags;
  const files = new Files(flags, [file], [flags.output, flags.placement, flags.report]);
  const planned = await planFlow(flowChoiceOf(flags));
  const outputs = claimOutputs(files, file, planned, flags);
  const steps = outputs.placement === undefined ? planned.steps : await withPlacing(planned, outputs.placement.name);
  const plan = { ...planned, steps, keepHierarchy: flags.keepHierarchy ?? planned.keepHierarchy };
  const { name: input, content } = files.readCircuit(file, extensionsOf(plan.registry));
  const options = await readOptions(flags, plan.registry);
  const bar = flags.quiet === true ? undefined : new PassProgress();
  const read = (): Design => parseDesign(content, input, options);
  try {
    return await optimise(input, plan, read, options, flags, outputs, bar);
  } catch (error) {
    bar?.clear();
    if (!isFault(error)) throw error;
    note(`error: ${messageOf(error)}`);
    const output = outputs.design?.name;
    const directory = saveReproducer(
      files,
      {
        input,
        content,
        options,
        plan,
        seed,
        check: flags.check,
        output,
        lib: flags.lib,
        constraints: flags,
        files: { luts: flags.luts, boxes: flags.boxes },
      },
      error,
    );
    note(`This is a fault in Gatefold or a plugin, and no result was written. A reproducer is in ${directory}`);
    if (flags.check === true && error instanceof PassError && error.cause instanceof WrongResult)
      await reportCulprit(plan, read(), settingsOf(flags, options), directory, options, files.guard);
    return EXIT_FAULT;
  }
}
