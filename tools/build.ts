/** Bundles the library and the command into dist/, and does at build time the work that would slow every start. */
import { chmodSync, copyFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type Plugin } from 'esbuild';
import { flowSchema } from '../core/pipeline/schema.js';
import { AJV_OPTIONS } from '../core/pipeline/shape-validator.js';
import { SHIPPED_FLOWS } from '../pipelines/shipped.js';

const root = dirname(dirname(fileURLToPath(import.meta.url)));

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
  },
};

rmSync(join(root, 'dist'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    index: 'index.ts',
    gatefold: 'tools/cli/gatefold.ts',
    'gatefold-abc': 'tools/abc/gatefold-abc.ts',
    worker: 'passes/worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  // Inlines constants, which V8 would otherwise load from the module's scope in every hot loop.
  minifySyntax: true,
  plugins: [precomputed],
});
copyFileSync(join(root, 'passes/kernels.wasm'), join(root, 'dist/kernels.wasm'));
for (const command of ['gatefold', 'gatefold-abc']) chmodSync(join(root, `dist/${command}.js`), 0o755);
