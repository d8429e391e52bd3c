/** Finds the controls of a register in the expressions by which a library describes a flip-flop or a latch. */
import type { Control } from '../../core/ir/register.js';
import { type Expression, namesIn } from '../library/expression.js';
import type { CellState } from '../library/library.js';

/** A next state of more pins than this stays logic. */
const MAX_PINS = 8;

export interface PinControl extends Control {
  readonly pin: string;
  /** The pin that a `load` loads. */
  readonly data?: string;
}

export interface NextState {
  readonly data: string;
  readonly inverting: boolean;
  readonly controls: readonly PinControl[];
}

function evaluate(expression: Expression, valueOf: (name: string) => number): number {
  if (expression.kind === 'constant') return expression.value;
  if (expression.kind === 'name') return valueOf(expression.name);
  const { kind, operands } = expression;
  const values = operands.map((operand) => evaluate(operand, valueOf));
  if (kind === 'not') return values[0] ^ 1;
  return values.reduce((a, b) => (kind === 'and' ? a & b : kind === 'or' ? a | b : a ^ b));
}

/** One line of the truth table. Bit i of `inputs` is pin i, and the bit above the pins is the state. */
interface Row {
  readonly inputs: number;
  readonly next: number;
}

/** Takes off one pin after another whose one value decides the next state, until only `data` is left. */
function peel(all: readonly Row[], pins: readonly string[], data: number, inversion: number): NextState | undefined {
  const follows = (rows: readonly Row[], variable: number, flip: number): boolean =>
    rows.every(({ inputs, next }) => next === (((inputs >> variable) & 1) ^ flip));
  const free = new Set([...pins.keys()].filter((pin) => pin !== data));

  function controlAt(rows: readonly Row[], pin: number, value: number): PinControl | undefined {
    const half = rows.filter(({ inputs }) => ((inputs >> pin) & 1) === value);
    const control = (kind: Control['kind'], active: number): PinControl => ({
      kind,
      pin: pins[pin],
      ...(active === 0 && { activeLow: true }),
    });
    if (half.every(({ next }) => next === half[0].next)) return control(half[0].next === 1 ? 'set' : 'reset', value);
    if (follows(half, pins.length, 0)) return control('enable', 1 - value);
    const loaded = [...free].find((other) => other !== pin && follows(half, other, inversion));
    return loaded === undefined ? undefined : { ...control('load', value), data: pins[loaded] };
  }

  const controls: PinControl[] = [];
  for (let rows = all; !follows(rows, data, inversion);) {
    const choices = [...free].flatMap((pin) =>
      [1, 0].map((value) => ({ pin, value, control: controlAt(rows, pin, value) })),
    );
    const { pin = 0, value, control } = choices.find((choice) => choice.control !== undefined) ?? {};
    if (control === undefined) return undefined;
    controls.push(control);
    free.delete(pin);
    free.delete(pins.indexOf(control.data ?? ''));
    rows = rows.filter(({ inputs }) => ((inputs >> pin) & 1) !== value);
  }
  return { data: pins[data], inverting: inversion === 1, controls };
}

/** The next state as one data pin under enables, synchronous sets and resets, and scan inputs; undefined if it is not of that form. */
export function nextStateOf({ next, names }: CellState): NextState | undefined {
  const pins = [...namesIn(next)].filter((name) => !names.includes(name));
  if (pins.length > MAX_PINS) return undefined;
  const rows = Array.from({ length: 2 << pins.length }, (_, inputs): Row => {
    const state = inputs >> pins.length;
    const valueOf = (name: string): number =>
      names.includes(name) ? state ^ names.indexOf(name) : (inputs >> pins.indexOf(name)) & 1;
    return { inputs, next: evaluate(next, valueOf) };
  });
  // In `D & RN` either pin could be the data, so the usual name decides.
  const isData = (pin: number): number => Number(/^d(ata|in)?$/i.test(pins[pin]));
  for (const data of [...pins.keys()].toSorted((a, b) => isData(b) - isData(a))) {
    const found = peel(rows, pins, data, 0) ?? peel(rows, pins, data, 1);
    if (found !== undefined) return found;
  }
  return undefined;
}
