/** Reads the netlists of Yosys's `write_json`. docs/yosys-json.md says what becomes of each part. */
import type { Design, Label } from '../../core/ir/design.js';
import type { Library } from '../../dialects/library/library.js';
import { TRISTATE_BUFFER } from '../../dialects/library/yosys-cells.js';
import { type Module, type Net, UNCONNECTED } from '../../dialects/netlist/module.js';
import { Draft } from '../draft.js';
import type { ReadContext } from '../format.js';
import { Linker, type LinkRules } from '../link.js';
import { type Note, onceEach, quoted, quotedList, type Source } from '../source.js';
import { passFloatingValues } from '../verilog/floating.js';
import { X, Z } from './bits.js';
import { isBox, Usage } from './boxes.js';
import { extrasOf, type ModuleExtras, SCOPE_INFO } from './extras.js';
import { adoptClock, InternalCells, isProperty, isWordLevelType } from './internal-cells.js';
import { type Cell, type JsonFile, type JsonModule, parseJson, type Pin } from './parse.js';
import { hasFlag, INFERRED, outerName } from './syntax.js';
import { Wires } from './wires.js';

const POSITION = /^\$[1-9]\d{0,8}$/;

/** The module that is marked as the top, or else the one that no other uses. */
function topOf(modules: readonly JsonModule[], source: Source): JsonModule {
  const used = new Set<string>();
  for (const { cells } of modules) for (const { typeName } of cells) used.add(typeName);
  const marked = modules.filter(({ label }) => hasFlag(label, 'top'));
  const roots = modules.filter((module) => !isBox(module) && !used.has(module.name));
  const candidates = marked.length > 0 ? marked : roots;
  if (candidates.length > 1) {
    const names = quotedList(candidates.map(({ name }) => name));
    source.fail(candidates[1].offset, `any of ${names} could be the top module; pick one with --top`);
  }
  return candidates.at(0) ?? modules.find((module) => !isBox(module)) ?? modules[0];
}

function draftOf(json: JsonModule, source: Source): Draft {
  const draft = new Draft(json.name, source, json.offset);
  const { module } = draft;
  if (isBox(json)) module.body = 'none';
  for (const attribute of json.label.attributes)
    if (attribute.name !== 'blackbox' && attribute.name !== 'whitebox') module.label.attributes.push(attribute);
  for (const parameter of json.label.parameters) module.label.parameters.push(parameter);
  return draft;
}

/** A multiplexer with a `z` on one arm is a tri-state buffer, as Yosys's `tribuf` has it. */
function withoutOpenArm(mux: Cell, module: Module): Cell {
  if (!mux.connections.some(({ signals }) => signals[0] === UNCONNECTED)) return mux;
  const [a, b, select, y] = Array.from('ABSY', (name) => mux.connections.find(({ pin }) => pin === name));
  if (a === undefined || b === undefined || select === undefined || y === undefined || select.signals[0] < 0)
    return mux;
  const [data, inversion] = a.signals[0] === UNCONNECTED ? [b, 0] : [a, 1];
  const enable = data.signals[0] === UNCONNECTED ? 0 : module.plain(select.signals[0] ^ inversion);
  const connections = [
    { ...data, pin: 'A', signals: [Math.max(data.signals[0], 0)] },
    { ...select, pin: 'E', signals: [enable] },
    y,
  ];
  return { ...mux, typeName: TRISTATE_BUFFER, connections };
}

/** Fills the drafts of the modules under the top one. What the others hold can cause no error. */
class Reader {
  readonly extras = new Map<string, ModuleExtras>();
  readonly drafts: Draft[];
  readonly top: Draft;
  private readonly types = new Map<string, JsonModule>();
  /** For each box whose instances differ in width: the width of each pin. */
  private readonly dynamicWidths = new Map<string, Map<string | number, number>>();
  /** Until Yosys has run `hierarchy`, it names positional connections `$1`, `$2`. These modules have real ports named so. */
  private readonly withNumberedPorts = new Set<string>();
  private readonly internalCells: InternalCells;

  constructor(
    private readonly file: JsonFile,
    top: JsonModule,
    private readonly source: Source,
    private readonly note: Note,
    private readonly library: Library | undefined,
  ) {
    for (const module of file.modules) {
      if (this.types.has(module.name)) source.fail(module.offset, `the module ${quoted(module.name)} is defined twice`);
      this.types.set(module.name, module);
      if (module.ports.some(({ key }) => POSITION.test(outerName(key)))) this.withNumberedPorts.add(module.name);
    }
    const used = this.survey(top);
    const drafts = new Map(Array.from(this.types.values(), (json) => [json, draftOf(json, source)]));
    this.drafts = [...drafts.values()];
    this.top = drafts.get(top) as Draft;
    const needsFlattening = [...used].some((module) => module !== top && module.cells.some(isProperty));
    this.internalCells = new InternalCells(note, this.top, needsFlattening);
    for (const [json, draft] of drafts) {
      if (isBox(json)) new Wires(draft, json, note).finish();
      else if (used.has(json)) this.fill(draft, json);
    }
  }

