/** Steps that see a design's boundary as well as its network, and may change both. */
import type { EngineBuild } from '../engine/engine.js';
import type { Design, Interface, Register } from '../ir/design.js';
import type { Network } from '../ir/network.js';
import { verifyNetwork } from '../ir/verify.js';
import type { Fork, PassContext, Target } from './definition.js';
import type { Feedback } from './false-paths.js';
import type { Options, OptionValues } from './options.js';
import type { StepDeclaration } from './step.js';

/** What a step needs to run an engine or a solver of its own within the limits of the run. */
export interface RunLimits {
  readonly seed: number;
  readonly engine?: EngineBuild;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  /** When it is aborted, that is as if the deadline had passed. */
  readonly finish?: AbortSignal;
  /** Hears of work that runs as JavaScript although there is an engine. */
  readonly warn?: (message: string) => void;
}

/** What a running design step can reach. */
export interface DesignContext<Statistic extends string = string> {
  /** What the steps before have made. It must stay as it is. */
  readonly design: Design;
  readonly seed: number;
  /** The declared counters, which start at 0. */
  readonly statistics: Record<Statistic, number>;
  /** How many lists of steps the step holds. */
  readonly branches: number;
  /** A copy of the design's network, on which the held steps can run. */
  fork(): Fork;
  /** See `PassContext.progress`. */
  progress(share: number): boolean;
  /** Tells the user of something that is no error. */
  warn(message: string): void;
  /** @internal */
  readonly limits: RunLimits;
  /**
   * The library with its constraints, for a step that declares `needsLibrary`.
   * @internal
   */
  readonly target: Target | undefined;
  /**
   * For running kernels on networks of the step's own.
   * @internal
   */
  readonly kernelOn: PassContext['kernelOn'];
  /**
   * Throws unless the two are the same by the guard's simulation, and by the proof if the run asks for one. It is for a step that
   * declares `changesRegisters` and `provesResult`.
   * @internal
   */
  readonly expectSame: (before: Network, after: Network) => Promise<void>;
}

/** A step that works on a whole design, with its ports and registers. */
export interface DesignStep<O extends Options = Options, Statistic extends string = string> extends StepDeclaration<O> {
  readonly kind: 'design';
  /** The dialects that it works on; any other is lowered to the first of them. The result stays in its dialect. */
  readonly accepts: readonly string[];
  /** The name and meaning of each counter. */
  readonly statistics?: Readonly<Record<Statistic, string>>;
  /** If true, the result is compared with the step's input from reset, and else register by register. */
  readonly changesRegisters?: boolean;
  /**
   * Whether it proves its result itself, so that no comparison from reset is needed.
   * @internal
   */
  readonly provesResult?: boolean;
  /**
   * A design for which this is false skips the step at no cost.
   * @internal
   */
  readonly appliesTo?: (boundary: Interface) => boolean;
  /**
   * True only for a `ModuleStep`.
   * @internal
   */
  readonly givesModules?: false;
  /** Returns a design with the same ports and behaviour. */
  transform(context: DesignContext<Statistic>, options: OptionValues<O>): Design | Promise<Design>;
}

/** Equal for designs whose registers behave alike, whatever their names. */
function registerFunctions({ interface: { registers } }: Design): string {
  return JSON.stringify(
    registers.map(({ reset, trigger, clocked, controls, inverting, polarity }) => [
      reset,
      trigger,
      clocked,
      controls,
      inverting,
      polarity,
    ]),
  );
}

/** Whether the inputs of two networks are the same nets, by their names. */
export function haveSameSources({ registers: a }: Interface, { registers: b }: Interface): boolean {
  const isSame = ({ name, polarity }: Register, i: number): boolean => name === b[i].name && polarity === b[i].polarity;
  return a.length === b.length && a.every(isSame);
}

/** The feedbacks of a design whose registers have changed. Its ports come before those, and its boxes after them. */
export function movedFeedbacks(feedbacks: readonly Feedback[], before: Design, after: Design): Feedback[] {
  const moved = (positions: readonly number[], side: 'inputs' | 'outputs'): number[] => {
    const shift = after.network[side].length - before.network[side].length;
    return positions.map((position) => (position < before.interface[side].length ? position : position + shift));
  };
  return feedbacks.map(({ inputs, outputs }) => ({
    inputs: moved(inputs, 'inputs'),
    outputs: moved(outputs, 'outputs'),
  }));
}

const OTHER_PORTS = 'it changed the number of inputs or outputs';

export function expectSamePorts(result: Design, given: Design): void {
  const portsOf = ({ interface: { inputs, outputs } }: Design): string => `${inputs.length}/${outputs.length}`;
  if (portsOf(result) !== portsOf(given)) throw new RangeError(OTHER_PORTS);
}

/** Throws unless a step's result fits the design that it got. Plugins may be plain JavaScript, and return anything. */
export function expectDesign(result: Design | undefined, given: Design, changesRegisters: boolean): void {
  if (typeof result?.network?.isGate !== 'function' || !Array.isArray(result.interface?.registers))
    throw new TypeError('it must return a design');
  const { dialect } = given.network;
  if (result.network.dialect !== dialect) throw new TypeError(`it must leave a design in the ${dialect.name} dialect`);
  if (!changesRegisters && registerFunctions(result) !== registerFunctions(given))
    throw new RangeError("it changed the registers without declaring 'changesRegisters'");
  expectSamePorts(result, given);
  const endsOf = ({ network: { inputs, outputs } }: Design): string => `${inputs.length}/${outputs.length}`;
  if (!changesRegisters && endsOf(result) !== endsOf(given)) throw new RangeError(OTHER_PORTS);
  if (result.network !== given.network) verifyNetwork(result.network);
}

/** Declares a step that works on a whole design. */
export function defineDesignStep<O extends Options = Options, Statistic extends string = never>(
  step: Omit<DesignStep<O, Statistic>, 'kind'>,
): DesignStep {
  return { ...step, kind: 'design' };
}
