/** Which inputs and outputs of two designs' networks stand for the same thing. */
import type { Box, Interface, Name, Register } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { Module } from '../../dialects/netlist/module.js';

export type Sides<T> = readonly [a: T, b: T];
export type PairedBy = 'name' | 'position';

/** An input or output of a network. Those with equal keys are paired. */
interface Point {
  readonly key: string;
  /** As a message shows it. */
  readonly name: string;
  readonly kind: 'port' | 'register' | 'clock' | 'box';
}

/** Positions among the inputs or the outputs of the two networks; -1 where a side has none. */
export interface Pair {
  readonly name: string;
  readonly kind: Point['kind'];
  readonly a: number;
  readonly b: number;
}

export interface Pairing {
  readonly pairedBy: Readonly<Record<'ports' | 'registers' | 'boxes', PairedBy>>;
  readonly inputs: readonly Pair[];
  readonly outputs: readonly Pair[];
  /** How paired registers differ in other than their logic. */
  readonly mismatches: readonly string[];
}

function pairedBy(lists: readonly (readonly Name[])[], byPosition: boolean): PairedBy {
  const identify = (names: readonly Name[]): boolean =>
    !names.includes(undefined) && new Set(names).size === names.length;
  return !byPosition && lists.every(identify) ? 'name' : 'position';
}

function pointOf(what: string, kind: Point['kind'], by: PairedBy, name: Name, index: number): Point {
  return { key: `${what} ${by === 'name' ? name : index}`, name: name ?? `${what} ${index}`, kind };
}

/** Boxes are the same only if their types and parameters are. */
function pinsOf(box: Box, own: Point, side: 'inputs' | 'outputs'): Point[] {
  const { type, label } = box;
  const parameters = label.parameters.map(({ name, value }) => `${name}=${value}`).toSorted();
  return box[side].map((position) => {
    const pin = (type instanceof Module ? type.nameOf(type[side].items[position]) : undefined) ?? position;
    return { key: JSON.stringify([own.key, type.name, parameters, pin]), name: `${own.name}.${pin}`, kind: 'box' };
  });
}

function pointsOf(boundary: Interface, by: Pairing['pairedBy']): Record<'inputs' | 'outputs', Point[]> {
  const registers = boundary.registers.map(({ name }, i) => pointOf('register', 'register', by.registers, name, i));
  const pins = (side: 'inputs' | 'outputs'): Point[] =>
    boundary.boxes.flatMap((box, i) => pinsOf(box, pointOf('box', 'box', by.boxes, box.label.name, i), side));
  const counts = new Map<string, number>();
  const properties = boundary.properties.flatMap(({ kind, name, width }) => {
    const index = counts.get(kind) ?? 0;
    counts.set(kind, index + 1);
    const own = pointOf(kind, 'port', 'position', name, index);
    return Array.from({ length: width }, (_, i) => ({
      ...own,
      key: `${own.key} ${i}`,
      name: width > 1 ? `${own.name}[${i}]` : own.name,
    }));
  });
  return {
    inputs: [
      ...boundary.inputs.map((name, i) => pointOf('input', 'port', by.ports, name, i)),
      ...registers,
      ...pins('outputs'),
    ],
    outputs: [
      ...boundary.outputs.map((name, i) => pointOf('output', 'port', by.ports, name, i)),
      ...registers.map((own) => ({ ...own, name: `${own.name} (next)` })),
      ...properties,
      ...registers.flatMap(({ key, name }, i): Point[] =>
        boundary.registers[i].clocked === true
          ? [{ key: `clock of ${key}`, name: `${name} (clock)`, kind: 'clock' }]
          : [],
      ),
      ...pins('inputs'),
    ],
  };
}

function join(left: readonly Point[], right: readonly Point[]): Pair[] {
  const positions = new Map<string, number>();
  right.forEach(({ key }, b) => positions.set(key, b));
  const pairs = left.map(({ key, name, kind }, a): Pair => {
    const b = positions.get(key) ?? -1;
    positions.delete(key);
    return { name, kind, a, b };
  });
  for (const b of positions.values()) pairs.push({ name: right[b].name, kind: right[b].kind, a: -1, b });
  return pairs;
}

function mismatchesOf(name: string, a: Register, b: Register): string[] {
  return [
    ...(a.reset === b.reset
      ? []
      : [`the register ${name} starts as ${a.reset} in one design and as ${b.reset} in the other`]),
    ...((a.trigger ?? b.trigger) === (b.trigger ?? a.trigger)
      ? []
      : [`the register ${name} has the trigger '${a.trigger}' in one design and '${b.trigger}' in the other`]),
  ];
}

/** As Verilog does when it is written from a design on the implicit clock. */
function addsClock(more: Interface, fewer: Interface): boolean {
  const isClocked = ({ registers }: Interface): boolean => registers.some(({ clocked }) => clocked === true);
  const hasOneMore = more.inputs.length === fewer.inputs.length + 1 && more.outputs.length === fewer.outputs.length;
  return hasOneMore && more.inputs.at(-1) === 'clock' && isClocked(more) && !isClocked(fewer);
}

export function pair(sides: Sides<Interface>, byPosition: boolean): Pairing {
  const [a, b] = sides;
  const by = {
    ports: pairedBy(
      sides.flatMap(({ inputs, outputs }) => [inputs, outputs]),
      byPosition,
    ),
    registers: pairedBy(
      sides.map(({ registers }) => registers.map(({ name }) => name)),
      byPosition,
    ),
    boxes: pairedBy(
      sides.map(({ boxes }) => boxes.map(({ label }) => label.name)),
      byPosition,
    ),
  };
  const [left, right] = sides.map(({ inputs, outputs }) => `${inputs.length} inputs and ${outputs.length} outputs`);
  if (by.ports === 'position' && left !== right && !addsClock(a, b) && !addsClock(b, a))
    throw new InputError(`the ports pair by position, but one design has ${left}, and the other ${right}`);
  const [x, y] = sides.map((boundary) => pointsOf(boundary, by));
  const inputs = join(x.inputs, y.inputs);
  const mismatches = inputs
    .filter((point) => point.kind === 'register' && point.a >= 0 && point.b >= 0)
    .flatMap((point) =>
      mismatchesOf(point.name, a.registers[point.a - a.inputs.length], b.registers[point.b - b.inputs.length]),
    );
  return { pairedBy: by, inputs, outputs: join(x.outputs, y.outputs), mismatches };
}
