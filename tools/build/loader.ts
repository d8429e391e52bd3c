/**
 * Runs the bundle from V8's code cache, which the build has filled by a few typical commands. That spares each start the
 * parsing and compiling of the code that it runs. Under another version of Node.js the cache is refused, at no harm.
 */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as All from './all.js';

type Bundle = (
  require: NodeJS.Require,
  importModule: (specifier: string) => Promise<unknown>,
  url: string,
) => typeof All;

const filename = fileURLToPath(new URL('bundle.js', import.meta.url));
export const CACHE_FILE = fileURLToPath(new URL('bundle.cache', import.meta.url));

export const script = new Script(readFileSync(filename, 'utf8'), {
  filename,
  cachedData: existsSync(CACHE_FILE) ? readFileSync(CACHE_FILE) : undefined,
});

export const all = (script.runInThisContext() as Bundle)(
  createRequire(import.meta.url),
  (specifier) => import(specifier),
  import.meta.url,
);
