/** A network as arrays of edges and features, as graph neural networks and other learners take it. */
import { type Network, Op } from '../core/ir/network.js';
import { sortGates } from '../core/ir/traverse.js';

/** The values of the feature `kind`. A `table` is any other gate, such as a LUT or a cell. */
export const NODE_KINDS = ['constant', 'input', 'output', 'and', 'choice', 'xor', 'majority', 'table'] as const;
/** A node's `level` counts the gates on its longest path from an input, itself included, and its `height` those after it. */
export const FEATURES = ['kind', 'fanins', 'complemented', 'fanouts', 'level', 'height'] as const;
const [KIND, FANINS, COMPLEMENTED, FANOUTS, LEVEL, HEIGHT] = FEATURES.keys();

/** Node 0 is the constant 0. The inputs follow, then the gates with fanins first, and then the outputs. */
export interface Graph {
  /** A row for each node, with a column for each name in `columns`. */
  readonly features: Int32Array;
  readonly columns: readonly string[];
  /** The name of each value in the column `kind`. */
  readonly kinds: readonly string[];
  /** Two rows: the fanin of each edge, and the node that reads it. The edges of a node are together, in the order of its fanins. */
  readonly edges: Int32Array;
  /** 1 for each edge that is complemented. */
  readonly complemented: Uint8Array;
}

export function graphOf(network: Network): Graph {
  const nodes = [Int32Array.of(0), network.inputs.view(), sortGates(network).view(), network.outputs.view()];
  const order = new Int32Array(nodes.reduce((sum, { length }) => sum + length, 0));
  nodes.reduce((at, some) => (order.set(some, at), at + some.length), 0);
  const rows = new Int32Array(network.size);
  let count = 0;
  for (let row = 0; row < order.length; row++) {
    rows[order[row]] = row;
    count += network.arity(order[row]);
  }
  const width = FEATURES.length;
  const features = new Int32Array(width * order.length);
  const edges = new Int32Array(2 * count);
  const complemented = new Uint8Array(count);
  /** A choice is no gate on a path. */
  const stepOf = (row: number): number => Number(network.isGate(order[row]) && network.op(order[row]) !== Op.Choice);
  for (let row = 0, edge = 0; row < order.length; row++) {
    const node = order[row];
    const at = width * row;
    features[at + KIND] = Math.min(network.op(node), Op.Table) - Op.Constant;
    features[at + FANINS] = network.arity(node);
    for (let i = 0; i < network.arity(node); i++, edge++) {
      const lit = network.fanin(node, i);
      const source = rows[lit >> 1];
      edges[edge] = source;
      edges[count + edge] = row;
      complemented[edge] = lit & 1;
      features[at + COMPLEMENTED] += lit & 1;
      features[width * source + FANOUTS]++;
      features[at + LEVEL] = Math.max(features[at + LEVEL], features[width * source + LEVEL] + stepOf(row));
    }
  }
  for (let edge = count - 1; edge >= 0; edge--) {
    const [at, reader] = [width * edges[edge] + HEIGHT, edges[count + edge]];
    features[at] = Math.max(features[at], features[width * reader + HEIGHT] + stepOf(reader));
  }
  return { features, columns: FEATURES, kinds: NODE_KINDS, edges, complemented };
}
