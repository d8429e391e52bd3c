/**
 * A part of a network as one run of integers, which is how it gets to an engine and back.
 *
 *     gates, inputs, outputs | a record for each gate | the driver of each output
 *
 * The record of a hashed gate is `a, b, kind`, and that of a table gate `arity, tag, operands, table`. In the literals node 0
 * is the constant, the gates follow in topological order, and then the inputs.
 */
import { wordCount } from '../logic/truth.js';
import { copyInts, IntList, uninitialised } from '../support/arrays.js';
import { imageIn } from './copy.js';
import { Editor } from './editor.js';
import { GateView } from './gate-view.js';
import { type Lit, type NodeId, notIf } from './literal.js';
import { type Dialect, Network, Op } from './network.js';
import { sortCones } from './traverse.js';

const GATE_COUNT = 0;
const INPUT_COUNT = 1;
const OUTPUT_COUNT = 2;
const HEADER = 3;
/** A kind beside those of logic/gate.ts. */
const CHOICE = -4;

/** Writes parts of one network. `images` has the literal in the part for each node that a record names. */
export class PartWriter {
  private readonly words = new IntList();
  private readonly view: GateView;
  private gates = 0;
  private outputs = 0;

  constructor(
    private readonly network: Network,
    private readonly images: Int32Array,
  ) {
    this.view = new GateView(network);
  }

  /** Sets the gate's image. */
  addGate(gate: NodeId): void {
    const { network, view, images, words } = this;
    images[gate] = 2 * ++this.gates;
    if (!network.hashed) return this.addTableGate(gate);
    view.read(gate);
    words.pushTwo(imageIn(images, view.a), imageIn(images, view.b));
    if (view.kind >= 0) words.push(imageIn(images, view.kind));
    else words.push(network.op(gate) === Op.Choice ? CHOICE : view.kind);
    return undefined;
  }

  /** The outputs come after all gates. */
  addOutput(driver: number): void {
    this.words.push(imageIn(this.images, driver));
    this.outputs++;
  }

  /** Returns the part, and starts the next. */
  finish(inputs: number): Int32Array {
    const { words } = this;
    const part = uninitialised(HEADER + words.length);
    part[GATE_COUNT] = this.gates;
    part[INPUT_COUNT] = inputs;
    part[OUTPUT_COUNT] = this.outputs;
    this.gates = this.outputs = 0;
    copyInts(words.items, 0, part, HEADER, words.length);
    words.clear();
    return part;
  }

  private addTableGate(gate: NodeId): void {
    const { network, words } = this;
    const { functions } = network;
    const arity = network.arity(gate);
    words.pushTwo(arity, functions.tagOf(network.functionOf(gate)));
    for (let i = 0; i < arity; i++) words.push(imageIn(this.images, network.fanin(gate, i)));
    words.append(functions.words.items, functions.startOf(network.functionOf(gate)), wordCount(arity));
  }
}

/** Adds the gates of parts to one network. */
export class PartReader {
  /** For each node of the part at hand, its literal in the network. */
  private images = new Int32Array(0);
  private part: Int32Array = new Int32Array(0);
  private readonly operands = new IntList();
  /**
   * Nothing but its choice may read an operand of a choice, although hashing can find it for a gate of another part. This
   * has the literal that stands in for each such operand, and else 0. It is empty until there is a choice.
   */
  private readonly choices = new IntList();

  constructor(private readonly editor: Editor) {}

  /** Starts on a part. Each of its inputs must then be set. */
  open(part: Int32Array): void {
    this.part = part;
    this.images = new Int32Array(1 + part[GATE_COUNT] + part[INPUT_COUNT]);
  }

  setInput(input: number, lit: Lit): void {
    this.images[1 + this.part[GATE_COUNT] + input] = lit;
  }

  addGates(): void {
    const { part, images, editor, operands } = this;
    const gates = part[GATE_COUNT];
    for (let gate = 1, at = HEADER; gate <= gates && editor.network.hashed; gate++, at += 3) {
      const a = this.imageOf(part[at]);
      const b = this.imageOf(part[at + 1]);
      const kind = part[at + 2];
      images[gate] = kind === CHOICE ? this.choice(a, b) : editor.make(a, b, kind < 0 ? kind : this.imageOf(kind));
    }
    for (let gate = 1, at = HEADER; gate <= gates && !editor.network.hashed; gate++) {
      const arity = part[at];
      operands.clear();
      for (let i = 0; i < arity; i++) operands.push(this.imageOf(part[at + 2 + i]));
      images[gate] = editor.tableGate(operands.items, arity, part, at + 2 + arity, part[at + 1]);
      at += 2 + arity + wordCount(arity);
    }
  }

  driver(output: number): Lit {
    const { part } = this;
    return this.imageOf(part[part.length - part[OUTPUT_COUNT] + output]);
  }

  /** What a gate or an output has to read for a literal of the network. */
  readable(lit: Lit): Lit {
    const { items, length } = this.choices;
    let found = lit;
    while (found >> 1 < length && items[found >> 1] !== 0) found = notIf(items[found >> 1] as Lit, found & 1);
    return found;
  }

  private imageOf(lit: number): Lit {
    const image = imageIn(this.images, lit);
    return this.choices.length === 0 ? image : this.readable(image);
  }

  /** An operand that other logic reads already stands alone for both. */
  private choice(a: Lit, b: Lit): Lit {
    const { editor, choices } = this;
    const { network } = editor;
    if (a === b || !network.isGate(a >> 1) || network.refs[a >> 1] > 0) return a;
    if (!network.isGate(b >> 1) || network.refs[b >> 1] > 0) return b;
    const choice = editor.gate(Op.Choice, a, b);
    while (choices.length < network.size) choices.push(0);
    choices.items[a >> 1] = notIf(choice, a & 1);
    choices.items[b >> 1] = notIf(choice, b & 1);
    return choice;
  }
}

/** The part as a network of its own. */
export function readPart(dialect: Dialect, part: Int32Array): Editor {
  const gates = part[GATE_COUNT];
  const editor = new Editor(new Network(dialect, 1 + part[INPUT_COUNT] + gates + part[OUTPUT_COUNT] + (gates >> 4)));
  const reader = new PartReader(editor);
  reader.open(part);
  for (let i = 0; i < part[INPUT_COUNT]; i++) reader.setInput(i, editor.addInput());
  reader.addGates();
  for (let i = 0; i < part[OUTPUT_COUNT]; i++) editor.addOutput(reader.driver(i));
  return editor;
}

/** The inverse of `readPart`. */
export function writePart(network: Network): Int32Array {
  const { inputs, outputs } = network;
  const gates = sortCones(network);
  const images = new Int32Array(network.size);
  const writer = new PartWriter(network, images);
  for (let i = 0; i < inputs.length; i++) images[inputs.items[i]] = 2 * (1 + gates.length + i);
  for (let i = 0; i < gates.length; i++) writer.addGate(gates.items[i]);
  for (let i = 0; i < outputs.length; i++) writer.addOutput(network.driver(i));
  return writer.finish(inputs.length);
}
