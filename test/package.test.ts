import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { keyOf, restoreModule, savedFilesOf } from '../core/engine/machine-code.js';
import { TARGETS, updateFor, USUAL_TARGETS } from '../tools/generate/targets.js';
import { EXAMPLE, folderWith, gatefold, ROOT } from './support/files.js';

const read = (...path) => readFileSync(join(...path), 'utf8');

it('knows its version', () => {
  expect(gatefold(ROOT, '--version').stdout.trim()).toBe(JSON.parse(read(ROOT, 'package.json')).version);
});

it.each(USUAL_TARGETS)('has an up-to-date %s (npm run generate)', async (name) => {
  expect((await updateFor(TARGETS[name], readFileSync(join(ROOT, TARGETS[name].file))))?.length).toBeUndefined();
});

it('tells a module from one of other sources', async () => {
  expect(await TARGETS.engine.isCurrent(readFileSync(join(ROOT, TARGETS.prover.file)))).toBe(false);
});

it('restores the machine code of its engine, and of no other module or version of V8', () => {
  const file = join(ROOT, 'dist/kernels.wasm');
  const [bytes, other] = [readFileSync(file), readFileSync(join(ROOT, 'dist/prover.wasm'))];
  const saved = () => savedFilesOf(file).map((name) => readFileSync(name));
  expect(WebAssembly.Module.exports(restoreModule(bytes, saved))).toEqual(
    WebAssembly.Module.exports(new WebAssembly.Module(bytes)),
  );
  expect(restoreModule(other, saved)).toBeUndefined();
  // Each of the two files begins with a header that names the version.
  for (const spoilt of [0, 1]) {
    const contents = saved();
    contents[spoilt][4 + spoilt * keyOf(bytes).length] ^= 1;
    expect(restoreModule(bytes, () => contents)).toBeUndefined();
  }
});

it('writes the same circuit under flags of V8 that rule the saved code out', () => {
  const folder = folderWith();
  for (const [name, ...flags] of [['a.aag'], ['b.aag', '--no-wasm-tier-up']])
    spawnSync(process.execPath, [...flags, join(ROOT, 'dist/gatefold.cjs'), 'run', EXAMPLE, '-o', name], {
      cwd: folder,
    });
  expect(read(folder, 'b.aag')).toBe(read(folder, 'a.aag'));
});

it('builds its example circuit through the installed library', () => {
  const folder = folderWith({ 'make.mjs': read(ROOT, 'examples/make-alu.js') });
  spawnSync(process.execPath, ['make.mjs', 'alu.aag'], { cwd: folder });
  expect(read(folder, 'alu.aag')).toBe(read(EXAMPLE));
});

it("gives a plugin's options, counters and analyses their types, and hides what is internal", () => {
  const source = `import { analyses, definePass, option } from 'gatefold';
export default definePass({
  name: 'typed', summary: '', accepts: ['aig'], statistics: { seen: '' },
  options: { mode: option.choice('', ['fast', 'good']), n: option.integer('', { default: 1 }) },
  run(context, options) {
    context.statistics.seen += options.n + (options.mode === 'fast' ? context.network.gateCount : 0);
    context.statistics.unseen++;
    if (options.mode === 'slow') return;
    context.statistics.seen += context.get(analyses.levels).depth();
    context.get(analyses.levels).endSweep();
    context.editor.recycle();
  },
});`;
  const args = [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'typed.mts',
  ];
  const { stdout } = spawnSync(process.execPath, args, { cwd: folderWith({ 'typed.mts': source }), encoding: 'utf8' });
  expect(stdout.match(/^typed\.mts\(\d+/gm)).toEqual(['typed.mts(7', 'typed.mts(8', 'typed.mts(10', 'typed.mts(11']);
});
