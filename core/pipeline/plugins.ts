import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Pass } from '../pass/definition.js';
import type { Plugin } from '../pass/registry.js';
import { InputError, type Location, messageOf } from '../support/errors.js';
import { importModule } from '../support/import.js';

/** The absolute path of a file relative to `directory`, or else of a package that is installed there. */
export function resolvePlugin(specifier: string, directory: string, location: Location): string {
  const file = resolve(directory, specifier);
  try {
    return createRequire(resolve(directory, 'flow.yaml')).resolve(existsSync(file) ? file : specifier);
  } catch {
    throw new InputError(`cannot find the plugin '${specifier}'`, location);
  }
}

/** Runs a module, whose default export is a pass, a list of passes, or a `Plugin`. */
export async function importPlugin(file: string, location: Location): Promise<Plugin> {
  let exported: unknown;
  try {
    exported = ((await importModule(pathToFileURL(file).href)) as { default?: unknown }).default;
  } catch (error) {
    throw new InputError(`cannot load the plugin '${file}': ${messageOf(error)}`, location);
  }
  if (Array.isArray(exported)) return { passes: exported as Pass[] };
  if (typeof exported === 'object' && exported !== null) {
    if ('name' in exported && !('passes' in exported || 'dialects' in exported)) return { passes: [exported as Pass] };
    const { passes, dialects } = exported as Plugin;
    if (Array.isArray(passes ?? dialects) && Array.isArray(dialects ?? passes)) return exported;
  }
  throw new InputError(
    `the plugin '${file}' must export by default a pass, or { passes: […], dialects: […] }`,
    location,
  );
}
