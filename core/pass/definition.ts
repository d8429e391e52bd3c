import type { Analysis, AnyAnalysis } from '../analysis/cache.js';
import { LEVEL_MODES } from '../analysis/levels.js';
import type { StepDocument } from '../flow/document.js';
import type { Delays, LutLibrary } from '../ir/delays.js';
import type { Editor } from '../ir/editor.js';
import type { Design, Interface, NamedNets } from '../ir/design.js';
import type { Dialect, Network } from '../ir/network.js';
import type { Location } from '../support/errors.js';
import type { Kernel, KernelArguments } from './kernel.js';
import type { KernelBatch, KernelResult } from './kernel-call.js';
import { type Option, option, type Options, type OptionValues } from './options.js';
import type { Holds } from './step.js';
import type { Cost } from './sweep/costs.js';
import type { Sweep } from './sweep/describe.js';
import type { Filter } from './sweep/filter.js';

/** The library and the constraints of a run, as far as the pass manager knows them. */
export interface Target {
  readonly library: NonNullable<Design['library']>;
  /** The dialect of designs that are mapped to the library. Only those can be measured. */
  readonly dialect: Dialect;
  /** Throws a `VerifyError` unless a network of that dialect agrees with the library. */
  verify(network: Network): void;
  measure(design: Design, kernelOn: PassContext['kernelOn']): Measured;
}

export interface Measured {
  readonly area: number;
  readonly delay: number;
  /** The worst one, if there is a clock period. */
  readonly slack?: number;
}

/** What a run knows beside the network. */
export interface Surroundings {
  readonly boundary: Interface;
  /** The dialect of the network at hand. */
  readonly dialect: Dialect;
  readonly dialects: readonly Dialect[];
  readonly target: Target | undefined;
  readonly luts: LutLibrary | undefined;
  /** Those of the boundary. In a fork they lack the logic of the boxes, since a snapshot must keep the function of the network. */
  readonly delays: Delays | undefined;
  /** The numbers of the network's inputs and outputs. */
  readonly ports: readonly [number, number];
  /** If the flow runs this pass with these options more than once: a small number for that step. */
  readonly recurring: number | undefined;
  useDontCares(): Network | undefined;
  /** From this call on, the result is compared with the input through the logic in `delays`. */
  useBoxLogic(): void;
}

/** A copy of a network, on which a step runs the steps that it holds. They do not appear among the results of the flow. */
export interface Fork {
  /** Runs one of the held lists on the copy, from where the last call left it, and returns a snapshot of the result. */
  run(branch?: number): Promise<Network>;
  /**
   * `run` without the snapshot.
   * @internal
   */
  advance(branch: number): Promise<void>;
  /**
   * Runs a kernel on the copy.
   * @internal
   */
  kernel: PassContext['kernel'];
}

/** Where a fork differs from the run. */
export interface ForkSettings {
  readonly seed?: number;
  /** The size of the parts in which large networks are swept. With `Infinity` they are swept whole. */
  readonly partGates?: number;
}

