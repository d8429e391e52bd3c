import { AnalysisLedger } from '../analysis/cache.js';
import type { Design, Interface } from '../ir/design.js';
import type { Dialect, Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import { InputError, messageOf, PassError, WrongResult } from '../support/errors.js';
import type { Measured, Pass, PassContext, Target } from './definition.js';
import { type Feedback, loopingPaths, withoutPaths } from './false-paths.js';
import { describeOutput, SimulationGuard } from './guard.js';
import {
  type Figures,
  type Instrumentation,
  type PassResult,
  type PassRun,
  watchesReplacements,
} from './instrumentation.js';
import { invoke, type PassCall, watchingReplacements } from './invoke.js';
import type { Reporter } from './kernel.js';
import { KernelRunner, type KernelSettings } from './kernel-runner.js';
import { Workspace } from './workspace.js';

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

/** What the manager does for a pass that works on something other than its network. */
export interface Outside {
  readonly statistics: Record<string, number>;
  /** See `PassContext.progress`. */
  progress(share: number): boolean;
  /** Gives a stage of the work a row of its own among the results of the passes. */
  report(stage: string, figures: Figures, design: () => Design): void;
  /** Throws unless the two are the same by the guard's simulation, and by the proof if the run asks for one. */
  expectSame(before: Design, after: Network): Promise<void>;
  /** For running kernels on networks of the pass's own. */
  readonly onOthers: (reporter: Reporter) => PassContext['kernelOn'];
  warn(message: string): void;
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
  /** Logic outside the network, through which no pass may close a loop. */
  readonly feedbacks: readonly Feedback[];
}

function countersOf({ statistics = {} }: Pass): Record<string, number> {
  return Object.fromEntries(Object.keys(statistics).map((name) => [name, 0]));
}

function failureOf({ number, text, pass }: PassRun, cause: unknown): PassError {
  return new PassError(`pass ${number}, '${text}', failed: ${messageOf(cause)}`, pass, { cause });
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
      feedbacks: [],
    };
  }

  /** Starts on what `lower` makes of a design that is not a network, and reports that as an inserted pass. */
  openLowered(design: Design, to: string, lower: () => [Design, readonly Feedback[]], within: readonly string[]): void {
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
    const [lowered, feedbacks] = lower();
    this.open(lowered);
    this.opened = { ...this.subject, feedbacks };
    this.report({ ...run, ...this.figures(), seconds: (performance.now() - start) / 1000, statistics: {} });
  }

  /** See `Workspace.checkpoint`. */
  checkpoint(): (() => void) | undefined {
    const { subject } = this;
    const [restoreWorkspace, restoreGuard] = [subject.workspace.checkpoint(), subject.guard.checkpoint()];
    if (restoreWorkspace === undefined) return undefined;
    return () => {
      restoreWorkspace();
      restoreGuard();
      [this.opened, this.measured] = [subject, undefined];
    };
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
    const statistics = countersOf(pass);
    const finished = pass.reshape === undefined ? undefined : await this.finish();
    for (const hooks of instrumentation) hooks.beforePass?.(run, () => this.design());

    this.measured = undefined;
    let result: PassResult;
    try {
      const isCompared = (verifyEach && prover !== undefined) || this.subject.feedbacks.length > 0;
      const before = isCompared && pass.reshape === undefined ? this.workspace.snapshot() : undefined;
      const start = performance.now();
      await (finished === undefined ? this.execute(call, run, statistics) : this.reshape(call, finished));
      if (before !== undefined) this.breakNewLoops(pass, before);
      const seconds = (performance.now() - start) / 1000;
      this.verifyForTarget();
      if (verifyEach) {
        verifyNetwork(this.workspace.network);
        this.subject.guard.check();
        await this.prove(before);
      }
      result = { ...run, ...this.figures(), seconds, statistics };
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof InputError && pass.needsLibrary === true) throw error;
      throw failureOf(run, error);
    }
    this.report(result);
  }

  /** Runs a pass on a finished design. `work` has to check its result, and gives the figures of it. */
  async runOutside(
    { pass, text }: PassCall,
    design: Design,
    work: (outside: Outside) => Promise<{ design: Design; figures: Figures }>,
  ): Promise<Design> {
    const { instrumentation, signal } = this.settings;
    const next = (...within: string[]): PassRun => ({
      number: this.results.length + 1,
      pass: pass.name,
      text,
      inserted: false,
      within,
    });
    const statistics = countersOf(pass);
    let start = performance.now();
    const report = (run: PassRun, figures: Figures, made: () => Design, counts = {}): void => {
      this.report({ ...run, ...figures, seconds: (performance.now() - start) / 1000, statistics: counts }, made);
      start = performance.now();
    };
    for (const hooks of instrumentation) hooks.beforePass?.(next(), () => design);
    try {
      const result = await work({
        statistics,
        progress: (share) => this.reporterFor(next(), statistics).progress(share),
        report: (stage, figures, made) => report(next(stage), figures, made),
        expectSame: (before, after) => {
          this.open(before);
          this.workspace.reset(after);
          return this.checkResult();
        },
        onOthers: (reporter) => this.kernels.onOthers(0, reporter),
        warn: (message) => void this.warnings.add(`${pass.name}: ${message}`),
      });
      report(next(), result.figures, () => result.design, statistics);
      return result.design;
    } catch (error) {
      signal?.throwIfAborted();
      throw error instanceof InputError ? error : failureOf(next(), error);
    }
  }

  /** The result, once it has passed the simulation against the input, and the prover. */
  async finish(): Promise<Design> {
    this.workspace.dropAnalyses();
    try {
      await this.checkResult();
    } catch (error) {
      this.settings.signal?.throwIfAborted();
      const message = `the result of the flow is wrong: ${messageOf(error)}; --verify-each names the pass`;
      throw new PassError(message, undefined, { cause: error });
    }
    return this.design();
  }

  /** The simulation and the proof go by the gates' functions, so these must be what the target takes the gates for. */
  private verifyForTarget(): void {
    const { target } = this.settings;
    if (target?.dialect === this.workspace.dialect) target.verify(this.workspace.network);
  }

  /** See false-paths.ts. Table gates such as LUTs and cells have no cofactors in their dialect, so there the pass is undone. */
  private breakNewLoops(pass: Pass, before: Network): void {
    const { workspace, feedbacks } = this.subject;
    if (feedbacks.length === 0) return;
    const after = workspace.snapshot();
    const paths = loopingPaths(before, after, feedbacks);
    if (paths.size === 0) return;
    if (after.hashed) {
      workspace.reset(withoutPaths(after, paths));
    } else if (after.dialect === before.dialect) {
      workspace.reset(before);
      this.warnings.add(`${pass.name}: undone, since it could close a loop through logic that is left alone`);
    }
  }

  private async checkResult(): Promise<void> {
    this.verifyForTarget();
    this.subject.guard.check();
    if (!(await this.prove(this.subject.input))) this.proved = false;
  }

  /** Throws if the network differs from `before`. Returns whether the proof is complete. */
  private async prove(before: Network | undefined): Promise<boolean> {
    const proof =
      before && (await this.settings.prover?.(before, this.workspace.network, this.subject.guard.externalDontCares));
    if (proof?.wrongOutput === undefined) return proof?.complete === true;
    throw new WrongResult(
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

  private report(result: PassResult, design = (): Design => this.design()): void {
    this.results.push(result);
    for (const hooks of this.settings.instrumentation) hooks.afterPass?.(result, design);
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

  /** The passes after it are checked against its result. */
  private async reshape({ pass, options }: PassCall, design: Design): Promise<void> {
    const { settings, subject } = this;
    const warn = (message: string): void => void this.warnings.add(`${pass.name}: ${message}`);
    this.open((await pass.reshape?.(design, options, settings, warn)) ?? design, subject.seed);
    this.inTime();
  }

  private execute(call: PassCall, run: PassRun, statistics: Record<string, number>): Promise<void> {
    const { workspace, boundary, namedNets, seed, guard } = this.subject;
    const { dialects, target, instrumentation } = this.settings;
    const work = (): Promise<void> =>
      invoke(call, {
        workspace,
        kernels: this.kernels,
        reporter: this.reporterFor(run, statistics),
        seed,
        statistics,
        warn: (message) => void this.warnings.add(`${call.pass.name}: ${message}`),
        surroundings: {
          boundary,
          namedNets,
          dialects,
          target,
          recurring: call.recurring,
          depth: () => workspace.depth(),
          useDontCares: () => guard.useDontCares(),
        },
      });
    if (!watchesReplacements(instrumentation)) return work();
    const hear = (number: number): void => {
      for (const hooks of instrumentation) hooks.afterReplacement?.(run, number, () => this.design());
    };
    return watchingReplacements(workspace.editable().analyses().editor, hear, work);
  }
}
