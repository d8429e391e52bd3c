/** Connects the instances of a file to their modules and cells, and checks what only the whole file can show. */
import { widthOf } from '../core/ir/design.js';
import { suggestion } from '../core/support/suggest.js';
import { counted } from '../core/support/text.js';
import { yosysCell } from '../dialects/library/yosys-cells.js';
import { moduleOfCell } from '../dialects/netlist/cell-module.js';
import { observedNets, undrivenNets } from '../dialects/netlist/boundary.js';
import { type Module, type Net, UNCONNECTED } from '../dialects/netlist/module.js';
import { placedPorts } from '../dialects/netlist/ports.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { takeStartValues } from '../dialects/netlist/start-values.js';
import type { Connection, Draft, Use } from './draft.js';
import type { ReadContext } from './format.js';
import { type Note, onceEach, quoted, quotedList } from './source.js';
import { VendorLinker } from './vendor-link.js';

const MAX_DEPTH = 1000;

/** Consecutive inputs or outputs of a type. */
interface Pins {
  readonly direction: 'input' | 'output';
  readonly position: number;
  readonly width: number;
  readonly inout?: boolean;
  readonly signed?: boolean;
}

export interface LinkRules {
  /** The last chance for a type that nothing defines. Returns whether it dealt with the instance. */
  readonly fallback?: (draft: Draft, use: Use) => boolean;
  /** Objects to an instance of a module that the file defines. */
  readonly checkUse?: (use: Use, type: Module) => void;
  /** The instances that a use stands for, where that depends on the ports of its type. */
  readonly expand?: (draft: Draft, use: Use, type: Module) => readonly Use[];
}

function pinsOf(type: Module): Map<string | number, Pins> {
  const pins = new Map<string | number, Pins>();
  for (const direction of ['output', 'input'] as const) {
    (direction === 'input' ? type.inputs : type.outputs).view().forEach((net, position) => {
      const name = type.nameOf(net);
      if (name !== undefined) pins.set(name, { direction, position, width: 1 });
    });
  }
  placedPorts(type).forEach((port, index) => {
    const whole = { ...port, width: widthOf(port.range) };
    pins.set(index, whole);
    if (port.name !== undefined && type.ports !== undefined) pins.set(port.name, whole);
  });
  return pins;
}

/** The connections of a use as its file's stub means them: its positions as names, and its buses in the cell's order. */
function byNames(use: Use, stub: Module, cell: Module): Use {
  const [declared, own] = [placedPorts(stub), placedPorts(cell)];
  const connections = use.connections.map((connection): Connection => {
    const { pin, signals } = connection;
    const port = typeof pin === 'number' ? declared.at(pin) : declared.find(({ name }) => name === pin);
    if (port?.name === undefined) return typeof pin === 'number' ? { ...connection, pin: Infinity } : connection;
    const [given, range] = [port.range, own.find(({ name }) => name === port.name)?.range];
    const isReversed = given !== undefined && given.msb === range?.lsb && given.lsb === range.msb;
    return { ...connection, pin: port.name, signals: isReversed ? signals.toReversed() : signals };
  });
  return { ...use, connections };
}

export class Linker {
  private readonly drafts = new Map<string, Draft>();
  private readonly cells = new Map<string, Module>();
  /** For a cell: the file's own empty module of that name. */
  private readonly stubs = new Map<Module, Module>();
  private readonly pins = new Map<Module, Map<string | number, Pins>>();
  private readonly linked = new Set<Draft>();
  private readonly path: Draft[] = [];
  private readonly warnOnce: Note;
  private readonly vendor: VendorLinker;

  constructor(
    drafts: readonly Draft[],
    private readonly context: ReadContext,
    private readonly rules: LinkRules = {},
  ) {
    this.warnOnce = onceEach(context.warn);
    for (const draft of drafts) {
      const { name } = draft.module;
      if (this.drafts.has(name)) draft.source.fail(draft.offset, `the module ${quoted(name)} is defined twice`);
      this.drafts.set(name, draft);
    }
    this.vendor = new VendorLinker(this.drafts, context.library, this.warnOnce);
  }

