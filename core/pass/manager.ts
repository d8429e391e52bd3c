import { AnalysisLedger } from '../analysis/cache.js';
import { LevelMode } from '../analysis/levels.js';
import { type Delays, delaysOf, type LutLibrary, withBlackBoxes } from '../ir/delays.js';
import { type Design, type Interface, plainInterface } from '../ir/design.js';
import type { Dialect, Network } from '../ir/network.js';
import { withOpenBoxes } from '../ir/through-boxes.js';
import { verifyNetwork } from '../ir/verify.js';
import { isOutOfMemory, messageOf, PassError, WrongResult } from '../support/errors.js';
import { boxLevelsKernel, levelDelayOf, noMarginsKernel } from './box-levels.js';
import type { ForkSettings, Measured, Pass, PassContext, Target } from './definition.js';
import { type DesignStep, expectDesign, haveSameSources, movedFeedbacks, type RunLimits } from './design-step.js';
import { boxLoopKernel, type Feedback, feedbacksThrough, loopingPaths, withoutPaths } from './false-paths.js';
import { OpenFork } from './fork.js';
import { describeOutput, SimulationGuard } from './guard.js';
import { type Figures, type Instrumentation, type PassResult, watchesReplacements } from './instrumentation.js';
import { invoke } from './invoke.js';
import { type Activity, Journal, type Observed, type StepCall } from './journal.js';
import { type Reporter, SILENT } from './kernel.js';
import { KernelRunner, type KernelSettings } from './kernel-runner.js';
import type { StepDefinition } from './step.js';
import { Workspace } from './workspace.js';

export interface Proof {
  /** An output of the network that was seen to differ. */
  readonly wrongOutput: number | undefined;
  /** Whether every output was decided. */
  readonly complete: boolean;
}

export interface ManagerSettings extends KernelSettings, RunLimits {
  readonly dialects: readonly Dialect[];
  readonly target?: Target;
  readonly luts?: LutLibrary;
  readonly verifyEach: boolean;
  /** If given, each result is proved equivalent to its input. */
  readonly prover?: (before: Network, after: Network, dontCares: Network | undefined) => Promise<Proof>;
  /** Throws a `WrongResult` if two designs differ from reset. Returns whether it has proved that they do not. */
  readonly compareFromReset?: (before: Design, after: Design, warn: (message: string) => void) => Promise<boolean>;
  readonly instrumentation: readonly Instrumentation[];
}

/** For each list that a step holds: what runs the list on the design that a manager has open. */
export type HeldSteps = readonly ((manager: PassManager) => Promise<void>)[];

export interface ManagedCall<Definition extends StepDefinition> extends StepCall<Definition> {
  readonly held?: HeldSteps;
  /** See `Surroundings.recurring`. */
  readonly recurring?: number;
}

/** The design at hand. */
interface OpenDesign {
  readonly boundary: Interface;
  readonly namedNets: Design['namedNets'];
  /** The seed that the passes get. */
  readonly seed: number;
  readonly workspace: Workspace;
  readonly guard: SimulationGuard;
  /** Kept only for a prover. */
  readonly input: Network | undefined;
  /** Logic outside the network, through which no pass may close a loop. */
  readonly feedbacks: readonly Feedback[];
  /** Whether its boxes are such logic. Their feedbacks are listed only when there is a loop. */
  readonly hasTimedBoxes: boolean;
  readonly delays: Delays | undefined;
}

/** Runs passes one at a time on a copy of a design, with their analyses, level maintenance and instrumentation. */
export class PassManager {
  readonly journal: Journal;
  readonly warnings = new Set<string>();
  readonly ledger = new AnalysisLedger();
  /** Whether the time limit has cut anything short. */
  timedOut = false;
  /** Whether the prover has finished its proof of every result. */
  proved = true;
  /** The target's last measurement, and the network that it measured. */
  private measured: { network: Network; value: Measured } | undefined = undefined;
  private opened: OpenDesign | undefined = undefined;
  /** Set while a pass runs whose replacements are watched. */
  private onReplaced: (() => void) | undefined = undefined;
  private readonly observed: Observed = { design: () => this.design(), figures: () => this.figures() };
  readonly kernels: KernelRunner;
  readonly settings: ManagerSettings;

