/** Writes the JSON that Yosys's `read_json` and nextpnr read. Cells are instantiated but not defined. */
import { type Annotation, type Design, type Label, newLabel, type Range, widthOf } from '../../core/ir/design.js';
import { modulesUnder } from '../../dialects/netlist/hierarchy.js';
import { type Bus, type Instance, type Module, type Net, UNCONNECTED } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { type PlacedPort, placedPorts } from '../../dialects/netlist/ports.js';
import { withRegisterCells } from '../../dialects/netlist/controls.js';
import {
  labelWithStartValue,
  needsOwnInit,
  netLabelsWith,
  startValuesOf,
} from '../../dialects/netlist/start-values.js';
import { withVendorCells } from '../vendor-write.js';
import { asModule, asNetlist, commentsOf, refuse, warnOfDontCares } from '../adapt.js';
import type { WriteContext } from '../format.js';
import { NameSpace, NetNames } from '../names.js';
import { quoted, type Warn } from '../source.js';
import { type Bit, Z } from './bits.js';
import { Emitter, type PinText, type WireText } from './emitter.js';
import { extrasOf, type ModuleExtras, SCOPE_INFO } from './extras.js';
import { bitsOfNets, type GateCell, GateCells } from './gates.js';
import type { Direction } from './parse.js';
import {
  DYNAMIC_PORTS,
  flag,
  hasFlag,
  INFERRED,
  innerKey,
  JSON_NAMES,
  portKey,
  SINGLE_BIT_VECTOR,
  typeKey,
} from './syntax.js';

const GATE_PINS = ['"A"', '"B"', '"S"'];

interface NamedPort extends PlacedPort {
  readonly key: string;
  readonly quotedKey: string;
}

function directionOf({ inout, direction }: PlacedPort): Direction {
  return inout === true ? 'inout' : direction;
}

/** The names of a module, and of its ports and nets, as the file has them. */
class Names {
  readonly nets: NetNames;
  readonly ports: readonly NamedPort[];
  readonly quotedKey: string;
  readonly hasDynamicPorts: boolean;
  private readonly portKeys: ReadonlySet<string>;

  constructor(
    module: Module,
    readonly key: string,
    context: WriteContext,
  ) {
    const nets = (this.nets = new NetNames(module, JSON_NAMES, context.warn));
    this.ports = placedPorts(module).map((port) => {
      const single = port.direction === 'output' ? nets.outputs[port.position] : nets.of(port.net);
      const own = portKey((port.range && nets.buses.get(module.names[port.net] as Bus)) ?? single);
      return { ...port, key: own, quotedKey: JSON.stringify(own) };
    });
    this.quotedKey = JSON.stringify(key);
    this.hasDynamicPorts = module.body === 'none' && hasFlag(module.label, DYNAMIC_PORTS);
    this.portKeys = new Set(this.ports.map((port) => port.key));
  }

  /** An inner `\$x` must not take the key of the port `$x`. */
  keyOf(name: string): string {
    return name.startsWith('\\$') && this.portKeys.has(name) ? `\\${name}` : innerKey(name);
  }
}

class ModuleWriter {
  private readonly names: Names;
  private readonly bits: Int32Array;
  private readonly gates: GateCells;
  /** The module with its latches as cells. It has the same nets as `given`, and perhaps more. */
  private readonly module: Module;
  /** What has no name gets this and a number, which makes a hidden name. */
  private hiddenPrefix = '$gatefold$';
  private hiddenCount = 0;

  constructor(
    private readonly out: Emitter,
    private readonly given: Module,
    private readonly namesOf: (module: Module) => Names,
    private readonly extras: ModuleExtras | undefined,
    private readonly warn: Warn,
  ) {
    const module = (this.module = withRegisterCells(given));
    const rivals = new Set(module.allNames().filter((name) => name.startsWith(this.hiddenPrefix)));
    const taken = new Set(Array.from(rivals, (name) => name.slice(0, name.lastIndexOf('$') + 1)));
    while (taken.has(this.hiddenPrefix)) this.hiddenPrefix += '$';
    this.names = namesOf(given);
    this.bits = bitsOfNets(module);
    this.gates = new GateCells(module, this.bits, (cell) => this.writeGate(cell));
  }

