/** From the groups of a Liberty file to cells. */
import type { Range } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { type Expression, parseExpression } from '../../dialects/library/expression.js';
import type { Arc, Cell, CellState, Library, LinearDelay, Pin } from '../../dialects/library/library.js';
import { quoted, type Warn } from '../source.js';
import { electricalOf } from './liberty-electrical.js';
import { TableReader, TABLES } from './liberty-tables.js';
import type { Statement, Tree } from './liberty-tree.js';
import { fail, has, number, text, unitIn } from './liberty-values.js';

export const WANTED_GROUPS: readonly string[] = [
  ...TABLES,
  ...'library cell pin bus bundle pg_pin ff latch ff_bank latch_bank statetable timing type lu_table_template wire_load operating_conditions'.split(
    ' ',
  ),
];

const SENSES = new Map<string | undefined, Arc['sense']>([
  ['positive_unate', 'positive'],
  ['negative_unate', 'negative'],
]);
const MAX_BUS_BITS = 1 << 16;

class Converter {
  private readonly time: number;
  private readonly capacitance: number;
  private readonly nanowatts: number | undefined;
  private readonly tables: TableReader;
  /** The sizes of a cell have the same functions. */
  private readonly expressions = new Map<string, Expression>();
  private readonly defaultLoads: Readonly<Record<string, number | undefined>>;
  private readonly busTypes: ReadonlyMap<string | undefined, Statement>;

  constructor(library: Statement) {
    ({ timeUnit: this.time, loadUnit: this.capacitance } = electricalOf(library));
    const leakageUnit = library.attribute('leakage_power_unit');
    this.nanowatts = leakageUnit && unitIn(leakageUnit, 'w', 1e-9);
    this.tables = new TableReader(library, this.time, this.capacitance);
    this.defaultLoads = Object.fromEntries(
      ['input', 'output', 'inout'].map((kind) => [kind, number(library, `default_${kind}_pin_cap`, this.capacitance)]),
    );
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
    const load = number(group, 'capacitance', this.capacitance) ?? this.defaultLoads[direction] ?? 0;
    const capacitance = {
      rise: number(group, 'rise_capacitance', this.capacitance) ?? load,
      fall: number(group, 'fall_capacitance', this.capacitance) ?? load,
    };
    const maxLoad = number(group, 'max_capacitance', this.capacitance);
    const logic = group.name === 'pin' ? this.expression(group, 'function') : undefined;
    const threeState = this.threeStateOf(group, inner);
    const range = group.name === 'bus' ? this.rangeOf(group, cell) : undefined;
    const arcs: Arc[] = [];
    for (const part of [group, ...inner]) for (const timing of part.groups(['timing'])) this.addArcs(timing, arcs);
    for (const name of (group.attribute('members') ?? group).values)
      pins.push({
        name,
        direction,
        capacitance,
        maxLoad,
        function: logic,
        range,
        arcs,
        ...(threeState && { threeState }),
      });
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
    const sense = SENSES.get(text(timing, 'timing_sense')) ?? 'both';
    const when = text(timing, 'when');
    for (const from of text(timing, 'related_pin')?.match(/\S+/g) ?? [])
      arcs.push({ from, type, sense, when, tables, linear });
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
    const converter = new Converter(library);
    for (const group of library.groups(['cell'])) {
      const cell = converter.cell(group);
      if (cells.has(cell.name))
        warn(`the cell ${quoted(cell.name)} is defined twice, and the first counts`, group.location);
      else cells.set(cell.name, cell);
    }
  }
  return { name: libraries[0].value ?? '', electrical: electricalOf(libraries[0]), cells };
}
