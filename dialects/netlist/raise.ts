import {
  type Design,
  type Interface,
  type Label,
  type Name,
  newLabel,
  type Port,
  widthOf,
} from '../../core/ir/design.js';
import { locationLabels } from '../../core/ir/location.js';
import { type Network, Op } from '../../core/ir/network.js';
import { registerPositions, type RegisterPositions, sectionsOf } from '../../core/ir/positions.js';
import { type Register, type RegisterCell, wireControls } from '../../core/ir/register.js';
import { computeLevels, sortGates } from '../../core/ir/traverse.js';
import { type CellOutput, type CellTable, cellsOf } from '../cell/cell-table.js';
import { cell } from '../cell/cell.js';
import { KEPT_NET } from './directives.js';
import { FLOATING_NET } from './fixed-nets.js';
import { FixedWiring } from './fixed-wiring.js';
import { MAJORITY_TABLE } from './functions.js';
import { modulesUnder } from './hierarchy.js';
import { Gate, Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { registerTypeOf } from './registers.js';

/** Stands in for the gates of a network of tables or cells, which the caller writes itself. */
export interface GateNumbering {
  /** Adds a net for each gate that has none in `nets`, and enters it there. `typeOf` gives the cell that has a function. */
  addNets(module: Module, nets: Int32Array, typeOf: ((id: number) => Module) | undefined): void;
  /** Whether a gate ends a longest path. */
  isDeepest(gate: number): boolean;
}

export interface RaiseOptions {
  /** With this the gates are left out of the module. The network must have no names, and the design no fixed nets. */
  readonly deferred?: GateNumbering;
  /**
   * Readers of netlists count a buffer as a level. With this, a second output on a table gate at the end of a longest
   * path gets a copy of the gate.
   */
  readonly keepDepth?: boolean;
  /** The module that stands for the type of a box. */
  readonly typeFor?: (type: Module) => Module;
  /** The modules that cells have already, so that none gets a second. By default, those in and under the boxes. */
  readonly known?: readonly Module[];
}

class Raiser {
  readonly module: Module;
  private readonly boundary: Interface;
  private readonly network: Network;
  /** The net of each node. */
  private readonly nets: Int32Array;
  /** The place of each node in the order of the module, which fixes the order of a hashed gate's operands. */
  private readonly ranks: Int32Array;
  /** 1 where a gate's net is its complement. */
  private readonly inverted: Uint8Array;
  private readonly cells: CellTable | undefined;
  /** For a network of cells: see `leadersOf`, and the outputs of each such leader's instance. */
  private readonly leaders: Int32Array | undefined;
  private readonly known: ReadonlyMap<string, Module>;
  /** By tag. */
  private readonly types: Module[] = [];
  private readonly noLabel = newLabel();
  private readonly locations: readonly (Label | undefined)[] | undefined;
  private readonly shared = new Map<number, Net[]>();
  private readonly fixed: FixedWiring;
  private sources = 0;
  private sinks: number;

  constructor(
    design: Design,
    private readonly options: RaiseOptions,
  ) {
    const boundary = (this.boundary = design.interface);
    const network = (this.network = design.network);
    const module = (this.module = new Module(boundary.name));
    const fixed = (this.fixed = new FixedWiring(boundary, module));
    this.locations = locationLabels.get(network);
    this.nets = new Int32Array(network.size);
    this.ranks = new Int32Array(network.size);
    this.inverted = new Uint8Array(network.size);
    this.cells = network.dialect === cell ? cellsOf(design) : undefined;
    if (this.cells === undefined && network.functions.size > 0)
      module.functions.readImage(network.functions.image(), 0);
    const used =
      this.cells === undefined ? [] : [...boundary.boxes, ...boundary.registers.flatMap((each) => each.cell ?? [])];
    const types = new Set(used.map(({ type }) => type).filter((type) => type instanceof Module));
    const known = (options.known ?? [...types].flatMap(modulesUnder)).filter(({ cellArea }) => cellArea !== undefined);
    this.known = new Map(known.map((type) => [type.name, type]));
    this.leaders = options.deferred === undefined ? this.cells?.leadersOf(network) : undefined;
    this.sinks = boundary.outputs.length;
    module.ports = boundary.ports;
    module.label.attributes.push(...(boundary.attributes ?? []));
    for (const net of this.portNets('input', boundary.inputs, () => 0)) module.addInput(this.source(net));
    const outputs = this.outputNets();
    fixed.addNets(outputs);
    module.cellSupplies = fixed.supplies(boundary.cellSupplies)?.supplies;
    const results = this.addLogic(outputs);
    const sections = sectionsOf(boundary).outputs;
    const data = boundary.registers.map(() => this.pin());
    for (const { kind, name, width } of boundary.properties) {
      module.properties.push({ kind, name, signals: Array.from({ length: width }, () => this.pin()) });
    }
    const controls = Array.from({ length: sections.boxes - sections.clocks }, () => this.pin());
    registerPositions(boundary).forEach(({ sources, sinks }, i) => {
      const signals = sinks.map((sink, at) => (at === 0 ? data[i] : controls[sink - sections.clocks]));
      this.addRegister(boundary.registers[i], sources, signals);
    });
    this.addBoxes(results);
  }

  /** The nets of the output ports, which it makes together with those of the registers. */
  private outputNets(): Net[] {
    const { module, network, boundary } = this;
    const { registers } = boundary;
    const names = [
      ...registers.map(({ name }) => name),
      ...registers.flatMap(({ polarity, cell: own }) => (polarity === 'both' ? [own?.complementName] : [])),
    ];
    const places = new Map(names.map((_, i) => [2 * network.inputs.items[boundary.inputs.length + i], i]));
    const isCell = (i: number): boolean => i >= registers.length || registers[i].cell !== undefined;
    // A register drives a port's net directly if it bears the port's name. A cell does so in any case, and gives up its net's name.
    const portOf = new Map<number, number>();
    boundary.outputs.forEach((name, port) => {
      const i = places.get(this.driverOf(port));
      if (i === undefined) return;
      if (
        name !== undefined && name === names[i]
          ? boundary.outputs[portOf.get(i) ?? -1] !== name
          : isCell(i) && !portOf.has(i)
      )
        portOf.set(i, port);
    });
    const own = names.map((name, i) => (isCell(i) || portOf.has(i) ? 0 : module.addNet(name)));
    const namesake = (port: number): Net => {
      const [name, driver] = [boundary.outputs[port], this.driverOf(port)];
      const { input, output } = this.fixed.sinks.get(port) ?? {};
      if (input !== undefined && output === port) return module.inputs.items[input];
      const i = places.get(driver);
      if (name === undefined || (driver & 1) === 1) return 0;
      if (i === undefined) return module.names[this.nets[driver >> 1]] === name ? this.nets[driver >> 1] : 0;
      return name === names[i] ? (own[i] ||= module.addNet(name)) : 0;
    };
    const ports = this.portNets('output', boundary.outputs, namesake);
    const taken = new Set(own.includes(0) ? boundary.outputs : []);
    names.forEach((name, i) => {
      const port = portOf.get(i);
      this.source(port === undefined ? own[i] || module.addNet(taken.has(name) ? undefined : name) : ports[port]);
    });
    return ports;
  }

  private addRegister(register: Register, sources: RegisterPositions['sources'], signals: readonly Signal[]): void {
    const { reset, trigger, clocked, controls, inverting, label } = register;
    const nets = sources.map((source) => this.nets[this.network.inputs.items[source]]);
    if (register.cell !== undefined) return this.addRegisterCell(register, register.cell, nets, signals);
    if (register.polarity !== undefined) throw new Error('only a cell can have an inverted output');
    return this.module.addLatch({
      net: nets[0],
      next: signals[0],
      reset,
      trigger,
      clock: clocked === true ? signals[1] : undefined,
      ...(controls && { controls: wireControls(controls, signals.slice(clocked === true ? 2 : 1)) }),
      ...(inverting === true && { inverting }),
      label,
    });
  }

  private addRegisterCell(
    { reset, label = this.noLabel }: Register,
    own: RegisterCell,
    nets: readonly Net[],
    signals: readonly Signal[],
  ): void {
    const { type } = own;
    if (!(type instanceof Module)) throw new Error(`the cell '${type.name}' is not a module`);
    const connect = (count: number, pins: readonly number[], values: readonly number[]): number[] =>
      Array.from({ length: count }, (_, pin) => (pins.includes(pin) ? values[pins.indexOf(pin)] : UNCONNECTED));
    this.module.addInstance({
      type,
      label,
      inputs: connect(type.inputs.length, own.inputs, signals),
      outputs: connect(type.outputs.length, own.outputs, nets),
      ...(reset !== 'unknown' && reset !== registerTypeOf(type)?.latch.reset && { reset }),
      ...this.fixed.supplies(own.supplies),
    });
  }

  /** New nets for the ports of one direction, except where `existing` gives one. */
  private portNets(direction: Port['direction'], names: readonly Name[], existing: (index: number) => Net): Net[] {
    const { module } = this;
    const nets: Net[] = [];
    const add = (name: Name): number => nets.push(existing(nets.length) || module.addNet(name));
    if (module.ports === undefined) for (let i = 0; i < names.length; i++) add(names[i]);
    for (const { name, range, direction: own } of module.ports ?? []) {
      if (own !== direction) continue;
      const first = range === undefined ? 0 : module.addNets(name, range);
      if (range === undefined) add(names[nets.length]);
      else for (let bit = 0; bit < widthOf(range); bit++) nets.push(first + bit);
    }
    return nets;
  }

  private source(net: Net): Net {
    const node = this.network.inputs.items[this.sources++];
    this.nets[node] = net;
    this.ranks[node] = this.sources;
    return net;
  }

  private signalOf(lit: number): Signal {
    return 2 * this.nets[lit >> 1] + ((lit & 1) ^ this.inverted[lit >> 1]);
  }

  /** The network's driver of one of its outputs. That of an output on a fixed net does not count, and is given as 0. */
  private driverOf(sink: number): number {
    return this.fixed.sinks.has(sink) ? 0 : this.network.driver(sink);
  }

  private signalAt(sink: number): Signal {
    return this.fixed.signalAt(sink) ?? this.signalOf(this.network.driver(sink));
  }

  /** The next output of the network, as a plain signal. */
  private pin(): Signal {
    return this.module.plain(this.signalAt(this.sinks++));
  }

  /** Returns the nets of the boxes' outputs. */
  private addLogic(outputs: readonly Net[]): Net[][] {
    const { module, network } = this;
    for (let i = 0; i < outputs.length; i++) {
      const driver = this.driverOf(i);
      module.outputs.push(outputs[i]);
      if ((driver & 1) === 0 && network.isGate(driver >> 1)) this.offer(driver >> 1, outputs[i]);
    }
    const results = this.nameBoxOutputs(outputs);
    const { deferred } = this.options;
    const endsLongestPath = deferred === undefined ? this.addGates() : this.deferGates(deferred);
    const mayCopy = this.options.keepDepth === true && network.functions.size > 0 && this.cells === undefined;
    for (let i = 0; i < outputs.length; i++) {
      const [driver, signal] = [this.driverOf(i), this.signalAt(i)];
      if (signal === 2 * outputs[i]) continue;
      // An output that only has the value of a tri-state net must not float with it.
      const kind = this.fixed.floats(signal) && !this.fixed.sinks.has(i) ? Gate.Buffer : Gate.Wire;
      if (mayCopy && (driver & 1) === 0 && network.isGate(driver >> 1) && endsLongestPath(driver >> 1))
        this.addGate(driver >> 1, outputs[i]);
      else module.addGate(kind, 0, outputs[i], [signal]);
    }
    return results;
  }

  /** Lets a gate drive a net, unless it has one. */
  private offer(gate: number, net: Net): void {
    if (this.nets[gate] !== 0) return;
    this.nets[gate] = net;
    this.module.markDriven(net);
  }

  /** What it returns tells whether a gate ends a longest path. */
  private addGates(): (gate: number) => boolean {
    const { module, network, nets, boundary } = this;
    const gates = this.fixed.neededOf(network, sortGates(network));
    // The name stays with the port, if a buffer has come between it and its gate.
    const portNames = new Set(network.naming === undefined ? [] : boundary.outputs);
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      this.ranks[gate] = this.sources + 1 + i;
      if (nets[gate] === 0) {
        const name = network.naming?.nets[gate];
        nets[gate] = module.addNet(name && !portNames.has(name) ? name : undefined);
        this.inverted[gate] = network.naming?.inverted[gate] ?? 0;
      }
      this.addGate(gate, nets[gate]);
    }
    const levels = new Int32Array(network.size);
    let depth: number | undefined;
    return (gate) => {
      depth ??= computeLevels(network, gates, levels);
      return levels[gate] === depth;
    };
  }

  /** In place of `addGates`. */
  private deferGates(deferred: GateNumbering): (gate: number) => boolean {
    const { cells, network } = this;
    const typeOf =
      cells && ((id: number): Module => this.typeOf(cells.outputs[network.functions.tagOf(id) - 1], cells));
    deferred.addNets(this.module, this.nets, typeOf);
    return (gate) => deferred.isDeepest(gate);
  }

  /** A box drives a port's net directly. A kept net is no box in a module, and the gate before it drives it. */
  private nameBoxOutputs(ports: readonly Net[]): Net[][] {
    const { module, network, boundary } = this;
    const portOf = new Map(
      boundary.boxes.length === 0 ? [] : ports.map((net, i): [number, Net] => [this.driverOf(i), net]).toReversed(),
    );
    let pin = boundary.boxes.reduce((rest, box) => rest - box.inputs.length, network.outputs.length);
    const portNames = new Set(boundary.boxes.length === 0 ? [] : boundary.outputs);
    const ownNet = (name: Name): Net =>
      module.addNet(this.cells === undefined || portNames.has(name) ? undefined : name);
    return boundary.boxes.map(({ type, label, inputs, outputs, nets }) => {
      pin += inputs.length;
      if (type !== KEPT_NET)
        return outputs.map((_, i) =>
          this.source(
            this.fixed.netAt(this.sources) ?? portOf.get(2 * network.inputs.items[this.sources]) ?? ownNet(nets?.[i]),
          ),
        );
      const net = this.source(module.addNet(label.name));
      const driver = this.driverOf(pin - 1);
      if (label.attributes.length > 0) module.netLabels.set(net, { ...label, name: undefined });
      if ((driver & 1) === 0 && network.isGate(driver >> 1)) this.offer(driver >> 1, net);
      return [net];
    });
  }

  private typeOf(output: CellOutput, cells: CellTable): Module {
    return (this.types[output.tag] ??= this.known.get(output.cell.name) ?? cells.moduleOf(output.cell));
  }

  private addCell(gate: number, net: Net, cells: CellTable): void {
    const { network } = this;
    const output = cells.outputAt(network, gate);
    if (output === undefined) throw new Error(`the library '${cells.library.name}' has no cell for node ${gate}`);
    const leader = this.leaders?.[gate] ?? 0;
    const known = leader === 0 ? undefined : this.shared.get(leader);
    const outputs = known ?? (leader === 0 ? [net] : Array.from({ length: output.siblings }, () => UNCONNECTED));
    outputs[output.position] = net;
    this.module.markDriven(net);
    if (known !== undefined) return;
    if (leader !== 0) this.shared.set(leader, outputs);
    // oxlint-disable-next-line unicorn/no-new-array -- An array that grows by pushes takes four times the memory.
    const inputs = new Array<Signal>(output.inputs.length);
    for (let i = 0, first = network.firstSlot(gate); i < inputs.length; i++)
      inputs[i] = this.signalOf(network.fanins[first + i]);
    const name = network.naming?.instances[gate];
    const located = this.locations?.[gate];
    const label = name ? { ...(located ?? newLabel()), name } : (located ?? this.noLabel);
    const type = this.typeOf(output, cells);
    const power = this.fixed.suppliesOfNew(output.cell, cells.library);
    this.module.instances.push(
      power === undefined ? { type, label, inputs, outputs } : { type, label, inputs, outputs, ...power },
    );
  }

  private addGate(gate: number, net: Net): void {
    const { module, network, ranks } = this;
    const { fanins } = network;
    const first = network.firstSlot(gate);
    if (this.cells !== undefined) {
      this.addCell(gate, net, this.cells);
    } else if (network.binary) {
      const swap = ranks[fanins[first] >> 1] > ranks[fanins[first + 1] >> 1] ? 1 : 0;
      module.operands.push(this.signalOf(fanins[first + swap]));
      module.operands.push(this.signalOf(fanins[first + 1 - swap]));
      module.endGate(network.op(gate) === Op.Xor ? Gate.Xor : Gate.And, this.inverted[gate], net);
    } else if (network.hashed) {
      const operands = [0, 1, 2].map((i) => fanins[first + i]).toSorted((a, b) => ranks[a >> 1] - ranks[b >> 1]);
      const kind = operands[0] > 1 ? Gate.Table : operands[0] === 1 ? Gate.Or : Gate.And;
      for (const lit of operands) if (lit > 1) module.operands.push(this.signalOf(lit));
      module.endGate(
        kind,
        this.inverted[gate],
        net,
        kind === Gate.Table ? module.functions.intern(MAJORITY_TABLE, 0, 3) : 0,
      );
    } else {
      const arity = network.arity(gate);
      for (let i = 0; i < arity; i++) module.operands.push(this.signalOf(fanins[first + i]));
      if (network.op(gate) === Op.And) module.endGate(Gate.And, this.inverted[gate], net);
      else module.endGate(Gate.Table, 0, net, network.functionOf(gate));
    }
    if (this.locations !== undefined && this.cells === undefined)
      module.gateLabels[module.gateCount - 1] = this.locations[gate];
  }

  private addBoxes(results: readonly Net[][]): void {
    this.boundary.boxes.forEach((box, index) => {
      if (!(box.type instanceof Module)) throw new Error(`the box type '${box.type.name}' is not a module`);
      if (box.type === FLOATING_NET) return;
      if (box.type === KEPT_NET) {
        const signal = this.signalAt(this.sinks++);
        if (signal !== 2 * results[index][0]) this.module.drive(results[index][0], signal);
        return;
      }
      const type = this.options.typeFor?.(box.type) ?? box.type;
      const inputs = Array.from({ length: type.inputs.length }, () => UNCONNECTED);
      const outputs = Array.from({ length: type.outputs.length }, () => UNCONNECTED);
      for (const pin of box.inputs) inputs[pin] = this.pin();
      box.outputs.forEach((pin, i) => (outputs[pin] = results[index][i]));
      this.module.addInstance({
        type,
        label: box.label,
        inputs,
        outputs,
        ...(box.reset !== undefined && { reset: box.reset }),
        ...this.fixed.supplies(box.supplies),
      });
    });
  }
}

/** A network as a module with one gate for each of its gates. Lowering that gives the same network again. */
export function raise(design: Design, options: RaiseOptions = {}): Module {
  const { module } = new Raiser(design, options);
  const { name, inputs, outputs, dontCares } = design.interface;
  if (dontCares !== undefined) {
    const boundary = { name, inputs, outputs, registers: [], properties: [], boxes: [], comments: [] };
    module.dontCares = raise({ interface: boundary, network: dontCares });
  }
  return module;
}
