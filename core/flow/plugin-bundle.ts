/** A plugin and the files that it imports by path, as one JavaScript module. That runs TypeScript, and identifies a plugin. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure, BuildOptions, Plugin } from 'esbuild';
import { InputError, type Location } from '../support/errors.js';
import { importModule } from '../support/import.js';
import { packageNamed, resolvePackage } from '../support/packages.js';
import { PACKAGE_ENTRIES, URL_PARAMETER } from './plugin-script.js';

/** The node_modules folders in which some packages are to be found, by the packages' names. */
type Homes = ReadonlyMap<string, string>;

/** The module will lie elsewhere, so it imports packages by their paths. `gatefold` is the one that is running. */
const packagesByPath = (homes: Homes): Plugin => ({
  name: 'packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData !== undefined || kind === 'entry-point' || isBuiltin(path)) return undefined;
      const home = homes.get(path.split('/')[0]);
      const found = Object.hasOwn(PACKAGE_ENTRIES, path)
        ? { path: resolvePackage(path), errors: [] }
        : await bundler.resolve(path, { kind, resolveDir: home ? dirname(home) : resolveDir, pluginData: true });
      return found.errors.length > 0 ? undefined : { path: pathToFileURL(found.path).href, external: true };
    });
  },
});

export interface Bundle {
  readonly content: Uint8Array;
  /** The files that it was made from. */
  readonly inputs: readonly string[];
  /** What it imports when it runs. */
  readonly imports: readonly { readonly path: string; readonly kind: string }[];
}

async function bundled(file: string, options: BuildOptions): Promise<Bundle> {
  const directory = dirname(file);
  try {
    const { outputFiles, metafile } = await packageNamed('esbuild').build({
      entryPoints: [file],
      absWorkingDir: directory,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      logLevel: 'silent',
      ...options,
      write: false,
      metafile: true,
    });
    return {
      content: outputFiles[0].contents,
      inputs: Object.keys(metafile.inputs).map((input) => resolve(directory, input)),
      imports: Object.values(metafile.outputs)[0].imports,
    };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (errors === undefined) throw error;
    throw new InputError(
      errors.map(({ text, location: at }) => ({
        message: text,
        location: at === null ? { file } : { file: join(directory, at.file), line: at.line, column: at.column + 1 },
      })),
    );
  }
}

/** The file that `import` would load from a package. */
export async function resolveImport(specifier: string, directory: string, location: Location): Promise<string> {
  let file = '';
  const setup: Plugin['setup'] = (bundler) =>
    bundler.onStart(async () => {
      file = (await bundler.resolve(specifier, { kind: 'import-statement', resolveDir: resolve(directory) })).path;
    });
  await packageNamed('esbuild').build({ platform: 'node', write: false, plugins: [{ name: 'find', setup }] });
  if (file === '') throw new InputError(`the package of the plugin '${specifier}' exports no such module`, location);
  return file;
}

/** It is the same wherever the files lie. The other packages that they import are left out. */
export async function pluginContent(file: string): Promise<Uint8Array> {
  return (await bundled(file, { packages: 'external', minifyWhitespace: true })).content;
}

/**
 * The plugin for plugin-script.ts. Undefined if it needs Node's loader for modules: for another package, `import()`,
 * `await` at its top level, or more of `import.meta` than `url`.
 */
export async function scriptOf(file: string): Promise<Bundle | undefined> {
  const bundle = await bundled(file, {
    format: 'cjs',
    packages: 'external',
    define: { 'import.meta.url': URL_PARAMETER },
    logOverride: { 'empty-import-meta': 'error', 'unsupported-dynamic-import': 'error' },
  }).catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
  const isAtHand = ({ path, kind }: Bundle['imports'][number]): boolean =>
    kind !== 'dynamic-import' && (isBuiltin(path) || Object.hasOwn(PACKAGE_ENTRIES, path));
  return bundle?.imports.every(isAtHand) === true ? bundle : undefined;
}

export async function importBundled(file: string, homes: Homes = new Map()): Promise<unknown> {
  const define = { 'import.meta.url': JSON.stringify(pathToFileURL(file).href) };
  const { content } = await bundled(file, { define, plugins: [packagesByPath(homes)] });
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-plugin-'));
  try {
    const module = join(folder, `${basename(file)}.mjs`);
    writeFileSync(module, content);
    return await importModule(pathToFileURL(module).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
