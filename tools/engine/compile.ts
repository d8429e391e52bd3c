/** Compiles the kernels that passes/kernels.ts exports, and all that they need, to one WebAssembly module. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { main, version } from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import binaryen from 'assemblyscript/binaryen';
import { VARIABLE } from '../../core/engine/engine.js';
import { Reachability } from './reachable.js';
import { Translator } from './translate.js';

const here = dirname(fileURLToPath(import.meta.url));
const root = resolve(here, '../..');
const ENTRIES = ['core/engine/guest.ts', 'passes/kernels.ts'];
const PRELUDES = ['prelude.as', 'vectors.as', 'cut-lanes.as'];

const MAX_INLINED_SIZE = 100;
const { BulkMemory, BulkMemoryOpt, MutableGlobals, NontrappingFPToInt, SignExt, SIMD128 } = binaryen.Features;
const FEATURES = BulkMemory | BulkMemoryOpt | MutableGlobals | NontrappingFPToInt | SignExt | SIMD128;

const FLAGS = [
  ['-O3', '--debug', '--noAssert', '--uncheckedBehavior', 'always', '--enable', 'simd'],
  // Garbage is collected only between kernels, so running code pays nothing for it.
  ['--runtime', 'minimal', '--exportRuntime'],
].flat();

/** Inlined at every field of every class, the collector's visitor makes one function that takes V8 a tenth of a second. */
function keepVisitor(module: binaryen.Module): void {
  binaryen.setPassArgument('no-inline', '*/__visit');
  module.runPasses(['no-inline']);
}

/** V8 does not inline WebAssembly, and AssemblyScript only the smallest functions. This gains about a tenth. */
function inlined(binary: Uint8Array, named: boolean): Uint8Array {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES);
  binaryen.setDebugInfo(named);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(MAX_INLINED_SIZE);
  keepVisitor(module);
  module.runPasses(['inlining-optimizing', 'inlining-optimizing']);
  module.optimize();
  return module.emitBinary();
}

function withVariables(binary: Uint8Array, named: boolean): Uint8Array {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES);
  binaryen.setDebugInfo(named);
  for (let i = 0; i < module.getNumGlobals(); i++) {
    const { name, mutable } = binaryen.getGlobalInfo(module.getGlobalByIndex(i));
    if (mutable) module.addGlobalExport(name, `${VARIABLE}${i}`);
  }
  return module.emitBinary();
}

function sourcesOf(checked: boolean, entries: readonly string[]): Map<string, string> {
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

/** A section that ends the module, with a digest of its sources, of this file and of the compiler's version. */
function digestSection(sources: ReadonlyMap<string, string>): Buffer {
  const text = JSON.stringify([[...sources], readFileSync(fileURLToPath(import.meta.url), 'utf8'), version]);
  const name = Buffer.from('sources');
  const digest = createHash('sha256').update(text).digest();
  return Buffer.concat([Buffer.of(0, 1 + name.length + digest.length, name.length), name, digest]);
}

/** Whether `compileEngine` would give this module. It compiles nothing. */
export function isCompiledFrom(binary: Uint8Array, entries = ENTRIES): boolean {
  const section = digestSection(sourcesOf(false, entries));
  return section.equals(binary.subarray(-section.length));
}

/** With `named`, functions keep their names, which a profiler needs. With `checked`, a bad index throws. */
export async function compileEngine(named = false, checked = false, entries = ENTRIES): Promise<Uint8Array> {
  const sources = sourcesOf(checked, entries);
  let binary: Uint8Array | undefined;
  let messages = '';
  const { error } = await main(['prelude.ts', ...entries, '-o', 'engine.wasm', ...FLAGS], {
    readFile: (file) => sources.get(file.replaceAll('\\', '/').replace(/^\.\//, '')) ?? null,
    listFiles: () => [],
    transforms: [{ afterCompile: keepVisitor } as Transform],
    stderr: { write: (text) => void (messages += String(text)) },
    writeFile(_file, content) {
      if (typeof content !== 'string') binary = content;
    },
  });
  if (error !== null || binary === undefined) throw new Error(`the engine does not compile:\n${messages}`);
  return Buffer.concat([withVariables(checked ? binary : inlined(binary, named), named), digestSection(sources)]);
}
