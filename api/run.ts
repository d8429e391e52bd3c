/** Running a flow on a design. */
import { availableParallelism } from 'node:os';
import { Technology } from '../analyses/cells/technology.js';
import type { TimingReport } from '../analyses/timing/report.js';
import type { AnalysisStatistics } from '../core/analysis/cache.js';
import { dialectAfter, loweringsBefore } from '../core/flow/dialect-check.js';
import { Executor } from '../core/flow/execute.js';
import { passesOf, type Plan } from '../core/flow/plan.js';
import { searcherFor } from '../core/flow/search/search.js';
import type { Design } from '../core/ir/design.js';
import { type Arrangement, byRegisterNumbers } from '../core/ir/rearrange.js';
import {
  type Figures,
  type Instrumentation,
  type PassResult,
  watchesReplacements,
} from '../core/pass/instrumentation.js';
import { type ManagerSettings, PassManager } from '../core/pass/manager.js';
import { describeProblem, InputError } from '../core/support/errors.js';
import type { Constraints, LogicStyle } from '../dialects/library/constraints.js';
import type { Library } from '../dialects/library/library.js';
import { Directives } from '../dialects/netlist/directives.js';
import { figuresOf, Netlist } from '../dialects/netlist/netlist.js';
import type { Warn } from '../formats/source.js';
import { builtin, builtinEngine } from '../passes/builtin.js';
import { isCorrected } from '../passes/timing/hierarchy/stamp.js';
import { Ending, type Findings } from './conclusion.js';
import { type ConstraintOptions, constraintsOf, warnOfUnused } from './constraints.js';
import { entryOf } from './entry.js';
import { proveSame } from './equiv.js';
import { NetlistRun } from './netlists.js';
import { type FlowChoice, planFlow } from './planning.js';
import { stepsInStyle } from './styles.js';
import { timeDesign } from './timing.js';

export interface RunSettings {
  /** The cells to map to, from `readLibrary`. */
  readonly library?: Library;
  readonly constraints?: ConstraintOptions;
  readonly seed?: number;
  /** Seconds after which optimisation stops. Steps that change the dialect still run. A final search goes on until then. */
  readonly timeout?: number;
  /** Prove the result equivalent to the input. The proof has a `timeout` of its own. */
  readonly check?: boolean;
  /** The most threads to use. By default, as many as the machine has cores. */
  readonly threads?: number;
  /** Verify and simulate the network after every pass, and with `check` prove each pass. */
  readonly verifyEach?: boolean;
  /** If false, the built-in passes run as JavaScript: slower, but open to a debugger. */
  readonly compiled?: boolean;
  /** Run the flow on each module of a netlist, and keep its hierarchy. By default the flow decides. */
  readonly keepHierarchy?: boolean;
  /**
   * The size of the parts in which large networks are swept.
   * @internal
   */
  readonly partGates?: number;
  readonly signal?: AbortSignal;
  /** Aborting this one does what the end of `timeout` does: the run finishes with what it has. */
  readonly finish?: AbortSignal;
  readonly instrumentation?: readonly Instrumentation[];
}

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

/** The library of the run, with its constraints. */
function technologyFor(
  plan: Plan,
  design: Design,
  given: Library | undefined,
  constraints: Constraints,
): Technology | undefined {
  const library = given ?? (design.library as Library | undefined);
  const needy = passesOf(plan.steps).find(({ pass }) => pass.needsLibrary === true);
  if (library === undefined && needy !== undefined)
    throw new InputError(`'${needy.pass.name}' needs a cell library; give one with --lib`, needy.location);
  const isMapped = !(design instanceof Netlist) && design.library !== undefined;
  if (isMapped && design.library !== library)
    throw new InputError(
      `the design is mapped to another library, '${design.library?.name}'; read it from a file instead`,
    );
  return library === undefined || (needy === undefined && !isMapped) ? undefined : new Technology(library, constraints);
}

/** The time limit counts from now. */
export function managerFor(plan: Plan, target: Technology | undefined, settings: RunSettings): PassManager {
  const { seed = 0, timeout, signal, finish, verifyEach = false, instrumentation = [] } = settings;
  const isWatched = watchesReplacements(instrumentation);
  return new PassManager({
    seed,
    dialects: [...plan.registry.dialects.values()],
    target,
    verifyEach,
    prover: settings.check === true ? proverFor(plan, settings) : undefined,
    instrumentation,
    engine: settings.compiled === false || isWatched ? undefined : builtinEngine,
    threads: settings.threads ?? availableParallelism(),
    partGates: isWatched ? Infinity : settings.partGates,
    signal,
    deadline: timeout === undefined ? undefined : performance.now() + 1000 * timeout,
    finish,
  });
}

