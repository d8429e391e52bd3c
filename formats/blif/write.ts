/** Writes BLIF with on-set covers only. The gates of a design that a flow has mapped are `.gate` lines, as ABC writes them. Other cells get models. */
import type { Annotation, Design, Label } from '../../core/ir/design.js';
import { lut } from '../../dialects/lut/lut.js';
import {
  isAsynchronous,
  isGeneric,
  withoutSynchronousControls,
  withRegisterCells,
  yosysType,
} from '../../dialects/netlist/controls.js';
import { RowMaker, type Rows } from '../../dialects/netlist/functions.js';
import { inlined, modulesUnder, rewrittenUnder } from '../../dialects/netlist/hierarchy.js';
import {
  EITHER,
  Gate,
  type Instance,
  type Latch,
  type Module,
  type Net,
  type Signal,
  UNCONNECTED,
} from '../../dialects/netlist/module.js';
import { registerTypeOf } from '../../dialects/netlist/registers.js';
import { inoutNets, SpecialNets } from '../../dialects/netlist/special-nets.js';
import {
  foreignStartValues,
  labelWithStartValue,
  needsOwnInit,
  startValuesOfCells,
} from '../../dialects/netlist/start-values.js';
import { asModule, commentLines } from '../adapt.js';
import { type DeferredGates, writeDeferring } from '../bulk/deferred-gates.js';
import { tableWriterFor } from '../bulk/host.js';
import { ByteWriter, NEWLINE, SPACE } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { NameSpace, NetNames } from '../names.js';
import { quoted } from '../source.js';
import { OPEN_NET, openNetOf } from './open-pins.js';
import { BLIF_NAMES, TRIGGER_CODES } from './syntax.js';

const LINE_WIDTH = 100;
const DASH = 0x2d;
const RESET_CODES = { 0: 0, 1: 1, unknown: 3 } as const;
const COPY: Rows = { bytes: Uint8Array.of(1), start: 0, count: 1, inverted: 0 };
const PARITY: Rows = { bytes: Uint8Array.of(0, 1, 1, 0), start: 0, count: 2, inverted: 0 };

function valueOf({ kind, value }: Annotation): string {
  if (kind === 'number' && /^-?\d+$/.test(value)) {
    // Readers take digits for bits. As in Verilog, an integer has 32 of them unless it needs more.
    const integer = BigInt(value);
    const width = Math.max(32, (integer < 0n ? 2n * ~integer : integer).toString(2).length);
    return BigInt.asUintN(width, integer).toString(2).padStart(width, '0');
  }
  if (kind !== 'string') return value;
  return `"${value.replace(/["\\#\p{Cc}]/gu, (symbol) => `\\${symbol.charCodeAt(0).toString(8).padStart(3, '0')}`)}"`;
}

interface Model {
  readonly name: string;
  readonly nets: NetNames;
}

/** The inout ports among the inputs and the outputs of a module. */
type Inouts = Readonly<Record<'inputs' | 'outputs', readonly Net[]>>;

class ModelWriter {
  private readonly rows: RowMaker;
  /** The text for an open pin; undefined where a net with a value has that name, so that such pins are left out. */
  private readonly openNet: string | undefined;
  private readonly constants: (Net | undefined)[] = [];

  constructor(
    private readonly out: ByteWriter,
    private readonly module: Module,
    private readonly nets: NetNames,
    private readonly models: ReadonlyMap<Module, Model>,
    /** Whether names and attributes are written even for what has no parameters. */
    private readonly labelled: boolean,
    private readonly isGate: (type: Module) => boolean = () => false,
  ) {
    this.rows = new RowMaker(module);
    const hasOpenPins = module.instances.some(({ label }) => label.openPins !== undefined);
    const isFree = hasOpenPins && (nets.space.reserve(OPEN_NET) !== undefined || openNetOf(module) !== undefined);
    this.openNet = isFree ? OPEN_NET : undefined;
  }

  /** The `inouts` are in both lists. The `supplies` are further inputs. */
  writePorts(inouts: Inouts = { inputs: [], outputs: [] }, supplies: Iterable<string> = []): void {
    const { module, nets } = this;
    const namesOf = (list: Iterable<Net>): string[] => Array.from(list, (net) => nets.of(net));
    this.list('.inputs', namesOf(module.inputs.view()).concat(namesOf(inouts.outputs), [...supplies]));
    this.list('.outputs', nets.outputs.concat(namesOf(inouts.inputs)));
    if (this.labelled) this.label({ ...this.module.label, name: undefined });
  }

