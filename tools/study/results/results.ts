/** The runs of a study with all that their tables need. They come from a store, or from the JSON file of any release. */
import { InputError, messageOf } from '../../../core/support/errors.js';
import { readFile } from '../../../core/support/files.js';
import { decodeText, withoutWideEncoding } from '../../../core/support/text.js';
import type { Column } from '../columns.js';
import type { Jobs } from '../jobs.js';
import { failure, type Outcome } from '../task.js';

const FORMAT = 'gatefold-study-results';
const VERSION = 1;

export interface Run extends Outcome {
  readonly circuit: string;
  readonly flow: string;
  readonly seed: number;
}

interface Layout {
  readonly name: string;
  readonly description: string;
  readonly build: string;
  readonly circuits: readonly string[];
  readonly columns: readonly Pick<Column, 'name' | 'baseline' | 'point'>[];
  readonly seeds: readonly number[];
  readonly metrics: readonly string[];
}

export interface Results extends Layout {
  /** Circuit by circuit and seed by seed, the runs of all columns. */
  runs(): Iterable<readonly Run[]>;
}

export function resultsOf(jobs: Jobs, lookup: (key: string) => Outcome | undefined): Results {
  const { circuits, columns, seeds, metrics, setting } = jobs.study;
  return {
    name: jobs.study.name,
    description: jobs.study.description,
    build: setting.build,
    circuits: circuits.map(({ name }) => name),
    columns: columns.map(({ name, baseline, point }) => ({ name, baseline, point })),
    seeds,
    metrics,
    *runs() {
      for (const circuit of circuits) {
        for (const seed of seeds) {
          yield columns.map((column) => {
            const { status, checked, figures, error } =
              lookup(jobs.keyOf(circuit, column, seed)) ?? failure('refused', 'it has not been run');
            return { circuit: circuit.name, flow: column.name, seed, status, checked, figures, error };
          });
        }
      }
    },
  };
}

/** What the JSON file has before its summary and its runs. */
export function headOf({ name, description, build, circuits, columns, seeds, metrics }: Layout): object {
  return { format: FORMAT, version: VERSION, name, description, build, circuits, columns, seeds, metrics };
}

export function measuredBy({ metrics }: Layout): string[] {
  return [...new Set(['size', 'depth', 'seconds', ...metrics])];
}

type Fields = Readonly<Record<string, unknown>>;

const isText = (value: unknown): boolean => typeof value === 'string';
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isRecord = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const listOf =
  (isItem: (item: unknown) => boolean) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.length > 0 && value.every(isItem);

const KEYS: Readonly<Record<keyof Layout | 'runs', (value: unknown) => boolean>> = {
  name: isText,
  description: isText,
  build: isText,
  circuits: listOf(isText),
  columns: listOf((each) => isRecord(each) && isText(each.name) && isText(each.baseline ?? '') && isRecord(each.point)),
  seeds: listOf(isNumber),
  metrics: listOf(isText),
  runs: listOf((each) => isRecord(each) && isText(each.status) && isText(each.error ?? '')),
};

/** Undefined if the file is no such JSON, and so may be a study. */
export function readResults(file: string): Results | undefined {
  const text = decodeText(withoutWideEncoding(readFile(file)));
  if (!/^\s*\{/.test(text) || !text.includes(`"${FORMAT}"`)) return undefined;
  const refuse = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  let fields: Fields = {};
  try {
    fields = JSON.parse(text) as Fields;
  } catch (error) {
    refuse(`these results are not whole JSON: ${messageOf(error)}`);
  }
  if (fields.version !== VERSION)
    refuse(`this Gatefold reads results of version ${VERSION}, not ${JSON.stringify(fields.version)}`);
  for (const [key, isRight] of Object.entries(KEYS))
    if (!isRight(fields[key])) refuse(`'${key}' is not as 'gatefold explore' writes it`);

  const layout = fields as unknown as Layout;
  const rows = fields.runs as Fields[];
  const groups: Run[][] = [];
  for (const circuit of layout.circuits) {
    for (const seed of layout.seeds) {
      const first = groups.length * layout.columns.length;
      const runOf = ({ name: flow }: { name: string }, i: number): Run => {
        const row = rows.at(first + i);
        if (row?.circuit !== circuit || row.flow !== flow || row.seed !== seed)
          return refuse(`run ${first + i + 1} should be that of '${flow}' on '${circuit}' with seed ${seed}`);
        const figures = measuredBy(layout).flatMap((metric) => (isNumber(row[metric]) ? [[metric, row[metric]]] : []));
        const { status, error } = row as unknown as Run;
        return {
          circuit,
          flow,
          seed,
          status,
          error,
          checked: row.checked === true,
          figures: Object.fromEntries(figures),
        };
      };
      groups.push(layout.columns.map(runOf));
    }
  }
  if (rows.length > groups.length * layout.columns.length) refuse('there are more runs than circuits, flows and seeds');
  return { ...layout, runs: () => groups };
}
