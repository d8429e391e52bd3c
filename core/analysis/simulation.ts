import type { Lit } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { sortGates } from '../ir/traverse.js';
import { SIMULATION_WORDS, Simulator } from './simulator.js';

/** Bit-parallel simulation of a network in any dialect, under the caller's patterns. Each word holds 32 of them. */
export class Simulation {
  /** One for each block of `SIMULATION_WORDS` words. */
  private readonly blocks: Simulator[] = [];

  /** All inputs start at 0. */
  constructor(
    private readonly network: Network,
    /** The number of words for each node. */
    readonly words: number,
  ) {
    for (let word = 0; word < words; word += SIMULATION_WORDS) this.blocks.push(new Simulator(network, network.size));
  }

  /** Gives input number `input` its values in one word of patterns. */
  setInput(input: number, word: number, values: number): void {
    const { inputs } = this.network;
    if (input < 0 || input >= inputs.length) throw new RangeError(`the network has no input ${input}`);
    const block = this.blockOf(word);
    block.reserve(this.network.size);
    block.values[SIMULATION_WORDS * inputs.items[input] + (word % SIMULATION_WORDS)] = values;
  }

  /** Gives all inputs random values. Every fourth word is uniform. The others are biased, so that wide gates switch too. */
  randomize(seed: number): void {
    const { network, blocks } = this;
    for (let block = 0; block < blocks.length; block++) {
      blocks[block].reserve(network.size);
      for (let input = 0; input < network.inputs.length; input++) blocks[block].randomise(input, seed, block);
    }
  }

  /** Evaluates all gates. Call it again after a change of the patterns or of the network. */
  run(): void {
    const { network, blocks } = this;
    const gates = sortGates(network);
    for (let block = 0; block < blocks.length; block++) {
      const simulator = blocks[block];
      simulator.reserve(network.size);
      for (let i = 0; i < gates.length; i++) simulator.evaluate(gates.items[i]);
    }
  }

  /** The values of a literal in one word of patterns. */
  word(lit: Lit, word: number): number {
    return this.blockOf(word).word(lit, word % SIMULATION_WORDS);
  }

  private blockOf(word: number): Simulator {
    if (word < 0 || word >= this.words) throw new RangeError(`the simulation has no word ${word}`);
    return this.blocks[Math.floor(word / SIMULATION_WORDS)];
  }
}
