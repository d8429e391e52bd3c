import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { Logic } from '../../../analyses/correspondence/logic.js';
import { imageIn } from '../../../core/ir/copy.js';
import { FALSE, type Lit, type NodeId, TRUE } from '../../../core/ir/literal.js';
import type { Search } from '../search/search.js';
import { Care } from './care.js';

/** With up to so many open targets, all their values are tried, and not only the vectors that feasibility needed. */
export const MAX_ENUMERATED = 4;

/** The fanouts of a net with more than this many are not its neighbours. */
const CROWDED = 12;

/** Values of some targets. */
export type Vector = ReadonlyMap<NodeId, number>;

/** Targets that reach common outputs, and so must be solved with regard to each other. */
export interface Group {
  readonly targets: readonly NodeId[];
  readonly outputs: readonly number[];
  /** Under every input, one of these assignments to the targets makes the outputs correct. */
  vectors: Vector[];
}

/** The targets of a task and the nets that their patch may read. */
export class TargetProblem {
  /** The nets that a target reaches, and of the others the cheapest of each class of equals. */
  readonly divisors: NodeId[];
  readonly indices: ReadonlyMap<NodeId, number>;
  readonly prices: Float64Array;
  /** The outputs that no target reaches are a group too, the first. */
  readonly groups: Group[];
  private shared: Logic;

  constructor(readonly search: Search) {
    const { circuit, targets, prices, equalities, outputs } = search.task;
    const reached = circuit.fanoutCone(targets);
    const cheapest = new Map<number, NodeId>();
    for (let node = 1; node < circuit.oldEnd; node++) {
      const key = reached[node] === 1 ? -node : equalities.classes[node] >> 1;
      if (key !== 0 && prices[node] < (prices[cheapest.get(key) ?? -1] ?? Infinity)) cheapest.set(key, node);
    }
    this.divisors = [...cheapest.values()];
    this.indices = new Map(this.divisors.map((node, divisor) => [node, divisor]));
    this.prices = Float64Array.from(this.divisors, (node) => prices[node]);
    this.groups = [
      {
        targets: [],
        outputs: [...outputs.keys()].filter((output) => reached[outputs[output] >> 1] === 0),
        vectors: [],
      },
    ];
    for (const target of targets) {
      const cone = circuit.fanoutCone([target]);
      const own = [...outputs.keys()].filter((output) => cone[outputs[output] >> 1] === 1);
      const met = this.groups.filter((group) => group.outputs.some((output) => cone[outputs[output] >> 1] === 1));
      this.groups = this.groups.filter((group) => !met.includes(group));
      this.groups.push({
        targets: [...met.flatMap((group) => group.targets), target],
        outputs: [...new Set([...met.flatMap((group) => group.outputs), ...own])],
        vectors: [],
      });
    }
    this.shared = new Logic(equalities);
  }

  /** A scratch AIG. Its literals are valid until the next call. */
  logic(): Logic {
    const { equalities } = this.search.task;
    if (this.shared.editor.network.size > 50_000 + 3 * equalities.network.size) this.shared = new Logic(equalities);
    return this.shared;
  }

  /** A patch for the `open` targets cannot read what depends on them. */
  pricesFor(circuit: Circuit, open: readonly NodeId[], prices = this.prices): Float64Array {
    const blocked = circuit.fanoutCone(open);
    return prices.map((price, divisor) => (blocked[this.divisors[divisor]] === 1 ? Infinity : price));
  }

  /** The values that count as possible for the open targets of a target's group, other than itself. */
  vectorsOf(target: NodeId, open: readonly NodeId[]): Vector[] {
    const group = this.groupOf(target);
    const others = open.filter((other) => other !== target && group.targets.includes(other));
    if (others.length <= MAX_ENUMERATED)
      return Array.from(
        { length: 2 ** others.length },
        (_, bits) => new Map(others.map((other, i) => [other, (bits >> i) & 1])),
      );
    const vectors = group.vectors.map((vector) => new Map(others.map((other) => [other, vector.get(other) as number])));
    return [...new Map(vectors.map((vector) => [[...vector.values()].join(''), vector])).values()];
  }

