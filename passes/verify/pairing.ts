/** Which inputs and outputs of two designs' networks stand for the same thing. */
import type { Box, Interface, Name, Register } from '../../core/ir/design.js';
import { controlWidth } from '../../core/ir/register.js';
import { InputError } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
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

export function isPaired({ a, b }: Pair): boolean {
  return a >= 0 && b >= 0;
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
      ...registers.map((own, i) => ({
        ...own,
        key: own.key + (boundary.registers[i].polarity === 'inverted' ? '!' : ''),
      })),
      ...registers.flatMap((own, i) =>
        boundary.registers[i].polarity === 'both' ? { ...own, key: `${own.key}!`, kind: 'box' as const } : [],
      ),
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
      ...registers.flatMap(({ key, name }, i) => {
        const { controls } = boundary.registers[i];
        return Array.from({ length: controlWidth(controls) }, (_, at): Point => ({
          key: JSON.stringify([key, controls, at]),
          name: `${name} (control ${at})`,
          kind: 'box',
        }));
      }),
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

/** `names`, but where the other design has one only without the first instance of its path. So what moves into a module still pairs. */
function withoutPaths(names: readonly Name[], others: readonly Name[]): Name[] {
  const [own, known] = [new Set(names), new Set(others)];
  return names.map((name) => {
    const short = name?.slice(name.indexOf('.') + 1);
    return known.has(name) || !known.has(short) || own.has(short) ? name : (own.add(short), short);
  });
}

/** Nameless registers are written as `lo0` and so on. If the other design has just those in another order, they pair by them. */
function registerNames({ registers }: Interface, other: Interface): Name[] {
  const [names, others] = [registers, other.registers].map((list) =>
    list.map(({ name, cell, label }) => (cell && label?.name) ?? name),
  );
  if (names.some((name) => name !== undefined)) return withoutPaths(names, others);
  const places = others.map((name) => Number(/(?:^|\.)lo(\d+)$/.exec(name ?? '')?.[1]));
  const isShuffled =
    places.some((place, i) => place !== i) && places.toSorted((a, b) => a - b).every((place, i) => place === i);
  if (isShuffled && places.length === names.length) places.forEach((place, i) => (names[place] = others[i]));
  return names;
}

function renamed(own: Interface, other: Interface): Interface {
  const registers = registerNames(own, other);
  const [boxes, others] = [own, other].map((side) => side.boxes.map(({ label }) => label.name));
  return {
    ...own,
    registers: own.registers.map((each, i) => (each.name === registers[i] ? each : { ...each, name: registers[i] })),
    boxes: withoutPaths(boxes, others).map((name, i) => ({ ...own.boxes[i], label: { ...own.boxes[i].label, name } })),
  };
}

export function pair(given: Sides<Interface>, byPosition: boolean): Pairing {
  const first = byPosition ? given[0] : renamed(given[0], given[1]);
  const sides = [first, byPosition ? given[1] : renamed(given[1], first)];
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
  const [left, right] = sides.map(
    ({ inputs, outputs }) => `${counted(inputs.length, 'input')} and ${counted(outputs.length, 'output')}`,
  );
  if (by.ports === 'position' && left !== right && !addsClock(a, b) && !addsClock(b, a))
    throw new InputError(`the ports pair by position, but one design has ${left}, and the other ${right}`);
  const [x, y] = sides.map((boundary) => pointsOf(boundary, by));
  const inputs = join(x.inputs, y.inputs);
  const mismatches = inputs
    .filter((point) => point.kind === 'register' && isPaired(point))
    .flatMap((point) =>
      mismatchesOf(point.name, a.registers[point.a - a.inputs.length], b.registers[point.b - b.inputs.length]),
    );
  return { pairedBy: by, inputs, outputs: join(x.outputs, y.outputs), mismatches };
}
