import { CutMerger, CutRanking } from '../../core/analysis/cut-merger.js';
import { CutStore, MAX_CUTS, MAX_SET_LEAVES } from '../../core/analysis/cut-store.js';
import type { PinRanking } from '../../core/analysis/pin-ranking.js';
import { GateView } from '../../core/ir/gate-view.js';
import type { NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import type { IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';

/**
 * The best few cuts of each gate of an AIG, its choices, an XAIG or a MIG (Mishchenko, Cho, Chatterjee and Brayton,
 * "Combinational and Sequential Mapping with Priority Cuts"). The trivial cut is not listed, and no cut contains an earlier
 * one. The network must not change meanwhile.
 */
export class PriorityCuts {
  private readonly network: Network;
  private readonly store: CutStore;
  private readonly ranking: CutRanking;
  private readonly merger: CutMerger;
  private readonly view: GateView;

  /**
   * Each gate keeps up to `maxCuts` cuts, at most `MAX_CUTS`, of up to `maxLeaves` leaves, at most 31. `arrivals` has a level for
   * each node, and is the caller's to keep up to date.
   */
  constructor(network: Network, maxLeaves: number, maxCuts: number, arrivals: Int32Array) {
    const { size, gateCount, dialect } = network;
    if (dialect.arity === 0) throw new TypeError(`the ${dialect.name} dialect has no priority cuts`);
    if (maxLeaves < dialect.arity || maxLeaves > MAX_SET_LEAVES)
      throw new RangeError(`the most leaves of a cut must be ${dialect.arity} to ${MAX_SET_LEAVES}`);
    if (maxCuts < 1 || maxCuts > MAX_CUTS) throw new RangeError(`a gate keeps 1 to ${MAX_CUTS} cuts`);
    if (arrivals.length < size) throw new RangeError('each node needs an arrival time');
    const store = new CutStore(size, gateCount, 20 + maxCuts);
    const ranking = new CutRanking(arrivals);
    ranking.weigh(0, 1, 0);
    this.network = network;
    this.store = store;
    this.ranking = ranking;
    this.merger = new CutMerger(store, size, maxLeaves, maxCuts, ranking);
    this.view = new GateView(network);
  }

  /**
   * Forgets all cuts and area flows. From now on cuts rank, lowest first, by the weighted sum of their latest arrival, their
   * number of leaves, and the sum of their leaves' flows. `perArrival` may be up to 128, and the other two terms may come to
   * 32,000. Until the first call, small cuts come first.
   */
  rankBy(perArrival: Real, perLeaf: Real, perFlow: Real): void {
    this.ranking.weigh(perArrival, perLeaf, perFlow);
    this.store.clear();
  }

  /**
   * Like `rankBy`, but a gate keeps cuts of two kinds, so that neither crowds out the other. Its first `earliest` cuts rank by
   * their latest arrival, then by their number of leaves if `bySize` is set, and then by flow. The others rank by flow alone.
   * Each leaf adds `perLeaf` to a cut's flow, which may come to 8,000.
   */
  rankByArrivalAndFlow(earliest: number, bySize: boolean, perLeaf: Real): void {
    this.ranking.weighInFields(earliest, bySize, perLeaf);
    this.store.clear();
  }

  /**
   * Like `rankByArrivalAndFlow`, for the LUTs of a library.
   * @internal
   */
  rankByPins(pins: PinRanking, leading: number, perLeaf: Real): void {
    this.ranking.weighByPins(pins, leading, perLeaf);
    this.store.clear();
  }

  /** Sets the area flow that a node adds to a cut of which it is a leaf. */
  setFlow(node: NodeId, flow: Real): void {
    this.ranking.setFlow(node, flow);
  }

  /** Finds a gate's cuts from those of its fanins. A cut with a leaf that arrives after `latest` ranks behind all others. */
  enumerate(gate: NodeId, latest: number): void {
    const { view } = this;
    view.read(gate);
    if (this.network.op(gate) === Op.Choice) this.merger.unite(gate, view.a >> 1, view.b >> 1, latest);
    else this.merger.mergeGate(gate, view, latest);
  }

  /** Of the cuts that `enumerate` found last, the index of the first by arrival and then flow. After `rankBy` it is 0. */
  favourite(): number {
    return this.merger.favourite;
  }

  /** How many cuts a node has. */
  count(node: NodeId): number {
    return this.store.cutCount(node);
  }

  /** Copies the leaves of one cut to `leaves`, in no particular order, and returns how many there are. */
  read(gate: NodeId, index: number, leaves: Int32Array): number {
    return this.store.read(gate, index, leaves);
  }

  /** Exchanges two cuts of a gate, for a ranking of the caller's own. */
  swap(gate: NodeId, a: number, b: number): void {
    this.store.swapCuts(gate, a, b);
  }

  /** Drops all but the first `count` cuts of a gate. Its fanouts then build only on those, and on its trivial cut. */
  keep(gate: NodeId, count: number): void {
    if (count <= 0) this.store.release(gate);
    else if (count < this.count(gate)) this.store.truncate(gate, count);
  }

  /** Appends a gate's cuts to a packet for the other members of a team. Only `unpack` can read them. */
  pack(gate: NodeId, packet: IntList): void {
    this.store.pack(gate, packet);
  }

  /** Gives a gate the cuts that were packed at `start`, and returns where they end. */
  unpack(gate: NodeId, packet: Int32Array, start: number): number {
    return this.store.unpack(gate, packet, start);
  }
}
