/** A flip-flop or latch, however it was written: as an `always` block, a `.latch`, a cell of Yosys or a cell of a library. */
import type { SupplyPin } from './fixed-net.js';
import type { Label, Name } from './label.js';

export const TRIGGERS = ['rising', 'falling', 'high', 'low', 'asynchronous'] as const;
export type Trigger = (typeof TRIGGERS)[number];

export const CONTROL_KINDS = ['enable', 'reset', 'set', 'load'] as const;

/**
 * An input that overrides a register's data. An active `reset` gives 0, an active `set` 1, and an active `load` the value of a
 * data input of its own, as in a scan flip-flop. While an `enable` is inactive, the register keeps its value.
 */
export interface Control {
  readonly kind: (typeof CONTROL_KINDS)[number];
  /** Whether it acts at once, without the clock. */
  readonly asynchronous?: boolean;
  readonly activeLow?: boolean;
}

/** The cell that implements a register. */
export interface RegisterCell {
  readonly type: { readonly name: string };
  /**
   * The pin of each of the register's inputs (data, clock, controls) and outputs, as a position among those of the type; -1 where
   * none is connected.
   * @internal
   */
  readonly inputs: readonly number[];
  /** @internal */
  readonly outputs: readonly number[];
  /**
   * The name of the second output's net, also while that output is not in use.
   * @internal
   */
  readonly complementName?: Name;
  /** @internal */
  readonly supplies?: readonly SupplyPin[];
}

export interface Register {
  /** The name of the net that it drives. */
  readonly name: Name;
  /** The value in the first cycle. */
  readonly reset: 0 | 1 | 'unknown';
  /** The edge or level at which it loads. */
  readonly trigger?: Trigger;
  /** Whether it has a clock signal. Otherwise it follows the one implicit clock. */
  readonly clocked?: boolean;
  /** Of several that are active, the first wins. The asynchronous ones come first. */
  readonly controls?: readonly Control[];
  /** Whether it stores the complement of its data, and of what a synchronous `load` brings. */
  readonly inverting?: boolean;
  /** Which outputs it has, if not just its value: only the complement, or the value and the complement. */
  readonly polarity?: 'inverted' | 'both';
  readonly cell?: RegisterCell;
  /** If it is a cell: the label of the instance. */
  readonly label?: Label;
  /**
   * From extended AIGER: the number of its clock domain, when its output arrives, and when its data is due.
   * @internal
   */
  readonly times?: { readonly domain: number; readonly arrival: number; readonly required: number };
}

/** How many signals the controls take: one each, and a `load` one more for its data. */
export function controlWidth(controls: readonly Control[] = []): number {
  return controls.reduce((sum, { kind }) => sum + (kind === 'load' ? 2 : 1), 0);
}

/** Whether it has nothing but data, perhaps a clock, and its value as the output. */
export function isBare({ controls, inverting, polarity, cell }: Register): boolean {
  return controls === undefined && inverting !== true && polarity === undefined && cell === undefined;
}

/** A control with its signals, which are literals: twice a node or net, plus 1 for the complement. */
export interface WiredControl extends Control {
  readonly signal: number;
  /** What a `load` loads. */
  readonly data?: number;
}

/** `signals` has the signal of each control, and after that of a `load` its data. */
export function wireControls(controls: readonly Control[], signals: readonly number[]): WiredControl[] {
  let at = 0;
  return controls.map((control) => ({
    ...control,
    signal: signals[at++],
    ...(control.kind === 'load' && { data: signals[at++] }),
  }));
}

/** The inverse of `wireControls`. */
export function controlSignals(controls: readonly WiredControl[] = []): number[] {
  return controls.flatMap(({ signal, data }) => (data === undefined ? signal : [signal, data]));
}

/** The literal that is 1 while the control is active. */
export function activeLiteral({ signal, activeLow }: WiredControl): number {
  return signal ^ Number(activeLow === true);
}

/** Builds `select ? one : zero` from literals. */
export type Mux = (select: number, one: number, zero: number) => number;

/** The value that a register takes under `controls`. It has the value `state`, and takes `data` if none of them interferes. */
export function underControls(controls: readonly WiredControl[], data: number, state: number, mux: Mux): number {
  return controls.reduceRight((weaker, control) => {
    const active = activeLiteral(control);
    if (control.kind === 'enable') return mux(active, weaker, state);
    return mux(active, control.data ?? Number(control.kind === 'set'), weaker);
  }, data);
}

/** The value that the clock loads into a register: its data under the synchronous controls. */
export function clockedValue(
  { controls = [], inverting }: { readonly controls?: readonly WiredControl[]; readonly inverting?: boolean },
  data: number,
  state: number,
  mux: Mux,
): number {
  const inversion = Number(inverting === true);
  const synchronous = controls
    .filter(({ asynchronous }) => asynchronous !== true)
    .map((control) => (control.data === undefined ? control : { ...control, data: control.data ^ inversion }));
  return underControls(synchronous, data ^ inversion, state, mux);
}
