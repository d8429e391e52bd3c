/** Start values as Yosys keeps them: in the attribute `init` of the net that a register drives. */
import { type Annotation, type Label, newLabel, widthOf } from '../../core/ir/design.js';
import { Gate, type Instance, type Module, type Net, UNCONNECTED } from './module.js';
import { inversionOfState, outputsOfCell, registerTypeOf } from './registers.js';

export const INIT = 'init';

/** The bits of an attribute, lowest first, with undefined for x. A number has as many bits as are asked for. */
function bitsOf({ kind, value }: Annotation, width: number): (0 | 1 | undefined)[] {
  const isInteger = kind === 'number' && /^-?\d+$/.test(value);
  const digits = isInteger ? BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0') : value;
  if (!/^[01xz]+$/.test(digits)) return [];
  return Array.from(digits.slice(-width), (digit) => (digit === '0' ? 0 : digit === '1' ? 1 : undefined)).toReversed();
}

/** The value of `init` on a register's own label. */
export function startValueOn(label: Label | undefined): 0 | 1 | undefined {
  const attribute = label?.attributes.findLast(({ name }) => name === INIT);
  return attribute && bitsOf(attribute, 1).at(0);
}

export function withoutInit(label: Label): Label {
  const attributes = label.attributes.filter(({ name }) => name !== INIT);
  return attributes.length === label.attributes.length ? label : { ...label, attributes };
}

/** The number of nets that the label at a net is about. */
export function widthAt(module: Module, first: Net): number {
  const owner = module.names[first];
  if (typeof owner !== 'object') return 1;
  return owner.first === first ? widthOf(owner) : 0;
}

/** The values that the attributes of a module's nets give. */
export function initAttributesOf(module: Module): Map<Net, 0 | 1> {
  const values = new Map<Net, 0 | 1>();
  for (const [first, { attributes }] of module.netLabels) {
    const attribute = attributes.findLast(({ name }) => name === INIT);
    const width = widthAt(module, first);
    if (attribute === undefined || width === 0) continue;
    bitsOf(attribute, width).forEach((bit, i) => bit === undefined || values.set(first + i, bit));
  }
  return values;
}

/** Gives the net that another one is only a further name for. Each chain of wires is followed once. */
function aliasResolver(module: Module): (net: Net) => Net {
  const roots = new Map<Net, Net>();
  return (start) => {
    const chain: Net[] = [];
    let net = start;
    for (let gate = module.driverOf(net); !roots.has(net); gate = module.driverOf(net)) {
      roots.set(net, net);
      chain.push(net);
      const isCopy = gate >= 0 && module.kindOf(gate) <= Gate.Buffer && module.inversionOf(gate) === 0;
      if (isCopy && (module.operandOf(gate, 0) & 1) === 0) net = module.operandOf(gate, 0) >> 1;
    }
    const root = roots.get(net) as Net;
    for (const link of chain) roots.set(link, root);
    return root;
  };
}

/** The connected outputs of a cell that show its state, also where it is no plain register, as a JK flip-flop is not. */
function stateOutputsOf(instance: Instance): { net: Net; inversion: number }[] {
  const { type, outputs } = instance;
  if (type.cellArea === undefined || type.latches.length !== 1) return [];
  if (registerTypeOf(type) !== undefined) return outputsOfCell(instance);
  const shown = outputs.flatMap((net, pin) => {
    const inversion = net === UNCONNECTED ? undefined : inversionOfState(type, type.outputs.items[pin]);
    return inversion === undefined ? [] : { net, inversion };
  });
  return shown.toSorted((a, b) => a.inversion - b.inversion);
}

/**
 * Gives each value to the register that drives its net, directly or through wires, and returns the nets that had one.
 * `onConflict` is told of a net whose register was given the other value before.
 */
export function applyStartValues(
  module: Module,
  values: ReadonlyMap<Net, 0 | 1>,
  onConflict: (net: Net) => void = () => {},
): Set<Net> {
  const applied = new Set<Net>();
  if (values.size === 0) return applied;
  const drivers = new Map<Net, { register: { reset?: 0 | 1 | 'unknown' }; inversion: number }>();
  for (const register of module.latches) drivers.set(register.net, { register, inversion: 0 });
  for (const register of module.instances)
    for (const { net, inversion } of stateOutputsOf(register)) drivers.set(net, { register, inversion });
  const rootOf = aliasResolver(module);
  for (const [net, value] of values) {
    const { register, inversion = 0 } = drivers.get(rootOf(net)) ?? {};
    if (register === undefined) continue;
    const start = (value ^ inversion) as 0 | 1;
    if (register.reset === 1 - start) onConflict(net);
    else register.reset = start;
    applied.add(net);
  }
  return applied;
}

