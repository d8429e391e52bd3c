/**
 * Greedy repair in a sampling domain. Nets and their new functions are chosen on a sample that grows by the solver's
 * counterexamples, and a local search then moves them. Unlike in pins/pins.ts, a function may be gates that neither design has.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { complete } from '../search/complete.js';
import { Rigour } from '../search/verifier.js';
import { byProof, minimise, onSample, polish, without } from '../search/minimise.js';
import { type RepairSettings, repairOnSample } from '../search/repair.js';
import type { Search } from '../search/search.js';

const MAX_REFINEMENTS = 40;
const SITES = [24, 64, 160];
const OVERHEADS = [12, 4, 40];
const PATIENCE = 60;

/** Repairs and refines until the circuit is right. Otherwise it returns how far it got. */
async function rectify(
  search: Search,
  start: Circuit,
  settings: RepairSettings,
  refinements = MAX_REFINEMENTS,
): Promise<[Circuit, boolean]> {
  let circuit = start;
  for (let round = 0; round < refinements && !search.budget.isSpent(); round++) {
    circuit = await repairOnSample(search, circuit, settings);
    if (!search.looksRight(circuit)) break;
    circuit = await minimise(search, circuit, onSample(search));
    const isPromising = 4 * search.task.costOf(circuit) < search.bestCost;
    const outcome = await search.check(circuit, 16, 4, isPromising ? Rigour.High : Rigour.Usual);
    if (outcome !== 'wrong') return [circuit, outcome === 'right'];
  }
  return [circuit, false];
}

/** Searches from the unpatched circuit, with settings that vary by `turn`. */
async function afresh(search: Search, turn: number): Promise<Circuit | undefined> {
  const settings = {
    sites: SITES[turn % 3],
    overhead: OVERHEADS[(turn + Math.floor(turn / 3)) % 3],
    limit: 2 * search.bestCost,
  };
  const [circuit, isRight] = await search.budget.share(0.5, () => rectify(search, search.task.circuit, settings));
  const whole = isRight || circuit === search.task.circuit ? circuit : complete(search, circuit);
  return whole === undefined || (whole === search.task.circuit && !isRight)
    ? undefined
    : search.budget.share(0.3, () => polish(search, whole, 1));
}

/** Takes a few points away, and repairs what that leaves wrong. */
async function relocate(search: Search, circuit: Circuit): Promise<Circuit | undefined> {
  const { random, task } = search;
  const points = search.shuffled(circuit.formers.keys());
  const taken = points.slice(0, 1 + random.below(1 + random.below(4)));
  const rest = without(circuit, taken);
  if (rest === undefined) return undefined;
  const settings = {
    sites: SITES[random.below(2)],
    overhead: OVERHEADS[random.below(3)],
    limit: task.costOf(circuit) + 4 * task.gatePrice,
    barred: random.below(2) === 0 ? taken[0] : undefined,
  };
  search.verifier.trust(circuit);
  const [next, isRight] = await rectify(search, rest, settings, 8);
  return isRight ? minimise(search, next, byProof(search)) : undefined;
}

/** Searches around the best patch, and now and then starts again with all that the sample has learned. */
async function improve(search: Search): Promise<void> {
  const { task, budget } = search;
  let current = search.best;
  for (let idle = 0, turn = 1; current !== undefined && current.formers.size > 0 && idle < PATIENCE; idle++, turn++) {
    if (!(await budget.lasts())) return;
    const before = search.bestCost;
    const from: Circuit = current;
    let next: Circuit | undefined;
    if (turn % 6 === 1) next = await afresh(search, (turn + 5) / 6);
    else if (turn % 6 === 4) next = await budget.share(0.3, () => polish(search, from, 3));
    else next = await budget.share(0.3, () => relocate(search, from));
    if (next !== undefined && task.costOf(next) <= task.costOf(current)) current = next;
    if (search.bestCost < before) [current, idle] = [search.best, -1];
  }
}

export async function rewire(search: Search): Promise<void> {
  const trivial = complete(search, search.task.circuit);
  if (trivial?.formers.size === 0) return;
  await afresh(search, 0);
  if (trivial !== undefined && search.task.costOf(trivial) < 3 * search.bestCost)
    await search.budget.share(0.2, () => polish(search, trivial, 2));
  await improve(search);
}
