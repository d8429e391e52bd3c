import { imageIn, Rebuild } from '../../ir/copy.js';
import { GateView } from '../../ir/gate-view.js';
import type { Network } from '../../ir/network.js';
import { addPartGates, GATE_COUNT, inputAt, newPart, outputAt, PART_HEADER } from '../../ir/part.js';
import { GateSorter, levelFromFanins } from '../../ir/traverse.js';
import { copyInts, extended, IntList, uninitialised } from '../../support/arrays.js';
import { randomWord } from '../../support/bits.js';
import { NetworkState } from '../state.js';

/** A `Partition`, in the engine or outside it. */
export interface Parts {
  readonly count: number;
  cut(): Int32Array;
  join(part: Int32Array): void;
  /** With `adopt` the joined parts become the network, and otherwise it stays as it was. */
  end(adopt: boolean): void;
}

/** The nodes of the whole that are the ports of one part. */
class Ports {
  readonly inputs = new IntList();
  readonly outputs = new IntList();
}

/**
 * Cuts a network of hashed gates into runs of its depth-first order, and builds the result from the improved parts.
 * That order keeps cones together, and no part has a fanin in a later one.
 *
 * Parts are improved independently, so two must not use the same slack. The required level of a gate with a fanout in a
 * later part is its present level, and the later part assumes exactly that level.
 *
 * Other threads are idle before the first part and after the last. So the order, the levels and the new depth are all
 * found part by part.
 */
export class Partition {
  readonly count: number;
  private readonly source: Network;
  private readonly depth: number;
  private readonly sorter: GateSorter;
  /** How many outputs have their cones sorted. */
  private sortedOutputs = 0;
  /** One more than each gate's place in the order. */
  private readonly places: Int32Array;
  private readonly levels: Int32Array;
  private readonly outputFanouts: Int32Array;
  /** The first part is shorter by this many gates, so that the borders move from one pass to the next. */
  private readonly shift: number;
  /** For each input of the part at hand, its number there. */
  private readonly locals: Int32Array;
  private readonly view: GateView;
  private started: Rebuild | undefined = undefined;
  /** The level of each node of the result. */
  private newLevels = new Int32Array(0);
  /** The ports of the parts that were cut and are not joined yet. */
  private readonly pending: Ports[] = [];
  private cutCount = 0;

  constructor(
    private readonly state: NetworkState,
    private readonly partGates: number,
  ) {
    const source = state.network;
    const outputFanouts = new Int32Array(source.size);
    const shift = (randomWord(0, 0, source.gateCount) >>> 1) % partGates;
    this.source = source;
    this.depth = state.depth();
    this.shift = shift;
    this.sorter = new GateSorter(source);
    this.levels = new Int32Array(source.size);
    this.places = new Int32Array(source.size);
    this.outputFanouts = outputFanouts;
    this.locals = new Int32Array(source.size);
    this.view = new GateView(source);
    this.count = Math.floor((source.gateCount + shift + partGates - 1) / partGates);
    for (let i = 0; i < source.outputs.length; i++) outputFanouts[source.driver(i) >> 1]++;
  }

  /** The next part, in the form of part.ts. */
  cut(): Int32Array {
    const { source, places, levels, outputFanouts, view, sorter } = this;
    const end = this.startOf(++this.cutCount);
    while (sorter.sorted.length < end && this.sortedOutputs < source.outputs.length)
      sorter.place(source.driver(this.sortedOutputs++) >> 1);
    // Dangling gates are in no output's cone, and leave the last parts short.
    const start = Math.min(this.startOf(this.cutCount - 1), sorter.sorted.length);
    const gates = Math.min(end, sorter.sorted.length) - start;
    const order = sorter.sorted.items;
    const ports = new Ports();
    const { inputs, outputs } = ports;
    const operands = uninitialised(3 * gates);
    for (let i = 0; i < gates; i++) {
      const gate = order[start + i];
      view.read(gate);
      places[gate] = start + i + 1;
      levels[gate] = levelFromFanins(source, levels, gate);
      operands[3 * i] = this.localOf(view.a, start, gates, inputs);
      operands[3 * i + 1] = this.localOf(view.b, start, gates, inputs);
      operands[3 * i + 2] = view.kind < 0 ? view.kind : this.localOf(view.kind, start, gates, inputs);
    }
    const innerFanouts = new Int32Array(1 + gates + inputs.length);
    for (let at = 0; at < 3 * gates; at++) if (operands[at] >= 0) innerFanouts[operands[at] >> 1]++;
    for (let i = 0; i < gates; i++)
      if (source.refs[order[start + i]] > innerFanouts[1 + i]) outputs.push(order[start + i]);

    const part = newPart(gates, inputs.length, outputs.length, this.depth);
    copyInts(operands, 0, part, PART_HEADER, 3 * gates);
    for (let i = 0; i < inputs.length; i++) {
      part[inputAt(part, i)] = levels[inputs.items[i]];
      this.locals[inputs.items[i]] = 0;
    }
    for (let i = 0; i < outputs.length; i++) {
      const gate = outputs.items[i];
      const at = outputAt(part, i);
      const hasLaterFanout = source.refs[gate] > innerFanouts[places[gate] - start] + outputFanouts[gate];
      part[at] = 2 * (places[gate] - start);
      part[at + 1] = hasLaterFanout ? levels[gate] : this.depth;
    }
    this.pending.push(ports);
    return part;
  }

  /** Takes the improved parts, in the order in which they were cut. */
  join(part: Int32Array): void {
    const { editor, images } = this.rebuild();
    const { network } = editor;
    const { inputs, outputs } = this.pending.shift() as Ports;
    const gates = part[GATE_COUNT];
    const first = network.size;
    const local = new Int32Array(1 + gates + inputs.length);
    for (let i = 0; i < inputs.length; i++) local[1 + gates + i] = images[inputs.items[i]];
    addPartGates(editor, part, local);
    const levels = (this.newLevels = extended(this.newLevels, network.capacity));
    for (let gate = first; gate < network.size; gate++) levels[gate] = levelFromFanins(network, levels, gate);
    for (let i = 0; i < outputs.length; i++) images[outputs.items[i]] = imageIn(local, part[outputAt(part, i)]);
  }

  /** The state of the joined parts. */
  finish(): NetworkState {
    const network = this.rebuild().finish();
    const state = new NetworkState(network, this.state.seed, this.state.ledger);
    let depth = 0;
    for (let i = 0; i < network.outputs.length; i++) depth = Math.max(depth, this.newLevels[network.driver(i) >> 1]);
    state.knownDepth = depth;
    return state;
  }

  /** The result under construction. It is allocated on first use, when the other threads have work already. */
  private rebuild(): Rebuild {
    const { source } = this;
    let { started } = this;
    if (started === undefined) this.started = started = new Rebuild(source, source.dialect, source.size);
    return started;
  }

  private localOf(lit: number, start: number, gates: number, inputs: IntList): number {
    const { places, locals } = this;
    const node = lit >> 1;
    if (places[node] > start) return 2 * (places[node] - start) + (lit & 1);
    if (locals[node] === 0) {
      inputs.push(node);
      locals[node] = gates + inputs.length;
    }
    return 2 * locals[node] + (lit & 1);
  }

  private startOf(index: number): number {
    return Math.min(Math.max(index * this.partGates - this.shift, 0), this.source.gateCount);
  }
}
