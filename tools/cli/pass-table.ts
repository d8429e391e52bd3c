import type { AnalysisStatistics } from '../../core/analysis/cache.js';
import type { Figures, Instrumentation, PassResult } from '../../core/pass/instrumentation.js';
import { describeRun } from '../report/pass-run.js';
import { columns, print } from './terminal.js';
import { figure } from './timing-report.js';

function row(
  number: string,
  dialect: string,
  size: string | number,
  depth: string | number,
  seconds: string,
  step: string,
): void {
  const figures = `${String(size).padStart(9)} ${String(depth).padStart(7)} ${seconds.padStart(8)}`;
  print(`${number.padStart(3)}  ${dialect.padEnd(7)} ${figures}  ${step}`.trimEnd());
}

/** Prints a row as each pass ends. */
export class PassTable implements Instrumentation {
  readonly readsDesigns = false;

  constructor(private readonly withStatistics: boolean) {}

  beforeFlow(input: Figures): void {
    row('#', 'dialect', 'size', 'depth', 'seconds', 'step');
    row('', input.dialect, input.size, input.depth, '', 'input');
  }

  afterPass(result: PassResult): void {
    row(
      String(result.number),
      result.dialect,
      result.size,
      result.depth,
      result.seconds.toFixed(3),
      describeRun(result) +
        (result.area === undefined ? '' : `: area ${figure(result.area)}, delay ${figure(result.delay ?? 0)}`),
    );
    const counters = Object.entries(result.statistics).map(([name, count]) => `${name} ${count}`);
    if (this.withStatistics && counters.length > 0) row('', '', '', '', '', `  ${counters.join(', ')}`);
  }

  finish(output: Figures, seconds: number, analyses: Readonly<Record<string, AnalysisStatistics>>): void {
    row('', output.dialect, output.size, output.depth, seconds.toFixed(3), 'result');
    if (!this.withStatistics) return;
    const rows = Object.entries(analyses).map(([name, { hits, repairs, recomputations }]) =>
      [name, hits, repairs, recomputations].map(String),
    );
    print(['', ...columns([['analysis', 'hits', 'repairs', 'recomputations'], ...rows], [1, 2, 3])].join('\n'));
  }
}
