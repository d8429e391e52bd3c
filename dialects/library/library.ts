/** Cell libraries. Times are in nanoseconds and capacitances in picofarads where a file gives its units. */
import type { Range } from '../../core/ir/design.js';
import type { Expression } from './expression.js';

/** A value by up to three variables. The last index varies fastest. */
export interface LookupTable {
  /** In Liberty's words, such as `input_net_transition`. */
  readonly variables: readonly string[];
  readonly indices: readonly Float64Array[];
  readonly values: Float64Array;
}

/** A delay of `block + perLoad * load`, as genlib gives it. */
export interface LinearDelay {
  readonly block: number;
  readonly perLoad: number;
}

/** A delay to a pin, or a check on it. */
export interface Arc {
  readonly from: string;
  /** Liberty's `timing_type`. */
  readonly type: string;
  /** Absent where the pin's function decides. */
  readonly sense?: 'positive' | 'negative' | 'both';
  readonly when?: Expression;
  /** By Liberty's names, such as `cell_rise` and `fall_constraint`. */
  readonly tables: Readonly<Record<string, LookupTable>>;
  readonly linear?: { readonly rise: LinearDelay; readonly fall: LinearDelay };
}

/** Design rules. Each holds for the net of a pin. */
export interface Limits {
  readonly maxLoad?: number;
  readonly maxSlew?: number;
  readonly maxFanout?: number;
}

export interface Capacitance {
  readonly rise: number;
  readonly fall: number;
}

export interface Pin extends Limits {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly range?: Range;
  /** Of a range, the upper end. */
  readonly capacitance: Capacitance;
  /** The lower end, if there is a range. */
  readonly leastCapacitance?: Capacitance;
  /** What it counts for in its net's fanout; 1 by default. */
  readonly fanoutLoad?: number;
  /** For a bus: the bits that are described by themselves, by their names. */
  readonly bits?: ReadonlyMap<string, Pin>;
  /** An output's function of the inputs and the state. An output without one makes the cell a black box. */
  readonly function?: Expression;
  /** The output floats while this is 1. */
  readonly threeState?: Expression;
  readonly arcs: readonly Arc[];
}

/** A flip-flop loads when `control` rises, and a latch while it is 1. */
export interface CellState {
  readonly kind: 'flip-flop' | 'latch';
  /** What functions call the state, and its complement. */
  readonly names: readonly [plain: string, complement: string];
  readonly next: Expression;
  /** Without it, the cell is on the implicit clock. */
  readonly control?: Expression;
  readonly clear?: Expression;
  readonly preset?: Expression;
  /** The values of the two `names` while both of those are 1. By default `clear` wins. */
  readonly clearPreset?: readonly [plain: 0 | 1, complement: 0 | 1];
  /** An asynchronous load. */
  readonly load?: { readonly when: Expression; readonly value: Expression };
}

export interface Cell {
  readonly name: string;
  readonly area: number;
  /** In nanowatts. */
  readonly leakage?: number;
  readonly dontUse: boolean;
  /** What it is for, if that is not logic: such as 'an isolation cell'. */
  readonly purpose?: string;
  readonly pins: readonly Pin[];
  readonly powerPins: readonly string[];
  readonly state?: CellState;
  /** For a cell with storage but no `state`: why it is a box. */
  readonly unknownStorage?: string;
}

/** An estimate of a net's wire from its number of sinks. */
export interface WireLoad {
  /** For each unit of length. The resistance is in kiloohms. */
  readonly capacitance: number;
  readonly resistance: number;
  /** Numbers of sinks in rising order, each with its length. There is at least one. */
  readonly lengths: readonly (readonly [sinks: number, length: number])[];
  /** The length for each further sink. */
  readonly slope: number;
  /** Whether all sinks are at the end of one wire. Otherwise each has an equal branch. */
  readonly isSerial: boolean;
}

export interface Electrical {
  /** The file's own units, in nanoseconds and picofarads. */
  readonly timeUnit: number;
  readonly loadUnit: number;
  /** In kiloohms; 1 by default. */
  readonly resistanceUnit?: number;
  readonly voltage: number;
  /** The shares of the swing at which a slew begins, a delay is taken, and a slew ends. */
  readonly thresholds: readonly [low: number, middle: number, high: number];
  /** What a slew in a table is multiplied by to give the time between those. */
  readonly derate: number;
  /** The default model, and all of them by their names. */
  readonly wire?: WireLoad;
  readonly wires?: ReadonlyMap<string, WireLoad>;
}

export const UNITLESS: Electrical = { timeUnit: 1, loadUnit: 1, voltage: 1, thresholds: [0.2, 0.5, 0.8], derate: 1 };

/** The cells that `readLibrary` gives, to be passed on to what reads or maps a design. */
export interface Library {
  readonly name: string;
  /** @internal */
  readonly electrical: Electrical;
  /** @internal */
  readonly cells: ReadonlyMap<string, Cell>;
}
