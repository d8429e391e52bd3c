import { FALSE, type Lit, type NodeId } from '../ir/literal.js';
import { Network, Op } from '../ir/network.js';
import { sortGates } from '../ir/traverse.js';
import { Covers } from '../logic/covers.js';
import { AND, XOR } from '../logic/gate.js';
import { coverWords, gateWords } from '../logic/vectors.js';
import { extended, type IntList } from '../support/arrays.js';
import { mix, randomWord } from '../support/bits.js';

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
    const { network, values, covers } = this;
    const { fanins } = network;
    const slot = network.firstSlot(gate);
    const op = network.op(gate);
    if (op >= Op.Table) {
      const start = covers.start(network.functionOf(gate));
      return coverWords(values, gate, fanins, slot, covers.cubes.items, start, covers.end(network.functionOf(gate)));
    }
    if (op === Op.And && !network.binary) return this.evaluateWideAnd(gate);
    const kind = op < Op.Xor ? AND : op === Op.Xor ? XOR : fanins[slot + 2];
    return gateWords(values, SIMULATION_WORDS, gate, fanins[slot], fanins[slot + 1], kind);
  }

  /** `evaluate` for an AIG. */
  evaluateAnd(gate: NodeId): void {
    const { fanins } = this.network;
    gateWords(this.values, SIMULATION_WORDS, gate, fanins[gate << 1], fanins[(gate << 1) + 1], AND);
  }

  private evaluateWideAnd(gate: NodeId): boolean {
    const { network, values } = this;
    let changed = 0;
    for (let w = 0; w < SIMULATION_WORDS; w++) {
      let product = -1;
      for (let i = 0; i < network.arity(gate); i++) product &= this.word(network.fanin(gate, i), w);
      changed |= product ^ values[SIMULATION_WORDS * gate + w];
      values[SIMULATION_WORDS * gate + w] = product;
    }
    return changed !== 0;
  }
}

function simulateBlock(simulator: Simulator, network: Network, gates: IntList, seed: number, block: number): void {
  for (let i = 0; i < network.inputs.length; i++) simulator.randomise(i, seed, block);
  for (let i = 0; i < gates.length; i++) simulator.evaluate(gates.items[i]);
}

/**
 * A hash of each output's values under `blocks` blocks of seeded random patterns. It uses no cached analysis, so a
 * fault in one cannot hide itself. An output counts as 1 where the same output of `dontCares` is 1.
 */
export function outputDigests(network: Network, seed: number, blocks: number, dontCares?: Network): Int32Array {
  const masks = dontCares === undefined ? new Network(network.dialect) : dontCares;
  const simulator = new Simulator(network, network.size);
  const masker = new Simulator(masks, masks.size);
  const gates = sortGates(network);
  const digests = new Int32Array(network.outputs.length);
  for (let block = 0; block < blocks; block++) {
    simulateBlock(simulator, network, gates, seed, block);
    simulateBlock(masker, masks, sortGates(masks), seed, block);
    for (let i = 0; i < digests.length; i++) {
      const mask = i < masks.outputs.length ? masks.driver(i) : FALSE;
      for (let w = 0; w < SIMULATION_WORDS; w++)
        digests[i] = mix(digests[i], simulator.word(network.driver(i), w) | masker.word(mask, w));
    }
  }
  return digests;
}
