/**
 * Builds each carry as the smallest addition to the prefix network so far that is in time, from the most significant one down. With
 * slack that gives a ripple, and without it a tree that fits the arrival times of the bits (compare Zimmermann, "Non-Heuristic
 * Optimization and Synthesis of Parallel-Prefix Adders"). A *group* is the first entries of a list.
 */
import { FALSE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { computeLevels, sortGates } from '../../../core/ir/traverse.js';
import { IntList } from '../../../core/support/arrays.js';
import { MinHeap } from '../../../core/support/heap.js';
import { CarryLists, NONE } from './carry-lists.js';
import { TimedRebuild } from './timed-rebuild.js';

/** A shorter list has no other form that is worth a try. */
const SHORTEST = 3;
const ANY_LEVEL = 1 << 28;

function raise(values: Int32Array, lit: number, value: number): void {
  values[lit >> 1] = Math.max(values[lit >> 1], value);
}

export class PrefixNetworks {
  private readonly gates: IntList;
  private readonly levels: Int32Array;
  private readonly lists: CarryLists;
  private target: TimedRebuild;
  /** For each entry that is planned: where its groups begin, less 1. Otherwise `NONE`. */
  private readonly starts: Int32Array;
  // For each group: the least level that it can have, the entry behind it, and its generate and propagate or `NONE`.
  private readonly soonest = new IntList();
  private readonly behind = new IntList();
  private readonly built = new IntList();
  private readonly passes = new IntList();
  private readonly unplanned = new IntList();

  constructor(private readonly network: Network) {
    this.gates = sortGates(network);
    this.levels = new Int32Array(network.size);
    computeLevels(network, this.gates, this.levels);
    this.lists = new CarryLists(network, this.gates);
    this.target = new TimedRebuild(network, this.levels);
    this.starts = new Int32Array(this.lists.rests.length);
    this.addGroup(0, NONE, NONE, NONE);
  }

  /** With every carry as early as it can be. */
  fastest(): Network {
    const { network } = this;
    return this.build(this.requiredLevels(new Int32Array(network.outputs.length), new Int32Array(network.size)), false);
  }

  /** After `fastest`, which gave `fast`. Each output may come at its level in `deadlines`, which is none below that in `fast`. */
  within(fast: Network, deadlines: Int32Array): Network {
    const { network } = this;
    const { images } = this.target.rebuild;
    const gates = sortGates(fast);
    const own = new Int32Array(fast.size);
    const latest = new Int32Array(network.size);
    own.fill(ANY_LEVEL - 1);
    for (let i = 0; i < deadlines.length; i++)
      own[fast.driver(i) >> 1] = Math.min(own[fast.driver(i) >> 1], deadlines[i]);
    for (let i = 2 * gates.length - 1; i >= 0; i--) {
      const fanin = fast.fanin(gates.items[i >> 1], i & 1) >> 1;
      own[fanin] = Math.min(own[fanin], own[gates.items[i >> 1]] - 1);
    }
    for (let node = 0; node < network.size; node++) latest[node] = own[images[node] >> 1];
    this.target = new TimedRebuild(network, this.levels);
    return this.build(this.requiredLevels(deadlines, latest), true);
  }

  private build(required: Int32Array, usesSlack: boolean): Network {
    const { lists, target } = this;
    const gates = this.ordered(required);
    this.starts.fill(NONE);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      const list = lists.listOf[gate];
      if (!this.isCarry(gate)) {
        target.copy(gate);
        continue;
      }
      for (let entry = list; entry !== NONE && this.starts[entry] === NONE; entry = lists.rests.items[entry])
        this.unplanned.push(entry);
      while (this.unplanned.length > 0) this.plan(this.unplanned.pop());
      const group = this.starts[list] + lists.lengths.items[list];
      const due = Math.max(usesSlack ? required[gate] : 0, this.soonest.items[group]);
      target.rebuild.images[gate] = this.generateOf(list, lists.lengths.items[list], due) ^ 1;
    }
    return target.finish();
  }

  /** The gates that are needed, fanins first. Carries come as late as they can, so that those of one adder meet, the longest first. */
  private ordered(required: Int32Array): IntList {
    const { network, gates, lists } = this;
    // Stages count back from the outputs. Carries are in the odd ones.
    const stages = new Int32Array(network.size);
    const ofEntries = new Int32Array(lists.rests.length);
    const members: IntList[] = [];
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      if (required[gate] === ANY_LEVEL) continue;
      const stage = stages[gate] | Number(this.isCarry(gate));
      while (members.length <= stage) members.push(new IntList(4));
      members[stage].push(gate);
      for (let side = 0; side < 2 && !this.isCarry(gate); side++) raise(stages, network.fanin(gate, side), stage);
      for (let entry = this.isCarry(gate) ? lists.listOf[gate] : NONE; entry !== NONE && ofEntries[entry] < stage;) {
        ofEntries[entry] = stage;
        raise(stages, lists.generates.items[entry], stage + 1);
        if (lists.rests.items[entry] !== NONE) raise(stages, lists.propagates.items[entry], stage + 1);
        entry = lists.rests.items[entry];
      }
    }
    const order = new IntList();
    const sorter = new MinHeap();
    for (let stage = members.length - 1; stage >= 0; stage--) {
      while (members[stage].length > 0) {
        const gate = members[stage].pop();
        if ((stage & 1) === 0) order.push(gate);
        else sorter.push(-lists.lengths.items[lists.listOf[gate]], gate);
      }
      while (sorter.size > 0) order.push(sorter.pop());
    }
    return order;
  }

  private isCarry(gate: number): boolean {
    const list = this.lists.listOf[gate];
    return list !== NONE && this.lists.lengths.items[list] >= SHORTEST;
  }

  /** What its readers outside its own prefix network ask of each gate. It is `ANY_LEVEL` if there are none. The bits of a carry are due at `latest`. */
  private requiredLevels(deadlines: Int32Array, latest: Int32Array): Int32Array {
    const { network, gates, lists } = this;
    const outer = new Int32Array(network.size);
    const isLeaf = new Uint8Array(network.size);
    const isSeen = new Uint8Array(lists.rests.length);
    outer.fill(ANY_LEVEL);
    for (let i = 0; i < network.outputs.length; i++) {
      const driver = network.driver(i) >> 1;
      outer[driver] = Math.min(outer[driver], deadlines[i]);
    }
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      if (isLeaf[gate] === 1) outer[gate] = Math.min(outer[gate], latest[gate]);
      const isNeeded = outer[gate] < ANY_LEVEL;
      for (let side = 0; side < 2; side++) {
        const fanin = network.fanin(gate, side) >> 1;
        if (isNeeded && !this.isCarry(gate)) outer[fanin] = Math.min(outer[fanin], outer[gate] - 1);
      }
      if (!isNeeded || !this.isCarry(gate)) continue;
      for (let entry = lists.listOf[gate]; entry !== NONE && isSeen[entry] === 0; entry = lists.rests.items[entry]) {
        isSeen[entry] = isLeaf[lists.generates.items[entry] >> 1] = 1;
        if (lists.rests.items[entry] !== NONE) isLeaf[lists.propagates.items[entry] >> 1] = 1;
      }
    }
    return outer;
  }

  private addGroup(level: number, behind: number, generate: number, propagate: number): void {
    this.soonest.push(level);
    this.behind.push(behind);
    this.built.push(generate);
    this.passes.push(propagate);
  }

  /** Finds how early each group of an entry can be. Its rest must be planned. */
  private plan(entry: number): void {
    const { lists, target, starts, soonest } = this;
    const rest = lists.rests.items[entry];
    const start = (starts[entry] = soonest.length - 1);
    const generate = target.rebuild.imageOf(lists.generates.items[entry]);
    const propagate = rest === NONE ? FALSE : target.rebuild.imageOf(lists.propagates.items[entry]);
    this.addGroup(
      Math.max(target.levelOf(generate), rest === NONE ? 0 : 1 + target.levelOf(propagate)),
      rest,
      generate,
      propagate,
    );
    for (let width = 2; width <= lists.lengths.items[entry]; width++) {
      let level = ANY_LEVEL;
      for (let high = 1; high < width; high++)
        level = Math.min(
          level,
          Math.max(soonest.items[start + high] + 1, soonest.items[this.lowerOf(start, high, width)] + 2),
        );
      this.addGroup(level, lists.rests.items[this.behind.items[start + width - 1]], NONE, NONE);
    }
  }

  /** The group that follows the first `high` entries of one of this `width`. */
  private lowerOf(start: number, high: number, width: number): number {
    return this.starts[this.behind.items[start + high]] + width - high;
  }

  private isInTime(group: number, due: number): boolean {
    const lit = this.built.items[group];
    return lit !== NONE && this.target.levelOf(lit) <= Math.max(due, this.soonest.items[group]);
  }

  /** How many joins a group takes, if it is made of the widest ones that are there. */
  private joinsOf(entry: number, width: number, due: number): number {
    if (this.isInTime(this.starts[entry] + width, due)) return 0;
    let joins = -1;
    for (let top = entry, left = width; left > 0; joins++) {
      const start = this.starts[top];
      let part = Math.min(left, width - 1);
      while (part > 1 && !this.isInTime(start + part, due - (top === entry ? 1 : 2))) part--;
      top = this.behind.items[start + part];
      left -= part;
    }
    return joins;
  }

  private generateOf(entry: number, width: number, due: number): number {
    const { soonest, target } = this;
    const start = this.starts[entry];
    if (width === 1 || this.isInTime(start + width, due)) return this.built.items[start + width];
    let best = 1;
    let fewest = ANY_LEVEL;
    for (let high = 1; high < width && fewest > 0; high++) {
      if (soonest.items[start + high] + 1 > due || soonest.items[this.lowerOf(start, high, width)] + 2 > due) continue;
      // A join in the upper part also needs a gate for its propagate.
      const gates =
        3 * this.joinsOf(entry, high, due - 1) +
        2 * this.joinsOf(this.behind.items[start + high], width - high, due - 2);
      if (gates >= fewest) continue;
      fewest = gates;
      best = high;
    }
    const lower = this.generateOf(this.behind.items[start + best], width - best, due - 2);
    const upper = this.generateOf(entry, best, due - 1);
    const passes = this.passes.items;
    passes[start + width] = target.and(passes[start + best], passes[this.lowerOf(start, best, width)]);
    this.built.items[start + width] = target.or(upper, target.and(passes[start + best], lower));
    return this.built.items[start + width];
  }
}
