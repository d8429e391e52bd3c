/** Which cells of a library the passes may use, and why not the others. */
import { supportOf } from '../../core/logic/truth.js';
import type { CellOutput, CellTable } from '../../dialects/cell/cell-table.js';
import { matches, type Pattern } from '../../dialects/library/constraints.js';
import type { Cell } from '../../dialects/library/library.js';
import { canFloat, hasLogic } from '../../dialects/netlist/cell-module.js';
import { MAX_CELL_INPUTS } from './match-library.js';

export interface Selection {
  readonly gates: readonly CellOutput[];
  /** Cells with two outputs over two or three inputs. */
  readonly adders: readonly (readonly CellOutput[])[];
  readonly skipped: readonly { readonly cell: string; readonly reason: string }[];
}

function readsAll({ table, inputs }: CellOutput): boolean {
  return supportOf(table, 0, inputs.length) === 2 ** inputs.length - 1;
}

/** Such as a tie cell with both constants. */
function isTie(outputs: readonly CellOutput[]): boolean {
  return outputs[0].inputs.length === 0;
}

/** Why no step may use a cell, whatever its function. */
export function restrictionOn(cell: Cell, excluded: readonly Pattern[]): string | undefined {
  const pattern = excluded.find(({ text }) => matches(text, cell.name));
  if (pattern !== undefined) return `excluded by '${pattern.text}'`;
  return cell.dontUse ? 'marked dont_use in the library' : cell.purpose;
}

function objectionTo(cell: Cell, outputs: readonly CellOutput[], excluded: readonly Pattern[]): string | undefined {
  const restriction = restrictionOn(cell, excluded);
  if (restriction !== undefined) return restriction;
  if (canFloat(cell)) return 'a tri-state output';
  if (cell.state !== undefined)
    return `a ${cell.state.kind}${hasLogic(cell) ? '' : ', and a box since an output has no plain function'}`;
  if (cell.unknownStorage !== undefined) return `a box, since ${cell.unknownStorage}`;
  if (cell.pins.every(({ direction }) => direction === 'input')) return 'no output';
  if (!hasLogic(cell)) return 'no plain Boolean function';
  if (outputs.length === 0 || outputs[0].inputs.length > MAX_CELL_INPUTS) return `more than ${MAX_CELL_INPUTS} inputs`;
  if (!outputs.every(readsAll)) return 'an output ignores an input';
  const isAdder = outputs.length === 2 && [2, 3].includes(outputs[0].inputs.length);
  return outputs.length === 1 || isAdder || isTie(outputs) ? undefined : 'several outputs, but no half or full adder';
}

export function select(table: CellTable, excluded: readonly Pattern[]): Selection {
  const gates: CellOutput[] = [];
  const adders: (readonly CellOutput[])[] = [];
  const skipped: Selection['skipped'][number][] = [];
  for (const cell of table.library.cells.values()) {
    const outputs = table.outputsOf(cell.name);
    const reason = objectionTo(cell, outputs, excluded);
    if (reason !== undefined) skipped.push({ cell: cell.name, reason });
    else if (outputs.length === 1 || isTie(outputs)) gates.push(...outputs);
    else adders.push(outputs);
  }
  return { gates, adders, skipped };
}
