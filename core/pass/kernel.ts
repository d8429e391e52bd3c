import type { Analysis } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import type { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import type { Real } from '../support/bits.js';
import { setMargins } from './parts/margins.js';
import type { NetworkState } from './state.js';
import type { Cost } from './sweep/costs.js';
import type { Filter } from './sweep/filter.js';
import { Team } from './team.js';

/** Where a running pass reports to. */
export interface Reporter {
  /** See `PassContext.progress`. */
  progress(share: Real): boolean;
  /** Adds to one of the pass's statistics. */
  count(name: string, amount: number): void;
}

export const SILENT: Reporter = { progress: () => true, count() {} };

/** Reports a part of a pass, which begins at the share `start` of its work. Its counters are left out. */
export class Stage implements Reporter {
  constructor(
    private readonly whole: Reporter,
    private readonly start: Real,
    private readonly width: Real,
  ) {}

  progress(share: Real): boolean {
    return this.whole.progress(this.start + share * this.width);
  }

  count(_name: string, _amount: number): void {}
}

/** What a kernel can reach: the part of `PassContext` that compiles to WebAssembly. */
export class KernelContext {
  /** The network that the pass works on. Change it only through `editor`. */
  readonly network: Network;
  /** A kernel that builds a new network, with the same inputs and outputs, leaves it here. */
  result: Network | undefined = undefined;
  /** The threads that run this kernel together. It has one member, unless the pass calls `teamKernel` on a large network. */
  team: Team = new Team();
  /**
   * See `PassContext.sweepWith`.
   * @internal
   */
  cost: Cost | undefined = undefined;
  /** @internal */
  filter: Filter | undefined = undefined;
  /** @internal */
  readonly levelMode: LevelMode;
  /** Takes the kernel's progress and statistics, and tells it when the time is up. */
  readonly reporter: Reporter;
  private readonly state: NetworkState;

  /** @internal */
  constructor(state: NetworkState, levelMode: LevelMode, reporter: Reporter) {
    this.state = state;
    this.levelMode = levelMode;
    this.reporter = reporter;
    this.network = state.network;
  }

  /** The seed of the run, as a signed word. It is the only source of randomness that a kernel may use. */
  get seed(): number {
    return this.state.seed | 0;
  }

  /** Edits `network` in place, and keeps its hash table, its fanouts and the listening analyses up to date. */
  get editor(): Editor {
    return this.state.analyses().editor;
  }

  /**
   * The same context with another reporter, for a stage of the kernel.
   * @internal
   */
  reportingTo(reporter: Reporter): KernelContext {
    return new KernelContext(this.state, this.levelMode, reporter);
  }

  /**
   * Ends one of several kernels that run in turn on the same network.
   * @internal
   */
  tidy(): void {
    this.state.after(undefined);
  }

  /**
   * See `Network.margins`.
   * @internal
   */
  setMargins(margins: Int32Array): void {
    setMargins(this.state, margins);
  }

  /** An analysis of `network`. It is computed on first use, and kept for later kernels while it is valid. */
  get<T>(analysis: Analysis<T>): T {
    return this.state.analyses().get<T>(analysis);
  }
}

/**
 * What a kernel takes after its context: integers, `Real`s, booleans, enums, `Int32Array`s, `Float64Array`s, and records
 * of those, each declared as an interface. What a kernel writes to an array, its caller sees.
 */
export type KernelArguments = readonly (number | boolean | object)[];

/**
 * The body of a pass. It is ordinary TypeScript, and runs as such wherever the compiled engine is not used. A built-in
 * kernel is compiled by exporting it from passes/kernels.ts, and that of a plugin by `gatefold compile`.
 */
export type Kernel<Arguments extends KernelArguments = never> = (context: KernelContext, ...args: Arguments) => void;