/** What a running pass can reach. */
export interface PassContext<Statistic extends string = string> {
  /** The network at hand, for reading. */
  readonly network: Network;
  /** The one way to change it. */
  readonly editor: Editor;
  /** The only source of randomness that a pass may use. */
  readonly seed: number;
  /** The declared counters, which start at 0. */
  readonly statistics: Record<Statistic, number>;
  /** The result of an analysis, computed on first use and then cached. */
  get<T>(analysis: Analysis<T>): T;
  /** Improves the network gate by gate. The pass manager keeps the levels right meanwhile. */
  sweep(sweep: Sweep): void;
  /**
   * Gives the pass's sweeps a plugin's cost or filter in place of their own. They then run as JavaScript.
   * @internal
   */
  sweepWith(cost: Cost | undefined, filter: Filter | undefined): void;
  /**
   * Reports the share of the work that is done. Throws if the run was aborted. Returns false once the time limit has
   * passed: the pass should then finish as soon as it has a valid result.
   */
  progress(share: number): boolean;
  /** Runs a kernel on the network, compiled where possible. */
  kernel<Arguments extends KernelArguments>(kernel: Kernel<Arguments>, ...args: Arguments): void;
  /**
   * Like `kernel`, for a kernel that is a single sweep. A large network is swept in parts, on threads. The call is skipped
   * if it replaced nothing the last time and the network is the same.
   */
  sweepKernel<Arguments extends KernelArguments>(kernel: Kernel<Arguments>, ...args: Arguments): Promise<void>;
  /** Like `kernel`, for a kernel that shares its work with the other members of a team of threads. */
  teamKernel<Arguments extends KernelArguments>(kernel: Kernel<Arguments>, ...args: Arguments): Promise<void>;
  /** Runs a kernel on another network, which stays as it is. The returned function fetches the result, and is valid until the next call. */
  kernelOn<Arguments extends KernelArguments>(
    network: Network,
    kernel: Kernel<Arguments>,
    ...args: Arguments
  ): () => Network;
  /** Like `teamKernel`, on another network, which stays as it is. It is for slow kernels, and takes a team from 2,048 gates on. */
  teamKernelOn<Arguments extends KernelArguments>(
    network: Network,
    kernel: Kernel<Arguments>,
    ...args: Arguments
  ): Promise<Network>;
  /**
   * Runs the held lists in turn on a copy of the network, with the seed 0. Then it runs a kernel on that network and the
   * snapshots after each list, side by side over the same inputs and the last one first. The kernel gets their number, and must
   * leave a `result` with the outputs of one. Where all held steps are sweeps, a large network is taken part by part, on threads.
   */
  kernelOnSnapshots<Arguments extends KernelArguments>(
    kernel: Kernel<[snapshots: number, ...Arguments]>,
    ...args: Arguments
  ): Promise<void>;
  /** Runs a kernel on each of several other networks, which stay as they are. Large batches go to threads. */
  kernelOnEach<Arguments extends KernelArguments>(batch: KernelBatch<Arguments>): Promise<KernelResult[]>;
  /** The depth of the network as it is now. Unlike `analyses.levels`, it leaves the network inside the engine. */
  depth(): number;
  /** How many lists of steps the pass holds. */
  readonly branches: number;
  /** A copy of the network as it is now, on which the held steps can run. */
  fork(): Fork;
  /** Like `fork`, with settings that differ from those of the run. */
  forkWith(settings: ForkSettings): Fork;
  /** Tells the user of something that is no error. */
  warn(message: string): void;
  /** What the network's inputs and outputs stand for: the ports, registers and boxes of the design. */
  readonly boundary: Interface;
  /**
   * The named inner nets of the netlist that was read, as the outputs of an AIG with the inputs of `network`. Undefined if the
   * design was no netlist, or a step has changed its registers. `withNetNames` gives names to the result.
   */
  namedNets(): NamedNets | undefined;
  /**
   * The design's external don't-cares, if it has any: an AIG whose output i is 1 where output i does not matter. From this
   * call on, the result may differ from the input there.
   */
  useDontCares(): Network | undefined;
  /** @internal */
  readonly surroundings: Surroundings;
}

/** A step that works on a network. It has all that a `StepDeclaration` has. */
export interface Pass<O extends Options = Options, Statistic extends string = string> {
  /** A step without a kind is a pass. */
  readonly kind?: 'network';
  readonly name: string;
  /** One line. */
  readonly summary: string;
  readonly description?: string;
  /**
   * The dialects that it works on; any other is lowered to the first of them. With a function, the options decide.
   */
  readonly accepts: readonly string[] | { pick(options: OptionValues<O>): readonly string[] };
  /** The dialect of the network that `run` returns, if that is another one than it got. */
  readonly produces?: string;
  /** Whether the flow is refused without a library. */
  readonly needsLibrary?: boolean;
  /**
   * Whether its options `cost` and `filter` accept the costs and filters of plugins.
   * @internal
   */
  readonly takesCostAndFilter?: boolean;
  /** Whether its sweeps take several times as long as `rewrite`. Then even the first of a flow repays cutting a large network into parts. */
  readonly isSlow?: boolean;
  /** Set if the pass holds passes, which it runs with `context.fork`. */
  readonly holds?: Holds;
  /** The lists of steps that the pass holds where the flow gives none, written as in a flow file. */
  defaultLists?(options: OptionValues<O>): readonly (readonly StepDocument[])[];
  /**
   * Only the pass that carries out lowerings has this method, which gives its options for one of them.
   * @internal
   */
  optionsToLower?(to: string): OptionValues<O>;
  /**
   * Set if the pass also runs on modules whose logic style forbids restructuring. Gives the options that the style overrides.
   * @internal
   */
  optionsInStyle?(style: 'dataflow' | 'direct'): OptionValues;
  /** Throws an `InputError` for options that cannot work, before the flow starts. */
  check?(options: OptionValues<O>, location: Location): void;
  readonly options?: O;
  /** The name and meaning of each counter. */
  readonly statistics?: Readonly<Record<Statistic, string>>;
  /** Analyses that do not listen to edits but that this pass leaves right. */
  readonly preserves?: readonly AnyAnalysis[];
  /** Edits the network in place, or returns a new one with the same inputs and outputs. */
  run(context: PassContext<Statistic>, options: OptionValues<O>): Network | void | Promise<Network | void>;
}

/** The pass manager gives this option to every pass that it runs on a network, and applies it to the pass's sweeps. */
export const LEVELS_OPTION: Option<string> = option.choice(
  'How levels are kept right during a sweep. All three ways give the same result.',
  LEVEL_MODES,
);

/** Declares a pass. Its types, help, schema and checks all follow from this one declaration. */
export function definePass<O extends Options = Options, Statistic extends string = never>(
  pass: Pass<O, Statistic>,
): Pass {
  return pass;
}
