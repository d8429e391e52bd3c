import type { Attempt } from '../attempt.js';
import { bmcKernel } from '../engines/bmc.js';
import { narrowed } from '../goal.js';
import type { Problem } from '../problem.js';
import { type Ruling, Verdicts } from './verdicts.js';

/** Gives each violated property the counterexample that BMC finds, which is a shortest one. Returns whether it has found them all. */
export async function shorten(problem: Problem, attempt: Attempt, rulings: Map<number, Ruling>): Promise<boolean> {
  const violated = [...rulings].flatMap(([property, ruling]) =>
    ruling.verdict === 'violated' ? { property, ruling } : [],
  );
  if (violated.length === 0) return true;
  const shortest = new Verdicts(problem, attempt, new Set(violated.map(({ property }) => property)), () => {});
  const goal = narrowed(shortest.goal);
  const end = violated.reduce((most, { ruling }) => Math.max(most, ruling.trace.frames), 0);
  await attempt
    .within({ name: 'bmc' })
    .run({ kernel: bmcKernel, machine: goal.machine, settings: { start: 0, end } }, goal);
  await shortest.settle();
  let isComplete = true;
  for (const { property, ruling } of violated) {
    const found = shortest.rulings.get(property);
    if (found?.verdict !== 'violated') isComplete = false;
    else if (found.trace.frames < ruling.trace.frames) rulings.set(property, { ...ruling, trace: found.trace });
  }
  return isComplete;
}
