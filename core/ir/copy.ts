import type { Editor } from './editor.js';
import { type Lit, notIf } from './literal.js';
import { type Network, Op } from './network.js';
import { sortGates } from './traverse.js';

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
 * Adds the gates of the AIG `source`, whose input i is the editor's input number `inputs[i]`. Of a choice it takes the
 * first structure. Returns the literal of each output.
 */
export function copyLogic(editor: Editor, source: Network, inputs: Int32Array): Int32Array {
  const { fanins } = source;
  const images = new Int32Array(source.size);
  for (let i = 0; i < source.inputs.length; i++)
    images[source.inputs.items[i]] = 2 * editor.network.inputs.items[inputs[i]];
  const gates = sortGates(source);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    const first = imageIn(images, fanins[gate << 1]);
    images[gate] = source.op(gate) === Op.Choice ? first : editor.and(first, imageIn(images, fanins[(gate << 1) + 1]));
  }
  const drivers = new Int32Array(source.outputs.length);
  for (let i = 0; i < drivers.length; i++) drivers[i] = imageIn(images, source.driver(i));
  return drivers;
}

/** Adds the gates and the outputs of an AIG, over the editor's first inputs, which are added if they are missing. */
export function appendNetwork(editor: Editor, source: Network): void {
  while (editor.network.inputs.length < source.inputs.length) editor.addInput();
  const drivers = copyLogic(editor, source, positions(source.inputs.length));
  for (let i = 0; i < drivers.length; i++) editor.addOutput(drivers[i] as Lit);
}
