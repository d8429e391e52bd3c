/**
 * Estimates, without an edit, what new cells in the place of a gate would gain. Most trials fail, and this rules out most of those
 * with a few look-ups in the cells' tables. It leaves out wires, and the load on the nets that the cells read.
 */
import { type CellType, MAX_CELL_INPUTS } from '../../../analyses/cells/match-library.js';
import { NEVER } from '../../../analyses/timing/delay-calculator.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Real } from '../../../core/support/bits.js';
import type { Trials } from './trials.js';

/** The arrival time and the slew at each pin of a cell, at 2 * pin + edge. */
export class Pins {
  readonly times = new Float64Array(2 * MAX_CELL_INPUTS);
  readonly slews = new Float64Array(2 * MAX_CELL_INPUTS);
}

export class Forecast {
  /** The inputs of the cell at hand, and those of a cell before or after it. */
  readonly outer = new Pins();
  readonly inner = new Pins();
  private readonly output = new Pins();
  private gate: NodeId = 0;
  private epoch = -1;
  private isBlind = false;
  /** The first event of the class that is latest at the gate. No other class is looked at. */
  private event = 0;
  /** For each edge of the gate's net: its lateness and its slew's share, and the time that the present cell gives, with that share. */
  private readonly latenesses = new Float64Array(2);
  private readonly shares = new Float64Array(2);
  private readonly present = new Float64Array(2);

  constructor(private readonly trials: Trials) {}

  /** Turns to a gate. Returns false if nothing can be ruled out there. */
  open(gate: NodeId): boolean {
    const { timing, requiredTimes, network, loads, rules, cost, epoch } = this.trials;
    if (gate === this.gate && epoch === this.epoch) return !this.isBlind;
    this.gate = gate;
    this.epoch = epoch;
    this.isBlind = !cost.isArea || rules.excess(gate) > 0;
    if (this.isBlind) return false;
    let latest: Real = -Infinity;
    for (let event = 0; event < timing.boundary.events; event += 2) {
      const rise = requiredTimes.gather(gate, event);
      const riseShare = requiredTimes.slewShare;
      const fall = requiredTimes.gather(gate, event + 1);
      if (Math.max(rise, fall) <= latest) continue;
      latest = Math.max(rise, fall);
      this.event = event;
      this.latenesses[0] = rise;
      this.latenesses[1] = fall;
      this.shares[0] = rise < NEVER / 2 ? 0 : riseShare;
      this.shares[1] = fall < NEVER / 2 ? 0 : requiredTimes.slewShare;
    }
    for (let pin = 0; pin < network.arity(gate); pin++) this.read(this.outer, pin, network.fanin(gate, pin) >> 1);
    this.driveNet(loads.typeOf(gate), this.outer);
    for (let edge = 0; edge < 2; edge++) this.present[edge] = this.timeOf(edge);
    return true;
  }

  /** Puts a net on a pin. */
  read(pins: Pins, pin: number, net: NodeId): void {
    const { timing } = this.trials;
    for (let edge = 0; edge < 2; edge++) {
      pins.times[2 * pin + edge] = timing.arrivalOf(net, this.event + edge);
      pins.slews[2 * pin + edge] = timing.slewOf(net, edge);
    }
  }

  /** Puts a new cell over the pins `from` on one pin of another, of the type `reader`. */
  feed(type: CellType, from: Pins, reader: CellType, to: Pins, pin: number): void {
    const { interconnect } = this.trials.loads.boundary;
    const wire = interconnect.capacitance * interconnect.lengthFor(1);
    for (let edge = 0; edge < 2; edge++) this.pass(type, from, edge, reader.pinLoads[2 * pin + edge] + wire, to, pin);
  }

  /** Whether a trial could be the best so far in which a cell over `pins` drives the gate's net, and the area grows by `area`. */
  mayPay(type: CellType, pins: Pins, area: Real): boolean {
    const { requiredTimes, worth, unit, bestScore } = this.trials;
    const { softness } = requiredTimes;
    let score = area / unit;
    if (softness === 0 && score >= bestScore) return false;
    this.driveNet(type, pins);
    for (let edge = 0; edge < 2; edge++) {
      const before = this.latenesses[edge];
      if (before < NEVER / 2) continue;
      const after = before + this.timeOf(edge) - this.present[edge];
      if (softness > 0) score += worth * (requiredTimes.weightOf(after) - requiredTimes.weightOf(before));
      else if (after > Math.max(before, 0)) return false;
    }
    return score < bestScore;
  }

  private driveNet(type: CellType, pins: Pins): void {
    for (let edge = 0; edge < 2; edge++)
      this.pass(type, pins, edge, this.trials.timing.effectiveLoad(this.gate, edge), this.output, 0);
  }

  private timeOf(edge: number): Real {
    return this.output.times[edge] + this.shares[edge] * this.output.slews[edge];
  }

  private pass({ arcs }: CellType, from: Pins, edge: number, load: Real, to: Pins, pin: number): void {
    const { cellFactor } = this.trials.loads.boundary;
    let time = NEVER;
    let slew: Real = 0;
    for (let i = 0; i < arcs.length; i++) {
      const arc = arcs[i];
      if (arc.outEdge !== edge) continue;
      const at = 2 * arc.pin + arc.inEdge;
      time = Math.max(time, from.times[at] + cellFactor * arc.lookUp(from.slews[at], load));
      slew = Math.max(slew, arc.slew);
    }
    to.times[2 * pin + edge] = time;
    to.slews[2 * pin + edge] = slew;
  }
}
