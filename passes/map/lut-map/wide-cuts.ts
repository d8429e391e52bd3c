import {
  CutFunction,
  GateView,
  type NodeId,
  Op,
  popCount,
  type PriorityCuts,
  TwoLuts,
} from '../../../toolbox/index.js';
import type { LutCover } from './lut-cover.js';

/** The cuts of a fanin that are merged: its trivial cut, its chosen cut, and this many of its stored ones. */
const STORED_CUTS = 2;
// The indices by which `readCut` knows the other two.
const TRIVIAL_CUT = -2;
const CHOSEN_CUT = -1;

/**
 * Saves a level with a cut of more than k leaves, as two LUTs. That works if the latest leaves need only pass through
 * the upper one.
 */
export class WideCuts {
  private readonly view: GateView;
  private readonly functions: CutFunction;
  private readonly split: TwoLuts;
  private readonly first: Int32Array;
  private readonly second: Int32Array;
  private readonly leaves: Int32Array;

  constructor(
    private readonly cover: LutCover,
    private readonly store: PriorityCuts,
  ) {
    const { stride } = cover;
    this.view = new GateView(cover.network);
    this.functions = new CutFunction(cover.network);
    this.split = new TwoLuts(cover.k);
    this.first = new Int32Array(stride);
    this.second = new Int32Array(stride);
    this.leaves = new Int32Array(3 * stride);
  }

  /** Gives a gate a wide cut that arrives before its chosen one, if there is any. */
  saveLevel(gate: NodeId): boolean {
    const { cover, first, second } = this;
    const { network, arrivals } = cover;
    this.view.read(gate);
    const a = this.view.a >> 1;
    const b = this.view.b >> 1;
    const c = this.view.kind >> 1;
    const latest = arrivals[gate] - 2;
    if (network.op(gate) === Op.Choice) {
      const earlier = arrivals[a] < arrivals[b] ? a : b;
      // The cut may cover the other structure too, whose table can differ where the leaves' values cannot occur.
      return arrivals[earlier] < arrivals[gate] && this.attempt(gate, cover.leavesOf(earlier, this.leaves), latest);
    }
    for (let i = TRIVIAL_CUT; i < STORED_CUTS; i++) {
      const firstSize = this.readCut(a, i, latest, first);
      for (let j = TRIVIAL_CUT; firstSize > 0 && j < STORED_CUTS; j++) {
        const secondSize = this.readCut(b, j, latest, second);
        if (secondSize === 0) continue;
        for (let at = 0; at < firstSize; at++) this.leaves[at] = first[at];
        let size = this.join(firstSize, secondSize);
        if (c >= 0) {
          const thirdSize = this.readCut(c, arrivals[c] > latest ? CHOSEN_CUT : TRIVIAL_CUT, latest, second);
          if (thirdSize === 0) return false;
          size = this.join(size, thirdSize);
        }
        if (this.attempt(gate, size, latest)) return true;
      }
    }
    return false;
  }

  /** Copies a cut of `node` to `target`. Returns its size, or 0 if there is none or it is too late. */
  private readCut(node: NodeId, index: number, latest: number, target: Int32Array): number {
    const { cover, store } = this;
    const stored = store.count(node);
    if (index >= stored || (index === CHOSEN_CUT && stored === 0)) return 0;
    target[0] = node;
    const size =
      index === TRIVIAL_CUT ? 1 : index === CHOSEN_CUT ? cover.leavesOf(node, target) : store.read(node, index, target);
    for (let i = 0; i < size; i++) if (cover.arrivals[target[i]] > latest) return 0;
    return size;
  }

  /** Adds the leaves of `second` to the first `firstSize` of `leaves`. Returns their new number. */
  private join(firstSize: number, secondSize: number): number {
    const { second, leaves } = this;
    let size = firstSize;
    for (let j = 0; j < secondSize; j++) {
      let i = 0;
      while (i < firstSize && leaves[i] !== second[j]) i++;
      if (i === firstSize) leaves[size++] = second[j];
    }
    return size;
  }

  private attempt(gate: NodeId, size: number, latest: number): boolean {
    const { cover, leaves } = this;
    if (size >= cover.stride) return false;
    let lower = 0;
    if (size > cover.k) {
      let early = 0;
      for (let i = 0; i < size; i++) if (cover.arrivals[leaves[i]] < latest) early |= 1 << i;
      if (size - popCount(early) >= cover.k) return false;
      lower = this.split.lowerInputs(this.functions.of(gate, leaves, size), early);
      if (lower === 0) return false;
    }
    cover.setCut(gate, leaves, size, lower);
    return true;
  }
}