  writeLogic(deferred?: DeferredGates): void {
    const { module, nets, out } = this;
    const own = this.openNet === undefined ? undefined : openNetOf(module);
    if (this.openNet !== undefined && (own === undefined || !module.isDriven(own))) out.text(`.names ${OPEN_NET}\n`);
    for (const latch of module.latches) this.latch(latch);
    for (const instance of module.instances) this.instance(instance);
    for (const [net, value] of [...startValuesOfCells(module), ...foreignStartValues(module)])
      out.text(`.gateinit ${nets.of(net)}=${value}\n`);
    deferred?.writeTables(out, nets);
    this.writeGates();
    nets.outputs.forEach((name, i) => {
      const source = nets.of(module.outputs.items[i]);
      if (name !== source) out.text(`.names ${source} ${name}\n1 1\n`);
    });
    this.constants.forEach((net, value) => out.text(`.names ${nets.of(net ?? 0)}\n${value === 1 ? '1\n' : ''}`));
  }

  private writeGates(): void {
    const { module, nets } = this;
    const { gateCount, gateLabels } = module;
    let writeTables: ((first: number) => number) | undefined;
    for (let gate = 0; gate < gateCount;) {
      if (gate >= gateLabels.length && module.kindOf(gate) === Gate.Table) {
        writeTables ??= tableWriterFor(this.out, module, nets);
        const first = gate;
        gate = writeTables(first);
        if (gate > first) continue;
      }
      this.gate(gate);
      this.label(gateLabels.at(gate++));
    }
  }

  private list(keyword: string, names: readonly string[]): void {
    const { out } = this;
    if (names.length === 0) return;
    let lineStart = out.length;
    out.text(keyword);
    for (let i = 0; i < names.length; i++) {
      if (i > 0 && out.length - lineStart + names[i].length > LINE_WIDTH) {
        out.text(' \\\n');
        lineStart = out.length;
      }
      out.byte(SPACE);
      out.text(names[i]);
    }
    out.byte(NEWLINE);
  }

  /** The net of a signal. A constant gets one on first use. */
  private netOf(signal: Signal): Net {
    return signal < 2 ? (this.constants[signal] ??= this.nets.temporary()) : signal >> 1;
  }

  private label(label: Label | undefined): void {
    const { out } = this;
    if (label === undefined) return;
    const word = (name: string): string => BLIF_NAMES.legal(name) || '_';
    if (this.labelled && label.name !== undefined) out.text(`.cname ${word(label.name)}\n`);
    for (const attribute of this.labelled ? label.attributes : [])
      out.text(`.attr ${word(attribute.name)} ${valueOf(attribute)}\n`);
    for (const parameter of label.parameters) out.text(`.param ${word(parameter.name)} ${valueOf(parameter)}\n`);
  }

  private latch({ net, next, reset, trigger, clock, label }: Latch): void {
    const { nets } = this;
    const control =
      trigger === undefined
        ? ''
        : ` ${TRIGGER_CODES[trigger]} ${clock === undefined ? 'NIL' : nets.of(this.netOf(clock))}`;
    this.out.text(`.latch ${nets.of(this.netOf(next))} ${nets.of(net)}${control} ${RESET_CODES[reset]}\n`);
    this.label(label);
  }

  private instance(instance: Instance): void {
    const { type, inputs, outputs, label, supplies = [] } = instance;
    const { nets, openNet } = this;
    const open = openNet === undefined ? [] : (label.openPins ?? []).map((pin) => BLIF_NAMES.legal(pin));
    const model = this.models.get(type) as Model;
    const inputNames = inputs.map((_, pin) => model.nets.of(type.inputs.items[pin]));
    // VTR's scripts find the pins of their boxes by position, so an open input keeps its place.
    const pins = [
      ...inputNames.flatMap((name, pin) => {
        if (inputs[pin] === UNCONNECTED && open.includes(name)) return `${name}=${openNet}`;
        // ABC wants every input of a model with logic connected.
        if (inputs[pin] === UNCONNECTED && type.body === 'none') return [];
        return `${name}=${nets.of(this.netOf(Math.max(inputs[pin], 0)))}`;
      }),
      ...outputs.flatMap((net, pin) => (net === UNCONNECTED ? [] : `${model.nets.outputs[pin]}=${nets.of(net)}`)),
      ...open.filter((pin) => !inputNames.includes(pin)).map((pin) => `${pin}=${openNet}`),
      ...supplies.map(({ pin, signal }) => `${BLIF_NAMES.legal(pin)}=${nets.of(this.netOf(signal))}`),
    ];
    this.out.text(`${[this.isGate(type) ? '.gate' : '.subckt', model.name, ...pins].join(' ')}\n`);
    this.label(needsOwnInit(instance) ? labelWithStartValue(instance) : label);
  }

