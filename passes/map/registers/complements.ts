/**
 * Lets the unused second output of a register stand in for an inverter on its first.
 *
 *     Q ──┬── inverter ── x          Q ───── y
 *         └────────────── y    =>    QN ──── x
 */
import { logicArcs, type GridArc, valueOf } from '../../../analyses/cells/arcs.js';
import type { Technology } from '../../../analyses/cells/technology.js';
import { copyGate, imageIn } from '../../../core/ir/copy.js';
import type { Design } from '../../../core/ir/design.js';
import { Editor } from '../../../core/ir/editor.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { Network, newNaming } from '../../../core/ir/network.js';
import { registerPositions, sectionsOf } from '../../../core/ir/positions.js';
import type { RegisterCell } from '../../../core/ir/register.js';
import { sortGates } from '../../../core/ir/traverse.js';
import type { CellOutput } from '../../../dialects/cell/cell-table.js';
import { Corner } from '../../../dialects/library/timing-rules.js';
import { effectiveDelay, type Move, type Moves, type Objective, SLEW_SHARE, type Timed } from './objective.js';
import { drivenAt, type RegisterCells, type StorageCell } from './register-cells.js';

interface Takeover extends Move {
  readonly inverter: NodeId;
}

export class Complements implements Moves<Takeover> {
  /** The arcs of each inverter of the library. */
  private readonly inverters: ReadonlyMap<CellOutput | undefined, readonly GridArc[]>;

  constructor(
    private readonly cells: RegisterCells,
    /** For each register: whether it may change. */
    private readonly isFree: readonly boolean[],
    private readonly objective: Objective,
    private readonly technology: Technology,
  ) {
    const inverters = technology.table.outputs.filter(
      ({ inputs, siblings, table }) => inputs.length === 1 && siblings === 1 && (table[0] & 3) === 1,
    );
    this.inverters = new Map(
      inverters.map((each) => [each, logicArcs(each.pin, each.inputs, each.table, { corner: Corner.Late })]),
    );
  }

  from(timed: Timed): Takeover[] {
    const { interface: boundary, network } = timed.design;
    const owners = new Map<NodeId, number>();
    boundary.registers.forEach((register, i) => {
      const storage = this.cells.of(register);
      const hasSpare = storage?.outputs.includes(-1) === false && storage.latch.complement === undefined;
      // A rule on the first output would no longer reach the paths that move.
      if (this.isFree[i] && hasSpare && register.polarity === undefined && !this.cells.isNamed(register, '(value)'))
        owners.set(network.inputs.items[boundary.inputs.length + i], i);
    });
    const best = new Map<number, Takeover>();
    for (let inverter = 1; owners.size > 0 && inverter < network.size; inverter++) {
      const output = network.isGate(inverter) ? this.technology.table.outputAt(network, inverter) : undefined;
      const register = this.inverters.has(output) ? owners.get(network.fanin(inverter, 0) >> 1) : undefined;
      if (register === undefined) continue;
      const storage = this.cells.of(boundary.registers[register]) as StorageCell;
      const gain = this.gainOf(timed, storage, inverter, output as CellOutput);
      if (gain > (best.get(register)?.gain ?? 0)) best.set(register, { register, inverter, gain });
    }
    return [...best.values()];
  }

  apply(design: Design, moves: readonly Takeover[]): Design {
    const { interface: given, network } = design;
    const registers = [...given.registers];
    for (const { register, inverter } of moves) {
      const present = registers[register];
      const { outputs } = this.cells.of(present) as StorageCell;
      const complementName = network.naming?.nets[inverter] || present.cell?.complementName;
      registers[register] = {
        ...present,
        polarity: 'both',
        cell: { ...(present.cell as RegisterCell), outputs, complementName },
      };
    }
    const boundary = { ...given, registers };
    const [before, after] = [registerPositions(given), registerPositions(boundary)];
    const editor = new Editor(new Network(network.dialect, network.size + moves.length));
    const inputs = Array.from({ length: network.inputs.length + moves.length }, () => editor.addInput());
    const images = new Int32Array(network.size);
    const firstOfBoxes = sectionsOf(given).inputs.boxes;
    network.inputs.view().forEach((node, i) => (images[node] = inputs[i < firstOfBoxes ? i : i + moves.length]));
    before.forEach(({ sources }, i) => {
      if (sources.length === 2) images[network.inputs.items[sources[1]]] = inputs[after[i].sources[1]];
    });
    for (const { register, inverter } of moves) images[inverter] = inputs[after[register].sources[1]];
    const gates = sortGates(network)
      .view()
      .filter((gate) => images[gate] === 0);
    for (const gate of gates) images[gate] = copyGate(editor, network, gate, images);
    for (let i = 0; i < network.outputs.length; i++) editor.addOutput(imageIn(images, network.driver(i)));
    if (network.naming !== undefined) {
      const { nets, instances } = (editor.network.naming = newNaming(editor.network));
      for (const gate of gates) {
        nets[images[gate] >> 1] = network.naming.nets[gate];
        instances[images[gate] >> 1] = network.naming.instances[gate];
      }
    }
    return { ...design, interface: boundary, network: editor.network };
  }

  private gainOf(timed: Timed, storage: StorageCell, inverter: NodeId, type: CellOutput): number {
    const { objective } = this;
    const [value, complement] = storage.outputs;
    const first = timed.netAt(timed.design.network.fanin(inverter, 0) >> 1);
    const { load, slack } = timed.netAt(inverter);
    if (!objective.canDrive(storage, complement, load)) return -Infinity;
    const slew = drivenAt(storage, value, 'slews', first.load);
    const through = (this.inverters.get(type) ?? []).map(
      (arc) => valueOf(arc, 'delays', slew, load) + SLEW_SHARE * valueOf(arc, 'slews', slew, load),
    );
    const present = drivenAt(storage, value, 'delays', first.load) + Math.max(...through);
    const saved = present - effectiveDelay(storage, complement, load);
    return objective.gainOfArea(timed, type.cell.area) + objective.gainOfTime(timed, slack, saved);
  }
}
