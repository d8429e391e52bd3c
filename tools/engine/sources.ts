/** The AssemblyScript of a module, and whether a module was compiled from it. The compiler, which is slow to load, is not needed for that. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LAYOUTS_SECTION } from '../../core/engine/marshal.js';
import { type Declaration, type Module, Reachability } from './reachable.js';
import { Translator } from './translate.js';
import { Wrappers } from './wrappers.js';

const here = dirname(fileURLToPath(import.meta.url));
const root = resolve(here, '../..');
export const ENTRIES = ['core/engine/guest.ts', 'passes/kernels.ts'];
const PRELUDES = ['prelude.as', 'vectors.as', 'cut-lanes.as'];

function nameOf(file: string): string {
  return relative(root, file).replaceAll('\\', '/');
}

/** An entry module of this name only re-exports kernels and dialects. The host calls those kernels through wrappers. */
function listsKernels(entry: string): boolean {
  return entry.endsWith('/kernels.ts') && !entry.includes('prove');
}

/** By file name. With `checked`, a bad index throws. */
export function sourcesOf(checked: boolean, entries: readonly string[]): Map<string, string> {
  const prelude = PRELUDES.map((file) => readFileSync(resolve(here, file), 'utf8'))
    .join('\n')
    .replace('CHECKED = false', `CHECKED = ${checked}`);
  const provided = new Set(['Real', ...[...prelude.matchAll(/^@global .*?function (\w+)/gm)].map((match) => match[1])]);
  const reachability = new Reachability(
    entries.map((entry) => resolve(root, entry)),
    provided,
  );
  const sources = new Map([['prelude.ts', prelude]]);
  for (const [file, module] of reachability.modules)
    sources.set(nameOf(file), new Translator(module, reachability).translate());
  for (const entry of entries.filter(listsKernels)) {
    const list = reachability.modules.get(resolve(root, entry)) as Module;
    const specifierOf = (file: string): string =>
      `./${relative(dirname(list.file), file).replaceAll('\\', '/').slice(0, -3)}`;
    const wrappers = new Wrappers(reachability, specifierOf);
    for (const name of list.imports.keys()) wrappers.add(name, reachability.declarationOf(list, name) as Declaration);
    sources.set(entry, wrappers.text).set(LAYOUTS_SECTION, JSON.stringify(wrappers.layouts));
  }
  return sources;
}

export function customSection(name: string, content: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.of(name.length), Buffer.from(name), content]);
  const size: number[] = [];
  for (let rest = body.length; rest > 0; rest >>= 7) size.push((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
  return Buffer.concat([Buffer.of(0, ...size), body]);
}

/** A section that ends the module, with a digest of its sources, of compile.ts and of the compiler's version. */
export function digestSection(sources: ReadonlyMap<string, string>): Buffer {
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json') as { version: string };
  const text = JSON.stringify([[...sources], readFileSync(resolve(here, 'compile.ts'), 'utf8'), version]);
  return customSection('sources', createHash('sha256').update(text).digest());
}

/** Whether `compileEngine` would give this module. It compiles nothing. */
export function isCompiledFrom(binary: Uint8Array, entries = ENTRIES): boolean {
  const section = digestSection(sourcesOf(false, entries));
  return section.equals(binary.subarray(-section.length));
}
