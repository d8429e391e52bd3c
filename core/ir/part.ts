/**
 * A part of a network of hashed gates as one run of integers, which is how it gets to an engine and back.
 *
 *     gates, inputs, outputs, depth | a, b, kind of each gate | each input's level | each output's driver and due level
 *
 * In its literals node 0 is the constant, the gates follow, fanins first, and then the inputs.
 */
import { uninitialised } from '../support/arrays.js';
import { imageIn } from './copy.js';
import { Editor } from './editor.js';
import { GateView } from './gate-view.js';
import { type Dialect, Network } from './network.js';
import { sortCones } from './traverse.js';

export const PART_HEADER = 4;

export function partLength(gates: number, inputs: number, outputs: number): number {
  return PART_HEADER + 3 * gates + inputs + 2 * outputs;
}

export function newPart(gates: number, inputs: number, outputs: number, depth: number): Int32Array {
  const part = new Int32Array(partLength(gates, inputs, outputs));
  part[0] = gates;
  part[1] = inputs;
  part[2] = outputs;
  part[3] = depth;
  return part;
}

/** Adds the gates of a part. `images` must hold the literals of its inputs, and gets those of its gates. */
export function addPartGates(editor: Editor, part: Int32Array, images: Int32Array): void {
  for (let gate = 1, at = PART_HEADER; gate <= part[0]; gate++, at += 3) {
    const kind = part[at + 2] < 0 ? part[at + 2] : imageIn(images, part[at + 2]);
    images[gate] = editor.make(imageIn(images, part[at]), imageIn(images, part[at + 1]), kind);
  }
}

/** The part as a network of its own, whose `margins` stand for the rest of the whole. */
export function readPart(dialect: Dialect, part: Int32Array): Editor {
  const gates = part[0];
  const inputs = part[1];
  const outputs = part[2];
  const network = new Network(dialect, 1 + inputs + gates + outputs + (gates >> 4));
  const editor = new Editor(network);
  const images = new Int32Array(1 + gates + inputs);
  const margins = (network.margins = uninitialised(inputs + outputs + 1));
  for (let i = 0; i < inputs; i++) {
    images[1 + gates + i] = editor.addInput();
    margins[i] = part[partLength(gates, i, 0)];
  }
  addPartGates(editor, part, images);
  for (let i = 0; i < outputs; i++) {
    const at = partLength(gates, inputs, i);
    editor.addOutput(imageIn(images, part[at]));
    margins[inputs + i] = part[3] - part[at + 1];
  }
  margins[inputs + outputs] = part[3];
  return editor;
}

/** The way back. The levels are left at 0. */
export function writePart(network: Network): Int32Array {
  const { inputs, outputs } = network;
  const gates = sortCones(network);
  const view = new GateView(network);
  const images = new Int32Array(network.size);
  const part = newPart(gates.length, inputs.length, outputs.length, 0);
  for (let i = 0; i < inputs.length; i++) images[inputs.items[i]] = 2 * (1 + gates.length + i);
  for (let i = 0, at = PART_HEADER; i < gates.length; i++, at += 3) {
    view.read(gates.items[i]);
    images[gates.items[i]] = 2 * (1 + i);
    part[at] = imageIn(images, view.a);
    part[at + 1] = imageIn(images, view.b);
    part[at + 2] = view.kind < 0 ? view.kind : imageIn(images, view.kind);
  }
  for (let i = 0; i < outputs.length; i++)
    part[partLength(gates.length, inputs.length, i)] = imageIn(images, network.driver(i));
  return part;
}