  write(isTop: boolean): void {
    const { out, module, names } = this;
    const { attributes, parameters } = module.label;
    const marks = [...(module.body === 'none' ? ['blackbox'] : []), ...(isTop ? ['top'] : [])].map(flag);
    out.annotations('attributes', [...attributes.filter(({ name }) => name !== 'top'), ...marks]);
    if (parameters.length > 0) out.annotations('parameter_default_values', parameters);
    out.object('ports', () => names.ports.forEach((port) => out.port(directionOf(port), this.wireOf(port))));
    out.object('cells', () => this.writeCells());
    out.object('netnames', () => this.writeNets());
  }

  private wireOf({ key, direction, position, range, signed }: NamedPort): WireText {
    const { items } = direction === 'input' ? this.module.inputs : this.module.outputs;
    return {
      key,
      bits: items.subarray(position, position + widthOf(range)).map((net) => this.bits[net]),
      range,
      signed,
    };
  }

  /** Cells and nets share one name space in Yosys. */
  private cellKey(label: Label | undefined): string {
    const { names } = this;
    return label?.name === undefined ? this.hiddenKey() : names.keyOf(names.nets.space.claim(label.name, true));
  }

  private hiddenKey(): string {
    return this.hiddenPrefix + ++this.hiddenCount;
  }

  private writeCells(): void {
    const { out, module, gates } = this;
    for (const instance of module.instances) this.writeInstance(instance);
    for (let gate = 0; gate < module.gateCount; gate++) gates.write(gate);
    for (const { kind, name, signals } of module.properties) {
      const isAssertion = kind === 'bad';
      const pins: PinText[] = [
        { key: '"A"', direction: 'input', bits: [gates.bitOf(signals[0] ^ Number(isAssertion))] },
        { key: '"EN"', direction: 'input', bits: [1] },
      ];
      out.cell(this.cellKey(newLabel(name)), isAssertion ? '"$assert"' : '"$assume"', [], [], pins);
    }
    for (const label of this.extras?.scopes ?? [])
      out.cell(this.cellKey(label), `"${SCOPE_INFO}"`, label.parameters, label.attributes, []);
  }

  private writeGate({ type, inputs, output, parameters = [], label }: GateCell): void {
    const pins = (type === '$lut' ? [inputs] : inputs.map((bit) => [bit])).map((bits, i): PinText => ({
      key: GATE_PINS[i],
      direction: 'input',
      bits,
    }));
    pins.push({ key: '"Y"', direction: 'output', bits: [output] });
    this.out.cell(this.cellKey(label), `"${type}"`, parameters, label?.attributes ?? [], pins);
  }

  private writeInstance(instance: Instance): void {
    const { quotedKey, ports, hasDynamicPorts } = this.namesOf(instance.type);
    const pins: PinText[] = [];
    for (const port of ports) {
      const bits = this.connectionOf(instance, port, hasDynamicPorts);
      if (bits.length > 0) pins.push({ key: port.quotedKey, direction: directionOf(port), bits });
    }
    for (const { pin, signal } of instance.supplies ?? [])
      pins.push({
        key: JSON.stringify(portKey(JSON_NAMES.legal(pin))),
        direction: 'input',
        bits: [this.gates.bitOf(signal)],
      });
    const label = needsOwnInit(instance) ? labelWithStartValue(instance) : instance.label;
    this.out.cell(this.cellKey(label), quotedKey, this.parametersOf(instance), label.attributes, pins);
  }

  /** Yosys cannot elaborate a module that it read from JSON, so it refuses parameters for one that has a body. */
  private parametersOf({ type, label: { name, parameters } }: Instance): readonly Annotation[] {
    if (parameters.length === 0 || type.body === 'none' || type.cellArea !== undefined) return parameters;
    this.warn(
      `${JSON_NAMES.format} cannot hold the parameters of ${quoted(name)}, which do not change ${quoted(type.name)}; they are left out`,
    );
    return [];
  }

