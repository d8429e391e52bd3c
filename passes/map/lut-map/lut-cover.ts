import { type CutCover, IntList, type Network, type NodeId } from '../../../toolbox/index.js';

export const UNCONSTRAINED = 0x1fffffff;

/** A chosen cut for every gate, and which of those cuts the outputs need. */
export class LutCover implements CutCover {
  /**
   * The chosen cut of each gate, at `stride` times its number.
   *
   *     size | leaf 0, leaf 1, ...
   */
  readonly cuts: Int32Array;
  readonly stride: number;
  /** For a cut of more than k leaves: those that pass through two LUTs, as a mask. */
  private readonly lowerLeaves: Int32Array;
  /** What each gate's own cut costs, which is at least 1. `setCut` makes it the number of its LUTs. */
  readonly areas: Uint8Array;
  /** LUT levels under the chosen cuts. */
  readonly arrivals: Int32Array;
  /** The required time of each LUT of the cover, in levels. */
  readonly required: Int32Array;
  /** How many LUTs and outputs of the cover read each node. */
  readonly refs: Int32Array;
  private readonly stack = new IntList();

  constructor(
    readonly network: Network,
    /** All gates, fanins first. */
    readonly gates: IntList,
    readonly k: number,
    maxLeaves: number,
  ) {
    this.stride = maxLeaves + 1;
    this.cuts = new Int32Array(this.stride * network.size);
    this.lowerLeaves = new Int32Array(network.size);
    this.areas = new Uint8Array(network.size);
    this.areas.fill(1);
    this.arrivals = new Int32Array(network.size);
    this.required = new Int32Array(network.size);
    this.refs = new Int32Array(network.size);
    this.required.fill(UNCONSTRAINED);
  }

  roots(): IntList {
    const roots = new IntList(this.gates.length);
    for (let i = 0; i < this.gates.length; i++) if (this.refs[this.gates.items[i]] > 0) roots.push(this.gates.items[i]);
    return roots;
  }

  leavesOf(root: NodeId, target: Int32Array): number {
    const start = this.stride * root;
    for (let i = 0; i < this.cuts[start]; i++) target[i] = this.cuts[start + 1 + i];
    return this.cuts[start];
  }

  lowerLeavesOf(root: NodeId): number {
    return this.lowerLeaves[root];
  }

  /** The arrival time of the gate under its chosen cut. */
  arrivalOf(gate: NodeId): number {
    const { cuts, arrivals } = this;
    const start = this.stride * gate;
    const lower = this.lowerLeaves[gate];
    let arrival = 0;
    for (let i = 0; i < cuts[start]; i++)
      arrival = Math.max(arrival, arrivals[cuts[start + 1 + i]] + ((lower >> i) & 1));
    return arrival + 1;
  }

  /** Gives a gate another cut. Until the next `select`, `refs` is out of date. */
  setCut(gate: NodeId, leaves: Int32Array, size: number, lowerLeaves: number): void {
    const start = this.stride * gate;
    this.cuts[start] = size;
    for (let i = 0; i < size; i++) this.cuts[start + 1 + i] = leaves[i];
    this.lowerLeaves[gate] = lowerLeaves;
    this.areas[gate] = lowerLeaves === 0 ? 1 : 2;
  }

  depth(): number {
    const { network } = this;
    let depth = 0;
    for (let i = 0; i < network.outputs.length; i++) depth = Math.max(depth, this.arrivals[network.driver(i) >> 1]);
    return depth;
  }

  /** Recomputes `refs`, and `required` for outputs that are due at level `requiredTime`. Returns the number of LUTs. */
  select(requiredTime: number): number {
    const { network, gates, cuts, stride, refs, required, arrivals } = this;
    refs.fill(0);
    required.fill(UNCONSTRAINED);
    for (let i = 0; i < network.outputs.length; i++) {
      refs[network.driver(i) >> 1]++;
      required[network.driver(i) >> 1] = requiredTime;
    }
    let luts = 0;
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      // A gate inside a LUT may become one later. It is of use then only as a leaf, a level before that LUT.
      const inside = required[gate] - Number(refs[gate] > 0);
      for (let slot = network.firstSlot(gate), last = network.endSlot(gate); slot < last; slot++) {
        const fanin = network.fanins[slot] >> 1;
        required[fanin] = Math.min(required[fanin], Math.max(inside, arrivals[fanin]));
      }
      if (refs[gate] === 0) continue;
      luts += this.areas[gate];
      let lower = this.lowerLeaves[gate];
      for (let at = stride * gate + 1, end = at + cuts[at - 1]; at < end; at++, lower >>= 1) {
        refs[cuts[at]]++;
        required[cuts[at]] = Math.min(required[cuts[at]], required[gate] - 1 - (lower & 1));
      }
    }
    return luts;
  }

  /** Gives a gate a cut of one LUT, and keeps `refs` right. */
  recut(gate: NodeId, leaves: Int32Array, size: number): void {
    const { cuts, stack } = this;
    const start = this.stride * gate;
    if (this.refs[gate] > 0) {
      for (let i = 0; i < size; i++) stack.push(leaves[i]);
      this.spread(1);
      for (let i = 1; i <= cuts[start]; i++) stack.push(cuts[start + i]);
      this.spread(-1);
    }
    this.setCut(gate, leaves, size, 0);
  }

  /** Adds `change` to the count of each node on the stack, and goes on through the LUTs that this adds or removes. */
  private spread(change: number): void {
    const { cuts, refs, stack, stride } = this;
    while (stack.length > 0) {
      const node = stack.pop();
      refs[node] += change;
      if (refs[node] !== (change > 0 ? 1 : 0)) continue;
      for (let i = 1; i <= cuts[stride * node]; i++) stack.push(cuts[stride * node + i]);
    }
  }
}
