/** The registers and boxes of a design, at which a combinational comparison cuts it, and which of two designs' belong together. */
import type { Annotation, Box, Interface, Name } from '../../core/ir/design.js';
import { registerPositions, sectionsOf } from '../../core/ir/positions.js';
import { Module } from '../../dialects/netlist/module.js';
import { isPhysical } from '../../dialects/netlist/physical.js';
import type { Sides } from './comparable.js';

/** An input or output of the network that belongs to a cut point. Pins of partners pair by their names. */
export interface Pin {
  readonly name: string;
  readonly position: number;
}

export interface CutPoint {
  readonly kind: 'register' | 'box';
  /** Partners have the same: that of all registers, or a box's type with its parameters. */
  readonly type: string;
  /** As a message shows it. */
  readonly name: string;
  readonly sources: readonly Pin[];
  readonly sinks: readonly Pin[];
}

/** The same for a number, whether a format wrote it in decimal or as bits. */
function parameterText({ name, kind, value }: Annotation): string {
  if (kind === 'bits' && /^[01]+$/.test(value)) return `${name}=${BigInt(`0b${value}`)}`;
  return `${name}=${kind === 'number' && /^-\d+$/.test(value) ? BigInt.asUintN(32, BigInt(value)) : value}`;
}

function pinsOf({ type, ...box }: Box, side: 'inputs' | 'outputs', first: number): Pin[] {
  return box[side].map((pin, i) => ({
    name: (type instanceof Module ? type.nameOf(type[side].items[pin]) : undefined) ?? String(pin),
    position: first + i,
  }));
}

export function pinsOfBoxes(boundary: Interface): (CutPoint & { readonly isPhysical: boolean })[] {
  const { inputs, outputs } = sectionsOf(boundary);
  let [source, sink] = [inputs.boxes, outputs.boxes];
  return boundary.boxes.map((box, i) => {
    const { type, label } = box;
    const [sources, sinks] = [pinsOf(box, 'outputs', source), pinsOf(box, 'inputs', sink)];
    [source, sink] = [source + sources.length, sink + sinks.length];
    return {
      kind: 'box',
      type: JSON.stringify([type.name, label.parameters.map(parameterText).toSorted()]),
      name: label.name ?? `box ${i}`,
      sources,
      sinks,
      isPhysical: type instanceof Module && isPhysical(type, box.inputs),
    };
  });
}

/** The registers and then the boxes of a comparable design. `names` has what to call the registers. */
export function cutPointsOf(boundary: Interface, names: readonly Name[]): CutPoint[] {
  const points = registerPositions(boundary).map(({ sources, sinks }, i): CutPoint => {
    const { name, clocked, controls = [] } = boundary.registers[i];
    const pins = ['next', ...(clocked === true ? ['clock'] : []), ...controls.map(({ kind }) => kind)];
    return {
      kind: 'register',
      type: '',
      name: names[i] ?? name ?? `register ${i}`,
      sources: [{ name: '', position: sources[0] }],
      sinks: sinks.map((position, at) => ({ name: pins[at], position })),
    };
  });
  return [...points, ...pinsOfBoxes(boundary)];
}

/** Why two cut points are partners. Only a name of the user's is sure to be meant; a name that a tool made up may be chance. */
export type Basis = 'name' | 'automatic name' | 'position' | 'function';

export interface Partnership {
  /** The place of the cut point in each design. */
  readonly points: Sides<number>;
  /** Whether one register holds the complement of the other. */
  readonly opposite: boolean;
  readonly basis: Basis;
}

/** Partners among the cut points of two designs. Each has at most one. */
export class Matching {
  readonly all: Partnership[] = [];
  private readonly byPoint: Sides<(Partnership | undefined)[]>;

  constructor(
    readonly points: Sides<readonly CutPoint[]>,
    given: Iterable<Partnership> = [],
  ) {
    this.byPoint = [points[0].map(() => undefined), points[1].map(() => undefined)];
    for (const partnership of given) this.add(partnership);
  }

  of(side: number, point: number): Partnership | undefined {
    return this.byPoint[side][point];
  }

  /** Does nothing if one of the two has a partner already, or if their types differ. */
  add(partnership: Partnership): void {
    const [a, b] = partnership.points;
    const [left, right] = this.byPoint;
    if ((left[a] ?? right[b]) !== undefined || this.points[0][a].type !== this.points[1][b].type) return;
    this.all.push((left[a] = right[b] = partnership));
  }

  /** The cut points of one design that have no partner. */
  single(side: number): number[] {
    return [...this.byPoint[side].keys()].filter((point) => this.byPoint[side][point] === undefined);
  }

  /** Whether both designs have cut points left that could be partners. */
  get isOpen(): boolean {
    const types = new Set(this.single(0).map((point) => this.points[0][point].type));
    return this.single(1).some((point) => types.has(this.points[1][point].type));
  }

  copy(keeps: (partnership: Partnership) => boolean = () => true): Matching {
    return new Matching(this.points, this.all.filter(keeps));
  }

  /** Whether it has the same partners in the same polarities. */
  equals({ all }: Matching): boolean {
    return all.length === this.all.length && all.every((other) => this.has(other));
  }

  has({ points: [a, b], opposite }: Partnership): boolean {
    const own = this.of(0, a);
    return own?.points[1] === b && own.opposite === opposite;
  }
}
