/** From the groups of a Liberty file to cells. */
import type { Range } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { type Expression, parseExpression } from '../../dialects/library/expression.js';
import type { Arc, Cell, CellState, Library, LinearDelay, Pin } from '../../dialects/library/library.js';
import { quoted, type Warn } from '../source.js';
import { electricalOf } from './liberty-electrical.js';
import { TableReader, TABLES } from './liberty-tables.js';
import type { Statement, Tree } from './liberty-tree.js';
import { fail, has, number, numbers, text, unitIn } from './liberty-values.js';

export const WANTED_GROUPS: readonly string[] = [
  ...TABLES,
  ...'library cell pin bus bundle pg_pin ff latch ff_bank latch_bank statetable timing type lu_table_template wire_load operating_conditions'.split(
    ' ',
  ),
];

const SENSES = new Map<string | undefined, Arc['sense']>([
  ['positive_unate', 'positive'],
  ['negative_unate', 'negative'],
  ['non_unate', 'both'],
]);
const MAX_BUS_BITS = 1 << 16;

/** The attributes of a cell that is not meant for logic. */
const PURPOSES = Object.entries({
  is_isolation_cell: 'an isolation cell',
  is_level_shifter: 'a level shifter',
  always_on: 'an always-on cell',
  switch_cell_type: 'a power switch',
  retention_cell: 'a retention cell',
  pad_cell: 'a pad',
  is_pad: 'a pad',
});

/** Liberty has no attribute for probes and delay cells, and libraries often leave out the others. So the name counts too. */
const PURPOSES_BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/(^|_)probe/i, 'a probe'],
  [/(^|_)(clk)?(dly|delay|del\d)|^HB\dx/i, 'a delay cell'],
  [/(^|_)lpflow_/i, 'a cell for power management'],
];

function purposeOf(cell: Statement): string | undefined {
  const marked = PURPOSES.find(([attribute]) => (text(cell, attribute) ?? 'false') !== 'false');
  const hasBackup = cell.groups(['pg_pin']).some((pin) => text(pin, 'pg_type')?.startsWith('backup_') === true);
  return (
    marked?.[1] ??
    (hasBackup ? 'an always-on cell' : PURPOSES_BY_NAME.find(([name]) => name.test(cell.value ?? ''))?.[1])
  );
}

/** `D[3:0]` stands for four bits. */
function bitNames(name: string): string[] {
  const [, bus, first, last] = /^(.*)\[(\d+):(\d+)\]$/.exec(name) ?? [];
  if (bus === undefined) return [name];
  const [low, width] = [Math.min(Number(first), Number(last)), Math.abs(Number(first) - Number(last)) + 1];
  return Array.from({ length: Math.min(width, MAX_BUS_BITS) }, (_, i) => `${bus}[${low + i}]`);
}

class Converter {
  private readonly time: number;
  private readonly capacitance: number;
  private readonly nanowatts: number | undefined;
  private readonly tables: TableReader;
  /** The sizes of a cell have the same functions. */
  private readonly expressions = new Map<string, Expression>();
  private readonly defaults: Readonly<Record<Pin['direction'], Pin>>;
  private readonly busTypes: ReadonlyMap<string | undefined, Statement>;

  constructor(library: Statement, warn: Warn) {
    ({ timeUnit: this.time, loadUnit: this.capacitance } = electricalOf(library));
    const leakageUnit = library.attribute('leakage_power_unit');
    this.nanowatts = leakageUnit && unitIn(leakageUnit, 'w', 1e-9);
    this.tables = new TableReader(library, this.time, this.capacitance, warn);
    const [input, output, inout] = (['input', 'output', 'inout'] as const).map((each) =>
      this.defaultPin(library, each),
    );
    this.defaults = { input, output, inout };
    this.busTypes = new Map(library.groups(['type']).map((group) => [group.value, group]));
  }

  cell(group: Statement): Cell {
    const pins: Pin[] = [];
    for (const pin of group.groups(['pin', 'bus', 'bundle'])) this.addPins(pin, group, pins);
    const names = new Set<string>();
    for (const { name } of pins)
      if (names.size === names.add(name).size) fail(group, `the cell has two pins named ${quoted(name)}`);
    const state = this.stateOf(group);
    // Only plugins read it, so a value that makes no sense is unknown, and no reason to refuse the library.
    const leakage = Number.parseFloat(text(group, 'cell_leakage_power') ?? '') * (this.nanowatts ?? NaN);
    return {
      name: group.value ?? fail(group, 'a cell needs a name'),
      area: number(group, 'area') ?? 0,
      ...(Number.isFinite(leakage) && { leakage }),
      dontUse: text(group, 'dont_use') === 'true',
      purpose: purposeOf(group),
      pins,
      powerPins: group.groups(['pg_pin']).flatMap((pin) => pin.values),
      ...(typeof state === 'string' ? { unknownStorage: state } : { state }),
    };
  }

