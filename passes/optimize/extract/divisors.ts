/**
 * Greedy extraction of two-literal cubes and two-cube kernels from a set of covers (Rajski and Vasudevamurthy, "The
 * Testability-Preserving Concurrent Decomposition and Factorization of Boolean Expressions"). Larger cubes and kernels
 * come about by repetition.
 */
import { MinHeap } from '../../../core/support/heap.js';

/** A cube is paired with this many others of its cover, and a literal with this many others of its cube. */
const NEIGHBOURS = 24;
const MAX_DIVISOR_LITERALS = 8;

/** Literals in rising order. */
export type Product = readonly number[];

/** A cover. Its node is the complement of the sum of its cubes, as an AND is of its complemented operands. */
export interface Sum {
  readonly node: number;
  readonly cubes: Set<Cube>;
  /** The latest cubes, of which some may be gone. */
  recent: Cube[];
}

interface Cube {
  readonly lits: Product;
  readonly sum: Sum;
  readonly uses: Use[];
}

interface Divisor {
  readonly id: number;
  readonly cubes: readonly Product[];
  readonly literals: number;
  readonly uses: Set<Use>;
  saving: number;
}

/** One or two cubes that are some cube times the divisor, or times its complement. */
interface Use {
  readonly divisor: Divisor;
  readonly cubes: readonly Cube[];
  readonly complement: number;
  readonly saving: number;
}

export function sorted(lits: Iterable<number>): Product {
  return [...new Set(lits)].toSorted((a, b) => a - b);
}

/**
 * A divisor's priority: twice the literals that it saves, plus 1 if it is shared, which also saves a gate. A divisor
 * that is used once is inlined, and so is no literal itself.
 */
function rankOf({ uses, saving, literals }: Divisor): number {
  return uses.size > 1 ? 2 * (saving - literals) + 1 : 2 * (saving - literals + 1);
}

export class Divisors {
  /** By node. */
  readonly sums = new Map<number, Sum>();
  private readonly byKey = new Map<string, Divisor>();
  private readonly all: Divisor[] = [];
  private readonly queue = new MinHeap();

  /** In how many cubes each of the given nodes is. Most are in one, and then in no divisor that could be shared. */
  private readonly counts: Int32Array;

  /** New nodes are numbered from `nodes` on. */
  constructor(
    covers: ReadonlyMap<number, readonly Product[]>,
    private nodes: number,
  ) {
    this.counts = new Int32Array(nodes);
    for (const cubes of covers.values()) for (const lits of cubes) for (const lit of lits) this.counts[lit >> 1]++;
    for (const [node, cubes] of covers) this.addSum(node, cubes);
  }

  private isLone(lit: number): boolean {
    return lit >> 1 < this.counts.length && this.counts[lit >> 1] === 1;
  }

  private addSum(node: number, cubes: readonly Product[]): void {
    const sum: Sum = { node, cubes: new Set(), recent: [] };
    this.sums.set(node, sum);
    for (const lits of cubes) this.addCube(sum, lits);
  }

  /** Returns false when no divisor pays. */
  extractBest(): boolean {
    const { queue } = this;
    while (queue.size > 0) {
      const queued = -queue.leastKey;
      const divisor = this.all[queue.pop()];
      const rank = rankOf(divisor);
      if (rank === queued) {
        this.extract(divisor);
        return true;
      }
      if (rank > 0 && rank < queued) queue.push(-rank, divisor.id);
    }
    return false;
  }

  private extract(divisor: Divisor): void {
    const node = this.nodes++;
    const changes: [Sum, Product][] = [];
    for (const { cubes, complement } of divisor.uses) {
      const base = cubes[0].lits.filter((lit) =>
        cubes.length === 1 ? !divisor.cubes[0].includes(lit) : cubes[1].lits.includes(lit),
      );
      for (const cube of cubes) this.removeCube(cube);
      changes.push([cubes[0].sum, [...base, 2 * node + 1 - complement]]);
    }
    for (const [sum, lits] of changes) this.addCube(sum, lits);
    this.addSum(node, divisor.cubes);
  }

  private addCube(sum: Sum, lits: Product): void {
    const cube: Cube = { lits, sum, uses: [] };
    const common = lits.filter((lit) => !this.isLone(lit));
    sum.cubes.add(cube);
    if (common.length === 0) return;
    for (const [i, a] of common.entries()) {
      for (const b of common.slice(i + 1, i + 1 + NEIGHBOURS)) this.addUse([[a, b]], [cube], 0, 1);
    }
    sum.recent = sum.recent.filter((other) => sum.cubes.has(other)).slice(-NEIGHBOURS);
    for (const other of sum.recent) this.addPair(cube, other);
    sum.recent.push(cube);
  }

  private addPair(cube: Cube, other: Cube): void {
    if (Math.abs(cube.lits.length - other.lits.length) > MAX_DIVISOR_LITERALS) return;
    const first = cube.lits.filter((lit) => !other.lits.includes(lit));
    const second = other.lits.filter((lit) => !cube.lits.includes(lit));
    const literals = first.length + second.length;
    if (first.length === 0 || second.length === 0 || literals > MAX_DIVISOR_LITERALS) return;
    if (first.length === cube.lits.length && [...first, ...second].some((lit) => this.isLone(lit))) return;
    const saving = cube.lits.length + second.length - 1;
    // a + b is the complement of the cube !a !b.
    if (literals === 2) this.addUse([sorted([first[0] ^ 1, second[0] ^ 1])], [cube, other], 1, saving);
    else this.addUse(first[0] < second[0] ? [first, second] : [second, first], [cube, other], 0, saving);
  }

  private addUse(parts: readonly Product[], cubes: readonly Cube[], complement: number, saving: number): void {
    const key = parts.join('+');
    let divisor = this.byKey.get(key);
    if (divisor === undefined) {
      divisor = { id: this.all.length, cubes: parts, literals: parts.flat().length, uses: new Set(), saving: 0 };
      this.byKey.set(key, divisor);
      this.all.push(divisor);
    }
    const use: Use = { divisor, cubes, complement, saving };
    for (const cube of cubes) cube.uses.push(use);
    divisor.uses.add(use);
    divisor.saving += saving;
    if (rankOf(divisor) > 0) this.queue.push(-rankOf(divisor), divisor.id);
  }

  private removeCube(cube: Cube): void {
    cube.sum.cubes.delete(cube);
    for (const use of cube.uses) if (use.divisor.uses.delete(use)) use.divisor.saving -= use.saving;
  }
}
