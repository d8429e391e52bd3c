/** Writes Verilog 2005. Cells are instantiated but not defined, and black boxes are empty modules. */
import { type Design, type Label, type Range, widthOf } from '../../core/ir/design.js';
import { hasSource } from '../../core/ir/location.js';
import { cell } from '../../dialects/cell/cell.js';
import { TRISTATE_BUFFER } from '../../dialects/library/yosys-cells.js';
import { withoutSynchronousControls } from '../../dialects/netlist/controls.js';
import { constantOn } from '../../dialects/netlist/fixed-nets.js';
import { inlined, modulesUnder, rewrittenUnder } from '../../dialects/netlist/hierarchy.js';
import {
  type Bus,
  Gate,
  type Instance,
  type Latch,
  type Module,
  type Net,
  type Signal,
  UNCONNECTED,
} from '../../dialects/netlist/module.js';
import { type PlacedPort, placedPorts } from '../../dialects/netlist/ports.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { SpecialNets } from '../../dialects/netlist/special-nets.js';
import {
  labelWithStartValue,
  needsOwnInit,
  netLabelsWith,
  startValuesOfCells,
} from '../../dialects/netlist/start-values.js';
import { asModule, commentLines, refuse, warnOfDontCares } from '../adapt.js';
import { type DeferredGates, writeDeferring } from '../bulk/deferred-gates.js';
import { END, FIRST_INPUT_NET, INSTANCE_NUMBER, OUTPUT_NET } from '../bulk/write-instances.js';
import { ByteWriter, Pieces } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { NameSpace, NetNames } from '../names.js';
import { quoted } from '../source.js';
import { attributeText, identifier, LogicText, parameterDeclaration, parameterText } from './logic.js';
import { VERILOG_NAMES } from './syntax.js';
import { alwaysBlock } from './write-register.js';

function rangeText(range: Range | undefined): string {
  return range === undefined ? '' : `[${range.msb}:${range.lsb}] `;
}

/** The text that all instances of one module share: its name, what stands before each connection, and the end. */
class Stencil {
  private readonly texts: readonly string[];
  private readonly pieces: Pieces;

  constructor(name: string, ports: readonly string[]) {
    const openings = ports.map((port, i) => `${i === 0 ? ' (' : '), '}.${port}(`);
    this.texts = [`  ${name} `, ...openings, ports.length > 0 ? '));\n' : ' ();\n'];
    this.pieces = new Pieces(this.texts.length);
  }

  write(out: ByteWriter, piece: number): void {
    this.pieces.write(out, piece, this.texts[piece]);
  }

  /** The template of write-instances.ts for a cell with one output, whose instances are `prefix` and a number. */
  template(prefix: string, ports: readonly PlacedPort[]): string {
    const [start, ...rest] = this.texts;
    const parts = ports.map(({ direction, position }) =>
      direction === 'input' ? FIRST_INPUT_NET + position : OUTPUT_NET,
    );
    return start + prefix + [INSTANCE_NUMBER, ...parts].map((part, i) => String.fromCharCode(part) + rest[i]).join('');
  }
}

class ModuleWriter {
  readonly ports: readonly (PlacedPort & { readonly text: string })[];
  /** The input that is added for registers on the implicit clock, here or in a module below. */
  readonly clock: string | undefined;
  private readonly nets: NetNames;
  private readonly logic: LogicText;
  /** With the start values of the cells, which only an attribute can hold. */
  private netLabels: ReadonlyMap<Net, Label>;
  /** An instance without a name gets this and its number. */
  private readonly instancePrefix: string;
  private readonly special: SpecialNets;
  /** The nets that are declared as `supply0` or `supply1`, which needs no assignment. */
  private readonly rails = new Set<Net>();
  private stencil: Stencil | undefined = undefined;
  private readonly labelNames = new Map<Label, string>();

  constructor(
    private readonly module: Module,
    readonly name: string,
    private readonly writers: ReadonlyMap<Module, ModuleWriter>,
    private readonly context: WriteContext,
    private readonly deferred: DeferredGates | undefined,
  ) {
    const nets = (this.nets = new NetNames(module, VERILOG_NAMES, context.warn));
    this.logic = new LogicText(module, nets);
    this.special = new SpecialNets(module);
    this.netLabels = netLabelsWith(module, startValuesOfCells(module));
    this.ports = placedPorts(module).map((port) => {
      const single = port.direction === 'output' ? nets.outputs[port.position] : nets.of(port.net);
      const bus = port.range === undefined ? undefined : nets.buses.get(module.names[port.net] as Bus);
      const { name: own, direction, inout, signed, range, position, net } = port;
      return { name: own, direction, inout, signed, range, position, net, text: bus ?? single };
    });
    const needsClock =
      module.latches.some(({ clock }) => clock === undefined) ||
      module.instances.some(({ type }) => writers.get(type)?.clock !== undefined);
    this.clock = needsClock ? nets.space.claim('clock', false) : undefined;
    for (const label of module.gateLabels)
      if (label?.name !== undefined) this.labelNames.set(label, nets.space.claim(label.name, true));
    module.instances.forEach(({ label }) => {
      if (label.name !== undefined) this.labelNames.set(label, nets.space.claim(label.name, true));
    });
    this.instancePrefix = nets.space.freePrefix('u');
  }

