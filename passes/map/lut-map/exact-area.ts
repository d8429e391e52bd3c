import { MAX_CUTS, type NodeId, type PriorityCuts, type Real } from '../../../toolbox/index.js';
import type { LutCover } from './lut-cover.js';

/** How many LUTs under a gate are looked at. Without a limit a chain of LUTs would take quadratic time. */
const HORIZON = 24;

/** Exact area recovery: gives each gate the stored cut whose MFFC in the present cover has the fewest LUTs. */
export class ExactArea {
  /** What each stored cut of the gate at hand costs. For LUTs it stays 1. */
  readonly cutAreas = new Uint8Array(MAX_CUTS);
  /** Nodes whose count in `cover.refs` is changed for the moment: first the dereferenced ones, then the referenced ones. */
  private readonly trail: Int32Array;
  private readonly leaves: Int32Array;
  /** The number of edges of the LUTs that the cut at hand would add. */
  private edges = 0;

  constructor(
    private readonly cover: LutCover,
    private readonly store: PriorityCuts,
    private readonly flows: Float32Array,
  ) {
    this.trail = new Int32Array(2 * (HORIZON + 3) * cover.stride);
    this.leaves = new Int32Array(cover.stride);
    this.cutAreas.fill(1);
  }

  /** Among cuts of equal area it takes the one with the fewest edges, or else the earliest. */
  improve(gate: NodeId, byEdges: boolean): void {
    const { cover, store, leaves, trail, flows, cutAreas } = this;
    const { refs, arrivals } = cover;
    const dereferenced = refs[gate] > 0 ? this.dereference(gate) : 0;
    let best = -1;
    let bestArea = HORIZON + 1;
    let bestTie: Real = 0;
    for (let cut = -1, count = store.count(gate); cut < count; cut++) {
      const size = cut < 0 ? cover.leavesOf(gate, leaves) : store.read(gate, cut, leaves);
      let arrival = 0;
      let missing = 0;
      let flow: Real = 0;
      for (let i = 0; i < size; i++) {
        const leaf = leaves[i];
        arrival = Math.max(arrival, arrivals[leaf]);
        flow += flows[leaf];
        if (refs[leaf] === 0 && arrivals[leaf] > 0) missing++;
      }
      if (cut >= 0 && (arrival >= cover.required[gate] || missing > bestArea)) continue;
      this.edges = size;
      const area =
        (missing === 0 ? 0 : this.reference(size, dereferenced, bestArea)) +
        (cut < 0 ? cover.areas[gate] : cutAreas[cut]) -
        1;
      const tie = (byEdges ? this.edges + arrival / 1024 : arrival / 1) + flow / 1000;
      if (cut >= 0 && (area > bestArea || (area === bestArea && (tie >= bestTie || area > HORIZON)))) continue;
      best = cut;
      bestArea = Math.min(area, HORIZON + 1);
      bestTie = tie;
    }
    for (let i = 0; i < dereferenced; i++) refs[trail[i]]++;
    if (best >= 0) {
      cover.recut(gate, leaves, store.read(gate, best, leaves));
      cover.areas[gate] = cutAreas[best];
    }
    arrivals[gate] = cover.arrivalOf(gate);
  }

  /** Takes the gate's cut and its MFFC out of the cover. Returns the length of the trail. */
  private dereference(gate: NodeId): number {
    const { trail } = this;
    const { refs, cuts, stride } = this.cover;
    let end = 0;
    for (let i = 1; i <= cuts[stride * gate]; i++) trail[end++] = cuts[stride * gate + i];
    for (let next = 0, luts = 0; next < end; next++) {
      const start = stride * trail[next];
      if (--refs[trail[next]] > 0 || cuts[start] === 0) continue;
      if (luts++ < HORIZON) for (let i = 1; i <= cuts[start]; i++) trail[end++] = cuts[start + i];
    }
    return end;
  }

  /** How many LUTs the cut in `leaves` would add, or some number above `limit`. The trail is free from `from` on. */
  private reference(size: number, from: number, limit: number): number {
    const { trail, leaves } = this;
    const { refs, cuts, stride } = this.cover;
    let end = from;
    for (let i = 0; i < size; i++) trail[end++] = leaves[i];
    let luts = 0;
    let next = from;
    for (; next < end && luts <= limit; next++) {
      const start = stride * trail[next];
      if (refs[trail[next]]++ > 0 || cuts[start] === 0) continue;
      luts += this.cover.areas[trail[next]];
      this.edges += cuts[start];
      for (let i = 1; i <= cuts[start]; i++) trail[end++] = cuts[start + i];
    }
    for (let i = from; i < next; i++) refs[trail[i]]--;
    return luts;
  }
}
