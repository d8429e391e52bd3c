/** Compiles the kernels that passes/kernels.ts exports, and all that they need, to one WebAssembly module. */
import { resolve } from 'node:path';
import { type DiagnosticMessage, libraryFiles, main } from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import binaryen from 'assemblyscript/binaryen';
import { VARIABLE } from '../../core/engine/host.js';
import { LAYOUTS_SECTION } from '../../core/engine/marshal.js';
import { InputError, type Problem } from '../../core/support/errors.js';
import { customSection, digestSection, ENTRIES, type Sources, sourcesOf } from './sources.js';

/** With twice this, inlining feeds on itself and takes many minutes. */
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

const ALLOCATOR_CHANGES = [
  // Where the memory cannot grow, it traps as a fault would. This makes it tell the host.
  ['memory.grow(pagesNeeded) < 0) unreachable()', 'memory.grow(pagesNeeded) < 0) abort()'],
  // It doubles the memory, and then prefers the untouched end to larger blocks that were freed. So it takes smaller steps
  // from 32 MB on. Below that they would cost time, since each one may start V8's collector.
  ['max(pagesBefore, pagesNeeded)', 'max(pagesBefore < 512 ? pagesBefore : 64 + (pagesBefore >> 4), pagesNeeded)'],
];

function adaptAllocator(): void {
  for (const [theirs, ours] of ALLOCATOR_CHANGES) {
    libraryFiles['rt/tlsf'] = libraryFiles['rt/tlsf'].replace(theirs, ours);
    if (!libraryFiles['rt/tlsf'].includes(ours)) throw new Error("AssemblyScript's allocator has changed");
  }
}

const ERROR: number = 3;

/** A translated file has the lines of its source, but not the columns. */
function problemOf({ message, range }: DiagnosticMessage, { folder, files }: Sources): Problem {
  const text = range === null ? undefined : files.get(range.source.normalizedPath);
  if (range === null || text === undefined) return { message };
  const line = text.slice(0, range.start).split('\n').length;
  return { message, location: { file: resolve(folder, range.source.normalizedPath), line } };
}

/**
 * With `named`, functions keep their names, which a profiler needs. `checked` is as it was for the sources. Throws an
 * `InputError` for code outside the subset.
 */
export async function compileSources(sources: Sources, named: boolean, checked: boolean): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const problems: Problem[] = [];
  adaptAllocator();
  const { error } = await main([...sources.entries, '-o', 'engine.wasm', ...FLAGS], {
    readFile: (file) => sources.files.get(file.replaceAll('\\', '/').replace(/^\.\//, '')) ?? null,
    listFiles: () => [],
    transforms: [{ afterCompile: keepVisitor } as Transform],
    stderr: { write() {} },
    reportDiagnostic(diagnostic) {
      if (diagnostic.category === ERROR) problems.push(problemOf(diagnostic, sources));
    },
    writeFile(_file, content) {
      if (typeof content !== 'string') binary = content;
    },
  });
  if (problems.length > 0) throw new InputError(problems);
  if (error !== null || binary === undefined) throw new Error('the compiler has failed', { cause: error });
  const layouts = customSection(LAYOUTS_SECTION, Buffer.from(JSON.stringify(sources.layouts)));
  return Buffer.concat([withVariables(checked ? binary : inlined(binary, named), named), layouts]);
}

/** One of Gatefold's own modules. With `checked`, overflow, bad indices and assertions throw. */
export async function compileEngine(named = false, checked = false, entries = ENTRIES): Promise<Uint8Array> {
  const sources = sourcesOf(checked, entries);
  return Buffer.concat([await compileSources(sources, named, checked), digestSection(sources)]);
}
