/** A flat module as one module for each device, and a top module that only connects them. */
import { newLabel, type Port } from '../../core/ir/design.js';
import { IntList } from '../../core/support/arrays.js';
import type { Components } from '../../dialects/netlist/components.js';
import { constantOn } from '../../dialects/netlist/fixed-nets.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { type Bus, Gate, Module, type Net, type Signal, UNCONNECTED } from '../../dialects/netlist/module.js';
import { rewiredLatch } from '../../dialects/netlist/registers.js';
import { rewiredSupplies } from '../../dialects/netlist/supplies.js';
import { FreshNames } from '../../formats/names.js';
import { listAt, type Lists } from './hypergraph.js';

/** The nets that the outside sees. */
export function externalNets(components: Components): Uint8Array {
  const { module } = components;
  const external = new Uint8Array(module.netCount);
  const signals = [
    ...module.outputs.view().map((net) => 2 * net),
    ...module.properties.flatMap((each) => each.signals),
  ];
  for (const net of module.inputs.view()) external[net] = 1;
  for (const signal of signals) external[components.resolve(signal) >> 1] = 1;
  return external;
}

export class Splitter {
  readonly top: Module;
  private readonly names: FreshNames;
  /** 1 for the nets that need pins. */
  private readonly crosses: Uint8Array;
  /** For each net of the flat module: its net in the top, and in the device that was built last. */
  private readonly outer: Int32Array;
  private readonly inner: Int32Array;

  /** `contents` lists the components of each device. */
  constructor(
    private readonly components: Components,
    devices: Int32Array,
    contents: Lists,
  ) {
    const { module, pins, starts } = components;
    this.names = new FreshNames(module);
    this.crosses = externalNets(components);
    const firstDevices = new Int32Array(module.netCount).fill(-1);
    for (let component = 0; component < components.count; component++) {
      for (let i = starts[component]; i < starts[component + 1]; i++) {
        const net = pins.items[i] >> 1;
        if (firstDevices[net] < 0) firstDevices[net] = devices[component];
        else if (firstDevices[net] !== devices[component]) this.crosses[net] = 1;
      }
    }
    this.outer = new Int32Array(module.netCount);
    this.inner = new Int32Array(module.netCount);
    const top = (this.top = new Module(module.name));
    this.addPorts();
    const types = new Set(modulesUnder(module).map(({ name }) => name));
    for (let device = 0; device + 1 < contents.starts.length; device++) {
      let name = `${module.name}_device${device}`;
      while (types.has(name)) name += '_';
      this.addDevice(new Module(name), this.names.fresh(`device${device}`), listAt(contents, device));
    }
    for (const net of components.special.supplies)
      if (this.crosses[net] === 1) this.restoreConstant(net, top, this.outer[net]);
    for (const net of module.outputs.view()) {
      const own = this.outer[net];
      if (!top.isDriven(own) && module.isDriven(net)) top.drive(own, this.inTop(components.resolve(2 * net)));
    }
    for (const { signals, ...property } of module.properties)
      top.properties.push({ ...property, signals: signals.map((signal) => this.inTop(components.resolve(signal))) });
  }

  private addPorts(): void {
    const { top, outer } = this;
    const { module } = this.components;
    const buses = new Map<Bus, Net>();
    top.ports = module.ports;
    top.dontCares = module.dontCares;
    top.label.attributes.push(...module.label.attributes);
    for (const net of [...module.inputs.view(), ...module.outputs.view()]) {
      const bus = module.names[net];
      if (typeof bus === 'object' && !buses.has(bus)) buses.set(bus, top.addNets(bus.name, bus));
      outer[net] ||=
        typeof bus === 'object' ? (buses.get(bus) as Net) + net - bus.first : top.addNet(this.names.of(net));
      const label = module.netLabels.get(net);
      if (label !== undefined) top.netLabels.set(outer[net], label);
    }
    for (const net of module.inputs.view()) top.addInput(outer[net]);
    for (const net of module.outputs.view()) top.outputs.push(outer[net]);
  }

