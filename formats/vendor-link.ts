/** Finds the instances of a file that are primitives of an FPGA, and gives each the module that its parameters make it. */
import type { Cell, Library } from '../dialects/library/library.js';
import { FAMILIES, inputPinsOf, type VendorCell, vendorCellsNamed } from '../dialects/library/vendor-cells.js';
import { type Module, type Signal, UNCONNECTED } from '../dialects/netlist/module.js';
import { placedPorts } from '../dialects/netlist/ports.js';
import {
  FAMILY_ATTRIBUTE,
  familyAttribute,
  familyOf,
  flipFlopType,
  gateType,
  lutType,
} from '../dialects/netlist/vendor-types.js';
import type { Connection, Draft, Use } from './draft.js';
import { type Note, quoted, quotedList, type Source } from './source.js';
import { UseParameters } from './vendor-parameters.js';

/** Whether a module only declares a cell, or is marked as a simulation model of one. */
function isDeclaration({ body, label }: Module): boolean {
  return body === 'none' || label.attributes.some(({ name, value }) => name === 'whitebox' && !/^0*$/.test(value));
}

/** The cells among `cells` that a file can mean, given the pins that it connects and what it or a library defines under their name. */
function fitting(cells: readonly VendorCell[], used: ReadonlySet<string>, own?: Module, given?: Cell): VendorCell[] {
  if (own !== undefined && !isDeclaration(own)) return [];
  if (given?.pins.some((pin) => pin.function !== undefined) === true) return [];
  const declared = own?.allNames() ?? given?.pins.map(({ name }) => name);
  const names = declared && new Set(declared.map(busOf));
  const hasAll = (pins: readonly string[], wanted: Iterable<string>): boolean =>
    [...wanted].every((pin) => pins.includes(pin));
  // A model has inner nets besides its pins, and a box that was inferred from its instances lacks the pins that they leave out.
  const found = cells.filter(
    ({ pins }) => hasAll(pins, used) && (names === undefined || hasAll([...names], pins) || hasAll(pins, names)),
  );
  // With nothing else by that name, a wrong pin is best reported as such.
  return found.length === 0 && names === undefined && cells.length === 1 ? [...cells] : found;
}

/** BLIF names the bits of a bus one by one. */
function busOf(pin: string): string {
  return pin.replace(/\[\d+\]$/, '');
}

/** The bits of a connection up to the last that is not open. */
function widthOf(signals: readonly Signal[]): number {
  return signals.findLastIndex((signal) => signal !== UNCONNECTED) + 1;
}

export class VendorLinker {
  private readonly cells = new Map<string, VendorCell>();
  private readonly types = new Map<string, Module>();

  /** A model of a primitive among `drafts` is reduced to its ports. */
  constructor(
    drafts: ReadonlyMap<string, Draft>,
    private readonly library: Library | undefined,
    private readonly note: Note,
  ) {
    const used = new Map<string, Set<string>>();
    for (const { module, uses } of drafts.values()) {
      if (isDeclaration(module) && vendorCellsNamed(module.name) !== undefined) continue;
      for (const { typeName, connections } of uses) {
        if (vendorCellsNamed(typeName) === undefined) continue;
        const pins = used.get(typeName) ?? new Set();
        used.set(typeName, pins);
        for (const { pin } of connections) if (typeof pin === 'string' && !pins.has(pin)) pins.add(busOf(pin));
      }
    }
    const choices = [...used].map(([name, pins]) =>
      fitting(vendorCellsNamed(name) ?? [], pins, drafts.get(name)?.module, library?.cells.get(name)),
    );
    const certain = new Set(
      choices.flatMap((cells) => (cells.length === 1 && cells[0].hasCommonName !== true ? cells[0].family : [])),
    );
    for (const cells of choices) {
      const cell = cells.find(({ family }) => certain.has(family)) ?? cells.find((each) => each.hasCommonName !== true);
      if (cell === undefined) continue;
      this.cells.set(cell.name, cell);
      const model = drafts.get(cell.name);
      if (model === undefined) continue;
      model.module.body = 'none';
      model.uses.length = 0;
    }
  }

  /** The primitive that a name means in this file, if any. */
  cellNamed(name: string): VendorCell | undefined {
    return this.cells.get(name);
  }

  /** `stub` is the file's own declaration of the cell. */
  typeOf(cell: VendorCell, use: Use, source: Source, stub?: Module): Module {
    const parameters = new UseParameters(use, source, this.note);
    let type: Module;
    if (cell.kind === 'lut') {
      const digits = parameters.table(cell);
      type = this.shared(`${cell.name} ${digits}`, () => lutType(cell, digits));
    } else if (cell.kind === 'flip-flop') {
      const behaviour = cell.behaviour(parameters);
      const order = this.pinOrder(cell, stub);
      const connected = use.connections.flatMap(({ pin, signals }) =>
        widthOf(signals) === 0 ? [] : typeof pin === 'number' ? order[pin] : pin,
      );
      const { settings } = parameters;
      // Instances that connect other pins may still have the same module, which its name tells.
      type = this.shared([cell.name, ...settings, ...connected].join(' '), () => {
        const made = flipFlopType(cell, behaviour, settings, connected);
        return this.shared(made.name, () => made);
      });
    } else {
      type = this.shared(cell.name, () => gateType(cell));
    }
    parameters.warnOfOthers(cell.otherParameters);
    return type;
  }

  /** The use with its pins by name, and with the model's value on each input that it leaves open. */
  completed(cell: VendorCell, use: Use, stub?: Module): Use {
    const connections = use.connections.flatMap((connection): Connection | [] => {
      const { pin, signals } = connection;
      const name = typeof pin === 'number' ? this.pinOrder(cell, stub).at(pin) : pin;
      const width = widthOf(signals);
      if (width === 0 && cell.pins.includes(name ?? '')) return [];
      if (name === pin && width === signals.length) return connection;
      return { ...connection, pin: name ?? Infinity, signals: signals.slice(0, width) };
    });
    for (const pin of cell.openPins === undefined ? [] : inputPinsOf(cell)) {
      const value = cell.openPins?.[pin];
      if (value !== undefined && !connections.some((connection) => connection.pin === pin))
        connections.push({ pin, signals: [value], offset: use.offset });
    }
    return { ...use, connections };
  }

  /** Notes the family on the top module, where it outlasts the LUTs that a flow replaces. */
  markFamily({ module, source, offset }: Draft): void {
    const given = module.label.attributes.findLast(({ name }) => name === FAMILY_ATTRIBUTE)?.value;
    if (given !== undefined && !FAMILIES.some((family) => family === given))
      source.fail(offset, `'${FAMILY_ATTRIBUTE}' must be one of ${quotedList(FAMILIES)}, not ${quoted(given)}`);
    const family = given === undefined && this.cells.size > 0 ? familyOf(module) : undefined;
    if (family !== undefined) module.label.attributes.push(familyAttribute(family));
  }

  private pinOrder(cell: VendorCell, stub: Module | undefined): readonly string[] {
    if (stub !== undefined) return placedPorts(stub).map(({ name }) => name ?? '');
    return this.library?.cells.get(cell.name)?.pins.map(({ name }) => name) ?? cell.pins;
  }

  private shared(key: string, make: () => Module): Module {
    const type = this.types.get(key) ?? make();
    this.types.set(key, type);
    return type;
  }
}
