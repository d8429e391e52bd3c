/** Connects the instances of a file to their modules and cells, and checks what only the whole file can show. */
import { suggestion } from '../core/support/suggest.js';
import { yosysCell } from '../dialects/library/yosys-cells.js';
import { moduleOfCell } from '../dialects/netlist/cell-module.js';
import { observedNets, undrivenNets } from '../dialects/netlist/boundary.js';
import { modulesUnder } from '../dialects/netlist/hierarchy.js';
import type { Module, Net } from '../dialects/netlist/module.js';
import { placedPorts } from '../dialects/netlist/ports.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { markFloatingInputs } from '../dialects/netlist/special-nets.js';
import { takeStartValues } from '../dialects/netlist/start-values.js';
import { Connector } from './connect.js';
import { addDefiningLines } from './defining-lines.js';
import type { Connection, Draft, Use } from './draft.js';
import type { ReadContext } from './format.js';
import { PhysicalLinker } from './physical-link.js';
import { SharedNets } from './shared-nets.js';
import { type Note, onceEach, quoted, quotedList } from './source.js';
import { VendorLinker } from './vendor-link.js';

const MAX_DEPTH = 1000;

export interface LinkRules {
  /** The last chance for a type that nothing defines. Returns whether it dealt with the instance. */
  readonly fallback?: (draft: Draft, use: Use) => boolean;
  /** Objects to an instance of a module that the file defines. */
  readonly checkUse?: (use: Use, type: Module) => void;
  /** The instances that a use stands for, where that depends on the ports of its type. */
  readonly expand?: (draft: Draft, use: Use, type: Module) => readonly Use[];
  /** See `SharedNets`. */
  readonly releaseInput?: (draft: Draft, net: Net) => void;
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
  private readonly linked = new Set<Draft>();
  private readonly path: Draft[] = [];
  private readonly warnOnce: Note;
  private readonly vendor: VendorLinker;
  private readonly physical: PhysicalLinker;
  private readonly connector: Connector;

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
    this.physical = new PhysicalLinker(context);
    this.connector = new Connector(this.warnOnce, (type, pin) =>
      this.physical.isSupplyPin(type, pin, this.stubs.get(type)),
    );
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
    if (this.context.definingLines === true && ![...this.linked].some(({ module }) => module.hasLocations()))
      this.linked.forEach(addDefiningLines);
    this.vendor.markFamily(top);
    markFloatingInputs(modulesUnder(top.module));
    this.physical.report(top);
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
    const shared = new SharedNets(draft, this.rules.releaseInput);
    for (const use of draft.uses) {
      if (this.linkPrimitive(shared, use)) continue;
      const type = this.typeOf(draft, use);
      if (type === undefined) continue;
      const stub = this.stubs.get(type);
      for (const each of this.rules.expand?.(draft, use, stub ?? type) ?? [use])
        this.connector.instantiate(shared, stub === undefined ? each : byNames(each, stub, type), type);
    }
    draft.finish?.();
    shared.finish();
    takeStartValues(draft.module, (net) =>
      draft.source.fail(
        draft.mentionOf(net),
        `${quoted(draft.module.nameOf(net))} is given two different start values`,
      ),
    );
    this.checkDrivers(draft);
    this.path.pop();
    this.linked.add(draft);
  }

  /** Returns whether the use is of a known primitive of an FPGA. */
  private linkPrimitive(shared: SharedNets, use: Use): boolean {
    const { draft } = shared;
    const { vendor } = this;
    const cell = vendor.cellNamed(use.typeName);
    if (cell === undefined) return false;
    const stub = this.drafts.get(use.typeName);
    if (stub !== undefined && !this.linked.has(stub)) this.link(stub);
    const type = vendor.typeOf(cell, use, draft.source, stub?.module);
    const ports = cell.kind === 'lut' && cell.width !== undefined ? type : (stub?.module ?? type);
    for (const each of this.rules.expand?.(draft, use, ports) ?? [use])
      this.connector.instantiate(shared, vendor.completed(cell, each, stub?.module), type);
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
    const physical = this.physical.typeOf(parent, use);
    if (physical !== undefined) return physical;
    const near = suggestion(typeName, [...this.drafts.keys(), ...(library?.cells.keys() ?? [])]);
    const hint = near.startsWith('did you') ? near : 'define it, or give its cell library with --lib';
    return parent.source.fail(
      offset,
      `${quoted(typeName)} is neither a module of this file nor a cell of a library; ${hint}`,
    );
  }

  private checkDrivers(draft: Draft): void {
    const { module, source, undrivenCause } = draft;
    const all = module.body === 'none' ? [] : undrivenNets(module);
    // Yosys leaves further names for nets whose drivers it has removed.
    const observed = all.length === 0 ? undefined : observedNets(module);
    const undriven = all.filter((net) => observed?.has(net));
    if (undriven.length === 0) return;
    const message = `nothing drives ${quotedList(undriven.map((net) => module.nameOf(net)))}`;
    if (undrivenCause !== undefined) source.fail(draft.mentionOf(undriven[0]), message + undrivenCause);
    this.context.warn(
      `${message}; optimisation takes an undriven net as 0`,
      source.locate(draft.mentionOf(undriven[0])),
    );
  }
}
