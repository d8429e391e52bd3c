/** What a netlist from a layout tool has beyond its logic: cells that no library defines, and supply pins. */
import { counted } from '../core/support/text.js';
import { constantOn } from '../dialects/netlist/fixed-nets.js';
import { inlined, modulesUnder } from '../dialects/netlist/hierarchy.js';
import type { Module, Net } from '../dialects/netlist/module.js';
import { isHierarchy } from '../dialects/netlist/netlist.js';
import { physicalType } from '../dialects/netlist/physical.js';
import { placedPorts } from '../dialects/netlist/ports.js';
import { hasSupplies, powerDomainsOf } from '../dialects/netlist/power-domains.js';
import { SpecialNets } from '../dialects/netlist/special-nets.js';
import { isSupplyName, isWellName } from '../dialects/netlist/supplies.js';
import type { Draft, Use } from './draft.js';
import type { ReadContext } from './format.js';
import { quoted, quotedList } from './source.js';

/** The supply nets of a flat module that a gate, a register or a standard cell drives. */
function suppliesFromLogic(flat: Module): Net[] {
  const logic = new Set([
    ...flat.latches.map(({ net }) => net),
    ...flat.instances.flatMap(({ type, outputs }) => (type.body === 'none' ? [] : outputs)),
  ]);
  return [...new SpecialNets(flat).supplies].filter(
    (net) => logic.has(net) || (flat.driverOf(net) >= 0 && constantOn(flat, net) === undefined),
  );
}

export class PhysicalLinker {
  private readonly types = new Map<string, Module>();
  /** The first instance of an unknown cell. */
  private first: { readonly draft: Draft; readonly offset: number } | undefined = undefined;
  private listedPins: ReadonlySet<string> | undefined = undefined;

  constructor(private readonly context: ReadContext) {}

  /** The type of an instance whose cell nothing defines, if the instance connects only supply pins, or no pins at all. */
  typeOf(draft: Draft, { typeName, connections, offset }: Use): Module | undefined {
    if (!connections.every(({ pin }) => typeof pin === 'string' && this.isSupplyOfAnyCell(pin))) return undefined;
    this.first ??= { draft, offset };
    if (!this.types.has(typeName)) this.types.set(typeName, physicalType(typeName));
    return this.types.get(typeName);
  }

  /** For a pin that is no port of `type`. `stub` is the file's own declaration of that cell. */
  isSupplyPin(type: Module, pin: string, stub: Module | undefined): boolean {
    if (this.types.get(type.name) === type) return true;
    const listed = this.context.library?.cells.get(type.name)?.powerPins;
    if (listed === undefined || type.cellArea === undefined) return false;
    if (listed.includes(pin) || isWellName(pin) || (listed.length === 0 && isSupplyName(pin))) return true;
    const declared = stub && placedPorts(stub).find(({ name }) => name === pin);
    return declared?.direction === 'input' && (declared.inout === true || this.isSupplyOfAnyCell(pin));
  }

  /** Gives the warnings, once the design under `top` is linked. */
  report({ module, source, offset }: Draft): void {
    const { first, types, context } = this;
    if (first !== undefined) {
      const [subject, kept] = types.size === 1 ? ['is an unknown cell', 'it is'] : ['are unknown cells', 'they are'];
      context.warn(
        `${quotedList([...types.keys()])} ${subject} without connections to signals; ${kept} kept, and taken to compute nothing`,
        first.draft.source.locate(first.offset),
      );
    }
    if (!modulesUnder(module).some(hasSupplies)) return;
    const flat = inlined(module, isHierarchy, source.file);
    const warn = (message: string): void => context.warn(message, source.locate(offset));
    const fromLogic = suppliesFromLogic(flat).map((net) => flat.nameOf(net));
    if (fromLogic.length > 0)
      warn(`logic drives the supply net ${quotedList(fromLogic)}; a flow may leave the supply pins on it open`);
    const { main = [], isOutside = (): boolean => false } = powerDomainsOf(flat) ?? {};
    const others = flat.instances.filter(isOutside);
    if (others.length === 0) return;
    const domain = main.map(({ pin, signal }) => `${pin} on ${signal < 2 ? signal : quoted(flat.nameOf(signal >> 1))}`);
    warn(
      `there are several power domains; new cells get ${domain.join(', ')}, and flows leave alone the ${counted(others.length, 'cell')} with other supplies: ${quotedList(others.map(({ label, type }) => label.name ?? type.name))}`,
    );
  }

  private isSupplyOfAnyCell(pin: string): boolean {
    this.listedPins ??= new Set(
      [...(this.context.library?.cells.values() ?? [])].flatMap(({ powerPins }) => powerPins),
    );
    return this.listedPins.has(pin) || isSupplyName(pin);
  }
}
