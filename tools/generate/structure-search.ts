/**
 * Finds small AND-inverter structures for all 4-input functions, by dynamic programming over NPN classes. A structure
 * for f is one AND, or one XOR, over the best known structures of two other functions, with common gates merged. The
 * rounds go on until no class improves. The sizes found are small but not proved minimal.
 */
import { FULL_TABLE, imagesOf, inputTable, NpnTable, TRANSFORMS } from '../../core/logic/npn.js';
import { WORD_VARIABLES } from '../../core/logic/truth.js';
import { keyOf } from '../../passes/optimize/rewrite-library.js';

/** An AND, given by the truth tables of its operands. */
export type Gate = readonly [a: number, b: number];
/** Gates with distinct functions, fanins first. */
export type Structure = readonly Gate[];

export const INPUT_TABLES: readonly number[] = [0, 1, 2, 3].map((input) => WORD_VARIABLES[input] & FULL_TABLE);

/** How many smallest structures of a function serve as parts of others. */
const PARTS_PER_FUNCTION = 12;
/** The most gates that two parts are expected to have in common. */
const MAX_OVERLAP = 3;
const UNKNOWN = 99;

export function gateKey([a, b]: Gate): number {
  return keyOf(a & b);
}

/** Equal for structures that have the same gate functions. */
function identityOf(structure: Structure): string {
  return String.fromCharCode(...structure.map(gateKey).toSorted((x, y) => x - y));
}

/** The gates that those with the keys `roots` need, when the functions `given` come for free. */
export function coneOf(structure: Structure, roots: readonly number[], given: readonly number[] = []): Structure {
  const needed = new Set(roots);
  const cone: Gate[] = [];
  for (const gate of structure.toReversed()) {
    if (!needed.has(gateKey(gate)) || given.includes(gateKey(gate))) continue;
    cone.push(gate);
    needed.add(keyOf(gate[0])).add(keyOf(gate[1]));
  }
  return cone.toReversed();
}

function substitute(table: number, inputs: readonly number[]): number {
  let result = 0;
  for (let minterm = 0; minterm < 16; minterm++) {
    if ((table >> minterm) & 1) result |= inputs.reduce((all, x, i) => all & ((minterm >> i) & 1 ? x : ~x), FULL_TABLE);
  }
  return result;
}

function transformed(structure: Structure, transform: number): Structure {
  const inputs = INPUT_TABLES.map((_, input) => inputTable(transform, input));
  return structure.map(([a, b]) => [substitute(a, inputs), substitute(b, inputs)]);
}

/** The given gates in one structure for `target`, or undefined if that takes more than `limit`. */
function assemble(parts: readonly Structure[], target: number, limit: number): Structure | undefined {
  const keys: number[] = [];
  const gates: Gate[] = [];
  for (const part of parts) {
    for (const gate of part) {
      if (keys.includes(gateKey(gate))) continue;
      if (keys.push(gateKey(gate)) > limit) return undefined;
      gates.push(gate);
    }
  }
  return coneOf(gates, [keyOf(target)]);
}

export class StructureSearch {
  readonly representatives: readonly number[];
  private readonly npn = new NpnTable();
  /** The fewest gates known for each function. */
  private readonly sizes = new Uint8Array(FULL_TABLE + 1).fill(UNKNOWN);
  private readonly smallest = new Map<number, readonly Structure[]>();
  private readonly parts = new Map<number, readonly Structure[]>();

  constructor() {
    const all = Array.from({ length: FULL_TABLE + 1 }, (_, table) => this.npn.representativeOf(table));
    this.representatives = [...new Set(all)];
    for (const trivial of [0, this.npn.representativeOf(INPUT_TABLES[0])]) this.record(trivial, [[]]);
    for (let size = 1; this.smallest.size < this.representatives.length; size++) {
      const open = this.representatives.filter((table) => !this.smallest.has(table));
      const found = open.map((table) => this.structuresOf(table, size));
      open.forEach((table, i) => this.record(table, found[i]));
    }
  }

  sizeOf(table: number): number {
    return this.sizes[table];
  }

  /** Structures of at most `limit` gates, smallest first, with every symmetric variant of each. */
  structuresOf(target: number, limit: number): Structure[] {
    const found = new Map<string, Structure>();
    const combine = (g: number, h: number, top: Structure): void => {
      for (const left of this.partsOf(g)) {
        for (const right of this.partsOf(h)) {
          const structure = assemble([left, right, top], target, limit);
          if (structure !== undefined && !found.has(identityOf(structure))) found.set(identityOf(structure), structure);
        }
      }
    };
    this.forEachAnd(target, limit, combine);
    this.forEachAnd(target ^ FULL_TABLE, limit, combine);
    this.forEachXor(target, limit, combine);

    const symmetries = [...imagesOf(target, new Int32Array(TRANSFORMS))].filter((image) => image >>> 16 === target);
    const closed = new Map<string, Structure>();
    for (const [identity, structure] of found) {
      if (closed.has(identity)) continue;
      for (const variant of symmetries.map((transform) => transformed(structure, transform))) {
        if (!closed.has(identityOf(variant))) closed.set(identityOf(variant), variant);
      }
    }
    return [...closed.values()].toSorted((x, y) => x.length - y.length);
  }

  private forEachAnd(target: number, limit: number, visit: (g: number, h: number, top: Structure) => void): void {
    const { sizes } = this;
    const covers: number[] = [];
    for (let g = target + 1; g < FULL_TABLE; g++) if ((g & target) === target && sizes[g] < limit) covers.push(g);
    covers.sort((g, h) => sizes[g] - sizes[h] || g - h);
    for (const [i, g] of covers.entries()) {
      for (let j = i + 1; j < covers.length; j++) {
        const h = covers[j];
        if (sizes[g] + sizes[h] + 1 - Math.min(MAX_OVERLAP, Math.max(sizes[g] - 1, 0)) > limit) break;
        if ((g & h) === target) visit(g, h, [[g, h]]);
      }
    }
  }

  private forEachXor(target: number, limit: number, visit: (g: number, h: number, top: Structure) => void): void {
    const { sizes } = this;
    for (let g = 2; g < FULL_TABLE; g += 2) {
      for (const h of [g ^ target, g ^ target ^ FULL_TABLE]) {
        if (h <= g || keyOf(h) === 0 || Math.max(sizes[g], sizes[h]) + 3 > limit) continue;
        if (sizes[g] + sizes[h] + 3 - MAX_OVERLAP > limit) continue;
        const [notG, notH] = [g ^ FULL_TABLE, h ^ FULL_TABLE];
        visit(g, h, [
          [g, h],
          [notG, notH],
          [notG | notH, g | h],
        ]);
      }
    }
  }

  private record(representative: number, structures: readonly Structure[]): void {
    if (structures.length === 0) return;
    const size = structures[0].length;
    const all = structures.filter((structure) => structure.length === size);
    const step = Math.max(1, all.length / PARTS_PER_FUNCTION);
    const spread = Array.from(
      { length: Math.min(all.length, PARTS_PER_FUNCTION) },
      (_, i) => all[Math.floor(i * step)],
    );
    this.smallest.set(representative, spread);
    for (const image of imagesOf(representative, new Int32Array(TRANSFORMS))) this.sizes[image >>> 16] = size;
  }

  private partsOf(table: number): readonly Structure[] {
    let parts = this.parts.get(keyOf(table));
    if (parts === undefined) {
      const transform = this.npn.transformOf(table);
      parts = (this.smallest.get(this.npn.representativeOf(table)) ?? []).map((part) => transformed(part, transform));
      this.parts.set(keyOf(table), parts);
    }
    return parts;
  }
}
