import type { Selection } from '../../passes/cells/selection.js';
import type { TimingReport } from '../../passes/timing/report.js';
import { columns } from './terminal.js';

const MAX_STEPS = 60;

export function figure(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function describeSkipped(skipped: Selection['skipped']): string[] {
  const reasons = [...new Set(skipped.map(({ reason }) => reason))];
  return reasons.map(
    (reason) =>
      `skipped (${reason}): ${skipped
        .filter((each) => each.reason === reason)
        .map(({ cell }) => cell)
        .join(' ')}`,
  );
}

export function describeTiming({
  area,
  delay,
  slack,
  energy,
  power,
  constraints,
  path,
  untimed,
}: TimingReport): string[] {
  const steps = path.map(({ arrival, edge, slew, load, cell, point }) => [
    figure(arrival),
    edge,
    figure(slew),
    figure(load),
    cell ?? '',
    point,
  ]);
  if (steps.length > MAX_STEPS)
    steps.splice(MAX_STEPS / 2, steps.length - MAX_STEPS, [
      '',
      '',
      '',
      '',
      '',
      `(${steps.length - MAX_STEPS} more; --json has all)`,
    ]);
  return [
    ...(path.length === 0
      ? []
      : [
          'critical path:',
          ...columns([['arrival', 'edge', 'slew', 'load', 'cell', 'point'], ...steps], [0, 2, 3]).map(
            (line) => `  ${line}`,
          ),
        ]),
    'constraints:',
    ...columns(
      constraints.map((each) => [
        `  ${each.status}`,
        each.slack === undefined ? '' : `slack ${figure(each.slack)}`,
        each.constraint,
      ]),
    ),
    ...(untimed.length === 0
      ? []
      : [`paths end at the boxes ${untimed.slice(0, 20).join(', ')}${untimed.length > 20 ? ' and more' : ''}`]),
    ...columns([
      ['area', figure(area)],
      ['delay', figure(delay)],
      ...(slack === undefined ? [] : [['slack', figure(slack)]]),
      ['switching power', `${figure(power)} mW, ${figure(energy)} pJ in a cycle`],
    ]),
  ];
}
