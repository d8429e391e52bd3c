/** Makes a patch cheaper: by dropping points, and by giving its nodes other functions within their don't-cares. */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { extractPatch } from '../patch.js';
import type { Outcome, Search } from './search.js';

const TRIES = 4;
const DEPTH = 5;
/** Synthesis is for patches of at least so many gates. */
const MIN_SYNTHESISED = 8;

/** Decides whether a changed circuit is taken. It may add patterns to the sample. */
export type Accepts = (circuit: Circuit) => Promise<Outcome>;

export function onSample(search: Search): Accepts {
  return (circuit) => Promise.resolve(search.looksRight(circuit) ? 'right' : 'wrong');
}

export function byProof(search: Search): Accepts {
  return (circuit) => search.check(circuit);
}

export function without(circuit: Circuit, points: Iterable<NodeId>): Circuit | undefined {
  const next = circuit.copy();
  for (const point of points) next.restore(point);
  return next.endEdit() ? next : undefined;
}

/** Drops the points that are not needed, trying first those that save most (Lee's pair refinement). */
export async function dropPoints(search: Search, start: Circuit, accepts: Accepts): Promise<Circuit> {
  const { task } = search;
  const rests = new Map([...start.formers.keys()].map((point) => [point, task.costOf(start, point)]));
  let circuit = start;
  for (const [point] of [...rests].toSorted((a, b) => a[1] - b[1])) {
    if (task.targets.length > 0 || !(await search.budget.lasts())) break;
    const next = without(circuit, [point]);
    if (next !== undefined && task.costOf(next) <= task.costOf(circuit) && (await accepts(next)) === 'right')
      circuit = next;
  }
  return circuit;
}

/** Gives a node a cheaper function within its don't-cares. With `takesZeroGain`, one of the same cost will do. */
async function resubstitute(
  search: Search,
  circuit: Circuit,
  node: NodeId,
  accepts: Accepts,
  takesZeroGain: boolean,
): Promise<Circuit> {
  const { task, simulation } = search;
  const cost = task.costOf(circuit) + (takesZeroGain ? task.gatePrice / 2 : 0);
  for (let tries = 0; tries < TRIES; tries++) {
    const { breaks } = search.effectsIn(circuit).of(node);
    const divisors = search.divisorsOf(circuit, node);
    const limit = cost - divisors.restCost;
    const side = (value: number): Int32Array =>
      breaks.map((bits, word) => bits & simulation.word(2 * node + 1 - value, word));
    if (takesZeroGain)
      for (const fanin of [circuit.lefts[node], circuit.rights[node]])
        divisors.prices[fanin >> 1] += task.gatePrice / 8;
    const found = search.resubstitution(divisors, limit).find([side(0), side(1)], limit, DEPTH, 2);
    const next = found && divisors.apply(found.formula);
    if (next === undefined || task.costOf(next) >= cost) break;
    const outcome = await accepts(next);
    if (outcome === 'right') return next;
    if (outcome === 'unknown') break;
  }
  return circuit;
}

/** One visit to each node of the patch. */
async function resubstituteAll(
  search: Search,
  start: Circuit,
  accepts: Accepts,
  takesZeroGain: boolean,
): Promise<Circuit> {
  const nodes = [...start.formers.keys(), ...start.patchGates().toReversed()];
  let circuit = start;
  let live = new Set(nodes);
  for (const node of takesZeroGain ? search.shuffled(nodes) : nodes) {
    if (!(await search.budget.lasts())) break;
    const next = live.has(node) ? await resubstitute(search, circuit, node, accepts, takesZeroGain) : circuit;
    if (next !== circuit) live = new Set([...next.formers.keys(), ...next.patchGates()]);
    circuit = next;
  }
  return circuit;
}

/** The patch after logic synthesis, which keeps its function of its inputs. */
export async function synthesised(search: Search, circuit: Circuit): Promise<Circuit> {
  const { task, budget } = search;
  const { network, inputs, points } = extractPatch(circuit);
  if (network.gateCount < MIN_SYNTHESISED) return circuit;
  budget.spend(2e6 + 20_000 * network.gateCount);
  const next = circuit.copy();
  const drivers = next.graft(
    await task.settings.optimise(network),
    inputs.map((node) => 2 * node),
  );
  points.forEach((point, i) => next.drive(point, drivers[i]));
  return next.endEdit() && task.costOf(next) < task.costOf(circuit) ? next : circuit;
}

/** Drops points and resubstitutes until a round gains nothing. */
export async function minimise(search: Search, start: Circuit, accepts: Accepts): Promise<Circuit> {
  let circuit = start;
  for (let cost = Infinity; search.task.costOf(circuit) < cost && !search.budget.isSpent();) {
    cost = search.task.costOf(circuit);
    circuit = await resubstituteAll(search, await dropPoints(search, circuit, accepts), accepts, false);
  }
  return circuit;
}

/** Applies every minimisation to a correct patch. It ends after `patience` rounds without a gain. */
export async function polish(search: Search, start: Circuit, patience: number): Promise<Circuit> {
  const { task, verifier } = search;
  const accepts = byProof(search);
  let circuit = start;
  for (let idle = 0, round = 0; idle < patience && (round === 0 || !search.budget.isSpent()); idle++, round++) {
    const cost = task.costOf(circuit);
    verifier.trust(circuit);
    if (round > 0) circuit = await resubstituteAll(search, circuit, accepts, true);
    if (idle === 0) circuit = await synthesised(search, await dropPoints(search, circuit, accepts));
    verifier.trust(circuit);
    search.offer(circuit);
    circuit = await minimise(search, circuit, accepts);
    if (task.costOf(circuit) < cost) idle = -1;
  }
  return circuit;
}