/** Moves the `init` attributes of a module's registers, and of the nets that they drive, into the registers. */
export function takeStartValues(module: Module, onConflict: (net: Net) => void): void {
  module.instances.forEach((instance, i) => {
    const reset = instance.type.cellArea === undefined ? undefined : startValueOn(instance.label);
    if (reset !== undefined && instance.type.latches.length > 0)
      module.instances[i] = { ...instance, reset, label: withoutInit(instance.label) };
  });
  const values = initAttributesOf(module);
  const applied = applyStartValues(module, values, onConflict);
  for (const [first, label] of applied.size === 0 ? [] : [...module.netLabels]) {
    const nets = Array.from({ length: widthAt(module, first) }, (_, i) => first + i).filter((net) => values.has(net));
    if (nets.length > 0 && nets.every((net) => applied.has(net))) module.netLabels.set(first, withoutInit(label));
  }
}

/** The start value of the net that each cell drives, where the instance was given one. */
export function startValuesOfCells({ instances }: Module): Map<Net, 0 | 1> {
  const values = new Map<Net, 0 | 1>();
  for (const instance of instances) {
    const output = instance.reset === undefined ? undefined : stateOutputsOf(instance).at(0);
    if (output !== undefined) values.set(output.net, ((instance.reset ?? 0) ^ output.inversion) as 0 | 1);
  }
  return values;
}

/** The same for all registers. */
export function startValuesOf(module: Module): Map<Net, 0 | 1> {
  const values = startValuesOfCells(module);
  for (const { net, reset } of module.latches) if (reset !== 'unknown') values.set(net, reset);
  return values;
}

/** The labels of a module's nets, with `values` added as `init` attributes. */
export function netLabelsWith(module: Module, values: ReadonlyMap<Net, 0 | 1>): ReadonlyMap<Net, Label> {
  if (values.size === 0) return module.netLabels;
  const labels = new Map(module.netLabels);
  const all = new Map([...initAttributesOf(module), ...values]);
  const firstOf = (net: Net, owner = module.names[net]): Net => (typeof owner === 'object' ? owner.first : net);
  for (const first of new Set(Array.from(values.keys(), (net) => firstOf(net)))) {
    const bits = Array.from({ length: widthAt(module, first) }, (_, i) => all.get(first + i) ?? 'x');
    const label = withoutInit(labels.get(first) ?? newLabel());
    const init: Annotation = { name: INIT, kind: 'bits', value: bits.toReversed().join('') };
    labels.set(first, { ...label, attributes: [...label.attributes, init] });
  }
  return labels;
}

export function addInitAttributes(module: Module, values: ReadonlyMap<Net, 0 | 1>): void {
  if (values.size > 0) for (const [net, label] of netLabelsWith(module, values)) module.netLabels.set(net, label);
}

/** The start values that a module gives to registers in other modules, by the input or the instance's output that they drive. */
export function foreignStartValues(module: Module): Map<Net, 0 | 1> {
  const given = initAttributesOf(module);
  if (given.size === 0) return given;
  const rootOf = aliasResolver(module);
  const inner = module.instances.flatMap(({ type, outputs }) => (type.cellArea === undefined ? outputs : []));
  const borders = new Set([...module.inputs.view(), ...inner]);
  return new Map(
    Array.from(given, ([net, value]) => [rootOf(net), value] as const).filter(([net]) => borders.has(net)),
  );
}

/** A flow keeps no attributes of inner nets, so this gives its `result` the `foreignStartValues` of the module that it was `given`. */
export function carryStartValues(given: Module, result: Module): void {
  const foreign = foreignStartValues(given);
  if (foreign.size === 0) return;
  const values = new Map<Net, 0 | 1>();
  const carry = (from: Net, to = UNCONNECTED): void => {
    const value = foreign.get(from);
    if (value !== undefined && to !== UNCONNECTED) values.set(to, value);
  };
  given.inputs.view().forEach((net, i) => carry(net, result.inputs.items[i]));
  const twins = new Map(result.instances.map((instance) => [instance.label.name, instance]));
  for (const { label, outputs } of given.instances)
    if (label.name !== undefined) outputs.forEach((net, pin) => carry(net, twins.get(label.name)?.outputs[pin]));
  addInitAttributes(result, values);
}

/** The label of an instance, with its start value as the attribute `init`. */
export function labelWithStartValue({ label, reset }: Instance): Label {
  if (reset === undefined) return label;
  return { ...label, attributes: [...label.attributes, { name: INIT, kind: 'bits', value: String(reset) }] };
}

/** Whether no net can hold an instance's start value, since no connected output shows its state. */
export function needsOwnInit(instance: Instance): boolean {
  return instance.reset !== undefined && stateOutputsOf(instance).length === 0;
}
