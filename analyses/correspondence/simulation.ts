import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Budget } from '../../core/sat/budget.js';
import { extended } from '../../core/support/arrays.js';
import { mix, popCount } from '../../core/support/bits.js';
import type { Random } from '../../core/support/random.js';
import type { Circuit } from './circuit.js';

/** For each source 0, 1, or -1 where any value will do. */
export type Assignment = ArrayLike<number>;

/** A circuit, the literals of it that are compared, and what each should be. */
interface Simulated {
  readonly circuit: Circuit;
  readonly outputs: readonly Lit[];
  readonly goals: readonly Lit[];
}

/** The values of a circuit's nodes on a sample of the inputs: random patterns first, and then counterexamples. */
export class Simulation {
  readonly stride: number;
  /** How many words of each node are in use. */
  words: number;
  values: Int32Array;
  circuit: Circuit;
  private readonly randomWords: number;
  private nextPattern: number;
  private hashes: Int32Array = new Int32Array(0);
  /** 1 where `hashes` is current. */
  private hashed: Uint8Array = new Uint8Array(0);
  private known: Uint8Array;

  constructor(
    private readonly task: Simulated,
    private readonly random: Random,
    private readonly budget: Budget,
  ) {
    const circuit = (this.circuit = task.circuit);
    this.stride = circuit.size < 8000 ? 128 : circuit.size < 200_000 ? 48 : 16;
    this.words = this.randomWords = this.stride < 48 ? 4 : 12;
    this.nextPattern = 32 * this.words;
    this.values = new Int32Array(this.stride * circuit.size);
    this.known = new Uint8Array(circuit.size).fill(1);
    for (let word = 0; word < this.words; word++) this.randomise(word);
    this.evaluateAll(0, this.words);
  }

