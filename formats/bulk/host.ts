/**
 * The loops of readers and writers that run for every gate. V8 takes longer to optimise them than most files take to read
 * or write, so they run as WebAssembly. Where that does not suit, the same source runs as JavaScript.
 */
import { Host, type Pointer } from '../../core/engine/host.js';
import { lazyModule } from '../../core/engine/machine-code.js';
import { copyOfBinary, imageLength, writeImage } from '../../core/ir/image.js';
import type { Network } from '../../core/ir/network.js';
import { OutOfMemoryError } from '../../core/support/errors.js';
import { aig } from '../../dialects/aig/aig.js';
import type { Module } from '../../dialects/netlist/module.js';
import type { ByteWriter } from '../byte-writer.js';
import type { NetNames } from '../names.js';
import type { ByteList } from './byte-list.js';
import type * as exported from './guest.js';
import { NetSpeller } from './net-speller.js';
import { AndReader } from './read-ands.js';
import { deltasOf, literalsOf } from './write-ands.js';
import { TableWriter } from './write-tables.js';

/** Fewer gates are done before the module would be loaded. With more, V8 has the time, and the copies would cost memory. */
const FEWEST_GATES = 1000;
const MOST_GATES = 2_000_000;
/** Writing an AIG is so little work that copying it in stops paying sooner. */
const MOST_WRITTEN_ANDS = 400_000;

/** A pointer stands for each object. */
export type Guest = Record<keyof typeof exported, (...args: number[]) => number>;

const bulkModule = lazyModule(new URL('bulk.wasm', import.meta.url));

function unlessOutOfMemory<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof OutOfMemoryError) return undefined;
    throw error;
  }
}

/** Undefined if the number of gates does not suit compiled code, or the memory runs out. */
export function compiled<T>(gates: number, most: number, work: (host: Host<Guest>) => T): T | undefined {
  return gates < FEWEST_GATES || gates > most ? undefined : unlessOutOfMemory(() => work(new Host(bulkModule())));
}

/** A view of a `ByteList`, which holds until the next call. */
export function listAt(host: Host<Guest>, list: Pointer): Uint8Array {
  return host.bytesAt(host.guest.itemsOf(list)).subarray(0, host.guest.lengthOf(list));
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
  try {
    const read = compiled(Math.max(ands, sources, sinks.length), MOST_GATES, (host) => {
      const { guest } = host;
      const reader = guest.newAndReader(host.copyIn(bytes.subarray(start, start + 10 * ands)), 0);
      const own = guest.readAnds(reader, sources, ands, host.copyIn(sinks));
      const network = copyOfBinary(aig, (place) => host.intsAt(guest.networkArray(own, place)));
      return { network, end: start + guest.endOfAnds(reader) };
    });
    if (read !== undefined) return read;
  } catch {
    // Compiled code loses the place of a fault, so JavaScript finds it again.
  }
  const reader = new AndReader(bytes, start);
  return { network: reader.read(sources, ands, sinks), end: reader.at };
}

/** `literalsOf` a network, and for an AIG the way to `deltasOf` them. */
export function numberAnds(network: Network): { literals: Int32Array; deltas: () => Uint8Array } {
  const { inputs, gateCount } = network;
  const deltasFrom = (literals: Int32Array): Uint8Array => viewOf(deltasOf(literals, inputs.length, gateCount));
  const numbered = compiled(network.size, MOST_WRITTEN_ANDS, (host) => {
    const { guest } = host;
    const image = host.newInts(imageLength(network));
    writeImage(network, host.intsAt(image));
    const pointer = guest.numberAnds(image);
    const literals = host.intsAt(pointer).slice();
    const deltas = (): Uint8Array => listAt(host, guest.writeAnds(pointer, inputs.length, gateCount));
    return { literals, deltas: () => unlessOutOfMemory(deltas) ?? deltasFrom(literals) };
  });
  if (numbered !== undefined) return numbered;
  const literals = literalsOf(network);
  return { literals, deltas: () => deltasFrom(literals) };
}

/** A `NetSpeller` of compiled code. */
export function spellerOf(host: Host<Guest>, nets: NetNames): Pointer {
  return host.guest.newSpeller(host.copyIn(nets.lines()), host.copyIn(Buffer.from(nets.prefix)), nets.count);
}

/** What it returns writes some gates from `first` on, as a `TableWriter` does, and returns where it stopped. */
export function tableWriterFor(out: ByteWriter, module: Module, nets: NetNames): (first: number) => number {
  const { functions, netCount } = module;
  const [gates, starts, operands] = [module.gates, module.starts, module.operands].map((list) => list.view());
  let plain: TableWriter | undefined;
  let writeCompiled = compiled(netCount, MOST_GATES, (host) => {
    const { guest } = host;
    const arrays = [gates, starts, operands, functions.image()].map((array) => host.copyIn(array));
    const writer = guest.newTableWriter(...arrays, spellerOf(host, nets));
    return (first: number): number => {
      out.append(listAt(host, guest.writeTables(writer, first)));
      return guest.nextGate(writer);
    };
  });
  return (first) => {
    const next = unlessOutOfMemory(() => writeCompiled?.(first));
    if (next !== undefined) return next;
    writeCompiled = undefined;
    plain ??= new TableWriter(
      gates,
      starts,
      operands,
      functions,
      new NetSpeller(nets.lines(), Buffer.from(nets.prefix), netCount),
    );
    out.append(viewOf(plain.write(first)));
    return plain.next;
  };
}
