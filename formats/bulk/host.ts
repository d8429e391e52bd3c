/**
 * The loops of readers and writers that run for every gate. V8 takes longer to optimise them than most files take to read
 * or write, so they run as WebAssembly. Where that does not suit, the same source runs as JavaScript.
 */
import { abortIn, bytesOf, objectBytes, objectInts } from '../../core/engine/engine.js';
import { loadModule } from '../../core/engine/machine-code.js';
import { imageLength, readImage, writeImage } from '../../core/ir/image.js';
import type { Network } from '../../core/ir/network.js';
import { aig } from '../../dialects/aig/aig.js';
import type { Module } from '../../dialects/netlist/module.js';
import type { ByteWriter } from '../byte-writer.js';
import type { ByteList } from './byte-list.js';
import type * as exported from './guest.js';
import { AndReader } from './read-ands.js';
import { deltasOf, literalsOf } from './write-ands.js';
import { TableWriter } from './write-tables.js';

/** Fewer gates are done before the module would be loaded. With more, V8 has the time, and the copies would cost memory. */
const FEWEST_GATES = 1000;
const MOST_GATES = 2_000_000;
/** Writing an AIG is so little work that copying it in stops paying sooner. */
const MOST_WRITTEN_ANDS = 400_000;

/** A pointer stands for each object. */
type Guest = Record<keyof typeof exported, (...args: number[]) => number> & { readonly memory: WebAssembly.Memory };

let compiled: WebAssembly.Module | undefined;

class Instance {
  readonly guest: Guest;

  constructor() {
    compiled ??= loadModule(new URL('bulk.wasm', import.meta.url));
    const abort = abortIn(() => this.guest.memory);
    this.guest = new WebAssembly.Instance(compiled, { env: { abort } }).exports as unknown as Guest;
  }

  copyIn(array: Int32Array | Uint8Array): number {
    const { guest } = this;
    const pointer = array instanceof Int32Array ? guest.newInts(array.length) : guest.newBytes(array.length);
    objectBytes(guest.memory, pointer).set(bytesOf(array));
    return pointer;
  }

  /** These two are views, which hold until the next call. */
  ints(pointer: number): Int32Array {
    return objectInts(this.guest.memory, pointer);
  }

  bytes(list: number): Uint8Array {
    const { guest } = this;
    return objectBytes(guest.memory, guest.itemsOf(list)).subarray(0, guest.lengthOf(list));
  }
}

function instanceFor(gates: number, most = MOST_GATES): Instance | undefined {
  try {
    return gates < FEWEST_GATES || gates > most ? undefined : new Instance();
  } catch (error) {
    // An instance reserves gigabytes of addresses, which a limit on the process may refuse.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function viewOf({ items, length }: ByteList): Uint8Array {
  return items.subarray(0, length);
}

/** See `AndReader`. It throws a `BadGate`. */
export function readAnds(
  bytes: Uint8Array,
  start: number,
  sources: number,
  ands: number,
  sinks: Int32Array,
): { network: Network; end: number } {
  const instance = instanceFor(Math.max(ands, sources, sinks.length));
  try {
    if (instance !== undefined) {
      const { guest } = instance;
      const reader = guest.newAndReader(instance.copyIn(bytes.subarray(start, start + 10 * ands)), 0);
      const image = instance.ints(guest.readAnds(reader, sources, ands, instance.copyIn(sinks)));
      return { network: readImage(aig, image, 0), end: start + guest.endOfAnds(reader) };
    }
  } catch {
    // Compiled code loses the place of a fault, so JavaScript finds it again.
  }
  const reader = new AndReader(bytes, start);
  return { network: reader.read(sources, ands, sinks), end: reader.at };
}

/** `literalsOf` a network, and for an AIG the way to `deltasOf` them. */
export function numberAnds(network: Network): { literals: Int32Array; deltas: () => Uint8Array } {
  const { inputs, gateCount } = network;
  const instance = instanceFor(network.size, MOST_WRITTEN_ANDS);
  if (instance === undefined) {
    const literals = literalsOf(network);
    return { literals, deltas: () => viewOf(deltasOf(literals, inputs.length, gateCount)) };
  }
  const { guest } = instance;
  const image = guest.newInts(imageLength(network));
  writeImage(network, instance.ints(image));
  const literals = guest.numberAnds(image);
  return {
    literals: instance.ints(literals).slice(),
    deltas: () => instance.bytes(guest.writeAnds(literals, inputs.length, gateCount)),
  };
}

/** What it returns writes some gates from `first` on, as a `TableWriter` does, and returns where it stopped. */
export function tableWriterFor(
  out: ByteWriter,
  module: Module,
  names: Uint8Array,
  prefix: Uint8Array,
): (first: number) => number {
  const { functions, netCount } = module;
  const [gates, starts, operands] = [module.gates, module.starts, module.operands].map((list) => list.view());
  const instance = instanceFor(netCount);
  if (instance === undefined) {
    const writer = new TableWriter(gates, starts, operands, functions, names, prefix, netCount);
    return (first) => {
      out.append(viewOf(writer.write(first)));
      return writer.next;
    };
  }
  const { guest } = instance;
  const arrays = [gates, starts, operands, functions.image(), names, prefix].map((array) => instance.copyIn(array));
  const writer = guest.newTableWriter(...arrays, netCount);
  return (first) => {
    out.append(instance.bytes(guest.writeTables(writer, first)));
    return guest.nextGate(writer);
  };
}
