/** What is to be decided about one or two designs: as a machine for the engines, and as a replay on the designs themselves. */
import { SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { Design } from '../../core/ir/design.js';
import type { Lit } from '../../core/ir/literal.js';
import type { Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { lowered } from '../../formats/adapt.js';
import { MachineBuilder } from './builder.js';
import type { Trace } from './finding.js';
import { type Machine, UNKNOWN } from './machine.js';

/** So many traces are replayed at once. */
export const TRACES_PER_REPLAY = 32;

export interface WiredDesign {
  readonly design: Design;
  /** For each input of its network, the machine's input; or -1 for a register, which then becomes one of the machine. */
  readonly inputs: Int32Array;
  /** The registers without a reset value that start as one of the first design does, and the number of that one. */
  readonly twins?: ReadonlyMap<number, number>;
}

/** The inputs and outputs of a design's network and the outputs of its don't-cares, as literals or as words of values. */
export interface Signals {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly externalDontCares: Int32Array;
}

/** Boolean operations on either of those. */
export interface Logic {
  readonly one: number;
  readonly not: (a: number) => number;
  readonly and: (a: number, b: number) => number;
}

/** Says which signals are bad, and which one is the constraint. */
export type Judge = (designs: readonly Signals[], logic: Logic) => { bads: readonly number[]; constraint: number };

const WORDS: Logic = { one: -1, not: (a) => ~a, and: (a, b) => a & b };

function registersOf({ design, inputs }: WiredDesign): Design['interface']['registers'] {
  return inputs.includes(-1) ? design.interface.registers : [];
}

function evaluator(network: Network | undefined): (inputs: Int32Array) => Int32Array {
  if (network === undefined) return () => new Int32Array(0);
  const simulator = new Simulator(network, network.size);
  const gates = sortGates(network).view();
  return (inputs) => {
    network.inputs.view().forEach((node, i) => (simulator.values[SIMULATION_WORDS * node] = inputs[i]));
    for (const gate of gates) simulator.evaluate(gate);
    return network.outputs.view().map((_, i) => simulator.word(network.driver(i), 0));
  };
}

export class Problem {
  readonly machine: Machine;
  /** For each node before the gates: 0, or the bit of the design whose register it is. */
  readonly sides: Uint8Array;
  private evaluators: ReturnType<typeof evaluator>[][] | undefined = undefined;

  constructor(
    readonly designs: readonly WiredDesign[],
    /** For each input of the machine, whether it stands for something that may not be free to take any value. */
    readonly isLoose: readonly boolean[],
    private readonly judge: Judge,
    dialects: ReadonlyMap<string, Dialect>,
    /** Likewise for the start value of each register of the designs. By default none is. */
    readonly isStartLoose: readonly boolean[] = [],
  ) {
    const builder = new MachineBuilder();
    const { editor } = builder;
    const ports = isLoose.map(() => builder.input());
    const states = designs.map((wired, side) =>
      registersOf(wired).map(({ reset }, i) =>
        builder.register(wired.twins?.has(i) === true ? 0 : reset === 'unknown' ? UNKNOWN : reset, 1 << side),
      ),
    );
    const isFirst = designs.some(({ twins }) => (twins?.size ?? 0) > 0) ? [builder.register(1)] : [];
    const signals = designs.map(({ design, inputs: wiring, twins }, side): Signals => {
      const inputs = wiring.map((port, i) => {
        const register = i - design.interface.inputs.length;
        const twin = twins?.get(register);
        return port >= 0
          ? ports[port]
          : twin === undefined
            ? states[side][register]
            : editor.mux(isFirst[0], states[0][twin], states[side][register]);
      });
      const copy = (network: Network | undefined): Int32Array =>
        network === undefined
          ? new Int32Array(0)
          : builder.copyNetwork(lowered({ interface: design.interface, network }, 'aig', dialects).network, inputs);
      return { inputs, outputs: copy(design.network), externalDontCares: copy(design.interface.dontCares) };
    });
    const { bads, constraint } = judge(signals, {
      one: 1,
      not: (a) => a ^ 1,
      and: (a, b) => editor.and(a as Lit, b as Lit),
    });
    const nexts = designs.flatMap((wired, side) => [...this.nextsOf(wired, signals[side])]);
    const folded = bads.map((bad) => editor.and(bad as Lit, constraint as Lit));
    const { machine, sources } = builder.finish([...nexts, ...isFirst.map(() => 0)], folded, constraint);
    [this.machine, this.sides] = [machine, Uint8Array.from(sources)];
  }

  /** The signals of the designs in each cycle of some traces, one in each bit. */
  *cycles(traces: readonly Trace[]): Generator<Signals[]> {
    const { designs, machine } = this;
    const evaluators = (this.evaluators ??= designs.map(({ design }) =>
      [design.network, design.interface.dontCares].map(evaluator),
    ));
    const wordOf = (bitIn: (trace: Trace) => number | undefined): number =>
      traces.reduce((word, trace, bit) => word | ((bitIn(trace) ?? 0) << bit), 0);
    let states: Int32Array[] = designs.map((wired, side) => {
      const start = side === 0 ? 0 : registersOf(designs[0]).length;
      return Int32Array.from(registersOf(wired), ({ reset }, i) =>
        reset === 'unknown' ? wordOf(({ initial }) => initial[wired.twins?.get(i) ?? start + i]) : -reset,
      );
    });
    for (let frame = 0; traces.some(({ frames }) => frame < frames); frame++) {
      const signals = designs.map(({ design, inputs: wiring }, side): Signals => {
        const inputs = wiring.map((port, i) =>
          port < 0
            ? states[side][i - design.interface.inputs.length]
            : wordOf((trace) => trace.inputs[frame * machine.inputs + port]),
        );
        const [outputs, externalDontCares] = evaluators[side].map((evaluate) => evaluate(inputs));
        return { inputs, outputs, externalDontCares };
      });
      yield signals;
      states = designs.map((wired, side) => this.nextsOf(wired, signals[side]));
    }
  }

  /** For each trace, the first cycle in which each property that it violates fails. */
  replay(traces: readonly Trace[]): Map<number, number>[] {
    const failures = traces.map(() => new Map<number, number>());
    let [frame, allowed] = [0, -1];
    for (const signals of this.cycles(traces)) {
      const { bads, constraint } = this.judge(signals, WORDS);
      allowed &= constraint;
      bads.forEach((bad, property) => {
        if ((bad & allowed) === 0) return;
        traces.forEach(({ frames }, bit) => {
          if (frame < frames && (((bad & allowed) >> bit) & 1) === 1 && !failures[bit].has(property))
            failures[bit].set(property, frame);
        });
      });
      frame++;
    }
    return failures;
  }

  private nextsOf(wired: WiredDesign, { outputs }: Signals): Int32Array {
    const start = wired.design.interface.outputs.length;
    return outputs.subarray(start, start + registersOf(wired).length);
  }
}
