/** Running a flow on a design. */
import { availableParallelism } from 'node:os';
import { clockCellsOf } from '../analyses/cells/clock-tracing.js';
import { Technology } from '../analyses/cells/technology.js';
import { untiedConstants } from '../analyses/cells/ties.js';
import type { TimingReport } from '../analyses/timing/report.js';
import type { AnalysisStatistics } from '../core/analysis/cache.js';
import { dialectAfter } from '../core/flow/dialect-check.js';
import { passesOf, type Plan, type Step } from '../core/flow/plan.js';
import { engineFor } from '../core/flow/plugin-engine.js';
import type { LutLibrary } from '../core/ir/delays.js';
import type { Design } from '../core/ir/design.js';
import {
  type Figures,
  type Instrumentation,
  type PassResult,
  watchesReplacements,
} from '../core/pass/instrumentation.js';
import { PassManager } from '../core/pass/manager.js';
import { describeProblem, InputError } from '../core/support/errors.js';
import type { Constraints } from '../dialects/library/constraints.js';
import type { Library } from '../dialects/library/library.js';
import { Directives } from '../dialects/netlist/directives.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { hasTimes } from '../formats/aiger/libraries.js';
import { quotedList, type Warn } from '../formats/source.js';
import { builtinEngine } from '../passes/builtin.js';
import { mapRegisters } from '../passes/map/registers/map-registers.js';
import { RegisterCells } from '../passes/map/registers/register-cells.js';
import type { Findings } from '../passes/module-step.js';
import { type ConstraintOptions, constraintsOf, warnOfUnused } from '../analyses/timing/constraints.js';
import { type DesignSetup, DesignSubject } from './design-subject.js';
import { entryOf } from './entry.js';
import { type EquivOptions, proveSame } from './equiv.js';
import { compareFromReset } from './from-reset.js';
import { lutFiguresOf, withLutTiming } from './lut-timing.js';
import { withSourceLines } from './locations.js';
import { type FlowChoice, planFlow } from './planning.js';

export interface RunSettings {
  /** The cells to map to, from `readLibrary`. */
  readonly library?: Library;
  readonly constraints?: ConstraintOptions;
  /** The file of a LUT library in ABC's format, with an area for each size and a delay for each pin. */
  readonly luts?: string;
  /** What a wire adds to each LUT of that library. */
  readonly wireDelay?: number;
  /** The file of a box library, with the delays through the boxes of extended AIGER. */
  readonly boxes?: string;
  readonly seed?: number;
  /** Seconds after which optimisation stops. Steps that change the dialect still run. A final search goes on until then. */
  readonly timeout?: number;
  /** Prove the result equivalent to the input. The proof has a `timeout` of its own. */
  readonly check?: boolean;
  /** The most threads to use. By default, as many as the machine has cores. */
  readonly threads?: number;
  /** Verify and simulate the network after every pass, and with `check` prove each pass. */
  readonly verifyEach?: boolean;
  /** If false, all kernels run as JavaScript: slower, but open to a debugger. */
  readonly compiled?: boolean;
  /** Run the flow on each module of a netlist, and keep its hierarchy. By default the flow decides. */
  readonly keepHierarchy?: boolean;
  /**
   * The size of the parts in which large networks are swept.
   * @internal
   */
  readonly partGates?: number;
  /**
   * In place of the file `luts`.
   * @internal
   */
  readonly lutLibrary?: LutLibrary;
  readonly signal?: AbortSignal;
  /** Aborting this one does what the end of `timeout` does: the run finishes with what it has. */
  readonly finish?: AbortSignal;
  readonly instrumentation?: readonly Instrumentation[];
}

/** What `runFlow` gives: the new design, and the figures of the run. */
export interface FlowResult extends Findings {
  readonly design: Design;
  readonly before: Figures;
  readonly after: Figures;
  readonly seconds: number;
  readonly passes: readonly PassResult[];
  readonly analyses: Readonly<Record<string, AnalysisStatistics>>;
  /** Whether `timeout` or `finish` cut the flow short. */
  readonly timedOut: boolean;
  /** For a result whose logic is all cells. */
  readonly timing?: TimingReport;
  /** For a flow that uses a library: the cells that it could not use. */
  readonly skippedCells?: readonly { readonly cell: string; readonly reason: string }[];
  /** What the passes had to say. */
  readonly warnings: readonly string[];
  /** With `check`: whether the proof was finished within its limits. A wrong result throws. */
  readonly checked?: boolean;
}

