/**
 * A network as one run of integers, with its node numbers kept: the way into and out of the compiled engine.
 *
 *     size, slots, inputs, outputs, gates | ops | refs | fanins | starts, owners | inputs | outputs | functions
 */
import { copyInts } from '../support/arrays.js';
import { type Dialect, Network } from './network.js';

const SIZE = 0;
const SLOTS = 1;
const INPUT_COUNT = 2;
const OUTPUT_COUNT = 3;
const GATE_COUNT = 4;
const HEADER = 5;

export function imageLength(network: Network): number {
  const { size, inputs, outputs, functions } = network;
  const slots = network.firstSlot(size);
  const layout = network.binary ? 0 : size + 1 + slots;
  return HEADER + 2 * size + slots + layout + inputs.length + outputs.length + functions.imageLength;
}

export function gateCountOf(image: Int32Array): number {
  return image[GATE_COUNT];
}

function put(source: Int32Array, count: number, image: Int32Array, at: number): number {
  copyInts(source, 0, image, at, count);
  return at + count;
}

function take(target: Int32Array, count: number, image: Int32Array, at: number): number {
  copyInts(image, at, target, 0, count);
  return at + count;
}

function headerOf(network: Network): Int32Array {
  const { size, inputs, outputs } = network;
  return Int32Array.from([size, network.firstSlot(size), inputs.length, outputs.length, network.gateCount]);
}

export function writeImage(network: Network, image: Int32Array): void {
  const { size, inputs, outputs, functions } = network;
  const slots = network.firstSlot(size);
  let at = put(headerOf(network), HEADER, image, 0);
  at = put(network.ops, size, image, at);
  at = put(network.refs, size, image, at);
  at = put(network.fanins, slots, image, at);
  if (!network.binary) at = put(network.owners, slots, image, put(network.starts, size + 1, image, at));
  at = put(inputs.items, inputs.length, image, at);
  functions.writeImage(image, put(outputs.items, outputs.length, image, at));
}

/** The network has room for `spare` more nodes. */
export function readImage(dialect: Dialect, image: Int32Array, spare: number): Network {
  const size = image[SIZE];
  const slots = image[SLOTS];
  const network = new Network(dialect, size + spare);
  network.reserveSlots(slots);
  network.size = size;
  network.gateCount = image[GATE_COUNT];
  let at = take(network.ops, size, image, HEADER);
  at = take(network.refs, size, image, at);
  at = take(network.fanins, slots, image, at);
  if (!network.binary) at = take(network.owners, slots, image, take(network.starts, size + 1, image, at));
  network.inputs.assign(image, at, image[INPUT_COUNT]);
  network.outputs.assign(image, at + image[INPUT_COUNT], image[OUTPUT_COUNT]);
  network.functions.readImage(image, at + image[INPUT_COUNT] + image[OUTPUT_COUNT]);
  return network;
}

export function imageOf(network: Network): Int32Array {
  const image = new Int32Array(imageLength(network));
  writeImage(network, image);
  return image;
}

/** For `copyOfBinary`: the header of an image, the operations, the reference counts, the fanins, the inputs or the outputs. */
export function arrayOf(network: Network, place: number): Int32Array {
  const { ops, refs, fanins, inputs, outputs } = network;
  const arrays: Int32Array[] = [headerOf(network), ops, refs, fanins, inputs.items, outputs.items];
  return arrays[place];
}

/** Copies a network of two-input gates out of compiled code, and spares that the memory of an image. */
export function copyOfBinary(dialect: Dialect, arrayAt: (place: number) => Int32Array): Network {
  const header = arrayAt(0).slice();
  const network = new Network(dialect, header[SIZE]);
  network.size = header[SIZE];
  network.gateCount = header[GATE_COUNT];
  take(network.ops, header[SIZE], arrayAt(1), 0);
  take(network.refs, header[SIZE], arrayAt(2), 0);
  take(network.fanins, header[SLOTS], arrayAt(3), 0);
  network.inputs.assign(arrayAt(4), 0, header[INPUT_COUNT]);
  network.outputs.assign(arrayAt(5), 0, header[OUTPUT_COUNT]);
  return network;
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
