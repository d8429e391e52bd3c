import { BLOCK_PATTERNS, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { literal, type NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { extended, type IntList } from '../../core/support/arrays.js';
import { popCount, randomWord, type Real } from '../../core/support/bits.js';

const BLOCKS = 4;
/** A fixed seed, so that power does not depend on the seed of a run. */
const SEED = 1;

/**
 * How often each node switches, by simulation without delays.
 * @internal
 */
export class Switching {
  /** Transitions in a cycle. */
  rates = new Float64Array(0);
  private readonly simulators: Simulator[] = [];

  /**
   * `vectors` has the words of a `Stimulus` for each input in turn, which stand for so many `cycles`. If those are 0, every input
   * is 0 or 1 alike, anew in each cycle.
   */
  constructor(
    private readonly network: Network,
    gates: IntList,
    vectors: Int32Array,
    private readonly cycles: Real,
  ) {
    const { inputs } = network;
    const words = cycles > 0 ? Math.floor(vectors.length / inputs.length) : SIMULATION_WORDS * BLOCKS;
    for (let first = 0; first < words; first += SIMULATION_WORDS) {
      const simulator = new Simulator(network, network.capacity);
      this.simulators.push(simulator);
      for (let i = 0; i < inputs.length; i++)
        for (let w = 0; w < SIMULATION_WORDS; w++)
          simulator.values[SIMULATION_WORDS * inputs.items[i] + w] =
            cycles > 0 ? vectors[words * i + first + w] : randomWord(SEED, i, first + w);
    }
    this.rates = new Float64Array(network.capacity);
    for (let i = 0; i < inputs.length; i++)
      this.rates[inputs.items[i]] = cycles > 0 ? this.countedRate(inputs.items[i]) : 0.5;
    for (let i = 0; i < gates.length; i++) this.simulate(gates.items[i]);
  }

  /** Simulates a new gate. No edit of timing correction changes the function of an old one. */
  simulate(gate: NodeId): void {
    const { capacity } = this.network;
    for (let block = 0; block < this.simulators.length; block++) {
      this.simulators[block].reserve(capacity);
      this.simulators[block].evaluate(gate);
    }
    this.rates = extended(this.rates, capacity);
    this.rates[gate] = this.cycles > 0 ? this.countedRate(gate) : this.likelyRate(gate);
  }

  private countedRate(node: NodeId): Real {
    let transitions = 0;
    for (let block = 0; block < this.simulators.length; block++) {
      const simulator = this.simulators[block];
      for (let w = 0; w < SIMULATION_WORDS; w += 2)
        transitions += popCount(simulator.word(literal(node), w) ^ simulator.word(literal(node), w + 1));
    }
    return transitions / this.cycles;
  }

  private likelyRate(node: NodeId): Real {
    let ones = 0;
    for (let block = 0; block < BLOCKS; block++)
      for (let w = 0; w < SIMULATION_WORDS; w++) ones += popCount(this.simulators[block].word(literal(node), w));
    const share = ones / (BLOCKS * BLOCK_PATTERNS);
    return 2 * share * (1 - share);
  }
}

/**
 * For each node of a network in any dialect, its transitions in an average cycle: 2p(1 - p), where p is how often it is 1. It is counted
 * as in the timing report, without delays, over fixed patterns in which all inputs are 0 or 1 alike.
 */
export function switchingActivity(network: Network): Float64Array {
  return new Switching(network, sortGates(network), new Int32Array(0), 0).rates;
}
