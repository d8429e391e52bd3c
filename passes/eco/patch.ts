import type { Circuit } from '../../analyses/correspondence/circuit.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { xaig } from '../../dialects/xaig/xaig.js';

/** A patch by itself, as an XAIG from the nodes that it reads to its points. */
export interface PatchLogic {
  readonly network: Network;
  readonly inputs: readonly NodeId[];
  readonly points: readonly NodeId[];
}

/** With `phaseOf`, an input or output is the complement of its node where that says 1. */
export function extractPatch(circuit: Circuit, phaseOf: (node: NodeId) => number = () => 0): PatchLogic {
  const { lefts, rights, xors } = circuit;
  const editor = new Editor(new Network(xaig));
  const images = new Map<NodeId, number>([[0, 0]]);
  const inputs: NodeId[] = [];
  const imageOf = (lit: number): Lit => {
    const node = lit >> 1;
    if (!images.has(node)) {
      images.set(node, editor.addInput() ^ phaseOf(node));
      inputs.push(node);
    }
    return ((images.get(node) as number) ^ (lit & 1)) as Lit;
  };
  for (const node of circuit.order) {
    if (!circuit.isInPatch(node)) continue;
    const [a, b] = [imageOf(lefts[node]), imageOf(rights[node])];
    images.set(node, xors[node] === 1 ? editor.xor(a, b) : editor.and(a, b));
  }
  const points = [...circuit.formers.keys()].toSorted((a, b) => a - b);
  for (const point of points) editor.addOutput(imageOf(2 * point + phaseOf(point)));
  editor.removeDangling();
  return { network: editor.network, inputs, points };
}
