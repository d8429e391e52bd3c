/** Builds a patch from the pairs of frontier.ts, one change after another. */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { Effects } from './effects.js';
import { Frontier, type Pair } from './frontier.js';
import { without } from './minimise.js';
import { exactFormula } from './repair.js';
import type { Search } from './search.js';
import { Suspects } from './suspects.js';

/** The most gates without a twin under a node of the frontier. The wider ones are a last resort. */
const CONE_LIMITS = [4, 12, 40];
/** How many of the best pairs are weighed, and for how many of those a point further down is sought, among how many gates. */
const FINALISTS = 6;
const MOVED_FINALISTS = 3;
const MAX_LOWER_POINTS = 12;
/** In gates: the dearest function for such a point, and the cost against which a gain is set before any gate is added. */
const MAX_LOWER_PRICE = 8;
const OVERHEAD = 8;
/** A smaller gain may come from a sample that is too small, so it waits for a sweep that finds no further patterns. */
const [CLEAR_GAIN, SLIGHT_GAIN] = [8, 2];
const MAX_STEPS = 200;
const MAX_SWEEPS = 12;

/** The change itself may lie under the old node, and reach other nodes too. These circuits give the node its function from there. */
function atLowerPoints(search: Search, circuit: Circuit, { node, cone, lit }: Pair): Circuit[] {
  const { task, simulation, budget } = search;
  simulation.load(circuit);
  const errorsAt = (_: number, word: number): number => simulation.word(2 * node, word) ^ simulation.word(lit, word);
  const order = circuit.order.filter((gate) => cone.has(gate) || circuit.isBuffer(gate));
  const effects = new Effects({ order, outputs: [2 * node], errorsAt }, simulation, budget);
  const points = [...cone].filter((gate) => gate !== node && task.canDrive(circuit, gate)).slice(0, MAX_LOWER_POINTS);
  return points.flatMap((point) => {
    const { fixes, breaks } = effects.of(point);
    if (fixes.some((bits, word) => bits !== errorsAt(0, word))) return [];
    const divisors = search.divisorsOf(circuit, point, { isUnweighed: true });
    const formula = exactFormula(search, divisors, fixes, breaks, MAX_LOWER_PRICE);
    return (formula === undefined ? undefined : divisors.apply(formula)) ?? [];
  });
}

/** A twin may be a complement, and behind an XOR so are all that follow. So only later points show whether one has the right phase. */
function withInverted(circuit: Circuit, point: NodeId): Circuit {
  const next = circuit.copy();
  next.drive(point, circuit.lefts[point] ^ 1);
  return next;
}

/** The circuit that gains most twins for its cost, and at least `least`. A point that this makes needless goes. */
function advanced(search: Search, circuit: Circuit, { marks }: Suspects, least: number): Circuit | undefined {
  const { task, simulation } = search;
  simulation.load(circuit);
  const frontier = new Frontier(search, marks);
  const standingOf = (each: Circuit): number => {
    simulation.load(each);
    return frontier.likeness() - simulation.wrongOutputs().length;
  };
  const [cost, standing] = [task.costOf(circuit), standingOf(circuit)];
  for (const limit of least < CLEAR_GAIN ? CONE_LIMITS : CONE_LIMITS.slice(0, 1)) {
    simulation.load(circuit);
    const pairs = frontier.pairs(limit).slice(0, FINALISTS);
    const options = [
      ...Array.from(circuit.formers.keys(), (point) => withInverted(circuit, point)),
      ...pairs.flatMap(({ node, lit }) => search.divisorsOf(circuit, node).apply(lit) ?? []),
      ...pairs.slice(0, MOVED_FINALISTS).flatMap((pair) => atLowerPoints(search, circuit, pair)),
    ].flatMap((next) => {
      const [gain, added] = [standingOf(next) - standing, Math.max(task.costOf(next) - cost, 0) / task.gatePrice];
      return gain < least || added > 2 * limit + OVERHEAD ? [] : { next, merit: gain / (added + OVERHEAD), gain };
    });
    if (options.length === 0) continue;
    let { next } = options.reduce((a, b) => (b.merit > a.merit ? b : a));
    const reached = standingOf(next);
    for (const point of circuit.formers.keys()) {
      const rest = without(next, [point]);
      if (rest !== undefined && standingOf(rest) >= reached) next = rest;
    }
    return next;
  }
  return undefined;
}

/** Adds points until none gains. Returns the circuit as far as it got, and whether a sweep has proved it. */
export async function followFrontier(search: Search): Promise<[Circuit, isRight: boolean]> {
  let { circuit } = search.task;
  let [steps, least] = [0, CLEAR_GAIN];
  for (let sweeps = 0; sweeps < MAX_SWEEPS && (await search.budget.lasts()); sweeps++) {
    const [suspects, start] = [new Suspects(search, circuit), circuit];
    if (suspects.isRight) return [circuit, true];
    let hasLearned = suspects.tellApart();
    while (steps++ < MAX_STEPS && (await search.budget.lasts())) {
      const next = advanced(search, circuit, suspects, least);
      if (next !== undefined) [circuit, least] = [next, CLEAR_GAIN];
      else if (circuit !== start) break;
      else if (hasLearned) hasLearned = suspects.tellApart();
      else if (least === CLEAR_GAIN) least = SLIGHT_GAIN;
      else return [circuit, false];
    }
  }
  return [circuit, false];
}
