/** Optimisation destroys the regular structure, but keeps the functions of many nets. Those carry the seats over (sections 4 and 5 of the paper). */
import type { Sweep } from '../../analyses/correspondence/logic.js';
import { SideBySide } from '../../analyses/correspondence/side-by-side.js';
import { comparable } from '../../analyses/pairing/comparable.js';
import { Pairer } from '../../analyses/pairing/pairer.js';
import type { Components } from '../../dialects/netlist/components.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import type { Fabric } from './fabric.js';
import type { Seat } from './waves.js';

/** A cell of `after` takes the seat of a cell of `before` whose net is proved equal to its own, or else opposite. */
export function carrySeats(
  before: Components,
  seats: readonly (Seat | undefined)[],
  after: Components,
  sweep: Sweep,
  inTime: () => boolean,
): (Seat | undefined)[] {
  const sides = [before, after];
  const [left, right] = sides.map(
    ({ module }) => new Netlist(module, { file: module.name, format: 'network', comments: [] }),
  );
  const forms = comparable([left, right], { keepsBoxes: true, warn() {} });
  const { pairing } = new Pairer(forms, { byPosition: false, dialects: [], seed: 0, inTime, isIdle: true }).likeliest();
  const { layouts, equalities } = new SideBySide(
    forms.map(({ module }) => module()),
    pairing.inputs,
    sweep,
    inTime,
  );
  const functionsOf = (side: number, cell: number): number[] =>
    Array.from(sides[side].outputsOf(cell), (signal) => equalities.of(layouts[side].literals[signal >> 1])).filter(
      (lit) => lit > 1,
    );
  const known = new Map<number, Seat>();
  seats.forEach((seat, cell) => {
    for (const lit of seat === undefined ? [] : functionsOf(0, cell)) if (!known.has(lit)) known.set(lit, seat as Seat);
  });
  return Array.from({ length: after.count }, (_, cell) =>
    functionsOf(1, cell)
      .map((lit) => known.get(lit) ?? known.get(lit ^ 1))
      .find((seat) => seat !== undefined),
  );
}

/** A new cell that serves one slice alone goes with its first fanout. The paper leaves these to the placer. */
export function pullFanouts({ components, fanouts, isControl }: Fabric, seats: (Seat | undefined)[]): void {
  const placed = [...seats.keys()].filter((cell) => seats[cell] !== undefined);
  for (const reader of placed) {
    const seat = seats[reader] as Seat;
    for (const signal of components.inputsOf(reader)) {
      const cell = components.drivers[signal >> 1];
      if (cell < 0 || seats[cell] !== undefined || isControl[signal >> 1] === 1) continue;
      const others = Array.from(components.outputsOf(cell), (output) =>
        output > 1 ? fanouts[output >> 1] : [],
      ).flat();
      if (others.some(([other]) => seats[other]?.slice !== seat.slice || seats[other].datapath !== seat.datapath))
        continue;
      seats[cell] = seat;
      placed.push(cell);
    }
  }
}
