/**
 * A network as one run of integers, with its node numbers kept: the way into and out of the compiled engine.
 *
 *     size, slots, inputs, outputs, functions, gates | ops | refs | fanins | starts, owners | inputs | outputs | tables
 */
import { TAG_SHIFT } from '../logic/function-table.js';
import { wordCount } from '../logic/truth.js';
import { copyInts, extended, type IntList } from '../support/arrays.js';
import { type Dialect, Network } from './network.js';

const HEADER = 6;

export function imageLength(network: Network): number {
  const { size, inputs, outputs, functions } = network;
  const slots = network.firstSlot(size);
  const layout = network.binary ? 0 : size + 1 + slots;
  return HEADER + 2 * size + slots + layout + inputs.length + outputs.length + functions.size + functions.words.length;
}

function put(source: Int32Array, count: number, image: Int32Array, at: number): number {
  copyInts(source, 0, image, at, count);
  return at + count;
}

function take(target: Int32Array, count: number, image: Int32Array, at: number): number {
  copyInts(image, at, target, 0, count);
  return at + count;
}

function takeList(list: IntList, count: number, image: Int32Array, at: number): number {
  list.items = extended(list.items, count);
  list.length = count;
  return take(list.items, count, image, at);
}

export function writeImage(network: Network, image: Int32Array): void {
  const { size, inputs, outputs, functions } = network;
  const slots = network.firstSlot(size);
  const header = Int32Array.from([size, slots, inputs.length, outputs.length, functions.size, network.gateCount]);
  let at = put(header, HEADER, image, 0);
  at = put(network.ops, size, image, at);
  at = put(network.refs, size, image, at);
  at = put(network.fanins, slots, image, at);
  if (!network.binary) at = put(network.owners, slots, image, put(network.starts, size + 1, image, at));
  at = put(inputs.items, inputs.length, image, at);
  at = put(outputs.items, outputs.length, image, at);
  for (let id = 0; id < functions.size; id++) {
    const variables = functions.variablesOf(id);
    image[at] = (functions.tagOf(id) << TAG_SHIFT) | variables;
    copyInts(functions.words.items, functions.startOf(id), image, at + 1, wordCount(variables));
    at += 1 + wordCount(variables);
  }
}

/** The network has room for `spare` more nodes. */
export function readImage(dialect: Dialect, image: Int32Array, spare: number): Network {
  const size = image[0];
  const slots = image[1];
  const network = new Network(dialect, size + spare);
  network.reserveSlots(slots);
  network.size = size;
  network.gateCount = image[5];
  let at = take(network.ops, size, image, HEADER);
  at = take(network.refs, size, image, at);
  at = take(network.fanins, slots, image, at);
  if (!network.binary) at = take(network.owners, slots, image, take(network.starts, size + 1, image, at));
  at = takeList(network.inputs, image[2], image, at);
  at = takeList(network.outputs, image[3], image, at);
  for (let id = 0; id < image[4]; id++) {
    const variables = image[at] & ((1 << TAG_SHIFT) - 1);
    network.functions.intern(image, at + 1, variables, image[at] >> TAG_SHIFT);
    at += 1 + wordCount(variables);
  }
  return network;
}

export function imageOf(network: Network): Int32Array {
  const image = new Int32Array(imageLength(network));
  writeImage(network, image);
  return image;
}

/** A copy with the same node numbers. */
export function cloneNetwork(network: Network): Network {
  const clone = readImage(network.dialect, imageOf(network), 0);
  clone.naming = network.naming;
  return clone;
}

/** An image that threads can read without a copy for each. */
export function sharedImage(network: Network): Int32Array {
  const image = new Int32Array(new SharedArrayBuffer(4 * imageLength(network)));
  writeImage(network, image);
  return image;
}
