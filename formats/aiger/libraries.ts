/** The files that go with extended AIGER: ABC's LUT library, and its box library, which has the delays through each type of box. */
import { type LutLibrary, NO_PATH } from '../../core/ir/delays.js';
import type { Box, Design } from '../../core/ir/design.js';
import { parseScalar } from '../../core/pass/options.js';
import { InputError } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { counted } from '../../core/support/text.js';
import { MAX_LUT_INPUTS } from '../../dialects/lut/lut.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { sourceOf } from '../content.js';
import { Lines } from '../lines.js';
import { quoted, type Warn } from '../source.js';

function linesOf(file: string): Lines {
  return new Lines(sourceOf(readFile(file), file));
}

function amountAt(lines: Lines, index: number, what: string): number {
  const value = parseScalar(lines.word(index));
  return typeof value === 'number' && value >= 0 && value < Infinity ? value : lines.expected(index, what);
}

function countAt(lines: Lines, index: number, what: string): number {
  return /^\d{1,9}$/.test(lines.word(index)) ? Number(lines.word(index)) : lines.expected(index, what);
}

/** A LUT of some size: its area, and the delay from each pin. */
export interface LutRow {
  readonly area: number;
  readonly delays: readonly number[];
}

/** Each line has a size, an area, and one delay for all pins or one for each. The sizes count up from 1. */
export function readLutRows(file: string, warn: Warn): LutRow[] {
  const lines = linesOf(file);
  const rows: LutRow[] = [];
  while (lines.next()) {
    const size = rows.length + 1;
    if (countAt(lines, 0, 'the number of inputs of a LUT') !== size)
      lines.expected(0, `the LUT of ${counted(size, 'input')}`);
    const area = amountAt(lines, 1, 'an area');
    const given = lines.count > 3 ? size : 1;
    const delays = Array.from({ length: size }, (_, pin) => amountAt(lines, 2 + (pin % given), 'a delay'));
    lines.expectEnd(2 + given);
    if (size > 1 && (area === 0 || Math.max(...delays) === 0))
      lines.fail(area === 0 ? 1 : 2, 'a LUT of several inputs needs an area and a delay above 0');
    if (size === MAX_LUT_INPUTS + 1)
      warn(`LUTs of over ${MAX_LUT_INPUTS} inputs are not used`, lines.source.locate(lines.offset(0)));
    rows.push({ area, delays: delays.toSorted((a, b) => a - b) });
  }
  if (rows.length < 2) lines.expected(0, `the LUT of ${counted(rows.length + 1, 'input')}`);
  return rows.slice(0, MAX_LUT_INPUTS);
}

/** `wireDelay` is added to the delay of every pin. */
export function lutLibraryOf(rows: readonly LutRow[], wireDelay: number): LutLibrary {
  const widest = rows.length;
  const delays = new Float64Array(widest * (widest + 1));
  rows.forEach((row, i) => row.delays.forEach((delay, pin) => (delays[widest * (i + 1) + pin] = delay + wireDelay)));
  return { widest, areas: Float64Array.from([0, ...rows.map(({ area }) => area)]), delays };
}

interface BoxType {
  readonly name: string;
  readonly isWhite: boolean;
  readonly inputs: number;
  readonly outputs: number;
  readonly delays: Float64Array;
}

export interface BoxLibrary {
  readonly file: string;
  readonly types: ReadonlyMap<number, BoxType>;
}

/**
 * A box is a line with its name, its number, 1 if it is white, and its numbers of inputs and outputs. For each output follow the
 * delays from all inputs, with `-` where there is no path.
 */
export function readBoxLibrary(file: string): BoxLibrary {
  const lines = linesOf(file);
  const types = new Map<number, BoxType>();
  while (lines.next()) {
    const name = lines.word(0);
    const id = countAt(lines, 1, 'the number of the box');
    if (types.has(id)) lines.fail(1, `${quoted(types.get(id)?.name)} has the number ${id} already`);
    if (!/^[01]$/.test(lines.word(2))) lines.expected(2, '1 for a white box or 0 for a black one');
    const isWhite = lines.word(2) === '1';
    const [inputs, outputs] = [countAt(lines, 3, 'the number of inputs'), countAt(lines, 4, 'the number of outputs')];
    lines.expectEnd(5);
    const delays: number[] = [];
    for (let output = 0; output < outputs && inputs > 0; output++) {
      lines.next();
      for (let i = 0; i < inputs; i++)
        delays.push(lines.word(i) === '-' ? NO_PATH : delayAt(lines, i, `a delay of ${quoted(name)}, or '-'`));
      lines.expectEnd(inputs);
    }
    types.set(id, { name, isWhite, inputs, outputs, delays: Float64Array.from(delays) });
  }
  return { file, types };
}

/** A box that stands for a setup time may have a negative delay. */
function delayAt(lines: Lines, index: number, what: string): number {
  const value = parseScalar(lines.word(index));
  return typeof value === 'number' && Number.isFinite(value) ? value : lines.expected(index, what);
}

export function hasTimes(design: Design): boolean {
  return !(design instanceof Netlist) && design.interface.times !== undefined;
}

/** The design with the delays through its boxes. A box that the library calls black loses its function. */
export function withBoxDelays(design: Design, { file, types }: BoxLibrary): Design {
  const noLogic = new Int32Array(0);
  const timed = (box: Box): Box => {
    const { model, inputs, outputs } = box;
    if (model === undefined) return box;
    const type = types.get(model.id);
    if (type === undefined)
      throw new InputError(`the circuit has a box of type ${model.id}, which is not listed`, { file });
    if (type.inputs !== inputs.length || type.outputs !== outputs.length)
      throw new InputError(
        `${quoted(type.name)} has ${counted(type.inputs, 'input')} and ${counted(type.outputs, 'output')}, but in the circuit ${inputs.length} and ${outputs.length}`,
        { file },
      );
    const { id, serial } = model;
    const logic = type.isWhite ? model.logic : noLogic;
    return { type: box.type, label: box.label, inputs, outputs, model: { id, serial, delays: type.delays, logic } };
  };
  return { ...design, interface: { ...design.interface, boxes: design.interface.boxes.map(timed) } };
}
