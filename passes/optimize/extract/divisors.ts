/**
 * Greedy extraction of two-literal cubes and two-cube kernels from a set of covers (Rajski and Vasudevamurthy, "The
 * Testability-Preserving Concurrent Decomposition and Factorization of Boolean Expressions"). Larger cubes and kernels
 * come about by repetition.
 */
import { mix } from '../../../core/support/bits.js';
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
  readonly recent: Cube[];
}

interface Cube {
  readonly lits: Product;
  readonly sum: Sum;
  readonly uses: Use[];
  isGone: boolean;
}

/** The cube `first`, or its sum with `second`. */
interface Divisor {
  readonly id: number;
  readonly first: Product;
  readonly second: Product;
  /** The divisor before it with the same hash. */
  readonly previous: Divisor | undefined;
  /** Some may be gone, and `count` says how many are not. */
  readonly uses: Use[];
  count: number;
  saving: number;
}

/** One or two cubes that are some cube times the divisor, or times its complement. */
interface Use {
  readonly divisor: Divisor;
  readonly cube: Cube;
  readonly other: Cube | undefined;
  readonly complement: number;
  readonly saving: number;
  isGone: boolean;
}

const NO_CUBE: Product = [];

function areEqual(a: Product, b: Product): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** The literals of `a` that are not in `b`. */
function without(a: Product, b: Product): Product {
  const rest: number[] = [];
  for (let i = 0; i < a.length; i++) if (!b.includes(a[i])) rest.push(a[i]);
  return rest;
}

/** Without duplicates. Cubes are short, so it sorts by insertion. */
export function sorted(lits: readonly number[]): Product {
  if (lits.length > NEIGHBOURS) return [...new Set(lits)].toSorted((a, b) => a - b);
  const result: number[] = [];
  for (const lit of lits) {
    if (result.includes(lit)) continue;
    let at = result.length;
    for (; at > 0 && result[at - 1] > lit; at--) result[at] = result[at - 1];
    result[at] = lit;
  }
  return result;
}

/**
 * A divisor's priority: twice the literals that it saves, plus 1 if it is shared, which also saves a gate. A divisor
 * that is used once is inlined, and so is no literal itself.
 */
function rankOf({ count, saving, first, second }: Divisor): number {
  const literals = first.length + second.length;
  return count > 1 ? 2 * (saving - literals) + 1 : 2 * (saving - literals + 1);
}

export class Divisors {
  /** By node. */
  readonly sums = new Map<number, Sum>();
  private readonly byHash = new Map<number, Divisor>();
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
    for (const { cube, other, complement, isGone } of divisor.uses) {
      if (isGone) continue;
      const base = cube.lits.filter((lit) =>
        other === undefined ? !divisor.first.includes(lit) : other.lits.includes(lit),
      );
      this.removeCube(cube);
      if (other !== undefined) this.removeCube(other);
      changes.push([cube.sum, [...base, 2 * node + 1 - complement]]);
    }
    for (const [sum, lits] of changes) this.addCube(sum, lits);
    this.addSum(node, divisor.second === NO_CUBE ? [divisor.first] : [divisor.first, divisor.second]);
  }

  private addCube(sum: Sum, lits: Product): void {
    const cube: Cube = { lits, sum, uses: [], isGone: false };
    const common = lits.filter((lit) => !this.isLone(lit));
    sum.cubes.add(cube);
    if (common.length === 0) return;
    for (let i = 0; i < common.length; i++)
      for (let j = i + 1; j < common.length && j <= i + NEIGHBOURS; j++)
        this.addUse(this.divisorFor([common[i], common[j]], NO_CUBE), cube, undefined, 0, 1);
    const { recent } = sum;
    let kept = 0;
    for (let i = 0; i < recent.length; i++) if (!recent[i].isGone) recent[kept++] = recent[i];
    recent.length = kept;
    if (kept > NEIGHBOURS) recent.splice(0, kept - NEIGHBOURS);
    for (let i = 0; i < recent.length; i++) this.addPair(cube, recent[i]);
    recent.push(cube);
  }

  private addPair(cube: Cube, other: Cube): void {
    const [own, theirs] = [cube.lits.length, other.lits.length];
    let shared = 0;
    for (let i = 0; i < own; i++) if (other.lits.includes(cube.lits[i])) shared++;
    const literals = own + theirs - 2 * shared;
    if (shared === own || shared >= theirs || literals > MAX_DIVISOR_LITERALS) return;
    if (shared === 0 && (this.hasLone(cube.lits) || this.hasLone(other.lits))) return;
    const first = shared === 0 ? cube.lits : without(cube.lits, other.lits);
    const second = shared === 0 ? other.lits : without(other.lits, cube.lits);
    const saving = own + second.length - 1;
    const low = first[0] < second[0] ? first : second;
    const high = low === first ? second : first;
    // a + b is the complement of the cube !a !b.
    if (literals === 2)
      this.addUse(this.divisorFor(sorted([low[0] ^ 1, high[0] ^ 1]), NO_CUBE), cube, other, 1, saving);
    else this.addUse(this.divisorFor(low, high), cube, other, 0, saving);
  }

  private hasLone(lits: Product): boolean {
    for (let i = 0; i < lits.length; i++) if (this.isLone(lits[i])) return true;
    return false;
  }

  private divisorFor(first: Product, second: Product): Divisor {
    let hash = first.length;
    for (let i = 0; i < first.length; i++) hash = mix(hash, first[i]);
    for (let i = 0; i < second.length; i++) hash = mix(hash, second[i]);
    // V8 keeps 31 bits without a box.
    const previous = this.byHash.get(hash >> 1);
    for (let known = previous; known !== undefined; known = known.previous)
      if (areEqual(known.first, first) && areEqual(known.second, second)) return known;
    const divisor = { id: this.all.length, first, second, previous, uses: [], count: 0, saving: 0 };
    this.byHash.set(hash >> 1, divisor);
    this.all.push(divisor);
    return divisor;
  }

  private addUse(divisor: Divisor, cube: Cube, other: Cube | undefined, complement: number, saving: number): void {
    const use: Use = { divisor, cube, other, complement, saving, isGone: false };
    cube.uses.push(use);
    other?.uses.push(use);
    divisor.uses.push(use);
    divisor.count++;
    divisor.saving += saving;
    if (rankOf(divisor) > 0) this.queue.push(-rankOf(divisor), divisor.id);
  }

  private removeCube(cube: Cube): void {
    cube.sum.cubes.delete(cube);
    cube.isGone = true;
    for (const use of cube.uses) {
      if (use.isGone) continue;
      use.isGone = true;
      use.divisor.count--;
      use.divisor.saving -= use.saving;
    }
  }
}
