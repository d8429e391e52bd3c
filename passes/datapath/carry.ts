/** Optimisation destroys the regular structure, but keeps the functions of many nets. Those carry the positions over (sections 4 and 5 of the paper). */
import type { Sweep } from '../../analyses/correspondence/logic.js';
import { SideBySide } from '../../analyses/correspondence/side-by-side.js';
import { comparable } from '../../analyses/pairing/comparable.js';
import { Pairer } from '../../analyses/pairing/pairer.js';
import type { Components } from '../../dialects/netlist/components.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import type { Fabric } from './fabric.js';
import type { DatapathPosition } from './waves.js';

/** A cell of `after` takes the position of a cell of `before` whose net is proved equal to its own, or else opposite. */
export function carryPositions(
  before: Components,
  positions: readonly (DatapathPosition | undefined)[],
  after: Components,
  sweep: Sweep,
  inTime: () => boolean,
): (DatapathPosition | undefined)[] {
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
  const known = new Map<number, DatapathPosition>();
  positions.forEach((position, cell) => {
    for (const lit of position === undefined ? [] : functionsOf(0, cell))
      if (!known.has(lit)) known.set(lit, position as DatapathPosition);
  });
  return Array.from({ length: after.count }, (_, cell) =>
    functionsOf(1, cell)
      .map((lit) => known.get(lit) ?? known.get(lit ^ 1))
      .find((position) => position !== undefined),
  );
}

/** A new cell that serves one slice alone goes with its first fanout. The paper leaves these to the placer. */
export function pullFanouts(
  { components, fanouts, isControl }: Fabric,
  positions: (DatapathPosition | undefined)[],
): void {
  const placed = [...positions.keys()].filter((cell) => positions[cell] !== undefined);
  for (const reader of placed) {
    const position = positions[reader] as DatapathPosition;
    for (const signal of components.inputsOf(reader)) {
      const cell = components.drivers[signal >> 1];
      if (cell < 0 || positions[cell] !== undefined || isControl[signal >> 1] === 1) continue;
      const others = Array.from(components.outputsOf(cell), (output) =>
        output > 1 ? fanouts[output >> 1] : [],
      ).flat();
      if (
        others.some(
          ([other]) => positions[other]?.slice !== position.slice || positions[other].datapath !== position.datapath,
        )
      )
        continue;
      positions[cell] = position;
      placed.push(cell);
    }
  }
}
