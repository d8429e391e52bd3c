/**
 * The one interpreter of flows. It carries out sequences, `repeat` and `best-of` on a subject, which is a network, a
 * design, a proof goal, a miter or a patch task. Calls of flows are gone by now: the planner inlines them.
 */
import type { Metric } from './document.js';
import type { BestOfStep, PassStep, RepeatStep, SearchStep, Step } from './plan.js';

export interface Score {
  /** Most important first. Smaller is better. */
  readonly values: readonly number[];
  /** What the values count. Scores in different dialects do not compare. */
  readonly dialect?: string;
}

/** The steps of an inner kind that a subject hands to another subject, as a goal does with the passes on its logic. */
export interface Delegation {
  takes(step: Step): boolean;
  /** Runs a longest sequence of such steps. `following` is the rest of their list. */
  run(steps: readonly Step[], within: readonly string[], following: readonly Step[]): Promise<void>;
}

/** What a flow works on. `within` names the rounds and branches around a step, outermost first. */
export interface Subject {
  /** Runs one step. After the time limit, the subject decides whether the step still has to run. */
  apply(step: PassStep, within: readonly string[]): Promise<void>;
  /** False once no further round or branch is to start. Throws if the run was aborted. */
  inTime(): boolean;
  score(by: readonly Metric[]): Score;
  /** Returns a function that goes back to the present state, as often as it is called. */
  save(): () => void;
  /** Whether it is mapped to cells and misses a clock period. */
  isLate?(): boolean;
  /** Whether `until: no-gain` also undoes a round that leaves the score as it was. */
  readonly undoesTies?: boolean;
  /** Without this method, searches are skipped. */
  search?(step: SearchStep, within: readonly string[]): Promise<void>;
  /**
   * Returns a function that runs the steps, for when the subject is back in its present state. Unless they are the next to run, they
   * may start on another thread now.
   */
  prepare?(steps: readonly Step[], within: readonly string[], isNext: boolean): () => Promise<void>;
  readonly delegation?: Delegation;
}

/** Negative if `a` is the better score. */
function compare(a: Score, b: Score): number {
  const first = a.values.findIndex((value, i) => value !== b.values[i]);
  return first < 0 ? 0 : a.values[first] - b.values[first];
}

async function repeat(subject: Subject, step: RepeatStep, within: readonly string[]): Promise<void> {
  for (let round = 1; round <= step.max && (round === 1 || subject.inTime()); round++) {
    const before = step.untilNoGain ? { score: subject.score(step.by), restore: subject.save() } : undefined;
    await interpret(subject, step.steps, [...within, `round ${round}`]);
    if (before === undefined) continue;
    const score = subject.score(step.by);
    if (score.dialect !== before.score.dialect) continue;
    const change = compare(score, before.score);
    if (change > 0 || (change === 0 && subject.undoesTies === true)) before.restore();
    if (change >= 0) return;
  }
}

async function bestOf(subject: Subject, step: BestOfStep, within: readonly string[]): Promise<void> {
  const restoreStart = subject.save();
  let best: { score: Score; restore: () => void } | undefined;
  restoreStart();
  const branches = step.branches.map((branch, index) => {
    const place = [...within, `branch ${index + 1}`];
    const prepared = step.untilMet ? undefined : subject.prepare?.(branch, place, index === 0);
    return prepared ?? ((): Promise<void> => interpret(subject, branch, place));
  });
  for (const [index, run] of branches.entries()) {
    if (index > 0 && !subject.inTime()) break;
    if (index > 0) restoreStart();
    await run();
    if (step.untilMet && subject.isLate?.() !== true) return;
    const score = subject.score(step.by);
    if (best === undefined || compare(score, best.score) < 0) best = { score, restore: subject.save() };
  }
  best?.restore();
}

export async function interpret(
  subject: Subject,
  steps: readonly Step[],
  within: readonly string[] = [],
): Promise<void> {
  const { delegation } = subject;
  for (let next = 0; next < steps.length;) {
    const first = next++;
    const step = steps[first];
    if (delegation?.takes(step) === true) {
      while (next < steps.length && delegation.takes(steps[next])) next++;
      await delegation.run(steps.slice(first, next), within, steps.slice(next));
    } else if (step.kind === 'pass') await subject.apply(step, within);
    else if (step.kind === 'repeat') await repeat(subject, step, within);
    else if (step.kind === 'best-of') await bestOf(subject, step, within);
    else await subject.search?.(step, within);
  }
}
