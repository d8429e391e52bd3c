import { FULL_TABLE, NpnTable } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import { powerOfTwoAbove } from '../../core/support/bits.js';
import { STRUCTURES } from './rewrite-library.generated.js';

/** A set of structures is one word. */
export const MAX_STRUCTURES = 32;
export const MAX_STRUCTURE_GATES = 14;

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
  readonly tables: Int32Array;
  /** For each number of gates, the set of structures that have no more. */
  readonly upTo = new Int32Array(2 * MAX_STRUCTURE_GATES);
  /** Open addressing: a gate function's key, and the set of structures that contain it. */
  private readonly users: Int32Array;

  /** Each structure in `text`, from `from` on, is a base-36 digit for each operand and then a space. */
  constructor(text: string, from: number) {
    const gates = (text.length - from) >> 1;
    this.operands = new Uint8Array(2 * gates);
    this.tables = new Int32Array(gates);
    this.users = new Int32Array(2 * powerOfTwoAbove(2 * gates));
    for (let at = from; at < text.length; this.count++) {
      const end = text.indexOf(' ', at);
      this.decode(text, at, (end - at) >> 1, this.count);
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
      let table = FULL_TABLE;
      for (let side = 0; side < 2; side++) {
        const operand = numberAt(text, at + 2 * gate + side, at + 2 * gate + side + 1);
        const node = operand >> 1;
        this.operands[2 * (first + gate) + side] = operand;
        table &= (node < 4 ? WORD_VARIABLES[node] : this.tables[first + node - 4]) ^ -(operand & 1);
      }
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
  readonly npn = new NpnTable();
  private readonly classes: StructureClass[] = [];
  /** For each representative: its row, which begins with it in base 36, and one more than its place in `classes`. */
  private readonly rows = new Uint8Array(FULL_TABLE + 1);
  private readonly places = new Uint8Array(STRUCTURES.length);

  constructor() {
    for (let row = 0; row < STRUCTURES.length; row++)
      this.rows[numberAt(STRUCTURES[row], 0, STRUCTURES[row].indexOf(' '))] = row;
  }

  classOf(representative: number): StructureClass {
    const row = this.rows[representative];
    if (this.places[row] === 0) {
      this.places[row] = this.classes.push(new StructureClass(STRUCTURES[row], STRUCTURES[row].indexOf(' ') + 1));
    }
    return this.classes[this.places[row] - 1];
  }
}
