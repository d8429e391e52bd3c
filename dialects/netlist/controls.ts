/** Rewrites registers for the formats and the engines that know only simpler ones. */
import { type Name, newLabel } from '../../core/ir/design.js';
import { activeLiteral, clockedValue, type Mux, underControls, type WiredControl } from '../../core/ir/register.js';
import { InputError } from '../../core/support/errors.js';
import { yosysCell } from '../library/yosys-cells.js';
import { observedNets } from './boundary.js';
import { moduleOfCell } from './cell-module.js';
import { copyOf, modulesUnder } from './hierarchy.js';
import { Gate, type Instance, type Latch, type Module, type Net, type Signal } from './module.js';
import { inputsOfLatch, type RegisterType, registerTypeOf } from './registers.js';

/** It adds gates to `module`, but none for a constant select. */
export function muxIn(module: Module): Mux {
  return (select, one, zero) => {
    if (select < 2) return select === 1 ? one : zero;
    if (one < 2) return module.compute(one === 1 ? Gate.Or : Gate.And, [select ^ one ^ 1, zero]);
    return module.compute(Gate.Mux, [select, one, zero]);
  };
}

function asynchronousOf({ controls = [] }: Latch): WiredControl[] {
  return controls.filter(({ asynchronous }) => asynchronous === true);
}

export function isAsynchronous(latch: Latch): boolean {
  return latch.controls?.at(0)?.asynchronous === true;
}

/** For a message: the cells under `top` with asynchronous controls, or else such registers of `flat`, which is `top` flattened. */
export function asynchronousParts(top: Module, flat: Module): Name[] {
  const cells = modulesUnder(top).filter(
    ({ body, cellArea, latches }) => body === 'approximate' || (cellArea !== undefined && latches.some(isAsynchronous)),
  );
  if (cells.length > 0) return cells.map(({ name }) => name);
  return flat.latches.filter(isAsynchronous).map(({ net }) => flat.nameOf(net));
}

function withControls(latch: Latch, controls: readonly WiredControl[]): Latch {
  return { ...latch, controls: controls.length === 0 ? undefined : controls };
}

/** The constant that wires, inverters and tie cells give a signal; undefined for any other. */
function constantOf(module: Module, start: Signal): 0 | 1 | undefined {
  for (let signal = start, steps = 0; steps < 16; steps++) {
    if (signal < 2) return signal as 0 | 1;
    const gate = module.driverOf(signal >> 1);
    if (gate < 0) break;
    const inversion = (signal & 1) ^ module.inversionOf(gate);
    if (module.kindOf(gate) <= Gate.Buffer) signal = module.operandOf(gate, 0) ^ inversion;
    else if (module.kindOf(gate) !== Gate.Table || module.arityOf(gate) > 0) break;
    else signal = (module.functions.words.items[module.functions.startOf(module.dataOf(gate))] & 1) ^ inversion;
  }
  return undefined;
}

/**
 * Drives the `complement` of a latch by gates. Where both outputs are in use, a second latch remembers that set and reset were
 * active together. Returns the latches.
 */
function withoutComplement(module: Module, given: Latch, isRead: (net: Net) => boolean): Latch[] {
  const { complement, ...latch } = given;
  if (complement === undefined) return [latch];
  const [first, second, ...others] = latch.controls ?? [];
  const [winner, loser] = [first, second].map(activeLiteral);
  const meet = constantOf(module, winner) !== 0 && constantOf(module, loser) !== 0;
  if (!meet || !isRead(complement) || !isRead(latch.net)) {
    module.drive(complement, 2 * latch.net + 1);
    return [meet && isRead(complement) ? { ...latch, controls: [second, first, ...others] } : latch];
  }
  const name = module.nameOf(latch.net);
  const alike = module.addNet(name && `${name}.alike`);
  module.markDriven(alike);
  module.addGate(Gate.Xor, 1, complement, [2 * latch.net, 2 * alike]);
  const controls = ([Gate.And, Gate.Or] as const).map((gate): WiredControl => ({
    kind: gate === Gate.And ? 'set' : 'reset',
    asynchronous: true,
    signal: module.compute(gate, [winner, loser]),
  }));
  return [latch, { net: alike, next: 0, reset: 0, trigger: latch.trigger, clock: latch.clock, controls }];
}

/** The module with logic in place of its latches' synchronous controls, inversions and second outputs. */
export function withoutSynchronousControls(given: Module): Module {
  const isSimple = (latch: Latch): boolean =>
    latch.complement === undefined &&
    latch.inverting !== true &&
    latch.controls?.some(({ asynchronous }) => asynchronous !== true) !== true;
  if (given.latches.every(isSimple)) return given;
  const module = copyOf(given);
  const mux = muxIn(module);
  let observed: Set<Net> | undefined;
  const isRead = (net: Net): boolean => (observed ??= observedNets(given)).has(net);
  const added: Latch[] = [];
  module.latches.forEach((whole, i) => {
    const [latch, ...more] = withoutComplement(module, whole, isRead);
    const next = module.plain(clockedValue(latch, latch.next, 2 * latch.net, mux));
    module.latches[i] = withControls({ ...latch, next, inverting: undefined }, asynchronousOf(latch));
    added.push(...more);
  });
  for (const latch of added) module.latches.push(latch);
  return module;
}

