/**
 * When a search ends. Work is spent in proportion to what can still be won: a search may go without progress for a share of its
 * effort that grows with the cheapest cost so far. That cost depends on the steps before it, which may still be running on other
 * threads. So it decides only where the record of a search is cut off, and never which way the search goes.
 */
import type { PatchImage } from '../../../analyses/correspondence/circuit.js';

/** Without weights no patch that changes anything costs less, and buffers and inverters add less than 1. */
const LEAST_COST = 1;
/** The percent of its effort that a search waits for progress: this, and one for each unit of the cost. */
const BASE_PERCENT = 4;
/** A patch that is dearer than those of earlier steps is progress only if it has this share of the cost at the last progress. */
const BIG_GAIN = 0.8;

/** A patch that was cheaper than all before it in the same search. */
export interface Gain {
  readonly ticks: number;
  readonly cost: number;
  readonly image: PatchImage;
}

export interface Patience {
  /** In ticks. */
  readonly effort: number;
  /** The cost of the cheapest patch of the earlier steps. */
  readonly bound: number;
  readonly isWeighed: boolean;
  /** Whether it takes its whole effort, unless no patch can be cheaper. */
  readonly isEndless: boolean;
  /** The percent of its effort that it waits, if not the usual. */
  readonly basePercent?: number;
}

export function cannotBeCheaper(cost: number, isWeighed: boolean): boolean {
  return cost <= (isWeighed ? 0 : LEAST_COST);
}

/** The tick at which a search with these gains so far ends, and the last gain that it makes before. The first one always counts. */
export function endOf(
  gains: readonly Gain[],
  { effort, bound, isWeighed, isEndless, basePercent = BASE_PERCENT }: Patience,
): { end: number; last?: Gain } {
  const waitAt = (cost: number): number =>
    cannotBeCheaper(cost, isWeighed) ? 0 : isEndless ? Infinity : (effort * (basePercent + cost)) / 100;
  let [end, progress, last]: [number, Gain | undefined, Gain | undefined] = [waitAt(bound), undefined, undefined];
  for (const gain of gains) {
    if (last !== undefined && gain.ticks > end) break;
    if (progress === undefined || gain.cost < bound || gain.cost <= BIG_GAIN * progress.cost) progress = gain;
    [end, last] = [progress.ticks + waitAt(Math.min(gain.cost, bound)), gain];
  }
  return { end, last };
}
