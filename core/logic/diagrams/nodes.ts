/**
 * The nodes of a reduced ordered decision diagram with complemented edges (Brace, Rudell and Bryant, "Efficient
 * Implementation of a BDD Package"). An edge is 2 * node + complement, node 0 is the constant 0, and no low edge is
 * complemented. A node branches on a *test*, and the tests stand in levels.
 */
import { extended, IntList } from '../../support/arrays.js';
import { mix, powerOfTwoAbove } from '../../support/bits.js';

const MIN_BUCKETS = 8;

export class DiagramNodes {
  /** The number of nodes in the unique tables, dead ones included. */
  size = 0;
  /** Counts steps, for budgets. */
  work = 0;
  tests = new Int32Array(256);
  lows = new Int32Array(256);
  highs = new Int32Array(256);
  refs = new Int32Array(256);
  readonly testAt: Int32Array;
  /** The level of each test. The constant's test is below all others. */
  readonly levelOf: Int32Array;
  private nexts = new Int32Array(256);
  private used = 1;
  private readonly free = new IntList();
  /** For each test: its unique table of chained buckets, and how many nodes are in it. */
  private readonly tables: Int32Array[] = [];
  private readonly counts: Int32Array;
  private readonly moving = new IntList();
  private readonly taken = new IntList();

  constructor(readonly levels: number) {
    this.testAt = new Int32Array(levels + 1);
    this.levelOf = new Int32Array(levels + 1);
    this.counts = new Int32Array(levels);
    for (let level = 0; level <= levels; level++) this.testAt[level] = this.levelOf[level] = level;
    for (let level = 0; level < levels; level++) this.tables.push(new Int32Array(MIN_BUCKETS));
    this.tests[0] = levels;
  }

  /** The function of `edge` where a test, which is not below its node, has the value `side`. */
  cofactor(edge: number, test: number, side: number): number {
    if (this.tests[edge >> 1] !== test) return edge;
    return (side === 0 ? this.lows[edge >> 1] : this.highs[edge >> 1]) ^ (edge & 1);
  }

  make(test: number, low: number, high: number): number {
    if (low === high) return low;
    const phase = low & 1;
    const table = this.tables[test];
    let node = table[mix(mix(1, low ^ phase), high ^ phase) & (table.length - 1)];
    while (node !== 0 && (this.lows[node] !== (low ^ phase) || this.highs[node] !== (high ^ phase)))
      node = this.nexts[node];
    if (node === 0) {
      node = this.free.length > 0 ? this.free.pop() : this.append();
      this.refs[node] = 0;
      this.size++;
      this.attach(node, test, low ^ phase, high ^ phase);
    }
    return 2 * node + phase;
  }

  /** Copies the nodes of a test to `target`. */
  list(test: number, target: IntList): void {
    const table = this.tables[test];
    target.clear();
    for (let bucket = 0; bucket < table.length; bucket++)
      for (let node = table[bucket]; node !== 0; node = this.nexts[node]) target.push(node);
    this.work += target.length + 1;
  }

  /** Garbage collection: removes the nodes without references. */
  collect(): void {
    for (let level = 0; level < this.levels; level++) this.collectTest(this.testAt[level]);
  }

  /** Exchanges the tests of a level and of the next. Every edge keeps its function. */
  swap(level: number): void {
    const upper = this.testAt[level];
    const lower = this.testAt[level + 1];
    this.rebuild(upper, lower, true);
    this.testAt[level] = lower;
    this.testAt[level + 1] = upper;
    this.levelOf[lower] = level;
    this.levelOf[upper] = level + 1;
  }

  /** Makes the test of a level its XOR with that of the next (Meinel, Somenzi and Theobald, "Linear Sifting"). */
  combine(level: number): void {
    this.rebuild(this.testAt[level], this.testAt[level + 1], false);
  }

  private rebuild(upper: number, lower: number, swaps: boolean): void {
    const { moving } = this;
    this.take(upper, moving);
    let count = 0;
    for (let i = 0; i < moving.length; i++) {
      const node = moving.items[i];
      const stays = swaps && this.tests[this.lows[node] >> 1] !== lower && this.tests[this.highs[node] >> 1] !== lower;
      if (stays) this.link(node);
      else moving.items[count++] = node;
    }
    for (let i = 0; i < count; i++) {
      const node = moving.items[i];
      const f00 = this.cofactor(this.lows[node], lower, 0);
      const f01 = this.cofactor(this.lows[node], lower, 1);
      const f10 = this.cofactor(this.highs[node], lower, 0);
      const f11 = this.cofactor(this.highs[node], lower, 1);
      const low = swaps ? this.make(upper, f00, f10) : this.make(lower, f00, f11);
      const high = swaps ? this.make(upper, f01, f11) : this.make(lower, f10, f01);
      this.release(node);
      this.attach(node, swaps ? lower : upper, low, high);
    }
    this.collectTest(lower);
  }

  private collectTest(test: number): void {
    const { taken } = this;
    this.take(test, taken);
    for (let i = 0; i < taken.length; i++) {
      const node = taken.items[i];
      if (this.refs[node] > 0) {
        this.link(node);
        continue;
      }
      this.release(node);
      this.free.push(node);
      this.size--;
    }
  }

  /** Moves the nodes of a test to `target`, and leaves a table with room for them. */
  private take(test: number, target: IntList): void {
    this.list(test, target);
    const buckets = Math.max(MIN_BUCKETS, powerOfTwoAbove(target.length));
    const { length } = this.tables[test];
    if (buckets > length || 8 * buckets < length) this.tables[test] = new Int32Array(buckets);
    else this.tables[test].fill(0);
    this.counts[test] = 0;
  }

  private attach(node: number, test: number, low: number, high: number): void {
    const { taken } = this;
    if (this.counts[test] > 2 * this.tables[test].length) {
      this.take(test, taken);
      for (let i = 0; i < taken.length; i++) this.link(taken.items[i]);
    }
    this.tests[node] = test;
    this.lows[node] = low;
    this.highs[node] = high;
    this.refs[low >> 1]++;
    this.refs[high >> 1]++;
    this.link(node);
  }

  private release(node: number): void {
    this.refs[this.lows[node] >> 1]--;
    this.refs[this.highs[node] >> 1]--;
  }

  private link(node: number): void {
    const table = this.tables[this.tests[node]];
    const bucket = mix(mix(1, this.lows[node]), this.highs[node]) & (table.length - 1);
    this.nexts[node] = table[bucket];
    table[bucket] = node;
    this.counts[this.tests[node]]++;
  }

  private append(): number {
    if (this.used === this.tests.length) {
      this.tests = extended(this.tests, 2 * this.used);
      this.lows = extended(this.lows, 2 * this.used);
      this.highs = extended(this.highs, 2 * this.used);
      this.refs = extended(this.refs, 2 * this.used);
      this.nexts = extended(this.nexts, 2 * this.used);
    }
    return this.used++;
  }
}