/** The library that the steps use, if any of them needs one or the design is mapped. Throws if that is not the one that is given. */
export function libraryFor(steps: readonly Step[], design: Design, given: Library | undefined): Library | undefined {
  const library = given ?? (design.library as Library | undefined);
  const needy = passesOf(steps).find(({ pass }) => pass.needsLibrary === true);
  if (library === undefined && needy !== undefined)
    throw new InputError(`'${needy.pass.name}' needs a cell library; give one with --lib`, needy.location);
  const isMapped = !(design instanceof Netlist) && design.library !== undefined;
  if (isMapped && design.library !== library)
    throw new InputError(
      `the design is mapped to another library, '${design.library?.name}'; read it from a file instead`,
    );
  return needy === undefined && !isMapped ? undefined : library;
}

function technologyFor(design: Design, library: Library, constraints: Constraints): Technology {
  const sources = constraints.timing.clocks.flatMap((clock) => clock.sources);
  return new Technology(
    library,
    constraints,
    design instanceof Netlist ? clockCellsOf(design, library, sources) : undefined,
  );
}

/** The time limit counts from now. */
export function managerFor(plan: Plan, target: Technology | undefined, settings: RunSettings): PassManager {
  const { seed = 0, timeout, signal, finish, verifyEach = false, instrumentation = [] } = settings;
  const isWatched = watchesReplacements(instrumentation);
  const forProofs = {
    ...proofOptions(plan, settings),
    warn: (message: string): void => void manager.warnings.add(message),
  };
  const manager: PassManager = new PassManager({
    seed,
    dialects: [...plan.registry.dialects.values()],
    target,
    luts: settings.lutLibrary,
    verifyEach,
    prover:
      settings.check === true
        ? (before, after, dontCares) => proveSame(before, after, dontCares, forProofs)
        : undefined,
    compareFromReset: (before, after, warn) =>
      compareFromReset([before, after], forProofs, settings.check === true, warn),
    instrumentation,
    engine: settings.compiled === false || isWatched ? undefined : engineFor(builtinEngine, plan.registry),
    threads: settings.threads ?? availableParallelism(),
    partGates: isWatched ? Infinity : settings.partGates,
    signal,
    deadline: timeout === undefined ? undefined : performance.now() + 1000 * timeout,
    finish,
  });
  return manager;
}

/** What is settled before the first step runs. */
export interface Run extends DesignSetup {
  readonly constraints: Constraints;
  /** Of the constraints, as opposed to those of the steps. */
  readonly warnings: string[];
  readonly start: number;
  readonly measuresLuts: boolean;
}

function warnerOf(warnings: string[]): Warn {
  return (message, location) => void warnings.push(describeProblem({ message, location }));
}

/**
 * Returns the run, and the design that it begins on. Throws an `InputError` if the flow cannot run on the input. With `usesLibrary`,
 * it is set up as if a step needed the library.
 */
export function prepareRun(plan: Plan, input: Design, options: RunSettings, usesLibrary = false): [Run, Design] {
  const warnings: string[] = [];
  const { design, lutLibrary = options.lutLibrary } = withLutTiming(input, options, warnerOf(warnings));
  // A part would know its levels in the whole, but not the times.
  const settings = { ...options, lutLibrary, ...(hasTimes(design) && { partGates: Infinity }) };
  const given = settings.library ?? (design.library as Library | undefined);
  const constraints = constraintsOf(settings.constraints ?? {}, warnerOf(warnings), { design, library: given });
  const library = libraryFor(plan.steps, design, given) ?? (usesLibrary ? given : undefined);
  const technology = library && technologyFor(design, library, constraints);
  const dialect =
    design instanceof Netlist ? entryOf(plan.steps, design, technology?.library).dialect : design.network.dialect.name;
  dialectAfter(plan.steps, dialect, plan.registry);
  const run = {
    plan,
    technology,
    constraints,
    warnings,
    start: performance.now(),
    measuresLuts: settings.luts !== undefined,
    manager: managerFor(plan, technology, settings),
    directives: new Directives(
      constraints.keep,
      constraints.dontTouch,
      constraints.styles,
      technology && constraints.anchors,
      technology?.clockCells,
    ),
    keepHierarchy: settings.keepHierarchy ?? plan.keepHierarchy,
  };
  return [run, design];
}

