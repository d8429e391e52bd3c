/** Bundles the library and the commands into dist/, and does at build time the work that would slow every start. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { flowSchema } from '../../core/pipeline/schema.js';
import { AJV_OPTIONS } from '../../core/pipeline/shape-validator.js';
import * as library from '../../index.js';
import * as tasks from '../../passes/worker.js';
import { SHIPPED_FLOWS } from '../../pipelines/shipped.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const dist = join(root, 'dist');
const COMMON: BuildOptions = { absWorkingDir: root, platform: 'node', target: 'node20' };

function validatorSource(): string {
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true, esm: true } });
  return standalone.default(ajv.addSchema(flowSchema(), 'flow'), { validateShape: 'flow' });
}

const precomputed: Plugin = {
  name: 'precomputed',
  setup(bundler) {
    bundler.onLoad({ filter: /pipeline[\\/]shape-validator\.ts$/ }, () => ({ contents: validatorSource() }));
    bundler.onLoad({ filter: /pipelines[\\/]shipped\.ts$/ }, () => ({
      contents: `export const SHIPPED_FLOWS = ${JSON.stringify(SHIPPED_FLOWS)};`,
    }));
    bundler.onLoad({ filter: /support[\\/]import\.ts$/ }, () => ({
      contents: 'export const importModule = loaderImport;',
    }));
  },
};

function writeEntry(name: string, body: string, isCommand = false): void {
  const text = `${isCommand ? '#!/usr/bin/env node\n' : ''}import { all } from './loader.js';\n\n${body}\n`;
  writeFileSync(join(dist, `${name}.js`), text, { mode: isCommand ? 0o755 : 0o644 });
}

/** It runs in a process of its own, since a cache holds only under the flags with which it was made. */
function fillCache(): void {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-build-'));
  const [circuit, cells] = ['alu.aag', 'cells.genlib'].map((name) => join(root, 'examples', name));
  const commands = [
    ['run', circuit, '-o', 'a.aig'],
    ['run', 'a.aig', '-p', 'compress2rs; lut-map{k=4}', '-o', 'a.blif'],
    ['run', 'a.blif', '--lib', cells, '-p', 'cell-map', '-o', 'a.v'],
    ['stats', 'a.v', '--lib', cells],
    ['equiv', 'a.aig', 'a.blif'],
  ];
  const program = `import { writeFileSync } from 'node:fs';
    import { all, CACHE_FILE, script } from ${JSON.stringify(pathToFileURL(join(dist, 'loader.js')))};
    for (const args of ${JSON.stringify(commands)}) await all.runCommand(args);
    writeFileSync(CACHE_FILE, script.createCachedData());`;
  try {
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: folder, stdio: 'pipe' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

rmSync(dist, { recursive: true, force: true });
await build({
  ...COMMON,
  entryPoints: { bundle: 'tools/build/all.ts' },
  outdir: dist,
  bundle: true,
  format: 'cjs',
  packages: 'external',
  banner: { js: '(function (require, loaderImport, loaderUrl) { "use strict"; const module = {};' },
  footer: { js: 'return module.exports; })' },
  define: { 'import.meta.url': 'loaderUrl' },
  // Inlines constants, which V8 would otherwise load from the module's scope in every hot loop.
  minifySyntax: true,
  plugins: [precomputed],
});
await build({ ...COMMON, entryPoints: ['tools/build/loader.ts'], outdir: dist, format: 'esm' });
writeEntry('index', `export const { ${Object.keys(library).join(', ')} } = all.library;`);
// The pool checks a module by loading its default export.
writeEntry('worker', `export const { ${Object.keys(tasks).join(', ')} } = all.tasks;\nexport default () => {};`);
writeEntry('gatefold', 'await all.leave(await all.runCommand(process.argv.slice(2)));', true);
writeEntry('gatefold-abc', 'await all.leave(await all.runAsAbc(process.argv.slice(2)));', true);
copyFileSync(join(root, 'passes/kernels.wasm'), join(dist, 'kernels.wasm'));
fillCache();