  private gate(gate: number): void {
    const { module, nets } = this;
    const { operands, starts } = module;
    const net = module.netOf(gate);
    const start = starts.items[gate];
    const arity = module.arityOf(gate);
    if (module.kindOf(gate) === Gate.Wire && operands.items[start] < 2) {
      this.table([], 0, 0, net, { ...COPY, count: operands.items[start] });
    } else if (module.kindOf(gate) === Gate.Xor && arity > 4) {
      const sum = module.operandsOf(gate).reduce((a, b) => 2 * this.table([a, b], 0, 2, nets.temporary(), PARITY));
      this.table([sum ^ module.inversionOf(gate)], 0, 1, net, COPY);
    } else {
      const rows = this.rows.rowsOf(gate, true);
      const result = this.table(operands.items, start, arity, rows.inverted === 1 ? nets.temporary() : net, rows);
      if (rows.inverted === 1) this.table([2 * result + 1], 0, 1, net, COPY);
    }
  }

  private table(operands: ArrayLike<Signal>, first: number, count: number, net: Net, rows: Rows): Net {
    this.heading(operands, first, count, net);
    this.cover(operands, first, count, rows);
    return net;
  }

  private heading(operands: ArrayLike<Signal>, first: number, arity: number, net: Net): void {
    const { out, nets } = this;
    out.text('.names');
    for (let i = 0; i <= arity; i++) {
      out.byte(SPACE);
      nets.write(out, i < arity ? operands[first + i] >> 1 || this.netOf(0) : net);
    }
    out.byte(NEWLINE);
  }

  private cover(operands: ArrayLike<Signal>, first: number, arity: number, rows: Rows): void {
    const { out } = this;
    // Readers take a table without rows for 0 only if it has no inputs.
    if (rows.count === 0 && arity > 0) out.text(`${'-'.repeat(arity)} 0\n`);
    for (let row = 0, at = rows.start; row < (arity === 0 ? Math.min(rows.count, 1) : rows.count); row++) {
      const bytes = out.room(arity + 3);
      let end = out.length;
      for (let i = 0; i < arity; i++, at++)
        bytes[end++] = rows.bytes[at] === EITHER ? DASH : 0x30 + (rows.bytes[at] ^ (operands[first + i] & 1));
      if (arity > 0) bytes[end++] = SPACE;
      bytes[end++] = 0x31;
      bytes[end++] = NEWLINE;
      out.length = end;
    }
  }
}

function firstLabel(modules: readonly Module[]): Label | undefined {
  const labels = modules.flatMap((module) => [
    module.label,
    ...module.gateLabels,
    ...[...module.latches, ...module.instances].map(({ label }) => label),
  ]);
  return labels.find((label) => label !== undefined && (label.name !== undefined || label.attributes.length > 0));
}

/** A `.latch` has no controls. Synchronous ones become logic, and a register with asynchronous ones becomes a cell of Yosys. */
function withLatchesOfBlif(top: Module, file: string): Module {
  const types = new Map(modulesUnder(top).map((type) => [type.name, type]));
  const fitsLatch = (type: Module): boolean => registerTypeOf(type) !== undefined && !type.latches.some(isAsynchronous);
  // The model of a cell has one start value for all its instances.
  const stays = ({ type, reset }: Instance): boolean => !isGeneric(type) && reset === undefined;
  const typeOf = (name: string): Module | undefined => {
    const type = types.get(name);
    return type !== undefined && registerTypeOf(type) !== undefined ? type : yosysType(name);
  };
  const legal = rewrittenUnder(top, (module) => {
    if (module.cellArea !== undefined) return module;
    return withRegisterCells(
      withoutSynchronousControls(inlined(module, fitsLatch, file, stays)),
      isAsynchronous,
      typeOf,
    );
  });
  return rewrittenUnder(legal, (type) => (type.latches.some(isAsynchronous) ? type : withoutSynchronousControls(type)));
}

