/** `gatefold compile`: compiles plugins together with the engine, and puts the module in the cache that runs look in. */
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { scriptOf } from '../../core/flow/plugin-bundle.js';
import {
  type CacheEntry,
  cacheFolder,
  checksumOf,
  type CompiledPlugin,
  digestOf,
  entriesIn,
  entryText,
  isCurrent,
  loadEntry,
  moduleFilesOf,
  type StoredEntry,
} from '../../core/flow/plugin-cache.js';
import { isDialectLike } from '../../core/flow/plugin-engine.js';
import { importPlugin, isTypeScript, namedExportsOf, resolvePlugin } from '../../core/flow/plugins.js';
import { describeProblem, InputError, type Problem } from '../../core/support/errors.js';
import { checkWritable, onFile, writeFileAtomically } from '../../core/support/files.js';
import { distFolder } from '../../core/support/packages.js';
import { saveMachineCode } from '../build/machine-code-saver.js';
import type { PluginContents } from '../engine/sources.js';
import { loadCompiler } from './compiler.js';
import { note, print, warn } from './terminal.js';

export interface CompileFlags {
  readonly checked?: boolean;
  readonly quiet?: boolean;
}

/** An entry takes some megabytes, and every edit of a plugin makes a new one. */
const KEPT_VERSIONS = 4;

const shown = (file: string): string => relative('.', file);

function withShownFile({ message, location }: Problem): Problem {
  return { message, location: location && { ...location, file: shown(location.file) } };
}

function compiledPluginOf({ file, names, texts }: PluginContents): CompiledPlugin {
  const files = [...texts].map(([path, text]) => [relative(dirname(file), path), text] as const);
  return { origin: file, names, files: Object.fromEntries(files) };
}

/** The plugin with the script of the one among `entryModules` that it was compiled from. */
async function withScript(plugin: CompiledPlugin, entryModules: readonly string[]): Promise<CompiledPlugin> {
  const file = entryModules.find((each) => isCurrent(plugin, each));
  const bundle = file === undefined ? undefined : await scriptOf(file);
  if (file === undefined || bundle === undefined) return { ...plugin, script: undefined };
  const texts = bundle.inputs.map((input) => [relative(dirname(file), input), readFileSync(input, 'utf8')] as const);
  const files = Object.fromEntries(texts.filter(([path, text]) => plugin.files[path] !== text));
  return { ...plugin, script: { code: Buffer.from(bundle.content).toString(), files } };
}

/** Whether the entry was compiled from just these plugins, as they are now. */
function holdsExactly({ plugins }: CacheEntry, files: readonly string[]): boolean {
  return plugins.length === files.length && files.every((file) => plugins.some((plugin) => isCurrent(plugin, file)));
}

/** Saves the machine code of an entry's module for this Node.js. Returns the entry's checksums. */
function saveCodeOf(folder: string, entry: CacheEntry): number[] {
  const [module, ...saved] = moduleFilesOf(folder, entry);
  const isSaved = saveMachineCode(distFolder(), [module]);
  return [module, ...(isSaved ? saved : [])].map((file) => checksumOf(readFileSync(file)));
}

/** Removes damaged entries, the older versions of these plugins, and the modules that only those or `replaced` had. */
function tidy(folder: string, files: readonly string[], replaced: readonly StoredEntry[]): void {
  const entries = [...entriesIn(folder, (file) => rmSync(file, { force: true }))];
  const isVersion = ({ plugins }: CacheEntry): boolean =>
    plugins.length === files.length && plugins.every(({ origin }) => files.includes(origin));
  const old = entries.filter(isVersion).slice(KEPT_VERSIONS);
  for (const { file } of old) rmSync(file, { force: true });
  const used = new Set(entries.filter((entry) => !old.includes(entry)).map(({ module }) => module));
  for (const entry of [...old, ...replaced].filter(({ module }) => !used.has(module)))
    for (const file of moduleFilesOf(folder, entry)) rmSync(file, { force: true });
}

