/** The function of any gate, as a truth table or as rows. */
import { Isop } from '../../core/logic/isop.js';
import { variableWord, wordCount } from '../../core/logic/truth.js';
import { extended } from '../../core/support/arrays.js';
import { EITHER, Gate, type Module, ONE, type Signal, ZERO } from './module.js';

/** A sum of products over a gate's operands, in the encoding of `Module.rows`, and perhaps inverted. */
export interface Rows {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly count: number;
  readonly inverted: number;
}

/** For each row: the signals whose AND it is. */
export function productsOf({ bytes, start, count }: Rows, operands: readonly Signal[]): Signal[][] {
  return Array.from({ length: count }, (_, row) => {
    const first = start + row * operands.length;
    return operands.flatMap((signal, i) => (bytes[first + i] === EITHER ? [] : signal ^ bytes[first + i] ^ 1));
  });
}

export const MAJORITY_TABLE = Int32Array.of(0xe8e8e8e8);

/** Its inversion aside. */
export function isMajority(module: Module, gate: number): boolean {
  return module.kindOf(gate) === Gate.Table && module.dataOf(gate) === module.functions.find(MAJORITY_TABLE, 0, 3);
}

function coverWord(module: Module, gate: number, word: number): number {
  const { rows } = module;
  const arity = module.arityOf(gate);
  let sum = 0;
  for (let row = 0, at = module.dataOf(gate); row < module.rowCountOf(gate); row++) {
    let product = -1;
    for (let i = 0; i < arity; i++, at++) if (rows[at] !== EITHER) product &= variableWord(i, word) ^ (rows[at] - 1);
    sum |= product;
  }
  return sum;
}

function gateWord(module: Module, gate: number, word: number): number {
  const kind = module.kindOf(gate);
  if (kind === Gate.Cover) return coverWord(module, gate, word);
  if (kind === Gate.Table) return module.functions.words.items[module.functions.startOf(module.dataOf(gate)) + word];
  if (kind === Gate.Mux) return (variableWord(0, 0) & variableWord(1, 0)) | (~variableWord(0, 0) & variableWord(2, 0));
  let value = kind === Gate.And ? -1 : 0;
  for (let i = 0; i < module.arityOf(gate); i++) {
    const operand = variableWord(i, word);
    value = kind === Gate.And ? value & operand : kind === Gate.Or ? value | operand : value ^ operand;
  }
  return value;
}

/** Fills `table` with the gate's function of its operands, inversion included. The gate has at most 16. */
export function tableOf(module: Module, gate: number, table: Int32Array): Int32Array {
  for (let w = 0; w < wordCount(module.arityOf(gate)); w++)
    table[w] = gateWord(module, gate, w) ^ -module.inversionOf(gate);
  return table;
}

/** Gives every gate but a wide XOR as rows. */
export class RowMaker {
  private readonly isop = new Isop();
  private readonly known: Rows[] = [];
  private bytes: Uint8Array = new Uint8Array(0);
  private used = 0;
  private readonly table = new Int32Array(wordCount(16));

  constructor(private readonly module: Module) {}

  /** With `onSet`, the rows are inverted only for a gate of over eight operands. */
  rowsOf(gate: number, onSet: boolean): Rows {
    const { module } = this;
    const kind = module.kindOf(gate);
    const arity = module.arityOf(gate);
    const inverted = module.inversionOf(gate);
    if (kind === Gate.Table && inverted === 0) return this.rowsOfFunction(module.dataOf(gate));
    if (kind === Gate.Cover && (inverted === 0 || !onSet || arity > 8)) {
      return { bytes: module.rows, start: module.dataOf(gate), count: module.rowCountOf(gate), inverted };
    }
    if ((kind === Gate.And || kind === Gate.Or) && arity > 8) {
      const isOr = Number(kind === Gate.Or);
      return {
        bytes: new Uint8Array(arity).fill(isOr === 1 ? ZERO : ONE),
        start: 0,
        count: 1,
        inverted: inverted ^ isOr,
      };
    }
    return this.rowsOfFunction(module.functions.intern(tableOf(module, gate, this.table), 0, arity));
  }

  private rowsOfFunction(id: number): Rows {
    if (this.known[id] !== undefined) return this.known[id];
    const { functions } = this.module;
    const arity = functions.variablesOf(id);
    this.isop.compute(functions.words.items, functions.startOf(id), arity, 0);
    const { items: cubes, length: count } = this.isop.cubes;
    // One array for all, since making a typed array takes longer than filling it.
    const start = this.used;
    this.used += count * arity;
    if (this.used > this.bytes.length) this.bytes = extended(this.bytes, 2 * this.used);
    const { bytes } = this;
    for (let row = 0; row < count; row++) {
      const cube = cubes[row];
      for (let i = 0; i < arity; i++)
        bytes[start + row * arity + i] = (cube >> (2 * i)) & 1 ? ONE : (cube >> (2 * i)) & 2 ? ZERO : EITHER;
    }
    return (this.known[id] = { bytes, start, count, inverted: 0 });
  }
}