  /** A manager that is made from the settings of another gives that one its engine's warnings. It may share its threads. */
  constructor(given: ManagerSettings, parent?: PassManager) {
    const settings = { warn: (message: string): void => void this.warnings.add(message), ...given };
    this.settings = settings;
    this.journal = new Journal(settings.instrumentation, settings.signal);
    this.kernels = new KernelRunner(settings, this.ledger, parent?.kernels);
  }

  /** Ends the threads, if any were started. */
  close(): void {
    this.opened?.workspace.releaseParts();
    this.kernels.close();
  }

  get workspace(): Workspace {
    return this.current.workspace;
  }

  /** Whether passes must mind logic outside the network. */
  get hasFeedbacks(): boolean {
    return this.current.feedbacks.length > 0 || this.current.hasTimedBoxes;
  }

  private get current(): OpenDesign {
    return this.opened as OpenDesign;
  }

  /** Opens a design for the steps that follow. The previous design must be finished. */
  open({ interface: boundary, network, namedNets }: Design, passSeed = this.settings.seed): void {
    const { seed, prover, instrumentation } = this.settings;
    const onReplaced = watchesReplacements(instrumentation) ? (): void => this.onReplaced?.() : undefined;
    this.opened?.workspace.releaseParts();
    const workspace = new Workspace(network, this.kernels.engine, seed, this.ledger, onReplaced);
    this.opened = {
      boundary,
      namedNets,
      seed: passSeed,
      workspace,
      guard: new SimulationGuard(workspace, boundary, seed),
      input: prover && network,
      feedbacks: [],
      delays: delaysOf(boundary),
      hasTimedBoxes: boundary.times !== undefined && boundary.boxes.length > 0,
    };
  }

  /** Starts on what `lower` makes of a design that is not a network, and records that as `call`. */
  async openLowered(
    call: StepCall,
    within: readonly string[],
    design: Design,
    lower: () => [Design, readonly Feedback[]],
  ): Promise<void> {
    let isOpen = false;
    const observed = { ...this.observed, design: (): Design => (isOpen ? this.design() : design) };
    await this.journal.record(call, within, observed, () => {
      const [lowered, feedbacks] = lower();
      this.open(lowered);
      this.opened = { ...this.current, feedbacks };
      isOpen = true;
    });
  }

  /** Returns a function that goes back to the present design. Its analyses start afresh then. */
  save(): () => void {
    const { current } = this;
    const network = current.workspace.snapshot();
    const { wasLarge } = current.workspace;
    return () => {
      if (this.current.workspace !== current.workspace) this.workspace.releaseParts();
      this.opened = current;
      current.workspace.wasLarge = wasLarge;
      current.workspace.reset(network);
    };
  }

  /** Like `save`, but with the analyses. See `Workspace.checkpoint`. */
  checkpoint(): (() => void) | undefined {
    const { current } = this;
    const [restoreWorkspace, restoreGuard] = [current.workspace.checkpoint(), current.guard.checkpoint()];
    if (restoreWorkspace === undefined) return undefined;
    return () => {
      restoreWorkspace();
      restoreGuard();
      [this.opened, this.measured] = [current, undefined];
    };
  }

  figures(): Figures {
    const { workspace } = this;
    const figures = { dialect: workspace.dialect.name, size: workspace.size, depth: workspace.depth() };
    const measured = this.measure();
    return measured === undefined ? figures : { ...figures, area: measured.area, delay: measured.delay };
  }

  /** The area and the delay of the design at hand, if it is mapped to the target's library. */
  measure(): Measured | undefined {
    const { target } = this.settings;
    if (target?.dialect !== this.workspace.dialect) return undefined;
    const design = this.design();
    if (this.measured?.network !== design.network) {
      const value = target.measure(design, this.inspecting());
      this.measured = { network: design.network, value };
    }
    return this.measured.value;
  }

