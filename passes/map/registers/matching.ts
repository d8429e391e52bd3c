/** Chooses the cell for a register, by the area of the cell and of the logic that makes up for what it lacks. */
import { logicArcs, valueOf } from '../../../analyses/cells/arcs.js';
import type { Technology } from '../../../analyses/cells/technology.js';
import type { Control, Register } from '../../../core/ir/register.js';
import type { CellOutput } from '../../../dialects/cell/cell-table.js';
import { Corner, type RegisterPin } from '../../../dialects/library/timing-rules.js';
import { inputPinsOf } from '../../../dialects/netlist/register-pins.js';
import { drivenAt, isLatch, type StorageCell } from './register-cells.js';

/** A match may be this much larger than the smallest, if its delay is at most `MUCH_FASTER` of that one's. */
const SAME_AREA = 1.03;
const MUCH_FASTER = 0.9;
/** The share of an inverter that a control signal costs each register, since many share it. */
const SHARED = 1 / 8;

export interface Cost {
  readonly area: number;
  readonly delay: number;
}

/** How a cell stands for a register. */
export interface Match extends Cost {
  readonly storage: StorageCell;
  /** 1 if the cell stores the complement of the register's value. */
  readonly flip: number;
  /**
   * How the asynchronous controls are made: each on a pin of its own, all decoded into one set and one reset, or for a latch as
   * logic that opens it.
   */
  readonly forcing: 'pins' | 'decoded' | 'opening';
  /** For each control of the cell: the register's control that drives it, or -1. The other synchronous controls become logic. */
  readonly sources: readonly number[];
  /** How many liberties it takes that no area makes up for: logic on the clock, or a complemented state. */
  readonly drawbacks: number;
}

/** What the gates around a register cost in a library. */
export type LogicCosts = Readonly<Record<'inverter' | 'and' | 'mux', Cost>>;

/** Such a gate drives nothing but the data pin of one of the `cells`. */
export function logicCostsOf({ selection, usual }: Technology, cells: readonly StorageCell[]): LogicCosts {
  const dataLoadOf = ({ cell, inputs }: StorageCell): number =>
    cell.pins.filter(({ direction }) => direction === 'input')[inputs[0]].capacitance.rise;
  const load = Math.min(usual.load, ...cells.map(dataLoadOf));
  const delayOf = ({ pin, inputs, table }: CellOutput): number =>
    Math.max(
      ...logicArcs(pin, inputs, table, { corner: Corner.Late }).map((arc) => valueOf(arc, 'delays', usual.slew, load)),
    );
  const smallest = (arity: number, tables: readonly number[]): Cost | undefined => {
    const gate = selection.gates
      .filter(({ inputs, table }) => inputs.length === arity && tables.includes(table[0] & (2 ** (2 ** arity) - 1)))
      .toSorted((a, b) => a.cell.area - b.cell.area)
      .at(0);
    return gate && { area: gate.cell.area, delay: delayOf(gate) };
  };
  // The truth tables of NAND, NOR, AND and OR, and of a multiplexer with its pins in any order. An inversion costs nothing,
  // since it merges with the logic around it.
  const and = smallest(2, [0x7, 0x1, 0x8, 0xe]) ?? { area: 1, delay: 0 };
  const mux = smallest(
    3,
    [0xca, 0xac, 0xe2, 0xb8, 0xe4, 0xd8].flatMap((table) => [table, table ^ 0xff]),
  ) ?? { area: 3 * and.area, delay: 2 * and.delay };
  return { inverter: smallest(1, [0x1]) ?? and, and, mux };
}

/** Whether a register loads on a falling edge, or while its clock is 0. */
export function clockInversion({ trigger }: Pick<Register, 'trigger'>): number {
  return Number(trigger === 'falling' || trigger === 'low');
}

/** 1 if the register's first output is the complement of what it stores. */
export function outputInversion({ polarity }: Pick<Register, 'polarity'>): number {
  return Number(polarity === 'inverted');
}

function isAsynchronous({ asynchronous }: Control): boolean {
  return asynchronous === true;
}

/** Gives the first of `wanted` to the controls of a cell, as far as they come in the same order. `first` is the number of the first. */
function assign(offered: readonly Control[], wanted: readonly Control[], first: number, flip: number): number[] {
  const flipped = { set: 'reset', reset: 'set', enable: 'enable', load: 'load' };
  let next = 0;
  return offered.map(({ kind }) =>
    wanted.at(next)?.kind === (flip === 1 ? flipped[kind] : kind) ? first + next++ : -1,
  );
}

