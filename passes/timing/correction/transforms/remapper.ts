import {
  type CellType,
  INVERTER,
  type MatchLibrary,
  MAX_CELL_INPUTS,
  type Pattern,
} from '../../../../analyses/cells/match-library.js';
import { type MatchTable, pinOf, twinsOf, WIRINGS_SHIFT } from '../../../../analyses/cells/match-table.js';
import { INNER, LOCKED, type Loads } from '../../../../analyses/timing/loads.js';
import { literal, type NodeId } from '../../../../core/ir/literal.js';
import type { Network } from '../../../../core/ir/network.js';
import { IntList } from '../../../../core/support/arrays.js';
import type { Real } from '../../../../core/support/bits.js';
import { Forecast } from '../forecast.js';
import type { Trials } from '../trials.js';

/** Proposes trials about one gate or its net. */
export interface Transform {
  /** `allowance` is the most area that a trial could earn back. */
  propose(node: NodeId, allowance: Real): void;
}

/** The most matches of one function, and fanouts of one net, that are looked at. */
const MAX_MATCHES = 24;
const MAX_FANOUTS = 32;

/** Tries a gate as any cell that has a given function of given nets, with inverters where the phases call for them. */
export class Remapper {
  /** The nets that the function reads. The caller fills them before `tryFunction`. */
  readonly leaves = new Int32Array(MAX_CELL_INPUTS);
  /** The last leaf may instead be a new cell over `innerOperands`. */
  inner: CellType | undefined = undefined;
  readonly innerOperands = new Int32Array(MAX_CELL_INPUTS);
  /** Whether the nets as they are, in the same phase, are worth a trial. */
  plainToo = true;
  readonly forecast: Forecast;

  private readonly network: Network;
  private readonly loads: Loads;
  private readonly library: MatchLibrary;
  private readonly inverter: number;
  /** For each leaf: the net of its complement, or 0. */
  private readonly complements = new Int32Array(MAX_CELL_INPUTS);
  private readonly chosen = new Int32Array(MAX_CELL_INPUTS);
  private readonly operands = new Int32Array(MAX_CELL_INPUTS);
  private readonly times = new Float64Array(MAX_CELL_INPUTS);
  private readonly released = new IntList();
  private readonly fanoutInverters = new IntList();

  constructor(
    private readonly trials: Trials,
    readonly table: MatchTable,
  ) {
    this.network = trials.network;
    this.loads = trials.loads;
    this.forecast = new Forecast(trials);
    this.library = trials.loads.library;
    const inverter = this.library.find(1, INVERTER);
    this.inverter =
      inverter >= 0 && this.library.patterns[inverter].isOneCell ? this.library.patterns[inverter].steps[0] : 0;
  }

  /** Whether a transform may replace the node. */
  isFree(node: NodeId): boolean {
    return (
      this.network.isGate(node) &&
      (this.loads.flags[node] & LOCKED) === 0 &&
      this.network.arity(node) <= MAX_CELL_INPUTS
    );
  }

  isInverter(node: NodeId): boolean {
    return this.isFree(node) && this.loads.typeOf(node).isInverter;
  }

  /** The smallest cell with exactly this function of its pins in some order, which goes to `innerOperands`. */
  findInner(low: number, high: number, nets: Int32Array): boolean {
    const { matches, starts, wirings } = this.table;
    const id = this.table.find(low, high);
    for (let m = id < 0 ? 0 : starts[id]; id >= 0 && m < starts[id + 1]; m++) {
      const orders = wirings[matches[m] >> WIRINGS_SHIFT];
      if ((matches[m] & ((1 << WIRINGS_SHIFT) - 1)) !== 0 || !orders.pattern.isOneCell) continue;
      for (let i = 0; i < orders.pattern.arity; i++) this.times[i] = this.timeOf(nets[i]);
      const wiring = orders.earliest(this.times, -Infinity);
      for (let i = 0; i < orders.pattern.arity; i++) this.innerOperands[pinOf(wiring, i)] = literal(nets[i]);
      this.inner = this.library.types[orders.pattern.steps[0]];
      return true;
    }
    return false;
  }