  write(out: ByteWriter, users: readonly Instance[], primitives: boolean): void {
    const { module, ports, clock } = this;
    const header = this.header();
    if (!primitives) this.moveLocationsToNets();
    out.text(`${attributeText(module.label)}module ${this.name} (`);
    for (let i = 0; i < header.length; i++) {
      out.text(i === 0 ? '\n  ' : i % 8 === 0 ? ',\n  ' : ', ');
      out.text(header[i]);
    }
    out.text('\n);\n');
    for (const parameter of new Map(
      users.flatMap(({ label }) => label.parameters).map((given) => [given.name, given]),
    ).values())
      out.text(parameterDeclaration(parameter));
    for (let i = 0; i < ports.length; i++) {
      const { direction, inout, signed, range, text, net } = ports[i];
      out.text('  ');
      if (this.netLabels.size > 0) out.text(attributeText(this.netLabels.get(net)));
      out.text(inout === true ? 'inout' : direction);
      if (signed === true) out.text(' signed');
      out.text(range === undefined ? ' ' : ` ${rangeText(range)}`);
      out.text(text);
      out.text(';\n');
    }
    if (clock !== undefined) out.text(`  input ${clock};\n`);
    if (module.body !== 'none') this.writeBody(out, primitives);
    out.text('endmodule\n');
  }

  private writeBody(out: ByteWriter, primitives: boolean): void {
    const { module, nets, logic, deferred } = this;
    deferred?.prepareInstances(nets, this.templatesOf(deferred));
    const registers = this.declareNets(out);
    for (const latch of module.latches) this.writeLatch(out, latch, registers.has(latch.net));
    deferred?.writeInstances(out);
    const first = deferred?.network.gateCount ?? 0;
    module.instances.forEach((instance, i) => this.writeInstance(out, instance, first + i));
    for (let gate = 0; gate < module.gateCount; gate++) {
      const label = module.gateLabels[gate];
      const result = nets.of(module.netOf(gate));
      if (this.rails.has(module.netOf(gate))) continue;
      const primitive = primitives ? logic.primitiveOf(gate) : undefined;
      if (primitive === undefined) {
        const value = logic.expression(gate);
        out.text(this.buffersBus(gate, value) ? `  buf (${result}, ${value});\n` : `  assign ${result} = ${value};\n`);
        continue;
      }
      const terminals = [result, ...module.operandsOf(gate).map((signal) => logic.signal(signal))];
      const name = label?.name === undefined ? '' : `${this.labelNames.get(label)} `;
      out.text(`  ${attributeText(label)}${primitive} ${name}(${terminals.join(', ')});\n`);
    }
    nets.outputs.forEach((name, i) => {
      const own = nets.of(module.outputs.items[i]);
      if (name !== own) out.text(`  assign ${name} = ${own};\n`);
    });
  }

  /** Yosys takes no attributes on an assignment, so the location of a gate goes on the declaration of its wire. */
  private moveLocationsToNets(): void {
    const { module } = this;
    if (module.gateLabels.length === 0) return;
    const labels = new Map(this.netLabels);
    module.gateLabels.forEach((label, gate) => {
      const net = module.netOf(gate);
      if (hasSource(label) && !labels.has(net) && typeof module.names[net] !== 'object') labels.set(net, label);
    });
    this.netLabels = labels;
  }

  private templatesOf({ network, types }: DeferredGates): Uint8Array {
    const templates = Array.from({ length: network.functions.size }, (_, id) => {
      const writer = this.writers.get(types.get(id) as Module);
      return (
        (writer?.stencilOfInstances().template(this.instancePrefix, writer.ports) ?? '') + String.fromCharCode(END)
      );
    });
    return Buffer.from(templates.join(''), 'latin1');
  }

  /** Whether a gate with this expression is a buffer on a tri-state net. An assignment would pass on a floating value. */
  private buffersBus(gate: number, expression: string): boolean {
    const { module, special } = this;
    if (special.triState.size === 0 || module.kindOf(gate) === Gate.Wire) return false;
    const isCopied = (net: Net): boolean =>
      special.triState.has(special.rootOf(net)) && this.nets.of(net) === expression;
    return module.operandsOf(gate).some((signal) => isCopied(signal >> 1));
  }

