/** The findings of module steps, for the terminal. */
import type { Findings } from '../../passes/module-step.js';
import { columns } from './terminal.js';

const MAX_ROWS = 40;

function table(head: readonly string[], rows: readonly (readonly (string | number)[])[], total: string): string[] {
  const shown = rows.slice(0, MAX_ROWS).map((row) => row.map(String));
  const rest = rows.length > MAX_ROWS ? [`and ${rows.length - MAX_ROWS} more (--json has all)`] : [];
  return [...(rows.length === 0 ? [] : columns([head, ...shown], [1, 2, 3])), ...rest, total];
}

/** The lines of each paragraph. */
export function describeFindings({ devices, placement }: Findings): string[][] {
  const paragraphs: string[][] = [];
  if (devices !== undefined) {
    const rows = devices.map(({ module, luts, registers, pins }) => [module, luts, registers, pins]);
    const all = devices.reduce((sum, { pins }) => sum + pins, 0);
    paragraphs.push(table(['device', 'LUTs', 'registers', 'pins'], rows, `devices ${devices.length}, pins ${all}`));
  }
  if (placement !== undefined) {
    const rows = placement.datapaths.map(({ slices, stages, cells }, i) => [i + 1, slices, stages, cells.length]);
    const placed = placement.datapaths.reduce((sum, { cells }) => sum + cells.length, 0);
    const total = `${placed} of ${placed + placement.unplaced.length} cells placed`;
    paragraphs.push(table(['datapath', 'slices', 'stages', 'cells'], rows, total));
  }
  return paragraphs;
}
