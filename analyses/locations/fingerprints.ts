import { patternWord, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { mix, popCount, randomWord } from '../../core/support/bits.js';

const BLOCKS = 2;
const WORDS = BLOCKS * SIMULATION_WORDS;
const PATTERNS = 32 * WORDS;

/**
 * Tells the nodes of two networks apart without proof. A node's key is a hash of its simulation signature, in either phase, and of
 * a min-hash of its support. The support separates the many nodes that random patterns seldom switch.
 */
export class Fingerprints {
  /** The gates in topological order. */
  readonly gates: Int32Array;
  readonly keys: Int32Array;
  private readonly values: Int32Array;
  /** By node: on how many patterns it is 1. */
  private readonly ones: Int32Array;

  /**
   * `variables` has a literal for each input: inputs with the same one get the same patterns in any network. `first` has the value of
   * each variable in the first pattern, if that is to be a particular one.
   */
  constructor(network: Network, variables: ArrayLike<number>, first?: readonly number[]) {
    const { size, inputs, fanins } = network;
    const gates = (this.gates = sortGates(network).view());
    const values = (this.values = new Int32Array(WORDS * size));
    const simulator = new Simulator(network, size);
    const simulated = simulator.values;
    for (let offset = 0; offset < WORDS; offset += SIMULATION_WORDS) {
      for (let i = 0; i < inputs.length; i++) {
        const variable = variables[i] >> 1;
        for (let w = 0; w < SIMULATION_WORDS; w++) {
          const word = patternWord(0, variable, offset + w);
          const forced = first === undefined || offset + w > 0 ? word : (word & ~1) | first[variable];
          simulated[SIMULATION_WORDS * inputs.items[i] + w] = forced ^ -(variables[i] & 1);
        }
      }
      for (let i = 0; i < gates.length; i++) simulator.evaluate(gates[i]);
      values.set(simulated, offset * size);
    }

    const [least, most] = [new Int32Array(size).fill(2 ** 30), new Int32Array(size)];
    for (let i = 0; i < inputs.length; i++)
      least[inputs.items[i]] = most[inputs.items[i]] = randomWord(1, variables[i] >> 1, 0) >>> 2;
    this.keys = new Int32Array(size);
    this.ones = new Int32Array(size);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates[i];
      for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
        const fanin = fanins[slot] >> 1;
        if (least[fanin] < least[gate]) least[gate] = least[fanin];
        if (most[fanin] > most[gate]) most[gate] = most[fanin];
      }
    }
    for (let node = 0; node < size; node++) this.summarise(node, mix(mix(0, least[node]), most[node]));
  }

  /** Whether the patterns give it both values. */
  switches(node: NodeId): boolean {
    return this.ones[node] % PATTERNS !== 0;
  }

  /** The square of the correlation coefficient with a node of another network. It is 1 for equal or opposite signatures. */
  likeness(node: NodeId, other: Fingerprints, otherNode: NodeId): number {
    const a = this.ones[node];
    const b = other.ones[otherNode];
    const variances = a * (PATTERNS - a) * b * (PATTERNS - b);
    if (variances === 0) return 0;
    let both = 0;
    for (let w = 0; w < WORDS; w++) both += popCount(this.word(node, w) & other.word(otherNode, w));
    return (PATTERNS * both - a * b) ** 2 / variances;
  }

  private word(node: NodeId, word: number): number {
    const inBlock = word % SIMULATION_WORDS;
    return this.values[(word - inBlock) * this.keys.length + SIMULATION_WORDS * node + inBlock];
  }

  private summarise(node: NodeId, support: number): void {
    const phase = -(this.word(node, 0) & 1);
    let key = support;
    for (let w = 0; w < WORDS; w++) {
      const word = this.word(node, w);
      key = mix(key, word ^ phase);
      this.ones[node] += popCount(word);
    }
    this.keys[node] = key;
  }
}
