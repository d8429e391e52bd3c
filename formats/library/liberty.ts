/** From the groups of a Liberty file to cells. */
import type { Range } from '../../core/ir/design.js';
import { counted } from '../../core/support/text.js';
import { type Expression, parseExpression } from '../../dialects/library/expression.js';
import type { Arc, Cell, CellState, Library, LookupTable, Pin } from '../../dialects/library/library.js';
import { quoted } from '../source.js';
import { electricalOf } from './liberty-electrical.js';
import type { Group } from './liberty-syntax.js';
import { attributeOf, fail, groupsOf, has, number, numbers, scaleInPlace, text } from './liberty-values.js';

const TABLES = ['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition', 'rise_constraint', 'fall_constraint'];
export const WANTED_GROUPS: ReadonlySet<string> = new Set([
  ...TABLES,
  ...'library cell pin bus bundle pg_pin ff latch timing type lu_table_template wire_load operating_conditions'.split(
    ' ',
  ),
]);

const INDICES = ['index_1', 'index_2', 'index_3'];
const SENSES: Readonly<Record<string, Arc['sense']>> = { positive_unate: 'positive', negative_unate: 'negative' };
const MAX_BUS_BITS = 1 << 16;

function expression(group: Group, name: string): Expression | undefined {
  const attribute = attributeOf(group, name);
  return attribute && parseExpression(attribute.values.join(' '), (cause) => fail(attribute, cause));
}

function stateOf(cell: Group): CellState | undefined {
  const groups = groupsOf(cell, 'ff', 'latch');
  // With any other form of storage the functions name what is not known, which makes the cell a black box.
  if (groups.length !== 1 || ['clocked_on_also', 'enable_also'].some((name) => has(groups[0], name))) return undefined;
  const [group] = groups;
  const isLatch = group.type === 'latch';
  const next = expression(group, isLatch ? 'data_in' : 'next_state');
  const control = expression(group, isLatch ? 'enable' : 'clocked_on');
  if (next === undefined || control === undefined) return undefined;
  const names = [group.names.at(0) ?? 'IQ', group.names.at(1) ?? 'IQN'] as const;
  return {
    kind: isLatch ? 'latch' : 'flip-flop',
    names,
    next,
    control,
    clear: expression(group, 'clear'),
    preset: expression(group, 'preset'),
  };
}

class Converter {
  private readonly time: number;
  private readonly capacitance: number;
  private readonly templates: ReadonlyMap<string, Group>;
  private readonly variables = new Map<Group | undefined, readonly string[]>();
  private readonly loadAxes = new Map<Float64Array, Float64Array>();
  private readonly timeAxes = new Map<Float64Array, Float64Array>();
  private readonly defaultLoads: Readonly<Record<string, number | undefined>>;
  private readonly busTypes: ReadonlyMap<string, Group>;

  constructor(library: Group) {
    ({ timeUnit: this.time, loadUnit: this.capacitance } = electricalOf(library));
    this.templates = new Map(groupsOf(library, 'lu_table_template').map((group) => [group.names[0], group]));
    for (const template of this.templates.values())
      this.variables.set(
        template,
        [1, 2, 3].flatMap((axis) => text(template, `variable_${axis}`) ?? []),
      );
    this.defaultLoads = Object.fromEntries(
      ['input', 'output', 'inout'].map((kind) => [kind, number(library, `default_${kind}_pin_cap`, this.capacitance)]),
    );
    this.busTypes = new Map(groupsOf(library, 'type').map((group) => [group.names[0], group]));
  }

  cell(group: Group): Cell {
    const pins = groupsOf(group, 'pin', 'bus', 'bundle').flatMap((pin) => this.pins(pin, group));
    const names = new Set<string>();
    for (const { name } of pins)
      if (names.size === names.add(name).size) fail(group, `the cell has two pins named ${quoted(name)}`);
    return {
      name: group.names.at(0) ?? fail(group, 'a cell needs a name'),
      area: number(group, 'area') ?? 0,
      dontUse: text(group, 'dont_use') === 'true',
      pins,
      powerPins: groupsOf(group, 'pg_pin').flatMap((pin) => pin.names),
      state: stateOf(group),
    };
  }

