import { isMajority } from '../../dialects/netlist/functions.js';
import { EITHER, Gate, type Module } from '../../dialects/netlist/module.js';
import { hexOf } from '../tables.js';

/** The newest. A design is written in the lowest version that holds it. */
export const IR_VERSION = 2;

/** In the order of `Gate`. */
export const GATE_WORDS = ['wire', 'buffer', 'and', 'or', 'xor', 'mux', 'cover', 'table'] as const;

/** A word for the table of that name. */
export const MAJORITY_WORD = 'majority';

/** A gate's kind, with its inversion and its function. The rows of a cover each end in a semicolon. */
export function gateWord(module: Module, gate: number): string {
  const kind = module.kindOf(gate);
  const word = (module.inversionOf(gate) === 1 ? '!' : '') + GATE_WORDS[kind];
  if (isMajority(module, gate)) return word.replace(GATE_WORDS[kind], MAJORITY_WORD);
  if (kind === Gate.Table) return `${word} 0x${hexOf(module, gate)}`;
  if (kind !== Gate.Cover) return word;
  const arity = module.arityOf(gate);
  const rows = Array.from({ length: module.rowCountOf(gate) }, (_, row) => {
    const first = module.dataOf(gate) + row * arity;
    return `${Array.from(module.rows.subarray(first, first + arity), (value) => (value === EITHER ? '-' : value)).join('')};`;
  });
  return `${word} [${rows.join('')}]`;
}
