/**
 * The primitives of FPGAs as modules. A module has one function, so a cell has one module for each setting of its parameters, with a
 * name such as `LUT2#6`. The module's attributes say which cell it stands for, and the instance keeps the parameters as they were given.
 */
import type { Annotation, Label } from '../../core/ir/design.js';
import { bitAt, wordCount } from '../../core/logic/truth.js';
import { type Expression, namesIn, parseExpression } from '../library/expression.js';
import type { CellState, Pin } from '../library/library.js';
import {
  FAMILIES,
  type Family,
  type FlipFlop,
  type FlipFlopCell,
  type GateCell,
  inputPinsOf,
  type LutCell,
  MAX_LUT_WIDTH,
  type VendorCell,
  vendorCellsNamed,
} from '../library/vendor-cells.js';
import { moduleOfCell } from './cell-module.js';
import { modulesUnder } from './hierarchy.js';
import { Gate, type Instance, type Module } from './module.js';

/** The attribute of a top module that names the family in which its LUTs are written. */
export const FAMILY_ATTRIBUTE = 'fpga_family';
const CELL_ATTRIBUTE = 'fpga_cell';

function parsed(text: string): Expression {
  return parseExpression(text, (cause) => {
    throw new SyntaxError(cause);
  });
}

export function familyAttribute(family: Family): Annotation {
  return { name: FAMILY_ATTRIBUTE, kind: 'string', value: family };
}

interface Contents {
  /** By default, all of the cell's. */
  readonly pins?: readonly string[];
  /** Of the input bus of a `$lut`. */
  readonly width?: number;
  readonly value?: Expression;
  readonly state?: CellState;
}

function moduleOf(cell: VendorCell, name: string, { pins = cell.pins, width, value, state }: Contents): Module {
  const pinOf = (pin: string): Pin => ({
    name: pin,
    capacitance: { rise: 0, fall: 0 },
    arcs: [],
    ...(pin === cell.output
      ? { direction: 'output', function: value }
      : { direction: 'input', ...(width !== undefined && { range: { msb: width - 1, lsb: 0 } }) }),
  });
  return moduleOfCell({ name, area: 0, dontUse: true, pins: pins.map(pinOf), powerPins: [], state });
}

function marked(module: Module, { family, name }: VendorCell): Module {
  module.label.attributes.push(familyAttribute(family), { name: CELL_ATTRIBUTE, kind: 'string', value: name });
  return module;
}

/**
 * The cell as a black box under its own name, which is how a file refers to it. The input bus of a `$lut` has the greatest width, and
 * an instance lists only the bits that it has.
 */
export function shellOf(cell: VendorCell): Module {
  return moduleOf(cell, cell.name, cell.kind === 'lut' && cell.width !== undefined ? { width: MAX_LUT_WIDTH } : {});
}

/** `digits` has the truth table, highest bit first. */
export function lutType(cell: LutCell, digits: string): Module {
  const width = Math.log2(digits.length);
  const isBus = cell.width !== undefined;
  const name = `${cell.name}#${isBus ? `${width}#` : ''}${BigInt(`0b${digits}`).toString(16)}`;
  const module = moduleOf(cell, name, isBus ? { width } : {});
  const words = new Int32Array(wordCount(width));
  for (let bit = 0; bit < 32 * words.length; bit++)
    if (digits[digits.length - 1 - (bit % digits.length)] === '1') words[bit >> 5] |= 1 << bit;
  const operands = Array.from(module.inputs.view(), (net) => 2 * net);
  module.body = 'exact';
  module.addGate(Gate.Table, 0, module.outputs.top(), operands, module.functions.intern(words, 0, width));
  return marked(module, cell);
}

/** The binary digits of a truth table, highest first. */
export function digitsOf(table: Int32Array, variables: number): string {
  let digits = '';
  for (let minterm = (1 << variables) - 1; minterm >= 0; minterm--) digits += bitAt(table, 0, minterm);
  return digits;
}

/** What a LUT's instance needs for another function. `types` has the design's modules by name, and gets any new one. */
export function reprogrammed(
  { type, label, inputs }: Instance,
  table: Int32Array,
  types: Map<string, Module>,
): Pick<Instance, 'type' | 'label'> {
  const cell = vendorCellOf(type) as LutCell;
  const value = digitsOf(table, inputs.length);
  const made = lutType(cell, value);
  if (!types.has(made.name)) types.set(made.name, made);
  const others = label.parameters.filter(({ name }) => name !== cell.table);
  const parameters: Annotation[] = [{ name: cell.table, kind: 'bits', value }, ...others];
  return { type: types.get(made.name) ?? made, label: { ...label, parameters } };
}

export function gateType(cell: GateCell): Module {
  return marked(moduleOf(cell, cell.name, { value: parsed(cell.function) }), cell);
}

/**
 * `settings` tell this module from the cell's others. A pin that they leave without effect is left out, unless it is among the
 * `connected`, since every input of a register has a part to play.
 */
export function flipFlopType(
  cell: FlipFlopCell,
  { clock, next, start, forcing }: FlipFlop,
  settings: readonly string[],
  connected: readonly string[],
): Module {
  const [when, value] = [forcing && parsed(forcing.when), forcing && parsed(forcing.value)];
  const state: CellState = {
    kind: 'flip-flop',
    names: ['IQ', 'IQN'],
    next: parsed(next),
    control: parsed(clock),
    ...(when &&
      value &&
      (value.kind !== 'constant' ? { load: { when, value } } : value.value === 1 ? { preset: when } : { clear: when })),
  };
  const read = new Set([state.next, state.control, when, value].flatMap((part) => (part ? [...namesIn(part)] : [])));
  const idle = inputPinsOf(cell).filter((pin) => !read.has(pin));
  const kept = idle.filter((pin) => connected.includes(pin));
  const pins = cell.pins.filter((pin) => !idle.includes(pin) || kept.includes(pin));
  const module = moduleOf(cell, [cell.name, ...settings, ...kept].join('#'), { pins, value: parsed('IQ'), state });
  module.latches[0].reset = start;
  return marked(module, cell);
}

function valueOf({ attributes }: Pick<Label, 'attributes'>, name: string): string | undefined {
  return attributes.findLast((attribute) => attribute.name === name)?.value;
}

/** The primitive that a module stands for. */
export function vendorCellOf({ cellArea, label }: Module): VendorCell | undefined {
  if (cellArea === undefined || label.attributes.length === 0) return undefined;
  const family = valueOf(label, FAMILY_ATTRIBUTE);
  return vendorCellsNamed(valueOf(label, CELL_ATTRIBUTE) ?? '')?.find((cell) => cell.family === family);
}

export function hasFamily(attributes: readonly Annotation[] = []): boolean {
  return attributes.some(({ name }) => name === FAMILY_ATTRIBUTE);
}

/** What the attribute of `top` says, or else the family of the LUTs under it, or else that of its other primitives. */
export function familyOf(top: Module): Family | undefined {
  const given = FAMILIES.find((family) => family === valueOf(top.label, FAMILY_ATTRIBUTE));
  if (given !== undefined) return given;
  const cells = modulesUnder(top).flatMap((type) => vendorCellOf(type) ?? []);
  const luts = cells.filter(({ kind }) => kind === 'lut');
  return FAMILIES.find((family) => (luts.length > 0 ? luts : cells).some((cell) => cell.family === family));
}
