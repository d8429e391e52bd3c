/**
 * Timing repair in the region of a patch (Ren et al., "Intuitive ECO Synthesis for High Performance Circuits", section 6).
 * `correct-timing` rebuilds a netlist, and may rename what it keeps. These few moves work on the netlist itself.
 */
import type { Technology } from '../../analyses/cells/technology.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Budget } from '../../core/sat/budget.js';
import { cellTableOf } from '../../dialects/cell/cell-table.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import type { Module } from '../../dialects/netlist/module.js';
import type { Element, PlacedInstance } from '../../dialects/netlist/element.js';
import { Connections, nameIn } from './netlist/region.js';
import type { Spliced } from './netlist/splice.js';
import type { Untouched } from './netlist/untouched.js';
import type { Finding } from './problem.js';
import type { Spares } from './spares.js';
import type { PatchContext } from './step.js';

const TICKS_PER_TIMED_CELL = 1000;
/** The share of the delay that a move must gain. */
const LEAST_GAIN = 1e-3;

/** Makes a change, and returns what takes it back. */
type Move = () => () => void;

export class TimingRepair {
  /** The cells that the netlist did not have. */
  private readonly added: PlacedInstance[];
  /** The old cells that have another size now. */
  readonly resized = new Set<PlacedInstance>();
  private readonly known: Module[];

  constructor(
    private readonly spliced: Spliced,
    private readonly technology: Technology,
    private readonly spares: Spares | undefined,
    private readonly untouched: Untouched,
    /** Of the design as the revision is now. */
    private readonly time: () => TimingReport | undefined,
    top: Module,
  ) {
    this.added = [...spliced.elements].filter((element) => 'type' in element);
    this.known = modulesUnder(top);
  }

  /** Takes the best move on the critical path again and again. */
  async run(reach: number, target: number, budget: Budget): Promise<void> {
    const { revision, elements, rewired = [] } = this.spliced;
    const region = new Connections(revision).around([...elements, ...rewired], reach);
    for (let timing = this.time(); timing !== undefined && timing.delay > target;) {
      const critical = new Set(timing.path.map(({ point }) => point));
      const isCritical = (element: Element): boolean =>
        'type' in element &&
        (critical.has(element.label.name ?? '') ||
          element.outputs.some((net) => net > 0 && critical.has(nameIn(revision, net))));
      const connections = new Connections(revision);
      const cells = revision.instances.filter(
        (element) =>
          (region.has(element) || elements.has(element)) &&
          isCritical(element) &&
          !this.untouched.has(element.label.name),
      );
      let [best, delay]: [Move | undefined, number] = [undefined, timing.delay * (1 - LEAST_GAIN)];
      for (const move of cells.flatMap((cell) => this.movesAt(cell, connections, isCritical))) {
        if (!(await budget.lasts())) break;
        const undo = move();
        const after = this.spares?.shortOf(this.added) === undefined ? this.time()?.delay : undefined;
        budget.spend(1e6 + TICKS_PER_TIMED_CELL * revision.instances.length);
        undo();
        if (after !== undefined && after < delay) [best, delay] = [move, after];
      }
      if (best === undefined) break;
      best();
      timing = this.time();
    }
  }

  /** The usable cells with this function of as many inputs. */
  private cellsFor(table: Int32Array, arity: number): Module[] {
    const cells = cellTableOf(this.technology.library);
    return this.technology.selection.gates
      .filter(
        (gate) =>
          gate.siblings === 1 && gate.inputs.length === arity && gate.table.every((word, i) => word === table[i]),
      )
      .map(({ cell }) => this.known.find(({ name }) => name === cell.name) ?? cells.moduleOf(cell))
      .filter(({ name }) => this.spares?.byCell.has(name) ?? true);
  }

  private movesAt(cell: PlacedInstance, connections: Connections, isCritical: (element: Element) => boolean): Move[] {
    const outputs = cellTableOf(this.technology.library).outputsOf(cell.type.name);
    if (outputs.length !== 1) return [];
    const sizes = this.cellsFor(outputs[0].table, cell.inputs.length);
    const [net] = cell.outputs;
    const idle = connections
      .fanoutsOf(net)
      .filter((element) => 'type' in element)
      .filter((element) => !isCritical(element) && !element.type.isOpaque);
    const mayResize = this.spares === undefined || this.added.includes(cell);
    return [
      ...sizes.filter((type) => mayResize && type !== cell.type).map((type) => this.resize(cell, type)),
      ...(idle.length === 0 ? [] : sizes).map((type) => this.unload(type, cell.inputs, net, idle)),
      ...(idle.length === 0 ? [] : this.cellsFor(Int32Array.of(0xaaaaaaaa), 1)).map((type) =>
        this.unload(type, [2 * net], net, idle),
      ),
    ];
  }

  private resize(cell: PlacedInstance, type: Module): Move {
    return () => {
      const [before, isFirst] = [cell.type, !this.added.includes(cell) && !this.resized.has(cell)];
      cell.type = type;
      if (isFirst) this.resized.add(cell);
      return () => {
        cell.type = before;
        if (isFirst) this.resized.delete(cell);
      };
    };
  }

  /** A new cell, which is a clone or a buffer, takes over some fanouts of a net. */
  private unload(type: Module, inputs: readonly number[], net: number, fanouts: readonly PlacedInstance[]): Move {
    const { revision, elements } = this.spliced;
    return () => {
      const release = revision.markNames();
      const cell = { type, label: revision.newLabel(), inputs: [...inputs], outputs: [revision.addNet()] };
      const move = (from: number, to: number): void => {
        for (const reader of fanouts)
          reader.inputs = reader.inputs.map((signal) => (signal === 2 * from ? 2 * to : signal));
      };
      move(net, cell.outputs[0]);
      for (const list of [revision.instances, this.added]) list.push(cell);
      elements.add(cell);
      return () => {
        move(cell.outputs[0], net);
        for (const list of [revision.instances, this.added]) list.pop();
        elements.delete(cell);
        release();
      };
    };
  }
}

/** Repairs the cheapest patch so far, until it meets the clock period or else the delay of the old netlist. */
export async function repairTiming({ problem, cheapest, budget }: PatchContext, reach: number): Promise<Finding> {
  const { cells, netlists, untouched } = problem;
  if (cheapest === undefined) return { skipped: 'there is no patch' };
  const before = cells?.time(netlists.old);
  if (cells === undefined || before === undefined) return { skipped: 'the old netlist has other logic than cells' };
  const { technology, spares } = cells;
  const time = (): TimingReport | undefined => cells.time(cheapest.netlist());
  cheapest.repair ??= new TimingRepair(cheapest.spliced, technology, spares, untouched, time, netlists.old.top);
  const first = time();
  await cheapest.repair.run(reach, technology.clockPeriod ?? before.delay, budget);
  const [from, to] = [first, time()].map((timing) => Number(timing?.delay.toPrecision(5)));
  return { revisesCheapest: true, note: first && `delay ${from} -> ${to}` };
}
