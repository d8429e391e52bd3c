import {
  indexAt,
  type Label,
  type Name,
  newLabel,
  type Port,
  type PropertyKind,
  type Range,
  type Register,
  type Trigger,
  widthOf,
} from '../../core/ir/design.js';
import { hasSource } from '../../core/ir/location.js';
import type { WiredControl } from '../../core/ir/register.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { extended, IntList } from '../../core/support/arrays.js';

/** Net 0 is the constant 0. */
export type Net = number;
/** 2 * net + complement. */
export type Signal = number;

export const UNCONNECTED = -1;
/** The most nets or gates in one module, a flattened one included. */
export const MAX_NETS = 1 << 24;

/** Whether it is a constant, or a net without a complement. */
export function isPlain(signal: Signal): boolean {
  return signal < 2 || (signal & 1) === 0;
}

export enum Gate {
  /** Another name for its operand. It is no logic, and counts for neither size nor depth. */
  Wire,
  Buffer,
  And,
  Or,
  Xor,
  /** Select, the value for 1, the value for 0. */
  Mux,
  /** A sum of products. */
  Cover,
  Table,
}

/** What a row of a cover asks of an operand. */
export const ZERO = 0;
export const ONE = 1;
export const EITHER = 2;

/** Consecutive nets, from the lsb up. */
export interface Bus extends Range {
  readonly name: string;
  readonly first: Net;
}

/** A register that is no instance; see `Register`. Its name is that of its net. Like the pins of instances, its signals are plain nets or constants. */
export interface Latch {
  readonly net: Net;
  readonly next: Signal;
  reset: Register['reset'];
  readonly trigger?: Trigger;
  readonly clock?: Signal;
  readonly controls?: readonly WiredControl[];
  readonly inverting?: boolean;
  /**
   * Only in a cell whose first two controls are an asynchronous set and reset: a second output. It is the complement of `net`, but
   * equals `net` once both controls are active, until something else is stored.
   */
  readonly complement?: Net;
  label?: Label;
}

/** The connection of a power, ground or well pin. */
export interface Supply {
  readonly pin: string;
  readonly signal: Signal;
}

export interface Instance {
  readonly type: Module;
  readonly label: Label;
  /** For each input and each output of the type; `UNCONNECTED` where there is nothing. Tri-state outputs may share a net. */
  readonly inputs: readonly Signal[];
  readonly outputs: readonly Net[];
  /** The start value of the storage in a cell, where it is not the cell's own. */
  reset?: 0 | 1;
  /** Only for a cell. Its supply pins are no inputs of its type. */
  readonly supplies?: readonly Supply[];
}

/** A gate's record is 2 * kind + inversion, its net, its table's number or first row, and its number of rows. */
export const GATE_FIELDS = 4;
export const NET = 1;
export const DATA = 2;
const ROW_COUNT = 3;

const UNDRIVEN = 0;
const FROM_OUTSIDE = -1;

/** One level of a hierarchy as it was read: named nets, gates of any width, latches and instances, in any order. */
export class Module {
  readonly label = newLabel();
  /** A library's cell has an area. A file that uses a cell does not define it. */
  cellArea: number | undefined = undefined;
  /** A black box has ports only. An approximate body, from version 1 of the text IR, models asynchronous inputs as synchronous ones. */
  body: 'exact' | 'approximate' | 'none' = 'exact';
  /** Absent where the ports are just the inputs and then the outputs, one bit each. */
  ports: readonly Port[] | undefined = undefined;
  readonly inputs = new IntList(4);
  readonly outputs = new IntList(4);
  readonly latches: Latch[] = [];
  readonly instances: Instance[] = [];
  readonly properties: { kind: PropertyKind; name: Name; signals: readonly Signal[] }[] = [];
  /** Has the same inputs and outputs, and says when each output does not matter. */
  dontCares: Module | undefined = undefined;
  /** What new cells are connected to, once the cells that had these supplies have become gates. */
  cellSupplies: readonly Supply[] | undefined = undefined;
  /** The positions of the inputs that some instance connects to a tri-state net. */
  readonly floatingInputs = new Set<number>();

  /** For each net: its name, which need not be unique, or the bus that it belongs to. */
  readonly names: (Name | Bus)[] = [undefined];
  /** By net; a bus has its label at its first net. */
  readonly netLabels = new Map<Net, Label>();
  readonly gateLabels: (Label | undefined)[] = [];
  /** By net: the label of the cell, or of the gate in another module, that drove it before inlining. Only those with a location. */
  readonly inlinedLabels: (Label | undefined)[] = [];

