import type { AnalysisLedger } from '../analysis/cache.js';
import { listeningPlugin } from '../analysis/define.js';
import type { LevelMode } from '../analysis/levels.js';
import { outputDigests } from '../analysis/simulator.js';
import { type Engine, OUTGROWN } from '../engine/engine.js';
import { type Link, outgrow } from '../engine/link.js';
import { cloneNetwork } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import { deepCopy } from '../support/deep-copy.js';
import { OutOfMemoryError } from '../support/errors.js';
import { type KernelCall, runAsJavaScript } from './kernel-call.js';
import { type Kernel, type KernelArguments, type Reporter, SILENT } from './kernel.js';
import { ObservedEditor } from './observed-editor.js';
import { type Parts, splitOutside } from './parts/partition.js';
import { type PartPlan, ResidentParts } from './parts/resident-parts.js';
import { Replay } from './replay.js';
import { NetworkState, stateOf } from './state.js';

/**
 * The network that a run is working on. Kernels work on it inside the engine, and all other code outside. It is
 * copied across when the other side needs it, and each side keeps its own analyses until the other one edits.
 * Whatever outgrows the engine goes on outside.
 *
 * A large network can also be in resident parts. Reading it leaves them as they are, so that watching a run does not
 * change its result. Editing the whole unites them.
 */
export class Workspace {
  /** The copy outside the engine; undefined while it is out of date. */
  private outside: NetworkState | undefined;
  /** Whether the engine's copy is up to date. */
  private inside = false;
  /** While `inside`: how the engine's copy came about. */
  private replay = new Replay(undefined);
  /** Whether the engine has run out of memory for this network. */
  private hasOutgrown = false;
  /** A network that belongs to the caller, and is copied before anything may edit it. */
  private borrowed: Network | undefined;
  /** The steps that are known to leave the network as it is now. */
  readonly idle = new Set<string>();
  /** While there are parts, both copies are still the network that was cut. */
  parts: ResidentParts | undefined = undefined;
  /** Whether the network has been large enough for parts. */
  wasLarge = false;

  constructor(
    network: Network,
    private readonly engine: Engine | undefined,
    private readonly seed: number,
    private readonly ledger: AnalysisLedger,
    /** Called after each replacement that is made outside the engine. */
    private readonly onReplaced?: () => void,
  ) {
    this.reset(network);
  }

  /** Goes on from `network`, which stays as it is. */
  reset(network: Network): void {
    this.parts?.beforeEnd?.();
    this.releaseParts();
    this.outside = new NetworkState(network, this.seed, this.ledger);
    this.borrowed = network;
    this.leave();
    this.idle.clear();
  }

  /** Goes on as if the network had just been given. */
  restart(): void {
    this.unite();
    this.reset(this.network);
  }

  /** For reading only. */
  get network(): Network {
    return this.editedParts?.network() ?? this.state().network;
  }

  get dialect(): Dialect {
    return this.outside?.network.dialect ?? (this.engine as Engine).dialect();
  }

  /** Of resident parts it is the sum, which is a little more than their union may have. */
  get size(): number {
    return this.editedParts?.size ?? this.outside?.network.gateCount ?? (this.engine as Engine).gateCount();
  }

  get ports(): [inputs: number, outputs: number] {
    const network = this.outside?.network;
    return network === undefined ? (this.engine as Engine).ports() : [network.inputs.length, network.outputs.length];
  }

  depth(): number {
    if (this.editedParts !== undefined) return this.editedParts.depth();
    if (this.inside) this.replay.note((state) => state.depth());
    return this.inEngine((engine) => engine.depth()) ?? this.state().depth();
  }

  digests(seed: number, blocks: number): Int32Array {
    if (this.parts !== undefined) return outputDigests(this.network, seed, blocks);
    this.enter();
    return this.inEngine((engine) => engine.digests(seed, blocks)) ?? outputDigests(this.network, seed, blocks);
  }

  /** See `verifyNetwork`. */
  verify(): void {
    if (this.parts !== undefined || this.inEngine((engine) => engine.isSound()) !== true) verifyNetwork(this.network);
  }

  /** Frees the memory of the analyses, for the work that is left after the last pass. */
  dropAnalyses(): void {
    this.unite();
    if (this.inside) {
      this.engine?.dropAnalyses();
      this.replay.note((state) => (state.cache = undefined));
    }
    if (this.outside !== undefined) this.outside.cache = undefined;
  }