  /** False once the time limit has passed. Throws if the run was aborted. */
  inTime(): boolean {
    const { signal, deadline, finish } = this.settings;
    signal?.throwIfAborted();
    this.timedOut ||= finish?.aborted === true || (deadline !== undefined && performance.now() > deadline);
    return !this.timedOut;
  }

  /** Runs a pass on the network. */
  run(call: ManagedCall<Pass>, within: readonly string[]): Promise<void> {
    return this.journal.record(call, within, this.observed, (activity) =>
      this.checked(call, activity, () => this.withBoxLevels(call.pass, () => this.invoke(call, activity))),
    );
  }

  /** Goes on from what passes have made of the network on another thread. */
  adopt(network: Network, results: readonly PassResult[]): void {
    this.workspace.reset(network);
    this.journal.adopt(results, this.observed);
  }

  /** Runs a design step. If it changes the registers, the steps after it are checked against its result. */
  async transform(call: ManagedCall<DesignStep>, within: readonly string[]): Promise<void> {
    const { pass } = call;
    if (pass.appliesTo?.(this.current.boundary) === false) return;
    const design = await this.finish();
    const given = this.current;
    const transformed = async (activity: Activity): Promise<Design> => {
      this.measured = undefined;
      const result = await this.withForks(call, async (forkWith) =>
        pass.transform(
          {
            design,
            seed: this.current.seed,
            statistics: activity.statistics,
            branches: call.held?.length ?? 0,
            fork: () => forkWith({}),
            progress: (share) => this.reporterFor(activity).progress(share),
            warn: this.warnerFor(call),
            limits: this.settings,
            target: this.settings.target,
            kernelOn: this.onOthers(SILENT),
            expectSame: (network, after) =>
              this.expectSame({ interface: plainInterface(network, design.interface.name), network }, after),
          },
          call.options,
        ),
      );
      expectDesign(result, design, pass.changesRegisters === true);
      return result;
    };
    await this.journal.record(call, within, this.observed, async (activity) => {
      if (pass.changesRegisters !== true) {
        await this.checked(call, activity, async () => {
          const result = await transformed(activity);
          this.opened = { ...this.current, boundary: result.interface };
          this.workspace.reset(result.network);
        });
        return;
      }
      const result = await transformed(activity);
      this.open(result, given.seed);
      this.opened = {
        ...this.current,
        feedbacks: movedFeedbacks(given.feedbacks, design, result),
        ...(haveSameSources(design.interface, result.interface) && { namedNets: given.namedNets }),
      };
      activity.stopClock();
      this.inTime();
      this.verifyForTarget();
      if (pass.provesResult !== true) await this.expectSameFromReset(design, result, call);
    });
  }

  /** Throws if the result of a step differs from its input in a run from reset. */
  async expectSameFromReset(before: Design, after: Design, call: StepCall): Promise<void> {
    if ((await this.settings.compareFromReset?.(before, after, this.warnerFor(call))) !== true) this.proved = false;
  }

  /** Throws unless the two are the same by the guard's simulation, and by the proof if the run asks for one. */
  expectSame(before: Design, after: Network): Promise<void> {
    this.open(before);
    this.workspace.reset(after);
    return this.checkResult();
  }

  /** For running kernels on networks other than the one at hand. */
  onOthers(reporter: Reporter): PassContext['kernelOn'] {
    return this.kernels.onOthers(0, reporter);
  }

  /** For running kernels that only read, on any network. */
  inspecting(): PassContext['kernelOn'] {
    return this.kernels.inspecting(this.workspace);
  }

  readonly kernelOnEach: PassContext['kernelOnEach'] = (batch) =>
    this.kernels.onEach({ inTime: () => this.inTime(), ...batch });

