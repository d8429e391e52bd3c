/** The transforms that spread the sinks of a net over several drivers, and those that join them again. */
import { BUFFER, type CellType, MAX_CELL_INPUTS } from '../../../../analyses/cells/match-library.js';
import { CLOCK, INNER, MULTI_OUTPUT } from '../../../../analyses/timing/loads.js';
import { Limit } from '../../../../analyses/timing/design-rules.js';
import { literal, type NodeId } from '../../../../core/ir/literal.js';
import { IntList } from '../../../../core/support/arrays.js';
import type { Real } from '../../../../core/support/bits.js';
import { MinHeap } from '../../../../core/support/heap.js';
import type { Trials } from '../trials.js';
import type { Remapper, Transform } from './remapper.js';

/** From this many sinks on, a whole row of buffers is tried. */
const MANY = 12;
const MAX_FANOUTS = 32;

class Spreader {
  /** The slots that may move, the one with the most slack first. */
  protected readonly slots = new IntList();
  protected readonly operands = new Int32Array(MAX_CELL_INPUTS);
  private readonly sorter = new MinHeap();

  constructor(
    protected readonly trials: Trials,
    protected readonly remapper: Remapper,
  ) {}

  protected sortSinks(node: NodeId): number {
    const { sorter, slots } = this;
    const { network, loads, requiredTimes } = this.trials;
    const { first, next } = loads.fanouts;
    const scale = Math.max(Math.abs(requiredTimes.latenessOf(node)), 1e-9) + requiredTimes.softness;
    for (let slot = first[node]; slot !== 0; slot = next[slot]) {
      const reader = network.ownerOf(slot);
      if ((loads.flags[reader] & MULTI_OUTPUT) !== 0 || (loads.pinLoad(reader, slot, 0) < 0 && !loads.isWire(reader)))
        continue;
      sorter.push(Math.floor(Math.min(Math.max(requiredTimes.latenessAt(slot) / scale, -1000), 1000) * 100_000), slot);
    }
    slots.clear();
    while (sorter.size > 0) slots.push(sorter.pop());
    return slots.length;
  }

  /** Of the sizes of a cell, the best for the pins of some slots, counting what its own pin costs `driver`. */
  protected sizeFor(tag: number, start: number, end: number, driverResistance: Real, allowance: Real): CellType {
    const { network, loads } = this.trials;
    const { types } = loads.library;
    const { interconnect } = loads.boundary;
    let load = interconnect.capacitance * interconnect.lengthFor(end - start);
    for (let i = start; i < end; i++)
      load += Math.max(loads.pinLoad(network.ownerOf(this.slots.items[i]), this.slots.items[i], 0), 0);
    const { sizes } = types[tag];
    let best = types[tag];
    let least: Real = Infinity;
    for (let i = 0; i < sizes.length; i++) {
      const type = types[sizes[i]];
      const delay =
        (type.arcs[0].lookUp(0, load) + type.arcs[1].lookUp(0, load)) / 2 + driverResistance * type.pinLoads[0];
      const cost = delay * (1 + type.area / allowance) * (load > type.limits.load ? load / type.limits.load + 1 : 1);
      if (cost >= least) continue;
      least = cost;
      best = type;
    }
    return best;
  }

  protected moveAll(start: number, end: number, source: NodeId): void {
    for (let i = start; i < end; i++) this.trials.move(this.slots.items[i], source);
  }
}

/** Puts sinks behind buffers, or takes a buffer or a pair of inverters out. */
export class Buffering extends Spreader implements Transform {
  propose(node: NodeId, allowance: Real): void {
    const { network, loads } = this.trials;
    if (this.remapper.isFree(node) && network.arity(node) === 1) this.tryRemoval(node);
    const found = loads.library.find(1, BUFFER);
    if (found < 0 || loads.library.patterns[found].area >= allowance || (loads.flags[node] & (INNER | CLOCK)) !== 0)
      return;
    const { rules } = this.trials;
    const isOver = rules.excess(node) > 0;
    if (loads.isIdeal(node) && !isOver) return;
    const most = isOver ? Math.min(rules.limits[Limit.Fanout], loads.boundary.limits.fanout) : Infinity;
    const count = this.sortSinks(node);
    if (most < count) this.tryRow(node, found, count, Math.max(Math.floor(most), 2), allowance);
    if (count >= MANY)
      for (let size = 6; size < count && size < 60; size *= 2) this.tryRow(node, found, count, size, allowance);
    if (count > 4 * MAX_FANOUTS) return;
    for (let kept = 0; kept < count && kept <= (count + 1) >> 1; kept = Math.max(2 * kept, 1))
      this.tryRow(node, found, count - kept, count, allowance);
    this.tryExisting(node, count);
  }

