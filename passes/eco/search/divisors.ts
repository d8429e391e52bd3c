import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { Simulation } from '../../../analyses/correspondence/simulation.js';
import { type Lit, NO_LIT, type NodeId } from '../../../core/ir/literal.js';
import type { Budget } from '../../../core/sat/budget.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Task } from '../task.js';

/** Prices can double with each level of logic, and must stay finite. */
const MAX_PRICE = 1e300;

/** A tree of gates over the literals of divisors. */
export type Formula =
  number | { readonly xor: number; readonly a: Formula; readonly b: Formula; readonly inverted: number };

export function gateOf(a: Formula, b: Formula, xor = 0): Formula {
  return { xor, a, b, inverted: 0 };
}

export function negatedIf(formula: Formula, complement: number): Formula {
  return typeof formula === 'number' ? formula ^ complement : { ...formula, inverted: formula.inverted ^ complement };
}

/** Copies nodes of the new design into the patch, down to those that have a twin. */
export function importer(circuit: Circuit, twinOf: (node: NodeId) => number): (lit: number) => Lit {
  const images = new Map<NodeId, number>();
  const imageOf = (lit: number): number => {
    const image = images.get(lit >> 1) ?? twinOf(lit >> 1);
    return image === NO_LIT ? image : image ^ (lit & 1);
  };
  return (root) => {
    for (const path = [root]; path.length > 0;) {
      const node = path[path.length - 1] >> 1;
      if (imageOf(2 * node) !== NO_LIT) {
        path.pop();
        continue;
      }
      const missing = [circuit.lefts[node], circuit.rights[node]].find((lit) => imageOf(lit) === NO_LIT);
      if (missing !== undefined) path.push(missing);
      else
        images.set(node, circuit.add(imageOf(circuit.lefts[node]), imageOf(circuit.rights[node]), circuit.xors[node]));
    }
    return imageOf(root) as Lit;
  };
}

export interface Scope {
  /** Further nodes whose transitive fanout holds no divisors. */
  readonly blockers?: readonly NodeId[];
  /** Whether each net and each gate costs 1, even where there are weights. */
  readonly isUnweighed?: boolean;
}

/**
 * The divisors of one node of the loaded circuit: what its new function may read, and what each would add to the cost.
 * Nodes of the new design count too, at the price of copying them in. If the root is no point yet, it stands for its
 * former.
 */
export class Divisors {
  /** The price of each node as a divisor. Shared logic counts once for each use, so it is an upper bound. */
  readonly prices: Float64Array;
  /** The cost of the patch without the root's present function. */
  readonly restCost: number;
  readonly gatePrice: number;
  readonly xorPrice: number;
  private readonly circuit: Circuit;
  /** For the sources and the new nodes: a literal that simulates alike and is cheaper, or `NO_LIT`. */
  private readonly twins: Int32Array;

  constructor(
    private readonly task: Task,
    private readonly simulation: Simulation,
    budget: Budget,
    readonly root: NodeId,
    { blockers = [], isUnweighed = false }: Scope = {},
  ) {
    const circuit = (this.circuit = simulation.circuit);
    const { lefts, rights, order, size, oldEnd, newEnd, sources } = circuit;
    const paid = new Uint8Array(size);
    const prices = (this.prices = new Float64Array(size).fill(Infinity));
    const gatePrice = (this.gatePrice = isUnweighed ? 1 : task.gatePrice);
    this.xorPrice = gatePrice * task.settings.xorGates;
    const scaled = (price: number): number => (isUnweighed && price < Infinity ? 1 : price);
    const needed = new Set<NodeId>();
    this.restCost = task.costOf(circuit, root, needed);
    for (const node of needed) paid[node] = 1;
    const blocked = circuit.fanoutCone([root, ...blockers]);
    if (!circuit.isInPatch(root)) blocked[root] = 0;
    for (let node = 0; node <= sources; node++) prices[node] = paid[node] === 1 ? 0 : scaled(task.prices[node]);
    for (let i = 0; i < order.length; i++) {
      const node = order[i];
      if (blocked[node] === 1) continue;
      if (paid[node] === 1) prices[node] = 0;
      else if (!circuit.isInPatch(node)) prices[node] = scaled(task.priceOf(circuit, node));
      else prices[node] = node < oldEnd ? 0 : gatePrice + prices[lefts[node] >> 1] + prices[rights[node] >> 1];
    }
    this.twins = new Int32Array(newEnd).fill(NO_LIT);
    this.findTwins();
    budget.spend(300 + 6 * size);
  }

