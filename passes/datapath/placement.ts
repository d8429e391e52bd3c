/** Orders the slices and stages of each datapath, and gives every cell a place of its own. */
import { groupsOf } from '../../core/support/groups.js';
import type { Datapath, PlacedCell, Placement } from '../../formats/placement.js';
import { arrange } from './arrange.js';
import type { Fabric } from './fabric.js';
import type { DatapathPosition } from './waves.js';

function ranks(order: readonly number[]): (item: number) => number {
  const places = new Map(order.map((item, place) => [item, place]));
  return (item) => places.get(item) as number;
}

function datapathOf(
  fabric: Fabric,
  positions: readonly (DatapathPosition | undefined)[],
  cells: readonly number[],
  names: readonly string[],
): Datapath {
  const positionOf = (cell: number): DatapathPosition => positions[cell] as DatapathPosition;
  const { datapath } = positionOf(cells[0]);
  const wires = cells.flatMap((cell) =>
    fabric
      .around(cell)
      .flatMap(({ cell: reader, isForward }) =>
        isForward && positions[reader]?.datapath === datapath ? [[cell, reader]] : [],
      ),
  );
  const orderOf = (key: 'slice' | 'stage'): number[] =>
    arrange(
      [...new Set(cells.map((cell) => positionOf(cell)[key]))],
      wires.map(([from, to]) => [positionOf(from)[key], positionOf(to)[key]]),
    );
  const stages = orderOf('stage');
  const [stageAt, sliceAt] = [ranks(stages), datapath === 0 ? (bit: number): number => bit : ranks(orderOf('slice'))];

  // After optimisation a position may have several cells, and its stage is then that many columns wide.
  const sharing = groupsOf(cells, (cell) => `${positionOf(cell).slice} ${positionOf(cell).stage}`);
  const columns = new Int32Array(stages.length + 1);
  for (const group of sharing) {
    const next = stageAt(positionOf(group[0]).stage) + 1;
    columns[next] = Math.max(columns[next], group.length);
  }
  for (let stage = 1; stage < columns.length; stage++) columns[stage] += columns[stage - 1];
  const placed = sharing.flatMap((group) =>
    group.map((cell, offset): PlacedCell => {
      const [slice, stage] = [sliceAt(positionOf(cell).slice), stageAt(positionOf(cell).stage)];
      const net = fabric.components.module.nameOf(fabric.components.outputsOf(cell)[0] >> 1);
      return { name: names[cell], type: fabric.typeOf(cell), net, slice, stage, column: columns[stage] + offset };
    }),
  );
  return {
    slices: placed.reduce((most, { slice }) => Math.max(most, slice + 1), 0),
    stages: stages.length,
    columns: columns[stages.length],
    cells: placed.toSorted((a, b) => a.slice - b.slice || a.column - b.column),
  };
}

export function placementOf(
  fabric: Fabric,
  positions: readonly (DatapathPosition | undefined)[],
  names: readonly string[],
): Placement {
  const cells = [...positions.keys()];
  const groups = groupsOf(
    cells.filter((cell) => positions[cell] !== undefined),
    (cell) => String(positions[cell]?.datapath),
  );
  return {
    design: fabric.components.module.name,
    datapaths: groups
      .toSorted((a, b) => b.length - a.length)
      .map((group) => datapathOf(fabric, positions, group, names)),
    unplaced: cells
      .filter((cell) => positions[cell] === undefined)
      .map((cell) => ({ name: names[cell], type: fabric.typeOf(cell) })),
  };
}