  private addPins(group: Statement, cell: Statement, pins: Pin[]): void {
    const inner = group.groups(['pin']);
    let direction = text(group, 'direction');
    for (const part of inner) direction ??= text(part, 'direction');
    if (direction === 'internal') return;
    if (direction !== 'input' && direction !== 'output' && direction !== 'inout')
      fail(group, `the pin ${quoted(group.value)} needs a direction of input, output, inout or internal`);
    const threeState = this.threeStateOf(group, inner);
    const own: Pin = {
      ...this.electricalPin(group, this.defaults[direction]),
      function: group.name === 'pin' ? this.expression(group, 'function') : undefined,
      range: group.name === 'bus' ? this.rangeOf(group, cell) : undefined,
      ...(threeState && { threeState }),
    };
    const bits = new Map<string, Pin>();
    for (const part of inner) {
      const bit = this.electricalPin(part, own);
      for (const name of part.values.flatMap(bitNames)) bits.set(name, { ...bit, name });
    }
    for (const name of (group.attribute('members') ?? group).values)
      pins.push({ ...(bits.get(name) ?? own), name, ...(own.range && bits.size > 0 && { bits }) });
  }

  /** The loads, limits and arcs of a pin, over those of its bus or the library's defaults. */
  private electricalPin(group: Statement, outer: Pin): Pin {
    const load = number(group, 'capacitance', this.capacitance);
    const [rise, fall] = (['rise', 'fall'] as const).map((edge): number[] => {
      const range = group.attribute(`${edge}_capacitance_range`);
      const own = number(group, `${edge}_capacitance`, this.capacitance) ?? load;
      if (range !== undefined && numbers(range).length === 2)
        return Array.from(numbers(range), (end) => end * this.capacitance);
      return own === undefined
        ? [(outer.leastCapacitance ?? outer.capacitance)[edge], outer.capacitance[edge]]
        : [own, own];
    });
    const arcs = [...outer.arcs];
    for (const timing of group.groups(['timing'])) this.addArcs(timing, arcs);
    return {
      ...outer,
      capacitance: { rise: rise[1], fall: fall[1] },
      leastCapacitance: { rise: rise[0], fall: fall[0] },
      maxLoad: number(group, 'max_capacitance', this.capacitance) ?? outer.maxLoad,
      maxSlew: number(group, 'max_transition', this.time) ?? outer.maxSlew,
      maxFanout: number(group, 'max_fanout') ?? outer.maxFanout,
      fanoutLoad: number(group, 'fanout_load') ?? outer.fanoutLoad,
      arcs,
    };
  }

  /** As in OpenSTA, the default limits are those of outputs. */
  private defaultPin(library: Statement, direction: Pin['direction']): Pin {
    const load = number(library, `default_${direction}_pin_cap`, this.capacitance) ?? 0;
    const limits = direction !== 'input' && {
      maxLoad: number(library, 'default_max_capacitance', this.capacitance) || undefined,
      maxSlew: number(library, 'default_max_transition', this.time) || undefined,
      maxFanout: number(library, 'default_max_fanout') || undefined,
    };
    const fanoutLoad = number(library, 'default_fanout_load') || undefined;
    return { name: '', direction, capacitance: { rise: load, fall: load }, fanoutLoad, arcs: [], ...limits };
  }

  /** The cell of a bus or a bundle is a black box, so all that counts there is that it can float. */
  private threeStateOf(group: Statement, inner: readonly Statement[]): Expression | undefined {
    if (group.name === 'pin') return this.expression(group, 'three_state');
    return [group, ...inner].some((part) => has(part, 'three_state')) ? { kind: 'constant', value: 1 } : undefined;
  }

  private rangeOf(bus: Statement, cell: Statement): Range {
    const name = text(bus, 'bus_type');
    const type =
      cell.groups(['type']).find(({ value }) => value === name) ??
      this.busTypes.get(name ?? '') ??
      fail(bus, `unknown bus type ${quoted(name)}`);
    const width = number(type, 'bit_width') ?? 1;
    const msb = number(type, 'bit_from') ?? (text(type, 'downto') === 'true' ? width - 1 : 0);
    const lsb = number(type, 'bit_to') ?? (msb >= width - 1 && msb > 0 ? msb - width + 1 : msb + width - 1);
    const sound = [msb, lsb].every((index) => index === (index | 0)) && Math.abs(msb - lsb) < MAX_BUS_BITS;
    return sound
      ? { msb, lsb }
      : fail(type, `a bus needs whole-numbered bounds, and may have at most ${MAX_BUS_BITS} bits`);
  }

