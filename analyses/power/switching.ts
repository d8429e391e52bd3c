import { BLOCK_PATTERNS, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { literal, type NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { extended, type IntList } from '../../core/support/arrays.js';
import { popCount, randomWord } from '../../core/support/bits.js';

const BLOCKS = 4;
/** A fixed seed, so that power does not depend on the seed of a run. */
const SEED = 1;

/**
 * How often each node switches, by simulation without delays. Every input is 0 or 1 alike, anew in each cycle.
 * @internal
 */
export class Switching {
  /** Transitions in a cycle. */
  rates = new Float64Array(0);
  private readonly simulators: Simulator[] = [];

  constructor(
    private readonly network: Network,
    gates: IntList,
  ) {
    const { inputs } = network;
    for (let block = 0; block < BLOCKS; block++) {
      const simulator = new Simulator(network, network.capacity);
      this.simulators.push(simulator);
      for (let i = 0; i < inputs.length; i++)
        for (let w = 0; w < SIMULATION_WORDS; w++)
          simulator.values[SIMULATION_WORDS * inputs.items[i] + w] = randomWord(SEED, i, SIMULATION_WORDS * block + w);
    }
    this.rates = new Float64Array(network.capacity);
    for (let i = 0; i < inputs.length; i++) this.rates[inputs.items[i]] = 0.5;
    for (let i = 0; i < gates.length; i++) this.simulate(gates.items[i]);
  }

  /** Simulates a new gate. No edit of timing correction changes the function of an old one. */
  simulate(gate: NodeId): void {
    const { capacity } = this.network;
    let ones = 0;
    for (let block = 0; block < BLOCKS; block++) {
      const simulator = this.simulators[block];
      simulator.reserve(capacity);
      simulator.evaluate(gate);
      for (let w = 0; w < SIMULATION_WORDS; w++) ones += popCount(simulator.word(literal(gate), w));
    }
    const share = ones / (BLOCKS * BLOCK_PATTERNS);
    this.rates = extended(this.rates, capacity);
    this.rates[gate] = 2 * share * (1 - share);
  }
}

/**
 * For each node of a network in any dialect, its transitions in an average cycle: 2p(1 - p), where p is how often it is 1. It is counted
 * as in the timing report, without delays, over fixed patterns in which all inputs are 0 or 1 alike.
 */
export function switchingActivity(network: Network): Float64Array {
  return new Switching(network, sortGates(network)).rates;
}
