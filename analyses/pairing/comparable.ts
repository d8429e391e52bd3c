/**
 * Brings two designs into one form, in which equal behaviour is equal logic however their registers were written. Cells are opened.
 * Enables and synchronous sets and resets become logic. A flip-flop then loads on a rising edge and has an asynchronous reset and
 * set that are never active together. A latch is open while its clock is 1, and its next value is its own while it is closed.
 */
import type { Design, Name } from '../../core/ir/design.js';
import { activeLiteral, isBare, type Register, underControls, type WiredControl } from '../../core/ir/register.js';
import {
  asynchronousParts,
  isAsynchronous,
  muxIn,
  withoutControls,
  withoutSynchronousControls,
} from '../../dialects/netlist/controls.js';
import { copyOf, inlined } from '../../dialects/netlist/hierarchy.js';
import { lowerModule } from '../../dialects/netlist/lower.js';
import { Gate, type Latch, type Module } from '../../dialects/netlist/module.js';
import { computesNothing } from '../../dialects/netlist/physical.js';
import { registersOf, registerTypeOf } from '../../dialects/netlist/registers.js';
import { asNetlist } from '../../formats/adapt.js';
import { withBuses } from '../equivalence/buses.js';
import { warnOfAsynchronous } from '../equivalence/cycles.js';

export type Sides<T> = readonly [a: T, b: T];

export interface Comparable {
  readonly design: Design;
  /** The same as a flat module without cells. */
  readonly module: () => Module;
  /** The registers as they were written, with their cells. Those that were inside another kind of cell come after them, and are absent. */
  readonly written: readonly Register[];
}

export interface Opening {
  /** Whether time is counted in cycles, so that asynchronous controls become logic and clocks stay as they are. */
  readonly inCycles?: boolean;
  /** Whether only registers are opened, and all other cells that a flow would keep stay boxes. */
  readonly keepsBoxes?: boolean;
  readonly warn: (message: string) => void;
}

function isLevel({ trigger }: Pick<Register, 'trigger'>): boolean {
  return trigger === 'high' || trigger === 'low';
}

function flatLogicOf(design: Design): Module {
  const { top, origin } = asNetlist(design);
  return inlined(top, (type) => !type.isOpaque, origin.file);
}

interface Shape {
  /** Whether every flip-flop gets a reset and a set, which both designs must agree on. */
  readonly hasControls: boolean;
  readonly inCycles: boolean;
  /** Whether the other design has clocks to compare with. */
  readonly hasClocks: boolean;
}

function uniformLatch(module: Module, latch: Latch, { hasControls }: Shape): Latch {
  const { net, trigger, clock, controls = [] } = latch;
  if (clock === undefined || trigger === 'asynchronous') return latch;
  const mux = muxIn(module);
  const active = clock ^ Number(trigger === 'falling' || trigger === 'low');
  const data = isLevel(latch) ? mux(active, latch.next, 2 * net) : latch.next;
  const next = module.plain(underControls(controls, data, 0, mux));
  if (isLevel(latch)) {
    const open = controls.length === 0 ? active : module.compute(Gate.Or, [active, ...controls.map(activeLiteral)]);
    return { ...latch, next, trigger: 'high', clock: module.plain(open), controls: undefined };
  }
  const forcing = (['reset', 'set'] as const).map((kind, value): WiredControl => ({
    kind,
    asynchronous: true,
    signal: module.plain(underControls(controls, 1 - value, 0, mux) ^ 1 ^ value),
  }));
  return {
    ...latch,
    next,
    trigger: 'rising',
    clock: module.plain(active),
    controls: hasControls ? forcing : undefined,
  };
}

function comparableOf(design: Design, shape: Shape, { keepsBoxes = false, warn }: Opening): Comparable {
  const { registers, boxes, comments } = design.interface;
  const keepsClocks = shape.inCycles || !shape.hasClocks;
  const isUniform = (register: Register): boolean =>
    isBare(register) &&
    (keepsClocks || register.clocked !== true || (register.trigger === 'rising' && !shape.hasControls));
  if (boxes.length === 0 && registers.every(isUniform))
    return { design, module: () => flatLogicOf(design), written: registers };

  const netlist = asNetlist(design);
  const [logic, { file }] = [flatLogicOf(netlist), netlist.origin];
  const withCells = logic.withInstances(logic.instances.filter((instance) => !computesNothing(instance)));
  const opened = inlined(
    withCells,
    (type) => (keepsBoxes ? registerTypeOf(type) !== undefined : type.body !== 'none'),
    file,
  );
  const parts = asynchronousParts(withCells, opened);
  if (keepsClocks || !opened.latches.some(isAsynchronous))
    warnOfAsynchronous(keepsBoxes && !keepsClocks ? [] : parts, warn);
  const simple = keepsClocks ? withoutControls(opened) : withoutSynchronousControls(opened);
  const module = copyOf(keepsBoxes ? simple : withBuses(simple));
  // The nets inside a cell are named after its instance, which must not pass for a name of the user's.
  const states = new Set(module.latches.map(({ net }) => net));
  for (let net = logic.netCount; net < module.netCount; net++) if (!states.has(net)) module.names[net] = undefined;
  if (!keepsClocks) module.latches.forEach((latch, i) => (module.latches[i] = uniformLatch(module, latch, shape)));
  return { design: lowerModule(module, comments, file), module: () => module, written: registersOf(logic) };
}

/** Whether a design has a register with a clock, and one with an asynchronous control, in whatever cell or module. */
function clockingOf({ interface: { registers, boxes } }: Design): { hasClocks: boolean; hasControls: boolean } {
  const inner = [...new Set(boxes.map(({ type }) => type))].flatMap((type) => (type as Partial<Module>).latches ?? []);
  return {
    hasClocks:
      registers.length + inner.length === 0 || registers.some(({ clocked }) => clocked === true) || inner.length > 0,
    hasControls: [...registers, ...inner].some(({ controls }) => controls?.at(0)?.asynchronous === true),
  };
}

export function comparable(designs: Sides<Design>, opening: Opening): Sides<Comparable> {
  const clockings = designs.map(clockingOf);
  const shape = {
    hasControls: clockings.some(({ hasControls }) => hasControls),
    hasClocks: clockings.every(({ hasClocks }) => hasClocks),
    inCycles: opening.inCycles === true,
  };
  return [comparableOf(designs[0], shape, opening), comparableOf(designs[1], shape, opening)];
}

/** The same design, in which the registers at `places` store the complements of their values. */
export function withComplements(side: Comparable, places: readonly number[]): Comparable {
  if (places.length === 0) return side;
  const module = copyOf(side.module());
  for (const place of places) {
    const latch = module.latches[place];
    const { net, next, reset, controls } = latch;
    const name: Name = module.nameOf(net);
    const state = module.addNet(name && `${name}.not`);
    module.markDriven(state);
    module.drive(net, 2 * state + 1);
    module.latches[place] = {
      ...latch,
      net: state,
      next: module.plain(next ^ 1),
      reset: reset === 'unknown' ? reset : reset === 0 ? 1 : 0,
      controls: controls?.map((control, i) => ({ ...control, signal: controls[1 - i].signal })),
    };
  }
  const { name, comments } = side.design.interface;
  return { ...side, design: lowerModule(module, comments, name), module: () => module };
}
