/** Small networks over four inputs, as the generators of the rewriting libraries handle them. */
import { FULL_TABLE, imagesOf, inputTable, TRANSFORMS } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import { keyOf } from '../../toolbox/rewriting/rewrite-library.js';

/** A gate, given by the truth tables of its operands. With three it is a majority. */
export interface Gate {
  readonly operands: readonly number[];
  readonly isXor: boolean;
  readonly table: number;
}

/** Gates with distinct functions, fanins first. */
export type Structure = readonly Gate[];

/** Where the structures of one basis come from. */
export interface StructureSource {
  readonly representatives: readonly number[];
  /** The fewest gates known for a function. */
  sizeOf(table: number): number;
  /** Structures of at most `limit` gates for a representative, smallest first. */
  structuresOf(target: number, limit: number): Structure[];
}

export const INPUT_TABLES: readonly number[] = [0, 1, 2, 3].map((input) => WORD_VARIABLES[input] & FULL_TABLE);

export function gateOf(operands: readonly number[], isXor = false): Gate {
  const [a, b, c = 0] = operands;
  return { operands, isXor, table: isXor ? a ^ b : (a & b) | (c & (a | b)) };
}

export function gateKey({ table }: Gate): number {
  return keyOf(table);
}

/** Equal for structures that have the same gate functions. */
export function identityOf(structure: Structure): string {
  return String.fromCharCode(...structure.map(gateKey).toSorted((x, y) => x - y));
}

/** The gates that those with the keys `roots` need, when the functions `given` come for free. */
export function coneOf(structure: Structure, roots: readonly number[], given: readonly number[] = []): Structure {
  const needed = new Set(roots);
  const cone: Gate[] = [];
  for (const gate of structure.toReversed()) {
    if (!needed.has(gateKey(gate)) || given.includes(gateKey(gate))) continue;
    cone.push(gate);
    for (const operand of gate.operands) needed.add(keyOf(operand));
  }
  return cone.toReversed();
}

/** The image of each minterm under an NPN transform, without its output phase. */
export function mintermsUnder(transform: number): number[] {
  const inputs = INPUT_TABLES.map((_, input) => inputTable(transform, input));
  return Array.from({ length: 16 }, (_, minterm) =>
    inputs.reduce((all, x, i) => all & ((minterm >> i) & 1 ? x : ~x), FULL_TABLE),
  );
}

export function substitute(table: number, minterms: readonly number[]): number {
  let result = 0;
  for (let minterm = 0; minterm < 16; minterm++) if ((table >> minterm) & 1) result |= minterms[minterm];
  return result;
}

export function transformed(structure: Structure, transform: number): Structure {
  const minterms = mintermsUnder(transform);
  return structure.map(({ operands, isXor }) =>
    gateOf(
      operands.map((operand) => substitute(operand, minterms)),
      isXor,
    ),
  );
}

/** The transforms that turn `table` into `target`. */
export function transformsBetween(table: number, target: number): number[] {
  return [...imagesOf(table, new Int32Array(TRANSFORMS))].filter((image) => image >>> 16 === target);
}

/** The structures with every symmetric variant of each, smallest first. It stops adding at `enough`. */
export function withVariants(structures: Iterable<Structure>, target: number, enough = Infinity): Structure[] {
  const symmetries = transformsBetween(target, target);
  const closed = new Map<string, Structure>();
  for (const structure of structures) {
    if (closed.size >= enough) break;
    if (closed.has(identityOf(structure))) continue;
    for (const variant of symmetries.map((transform) => transformed(structure, transform))) {
      if (!closed.has(identityOf(variant))) closed.set(identityOf(variant), variant);
    }
  }
  return [...closed.values()].toSorted((x, y) => x.length - y.length);
}
