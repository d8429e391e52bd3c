import { imageIn, Rebuild } from '../../ir/copy.js';
import { GateView } from '../../ir/gate.js';
import type { Network } from '../../ir/network.js';
import { addPartGates, newPart, PART_HEADER, partLength } from '../../ir/part.js';
import { sortCones } from '../../ir/traverse.js';
import { copyInts, IntList, uninitialised } from '../../support/arrays.js';
import { randomWord } from '../../support/bits.js';

/** Who reads a gate from outside its part. */
const OUTPUT = 1;
const LATER_PART = 2;

/** The nodes of the whole that are the ports of one part. */
class Ports {
  readonly inputs = new IntList();
  readonly outputs = new IntList();
}

/**
 * Cuts a network of hashed gates into runs of its depth-first order, and builds the result from the improved parts.
 * That order keeps cones together, and no part reads a later one.
 *
 * Parts are improved unaware of each other, so two must not spend the same slack. A gate that a later part reads is due
 * at the level that it has now, and that part counts on no earlier one.
 */
export class Partition {
  readonly count: number;
  private readonly gates: IntList;
  /** One more than each gate's place in the order. */
  private readonly places: Int32Array;
  private readonly levels: Int32Array;
  private readonly readers: Uint8Array;
  private depth = 0;
  /** How many gates the first part is short of. It moves all borders from one pass to the next. */
  private readonly shift: number;
  /** For each input of the part at hand, its number there. */
  private readonly locals: Int32Array;
  private readonly view: GateView;
  private started: Rebuild | undefined = undefined;
  /** Of the parts that were cut and are not joined yet. */
  private readonly pending: Ports[] = [];
  private cutCount = 0;

  constructor(
    private readonly source: Network,
    private readonly partGates: number,
  ) {
    const gates = sortCones(source);
    const levels = new Int32Array(source.size);
    const shift = (randomWord(0, 0, source.gateCount) >>> 1) % partGates;
    this.gates = gates;
    this.levels = levels;
    this.shift = shift;
    this.places = new Int32Array(source.size);
    this.readers = new Uint8Array(source.size);
    this.locals = new Int32Array(source.size);
    this.view = new GateView(source);
    this.count = Math.floor((gates.length + shift + partGates - 1) / partGates);
    for (let i = 0; i < source.outputs.length; i++) this.readers[source.driver(i) >> 1] = OUTPUT;
    for (let index = 0; index < this.count; index++) this.survey(this.startOf(index), this.startOf(index + 1));
    for (let i = 0; i < source.outputs.length; i++) this.depth = Math.max(this.depth, levels[source.driver(i) >> 1]);
  }

  /** The next part, in the form of part.ts. */
  cut(): Int32Array {
    const { places, levels, readers, view } = this;
    const start = this.startOf(this.cutCount++);
    const gates = this.startOf(this.cutCount) - start;
    const ports = new Ports();
    const { inputs, outputs } = ports;
    const operands = uninitialised(3 * gates);
    for (let i = 0; i < gates; i++) {
      const gate = this.gates.items[start + i];
      view.read(gate);
      operands[3 * i] = this.localOf(view.a, start, gates, inputs);
      operands[3 * i + 1] = this.localOf(view.b, start, gates, inputs);
      operands[3 * i + 2] = view.third < 0 ? view.third : this.localOf(view.third, start, gates, inputs);
      if (readers[gate] !== 0) outputs.push(gate);
    }
    const part = newPart(gates, inputs.length, outputs.length, this.depth);
    copyInts(operands, 0, part, PART_HEADER, 3 * gates);
    for (let i = 0; i < inputs.length; i++) {
      part[partLength(gates, i, 0)] = levels[inputs.items[i]];
      this.locals[inputs.items[i]] = 0;
    }
    for (let i = 0; i < outputs.length; i++) {
      const gate = outputs.items[i];
      const at = partLength(gates, inputs.length, i);
      part[at] = 2 * (places[gate] - start);
      part[at + 1] = readers[gate] === LATER_PART ? levels[gate] : this.depth;
    }
    this.pending.push(ports);
    return part;
  }

  /** Takes the improved parts, in the order in which they were cut. */
  join(part: Int32Array): void {
    const { editor, images } = this.rebuild();
    const { inputs, outputs } = this.pending.shift() as Ports;
    const gates = part[0];
    const local = new Int32Array(1 + gates + inputs.length);
    for (let i = 0; i < inputs.length; i++) local[1 + gates + i] = images[inputs.items[i]];
    addPartGates(editor, part, local);
    for (let i = 0; i < outputs.length; i++)
      images[outputs.items[i]] = imageIn(local, part[partLength(gates, inputs.length, i)]);
  }

  finish(): Network {
    return this.rebuild().finish();
  }

  /** It is made on first use, when other threads have work already. */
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
    return Math.min(Math.max(index * this.partGates - this.shift, 0), this.gates.length);
  }

  /** Finds the places and levels of one part's gates, and what they read of earlier parts. */
  private survey(start: number, end: number): void {
    const { source, places, levels, readers } = this;
    const { items } = this.gates;
    for (let place = start; place < end; place++) {
      const gate = items[place];
      let level = 0;
      places[gate] = place + 1;
      for (let slot = source.firstSlot(gate), last = source.endSlot(gate); slot < last; slot++) {
        const fanin = source.fanins[slot] >> 1;
        level = Math.max(level, levels[fanin]);
        readers[fanin] = Math.max(readers[fanin], places[fanin] <= start ? LATER_PART : 0);
      }
      levels[gate] = level + 1;
    }
  }
}
