/** The registers of a module as one kind of thing, whether they are its own latches or instances of cells. */
import type { SupplyPin } from '../../core/ir/fixed-net.js';
import { type Control, controlSignals, type Register } from '../../core/ir/register.js';
import {
  Gate,
  type Instance,
  type Latch,
  type Module,
  type Net,
  type Signal,
  type Supply,
  UNCONNECTED,
} from './module.js';

/** A latch's data, its clock if it has one, and the signals of its controls. */
export function inputsOfLatch({ next, clock, controls }: Latch): Signal[] {
  if (controls === undefined) return clock === undefined ? [next] : [next, clock];
  return [next, ...(clock === undefined ? [] : [clock]), ...controlSignals(controls)];
}

/** The latch with other inputs. `image` is asked in the order of `inputsOfLatch`. */
export function rewiredLatch(latch: Latch, image: (signal: Signal) => Signal, netOf: (net: Net) => Net): Latch {
  const { net, complement, next, clock, controls } = latch;
  return {
    ...latch,
    net: netOf(net),
    next: image(next),
    clock: clock === undefined ? clock : image(clock),
    ...(complement !== undefined && { complement: netOf(complement) }),
    ...(controls && {
      controls: controls.map((control) => ({
        ...control,
        signal: image(control.signal),
        ...(control.data !== undefined && { data: image(control.data) }),
      })),
    }),
  };
}

/** A cell that is one register and nothing else. */
export interface RegisterType {
  readonly latch: Latch;
  /** For each of `inputsOfLatch`: its position among the cell's inputs, or -1 for the constant 0. */
  readonly inputs: readonly number[];
  /** The positions of the value and of its complement among the cell's outputs; -1 for one that it lacks. */
  readonly outputs: readonly [value: number, complement: number];
}

/** For a cell with one latch: 0 if `net` is its value, 1 if it is the complement, and otherwise undefined. */
export function inversionOfState(type: Module, net: Net): number | undefined {
  const [latch] = type.latches;
  const gate = type.driverOf(net);
  const isCopy = gate >= 0 && type.kindOf(gate) <= Gate.Buffer;
  const signal = isCopy ? type.operandOf(gate, 0) ^ type.inversionOf(gate) : 2 * net;
  const source = [latch.net, latch.complement].indexOf(signal >> 1);
  return source < 0 ? undefined : source ^ (signal & 1);
}

function recognise(type: Module): RegisterType | undefined {
  if (type.body !== 'exact' || type.latches.length !== 1 || type.instances.length > 0) return undefined;
  const [latch] = type.latches;
  const signals = inputsOfLatch(latch);
  const inputs = signals.map((signal) => type.inputs.view().indexOf(signal >> 1));
  const pins = inputs.filter((pin) => pin >= 0);
  const isWiredToPins = signals.every((signal, i) => signal === 0 || inputs[i] >= 0);
  if (!isWiredToPins || pins.length !== type.inputs.length || new Set(pins).size < pins.length) return undefined;

  const outputs: [number, number] = [-1, -1];
  for (const [pin, net] of type.outputs.view().entries()) {
    const inversion = inversionOfState(type, net);
    if (inversion === undefined || outputs[inversion] >= 0) return undefined;
    outputs[inversion] = pin;
  }
  return { latch, inputs, outputs };
}

const registerTypes = new WeakMap<Module, RegisterType | undefined>();

/** Undefined for any other module, and for a cell that has logic around its storage, such as a JK flip-flop. */
export function registerTypeOf(type: Module): RegisterType | undefined {
  if (type.cellArea === undefined || type.latches.length === 0) return undefined;
  if (!registerTypes.has(type)) registerTypes.set(type, recognise(type));
  return registerTypes.get(type);
}

export function isRegisterCell({ type }: Instance): boolean {
  return registerTypeOf(type) !== undefined;
}

