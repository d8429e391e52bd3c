import { mkdtempSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import type { LutOptions } from '../../api/lut-timing.js';
import { mapFiles, type Plan, planDocument } from '../../core/flow/plan.js';
import { type Content, readFile } from '../../core/support/files.js';
import { packageNamed } from '../../core/support/packages.js';
import { asNetlist } from '../../formats/adapt.js';
import { hasTimes } from '../../formats/aiger/libraries.js';
import { sourceOf } from '../../formats/content.js';
import { formatDesign, parseDesign, type ReadOptions } from '../../formats/designs.js';
import { readSdc } from '../../formats/sdc/read.js';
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
  readonly relation?: boolean;
  readonly output?: string;
  readonly lib: readonly string[] | undefined;
  readonly constraints: ConstraintOptions & LutOptions;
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

/** The text IR needs no library and no other file. If the fault lies in reading, or the design has times, the file itself has to serve. */
function inputOf({ input, content, options }: FailedRun): [name: string, content: Uint8Array] {
  try {
    const design = parseDesign(content, input, { ...options, onWarning: () => {} });
    return hasTimes(design)
      ? [renamed('input', input), content]
      : ['input.gfir', formatDesign(design, 'input.gfir', options)];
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

/** The files that an SDC file sources, in order. Their names may be computed, so it is evaluated again. */
function sourcedBy(sdc: string, { input, content, options }: FailedRun): string[] {
  const sourced: string[] = [];
  try {
    if (!statSync(sdc).isFile()) return [];
    const { top } = asNetlist(parseDesign(content, input, { ...options, onWarning: () => {} }));
    readSdc(
      sourceOf(readFile(sdc), sdc),
      top,
      options.library,
      () => {},
      (file) => sourced.push(file),
    );
  } catch {
    // If the fault lies in reading, the files up to there are all that it takes.
  }
  return sourced;
}

/** Returns the name of the SDC file to run. If others are sourced, that is a script in which each `source` reads the next copy. */
function copyConstraints(sdc: string, run: FailedRun, copy: Copy, save: (name: string, text: string) => void): string {
  const [main, sourced] = [copy(sdc, 'constraints'), sourcedBy(sdc, run)];
  if (sourced.length === 0) return main;
  const copies = new Map([...new Set(sourced)].map((file, i) => [file, copy(file, `sourced${i + 1}`)]));
  const lines = [
    `set gatefold_copies {${sourced.map((file) => copies.get(file)).join(' ')}}`,
    'set gatefold_next -1',
    'rename source gatefold_source',
    'proc source {args} { uplevel 1 [list gatefold_source [lindex $::gatefold_copies [incr ::gatefold_next]]] }',
    `gatefold_source ${main}`,
  ];
  save('with-copies.sdc', `${lines.join('\n')}\n`);
  return 'with-copies.sdc';
}

/** Copies the libraries, and returns the options that name them and the constraints. */
function cellOptions({ lib = [], constraints }: FailedRun, copy: Copy, sdc: string | undefined): string {
  const { clockPeriod, inputDelay, outputDelay, drivingCell, load, keep, dontTouch, dontUse } = constraints;
  const values = {
    lib: lib.map((file, i) => copy(file, `library${i + 1}`)),
    'wire-delay': constraints.wireDelay,
    sdc,
    'clock-period': clockPeriod,
    'input-delay': inputDelay,
    'output-delay': outputDelay,
    'driving-cell': drivingCell,
    load,
    'wire-load': constraints.wireLoad,
    activity: constraints.activity && copy(constraints.activity, 'activity'),
    'activity-scope': constraints.activityScope,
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
  const save = (name: string, content: Content): void => files.guard.save(join(directory, name), content);
  const sdc = run.constraints.sdc && copyConstraints(run.constraints.sdc, run, copy, save);
  const [input, content] = inputOf(run);
  const output = run.output === undefined ? '' : ` -o ${renamed('output', run.output)}`;
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  const others = Object.entries(run.files ?? {}).map(([name, file]) =>
    file === undefined ? '' : `${name === '' ? '' : ` --${name}`} ${copy(file, name || 'second')}`,
  );
  const reading = content !== run.content && others.length === 0 ? '' : readingOptions(run.options);
  const switches = {
    'verify-each': run.command !== 'eco',
    check: run.check,
    'by-position': run.byPosition,
    relation: run.relation,
  };
  const flags = Object.entries(switches).map(([name, isSet]) => (isSet === true ? ` --${name}` : ''));
  const lines = [
    `gatefold ${run.command ?? 'run'} ${input}${others.join('')}${reading} -f flow.yaml --seed ${run.seed}${flags.join('')}${cellOptions(run, copy, sdc)}${output}`,
    '',
    `Gatefold ${VERSION}, Node.js ${process.version}`,
    error instanceof Error ? error.message : '',
    cause instanceof Error ? (cause.stack ?? '') : String(cause),
  ];
  let models = 0;
  const steps = mapFiles(run.plan.steps, (file) => copy(file, `model${++models}`));
  save(input, content);
  save(
    'flow.yaml',
    packageNamed('yaml').stringify(planDocument({ ...run.plan, steps }), { aliasDuplicateObjects: false }),
  );
  save('README.txt', `${lines.join('\n')}\n`);
  return directory;
}
