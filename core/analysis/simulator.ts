import type { Lit, NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { sortGates } from '../ir/traverse.js';
import { Covers } from '../logic/covers.js';
import { extended } from '../support/arrays.js';
import { lowestBit, mix, randomWord } from '../support/bits.js';

/** Words of 32 patterns that are simulated at once. */
export const SIMULATION_WORDS = 4;

/**
 * Random input bits. Uniform patterns almost never switch a wide AND or OR, so of every four words one is mostly 0,
 * one is mostly 1, and one leans whichever way was drawn for that input.
 */
export function patternWord(seed: number, input: number, word: number): number {
  const bits = randomWord(seed, input, 4 * word);
  if ((word & 3) === 0) return bits;
  const rare = bits & randomWord(seed, input, 4 * word + 1) & randomWord(seed, input, 4 * word + 2);
  return rare ^ -(((word & 3) === 3 ? randomWord(seed, input, 4 * word + 3) : word) & 1);
}

/** Bit-parallel values of the nodes of a network in any dialect. */
export class Simulator {
  values: Int32Array;
  private readonly covers: Covers;

  constructor(
    private readonly network: Network,
    nodes: number,
  ) {
    this.values = new Int32Array(SIMULATION_WORDS * nodes);
    this.covers = new Covers(network.functions);
  }

  reserve(nodes: number): void {
    this.values = extended(this.values, SIMULATION_WORDS * nodes);
  }

  word(lit: Lit, word: number): number {
    return this.values[SIMULATION_WORDS * (lit >> 1) + word] ^ -(lit & 1);
  }

  /** Gives input number `input` its random patterns of block number `block`. */
  randomise(input: number, seed: number, block: number): void {
    const start = SIMULATION_WORDS * this.network.inputs.items[input];
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      this.values[start + w] = patternWord(seed, input, SIMULATION_WORDS * block + w);
    }
  }

  /** Evaluates a gate from its fanins. Returns whether its value changed. */
  evaluate(gate: NodeId): boolean {
    const { network, values } = this;
    const slot = network.firstSlot(gate);
    const isAnd = network.op(gate) === Op.And;
    let changed = 0;
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      const value = isAnd
        ? this.word(network.fanins[slot] as Lit, w) & this.word(network.fanins[slot + 1] as Lit, w)
        : this.coverWord(network.functionOf(gate), slot, w);
      changed |= value ^ values[SIMULATION_WORDS * gate + w];
      values[SIMULATION_WORDS * gate + w] = value;
    }
    return changed !== 0;
  }

  private coverWord(id: number, slot: number, word: number): number {
    const { covers } = this;
    const { fanins } = this.network;
    let sum = 0;
    for (let cube = covers.start(id), end = covers.end(id); cube < end; cube++) {
      let product = -1;
      for (let rest = covers.cubes.items[cube]; rest !== 0; rest &= rest - 1) {
        const bit = lowestBit(rest);
        product &= this.word((fanins[slot + (bit >> 1)] ^ (bit & 1)) as Lit, word);
      }
      sum |= product;
    }
    return sum;
  }
}

/**
 * What the outputs do under `blocks` blocks of seeded random patterns, as one word for each output. It uses no cached
 * analysis, so a fault in one cannot hide itself.
 */
export function outputDigests(network: Network, seed: number, blocks: number): Int32Array {
  const simulator = new Simulator(network, network.size);
  const gates = sortGates(network);
  const digests = new Int32Array(network.outputs.length);
  for (let block = 0; block < blocks; block++) {
    for (let i = 0; i < network.inputs.length; i++) simulator.randomise(i, seed, block);
    for (let i = 0; i < gates.length; i++) simulator.evaluate(gates.items[i]);
    for (let i = 0; i < digests.length; i++) {
      for (let w = 0; w < SIMULATION_WORDS; w++) digests[i] = mix(digests[i], simulator.word(network.driver(i), w));
    }
  }
  return digests;
}
