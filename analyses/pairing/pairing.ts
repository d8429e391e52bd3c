/** Which inputs and outputs of two designs' networks stand for the same thing. */
import type { Design } from '../../core/ir/design.js';
import { FALSE } from '../../core/ir/literal.js';
import type { Register, RegisterCell } from '../../core/ir/register.js';
import { Module } from '../../dialects/netlist/module.js';
import type { Comparable, Sides } from './comparable.js';
import type { Basis, CutPoint, Matching, Partnership, Pin } from './cut-points.js';
import type { Pair, Ports } from './ports.js';

export type { Pair, Sides };
export type PairedBy = 'name' | 'position' | 'function';

export interface Pairing {
  readonly pairedBy: Readonly<Record<'ports' | 'registers' | 'boxes', PairedBy>>;
  /** Those of the first design in its order, and then those that only the second has. */
  readonly inputs: readonly Pair[];
  readonly outputs: readonly Pair[];
  /** How paired registers differ in other than their logic. */
  readonly mismatches: readonly string[];
}

export function isPaired({ a, b }: Pair): boolean {
  return a >= 0 && b >= 0;
}

function pairedByOf(matching: Matching, kind: CutPoint['kind'], byPosition: boolean): PairedBy {
  const bases = new Set<Basis>(
    matching.all.flatMap(({ points, basis }) => (matching.points[0][points[0]].kind === kind ? basis : [])),
  );
  return bases.has('function') ? 'function' : byPosition || bases.has('position') ? 'position' : 'name';
}

function pinPairs(point: CutPoint, which: 'sources' | 'sinks', [left, right]: readonly (readonly Pin[])[]): Pair[] {
  const pairOf = (pin: string, a: number, b: number): Pair => {
    if (point.kind === 'box') return { name: `${point.name}.${pin}`, kind: 'box', a, b };
    if (which === 'sources') return { name: point.name, kind: 'register', a, b };
    return { name: `${point.name} (${pin})`, kind: pin === 'next' ? 'register' : 'clock', a, b };
  };
  const rest = new Map(right.map(({ name, position }) => [name, position]));
  const pairs = left.map(({ name, position }) => {
    const other = rest.get(name) ?? -1;
    rest.delete(name);
    return pairOf(name, position, other);
  });
  return [...pairs, ...Array.from(rest, ([name, position]) => pairOf(name, -1, position))];
}

function pairsOf(ports: readonly Pair[], matching: Matching, which: 'sources' | 'sinks'): Pair[] {
  const [left, right] = matching.points;
  const pairs = [
    ...ports,
    ...left.flatMap((point, a) => {
      const b = matching.of(0, a)?.points[1];
      return pinPairs(point, which, [point[which], b === undefined ? [] : right[b][which]]);
    }),
    ...matching.single(1).flatMap((b) => pinPairs(right[b], which, [[], right[b][which]])),
  ];
  return [
    ...pairs.filter(({ a }) => a >= 0).toSorted((x, y) => x.a - y.a),
    ...pairs.filter(({ a }) => a < 0).toSorted((x, y) => x.b - y.b),
  ];
}

/** How two partners differ in other than their logic. */
export interface Mismatch {
  readonly partnership: Partnership;
  readonly text: string;
  /**
   * Whether a start value is unknown in one design for a harmless reason. That design gives none to any of its cells, since most formats
   * and libraries cannot hold one, or the partner is an FPGA's flip-flop, which always has one.
   */
  readonly isHarmless: boolean;
}

function hasOwnStart(cell: RegisterCell | undefined): boolean {
  return cell?.type instanceof Module && cell.type.latches.some(({ reset }) => reset !== 'unknown');
}

export function mismatchesOf(sides: Sides<Comparable>, matching: Matching): Mismatch[] {
  const losesStarts = sides.map(({ written }) =>
    written.every(({ cell, reset }) => cell === undefined || reset === 'unknown'),
  );
  const isEdge = ({ trigger }: Register): boolean => trigger === 'rising' || trigger === 'falling';
  return matching.all.flatMap((partnership): Mismatch[] => {
    const { points, opposite } = partnership;
    const { kind, name } = matching.points[0][points[0]];
    if (kind === 'box') return [];
    const [a, b] = sides.map(({ design }, side) => design.interface.registers[points[side]]);
    const start = b.reset === 'unknown' ? b.reset : b.reset ^ Number(opposite);
    const cells = sides.map(({ written }, side) => written.at(points[side])?.cell);
    const isHarmless = [a, b].some(
      ({ reset }, side) =>
        reset === 'unknown' && ((losesStarts[side] && cells[side] !== undefined) || hasOwnStart(cells[1 - side])),
    );
    const texts = [
      a.reset !== start && `starts as ${a.reset} in one design and as ${start} in the other`,
      (a.trigger ?? b.trigger) !== (b.trigger ?? a.trigger) &&
        (a.clocked === true && b.clocked === true && isEdge(a) !== isEdge(b)
          ? 'is a flip-flop in one design and a latch in the other'
          : `has the trigger '${a.trigger}' in one design and '${b.trigger}' in the other`),
    ];
    return texts.flatMap((text, i) =>
      text === false ? [] : { partnership, text: `the register ${name} ${text}`, isHarmless: i === 0 && isHarmless },
    );
  });
}

/** `designs` are comparable, and their partners have the same polarity. */
export function pairingOf(
  designs: Sides<Design>,
  ports: Ports,
  matching: Matching,
  mismatches: readonly Mismatch[],
  byPosition: boolean,
): Pairing {
  // Every flip-flop has a reset and a set if any has, and most of those are never active.
  const isIdle = ({ kind, name, a, b }: Pair): boolean =>
    kind === 'clock' &&
    !name.endsWith('(clock)') &&
    [a, b].every((at, side) => at < 0 || designs[side].network.driver(at) === FALSE);
  return {
    pairedBy: {
      ports: ports.by,
      registers: pairedByOf(matching, 'register', byPosition),
      boxes: pairedByOf(matching, 'box', byPosition),
    },
    inputs: pairsOf(ports.inputs, matching, 'sources'),
    outputs: pairsOf(ports.outputs, matching, 'sinks').filter((point) => !isIdle(point)),
    mismatches: mismatches.flatMap(({ text, isHarmless }) => (isHarmless ? [] : text)),
  };
}