  /** The operands of gate g are those from `starts[g]` up to `starts[g + 1]`. */
  readonly operands = new IntList(4);
  readonly starts = new IntList(4);
  /** The cubes of all covers, one byte for each operand. */
  rows = new Uint8Array(0);
  rowsUsed = 0;
  private functionTable: FunctionTable | undefined = undefined;
  readonly gates = new IntList(4);
  /** For each net: one more than the gate that drives it, `FROM_OUTSIDE` or `UNDRIVEN`. */
  private readonly drivers = new IntList(4);

  constructor(readonly name: string) {
    this.starts.push(0);
    this.drivers.push(FROM_OUTSIDE);
  }

  get netCount(): number {
    return this.names.length;
  }

  get gateCount(): number {
    return this.gates.length / GATE_FIELDS;
  }

  get functions(): FunctionTable {
    return (this.functionTable ??= new FunctionTable());
  }

  /** Whether its instances stay when a flow flattens, as registers or as boxes. An instance in a cell is a tri-state buffer. */
  get isOpaque(): boolean {
    return this.body !== 'exact' || (this.cellArea !== undefined && this.latches.length + this.instances.length > 0);
  }

  nameOf(net: Net): Name {
    const name = this.names[net];
    return typeof name === 'object' ? `${name.name}[${indexAt(name, net - name.first)}]` : name;
  }

  /** Of its nets, buses, gates and instances. */
  allNames(): string[] {
    return [
      ...this.names.map((name) => (typeof name === 'object' ? name.name : name)),
      ...[...this.gateLabels, ...this.instances.map(({ label }) => label)].map((label) => label?.name),
    ].filter((name) => name !== undefined);
  }

  /** Whether any of its instances, registers, gates and nets says where it came from. */
  hasLocations(): boolean {
    return (
      this.instances.some(({ label }) => hasSource(label)) ||
      this.latches.some(({ label }) => hasSource(label)) ||
      this.gateLabels.some(hasSource) ||
      [...this.netLabels.values()].some(hasSource)
    );
  }

  addNet(name?: Name | Bus): Net {
    this.drivers.push(UNDRIVEN);
    return this.names.push(name) - 1;
  }

  /** Adds nets without names, which something other than a gate drives. They are holes in `names`. */
  addDrivenNets(count: number): void {
    const { drivers } = this;
    drivers.items = extended(drivers.items, drivers.length + count + 64);
    drivers.items.fill(FROM_OUTSIDE, drivers.length, drivers.length + count);
    drivers.length += count;
    this.names.length += count;
  }

  /** Adds a bus, or one net where there is no range. Returns the first net. */
  addNets(name: string, range: Range | undefined): Net {
    const first = this.netCount;
    const owner = range === undefined ? name : { name, msb: range.msb, lsb: range.lsb, first };
    for (let bit = widthOf(range); bit > 0; bit--) this.addNet(owner);
    return first;
  }

  isDriven(net: Net): boolean {
    return this.drivers.items[net] !== UNDRIVEN;
  }

  /** The gate that drives a net; negative if there is none. */
  driverOf(net: Net): number {
    return this.drivers.items[net] - 1;
  }

  /** The label of the gate that drives a net, or of what that gate was before inlining. */
  labelOfDriver(net: Net): Label | undefined {
    return this.gateLabels[this.driverOf(net)] ?? this.inlinedLabels[net];
  }

  /** Notes that something other than a gate drives the net. */
  markDriven(net: Net): void {
    this.drivers.items[net] = FROM_OUTSIDE;
  }

  markUndriven(net: Net): void {
    this.drivers.items[net] = UNDRIVEN;
  }

  /** Makes a gate of one operand a wire from `source` to `net`. */
  moveWire(gate: number, net: Net, source: Net): void {
    this.operands.items[this.starts.items[gate]] = 2 * source;
    this.gates.items.set([2 * Gate.Wire, net, 0, 0], GATE_FIELDS * gate);
    this.drivers.items[net] = gate + 1;
  }

  addInput(net: Net): void {
    this.inputs.push(net);
    this.markDriven(net);
  }

  addLatch(latch: Latch): void {
    this.latches.push(latch);
    this.markDriven(latch.net);
    if (latch.complement !== undefined) this.markDriven(latch.complement);
  }

