import { hasSource, inScope } from '../../core/ir/location.js';
import { InputError } from '../../core/support/errors.js';
import { joinBuses } from './join-buses.js';
import { Gate, type Instance, MAX_NETS, Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { isRegisterCell, rewiredLatch } from './registers.js';
import { pinRolesOf } from './special-nets.js';
import { addInitAttributes, applyStartValues, initAttributesOf, widthAt, withoutInit } from './start-values.js';
import { rewiredSupplies, usualSupplies } from './supplies.js';

/** `top` and all the modules under it, each after those that it instantiates. The hierarchy has no cycle. */
export function modulesUnder(top: Module): Module[] {
  const listed: Module[] = [];
  const seen = new Set([top]);
  for (const path = [{ module: top, next: 0 }]; path.length > 0;) {
    const frame = path[path.length - 1];
    const type = frame.module.instances[frame.next++]?.type as Module | undefined;
    if (type === undefined) {
      listed.push(frame.module);
      path.pop();
    } else if (!seen.has(type)) {
      seen.add(type);
      path.push({ module: type, next: 0 });
    }
  }
  return listed;
}

/** The sum of `own` over `top` and every instance under it, without flattening anything. */
export function totalUnder(top: Module, own: (module: Module) => number, enters: (type: Module) => boolean): number {
  const totals = new Map<Module, number>();
  for (const module of modulesUnder(top)) {
    const inner = module.instances.reduce((sum, { type }) => sum + (enters(type) ? (totals.get(type) ?? 0) : 0), 0);
    totals.set(module, own(module) + inner);
  }
  return totals.get(top) ?? 0;
}

/** Whether it is a cell that has storage but is no register, such as a JK flip-flop. */
function hidesStorage(instance: Instance): boolean {
  const { cellArea, latches } = instance.type;
  return cellArea !== undefined && latches.length > 0 && !isRegisterCell(instance);
}

/** One instance waiting to be copied in. */
interface Placement {
  readonly module: Module;
  /** The flat signal of each of its nets. */
  readonly signals: Int32Array;
  readonly path: string;
  /** The path as a location has it. */
  readonly scope: string;
  readonly instance?: Instance;
}

export class Inliner {
  readonly flat: Module;
  private readonly pending: Placement[] = [];
  /** Where the rows of each module went. All its instances share them. */
  private readonly rowOffsets = new Map<Module, number>();
  /** From the attributes of nets whose registers lie in another module. */
  private readonly startValues = new Map<Net, 0 | 1>();
  /** The cells with supplies that were replaced by their gates. */
  private readonly powered: Instance[] = [];

  constructor(
    top: Module,
    private readonly enters: (type: Module) => boolean,
    private readonly stays: (instance: Instance) => boolean = () => false,
  ) {
    const flat = (this.flat = new Module(top.name));
    flat.ports = top.ports;
    flat.dontCares = top.dontCares;
    for (const input of top.floatingInputs) flat.floatingInputs.add(input);
    Object.assign(flat.label, top.label, { attributes: [...top.label.attributes] });
    top.gateLabels.forEach((label, gate) => (flat.gateLabels[gate] = label));
    top.inlinedLabels.forEach((label, net) => (flat.inlinedLabels[net] = label));
    for (const property of top.properties) flat.properties.push(property);
    for (let net = 1; net < top.netCount; net++) flat.addNet(top.names[net]);
    for (const net of top.inputs.view()) flat.addInput(net);
    for (const net of top.outputs.view()) flat.outputs.push(net);
    this.pending.push({ module: top, signals: Int32Array.from(top.names, (_, net) => 2 * net), path: '', scope: '' });
    for (let next = 0; next < this.pending.length; next++) this.copy(this.pending[next]);
    for (const net of [0, ...applyStartValues(flat, this.startValues)]) this.startValues.delete(net);
    if (this.pending.length > 1) addInitAttributes(flat, this.startValues);
    if (this.powered.length > 0) flat.cellSupplies ??= usualSupplies(this.powered);
    if (this.pending.length > 1) joinBuses(flat);
  }

  private copy({ module, signals, path, scope, instance: parent }: Placement): void {
    const { flat } = this;
    const signalOf = (signal: Signal): Signal =>
      signal === UNCONNECTED ? signal : signals[signal >> 1] ^ (signal & 1);
    const rows = this.rowsOf(module);
    flat.cellSupplies ??= rewiredSupplies({ supplies: module.cellSupplies }, signalOf)?.supplies;
    for (const [net, value] of initAttributesOf(module)) this.startValues.set(signals[net] >> 1, value);
    for (const [first, label] of module.netLabels) {
      // Every bit of a bus gets its label. An `init` is about the whole bus, so it stays only where the bus does.
      const ofBit = inScope(withoutInit(label), scope);
      for (let net = first; net === first || net < first + widthAt(module, first); net++)
        if (signals[net] > 1 && !flat.netLabels.has(signals[net] >> 1))
          flat.netLabels.set(signals[net] >> 1, parent === undefined && net === first ? label : ofBit);
    }
    for (let gate = 0; gate < module.gateCount; gate++) {
      const kind = module.kindOf(gate);
      const arity = module.arityOf(gate);
      for (let i = 0; i < arity; i++) flat.operands.push(signalOf(module.operandOf(gate, i)));
      const data =
        kind === Gate.Table
          ? flat.functions.intern(module.functions.words.items, module.functions.startOf(module.dataOf(gate)), arity)
          : rows + module.dataOf(gate);
      flat.endGate(kind, module.inversionOf(gate), signals[module.netOf(gate)] >> 1, data, module.rowCountOf(gate));
    }
    if (parent !== undefined) this.keepLocations(module, signals, scope, parent);
    const cell = module.cellArea === undefined ? undefined : parent;
    for (const latch of module.latches) {
      const placed = rewiredLatch(latch, signalOf, (net) => signals[net] >> 1);
      const name = latch.label?.name;
      if (cell !== undefined) [placed.reset, placed.label] = [cell.reset ?? latch.reset, cell.label];
      else if (latch.label !== undefined && name !== undefined) placed.label = { ...latch.label, name: path + name };
      if (cell === undefined && placed.label !== undefined) placed.label = inScope(placed.label, scope);
      flat.addLatch(placed);
    }
    // The latches of register cells keep the places that `registersOf` gives them, so those of other cells come last.
    const last: Instance[] = [];
    module.instances.forEach((given, index) => {
      const { type, label: own, inputs, outputs } = given;
      const enters = this.enters(type);
      const name = own.name === undefined && !enters ? undefined : path + (own.name ?? `${type.name}_${index}`);
      const nets = outputs.map((net) => (net === UNCONNECTED ? net : signals[net] >> 1));
      const instance = {
        ...given,
        label: inScope({ ...own, name }, scope),
        inputs: inputs.map(signalOf),
        outputs: nets,
        ...rewiredSupplies(given, signalOf),
      };
      if (this.stays(instance) || !enters) flat.addInstance(instance);
      else if (hidesStorage(instance)) last.push(instance);
      else this.place(instance, scope, path);
    });
    for (const instance of last) this.place(instance, scope, path);
  }

  /** The gates of a cell have the location of its instance. */
  private keepLocations(module: Module, signals: Int32Array, scope: string, { label }: Instance): void {
    const isLocatedCell = module.cellArea !== undefined && hasSource(label);
    if (!isLocatedCell && module.gateLabels.length === 0) return;
    for (let gate = 0; gate < module.gateCount; gate++) {
      const own = module.gateLabels[gate];
      if (isLocatedCell || hasSource(own))
        this.flat.inlinedLabels[signals[module.netOf(gate)] >> 1] = hasSource(own) ? inScope(own, scope) : label;
    }
  }

  /** `outerScope` and `outerPath` are those of the module that holds the instance. */
  private place(instance: Instance, outerScope: string, outerPath: string): void {
    const { type, label, inputs, outputs } = instance;
    const { flat } = this;
    const path = `${label.name}.`;
    const signals = new Int32Array(type.netCount).fill(UNCONNECTED, 1);
    const roles = pinRolesOf(type)?.inputs;
    if (instance.supplies !== undefined) this.powered.push(instance);
    // An open input is 0, but an open inout or supply pin gets a net of its own.
    inputs.forEach((signal, pin) => {
      if (signal !== UNCONNECTED || (roles?.[pin] ?? 'plain') === 'plain')
        signals[type.inputs.items[pin]] = Math.max(signal, 0);
    });
    outputs.forEach((net, pin) => {
      const inner = type.outputs.items[pin];
      if (net === UNCONNECTED) return;
      if (signals[inner] === UNCONNECTED) signals[inner] = 2 * net;
      else flat.drive(net, signals[inner]);
    });
    for (let net = 1; net < type.netCount; net++) {
      if (signals[net] !== UNCONNECTED) continue;
      const name = type.nameOf(net);
      signals[net] = 2 * flat.addNet(name === undefined ? name : path + name);
    }
    const scope = type.cellArea === undefined ? `${outerScope} ${label.name?.slice(outerPath.length)}`.trim() : '';
    this.pending.push({ module: type, signals, path, scope, instance });
  }

  private rowsOf(module: Module): number {
    let offset = this.rowOffsets.get(module);
    if (offset === undefined) {
      offset = this.flat.takeRows(module.rowsUsed);
      this.flat.rows.set(module.rows.subarray(0, module.rowsUsed), offset);
      this.rowOffsets.set(module, offset);
    }
    return offset;
  }
}

/** A copy to which more can be added. It has the same nets. */
export function copyOf(module: Module): Module {
  const { flat } = new Inliner(module, () => false);
  [flat.cellArea, flat.body] = [module.cellArea, module.body];
  return flat;
}

/** `top` with `rewrite` applied to each module under it, and then to itself. */
export function rewrittenUnder(top: Module, rewrite: (module: Module) => Module): Module {
  const results = new Map<Module, Module>();
  for (const module of modulesUnder(top)) {
    const isCurrent = module.instances.every(({ type }) => results.get(type) === type);
    const instances = isCurrent
      ? []
      : module.instances.map((each) => ({ ...each, type: results.get(each.type) as Module }));
    results.set(module, rewrite(isCurrent ? module : module.withInstances(instances)));
  }
  return results.get(top) as Module;
}

/** `top` with the instances of the types that `enters` picks replaced by their contents, at any depth, but for those that `stays` picks. */
export function inlined(
  top: Module,
  enters: (type: Module) => boolean,
  file: string,
  stays?: (instance: Instance) => boolean,
): Module {
  if (!top.instances.some((instance) => stays?.(instance) !== true && enters(instance.type))) return top;
  const weight = (module: Module): number => module.netCount + (module.operands.length >> 2) + module.instances.length;
  if (totalUnder(top, weight, enters) > MAX_NETS) {
    throw new InputError(`flattened, '${top.name}' would have more than ${MAX_NETS} nets and instances`, { file });
  }
  return new Inliner(top, enters, stays).flat;
}
