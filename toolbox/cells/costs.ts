/** Costs for mapping to cells. */
import type { Lit } from '../../core/ir/literal.js';
import type { MappingCost } from '../../core/pass/mapping-costs.js';
import { cell } from '../../dialects/cell/cell.js';
import type { LibraryCell } from './library.js';

/** A cell that a mapper considers. It is valid only during the call that it is given to. */
export interface CellMatch {
  /** A cell with two outputs is priced for each of them, and costs the mean of the two prices. */
  readonly cell: LibraryCell;
  /** The literal that its output computes. An inverter is a match too, whose leaf is the complement of its root. */
  readonly root: Lit;
  /** The literal at each input pin. */
  readonly leaves: readonly Lit[];
}

/** Declares a value for the option `cost` of `cell-map`. It goes in a plugin's list `mappingCosts`. */
export function defineCellCost(cost: Omit<MappingCost<CellMatch>, 'dialect'>): MappingCost<CellMatch> {
  return { ...cost, dialect: cell.name };
}
