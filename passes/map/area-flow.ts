import { CutMerger, CutRanking } from '../../core/analysis/cut-merger.js';
import { CutStore } from '../../core/analysis/cut-store.js';
import type { NodeId } from '../../core/ir/literal.js';
import { computeLevels } from '../../core/ir/traverse.js';
import type { Real } from '../../core/support/bits.js';
import type { LutCover } from './lut-cover.js';

/** Duplicated logic is counted along every path, so on deep circuits an unbounded flow would grow exponentially. */
const MAX_FLOW = 1000;
/** The most levels of gates in one LUT. Deeper cones would make computing the truth tables quadratic. */
const MAX_SPAN = 256;

/**
 * Picks a cut for each gate by depth or by *area flow*: a LUT's own area and that of its leaves, divided among the
 * readers that it is expected to have.
 */
export class AreaFlow {
  /** The cuts that the last enumeration kept. */
  readonly store: CutStore;
  readonly flows: Float32Array;
  private readonly readers: Float32Array;
  private readonly levels: Int32Array;
  private readonly ranking: CutRanking;
  private readonly merger: CutMerger;
  /** The size of a cut and its leaves, as in the cover. */
  private readonly cut: Int32Array;
  /** What `measure` found. */
  private arrival = 0;
  private flow: Real = 0;

  constructor(
    private readonly cover: LutCover,
    maxLeaves: number,
    maxCuts: number,
  ) {
    const { size, refs, gateCount } = cover.network;
    this.store = new CutStore(size, gateCount, 20 + maxCuts);
    this.flows = new Float32Array(size);
    this.readers = new Float32Array(size);
    this.levels = new Int32Array(size);
    this.ranking = new CutRanking(cover.arrivals, this.flows);
    this.merger = new CutMerger(this.store, size, maxLeaves, maxCuts, this.ranking);
    this.cut = new Int32Array(maxLeaves + 1);
    computeLevels(cover.network, cover.gates, this.levels);
    for (let node = 0; node < size; node++) this.readers[node] = refs[node];
  }

  /** Starts an enumeration in which cuts rank by this weighted sum. */
  rankBy(perArrival: Real, perLeaf: Real, perFlow: Real): void {
    this.ranking.perArrival = perArrival;
    this.ranking.perLeaf = perLeaf;
    this.ranking.perFlow = perFlow;
    this.store.clear();
  }

  enumerate(gate: NodeId): void {
    const { fanins } = this.cover.network;
    this.merger.merge(gate, fanins[gate << 1] >> 1, fanins[(gate << 1) + 1] >> 1, this.cover.required[gate] - 1);
  }

  /** Takes the best of the first `count` stored cuts and the one chosen before, which always meets the deadline. */
  choose(gate: NodeId, count: number, depthFirst: boolean): void {
    const { cut, store } = this;
    const { cuts, stride, arrivals, required } = this.cover;
    this.measure(cuts, stride * gate);
    let { arrival, flow } = this;
    for (let index = 0, end = Math.min(count, store.cutCount(gate)); index < end; index++) {
      cut[0] = store.read(gate, index, cut, 1);
      this.measure(cut, 0);
      const byArrival = arrival !== this.arrival && (depthFirst || Math.max(arrival, this.arrival) > required[gate]);
      if (cuts[stride * gate] > 0 && (byArrival ? this.arrival > arrival : this.flow > flow)) continue;
      for (let i = 0; i <= cut[0]; i++) cuts[stride * gate + i] = cut[i];
      arrival = this.arrival;
      flow = this.flow;
    }
    arrivals[gate] = arrival;
    this.flows[gate] = flow / (1 + flow / MAX_FLOW) / this.readers[gate];
    this.limitSpan(gate);
  }

  /** Where the chosen cut spans too many levels, the gate's readers get only its trivial cut. */
  private limitSpan(gate: NodeId): void {
    const { levels } = this;
    const { cuts, stride } = this.cover;
    let highest = 0;
    for (let i = 1; i <= cuts[stride * gate]; i++) highest = Math.max(highest, levels[cuts[stride * gate + i]]);
    if (levels[gate] - highest >= MAX_SPAN) this.store.release(gate);
  }

  /** Moves the expected number of readers of each gate towards what it has in the present cover. */
  learnReaders(): void {
    const { readers } = this;
    const { gates, refs } = this.cover;
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      readers[gate] = Math.max(0.6 * readers[gate] + 0.4 * refs[gate], 1);
    }
  }

  private measure(cuts: Int32Array, start: number): void {
    const { flows } = this;
    const { arrivals } = this.cover;
    let arrival = 0;
    let flow: Real = 1;
    for (let at = start + 1, end = at + cuts[start]; at < end; at++) {
      arrival = Math.max(arrival, arrivals[cuts[at]]);
      flow += flows[cuts[at]];
    }
    this.arrival = arrival + 1;
    this.flow = flow;
  }
}
