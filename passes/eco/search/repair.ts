/**
 * Makes a circuit right on the sample, one point at a time. The sample tells at which nodes a change helps, and which
 * nets of either design could drive them, so nothing depends on the two being built alike.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Divisors, Formula } from './divisors.js';
import { nearestFormula } from './nearest.js';
import { countOf, type Sides } from './resubstitute.js';
import type { Search } from './search.js';

/** The most nodes in the cones of wrong outputs whose effects are simulated in one step. */
const MAX_SURVEYED = 40_000;
/** How many of the sites get a search for a function of several gates. */
const EXACT_SHARE = 4;
const DEPTH = 8;
const MAX_STEPS = 400;

export interface RepairSettings {
  /** How many nodes are tried in each step. */
  readonly sites: number;
  /** In gates. The lower it is, the more a cheap partial correction is preferred to a full one. */
  readonly overhead: number;
  /** The patch must stay cheaper than this. */
  readonly limit: number;
  /** A point that may not be used. */
  readonly barred?: NodeId;
}

interface CandidatePoint {
  readonly node: NodeId;
  /** The patterns on which complementing the node only helps, only harms, and harms at all. */
  readonly want: Int32Array;
  readonly keep: Int32Array;
  readonly breaks: Int32Array;
  readonly score: number;
}

function candidatePointsOf(
  search: Search,
  circuit: Circuit,
  wrong: readonly number[],
  barred?: NodeId,
): CandidatePoint[] {
  const { task, random } = search;
  const effects = search.effectsIn(circuit);
  const cone = new Set(wrong.map((output) => task.outputs[output] >> 1));
  const sites: CandidatePoint[] = [];
  for (const node of cone) {
    if (node <= circuit.sources) continue;
    if (cone.size < MAX_SURVEYED) cone.add(circuit.lefts[node] >> 1).add(circuit.rights[node] >> 1);
    if (node === barred || !task.canDrive(circuit, node) || search.budget.isStopped()) continue;
    const { fixes, breaks } = effects.of(node);
    if (fixes.every((bits, word) => (bits & ~breaks[word]) === 0)) continue;
    const want = fixes.map((bits, word) => bits & ~breaks[word]);
    const keep = breaks.map((bits, word) => bits & ~fixes[word]);
    sites.push({ node, want, keep, breaks, score: countOf(want) * (1 + 0.02 * random.share()) });
  }
  search.budget.spend(30 * cone.size + 100 * sites.length);
  return sites.toSorted((a, b) => b.score - a.score);
}

/** A function for the divisors' root that differs from its present one on `change`, and agrees with it on `keep`. */
export function exactFormula(
  search: Search,
  divisors: Divisors,
  change: Int32Array,
  keep: Int32Array,
  limit: number,
): Formula | undefined {
  const side = (value: number): Int32Array =>
    change.map((bits, word) => {
      const has = search.simulation.word(2 * divisors.root + 1 - value, word);
      return (bits & ~has) | (keep[word] & has);
    });
  const sides: Sides = [side(0), side(1)];
  return search.resubstitution(divisors, limit).find(sides, limit, DEPTH, 2)?.formula;
}

class Step {
  best: Circuit | undefined = undefined;
  private merit = 0;
  private readonly errorScore: number;
  private readonly cost: number;

  constructor(
    private readonly search: Search,
    private readonly circuit: Circuit,
    private readonly settings: RepairSettings,
  ) {
    this.errorScore = search.simulation.errorScore();
    this.cost = search.task.costOf(circuit);
  }

  /** Tries the nodes that help most, and some that can correct one whole output. */
  run(wrong: readonly number[]): void {
    const { search, circuit, settings } = this;
    const { simulation } = search;
    const sites = candidatePointsOf(search, circuit, wrong, settings.barred);
    const output = wrong[search.random.below(wrong.length)];
    const errors = simulation.errorsOf(output);
    const covering = sites.filter(({ want }) => errors.every((bits, word) => (bits & ~want[word]) === 0));
    const few = Math.ceil(settings.sites / EXACT_SHARE);
    const exact = new Set([...sites.slice(0, few), ...search.shuffled(covering).slice(0, few)]);
    for (const site of covering) if (circuit.isInPatch(site.node) && exact.size < 3 * few) exact.add(site);
    for (const site of new Set([...exact, ...sites.slice(0, settings.sites)])) {
      if (search.budget.isStopped()) return;
      const divisors = search.divisorsOf(circuit, site.node);
      const limit = settings.limit - divisors.restCost;
      const formulas = [nearestFormula(simulation, search.budget, divisors, [site.want, site.keep], limit)];
      if (exact.has(site)) formulas.push(exactFormula(search, divisors, site.want, site.breaks, limit));
      if (exact.has(site) && covering.includes(site) && countOf(errors) < countOf(site.want))
        formulas.push(exactFormula(search, divisors, errors, site.breaks, limit));
      for (const formula of formulas) if (formula !== undefined) this.weigh(divisors.apply(formula));
    }
  }

  private weigh(next: Circuit | undefined): void {
    const { task, simulation } = this.search;
    const cost = next === undefined ? Infinity : task.costOf(next);
    if (next === undefined || cost >= this.settings.limit) return;
    simulation.load(next);
    const merit =
      (this.errorScore - simulation.errorScore()) /
      (Math.max(cost - this.cost, 0) + this.settings.overhead * task.gatePrice);
    if (merit > this.merit) [this.best, this.merit] = [next, merit];
  }
}

/** Adds points until the circuit is correct on the sample, or no step helps. Returns the circuit as far as it got. */
export async function repairOnSample(search: Search, start: Circuit, settings: RepairSettings): Promise<Circuit> {
  let circuit = start;
  for (let steps = 0; steps < MAX_STEPS && !search.looksRight(circuit) && (await search.budget.lasts()); steps++) {
    const step = new Step(search, circuit, settings);
    step.run(search.simulation.wrongOutputs());
    if (step.best === undefined) break;
    circuit = step.best;
  }
  return circuit;
}
