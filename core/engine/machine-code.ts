/**
 * A compiled module with the machine code that the build saved beside it. Without that, V8 runs each function as
 * unoptimised code until another thread has optimised it, which on most circuits is a good part of the run.
 *
 * Node.js has no interface for this, so an intrinsic of V8 does it. Only under a flag does V8 parse a call to one, but a
 * code cache holds the call already parsed, so nothing here sets a flag. V8 refuses the cache and the code unless its
 * version, its flags and the processor's features are those of the build, and the module is then compiled as usual.
 */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export const RESTORER = '(function (code, bytes) { return %DeserializeWasmModule(code, bytes); })';

type Restorer = (code: ArrayBufferLike, bytes: Uint8Array) => WebAssembly.Module | undefined;

/**
 * The files that the build saves beside a module. The second holds `keyOf` the module, and then the code cache of
 * `RESTORER`.
 */
export function savedFilesOf(file: string): [code: string, restorer: string] {
  return [`${file}.code`, `${file}.cache`];
}

/**
 * Identifies the Node.js build and the module, which ends in a digest of its sources. V8 does not check that saved code
 * belongs to the module.
 */
export function keyOf(bytes: Buffer): Buffer {
  return Buffer.from(
    `${process.version} ${process.arch} ${bytes.length} ${bytes.toString('hex', bytes.length - 32)}\n`,
  );
}

/**
 * The module with its saved machine code; undefined if none was saved for this module and Node.js build. `read` gives the
 * contents of `savedFilesOf` the module.
 */
export function restoreModule(bytes: Buffer, read: () => readonly Buffer[]): WebAssembly.Module | undefined {
  try {
    const [code, saved] = read();
    const key = keyOf(bytes);
    if (!key.equals(saved.subarray(0, key.length)) || code.length !== code.buffer.byteLength) return undefined;
    const script = new Script(RESTORER, { cachedData: saved.subarray(key.length) });
    return (script.runInThisContext() as Restorer)(code.buffer, bytes);
  } catch {
    return undefined;
  }
}

/** Returns a function that gives a module of the package, and loads it on the first call. */
export function lazyModule(url: URL): () => WebAssembly.Module {
  let module: WebAssembly.Module | undefined;
  return () => {
    if (module !== undefined) return module;
    const file = fileURLToPath(url);
    const bytes = readFileSync(file);
    const read = (): Buffer[] => savedFilesOf(file).map((name) => readFileSync(name));
    return (module = restoreModule(bytes, read) ?? new WebAssembly.Module(bytes));
  };
}
