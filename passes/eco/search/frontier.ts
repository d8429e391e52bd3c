/**
 * Finds a change from the inputs on. Before it, the nodes of the two designs mostly have twins in the other, and behind it they have
 * none. So it lies at the *frontier*: among the nodes without a twin that are only a few gates above those with one. Each old
 * node there is tried with the new ones over the same twins, and the pair is taken that gives most nodes behind it a twin again.
 * The outputs play no part, so several changes in one cone, or one that is seldom observable, are as easy as any other.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { MinHeap } from '../../../core/support/heap.js';
import { fanoutsOf } from './fanouts.js';
import type { Search } from './search.js';

/** How many old nodes are tried, from the lowest on. */
const MAX_TRIED = 400;
/** How many new nodes are tried for an old one, and how many of those over one twin are looked at. */
const MAX_PARTNERS = 6;
const MAX_READERS = 64;
/** How many nodes behind a pair are simulated. */
const WINDOW = 160;
/** One twin may come about by chance. */
const LEAST_GAIN = 2;

/** A node of the frontier, with the gates without a twin under it, and the hashes of the twins that they read. */
interface Cone {
  readonly node: NodeId;
  readonly gates: ReadonlySet<NodeId>;
  readonly leaves: ReadonlySet<number>;
}

export interface Pair {
  readonly node: NodeId;
  /** The gates without a twin under the node. */
  readonly cone: ReadonlySet<NodeId>;
  readonly lit: number;
  readonly gain: number;
}

export class Frontier {
  private readonly circuit: Circuit;
  /** The hashes of all nodes of either design. */
  private readonly oldHashes: Set<number>;
  private readonly newHashes: Set<number>;
  private readonly wrong: readonly number[];
  private readonly fanouts: ReturnType<typeof fanoutsOf>;
  private readonly levels: Int32Array;
  // For the pair at hand: the values of the nodes that have changed, and for each node the place of its own, or 0.
  private readonly values: Int32Array;
  private readonly slots: Int32Array;
  private readonly queue = new MinHeap();

  constructor(
    private readonly search: Search,
    private readonly suspects: Uint8Array,
  ) {
    const { task, simulation, budget } = search;
    const circuit = (this.circuit = simulation.circuit);
    const { order, sources, lefts, rights } = circuit;
    const shared = Array.from({ length: sources + 1 }, (_, node) => simulation.hashOf(node));
    const hashesOf = (nodes: Int32Array): Set<number> =>
      new Set([...shared, ...nodes.map((node) => simulation.hashOf(node))]);
    [this.oldHashes, this.newHashes] = [hashesOf(order), hashesOf(task.goalGates)];
    this.wrong = simulation.wrongOutputs();
    this.fanouts = fanoutsOf(circuit, order);
    const levels = (this.levels = new Int32Array(circuit.size));
    for (const node of order) levels[node] = 1 + Math.max(levels[lefts[node] >> 1], levels[rights[node] >> 1]);
    this.values = new Int32Array((WINDOW + 2) * simulation.words);
    this.slots = new Int32Array(circuit.size);
    budget.spend(40 * circuit.size);
  }

  /** The pairs that give nodes twins, the best first. */
  pairs(limit: number): Pair[] {
    const { search, circuit, wrong } = this;
    const { task, simulation, budget } = search;
    const olds = this.conesUnder(task.outputs, circuit.order, this.newHashes, limit)
      .toSorted((a, b) => this.levels[a.node] - this.levels[b.node])
      .slice(0, MAX_TRIED);
    const readers = new Map<number, Cone[]>();
    for (const cone of this.conesUnder(task.goals, task.goalGates, this.oldHashes, limit))
      for (const leaf of cone.leaves) if (readers.get(leaf)?.push(cone) === undefined) readers.set(leaf, [cone]);
    const goals = new Map(wrong.map((each) => [task.outputs[each] >> 1, task.goals[each] ^ (task.outputs[each] & 1)]));
    const pairs: Pair[] = [];
    const offer = (node: NodeId, lit: number, cone: ReadonlySet<NodeId> = new Set()): void => {
      if (!task.canDrive(circuit, node)) return;
      const gain = this.gainOf(node, lit) + (goals.get(node) === lit ? LEAST_GAIN : 0);
      if (gain >= LEAST_GAIN) pairs.push({ node, cone, lit, gain });
    };
    const inverted = new Set<NodeId>();
    for (const { node, gates, leaves } of olds) {
      if (budget.isSpent()) break;
      const shares = new Map<Cone, number>();
      for (const leaf of leaves)
        for (const cone of readers.get(leaf)?.slice(0, MAX_READERS) ?? [])
          shares.set(cone, 1 + (shares.get(cone) ?? 0));
      const likeness = (cone: Cone): number =>
        (shares.get(cone) as number) / (leaves.size + cone.leaves.size + cone.gates.size / 8);
      const partners = [...shares.keys()].toSorted((a, b) => likeness(b) - likeness(a)).slice(0, MAX_PARTNERS);
      for (const partner of partners) for (const phase of [0, 1]) offer(node, 2 * partner.node + phase, gates);
      // A node that is only inverted still has a twin.
      for (const fanin of gates.size > 1 ? [] : [circuit.lefts[node] >> 1, circuit.rights[node] >> 1])
        if (inverted.size < inverted.add(fanin).size && fanin > circuit.sources) offer(fanin, 2 * fanin + 1);
      budget.spend(100 + 30 * shares.size + simulation.words);
    }
    return pairs.toSorted((a, b) => b.gain - a.gain);
  }

