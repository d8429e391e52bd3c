/** The AssemblyScript of a module, and whether a module was compiled from it. The compiler, which is slow to load, is not needed for that. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Layouts } from '../../core/engine/marshal.js';
import { isDialect, isKernel } from './plugin-exports.js';
import type { Declaration } from './modules.js';
import { Reachability } from './reachable.js';
import { translate } from './translate.js';
import { Wrappers } from './wrappers.js';

const here = dirname(fileURLToPath(import.meta.url));
/** In the installed package, this is dist/source. */
export const ROOT = resolve(here, '../..');
export const ENTRIES = ['core/engine/guest.ts', 'passes/kernels.ts'];
/** An entry of every module. */
export const ALLOCATION = 'core/engine/allocation.ts';
export const PRELUDES = ['prelude.as', 'operations.as', 'vectors.as', 'cut-lanes.as', 'match-lanes.as'];

/** Plugins to compile together with the entry modules. */
export interface Plugins {
  /** The absolute paths of their entry modules. */
  readonly files: readonly string[];
  readonly withDialects: boolean;
}

/** What a module holds of one plugin. */
export interface PluginContents {
  readonly file: string;
  /** For each kernel and dialect that it exports, the name in the module. */
  readonly names: Readonly<Record<string, string>>;
  readonly dialects: readonly string[];
  /** The text of its files as they were read, by their absolute paths. */
  readonly texts: ReadonlyMap<string, string>;
}

export interface Sources {
  /** The names of the files are paths from this folder. */
  readonly folder: string;
  readonly files: ReadonlyMap<string, string>;
  /** The names of the files whose exports the module has. */
  readonly entries: readonly string[];
  readonly layouts: Layouts;
  readonly plugins: readonly PluginContents[];
}

/** An entry module of this name only re-exports kernels and dialects. The host calls those kernels through wrappers. */
function listsKernels(file: string): boolean {
  return /[\\/]kernels\.ts$/.test(file);
}

/** A folder above all the files. Each then lies in a subfolder, where no generated file can have its name. */
function folderAbove(files: readonly string[]): string {
  let folder = ROOT;
  while (folder !== dirname(folder) && files.some((file) => relative(folder, file).startsWith('..')))
    folder = dirname(folder);
  return dirname(folder);
}

export function preludeOf(checked: boolean): string {
  return PRELUDES.map((file) => readFileSync(resolve(here, file), 'utf8'))
    .join('\n')
    .replace('CHECKED = false', `CHECKED = ${checked}`);
}

/** The names that the prelude declares in place of Gatefold's TypeScript. */
export function providedBy(prelude: string): Set<string> {
  return new Set(['Real', ...[...prelude.matchAll(/^@global .*?function (\w+)/gm)].map((match) => match[1])]);
}

/** Adds a plugin's kernels and dialects to `exported`, and all that they need to `reachability`. */
function addPlugin(
  reachability: Reachability,
  file: string,
  withDialects: boolean,
  exported: Map<string, Declaration>,
): PluginContents {
  const names: Record<string, string> = {};
  const dialects: string[] = [];
  for (const [own, declaration] of reachability.exportsOf(file)) {
    if (withDialects && isDialect(reachability, declaration)) dialects.push(own);
    else if (!isKernel(reachability, declaration)) continue;
    // Two plugins, or two names, may export one thing.
    names[own] = [...exported].find(([, { node }]) => node === declaration.node)?.[0] ?? `plugin${exported.size}`;
    exported.set(names[own], declaration);
    reachability.reach(declaration.module, declaration.name);
  }
  return { file, names, dialects, texts: new Map() };
}

/** `entries` are paths from the root. With `checked`, overflow, bad indices and assertions throw. Throws an `InputError` for code outside the subset. */
export function sourcesOf(checked: boolean, entries: readonly string[], plugins?: Plugins): Sources {
  const prelude = preludeOf(checked);
  const entryFiles = [ALLOCATION, ...entries].map((entry) => resolve(ROOT, entry));
  const reachability = new Reachability(ROOT, entryFiles, providedBy(prelude));
  const exported = new Map(entryFiles.filter(listsKernels).flatMap((file) => [...reachability.exportsOf(file)]));
  const added = plugins?.files.map((file) => addPlugin(reachability, file, plugins.withDialects, exported)) ?? [];

  const folder = plugins === undefined ? ROOT : folderAbove([...reachability.modules.keys()]);
  const stemOf = (file: string): string => relative(folder, file).replaceAll('\\', '/').slice(0, -3);
  const nameOf = (file: string): string => `${stemOf(file)}.ts`;
  const guests = entryFiles.filter((file) => !listsKernels(file));
  const roots = { entries: guests, declarations: [...exported.values()] };
  const { sources, imports } = translate(reachability, roots, { checked, nameOf, provided: providedBy(prelude) });
  const wrappers = new Wrappers(reachability, (file) => `./${stemOf(file)}`);
  for (const [name, declaration] of exported) wrappers.add(name, declaration);
  return {
    folder,
    files: new Map([['prelude.ts', prelude + imports], ...sources, ['wrappers.ts', wrappers.text]]),
    entries: ['prelude.ts', ...guests.map(nameOf), 'wrappers.ts'],
    layouts: wrappers.layouts,
    plugins: added.map((plugin) => ({ ...plugin, texts: reachability.textsBehind(plugin.file) })),
  };
}

export function customSection(name: string, content: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.of(name.length), Buffer.from(name), content]);
  const size: number[] = [];
  for (let rest = body.length; rest > 0; rest >>= 7) size.push((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
  return Buffer.concat([Buffer.of(0, ...size), body]);
}

/** A section that ends the module, with a digest of its sources, of compile.ts and of the compiler's version. */
export function digestSection({ files, layouts }: Sources): Buffer {
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json') as { version: string };
  const text = JSON.stringify([[...files], layouts, readFileSync(resolve(here, 'compile.ts'), 'utf8'), version]);
  return customSection('sources', createHash('sha256').update(text).digest());
}

/** Whether `compileEngine` would give this module. It compiles nothing. */
export function isCompiledFrom(binary: Uint8Array, entries = ENTRIES): boolean {
  const section = digestSection(sourcesOf(false, entries));
  return section.equals(binary.subarray(-section.length));
}
