import type { Selection } from '../../analyses/cells/selection.js';
import type { PathStep, TimingReport } from '../../analyses/timing/report.js';
import { describeLines } from '../report/source-tables.js';
import { columns } from './terminal.js';

/** A longer path is shown without its middle. */
const MAX_STEPS = 60;
const MAX_NAMES = 20;
/** Of the constraints that are not violated, and of the nets over a limit. */
const MAX_ROWS = 20;

export function figure(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function describeSkipped(skipped: Selection['skipped']): string[] {
  return [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
    const cells = skipped.filter((each) => each.reason === reason).map(({ cell }) => cell);
    return `skipped (${reason}): ${cells.join(' ')}`;
  });
}

function describePath(path: readonly PathStep[]): string[] {
  if (path.length === 0) return [];
  const rows = path.map(({ arrival, edge, slew, load, cell = '', point, ...source }) => [
    figure(arrival),
    edge,
    figure(slew),
    figure(load),
    cell,
    point,
    describeLines(source),
  ]);
  const hidden = rows.length - MAX_STEPS;
  if (hidden > 0) rows.splice(MAX_STEPS / 2, hidden, ['', '', '', '', '', `(${hidden} more; --json has all)`, '']);
  const head = ['arrival', 'edge', 'slew', 'load', 'cell', 'point', path.some(({ lines }) => lines) ? 'source' : ''];
  const lines = columns([head, ...rows], [0, 2, 3]);
  return ['critical path:', ...lines.map((line) => `  ${line}`)];
}

function listed(names: readonly string[]): string {
  return (
    names.slice(0, MAX_NAMES).join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '')
  );
}

function describeUntimed({ untimedBoxes: boxes, unclockedPins, unrecorded }: TimingReport): string[] {
  return [
    ...(boxes.length === 0 ? [] : [`paths end at the ${boxes.length === 1 ? 'box' : 'boxes'} ${listed(boxes)}`]),
    ...(unclockedPins === undefined ? [] : [`not timed, since no clock reaches them: ${listed(unclockedPins)}`]),
    ...(unrecorded === undefined ? [] : [`switching at random, since no activity is given: ${listed(unrecorded)}`]),
  ];
}

function optional(value: number | undefined): string {
  return value === undefined ? '' : figure(value);
}

/** Nothing, if there are no rows. */
function table(title: string, header: readonly string[], rows: readonly string[][], hidden = 0): string[] {
  const lines = [
    ...columns(header.length === 0 ? rows : [header, ...rows]),
    ...(hidden > 0 ? [`(${hidden} more; --json has all)`] : []),
  ];
  return rows.length === 0 ? [] : [`${title}:`, ...lines.map((line) => `  ${line}`)];
}

function describeChecks({ constraints, clocks = [], violations = [], endpoints = [] }: TimingReport): string[] {
  const shown = constraints.filter(({ status }, i) => i < MAX_ROWS || status === 'violated' || status === 'unused');
  return [
    ...table(
      'endpoints',
      ['slack', 'hold slack', 'point'],
      endpoints.map(({ slack, holdSlack, point }) => [optional(slack), optional(holdSlack), point]),
    ),
    ...table(
      'clocks',
      ['period', 'worst slack', 'total slack', 'hold slack', 'clock'],
      clocks.map(({ period, slack, totalSlack, holdSlack, name }) => [
        ...[period, slack, totalSlack, holdSlack].map(optional),
        name,
      ]),
    ),
    ...table(
      'constraints',
      [],
      shown.map(({ status, slack, constraint }) => [
        status,
        slack === undefined ? '' : `slack ${figure(slack)}`,
        constraint,
      ]),
      constraints.length - shown.length,
    ),
    ...table(
      'nets over a limit',
      ['kind', 'value', 'limit', 'net'],
      violations.slice(0, MAX_ROWS).map(({ kind, value, limit, net }) => [kind, figure(value), figure(limit), net]),
      violations.length - MAX_ROWS,
    ),
  ];
}

export function describeTiming(report: TimingReport): string[] {
  const { area, delay, slack, switchingEnergy, switchingPower } = report;
  return [
    ...describePath(report.path),
    ...describeChecks(report),
    ...describeUntimed(report),
    ...columns([
      ['area', figure(area)],
      ['delay', figure(delay)],
      ...(slack === undefined ? [] : [['slack', figure(slack)]]),
      ['switching power', `${figure(switchingPower)} mW, ${figure(switchingEnergy)} pJ in a cycle`],
    ]),
  ];
}
