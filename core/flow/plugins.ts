import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expectApi, type Plugin, PLUGIN_LISTS } from '../pass/registry.js';
import type { StepDefinition } from '../pass/step.js';
import { InputError, type Location, messageOf } from '../support/errors.js';
import { importModule } from '../support/import.js';
import { importBundled, resolveImport } from './plugin-bundle.js';

const CURED_BY_BUNDLING = /^(Cannot find package 'gatefold'|Cannot use import statement|Unexpected token 'export')/;

/** The absolute path of a file relative to `directory`, or else of a package that is installed there. */
export function resolvePlugin(specifier: string, directory: string, location: Location): string | Promise<string> {
  const file = resolve(directory, specifier);
  try {
    return createRequire(resolve(directory, 'flow.yaml')).resolve(existsSync(file) ? file : specifier);
  } catch (error) {
    // A package may export its module to `import` alone, which `require` does not see.
    if ((error as NodeJS.ErrnoException).code === 'ERR_PACKAGE_PATH_NOT_EXPORTED')
      return resolveImport(specifier, directory, location);
    throw new InputError(`cannot find the plugin '${specifier}'`, location);
  }
}

/** A plugin need not have Gatefold installed beside it, and may lie in a package that is marked as CommonJS. */
function load(file: string): Promise<unknown> {
  if (/\.[cm]?ts$/.test(file)) return importBundled(file);
  return importModule(pathToFileURL(file).href).catch((error: unknown) => {
    if (CURED_BY_BUNDLING.test(messageOf(error))) return importBundled(file);
    throw error;
  });
}

/** Runs a module, whose default export is a step, a list of steps, or a `Plugin`. It may export `api` by name too. */
export async function importPlugin(file: string, location: Location): Promise<Plugin> {
  let module: { default?: unknown; api?: unknown };
  try {
    module = (await load(file)) as typeof module;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`cannot load the plugin '${file}': ${messageOf(error)}`, location);
  }
  const exported = module.default;
  for (const api of [module.api, (exported as Plugin | undefined)?.api])
    expectApi(api, location, `the plugin '${file}'`);
  if (Array.isArray(exported)) return { steps: exported as StepDefinition[] };
  if (typeof exported === 'object' && exported !== null) {
    const lists = PLUGIN_LISTS.filter((key) => key in exported);
    if (lists.length === 0 && 'name' in exported) return { steps: [exported as StepDefinition] };
    if (lists.length > 0 && lists.every((key) => Array.isArray((exported as Plugin)[key]))) return exported;
  }
  throw new InputError(
    `the plugin '${file}' must export by default a pass, or { passes: […] } with any of the lists ${PLUGIN_LISTS.join(', ')}`,
    location,
  );
}
