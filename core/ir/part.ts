/**
 * A part of a network of hashed gates as one run of integers, which is how it gets to an engine and back.
 *
 *     gates, inputs, outputs, depth | a, b, kind of each gate | level of each input | driver, required level of each output
 *
 * In its literals node 0 is the constant, the gates follow in topological order, and then the inputs.
 */
import { uninitialised } from '../support/arrays.js';
import { imageIn } from './copy.js';
import { Editor } from './editor.js';
import { GateView } from './gate-view.js';
import { type Dialect, Network } from './network.js';
import { sortCones } from './traverse.js';

export const GATE_COUNT = 0;
const INPUT_COUNT = 1;
const OUTPUT_COUNT = 2;
const DEPTH = 3;
export const PART_HEADER = 4;

function partLength(gates: number, inputs: number, outputs: number): number {
  return PART_HEADER + 3 * gates + inputs + 2 * outputs;
}

/** Where the level of input number `input` is. */
export function inputAt(part: Int32Array, input: number): number {
  return partLength(part[GATE_COUNT], input, 0);
}

/** Where the driver of output number `output` is. Its required level follows. */
export function outputAt(part: Int32Array, output: number): number {
  return partLength(part[GATE_COUNT], part[INPUT_COUNT], output);
}

export function newPart(gates: number, inputs: number, outputs: number, depth: number): Int32Array {
  const part = new Int32Array(partLength(gates, inputs, outputs));
  part[GATE_COUNT] = gates;
  part[INPUT_COUNT] = inputs;
  part[OUTPUT_COUNT] = outputs;
  part[DEPTH] = depth;
  return part;
}

/** Adds the gates of a part. `images` must hold the literals of its inputs, and gets those of its gates. */
export function addPartGates(editor: Editor, part: Int32Array, images: Int32Array): void {
  for (let gate = 1, at = PART_HEADER; gate <= part[GATE_COUNT]; gate++, at += 3) {
    const kind = part[at + 2] < 0 ? part[at + 2] : imageIn(images, part[at + 2]);
    images[gate] = editor.make(imageIn(images, part[at]), imageIn(images, part[at + 1]), kind);
  }
}

/** The part as a network of its own, whose `margins` stand for the rest of the whole. */
export function readPart(dialect: Dialect, part: Int32Array): Editor {
  const gates = part[GATE_COUNT];
  const inputs = part[INPUT_COUNT];
  const outputs = part[OUTPUT_COUNT];
  const network = new Network(dialect, 1 + inputs + gates + outputs + (gates >> 4));
  const editor = new Editor(network);
  const images = new Int32Array(1 + gates + inputs);
  const margins = (network.margins = uninitialised(inputs + outputs + 1));
  for (let i = 0; i < inputs; i++) {
    images[1 + gates + i] = editor.addInput();
    margins[i] = part[inputAt(part, i)];
  }
  addPartGates(editor, part, images);
  for (let i = 0; i < outputs; i++) {
    const at = outputAt(part, i);
    editor.addOutput(imageIn(images, part[at]));
    margins[inputs + i] = part[DEPTH] - part[at + 1];
  }
  margins[inputs + outputs] = part[DEPTH];
  return editor;
}

/** The inverse of `readPart`. The levels are left at 0. */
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
  for (let i = 0; i < outputs.length; i++) part[outputAt(part, i)] = imageIn(images, network.driver(i));
  return part;
}
