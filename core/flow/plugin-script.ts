/**
 * A compiled plugin's JavaScript as the text of a function, which its cache entry keeps. A run then starts neither the
 * bundler nor Node's loader for modules, which together take longer than most passes.
 */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { distFolder } from '../support/packages.js';

/** The name by which a script knows `import.meta.url`. */
export const URL_PARAMETER = '__pluginUrl';

/** The entries of the package, and their names in tools/build/all.ts. */
export const PACKAGE_ENTRIES: Readonly<Record<string, string>> = { gatefold: 'library', 'gatefold/toolbox': 'toolbox' };

/**
 * An entry of the package, with a plain field for each export that `code` names. The others stay getters, which are slow in a hot
 * loop, but spare the start the making of their classes.
 */
function exportsFor(code: string, entry: object): object {
  const words = new Set(code.match(/\w+/g));
  const descriptors = Object.getOwnPropertyDescriptors(entry);
  for (const name of Object.keys(descriptors))
    if (words.has(name)) descriptors[name] = { value: Reflect.get(entry, name), enumerable: true };
  return Object.defineProperties({}, descriptors);
}

/** Runs the script of the plugin whose entry module is `file`, and returns what that exports. */
export function runScript(code: string, file: string): unknown {
  const own = createRequire(import.meta.url);
  const require = (specifier: string): unknown => {
    if (!Object.hasOwn(PACKAGE_ENTRIES, specifier)) return own(specifier);
    const { all } = own(join(distFolder(), 'loader.cjs')) as { all: Record<string, object> };
    return exportsFor(code, all[PACKAGE_ENTRIES[specifier]]);
  };
  const module = { exports: {} };
  const run = compileFunction(`'use strict'; ${code}`, ['module', 'require', URL_PARAMETER], {
    filename: `${file}.js`,
  });
  run(module, require, pathToFileURL(file).href);
  return module.exports;
}
