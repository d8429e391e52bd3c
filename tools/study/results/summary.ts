/** The summary of a study's results. Runs are compared in pairs that have the same circuit and seed. */
import type { Provenance, Results, Run } from './results.js';
import { type Interval, pooledInterval, Sample } from './statistics.js';

const MAX_FAILURES = 200;

/** One metric of one column on one circuit, over the seeds. */
export class Cell {
  readonly values = new Sample();
  /** The ratios to the baseline. A pair with just one zero has no ratio. */
  readonly logRatios = new Sample();
  readonly differences = new Sample();

  add(value: number | undefined, baseline: number | undefined): void {
    if (value !== undefined) this.values.add(value);
    if (value === undefined || baseline === undefined) return;
    this.differences.add(value - baseline);
    if (value === baseline) this.logRatios.add(0);
    else if (value > 0 && baseline > 0) this.logRatios.add(Math.log(value / baseline));
  }

  /** A difference that the noise of the seeds could explain is a tie. */
  get verdict(): 'win' | 'tie' | 'loss' | undefined {
    const {
      count,
      mean,
      interval: [low, high] = [mean, mean],
    } = this.logRatios.count === this.differences.count ? this.logRatios : this.differences;
    return count === 0 ? undefined : high < 0 ? 'win' : low > 0 ? 'loss' : 'tie';
  }
}

export interface Comparison {
  readonly flow: string;
  readonly baseline: string;
  readonly metric: string;
  /** The geometric mean over the circuits. */
  readonly ratio: number | undefined;
  /** The ratio's confidence intervals over seeds, and over circuits. */
  readonly overSeeds: Interval | undefined;
  readonly overCircuits: Interval | undefined;
  /** The arithmetic mean of the circuits' ratios, which some papers give. */
  readonly meanRatio: number | undefined;
  readonly wins: number;
  readonly ties: number;
  readonly losses: number;
}

export function exponential(interval: Interval | undefined): Interval | undefined {
  return interval && [Math.exp(interval[0]), Math.exp(interval[1])];
}

export class Summary {
  runs = 0;
  checked = 0;
  /** How many runs ended in each way but `ok`. */
  readonly troubles = new Map<string, number>();
  /** The first few failed runs. */
  readonly failures: Run[] = [];
  /** By metric, column and circuit. */
  readonly cells: Cell[][][];
  /** Results of version 1 have none. */
  readonly provenance: Provenance | undefined;

  constructor(readonly results: Results) {
    const { circuits, columns, metrics, seeds } = results;
    const places = new Map(columns.map(({ name }, i) => [name, i]));
    this.cells = metrics.map(() => columns.map(() => circuits.map(() => new Cell())));
    const inputSizes = circuits.map((): number | null => null);
    const [machines, programs] = [new Set<string>(), columns.map(() => new Set<string>())];
    let group = 0;
    for (const runs of results.runs()) {
      const circuit = Math.floor(group++ / seeds.length);
      for (const [column, run] of runs.entries()) {
        const other = places.get(columns[column].baseline ?? '') ?? column;
        metrics.forEach((metric, m) => {
          const baseline = this.areRanked(metric, column, other) ? runs[other].figures[metric] : undefined;
          this.cells[m][column][circuit].add(run.figures[metric], baseline);
        });
        this.count(run);
        inputSizes[circuit] ??= run.inputSize ?? null;
        if (run.origin !== undefined) machines.add(run.origin.machine);
        for (const program of run.origin?.programs ?? []) programs[column].add(program);
      }
    }
    const gathered = { inputSizes, machines: [...machines], programs: programs.map((each) => [...each]) };
    this.provenance = results.version === 1 ? undefined : (results.provenance ?? gathered);
  }

  /** Whether less of a metric is better between two columns. Times on unlike clocks are not ranked, and of the verdicts only `undecided` is. */
  areRanked(metric: string, a: number, b: number): boolean {
    const { columns, metrics } = this.results;
    if (metric === 'seconds') return columns[a].clock === columns[b].clock;
    return !(metrics.includes('undecided') && ['proved', 'violated'].includes(metric));
  }

  /** The comparison of each column with its baseline. */
  comparisons(): Comparison[] {
    const { columns, metrics } = this.results;
    return metrics.flatMap((metric, m) =>
      columns.flatMap((column, i) =>
        column.baseline === column.name ? [] : compare(column, metric, this.cells[m][i]),
      ),
    );
  }

  private count(run: Run): void {
    this.runs++;
    if (run.checked) this.checked++;
    if (run.status === 'ok') return;
    this.troubles.set(run.status, (this.troubles.get(run.status) ?? 0) + 1);
    if (this.failures.length < MAX_FAILURES) this.failures.push(run);
  }
}

function compare(
  { name, baseline = name }: Results['columns'][number],
  metric: string,
  cells: readonly Cell[],
): Comparison[] {
  const samples = cells.map(({ logRatios }) => logRatios).filter(({ count }) => count > 0);
  const [logs, ratios] = [new Sample(), new Sample()];
  for (const { mean } of samples) {
    logs.add(mean);
    ratios.add(Math.exp(mean));
  }
  const [wins, ties, losses] = ['win', 'tie', 'loss'].map(
    (wanted) => cells.filter(({ verdict }) => verdict === wanted).length,
  );
  const [ratio, meanRatio] = samples.length === 0 ? [] : [Math.exp(logs.mean), ratios.mean];
  const [overSeeds, overCircuits] = [pooledInterval(samples), logs.interval].map(exponential);
  return wins + ties + losses === 0
    ? []
    : [{ flow: name, baseline, metric, ratio, overSeeds, overCircuits, meanRatio, wins, ties, losses }];
}
