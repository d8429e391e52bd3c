import { IntList } from '../support/arrays.js';
import { Editor } from './editor.js';
import { GateView } from './gate-view.js';
import { type Lit, type NodeId, notIf } from './literal.js';
import { type Dialect, Network, Op } from './network.js';
import { sortGates } from './traverse.js';

/** The literal that `lit` maps to, where `images` has a literal for each node of its network. */
export function imageIn(images: Int32Array, lit: number): Lit {
  return notIf(images[lit >> 1] as Lit, lit & 1);
}

/** 0, 1, 2 and so on. */
export function positions(count: number): Int32Array {
  const list = new Int32Array(count);
  for (let i = 0; i < count; i++) list[i] = i;
  return list;
}

/**
 * Adds the hashed gates of `source`, whose input i becomes the literal `lits[i]`. Of a choice it takes the first structure.
 * Returns the literal of each output.
 */
export function copyOver(editor: Editor, source: Network, lits: Int32Array): Int32Array {
  const view = new GateView(source);
  const images = new Int32Array(source.size);
  for (let i = 0; i < source.inputs.length; i++) images[source.inputs.items[i]] = lits[i];
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    view.read(gate);
    const first = imageIn(images, view.a);
    const kind = view.kind < 0 ? view.kind : imageIn(images, view.kind);
    images[gate] = source.op(gate) === Op.Choice ? first : editor.make(first, imageIn(images, view.b), kind);
  }
  const drivers = new Int32Array(source.outputs.length);
  for (let i = 0; i < drivers.length; i++) drivers[i] = imageIn(images, source.driver(i));
  return drivers;
}

/** Like `copyOver`, where input i is the editor's input number `inputs[i]`. */
export function copyLogic(editor: Editor, source: Network, inputs: Int32Array): Int32Array {
  const lits = new Int32Array(source.inputs.length);
  for (let i = 0; i < lits.length; i++) lits[i] = 2 * editor.network.inputs.items[inputs[i]];
  return copyOver(editor, source, lits);
}

/**
 * Adds the hashed gates and the outputs of `source` over the editor's first inputs, which are added if they are
 * missing.
 */
export function appendNetwork(editor: Editor, source: Network): void {
  while (editor.network.inputs.length < source.inputs.length) editor.addInput();
  const drivers = copyLogic(editor, source, positions(source.inputs.length));
  for (let i = 0; i < drivers.length; i++) editor.addOutput(drivers[i] as Lit);
}

/** Scratch space of `copyGate`. */
const copiedFanins = new IntList();

/** A gate of any dialect, over the images of its fanins. Of a choice it takes the first structure. */
export function copyGate(editor: Editor, source: Network, gate: NodeId, images: Int32Array): Lit {
  const op = source.op(gate);
  const arity = source.arity(gate);
  copiedFanins.clear();
  for (let i = 0; i < arity; i++) copiedFanins.push(imageIn(images, source.fanin(gate, i)));
  const operands = copiedFanins.items;
  if (op === Op.Choice) return operands[0] as Lit;
  if (source.binary) return editor.gate(op, operands[0] as Lit, operands[1] as Lit);
  if (source.hashed) return editor.majority(operands[0] as Lit, operands[1] as Lit, operands[2] as Lit);
  if (op < Op.Table) return editor.wideGate(op, operands, arity);
  const { functions } = source;
  const id = source.functionOf(gate);
  return editor.tableGate(operands, arity, functions.words.items, functions.startOf(id), functions.tagOf(id));
}

/** The same logic in another hashed dialect. A gate that it lacks is built from ANDs. */
export function convertGates(source: Network, dialect: Dialect): Network {
  const editor = new Editor(new Network(dialect, source.size));
  appendNetwork(editor, source);
  editor.removeDangling();
  return editor.network;
}

/** A new network with the inputs and outputs of `source`. Its user sets the image of each gate that is needed. */
export class Rebuild {
  readonly editor: Editor;
  /** For each node of the source, its literal in the new network. */
  images: Int32Array;

  constructor(
    private readonly source: Network,
    dialect: Dialect,
    capacity: number,
  ) {
    this.editor = new Editor(new Network(dialect, capacity));
    this.images = new Int32Array(source.size);
    for (let i = 0; i < source.inputs.length; i++) this.images[source.inputs.items[i]] = this.editor.addInput();
  }

  imageOf(lit: number): Lit {
    return imageIn(this.images, lit);
  }

  finish(): Network {
    const { editor, source } = this;
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(this.imageOf(source.driver(i)));
    editor.removeDangling();
    return editor.network;
  }
}
