/**
 * The cache of compiled plugins. An entry is one module, which holds the engine and the kernels of some plugins.
 *
 *     CACHE/ENGINE/DIGEST.entry                 the entry; DIGEST covers the text of the plugins' files
 *     CACHE/ENGINE/MODULE.wasm, .code, .cache   its module and machine code, named by the module's own digest
 *
 * ENGINE identifies Gatefold's sources and compiler. The entry is written last, so a run sees all of it or nothing.
 *
 * Only `gatefold compile` computes digests. A run compares the plugins' texts themselves and finds damage by CRC-32,
 * which takes a third of the time.
 */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { restoreModule, savedFilesOf } from '../engine/machine-code.js';
import { distFolder, packageNamed } from '../support/packages.js';

/** The texts of some of a plugin's files, by their paths from the folder of its entry module. */
export type Texts = Readonly<Record<string, string>>;

export interface CompiledPlugin {
  /** Where its entry module lay. A copy that lies elsewhere is the same plugin. */
  readonly origin: string;
  /** The files that the compiler has read. */
  readonly files: Texts;
  /** For each kernel and dialect that it exports, the name in the module. */
  readonly names: Readonly<Record<string, string>>;
  /** Its JavaScript for plugin-script.ts, if it can have that form, and the further files that went into it. */
  readonly script?: { readonly code: string; readonly files: Texts };
}

export interface CacheEntry {
  readonly plugins: readonly CompiledPlugin[];
  readonly checked: boolean;
  /** The digest of the module. */
  readonly module: string;
  /** The CRC-32 of the module, and of the two files of its machine code if that could be saved. */
  readonly checksums: readonly number[];
}

export interface StoredEntry extends CacheEntry {
  readonly file: string;
}

export function digestOf(...contents: readonly (string | Uint8Array)[]): string {
  const hash = packageNamed('node:crypto').createHash('sha256');
  for (const content of contents) hash.update(content);
  return hash.digest('hex').slice(0, 32);
}

export function checksumOf(content: string | Uint8Array): number {
  return packageNamed('node:zlib').crc32(content);
}

/** The folder into which the build copies the sources that plugins are compiled with. */
export function sourceFolder(): string {
  return join(distFolder(), 'source');
}

/** The file in that folder that holds a digest of all the others. */
export const IDENTITY_FILE = 'identity';

/** The folder of this engine's entries. */
export function cacheFolder(): string {
  const { GATEFOLD_CACHE, XDG_CACHE_HOME } = process.env;
  const cache = GATEFOLD_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'gatefold');
  return resolve(cache, readFileSync(join(sourceFolder(), IDENTITY_FILE), 'latin1'));
}

/** The file of an entry's module, and then those of its machine code. */
export function moduleFilesOf(folder: string, { module }: Pick<CacheEntry, 'module'>): string[] {
  const file = join(folder, `${module}.wasm`);
  return [file, ...savedFilesOf(file)];
}

/** An entry as the text of its file: a line with the checksum of the rest, and the entry. */
export function entryText({ plugins, checked, module, checksums }: CacheEntry): string {
  const json = JSON.stringify({ plugins, checked, module, checksums });
  return `${checksumOf(json)}\n${json}`;
}

function readEntry(file: string): StoredEntry | undefined {
  try {
    const [checksum, json] = readFileSync(file, 'utf8').split('\n');
    return checksum === String(checksumOf(json)) ? { ...(JSON.parse(json) as CacheEntry), file } : undefined;
  } catch {
    return undefined;
  }
}

/** Latest first. A folder that cannot be read has none. */
function entryFilesIn(folder: string): string[] {
  try {
    const files = readdirSync(folder).flatMap((name) => (name.endsWith('.entry') ? [join(folder, name)] : []));
    const written = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const dated = files.map((file) => ({ file, time: written(file) }));
    return dated.toSorted((a, b) => b.time - a.time).map(({ file }) => file);
  } catch {
    return [];
  }
}

/** The entries, latest first. Each is read when it is asked for. `onDamage` hears of each file that is none. */
export function* entriesIn(folder: string, onDamage: (file: string) => void = () => {}): Generator<StoredEntry> {
  for (const file of entryFilesIn(folder)) {
    const entry = readEntry(file);
    if (entry !== undefined) yield entry;
    // Another process may have just removed it.
    else if (existsSync(file)) onDamage(file);
  }
}

function areUnchanged(texts: Texts, entryModule: string): boolean {
  try {
    return Object.entries(texts).every(
      ([path, text]) => readFileSync(join(dirname(entryModule), path), 'utf8') === text,
    );
  } catch {
    return false;
  }
}

/** Whether `compiled` was made from the plugin whose entry module is `file`, as that is now. */
export function isCurrent(compiled: CompiledPlugin, file: string): boolean {
  return basename(compiled.origin) === basename(file) && areUnchanged(compiled.files, file);
}

/** The script of the plugin whose entry module is `file`, unless there is none or any of its files has changed. */
export function savedScriptOf(file: string): string | undefined {
  for (const { plugins } of entriesIn(cacheFolder())) {
    const script = plugins.find((plugin) => isCurrent(plugin, file))?.script;
    if (script !== undefined && areUnchanged(script.files, file)) return script.code;
  }
  return undefined;
}

/** The module of an entry, and whether it has its machine code; undefined if a file is missing or has changed. */
export function loadEntry(entry: StoredEntry): { module: WebAssembly.Module; isRestored: boolean } | undefined {
  try {
    const files = moduleFilesOf(dirname(entry.file), entry);
    const contents = entry.checksums.map((_, i) => readFileSync(files[i]));
    // V8 runs saved code without checking it.
    if (contents.some((content, i) => checksumOf(content) !== entry.checksums[i])) return undefined;
    const [bytes, ...saved] = contents;
    const restored = saved.length === 0 ? undefined : restoreModule(bytes, () => saved);
    return { module: restored ?? new WebAssembly.Module(bytes), isRestored: restored !== undefined };
  } catch {
    return undefined;
  }
}
