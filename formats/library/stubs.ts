/** A Verilog file as a library: each of its modules is a black box whose pins have known directions. */
import { basename } from 'node:path';
import { type Cell, type Library, type Pin, UNITLESS } from '../../dialects/library/library.js';
import type { Module } from '../../dialects/netlist/module.js';
import { placedPorts } from '../../dialects/netlist/ports.js';
import type { ReadContext } from '../format.js';
import { quotedList, type Source } from '../source.js';
import { readStubs } from '../verilog/read.js';

function cellOf(module: Module): Cell {
  const pins = placedPorts(module).map(({ name = '', direction, inout, range }): Pin => ({
    name,
    direction: inout === true ? 'inout' : direction,
    ...(range && { range }),
    capacitance: { rise: 0, fall: 0 },
    arcs: [],
  }));
  return { name: module.name, area: 0, dontUse: false, pins, powerPins: [] };
}

const stubLibraries = new WeakSet<Library>();

export function isStubLibrary(library: Library): boolean {
  return stubLibraries.has(library);
}

export function readStubLibrary(source: Source, context: Pick<ReadContext, 'defines' | 'warn'>): Library {
  const { file } = source;
  const cells = new Map<string, Cell>();
  const repeated = new Set<string>();
  for (const module of readStubs(source, context)) {
    const [cell, earlier] = [cellOf(module), cells.get(module.name)];
    if (earlier === undefined) cells.set(cell.name, cell);
    else if (JSON.stringify(earlier.pins) !== JSON.stringify(cell.pins)) repeated.add(cell.name);
  }
  if (cells.size === 0) source.fail(0, 'this Verilog file has no module');
  if (repeated.size > 0)
    context.warn(
      `the file defines ${quotedList([...repeated])} twice with different ports, and the first of each name counts`,
      { file },
    );
  const library = { name: basename(file).replace(/\..*/, ''), electrical: UNITLESS, cells };
  stubLibraries.add(library);
  return library;
}
