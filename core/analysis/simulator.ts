import { gateWord, XOR } from '../ir/gate.js';
import type { Lit, NodeId } from '../ir/literal.js';
import { type Network, Op } from '../ir/network.js';
import { sortGates } from '../ir/traverse.js';
import { Covers } from '../logic/covers.js';
import { extended } from '../support/arrays.js';
import { lowestBit, mix, randomWord } from '../support/bits.js';

/** Words of 32 patterns that are simulated at once. */
export const SIMULATION_WORDS = 4;
export const BLOCK_PATTERNS = 32 * SIMULATION_WORDS;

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
  private readonly sum = new Int32Array(SIMULATION_WORDS);
  private readonly product = new Int32Array(SIMULATION_WORDS);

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

  /** Gives input number `input` the words of `patterns` from `start` on. */
  setInput(input: number, patterns: Int32Array, start: number): void {
    const at = SIMULATION_WORDS * this.network.inputs.items[input];
    for (let w = 0; w < SIMULATION_WORDS; w++) this.values[at + w] = patterns[start + w];
  }

  /** Evaluates a gate from its fanins. Returns whether its value changed. */
  evaluate(gate: NodeId): boolean {
    const { network, values, sum } = this;
    const slot = network.firstSlot(gate);
    const op = network.op(gate);
    if (op < Op.Table) {
      const { fanins } = network;
      const a = fanins[slot] as Lit;
      const b = fanins[slot + 1] as Lit;
      if (op < Op.Xor) {
        for (let w = 0; w < SIMULATION_WORDS; w++) sum[w] = this.word(a, w) & this.word(b, w);
        for (let at = slot + 2; !network.binary && at < network.endSlot(gate); at++)
          for (let w = 0; w < SIMULATION_WORDS; w++) sum[w] &= this.word(fanins[at] as Lit, w);
      } else {
        const third = op === Op.Xor ? XOR : fanins[slot + 2];
        for (let w = 0; w < SIMULATION_WORDS; w++) sum[w] = gateWord(values, SIMULATION_WORDS, w, a, b, third);
      }
    } else {
      this.evaluateCover(network.functionOf(gate), slot);
    }
    let changed = 0;
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      changed |= sum[w] ^ values[SIMULATION_WORDS * gate + w];
      values[SIMULATION_WORDS * gate + w] = sum[w];
    }
    return changed !== 0;
  }

  /** `evaluate` for an AIG, without the comparison. */
  evaluateAnd(gate: NodeId): void {
    const { values } = this;
    const a = this.network.fanins[gate << 1] as Lit;
    const b = this.network.fanins[(gate << 1) + 1] as Lit;
    for (let w = 0; w < SIMULATION_WORDS; w++) values[SIMULATION_WORDS * gate + w] = this.word(a, w) & this.word(b, w);
  }

  private evaluateCover(id: number, slot: number): void {
    const { covers, sum, product } = this;
    const { fanins } = this.network;
    sum.fill(0);
    for (let cube = covers.start(id), end = covers.end(id); cube < end; cube++) {
      product.fill(-1);
      for (let rest = covers.cubes.items[cube]; rest !== 0; rest &= rest - 1) {
        const lit = (fanins[slot + (lowestBit(rest) >> 1)] ^ (lowestBit(rest) & 1)) as Lit;
        for (let w = 0; w < SIMULATION_WORDS; w++) product[w] &= this.word(lit, w);
      }
      for (let w = 0; w < SIMULATION_WORDS; w++) sum[w] |= product[w];
    }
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
