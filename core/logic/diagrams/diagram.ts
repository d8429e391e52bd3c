/**
 * A BDD, or a biconditional BDD (Amarú, Gaillardon and De Micheli, "Biconditional BDD: A Novel Canonical BDD for Logic
 * Synthesis targeting XOR-rich Circuits"). A BDD tests one variable at each level. A BBDD tests whether that variable
 * differs from the next in the order, so it is a BDD over other tests, and the two share all operations.
 *
 * Strong reduction makes a function of one variable a single node. Those nodes are always there, and count only where
 * something else reads them. A level without nodes costs nothing.
 */
import { mix, powerOfTwoAbove } from '../../support/bits.js';
import { DiagramNodes } from './nodes.js';

/** The result of an operation that went over the budget. */
export const TOO_LARGE = -1;

const MAX_CACHE = 1 << 18;
/** Sifting turns back where the diagram has grown by a quarter and this many nodes. */
const SLACK = 8;

export class Diagram {
  readonly nodes: DiagramNodes;
  /** The edge of each variable. */
  readonly variables: Int32Array;
  /**
   * The computed table. For an XOR the first operand is negated:
   *
   *     operand, operand, result, unused | ...
   */
  private readonly cache: Int32Array;

  /** `order` is the variable at each level, and is kept up to date. */
  constructor(
    readonly order: Int32Array,
    readonly biconditional: boolean,
    private readonly maxNodes: number,
    private readonly maxWork: number,
  ) {
    const nodes = (this.nodes = new DiagramNodes(order.length));
    this.variables = new Int32Array(order.length);
    this.cache = new Int32Array(4 * Math.min(powerOfTwoAbove(maxNodes), MAX_CACHE));
    for (let level = order.length - 1, below = 0; level >= 0; level--) {
      const edge = (this.variables[order[level]] = nodes.make(level, below, below ^ 1));
      nodes.refs[edge >> 1]++;
      if (biconditional) below = edge;
    }
  }

  get isSpent(): boolean {
    return this.nodes.work > this.maxWork;
  }

  /** Changes the reference count of an edge's node. Only referenced nodes survive `collect` and `sift`. */
  hold(edge: number, change: number): void {
    this.nodes.refs[edge >> 1] += change;
  }

  collect(): void {
    this.nodes.collect();
    this.cache.fill(0);
  }

  /** After `collect`: the inner nodes of the strongly reduced diagram of what is held. */
  size(): number {
    let { size } = this.nodes;
    for (let level = 0; level < this.order.length; level++) if (!this.readsVariable(level)) size--;
    return size;
  }

  /** Whether the node of a level's variable is referenced by more than the variable above. */
  readsVariable(level: number): boolean {
    return this.nodes.refs[this.variables[this.order[level]] >> 1] > (this.biconditional && level > 0 ? 3 : 1);
  }

  /** The AND or the XOR. It recurses once for each level. */
  apply(a: number, b: number, isXor: boolean): number {
    const { nodes, cache } = this;
    const phase = isXor ? (a ^ b) & 1 : 0;
    const f = Math.min(a, b) & (isXor ? ~1 : -1);
    const g = Math.max(a, b) & (isXor ? ~1 : -1);
    if (f < 2 || (f ^ g) < 2) return isXor ? a ^ b : f === 1 || f === g ? g : 0;
    const key = isXor ? -f : f;
    const at = mix(mix(1, key), g) & (cache.length - 4);
    if (cache[at] === key && cache[at + 1] === g) return cache[at + 2] ^ phase;
    if (nodes.size > this.maxNodes + this.order.length || ++nodes.work > this.maxWork) return TOO_LARGE;
    const test = nodes.testAt[Math.min(nodes.levelOf[nodes.tests[f >> 1]], nodes.levelOf[nodes.tests[g >> 1]])];
    const low = this.apply(nodes.cofactor(f, test, 0), nodes.cofactor(g, test, 0), isXor);
    const high = low < 0 ? low : this.apply(nodes.cofactor(f, test, 1), nodes.cofactor(g, test, 1), isXor);
    if (high < 0) return TOO_LARGE;
    const result = nodes.make(test, low, high);
    cache[at] = key;
    cache[at + 1] = g;
    cache[at + 2] = result;
    return result ^ phase;
  }

  /**
   * Moves each variable in turn to its best level (Rudell, "Dynamic Variable Ordering"), together with the next ones
   * in a block of `width`. A BBDD gains from neighbours that belong together. Returns the size.
   */
  sift(width: number): number {
    const { order } = this;
    const last = order.length - width;
    this.collect();
    let least = this.size();
    for (let variable = 0; variable < order.length && !this.isSpent; variable++) {
      let level = 0;
      while (order[level] !== variable) level++;
      let best = level;
      for (let step = 1; step >= -1 && level <= last; step -= 2) {
        const limit = least + (least >> 2) + SLACK;
        for (let size = least; level + step >= 0 && level + step <= last && size <= limit;) {
          level = this.move(level, level + step, width);
          size = this.size();
          if (size >= least) continue;
          least = size;
          best = level;
        }
        level = this.move(level, best, width);
      }
    }
    return least;
  }

  private move(from: number, to: number, width: number): number {
    for (let level = from; level < to; level++) for (let i = width - 1; i >= 0; i--) this.exchange(level + i);
    for (let level = from; level > to; level--) for (let i = 0; i < width; i++) this.exchange(level - 1 + i);
    return to;
  }

  /** Exchanges two neighbouring variables. In a BBDD their own test stays, and the tests around it take it in. */
  private exchange(level: number): void {
    const { nodes, order } = this;
    nodes.swap(level);
    if (this.biconditional) {
      nodes.combine(level);
      nodes.swap(level);
      if (level > 0) nodes.combine(level - 1);
    }
    const variable = order[level];
    order[level] = order[level + 1];
    order[level + 1] = variable;
    nodes.work += order.length >> 4;
  }
}