  reporterFor(activity: Activity): Reporter {
    const { statistics } = activity;
    return {
      progress: (share) => {
        activity.progress(share);
        return this.inTime();
      },
      count(name, amount): void {
        statistics[name] = (statistics[name] ?? 0) + amount;
      },
    };
  }

  warnerFor({ pass }: StepCall): (message: string) => void {
    return (message) => void this.warnings.add(`${pass.name}: ${message}`);
  }

  /** The result, once it has passed the simulation against the input, and the prover. */
  async finish(): Promise<Design> {
    this.workspace.dropAnalyses();
    await this.expectRight();
    return this.design();
  }

  /** Like `finish`, but steps can go on as if nothing had happened, and leave the returned design alone. */
  async snapshot(): Promise<Design> {
    await this.expectRight();
    return { ...this.design(), network: this.workspace.snapshot() };
  }

  private async expectRight(): Promise<void> {
    try {
      await this.checkResult();
    } catch (error) {
      this.settings.signal?.throwIfAborted();
      if (isOutOfMemory(error)) throw error;
      const message = `the result of the flow is wrong: ${messageOf(error)}; --verify-each names the pass`;
      throw new PassError(message, undefined, { cause: error });
    }
  }

  /** Does work that must keep the function of the network, and verifies as much of that as the run asks for. */
  private async checked(call: StepCall, activity: Activity, work: () => Promise<void>): Promise<void> {
    const { verifyEach, prover } = this.settings;
    this.measured = undefined;
    const isCompared = (verifyEach && prover !== undefined) || this.hasFeedbacks;
    const before = isCompared ? this.workspace.snapshot() : undefined;
    await work();
    if (before !== undefined) this.breakNewLoops(call, before);
    activity.stopClock();
    this.verifyForTarget();
    if (!verifyEach) return;
    verifyNetwork(this.workspace.network);
    this.current.guard.check();
    await this.prove(before);
  }

  /** While a pass restructures a design with times, levels count from the arrival times to the required times. */
  private async withBoxLevels(pass: Pass, work: () => Promise<void>): Promise<void> {
    const { workspace, delays } = this.current;
    const restructures = workspace.dialect.arity > 0 && pass.produces === undefined;
    // A flow for cells has margins of its own.
    if (delays === undefined || !restructures || this.settings.target !== undefined) {
      await work();
      return;
    }
    const levelDelay = levelDelayOf(this.settings.luts);
    workspace.runKernel(boxLevelsKernel, [delays, levelDelay], LevelMode.Bounded, SILENT);
    await work();
    workspace.runKernel(noMarginsKernel, [], LevelMode.Bounded, SILENT);
  }

  /** The simulation and the proof go by the gates' functions, so these must be what the target takes the gates for. */
  private verifyForTarget(): void {
    const { target } = this.settings;
    if (target?.dialect === this.workspace.dialect) target.verify(this.workspace.network);
  }

  /** See false-paths.ts. Table gates such as LUTs and cells have no cofactors in their dialect, so there the pass is undone. */
  private breakNewLoops(call: StepCall, before: Network): void {
    const { workspace, hasTimedBoxes } = this.current;
    const feedbacks = hasTimedBoxes ? this.loopingBoxes() : this.current.feedbacks;
    if (feedbacks.length === 0) return;
    const after = workspace.snapshot();
    const paths = loopingPaths(before, after, feedbacks);
    if (paths.size === 0) return;
    if (after.hashed) {
      workspace.reset(withoutPaths(after, paths));
    } else if (after.dialect === before.dialect) {
      workspace.reset(before);
      this.warnerFor(call)('undone, since it could close a loop through logic that is left alone');
    }
  }

  /** The feedbacks of all boxes if there is a loop through any, and else none. */
  private loopingBoxes(): Feedback[] {
    const [delays, found] = [this.current.delays as Delays, new Int32Array(1)];
    this.workspace.runKernel(boxLoopKernel, [delays, found], LevelMode.Bounded, SILENT);
    return found[0] === 0 ? [] : feedbacksThrough(delays);
  }