  /** A supply net that is a constant is no component, so the module that holds the net drives it. */
  private restoreConstant(net: Net, holder: Module, own: Net): void {
    const { module, drivers } = this.components;
    const constant = drivers[net] < 0 ? constantOn(module, net) : undefined;
    if (constant !== undefined && own !== 0) holder.drive(own, constant);
  }

  private inTop(signal: Signal): Signal {
    const net = signal >> 1;
    return net === 0 ? signal : 2 * (this.outer[net] ||= this.top.addNet(this.names.ofAny(net))) + (signal & 1);
  }

  private addDevice(device: Module, instance: string, members: Int32Array): void {
    const { components, inner, crosses, names } = this;
    const { module } = components;
    const met = new IntList();
    const inside = (signal: Signal): Signal => {
      const net = signal >> 1;
      if (net === 0 || inner[net] !== 0) return 2 * inner[net] + (signal & 1);
      inner[net] = device.addNet(crosses[net] === 1 ? names.ofAny(net) : names.of(net));
      met.push(net);
      const label = module.netLabels.get(net);
      if (label !== undefined) device.netLabels.set(inner[net], label);
      return 2 * inner[net] + (signal & 1);
    };
    const connect = (signal: Signal): Signal => (signal === UNCONNECTED ? signal : inside(components.resolve(signal)));
    const drive = (net: Net): Net => (net === UNCONNECTED ? net : inside(2 * net) >> 1);
    const tables = new Map<number, number>();
    for (const member of members) {
      const [gate, latch, box] = [components.gateAt(member), components.latchAt(member), components.instanceAt(member)];
      if (gate !== undefined) {
        for (let i = components.starts[member]; i < components.middles[member]; i++)
          device.operands.push(inside(components.pins.items[i]));
        const data = copyData(module, gate, device, tables);
        const net = drive(module.netOf(gate));
        const own = device.endGate(module.kindOf(gate), module.inversionOf(gate), net, data, module.rowCountOf(gate));
        if (module.gateLabels[gate] !== undefined) device.gateLabels[own] = module.gateLabels[gate];
      } else if (latch !== undefined) {
        device.addLatch(rewiredLatch(latch, connect, drive));
      } else if (box !== undefined) {
        device.addInstance({
          ...box,
          inputs: box.inputs.map(connect),
          outputs: box.outputs.map(drive),
          ...rewiredSupplies(box, connect),
        });
      }
    }
    const [inputs, outputs]: Signal[][] = [[], []];
    const ports: Port[] = [];
    const { special } = components;
    for (const net of special.supplies) if (crosses[net] === 0) this.restoreConstant(net, device, inner[net]);
    for (const net of met
      .view()
      .filter((each) => crosses[each] === 1)
      .toSorted()) {
      const isOutput = device.isDriven(inner[net]);
      if (isOutput) device.outputs.push(inner[net]);
      else device.addInput(inner[net]);
      (isOutput ? outputs : inputs).push(this.inTop(2 * net));
      const inout = special.triState.has(net) && (isOutput || special.bidirectional.has(net));
      ports.push({ name: names.ofAny(net), direction: isOutput ? 'output' : 'input', ...(inout && { inout }) });
    }
    if (ports.some(({ inout }) => inout === true)) device.ports = ports;
    for (const net of met.view()) inner[net] = 0;
    this.top.addInstance({
      type: device,
      label: newLabel(instance),
      inputs,
      outputs: outputs.map((each) => each >> 1),
    });
  }
}

/** The table or the rows of a gate, in another module. */
function copyData(from: Module, gate: number, to: Module, tables: Map<number, number>): number {
  const [kind, data, arity] = [from.kindOf(gate), from.dataOf(gate), from.arityOf(gate)];
  if (kind === Gate.Table) {
    if (!tables.has(data))
      tables.set(data, to.functions.intern(from.functions.words.items, from.functions.startOf(data), arity));
    return tables.get(data) as number;
  }
  if (kind !== Gate.Cover) return 0;
  const length = arity * from.rowCountOf(gate);
  const first = to.takeRows(length);
  to.rows.set(from.rows.subarray(data, data + length), first);
  return first;
}
