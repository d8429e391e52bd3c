import { MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { type MatchTable, SMALL_CUT } from '../../../analyses/cells/match-table.js';
import { swapVariables, variableWord } from '../../../core/logic/truth.js';
import { spreadVariables } from '../../../core/logic/vectors.js';
import { lowestBit, mix } from '../../../core/support/bits.js';

/**
 * A *code* stands for a function. Below `KNOWN` it is the truth table of three leaves, and from there on it counts the
 * functions of the match table.
 */
const KNOWN = 256;
export const ALWAYS = 0xff;
export const FIRST_LEAF = 0xaa;

/**
 * The *head* of a cut is one integer:
 *
 *     | code | has a match (1 bit) | size (3 bits) |
 */
const MATCHED = 8;
const CODE_SHIFT = 4;
export const USELESS = -1;

export function sizeOf(head: number): number {
  return head & 7;
}

export function hasMatch(head: number): boolean {
  return (head & MATCHED) !== 0;
}

/** The number of a cut's function in the match table. The cut must have a match. */
export function functionOf(head: number): number {
  return (head >> CODE_SHIFT) - KNOWN;
}

/** The code of a cut's function or, if `complement` is 1, of its complement. */
export function codeOf(head: number, complement: number): number {
  const code = head >> CODE_SHIFT;
  return code ^ (-complement & (code < KNOWN ? 0xff : 1));
}

export function complementedHead(head: number, complement: number): number {
  return (codeOf(head, complement) << CODE_SHIFT) | (head & (MATCHED | 7));
}

const ENTRIES = 1 << 12;
/**
 * An entry of the cache:
 *
 *     | code a | code b | support above the places of both | head of their AND |
 */
const ENTRY = 4;
const PLACES_BITS = 2 * MAX_CELL_INPUTS;

/** Works out the function of a cut from those of the fanins. A circuit has few such cases, so the answers are cached. */
export class CutFunctions {
  /** The leaves that the last conjunction reads, as a mask. */
  support = 0;
  private readonly cache = new Int32Array(ENTRY * ENTRIES);
  private readonly places = new Int32Array(MAX_CELL_INPUTS);
  private readonly table = new Int32Array(2);

  constructor(private readonly matches: MatchTable) {
    this.cache.fill(-1);
  }

  /** One of the two words of a function's table. */
  wordOf(code: number, word: number): number {
    return code < KNOWN ? Math.imul(code, 0x01010101) : this.matches.wordOf(code - KNOWN, word);
  }

  /** The head of the AND of two functions, each over the leaves that its mask of places has, or `USELESS`. */
  conjoin(a: number, placesA: number, b: number, placesB: number): number {
    const { cache } = this;
    const places = placesA | (placesB << MAX_CELL_INPUTS);
    const at = ENTRY * (mix(mix(a, b << PLACES_BITS), places) & (ENTRIES - 1));
    if (((cache[at] ^ a) | (cache[at + 1] ^ b) | ((cache[at + 2] ^ places) & ((1 << PLACES_BITS) - 1))) !== 0) {
      cache[at + 3] = this.compute(a, placesA, b, placesB);
      cache[at] = a;
      cache[at + 1] = b;
      cache[at + 2] = places | (this.support << PLACES_BITS);
    }
    this.support = cache[at + 2] >> PLACES_BITS;
    return cache[at + 3];
  }

  private compute(a: number, placesA: number, b: number, placesB: number): number {
    const { table, matches } = this;
    this.spread(a, placesA);
    const low = table[0];
    const high = table[1];
    this.spread(b, placesB);
    const size = this.dropUnread(low & table[0], high & table[1]);
    const id = size === 0 ? -1 : matches.find(table[0], table[1]);
    if (id >= 0) return ((KNOWN + id) << CODE_SHIFT) | (matches.isMatched(id) ? MATCHED : 0) | size;
    return size > SMALL_CUT ? USELESS : ((table[0] & 0xff) << CODE_SHIFT) | size;
  }

  private spread(code: number, mask: number): void {
    const { table, places } = this;
    let count = 0;
    for (let rest = mask; rest !== 0; rest &= rest - 1) places[count++] = lowestBit(rest);
    table[0] = this.wordOf(code, 0);
    table[1] = this.wordOf(code, 1);
    spreadVariables(table, places, count);
  }

  /** Leaves the function in `table`, over just the leaves that it needs. Returns their number. */
  private dropUnread(low: number, high: number): number {
    const { table } = this;
    let support = low === high ? 0 : 32;
    for (let v = 0; v < 5; v++)
      if ((((low ^ (low << (1 << v))) | (high ^ (high << (1 << v)))) & variableWord(v, 0)) !== 0) support |= 1 << v;
    this.support = support;
    table[0] = low;
    table[1] = high;
    let count = 0;
    for (; support !== 0; support &= support - 1, count++)
      if (lowestBit(support) > count) swapVariables(table, MAX_CELL_INPUTS, count, lowestBit(support));
    return count;
  }
}
