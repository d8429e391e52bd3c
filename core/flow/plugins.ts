import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expectApi, type Plugin, PLUGIN_LISTS } from '../pass/registry.js';
import type { StepDefinition } from '../pass/step.js';
import { InputError, type Location, messageOf } from '../support/errors.js';
import { importModule } from '../support/import.js';
import { importBundled, resolveImport } from './plugin-bundle.js';
import { savedScriptOf } from './plugin-cache.js';
import { runScript } from './plugin-script.js';

const CURED_BY_BUNDLING = /^(Cannot find package 'gatefold'|Cannot use import statement|Unexpected token 'export')/;

interface PluginModule {
  readonly default?: unknown;
  readonly api?: unknown;
}

const modules = new WeakMap<Plugin, PluginModule>();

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

export function isTypeScript(file: string): boolean {
  return /\.[cm]?ts$/.test(file);
}

/** A plugin need not have Gatefold installed beside it, and may lie in a package that is marked as CommonJS. */
async function load(file: string): Promise<unknown> {
  if (isTypeScript(file)) {
    const script = savedScriptOf(file);
    return script === undefined ? importBundled(file) : runScript(script, file);
  }
  return importModule(pathToFileURL(file).href).catch((error: unknown) => {
    if (CURED_BY_BUNDLING.test(messageOf(error))) return importBundled(file);
    throw error;
  });
}

function pluginIn(module: PluginModule, file: string, location: Location): Plugin {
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

/** Runs a module, whose default export is a step, a list of steps, or a `Plugin`. It may export `api` by name too. */
export async function importPlugin(file: string, location: Location): Promise<Plugin> {
  let module: PluginModule;
  try {
    module = (await load(file)) as PluginModule;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`cannot load the plugin '${file}': ${messageOf(error)}`, location);
  }
  const plugin = pluginIn(module, file, location);
  modules.set(plugin, module);
  return plugin;
}

/** What the module of a plugin from `importPlugin` exports beside its default. Its kernels are among that. */
export function namedExportsOf(plugin: Plugin): Readonly<Record<string, unknown>> {
  return Object.fromEntries(Object.entries(modules.get(plugin) ?? {}).filter(([name]) => name !== 'default'));
}
