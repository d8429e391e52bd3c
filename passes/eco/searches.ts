/** The strategies that need nothing but a `Task`, and so can run on any thread. */
import type { Budget } from '../../core/sat/budget.js';
import { endOf, type Gain, type Patience } from './search/progress.js';
import { Search } from './search/search.js';
import { matchCuts } from './strategies/cuts.js';
import { rewirePins } from './strategies/pins/pins.js';
import { rewire } from './strategies/rewire.js';
import { followSpecification } from './strategies/specification.js';
import type { Task } from './task.js';

const SEARCHES = {
  'eco-pins': rewirePins,
  'eco-rewire': rewire,
  'eco-cuts': matchCuts,
  'eco-spec': followSpecification,
};

export type SearchName = keyof typeof SEARCHES;

export function isSearch(name: string): name is SearchName {
  return Object.hasOwn(SEARCHES, name);
}

/** `eco-pins` comes to its best patch in one go, and shows no progress before. */
const PINS_PERCENT = 30;

/** Weights have no scale by which to wait, and what the user gave to `eco-spec` must have its turn. */
export function patienceOf(name: SearchName, { data }: Task, effort: number, bound: number): Patience {
  const { isWeighed, hinted, oldSpecification } = data;
  const isGuided = name === 'eco-spec' && (hinted.size > 0 || oldSpecification !== undefined);
  return {
    ...(name === 'eco-pins' && { basePercent: PINS_PERCENT }),
    effort,
    bound,
    isWeighed,
    isEndless: isWeighed || isGuided,
  };
}

/** `bound` is the cost of the cheapest patch of earlier steps, which may fall as time goes on. */
export async function runSearch(name: SearchName, task: Task, budget: Budget, bound: () => number): Promise<Gain[]> {
  const search = new Search(task, budget);
  let known = { count: -1, bound: Infinity, end: Infinity };
  budget.isIdle = (): boolean => {
    const [{ gains }, now] = [search, bound()];
    if (known.count !== gains.length || known.bound !== now)
      known = { count: gains.length, bound: now, end: endOf(gains, patienceOf(name, task, budget.effort, now)).end };
    return budget.ticks > known.end;
  };
  await SEARCHES[name](search);
  return search.gains;
}
