import type { AnalysisLedger } from '../analysis/cache.js';
import { hasPluginListener } from '../analysis/define.js';
import type { LevelMode } from '../analysis/levels.js';
import { outputDigests } from '../analysis/simulator.js';
import type { Engine } from '../engine/engine.js';
import type { Link } from '../engine/link.js';
import { cloneNetwork } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import { deepCopy } from '../support/deep-copy.js';
import { type Kernel, type KernelArguments, KernelContext, type Reporter, SILENT } from './kernel.js';
import { ObservedEditor } from './observed-editor.js';
import { Partition, type Parts } from './parts/partition.js';
import { NetworkState, stateOf } from './state.js';

/**
 * The network that a run is working on. Kernels work on it inside the engine, and all other code outside. It is
 * copied across when the other side needs it, and each side keeps its own analyses until the other one edits.
 */
export class Workspace {
  /** The copy outside the engine; undefined while it is out of date. */
  private outside: NetworkState | undefined;
  /** Whether the engine's copy is up to date. */
  private inside = false;
  /** A network that belongs to the caller, and is copied before anything may edit it. */
  private borrowed: Network | undefined;
  /** The steps that are known to leave the network as it is now. */
  readonly idle = new Set<string>();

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
    this.outside = new NetworkState(network, this.seed, this.ledger);
    this.borrowed = network;
    this.inside = false;
    this.idle.clear();
  }

  /** For reading only. */
  get network(): Network {
    return this.state().network;
  }

  get dialect(): Dialect {
    return this.outside?.network.dialect ?? (this.engine as Engine).dialect();
  }

  get size(): number {
    return this.outside?.network.gateCount ?? (this.engine as Engine).gateCount();
  }

  depth(): number {
    return this.inside ? (this.engine as Engine).depth() : this.state().depth();
  }

  digests(seed: number, blocks: number): Int32Array {
    return this.entered()?.digests(seed, blocks) ?? outputDigests(this.network, seed, blocks);
  }

  /** Frees the memory of the analyses, for the work that is left after the last pass. */
  dropAnalyses(): void {
    if (this.inside) this.engine?.dropAnalyses();
    if (this.outside !== undefined) this.outside.cache = undefined;
  }

  /** The network as it is now. Later edits leave it alone. */
  snapshot(): Network {
    if (this.outside === undefined) return (this.engine as Engine).save();
    return this.outside.network === this.borrowed ? this.borrowed : cloneNetwork(this.outside.network);
  }

  /**
   * Returns a function that restores the present state, as often as it is called. A snapshot would lose the order in which the analyses
   * list gates and fanouts, and so later passes might choose otherwise among equals. It is undefined while a plugin's
   * analysis listens, which cannot be copied.
   */
  checkpoint(): (() => void) | undefined {
    const { inside, borrowed, ledger } = this;
    const cache = this.outside?.cache;
    if (cache !== undefined && hasPluginListener(cache)) return undefined;
    cache?.dropDeaf();
    const kept = [this.dialect, ledger, ...ledger.rows, ...(cache?.entries ?? []).map(({ analysis }) => analysis)];
    const copy = (state?: NetworkState): NetworkState | undefined =>
      state && deepCopy(state, borrowed === undefined ? kept : [...kept, borrowed]);
    const [outside, idle, restoreEngine] = [copy(this.outside), [...this.idle], inside && this.engine?.checkpoint()];
    return () => {
      if (restoreEngine) restoreEngine();
      [this.outside, this.inside, this.borrowed] = [copy(outside), inside, borrowed];
      this.idle.clear();
      for (const step of idle) this.idle.add(step);
    };
  }

  /** The state for code outside the engine that may edit. That code must call `edited` when it is done. */
  editable(): NetworkState {
    if (this.state().network === this.borrowed)
      this.outside = new NetworkState(cloneNetwork(this.borrowed), this.seed, this.ledger);
    if (this.state().cache === undefined) this.observe(this.state().network);
    return this.state();
  }

  /** Ends a pass that ran outside the engine, and built `result` or else edited in place. */
  edited(result: Network | undefined): void {
    // Removing the dangling gates of a new network takes an editor, which the passes after this one inherit.
    if (this.onReplaced !== undefined && result !== this.state().network && result?.hasDangling() === true)
      this.observe(result);
    this.outside = this.state().after(result);
    this.inside = false;
    this.idle.clear();
  }

  runKernel<Arguments extends KernelArguments>(
    kernel: Kernel<Arguments>,
    args: Arguments,
    mode: LevelMode,
    reporter: Reporter,
    link?: Link,
  ): void {
    // A plugin's analysis that listens was promised every edit, and could not hear those made inside the engine.
    const heard = this.outside?.cache !== undefined && hasPluginListener(this.outside.cache);
    const engine = heard || this.engine?.knows(kernel) !== true ? undefined : this.entered();
    if (engine?.hasRoom() !== true) {
      const context = new KernelContext(this.editable(), mode, reporter);
      kernel(context, ...args);
      this.edited(context.result);
    } else {
      this.outside = this.borrowed = undefined;
      this.idle.clear();
      engine.run(kernel, args, mode, reporter, link);
    }
  }

  /**
   * Runs a kernel that only reads, in the engine, if `network` is there and no analyses would be disturbed. Returns whether
   * it did. That spares a copy, and the fresh memory of another engine.
   */
  inspect(network: Network, kernel: Kernel, args: KernelArguments): boolean {
    const engine = this.inside && this.outside?.network === network ? this.engine : undefined;
    if (engine === undefined || engine.hasAnalyses() || !engine.hasRoom() || !engine.knows(kernel)) return false;
    engine.run(kernel, args, 0, SILENT);
    engine.dropAnalyses();
    return true;
  }

  /** Cuts the network into parts. Nothing else may be done with it until they are joined. */
  split(partGates: number): Parts {
    const engine = this.entered();
    this.idle.clear();
    if (engine !== undefined) {
      this.outside = this.borrowed = undefined;
      return engine.split(partGates);
    }
    const partition = new Partition(this.state(), partGates);
    return {
      count: partition.count,
      cut: () => partition.cut(),
      join: (part) => partition.join(part),
      end: (adopt) => {
        if (adopt) [this.outside, this.inside] = [partition.finish(), false];
      },
    };
  }

  /** If replacements are watched, goes on from `network` with an editor that reports them. */
  private observe(network: Network): void {
    if (this.onReplaced !== undefined)
      this.outside = stateOf(new ObservedEditor(network, this.onReplaced), this.seed, this.ledger);
  }

  private state(): NetworkState {
    return (this.outside ??= new NetworkState((this.engine as Engine).save(), this.seed, this.ledger));
  }

  /** The engine with the network in it, if it can hold that. */
  private entered(): Engine | undefined {
    if (!this.inside && this.engine?.canHold(this.network) === true) {
      this.engine.load(this.network);
      this.inside = true;
    }
    return this.inside ? this.engine : undefined;
  }
}
