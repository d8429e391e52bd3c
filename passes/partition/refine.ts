/**
 * Fiduccia and Mattheyses' heuristic for any number of devices: make the best move even if it loses, and in the end go back to
 * the best state. The cost is the sum of all pins. A device may exceed its limits at a price, which rises until none does, so
 * that nodes can swap between full devices.
 */
import { IntList } from '../../core/support/arrays.js';
import { MinHeap } from '../../core/support/heap.js';
import type { Assignment } from './assignment.js';
import type { Effort } from './effort.js';

/** Gains are scaled by this, since the keys of the heap are integers. */
const SCALE = 64;
const MAX_KEY = 1 << 30;
/** The nodes of larger nets are not rated anew after a move. */
const MAX_WATCHED = 32;
/** A net on more devices than this proposes none of them as a target. */
const MAX_SUGGESTING = 8;
/** After a move, a neighbour with more nets is not rated anew. Its key falls by what it may have gained, and is checked when it is the least. */
const MAX_RATED = 10;
const LOCAL_PATIENCE = 12;
const GLOBAL_PATIENCE = 150;
/** The work of the short searches of a pass, by the size of the graph. */
const LOCAL_WORK = 12;

/** The limits of the devices, which a move may exceed at a penalty. */
export interface SoftLimits {
  /** The most LUTs of each device. */
  readonly luts: Float64Array;
  readonly pins: number;
  /** The penalties, in pins, for each LUT and for each pin over a limit. */
  lutPrice: number;
  pinPrice: number;
}

export class Refiner {
  private readonly heap = new MinHeap();
  private readonly keys: Int32Array;
  /** For each node: the last pass in which it moved, and the last move after which it was rated. */
  private readonly moved: Int32Array;
  private readonly rated: Int32Array;
  private pass = 0;
  private clock = 0;
  /** Each move is a node, and the device that it left. */
  private readonly moves = new IntList();
  /** For each device: the pins that it would not need anew for the node being rated. */
  private readonly shared: Int32Array;
  private readonly near = new IntList();
  private readonly wide = new IntList();
  /** The best device for the node that was rated last. */
  private target = 0;
  private emptiest = 0;

  constructor(
    private readonly assignment: Assignment,
    private readonly softLimits: SoftLimits,
    private readonly effort: Effort,
  ) {
    const { nodeCount } = assignment.graph;
    this.keys = new Int32Array(nodeCount).fill(MAX_KEY);
    this.moved = new Int32Array(nodeCount);
    this.rated = new Int32Array(nodeCount);
    this.shared = new Int32Array(assignment.count);
  }

  cost(): number {
    const { pins, luts, count } = this.assignment;
    let cost = 0;
    for (let device = 0; device < count; device++) cost += this.costOf(device, luts[device], pins[device]);
    return cost;
  }

  /** Passes go on while they gain. Each has a search over the whole border, and then a short one from each node of it. */
  run(passes: number): void {
    for (let pass = 0; pass < passes; pass++) {
      const before = this.cost();
      const seeds = this.border();
      this.pass++;
      for (const node of seeds) this.enqueue(node);
      this.search(GLOBAL_PATIENCE);
      this.pass++;
      const limit = this.effort.work + LOCAL_WORK * this.assignment.graph.size;
      for (const node of seeds) {
        if (this.effort.work > limit) break;
        if (this.keys[node] > SCALE * (1 + this.assignment.graph.degreeOf(node) / 4)) continue;
        this.enqueue(node);
        this.search(LOCAL_PATIENCE);
      }
      if (before - this.cost() <= before / 1000) return;
    }
  }

  private costOf(device: number, luts: number, pins: number): number {
    const { softLimits } = this;
    return (
      pins +
      softLimits.lutPrice * Math.max(luts - softLimits.luts[device], 0) +
      softLimits.pinPrice * Math.max(pins - softLimits.pins, 0)
    );
  }

  /** The boundary, in random order: the nodes of cut nets, and all nodes of a device with too many LUTs. */
  private border(): Int32Array {
    const { graph, spans, devices, luts, count } = this.assignment;
    const { starts, items } = graph.members;
    const isListed = new Uint8Array(graph.nodeCount);
    for (let net = 0; net < graph.netCount; net++) {
      if (spans[net] === 1) continue;
      const isSmall = graph.sizeOf(net) <= MAX_WATCHED;
      for (let i = starts[net]; i < starts[net + 1]; i++)
        if (isSmall || (spans[net] <= MAX_SUGGESTING && this.assignment.countOn(net, devices[items[i]]) <= 2))
          isListed[items[i]] = 1;
    }
    const roomOn = (device: number): number => this.softLimits.luts[device] - luts[device];
    for (let device = 0; device < count; device++) if (roomOn(device) > roomOn(this.emptiest)) this.emptiest = device;
    const border = new IntList();
    for (let node = 0; node < graph.nodeCount; node++) {
      const excess = -roomOn(devices[node]);
      const isSampled = excess > 0 && this.effort.random.below(luts[devices[node]]) < 16 * excess + 256;
      if (isListed[node] === 1 || isSampled) border.push(node);
    }
    this.effort.work += graph.size >> 2;
    return this.effort.random.shuffle(border.view());
  }

