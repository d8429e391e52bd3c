import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { equalitiesOf } from '../../../analyses/correspondence/logic.js';
import { NO_LIT, type NodeId } from '../../../core/ir/literal.js';
import { importer } from './divisors.js';
import { allowance, Rigour } from './verifier.js';
import type { Search } from './search.js';

/**
 * The fallback patch: every output that is not proved correct gets the logic of the new design, down to nets that are
 * proved equal. It is correct by construction. It fails only where weights or ports forbid what it needs.
 */
export function complete(search: Search, circuit: Circuit): Circuit | undefined {
  const { task, budget } = search;
  const { outputs, goals } = task;
  const equalities =
    circuit === task.circuit
      ? task.equalities
      : equalitiesOf(circuit, task.sweep, allowance(budget, circuit.size, Rigour.Usual));
  const wrong = [...outputs.keys()].filter((output) => equalities.of(outputs[output]) !== equalities.of(goals[output]));
  const disturbed = circuit.fanoutCone(wrong.map((output) => outputs[output] >> 1));

  const priceOf = (node: NodeId): number => (circuit.isInPatch(node) ? 0 : task.priceOf(circuit, node));
  const cheapest = new Map<NodeId, NodeId>([[0, 0]]);
  for (const node of [...Array.from({ length: circuit.sources }, (_, i) => i + 1), ...circuit.order]) {
    const key = equalities.classes[node] >> 1;
    const other = cheapest.get(key);
    if (key > 0 && disturbed[node] === 0 && priceOf(node) < (other === undefined ? Infinity : priceOf(other)))
      cheapest.set(key, node);
  }
  const next = circuit.copy();
  const copy = importer(next, (node) => {
    const twin = cheapest.get(equalities.classes[node] >> 1);
    if (twin === undefined) return next.isNew(node) ? NO_LIT : 2 * node;
    return 2 * twin + (equalities.classes[node] ^ equalities.classes[twin]);
  });
  const driven = new Map<NodeId, number>();
  for (const [output, lit] of outputs.entries()) {
    if (disturbed[lit >> 1] === 0) continue;
    const goal = equalities.of(goals[output]) ^ (lit & 1);
    if (!task.canDrive(circuit, lit >> 1) || (driven.get(lit >> 1) ?? goal) !== goal) return undefined;
    driven.set(lit >> 1, goal);
    next.drive(lit >> 1, copy(goals[output]) ^ (lit & 1));
  }
  if (!next.endEdit() || task.costOf(next) === Infinity) return undefined;
  search.offer(next);
  return next;
}
