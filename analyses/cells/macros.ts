/**
 * The mapper needs an inverter, a buffer, and a two-input AND in some phases. A library is functionally complete exactly
 * if its cells, applied again and again to two signals, give all sixteen functions of them. So those that it lacks are
 * found that way, as small circuits.
 */
import { bitAt } from '../../core/logic/truth.js';

/** A cell, or a circuit of them. */
export interface Recipe {
  readonly area: number;
  readonly table: Int32Array;
  readonly delays: readonly number[];
  /** See `Pattern.steps`. */
  readonly steps: readonly number[];
}

/** A function of two signals. Without a cell it is one of the two. */
interface Term {
  readonly bits: number;
  readonly area: number;
  readonly delay: number;
  readonly cell?: Recipe;
  readonly operands: readonly Term[];
}

const [FIRST, SECOND] = [0b1010, 0b1100];
const AND_LIKE = [1, 2, 4, 8, 7, 11, 13, 14];
/** The most ways to connect one cell that are tried in a round. */
const MAX_WIRINGS = 20_000;

function applied(cell: Recipe, operands: readonly Term[]): Term {
  let bits = 0;
  for (let row = 0; row < 4; row++)
    bits |=
      bitAt(
        cell.table,
        0,
        operands.reduce((minterm, term, i) => minterm | (((term.bits >> row) & 1) << i), 0),
      ) << row;
  const area = [...new Set(operands)].reduce((sum, term) => sum + term.area, cell.area);
  return { bits, area, delay: Math.max(0, ...operands.map(({ delay }, i) => delay + cell.delays[i])), cell, operands };
}

/** The smallest circuit that was found for each function, in as few rounds as it takes until `isEnough`. */
function closure(
  cells: readonly Recipe[],
  signals: readonly number[],
  isEnough: (made: Map<number, Term>) => boolean,
): Map<number, Term> {
  const inputs = signals.map((bits): Term => ({ bits, area: 0, delay: 0, operands: [] }));
  const made = new Map<number, Term>();
  for (let size = -1; made.size > size && !isEnough(made);) {
    size = made.size;
    const known = [...inputs, ...[...made.values()].filter(({ bits }) => !signals.includes(bits))];
    for (const cell of cells) {
      const arity = cell.delays.length;
      const count = Math.min(known.length, Math.floor(MAX_WIRINGS ** (1 / Math.max(arity, 1))));
      for (let wiring = 0; wiring < count ** arity; wiring++) {
        const term = applied(
          cell,
          cell.delays.map((_, i) => known[Math.floor(wiring / count ** i) % count]),
        );
        if (term.area < (made.get(term.bits)?.area ?? Infinity)) made.set(term.bits, term);
      }
    }
  }
  return made;
}

function recipeOf(root: Term, arity: number): Recipe {
  const steps: number[] = [];
  const numbers = new Map<Term, number>();
  let area = 0;
  function numberOf(term: Term): number {
    if (term.cell === undefined) return term.bits === FIRST ? 0 : 1;
    if (!numbers.has(term)) {
      const operands = term.operands.map(numberOf);
      steps.push(term.cell.steps[0], ...operands);
      numbers.set(term, arity + numbers.size);
      area += term.cell.area;
    }
    return numbers.get(term) as number;
  }
  numberOf(root);
  const word = Math.imul(root.bits, 0x11111111);
  return { area, table: Int32Array.of(word, word), delays: Array.from({ length: arity }, () => root.delay), steps };
}

/** What `cells` lack. Undefined if they are not functionally complete. */
export function macrosFor(cells: readonly Recipe[]): Recipe[] | undefined {
  const macros: Recipe[] = [];
  for (const [arity, wanted] of [
    [1, [FIRST ^ 15]],
    [1, [FIRST]],
    [2, AND_LIKE],
  ] as const) {
    const has = ({ table, delays }: Recipe): boolean =>
      delays.length === arity && wanted.some((bits) => bits === (table[0] & 15));
    if (cells.some(has)) continue;
    const made = closure(cells, [FIRST, SECOND].slice(0, arity), (found) => wanted.some((bits) => found.has(bits)));
    const terms = wanted.flatMap((bits) => made.get(bits) ?? []);
    if (terms.length === 0) return undefined;
    macros.push(...terms.map((term) => recipeOf(term, arity)));
  }
  return macros;
}
