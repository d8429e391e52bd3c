/** Optimises every function of the WebAssembly modules that are named, and saves the code for core/engine/machine-code.ts. It sets flags of V8, so it is a process of its own. */
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInThisContext, Script } from 'node:vm';
import { keyOf, RESTORER, savedFilesOf } from '../../core/engine/machine-code.js';
import { writeFileAtomically } from '../../core/support/files.js';

/** Saved code is valid only under the V8 flags that were set when it was saved, so the defaults must be restored first. */
function flipping<T>(flags: readonly string[], work: () => T): T {
  for (const flag of flags) setFlagsFromString(`--${flag}`);
  const result = work();
  for (const flag of flags) setFlagsFromString(flag.startsWith('no-') ? `--${flag.slice(3)}` : `--no-${flag}`);
  return result;
}

type Serializer = (module: WebAssembly.Module) => ArrayBuffer;

const { restorer, serialize } = flipping(['allow-natives-syntax'], () => ({
  restorer: new Script(RESTORER),
  serialize: runInThisContext('(function (module) { return %SerializeWasmModule(module); })') as Serializer,
}));

for (const file of process.argv.slice(2)) {
  const bytes = readFileSync(file);
  const eager = ['no-liftoff', 'no-wasm-lazy-compilation', 'no-wasm-dynamic-tiering'];
  const module = flipping(eager, () => new WebAssembly.Module(bytes));
  const [codeFile, restorerFile] = savedFilesOf(file);
  writeFileAtomically(codeFile, new Uint8Array(serialize(module)));
  writeFileAtomically(restorerFile, Buffer.concat([keyOf(bytes), restorer.createCachedData()]));
}
