/** The side of the bulk readers and writers that runs as WebAssembly, in an instance for each use. host.ts is its only caller. */
import { imageOf, readImage } from '../../core/ir/image.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { aig } from '../../dialects/aig/aig.js';
import type { ByteList } from './byte-list.js';
import { AndReader } from './read-ands.js';
import { deltasOf, literalsOf } from './write-ands.js';
import { TableWriter } from './write-tables.js';

export function itemsOf(list: ByteList): Uint8Array {
  return list.items;
}

export function lengthOf(list: ByteList): number {
  return list.length;
}

export function newAndReader(bytes: Uint8Array, start: number): AndReader {
  return new AndReader(bytes, start);
}

/** Returns an image. */
export function readAnds(reader: AndReader, sources: number, ands: number, sinks: Int32Array): Int32Array {
  return imageOf(reader.read(sources, ands, sinks));
}

export function endOfAnds(reader: AndReader): number {
  return reader.at;
}

/** An XAIG is laid out as an AIG is. */
export function numberAnds(image: Int32Array): Int32Array {
  return literalsOf(readImage(aig, image, 0));
}

export function writeAnds(literals: Int32Array, sources: number, ands: number): ByteList {
  return deltasOf(literals, sources, ands);
}

export function newTableWriter(
  gates: Int32Array,
  starts: Int32Array,
  operands: Int32Array,
  functionImage: Int32Array,
  names: Uint8Array,
  prefix: Uint8Array,
  nets: number,
): TableWriter {
  const functions = new FunctionTable();
  functions.readImage(functionImage, 0);
  return new TableWriter(gates, starts, operands, functions, names, prefix, nets);
}

export function writeTables(writer: TableWriter, first: number): ByteList {
  return writer.write(first);
}

export function nextGate(writer: TableWriter): number {
  return writer.next;
}