  /** Switches to another circuit, and evaluates only the nodes that differ from the one before. */
  load(circuit: Circuit): void {
    const { circuit: before, known } = this;
    if (circuit === before) return;
    const { lefts, rights, xors, order } = circuit;
    if (this.values.length < this.stride * circuit.size)
      this.values = extended(this.values, this.stride * circuit.lefts.length);
    this.circuit = circuit;
    this.known = new Uint8Array(circuit.size).fill(1, 0, circuit.newEnd);
    const changed = new Uint8Array(circuit.size);
    let evaluated = 0;
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      const isKnown = node < known.length && known[node] === 1;
      this.known[node] = 1;
      const isSame =
        isKnown &&
        lefts[node] === before.lefts[node] &&
        rights[node] === before.rights[node] &&
        xors[node] === before.xors[node];
      if (isSame && (changed[lefts[node] >> 1] | changed[rights[node] >> 1]) === 0) continue;
      evaluated++;
      if (!this.evaluate(node, 0, this.words) && isKnown) continue;
      changed[node] = 1;
      if (node < this.hashed.length) this.hashed[node] = 0;
    }
    this.budget.spend(200 + 4 * order.length + ((evaluated * this.words) >> 2));
  }

  /**
   * Adds a counterexample and others near it: `patterns` in all, a power of two up to 32. In a full sample the oldest
   * are overwritten.
   */
  learn(assignment: Assignment, patterns: number): void {
    const { stride, values, random } = this;
    const { sources } = this.circuit;
    this.nextPattern = Math.ceil(this.nextPattern / patterns) * patterns;
    if (this.nextPattern === 32 * stride) this.nextPattern = 32 * this.randomWords;
    const [word, first] = [this.nextPattern >> 5, this.nextPattern & 31];
    if (word === this.words) this.randomise(this.words++);
    const mask = (-1 >>> (32 - patterns)) << first;
    const given: number[] = [];
    for (let source = 0; source < sources; source++) {
      if (assignment[source] < 0) continue;
      const at = stride * (source + 1) + word;
      values[at] = (values[at] & ~mask) | (-assignment[source] & mask);
      given.push(at);
    }
    for (let pattern = 1; pattern < patterns && given.length > 0; pattern++) {
      for (let flips = 1 + random.below(1 + ((given.length * pattern) >> 6)); flips > 0; flips--)
        values[given[random.below(given.length)]] ^= 1 << (first + pattern);
    }
    this.nextPattern += patterns;
    this.evaluateAll(word, word + 1);
  }

  word(lit: number, word: number): number {
    return this.values[this.stride * (lit >> 1) + word] ^ -(lit & 1);
  }

  /** The patterns on which an output is wrong. */
  wrongWord(output: number, word: number): number {
    return this.word(this.task.outputs[output], word) ^ this.word(this.task.goals[output], word);
  }

  errorsOf(output: number): Int32Array {
    return new Int32Array(this.words).map((_, word) => this.wrongWord(output, word));
  }

  wrongOutputs(): number[] {
    const { outputs, goals } = this.task;
    this.budget.spend((outputs.length * this.words) >> 2);
    return [...outputs.keys()].filter((output) => !this.agree(outputs[output], goals[output]));
  }

  /** How wrong the outputs are. The square root makes the last errors of an output count most. */
  errorScore(): number {
    return this.wrongOutputs().reduce(
      (sum, output) => sum + Math.sqrt(this.distance(this.task.outputs[output], this.task.goals[output])),
      0,
    );
  }

  agree(a: number, b: number): boolean {
    for (let word = 0; word < this.words; word++) if (this.word(a, word) !== this.word(b, word)) return false;
    return true;
  }

  /** On how many patterns two literals differ. */
  distance(a: number, b: number): number {
    let count = 0;
    for (let word = 0; word < this.words; word++) count += popCount(this.word(a, word) ^ this.word(b, word));
    return count;
  }

  /** The literal of the node that is 0 on the first pattern. */
  normal(node: NodeId): number {
    return 2 * node + (this.values[this.stride * node] & 1);
  }

  /** A hash of the simulation signature, which is the same for nodes that are equal or opposite. */
  hashOf(node: NodeId): number {
    if (node >= this.hashes.length) {
      this.hashes = extended(this.hashes, this.circuit.lefts.length);
      this.hashed = extended(this.hashed, this.circuit.lefts.length);
    }
    if (this.hashed[node] === 0) {
      this.hashes[node] = this.hashAt(this.values, this.stride * node);
      this.hashed[node] = 1;
      this.budget.spend(this.words >> 1);
    }
    return this.hashes[node];
  }

  /** `hashOf` for a signature that begins at `start`. */
  hashAt(values: Int32Array, start: number): number {
    const flip = -(values[start] & 1);
    let hash = 0;
    for (let word = 0; word < this.words; word++) hash = mix(hash, values[start + word] ^ flip);
    return hash >> 1;
  }

  /** Some words are biased to 0 or to 1, which reaches deeper into wide gates. */
  private randomise(word: number): void {
    const { random } = this;
    for (let source = 1; source <= this.circuit.sources; source++) {
      const bits = random.word();
      const leaning = word % 3 === 2 ? (bits & random.word() & random.word()) ^ -(word & 1) : bits;
      this.values[this.stride * source + word] = leaning;
    }
  }

  private evaluateAll(from: number, to: number): void {
    const { order, oldEnd, newEnd, size } = this.circuit;
    for (let i = 0; i < order.length; i++) this.evaluate(order[i], from, to);
    for (let node = oldEnd; node < newEnd; node++) this.evaluate(node, from, to);
    this.hashed.fill(0);
    this.budget.spend(2 * size);
  }

  /** Returns whether the node's values changed. */
  private evaluate(node: NodeId, from: number, to: number): boolean {
    const { values, stride } = this;
    const { lefts, rights, xors } = this.circuit;
    const a = stride * (lefts[node] >> 1);
    const b = stride * (rights[node] >> 1);
    const flipA = -(lefts[node] & 1);
    const flipB = -(rights[node] & 1);
    const isXor = xors[node] === 1;
    let changed = 0;
    for (let word = from, at = stride * node; word < to; word++) {
      const x = values[a + word] ^ flipA;
      const y = values[b + word] ^ flipB;
      const value = isXor ? x ^ y : x & y;
      changed |= value ^ values[at + word];
      values[at + word] = value;
    }
    return changed !== 0;
  }
}
