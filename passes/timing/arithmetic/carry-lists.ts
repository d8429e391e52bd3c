/**
 * Finds the carries of adders and comparators, whatever prefix network computes them. A carry is a *list*: its top entry (g, p) stands
 * for g | (p & rest), and its last one for the carry that comes in. Equal lists are one entry, so the carries of one adder share theirs.
 *
 * A literal x | (y & z) extends the list of z. It does so by several entries where x and y are the generate and the propagate of one
 * group. Every list has its literal's function by algebra alone, so a pattern that is missed or mistaken only costs quality.
 */
import type { Network } from '../../../core/ir/network.js';
import { IntList } from '../../../core/support/arrays.js';
import { Tuples, Xors } from './xors.js';

export const NONE = -1;
/** A longer carry comes in as a whole, since planning takes time in the square of the length. */
const LONGEST_PART = 64;

export class CarryLists {
  // For each entry. The last of a list has its literal for `generates`, and `NONE` for `propagates` and `rests`.
  readonly generates = new IntList();
  readonly propagates = new IntList();
  readonly rests = new IntList();
  readonly lengths = new IntList();
  /** The literal that has the list from this entry on, or `NONE`. */
  readonly literals = new IntList();
  /** For each gate: the list of its complement, or `NONE`. */
  readonly listOf: Int32Array;
  readonly xors: Xors;
  private readonly entries = new Tuples();
  private readonly stack = new IntList();
  private readonly pairs = new IntList();

  /** `gates` has all gates, fanins first. */
  constructor(
    private readonly network: Network,
    gates: IntList,
  ) {
    this.xors = new Xors(network, gates);
    this.listOf = new Int32Array(network.size);
    this.listOf.fill(NONE);
    for (let i = 0; i < gates.length; i++) if (!this.isChoice(gates.items[i])) this.label(gates.items[i]);
  }

  isAnd(lit: number): boolean {
    return (lit & 1) === 0 && this.network.isGate(lit >> 1);
  }

  /** Whether a gate is a multiplexer or an XOR. */
  private isChoice(gate: number): boolean {
    const { network } = this;
    const a = network.fanin(gate, 0) ^ 1;
    const b = network.fanin(gate, 1) ^ 1;
    for (let i = 0; i < 4 && this.isAnd(a) && this.isAnd(b); i++)
      if ((network.fanin(a >> 1, i >> 1) ^ network.fanin(b >> 1, i & 1)) === 1) return true;
    return false;
  }

  /** A propagate must be an XOR or that of a group. Of several readings it takes that of a full adder, or else the longest. */
  private label(gate: number): void {
    const { network } = this;
    let best = NONE;
    let highest = 0;
    for (let reading = 0; reading < 4; reading++) {
      const product = network.fanin(gate, reading >> 1) ^ 1;
      if (!this.isAnd(product)) continue;
      const y = network.fanin(product >> 1, reading & 1);
      const z = network.fanin(product >> 1, 1 - (reading & 1));
      const x = network.fanin(gate, 1 - (reading >> 1)) ^ 1;
      const group = this.unfold(x, y);
      if (group > LONGEST_PART || (group === 1 && !this.xors.has(y >> 1))) continue;
      const isBit = this.isAnd(x) && this.xors.find(network.fanin(x >> 1, 0), network.fanin(x >> 1, 1)) === y;
      const rank =
        group + (isBit ? 4 * LONGEST_PART : 0) + (this.continues(z) ? this.lengths.items[this.listOf[z >> 1]] : 1);
      if (rank <= highest) continue;
      highest = rank;
      best = reading;
    }
    if (best === NONE) return;
    const product = network.fanin(gate, best >> 1) >> 1;
    const z = network.fanin(product, 1 - (best & 1));
    let list = this.continues(z) ? this.listOf[z >> 1] : this.entry(z, NONE, NONE);
    const width = this.unfold(network.fanin(gate, 1 - (best >> 1)) ^ 1, network.fanin(product, best & 1));
    for (let i = 0; i < width; i++) list = this.entry(this.pairs.items[2 * i], this.pairs.items[2 * i + 1], list);
    this.listOf[gate] = list;
    if (this.literals.items[list] === NONE) this.literals.items[list] = 2 * gate + 1;
  }

  private continues(lit: number): boolean {
    const list = this.listOf[lit >> 1];
    return (lit & 1) === 1 && list !== NONE && this.lengths.items[list] <= LONGEST_PART;
  }

  /** If g is gHigh | (pHigh & gLow) and p is pHigh & pLow, pushes the high pair and then the low one. */
  private splitGroup(g: number, p: number): boolean {
    const { network, stack } = this;
    for (let reading = 0; reading < 8 && this.isAnd(g ^ 1) && this.isAnd(p); reading++) {
      const product = network.fanin(g >> 1, reading >> 2) ^ 1;
      const side = (reading >> 1) & 1;
      if (!this.isAnd(product) || network.fanin(product >> 1, side) !== network.fanin(p >> 1, reading & 1)) continue;
      stack.pushTwo(network.fanin(g >> 1, 1 - (reading >> 2)) ^ 1, network.fanin(product >> 1, side));
      stack.pushTwo(network.fanin(product >> 1, 1 - side), network.fanin(p >> 1, 1 - (reading & 1)));
      return true;
    }
    return false;
  }

  /** Puts the pairs of a group in `pairs`, the lowest first, and returns their number. It gives up above `LONGEST_PART`. */
  private unfold(g: number, p: number): number {
    const { stack, pairs } = this;
    stack.clear();
    pairs.clear();
    for (stack.pushTwo(g, p); stack.length > 0 && stack.length + pairs.length <= 2 * LONGEST_PART;) {
      const propagate = stack.pop();
      const generate = stack.pop();
      if (!this.splitGroup(generate, propagate)) pairs.pushTwo(generate, propagate);
    }
    return (stack.length + pairs.length) >> 1;
  }

  private entry(g: number, p: number, rest: number): number {
    const entry = this.entries.intern(g, p, rest);
    if (entry < this.rests.length) return entry;
    this.generates.push(g);
    this.propagates.push(p);
    this.rests.push(rest);
    this.lengths.push(rest === NONE ? 1 : 1 + this.lengths.items[rest]);
    this.literals.push(rest === NONE ? g : NONE);
    return entry;
  }
}