  /** The nodes that cost less than `limit`. */
  below(limit: number): Int32Array {
    const { prices, twins, circuit } = this;
    const nodes = new IntList();
    for (let node = 1; node < prices.length; node++)
      if (prices[node] < limit && !(circuit.isNew(node) && twins[node] !== NO_LIT)) nodes.push(node);
    return nodes.view();
  }

  /** The divisors nearest below the root, at most `limit` of them. */
  nearby(limit: number): NodeId[] {
    const { lefts, rights, formers, sources } = this.circuit;
    const seen = new Set([this.root, formers.get(this.root) ?? this.root]);
    const found: NodeId[] = [];
    for (const node of seen) {
      if (node > 0 && this.prices[node] < Infinity && found.push(node) === limit) break;
      if (node > sources) seen.add(lefts[node] >> 1).add(rights[node] >> 1);
    }
    return found;
  }

  /** The circuit in which the root has this function. `replacements` has for nodes of the new design the old literals that may stand in. */
  apply(formula: Formula, replacements: ReadonlyMap<NodeId, number> = new Map()): Circuit | undefined {
    const { root, twins } = this;
    for (const [node, lit] of replacements)
      if (twins[node] === NO_LIT && this.prices[lit >> 1] < Infinity) twins[node] = lit;
    const next = this.circuit.copy();
    const former = root < next.oldEnd ? next.formerOf(root) : root;
    const own = (lit: number): number => (lit >> 1 === root ? 2 * former + (lit & 1) : lit);
    const copy = importer(next, (node) =>
      twins[node] !== NO_LIT ? own(twins[node]) : next.isNew(node) ? NO_LIT : 2 * node,
    );
    const build = (part: Formula): number => {
      if (typeof part !== 'number') return next.add(build(part.a), build(part.b), part.xor) ^ part.inverted;
      return next.isNew(part >> 1) ? copy(part) : own(part);
    };
    next.drive(root, build(formula));
    return next.endEdit() ? next : undefined;
  }

  /**
   * A node that the patch has not changed is a twin only by proof. Otherwise signals that rarely toggle would pass for
   * each other.
   */
  private findTwins(): void {
    const { circuit, simulation, prices, twins, task } = this;
    const { lefts, rights, order, oldEnd, newEnd, sources } = circuit;
    const { classes, network } = task.equalities;
    const changed = circuit.fanoutCone(circuit.formers.keys()).fill(1, newEnd);
    const byClass = new Int32Array(network.size).fill(-1);
    const byHash = new Map<number, NodeId>();
    const isCheaper = (node: NodeId, other: NodeId = -1): boolean =>
      prices[node] < (other < 0 ? Infinity : prices[other]);
    const list = (node: NodeId): void => {
      if (changed[node] === 0) {
        if (isCheaper(node, byClass[classes[node] >> 1])) byClass[classes[node] >> 1] = node;
      } else if (prices[node] < Infinity && isCheaper(node, byHash.get(simulation.hashOf(node)))) {
        byHash.set(simulation.hashOf(node), node);
      }
    };
    for (let node = 0; node <= sources; node++) list(node);
    for (let i = 0; i < order.length; i++) list(order[i]);
    const priceOf = (node: NodeId): number =>
      node <= sources && twins[node] !== NO_LIT ? prices[twins[node] >> 1] : prices[node];
    const choose = (node: NodeId, own: number): number => {
      let best = byClass[classes[node] >> 1];
      const alike = byHash.size > 0 && simulation.hashOf(node) !== 0 ? byHash.get(simulation.hashOf(node)) : undefined;
      if (alike !== undefined && isCheaper(alike, best)) best = alike;
      if (best < 0 || prices[best] > own) return own;
      twins[node] = simulation.normal(best) ^ (simulation.normal(node) & 1);
      return prices[best];
    };
    for (let node = 1; node <= sources; node++) choose(node, prices[node]);
    for (let node = oldEnd; node < newEnd; node++) {
      const price = this.gatePrice + priceOf(lefts[node] >> 1) + priceOf(rights[node] >> 1);
      prices[node] = choose(node, price === Infinity ? price : Math.min(price, MAX_PRICE));
    }
  }
}
