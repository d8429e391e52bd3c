import type { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, notIf } from '../../core/ir/literal.js';
import { sinksOf } from '../../dialects/netlist/boundary.js';
import { GateLogic } from '../../dialects/netlist/gate-logic.js';
import { Gate, type Module, type Net, type Signal } from '../../dialects/netlist/module.js';
import { Schedule } from '../../dialects/netlist/schedule.js';

/** Signals that are compared: an output of each design, a net of each, or a net that one design has alone. */
export interface Point {
  /** By design. */
  readonly signals: readonly (Signal | undefined)[];
  /** For an output. */
  readonly name?: string;
  /** Whether its signals are proved equal in the designs as they were given. */
  readonly isSame: boolean;
  /** Whether they are proved equal with the cuts in place. Undefined until it is tried. */
  isEqual?: boolean;
  /** Whether the proof of another point rests on its being cut. */
  isUsed?: boolean;
}

export interface Cone {
  /** The nets of its gates, each after those that it reads. */
  readonly nets: Net[];
  /** The cuts at which it ends. */
  readonly leaves: Set<Point>;
}

/** One of two designs, without loops, and its cuts. */
export class Side {
  readonly sinks: Signal[];
  /** The nets of the gates, each after those that it reads. */
  readonly order: Net[];
  readonly cuts = new Map<Net, Point>();
  /** The gates in the cones of equal points. They read past a cut that the other design lacks. */
  readonly settled = new Set<Net>();
  private readonly ranks: Int32Array;

  constructor(
    readonly module: Module,
    readonly index: number,
    /** The literal of each source in the AIG of `logicOf`. */
    private readonly sources: ReadonlyMap<Net, Lit>,
  ) {
    this.sinks = sinksOf(module);
    this.order = Array.from(new Schedule(module).order.view(), (gate) => module.netOf(gate));
    this.ranks = new Int32Array(module.netCount);
    this.order.forEach((net, rank) => (this.ranks[net] = rank));
  }

  operandsOf(net: Net): Signal[] {
    return this.module.operandsOf(this.module.driverOf(net));
  }

  /** The cut on the way from a net to the gate of `fanout`. */
  cutBefore(fanout: Net, net: Net): Point | undefined {
    const cut = this.cuts.get(net);
    return cut?.signals.includes(undefined) === true && this.settled.has(fanout) ? undefined : cut;
  }

  /** The cone of a point, or undefined if it has more than `limit` gates. */
  coneOf(point: Point, limit = Infinity): Cone | undefined {
    const root = (point.signals[this.index] ?? 0) >> 1;
    const nets = new Set(this.module.driverOf(root) < 0 ? [] : [root]);
    const leaves = new Set<Point>();
    for (const net of nets) {
      if (nets.size > limit) return undefined;
      for (const signal of this.operandsOf(net)) {
        const cut = this.cutBefore(net, signal >> 1);
        if (cut !== undefined) leaves.add(cut);
        else if (this.module.driverOf(signal >> 1) >= 0) nets.add(signal >> 1);
      }
    }
    return { nets: [...nets].toSorted((a, b) => this.ranks[a] - this.ranks[b]), leaves };
  }

  /** The weight of a point in the ICCAD 2015 contest: the gates of its cone, plus 1 for a cut. */
  weightOf(point: Point): number {
    const { module } = this;
    if (point.signals[this.index] === undefined) return 0;
    const gates = (this.coneOf(point) as Cone).nets.filter((net) => module.kindOf(module.driverOf(net)) !== Gate.Wire);
    return gates.length + Number(point.name === undefined);
  }

  logicOf(point: Point, { nets }: Cone, logic: GateLogic, variableOf: (cut: Point) => Lit): Lit {
    const images = new Map<Net, Lit>();
    const imageOf = (signal: Signal): Lit =>
      notIf(images.get(signal >> 1) ?? this.sources.get(signal >> 1) ?? FALSE, signal & 1);
    for (const net of nets) {
      for (const signal of this.operandsOf(net)) {
        const cut = this.cutBefore(net, signal >> 1);
        logic.stack.push(
          cut === undefined ? imageOf(signal) : variableOf(cut) ^ ((signal ^ (cut.signals[this.index] as Signal)) & 1),
        );
      }
      images.set(net, logic.build(this.module.driverOf(net)));
    }
    return imageOf(point.signals[this.index] as Signal);
  }

  builderFor(editor: Editor): GateLogic {
    return new GateLogic(this.module, editor);
  }
}
