/** The tables of a study, before they are given a syntax. */
import { counted } from '../../../core/support/text.js';
import type { Cell, Table } from '../../report/table.js';
import { hasUnlikeClocks } from './results.js';
import type { Interval } from './statistics.js';
import type { Summary } from './summary.js';

function amount(value: number | undefined): Cell {
  if (value === undefined) return { text: '-' };
  const decimals = Number.isInteger(value) ? 0 : value >= 100 ? 1 : value >= 10 ? 2 : 3;
  return { text: value.toFixed(decimals), value };
}

function ratio(value: number | undefined): Cell {
  return { text: value?.toFixed(4) ?? '-', value };
}

function range(interval: Interval | undefined): Cell {
  return { text: interval?.map((end) => end.toFixed(4)).join(' to ') ?? '-', value: interval?.[0] };
}

export function comparisonTable(summary: Summary): Table {
  const hasSeeds = summary.results.seeds.length > 1;
  return {
    title: 'Against the baseline: geometric means, of which less is better, with 95 % intervals',
    head: [
      'metric',
      'flow',
      'baseline',
      'ratio',
      ...(hasSeeds ? ['over seeds'] : []),
      'over circuits',
      'wins',
      'ties',
      'losses',
    ],
    rows: summary
      .comparisons()
      .map((each) => [
        each.metric,
        each.flow,
        each.baseline,
        ratio(each.ratio),
        ...(hasSeeds ? [range(each.overSeeds)] : []),
        range(each.overCircuits),
        ...[each.wins, each.ties, each.losses].map(amount),
      ]),
  };
}

/** A column that has the metric on no circuit is left out. */
export function metricTables({ results: study, cells }: Summary): Table[] {
  return study.metrics.map((metric, m) => {
    const shown = [...study.columns.keys()].filter((i) => cells[m][i].some(({ values }) => values.count > 0));
    const means = shown.map((i) => cells[m][i].map(({ values }) => (values.count === 0 ? undefined : values.mean)));
    const total = (list: (number | undefined)[]): number | undefined =>
      list.includes(undefined) ? undefined : list.reduce((sum: number, value = 0) => sum + value, 0);
    return {
      title: study.seeds.length > 1 ? `${metric}, as the mean over ${study.seeds.length} seeds` : metric,
      head: [
        'circuit',
        ...shown.map(
          (i) =>
            study.columns[i].name +
            (metric === 'seconds' && hasUnlikeClocks(study) ? ` (${study.columns[i].clock})` : ''),
        ),
      ],
      rows: study.circuits.map((name, circuit) => [name, ...means.map((list) => amount(list[circuit]))]),
      foot: ['total', ...means.map((list) => amount(total(list)))],
    };
  });
}

export function failureTable({ failures }: Summary): Table {
  return {
    title: 'Runs without a result',
    head: ['circuit', 'flow', 'seed', 'status', 'cause'],
    rows: failures.map(({ circuit, flow, seed, status, error = '' }) => [circuit, flow, amount(seed), status, error]),
  };
}

/** It has no rows for results of version 1. */
export function columnTable({ results, provenance }: Summary): Table {
  const machines = provenance?.machines.length ? `, on ${provenance.machines.join('; and ')}` : '';
  return {
    title: `What each flow was, with Gatefold ${results.build}${machines}`,
    head: ['flow', 'steps or command', 'programs'],
    rows: results.columns.flatMap(({ name, texts }, i) =>
      texts === undefined ? [] : [[name, texts.join('; '), provenance?.programs[i].join('; ') ?? '']],
    ),
  };
}

/** The tables that have any rows. */
export function tablesOf(summary: Summary): Table[] {
  return [comparisonTable(summary), ...metricTables(summary), failureTable(summary), columnTable(summary)].filter(
    ({ rows }) => rows.length > 0,
  );
}

export function describeRuns({ runs, checked, troubles, results }: Summary): string {
  const unranked =
    results.metrics.includes('seconds') && hasUnlikeClocks(results)
      ? ". The seconds of passes and of processes are not compared, but 'process-seconds' are"
      : '';
  const failed = [...troubles].map(([status, count]) => `, ${count} ${status}`).join('');
  return `${counted(runs, 'run')}${failed}; ${checked} proved equivalent to the input${unranked}`;
}
