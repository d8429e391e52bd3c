/** Bundles the library and the commands into dist/, and does at build time the work that would slow every start. */
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { SHIPPED_FLOWS } from '../../api/shipped.js';
import { savedFilesOf } from '../../core/engine/machine-code.js';
import { flowSchema, type Schema } from '../../core/flow/schema.js';
import { AJV_OPTIONS } from '../../core/flow/shape-validator.js';
import * as library from '../../index.js';
import { AIG_STRUCTURES } from '../../toolbox/rewriting/libraries/aig.generated.js';
import { MIG_STRUCTURES } from '../../toolbox/rewriting/libraries/mig.generated.js';
import { XAIG_STRUCTURES } from '../../toolbox/rewriting/libraries/xaig.generated.js';
import * as toolbox from '../../toolbox/index.js';
import { withLazyClasses } from './lazy-classes.js';
import { saveMachineCode, SAVER } from './machine-code-saver.js';
import { shipSources } from './sources.js';
import { TARGETS, USUAL_TARGETS } from '../generate/targets.js';
import { STUDY_SCHEMA } from '../study/schema.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const dist = join(root, 'dist');
const COMMANDER = dirname(createRequire(import.meta.url).resolve('commander'));
const COMMON: BuildOptions = { absWorkingDir: root, platform: 'node', target: 'node20' };

function validatorSource(name: string, schema: Schema): string {
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true, esm: true } });
  return standalone.default(ajv.addSchema(schema, name), { [name]: name });
}

const precomputed: Plugin = {
  name: 'precomputed',
  setup(bundler) {
    bundler.onLoad({ filter: /flow[\\/]shape-validator\.ts$/ }, () => ({
      contents: validatorSource('validateShape', flowSchema()),
    }));
    bundler.onLoad({ filter: /study-validator\.ts$/ }, () => ({
      contents: validatorSource('validateStudy', STUDY_SCHEMA),
    }));
    bundler.onLoad({ filter: /api[\\/]shipped\.ts$/ }, () => ({
      contents: `export const SHIPPED_FLOWS = ${JSON.stringify(SHIPPED_FLOWS)};`,
    }));
    bundler.onLoad({ filter: /support[\\/]import\.ts$/ }, () => ({
      contents: 'export const importModule = loaderImport;',
    }));
  },
};

/** Commander is bundled, and so cached too. The modules of Node.js that most runs do not need load on first use. */
const bundled: Plugin = {
  name: 'bundled',
  setup(bundler) {
    bundler.onResolve({ filter: /^commander$/ }, () => ({ path: join(COMMANDER, 'index.js') }));
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      importer.startsWith(COMMANDER) ? { path, namespace: 'lazy' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => require(${JSON.stringify(path)})[name] });`,
    }));
  },
};

/** The rewriting libraries would be a quarter of the bundle, and only a rewrite that runs as JavaScript reads them. */
const STRUCTURES = { AIG_STRUCTURES, XAIG_STRUCTURES, MIG_STRUCTURES };
const deferred: Plugin = {
  name: 'deferred',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/structures\.json$/ }, () => ({ external: true }));
    bundler.onResolve({ filter: /libraries\/\w+\.generated\.js$/ }, () => ({ path: 'all', namespace: 'structures' }));
    const getters = Object.keys(STRUCTURES).map(
      (name) => `get ${name}() { return require('./structures.json').${name}; }`,
    );
    bundler.onLoad({ filter: /./, namespace: 'structures' }, () => ({
      contents: `module.exports = { ${getters.join()} };`,
    }));
  },
};

function writeModule(name: string, body: string): void {
  // A default import of the loader would break where a tool turns this module into CommonJS.
  const head = `import { createRequire } from 'node:module';\n\nconst { all } = createRequire(import.meta.url)('./loader.cjs');`;
  writeFileSync(join(dist, `${name}.js`), `${head}\n${body}\n`);
}

function writeCommand(name: string, main: string): void {
  const text = `#!/usr/bin/env node\nconst { all } = require('./loader.cjs');\n\nall.launch(all.${main});\n`;
  writeFileSync(join(dist, `${name}.cjs`), text, { mode: 0o755 });
}

