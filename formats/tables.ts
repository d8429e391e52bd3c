/** Truth tables as hexadecimal numbers, whose bit m is the value at minterm m. */
import { MAX_VARIABLES, wordCount } from '../core/logic/truth.js';
import { counted } from '../core/support/text.js';
import type { Module } from '../dialects/netlist/module.js';
import type { Lines } from './lines.js';

/** Undefined unless the digits, with or without 0x, fit a table of that many variables. */
function tableFromHex(text: string, variables: number): Int32Array | undefined {
  const digits = text.replace(/^0x/i, '');
  if (!/^[\da-f]+$/i.test(digits) || digits.length !== Math.max(1, (1 << variables) >> 2)) return undefined;
  const table = Int32Array.from({ length: wordCount(variables) }, (_, word) =>
    parseInt(digits.slice(Math.max(0, digits.length - 8 * word - 8), digits.length - 8 * word), 16),
  );
  if (variables < 2 && table[0] >> (1 << variables) !== 0) return undefined;
  for (let bits = 1 << variables; bits < 32; bits *= 2) table[0] |= table[0] << bits;
  return table;
}

/** The table that word number `index` of the line gives. */
export function tableAt(lines: Lines, index: number, variables: number): Int32Array {
  if (variables > MAX_VARIABLES)
    lines.fail(index, `a truth table may have at most ${MAX_VARIABLES} inputs, not ${variables}`);
  return (
    tableFromHex(lines.word(index), variables) ??
    lines.expected(index, `a hexadecimal truth table of ${counted(variables, 'input')}`)
  );
}

/** The function of a table gate. */
export function hexOf(module: Module, gate: number): string {
  const { functions } = module;
  const variables = module.arityOf(gate);
  const start = functions.startOf(module.dataOf(gate));
  const words = functions.words.items.subarray(start, start + wordCount(variables));
  if (variables < 2) return (words[0] & (variables === 0 ? 1 : 3)).toString(16);
  return Array.from(words, (word) => (word >>> 0).toString(16).padStart(8, '0'))
    .toReversed()
    .join('')
    .slice(-((1 << variables) >> 2));
}
