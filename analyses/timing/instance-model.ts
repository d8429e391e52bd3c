/** What the timer knows of a register or a macro: the arcs between its pins. */
import type { Register } from '../../core/ir/register.js';
import { namesIn } from '../../dialects/library/expression.js';
import type { Arc, Cell, Pin } from '../../dialects/library/library.js';
import { Corner } from '../../dialects/library/timing-rules.js';
import type { Module } from '../../dialects/netlist/module.js';
import { inputPinsOf, registerPinsOf } from '../../dialects/netlist/register-pins.js';
import { registerTypeOf } from '../../dialects/netlist/registers.js';

/** Stands for the clock pin of a register that has none. */
export const IMPLICIT_CLOCK = -1;

/** An arc from one of the inputs. Without `arc`, it takes no time. */
interface Related {
  readonly from: number;
  readonly arc?: Arc;
}

/** An arc from one edge of a clock pin. */
export interface Clocked extends Related {
  readonly edge: number;
}

export interface ModelPin {
  readonly name: string;
  /** What its place calls it. */
  readonly role: string;
  /** Absent where the library does not describe it. */
  readonly pin?: Pin;
}

export interface ModelInput extends ModelPin {
  readonly checks: readonly (Clocked & { readonly corner: Corner })[];
}

export interface ModelOutput extends ModelPin {
  readonly launches: readonly Clocked[];
  /** The combinational arcs, and those from the data pin of a latch. */
  readonly throughs: readonly (Related & { readonly arc: Arc })[];
}

export interface InstanceModel {
  readonly inputs: readonly ModelInput[];
  readonly outputs: readonly ModelOutput[];
  /** The inputs that launch or capture. */
  readonly clockPins: ReadonlySet<number>;
  readonly isLatch: boolean;
  /** Whether nothing is known of its timing. */
  readonly isBlank: boolean;
}

function finished(inputs: ModelInput[], outputs: ModelOutput[], isLatch: boolean): InstanceModel {
  const clocked = [...inputs.flatMap(({ checks }) => checks), ...outputs.flatMap(({ launches }) => launches)];
  const isBlank = clocked.length === 0 && outputs.every(({ throughs }) => throughs.length === 0);
  return { inputs, outputs, clockPins: new Set(clocked.map(({ from }) => from)), isLatch, isBlank };
}

/** The edge at which a register takes its data: 0 for a rising one, or for a latch that is open while its clock is high. */
function activeEdge({ trigger }: Pick<Register, 'trigger'>): number {
  return Number(trigger === 'falling' || trigger === 'low');
}

/** A register without a cell of the library. It is a flip-flop without any delay, on the edge at which it opens. */
export function idealModel(register: Pick<Register, 'trigger' | 'clocked' | 'controls'>): InstanceModel {
  const { clocked = false, controls = [] } = register;
  const clock = { from: clocked ? 1 : IMPLICIT_CLOCK, edge: activeEdge(register) };
  const isTimed = [
    true,
    ...(clocked ? [false] : []),
    ...controls.flatMap(({ kind, asynchronous }) => (kind === 'load' ? [0, 1] : [0]).map(() => asynchronous !== true)),
  ];
  const checks = [Corner.Late, Corner.Early].map((corner) => ({ ...clock, corner }));
  const inputs = inputPinsOf(clocked, controls).map((role, i) => ({
    name: role,
    role,
    checks: isTimed[i] ? checks : [],
  }));
  return finished(inputs, [{ name: '', role: '(value)', launches: [clock], throughs: [] }], false);
}

/** The pin of a cell, or the bit of one of its buses. */
function pinNamed(cell: Cell | undefined, name: string): Pin | undefined {
  const bus = name.replace(/\[-?\d+\]$/, '');
  const pin = cell?.pins.find((each) => each.name === name) ?? cell?.pins.find((each) => each.name === bus);
  return pin?.bits?.get(name) ?? pin;
}

/** `cell` is absent for a type that the library lacks. */
export function modelOf(type: Module, cell: Cell | undefined): InstanceModel {
  const [inputNames, outputNames] = [type.inputs, type.outputs].map((nets) =>
    Array.from(nets.view(), (net, i) => type.nameOf(net) ?? String(i)),
  );
  const [roles, register] = [registerPinsOf(type), registerTypeOf(type)];
  const control = cell?.state?.control;
  const clockNames = control === undefined ? new Set() : namesIn(control);
  const ownClock = register && {
    from: register.latch.clock === undefined ? IMPLICIT_CLOCK : register.inputs[1],
    edge: activeEdge(register.latch),
  };
  /** An arc from a bus is one from each of its bits. */
  const related = (pin: Pin | undefined, types: RegExp): (Related & { arc: Arc })[] =>
    (pin?.arcs ?? []).flatMap((arc) =>
      types.test(arc.type)
        ? inputNames.flatMap((name, from) =>
            name === arc.from || name.startsWith(`${arc.from}[`) ? { from, arc } : [],
          )
        : [],
    );
  const edgeOf = ({ type: kind }: Arc): number => Number(kind.includes('falling'));
  const isLatch = cell?.state?.kind === 'latch';
  const inputs = inputNames.map((name, i): ModelInput => {
    const pin = pinNamed(cell, name);
    const checks = related(pin, /^(setup|hold|recovery|removal)_/).map((each) => ({
      ...each,
      edge: edgeOf(each.arc),
      corner: /^(hold|removal)/.test(each.arc.type) ? Corner.Early : Corner.Late,
    }));
    // Yosys's own cells and those of genlib have no checks, but their data has to be there by the edge.
    const isUnchecked =
      ownClock !== undefined &&
      cell?.pins.some(({ arcs }) => arcs.some((arc) => arc.type.startsWith('setup_'))) !== true;
    const ideal = isUnchecked
      ? idealModel({ ...register?.latch, clocked: register?.latch.clock !== undefined }).inputs[
          register?.inputs.indexOf(i) ?? 0
        ].checks
      : [];
    return {
      name,
      role: roles?.inputs[i] ?? name,
      pin,
      checks: [...checks, ...ideal.map((check) => ({ ...check, ...ownClock }))],
    };
  });
  const outputs = outputNames.map((name, i): ModelOutput => {
    const pin = pinNamed(cell, name);
    const plain = related(pin, /^(combinational|three_state_enable)/);
    // An arc from the clock that has no type is combinational, so both edges of the clock launch.
    const fromClock = plain
      .filter(({ arc }) => clockNames.has(arc.from))
      .flatMap((each) => [0, 1].map((edge) => ({ ...each, edge })));
    const launches: Clocked[] = [
      ...related(pin, /^(rising|falling)_edge$/).map((each) => ({ ...each, edge: edgeOf(each.arc) })),
      ...fromClock,
    ];
    if (launches.length === 0 && ownClock !== undefined) launches.push(ownClock);
    const hasThroughs =
      register === undefined || (isLatch && inputs.some(({ checks }) => checks.some(({ arc }) => arc !== undefined)));
    return {
      name,
      role: roles?.outputs[i] ?? name,
      pin,
      launches,
      throughs: hasThroughs ? plain.filter(({ arc }) => !clockNames.has(arc.from)) : [],
    };
  });
  return finished(inputs, outputs, isLatch && register !== undefined);
}
