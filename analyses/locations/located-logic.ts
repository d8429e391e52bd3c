import type { Design, Interface, Label } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { placesOf } from '../../core/ir/rearrange.js';
import { sourcesOf } from '../../dialects/netlist/boundary.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import type { Module, Net } from '../../dialects/netlist/module.js';
import type { Origin } from '../../dialects/netlist/netlist.js';
import { widthAt } from '../../dialects/netlist/start-values.js';
import { asNetlist } from '../../formats/adapt.js';
import { LocationTable, type NodeLocations, type SourceLocation } from './location.js';

/** A register or a box, with the positions of its pins among a network's inputs and outputs. */
export interface Part {
  readonly name: string | undefined;
  readonly label: Label | undefined;
  readonly sources: readonly number[];
  readonly sinks: readonly number[];
}

/** The registers and then the boxes. */
export function partsOf(boundary: Interface): Part[] {
  const { registers, boxes } = boundary;
  return placesOf(boundary).map(({ sources, sinks }, i) => {
    const { label } = i < registers.length ? registers[i] : boxes[i - registers.length];
    return { name: i < registers.length ? registers[i].name : label?.name, label, sources, sinks };
  });
}

/** The logic of a flat module as an AIG, with a location for each node. The node numbers are a topological order. */
export class LocatedLogic {
  /** What `lowerModule` gives. */
  readonly design: Design;
  readonly network: Network;
  readonly parts: readonly Part[];
  readonly locations: NodeLocations = [];
  /** By net. */
  private readonly nodes: Int32Array;

  constructor(
    private readonly module: Module,
    readonly table: LocationTable,
    { file, comments }: Pick<Origin, 'file' | 'comments'>,
  ) {
    const { locations } = this;
    const nodes = (this.nodes = new Int32Array(module.netCount));
    this.design = lowerModule(module, comments, file, undefined, (gate, image, first, end) => {
      const net = module.netOf(gate);
      const node = (nodes[net] = image >> 1);
      // A wire or an inverter is no node, and leaves its operand alone.
      if (module.arityOf(gate) < 2) return;
      const own = table.read(module.labelOfDriver(net));
      while (locations.length < end) locations.push(locations.length < first ? undefined : own);
      if (node < first) locations[node] &&= table.union(locations[node], own);
    });
    const network = (this.network = this.design.network);
    sourcesOf(module).forEach((net, i) => (nodes[net] = network.inputs.items[i]));
    while (locations.length < network.size) locations.push(undefined);
    this.parts = partsOf(this.design.interface);
    this.infer();
  }

  /** Of whatever drives a net. */
  ofNet(net: Net): SourceLocation | undefined {
    const { module, table } = this;
    return table.read(module.labelOfDriver(net)) ?? table.inferred(this.locations[this.nodes[net]]);
  }

  /** Of the port, register or box that an output of the network stands for. */
  ofSink(sink: number): SourceLocation | undefined {
    return this.locations[this.network.outputs.items[sink]];
  }

  /** Gives what has no location that of the nearest gate, net or register that it feeds, or failing that of a fanin. */
  private infer(): void {
    const { module, table, network, locations } = this;
    const { inputs, outputs, fanins } = network;
    for (const { label, sources, sinks } of this.parts) {
      const own = table.read(label);
      for (const source of sources) locations[inputs.items[source]] = own;
      for (const sink of sinks) locations[outputs.items[sink]] = own;
    }
    for (const [first, label] of module.netLabels) {
      for (let net = first, end = first + Math.max(widthAt(module, first), 1); net < end; net++) {
        const node = this.nodes[net];
        if (node > 0 && locations[node] === undefined) locations[node] = table.inferred(table.read(label));
      }
    }
    this.spreadBackwards();
    // The registers of a memory have no line either, and have only now got one to pass on.
    for (const { sources, sinks } of this.parts)
      for (const sink of sinks) locations[outputs.items[sink]] ??= locations[inputs.items[sources[0]]];
    this.spreadBackwards();
    for (let node = 1; node < network.size; node++)
      for (let i = 0; locations[node] === undefined && i < network.arity(node); i++)
        locations[node] = table.inferred(locations[fanins[2 * node + i] >> 1]);
  }

  private spreadBackwards(): void {
    const { table, network, locations } = this;
    const distances = new Int32Array(network.size);
    for (let node = network.size - 1; node > 0; node--) {
      if (locations[node] === undefined) continue;
      for (let slot = 2 * node, end = network.endSlot(node); slot < end; slot++) {
        const fanin = network.fanins[slot] >> 1;
        if (fanin === 0 || (locations[fanin] !== undefined && distances[fanin] <= distances[node] + 1)) continue;
        locations[fanin] = table.inferred(locations[node]);
        distances[fanin] = distances[node] + 1;
      }
    }
  }
}

/** For a whole design. `module` stands for its top module, if it is given. The nets of that keep their numbers. */
export function locatedLogicOf(design: Design, module?: Module): LocatedLogic {
  const netlist = asNetlist(design);
  const flat = inlined(module ?? netlist.top, (type) => !type.isOpaque, netlist.origin.file);
  return new LocatedLogic(flat, new LocationTable(netlist), netlist.origin);
}
