/** The last resort under very few pins: devices are grown one by one from single nodes, and each ends where it last did fit. */
import { VertexCut } from '../../core/logic/vertex-cut.js';
import { MinHeap } from '../../core/support/heap.js';
import { Assignment, type Limits } from './assignment.js';
import { type Hypergraph, listAt } from './hypergraph.js';

const MAX_FOLLOWED = 64;
const FREE = -1;

class Peeler {
  readonly devices: Int32Array;
  /** For each net: its members on the device that is growing. */
  private readonly inside: Int32Array;
  private readonly heap = new MinHeap();

  constructor(
    private readonly graph: Hypergraph,
    private readonly limits: Limits,
  ) {
    this.devices = new Int32Array(graph.nodeCount).fill(FREE);
    this.inside = new Int32Array(graph.netCount);
  }

  /** Returns whether any device with the seed fits. One that does not yet fit grows on, since more logic may need fewer pins. */
  grow(seed: number, device: number): boolean {
    const { graph, limits, heap, devices, inside } = this;
    const taken: number[] = [];
    let [luts, pins, kept] = [0, 0, 0];
    heap.size = 0;
    heap.push(this.changeBy(seed), seed);
    while (heap.size > 0 && (kept === 0 || pins <= 2 * limits.pins)) {
      const change = heap.leastKey;
      const node = heap.pop();
      if (devices[node] !== FREE || luts + graph.weights[node] > limits.luts || change !== this.changeBy(node))
        continue;
      devices[node] = device;
      taken.push(node);
      [luts, pins] = [luts + graph.weights[node], pins + change];
      if (pins <= limits.pins) kept = taken.length;
      for (const net of listAt(graph.nets, node)) inside[net]++;
      for (const net of listAt(graph.nets, node)) {
        if (graph.sizeOf(net) > MAX_FOLLOWED) continue;
        for (const other of listAt(graph.members, net))
          if (devices[other] === FREE) heap.push(this.changeBy(other), other);
      }
    }
    for (const node of taken) for (const net of listAt(graph.nets, node)) inside[net] = 0;
    for (const node of taken.slice(kept)) devices[node] = FREE;
    return kept > 0;
  }

  /** The change in the growing device's pins if it takes the node. */
  private changeBy(node: number): number {
    const { graph, inside } = this;
    let change = 0;
    for (const net of listAt(graph.nets, node)) {
      if (inside[net] === 0) change += graph.wires[net];
      else if (inside[net] + 1 === graph.sizeOf(net) + graph.external[net]) change -= graph.wires[net];
    }
    return change;
  }
}

/** Grows devices until all nodes have one, from the nodes with the most nets first. Returns a node instead, if no device fits that. */
export function peel(graph: Hypergraph, limits: Limits): Assignment | number {
  const peeler = new Peeler(graph, limits);
  const degrees = graph.weights.map((_, node) => graph.degreeOf(node));
  let count = 0;
  for (const seed of degrees.map((_, node) => node).toSorted((a, b) => degrees[b] - degrees[a] || a - b))
    if (peeler.devices[seed] === FREE && !peeler.grow(seed, count++)) return seed;
  return new Assignment(graph, peeler.devices, count);
}

/** No device with this node can have fewer pins, whatever its size: the minimum cut between the node and the outside. */
export function leastPinsFor(graph: Hypergraph, node: number): number {
  const { netCount, nodeCount } = graph;
  const cut = new VertexCut();
  cut.reset(netCount + nodeCount);
  for (let each = 0; each < nodeCount; each++) cut.weigh(netCount + each, Infinity);
  for (let net = 0; net < netCount; net++) {
    cut.weigh(net, graph.wires[net]);
    if (graph.external[net] === 1) cut.addSink(net);
    for (const member of listAt(graph.members, net)) {
      cut.addEdge(net, netCount + member);
      cut.addEdge(netCount + member, net);
    }
  }
  cut.addSource(netCount + node);
  return cut.solve();
}
