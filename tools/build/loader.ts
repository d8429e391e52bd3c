/**
 * Runs the bundle from V8's code cache, which the build has filled by a few typical commands. That spares each start the
 * parsing and compiling of the code that it runs. Under another version of Node.js the cache is refused, at no harm.
 *
 * It is built as CommonJS, so that a command starts without Node's loader for modules.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import type * as All from './all.js';

type Bundle = (
  require: NodeJS.Require,
  importModule: (specifier: string) => Promise<unknown>,
  url: string,
) => typeof All;

const filename = join(__dirname, 'bundle.js');
const [, entry = '', command, ...args] = process.argv;
/** Loading a cache takes time in proportion to its size. So a run without a library, and a thread, have one with only their code. */
const isPlainRun = entry.endsWith('worker.cjs') || (command === 'run' && !args.some((arg) => arg.startsWith('--lib')));
const cacheFile = join(__dirname, isPlainRun ? 'run.cache' : 'bundle.cache');

// The build sees to it that the bundle is ASCII, which needs no decoding.
export const script = new Script(readFileSync(filename, 'latin1'), {
  filename,
  cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined,
});

export const all = (script.runInThisContext() as Bundle)(
  createRequire(__filename),
  (specifier) => import(specifier),
  pathToFileURL(__filename).href,
);