  /** Returns the nets that are regs. A bus is one only if registers drive all its bits. */
  private declareNets(out: ByteWriter): Set<Net> {
    const { module, nets, deferred } = this;
    const stored = new Set(module.latches.map(({ net }) => net));
    const ports: (PlacedPort | undefined)[] = module.names.map(() => undefined);
    for (const port of this.ports) ports[port.net] = port;
    const registers = new Set<Net>();
    const allPlain = stored.size === 0 && this.netLabels.size === 0;
    for (let net = 1, width = 1; net < module.netCount; net += width) {
      if (net === deferred?.firstNet && net < deferred.endNet) {
        deferred.writeWires(out);
        width = deferred.endNet - net;
        continue;
      }
      const owner = module.names[net];
      const bus = typeof owner === 'object' ? owner : undefined;
      width = widthOf(bus);
      const rail = this.special.supplies.has(net) ? constantOn(module, net) : undefined;
      if (rail !== undefined && bus === undefined && ports[net] === undefined) {
        this.rails.add(net);
        out.text(`  ${attributeText(this.netLabels.get(net))}supply${rail} ${nets.of(net)};\n`);
        continue;
      }
      if (bus === undefined && (allPlain || (!stored.has(net) && !this.netLabels.has(net)))) {
        if (ports[net] !== undefined) continue;
        out.text('  wire ');
        nets.write(out, net);
        out.text(';\n');
        continue;
      }
      const bits =
        stored.has(net) && ports[net]?.inout !== true ? Array.from({ length: width }, (_, bit) => net + bit) : [];
      const isRegister = bits.length > 0 && bits.every((bit) => stored.has(bit));
      if (isRegister) for (const bit of bits) registers.add(bit);
      if (ports[net] !== undefined && !isRegister) continue;
      const attributes = ports[net] !== undefined ? '' : attributeText(this.netLabels.get(net));
      out.text(
        `  ${attributes}${isRegister ? 'reg' : 'wire'} ${rangeText(bus)}${bus === undefined ? nets.of(net) : nets.buses.get(bus)};\n`,
      );
    }
    return registers;
  }

  private writeLatch(out: ByteWriter, latch: Latch, isRegister: boolean): void {
    const { net, reset, trigger, clock } = latch;
    const { nets, logic } = this;
    if (trigger === 'asynchronous')
      refuse(this.context, `Verilog cannot hold the asynchronous latch ${quoted(this.module.nameOf(net))}`);
    const state = nets.of(isRegister ? net : nets.temporary());
    if (!isRegister) out.text(`  reg ${state};\n  assign ${nets.of(net)} = ${state};\n`);
    const clockText = clock === undefined ? (this.clock ?? '') : logic.signal(clock);
    out.text(`  ${alwaysBlock(latch, state, clockText, (signal) => logic.signal(signal))}\n`);
    // ABC looks for the register when it meets its initial value, so that comes second.
    if (reset !== 'unknown') out.text(`  initial ${state} = 1'b${reset};\n`);
  }

  private writeInstance(out: ByteWriter, instance: Instance, index: number): void {
    const { type, inputs, outputs } = instance;
    const label = needsOwnInit(instance) ? labelWithStartValue(instance) : instance.label;
    const own = label.name === undefined ? undefined : this.labelNames.get(instance.label);
    if (type.name === TRISTATE_BUFFER && type.cellArea !== undefined) {
      const result = outputs[0] === UNCONNECTED ? this.openWire(out) : this.nets.of(outputs[0]);
      const terminals = [result, ...inputs.map((signal) => this.logic.signal(Math.max(signal, 0)))];
      return out.text(
        `  ${attributeText(label)}bufif1 ${own ?? this.instancePrefix + index} (${terminals.join(', ')});\n`,
      );
    }
    const writer = this.writers.get(type) as ModuleWriter;
    const { ports, name, clock } = writer;
    const stencil = writer.stencilOfInstances();
    const buses =
      type.ports === undefined ? undefined : ports.map((port) => port.range && this.busConnection(out, instance, port));
    if (label.attributes.length + label.parameters.length === 0) stencil.write(out, 0);
    else out.text(`  ${attributeText(label)}${name}${parameterText(label)} `);
    out.text(own ?? this.instancePrefix);
    if (own === undefined) out.integer(index);
    let piece = 1;
    for (let i = 0; i < ports.length; i++) {
      const { direction, position, range } = ports[i];
      const signal = direction === 'input' ? inputs[position] : 2 * outputs[position];
      stencil.write(out, piece++);
      if (range !== undefined) out.text(buses?.[i] ?? '');
      else if (signal > 1 && (signal & 1) === 0) this.nets.write(out, signal >> 1);
      else if (signal >= 0) out.text(this.logic.signal(signal));
    }
    if (clock !== undefined) {
      stencil.write(out, piece++);
      out.text(this.clock ?? '');
    }
    if (instance.supplies === undefined) return stencil.write(out, piece);
    const supplies = instance.supplies.map(({ pin, signal }) => `.${identifier(pin)}(${this.logic.signal(signal)})`);
    return out.text(`${piece === 1 ? ' (' : '), '}${supplies.join(', ')});\n`);
  }

