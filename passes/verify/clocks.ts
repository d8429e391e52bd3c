/** Whether a design has one clock, and whether the clocks of two designs can be the same. */
import type { Design, Interface } from '../../core/ir/design.js';
import { quoted, quotedList } from '../../formats/source.js';
import { isPaired, type Pairing, type Sides } from './pairing.js';

/** The position of the first clock among the outputs of the network. */
export function firstClock({ outputs, registers, properties }: Interface): number {
  return properties.reduce((sum, { width }) => sum + width, outputs.length + registers.length);
}

/** Why the registers do not all load once in each cycle; undefined if they do. */
export function clockingFault({ network, interface: boundary }: Design): string | undefined {
  const { registers, inputs } = boundary;
  const latch = registers.find(({ trigger = 'rising' }) => trigger !== 'rising' && trigger !== 'falling');
  if (latch !== undefined)
    return `the register ${quoted(latch.name)} has the trigger '${latch.trigger}', and not an edge`;
  const ports = new Set(network.inputs.view().subarray(0, inputs.length));
  let [output, first] = [firstClock(boundary), -1];
  for (const { name, trigger, clocked } of registers) {
    const clock = clocked === true ? network.driver(output++) : 0;
    if (clocked === true && !ports.has(clock >> 1)) return `the clock of the register ${quoted(name)} is not an input`;
    const edge = clock ^ Number(trigger === 'falling');
    if (first < 0) first = edge;
    if (edge !== first)
      return `the registers ${quotedList([registers[0].name, name])} load on different clocks or edges`;
  }
  return undefined;
}

/** For two designs that each have one clock. The implicit clock matches any. */
export function clockMismatches([a, b]: Sides<Design>, { inputs }: Pairing): string[] {
  const [left, right] = (['a', 'b'] as const).map((side) => {
    const { network, interface: boundary } = { a, b }[side];
    const first = boundary.registers.at(0);
    if (first?.clocked !== true) return undefined;
    const edge = network.driver(firstClock(boundary)) ^ Number(first.trigger === 'falling');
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
  }
  return undefined;
}
