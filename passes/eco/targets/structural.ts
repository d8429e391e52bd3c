/** The structural patch, and the cheapest nets that cut it off from the inputs (Dao et al., section 3.6). */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { conesOf } from '../../../analyses/correspondence/logic.js';
import { imageIn } from '../../../core/ir/copy.js';
import type { Lit, NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { driversOf } from '../../../core/ir/traverse.js';
import { UNLIMITED, VertexCut } from '../../../core/logic/vertex-cut.js';
import type { TargetProblem, Vector } from './problem.js';

/** Prices become whole numbers that sum to this at most. */
const SCALE = UNLIMITED >> 2;

/** Drives each target by a function of `source`, built from the gates above a minimum cut of nets. */
function cutPatch(
  problem: TargetProblem,
  circuit: Circuit,
  source: Network,
  functions: ReadonlyMap<NodeId, Lit>,
): Circuit | undefined {
  const { search, divisors } = problem;
  const { task, budget } = search;
  const prices = problem.pricesFor(task.circuit, task.targets);
  const network = task.sweep(
    conesOf(source, [...functions.values(), ...divisors.map((node) => task.equalities.of(2 * node))]),
    () => !budget.interrupts(),
  );
  const drivers = driversOf(network);
  const roots = drivers.splice(0, functions.size);
  const cheapest = new Map<NodeId, number>();
  drivers.forEach(
    (lit, i) => prices[i] < (prices[cheapest.get(lit >> 1) ?? -1] ?? Infinity) && cheapest.set(lit >> 1, i),
  );
  const total = Math.max(
    prices.reduce((sum, price) => sum + (price < Infinity ? price : 0), 0),
    1,
  );
  const cut = new VertexCut();
  cut.reset(network.size);
  const cone = new Set(roots.map((lit) => lit >> 1));
  for (const root of cone) cut.addSource(root);
  for (const node of cone) {
    cut.weigh(node, Math.ceil(((prices[cheapest.get(node) ?? -1] ?? Infinity) * SCALE) / total));
    if (!network.isGate(node) && node > 0) cut.addSink(node);
    for (let i = 0; i < network.arity(node); i++) {
      cone.add(network.fanin(node, i) >> 1);
      cut.addEdge(node, network.fanin(node, i) >> 1);
    }
  }
  budget.spend(1000 * network.size);
  if (cut.solve() >= UNLIMITED) return undefined;

  const next = circuit.copy();
  const images = new Int32Array(network.size);
  for (const node of [...cone].filter((each) => each > 0 && cut.isReached(each)).toSorted((a, b) => a - b)) {
    const divisor = cheapest.get(node) as number;
    images[node] = cut.isInCut(node)
      ? 2 * divisors[divisor] + (drivers[divisor] & 1)
      : next.add(imageIn(images, network.fanin(node, 0)), imageIn(images, network.fanin(node, 1)));
  }
  [...functions.keys()].forEach((target, i) => next.drive(target, imageIn(images, roots[i])));
  return next.endEdit() ? next : undefined;
}

/** A target is 1 where 0 would be wrong, whatever the targets after it are. */
export function structuralPatch(
  problem: TargetProblem,
  circuit: Circuit,
  target: NodeId,
  others: readonly Vector[],
): Circuit | undefined {
  const logic = problem.logic();
  return cutPatch(
    problem,
    circuit,
    logic.editor.network,
    new Map([[target, problem.sidesOf(logic, circuit, target, others)[1]]]),
  );
}

/** The same functions from the cheapest cut through all of them. */
export function recut(problem: TargetProblem, circuit: Circuit): Circuit | undefined {
  const logic = problem.logic();
  const images = logic.imagesOf(circuit);
  return cutPatch(
    problem,
    circuit,
    logic.editor.network,
    new Map(problem.search.task.targets.map((target) => [target, images[target] as Lit])),
  );
}
