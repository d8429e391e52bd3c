/** Each node joins the neighbouring cluster with which it shares the most, until few clusters are left. */
import { IntList } from '../../core/support/arrays.js';
import type { Effort } from './effort.js';
import type { Hypergraph } from './hypergraph.js';

/** A net with more nodes says little about which belong together. */
const MAX_RATED = 24;
/** Nodes are shuffled only within blocks of this length, which keeps their data in the cache. */
const SHUFFLE_BLOCK = 2048;
const MAX_SHRINKING = 3;

export interface Level {
  readonly graph: Hypergraph;
  /** For each node of the finer graph: its node here. */
  readonly clusters: Int32Array;
}

/** Returns a leader for each node. Only nodes on one of the `devices` join. */
function cluster(graph: Hypergraph, devices: Int32Array, maxLuts: number, fewest: number, effort: Effort): Int32Array {
  const { nodeCount, nets, members, wires } = graph;
  const leaders = new Int32Array(nodeCount).map((_, node) => node);
  const order = leaders.slice();
  for (let at = 0; at < nodeCount; at += SHUFFLE_BLOCK)
    effort.random.shuffle(order, at, Math.min(at + SHUFFLE_BLOCK, nodeCount));
  const weights = graph.weights.slice();
  const isJoined = new Uint8Array(nodeCount);
  const ratings = new Float64Array(nodeCount);
  const rated = new IntList();
  // Nodes without a neighbour would never join anything, so they join each other: those of one large net, or of none.
  const loners = new Map<number, number>();
  let credit = 0;
  for (let turn = 0; turn < nodeCount; turn++) {
    const node = order[turn];
    credit += 1 - fewest / nodeCount;
    if (isJoined[node] === 1 || credit < 1) continue;
    let smallest = -1;
    for (let i = nets.starts[node]; i < nets.starts[node + 1]; i++) {
      const net = nets.items[i];
      const size = graph.sizeOf(net);
      if (size > MAX_RATED && (smallest < 0 || size < graph.sizeOf(smallest))) smallest = net;
      if (size > MAX_RATED) continue;
      const share = wires[net] / (size - 1 + graph.external[net]);
      for (let j = members.starts[net]; j < members.starts[net + 1]; j++) {
        const leader = leaders[members.items[j]];
        if (leader === node) continue;
        if (ratings[leader] === 0) rated.push(leader);
        ratings[leader] += share;
      }
      effort.work += size;
    }
    if (rated.length === 0) {
      const leader = loners.get(smallest) ?? node;
      const suits = devices[leader] === devices[node] && weights[leader] + weights[node] <= maxLuts / 4;
      if (leader !== node && suits) {
        ratings[leader] = 1;
        rated.push(leader);
      } else {
        loners.set(smallest, node);
      }
    }
    let best = node;
    for (let highest = 0; rated.length > 0;) {
      const leader = rated.pop();
      const rating = ratings[leader] / Math.sqrt(weights[leader] + 1);
      ratings[leader] = 0;
      if (rating <= highest || weights[leader] + weights[node] > maxLuts || devices[leader] !== devices[node]) continue;
      highest = rating;
      best = leaders[leader];
    }
    if (best === node) continue;
    leaders[node] = best;
    weights[best] += weights[node];
    isJoined[node] = isJoined[best] = 1;
    credit--;
  }
  return leaders;
}

/** The devices of a coarser graph. */
export function restricted(devices: Int32Array, { graph, clusters }: Level): Int32Array {
  const coarse = new Int32Array(graph.nodeCount);
  for (let node = 0; node < clusters.length; node++) coarse[clusters[node]] = devices[node];
  return coarse;
}

/** Ever coarser graphs, down to about `fewest` nodes. No cluster has nodes of two of the `devices`. */
export function coarsen(
  finest: Hypergraph,
  fewest: number,
  effort: Effort,
  finestDevices: Int32Array = new Int32Array(finest.nodeCount),
): Level[] {
  const levels: Level[] = [];
  const maxLuts = Math.ceil((2 * finest.luts) / fewest);
  for (let graph = finest, devices = finestDevices; graph.nodeCount > fewest;) {
    const leaders = cluster(graph, devices, maxLuts, Math.max(graph.nodeCount / MAX_SHRINKING, 0.9 * fewest), effort);
    let count = 0;
    const numbers = leaders.map((leader, node) => (leader === node ? count++ : 0));
    if (count > 0.95 * graph.nodeCount) break;
    const clusters = leaders.map((leader) => numbers[leader]);
    effort.work += 3 * graph.size;
    graph = graph.contracted(clusters, count);
    levels.push({ graph, clusters });
    devices = restricted(devices, { graph, clusters });
  }
  return levels;
}
