/** The AssemblyScript of a module, and whether a module was compiled from it. The compiler, which is slow to load, is not needed for that. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Reachability } from './reachable.js';
import { Translator } from './translate.js';

const here = dirname(fileURLToPath(import.meta.url));
const root = resolve(here, '../..');
export const ENTRIES = ['core/engine/guest.ts', 'passes/kernels.ts'];
const PRELUDES = ['prelude.as', 'vectors.as', 'cut-lanes.as'];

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
  for (const [file, module] of reachability.modules) {
    sources.set(relative(root, file).replaceAll('\\', '/'), new Translator(module, reachability).translate());
  }
  return sources;
}

/** A section that ends the module, with a digest of its sources, of compile.ts and of the compiler's version. */
export function digestSection(sources: ReadonlyMap<string, string>): Buffer {
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json') as { version: string };
  const text = JSON.stringify([[...sources], readFileSync(resolve(here, 'compile.ts'), 'utf8'), version]);
  const name = Buffer.from('sources');
  const digest = createHash('sha256').update(text).digest();
  return Buffer.concat([Buffer.of(0, 1 + name.length + digest.length, name.length), name, digest]);
}

/** Whether `compileEngine` would give this module. It compiles nothing. */
export function isCompiledFrom(binary: Uint8Array, entries = ENTRIES): boolean {
  const section = digestSection(sourcesOf(false, entries));
  return section.equals(binary.subarray(-section.length));
}