  /** The netlist under the module that the user asked for, or else under the one that `usual` picks. */
  netlist(first: Draft, format: string, usual: () => Draft): Netlist {
    const { top: name, warn } = this.context;
    const { source } = first;
    const top = name === undefined ? usual() : this.drafts.get(name);
    if (top === undefined)
      return source.fail(
        first.offset,
        `no module is named ${quoted(name)}; ${suggestion(name ?? '', this.drafts.keys())}`,
      );
    this.link(top);
    if (top.module.body === 'none')
      top.source.fail(top.offset, `the top module ${quoted(top.module.name)} is a black box`);
    this.vendor.markFamily(top);
    const unused = [...this.drafts.values()].filter(
      (draft) => !this.linked.has(draft) && draft.source === source && draft.module.body !== 'none',
    );
    if (name === undefined && unused.length > 0) {
      const names = quotedList(unused.map(({ module }) => module.name));
      warn(
        `${quoted(top.module.name)} does not use ${names}, left out; --top picks another module`,
        source.locate(unused[0].offset),
      );
    }
    const netlist = new Netlist(top.module, { file: source.file, format, comments: [] });
    if (netlist.hasLoops()) netlist.flattened();
    return netlist;
  }

  /** The limit on the depth of a hierarchy bounds the recursion. */
  private link(draft: Draft): void {
    this.path.push(draft);
    const bidirectional: [Net, number][] = [];
    for (const use of draft.uses) {
      if (this.linkPrimitive(draft, use)) continue;
      const type = this.typeOf(draft, use);
      if (type === undefined) continue;
      const stub = this.stubs.get(type);
      for (const each of this.rules.expand?.(draft, use, stub ?? type) ?? [use])
        this.instantiate(draft, stub === undefined ? each : byNames(each, stub, type), type, bidirectional);
    }
    draft.finish?.();
    takeStartValues(draft.module, (net) =>
      draft.source.fail(
        draft.mentionOf(net),
        `${quoted(draft.module.nameOf(net))} is given two different start values`,
      ),
    );
    for (const [net, offset] of bidirectional) {
      if (draft.module.isDriven(net)) continue;
      draft.source.fail(
        offset,
        `only bidirectional pins could drive ${quoted(draft.module.nameOf(net))}, and tri-state nets are not supported`,
      );
    }
    this.checkDrivers(draft);
    this.path.pop();
    this.linked.add(draft);
  }

  /** Returns whether the use is of a known primitive of an FPGA. */
  private linkPrimitive(draft: Draft, use: Use): boolean {
    const { vendor } = this;
    const cell = vendor.cellNamed(use.typeName);
    if (cell === undefined) return false;
    const stub = this.drafts.get(use.typeName);
    if (stub !== undefined && !this.linked.has(stub)) this.link(stub);
    const type = vendor.typeOf(cell, use, draft.source, stub?.module);
    const ports = cell.kind === 'lut' && cell.width !== undefined ? type : (stub?.module ?? type);
    for (const each of this.rules.expand?.(draft, use, ports) ?? [use])
      this.instantiate(draft, vendor.completed(cell, each, stub?.module), type, []);
    return true;
  }

  private typeOf(parent: Draft, use: Use): Module | undefined {
    const { typeName, offset } = use;
    const { library } = this.context;
    const draft = this.drafts.get(typeName);
    const known = this.cells.get(typeName);
    if (known !== undefined) return known;
    const cell = library?.cells.get(typeName) ?? yosysCell(typeName);
    // An empty stub of a cell says less than the library does.
    if (draft !== undefined && (cell === undefined || draft.module.body !== 'none')) {
      if (!this.linked.has(draft)) {
        const cycle = this.path.slice(this.path.indexOf(draft)).map(({ module }) => module.name);
        if (this.path.includes(draft))
          parent.source.fail(
            offset,
            `the module ${quoted(typeName)} instantiates itself, by way of ${quotedList(cycle)}`,
          );
        if (this.path.length === MAX_DEPTH)
          parent.source.fail(offset, `a hierarchy may be at most ${MAX_DEPTH} levels deep`);
        this.link(draft);
      }
      this.rules.checkUse?.(use, draft.module);
      return draft.module;
    }
    if (cell !== undefined) {
      const type = moduleOfCell(cell);
      this.cells.set(typeName, type);
      if (draft === undefined) return type;
      this.link(draft);
      this.stubs.set(type, draft.module);
      return type;
    }
    if (this.rules.fallback?.(parent, use) === true) return undefined;
    const near = suggestion(typeName, [...this.drafts.keys(), ...(library?.cells.keys() ?? [])]);
    const hint = near.startsWith('did you') ? near : 'define it, or give its cell library with --lib';
    return parent.source.fail(
      offset,
      `${quoted(typeName)} is neither a module of this file nor a cell of a library; ${hint}`,
    );
  }