/** The instances that are not registers. */
export function boxesOf({ instances }: Pick<Module, 'instances'>): Instance[] {
  return instances.filter((instance) => !isRegisterCell(instance));
}

/** The connected outputs of a register's cell, the value first. Each has its pin, and 1 if it is the complement. */
export function outputsOfCell({ type, outputs }: Instance): { pin: number; net: Net; inversion: number }[] {
  return (registerTypeOf(type)?.outputs ?? []).flatMap((pin, inversion) =>
    pin < 0 || outputs[pin] === UNCONNECTED ? [] : { pin, net: outputs[pin], inversion },
  );
}

/** What a register is connected to, in the order of `RegisterPositions`. */
export interface RegisterWiring {
  /** A cell with no connected output has `UNCONNECTED` for its value. */
  readonly sources: readonly Net[];
  readonly sinks: readonly Signal[];
  readonly clocked: boolean;
}

/** The module's latches, and then its cells. An open input is 0. */
export function registerWirings({
  latches,
  instances,
}: {
  readonly latches: readonly Latch[];
  readonly instances: readonly Instance[];
}): RegisterWiring[] {
  const wirings = latches.map((latch): RegisterWiring => ({
    sources: [latch.net],
    sinks: inputsOfLatch(latch),
    clocked: latch.clock !== undefined,
  }));
  for (const instance of instances) {
    const cell = registerTypeOf(instance.type);
    if (cell === undefined) continue;
    const nets = outputsOfCell(instance).map(({ net }) => net);
    wirings.push({
      sources: nets.length === 0 ? [UNCONNECTED] : nets,
      sinks: cell.inputs.map((pin) => (pin < 0 ? 0 : Math.max(instance.inputs[pin], 0))),
      clocked: cell.latch.clock !== undefined,
    });
  }
  return wirings;
}

function withoutSignals({ kind, asynchronous, activeLow }: Control): Control {
  return { kind, ...(asynchronous === true && { asynchronous }), ...(activeLow === true && { activeLow }) };
}

export function behaviourOf({ reset, trigger, clock, controls, inverting }: Latch): Omit<Register, 'name'> {
  return {
    reset,
    ...(trigger !== undefined && { trigger }),
    ...(clock !== undefined && { clocked: true }),
    ...(controls && { controls: controls.map(withoutSignals) }),
    ...(inverting === true && { inverting }),
  };
}

/** In the order of `registerWirings`. */
export function registersOf(
  module: Module,
  suppliesOf?: (supplies: readonly Supply[]) => readonly SupplyPin[],
): Register[] {
  const registers = module.latches.map((latch): Register => ({
    name: module.nameOf(latch.net),
    ...behaviourOf(latch),
    ...(latch.label !== undefined && { label: latch.label }),
  }));
  const behaviours = new Map<Module, Omit<Register, 'name'>>();
  for (const instance of module.instances) {
    const { type, label, reset, supplies } = instance;
    const cell = registerTypeOf(type);
    if (cell === undefined) continue;
    if (!behaviours.has(type)) behaviours.set(type, behaviourOf(cell.latch));
    const outputs = outputsOfCell(instance);
    const [first, second] = [outputs.at(0), outputs.at(1)];
    registers.push({
      name: first && module.nameOf(first.net),
      ...behaviours.get(type),
      reset: reset ?? cell.latch.reset,
      ...(second !== undefined ? { polarity: 'both' } : first?.inversion === 1 && { polarity: 'inverted' }),
      cell: {
        type,
        inputs: cell.inputs.map((pin) => (pin < 0 || instance.inputs[pin] === UNCONNECTED ? -1 : pin)),
        outputs: first === undefined ? [-1] : outputs.map(({ pin }) => pin),
        ...(second && { complementName: module.nameOf(second.net) }),
        ...(supplies && suppliesOf && { supplies: suppliesOf(supplies) }),
      },
      label,
    });
  }
  return registers;
}
