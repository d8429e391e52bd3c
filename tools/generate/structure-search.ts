/**
 * Finds small AND-inverter structures for all 4-input functions, by dynamic programming over NPN classes. A structure
 * for f is one AND, or one XOR, over the best known structures of two other functions, with common gates merged. The
 * rounds go on until no class improves. The sizes found are small but not proved minimal.
 */
import { FULL_TABLE, imagesOf, NpnTable, TRANSFORMS } from '../../core/logic/npn.js';
import { keyOf } from '../../toolbox/rewriting/rewrite-library.js';
import {
  coneOf,
  type Gate,
  gateKey,
  gateOf,
  identityOf,
  INPUT_TABLES,
  type Structure,
  type StructureSource,
  transformed,
  withVariants,
} from './structures.js';

/** How many smallest structures of a function serve as parts of others. */
const PARTS_PER_FUNCTION = 12;
/** The most gates that two parts are expected to have in common. */
const MAX_OVERLAP = 3;
const UNKNOWN = 99;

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

export class StructureSearch implements StructureSource {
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
    return withVariants(found.values(), target);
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
        if ((g & h) === target) visit(g, h, [gateOf([g, h])]);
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
        visit(g, h, [gateOf([g, h]), gateOf([notG, notH]), gateOf([notG | notH, g | h])]);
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