  /** The prices of just the `count` divisors that are nearest to these nodes in the netlist, and of the free ones. */
  pricesNear(nodes: readonly NodeId[], count: number, prices: Float64Array): Float64Array {
    const { lefts, rights, oldEnd, sources } = this.search.task.circuit;
    const neighbours: NodeId[][] = Array.from({ length: oldEnd }, () => []);
    for (let node = sources + 1; node < oldEnd; node++) {
      for (const fanin of [lefts[node] >> 1, rights[node] >> 1].filter((other) => other > 0)) {
        neighbours[node].push(fanin);
        neighbours[fanin].push(node);
      }
    }
    const { classes } = this.search.task.equalities;
    const byClass = new Map(this.divisors.map((node, divisor) => [classes[node] >> 1, divisor]));
    const near = prices.map((price) => (price === 0 ? 0 : Infinity));
    const seen = new Set(nodes);
    let left = count;
    for (const node of seen) {
      const divisor = this.indices.get(node) ?? byClass.get(classes[node] >> 1) ?? -1;
      if (prices[divisor] < near[divisor]) [near[divisor], left] = [prices[divisor], left - 1];
      if (left === 0) break;
      for (const other of neighbours[node].length > CROWDED ? neighbours[node].slice(0, 2) : neighbours[node])
        seen.add(other);
    }
    this.search.budget.spend(10 * oldEnd);
    return near;
  }

  groupOf(target: NodeId): Group {
    return this.groups.find(({ targets }) => targets.includes(target)) as Group;
  }

  /**
   * Returns a function from values of the targets to the miter of the group's outputs. A correct circuit as `reference`
   * makes that easier to solve.
   */
  miters(logic: Logic, circuit: Circuit, group: Group, reference?: Circuit): (vector: Vector) => Lit {
    const { task, budget } = this.search;
    const known = reference && logic.imagesOf(reference);
    return (vector) => {
      const images = logic.imagesOf(circuit, vector);
      budget.spend(10 * circuit.oldEnd);
      return group.outputs.reduce((any: Lit, output) => {
        const expected =
          known === undefined ? task.equalities.of(task.goals[output]) : imageIn(known, task.outputs[output]);
        return logic.editor.or(any, logic.editor.xor(imageIn(images, task.outputs[output]), expected));
      }, FALSE);
    };
  }

  /**
   * The target's off-set and on-set: where the opposite value is wrong under all of `others`, which are values of the
   * open targets.
   */
  sidesOf(logic: Logic, circuit: Circuit, target: NodeId, others: readonly Vector[], reference?: Circuit): Lit[] {
    const miterOf = this.miters(logic, circuit, this.groupOf(target), reference);
    return [1, 0].map((value) =>
      others.reduce((all, vector) => logic.editor.and(all, miterOf(new Map([...vector, [target, value]]))), TRUE),
    );
  }

  careOf(circuit: Circuit, target: NodeId, others: readonly Vector[], reference?: Circuit): Care {
    const logic = this.logic();
    return this.newCare(logic, logic.imagesOf(circuit), this.sidesOf(logic, circuit, target, others, reference));
  }

  /** The care set of a target in a correct circuit, within a window of `levels` levels of transitive fanout. */
  careWithin(circuit: Circuit, target: NodeId, levels: number): Care {
    const { lefts, rights, order, size } = circuit;
    const distances = new Float64Array(size).fill(-Infinity);
    const edge = new Set(this.search.task.outputs);
    distances[target] = 0;
    for (const node of order) {
      if (node === target) continue;
      distances[node] =
        Math.max(distances[lefts[node] >> 1], distances[rights[node] >> 1]) + Number(!circuit.isBuffer(node));
      if (distances[node] > levels) edge.add((lefts[node] & ~1) as Lit).add((rights[node] & ~1) as Lit);
    }
    const observed = [...edge].filter((lit) => distances[lit >> 1] >= 0 && distances[lit >> 1] <= levels);
    const logic = this.logic();
    const known = logic.imagesOf(circuit);
    const { editor } = logic;
    const sides = [1, 0].map((value) => {
      const images = logic.imagesOf(circuit, new Map([[target, value]]));
      return observed.reduce(
        (any, lit) => editor.or(any, editor.xor(imageIn(images, lit), imageIn(known, lit))),
        FALSE,
      );
    });
    return this.newCare(logic, known, sides);
  }

  private newCare({ editor }: Logic, images: Int32Array, sides: readonly Lit[]): Care {
    return new Care(
      this.search,
      editor.network,
      sides,
      this.divisors.map((node) => images[node] as Lit),
    );
  }
}