/** Loads the plugins as a run would, so that a fault shows before the long wait. */
async function loadPlugins(specifiers: readonly string[]): Promise<{ files: string[]; hasDialects: boolean }> {
  const files = new Set<string>();
  let hasDialects = false;
  for (const specifier of specifiers) {
    const location = { file: specifier };
    const file = await resolvePlugin(specifier, '.', location);
    if (!isTypeScript(file)) throw new InputError('only a plugin in TypeScript can be compiled', location);
    hasDialects = Object.values(namedExportsOf(await importPlugin(file, location))).some(isDialectLike) || hasDialects;
    files.add(file);
  }
  return { files: [...files], hasDialects };
}

const NOTHING_TO_COMPILE = 'it exports by name no function whose first parameter is a KernelContext, and no dialect';

/** Compiles the plugins, and writes their module. Returns the entry, still without checksums and scripts. */
async function compileInto(
  folder: string,
  files: string[],
  checked: boolean,
  hasDialects: boolean,
): Promise<CacheEntry> {
  const compiler = await loadCompiler([...files.map((file) => dirname(file)), '.']);
  const { binary, plugins, problems } = await compiler.compilePlugins(files, checked, hasDialects);
  if (binary === undefined && problems.length > 0) {
    const outcome = { message: 'nothing was compiled; a plugin outside the subset still runs as JavaScript' };
    throw new InputError([...problems.map(withShownFile), outcome]);
  }
  const empty = plugins
    .filter(({ names }) => Object.keys(names).length === 0)
    .map(({ file }) => ({ message: NOTHING_TO_COMPILE, location: { file } }));
  if (binary === undefined) throw new InputError(empty.map(withShownFile));
  for (const problem of [...empty, ...problems]) warn(describeProblem(withShownFile(problem)));
  if (problems.length > 0) warn('the dialects were not compiled, so every pass runs as JavaScript on their networks');
  const entry = { plugins: plugins.map(compiledPluginOf), checked, module: digestOf(binary), checksums: [] };
  writeFileAtomically(moduleFilesOf(folder, entry)[0], binary);
  return entry;
}

export async function compile(specifiers: readonly string[], flags: CompileFlags): Promise<void> {
  const { checked = false, quiet = false } = flags;
  const { files, hasDialects } = await loadPlugins(specifiers);
  const folder = cacheFolder();
  onFile('create', folder, () => mkdirSync(folder, { recursive: true }));
  checkWritable(join(folder, 'new.entry'));
  const earlier = [...entriesIn(folder)].filter((entry) => holdsExactly(entry, files));
  const same = earlier.find((entry) => entry.checked === checked && loadEntry(entry) !== undefined);
  if (same === undefined && !quiet) note('compiling the engine with the plugins, which takes about a minute');
  const entry = same ?? (await compileInto(folder, files, checked, hasDialects));
  const digests = entry.plugins.map(({ origin, files: own }) => JSON.stringify([basename(origin), own]));
  const file = same?.file ?? join(folder, `${digestOf(...digests.toSorted())}.entry`);
  const hasCode = same !== undefined && loadEntry(same)?.isRestored === true;
  const checksums = hasCode ? entry.checksums : saveCodeOf(folder, entry);
  const plugins = await Promise.all(entry.plugins.map((plugin) => withScript(plugin, files)));
  // A run takes the latest entry, so one that is up to date is written again too.
  writeFileAtomically(file, entryText({ ...entry, plugins, checksums }));
  for (const other of earlier) if (other.file !== file) rmSync(other.file, { force: true });
  tidy(folder, files, earlier);
  if (quiet) return;
  for (const own of files) {
    const names = Object.keys(plugins.find((plugin) => isCurrent(plugin, own))?.names ?? {});
    if (names.length > 0)
      print(`${shown(own)}: ${same === undefined ? 'compiled' : 'up to date:'} ${names.join(', ')}`);
  }
}
