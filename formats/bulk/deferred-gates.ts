/**
 * Nearly all of a mapped design is its gates. To write it, `raise` leaves them out of the module, and compiled code writes them
 * straight from the network, to the same bytes. Whatever needs them in the module takes the usual way.
 */
import type { Host, Pointer } from '../../core/engine/host.js';
import type { Design } from '../../core/ir/design.js';
import { imageLength, writeImage } from '../../core/ir/image.js';
import { locationLabels } from '../../core/ir/location.js';
import type { Dialect, Network } from '../../core/ir/network.js';
import { cellsOf } from '../../dialects/cell/cell-table.js';
import { cell } from '../../dialects/cell/cell.js';
import type { Module, Net } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import type { GateNumbering } from '../../dialects/netlist/raise.js';
import { hasFamily } from '../../dialects/netlist/vendor-types.js';
import type { ByteWriter } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import type { NetNames } from '../names.js';
import { compiled, type Guest, listAt, spellerOf } from './host.js';

export class DeferredGates implements GateNumbering {
  /** The module that lacks the gates. */
  module: Module | undefined = undefined;
  /** The nets that only the gates use, from the first up to the end. */
  firstNet: Net = 0;
  endNet: Net = 0;
  /** For cells: the type of each function that a gate has. */
  readonly types = new Map<number, Module>();
  private readonly gates: Pointer;
  private deepest: Uint8Array | undefined = undefined;
  private instanceWriter: Pointer = 0;

  constructor(
    private readonly host: Host<Guest>,
    readonly network: Network,
  ) {
    const image = host.newInts(imageLength(network));
    writeImage(network, host.intsAt(image));
    this.gates = host.guest.newMappedGates(image);
  }

  arePlainTables(): boolean {
    return this.host.guest.arePlainTables(this.gates) !== 0;
  }

  addNets(module: Module, nets: Int32Array, typeOf: ((id: number) => Module) | undefined): void {
    const { host } = this;
    const copy = host.copyIn(nets);
    this.module = module;
    this.firstNet = module.netCount;
    module.addDrivenNets(host.guest.numberGates(this.gates, copy, this.firstNet));
    this.endNet = module.netCount;
    nets.set(host.intsAt(copy));
    if (typeOf !== undefined)
      for (const id of host.intsAt(host.guest.usedFunctions(this.gates))) this.types.set(id, typeOf(id));
  }

  isDeepest(gate: number): boolean {
    this.deepest ??= Uint8Array.from(this.host.bytesAt(this.host.guest.deepestGates(this.gates)));
    return this.deepest[gate] === 1;
  }

  writeTables(out: ByteWriter, nets: NetNames): void {
    const { host } = this;
    const writer = host.guest.tableWriterOf(this.gates, spellerOf(host, nets));
    for (let gate = 0; gate < this.network.gateCount; gate = host.guest.nextGate(writer))
      out.append(listAt(host, host.guest.writeTables(writer, gate)));
  }

  /** `templates` are those of write-instances.ts. It comes before `writeWires` and `writeInstances`. */
  prepareInstances(nets: NetNames, templates: Uint8Array): void {
    const { host } = this;
    this.instanceWriter = host.guest.newInstanceWriter(this.gates, spellerOf(host, nets), host.copyIn(templates));
  }

  writeWires(out: ByteWriter): void {
    const { host, instanceWriter } = this;
    for (let net = this.firstNet; net < this.endNet; net = host.guest.nextInstance(instanceWriter))
      out.append(listAt(host, host.guest.writeWires(instanceWriter, net, this.endNet)));
  }

  writeInstances(out: ByteWriter): void {
    const { host, instanceWriter } = this;
    for (let gate = 0; gate < this.network.gateCount; gate = host.guest.nextInstance(instanceWriter))
      out.append(listAt(host, host.guest.writeInstances(instanceWriter, gate)));
  }
}

/** Whether each gate becomes one table or one instance without a name, a location, supplies or a second output. */
function mayDefer(design: Design, dialect: Dialect): boolean {
  if (design instanceof Netlist) return false;
  const { network, interface: boundary } = design;
  if (network.dialect !== dialect || network.naming !== undefined || hasFamily(boundary.attributes)) return false;
  if (boundary.fixedNets !== undefined || boundary.cellSupplies !== undefined || locationLabels.has(network))
    return false;
  return dialect !== cell || cellsOf(design).leadersOf(network).length === 0;
}

/** Calls `write` with deferred gates if the design is in `dialect` and suits that, and otherwise or if it gives up, without. */
export function writeDeferring(
  design: Design,
  dialect: Dialect,
  context: WriteContext,
  write: (context: WriteContext, deferred: DeferredGates | undefined) => Uint8Array | undefined,
): Uint8Array {
  const warnings: Parameters<WriteContext['warn']>[] = [];
  const attempt = (host: Host<Guest>): Uint8Array | undefined => {
    const deferred = new DeferredGates(host, design.network);
    if (dialect !== cell && !deferred.arePlainTables()) return undefined;
    return write({ ...context, warn: (...warning) => void warnings.push(warning) }, deferred);
  };
  const bytes = mayDefer(design, dialect) ? compiled(design.network.gateCount, Infinity, attempt) : undefined;
  if (bytes === undefined) return write(context, undefined) as Uint8Array;
  for (const warning of warnings) context.warn(...warning);
  return bytes;
}
