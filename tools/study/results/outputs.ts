/** The files that a study writes. Those with a row for each run are made piece by piece, and never held whole. */
import { extname } from 'node:path';
import { InputError } from '../../../core/support/errors.js';
import { suggestion } from '../../../core/support/suggest.js';
import { studyReport } from './report.js';
import { csvLine, markdownOf } from '../../report/table.js';
import { paperTable } from './paper-table.js';
import { headOf, measuredBy } from './results.js';
import type { Summary } from './summary.js';
import { tablesOf } from './tables.js';

export type Writer = (summary: Summary) => Iterable<string>;

function* rowsOf({ results }: Summary): Generator<Record<string, unknown>> {
  const { columns } = results;
  const measured = measuredBy(results);
  const axes = [...new Set(columns.flatMap(({ point }) => Object.keys(point)))];
  for (const runs of results.runs()) {
    for (const [column, { circuit, flow, seed, figures, checked, status, error }] of runs.entries()) {
      const values = measured.map((metric) => [metric, figures[metric]]);
      const point = axes.map((name) => [`param:${name}`, columns[column].point[name]]);
      yield {
        circuit,
        flow,
        seed,
        ...Object.fromEntries(values),
        checked,
        status,
        error,
        ...Object.fromEntries(point),
      };
    }
  }
}

function* csv(summary: Summary): Generator<string> {
  let isFirst = true;
  for (const row of rowsOf(summary)) {
    if (isFirst) yield csvLine(Object.keys(row));
    isFirst = false;
    yield csvLine(Object.values(row));
  }
}

export function* json(summary: Summary): Generator<string> {
  const head = { ...headOf(summary.results), provenance: summary.provenance, summary: summary.comparisons() };
  let before = `${JSON.stringify(head, undefined, 2).slice(0, -2)},\n  "runs": [`;
  for (const row of rowsOf(summary)) {
    yield `${before}\n    ${JSON.stringify(row)}`;
    before = ',';
  }
  yield '\n  ]\n}\n';
}

export const html: Writer = (summary) => [studyReport(summary)];

const WRITERS: Readonly<Record<string, Writer>> = {
  '.csv': csv,
  '.json': json,
  '.md': (summary) => [tablesOf(summary).map(markdownOf).join('\n')],
  '.tex': (summary) => [paperTable(summary)],
  '.html': html,
};

export function writerFor(file: string): Writer {
  const extension = extname(file).toLowerCase();
  if (Object.hasOwn(WRITERS, extension)) return WRITERS[extension];
  const fault = extension === '' ? 'an output needs an extension' : `cannot write results as '${extension}'`;
  throw new InputError(`${fault}; ${suggestion(extension, Object.keys(WRITERS))}`, {
    file,
  });
}
