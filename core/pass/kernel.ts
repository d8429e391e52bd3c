import type { Analysis } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import type { Editor } from '../ir/editor.js';
import type { Network } from '../ir/network.js';
import type { Real } from '../support/bits.js';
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

/** What a kernel can reach. It is `PassContext` in the subset of TypeScript that compiles to WebAssembly. */
export class KernelContext {
  readonly network: Network;
  /** Set by a kernel that builds a new network. */
  result: Network | undefined = undefined;
  team: Team = new Team();
  /** See `PassContext.sweepWith`. */
  cost: Cost | undefined = undefined;
  filter: Filter | undefined = undefined;

  constructor(
    private readonly state: NetworkState,
    readonly levelMode: LevelMode,
    readonly reporter: Reporter,
  ) {
    this.network = state.network;
  }

  get editor(): Editor {
    return this.state.analyses().editor;
  }

  /** The same context with another reporter, for a stage of the kernel. */
  reportingTo(reporter: Reporter): KernelContext {
    return new KernelContext(this.state, this.levelMode, reporter);
  }

  /** Ends one of several kernels that run in turn on the same network. */
  tidy(): void {
    this.state.after(undefined);
  }

  get<T>(analysis: Analysis<T>): T {
    return this.state.analyses().get<T>(analysis);
  }
}

/** What a kernel writes to an array, its caller sees. */
export type KernelArguments = readonly (number | boolean | Int32Array | Float64Array)[];

/**
 * The body of a built-in pass. It is ordinary TypeScript, and runs as such wherever the compiled engine is not used.
 * A kernel is compiled by exporting it from passes/kernels.ts.
 */
export type Kernel<Arguments extends KernelArguments = never> = (context: KernelContext, ...args: Arguments) => void;
