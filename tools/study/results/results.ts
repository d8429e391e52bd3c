/** The runs of a study with all that their tables need. They come from a store, or from the JSON file of any release. */
import { InputError, messageOf } from '../../../core/support/errors.js';
import { readFile } from '../../../core/support/files.js';
import { decodeText, withoutWideEncoding } from '../../../core/support/text.js';
import type { Column } from '../columns.js';
import type { Jobs } from '../jobs.js';
import { type Clock, clockOf } from '../measures.js';
import { failure, type Outcome } from '../task.js';

const FORMAT = 'gatefold-study-results';
/** Version 2 has what each column was, its clock, and the `provenance`. */
const VERSION = 2;

export interface Run extends Outcome {
  readonly circuit: string;
  readonly flow: string;
  readonly seed: number;
}

/** Where the runs come from. */
export interface Provenance {
  /** For each circuit. It is null if no job on it has ended well. */
  readonly inputSizes: readonly (number | null)[];
  readonly machines: readonly string[];
  /** For each column: the programs that it ran, with their versions. */
  readonly programs: readonly (readonly string[])[];
}

export interface ResultColumn
  extends Pick<Column, 'name' | 'baseline' | 'point'>, Partial<Pick<Column, 'texts' | 'stages'>> {
  readonly clock?: Clock;
}

interface Layout {
  readonly version: number;
  readonly name: string;
  readonly description: string;
  readonly build: string;
  readonly circuits: readonly string[];
  readonly columns: readonly ResultColumn[];
  readonly seeds: readonly number[];
  readonly metrics: readonly string[];
}

export interface Results extends Layout {
  /** As a file has it. Otherwise the runs tell it. */
  readonly provenance?: Provenance;
  /** Circuit by circuit and seed by seed, the runs of all columns. */
  runs(): Iterable<readonly Run[]>;
}

export function resultsOf(jobs: Jobs, lookup: (key: string) => Outcome | undefined): Results {
  const { circuits, columns, seeds, metrics, setting } = jobs.study;
  return {
    version: VERSION,
    name: jobs.study.name,
    description: jobs.study.description,
    build: setting.build,
    circuits: circuits.map(({ name }) => name),
    columns: columns.map(({ name, baseline, point, texts, stages }) => ({
      name,
      baseline,
      point,
      clock: clockOf(stages),
      texts,
      stages,
    })),
    seeds,
    metrics,
    *runs() {
      for (const circuit of circuits) {
        for (const seed of seeds) {
          yield columns.map((column) => {
            const { status, checked, figures, error, origin, inputSize } =
              lookup(jobs.keyOf(circuit, column, seed)) ?? failure('refused', 'it has not been run');
            return {
              circuit: circuit.name,
              flow: column.name,
              seed,
              status,
              checked,
              figures,
              error,
              origin,
              inputSize,
            };
          });
        }
      }
    },
  };
}

/** What the JSON file has before its summary and its runs. */
export function headOf({ version, name, description, build, circuits, columns, seeds, metrics }: Layout): object {
  return { format: FORMAT, version, name, description, build, circuits, columns, seeds, metrics };
}

export function hasUnlikeClocks({ columns }: Layout): boolean {
  return columns.some(({ clock }) => clock !== columns[0].clock);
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
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

function isProvenance(value: unknown, { circuits, columns }: Layout): boolean {
  const has = (list: unknown, length: number, isItem: (item: unknown) => boolean): boolean =>
    Array.isArray(list) && list.length === length && list.every(isItem);
  return (
    isRecord(value) &&
    isTexts(value.machines) &&
    has(value.inputSizes, circuits.length, (size) => size === null || isNumber(size)) &&
    has(value.programs, columns.length, isTexts)
  );
}

const KEYS: Readonly<Record<Exclude<keyof Layout, 'version'> | 'runs', (value: unknown) => boolean>> = {
  name: isText,
  description: isText,
  build: isText,
  circuits: listOf(isText),
  columns: listOf(
    (each) =>
      isRecord(each) &&
      isText(each.name) &&
      isText(each.baseline ?? '') &&
      isRecord(each.point) &&
      isTexts(each.texts ?? []),
  ),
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
  if (fields.version !== 1 && fields.version !== VERSION)
    refuse(`this Gatefold reads results of versions 1 and ${VERSION}, not ${JSON.stringify(fields.version)}`);
  for (const [key, isRight] of Object.entries(KEYS))
    if (!isRight(fields[key])) refuse(`'${key}' is not as 'gatefold explore' writes it`);

  const layout = fields as unknown as Layout;
  if (layout.version > 1 && !isProvenance(fields.provenance, layout))
    refuse("'provenance' is not as 'gatefold explore' writes it");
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
  return {
    ...layout,
    provenance: layout.version > 1 ? (fields.provenance as Provenance) : undefined,
    runs: () => groups,
  };
}