  /** The network as it is now. Later edits leave it alone. */
  snapshot(): Network {
    if (this.editedParts !== undefined) return this.editedParts.network();
    const saved = this.outside === undefined ? this.inEngine((engine) => engine.save()) : undefined;
    return saved ?? (this.network === this.borrowed ? this.borrowed : cloneNetwork(this.network));
  }

  /**
   * Returns a function that restores the present state, as often as it is called. A snapshot would lose the order in which the analyses
   * list gates and fanouts, and so later passes might choose otherwise among equals. It is undefined while a plugin's
   * analysis listens, or parts are outside this thread's engine, since neither can be copied.
   */
  checkpoint(): (() => void) | undefined {
    const { inside, borrowed, hasOutgrown, wasLarge, ledger } = this;
    const parts = this.parts?.clone();
    if (parts !== undefined && !(inside && parts.isInOneEngine)) return undefined;
    const cache = this.outside?.cache;
    if (cache !== undefined && listeningPlugin(cache) !== undefined) return undefined;
    cache?.dropDeaf();
    const kept = [this.dialect, ledger, ...ledger.rows, ...(cache?.entries ?? []).map(({ analysis }) => analysis)];
    const copy = (state?: NetworkState): NetworkState | undefined =>
      state && deepCopy(state, borrowed === undefined ? kept : [...kept, borrowed]);
    const [outside, idle, restoreEngine] = [copy(this.outside), [...this.idle], inside && this.engine?.checkpoint()];
    const replay = this.replay.copy();
    return () => {
      this.releaseParts();
      if (restoreEngine) restoreEngine();
      [this.replay, this.hasOutgrown, this.wasLarge, this.parts] = [
        replay.copy(),
        hasOutgrown,
        wasLarge,
        parts?.clone(),
      ];
      [this.outside, this.inside, this.borrowed] = [copy(outside), inside, borrowed];
      this.idle.clear();
      for (const step of idle) this.idle.add(step);
    };
  }

  /** The state for code outside the engine that may edit. That code must call `edited` when it is done. */
  editable(): NetworkState {
    this.unite();
    if (this.state().network === this.borrowed)
      this.outside = new NetworkState(cloneNetwork(this.borrowed), this.seed, this.ledger);
    if (this.state().cache === undefined) this.observe(this.state().network);
    return this.state();
  }

  /** Whether a state from `editable` is still that of the network. */
  holds(state: NetworkState): boolean {
    return this.outside === state && this.parts === undefined;
  }

  /** Ends a pass that ran outside the engine, and built `result` or else edited in place. */
  edited(result: Network | undefined): void {
    // Removing the dangling gates of a new network takes an editor, which the passes after this one inherit.
    if (this.onReplaced !== undefined && result !== this.state().network && result?.hasDangling() === true)
      this.observe(result);
    this.outside = this.state().after(result);
    this.leave();
    this.idle.clear();
  }

  runKernel<Arguments extends KernelArguments>(
    kernel: Kernel<Arguments>,
    args: Arguments,
    mode: LevelMode,
    reporter: Reporter,
    link?: Link,
  ): void {
    this.unite();
    const call = this.callOf(kernel, args, mode);
    // A plugin's analysis that listens was promised every edit, and could not hear those made inside the engine.
    const listener = this.outside?.cache && listeningPlugin(this.outside.cache);
    if (listener !== undefined)
      this.engine?.warn(
        `the analysis '${listener}' listens to edits, so kernels run as JavaScript, which is several times slower; it can end that with stopListening()`,
      );
    else if (this.runInside(call, reporter, link)) return;
    if (link !== undefined) outgrow(link);
    this.edited(runAsJavaScript(call, this.editable(), reporter));
  }

  callOf(kernel: Kernel, args: KernelArguments, mode: LevelMode): KernelCall {
    return { dialect: this.dialect, kernel: kernel as Kernel<KernelArguments>, args, mode, seed: this.seed };
  }

  /**
   * Runs a kernel that only reads, in the engine, if `network` is there and no analyses would be disturbed. Returns whether
   * it did. That spares a copy, and the fresh memory of another engine.
   */
  inspect(network: Network, kernel: Kernel, args: KernelArguments): boolean {
    const inspect = (engine: Engine): boolean => {
      const call = engine.compiled(this.callOf(kernel, args, 0));
      if (call === undefined || engine.hasAnalyses() || !engine.hasRoom()) return false;
      engine.run(call, SILENT);
      engine.dropAnalyses();
      return true;
    };
    return this.parts === undefined && this.outside?.network === network && this.inEngine(inspect) === true;
  }

