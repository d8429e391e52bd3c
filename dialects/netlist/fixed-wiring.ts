/** The fixed nets of an interface in the module that `raise` builds. */
import type { Interface } from '../../core/ir/design.js';
import type { FixedNet, SupplyPin } from '../../core/ir/fixed-net.js';
import type { Network } from '../../core/ir/network.js';
import { sectionsOf } from '../../core/ir/positions.js';
import { IntList } from '../../core/support/arrays.js';
import type { Cell, Library } from '../library/library.js';
import type { Instance, Module, Net, Signal } from './module.js';

/** The fixed net of each output of the network that is on one. */
export function fixedSinksOf(boundary: Interface): Map<number, FixedNet> {
  const sinks = new Map<number, FixedNet>();
  if (boundary.fixedNets === undefined) return sinks;
  const first = sectionsOf(boundary).outputs.boxes;
  for (const net of boundary.fixedNets) {
    for (const output of net.outputs) sinks.set(output, net);
    for (const pin of net.pins) sinks.set(first + pin, net);
  }
  return sinks;
}

export class FixedWiring {
  readonly sinks: ReadonlyMap<number, FixedNet>;
  private readonly signals = new Map<FixedNet, Signal>();
  /** By position among the network's inputs. */
  private readonly driven = new Map<number, Net>();
  private readonly floating = new Set<Net>();
  private readonly lists = new Map<readonly SupplyPin[] | Cell, Pick<Instance, 'supplies'> | undefined>();

  constructor(
    private readonly boundary: Interface,
    private readonly module: Module,
  ) {
    this.sinks = fixedSinksOf(boundary);
  }

  /** Makes the nets, once the module has its inputs. `outputs` are the nets of its output ports. */
  addNets(outputs: readonly Net[]): void {
    const { module, boundary } = this;
    if (boundary.fixedNets === undefined) return;
    const first = sectionsOf(boundary).inputs.boxes;
    for (const fixed of boundary.fixedNets) {
      const { name, label, input, output, constant } = fixed;
      if (name === undefined && output === undefined && constant !== undefined) {
        this.signals.set(fixed, constant);
        continue;
      }
      const port = input === undefined ? outputs[output ?? -1] : module.inputs.items[input];
      const net = (port as Net | undefined) ?? module.addNet(name);
      this.signals.set(fixed, 2 * net);
      if (constant !== undefined) module.drive(net, constant);
      if (label !== undefined) module.netLabels.set(net, label);
      for (const driver of fixed.drivers) this.driven.set(first + driver, net);
      if (fixed.floats) this.floating.add(net);
      if (fixed.floats && input !== undefined) module.floatingInputs.add(input);
    }
  }

  /** The net of an input of the network that drives a fixed net. */
  netAt(source: number): Net | undefined {
    return this.driven.get(source);
  }

  /** The signal of an output of the network that is on a fixed net. */
  signalAt(sink: number): Signal | undefined {
    const fixed = this.sinks.get(sink);
    return fixed && this.signals.get(fixed);
  }

  floats(signal: Signal): boolean {
    return (signal & 1) === 0 && this.floating.has(signal >> 1);
  }

  /** To be spread over an instance. */
  supplies(pins: readonly SupplyPin[] | undefined): Pick<Instance, 'supplies'> | undefined {
    if (pins === undefined || pins.length === 0) return undefined;
    const nets = this.boundary.fixedNets ?? [];
    if (!this.lists.has(pins))
      this.lists.set(pins, {
        supplies: pins.map(({ pin, net }) => ({ pin, signal: this.signals.get(nets[net]) ?? 0 })),
      });
    return this.lists.get(pins);
  }

  /** The supplies of a new cell: those of the main domain, but for the pins that the library gives only to other cells. */
  suppliesOfNew(cell: Cell, library: Library): Pick<Instance, 'supplies'> | undefined {
    const { cellSupplies } = this.boundary;
    if (cellSupplies === undefined) return undefined;
    if (!this.lists.has(cell)) this.lists.set(cell, this.supplies(suppliesFor(cell, library, cellSupplies)));
    return this.lists.get(cell);
  }

  /** `gates`, which are sorted, without the buffers and tie cells that only fixed sinks read. */
  neededOf(network: Network, gates: IntList): IntList {
    if (![...this.sinks.keys()].some((sink) => network.isGate(network.driver(sink) >> 1))) return gates;
    const isNeeded = new Uint8Array(network.size);
    for (let sink = 0; sink < network.outputs.length; sink++)
      if (!this.sinks.has(sink)) isNeeded[network.driver(sink) >> 1] = 1;
    for (const gate of gates.view().toReversed())
      for (let i = 0; isNeeded[gate] === 1 && i < network.arity(gate); i++) isNeeded[network.fanin(gate, i) >> 1] = 1;
    const needed = new IntList(gates.length);
    for (const gate of gates.view()) if (isNeeded[gate] === 1) needed.push(gate);
    return needed;
  }
}

/** Those of the connections that a new cell takes: all but the pins that the library lists for other cells only. */
export function suppliesFor({ powerPins }: Cell, library: Library, supplies: readonly SupplyPin[]): SupplyPin[] {
  const isListed = (pin: string): boolean => [...library.cells.values()].some((each) => each.powerPins.includes(pin));
  return supplies.filter(({ pin }) => powerPins.length === 0 || powerPins.includes(pin) || !isListed(pin));
}
