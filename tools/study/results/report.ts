import { groupsOf } from '../../../core/support/groups.js';
import { counted } from '../../../core/support/text.js';
import { exponential, type Summary } from './summary.js';
import { columnTable, comparisonTable, describeRuns, failureTable, metricTables } from './tables.js';
import { type Markup, markup, page, section, tableSection } from '../../report/html.js';
import { type Point, pointPlot, ratioPlot, sideBySide } from '../../report/plots.js';

/** With more columns or circuits than this, there are no plots by circuit. */
const MAX_PLOTTED = 100;

function ratios(summary: Summary): Markup | undefined {
  const { metrics, seeds, circuits } = summary.results;
  const comparisons = summary.comparisons();
  const plots = metrics.flatMap((metric) => {
    const own = comparisons.filter((each) => each.metric === metric && each.ratio !== undefined);
    return groupsOf(own, ({ baseline }) => baseline).map((group) =>
      ratioPlot(
        `${metric} against ${group[0].baseline}`,
        group.map(({ flow, ratio, overSeeds, overCircuits }) => ({
          name: flow,
          value: ratio as number,
          interval: overCircuits ?? overSeeds,
          narrow: overCircuits && overSeeds,
        })),
      ),
    );
  });
  const kinds = [...(circuits.length > 1 ? ['circuits'] : []), ...(seeds.length > 1 ? ['seeds'] : [])];
  const intervals = kinds.length > 1 ? 'circuits (thin) and the seeds (thick)' : kinds[0];
  const title = `Ratios to the baseline${intervals === undefined ? '' : `, with 95 % intervals over the ${intervals}`}`;
  return plots.length === 0 ? undefined : section(title, sideBySide(plots));
}

function ratiosByCircuit({ results, cells }: Summary): Markup | undefined {
  const { columns, metrics, circuits } = results;
  const compared = [...columns.entries()].filter(([, { name, baseline }]) => name !== baseline);
  if (compared.length === 0 || Math.max(compared.length, circuits.length) > MAX_PLOTTED) return undefined;
  const parts = compared.map(([column, { name, baseline }], index) => {
    const plots = metrics.flatMap((metric, m) => {
      const rows = cells[m][column].flatMap(({ logRatios: { count, mean, interval } }, circuit) =>
        count === 0 ? [] : [{ name: circuits[circuit], value: Math.exp(mean), interval: exponential(interval) }],
      );
      return rows.length === 0
        ? []
        : [
            ratioPlot(
              metric,
              rows.toSorted((a, b) => a.value - b.value),
            ),
          ];
    });
    return markup`<details ${index === 0 ? 'open' : ''}><summary>${name} against ${baseline}</summary>${sideBySide(plots)}</details>`;
  });
  return section('Circuit by circuit', parts);
}

/** The Pareto front: the points that no other dominates. */
export function paretoFront<T extends Pick<Point, 'x' | 'y'>>(points: readonly T[]): T[] {
  const front: T[] = [];
  for (const point of points.toSorted((a, b) => a.x - b.x || a.y - b.y)) {
    const last = front.at(-1);
    if (last === undefined || point.y < last.y || (point.x === last.x && point.y === last.y)) front.push(point);
  }
  return front;
}

/** Each column against the first that has both metrics, on the circuits where all have them. */
function pareto(summary: Summary, first: number, second: number): Markup[] {
  const { results, cells } = summary;
  const { columns, metrics, circuits } = results;
  const has = (column: number, circuit: number): boolean =>
    [first, second].every((m) => cells[m][column][circuit].values.mean > 0);
  const shown = [...columns.keys()]
    .filter((column) => circuits.some((_, circuit) => has(column, circuit)))
    .filter((column, _, [reference]) => [first, second].every((m) => summary.areRanked(metrics[m], column, reference)));
  const common = [...circuits.keys()].filter((circuit) => shown.every((column) => has(column, circuit)));
  if (shown.length < 2 || common.length === 0) return [];
  const meanLog = (m: number, column: number): number =>
    common.reduce((sum, i) => sum + Math.log(cells[m][column][i].values.mean), 0) / common.length;
  const ratio = (m: number, column: number): number => Math.exp(meanLog(m, column) - meanLog(m, shown[0]));
  const points = shown.map((column) => ({
    name: columns[column].name,
    x: ratio(first, column),
    y: ratio(second, column),
    onLine: false,
  }));
  const front = paretoFront(points);
  for (const point of front) point.onLine = true;
  const axes = { x: metrics[first], y: metrics[second], areRatios: true };
  const title = `${axes.y} and ${axes.x}, relative to ${columns[shown[0]].name}, on ${counted(common.length, 'circuit')}`;
  return [pointPlot(title, axes, [...points.filter(({ onLine }) => !onLine), ...front])];
}

export function studyReport(summary: Summary): string {
  const { name, description, circuits, columns, seeds, metrics, build } = summary.results;
  const fronts = metrics.flatMap((_, m) => (m === 0 ? [] : pareto(summary, 0, m)));
  return page(
    name,
    [
      description,
      `${counted(circuits.length, 'circuit')}, ${counted(columns.length, 'flow')}, ${counted(seeds.length, 'seed')}. ${describeRuns(summary)}. Gatefold ${build}.`,
    ],
    tableSection(comparisonTable(summary)),
    ratios(summary),
    fronts.length === 0 ? undefined : section('Pareto fronts', sideBySide(fronts)),
    ratiosByCircuit(summary),
    metricTables(summary).map(tableSection),
    tableSection(failureTable(summary)),
    tableSection(columnTable(summary)),
  );
}
