/** Means, and how far they can be trusted. All intervals are two-sided at 95 %. */
export type Interval = readonly [low: number, high: number];

const Z = 1.959964;
/** For 1 to 4 degrees of freedom, where the series is poor. */
const FIRST_QUANTILES = [12.7062, 4.3027, 3.1824, 2.7764];

/** The quantile of Student's t distribution, by the expansion of Cornish and Fisher. */
export function tQuantile(freedom: number): number {
  if (freedom < 5) return FIRST_QUANTILES[Math.max(Math.floor(freedom + 1e-9), 1) - 1];
  const terms = [
    Z,
    (Z ** 3 + Z) / 4,
    (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / 96,
    (3 * Z ** 7 + 19 * Z ** 5 + 17 * Z ** 3 - 15 * Z) / 384,
    (79 * Z ** 9 + 776 * Z ** 7 + 1482 * Z ** 5 - 1920 * Z ** 3 - 945 * Z) / 92160,
  ];
  return terms.reduce((sum, term, power) => sum + term / freedom ** power, 0);
}

/** A running mean and variance (Welford), which stores no values. */
export class Sample {
  count = 0;
  mean = 0;
  private squares = 0;

  add(value: number): void {
    const offset = value - this.mean;
    this.mean += offset / ++this.count;
    this.squares += offset * (value - this.mean);
  }

  /** The variance of the mean. */
  get variance(): number {
    return this.squares / (this.count - 1) / this.count;
  }

  /** The confidence interval of the mean. It needs two values. */
  get interval(): Interval | undefined {
    return this.count < 2 ? undefined : around(this.mean, this.variance, this.count - 1);
  }
}

function around(mean: number, variance: number, freedom: number): Interval {
  const reach = variance === 0 ? 0 : tQuantile(freedom) * Math.sqrt(variance);
  return [mean - reach, mean + reach];
}

/** The confidence interval for the mean of the means of independent samples (Welch and Satterthwaite). Each needs two values. */
export function pooledInterval(samples: readonly Sample[]): Interval | undefined {
  if (samples.length === 0 || samples.some(({ count }) => count < 2)) return undefined;
  const sum = (term: (sample: Sample) => number): number => samples.reduce((total, sample) => total + term(sample), 0);
  const variance = sum((sample) => sample.variance);
  const freedom = variance ** 2 / sum((sample) => sample.variance ** 2 / (sample.count - 1));
  return around(sum(({ mean }) => mean) / samples.length, variance / samples.length ** 2, freedom);
}