  /** Like `findInner` for a table of one word, but a pin may also read a net's complement, where the netlist has that apart from `gate`. */
  findPhasedInner(word: number, nets: Int32Array, gate: NodeId): boolean {
    const { chosen } = this;
    const { matches, starts, wirings } = this.table;
    const id = this.table.find(word, word);
    for (let m = id < 0 ? 0 : starts[id]; id >= 0 && m < starts[id + 1]; m++) {
      const orders = wirings[matches[m] >> WIRINGS_SHIFT];
      const { arity, isOneCell, steps } = orders.pattern;
      let found = 0;
      for (; isOneCell && twinsOf(matches[m]) === 0 && found < arity; found++) {
        chosen[found] = ((matches[m] >> found) & 1) === 0 ? nets[found] : this.complementOf(nets[found], gate);
        if (chosen[found] === 0) break;
        this.times[found] = this.timeOf(chosen[found]);
      }
      if (found < arity) continue;
      const wiring = orders.earliest(this.times, -Infinity);
      for (let i = 0; i < arity; i++) this.innerOperands[pinOf(wiring, i)] = literal(chosen[i]);
      this.inner = this.library.types[steps[0]];
      return true;
    }
    return false;
  }

  /** Makes a trial of each match of a function, which must depend on all `count` leaves. */
  tryFunction(gate: NodeId, low: number, high: number, count: number, allowance: Real): void {
    const { matches, starts } = this.table;
    const id = this.table.find(low, high);
    const old = this.inner === undefined ? count : count - 1;
    for (let i = 0; id >= 0 && i < count; i++)
      this.complements[i] = i < old ? this.complementOf(this.leaves[i], gate) : 0;
    for (let inverted = 0; id >= 0 && inverted < (this.inverter === 0 ? 1 : 2); inverted++) {
      const start = starts[id ^ inverted];
      for (let m = start; m < Math.min(starts[(id ^ inverted) + 1], start + MAX_MATCHES); m++)
        this.tryMatch(gate, matches[m], inverted === 1, allowance);
    }
    this.inner = undefined;
    this.plainToo = true;
  }

  /** Of the sizes of a cell, the one that drives most like `resistance`. */
  sizeLike(tag: number, resistance: Real): CellType {
    const { types } = this.library;
    const { sizes } = types[tag];
    let best = types[tag];
    for (let i = 0; i < sizes.length; i++) {
      const type = types[sizes[i]];
      if (
        type.area > best.area &&
        type.resistance * best.resistance > 1.5 * resistance * resistance &&
        type.resistance < best.resistance
      )
        best = type;
    }
    return best;
  }

  private timeOf(node: NodeId): Real {
    return this.trials.timing.latestArrival(node);
  }

  private complementOf(node: NodeId, gate: NodeId): NodeId {
    const { network } = this;
    const { first, next } = this.loads.fanouts;
    if (this.isInverter(node)) return network.fanin(node, 0) >> 1;
    for (let slot = first[node], left = MAX_FANOUTS; slot !== 0 && left > 0; slot = next[slot], left--) {
      const reader = network.ownerOf(slot);
      if (reader !== gate && this.isInverter(reader) && (this.loads.flags[reader] & INNER) === 0) return reader;
    }
    return 0;
  }

  /** The area that goes with the gate if the first `count` of `chosen` and the inner cell's operands stay. */
  private mffcArea(gate: NodeId, count: number): Real {
    const { network, released, chosen, inner } = this;
    const { refs } = network;
    let area = this.loads.areaOf(gate);
    released.clear();
    for (let i = 0; i < network.arity(gate); i++) released.push(network.fanin(gate, i) >> 1);
    for (let at = 0; at < released.length; at++) {
      const node = released.items[at];
      let stays = --refs[node] > 0 || !network.isGate(node) || at > MAX_FANOUTS;
      for (let i = 0; i < count; i++) if (chosen[i] === node) stays = true;
      for (let i = 0; inner !== undefined && i < inner.arity; i++)
        if (this.innerOperands[i] >> 1 === node) stays = true;
      if (stays) continue;
      area += this.loads.areaOf(node);
      for (let i = 0; i < network.arity(node); i++) released.push(network.fanin(node, i) >> 1);
    }
    for (let at = 0; at < released.length; at++) refs[released.items[at]]++;
    return area;
  }

  /** Lists the inverters that read the gate. Returns whether anything else does. */
  private findInverters(gate: NodeId): boolean {
    const { network, fanoutInverters } = this;
    const { first, next } = this.loads.fanouts;
    fanoutInverters.clear();
    for (let slot = first[gate], left = MAX_FANOUTS; slot !== 0 && left > 0; slot = next[slot], left--)
      if (this.isInverter(network.ownerOf(slot))) fanoutInverters.push(network.ownerOf(slot));
    return fanoutInverters.length < network.refs[gate];
  }