  /** How many functions of the new design an old node has, in the circuit that is loaded now. */
  likeness(): number {
    const { simulation, budget } = this.search;
    const { order } = simulation.circuit;
    const found = new Set<number>();
    for (const node of order) if (this.newHashes.has(simulation.hashOf(node))) found.add(simulation.hashOf(node));
    budget.spend(15 * order.length);
    return found.size;
  }

  /** The frontier of one design: the small cones from which a path without any twin leads to a wrong output or a suspect. */
  private conesUnder(outputs: readonly number[], order: Int32Array, twins: ReadonlySet<number>, limit: number): Cone[] {
    const { circuit } = this;
    const { simulation, budget } = this.search;
    const { lefts, rights } = circuit;
    const isLost = new Uint8Array(circuit.size);
    const lose = (node: NodeId): void => void (isLost[node] = Number(!twins.has(simulation.hashOf(node))));
    for (const output of this.wrong) lose(outputs[output] >> 1);
    for (const node of order) if (this.suspects[node] === 1) lose(node);
    for (const node of order.toReversed()) if (isLost[node] === 1) [lefts[node] >> 1, rights[node] >> 1].forEach(lose);
    const cones = new Map<NodeId, Cone>();
    for (const node of order.filter((each) => isLost[each] === 1)) {
      const fanins = [lefts[node] >> 1, rights[node] >> 1].filter((fanin) => fanin > 0);
      if (fanins.some((fanin) => isLost[fanin] === 1 && !cones.has(fanin))) continue;
      const gates = new Set(fanins.flatMap((fanin) => [...(cones.get(fanin)?.gates ?? [])]));
      if (!circuit.isBuffer(node)) gates.add(node);
      const leaves = new Set(fanins.flatMap((fanin) => [...(cones.get(fanin)?.leaves ?? [simulation.hashOf(fanin)])]));
      if (gates.size <= limit) cones.set(node, { node, gates, leaves });
      budget.spend(100 + 20 * gates.size);
    }
    budget.spend(10 * order.length);
    return [...cones.values()];
  }

  /** How many twins the nodes behind `root` win if it has the values of `lit`, less those that they lose. */
  private gainOf(root: NodeId, lit: number): number {
    const { circuit, values, slots, queue, levels, oldHashes, newHashes } = this;
    const { simulation, budget } = this.search;
    const { starts, fanouts } = this.fanouts;
    const { words } = simulation;
    const changed = [root];
    const won = new Set([simulation.hashOf(lit >> 1)]);
    let lost = 0;
    slots[root] = words;
    for (let word = 0; word < words; word++) values[words + word] = simulation.word(lit, word);
    for (let node = root; changed.length <= WINDOW;) {
      for (let i = starts[node]; i < starts[node + 1] && slots[node] > 0; i++) {
        if (slots[fanouts[i]] === 0) queue.push(levels[fanouts[i]], fanouts[i]);
        if (slots[fanouts[i]] === 0) slots[fanouts[i]] = -1;
      }
      if (queue.size === 0) break;
      const slot = words * changed.push((node = queue.pop()));
      if (!this.evaluate(node, slot)) continue;
      slots[node] = slot;
      if (circuit.isBuffer(node)) continue;
      const hash = simulation.hashAt(values, slot);
      if (newHashes.has(hash) && !oldHashes.has(hash)) won.add(hash);
      else if (!newHashes.has(hash) && newHashes.has(simulation.hashOf(node))) lost++;
    }
    while (queue.size > 0) slots[queue.pop()] = 0;
    for (const node of changed) slots[node] = 0;
    budget.spend(50 + changed.length * (10 + words));
    return won.size - 1 - lost;
  }

  /** Returns whether the node's values differ from those that it has now. */
  private evaluate(node: NodeId, slot: number): boolean {
    const { values, slots } = this;
    const { simulation } = this.search;
    const { lefts, rights, xors } = this.circuit;
    const [left, right] = [lefts[node], rights[node]];
    let differs = 0;
    for (let word = 0; word < simulation.words; word++) {
      const a = slots[left >> 1] > 0 ? values[slots[left >> 1] + word] ^ -(left & 1) : simulation.word(left, word);
      const b = slots[right >> 1] > 0 ? values[slots[right >> 1] + word] ^ -(right & 1) : simulation.word(right, word);
      differs |= (values[slot + word] = xors[node] === 1 ? a ^ b : a & b) ^ simulation.word(2 * node, word);
    }
    return differs !== 0;
  }
}