/**
 * The module with no controls at all, for a view of time as cycles. An asynchronous control then acts on the output at once, and on
 * the state at the next cycle, as after Yosys's `async2sync`. The latches keep their order.
 */
export function withoutControls(given: Module): Module {
  const simple = withoutSynchronousControls(given);
  if (!simple.latches.some(isAsynchronous)) return simple;
  const module = simple === given ? copyOf(given) : simple;
  const mux = muxIn(module);
  module.latches.forEach((latch, i) => {
    const { net, next, controls } = latch;
    if (controls === undefined) return;
    const name = module.nameOf(net);
    const state = module.addNet(name && `${name}.state`);
    module.markDriven(state);
    module.drive(net, underControls(controls, 2 * state, 0, mux));
    module.latches[i] = withControls(
      { ...latch, net: state, next: module.plain(underControls(controls, next, 0, mux)) },
      [],
    );
  });
  return module;
}

const yosysTypes = new Map<string, Module>();

/** One module for all uses of one of Yosys's cells. */
export function yosysType(name: string): Module | undefined {
  const cell = yosysTypes.has(name) ? undefined : yosysCell(name);
  if (cell !== undefined) yosysTypes.set(name, moduleOfCell(cell));
  return yosysTypes.get(name);
}

/** Whether it is one of Yosys's own cells, which stand for a function and for no piece of a chip. */
export function isGeneric({ name }: { readonly name: string }): boolean {
  return name.startsWith('$_');
}

/** At most a reset and then a set, or one load: what Yosys's cells have. */
function legalControls(module: Module, latch: Latch): readonly WiredControl[] {
  const controls = asynchronousOf(latch);
  const kinds = controls.map(({ kind }) => kind).join();
  const isEdge = latch.trigger !== 'high' && latch.trigger !== 'low';
  if (['', 'reset', 'set', 'reset,set'].includes(kinds) || (kinds === 'load' && isEdge)) return controls;
  const mux = muxIn(module);
  return [underControls(controls, 1, 0, mux) ^ 1, underControls(controls, 0, 0, mux)].map((signal, i) => ({
    kind: i === 0 ? 'reset' : 'set',
    asynchronous: true,
    signal: module.plain(signal),
  }));
}

function cellNameOf({ trigger = 'rising', clock }: Latch, controls: readonly WiredControl[]): string {
  if (clock === undefined) return '$_FF_';
  const family = trigger === 'rising' || trigger === 'falling' ? 'DFF' : 'DLATCH';
  const edge = trigger === 'rising' || trigger === 'high' ? 'P' : 'N';
  const [first, second] = controls.map(({ activeLow }) => (activeLow === true ? 'N' : 'P'));
  if (controls.length === 0) return `$_${family}_${edge}_`;
  if (controls.length === 2) return `$_${family}SR_${edge}${second}${first}_`;
  const { kind } = controls[0];
  return kind === 'load' ? `$_ALDFF_${edge}${first}_` : `$_${family}_${edge}${first}${Number(kind === 'set')}_`;
}

/**
 * The module with the latches that `picks` chooses as instances of Yosys's cells. Those on the implicit clock become `$_FF_`, which
 * has no trigger and no controls. `typeOf` gives the module for a cell's name.
 */
export function withRegisterCells(
  given: Module,
  picks: (latch: Latch) => boolean = () => true,
  typeOf: (name: string) => Module | undefined = yosysType,
): Module {
  if (!given.latches.some(picks)) return given;
  const module = copyOf(withoutSynchronousControls(given));
  for (const latch of module.latches.splice(0)) {
    if (!picks(latch)) {
      module.latches.push(latch);
      continue;
    }
    if (latch.trigger === 'asynchronous')
      throw new InputError(`no cell stands for the asynchronous latch '${module.nameOf(latch.net) ?? '(unnamed)'}'`);
    const controls = legalControls(module, latch);
    const type = typeOf(cellNameOf(latch, controls)) as Module;
    const signals = inputsOfLatch({ ...latch, controls });
    const inputs: Signal[] = [];
    (registerTypeOf(type) as RegisterType).inputs.forEach((pin, i) => (inputs[pin] = signals[i]));
    const instance: Instance = { type, label: latch.label ?? newLabel(), inputs, outputs: [latch.net] };
    module.addInstance(latch.reset === 'unknown' ? instance : { ...instance, reset: latch.reset });
  }
  return module;
}
