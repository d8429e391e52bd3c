import { AnalysisLedger } from '../analysis/cache.js';
import { LEVEL_MODES, type LevelMode } from '../analysis/levels.js';
import type { Design, Interface } from '../ir/design.js';
import type { Editor } from '../ir/editor.js';
import type { Dialect, Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import { InputError, messageOf, PassError } from '../support/errors.js';
import type { Measured, Pass, PassContext, Target } from './definition.js';
import { describeOutput, SimulationGuard } from './guard.js';
import type { Figures, Instrumentation, PassResult, PassRun } from './instrumentation.js';
import { KernelContext, type Reporter } from './kernel.js';
import { KernelRunner, type KernelSettings } from './kernel-runner.js';
import type { OptionValues } from './options.js';
import { runSweep } from './sweep/describe.js';
import { Workspace } from './workspace.js';

/** A pass with all its options settled. */
export interface PassCall {
  readonly pass: Pass;
  readonly options: OptionValues;
  readonly text: string;
  readonly inserted: boolean;
  /** See `Surroundings.recurring`. */
  readonly recurring?: number;
}

/** Equal for calls that do the same. */
export function stepKey({ pass, options }: PassCall): string {
  return JSON.stringify([pass.name, options]);
}

export interface Proof {
  /** An output of the network that was seen to differ. */
  readonly wrongOutput: number | undefined;
  /** Whether every output was decided. */
  readonly complete: boolean;
}

export interface ManagerSettings extends KernelSettings {
  readonly dialects: readonly Dialect[];
  readonly target?: Target;
  readonly verifyEach: boolean;
  /** With one, each result is proved equivalent to its input. */
  readonly prover?: (before: Network, after: Network, dontCares: Network | undefined) => Promise<Proof>;
  readonly instrumentation: readonly Instrumentation[];
  readonly signal?: AbortSignal;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  /** When it is aborted, that is as if the deadline had passed. */
  readonly finish?: AbortSignal;
}

/** The design at hand. */
interface Subject {
  readonly boundary: Interface;
  readonly namedNets: Design['namedNets'];
  /** What the passes get. */
  readonly seed: number;
  readonly workspace: Workspace;
  readonly guard: SimulationGuard;
  /** Kept only for a prover. */
  readonly input: Network | undefined;
}

/** Runs passes one at a time on a copy of a design, with their analyses, level maintenance and instrumentation. */
export class PassManager {
  readonly results: PassResult[] = [];
  readonly warnings = new Set<string>();
  readonly ledger = new AnalysisLedger();
  /** Whether the time limit has cut anything short. */
  timedOut = false;
  /** Whether the prover has finished its proof of every result. */
  proved = true;
  /** What the target last said, and of which network. */
  private measured: { network: Network; value: Measured } | undefined = undefined;
  private opened: Subject | undefined = undefined;
  private readonly kernels: KernelRunner;

  constructor(readonly settings: ManagerSettings) {
    this.kernels = new KernelRunner(settings, this.ledger);
  }

  /** Ends the threads, if any were started. */
  close(): Promise<void> {
    return this.kernels.close();
  }

  get workspace(): Workspace {
    return this.subject.workspace;
  }

  private get subject(): Subject {
    return this.opened as Subject;
  }

  /** Starts on a design. The one before must be finished. */
  open({ interface: boundary, network, namedNets }: Design, passSeed = this.settings.seed): void {
    const { seed, prover } = this.settings;
    const workspace = new Workspace(network, this.kernels.engine, seed, this.ledger);
    this.opened = {
      boundary,
      namedNets,
      seed: passSeed,
      workspace,
      guard: new SimulationGuard(workspace, boundary, seed),
      input: prover && network,
    };
  }

  /** Starts on what `lower` makes of a design that is not a network, and reports that as an inserted pass. */
  openLowered(design: Design, to: string, lower: () => Design, within: readonly string[]): void {
    const { instrumentation } = this.settings;
    const run: PassRun = {
      number: this.results.length + 1,
      pass: 'lower',
      text: `lower{to=${to}}`,
      inserted: true,
      within,
    };
    for (const hooks of instrumentation) hooks.beforePass?.(run, () => design);
    const start = performance.now();
    this.open(lower());
    this.report({ ...run, ...this.figures(), seconds: (performance.now() - start) / 1000, statistics: {} });
  }

  figures(): Figures {
    const { workspace } = this;
    const figures = { dialect: workspace.dialect.name, size: workspace.size, depth: workspace.depth() };
    const measured = this.measure();
    return measured === undefined ? figures : { ...figures, area: measured.area, delay: measured.delay };
  }

  /** What the target says of the design at hand. */
  measure(): Measured | undefined {
    const { target } = this.settings;
    if (target?.dialect !== this.workspace.dialect) return undefined;
    const design = this.design();
    if (this.measured?.network !== design.network) {
      const value = target.measure(design, this.kernels.inspecting(this.workspace));
      this.measured = { network: design.network, value };
    }
    return this.measured.value;
  }

  /** Throws if the run was aborted. */
  inTime(): boolean {
    const { signal, deadline, finish } = this.settings;
    signal?.throwIfAborted();
    this.timedOut ||= finish?.aborted === true || (deadline !== undefined && performance.now() > deadline);
    return !this.timedOut;
  }

  async run(call: PassCall, within: readonly string[]): Promise<void> {
    const { instrumentation, signal, verifyEach, prover } = this.settings;
    const { pass, text, inserted } = call;
    const run: PassRun = { number: this.results.length + 1, pass: pass.name, text, inserted, within };
    const statistics = Object.fromEntries(Object.keys(pass.statistics ?? {}).map((name) => [name, 0]));
    for (const hooks of instrumentation) hooks.beforePass?.(run, () => this.design());

    this.measured = undefined;
    let result: PassResult;
    try {
      const before = verifyEach && prover !== undefined ? this.workspace.snapshot() : undefined;
      const start = performance.now();
      await this.execute(call, statistics, this.reporterFor(run, statistics));
      const seconds = (performance.now() - start) / 1000;
      if (verifyEach) {
        verifyNetwork(this.workspace.network);
        this.subject.guard.check();
        await this.prove(before);
      }
      result = { ...run, ...this.figures(), seconds, statistics };
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof InputError && pass.needsLibrary === true) throw error;
      throw new PassError(`pass ${run.number}, '${text}', failed: ${messageOf(error)}`, pass.name, { cause: error });
    }
    this.report(result);
  }

  /** The result, once it has passed the simulation against the input, and the prover. */
  async finish(): Promise<Design> {
    this.workspace.dropAnalyses();
    try {
      this.subject.guard.check();
      if (!(await this.prove(this.subject.input))) this.proved = false;
    } catch (error) {
      this.settings.signal?.throwIfAborted();
      const message = `the result of the flow is wrong: ${messageOf(error)}; --verify-each names the pass`;
      throw new PassError(message, undefined, { cause: error });
    }
    return this.design();
  }

  /** Throws if the network differs from `before`. Returns whether the proof is complete. */
  private async prove(before: Network | undefined): Promise<boolean> {
    const proof = before && (await this.settings.prover?.(before, this.workspace.network, this.subject.guard.excuses));
    if (proof?.wrongOutput === undefined) return proof?.complete === true;
    throw new Error(
      `${describeOutput(this.subject.boundary, proof.wrongOutput)} differs from the input's under a pattern that the proof found`,
    );
  }

  private design(): Design {
    const { network } = this.workspace;
    const { target } = this.settings;
    return {
      interface: this.subject.boundary,
      network,
      ...(target?.dialect === network.dialect && { library: target.library }),
    };
  }

  private report(result: PassResult): void {
    this.results.push(result);
    for (const hooks of this.settings.instrumentation) hooks.afterPass?.(result, () => this.design());
  }

  private reporterFor(run: PassRun, statistics: Record<string, number>): Reporter {
    return {
      progress: (share) => {
        for (const hooks of this.settings.instrumentation) hooks.progress?.(run, share);
        return this.inTime();
      },
      count(name, amount): void {
        statistics[name] = (statistics[name] ?? 0) + amount;
      },
    };
  }

  private async execute(call: PassCall, statistics: Record<string, number>, reporter: Reporter): Promise<void> {
    const { pass, options, recurring } = call;
    const { workspace, boundary, namedNets, seed, guard } = this.subject;
    const { dialects, target } = this.settings;
    const mode: LevelMode = (LEVEL_MODES as readonly unknown[]).indexOf(options.levels);
    const dialect = pass.produces ?? workspace.dialect.name;
    let opened: { context: KernelContext; boundary: string } | undefined;
    const open = (): KernelContext => {
      if (opened !== undefined) return opened.context;
      const state = workspace.editable();
      if (pass.preserves !== undefined) state.analyses().preserve(pass.preserves);
      opened = { context: new KernelContext(state, mode, reporter), boundary: boundaryOf(state.network) };
      return opened.context;
    };
    const context: PassContext = {
      get network(): Network {
        return open().network;
      },
      get editor(): Editor {
        return open().editor;
      },
      seed,
      statistics,
      get: (analysis) => open().get(analysis),
      sweep: (sweep) => runSweep(open(), sweep),
      progress: (share) => reporter.progress(share),
      kernel: (kernel, ...args) => workspace.runKernel(kernel, args, mode, reporter),
      sweepKernel: (kernel, ...args) => this.kernels.sweep(workspace, stepKey(call), kernel, args, mode, reporter),
      teamKernel: (kernel, ...args) => this.kernels.team(workspace, kernel, args, mode, reporter),
      kernelOn: this.kernels.onOthers(mode, reporter),
      warn: (message) => void this.warnings.add(`${pass.name}: ${message}`),
      surroundings: {
        boundary,
        namedNets,
        dialects,
        target,
        recurring,
        depth: () => workspace.depth(),
        useDontCares: () => guard.excuse(),
      },
    };
    const result = (await pass.run(context, options)) ?? undefined;
    if (result !== undefined || opened !== undefined) {
      const network = result ?? open().network;
      if (typeof network.isGate !== 'function') throw new TypeError('it must return a network or nothing');
      open();
      if (boundaryOf(network) !== opened?.boundary) throw new RangeError('it changed the number of inputs or outputs');
      // Kernels and writers rely on the rules of the IR, so what other code leaves behind is always verified.
      verifyNetwork(network);
      workspace.edited(result);
    }
    if (workspace.dialect.name !== dialect) throw new TypeError(`it must leave a network in the ${dialect} dialect`);
  }
}

function boundaryOf({ inputs, outputs }: Network): string {
  return `${inputs.length}/${outputs.length}`;
}
