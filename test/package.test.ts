import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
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

it('builds its example circuit through the installed library', () => {
  const folder = folderWith({ 'make.mjs': read(ROOT, 'examples/make-alu.js') });
  spawnSync(process.execPath, ['make.mjs', 'alu.aag'], { cwd: folder });
  expect(read(folder, 'alu.aag')).toBe(read(EXAMPLE));
});

it("gives a plugin's options and counters their types", () => {
  const source = `import { definePass, option } from 'gatefold';
export default definePass({
  name: 'typed', summary: '', accepts: ['aig'], statistics: { seen: '' },
  options: { mode: option.choice('', ['fast', 'good']), n: option.integer('', { default: 1 }) },
  run(context, options) {
    context.statistics.seen += options.n + (options.mode === 'fast' ? context.network.gateCount : 0);
    context.statistics.unseen++;
    if (options.mode === 'slow') return;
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
  expect(stdout.match(/^typed\.mts\(\d+/gm)).toEqual(['typed.mts(7', 'typed.mts(8']);
});
