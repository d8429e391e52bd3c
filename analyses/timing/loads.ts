import { EditListener } from '../../core/ir/events.js';
import type { Fanouts } from '../../core/ir/fanouts.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import { type Network, Op } from '../../core/ir/network.js';
import { extended, IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import type { CellType, MatchLibrary } from '../cells/match-library.js';
import type { Boundary, Sink, Source } from './boundary.js';

/** The flags of a node. Timing correction may not replace or remove a locked gate. */
export const LOCKED = 1;
/** The node is inside a box, so no new gate may read or buffer it. */
export const INNER = 2;
/** The second or a later output of a cell. The cell's area and pins count at its first output. */
export const EXTRA_OUTPUT = 4;
/** Any output of a cell that has several. Their fanins may only move together. */
export const MULTI_OUTPUT = 8;
/** The node is in an ideal clock network, so it has no limits and gets no buffers. */
export const CLOCK = 16;
/** An output of such a cell that is locked for no other reason. The cell may get another size as a whole. */
export const SIZABLE = 32;
/** The bits from here on are one more than the number of a wire's `Crossing`, or 0. */
export const CROSSING_SHIFT = 8;

/**
 * The pins on each net, kept up to date under edits. A *wire* is a gate without a cell. It marks a place on a net, so
 * its fanouts load the net's driver.
 */
export class Loads extends EditListener {
  /** The capacitance of the pins on each net, at 2 * node + edge. */
  pins: Float64Array;
  /** Likewise, that of its driver's own pin. */
  private ownLoads: Float64Array;
  /** At 2 * slot + edge: the load at the far end of a slot's wire. It is negative for the slot of a wire gate. */
  farLoads: Float64Array;
  sinkCounts: Int32Array;
  flags: Int32Array;
  /** 1 for a node whose timing has to be calculated again. `Timing.repair` clears it. */
  stale: Uint8Array;
  /** The area of all cells. */
  area: Real = 0;
  /** Nodes whose load has changed or that are new or gone, and gates that read another net than before. */
  readonly touched = new IntList();
  readonly rewiredGates = new IntList();
  /** What `moments` found: the sums of the squares and of the cubes of the sinks' loads. */
  squares: Real = 0;
  cubes: Real = 0;
  /** For an input or output: its number. */
  private readonly positions: Int32Array;
  private readonly stack = new IntList();
  /** Since `mark`: the nets whose load has changed, with the two entries of `pins` before each change. */
  private readonly shifted = new IntList();
  private earlierPins = new Float64Array(64);
  private markedArea: Real = 0;
  private isMarked = false;

  constructor(
    readonly network: Network,
    readonly fanouts: Fanouts,
    readonly library: MatchLibrary,
    readonly boundary: Boundary,
    flags: Int32Array,
  ) {
    super();
    this.pins = new Float64Array(2 * network.capacity);
    this.ownLoads = new Float64Array(2 * network.capacity);
    this.farLoads = new Float64Array(2 * network.fanins.length);
    this.farLoads.fill(-1);
    this.sinkCounts = new Int32Array(network.capacity);
    this.flags = extended(flags, network.capacity);
    this.stale = new Uint8Array(network.capacity);
    this.positions = new Int32Array(network.size);
    for (let i = 0; i < network.inputs.length; i++) this.positions[network.inputs.items[i]] = i;
    for (let i = 0; i < network.outputs.length; i++) this.positions[network.outputs.items[i]] = i;
    for (let node = 1; node < network.size; node++) if (!network.isDead(node) && !this.isWire(node)) this.added(node);
    this.touched.clear();
  }

  typeOf(gate: NodeId): CellType {
    return this.library.typeOf(this.network, gate);
  }

  sourceAt(input: NodeId): Source {
    return this.boundary.sources[this.positions[input]];
  }

  sinkAt(output: NodeId): Sink {
    return this.boundary.sinks[this.positions[output]];
  }

  isWire(node: NodeId): boolean {
    return this.network.isGate(node) && this.typeOf(node).tag === 0;
  }

  /** The gate or input that drives a node's net. It is the node itself, unless that is a wire. */
  driverOf(node: NodeId): NodeId {
    let driver = node;
    while (this.isWire(driver)) driver = this.network.fanin(driver, 0) >> 1;
    return driver;
  }

  /** Whether a node's arrival time is independent of its load. */
  isIdeal(node: NodeId): boolean {
    return node === 0 || (this.network.op(node) === Op.Input && this.sourceAt(node).isIdeal);
  }

  areaOf(node: NodeId): Real {
    return this.network.isGate(node) && (this.flags[node] & EXTRA_OUTPUT) === 0 ? this.typeOf(node).area : 0;
  }

  /** The capacitance of a net's pins and wire. */
  total(node: NodeId, edge: number): Real {
    const { interconnect } = this.boundary;
    const wire = interconnect.capacitance * interconnect.lengthFor(this.sinkCounts[node]);
    return this.pins[2 * node + edge] + this.ownLoads[2 * node + edge] + wire;
  }

  /** The capacitance of the pin in a slot; negative if the slot is no pin of a cell or port. */
  pinLoad(reader: NodeId, slot: number, edge: number): Real {
    const { network } = this;
    if (!network.isGate(reader)) return this.sinkAt(reader).loads.length === 0 ? -1 : this.sinkAt(reader).loads[edge];
    const type = this.typeOf(reader);
    if (type.tag === 0 || (this.flags[reader] & EXTRA_OUTPUT) !== 0) return -1;
    return type.pinLoads[2 * (slot - network.starts[reader]) + edge];
  }

  /** Sets `squares` and `cubes` for a net. Each sink counts with the capacitance of its branch of the wire. */
  moments(node: NodeId, edge: number): void {
    const { network, stack } = this;
    const { interconnect } = this.boundary;
    const sinks = this.sinkCounts[node];
    const branch = (interconnect.capacitance * interconnect.lengthFor(sinks)) / sinks;
    const { first, next } = this.fanouts;
    this.squares = this.cubes = 0;
    for (stack.push(node); stack.length > 0;) {
      for (let slot = first[stack.pop()]; slot !== 0; slot = next[slot]) {
        const reader = network.ownerOf(slot);
        const pin = this.pinLoad(reader, slot, edge);
        if (pin < 0 && this.isWire(reader)) stack.push(reader);
        if (pin < 0) continue;
        this.squares += (pin + branch) * (pin + branch);
        this.cubes += (pin + branch) * (pin + branch) * (pin + branch);
      }
    }
  }

  /** Sets the flags of the next node that is added. */
  flagNext(flags: number): void {
    this.flags = extended(this.flags, this.network.size + 1);
    this.flags[this.network.size] = flags;
  }

  /** Starts to note the loads, for `restore`. */
  mark(): void {
    this.shifted.clear();
    this.markedArea = this.area;
    this.isMarked = true;
  }

  /** Once the edits since `mark` are undone, this also undoes the rounding of their sums. */
  restore(): void {
    const { shifted, pins, earlierPins } = this;
    while (shifted.length > 0) {
      const node = shifted.pop();
      pins[2 * node] = earlierPins[2 * shifted.length];
      pins[2 * node + 1] = earlierPins[2 * shifted.length + 1];
    }
    this.area = this.markedArea;
  }

  /** Stops noting. */
  unmark(): void {
    this.isMarked = false;
  }

  override grown(): void {
    const { capacity } = this.network;
    this.pins = extended(this.pins, 2 * capacity);
    this.ownLoads = extended(this.ownLoads, 2 * capacity);
    this.sinkCounts = extended(this.sinkCounts, capacity);
    this.flags = extended(this.flags, capacity);
    this.stale = extended(this.stale, capacity);
  }

  override added(node: NodeId): void {
    const { network } = this;
    for (let edge = 0; edge < 2 && network.op(node) !== Op.Output; edge++)
      this.ownLoads[2 * node + edge] = (
        network.isGate(node) ? this.typeOf(node).ownLoads : this.sourceAt(node).ownLoads
      )[edge];
    this.farLoads = extended(this.farLoads, 2 * network.fanins.length);
    for (let at = 2 * network.firstSlot(node), end = 2 * network.endSlot(node); at < end; at++)
      this.farLoads[at] = this.farLoad(node, at >> 1, at & 1);
    this.count(node, 1);
  }

  override removed(node: NodeId): void {
    this.count(node, -1);
  }

  override rewired(node: NodeId, slot: number, previous: Lit): void {
    this.rewiredGates.push(node);
    this.stale[node] = 1;
    this.shift(node, slot, previous >> 1, -1);
    this.shift(node, slot, this.network.fanins[slot] >> 1, 1);
  }

  /** A pin loads its net once, but its wire delays the paths to every output of its cell. */
  private farLoad(reader: NodeId, slot: number, edge: number): Real {
    const { network } = this;
    if (this.isWire(reader)) return -1;
    if (network.isGate(reader)) return this.typeOf(reader).pinLoads[2 * (slot - network.starts[reader]) + edge];
    // The load on a port is outside the design, and so not at the end of its wire.
    return this.sinkAt(reader).isPort ? 0 : Math.max(this.pinLoad(reader, slot, edge), 0);
  }

  private touch(node: NodeId): void {
    this.touched.push(node);
    this.stale[node] = 1;
  }

  private note(node: NodeId): void {
    const at = 2 * this.shifted.length;
    if (at === this.earlierPins.length) this.earlierPins = extended(this.earlierPins, 2 * at);
    this.earlierPins[at] = this.pins[2 * node];
    this.earlierPins[at + 1] = this.pins[2 * node + 1];
    this.shifted.push(node);
  }

  private count(node: NodeId, sign: number): void {
    const { network } = this;
    this.touch(node);
    this.area += this.areaOf(node) * sign;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
      this.shift(node, slot, network.fanins[slot] >> 1, sign);
  }

  private shift(reader: NodeId, slot: number, source: NodeId, sign: number): void {
    const { pins, sinkCounts } = this;
    const isWire = this.isWire(reader);
    const rise = isWire ? pins[2 * reader] : this.pinLoad(reader, slot, 0);
    const fall = isWire ? pins[2 * reader + 1] : this.pinLoad(reader, slot, 1);
    const sinks = isWire ? sinkCounts[reader] : 1;
    for (
      let node = source;
      node > 0 && (isWire || rise >= 0);
      node = this.isWire(node) ? this.network.fanin(node, 0) >> 1 : 0
    ) {
      if (this.isMarked) this.note(node);
      sinkCounts[node] += sign * sinks;
      pins[2 * node] = sinkCounts[node] === 0 ? 0 : pins[2 * node] + rise * sign;
      pins[2 * node + 1] = sinkCounts[node] === 0 ? 0 : pins[2 * node + 1] + fall * sign;
      this.touch(node);
    }
  }
}
