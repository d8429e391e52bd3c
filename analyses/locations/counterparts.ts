/** Finds for each gate of a flow's result the node of its input that stands for it. docs/locations.md has the method. */
import { readImage } from '../../core/ir/image.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { type Real, powerOfTwoAbove } from '../../core/support/bits.js';
import { aig } from '../../dialects/aig/aig.js';
import { Fingerprints } from './fingerprints.js';

/** The most nodes of the input that are looked at for one gate. */
const MAX_CONE = 16;
/** Unrelated signatures are seldom more alike than this. */
const MIN_LIKENESS: Real = 0.1;

/** What `counterpartsKernel` fills in. */
export interface Counterparts {
  /** By node of the result: the node of the input that stands for it. Those for the drivers of outputs are given. */
  readonly nodes: Int32Array;
  /** By node of the result: 1 if the two have one function. */
  readonly isEqual: Int32Array;
  /** By node of the input: 1 if the result has a gate with its function. */
  readonly survives: Int32Array;
  /** The gates of the result, fanins first. */
  readonly gates: Int32Array;
}

/** The gates of the input under a root, down to those that survive. */
export class LostCone {
  readonly nodes: Int32Array = new Int32Array(MAX_CONE);
  /** By node: the number of the last cone that held it. */
  private readonly stamps: Int32Array;
  private stamp = 0;

  constructor(
    private readonly input: Network,
    private readonly survives: Int32Array,
  ) {
    this.stamps = new Int32Array(input.size);
  }

  /** Fills `nodes` breadth first, and returns their number. */
  collect(root: NodeId): number {
    const { input, nodes, stamps, survives } = this;
    if (!input.isGate(root)) return 0;
    const stamp = ++this.stamp;
    let count = 1;
    nodes[0] = root;
    for (let slot = 0; slot < 2 * count && count < MAX_CONE; slot++) {
      const fanin = input.fanins[2 * nodes[slot >> 1] + (slot & 1)] >> 1;
      if (stamps[fanin] === stamp || survives[fanin] === 1 || !input.isGate(fanin)) continue;
      stamps[fanin] = stamp;
      nodes[count++] = fanin;
    }
    return count;
  }
}

/** Where the open-addressed `table` has the gate with this key, or else a free place. */
function placeOf(key: number, table: Int32Array, keys: Int32Array): number {
  let place = key & (table.length - 1);
  while (table[place] !== 0 && keys[table[place]] !== key) place = (place + 1) & (table.length - 1);
  return place;
}

function matchEqualGates(before: Fingerprints, after: Fingerprints, found: Counterparts): void {
  const table = new Int32Array(powerOfTwoAbove(2 * before.gates.length + 1));
  for (let i = before.gates.length - 1; i >= 0; i--)
    table[placeOf(before.keys[before.gates.items[i]], table, before.keys)] = before.gates.items[i];
  for (let i = 0; i < after.gates.length; i++) {
    const gate = after.gates.items[i];
    const equal = table[placeOf(after.keys[gate], table, before.keys)];
    if (equal === 0 || !after.switches(gate)) continue;
    found.nodes[gate] = equal;
    found.isEqual[gate] = found.survives[equal] = 1;
  }
}

/** The node in the cone of `root` that behaves most like a new gate, and reads all that it does. Without one, the root. */
function likest(gate: NodeId, root: NodeId, cone: LostCone, before: Fingerprints, after: Fingerprints): NodeId {
  let best = root;
  let highest: Real = MIN_LIKENESS;
  for (let i = 0, count = cone.collect(root); i < count && highest < 1; i++) {
    if (after.readsMoreThan(gate, before, cone.nodes[i])) continue;
    const likeness = after.likeness(gate, before, cone.nodes[i]);
    if (likeness <= highest) continue;
    highest = likeness;
    best = cone.nodes[i];
  }
  return best;
}

/**
 * Runs on the result. `inputImage` is an AIG, and `variables` has for each input of the result the literal of the same input of
 * that, or of a new variable.
 */
export function counterpartsKernel(
  context: KernelContext,
  inputImage: Int32Array,
  variables: Int32Array,
  found: Counterparts,
): void {
  const { network } = context;
  const input = readImage(aig, inputImage, 0);
  const ownVariables = new Int32Array(input.inputs.length);
  for (let i = 0; i < ownVariables.length; i++) ownVariables[i] = 2 * i;
  const before = new Fingerprints(input, ownVariables);
  const after = new Fingerprints(network, variables);
  const cone = new LostCone(input, found.survives);
  matchEqualGates(before, after, found);
  // A new gate starts from the counterpart of its first reader.
  for (let i = after.gates.length - 1; i >= 0; i--) {
    const gate = (found.gates[i] = after.gates.items[i]);
    if (found.isEqual[gate] === 0) found.nodes[gate] = likest(gate, found.nodes[gate], cone, before, after);
    for (let slot = network.firstSlot(gate), end = network.endSlot(gate); slot < end; slot++) {
      const fanin = network.fanins[slot] >> 1;
      if (found.isEqual[fanin] === 0) found.nodes[fanin] = found.nodes[gate];
    }
  }
}
