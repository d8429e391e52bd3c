/** Compiles the kernels that passes/kernels.ts exports, and all that they need, to one WebAssembly module. */
import { main } from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import binaryen from 'assemblyscript/binaryen';
import { VARIABLE } from '../../core/engine/engine.js';
import { LAYOUTS_SECTION } from '../../core/engine/marshal.js';
import { customSection, digestSection, ENTRIES, sourcesOf } from './sources.js';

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
  const layouts = customSection(LAYOUTS_SECTION, Buffer.from(sources.get(LAYOUTS_SECTION) ?? '{}'));
  return Buffer.concat([
    withVariables(checked ? binary : inlined(binary, named), named),
    layouts,
    digestSection(sources),
  ]);
}
