/** Picks the engine of a run: one that `gatefold compile` has made for the run's plugins, or else the built-in one. */
import { relative } from 'node:path';
import type { EngineBuild, PluginKernels } from '../engine/engine.js';
import type { Registry } from '../pass/registry.js';
import { cacheFolder, entriesIn, isCurrent, loadEntry, type StoredEntry } from './plugin-cache.js';
import { isTypeScript, namedExportsOf } from './plugins.js';

type NamedExports = Readonly<Record<string, unknown>>;

/** What each plugin that came from a file exports by name. */
function exportsByFile({ plugins }: Registry): Map<string, NamedExports> {
  return new Map(
    [...plugins].flatMap(([plugin, file]) => (file === undefined ? [] : [[file, namedExportsOf(plugin)]])),
  );
}

export function isDialectLike(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'arity' in value;
}

/** Only the compiler can tell a kernel from another function. */
function mayCompile(value: unknown): boolean {
  return typeof value === 'function' || isDialectLike(value);
}

function compileCommand(files: readonly string[]): string {
  const quoted = (path: string): string => (/^[\w@./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);
  const paths = files.map((file) => relative('.', file).replace(/^-/, './-'));
  return `gatefold compile ${paths.map(quoted).join(' ')}`;
}

/** `module` with the kernels and dialects of the plugins in it. Each thread has its own functions for them. */
export function bindPlugins(
  builtin: EngineBuild,
  module: EngineBuild['module'],
  registry: Registry,
  plugins: PluginKernels | undefined,
): EngineBuild {
  const bound = [...exportsByFile(registry)].flatMap(([file, exported]) =>
    Object.entries(plugins?.names[file] ?? {}).map(([own, name]) => [name, exported[own]]),
  );
  return {
    module,
    contents: { ...builtin.contents, ...(Object.fromEntries(bound) as EngineBuild['contents']) },
    plugins,
  };
}

interface Found {
  readonly module: WebAssembly.Module;
  readonly names: PluginKernels['names'];
}

/** The latest entry among those that hold the most of these plugins. */
function findCompiled(files: readonly string[], warnings: string[]): Found | undefined {
  const onDamage = (file: string): void =>
    void warnings.push(`${file}: this entry of the cache of compiled plugins is damaged, and is ignored`);
  let best: (Found & Pick<StoredEntry, 'checked'>) | undefined;
  let most = 0;
  for (const entry of entriesIn(cacheFolder(), onDamage)) {
    const held = files.flatMap((file) => {
      const compiled = entry.plugins.find((plugin) => isCurrent(plugin, file));
      return compiled === undefined ? [] : [[file, compiled.names] as const];
    });
    if (held.length <= most) continue;
    const loaded = loadEntry(entry);
    if (loaded === undefined) {
      onDamage(entry.file);
      continue;
    }
    best = { module: loaded.module, names: Object.fromEntries(held), checked: entry.checked };
    most = held.length;
    if (most === files.length) break;
  }
  if (best?.checked === true) {
    const command = compileCommand(Object.keys(best.names));
    warnings.push(`all kernels run in a checked build, which is slow; replace it with: ${command}`);
  }
  return best;
}

function findEngine(builtin: EngineBuild, registry: Registry): EngineBuild {
  if (registry.plugins.size === 1) return builtin;
  const exports = exportsByFile(registry);
  const compilable = [...exports].filter(
    ([file, exported]) => isTypeScript(file) && Object.values(exported).some(mayCompile),
  );
  const files = compilable.map(([file]) => file);
  const warnings: string[] = [];
  const found = files.length === 0 ? undefined : findCompiled(files, warnings);
  const advice = compilable.flatMap(([file, exported]) => {
    if (found?.names[file] !== undefined) return [];
    const text = `the kernels of ${relative('.', file)} run as JavaScript, which is slower; to compile them, run: ${compileCommand(files)}`;
    return Object.values(exported).flatMap((value) => (typeof value === 'function' ? [[value.name, text]] : []));
  });
  return bindPlugins(builtin, found === undefined ? builtin.module : () => found.module, registry, {
    names: found?.names ?? {},
    warnings,
    advice: Object.fromEntries(advice) as PluginKernels['advice'],
    isCompilable: [...exports.keys()].some(isTypeScript),
  });
}

/** Bisection, reduction and studies make many runs with one registry. */
const engines = new WeakMap<Registry, EngineBuild>();

/** `registry` has the built-in plugin, whose engine is `builtin`, and any others. */
export function engineFor(builtin: EngineBuild, registry: Registry): EngineBuild {
  if (!engines.has(registry)) engines.set(registry, findEngine(builtin, registry));
  return engines.get(registry) as EngineBuild;
}
