/**
 * A transform is applied, measured and undone, and the best of several is applied again (Stok et al., "BooleDozer: Logic
 * Synthesis for ASICs", section 4.2). Only the nets that an edit touched are timed anew. The required times of the pins that
 * leave that region stand for all that follows.
 */
import { type CellType, MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { DesignRules } from '../../../analyses/timing/design-rules.js';
import { LOCKED, type Loads, SIZABLE } from '../../../analyses/timing/loads.js';
import { type RequiredTimes, NO_REQUIRED_TIME } from '../../../analyses/timing/required-times.js';
import type { Timing } from '../../../analyses/timing/timing.js';
import type { Editor } from '../../../core/ir/editor.js';
import { Edit, ENTRY, Journal } from '../../../core/ir/journal.js';
import { literal, type NodeId } from '../../../core/ir/literal.js';
import { type Network, Op } from '../../../core/ir/network.js';
import { extended, IntList, Marks } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import type { CellCost } from './costs.js';

enum Step {
  /** Followed by the tag, the node that the gate stands in for, and the operands. */
  Create,
  Move,
  Drop,
}

/** A net with more sinks than this is timed anew only by a trial that is about it. */
const CROWDED = 48;
/** What it costs, in average cells, to drive twice what a cell may. */
export const OVERLOAD_PRICE: Real = 100;
/** The smallest excess counts as this much, so that its repair pays for a buffer. */
const LEAST_EXCESS: Real = 0.1;
/** Loads and slews keep this far from their limits, since other timers model wires a little differently. */
export const HEADROOM: Real = 1.03;
const LEAST_GAIN: Real = 1e-6;

export class Trials {
  readonly network: Network;
  readonly loads: Loads;
  readonly journal: Journal;
  readonly rules: DesignRules;
  /** For a gate that replaced another: the gate of the input network that it descends from. Otherwise 0. */
  origins: Int32Array;
  /** The cost of an average cell. */
  unit: Real = 1;
  /** With soft required times: how many average cells it is worth to lose a weight of 1. */
  worth: Real = 0;
  /** With hard required times: the slack that a pin must have afterwards, unless it clearly gains. */
  margin: Real = 0;
  /** The least gain that counts, in average cells. */
  threshold: Real = 0;
  count = 0;
  /** The change of cost that the best trial would bring. */
  bestScore: Real = 0;
  /** The pivot of the best trial. */
  bestNode: NodeId = 0;
  /** Counts the calls of `reset`. Between two of them the network and its timing stay the same. */
  epoch = 0;

  private pivot: NodeId = 0;
  private mark = 0;
  private firstNew = 0;
  /** Whether the trial sizes a cell with several outputs. */
  private sizesAdder = false;
  private script = new IntList();
  private best = new IntList();
  private readonly operands = new Int32Array(2 * MAX_CELL_INPUTS);
  private readonly seen = new Marks();
  private readonly changed = new IntList();
  private readonly inRegion = new Marks();
  private readonly timed = new Marks();
  private readonly region = new IntList();
  private readonly frontier = new IntList();
  private readonly stack = new IntList();
  private saved = new Float64Array(1024);
  private after = new Float64Array(1024);

  constructor(
    private readonly editor: Editor,
    readonly timing: Timing,
    readonly requiredTimes: RequiredTimes,
    readonly cost: CellCost,
  ) {
    this.network = editor.network;
    this.loads = timing.loads;
    this.journal = new Journal(editor);
    this.rules = new DesignRules(timing, HEADROOM);
    this.origins = new Int32Array(this.network.capacity);
    editor.subscribe(this.journal);
  }

  /** Forgets the best trial so far. */
  reset(): void {
    this.best.clear();
    this.epoch++;
    this.bestScore = -LEAST_GAIN - this.threshold;
  }

  /** Starts a trial about the net or the gate `pivot`. */
  begin(pivot: NodeId): void {
    this.pivot = pivot;
    this.mark = this.journal.entries.length;
    this.firstNew = this.network.size;
    this.sizesAdder = false;
    this.script.clear();
    this.loads.touched.clear();
    this.loads.mark();
  }

  /** Adds a gate, with the wire effects of `model`. If it `succeeds` that gate, it also takes its names. */
  create(type: CellType, operands: Int32Array, model: NodeId, succeeds: boolean): NodeId {
    const { script } = this;
    script.push(Step.Create);
    script.push(type.tag);
    script.push(2 * model + (succeeds ? 1 : 0));
    for (let i = 0; i < type.arity; i++) script.push(operands[i]);
    const { flags } = this.loads;
    const isAdder = succeeds && (flags[model] & SIZABLE) !== 0;
    if (isAdder) this.sizesAdder = true;
    this.loads.flagNext(isAdder ? flags[model] : 0);
    const gate = type.addTo(this.editor, operands) >> 1;
    this.timing.copyWireEffects(gate, model);
    this.cost.meet(gate);
    this.origins = extended(this.origins, this.network.capacity);
    this.origins[gate] = !succeeds ? 0 : this.origins[model] === 0 ? model : this.origins[model];
    return gate;
  }

  move(slot: number, source: NodeId): void {
    this.script.push(Step.Move);
    this.script.push(slot);
    this.script.push(source);
    this.editor.rewire(slot, literal(source));
  }

  /** Removes a gate if nothing reads it, and likewise its fanins. */
  private drop(gate: NodeId): void {
    this.script.push(Step.Drop);
    this.script.push(gate);
    this.editor.discard(gate);
  }

  replace(gate: NodeId, by: NodeId): void {
    const { fanouts } = this.loads;
    while (fanouts.first[gate] !== 0) this.move(fanouts.first[gate], by);
    this.drop(gate);
  }

  /** Measures the trial and undoes it. */
  end(): void {
    const { frontier, region, timing } = this;
    this.count++;
    if (!this.isLegal()) return this.undo();
    this.timeRegion();
    this.after = extended(this.after, 2 * frontier.length);
    for (let i = 0; i < frontier.length; i++) this.after[i] = this.urgencyAt(frontier.items[i]);
    let score = this.price();
    this.undo();
    const { stride, values } = timing;
    for (let i = 0, from = 0; i < region.length; i++)
      for (let at = stride * region.items[i], end = at + stride; at < end; at++) values[at] = this.saved[from++];
    score -= this.price();
    for (let i = 0; i < frontier.length; i++) score += this.penalty(this.urgencyAt(frontier.items[i]), this.after[i]);
    this.loads.rewiredGates.clear();
    if (score >= this.bestScore - LEAST_GAIN) return undefined;
    const { script } = this;
    this.script = this.best;
    this.best = script;
    this.bestScore = score;
    this.bestNode = this.pivot;
    return undefined;
  }

  /** Applies the best trial since `reset`, if any pays. */
  commit(): boolean {
    const { operands, region } = this;
    const { items, length } = this.best;
    if (length === 0) return false;
    this.begin(0);
    this.loads.unmark();
    for (let at = 0; at < length;) {
      const step: Step = items[at++];
      if (step === Step.Create) {
        const type = this.loads.library.types[items[at]];
        for (let i = 0; i < type.arity; i++) operands[i] = items[at + 2 + i];
        this.create(type, operands, items[at + 1] >> 1, (items[at + 1] & 1) === 1);
        at += 2 + type.arity;
      } else if (step === Step.Move) {
        this.move(items[at], items[at + 1]);
        at += 2;
      } else {
        this.drop(items[at++]);
      }
    }
    this.pivot = -1;
    this.timeRegion();
    this.requiredTimes.reserve();
    for (let i = region.length - 1; i >= 0; i--)
      if (region.items[i] >= this.firstNew) this.requiredTimes.derive(region.items[i]);
    this.reset();
    return true;
  }

  /** A trial leaves no trace, not even in the last bit, so that the members of a team can make different ones. */
  private undo(): void {
    this.loads.unmark();
    this.journal.undo(this.mark);
    this.loads.restore();
  }

  /** The weight of a pin, or with hard required times its lateness. */
  private urgencyAt(slot: number): Real {
    const { requiredTimes } = this;
    return requiredTimes.softness === 0 ? requiredTimes.latenessAt(slot) : requiredTimes.weightAt(slot);
  }

  private penalty(before: Real, after: Real): Real {
    const { softness } = this.requiredTimes;
    if (softness === 0) return after > before - this.margin / 8 && after > -this.margin ? NO_REQUIRED_TIME : 0;
    return this.worth * (after - before);
  }

  /** The cost of the nodes that the trial changed, in average cells. */
  private price(): Real {
    const { changed } = this;
    let sum: Real = 0;
    for (let i = 0; i < changed.length; i++) {
      const node = changed.items[i];
      if (node >= this.network.size) continue;
      const excess = this.rules.excess(node);
      sum += this.cost.of(node) / this.unit + (excess > 0 ? OVERLOAD_PRICE * (excess + LEAST_EXCESS) : 0);
    }
    return sum;
  }

  /** No locked gate may go, and no port may land on a net that has a name. */
  private isLegal(): boolean {
    const { network, loads } = this;
    const { items, length } = this.journal.entries;
    for (let at = this.mark; at < length; at += ENTRY) {
      const kind: Edit = items[at];
      const subject = items[at + 1];
      if (kind === Edit.Removed && (loads.flags[subject] & LOCKED) !== 0 && !this.sizesAdder) return false;
      if (kind !== Edit.Rewired || !this.isPort(subject)) continue;
      const source = network.fanins[subject] >> 1;
      if (loads.isWire(source) || (network.op(source) === Op.Input && loads.sourceAt(source).isNamed)) return false;
      for (let slot = loads.fanouts.first[source]; slot !== 0; slot = loads.fanouts.next[slot])
        if (slot !== subject && this.isPort(slot)) return false;
    }
    return true;
  }

  private isPort(slot: number): boolean {
    const reader = this.network.ownerOf(slot);
    return this.network.op(reader) === Op.Output && this.loads.sinkAt(reader).isPort;
  }

  /** Times the nodes that the edit touched, fanins first, and finds the pins that leave them. */
  private timeRegion(): void {
    const { network, loads, seen, changed, inRegion, region, frontier, stack } = this;
    const { touched, fanouts } = loads;
    seen.reset(network.capacity);
    inRegion.reset(network.capacity);
    changed.clear();
    frontier.clear();
    for (let i = 0; i < touched.length; i++) {
      const node = touched.items[i];
      if (!seen.add(node)) continue;
      changed.push(node);
      if (network.isDead(node) || loads.isIdeal(node)) continue;
      const isAbout = node === this.pivot || node >= this.firstNew || this.pivot < 0;
      if ((isAbout || network.refs[node] <= CROWDED) && inRegion.add(node)) stack.push(node);
    }
    // A pin's worse slew can delay its gate's other paths, which its required time does not show.
    for (let i = 0, count = stack.length; i < count && this.requiredTimes.softness === 0; i++) {
      for (let slot = fanouts.first[stack.items[i]]; slot !== 0; slot = fanouts.next[slot]) {
        const reader = network.ownerOf(slot);
        if (network.isGate(reader) && network.refs[reader] <= CROWDED && inRegion.add(reader)) stack.push(reader);
      }
    }
    this.timeInOrder();
    for (let i = 0; i < region.length; i++) {
      for (let slot = fanouts.first[region.items[i]]; slot !== 0; slot = fanouts.next[slot])
        if (!inRegion.has(network.ownerOf(slot))) frontier.push(slot);
    }
    // A pin may also have moved to a net that is not timed anew.
    const { items, length } = this.journal.entries;
    for (let at = this.mark; at < length; at += ENTRY) {
      const kind: Edit = items[at];
      const reader = kind === Edit.Rewired ? network.ownerOf(items[at + 1]) : 0;
      if (reader === 0 || network.isDead(reader) || inRegion.has(reader)) continue;
      if (!inRegion.has(network.fanins[items[at + 1]] >> 1)) frontier.push(items[at + 1]);
    }
  }

  private timeInOrder(): void {
    const { network, timing, timed, inRegion, region, stack } = this;
    const { stride } = timing;
    timed.reset(network.capacity);
    region.clear();
    this.saved = extended(this.saved, stride * stack.length);
    while (stack.length > 0) {
      const node = stack.top();
      const height = stack.length;
      for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
        const source = network.fanins[slot] >> 1;
        if (inRegion.has(source) && !timed.has(source)) stack.push(source);
      }
      if (stack.length > height || !timed.add(stack.pop())) continue;
      for (let i = 0; i < stride; i++) this.saved[stride * region.length + i] = timing.values[stride * node + i];
      region.push(node);
      timing.evaluate(node, false);
    }
  }
}
