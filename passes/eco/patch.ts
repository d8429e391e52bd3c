import type { Circuit } from '../../analyses/correspondence/circuit.js';
import { copyLogic, positions } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { xaig } from '../../dialects/xaig/xaig.js';
import type { Task } from './task.js';

/** A patch by itself, as an XAIG from the nodes that it reads to its points. */
export interface PatchLogic {
  readonly network: Network;
  readonly inputs: readonly NodeId[];
  readonly points: readonly NodeId[];
  /** Further points, which are pins and take no gate. */
  readonly moves?: ReadonlyMap<NodeId, Move>;
}

/** A pin reads the net at one of the patch's inputs or outputs. */
export interface Move {
  readonly end: 'inputs' | 'outputs';
  readonly index: number;
  readonly complement: number;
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

/** The patch without an output for each pin that can read one of its inputs, or another of its outputs. */
export function withMovedPins({ network, inputs, points }: PatchLogic, task: Task): PatchLogic {
  const ends = new Map<number, Move>();
  network.inputs.view().forEach((node, index) => {
    ends.set(2 * node, { end: 'inputs', index, complement: 0 });
    if (task.settings.isInversionFree) ends.set(2 * node + 1, { end: 'inputs', index, complement: 1 });
  });
  const moves = new Map<NodeId, Move>();
  const kept: number[] = [];
  // Nets come first, so that pins can share their gates.
  for (const i of [...points.keys()].toSorted(
    (a, b) => Number(task.isPin(points[a])) - Number(task.isPin(points[b])),
  )) {
    const move = ends.get(network.driver(i));
    if (move !== undefined && task.isPin(points[i])) moves.set(points[i], move);
    else ends.set(network.driver(i), move ?? { end: 'outputs', index: kept.length, complement: 0 });
    if (!moves.has(points[i])) kept.push(i);
  }
  if (moves.size === 0) return { network, inputs, points };
  const editor = new Editor(new Network(xaig));
  for (let i = 0; i < inputs.length; i++) editor.addInput();
  const drivers = copyLogic(editor, network, positions(inputs.length));
  for (const i of kept) editor.addOutput(drivers[i] as Lit);
  return { network: editor.network, inputs, points: kept.map((i) => points[i]), moves };
}
