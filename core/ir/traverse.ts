import { IntList } from '../support/arrays.js';
import { VerifyError } from '../support/errors.js';
import type { Lit, NodeId } from './literal.js';
import type { Network } from './network.js';

const OPEN = 1;
const PLACED = 2;

/** Lists gates so that each comes after its fanins, by depth-first search with an explicit stack. */
export class GateSorter {
  sorted: IntList;
  private states: Uint8Array;
  /** The path to the current node, with each node's next slot to look at. */
  private readonly path = new IntList();

  constructor(private readonly network: Network) {
    this.sorted = new IntList(network.gateCount + (network.gateCount >> 3));
    this.states = new Uint8Array(network.size);
  }

  /** Starts a new order, which is written to `list`. */
  restart(list: IntList): void {
    list.clear();
    this.sorted = list;
    if (this.states.length < this.network.size) this.states = new Uint8Array(this.network.capacity);
    else this.states.fill(0);
  }

  /** Appends a gate whose fanins are known to be listed. */
  append(gate: NodeId): void {
    this.states[gate] = PLACED;
    this.sorted.push(gate);
  }

  /** Appends the gates in the cone of `root` that are not listed yet. Throws if it meets a loop. */
  place(root: NodeId): void {
    const { network, states, path } = this;
    if (states[root] !== 0 || !network.isGate(root)) return;
    const { fanins, binary } = network;
    let node = root;
    let slot = network.firstSlot(root);
    states[root] = OPEN;
    for (;;) {
      const end = binary ? 2 * node + 2 : network.starts[node + 1];
      if (slot < end) {
        const source = fanins[slot++] >> 1;
        if (states[source] === PLACED || !network.isGate(source)) continue;
        if (states[source] === OPEN) throw new VerifyError(source, 'a gate must not depend on itself');
        states[source] = OPEN;
        path.push(node);
        path.push(slot);
        node = source;
        slot = network.firstSlot(source);
      } else {
        this.append(node);
        if (path.length === 0) return;
        slot = path.pop();
        node = path.pop();
      }
    }
  }
}

/** All gates, each after its fanins, and otherwise by number. */
export function sortGates(network: Network): IntList {
  const sorter = new GateSorter(network);
  const { fanins, starts, binary, size } = network;
  // Up to the first gate that reads a later node, the numbers are an order already.
  let node = 1;
  for (; node < size; node++) {
    if (!network.isGate(node)) continue;
    let latest = binary ? Math.max(fanins[2 * node], fanins[2 * node + 1]) : 0;
    if (!binary) for (let slot = starts[node]; slot < starts[node + 1]; slot++) latest = Math.max(latest, fanins[slot]);
    if (latest >= 2 * node) break;
    sorter.append(node);
  }
  for (; node < size; node++) sorter.place(node);
  return sorter.sorted;
}

/** The gates that outputs depend on, cone by cone. */
export function sortCones(network: Network): IntList {
  const sorter = new GateSorter(network);
  for (let i = 0; i < network.outputs.length; i++) sorter.place(network.driver(i) >> 1);
  return sorter.sorted;
}

/** One more than the highest level among the fanins of a gate. */
export function levelFromFanins(network: Network, levels: Int32Array, gate: NodeId): number {
  const { fanins } = network;
  if (network.binary) return 1 + Math.max(levels[fanins[2 * gate] >> 1], levels[fanins[2 * gate + 1] >> 1]);
  let highest = 0;
  for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
    highest = Math.max(highest, levels[network.fanins[slot] >> 1]);
  }
  return highest + 1;
}

/**
 * Fills `levels` for the gates of `order`, and returns the highest level at an output. The inputs of a part start at the
 * levels that they have in the whole.
 */
export function computeLevels(network: Network, order: IntList, levels: Int32Array): number {
  const { inputs, margins, isPart } = network;
  for (let i = 0; isPart && i < inputs.length; i++) levels[inputs.items[i]] = margins[i];
  for (let i = 0; i < order.length; i++) levels[order.items[i]] = levelFromFanins(network, levels, order.items[i]);
  let depth = 0;
  for (let i = 0; i < network.outputs.length; i++) depth = Math.max(depth, levels[network.driver(i) >> 1]);
  return depth;
}

/** All gates, by rising level. */
export function sortByLevel(network: Network): IntList {
  const gates = sortGates(network);
  const levels = new Int32Array(network.size);
  computeLevels(network, gates, levels);
  let highest = 0;
  for (let i = 0; i < gates.length; i++) highest = Math.max(highest, levels[gates.items[i]]);
  const starts = new Int32Array(highest + 2);
  for (let i = 0; i < gates.length; i++) starts[levels[gates.items[i]] + 1]++;
  for (let level = 1; level < starts.length; level++) starts[level] += starts[level - 1];
  const sorted = gates.clone();
  for (let i = 0; i < gates.length; i++) sorted.items[starts[levels[gates.items[i]]]++] = gates.items[i];
  return sorted;
}

/** The number of gates on the longest path to an output. */
export function depthOf(network: Network): number {
  return computeLevels(network, sortGates(network), new Int32Array(network.size));
}

/** The literal at each output. */
export function driversOf(network: Network): Lit[] {
  return Array.from(network.outputs.view(), (_, i) => network.driver(i));
}
