import { BLOCK_PATTERNS, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { IntList } from '../../core/support/arrays.js';
import { mix, powerOfTwoAbove, randomWord } from '../../core/support/bits.js';

const RANDOM_BLOCKS = 8;
/** Solving costs some dozens of times more for each gate than simulating a block does. */
const COSTLY = 32;
/** Results must not depend on the seed of a run. */
const SEED = 1;

/**
 * The nodes that simulation cannot tell apart, up to complement. A node's key is a hash of its values so far, and the
 * representatives are listed by key. Counterexamples gather in a block of patterns, which is evaluated on just the
 * cones that are asked about, and is folded into the keys once it is full.
 */
export class Candidates {
  /** Each node's value under the first pattern. */
  readonly phases: Uint8Array;
  readonly keys: Int32Array;
  private readonly simulator: Simulator;
  private readonly gates: IntList;
  private readonly representatives = new IntList();
  /** Chains of representatives other than the constant, latest first and ended by 0. */
  private readonly buckets: Int32Array;
  private readonly links: Int32Array;
  private block = 0;
  /** How many counterexamples the block holds. */
  private lanes = 0;
  /** A gate's values are current if its stamp is `stamp`. */
  private readonly stamps: Int32Array;
  private stamp = 0;
  /** Representatives passed over since the last folding, which bounds that waste by the cost of folding. */
  private passed = 0;
  private readonly stack = new IntList();

  constructor(private readonly network: Network) {
    const { size } = network;
    this.gates = sortGates(network);
    this.phases = new Uint8Array(size);
    this.keys = new Int32Array(size);
    this.simulator = new Simulator(network, size);
    this.buckets = new Int32Array(powerOfTwoAbove(size));
    this.links = new Int32Array(size);
    this.stamps = new Int32Array(size);
    this.randomise();
    for (let i = 0; i < RANDOM_BLOCKS; i++) this.fold();
  }

  addRepresentative(node: NodeId): void {
    this.representatives.push(node);
    this.link(node);
  }

  /** Lists up to `limit` representatives that may equal `node`: the constant, and then the latest first. */
  find(node: NodeId, limit: number, found: IntList): void {
    if (this.lanes === BLOCK_PATTERNS || (this.lanes > 0 && this.passed > this.network.size)) this.fold();
    const { keys } = this;
    found.clear();
    if (keys[node] === keys[0] && this.agree(node, 0)) found.push(0);
    let other = this.buckets[keys[node] & (this.buckets.length - 1)];
    for (; other !== 0 && found.length < limit; other = this.links[other]) {
      if (keys[other] !== keys[node]) continue;
      if (this.agree(node, other)) found.push(other);
      else this.passed++;
    }
  }

  /** Part of a counterexample. Inputs that it leaves open stay random. */
  setInput(index: number, value: boolean): void {
    const { values } = this.simulator;
    const at = SIMULATION_WORDS * this.network.inputs.items[index] + (this.lanes >> 5);
    const bit = 1 << (this.lanes & 31);
    values[at] = value ? values[at] | bit : values[at] & ~bit;
  }

  /** `find` must be called before the next one. `cost` is the size of the cone that it was found in. */
  endCounterexample(cost: number): void {
    if (COSTLY * cost > this.network.size) this.fillWithNeighbours();
    this.lanes++;
    this.stamp++;
  }

  /** A pattern that sets one rare signal lies near those that set its like, so a costly one is varied in all free lanes. */
  private fillWithNeighbours(): void {
    const { inputs } = this.network;
    const { values } = this.simulator;
    const first = this.lanes >> 5;
    for (let i = 0; i < inputs.length; i++) {
      const at = SIMULATION_WORDS * inputs.items[i];
      const same = -((values[at + first] >> (this.lanes & 31)) & 1);
      for (let w = first; w < SIMULATION_WORDS; w++) {
        let flips = -1;
        for (let draw = 0; draw < 4 + w; draw++) flips &= randomWord(this.block, i, 8 * w + draw);
        const free = w === first ? -2 << (this.lanes & 31) : -1;
        values[at + w] = (values[at + w] & ~free) | ((same ^ flips) & free);
      }
    }
    this.lanes = BLOCK_PATTERNS - 1;
  }

  private agree(a: NodeId, b: NodeId): boolean {
    if (this.lanes === 0) return true;
    const { values } = this.simulator;
    this.evaluateCone(a);
    this.evaluateCone(b);
    const flip = -(this.phases[a] ^ this.phases[b]);
    for (let w = 0; w < SIMULATION_WORDS; w++)
      if ((values[SIMULATION_WORDS * a + w] ^ flip) !== values[SIMULATION_WORDS * b + w]) return false;
    return true;
  }

  private isStale(node: NodeId): boolean {
    return this.stamps[node] !== this.stamp && this.network.isGate(node);
  }

  private evaluateCone(root: NodeId): void {
    const { stack } = this;
    const { fanins } = this.network;
    if (this.isStale(root)) stack.push(root);
    while (stack.length > 0) {
      const gate = stack.top();
      const a = fanins[gate << 1] >> 1;
      const b = fanins[(gate << 1) + 1] >> 1;
      if (this.isStale(a)) {
        stack.push(a);
      } else if (this.isStale(b)) {
        stack.push(b);
      } else {
        this.simulator.evaluateAnd(stack.pop());
        this.stamps[gate] = this.stamp;
      }
    }
  }

  private fold(): void {
    const { gates, keys, phases, simulator, representatives } = this;
    const { values } = simulator;
    for (let i = 0; i < gates.length; i++) simulator.evaluateAnd(gates.items[i]);
    for (let node = 0; node < keys.length; node++) {
      if (this.block === 0) phases[node] = values[SIMULATION_WORDS * node] & 1;
      let key = keys[node];
      for (let w = 0; w < SIMULATION_WORDS; w++) key = mix(key, values[SIMULATION_WORDS * node + w] ^ -phases[node]);
      keys[node] = key;
    }
    this.buckets.fill(0);
    for (let i = 0; i < representatives.length; i++) this.link(representatives.items[i]);
    this.block++;
    this.lanes = this.passed = 0;
    this.randomise();
  }

  private randomise(): void {
    const { inputs, refs } = this.network;
    // An input that nothing reads needs only a key of its own, and after a sweep most of a miter's are such.
    for (let i = 0; i < inputs.length; i++)
      if (this.block === 0 || refs[inputs.items[i]] > 0) this.simulator.randomise(i, SEED, this.block);
  }

  private link(node: NodeId): void {
    const bucket = this.keys[node] & (this.buckets.length - 1);
    this.links[node] = this.buckets[bucket];
    this.buckets[bucket] = node;
  }
}
