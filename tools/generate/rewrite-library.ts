/**
 * Chooses the structures that `rewrite` tries. A structure earns its place by a *merit* that no chosen one has: being
 * cheap when one or two particular functions exist already, or being fast from one particular input. An adder's carry
 * needs both at once, whichever of its inputs the sum's XOR reads, so that is a merit too.
 */
import {
  AND_DIGIT,
  keyOf,
  MAX_STRUCTURE_GATES,
  MAX_STRUCTURES,
  XOR_DIGIT,
} from '../../toolbox/rewriting/rewrite-library.js';
import { ChainEnumeration } from './chain-enumeration.js';
import { StructureSearch } from './structure-search.js';
import { coneOf, type Gate, gateKey, INPUT_TABLES, type Structure, type StructureSource } from './structures.js';

/** For each situation: what the structure saves in it, weighted by how likely the situation is. */
type Merits = ReadonlyMap<string, number>;

function depthsFrom(structure: Structure, late: readonly number[]): number {
  const depths = new Map(late.map((table) => [keyOf(table), 0]));
  let depth = 0;
  for (const gate of structure) {
    depth = 1 + Math.max(...gate.operands.map((operand) => depths.get(keyOf(operand)) ?? -Infinity));
    depths.set(gateKey(gate), depth);
  }
  return depth;
}

function isXorOfInputs({ isXor, operands }: Gate): boolean {
  return isXor && operands.every((operand) => INPUT_TABLES.some((input) => keyOf(input) === keyOf(operand)));
}

function meritsOf(structure: Structure, target: number, search: StructureSource): Merits {
  const smallest = search.sizeOf(target);
  const merits = new Map<string, number>();
  const inner = structure.slice(0, -1).map((gate) => ({ key: gateKey(gate), size: search.sizeOf(gate.table) }));
  for (const [i, first] of inner.entries()) {
    for (const second of inner.slice(i)) {
      const given = [first.key, second.key].toSorted((x, y) => x - y);
      const saved = smallest + 0.5 - coneOf(structure, [keyOf(target)], given).length;
      const rarity = first === second ? first.size : first.size + second.size + 2;
      if (saved > 0) merits.set(`given ${given.join()}`, saved * 2 ** -rarity);
    }
  }
  const extra = structure.length - smallest;
  for (const late of [INPUT_TABLES, ...INPUT_TABLES.map((input) => [input])]) {
    const depth = depthsFrom(structure, late);
    if (depth < 0) continue;
    for (const { table } of extra === 0 ? structure.slice(0, -1).filter(isXorOfInputs) : [])
      merits.set(`late ${late.join()} given ${keyOf(table)}`, (10 - depth) / 4);
    for (let slack = extra; slack <= 1; slack++)
      merits.set(`late ${late.join()} ${slack}`, (10 - depth) / (1 + 3 * slack));
  }
  return merits;
}

function choose(target: number, search: StructureSource): Structure[] {
  const smallest = search.sizeOf(target);
  if (smallest === 0) return [];
  const limit = Math.min(smallest + (smallest <= 5 ? 2 : 1), MAX_STRUCTURE_GATES);
  const candidates = search
    .structuresOf(target, limit)
    .map((structure) => ({ structure, merits: meritsOf(structure, target, search) }));
  const reached = new Map<string, number>();
  const novelty = (merits: Merits): number =>
    [...merits].reduce((sum, [name, merit]) => sum + Math.max(0, merit - (reached.get(name) ?? 0)), 0);
  const chosen: Structure[] = [];
  while (chosen.length < MAX_STRUCTURES) {
    const novelties = candidates.map(({ merits }) => novelty(merits));
    const most = novelties.reduce((x, y) => Math.max(x, y));
    if (most === 0) break;
    const { structure, merits } = candidates[novelties.indexOf(most)];
    for (const [name, merit] of merits) reached.set(name, Math.max(merit, reached.get(name) ?? 0));
    chosen.push(structure);
  }
  return chosen.toSorted((x, y) => x.length - y.length);
}

function encode(structure: Structure, withKinds: boolean): string {
  const tables = [...INPUT_TABLES, ...structure.map(({ table }) => table)];
  const digit = (operand: number): string => {
    const node = tables.findIndex((table) => keyOf(table) === keyOf(operand));
    return (2 * node + (tables[node] === operand ? 0 : 1)).toString(36);
  };
  const kindOf = ({ operands, isXor }: Gate): string =>
    withKinds && operands.length === 2 ? (isXor ? XOR_DIGIT : AND_DIGIT).toString(36) : '';
  return structure.map((gate) => gate.operands.map(digit).join('') + kindOf(gate)).join('');
}

export function rewriteLibrarySource(dialect: 'aig' | 'xaig' | 'mig'): string {
  const search =
    dialect === 'aig' ? new StructureSearch() : new ChainEnumeration(dialect === 'xaig' ? 'xor' : 'majority');
  const rows = search.representatives.map(
    (table) =>
      `  '${[table.toString(36), ...choose(table, search).map((structure) => encode(structure, dialect !== 'aig'))].join(' ')} ',\n`,
  );
  return (
    '// Written by `npm run generate -- libraries`. rewrite-library.ts describes the encoding.\n' +
    `export const ${dialect.toUpperCase()}_STRUCTURES: readonly string[] = [\n${rows.join('')}];\n`
  );
}