  addInstance(instance: Instance): void {
    this.instances.push(instance);
    for (const net of instance.outputs) if (net !== UNCONNECTED) this.markDriven(net);
  }

  /** The same module with other instances, for reading only. */
  withInstances(instances: readonly Instance[]): Module {
    return Object.assign(Object.create(this) as Module, { instances });
  }

  /** Lets the gate or instance that drives each of `nets` drive a new net instead, and returns those. */
  moveDrivers(nets: readonly Net[]): Net[] {
    const moved = new Map(nets.map((net) => [net, this.addNet()]));
    for (const [net, other] of moved) {
      if (this.driverOf(net) >= 0) this.gates.items[GATE_FIELDS * this.driverOf(net) + NET] = other;
      this.drivers.items[other] = this.drivers.items[net];
      this.drivers.items[net] = UNDRIVEN;
    }
    this.instances.forEach((instance, i) => {
      this.instances[i] = { ...instance, outputs: instance.outputs.map((net) => moved.get(net) ?? net) };
    });
    return [...moved.values()];
  }

  /** Makes a gate of the operands pushed since the last one. `data` is a table's number or a cover's first row. */
  endGate(kind: Gate, inverted: number, net: Net, data = 0, rowCount = 0): number {
    const { gates } = this;
    this.starts.push(this.operands.length);
    gates.push(2 * kind + inverted);
    gates.push(net);
    gates.push(data);
    gates.push(rowCount);
    this.drivers.items[net] = this.gateCount;
    return this.gateCount - 1;
  }

  addGate(kind: Gate, inverted: number, net: Net, operands: readonly Signal[], data = 0): number {
    for (const operand of operands) this.operands.push(operand);
    return this.endGate(kind, inverted, net, data);
  }

  /** The signal of a new gate on a new, unnamed net. */
  compute(kind: Gate, operands: readonly Signal[], data = 0): Signal {
    const net = this.addNet();
    this.addGate(kind, 0, net, operands, data);
    return 2 * net;
  }

  /** Drives `net` with a signal. If that is the unnamed result of the last gate, the gate moves to `net`. */
  drive(net: Net, signal: Signal, mayMove = false): void {
    const source = signal >> 1;
    const last = this.gateCount - 1;
    if (
      mayMove &&
      source === this.netCount - 1 &&
      this.names[source] === undefined &&
      last >= 0 &&
      this.driverOf(source) === last
    ) {
      this.names.pop();
      this.drivers.pop();
      this.gates.items[GATE_FIELDS * last] ^= signal & 1;
      this.gates.items[GATE_FIELDS * last + NET] = net;
      this.drivers.items[net] = last + 1;
    } else if (isPlain(signal)) {
      this.addGate(Gate.Wire, 0, net, [signal]);
    } else {
      this.addGate(Gate.Buffer, 1, net, [signal ^ 1]);
    }
  }

  /** The same value as a plain net or a constant. */
  plain(signal: Signal): Signal {
    if (isPlain(signal)) return signal;
    const net = this.addNet();
    this.drive(net, signal);
    return 2 * net;
  }

  /** Makes room for `count` more bytes of rows, and returns where they begin. */
  takeRows(count: number): number {
    this.rowsUsed += count;
    if (this.rowsUsed > this.rows.length) this.rows = extended(this.rows, 2 * this.rowsUsed);
    return this.rowsUsed - count;
  }

  kindOf(gate: number): Gate {
    return this.gates.items[GATE_FIELDS * gate] >> 1;
  }

  /** 1 if the gate's output is inverted. */
  inversionOf(gate: number): number {
    return this.gates.items[GATE_FIELDS * gate] & 1;
  }

  netOf(gate: number): Net {
    return this.gates.items[GATE_FIELDS * gate + NET];
  }

  dataOf(gate: number): number {
    return this.gates.items[GATE_FIELDS * gate + DATA];
  }

  rowCountOf(gate: number): number {
    return this.gates.items[GATE_FIELDS * gate + ROW_COUNT];
  }

  arityOf(gate: number): number {
    return this.starts.items[gate + 1] - this.starts.items[gate];
  }

  operandOf(gate: number, index: number): Signal {
    return this.operands.items[this.starts.items[gate] + index];
  }

  operandsOf(gate: number): Signal[] {
    return Array.from(this.operands.items.subarray(this.starts.items[gate], this.starts.items[gate + 1]));
  }
}