  /** A module with a body has the logic of its default parameters. Yosys's `hierarchy` makes a copy for other values. */
  readonly checkUse: LinkRules['checkUse'] = ({ label, offset }, type: Module) => {
    const { source } = this;
    const json = this.types.get(type.name) as JsonModule;
    if (json.box === 'whitebox' && json.cells.length > 0)
      this.note(`${quoted(type.name)} is a white box, which is read as a black box`, source, json.offset);
    if (isBox(json) || label.parameters.length === 0) return;
    source.spend(json.label.parameters.length, offset);
    const defaults = new Map(json.label.parameters.map(({ name, value }) => [name, value]));
    const changed = label.parameters.find(({ name, value }) => defaults.get(name) !== value);
    if (changed !== undefined)
      source.fail(
        offset,
        `${quoted(type.name)} was not elaborated for this value of ${quoted(changed.name)}; run Yosys's hierarchy before write_json`,
      );
  };

  /** Returns the modules with a body that `top` uses, and gives the black boxes the ports that their instances need. */
  private survey(top: JsonModule): Set<JsonModule> {
    const { types } = this;
    const used = new Set([top]);
    const usages = new Map<string, Usage>();
    for (const module of used) {
      for (const cell of isBox(module) ? [] : module.cells) {
        const type = types.get(cell.typeName);
        if (type !== undefined && !isBox(type)) {
          used.add(type);
        } else if (type === undefined || type.hasDynamicPorts) {
          if (!usages.has(cell.typeName)) usages.set(cell.typeName, new Usage(cell));
          usages.get(cell.typeName)?.add(cell);
        }
      }
    }
    for (const [name, usage] of usages) {
      const stub = types.get(name);
      const box = stub === undefined ? usage.inferred(this.file.directions.get(name)) : usage.widened(stub);
      if (box === undefined || this.library?.cells.has(name) === true) continue;
      types.set(name, box);
      if (stub === undefined) this.withNumberedPorts.add(name);
      if (box.hasDynamicPorts)
        this.dynamicWidths.set(name, new Map(box.ports.map(({ key, bits }) => [outerName(key), bits.length])));
    }
    return used;
  }

  private fill(draft: Draft, json: JsonModule): void {
    const { internalCells } = this;
    const { instances } = draft.module;
    const wires = new Wires(draft, json, this.note);
    const scopes: Label[] = [];
    const placeholders = new Set<Net>();
    for (const cell of json.cells) {
      const type = this.types.get(cell.typeName);
      const isInternal = isWordLevelType(cell.typeName) && (type === undefined || isBox(type));
      if (isInternal && cell.typeName === SCOPE_INFO) {
        scopes.push(cell.label);
      } else if (!isInternal || !internalCells.leavesOut(cell)) {
        for (const pin of cell.connections) this.connect(cell, pin, draft, wires, placeholders);
        if (isInternal) internalCells.add(draft, cell);
        else draft.uses.push(cell.typeName === '$_MUX_' ? withoutOpenArm(cell, draft.module) : cell);
      }
    }
    passFloatingValues(draft, [], (net) => wires.isPort(net));
    this.extras.set(json.name, { scopes, signedNets: wires.signedNets });
    draft.finish = (): void => {
      wires.finish();
      adoptClock(draft.module);
      for (let i = 0; i < instances.length && placeholders.size > 0; i++) {
        const outputs = instances[i].outputs.map((net) => (placeholders.has(net) ? UNCONNECTED : net));
        instances[i] = { ...instances[i], outputs };
      }
    };
  }

  /** Replaces bits by signals. The linker wants a net for every output bit, so an open one gets a placeholder. */
  private connect(cell: Cell, connection: Pin, draft: Draft, wires: Wires, placeholders: Set<Net>): void {
    const { pin, signals, offset } = connection;
    if (typeof pin === 'string' && POSITION.test(pin) && !this.withNumberedPorts.has(cell.typeName))
      connection.pin = Number(pin.slice(1)) - 1;
    const width = this.dynamicWidths.get(cell.typeName)?.get(pin) ?? 0;
    if (width > signals.length) this.source.spend(width, offset);
    while (signals.length < width) signals.push(Z);
    for (let i = 0; i < signals.length; i++) {
      const bit = signals[i];
      if ((bit === X || bit === Z) && this.file.directions.get(cell.typeName)?.get(pin) === 'output') {
        signals[i] = 2 * draft.mention(draft.module.addNet(), offset);
        placeholders.add(signals[i] >> 1);
      } else {
        signals[i] = bit === Z ? UNCONNECTED : wires.signalOf(bit, offset);
      }
    }
  }
}

export function readJson(source: Source, context: ReadContext): Design {
  const parsed = parseJson(source);
  // `read_verilog -defer` leaves an empty module for each one that it has not elaborated yet.
  const modules = parsed.modules.filter(({ name }) => !name.startsWith('$abstract'));
  if (modules.length === 0)
    source.fail(
      0,
      parsed.modules.length === 0
        ? 'the file has no module'
        : "the file's modules are not elaborated; Yosys's hierarchy must run before the design is written",
    );
  const top = context.top === undefined ? topOf(modules, source) : modules.find(({ name }) => name === context.top);
  const reader = new Reader({ ...parsed, modules }, top ?? modules[0], source, onceEach(context.warn), context.library);
  const { drafts, extras, checkUse } = reader;
  const netlist = new Linker(drafts, context, { checkUse }).netlist(drafts[0], 'json', () => reader.top);
  const stubs = drafts
    .map(({ module }) => module)
    .filter(({ body, label }) => body === 'none' && !hasFlag(label, INFERRED));
  extrasOf.set(netlist, { modules: extras, stubs });
  return netlist;
}
