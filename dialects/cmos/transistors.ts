/** The transistors of a network of stages, and their simulation as switches. */
import { SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { pullDownsOf } from './cmos.js';
import { dualOf, type Switches } from './series-parallel.js';

/** A net is a literal of the network, so 0 is the ground and 1 the supply. Those inside stages come after all others. */
export interface Transistor {
  readonly type: 'n' | 'p';
  readonly drain: number;
  readonly gate: number;
  readonly source: number;
}

export interface Circuit {
  /** Each after those that drive its gates. */
  readonly stages: readonly (readonly Transistor[])[];
  readonly nets: number;
}

export function transistorsOf(network: Network): Circuit {
  const pullDowns = pullDownsOf(network);
  let nets = 2 * network.size;
  const stages = Array.from(sortGates(network).view(), (stage) => {
    const place = (switches: Switches, type: 'n' | 'p', drain: number, source: number): Transistor[] => {
      if (typeof switches === 'number') return [{ type, drain, gate: network.fanin(stage, switches), source }];
      const { series, parts } = switches;
      const joints = series ? [drain, ...parts.slice(1).map(() => nets++), source] : [];
      return parts.flatMap((part, i) => place(part, type, joints[i] ?? drain, joints[i + 1] ?? source));
    };
    const pullDown = pullDowns.of(network.functionOf(stage)) as Switches;
    return [
      ...place(
        dualOf(pullDown, (leaf) => leaf),
        'p',
        2 * stage,
        1,
      ),
      ...place(pullDown, 'n', 2 * stage, 0),
    ];
  });
  return { stages, nets };
}

/** Spreads the rails through the transistors of a stage that conduct, in either direction. */
function settle(stage: readonly Transistor[], low: Int32Array, high: Int32Array): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const { type, drain, gate, source } of stage) {
      // An n-type transistor passes only a good 0, and a p-type one only a good 1.
      const [on, reached] = type === 'n' ? [high[gate], low] : [low[gate], high];
      const spreading = on & (reached[drain] ^ reached[source]);
      reached[drain] |= spreading;
      reached[source] |= spreading;
      changed ||= spreading !== 0;
    }
  }
}

/**
 * Simulates the circuit of `network` at switch level beside `reference`, under seeded patterns. Returns an output that
 * floats, is shorted or has the wrong value, if there is one.
 */
export function faultyOutput({ stages, nets }: Circuit, network: Network, reference: Network): number | undefined {
  const simulator = new Simulator(reference, reference.size);
  for (let i = 0; i < reference.inputs.length; i++) simulator.randomise(i, 0, 0);
  for (const gate of sortGates(reference).view()) simulator.evaluate(gate);
  for (let word = 0; word < SIMULATION_WORDS; word++) {
    const [low, high] = [new Int32Array(nets), new Int32Array(nets)];
    low[0] = high[1] = -1;
    network.inputs.view().forEach((input, i) => {
      high[2 * input] = simulator.values[SIMULATION_WORDS * reference.inputs.items[i] + word];
      low[2 * input] = ~high[2 * input];
    });
    for (const stage of stages) settle(stage, low, high);
    for (let i = 0; i < network.outputs.length; i++) {
      const expected = simulator.word(reference.driver(i), word);
      if (high[network.driver(i)] !== expected || low[network.driver(i)] !== ~expected) return i;
    }
  }
  return undefined;
}