/** One for each constraint that had no effect on the result or is not met. */
export function constraintWarnings(run: Run, design: Design, timing: TimingReport | undefined): string[] {
  const warnings: string[] = [];
  const warn = warnerOf(warnings);
  for (const { text, location } of run.directives.unused) warn(`nothing is named '${text}'`, location);
  warnOfUnused(run.constraints, timing !== undefined, run.technology?.library, warn);
  for (const { constraint, status } of timing?.constraints ?? [])
    if (status === 'violated') warn(`not met: ${constraint}`);
  if (timing?.unrecorded !== undefined) warn(`no activity is given for ${quotedList(timing.unrecorded)}`);
  return run.technology && timing ? [...warnings, ...untiedConstants(design, run.technology)] : warnings;
}

/** The mapper skips flip-flops and latches, but a flow that maps registers does not. */
function skippedCellsOf({ steps }: Plan, technology: Technology): NonNullable<FlowResult['skippedCells']> {
  const { skipped } = technology.selection;
  if (!passesOf(steps).some(({ pass }) => pass === mapRegisters)) return skipped;
  const { plain } = new RegisterCells(technology, { name: '', registers: [], boxes: [] });
  return skipped.filter(({ cell }) => !plain.some(({ type }) => type.name === cell));
}

function resultOf(run: Run, subject: DesignSubject, design: Design, before: Figures): FlowResult {
  const { manager, technology } = run;
  const { journal, ledger, timedOut } = manager;
  const timing = withSourceLines(subject.timing(), design);
  const findings = subject.findings();
  return {
    design,
    before,
    after: {
      ...subject.figures(),
      ...(run.measuresLuts && lutFiguresOf(design, manager.settings.luts)),
      ...(timing && { area: timing.area, delay: timing.delay }),
    },
    seconds: (performance.now() - run.start) / 1000,
    passes: journal.results,
    analyses: Object.fromEntries(ledger.names.map((name, i) => [name, ledger.rows[i]])),
    timedOut,
    warnings: [...run.warnings, ...constraintWarnings(run, design, timing), ...manager.warnings],
    ...(manager.settings.prover !== undefined && { checked: manager.proved }),
    ...(timing && { timing }),
    ...findings,
    ...(technology && { skippedCells: skippedCellsOf(run.plan, technology) }),
  };
}

/** It is not an async function, whose frame would keep `design` in memory for the whole run. */
export function runPlan(plan: Plan, input: Design, settings: RunSettings = {}): Promise<FlowResult> {
  const [run, design] = prepareRun(plan, input, settings);
  const subject = new DesignSubject(run, design);
  const before = subject.figures();
  for (const hooks of settings.instrumentation ?? []) hooks.beforeFlow?.(before);
  return subject
    .run(plan.steps)
    .finally(() => run.manager.close())
    .then((result) => resultOf(run, subject, result, before));
}

function proofOptions({ registry }: Plan, { seed, timeout, signal, compiled, threads }: RunSettings): EquivOptions {
  return { seed, timeout, signal, compiled, threads, dialects: [...registry.dialects.values()] };
}

/** The plan, whose registry now knows the dialect of the design. */
export function withDialectOf(design: Design, plan: Plan): Plan {
  const dialect = design instanceof Netlist ? undefined : design.network.dialect;
  if (dialect !== undefined && !plan.registry.dialects.has(dialect.name)) plan.registry.add({ dialects: [dialect] });
  return plan;
}

/** Runs a flow, and leaves `design` as it is. The result has passed a random simulation against it. */
export async function runFlow(design: Design, options: FlowChoice & RunSettings = {}): Promise<FlowResult> {
  return runPlan(withDialectOf(design, await planFlow(options)), design, options);
}