  /** Empty for an open pin. Yosys's own cells must have all their pins, and the open inputs of logic are 0. */
  private connectionOf({ type, inputs, outputs }: Instance, port: PlacedPort, mayNarrow: boolean): Bit[] {
    const { direction, position, range } = port;
    const pins = (direction === 'input' ? inputs : outputs).slice(position, position + widthOf(range));
    const connected = pins.findLastIndex((pin) => pin !== UNCONNECTED) + 1;
    const isNeeded =
      type.body !== 'none' && port.inout !== true && (direction === 'input' || type.name.startsWith('$_'));
    if (mayNarrow || (connected === 0 && !isNeeded)) pins.length = connected;
    if (direction === 'output')
      return pins.map((net) => (net === UNCONNECTED ? this.gates.freshBit() : this.bits[net]));
    return pins.map((signal) => (signal !== UNCONNECTED ? this.gates.bitOf(signal) : isNeeded ? 0 : Z));
  }

  /** A net without a name is left to Yosys, unless it has attributes. */
  private writeNets(): void {
    const { module, names, bits } = this;
    const labels = netLabelsWith(module, startValuesOf(module));
    const registers = new Set(this.given.latches.map(({ net }) => net));
    const written = new Set<Net>();
    const write = (wire: WireText, label: Label | undefined): void =>
      this.out.net(wire, [...(label?.attributes ?? []), ...marksOfRange(wire.range)]);
    for (const port of names.ports) {
      write(this.wireOf(port), labels.get(port.net));
      written.add(port.net);
    }
    for (let net = 1, width = 1; net < module.netCount; net += width) {
      const owner = module.names[net];
      const bus = typeof owner === 'object' ? owner : undefined;
      width = widthOf(bus);
      const isNamed = owner !== undefined || registers.has(net);
      if (written.has(net) || (!isNamed && !labels.has(net))) continue;
      const key = isNamed ? names.keyOf((bus && names.nets.buses.get(bus)) ?? names.nets.of(net)) : this.hiddenKey();
      write(
        { key, bits: bits.subarray(net, net + width), range: bus, signed: this.extras?.signedNets.has(net) },
        labels.get(net),
      );
    }
  }
}

function marksOfRange(range: Range | undefined): Annotation[] {
  return range?.msb === 0 && range.lsb === 0 ? [flag(SINGLE_BIT_VECTOR)] : [];
}

/** Yosys has cells for bad states and constraints. A design with other properties has them all as outputs. */
function topOf(design: Design, context: WriteContext): Module {
  const { properties } = design instanceof Netlist ? design.top : design.interface;
  const fitsCells = properties.length > 0 && properties.every(({ kind }) => kind === 'bad' || kind === 'constraint');
  return fitsCells
    ? withVendorCells(asNetlist(design).top, false, context.warn)
    : asModule(design, JSON_NAMES.format, context);
}

export function writeJson(design: Design, context: WriteContext): Uint8Array {
  const top = topOf(design, context);
  const modules = modulesUnder(top);
  const { modules: extras, stubs = [] } = extrasOf.get(design) ?? {};
  const defined = modules.filter(({ cellArea, label }) => cellArea === undefined && !hasFlag(label, INFERRED));
  const space = new NameSpace(JSON_NAMES, context.warn);
  for (const { cellArea, name } of modules) if (cellArea !== undefined) space.reserve(name);
  const names = new Map<Module, Names>();
  for (const module of defined) {
    warnOfDontCares(module, JSON_NAMES.format, context);
    const latch = module.latches.find(({ trigger }) => trigger === 'asynchronous');
    if (latch !== undefined)
      refuse(context, `${JSON_NAMES.format} cannot hold the asynchronous latch ${quoted(module.nameOf(latch.net))}`);
    names.set(module, new Names(module, typeKey(space.claim(module.name, module !== top)), context));
  }
  const namesOf = (module: Module): Names => {
    if (!names.has(module))
      names.set(module, new Names(module, typeKey(JSON_NAMES.legal(module.name) || '_'), context));
    return names.get(module) as Names;
  };

  const out = new Emitter(256 * top.netCount);
  out.member('creator', '"Gatefold"');
  if (commentsOf(design).length > 0) out.member('comments', JSON.stringify(commentsOf(design)));
  out.object('modules', () => {
    const keys = new Set<string>();
    for (const module of [...defined, ...stubs]) {
      const { key } = namesOf(module);
      if (keys.has(key)) continue;
      keys.add(key);
      out.object(key, () =>
        new ModuleWriter(out, module, namesOf, extras?.get(module.name), context.warn).write(module === top),
      );
    }
  });
  return out.finish();
}