  private pins(group: Group, cell: Group): Pin[] {
    const inner = groupsOf(group, 'pin');
    const direction = [group, ...inner].map((part) => text(part, 'direction')).find((word) => word !== undefined);
    if (direction === 'internal') return [];
    if (direction !== 'input' && direction !== 'output' && direction !== 'inout') {
      return fail(group, `the pin ${quoted(group.names[0])} needs a direction of input, output, inout or internal`);
    }
    const load = number(group, 'capacitance', this.capacitance) ?? this.defaultLoads[direction] ?? 0;
    const pin = {
      direction,
      capacitance: {
        rise: number(group, 'rise_capacitance', this.capacitance) ?? load,
        fall: number(group, 'fall_capacitance', this.capacitance) ?? load,
      },
      maxLoad: number(group, 'max_capacitance', this.capacitance),
      function: group.type !== 'pin' || has(group, 'three_state') ? undefined : expression(group, 'function'),
      range: group.type === 'bus' ? this.rangeOf(group, cell) : undefined,
      arcs: [group, ...inner].flatMap((part) => groupsOf(part, 'timing')).flatMap((timing) => this.arcs(timing)),
    } as const;
    return (attributeOf(group, 'members')?.values ?? group.names).map((name) => ({ name, ...pin }));
  }

  private rangeOf(bus: Group, cell: Group): Range {
    const name = text(bus, 'bus_type');
    const type =
      groupsOf(cell, 'type').find(({ names }) => names[0] === name) ??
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

  private arcs(timing: Group): Arc[] {
    const tables: Record<string, LookupTable> = {};
    for (const table of timing.groups) if (TABLES.includes(table.type)) tables[table.type] = this.table(table);
    const edge = (side: string): { block: number; perLoad: number } => ({
      block: number(timing, `intrinsic_${side}`, this.time) ?? 0,
      perLoad: number(timing, `${side}_resistance`, this.time / this.capacitance) ?? 0,
    });
    const linear = has(timing, 'intrinsic_rise') ? { rise: edge('rise'), fall: edge('fall') } : undefined;
    const sense = text(timing, 'timing_sense') ?? '';
    const arc = {
      type: text(timing, 'timing_type') ?? 'combinational',
      sense: Object.hasOwn(SENSES, sense) ? SENSES[sense] : 'both',
      when: text(timing, 'when'),
      tables,
      linear,
    };
    return (text(timing, 'related_pin')?.match(/\S+/g) ?? []).map((from) => ({ from, ...arc }));
  }

  private axis(points: Float64Array, isLoad: boolean): Float64Array {
    const [scale, scaled] = isLoad ? [this.capacitance, this.loadAxes] : [this.time, this.timeAxes];
    if (scale === 1) return points;
    let axis = scaled.get(points);
    if (axis === undefined) scaled.set(points, (axis = scaleInPlace(points.slice(), scale)));
    return axis;
  }

  private table(group: Group): LookupTable {
    const template = this.templates.get(group.names[0]);
    const variables = this.variables.get(template) ?? [];
    const indices = variables.map((variable, axis) => {
      const name = INDICES[axis];
      const index =
        attributeOf(group, name) ??
        (template && attributeOf(template, name)) ??
        fail(group, `the table needs '${name}'`);
      return this.axis(numbers(index), variable.includes('capacitance'));
    });
    const values = scaleInPlace(
      numbers(attributeOf(group, 'values') ?? fail(group, "the table needs 'values'")),
      this.time,
    );
    const size = indices.reduce((product, index) => product * index.length, 1);
    if (template !== undefined && values.length !== size)
      fail(group, `the table has ${counted(values.length, 'value')}, but its indices call for ${size}`);
    return { variables, indices, values };
  }
}

export function libraryOf(root: Group): Library {
  const libraries = groupsOf(root, 'library');
  if (libraries.length === 0) fail(root, "the file has no 'library' group");
  const cells = new Map<string, Cell>();
  for (const library of libraries) {
    const converter = new Converter(library);
    for (const group of groupsOf(library, 'cell')) {
      const cell = converter.cell(group);
      if (cells.has(cell.name)) fail(group, `the cell ${quoted(cell.name)} is defined twice`);
      cells.set(cell.name, cell);
    }
  }
  return { name: libraries[0].names.at(0) ?? '', electrical: electricalOf(libraries[0]), cells };
}
