/** Source lines in reports, for the terminal and for HTML. */
import type { PathStep } from '../../analyses/timing/report.js';
import type { Share, Shares } from '../../api/locations.js';
import type { Cell, Table } from './table.js';

export function describeLines({ lines = [], inferred }: Pick<PathStep, 'lines' | 'inferred'>): string {
  return lines.join(', ') + (inferred === true ? ' (inferred)' : '');
}

function shareTable(kind: string, shares: readonly Share[], maxRows: number): Table {
  const figures = (['gates', 'inferred', 'area', 'slack'] as const).filter(
    (key) =>
      shares.some((share) => share[key] !== undefined) && (key !== 'area' || shares.some(({ area }) => area > 0)),
  );
  const cellOf = (value: number | undefined): Cell => ({ text: String(value ?? ''), value });
  return {
    title: `By ${kind}${shares.length > maxRows ? `, the largest ${maxRows} of ${shares.length}` : ''}`,
    head: [...figures, kind],
    rows: shares.slice(0, maxRows).map((share) => [...figures.map((key) => cellOf(share[key])), share.name]),
  };
}

export function shareTables({ modules, lines }: Shares, maxRows: number): Table[] {
  return [shareTable('module', modules, maxRows), shareTable('line', lines, maxRows)];
}