/** Returns what gives a result the design's own order of registers. */
function openNetwork(manager: PassManager, given: Design): Arrangement['restore'] {
  const { design, restore } = byRegisterNumbers(given);
  manager.open(design);
  return restore;
}

/** It is not an async function, whose frame would keep `design` in memory for the whole run. */
export function runPlan(plan: Plan, design: Design, settings: RunSettings = {}): Promise<FlowResult> {
  const netlist = design instanceof Netlist ? design : undefined;
  const warnings: string[] = [];
  const warn: Warn = (message, location) => void warnings.push(describeProblem({ message, location }));
  const constraints = constraintsOf(settings.constraints ?? {}, warn);
  const target = technologyFor(plan, design, settings.library, constraints);
  const entry = netlist && entryOf(plan.steps, netlist, target?.library);
  const ending = new Ending(plan.steps);
  const [{ body }, last] = [ending, ending.steps.at(0)];
  const dialect = dialectAfter(body, entry?.dialect ?? design.network.dialect.name, plan.registry);
  if (last !== undefined) loweringsBefore(last, dialect, plan.registry);

  const start = performance.now();
  const manager = managerFor(plan, target, settings);
  const restore = netlist === undefined ? openNetwork(manager, design) : undefined;
  const before = netlist === undefined ? manager.figures() : figuresOf(netlist);
  for (const hooks of settings.instrumentation ?? []) hooks.beforeFlow?.(before);

  const directives = new Directives(constraints.keep, constraints.dontTouch, constraints.styles);
  const executor = new Executor(manager, plan, searcherFor(manager, plan, builtin));
  const run = async (within: readonly string[], style: LogicStyle = 'control'): Promise<void> => {
    await executor.run(stepsInStyle(body, style), within);
    if (last !== undefined) await executor.lowerFor(last, within);
  };
  const lowered = netlist && entry && new NetlistRun(netlist, manager, directives, entry, run);
  let running: Promise<Design>;
  if (netlist !== undefined && body.length === 0) running = Promise.resolve(netlist);
  else if (lowered === undefined)
    running = run([])
      .then(() => manager.finish())
      .then(restore);
  else if (ending.needsHierarchy) running = lowered.byModule((module) => isCorrected(module, target as Technology));
  else running = (settings.keepHierarchy ?? plan.keepHierarchy) ? lowered.byModule() : lowered.flattened();
  const input = last && design;
  if (input !== undefined) running = running.then((result) => ending.run(manager, directives, input, result));

  return running
    .finally(() => manager.close())
    .then((result) => {
      const { results: passes, ledger, timedOut } = manager;
      const timing =
        result instanceof Netlist
          ? target && timeDesign(result, target)
          : (manager.measure() as TimingReport | undefined);
      const after =
        result instanceof Netlist
          ? { ...figuresOf(result), ...(timing && { area: timing.area, delay: timing.delay }) }
          : manager.figures();
      for (const { text, location } of directives.unused) warn(`nothing is named '${text}'`, location);
      warnOfUnused(constraints, timing !== undefined, target?.library, warn);
      for (const { constraint, status } of timing?.constraints ?? [])
        if (status === 'violated') warn(`not met: ${constraint}`);
      return {
        design: result,
        before,
        after,
        seconds: (performance.now() - start) / 1000,
        passes,
        analyses: Object.fromEntries(ledger.names.map((name, i) => [name, ledger.rows[i]])),
        timedOut,
        warnings: [...warnings, ...manager.warnings],
        ...(settings.check === true && { checked: manager.proved }),
        ...(timing && { timing }),
        ...ending.findings,
        ...(target && { skippedCells: target.selection.skipped }),
      };
    });
}

function proverFor(
  { registry }: Plan,
  { seed, timeout, signal, compiled, threads }: RunSettings,
): ManagerSettings['prover'] {
  const options = { seed, timeout, signal, compiled, threads, dialects: [...registry.dialects.values()] };
  return (before, after, dontCares) => proveSame(before, after, dontCares, options);
}

/** Runs a flow, and leaves `design` as it is. The result has passed a random simulation against it. */
export async function runFlow(design: Design, options: FlowChoice & RunSettings = {}): Promise<FlowResult> {
  const plan = await planFlow(options);
  const dialect = design instanceof Netlist ? undefined : design.network.dialect;
  if (dialect !== undefined && !plan.registry.dialects.has(dialect.name)) plan.registry.add({ dialects: [dialect] });
  return runPlan(plan, design, options);
}
