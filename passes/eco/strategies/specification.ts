/**
 * Pairs from what is known beside the two circuits. The two specifications look alike, and the old one has the function of
 * the old netlist, so it links them (Brand et al., "Incremental Synthesis"). Names and hints add more (Ren et al., "Intuitive
 * ECO Synthesis for High Performance Circuits").
 */
import type { NodeId } from '../../../core/ir/literal.js';
import { complete } from '../search/complete.js';
import { adopt, type Pairs, settle } from '../search/pairs.js';
import type { Search } from '../search/search.js';
import type { Specified } from '../task.js';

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

/** Each net of the old netlist that is proved equal to one end of a link is paired with the other end. */
function pairsThrough(search: Search, old: Specified): Pairs {
  const { equalities, layout, specification } = search.task;
  const named = [...old.nets].flatMap(([name, lit]): Link[] =>
    specification.nets.has(name) ? [[lit, specification.nets.get(name) as number]] : [],
  );
  const partners = new Map<NodeId, number>();
  for (const [before, after] of [...structuralLinks(search, old), ...named])
    partners.set(equalities.of(before) >> 1, after ^ (equalities.of(before) & 1));
  const pairs = new Map<NodeId, number>();
  for (const node of layout.drivable.keys()) {
    const partner = partners.get(equalities.classes[node] >> 1);
    if (partner !== undefined && equalities.classes[node] > 1)
      pairs.set(node, partner ^ (equalities.classes[node] & 1));
  }
  return pairs;
}

function pairsByName({ task }: Search, names: Iterable<readonly [number, string | undefined]>): Pairs {
  const pairs = new Map<NodeId, number>();
  for (const [net, name] of names) {
    const [own, partner] = [task.layout.literals[net], task.specification.nets.get(name ?? '')];
    if (partner !== undefined) pairs.set(own >> 1, partner ^ (own & 1));
  }
  return pairs;
}

/** The hints get a run of their own after one without them, so a wrong one cannot make the patch dearer. */
export async function followSpecification(search: Search): Promise<void> {
  const { task, budget } = search;
  const { oldSpecification, layout, settings } = task;
  if (complete(search, task.circuit)?.formers.size === 0) return;
  search.simulation.load(task.circuit);
  const pairs = new Map([
    ...pairsByName(
      search,
      [...layout.drivable.values()].map((net) => [net, layout.module.nameOf(net)]),
    ),
    ...(oldSpecification === undefined ? [] : pairsThrough(search, oldSpecification)),
  ]);
  await budget.share(0.5, () => settle(search, () => adopt(search, pairs, true)));
  if (settings.hints.length === 0) return;
  const hinted = pairsByName(search, settings.hints);
  await budget.share(0.5, () => settle(search, () => adopt(search, hinted, false)));
  await settle(search, () => adopt(search, new Map([...pairs, ...hinted]), true));
}
