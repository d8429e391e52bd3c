import { BLOCK_PATTERNS, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { literal, type NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { extended, type IntList } from '../../core/support/arrays.js';
import { popCount, randomWord, type Real } from '../../core/support/bits.js';
import type { Loads } from '../timing/loads.js';

const BLOCKS = 4;
/** A fixed seed, so that power does not depend on the seed of a run. */
const SEED = 1;

/** How often each net switches, by simulation without delays. Every input is 0 or 1 alike, anew in each cycle. */
export class Activity {
  private readonly network: Network;
  private readonly simulators: Simulator[] = [];
  /** Transitions in a cycle. */
  private rates = new Float64Array(0);

  constructor(
    private readonly loads: Loads,
    gates: IntList,
  ) {
    const { network } = loads;
    const { inputs } = network;
    this.network = network;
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

  /** The capacitance that a node's net charges or discharges in an average cycle. */
  switched(node: NodeId): Real {
    const { loads } = this;
    if (this.network.isDead(node) || loads.isWire(node)) return 0;
    return (this.rates[node] * (loads.total(node, 0) + loads.total(node, 1))) / 2;
  }
}