  private tryMatch(gate: NodeId, match: number, inverted: boolean, allowance: Real): void {
    const { chosen, leaves, times, inner, loads } = this;
    const orders = this.table.wirings[match >> WIRINGS_SHIFT];
    const pattern: Pattern = orders.pattern;
    const phases = match & ((1 << MAX_CELL_INPUTS) - 1);
    if (!pattern.isOneCell || twinsOf(match) !== 0 || (!this.plainToo && phases === 0 && !inverted)) return;
    const inverter = this.library.types[this.inverter];
    const old = inner === undefined ? pattern.arity : pattern.arity - 1;
    if (phases >> old !== 0) return;
    let area = pattern.area + (inner === undefined ? 0 : inner.area);
    let missing = -1;
    for (let i = 0; i < old; i++) {
      chosen[i] = ((phases >> i) & 1) === 0 ? leaves[i] : this.complements[i];
      if (chosen[i] !== 0) continue;
      if (missing >= 0 || this.inverter === 0) return;
      missing = i;
      chosen[i] = leaves[i];
      area += inverter.area;
    }
    if (inverted && this.findInverters(gate)) area += inverter.area;
    for (let i = 0; inverted && i < this.fanoutInverters.length; i++)
      area -= loads.areaOf(this.fanoutInverters.items[i]);
    area -= this.mffcArea(gate, old);
    if (area >= allowance) return;

    for (let i = 0; i < old; i++) times[i] = this.timeOf(chosen[i]) + (i === missing ? pattern.delays[0] / 2 : 0);
    for (let i = 0; inner !== undefined && i < inner.arity; i++)
      times[old] = Math.max(
        i === 0 ? -Infinity : times[old],
        this.timeOf(this.innerOperands[i] >> 1) + pattern.delays[0],
      );
    const wiring = orders.earliest(times, -Infinity);
    const resistance = allowance > 0 ? loads.typeOf(gate).resistance : Infinity;
    const type = this.sizeLike(pattern.steps[0], resistance);
    const last = inverted ? this.sizeLike(this.inverter, resistance) : undefined;
    const isForeseen = (!inverted || this.fanoutInverters.length === 0) && this.forecast.open(gate);
    if (!isForeseen || this.mayPay(type, wiring, missing, last, area + type.area - pattern.area))
      this.build(gate, type, wiring, missing, last);
  }

  /** The forecast for what `build` would make. */
  private mayPay(type: CellType, wiring: number, missing: number, last: CellType | undefined, area: Real): boolean {
    const { forecast, chosen, inner } = this;
    for (let i = 0; i < type.arity; i++) {
      const pin = pinOf(wiring, i);
      if (inner !== undefined && i === type.arity - 1) {
        for (let k = 0; k < inner.arity; k++) forecast.read(forecast.inner, k, this.innerOperands[k] >> 1);
        forecast.feed(inner, forecast.inner, type, forecast.outer, pin);
      } else if (i === missing) {
        forecast.read(forecast.inner, 0, chosen[i]);
        forecast.feed(this.library.types[this.inverter], forecast.inner, type, forecast.outer, pin);
      } else {
        forecast.read(forecast.outer, pin, chosen[i]);
      }
    }
    if (last === undefined) return forecast.mayPay(type, forecast.outer, area);
    forecast.feed(type, forecast.outer, last, forecast.inner, 0);
    return forecast.mayPay(last, forecast.inner, area);
  }

  /** The leaf `missing`, unless that is -1, gets an inverter. With an inverter `last`, the cell gives the gate's complement. */
  private build(gate: NodeId, type: CellType, wiring: number, missing: number, last: CellType | undefined): void {
    const { trials, operands, chosen, inner, fanoutInverters } = this;
    trials.begin(gate);
    if (missing >= 0) {
      operands[0] = literal(chosen[missing]);
      chosen[missing] = trials.create(this.library.types[this.inverter], operands, gate, false);
    }
    if (inner !== undefined) chosen[type.arity - 1] = trials.create(inner, this.innerOperands, gate, false);
    for (let i = 0; i < type.arity; i++) operands[pinOf(wiring, i)] = literal(chosen[i]);
    let result = trials.create(type, operands, gate, last === undefined);
    if (last !== undefined) {
      const needsInverter = fanoutInverters.length < this.network.refs[gate];
      for (let i = 0; i < fanoutInverters.length; i++) trials.replace(fanoutInverters.items[i], result);
      operands[0] = literal(result);
      if (needsInverter) result = trials.create(last, operands, gate, true);
    }
    trials.replace(gate, result);
    trials.end();
  }
}
