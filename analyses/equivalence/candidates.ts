import { BLOCK_PATTERNS, SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { IntList } from '../../core/support/arrays.js';
import { mix, powerOfTwoAbove, randomWord } from '../../core/support/bits.js';

const RANDOM_BLOCKS = 8;
/** A SAT call costs about this many times more for each gate than simulating a block of patterns. */
const SAT_COST_RATIO = 32;
/** Results must not depend on the seed of a run. */
const SEED = 1;

/**
 * Candidate equivalence classes: the nodes that simulation cannot tell apart, up to complement. A node's key is a hash
 * of its values so far, and the representatives are listed by key. Counterexamples gather in a block of patterns, which
 * is simulated on just the cones that are asked about, and refines the keys once it is full.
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
  private counterexamples = 0;
  /** A gate's values are current if its stamp is `stamp`. */
  private readonly stamps: Int32Array;
  private stamp = 0;
  /**
   * How many representatives the open block has ruled out. Once that is more work than a refinement, the keys are
   * refined early.
   */
  private ruledOut = 0;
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
    for (let i = 0; i < RANDOM_BLOCKS; i++) this.refine();
  }

  addRepresentative(node: NodeId): void {
    this.representatives.push(node);
    this.link(node);
  }

  /** Lists up to `limit` representatives that may equal `node`: the constant, and then the latest first. */
  find(node: NodeId, limit: number, found: IntList): void {
    if (this.counterexamples === BLOCK_PATTERNS || (this.counterexamples > 0 && this.ruledOut > this.network.size))
      this.refine();
    const { keys } = this;
    found.clear();
    if (keys[node] === keys[0] && this.agree(node, 0)) found.push(0);
    let other = this.buckets[keys[node] & (this.buckets.length - 1)];
    for (; other !== 0 && found.length < limit; other = this.links[other]) {
      if (keys[other] !== keys[node]) continue;
      if (this.agree(node, other)) found.push(other);
      else this.ruledOut++;
    }
  }

  /** Sets one input of the next counterexample. Inputs that are not set stay random. */
  setInput(index: number, value: boolean): void {
    const { values } = this.simulator;
    const at = SIMULATION_WORDS * this.network.inputs.items[index] + (this.counterexamples >> 5);
    const bit = 1 << (this.counterexamples & 31);
    values[at] = value ? values[at] | bit : values[at] & ~bit;
  }

  /**
   * Completes a counterexample, which was found in a cone of `cost` nodes. `find` must be called before the next one.
   */
  endCounterexample(cost: number): void {
    if (SAT_COST_RATIO * cost > this.network.size) this.fillWithNeighbours();
    this.counterexamples++;
    this.stamp++;
  }

  /**
   * Fills the rest of the block with variations of a costly counterexample. A pattern that activates one rare signal is
   * often close to patterns that activate similar ones.
   */
  private fillWithNeighbours(): void {
    const { inputs } = this.network;
    const { values } = this.simulator;
    const first = this.counterexamples >> 5;
    for (let i = 0; i < inputs.length; i++) {
      const at = SIMULATION_WORDS * inputs.items[i];
      const same = -((values[at + first] >> (this.counterexamples & 31)) & 1);
      for (let w = first; w < SIMULATION_WORDS; w++) {
        let flips = -1;
        for (let draw = 0; draw < 4 + w; draw++) flips &= randomWord(this.block, i, 8 * w + draw);
        const free = w === first ? -2 << (this.counterexamples & 31) : -1;
        values[at + w] = (values[at + w] & ~free) | ((same ^ flips) & free);
      }
    }
    this.counterexamples = BLOCK_PATTERNS - 1;
  }

  private agree(a: NodeId, b: NodeId): boolean {
    if (this.counterexamples === 0) return true;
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

  private refine(): void {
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
    this.counterexamples = this.ruledOut = 0;
    this.randomise();
  }

  private randomise(): void {
    const { inputs, refs } = this.network;
    // An input without fanouts needs only a key of its own. After a sweep, most inputs of a miter are such.
    for (let i = 0; i < inputs.length; i++)
      if (this.block === 0 || refs[inputs.items[i]] > 0) this.simulator.randomise(i, SEED, this.block);
  }

  private link(node: NodeId): void {
    const bucket = this.keys[node] & (this.buckets.length - 1);
    this.links[node] = this.buckets[bucket];
    this.buckets[bucket] = node;
  }
}
