/**
 * Pairs from what is known beside the two circuits. The two specifications look alike, and the old one has the function of
 * the old netlist, so it links them (Brand et al., "Incremental Synthesis"). Names and hints add more (Ren et al., "Intuitive
 * ECO Synthesis for High Performance Circuits"). Without any of those, frontier.ts finds pairs from the two circuits alone.
 */
import type { NodeId } from '../../../core/ir/literal.js';
import { complete } from '../search/complete.js';
import type { Effects } from '../search/effects.js';
import { followFrontier } from '../search/follow-frontier.js';
import { minimise, onSample, polish } from '../search/minimise.js';
import { adopt, canReplace, settle } from '../search/pairs.js';
import { repairOnSample } from '../search/repair.js';
import { countOf } from '../search/resubstitute.js';
import type { Search } from '../search/search.js';
import type { Pairs, Specified } from '../task.js';

/** On how many patterns a net must matter, with each of its values, for a replacement to mean anything. */
const FEWEST_CARES = 8;

type Link = readonly [before: number, after: number];

/** Walks the two specifications in step from their outputs. Of the two ways to pair fanins it takes the more alike. */
function structuralLinks({ task, simulation }: Search, old: Specified): Link[] {
  const { lefts, rights, sources } = task.circuit;
  const links: Link[] = old.outputs.map((lit, output) => [lit, task.goals[output]]);
  const seen = new Set<NodeId>();
  for (const [before, after] of links) {
    const [a, b] = [before >> 1, after >> 1];
    if (a <= sources || b <= sources || seen.has(a) || task.equalities.of(before) === task.equalities.of(after))
      continue;
    seen.add(a);
    const ways = [
      [lefts[b], rights[b]],
      [rights[b], lefts[b]],
    ];
    const [straight, crossed] = ways.map(
      ([x, y]) => simulation.distance(lefts[a], x) + simulation.distance(rights[a], y),
    );
    const [x, y] = ways[Number(crossed < straight)];
    links.push([lefts[a], x], [rights[a], y]);
  }
  return links;
}

/**
 * An old net that could replace a net of the old specification, and is the most like it. A net that is seldom observable has too
 * many of those, and gets none.
 */
function replacementOf(search: Search, effects: Effects, nets: Int32Array, lit: number): number | undefined {
  const { simulation, budget } = search;
  const { breaks } = effects.of(lit >> 1);
  const ones = countOf(breaks.map((bits, word) => bits & simulation.word(lit, word)));
  if (Math.min(ones, countOf(breaks) - ones) < FEWEST_CARES) return undefined;
  const first = breaks.findIndex((bits) => bits !== 0);
  let [best, least]: [number | undefined, number] = [undefined, Infinity];
  for (let i = 0; i < 2 * nets.length; i++) {
    const own = 2 * nets[i >> 1] + (i & 1);
    if (((simulation.word(own, first) ^ simulation.word(lit, first)) & breaks[first]) !== 0) continue;
    const distance = canReplace(search, effects, own, lit) ? simulation.distance(own, lit) : Infinity;
    if (distance < least) [best, least] = [own, distance];
  }
  budget.spend(2 * nets.length);
  return best;
}

/** Each net of the old netlist that is proved equal to one end of a link, or else can replace it, is paired with the other end. */
function pairsThrough(search: Search, old: Specified): Pairs {
  const { task, budget } = search;
  const { equalities, data, circuit } = task;
  const named = [...old.nets].flatMap(([name, lit]): Link[] =>
    data.specification.nets.has(name) ? [[lit, data.specification.nets.get(name) as number]] : [],
  );
  const links = [...structuralLinks(search, old), ...named];
  const partners = new Map<NodeId, number>();
  for (const [before, after] of links) partners.set(equalities.of(before) >> 1, after ^ (equalities.of(before) & 1));
  const nets = circuit.order.filter((node) => task.canDrive(circuit, node) && equalities.classes[node] > 1);
  const pairs = new Map<NodeId, number>();
  for (const node of nets) {
    const partner = partners.get(equalities.classes[node] >> 1);
    if (partner !== undefined) pairs.set(node, partner ^ (equalities.classes[node] & 1));
  }
  const present = new Set(nets.map((node) => equalities.classes[node] >> 1));
  const [effects, others] = [search.effectsWithin(old), nets.filter((node) => !pairs.has(node))];
  for (const [before, after] of links) {
    const [own, other] = [before, after].map((lit) => equalities.of(lit));
    if (own === other || !circuit.isNew(before >> 1) || present.has(own >> 1) || budget.isSpent()) continue;
    const replacement = replacementOf(search, effects, others, before);
    if (replacement !== undefined) pairs.set(replacement >> 1, after ^ (replacement & 1));
  }
  return pairs;
}

/** What the frontier cannot explain is copied from the new design, or else repaired from the outputs. */
async function fromFrontier(search: Search): Promise<void> {
  const [circuit, isRight] = await followFrontier(search);
  if (isRight) search.offer(circuit);
  const whole = isRight || circuit.formers.size === 0 ? search.best : complete(search, circuit);
  if (whole !== undefined && circuit.formers.size > 0) await search.budget.share(0.5, () => polish(search, whole, 1));
  if (isRight) return;
  await settle(search, async () => {
    const repaired = await repairOnSample(search, circuit, { sites: 24, overhead: 12, limit: search.bestCost });
    return search.looksRight(repaired) ? minimise(search, repaired, onSample(search)) : repaired;
  });
}

/** Each source of pairs gets a run of its own, so a wrong hint cannot make the patch dearer. */
export async function followSpecification(search: Search): Promise<void> {
  const { task, budget } = search;
  const { oldSpecification, named, hinted } = task.data;
  if (complete(search, task.circuit)?.formers.size === 0) return;
  search.simulation.load(task.circuit);
  const pairs = new Map([...named, ...(oldSpecification === undefined ? [] : pairsThrough(search, oldSpecification))]);
  const adoptions = [false, true].map(
    (reuses) => () => settle(search, () => adopt(search, pairs, { needsGain: true, reuses })),
  );
  const frontier = (): Promise<void> => fromFrontier(search);
  for (const run of oldSpecification === undefined ? [frontier, ...adoptions] : [...adoptions, frontier])
    await budget.share(run === frontier ? 0.6 : 0.3, run);
  if (hinted.size === 0) return;
  await budget.share(0.5, () => settle(search, () => adopt(search, hinted)));
  await settle(search, () => adopt(search, new Map([...pairs, ...hinted]), { needsGain: true }));
}
