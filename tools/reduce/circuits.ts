/** Ways to make a network smaller, with no regard for its function. */
import { copyGate, imageIn } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, type NodeId, TRUE } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { driversOf, sortGates } from '../../core/ir/traverse.js';

/** What takes the place of a node: a literal of the same network that does not depend on it, or a new input. */
type StandIn = (node: NodeId) => Lit | 'input';

/** The logic that `drivers` need, with only the inputs that it reads. */
function extracted(
  source: Network,
  drivers: readonly Lit[],
  nodes: readonly NodeId[] = [],
  standIn?: StandIn,
): Network {
  const standIns = new Map(nodes.map((node) => [node, standIn?.(node)]));
  const order = [...source.inputs.view(), ...sortGates(source).view()];
  const needed = new Set(drivers.map((driver) => driver >> 1));
  for (const node of order.toReversed()) {
    const other = standIns.get(node);
    if (!needed.has(node) || other === 'input') continue;
    if (other !== undefined) needed.add(other >> 1);
    else for (let i = 0; i < source.arity(node); i++) needed.add(source.fanin(node, i) >> 1);
  }
  const editor = new Editor(new Network(source.dialect));
  const images = new Int32Array(source.size);
  for (const node of order.filter((each) => needed.has(each))) {
    const other = standIns.get(node) ?? (source.isGate(node) ? undefined : 'input');
    if (other === undefined) images[node] = copyGate(editor, source, node, images);
    else images[node] = other === 'input' ? editor.addInput() : imageIn(images, other);
  }
  for (const driver of drivers) editor.addOutput(imageIn(images, driver));
  editor.removeDangling();
  return editor.network;
}

export interface Surgery {
  /** The nodes or outputs that the surgery can remove. */
  items(network: Network): number[];
  /** Removes the items. It may throw, or return a network that breaks a rule of its dialect. */
  apply(network: Network, items: readonly number[]): Network;
}

const gatesOf = (network: Network): NodeId[] => [...sortGates(network).view()];
const inputsOf = (network: Network): NodeId[] => [...network.inputs.view()];
const outputsOf = (network: Network): number[] => [...network.outputs.view().keys()];

function replacing(items: Surgery['items'], standIn: (network: Network, node: NodeId) => Lit | 'input'): Surgery {
  return {
    items,
    apply: (network, nodes) => extracted(network, driversOf(network), nodes, (node) => standIn(network, node)),
  };
}

function redriving(drivers: (network: Network, driver: Lit) => Lit[]): Surgery {
  return {
    items: outputsOf,
    apply(network, outputs) {
      const chosen = new Set(outputs);
      const all = driversOf(network).flatMap((driver, i) => (chosen.has(i) ? drivers(network, driver) : driver));
      return extracted(network, all);
    },
  };
}

export const SURGERIES: readonly Surgery[] = [
  redriving(() => []),
  redriving((network, driver) =>
    Array.from({ length: network.arity(driver >> 1) }, (_, i) => network.fanin(driver >> 1, i)),
  ),
  replacing(gatesOf, () => 'input'),
  replacing(gatesOf, (network, gate) => network.fanin(gate, 0)),
  replacing(gatesOf, (network, gate) => network.fanin(gate, network.arity(gate) - 1)),
  replacing(inputsOf, () => FALSE),
  replacing(inputsOf, () => TRUE),
];

/** Compares the numbers of gates, then of outputs, then of inputs. */
export function isSmaller(a: Network, b: Network): boolean {
  return (a.gateCount - b.gateCount || a.outputs.length - b.outputs.length || a.inputs.length - b.inputs.length) < 0;
}
