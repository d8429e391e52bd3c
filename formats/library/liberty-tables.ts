/** The lookup tables of a Liberty file, in nanoseconds and picofarads. */
import { counted } from '../../core/support/text.js';
import type { LookupTable } from '../../dialects/library/library.js';
import { quoted, type Warn } from '../source.js';
import type { Statement } from './liberty-tree.js';
import { fail, numbers, text } from './liberty-values.js';

export const TABLES = [
  'cell_rise',
  'cell_fall',
  'rise_transition',
  'fall_transition',
  'rise_constraint',
  'fall_constraint',
];
const INDICES = ['index_1', 'index_2', 'index_3'];

function scaleInPlace(values: Float64Array, scale: number): Float64Array {
  if (scale !== 1) for (let i = 0; i < values.length; i++) values[i] *= scale;
  return values;
}

interface Template {
  readonly group: Statement;
  readonly variables: readonly string[];
  /** The axes of the last table and where each came from. Most tables share them with the one before. */
  indices: readonly Float64Array[];
  readonly sources: (Statement | undefined)[];
}

export class TableReader {
  private readonly templates = new Map<string | undefined, Template>();
  private readonly unknown = new Set<string | undefined>();

  constructor(
    library: Statement,
    private readonly timeUnit: number,
    private readonly loadUnit: number,
    private readonly warn: Warn,
  ) {
    for (const group of library.groups(['lu_table_template'])) {
      const variables = [1, 2, 3].flatMap((axis) => text(group, `variable_${axis}`) ?? []);
      this.templates.set(group.value, {
        group,
        variables,
        indices: variables.map(() => new Float64Array(0)),
        sources: [],
      });
    }
  }

  of(timing: Statement): Record<string, LookupTable> {
    const tables: Record<string, LookupTable> = {};
    for (const table of timing.groups(TABLES)) tables[table.name] = this.table(table);
    return tables;
  }

  private table(group: Statement): LookupTable {
    const template = this.templates.get(group.value);
    if (template === undefined && group.value !== 'scalar' && group.value !== undefined) this.warnOfTemplate(group);
    const size = template && this.takeIndices(group, template);
    const list = group.attribute('values') ?? fail(group, "the table needs 'values'");
    const values = scaleInPlace(numbers(list), this.timeUnit);
    if (size !== undefined && values.length !== size)
      fail(group, `the table has ${counted(values.length, 'value')}, but its indices call for ${size}`);
    return { variables: template?.variables ?? [], indices: template?.indices ?? [], values };
  }

  private warnOfTemplate({ value, location }: Statement): void {
    if (this.unknown.size === this.unknown.add(value).size) return;
    this.warn(`no 'lu_table_template' is named ${quoted(value)}, so its tables count as their first value`, location);
  }

  /** Returns how many values they call for. */
  private takeIndices(group: Statement, template: Template): number {
    const { variables, sources } = template;
    let size = 1;
    for (let axis = 0; axis < variables.length; axis++) {
      const name = INDICES[axis];
      const index = group.attribute(name) ?? template.group.attribute(name) ?? fail(group, `the table needs '${name}'`);
      if (sources[axis]?.sharesWith(index) !== true) {
        const scale = variables[axis].includes('capacitance') ? this.loadUnit : this.timeUnit;
        const points = numbers(index);
        template.indices = template.indices.with(axis, scale === 1 ? points : scaleInPlace(points.slice(), scale));
        sources[axis] = index;
      }
      size *= template.indices[axis].length;
    }
    return size;
  }
}
