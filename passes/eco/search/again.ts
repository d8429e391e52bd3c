/**
 * Repeated solving (section 3.4 of Lee, "Optimizing Backward-Cut-Based EC and ECO Algorithms"). The patched netlist has the function
 * of the new design, and is far more like the old netlist. So with it as the specification, a strategy may find what it has missed.
 */
import { Circuit } from '../../../analyses/correspondence/circuit.js';
import { equalitiesOf } from '../../../analyses/correspondence/logic.js';
import { imageIn, positions } from '../../../core/ir/copy.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { extractPatch } from '../patch.js';
import { Task } from '../task.js';
import { Search } from './search.js';
import { allowance, Rigour } from './verifier.js';

/** The same old netlist under the same numbers, with `patched` as the new design. */
function taskTowards({ task, budget }: Search, patched: Circuit): Task {
  const { lefts, rights, xors, sources, oldEnd } = task.circuit;
  const circuit = new Circuit(sources);
  for (let node = sources + 1; node < oldEnd; node++) circuit.add(lefts[node], rights[node], xors[node]);
  const images = positions(patched.size).map((node) => 2 * node);
  for (const node of patched.order) {
    const [left, right] = [imageIn(images, patched.lefts[node]), imageIn(images, patched.rights[node])];
    images[node] = patched.isBuffer(node) ? left : circuit.add(left, right, patched.xors[node]);
  }
  [circuit.oldEnd, circuit.newEnd] = [oldEnd, circuit.size];
  circuit.endEdit();
  const goals = task.outputs.map((lit) => imageIn(images, lit));
  const specification = { outputs: goals, nets: new Map() };
  const data = { ...task.data, goals, specification, oldSpecification: undefined, named: new Map(), hinted: new Map() };
  const equalities = equalitiesOf(circuit, task.sweep, allowance(budget, circuit.size, Rigour.Usual));
  return new Task(equalities, data, task.settings, task.sweep);
}

/** `start` with the patch of `other`, which has the same old netlist. */
function withPatchOf(start: Circuit, other: Circuit): Circuit {
  const { network, inputs, points } = extractPatch(other);
  const circuit = start.copy();
  const leafOf = (node: NodeId): number => {
    const point = other.points.get(node);
    return 2 * (point === undefined ? node : circuit.formerOf(point));
  };
  circuit.graft(network, inputs.map(leafOf)).forEach((driver, i) => circuit.drive(points[i], driver));
  circuit.endEdit();
  return circuit;
}

/** Runs a strategy, and again for as long as that gains. */
export async function solveRepeatedly(search: Search, strategy: (search: Search) => Promise<void>): Promise<void> {
  const { task, budget } = search;
  await budget.share(0.6, () => strategy(search));
  for (let cost = Infinity; search.best?.formers.size && search.bestCost < cost && (await budget.lasts());) {
    cost = search.bestCost;
    const again = new Search(taskTowards(search, search.best), budget);
    await budget.share(0.6, () => strategy(again));
    if (again.best !== undefined) search.offer(withPatchOf(task.circuit, again.best));
  }
}
