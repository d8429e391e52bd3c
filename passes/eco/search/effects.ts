import type { Simulation } from '../../../analyses/correspondence/simulation.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Budget } from '../../../core/sat/budget.js';
import { extended } from '../../../core/support/arrays.js';
import { lowestBit } from '../../../core/support/bits.js';
import { fanoutsOf } from './fanouts.js';

/** The patterns on which complementing a node corrects some output, and those on which it spoils one. */
export interface Effect {
  readonly fixes: Int32Array;
  readonly breaks: Int32Array;
}

/** Some gates of a circuit, fanins first, with their outputs and a word of the patterns on which one of those is wrong. */
export interface Observed {
  readonly order: Int32Array;
  readonly outputs: readonly number[];
  readonly errorsAt: (output: number, word: number) => number;
}

/**
 * Observability by simulation, for the nodes of the loaded circuit. A node with one fanout derives its effect from that
 * fanout's.
 */
export class Effects {
  private readonly known = new Map<NodeId, Effect>();
  private readonly positions: Int32Array;
  private readonly starts: Int32Array;
  private readonly fanouts: Int32Array;
  private readonly outputsAt = new Map<NodeId, number[]>();
  private readonly isOutput: Uint8Array;
  /** For each node: where in `changes` its changed patterns are. At 0 there are none. */
  private readonly slots: Int32Array;
  private changes: Int32Array;
  /** A bit for each position whose node must be evaluated. */
  private readonly pending: Int32Array;

  constructor(
    private readonly observed: Observed,
    private readonly simulation: Simulation,
    private readonly budget: Budget,
  ) {
    const { order, outputs } = observed;
    const { size } = simulation.circuit;
    ({ starts: this.starts, fanouts: this.fanouts } = fanoutsOf(simulation.circuit, order));
    this.positions = new Int32Array(size);
    for (let i = 0; i < order.length; i++) this.positions[order[i]] = i;
    this.isOutput = new Uint8Array(size);
    outputs.forEach((lit, output) => {
      this.isOutput[lit >> 1] = 1;
      if (this.outputsAt.get(lit >> 1)?.push(output) === undefined) this.outputsAt.set(lit >> 1, [output]);
    });
    this.slots = new Int32Array(size);
    this.changes = new Int32Array(64 * simulation.words);
    this.pending = new Int32Array((order.length >> 5) + 1);
    budget.spend(300 + 3 * size + 10 * outputs.length);
  }

  of(node: NodeId): Effect {
    const { starts, fanouts, known } = this;
    const path = [node];
    for (let last = node; !known.has(last) && starts[last + 1] - starts[last] === 1 && this.isOutput[last] === 0;)
      path.push((last = fanouts[starts[last]]));
    let fanout = path.pop() as NodeId;
    let effect = known.get(fanout) ?? this.simulate(fanout);
    known.set(fanout, effect);
    for (const inner of path.toReversed()) {
      known.set(inner, (effect = this.through(inner, fanout, effect)));
      fanout = inner;
    }
    return effect;
  }

  private through(node: NodeId, fanout: NodeId, effect: Effect): Effect {
    const { simulation } = this;
    const { lefts, rights, xors } = simulation.circuit;
    const side = lefts[fanout] >> 1 === node ? rights[fanout] : lefts[fanout];
    if (xors[fanout] === 1 || side === 1) return effect;
    const masked = (bits: number, word: number): number => bits & simulation.word(side, word);
    this.budget.spend(40 + simulation.words);
    return { fixes: effect.fixes.map(masked), breaks: effect.breaks.map(masked) };
  }

  private simulate(root: NodeId): Effect {
    const { simulation, slots, pending, positions, starts, fanouts } = this;
    const { words } = simulation;
    const { order } = this.observed;
    const effect = { fixes: new Int32Array(words), breaks: new Int32Array(words) };
    const changed: NodeId[] = [];
    let waiting = 0;
    let evaluated = 0;
    this.changes.fill(-1, words, 2 * words);
    for (let node = root, at = positions[root] >> 5; ; evaluated++) {
      const slot = words * (changed.length + 1);
      if (node === root || this.evaluate(node, slot)) {
        slots[node] = slot;
        changed.push(node);
        if (this.isOutput[node] === 1) this.observe(node, effect);
        for (let i = starts[node]; i < starts[node + 1]; i++) {
          const position = positions[fanouts[i]];
          waiting += 1 - ((pending[position >> 5] >> position) & 1);
          pending[position >> 5] |= 1 << position;
        }
      }
      if (waiting-- === 0) break;
      while (pending[at] === 0) at++;
      node = order[32 * at + lowestBit(pending[at])];
      pending[at] &= pending[at] - 1;
    }
    for (const node of changed) slots[node] = 0;
    this.budget.spend(60 + ((evaluated * (8 + words)) >> 2));
    return effect;
  }

  private evaluate(node: NodeId, slot: number): boolean {
    const { values, stride, words, circuit } = this.simulation;
    if (slot + words > this.changes.length) this.changes = extended(this.changes, 2 * this.changes.length);
    const { changes } = this;
    const left = circuit.lefts[node];
    const right = circuit.rights[node];
    const slotA = this.slots[left >> 1];
    const slotB = this.slots[right >> 1];
    let any = 0;
    if (circuit.xors[node] === 1) {
      for (let w = 0; w < words; w++) any |= changes[slot + w] = changes[slotA + w] ^ changes[slotB + w];
      return any !== 0;
    }
    const a = stride * (left >> 1);
    const b = stride * (right >> 1);
    const flipA = -(left & 1);
    const flipB = -(right & 1);
    for (let w = 0, at = stride * node; w < words; w++) {
      const value = (values[a + w] ^ flipA ^ changes[slotA + w]) & (values[b + w] ^ flipB ^ changes[slotB + w]);
      any |= changes[slot + w] = value ^ values[at + w];
    }
    return any !== 0;
  }

  private observe(node: NodeId, { fixes, breaks }: Effect): void {
    const { observed, changes } = this;
    const slot = this.slots[node];
    for (const output of this.outputsAt.get(node) as number[]) {
      for (let w = 0; w < fixes.length; w++) {
        const wrong = observed.errorsAt(output, w);
        fixes[w] |= changes[slot + w] & wrong;
        breaks[w] |= changes[slot + w] & ~wrong;
      }
    }
  }
}
