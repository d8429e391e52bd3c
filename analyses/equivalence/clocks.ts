/** Whether a design has one clock, and whether the clocks of two designs can be the same. */
import type { Design, Name, Register } from '../../core/ir/design.js';
import { sectionsOf } from '../../core/ir/positions.js';
import { quoted, quotedList } from '../../formats/source.js';
import { isPaired, type Pairing, type Sides } from '../pairing/pairing.js';

/** Why the registers that `picks` chooses do not all load once in each cycle; undefined if they do. */
export function clockingFault(
  { network, interface: boundary }: Design,
  picks: (register: Register) => boolean = () => true,
): string | undefined {
  const { registers, inputs } = boundary;
  const latch = registers.filter(picks).find(({ trigger = 'rising' }) => trigger !== 'rising' && trigger !== 'falling');
  if (latch !== undefined)
    return `the register ${quoted(latch.name)} has the trigger '${latch.trigger}', and not an edge`;
  const ports = new Set(network.inputs.view().subarray(0, inputs.length));
  let output = sectionsOf(boundary).outputs.clocks;
  let first: { name: Name; edge: number } | undefined;
  for (const register of registers) {
    const { name, trigger, clocked } = register;
    const clock = clocked === true ? network.driver(output++) : 0;
    if (!picks(register)) continue;
    if (clocked === true && !ports.has(clock >> 1)) return `the clock of the register ${quoted(name)} is not an input`;
    const edge = clock ^ Number(trigger === 'falling');
    first ??= { name, edge };
    if (edge !== first.edge) return `the registers ${quotedList([first.name, name])} load on different clocks or edges`;
  }
  return undefined;
}

/** For two designs that each have one clock. The implicit clock matches any. */
export function clockMismatches([a, b]: Sides<Design>, { inputs }: Pairing): string[] {
  const [left, right] = (['a', 'b'] as const).map((side) => {
    const { network, interface: boundary } = { a, b }[side];
    const first = boundary.registers.at(0);
    if (first?.clocked !== true) return undefined;
    const edge = network.driver(sectionsOf(boundary).outputs.clocks) ^ Number(first.trigger === 'falling');
    const port = network.inputs.view().indexOf(edge >> 1);
    return { port: inputs.find((point) => point[side] === port), edge: (edge & 1) === 0 ? 'rising' : 'falling' };
  });
  if (left === undefined || right === undefined || (left.port === right.port && left.edge === right.edge)) return [];
  return [
    `one design loads on the ${left.edge} edge of ${left.port?.name}, and the other on the ${right.edge} edge of ${right.port?.name}`,
  ];
}

/**
 * With registers as cut points, a clock or trigger that only one design states cannot be compared. It can stand for the
 * implicit clock of the other only if all registers of its design load on it. Returns why not; undefined if it can.
 */
export function implicitClockFault([a, b]: Sides<Design>, { inputs, outputs }: Pairing): string | undefined {
  const designs = { a, b };
  if ([a, b].every(({ interface: own }) => own.registers.every(({ clocked }) => clocked === true))) return undefined;
  const registers = inputs.filter((point) => point.kind === 'register' && isPaired(point));
  for (const [side, other] of [
    ['a', 'b'],
    ['b', 'a'],
  ] as const) {
    const triggers = (of: 'a' | 'b'): (string | undefined)[] => {
      const boundary = designs[of].interface;
      return registers.map((point) => boundary.registers[point[of] - boundary.inputs.length].trigger);
    };
    const partners = triggers(other);
    const statesMore =
      outputs.some((point) => point.kind === 'clock' && point[other] < 0) ||
      triggers(side).some((trigger = 'rising', i) => trigger !== 'rising' && partners[i] === undefined);
    const fault = statesMore ? clockingFault(designs[side]) : undefined;
    if (fault !== undefined) return fault;
    const forced = outputs.find(
      ({ kind, name, [other]: partner }) => kind === 'clock' && partner < 0 && !name.endsWith('(clock)'),
    );
    if (forced !== undefined) return `${quoted(forced.name)} is asynchronous`;
  }
  return undefined;
}
