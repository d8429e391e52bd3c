import { patternWord, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import type { IntList } from '../../core/support/arrays.js';
import { mix, popCount, randomWord, type Real } from '../../core/support/bits.js';

const PATTERNS = 2 * 32 * SIMULATION_WORDS;

/**
 * Tells the nodes of two networks apart without proof. A node's key is a hash of its simulation signature, in either phase, and of
 * a sketch of its support. The support separates the many nodes that random patterns seldom switch.
 */
export class Fingerprints {
  /** The gates in topological order. */
  readonly gates: IntList;
  readonly keys: Int32Array;
  /** The two halves of the signatures. */
  private readonly low: Simulator;
  private readonly high: Simulator;
  /** By node: on how many patterns it is 1. */
  private readonly ones: Int32Array;
  /** By node: the least and the greatest hash of a variable in its support. */
  private readonly least: Int32Array;
  private readonly greatest: Int32Array;
  /** By node: its support as a Bloom filter of two words. */
  private readonly filters: Int32Array;

  /**
   * `variables` has a literal for each input: inputs with the same one get the same patterns in any network. `first` has the value of
   * each variable in the first pattern, if that is to be a particular one.
   */
  constructor(
    private readonly network: Network,
    variables: Int32Array,
    first?: Int32Array,
  ) {
    const { size, inputs } = network;
    const gates = sortGates(network);
    this.gates = gates;
    this.low = new Simulator(network, size);
    this.high = new Simulator(network, size);
    this.keys = new Int32Array(size);
    this.ones = new Int32Array(size);
    this.least = new Int32Array(size);
    this.greatest = new Int32Array(size);
    this.filters = new Int32Array(2 * size);
    for (let i = 0; i < inputs.length; i++) this.addInput(inputs.items[i], variables[i], first);
    for (let i = 0; i < gates.length; i++) this.addGate(gates.items[i]);
  }

  /** Whether the patterns give it both values. */
  switches(node: NodeId): boolean {
    return this.ones[node] % PATTERNS !== 0;
  }

  /** Whether it is sure to read a variable that a node of another network does not. */
  readsMoreThan(node: NodeId, other: Fingerprints, otherNode: NodeId): boolean {
    return (
      this.least[node] < other.least[otherNode] ||
      this.greatest[node] > other.greatest[otherNode] ||
      (this.filters[2 * node] & ~other.filters[2 * otherNode]) !== 0 ||
      (this.filters[2 * node + 1] & ~other.filters[2 * otherNode + 1]) !== 0
    );
  }

  /** The square of the correlation coefficient with a node of another network. It is 1 for equal or opposite signatures. */
  likeness(node: NodeId, other: Fingerprints, otherNode: NodeId): Real {
    const a = this.ones[node];
    const b = other.ones[otherNode];
    const variances: Real = a * (PATTERNS - a) * b * (PATTERNS - b);
    if (variances === 0) return 0;
    let both = 0;
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      const own = SIMULATION_WORDS * node + w;
      const theirs = SIMULATION_WORDS * otherNode + w;
      both += popCount(this.low.values[own] & other.low.values[theirs]);
      both += popCount(this.high.values[own] & other.high.values[theirs]);
    }
    return (PATTERNS * both - a * b) ** 2 / variances;
  }

  private addInput(node: NodeId, literal: number, first: Int32Array | undefined): void {
    const variable = literal >> 1;
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      const word = patternWord(0, variable, w);
      const forced = first === undefined || w > 0 ? word : (word & ~1) | first[variable];
      this.low.values[SIMULATION_WORDS * node + w] = forced ^ -(literal & 1);
      this.high.values[SIMULATION_WORDS * node + w] = patternWord(1, variable, w) ^ -(literal & 1);
    }
    this.least[node] = this.greatest[node] = (randomWord(2, variable, 0) >>> 2) | 0;
    this.filters[2 * node + ((variable >> 5) & 1)] = 1 << variable;
  }

  private addGate(gate: NodeId): void {
    const { network, low, high, filters } = this;
    let least = (1 << 30) - 1;
    let greatest = 0;
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
      const fanin = network.fanins[slot] >> 1;
      if (fanin === 0) continue;
      least = Math.min(least, this.least[fanin]);
      greatest = Math.max(greatest, this.greatest[fanin]);
      filters[2 * gate] |= filters[2 * fanin];
      filters[2 * gate + 1] |= filters[2 * fanin + 1];
    }
    low.evaluate(gate);
    high.evaluate(gate);
    const start = SIMULATION_WORDS * gate;
    const phase = -(low.values[start] & 1);
    let key = mix(mix(mix(mix(0, least), greatest), filters[2 * gate]), filters[2 * gate + 1]);
    let ones = 0;
    for (let at = start; at < start + SIMULATION_WORDS; at++) {
      key = mix(mix(key, low.values[at] ^ phase), high.values[at] ^ phase);
      ones += popCount(low.values[at]) + popCount(high.values[at]);
    }
    this.least[gate] = least;
    this.greatest[gate] = greatest;
    this.keys[gate] = key;
    this.ones[gate] = ones;
  }
}