  private addArcs(timing: Statement, arcs: Arc[]): void {
    const tables = this.tables.of(timing);
    const linear = has(timing, 'intrinsic_rise')
      ? { rise: this.linearDelay(timing, 'rise'), fall: this.linearDelay(timing, 'fall') }
      : undefined;
    const type = text(timing, 'timing_type') ?? 'combinational';
    const sense = SENSES.get(text(timing, 'timing_sense'));
    const when = this.conditionOf(timing);
    for (const from of (text(timing, 'related_pin') ?? text(timing, 'related_bus_pins'))?.match(/\S+/g) ?? [])
      arcs.push({ from, type, sense, when, tables, linear });
  }

  /** A condition that cannot be read counts as always true, which is the safe side. */
  private conditionOf(timing: Statement): Expression | undefined {
    try {
      return this.expression(timing, 'when');
    } catch {
      return undefined;
    }
  }

  private linearDelay(timing: Statement, edge: string): LinearDelay {
    return {
      block: number(timing, `intrinsic_${edge}`, this.time) ?? 0,
      perLoad: number(timing, `${edge}_resistance`, this.time / this.capacitance) ?? 0,
    };
  }

  private expression(group: Statement, name: string): Expression | undefined {
    const attribute = group.attribute(name);
    if (attribute === undefined) return undefined;
    const source = attribute.values.join(' ');
    let expression = this.expressions.get(source);
    if (expression === undefined)
      this.expressions.set(source, (expression = parseExpression(source, (cause) => fail(attribute, cause))));
    return expression;
  }

  /** A text says why the storage is none that a register stands for. The functions then name what is not known, so the cell is a black box. */
  private stateOf(cell: Statement): CellState | string | undefined {
    const groups = cell.groups(['ff', 'latch', 'ff_bank', 'latch_bank', 'statetable']);
    const group = groups.find(({ name }) => name === 'ff' || name === 'latch');
    if (groups.length === 0) return undefined;
    if (group === undefined)
      return groups[0].name === 'statetable' ? 'its storage is a state table' : 'it stores several bits';
    if (cell.groups(['ff', 'latch']).length > 1) return 'it stores several bits';
    if (['clocked_on_also', 'enable_also'].some((name) => has(group, name))) return 'it has two clocks';
    const isLatch = group.name === 'latch';
    const next = this.expression(group, isLatch ? 'data_in' : 'next_state');
    const control = this.expression(group, isLatch ? 'enable' : 'clocked_on');
    if (next === undefined || control === undefined) return 'its storage has no data input or no clock';
    const names = [group.value ?? 'IQ', group.values.at(1) ?? 'IQN'] as const;
    const both = ['clear_preset_var1', 'clear_preset_var2'].map((name) => text(group, name));
    if (has(group, 'clear') && has(group, 'preset') && both.some((value) => value === 'N' || value === 'T'))
      return 'it holds or toggles while clear and preset are both active';
    // A value that is left open is the complement of the other one.
    const plain = both[0] === 'H' || (both[0] !== 'L' && both[1] === 'L') ? 1 : 0;
    const complement = both[1] === 'H' || (both[1] !== 'L' && plain === 0) ? 1 : 0;
    return {
      kind: isLatch ? 'latch' : 'flip-flop',
      names,
      next,
      control,
      clear: this.expression(group, 'clear'),
      preset: this.expression(group, 'preset'),
      clearPreset: [plain, complement],
    };
  }
}

export function libraryOf(tree: Tree, warn: Warn): Library {
  const libraries = tree.outermost('library');
  if (libraries.length === 0)
    throw new InputError("the file has no 'library' group", { file: tree.file, line: 1, column: 1 });
  const cells = new Map<string, Cell>();
  for (const library of libraries) {
    const converter = new Converter(library, warn);
    for (const group of library.groups(['cell'])) {
      const cell = converter.cell(group);
      if (cells.has(cell.name))
        warn(`the cell ${quoted(cell.name)} is defined twice, and the first counts`, group.location);
      else cells.set(cell.name, cell);
    }
  }
  return { name: libraries[0].value ?? '', electrical: electricalOf(libraries[0]), cells };
}
