import { mkdtempSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import { mapFiles, type Plan, planDocument } from '../../core/flow/plan.js';
import { packageNamed } from '../../core/support/packages.js';
import { formatDesign, parseDesign, type ReadOptions } from '../../formats/designs.js';
import { VERSION } from '../version.js';
import type { Files } from './files.js';
import { DASH } from './guard.js';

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

/** Copies a file into the reproducer, and returns the name of the copy. */
type Copy = (file: string, stem: string) => string;

function copierTo(directory: string, files: Files): Copy {
  return (file, stem) => {
    // A pipe cannot be read twice.
    if (file !== DASH && statSync(file, { throwIfNoEntry: false })?.isFile() !== true) return renamed(stem, file);
    const { name, content } = files.read(file);
    files.guard.save(join(directory, renamed(stem, name)), content);
    return renamed(stem, name);
  };
}

/** An input that was turned into text IR has its top module chosen and its macros expanded already. */
function readingOptions({ top, defines = {} }: ReadOptions): string {
  const macros = Object.entries(defines).map(([name, text]) => ` --define=${inQuotes(`${name}=${text}`)}`);
  return (top === undefined ? '' : ` --top=${inQuotes(top)}`) + macros.join('');
}

/** Copies the libraries and the constraints, and returns the options that name them. */
function cellOptions({ lib = [], constraints }: FailedRun, copy: Copy): string {
  const { sdc, clockPeriod, inputDelay, outputDelay, drivingCell, load, keep, dontTouch, dontUse } = constraints;
  const values = {
    lib: lib.map((file, i) => copy(file, `library${i + 1}`)),
    sdc: sdc && copy(sdc, 'constraints'),
    'clock-period': clockPeriod,
    'input-delay': inputDelay,
    'output-delay': outputDelay,
    'driving-cell': drivingCell,
    load,
    'wire-load': constraints.wireLoad,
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
export function saveReproducer(files: Files, run: FailedRun, error: unknown, directory = newDirectory()): string {
  const copy = copierTo(directory, files);
  const [input, content] = inputOf(run);
  const output = run.output === undefined ? '' : ` -o ${renamed('output', run.output)}`;
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  const others = Object.entries(run.files ?? {}).map(([name, file]) =>
    file === undefined ? '' : `${name === '' ? '' : ` --${name}`} ${copy(file, name || 'second')}`,
  );
  const reading = content !== run.content && others.length === 0 ? '' : readingOptions(run.options);
  const switches = { 'verify-each': run.command !== 'eco', check: run.check, 'by-position': run.byPosition };
  const flags = Object.entries(switches).map(([name, isSet]) => (isSet === true ? ` --${name}` : ''));
  const lines = [
    `gatefold ${run.command ?? 'run'} ${input}${others.join('')}${reading} -f flow.yaml --seed ${run.seed}${flags.join('')}${cellOptions(run, copy)}${output}`,
    '',
    `Gatefold ${VERSION}, Node.js ${process.version}`,
    error instanceof Error ? error.message : '',
    cause instanceof Error ? (cause.stack ?? '') : String(cause),
  ];
  let models = 0;
  const steps = mapFiles(run.plan.steps, (file) => copy(file, `model${++models}`));
  files.guard.save(join(directory, input), content);
  files.guard.save(
    join(directory, 'flow.yaml'),
    packageNamed('yaml').stringify(planDocument({ ...run.plan, steps }), { aliasDuplicateObjects: false }),
  );
  files.guard.save(join(directory, 'README.txt'), `${lines.join('\n')}\n`);
  return directory;
}
