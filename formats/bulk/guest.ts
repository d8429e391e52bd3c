/** The side of the bulk readers and writers that runs as WebAssembly, in an instance for each use. host.ts and deferred-gates.ts call it. */
import { arrayOf, readImage } from '../../core/ir/image.js';
import type { Network } from '../../core/ir/network.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { aig } from '../../dialects/aig/aig.js';
import { lut } from '../../dialects/lut/lut.js';
import type { ByteList } from './byte-list.js';
import { MappedGates } from './mapped-gates.js';
import { NetSpeller } from './net-speller.js';
import { AndReader } from './read-ands.js';
import { deltasOf, literalsOf } from './write-ands.js';
import { InstanceWriter } from './write-instances.js';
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

export function readAnds(reader: AndReader, sources: number, ands: number, sinks: Int32Array): Network {
  return reader.read(sources, ands, sinks);
}

export function networkArray(network: Network, place: number): Int32Array {
  return arrayOf(network, place);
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

export function newSpeller(names: Uint8Array, prefix: Uint8Array, nets: number): NetSpeller {
  return new NetSpeller(names, prefix, nets);
}

export function newTableWriter(
  gates: Int32Array,
  starts: Int32Array,
  operands: Int32Array,
  functionImage: Int32Array,
  speller: NetSpeller,
): TableWriter {
  const functions = new FunctionTable();
  functions.readImage(functionImage, 0);
  return new TableWriter(gates, starts, operands, functions, speller);
}

export function writeTables(writer: TableWriter, first: number): ByteList {
  return writer.write(first);
}

export function nextGate(writer: TableWriter): number {
  return writer.next;
}

/** A network of cells is laid out as one of LUTs is. */
export function newMappedGates(image: Int32Array): MappedGates {
  return new MappedGates(readImage(lut, image, 0));
}

export function arePlainTables(gates: MappedGates): boolean {
  return gates.arePlainTables();
}

export function usedFunctions(gates: MappedGates): Int32Array {
  return gates.usedFunctions();
}

export function numberGates(gates: MappedGates, nets: Int32Array, first: number): number {
  return gates.number(nets, first);
}

export function deepestGates(gates: MappedGates): Uint8Array {
  return gates.deepest();
}

export function tableWriterOf(gates: MappedGates, speller: NetSpeller): TableWriter {
  return gates.tableWriter(speller);
}

export function newInstanceWriter(gates: MappedGates, speller: NetSpeller, templates: Uint8Array): InstanceWriter {
  return new InstanceWriter(gates, speller, templates);
}

export function writeWires(writer: InstanceWriter, first: number, end: number): ByteList {
  return writer.writeWires(first, end);
}

export function writeInstances(writer: InstanceWriter, first: number): ByteList {
  return writer.write(first);
}

export function nextInstance(writer: InstanceWriter): number {
  return writer.next;
}
