/** Reads a study, and checks all of it before any job runs. */
import { statSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { checkAgainst } from '../../core/flow/shape.js';
import { parseYamlFile, type YamlFile } from '../../core/flow/yaml-flow.js';
import type { Scalar } from '../../core/pass/options.js';
import { type Plugin, stepsOf } from '../../core/pass/registry.js';
import { statisticsOf } from '../../core/pass/step.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { readFile } from '../../core/support/files.js';
import { packageNamed } from '../../core/support/packages.js';
import { suggestion } from '../../core/support/suggest.js';
import { type Column, ColumnMaker } from './columns.js';
import { EntryPlanner } from './entries.js';
import { buildDigest, pluginResource } from './identity.js';
import { clockOf, MEASURES, PROCESS_CLOCKS, VERDICTS } from './measures.js';
import { STUDY_VERSION, type StudyDocument } from './schema.js';
import { validateStudy } from './study-validator.js';
import { type Limits, type Paths, type Resource, resourceOf, type Task } from './task.js';

const USUAL_LIMITS: Limits = { seconds: 3600, megabytes: 8192 };
/** The counters that every sweep has. */
const SWEEP_COUNTERS = ['visited', 'skipped', 'offered', 'replaced'];
/** What a row of the results has beside its metrics. */
const RUN_KEYS = ['circuit', 'flow', 'seed', 'checked', 'status', 'error'];

export interface Study {
  readonly name: string;
  readonly description: string;
  readonly circuits: readonly Resource[];
  readonly columns: readonly Column[];
  /** The plugins on which a column's results may depend. */
  pluginsOf(column: Column): Resource[];
  readonly seeds: readonly number[];
  readonly metrics: readonly string[];
  /** What all its tasks have in common. */
  readonly setting: Omit<Task, 'circuit' | 'seed' | 'jobs'>;
  readonly paths: Paths;
  /** The folder of the study's file. */
  readonly directory: string;
}

/** From the command line, and so relative to the working directory. */
export interface Overrides {
  readonly circuits?: readonly string[];
  readonly lib?: readonly string[];
  readonly define?: Task['defines'];
  readonly plugin?: readonly string[];
  readonly set?: Readonly<Record<string, Scalar>>;
  readonly check?: boolean;
  readonly timeout?: number;
}

interface Mention {
  readonly text: string;
  readonly directory: string;
  readonly location: Location;
}

function mentionsOf(
  file: YamlFile<StudyDocument>,
  key: 'circuits' | 'lib',
  given: readonly string[] | undefined,
): Mention[] {
  if (given !== undefined) return given.map((text) => ({ text, directory: '.', location: { file: `--${key}` } }));
  return [file.document[key] ?? []]
    .flat()
    .map((text, i) => ({ text, directory: file.directory, location: file.locate([key, i]) }));
}

/** A path may begin with a variable of the environment. The names are the paths from that folder, and else as they are written. */
function filesOf({ text, directory, location }: Mention): { name: string; path: string }[] {
  const [, variable, pattern] = /^(?:\$(\w+)\/)?(.*)$/s.exec(text) ?? [];
  const cwd = variable === undefined ? directory : process.env[variable];
  if (cwd === undefined) throw new InputError(`the environment has no variable ${variable}`, location);
  const pathOf = (name: string): string => (isAbsolute(name) ? name : join(cwd, name));
  const isPlain = statSync(pathOf(pattern), { throwIfNoEntry: false })?.isFile() === true;
  const names = isPlain
    ? [pattern]
    : packageNamed('tinyglobby').globSync(pattern, { cwd, absolute: isAbsolute(pattern) });
  return names.toSorted().map((name) => ({ name: name.replace(/^\.\//, ''), path: pathOf(name) }));
}

function matches(mentions: readonly Mention[]): { name: string; path: string; location: Location }[] {
  const found = new Map<string, { name: string; path: string; location: Location }>();
  for (const mention of mentions) {
    const { text, location } = mention;
    const files = filesOf({ ...mention, text: text.replace(/^!/, '') });
    if (text.startsWith('!')) for (const { path } of files) found.delete(resolve(path));
    else if (files.length === 0) throw new InputError(`no file matches '${text}'`, location);
    else for (const file of files) found.set(resolve(file.path), { ...file, location });
  }
  if (found.size === 0 && mentions.length > 0) throw new InputError('every file is excluded', mentions[0].location);
  return [...found.values()];
}

function metricsOf({ document, locate }: YamlFile<StudyDocument>, columns: readonly Column[]): string[] {
  const passes = new Set(columns.flatMap((column) => column.passes.map(({ pass }) => pass)));
  const printed = columns.flatMap(({ stages }) =>
    stages.flatMap((stage) => ('prints' in stage ? Object.keys(stage.prints) : [])),
  );
  const known = new Set([
    ...MEASURES,
    ...VERDICTS,
    ...SWEEP_COUNTERS,
    ...printed,
    ...[...passes].flatMap((pass) => Object.keys(statisticsOf(pass))),
  ]);
  const isMapped = [...passes].some(({ needsLibrary }) => needsLibrary === true);
  const ofCircuits = columns.every(({ proves }) => proves) ? [] : isMapped ? ['area', 'delay'] : ['size', 'depth'];
  const ofProofs = columns.some(({ proves }) => proves) ? VERDICTS : [];
  const common = new Set(columns.map(({ stages }) => clockOf(stages))).size > 1 ? ['process-seconds'] : [];
  const metrics = [document.metrics ?? [...ofCircuits, ...ofProofs, 'seconds', ...common]].flat();
  for (const [index, metric] of metrics.entries()) {
    const location = locate(['metrics', index]);
    if (!known.has(metric)) throw new InputError(`unknown metric '${metric}'; ${suggestion(metric, known)}`, location);
    if (RUN_KEYS.includes(metric))
      throw new InputError(`a metric cannot be named '${metric}', which each row of the results has already`, location);
  }
  return [...new Set(metrics)];
}

/** A dialect or a format may come into play without being named. */
function bearsOn(plugin: Plugin, { passes: steps }: Column): boolean {
  const { generators = [], costs = [], mappingCosts = [], filters = [], dialects = [], formats = [] } = plugin;
  const named = new Set(steps.flatMap(({ pass, options }) => [pass.name, options.cost, options.filter]));
  return (
    dialects.length + formats.length > 0 ||
    [...stepsOf(plugin), ...generators, ...costs, ...mappingCosts, ...filters].some(({ name }) => named.has(name))
  );
}

function parseStudy(path: string, { set = {} }: Overrides): YamlFile<StudyDocument> {
  const file = parseYamlFile<StudyDocument>(readFile(path), path, 'study');
  checkAgainst(file, { validate: validateStudy, noun: 'study', version: STUDY_VERSION });
  return {
    document: { ...file.document, params: { ...file.document.params, ...set } },
    directory: file.directory,
    locate: (at, part) =>
      at[0] === 'params' && Object.hasOwn(set, at[1]) ? { file: `--set ${at[1]}` } : file.locate(at, part),
  };
}

export async function readStudy(path: string, overrides: Overrides = {}): Promise<Study> {
  const file = parseStudy(path, overrides);
  const { document, directory, locate } = file;
  const paths: Record<string, string> = {};
  const register = (found: { name: string; path: string; location: Location }): Resource => {
    const resource = resourceOf(found.name, readFile(found.path, found.location));
    paths[resource.digest] = resolve(found.path);
    return resource;
  };
  const models = new Map<string, Resource>();
  const entries = new EntryPlanner(file);
  const maker = new ColumnMaker(file, entries, (name, location) => {
    const model = models.get(name) ?? register({ name, path: name, location });
    models.set(name, model);
    return model.digest;
  });
  for (const plugin of overrides.plugin ?? []) await entries.planner.addPlugin(plugin, '.', { file: '--plugin' });
  for (const [i, plugin] of (document.plugins ?? []).entries())
    await entries.planner.addPlugin(plugin, directory, locate(['plugins', i]));
  const columns = await maker.make();

  const plugins = new Map<Plugin, Resource>();
  for (const [plugin, module] of entries.registry.plugins) {
    if (module === undefined) continue;
    const resource = await pluginResource(module);
    paths[resource.digest] = module;
    plugins.set(plugin, resource);
  }
  const libraries = matches(mentionsOf(file, 'lib', overrides.lib)).map(register);
  const needy = columns.find(({ passes }) => passes.some(({ pass }) => pass.needsLibrary === true));
  if (needy !== undefined && libraries.length === 0)
    throw new InputError(`'${needy.entry}' needs a cell library; give one under 'lib'`, locate(['flows', needy.entry]));
  const { seeds = 1, permute = true, constraints = {} } = document;
  const metrics = metricsOf(file, columns);
  const camelCase = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return {
    name: document.name ?? basename(path).replace(/\.ya?ml$/i, ''),
    description: document.description ?? '',
    circuits: matches(mentionsOf(file, 'circuits', overrides.circuits)).map(register),
    columns,
    pluginsOf: (column) => [...plugins].flatMap(([plugin, resource]) => (bearsOn(plugin, column) ? [resource] : [])),
    seeds: typeof seeds === 'number' ? Array.from({ length: seeds }, (_, seed) => seed) : [...new Set(seeds)],
    metrics,
    setting: {
      build: buildDigest(),
      libraries,
      models: [...models.values()],
      plugins: [...plugins.values()],
      constraints: Object.fromEntries(
        Object.keys(constraints)
          .toSorted()
          .map((name) => [camelCase(name), constraints[name]]),
      ),
      defines: overrides.define,
      permute,
      timesProcesses: metrics.some((metric) => PROCESS_CLOCKS.includes(metric)),
      check: overrides.check ?? document.check ?? false,
      limits: {
        ...USUAL_LIMITS,
        ...document.limits,
        ...(overrides.timeout !== undefined && { seconds: overrides.timeout }),
      },
    },
    paths,
    directory,
  };
}