function matchOf(register: Register, storage: StorageCell, flip: number, logic: LogicCosts, load: number): Match[] {
  const [wanted, offered] = [register.controls ?? [], storage.latch.controls ?? []];
  const [forced, forcers] = [wanted.filter(isAsynchronous), offered.filter(isAsynchronous)];
  const direct = assign(forcers, forced, 0, flip);
  const canDecode = ['set', 'reset'].every((kind) => forcers.some((control) => control.kind === kind));
  const forcing = forced.every((_, i) => direct.includes(i)) ? 'pins' : canDecode ? 'decoded' : 'opening';
  if (forcing === 'opening' && (!isLatch(register) || offered.length > forcers.length)) return [];
  const sources = [
    ...direct.map((source) => (forcing === 'pins' ? source : -1)),
    ...assign(offered.slice(forcers.length), wanted.slice(forced.length), forced.length, flip),
  ];

  const gates = wanted.flatMap(({ kind }, i) =>
    sources.includes(i) ? [] : logic[kind === 'set' || kind === 'reset' ? 'and' : 'mux'],
  );
  if ((flip ^ Number(register.inverting === true) ^ Number(storage.latch.inverting === true)) === 1)
    gates.push(logic.inverter);
  const output = storage.outputs[outputInversion(register) ^ flip];
  if (output < 0) gates.push(logic.inverter);
  const inverted = offered.filter(
    ({ activeLow = false }, i) => sources[i] >= 0 && activeLow !== (wanted[sources[i]].activeLow ?? false),
  );
  const own: Cost = {
    area: storage.cell.area + SHARED * inverted.length * logic.inverter.area,
    delay: storage.setup + drivenAt(storage, output < 0 ? 0 : output, 'delays', load),
  };
  const total = (key: keyof Cost): number => gates.reduce((sum, gate) => sum + gate[key], own[key]);
  const drawbacks =
    (clockInversion(register) ^ clockInversion(storage.latch)) + 2 * flip + 4 * Number(forcing === 'opening');
  return [{ storage, flip, forcing, sources, drawbacks, area: total('area'), delay: total('delay') }];
}

/** Undefined if no cell can stand for the register. Of equal matches, that of its `present` cell wins. */
export function bestMatch(
  register: Register,
  cells: readonly StorageCell[],
  present: StorageCell | undefined,
  logic: LogicCosts,
  load: number,
): Match | undefined {
  const all = cells
    .filter(({ latch }) => isLatch(latch) === isLatch(register))
    .flatMap((storage) => [0, 1].flatMap((flip) => matchOf(register, storage, flip, logic, load)))
    .toSorted(
      (a, b) =>
        a.drawbacks - b.drawbacks ||
        a.area - b.area ||
        Number(b.storage === present) - Number(a.storage === present) ||
        a.delay - b.delay,
    );
  const smallest = all.at(0);
  if (smallest === undefined) return undefined;
  // Logic merges with the gates before it and can be sized, so a smaller cell with logic need only be no slower.
  const isFaster = ({ storage, sources, delay }: Match): boolean =>
    storage.cell.area < smallest.storage.cell.area && sources.length < smallest.sources.length
      ? delay <= smallest.delay
      : delay < MUCH_FASTER * smallest.delay;
  const isNear = ({ drawbacks, area }: Match): boolean =>
    drawbacks === smallest.drawbacks && area <= SAME_AREA * smallest.area;
  return all.find((match) => isNear(match) && isFaster(match)) ?? smallest;
}

/** The pins of a register that no pin of its match's cell stands for. The data pin is one if logic that merges controls comes before it. */
export function lostPins({ controls = [], polarity }: Register, { storage, flip, sources }: Match): RegisterPin[] {
  const merged = controls.filter((control, i) => !sources.includes(i) || (flip === 1 && control.kind !== 'enable'));
  const kept = outputInversion({ polarity });
  const outputs = (['(value)', '(complement)'] as const).filter((_, i) =>
    i === kept ? flip === 1 || storage.outputs[i] < 0 : polarity === 'both',
  );
  // A rule on the first output would also reach the paths from the second.
  if (polarity === 'both') outputs.push('(value)');
  return [...(merged.length > 0 ? inputPinsOf(false, merged) : []), ...outputs];
}
