import { type Label, newLabel } from '../../core/ir/design.js';
import { sinksOf, withSinks } from './boundary.js';
import { type Bus, Gate, type Latch, Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { netsInto, netsOutOf, type Element, type PlacedGate, type PlacedInstance } from './element.js';
import { powerDomainsOf } from './power-domains.js';
import { rewiredLatch } from './registers.js';
import { rewiredSupplies } from './supplies.js';

/** A module that can be edited, which a `Module` cannot. Whatever is not edited keeps its name, its labels and its place. */
export class Revision {
  readonly names: Module['names'];
  readonly gates: PlacedGate[];
  readonly instances: PlacedInstance[];
  readonly latches: Latch[];
  private readonly properties: Module['properties'];
  private readonly taken: Set<string>;
  /** The nets of the elements that were removed. */
  private readonly orphans = new Set<Net>();
  private counts = new Map<string, number>();

  constructor(readonly module: Module) {
    this.names = [...module.names];
    this.gates = Array.from({ length: module.gateCount }, (_, gate) => ({
      from: module,
      gate,
      net: module.netOf(gate),
      operands: module.operandsOf(gate),
    }));
    this.instances = module.instances.map((each) => ({
      ...each,
      inputs: [...each.inputs],
      outputs: [...each.outputs],
    }));
    this.latches = [...module.latches];
    this.properties = [...module.properties];
    this.taken = new Set(module.allNames());
  }

  /** A name that nothing has. With `isNumbered` it always ends in a number. */
  freshName(stem: string, isNumbered = true): string {
    let name = isNumbered ? undefined : stem;
    while (name === undefined || this.taken.has(name)) {
      name = `${stem}${(this.counts.get(stem) ?? 0) + 1}`;
      this.counts.set(stem, (this.counts.get(stem) ?? 0) + 1);
    }
    if (name === stem) this.taken.add(name);
    return name;
  }

  addNet(name = this.freshName('eco_n')): Net {
    return this.names.push(name) - 1;
  }

  /** What it returns drops the nets that were added since, and frees the numbered names. */
  markNames(): () => void {
    const [{ length }, counts] = [this.names, new Map(this.counts)];
    return () => {
      this.names.length = length;
      this.counts = counts;
    };
  }

  newLabel(): Label {
    return newLabel(this.freshName('eco_u'));
  }

  /** The gates and instances that drive the keys drive the values instead. */
  moveDrivers(moved: ReadonlyMap<Net, Net>): void {
    for (const gate of this.gates) gate.net = moved.get(gate.net) ?? gate.net;
    for (const instance of this.instances) instance.outputs = instance.outputs.map((net) => moved.get(net) ?? net);
  }

  /** Gives every pin the signal that `image` says. A pin of a latch, a property or a box comes with its number among the sinks. */
  reconnect(image: (signal: Signal, sink?: number) => Signal): void {
    const { latches, properties, instances } = this;
    const rewired = withSinks({ outputs: this.module.outputs.length, latches, properties, instances }, image);
    rewired.latches.forEach((latch, i) => (latches[i] = latch));
    rewired.properties.forEach((property, i) => (properties[i] = property));
    rewired.instances.forEach(({ inputs }, i) => (instances[i].inputs = inputs));
    for (const gate of this.gates) gate.operands = gate.operands.map((signal) => image(signal));
  }

  /** Adds the contents of a module without latches, whose inputs and outputs are these nets. Returns the net for each of its own. */
  include(inner: Module, inputs: readonly Net[], outputs: readonly Net[]): Net[] {
    const nets = inner.names.map(() => UNCONNECTED);
    nets[0] = 0;
    inner.inputs.view().forEach((net, i) => (nets[net] = inputs[i]));
    inner.outputs.view().forEach((net, i) => (nets[net] = outputs[i]));
    const netOf = (net: Net): Net =>
      net === UNCONNECTED ? net : nets[net] === UNCONNECTED ? (nets[net] = this.addNet()) : nets[net];
    const signalOf = (signal: Signal): Signal =>
      signal === UNCONNECTED ? signal : 2 * netOf(signal >> 1) + (signal & 1);
    for (let gate = 0; gate < inner.gateCount; gate++)
      this.gates.push({
        from: inner,
        gate,
        net: netOf(inner.netOf(gate)),
        operands: inner.operandsOf(gate).map(signalOf),
      });
    for (const { type, inputs: pins, outputs: results } of inner.instances)
      this.instances.push({ type, label: this.newLabel(), inputs: pins.map(signalOf), outputs: results.map(netOf) });
    return nets;
  }

  /**
   * Removes the gates and logic cells that drive `nets` if nothing reads them, and likewise what that leaves unread. Logic
   * that was unread before stays. Returns what went.
   */
  sweep(nets: Iterable<Net>, stays: (element: Element) => boolean): Set<Element> {
    const fanoutCounts = new Int32Array(this.names.length);
    const drivers = new Map<Net, Element>();
    for (const net of this.netsRead()) fanoutCounts[net]++;
    for (const element of [...this.gates, ...this.instances]) {
      for (const net of netsInto(element)) fanoutCounts[net]++;
      if (('net' in element || !element.type.isOpaque) && !stays(element))
        for (const net of netsOutOf(element)) drivers.set(net, element);
    }
    const removed = new Set<Element>();
    const pending = [...nets];
    for (let net = pending.pop(); net !== undefined; net = pending.pop()) {
      const element = drivers.get(net);
      if (element === undefined || removed.has(element) || netsOutOf(element).some((own) => fanoutCounts[own] > 0))
        continue;
      removed.add(element);
      for (const read of netsInto(element)) if (--fanoutCounts[read] === 0) pending.push(read);
    }
    this.remove(removed);
    return removed;
  }

  remove(elements: ReadonlySet<Element>): void {
    for (const net of [...elements].flatMap(netsOutOf)) this.orphans.add(net);
    for (const list of [this.gates, this.instances] as Element[][]) {
      let count = 0;
      for (const element of list) if (!elements.has(element)) list[count++] = element;
      list.length = count;
    }
  }

  /** The external don't-cares are those of the old specification, so they are left behind. */
  finish(moduleName = this.module.name): Module {
    const { module } = this;
    const result = new Module(moduleName);
    result.ports = module.ports;
    Object.assign(result.label, module.label);
    const unused = this.unusedNets();
    const buses = new Map<Bus, Bus>();
    const nets = this.names.map((name, net) => {
      if (net === 0 || unused.has(net)) return 0;
      if (typeof name === 'object' && !buses.has(name))
        buses.set(name, { ...name, first: name.first + result.netCount - net });
      return result.addNet(typeof name === 'object' ? buses.get(name) : name);
    });
    const netOf = (net: Net): Net => (net === UNCONNECTED ? net : nets[net]);
    const signalOf = (signal: Signal): Signal =>
      signal === UNCONNECTED ? signal : 2 * nets[signal >> 1] + (signal & 1);
    for (const [net, label] of module.netLabels) result.netLabels.set(nets[net], label);
    for (const net of module.inputs.view()) result.addInput(nets[net]);
    for (const net of module.outputs.view()) result.outputs.push(nets[net]);
    for (const latch of this.latches) result.addLatch(rewiredLatch(latch, signalOf, netOf));
    for (const property of this.properties)
      result.properties.push({ ...property, signals: property.signals.map(signalOf) });
    for (const instance of this.poweredInstances()) {
      const [inputs, outputs] = [instance.inputs.map(signalOf), instance.outputs.map(netOf)];
      result.addInstance({ ...instance, inputs, outputs, ...rewiredSupplies(instance, signalOf) });
    }
    result.cellSupplies = rewiredSupplies({ supplies: module.cellSupplies }, signalOf)?.supplies;
    for (const input of module.floatingInputs) result.floatingInputs.add(input);
    const rowStarts = new Map<Module, number>();
    for (const { from, gate, net, operands, table, label } of this.gates) {
      if (!rowStarts.has(from)) {
        rowStarts.set(from, result.takeRows(from.rowsUsed));
        result.rows.set(from.rows.subarray(0, from.rowsUsed), rowStarts.get(from));
      }
      const kind = table === undefined ? from.kindOf(gate) : Gate.Table;
      const words =
        kind === Gate.Table
          ? (table ?? from.functions.words.items.subarray(from.functions.startOf(from.dataOf(gate))))
          : undefined;
      const data =
        words === undefined
          ? (rowStarts.get(from) as number) + from.dataOf(gate)
          : result.functions.intern(words, 0, operands.length);
      for (const operand of operands) result.operands.push(signalOf(operand));
      const index = result.endGate(
        kind,
        table === undefined ? from.inversionOf(gate) : 0,
        nets[net],
        data,
        words === undefined ? from.rowCountOf(gate) : 0,
      );
      const inlined = from.inlinedLabels[from.netOf(gate)];
      const own = label ?? from.gateLabels[gate] ?? (inlined && { ...newLabel(), attributes: inlined.attributes });
      if (own !== undefined) result.gateLabels[index] = own;
    }
    return result;
  }

  /** A new cell joins the main power domain. One that takes the place and the label of an old cell keeps that cell's supplies. */
  private poweredInstances(): readonly PlacedInstance[] {
    const { module, instances } = this;
    const main = powerDomainsOf(module)?.main;
    // A patch on its own has no supply nets.
    if (main === undefined) return instances.map((each) => (each.supplies ? { ...each, supplies: undefined } : each));
    const old = new Map(module.instances.map(({ label, supplies }) => [label, supplies]));
    return instances.map((each) =>
      each.type.cellArea === undefined
        ? each
        : { ...each, supplies: each.supplies ?? (old.has(each.label) ? old.get(each.label) : main) },
    );
  }

  /** By the ports, latches, properties and supply pins, once for each pin. */
  private netsRead(): Net[] {
    const { module, latches, properties } = this;
    const supplies = module.instances.flatMap((instance) => instance.supplies ?? []).map(({ signal }) => signal);
    return sinksOf({ outputs: module.outputs, latches, properties, instances: [] })
      .concat(supplies)
      .map((signal) => signal >> 1);
  }

  /**
   * The orphans that nothing mentions any more, other than bits of buses and nets with attributes. A net without a name is
   * written by its number, so those before the last such net stay too.
   */
  private unusedNets(): Set<Net> {
    const { names, orphans, module } = this;
    if (orphans.size === 0) return orphans;
    const elements = [...this.gates, ...this.instances];
    const used = new Set([...this.netsRead(), ...elements.flatMap(netsInto), ...elements.flatMap(netsOutOf)]);
    const isUnused = (net: Net): boolean =>
      orphans.has(net) && !used.has(net) && typeof names[net] !== 'object' && !module.netLabels.has(net);
    const last = names.findLastIndex((name, net) => name === undefined && !isUnused(net));
    return new Set([...orphans].filter((net) => net > last && isUnused(net)));
  }
}
