/** The flip-flops and latches of a library that steps may use, and the registers that they must leave alone. */
import { checkArcs, delayArcs, type GridArc, valueOf } from '../../../analyses/cells/arcs.js';
import { restrictionOn } from '../../../analyses/cells/selection.js';
import type { Technology } from '../../../analyses/cells/technology.js';
import type { Interface } from '../../../core/ir/design.js';
import type { Register } from '../../../core/ir/register.js';
import { matches } from '../../../dialects/library/constraints.js';
import type { Cell, Pin } from '../../../dialects/library/library.js';
import { namedPlaces } from '../../../dialects/library/named-places.js';
import { pinPlace, type Place, type RegisterPin } from '../../../dialects/library/timing-rules.js';
import { isGeneric } from '../../../dialects/netlist/controls.js';
import { asksToStay } from '../../../dialects/netlist/directives.js';
import { modulesUnder } from '../../../dialects/netlist/hierarchy.js';
import { Module } from '../../../dialects/netlist/module.js';
import { instanceNameOf } from '../../../dialects/netlist/register-pins.js';
import { type RegisterType, registerTypeOf } from '../../../dialects/netlist/registers.js';

/** A cell of the library that is one register. */
export interface StorageCell extends RegisterType {
  readonly cell: Cell;
  readonly type: Module;
  /** By position among the type's outputs: the pin, and its arcs from the clock. */
  readonly drivers: readonly { readonly pin: Pin; readonly arcs: readonly GridArc[] }[];
  /** The longest setup time of any pin, at the usual slew. */
  readonly setup: number;
}

export function isLatch({ trigger }: Pick<Register, 'trigger'>): boolean {
  return trigger === 'high' || trigger === 'low';
}

/** Whether it has a synchronous second data input, as a scan flip-flop does. */
export function hasScan({ controls = [] }: Pick<Register, 'controls'>): boolean {
  return controls.some(({ kind, asynchronous }) => kind === 'load' && asynchronous !== true);
}

export class RegisterCells {
  /** All that have a clock pin, by name. */
  readonly all = new Map<string, StorageCell>();
  /** Those that are neither excluded nor meant for a special purpose. */
  readonly usable: StorageCell[] = [];
  private readonly places: ReadonlySet<Place>;

  constructor(
    private readonly technology: Technology,
    private readonly boundary: Pick<Interface, 'name' | 'registers' | 'boxes' | 'cellSupplies'>,
  ) {
    const { library, table, constraints } = technology;
    this.places = namedPlaces(constraints.timing);
    // A design must not have two modules of one name.
    const used = new Set([
      ...boundary.registers.map(({ cell }) => cell?.type),
      ...boundary.boxes.map(({ type }) => type),
    ]);
    const modules = [...used].flatMap((type) => (type instanceof Module ? modulesUnder(type) : []));
    const known = new Map(modules.filter(({ cellArea }) => cellArea !== undefined).map((type) => [type.name, type]));
    for (const cell of library.cells.values()) {
      if (cell.state?.control === undefined || isGeneric(cell)) continue;
      const storage = this.describe(cell, known.get(cell.name) ?? table.moduleOf(cell));
      if (storage === undefined) continue;
      this.all.set(cell.name, storage);
      if (restrictionOn(cell, constraints.dontUse) === undefined) this.usable.push(storage);
    }
  }

  /** Those that `map-registers` chooses among. */
  get plain(): StorageCell[] {
    return this.usable.filter(({ latch }) => !hasScan(latch));
  }

  /** Undefined unless the register is a cell of the library. */
  of({ cell }: Register): StorageCell | undefined {
    return cell && this.all.get(cell.type.name);
  }

  /** Whether a timing rule names a pin of the register. */
  isNamed(register: Register, pin: RegisterPin): boolean {
    return this.places.size > 0 && this.places.has(pinPlace(instanceNameOf(register) ?? '', pin));
  }

  /** Whether a directive protects it. A register that is no cell of the library yet stays a register, which is all that `keep` asks. */
  isProtected(register: Register): boolean {
    const { dontTouch } = this.technology.constraints;
    const names = dontTouch.length === 0 ? [] : [instanceNameOf(register), register.cell?.type.name];
    if (dontTouch.some(({ text }) => names.some((name) => name !== undefined && matches(text, name)))) return true;
    return asksToStay(register.label, this.of(register) === undefined ? /^dont_touch$/i : undefined);
  }

  /** Whether it is a cell that keeps its type: a protected or special one, a clock divider, or one in another power domain. */
  isFixed(register: Register): boolean {
    const { cellSupplies = [] } = this.boundary;
    const isOutside = register.cell?.supplies?.some(({ pin, net }) =>
      cellSupplies.some((main) => main.pin === pin && main.net !== net),
    );
    return (
      isOutside === true ||
      this.of(register)?.cell.purpose !== undefined ||
      this.isProtected(register) ||
      this.technology.clockCells.includes(this.boundary.name, register.label?.name)
    );
  }

  private describe(cell: Cell, type: Module): StorageCell | undefined {
    const register = registerTypeOf(type);
    if (register === undefined || register.inputs.includes(-1)) return undefined;
    const { slew } = this.technology.usual;
    const clock = type.nameOf(type.inputs.items[register.inputs[1]]);
    const drivers = cell.pins
      .filter(({ direction }) => direction === 'output')
      .map((pin) => ({ pin, arcs: pin.arcs.filter(({ from }) => from === clock).flatMap((arc) => delayArcs(arc)) }));
    const setups = cell.pins
      .flatMap(({ arcs }) => arcs.filter((arc) => arc.type.startsWith('setup_')))
      .flatMap((arc) => checkArcs(arc, 0, 1).map((check) => valueOf(check, 'delays', slew, 0)));
    return { ...register, cell, type, drivers, setup: Math.max(0, ...setups) };
  }
}

/** The worst delay or slew of an output after an ideal clock edge. */
export function drivenAt({ drivers }: StorageCell, output: number, key: 'delays' | 'slews', load: number): number {
  return Math.max(0, ...drivers[output].arcs.map((arc) => valueOf(arc, key, 0, load)));
}