  stencilOfInstances(): Stencil {
    this.stencil ??= new Stencil(this.name, this.header());
    return this.stencil;
  }

  private header(): string[] {
    const names = this.ports.map(({ text }) => text);
    if (this.clock !== undefined) names.push(this.clock);
    return names;
  }

  /** Declares a wire for a pin that is open, and returns its name. */
  private openWire(out: ByteWriter): string {
    const name = this.nets.of(this.nets.temporary());
    out.text(`  wire ${name};\n`);
    return name;
  }

  /** The name of the bus whose bits are `signals`, lowest first. */
  private wholeBus(signals: readonly Signal[]): string | undefined {
    const bus = this.module.names[signals[0] >> 1];
    if (typeof bus !== 'object' || widthOf(bus) !== signals.length) return undefined;
    return signals.every((signal, i) => signal === 2 * (bus.first + i)) ? this.nets.buses.get(bus) : undefined;
  }

  /** It declares a wire for each output bit or inout bit that is open. */
  private busConnection(
    out: ByteWriter,
    { inputs, outputs }: Instance,
    { direction, inout, position, range }: PlacedPort,
  ): string {
    const { nets, logic } = this;
    const pins = (direction === 'input' ? inputs : outputs).slice(position, position + widthOf(range));
    if (pins.every((pin) => pin === UNCONNECTED)) return '';
    // Yosys 0.69 fails an assertion on a concatenation that is just the bits of a signed bus.
    const whole = this.wholeBus(direction === 'input' ? pins : pins.map((net) => 2 * net));
    if (whole !== undefined) return whole;
    const bits = pins.map((pin) => {
      if (pin === UNCONNECTED && (direction === 'output' || inout === true)) return this.openWire(out);
      return direction === 'input' ? logic.signal(Math.max(pin, 0)) : nets.of(pin);
    });
    return bits.length === 1 ? bits[0] : `{${bits.toReversed().join(', ')}}`;
  }
}

/** Undefined if the deferred gates are needed in the module after all. */
function verilogOf(design: Design, context: WriteContext, deferred: DeferredGates | undefined): Uint8Array | undefined {
  // Yosys's cell for the implicit clock has no pin for the clock that is added.
  const lacksClock = ({ latches, cellArea }: Module): boolean =>
    cellArea !== undefined && latches.some(({ clock }) => clock === undefined);
  const top = rewrittenUnder(asModule(design, 'Verilog', context, deferred), (module) =>
    module.cellArea === undefined ? withoutSynchronousControls(inlined(module, lacksClock, context.file)) : module,
  );
  if (deferred !== undefined && deferred.module !== top) return undefined;
  const modules = [...new Set([...(deferred?.types.values() ?? []), ...modulesUnder(top)])];
  const space = new NameSpace(VERILOG_NAMES, context.warn);
  const writers = new Map<Module, ModuleWriter>();
  for (const module of modules) {
    warnOfDontCares(module, 'Verilog', context);
    const name = space.claim(module.name, module !== top);
    writers.set(module, new ModuleWriter(module, name, writers, context, module === top ? deferred : undefined));
  }
  const { clock } = writers.get(top) as ModuleWriter;
  if (clock !== undefined) context.warn(`Verilog has no implicit clock; the input '${clock}' is added for it`);
  const out = new ByteWriter(128 * top.netCount);
  // The mark keeps a comment from being taken for a tool's directive.
  for (const line of commentLines(design)) out.text(`// | ${line.replace(/\\(?=\s*$)/, '\\.')}\n`);
  const parameterised = modules.flatMap(({ instances }) =>
    instances.filter(({ label }) => label.parameters.length > 0),
  );
  const primitives = design instanceof Netlist && design.origin.format !== 'network';
  const written = modules.filter(({ cellArea }) => cellArea === undefined);
  // Yosys 0.69 may crash on a module with the attribute `top` that comes before the modules that it uses.
  if (!top.label.attributes.some(({ name }) => name === 'top')) written.reverse();
  for (const module of written) {
    if (module !== written[0]) out.text('\n');
    writers.get(module)?.write(
      out,
      parameterised.filter(({ type }) => type === module),
      primitives,
    );
  }
  return out.finish();
}

export function writeVerilog(design: Design, context: WriteContext): Uint8Array {
  return writeDeferring(design, cell, context, (own, deferred) => verilogOf(design, own, deferred));
}
