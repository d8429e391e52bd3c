/**
 * The cache of compiled plugins. An entry is one module, which holds the engine and the kernels of some plugins.
 *
 *     CACHE/ENGINE/DIGEST.json                  the entry; DIGEST covers the text of the plugins' files
 *     CACHE/ENGINE/MODULE.wasm, .code, .cache   its module and machine code, named by the module's own digest
 *
 * ENGINE identifies Gatefold's sources and compiler. The entry is written last, so a run sees all of it or nothing.
 */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { restoreModule, savedFilesOf } from '../engine/machine-code.js';
import { packageNamed, resolvePackage } from '../support/packages.js';

export interface CompiledPlugin {
  /** Where its entry module lay. A copy that lies elsewhere is the same plugin. */
  readonly origin: string;
  /** The digest of each file that the compiler has read, by its path from the folder of the entry module. */
  readonly files: Readonly<Record<string, string>>;
  /** For each kernel and dialect that it exports, the name in the module. */
  readonly names: Readonly<Record<string, string>>;
}

export interface CacheEntry {
  readonly plugins: readonly CompiledPlugin[];
  readonly checked: boolean;
  /** The digest of the module. */
  readonly module: string;
  /** The digest of the machine code, if that could be saved. */
  readonly machineCode?: string;
}

export interface StoredEntry extends CacheEntry {
  readonly file: string;
}

export function digestOf(...contents: readonly (string | Uint8Array)[]): string {
  const hash = packageNamed('node:crypto').createHash('sha256');
  for (const content of contents) hash.update(content);
  return hash.digest('hex').slice(0, 32);
}

/** The folder into which the build copies the sources that plugins are compiled with. */
export function sourceFolder(): string {
  return join(dirname(resolvePackage('#worker')), 'source');
}

/** The file in that folder that holds a digest of all the others. */
export const IDENTITY_FILE = 'identity';

/** The folder of this engine's entries. */
export function cacheFolder(): string {
  const { GATEFOLD_CACHE, XDG_CACHE_HOME } = process.env;
  const cache = GATEFOLD_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'gatefold');
  return resolve(cache, readFileSync(join(sourceFolder(), IDENTITY_FILE), 'latin1'));
}

export function moduleFileOf(folder: string, { module }: Pick<CacheEntry, 'module'>): string {
  return join(folder, `${module}.wasm`);
}

export function machineCodeDigest(moduleFile: string): string {
  return digestOf(...savedFilesOf(moduleFile).map((file) => readFileSync(file)));
}

/** An entry as the text of its file: a digest of the rest, and the entry. */
export function entryText(entry: CacheEntry): string {
  return JSON.stringify([digestOf(JSON.stringify(entry)), entry]);
}

/** The entries, latest first. `onDamage` hears of each file that is none. */
export function entriesIn(folder: string, onDamage: (file: string) => void): StoredEntry[] {
  const files = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
  const entries = files.flatMap((name) => {
    const file = join(folder, name);
    try {
      const text = readFileSync(file, 'utf8');
      const [, entry] = JSON.parse(text) as [string, CacheEntry];
      if (entryText(entry) === text) return [{ ...entry, file, written: statSync(file).mtimeMs }];
    } catch {
      // It is damaged, unless another process has just removed it.
    }
    if (existsSync(file)) onDamage(file);
    return [];
  });
  return entries.toSorted((a, b) => b.written - a.written);
}

/** Whether `compiled` was made from the plugin whose entry module is `file`, as that is now. */
export function isCurrent(compiled: CompiledPlugin, file: string): boolean {
  const isSame = ([path, digest]: [string, string]): boolean => {
    const own = join(dirname(file), path);
    return existsSync(own) && digestOf(readFileSync(own)) === digest;
  };
  return basename(compiled.origin) === basename(file) && Object.entries(compiled.files).every(isSame);
}

/** The module of an entry, and whether it has its machine code; undefined if a file is missing or has changed. */
export function loadEntry(entry: StoredEntry): { module: WebAssembly.Module; isRestored: boolean } | undefined {
  const file = moduleFileOf(dirname(entry.file), entry);
  try {
    const bytes = readFileSync(file);
    if (digestOf(bytes) !== entry.module) return undefined;
    // V8 runs saved code without checking it.
    if (entry.machineCode !== undefined && machineCodeDigest(file) !== entry.machineCode) return undefined;
    const restored = entry.machineCode === undefined ? undefined : restoreModule(file, bytes);
    return { module: restored ?? new WebAssembly.Module(bytes), isRestored: restored !== undefined };
  } catch {
    return undefined;
  }
}
