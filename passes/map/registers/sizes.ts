/** Gives registers other sizes of their cells. */
import type { Design } from '../../../core/ir/design.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { registerPositions } from '../../../core/ir/positions.js';
import type { Register, RegisterCell } from '../../../core/ir/register.js';
import { behaviourOf } from '../../../dialects/netlist/registers.js';
import { effectiveDelay, type Move, type Moves, type Objective, type Timed } from './objective.js';
import type { RegisterCells, StorageCell } from './register-cells.js';

interface Resizing extends Move {
  readonly size: StorageCell;
}

/** Equal for the sizes of one cell: they have the same function and the same pins. */
function familyOf({ latch, inputs, outputs, cell }: StorageCell): string {
  const pins = cell.pins.map(({ name }) => name);
  return JSON.stringify([behaviourOf(latch), latch.complement !== undefined, inputs, outputs, pins]);
}

export class Sizes implements Moves<Resizing> {
  /** The other usable sizes of each cell. */
  private readonly siblings: ReadonlyMap<StorageCell | undefined, readonly StorageCell[]>;

  constructor(
    private readonly cells: RegisterCells,
    /** For each register: whether it may change. */
    private readonly isFree: readonly boolean[],
    private readonly objective: Objective,
  ) {
    const families = new Map([...cells.all.values()].map((each) => [each, familyOf(each)]));
    this.siblings = new Map(
      [...families].map(([own, family]) => [
        own,
        cells.usable.filter((each) => each !== own && families.get(each) === family),
      ]),
    );
  }

  from(timed: Timed): Resizing[] {
    const { interface: boundary, network } = timed.design;
    return registerPositions(boundary).flatMap(({ sources }, register) => {
      const present = boundary.registers[register];
      const nodes = sources.map((source) => network.inputs.items[source]);
      const sizes = this.isFree[register] ? (this.siblings.get(this.cells.of(present)) ?? []) : [];
      return sizes
        .map((size): Resizing => ({ register, size, gain: this.gainOf(timed, present, nodes, size) }))
        .toSorted((a, b) => b.gain - a.gain || a.size.cell.area - b.size.cell.area)
        .slice(0, 1);
    });
  }

  apply(design: Design, moves: readonly Resizing[]): Design {
    const registers = [...design.interface.registers];
    for (const { register, size } of moves) {
      const cell = { ...(registers[register].cell as RegisterCell), type: size.type };
      registers[register] = { ...registers[register], cell };
    }
    return { ...design, interface: { ...design.interface, registers } };
  }

  /** `nodes` are those of the register's outputs. */
  private gainOf(timed: Timed, register: Register, nodes: readonly NodeId[], size: StorageCell): number {
    const { objective } = this;
    const present = this.cells.of(register) as StorageCell;
    const nets = (register.cell as RegisterCell).outputs.map((output, i) => ({ output, ...timed.netAt(nodes[i]) }));
    const fits = (storage: StorageCell): boolean =>
      nets.every(({ output, load }) => objective.canDrive(storage, output, load));
    if (fits(size) !== fits(present)) return fits(size) ? Infinity : -Infinity;
    if (!fits(size) && size.cell.area < present.cell.area) return -Infinity;
    return nets.reduce(
      (gain, { output, load, slack }) =>
        gain +
        objective.gainOfTime(timed, slack, effectiveDelay(present, output, load) - effectiveDelay(size, output, load)),
      objective.gainOfArea(timed, present.cell.area - size.cell.area),
    );
  }
}