/** It runs in a process of its own, since a cache holds only under the flags with which it was made. */
function fillCache(): void {
  const folder = mkdtempSync(join(tmpdir(), 'gatefold-build-'));
  const [circuit, cells] = ['alu.aag', 'cells.genlib'].map((name) => join(root, 'examples', name));
  const plainRuns = [
    ['run', circuit, '-o', 'a.aig'],
    ['run', 'a.aig', '-p', 'compress2rs; lut-map{k=4}', '-o', 'a.blif'],
  ];
  const others = [
    ['run', 'a.blif', '--lib', cells, '-p', 'cell-map', '-o', 'a.v'],
    ['stats', 'a.v', '--lib', cells],
    ['equiv', 'a.aig', 'a.blif'],
    ['stats', 'a.lib'],
  ];
  const arc = 'timing () { related_pin : A; cell_rise (t) { values ("1"); } }';
  const pins = `pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; ${arc} }`;
  writeFileSync(
    join(folder, 'a.lib'),
    `library (a) { lu_table_template (t) { variable_1 : x; index_1 ("1"); } cell (a) { area : 1; ${pins} } }`,
  );
  const caches = [
    [join(dist, 'run.cache'), plainRuns],
    [join(dist, 'bundle.cache'), others],
  ];
  const program = `import { writeFileSync } from 'node:fs';
    import loader from ${JSON.stringify(pathToFileURL(join(dist, 'loader.cjs')))};
    const { all, script } = loader;
    for (const [file, commands] of ${JSON.stringify(caches)}) {
      for (const args of commands) await all.runCommand(args);
      writeFileSync(file, script.createCachedData());
    }`;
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
  // Every start reads the whole text.
  minifyWhitespace: true,
  lineLimit: 200,
  plugins: [precomputed, bundled, deferred],
});
const bundle = readFileSync(join(dist, 'bundle.js'));
if (!isAscii(bundle)) throw new Error('the bundle must be ASCII');
writeFileSync(join(dist, 'bundle.js'), withLazyClasses(bundle.toString('latin1')));
writeFileSync(join(dist, 'structures.json'), JSON.stringify(STRUCTURES));
copyFileSync(join(COMMANDER, 'LICENSE'), join(dist, 'commander.LICENSE'));
await build({ ...COMMON, entryPoints: ['tools/build/loader.ts'], outfile: join(dist, 'loader.cjs'), format: 'cjs' });
writeModule('index', `export const { ${Object.keys(library).join(', ')} } = all.library;`);
writeModule('toolbox', `export const { ${Object.keys(toolbox).join(', ')} } = all.toolbox;`);
writeFileSync(join(dist, 'worker.cjs'), "const { all } = require('./loader.cjs');\n\nall.serveTasks(all.tasks);\n");
writeCommand('gatefold', 'runCommand');
writeCommand('gatefold-abc', 'runAsAbc');
writeCommand('job', 'serveOrders');
const modules = USUAL_TARGETS.map((name) => TARGETS[name].file)
  .filter((file) => file.endsWith('.wasm'))
  .map((file) => {
    copyFileSync(join(root, file), join(dist, basename(file)));
    return join(dist, basename(file));
  });
await shipSources(join(dist, 'source'));
const saver = { entryPoints: ['tools/build/save-machine-code.ts'], outfile: join(dist, SAVER) };
await build({ ...COMMON, ...saver, bundle: true, format: 'cjs' });
let isSaved = saveMachineCode(dist, modules);
try {
  fillCache();
} catch (error) {
  // Another version of V8 may save code that it cannot run. Any other fault shows again.
  if (!isSaved) throw error;
  for (const file of modules.flatMap(savedFilesOf)) rmSync(file, { force: true });
  isSaved = false;
  fillCache();
}
if (!isSaved) console.warn('This Node.js cannot save machine code, so short runs will be slower.');
