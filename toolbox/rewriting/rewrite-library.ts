import { AND, gateWord, XOR } from '../../core/logic/gate.js';
import { FULL_TABLE } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import { powerOfTwoAbove } from '../../core/support/bits.js';

/** A set of structures is a bit mask in one word. */
export const MAX_STRUCTURES = 32;
export const MAX_STRUCTURE_GATES = 14;

/**
 * The third digit of a gate is its kind: one of these, or a majority's operand. No structure has enough nodes to need
 * these values.
 */
export const AND_DIGIT = 34;
export const XOR_DIGIT = 33;

/** The table or its complement, whichever is 0 where all inputs are 0, without that bit. */
export function keyOf(table: number): number {
  return ((table ^ -(table & 1)) & FULL_TABLE) >> 1;
}

function numberAt(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++)
    value = 36 * value + text.charCodeAt(at) - (text.charCodeAt(at) < 0x61 ? 0x30 : 0x57);
  return value;
}

/**
 * The structures for the representative of one NPN class, smallest first. In a structure, nodes 0 to 3 are the inputs
 * and the gates follow; an operand is 2 * node + complement. The last gate computes the representative or its
 * complement.
 */
export class StructureClass {
  count = 0;
  /** The gates of structure s are those from `starts[s]` up to `starts[s + 1]`. */
  readonly starts = new Int32Array(MAX_STRUCTURES + 1);
  readonly operands: Uint8Array;
  /** The kind of each gate, as in logic/gate.ts. */
  readonly kinds: Int32Array;
  readonly tables: Int32Array;
  /** For each number of gates, the set of structures that have no more. */
  readonly upTo = new Int32Array(2 * MAX_STRUCTURE_GATES);
  /** Open addressing: a gate function's key, and the set of structures that contain it. */
  private readonly users: Int32Array;

  private readonly values = new Int32Array(4 + MAX_STRUCTURE_GATES);

  /** Each structure in `text`, from `from` on, is two or three base-36 digits for each gate and then a space. */
  constructor(
    text: string,
    from: number,
    private readonly digits: number,
  ) {
    const gates = (text.length - from) >> 1;
    this.operands = new Uint8Array(2 * gates);
    this.kinds = new Int32Array(gates);
    this.tables = new Int32Array(gates);
    for (let input = 0; input < 4; input++) this.values[input] = WORD_VARIABLES[input];
    this.users = new Int32Array(2 * powerOfTwoAbove(2 * gates));
    for (let at = from; at < text.length; this.count++) {
      const end = text.indexOf(' ', at);
      this.decode(text, at, Math.floor((end - at) / digits), this.count);
      at = end + 1;
    }
  }

  /** The set of structures that have a gate with this key. */
  using(key: number): number {
    return this.users[this.probe(key) + 1];
  }

  private probe(key: number): number {
    const { users } = this;
    const mask = users.length - 2;
    let bucket = (Math.imul(key, 0x9e3779b1) >>> 16) & mask;
    while (users[bucket] !== key && users[bucket] !== 0) bucket = (bucket + 2) & mask;
    return bucket;
  }

  private decode(text: string, at: number, size: number, structure: number): void {
    const first = this.starts[structure];
    this.starts[structure + 1] = first + size;
    for (let gate = 0; gate < size; gate++) {
      const digit = at + this.digits * gate;
      const a = (this.operands[2 * (first + gate)] = numberAt(text, digit, digit + 1));
      const b = (this.operands[2 * (first + gate) + 1] = numberAt(text, digit + 1, digit + 2));
      const c = this.digits === 2 ? AND_DIGIT : numberAt(text, digit + 2, digit + 3);
      const kind = (this.kinds[first + gate] = c === AND_DIGIT ? AND : c === XOR_DIGIT ? XOR : c);
      const table = (this.values[4 + gate] = gateWord(this.values, 1, 0, a, b, kind) & FULL_TABLE);
      this.tables[first + gate] = table;
      const bucket = this.probe(keyOf(table));
      this.users[bucket] = keyOf(table);
      this.users[bucket + 1] |= 1 << structure;
    }
    for (let gates = size; gates < this.upTo.length; gates++) this.upTo[gates] |= 1 << structure;
  }
}

/** Finds the structures for a function, decoding each class when it is first met. */
export class RewriteLibrary {
  private readonly classes: StructureClass[] = [];
  /** For each representative: its row, which begins with it in base 36, and one more than its place in `classes`. */
  private readonly rows = new Uint8Array(FULL_TABLE + 1);
  private readonly places = new Uint8Array(256);

  constructor(
    private readonly texts: readonly string[],
    private readonly digits: number,
  ) {
    for (let row = 0; row < texts.length; row++) this.rows[numberAt(texts[row], 0, texts[row].indexOf(' '))] = row;
  }

  classOf(representative: number): StructureClass {
    const row = this.rows[representative];
    if (this.places[row] === 0) {
      const text = this.texts[row];
      this.places[row] = this.classes.push(new StructureClass(text, text.indexOf(' ') + 1, this.digits));
    }
    return this.classes[this.places[row] - 1];
  }
}