  /** The change in cost by the best move of a node. It is infinite if the node has nowhere to go. */
  private rate(node: number): number {
    const { assignment, shared, near, wide } = this;
    const { graph, spans, places, counts, devices, luts, pins } = assignment;
    const { starts, items } = graph.nets;
    const { wires: allWires, external } = graph;
    const firsts = graph.members.starts;
    const from = devices[node];
    let degree = 0;
    let freed = 0;
    let work = 4;
    for (let i = starts[node], last = starts[node + 1]; i < last; i++) {
      const net = items[i];
      const wires = allWires[net];
      const span = spans[net];
      const first = firsts[net];
      degree += wires;
      work += Math.min(span, MAX_SUGGESTING);
      if (span === 1) {
        if (external[net] === 0) freed -= wires;
        else if (firsts[net + 1] === first + 1) freed += wires;
      } else if (span === 2) {
        const own = places[first] === from ? first : first + 1;
        const other = places[2 * first + 1 - own];
        const isLast = counts[own] === 1;
        if (isLast) freed += wires;
        if (shared[other] === 0) near.push(other);
        shared[other] += isLast && external[net] === 0 ? 2 * wires : wires;
      } else if (span > MAX_SUGGESTING) {
        if (assignment.countOn(net, from) === 1) freed += wires;
        wide.push(net);
      } else {
        for (let j = first; j < first + span; j++) {
          const other = places[j];
          if (other === from) {
            if (counts[j] === 1) freed += wires;
            continue;
          }
          if (shared[other] === 0) near.push(other);
          shared[other] += wires;
        }
      }
    }
    this.effort.work += work;
    if (luts[from] > this.softLimits.luts[from] && shared[this.emptiest] === 0 && from !== this.emptiest)
      near.push(this.emptiest);
    this.addWideNets();
    const weight = graph.weights[node];
    let best = Infinity;
    while (near.length > 0) {
      const to = near.pop();
      const change =
        this.costOf(to, luts[to] + weight, pins[to] + degree - shared[to]) - this.costOf(to, luts[to], pins[to]);
      shared[to] = 0;
      if (change > best || (change === best && luts[to] >= luts[this.target])) continue;
      best = change;
      this.target = to;
    }
    return (
      best + this.costOf(from, luts[from] - weight, pins[from] - freed) - this.costOf(from, luts[from], pins[from])
    );
  }

  private addWideNets(): void {
    const { assignment, near, shared, wide } = this;
    this.effort.work += wide.length * near.length;
    while (wide.length > 0) {
      const net = wide.pop();
      const wires = assignment.graph.wires[net];
      for (let j = 0; j < near.length; j++)
        if (assignment.countOn(net, near.items[j]) > 0) shared[near.items[j]] += wires;
    }
  }

  private enqueue(node: number): void {
    if (this.moved[node] === this.pass) return;
    const key = keyOf(this.rate(node));
    this.keys[node] = key;
    if (key < MAX_KEY) this.heap.push(key, node);
  }

  /** Moves the nodes of the heap and their neighbours, until `patience` moves in a row have found no better state. */
  private search(patience: number): void {
    const { heap, moves, assignment, keys } = this;
    let [change, least, kept] = [0, 0, 0];
    while (heap.size > 0 && moves.length - kept < 2 * patience) {
      const key = heap.leastKey;
      const node = heap.pop();
      if (this.moved[node] === this.pass || key !== keys[node]) continue;
      const step = this.rate(node);
      keys[node] = keyOf(step);
      if (keys[node] > key) {
        if (keys[node] < MAX_KEY) heap.push(keys[node], node);
        continue;
      }
      const from = assignment.devices[node];
      this.moved[node] = this.pass;
      moves.push(node);
      moves.push(from);
      assignment.move(node, this.target);
      change += step;
      if (change < least - 1e-9 || (change <= least && patience === LOCAL_PATIENCE)) kept = moves.length;
      least = Math.min(least, change);
      this.enqueueNeighbours(node, from);
    }
    heap.size = 0;
    while (moves.length > kept) {
      const from = moves.pop();
      assignment.move(moves.pop(), from);
    }
    moves.clear();
  }

  /** Queues the neighbours of a moved node whose best move may have become better. */
  private enqueueNeighbours(node: number, from: number): void {
    const { assignment, rated, keys } = this;
    const { graph, devices } = assignment;
    const { nets, members } = graph;
    const to = devices[node];
    this.clock++;
    for (let i = nets.starts[node]; i < nets.starts[node + 1]; i++) {
      const net = nets.items[i];
      if (graph.sizeOf(net) > MAX_WATCHED) continue;
      const left = assignment.countOn(net, from);
      const isNew = assignment.countOn(net, to) === 1;
      if (left !== 1 && !isNew) continue;
      const gain = SCALE * graph.wires[net] * (assignment.spans[net] + graph.external[net] === 2 ? 2 : 1);
      for (let j = members.starts[net]; j < members.starts[net + 1]; j++) {
        const other = members.items[j];
        const reasons = Number(isNew) + Number(left === 1 && devices[other] === from);
        if (rated[other] === this.clock || reasons === 0 || this.moved[other] === this.pass) continue;
        if (keys[other] < MAX_KEY && nets.starts[other + 1] - nets.starts[other] > MAX_RATED) {
          keys[other] = Math.max(keys[other] - reasons * gain, -MAX_KEY);
          this.heap.push(keys[other], other);
          this.effort.work += 4;
        } else {
          rated[other] = this.clock;
          this.enqueue(other);
        }
      }
    }
  }
}

function keyOf(change: number): number {
  return Math.max(Math.min(Math.round(SCALE * change), MAX_KEY), -MAX_KEY);
}
