/** The decision diagram of a network of ANDs and XORs. */
import { imageIn, positions } from '../../../core/ir/copy.js';
import { type Network, Op } from '../../../core/ir/network.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import { Diagram, TOO_LARGE } from '../../../core/logic/diagrams/diagram.js';
import { IntList } from '../../../core/support/arrays.js';
import { MinHeap } from '../../../core/support/heap.js';

export const START_ORDERS = 3;

/** How many steps each node of the budget allows. */
const WORK_PER_NODE = 1000;
const FIRST_SIFT = 1000;

/**
 * The inputs in depth-first order from the deepest outputs, shallow fanins first. That keeps related inputs together.
 */
function searchOrder(network: Network): Int32Array {
  const levels = new Int32Array(network.size);
  const places = new Int32Array(network.size);
  const seen = new Uint8Array(network.size);
  const order = new Int32Array(network.inputs.length);
  const roots = new MinHeap();
  const stack = new IntList();
  computeLevels(network, sortGates(network), levels);
  for (let i = 0; i < order.length; i++) places[network.inputs.items[i]] = i;
  for (let i = 0; i < network.outputs.length; i++) roots.push(-levels[network.driver(i) >> 1], network.driver(i) >> 1);
  for (let i = 0; i < order.length; i++) roots.push(1, network.inputs.items[i]);
  for (let count = 0; roots.size > 0 || stack.length > 0;) {
    const node = stack.length > 0 ? stack.pop() : roots.pop();
    if (seen[node] === 1) continue;
    seen[node] = 1;
    if (network.op(node) === Op.Input) order[count++] = places[node];
    if (!network.isGate(node)) continue;
    const deeper = levels[network.fanin(node, 0) >> 1] > levels[network.fanin(node, 1) >> 1] ? 0 : 1;
    stack.push(network.fanin(node, deeper) >> 1);
    stack.push(network.fanin(node, 1 - deeper) >> 1);
  }
  return order;
}

/**
 * The initial variable order of each attempt: the declared one, `searchOrder`, and its reverse. Sifting seldom leads
 * from one to another.
 */
function startOrder(network: Network, attempt: number): Int32Array {
  if (attempt === 0) return positions(network.inputs.length);
  const order = searchOrder(network);
  const turned = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) turned[i] = order[order.length - 1 - i];
  return attempt === 1 ? order : turned;
}

export class DiagramBuilder {
  readonly diagram: Diagram;
  /** The edge of each output, which the diagram holds. */
  readonly roots: Int32Array;
  private siftAt = FIRST_SIFT;

  constructor(
    private readonly network: Network,
    attempt: number,
    biconditional: boolean,
    private readonly maxNodes: number,
    private readonly sifts: boolean,
  ) {
    this.diagram = new Diagram(startOrder(network, attempt), biconditional, maxNodes, WORK_PER_NODE * maxNodes);
    this.roots = new Int32Array(network.outputs.length);
  }

  /** Returns the size, or `TOO_LARGE`. */
  build(): number {
    const { network, diagram, roots } = this;
    const edges = new Int32Array(network.size);
    const gates = sortGates(network);
    for (let i = 0; i < network.inputs.length; i++) this.define(edges, network.inputs.items[i], diagram.variables[i]);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const a = imageIn(edges, network.fanin(gate, 0));
      const b = imageIn(edges, network.fanin(gate, 1));
      const edge = this.apply(a, b, network.op(gate) === Op.Xor);
      if (edge === TOO_LARGE) return TOO_LARGE;
      this.define(edges, gate, edge);
      diagram.hold(a, -1);
      diagram.hold(b, -1);
    }
    for (let i = 0; i < roots.length; i++) roots[i] = imageIn(edges, network.driver(i));
    diagram.collect();
    let size = diagram.size();
    for (let before = size + 1; this.sifts && size < before;) {
      before = size;
      size = diagram.sift(1);
      if (size === before) size = diagram.sift(2);
    }
    return size > this.maxNodes ? TOO_LARGE : size;
  }

  /** Gives a node its edge, with one reference for each fanout. */
  private define(edges: Int32Array, node: number, edge: number): void {
    edges[node] = edge;
    this.diagram.hold(edge, this.network.refs[node]);
  }

  private apply(a: number, b: number, isXor: boolean): number {
    const { diagram } = this;
    if (diagram.nodes.size > 2 * this.siftAt) {
      diagram.collect();
      if (this.sifts && diagram.size() > this.siftAt) diagram.sift(1);
      this.siftAt = Math.max(this.siftAt, diagram.nodes.size + (diagram.nodes.size >> 1));
    }
    const edge = diagram.apply(a, b, isXor);
    if (edge !== TOO_LARGE || diagram.isSpent) return edge;
    diagram.collect();
    return 8 * diagram.size() > 7 * this.maxNodes ? TOO_LARGE : diagram.apply(a, b, isXor);
  }
}