/** The supply pins that the instances of each cell connect. */
function supplyPinsOf(modules: readonly Module[]): Map<Module, Set<string>> {
  const pins = new Map<Module, Set<string>>();
  for (const { instances } of modules) {
    for (const { type, supplies = [] } of instances)
      for (const { pin } of supplies) pins.set(type, (pins.get(type) ?? new Set<string>()).add(BLIF_NAMES.legal(pin)));
  }
  return pins;
}

/** Plain readers take a port in both lists for a wire, so inout pins are marked only in a design where they alone drive some net. */
function inoutsOf(modules: readonly Module[]): Map<Module, Inouts> {
  const special = new Map(modules.map((module) => [module, new SpecialNets(module)]));
  const marksPins = [...special.values()].some(({ driverless }) => driverless.length > 0);
  return new Map(
    Array.from(special, ([module, { triState, bidirectional }]) => {
      const isMarked = (net: Net): boolean => marksPins && (module.body === 'none' || bidirectional.has(net));
      const inputs = inoutNets(module, 'input').filter(isMarked);
      return [module, { inputs, outputs: inoutNets(module, 'output').filter((net) => triState.has(net)) }];
    }),
  );
}

/** `.names` and `.latch` can say neither of an asynchronous control nor of a tri-state output. */
function fitsModel({ body, cellArea, latches, instances }: Module): boolean {
  return body === 'exact' && !latches.some(isAsynchronous) && (cellArea === undefined || instances.length === 0);
}

/** Undefined if the deferred gates are needed in the module after all. */
function blifOf(design: Design, context: WriteContext, deferred: DeferredGates | undefined): Uint8Array | undefined {
  const { warn, extension } = context;
  const top = withLatchesOfBlif(asModule(design, 'BLIF', context, deferred), context.file);
  if (deferred !== undefined && deferred.module !== top) return undefined;
  const modules = modulesUnder(top).toReversed();
  const first = firstLabel(modules);
  // Plain readers reject the extended lines, so they appear only where the user's own file or its name has them.
  const labelled = extension === '.eblif' || first?.inBlif === true;
  if (!labelled && first !== undefined)
    warn(
      `only .eblif holds instance names and attributes, such as ${quoted(first.name ?? first.attributes[0].name)}; they are left out`,
    );
  const space = new NameSpace(BLIF_NAMES, warn);
  const models = new Map(
    modules.map((module) => [
      module,
      { name: space.claim(module.name, module !== top), nets: new NetNames(module, BLIF_NAMES, warn) },
    ]),
  );
  const isGate = (type: Module): boolean =>
    design.library !== undefined && type.cellArea !== undefined && !type.isOpaque;
  const [supplyPins, inouts] = [supplyPinsOf(modules), inoutsOf(modules)];
  const out = new ByteWriter(128 * top.netCount);
  // Some readers let a backslash continue even a comment.
  for (const line of commentLines(design)) out.text(`# ${line.replace(/\\(?=\s*$)/, '\\.')}\n`);
  for (const [module, { name, nets }] of models) {
    // Nothing is known of a physical cell that no library has.
    if (isGate(module) || (module.cellArea === 0 && module.netCount === 1)) continue;
    const writer = new ModelWriter(out, module, nets, models, labelled, isGate);
    out.text(`${module === top ? '' : '\n'}.model ${name}\n`);
    writer.writePorts(inouts.get(module), supplyPins.get(module));
    // As a black box, a cell with supply pins is the library's cell again when it is read.
    if (fitsModel(module) && !supplyPins.has(module)) writer.writeLogic(module === top ? deferred : undefined);
    else out.text('.blackbox\n');
    if (module.dontCares !== undefined) {
      const part = new ModelWriter(
        out,
        module.dontCares,
        new NetNames(module.dontCares, BLIF_NAMES, () => {}),
        models,
        false,
      );
      out.text('.exdc\n');
      part.writePorts();
      part.writeLogic();
    }
    out.text('.end\n');
  }
  return out.finish();
}

export function writeBlif(design: Design, context: WriteContext): Uint8Array {
  return writeDeferring(design, lut, context, (own, deferred) => blifOf(design, own, deferred));
}