  /** The first `count` slots go behind buffers, about `size` to each. */
  private tryRow(node: NodeId, pattern: number, count: number, size: number, allowance: Real): void {
    const { trials, operands } = this;
    const { loads, network } = trials;
    const { steps } = loads.library.patterns[pattern];
    const buffers = Math.floor((count + size - 1) / size);
    const resistance = network.isGate(node) ? loads.typeOf(node).resistance : loads.library.types[steps[0]].resistance;
    trials.begin(node);
    for (let i = 0; i < buffers; i++) {
      const start = Math.floor((i / buffers) * count + 0.5);
      const end = Math.floor(((i + 1) / buffers) * count + 0.5);
      const first = network.size;
      let source = node;
      // A library without a buffer has a small circuit in its place.
      for (let at = 0; at < steps.length;) {
        let type = loads.library.types[steps[at++]];
        for (let pin = 0; pin < type.arity; pin++, at++)
          operands[pin] = literal(steps[at] === 0 ? node : first + steps[at] - 1);
        if (type.arity === 1 && at === steps.length)
          type = this.sizeFor(type.tag, start, end, resistance * buffers, allowance / buffers);
        source = trials.create(type, operands, node, false);
      }
      this.moveAll(start, end, source);
    }
    trials.end();
  }

  /** Moves the sink with the most slack behind a buffer that the net has, and the latest sink of a buffer before it. */
  private tryExisting(node: NodeId, count: number): void {
    const { trials, slots } = this;
    const { network, loads } = trials;
    if (count < 2) return;
    const isBuffer = this.remapper.isFree(node) && loads.typeOf(node).isBuffer && network.fanin(node, 0) > 1;
    if (isBuffer) this.tryMove(node, slots.top(), network.fanin(node, 0) >> 1);
    for (let i = 1; i < count; i++) {
      const reader = network.ownerOf(slots.items[i]);
      if (this.remapper.isFree(reader) && loads.typeOf(reader).isBuffer) this.tryMove(node, slots.items[0], reader);
    }
  }

  private tryMove(node: NodeId, slot: number, source: NodeId): void {
    this.trials.begin(node);
    this.trials.move(slot, source);
    this.trials.end();
  }

  private tryRemoval(gate: NodeId): void {
    const { trials } = this;
    const { network, loads } = trials;
    const fanin = network.fanin(gate, 0) >> 1;
    const undoes = loads.typeOf(gate).isInverter && this.remapper.isInverter(fanin);
    const source = undoes ? network.fanin(fanin, 0) >> 1 : loads.typeOf(gate).isBuffer ? fanin : 0;
    if (source === 0) return;
    trials.begin(source);
    trials.replace(gate, source);
    trials.end();
  }
}

/** Copies a gate for a part of its sinks, or joins two copies. */
export class Cloning extends Spreader implements Transform {
  propose(gate: NodeId, allowance: Real): void {
    const { trials, operands } = this;
    const { network, loads } = trials;
    if (!this.remapper.isFree(gate) || network.arity(gate) === 0) return;
    this.tryJoining(gate);
    const type = loads.typeOf(gate);
    if (type.area >= allowance || type.sizes.length === 0 || network.refs[gate] < 2) return;
    const count = this.sortSinks(gate);
    for (let i = 0; i < type.arity; i++) operands[i] = network.fanin(gate, i);
    for (let option = 0; option < (count > 3 ? 2 : 1) && count > 1; option++) {
      trials.begin(gate);
      const copy = trials.create(option === 0 ? loads.library.types[type.sizes[0]] : type, operands, gate, false);
      this.moveAll(0, option === 0 ? count - 1 : count >> 1, copy);
      trials.end();
    }
  }

  private tryJoining(gate: NodeId): void {
    const { trials } = this;
    const { network, loads } = trials;
    const { fanouts } = loads;
    const { table, arity } = loads.typeOf(gate);
    let fewest = network.fanin(gate, 0) >> 1;
    for (let i = 1; i < arity; i++)
      if (network.refs[network.fanin(gate, i) >> 1] < network.refs[fewest]) fewest = network.fanin(gate, i) >> 1;
    const { slots } = this;
    slots.clear();
    for (
      let slot = fanouts.first[fewest], left = MAX_FANOUTS;
      slot !== 0 && left > 0;
      slot = fanouts.next[slot], left--
    ) {
      const other = network.ownerOf(slot);
      if (other === gate || !this.remapper.isFree(other) || network.arity(other) !== arity) continue;
      let isSame = loads.typeOf(other).table[0] === table[0] && loads.typeOf(other).table[1] === table[1];
      for (let i = 0; i < arity; i++) if (network.fanin(other, i) !== network.fanin(gate, i)) isSame = false;
      if (isSame && slots.length < 3) slots.push(other);
    }
    for (let i = 0; i < slots.length; i++) {
      trials.begin(slots.items[i]);
      trials.replace(gate, slots.items[i]);
      trials.end();
    }
  }
}