  private async checkResult(): Promise<void> {
    this.verifyForTarget();
    // What a plugin's kernels leave is verified here, once for all of them. Only an engine knows that a run has none.
    const { engine } = this.settings;
    if (engine === undefined || engine.plugins !== undefined) this.workspace.verify();
    this.current.guard.check();
    if (!(await this.prove(this.current.input))) this.proved = false;
  }

  /** Throws if the network differs from `before`. Returns whether the proof is complete. */
  private async prove(before: Network | undefined): Promise<boolean> {
    const { externalDontCares, openBoxes } = this.current.guard;
    const opened = (network: Network): Network =>
      openBoxes === undefined ? network : withOpenBoxes(network, openBoxes);
    const proof =
      before && (await this.settings.prover?.(opened(before), opened(this.workspace.network), externalDontCares));
    if (proof?.wrongOutput === undefined) return proof?.complete === true;
    throw new WrongResult(
      `${describeOutput(this.current.boundary, proof.wrongOutput)} differs from the input's under a pattern that the proof found`,
    );
  }

  /** The design at hand, for reading. */
  design(): Design {
    const { network } = this.workspace;
    const { target } = this.settings;
    return {
      interface: this.current.boundary,
      network,
      ...(target?.dialect === network.dialect && { library: target.library }),
    };
  }

  /** Gives `work` the means to run the steps that `call` holds, each fork under a manager of its own. */
  private async withForks<T>(
    { held = [] }: ManagedCall<StepDefinition>,
    work: (forkWith: (settings: ForkSettings) => OpenFork) => Promise<T>,
  ): Promise<T> {
    const forks: PassManager[] = [];
    const forkWith = (own: ForkSettings): OpenFork => {
      const { workspace, boundary, namedNets, seed, delays } = this.current;
      const fork = new PassManager({ ...this.settings, ...own, instrumentation: [], prover: undefined }, this);
      forks.push(fork);
      // Without external don't-cares, every snapshot has exactly the function of the network.
      const exact = { ...boundary, dontCares: undefined };
      const network = workspace.snapshot();
      fork.open({ interface: exact, network, namedNets }, own.seed ?? seed);
      // The step's own result is checked for loops.
      fork.opened = { ...fork.current, hasTimedBoxes: false, delays: delays && withBlackBoxes(delays) };
      fork.workspace.wasLarge = workspace.wasLarge;
      return new OpenFork(
        fork,
        network,
        held.map((run) => () => run(fork)),
      );
    };
    try {
      return await work(forkWith);
    } finally {
      for (const fork of forks) {
        for (const warning of fork.warnings) this.warnings.add(warning);
        this.timedOut ||= fork.timedOut;
        fork.close();
      }
    }
  }

  private async invoke(call: ManagedCall<Pass>, activity: Activity): Promise<void> {
    const { workspace, boundary, namedNets, seed, guard, delays } = this.current;
    const { dialects, target, luts, instrumentation } = this.settings;
    let replacements = 0;
    this.onReplaced = (): void => {
      replacements++;
      for (const hooks of instrumentation) hooks.afterReplacement?.(activity.run, replacements, this.observed.design);
    };
    await this.withForks(call, (forkWith) =>
      invoke(call, {
        workspace,
        kernels: this.kernels,
        reporter: this.reporterFor(activity),
        seed,
        statistics: activity.statistics,
        branches: call.held?.length ?? 0,
        forkWith,
        warn: this.warnerFor(call),
        namedNets: () => namedNets?.(),
        kernelOnEach: this.kernelOnEach,
        surroundings: {
          boundary,
          dialect: workspace.dialect,
          dialects,
          target,
          luts,
          delays,
          ports: [workspace.ports[0], workspace.ports[1]],
          recurring: call.recurring,
          useDontCares: () => guard.useDontCares(),
          useBoxLogic: () => guard.useBoxLogic(delays),
        },
      }),
    );
  }
}