  private instantiate(draft: Draft, use: Use, type: Module, bidirectional: [Net, number][]): void {
    const { module, source } = draft;
    const table = this.pins.get(type) ?? pinsOf(type);
    this.pins.set(type, table);
    source.spend(type.inputs.length + type.outputs.length, use.offset);
    const lists = { input: unconnected(type.inputs.length), output: unconnected(type.outputs.length) };
    for (const connection of use.connections) {
      const pins = table.get(connection.pin) ?? this.missingPin(draft, use, type, connection);
      if (pins === undefined || connection.signals.length === 0) continue;
      if (lists[pins.direction][pins.position] !== UNCONNECTED)
        source.fail(connection.offset, `the pin ${quoted(String(connection.pin))} is connected twice`);
      this.connect(draft, connection, pins, lists[pins.direction]);
      if (pins.inout === true && pins.direction === 'input')
        for (const signal of connection.signals) bidirectional.push([signal >> 1, connection.offset]);
    }
    const open = lists.input.indexOf(UNCONNECTED);
    if (open >= 0 && type.body !== 'none') {
      this.warnOnce(
        `the input ${quoted(type.nameOf(type.inputs.items[open]))} of ${quoted(use.typeName)} is left open, and is taken as 0`,
        source,
        use.offset,
      );
    }
    module.addInstance({ type, label: use.label, inputs: lists.input, outputs: lists.output });
  }

  /** A width that does not fit is cut or extended, as an assignment would be. */
  private connect(
    draft: Draft,
    { pin, signals, signed, computed, offset }: Connection,
    pins: Pins,
    list: number[],
  ): void {
    const { module } = draft;
    const { position, width, direction } = pins;
    if (computed === true && signals.length < width)
      draft.source.fail(
        offset,
        `the pin ${quoted(String(pin))} has ${counted(width, 'bit')}, and this expression only ${signals.length}`,
      );
    if (signals.length !== width && signals.some((signal) => signal > 1)) {
      this.warnOnce(
        `the pin ${quoted(String(pin))} has ${counted(width, 'bit')} but is connected to ${signals.length}`,
        draft.source,
        offset,
      );
    }
    if (direction === 'input') {
      for (let bit = 0; bit < width; bit++)
        list[position + bit] = module.plain(signals[bit] ?? (signed === true ? signals[signals.length - 1] : 0));
      return;
    }
    signals.forEach((signal, bit) => {
      const net = draft.claimSignal(signal, offset);
      module.markDriven(net);
      if (bit < width) list[position + bit] = net;
      else module.drive(net, pins.signed === true ? signals[width - 1] : 0);
    });
  }

  private missingPin(draft: Draft, { typeName }: Use, type: Module, { pin, offset }: Connection): undefined {
    if (typeof pin === 'number')
      draft.source.fail(offset, `${quoted(typeName)} has only ${counted(placedPorts(type).length, 'port')}`);
    if (this.context.library?.cells.get(type.name)?.powerPins.includes(pin) === true) {
      this.warnOnce(`connections to the power pin ${quoted(pin)} are left out`, draft.source, offset);
      return undefined;
    }
    const names = placedPorts(type).flatMap(({ name }) => name ?? []);
    return draft.source.fail(
      offset,
      `${quoted(typeName)} has no pin ${quoted(pin)}; ${suggestion(pin, names.slice(0, 200))}`,
    );
  }

  private checkDrivers(draft: Draft): void {
    const { module, source, undrivenCause } = draft;
    const undriven = module.body === 'none' ? [] : undrivenNets(module);
    if (undriven.length === 0) return;
    const observed = undrivenCause === undefined ? undefined : observedNets(module);
    const fatal = undriven.filter((net) => observed?.has(net));
    const describe = (nets: readonly Net[]): string =>
      `nothing drives ${quotedList(nets.map((net) => module.nameOf(net)))}`;
    if (fatal.length > 0) source.fail(draft.mentionOf(fatal[0]), describe(fatal) + undrivenCause);
    this.context.warn(
      `${describe(undriven)}; optimisation takes an undriven net as 0`,
      source.locate(draft.mentionOf(undriven[0])),
    );
  }
}

function unconnected(count: number): number[] {
  const pins: number[] = [];
  while (pins.length < count) pins.push(UNCONNECTED);
  return pins;
}
