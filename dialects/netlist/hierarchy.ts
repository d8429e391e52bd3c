import { type Label, widthOf } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { Gate, type Instance, MAX_NETS, Module, type Signal, UNCONNECTED } from './module.js';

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

/** One instance waiting to be copied in. */
interface Placement {
  readonly module: Module;
  /** The flat signal of each of its nets. */
  readonly signals: Int32Array;
  readonly path: string;
  readonly label?: Label;
}

export class Inliner {
  readonly flat: Module;
  private readonly pending: Placement[] = [];
  /** Where the rows of each module went. All its instances share them. */
  private readonly rowOffsets = new Map<Module, number>();

  constructor(
    top: Module,
    private readonly enters: (type: Module) => boolean,
    private readonly stays: (instance: Instance) => boolean = () => false,
  ) {
    const flat = (this.flat = new Module(top.name));
    flat.ports = top.ports;
    flat.dontCares = top.dontCares;
    flat.label.attributes.push(...top.label.attributes);
    for (const property of top.properties) flat.properties.push(property);
    for (let net = 1; net < top.netCount; net++) flat.addNet(top.names[net]);
    for (const net of top.inputs.view()) flat.addInput(net);
    for (const net of top.outputs.view()) flat.outputs.push(net);
    this.pending.push({ module: top, signals: Int32Array.from(top.names, (_, net) => 2 * net), path: '' });
    for (let next = 0; next < this.pending.length; next++) this.copy(this.pending[next]);
  }

  private copy({ module, signals, path, label }: Placement): void {
    const { flat } = this;
    const signalOf = (signal: Signal): Signal =>
      signal === UNCONNECTED ? signal : signals[signal >> 1] ^ (signal & 1);
    const rows = this.rowsOf(module);
    for (const [first, own] of module.netLabels) {
      const owner = module.names[first];
      for (let net = first; net < first + widthOf(typeof owner === 'object' ? owner : undefined); net++)
        if (signals[net] > 1 && !flat.netLabels.has(signals[net] >> 1)) flat.netLabels.set(signals[net] >> 1, own);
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
    const initial =
      module.cellArea === undefined ? undefined : label?.attributes.find(({ name }) => name === 'init')?.value;
    for (const latch of module.latches) {
      const clock = latch.clock === undefined ? undefined : signalOf(latch.clock);
      const reset = initial === '0' ? 0 : initial === '1' ? 1 : latch.reset;
      flat.addLatch({ ...latch, net: signals[latch.net] >> 1, next: signalOf(latch.next), clock, reset });
    }
    module.instances.forEach(({ type, label: own, inputs, outputs }, index) => {
      const enters = this.enters(type);
      const name = own.name === undefined && !enters ? undefined : path + (own.name ?? `${type.name}_${index}`);
      const nets = outputs.map((net) => (net === UNCONNECTED ? net : signals[net] >> 1));
      const instance = { type, label: { ...own, name }, inputs: inputs.map(signalOf), outputs: nets };
      if (!this.stays(instance) && enters) this.place(instance);
      else flat.addInstance(instance);
    });
  }

  private place({ type, label, inputs, outputs }: Instance): void {
    const { flat } = this;
    const path = `${label.name}.`;
    const signals = new Int32Array(type.netCount).fill(UNCONNECTED, 1);
    inputs.forEach((signal, pin) => (signals[type.inputs.items[pin]] = Math.max(signal, 0)));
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
    this.pending.push({ module: type, signals, path, label });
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
