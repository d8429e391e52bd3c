import { copyFileSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { mapModels, type Plan, planDocument } from '../../core/pipeline/plan.js';
import { packageNamed } from '../../core/support/packages.js';
import { formatDesign, parseDesign, type ReadOptions } from '../../formats/designs.js';
import type { ConstraintOptions } from '../../pipelines/constraints.js';
import { VERSION } from '../version.js';

export interface FailedRun {
  readonly command?: 'run' | 'prove' | 'eco';
  readonly input: string;
  /** The input as it was read. */
  readonly content: Uint8Array;
  readonly options: ReadOptions;
  readonly plan: Plan;
  readonly seed: number;
  readonly check?: boolean;
  readonly byPosition?: boolean;
  readonly output?: string;
  readonly lib: readonly string[] | undefined;
  readonly constraints: ConstraintOptions;
  /** Further inputs by the options that name them. The empty name is that of a second argument. */
  readonly files?: Readonly<Record<string, string | undefined>>;
}

function newDirectory(): string {
  try {
    return mkdtempSync('gatefold-reproducer-');
  } catch {
    return mkdtempSync(join(tmpdir(), 'gatefold-reproducer-'));
  }
}

/** Only an extension that is safe in a shell command is kept. */
function renamed(stem: string, file: string): string {
  return /^\.\w+$/.test(extname(file)) ? stem + extname(file) : stem;
}

/** The text IR needs no library and no other file. If the fault lies in reading, the file itself has to serve. */
function inputOf({ input, content, options }: FailedRun): [name: string, content: Uint8Array] {
  try {
    return [
      'input.gfir',
      formatDesign(parseDesign(content, input, { ...options, onWarning: () => {} }), 'input.gfir', options),
    ];
  } catch {
    return [renamed('input', input), content];
  }
}

function inQuotes(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Returns the name of the copy. */
function copyInto(directory: string, file: string, stem: string): string {
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === true)
    copyFileSync(file, join(directory, renamed(stem, file)));
  return renamed(stem, file);
}

/** Copies the libraries and the constraints, and returns the options that name them. */
function cellOptions({ lib = [], constraints }: FailedRun, directory: string): string {
  const copy = (file: string, stem: string): string => copyInto(directory, file, stem);
  const { sdc, clockPeriod, inputDelay, outputDelay, drivingCell, load, keep, dontTouch, dontUse } = constraints;
  const values = {
    lib: lib.map((file, i) => copy(file, `library${i + 1}`)),
    sdc: sdc && copy(sdc, 'constraints'),
    'clock-period': clockPeriod,
    'input-delay': inputDelay,
    'output-delay': outputDelay,
    'driving-cell': drivingCell,
    load,
    keep,
    'dont-touch': dontTouch,
    'dont-use': dontUse,
    'logic-style': constraints.logicStyle,
  };
  return Object.entries(values)
    .flatMap(([name, value]) => [value ?? []].flat().map((each) => ` --${name}=${inQuotes(String(each))}`))
    .join('');
}

/** Saves all that is needed to see a fault again, and returns the folder. */
export function saveReproducer(run: FailedRun, error: unknown, directory = newDirectory()): string {
  const [input, content] = inputOf(run);
  const output = run.output === undefined ? '' : ` -o ${renamed('output', run.output)}`;
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  const files = Object.entries(run.files ?? {}).map(([name, file]) =>
    file === undefined ? '' : `${name === '' ? '' : ` --${name}`} ${copyInto(directory, file, name || 'second')}`,
  );
  // An input that was turned into text IR has its top module chosen already.
  const { top } = run.options;
  const module = top === undefined || (content !== run.content && files.length === 0) ? '' : ` --top=${inQuotes(top)}`;
  const switches = { 'verify-each': run.command !== 'eco', check: run.check, 'by-position': run.byPosition };
  const flags = Object.entries(switches).map(([name, isSet]) => (isSet === true ? ` --${name}` : ''));
  const lines = [
    `gatefold ${run.command ?? 'run'} ${input}${files.join('')}${module} -f flow.yaml --seed ${run.seed}${flags.join('')}${cellOptions(run, directory)}${output}`,
    '',
    `Gatefold ${VERSION}, Node.js ${process.version}`,
    error instanceof Error ? error.message : '',
    cause instanceof Error ? (cause.stack ?? '') : String(cause),
  ];
  let models = 0;
  const steps = mapModels(run.plan.steps, (file) => copyInto(directory, file, `model${++models}`));
  writeFileSync(join(directory, input), content);
  writeFileSync(
    join(directory, 'flow.yaml'),
    packageNamed('yaml').stringify(planDocument({ ...run.plan, steps }), { aliasDuplicateObjects: false }),
  );
  writeFileSync(join(directory, 'README.txt'), `${lines.join('\n')}\n`);
  return directory;
}
