/** The one table of a paper, in LaTeX that needs no package: a row for each circuit, and the metrics of each flow side by side. */
import { counted } from '../../../core/support/text.js';
import { latexText } from '../../report/table.js';
import { hasUnlikeClocks } from './results.js';
import type { Summary } from './summary.js';

/** One metric of one column. */
interface Series {
  readonly column: number;
  readonly metric: string;
  /** For each circuit, and last their geometric mean. */
  readonly values: readonly (number | undefined)[];
}

/** Undefined unless all values are there and above 0. */
function geometricMean(values: readonly (number | undefined)[]): number | undefined {
  const logs = values.map((value = 0) => Math.log(value));
  return logs.every(Number.isFinite) ? Math.exp(logs.reduce((sum, log) => sum + log) / logs.length) : undefined;
}

/** Times on unlike clocks would invite a comparison, so they give way to a clock that all have. */
function seriesOf({ results, cells }: Summary): Series[] {
  const { columns, metrics } = results;
  const hidesSeconds = hasUnlikeClocks(results) && metrics.includes('process-seconds');
  return [...columns.keys()].flatMap((column) =>
    metrics.flatMap((metric, m) => {
      const means = cells[m][column].map(({ values }) => (values.count === 0 ? undefined : values.mean));
      return (metric === 'seconds' && hidesSeconds) || means.every((mean) => mean === undefined)
        ? []
        : { column, metric, values: [...means, geometricMean(means)] };
    }),
  );
}

/** The same for all values of a metric: none if they are whole, and else enough for three digits of the median. */
function decimalsOf(values: readonly number[]): number {
  const median = values.toSorted((a, b) => a - b)[values.length >> 1];
  return values.every(Number.isInteger) ? 0 : Math.min(Math.max(2 - Math.floor(Math.log10(median || 1)), 1), 4);
}

/** Without folders and extensions, as far as the names stay distinct. */
function shortNames(files: readonly string[]): string[] {
  const stems = files.map((file) => file.replace(/(\.[a-z]\w*)(\.gz)?$/i, ''));
  const choices = [stems.map((stem) => stem.replace(/.*[/\\]/, '')), stems];
  const isUnique = (names: readonly string[], i: number): boolean =>
    names.indexOf(names[i]) === names.lastIndexOf(names[i]);
  return files.map((file, i) => choices.find((names) => isUnique(names, i))?.[i] ?? file);
}

export function paperTable(summary: Summary): string {
  const { name, circuits, columns, metrics, seeds } = summary.results;
  const all = seriesOf(summary);
  const decimals = new Map(
    metrics.map((metric) => {
      const values = all.flatMap((series) => (series.metric === metric ? series.values.slice(0, -1) : []));
      return [metric, decimalsOf(values.filter((value) => value !== undefined))];
    }),
  );
  const textOf = ({ metric, values }: Series, row: number): string =>
    values[row]?.toFixed(decimals.get(metric)) ?? '--';
  /** Values that print alike are a tie. */
  const cellOf = (series: Series, row: number): string => {
    const rivals = all.filter(({ metric, values }) => metric === series.metric && values[row] !== undefined);
    const isRanked =
      rivals.length > 1 && rivals.every(({ column }) => summary.areRanked(series.metric, column, series.column));
    const isBest = isRanked && rivals.every((rival) => Number(textOf(series, row)) <= Number(textOf(rival, row)));
    return isBest ? `\\textbf{${textOf(series, row)}}` : textOf(series, row);
  };
  const comparisons = summary.comparisons();
  const ratioOf = ({ column, metric }: Series): string =>
    comparisons.find((each) => each.flow === columns[column].name && each.metric === metric)?.ratio?.toFixed(3) ?? '';
  const sizes = summary.provenance?.inputSizes;
  const inputs = sizes && [...sizes.map((size) => size ?? undefined), geometricMean(sizes.map((size) => size ?? 0))];
  const line = (first: string, size: string, rest: readonly string[]): string =>
    `    ${[first, ...(inputs === undefined ? [] : [size]), ...rest].join(' & ')} \\\\`;
  const rowOf = (title: string, row: number): string =>
    line(
      title,
      inputs?.[row]?.toFixed(0) ?? '--',
      all.map((series) => cellOf(series, row)),
    );
  const groups = columns
    .map(({ name: flow }, i) => [latexText(flow), all.filter(({ column }) => column === i).length] as const)
    .filter(([, width]) => width > 0);
  const baselines = [...new Set(comparisons.map(({ baseline }) => baseline))];
  const caption = [
    latexText(name).replace(/[^.?!]$/, '$&.'),
    seeds.length > 1 ? `Each value is the mean over ${counted(seeds.length, 'seed')}.` : '',
    groups.length > 1 ? 'The best value of each metric is in bold.' : '',
    baselines.length === 0
      ? ''
      : `Ratios are to ${baselines.length > 1 ? 'the baseline of each flow' : latexText(baselines[0])}.`,
  ];
  return [
    '\\begin{table*}',
    '  \\centering\\small',
    `  \\caption{${caption.filter((part) => part !== '').join(' ')}}`,
    `  \\label{tab:${
      name
        .toLowerCase()
        .match(/[a-z\d]+/g)
        ?.join('-') ?? 'study'
    }}`,
    `  \\begin{tabular}{l${inputs === undefined ? '' : 'r'}${groups.map(([, width]) => `|${'r'.repeat(width)}`).join('')}}`,
    '    \\hline',
    line(
      '',
      'input',
      groups.map(([flow, width], i) => `\\multicolumn{${width}}{c${i + 1 < groups.length ? '|' : ''}}{${flow}}`),
    ),
    line(
      'circuit',
      'size',
      all.map(({ metric }) => latexText(metric)),
    ),
    '    \\hline',
    ...shortNames(circuits).map((circuit, row) => rowOf(latexText(circuit), row)),
    '    \\hline',
    rowOf('geometric mean', circuits.length),
    ...(baselines.length === 0 ? [] : [line('ratio', '', all.map(ratioOf))]),
    '    \\hline',
    '  \\end{tabular}',
    '\\end{table*}\n',
  ].join('\n');
}
