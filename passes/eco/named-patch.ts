import type { NodeId } from '../../core/ir/literal.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import type { Net } from '../../dialects/netlist/module.js';
import { quoted } from '../../formats/source.js';
import type { EcoProblem, Finding } from './problem.js';
import type { NamedPatch } from './step.js';

/** Turns a plugin's patch into a proposal. One that reads or drives a net that the task forbids is left out, with a note. */
export function findingOfPatch(problem: EcoProblem, { network, inputs, outputs }: NamedPatch): Finding {
  if (!['aig', 'xaig'].includes(network.dialect.name)) throw new TypeError('a patch must be an AIG or an XAIG');
  if (network.inputs.length !== inputs.length || network.outputs.length !== outputs.length)
    throw new RangeError('a patch needs the name of a net for each input and output of its network');
  verifyNetwork(network);
  if (problem.netlists.old.hasLoops()) return { skipped: 'the old netlist has a combinational loop' };
  const within = problem.onNets;
  const { task, layout } = within;
  const circuit = task.circuit.copy();
  const byName = (nets: Iterable<[NodeId, Net]>): Map<string | undefined, NodeId> =>
    new Map(Array.from(nets, ([node, net]) => [layout.module.nameOf(net), node]));
  const readable = byName([...layout.readable].filter(([node]) => task.prices[node] < Infinity));
  const drivable = byName([...layout.drivable].filter(([node]) => task.canDrive(circuit, node)));
  const unread = inputs.find((name) => !readable.has(name));
  if (unread !== undefined) return { note: `its patch reads ${quoted(unread)}, which is no net that may be read` };
  const undriven = outputs.find((name) => !drivable.has(name));
  if (undriven !== undefined) return { note: `its patch drives ${quoted(undriven)}, which is no net that may change` };

  const points = outputs.map((name) => drivable.get(name) as NodeId);
  const leaves = inputs.map((name) => {
    const node = readable.get(name) as NodeId;
    return 2 * (points.includes(node) ? circuit.formerOf(node) : node) + layout.phaseOf(node);
  });
  circuit.graft(network, leaves).forEach((driver, i) => circuit.drive(points[i], driver ^ layout.phaseOf(points[i])));
  return circuit.endEdit() ? { proposal: { within, circuit } } : { note: 'its patch would close a combinational loop' };
}