  /** Makes the network resident parts. There must be none yet. */
  cut(plan: PartPlan): ResidentParts {
    let mayEnter = true;
    const split = (): Parts => {
      const engine = mayEnter ? this.enter() : undefined;
      if (this.outside !== undefined) this.outside = new NetworkState(this.outside.network, this.seed, this.ledger);
      if (engine === undefined) return splitOutside(this.state(), plan.partGates, (state) => (this.outside = state));
      this.outside = this.borrowed = undefined;
      this.replay = new Replay(undefined);
      return engine.split(plan.partGates);
    };
    const moveOut = (): void => {
      mayEnter = false;
      if (this.engine !== undefined) this.outgrow(this.engine);
    };
    return (this.parts = new ResidentParts(plan, { ledger: this.ledger, split, outgrow: moveOut }));
  }

  /** Goes on from the union of the resident parts, if there are any. A kernel may have changed their `dialect`. */
  unite(dialect?: Dialect): void {
    const { parts } = this;
    if (parts === undefined) return;
    // Reading the network before the first edit may have left a copy outside.
    if (parts.isEdited && this.inside) this.outside = undefined;
    parts.end(dialect);
    this.parts = undefined;
    if (parts.isEdited) this.idle.clear();
  }

  /** For a workspace that is given up. */
  releaseParts(): void {
    this.parts?.release();
    this.parts = undefined;
  }

  private get editedParts(): ResidentParts | undefined {
    return this.parts?.isEdited === true ? this.parts : undefined;
  }

  /** Returns whether the engine could run the call. */
  private runInside(call: KernelCall, reporter: Reporter, link: Link | undefined): boolean {
    const compiled = this.engine?.compiled(call);
    if (compiled === undefined || this.enter() === undefined) return false;
    const run = (engine: Engine): boolean => {
      if (!engine.hasRoom()) {
        engine.warn(OUTGROWN);
        return false;
      }
      if (this.replay.isLong && !engine.hasAnalyses()) this.replay = new Replay(undefined);
      this.replay.start ??= this.outside?.network ?? engine.save();
      this.outside = this.borrowed = undefined;
      this.idle.clear();
      this.replay.record(call, reporter, (recording) => engine.run(compiled, recording, link));
      return true;
    };
    return this.inEngine(run) === true;
  }

  /** If replacements are watched, goes on from `network` with an editor that reports them. */
  private observe(network: Network): void {
    if (this.onReplaced !== undefined)
      this.outside = stateOf(new ObservedEditor(network, this.onReplaced), this.seed, this.ledger);
  }

  private state(): NetworkState {
    const saved = this.outside === undefined ? this.inEngine((engine) => engine.save()) : undefined;
    if (saved !== undefined) this.outside = new NetworkState(saved, this.seed, this.ledger);
    return this.outside as NetworkState;
  }

  /** The engine with the network in it, if it can hold that. */
  private enter(): Engine | undefined {
    // Going back in would lose the analyses, and with them the result that the engine would have given.
    const staysOutside = this.hasOutgrown && this.outside?.cache !== undefined;
    if (!this.inside && !staysOutside && this.engine?.canHold(this.network) === true) {
      this.inside = true;
      this.inEngine((engine) => engine.load(this.network));
    }
    return this.inside ? this.engine : undefined;
  }

  private leave(): void {
    this.inside = false;
    this.replay = new Replay(undefined);
  }

  /** Undefined if the network is not in the engine, or outgrows it now. Either way it is then outside. */
  private inEngine<T>(work: (engine: Engine) => T): T | undefined {
    if (!this.inside) return undefined;
    try {
      return work(this.engine as Engine);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
      this.outgrow(this.engine as Engine);
      return undefined;
    }
  }

  /** Goes on outside, from the network as it was before the engine ran out of memory. */
  private outgrow(engine: Engine): void {
    const { replay } = this;
    if (this.outside === undefined && replay.start === undefined) {
      engine.endSplit(false);
      engine.dropAnalyses();
      replay.start = engine.save();
    }
    engine.discard();
    this.leave();
    this.hasOutgrown = true;
    this.outside ??= replay.play(this.seed, this.ledger);
  }
}
