/** A flag of V8 lowers the limit on a module's memory from 4 GB to a few megabytes, in every thread. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { formatDesign, runFlow } from '../../index.js';
import { TIMED } from '../support/cells.js';
import { COMMAND, EXAMPLE, folderWith, ROOT } from '../support/files.js';

const PAGES_PER_MEGABYTE = 16;
const WENT_ON = 'the compiled engine ran out of memory, so the work went on as JavaScript';

function node(cwd, megabytes, ...args) {
  const limit = `--wasm-max-mem-pages=${Math.round(PAGES_PER_MEGABYTE * megabytes)}`;
  return spawnSync(process.execPath, [limit, ...args], { cwd, encoding: 'utf8' });
}

describe('what outgrows the engine goes on as JavaScript, with the same result', () => {
  const PROGRAM = `import { formatDesign, readDesign, runFlow } from 'gatefold';
    const { design, passes, warnings } = await runFlow(readDesign('in.aig'), JSON.parse(process.argv[2]));
    const text = Buffer.from(formatDesign(design, 'a.blif')).toString();
    console.log(JSON.stringify({ text, statistics: passes.map((pass) => pass.statistics), warnings }));`;
  const files = { 'run.mjs': PROGRAM, 'in.aig': formatDesign(generate(3000, SHAPES), 'in.aig') };

  it.each([
    ['whole', { steps: 'rewrite; resub{zero-gain}; refactor{zero-gain}; lut-map{cuts=64}; resub', threads: 1 }],
    ['in parts and teams', { steps: 'rewrite; resub; lut-map{cuts=64}', threads: 2, partGates: 300 }],
  ])('%s', (_, settings) => {
    const folder = folderWith(files);
    const run = (megabytes) => {
      const { stdout, stderr } = node(folder, megabytes, 'run.mjs', JSON.stringify(settings));
      expect(stderr).toBe('');
      return JSON.parse(stdout);
    };
    const free = run(4096);
    expect(free.warnings).toEqual([]);
    for (const megabytes of [0.125, 0.75, 1.5])
      expect(run(megabytes), `${megabytes} MB`).toEqual({ ...free, warnings: [expect.stringContaining(WENT_ON)] });
  });
});

it.each([
  ['equiv', ['in.aig', 'other.aig'], 'equivalent'],
  ['equiv', ['in.aig', 'other.aig', '-p', 'rewrite; cone'], expect.any(String)],
  ['eco', [join(ROOT, 'examples/eco/old.v'), join(ROOT, 'examples/eco/new.v'), '-o', 'a.v'], 'patched'],
])('warns once of an outgrown engine inside %s %j', async (name, args, verdict) => {
  const design = generate(300, SHAPES);
  const other = (await runFlow(design, { steps: 'rewrite' })).design;
  const folder = folderWith({ 'in.aig': formatDesign(design, 'a.aig'), 'other.aig': formatDesign(other, 'a.aig') });
  const result = JSON.parse(node(folder, 0.125, COMMAND, name, ...args, '--threads', '1', '--json').stdout);
  expect(result).toMatchObject({ verdict, warnings: [expect.stringContaining(WENT_ON)] });
});

it('says so in those words when the Liberty scanner runs out of memory', () => {
  const { status, stderr } = node(folderWith({ 'a.lib': TIMED.repeat(400) }), 0.125, COMMAND, 'stats', 'a.lib');
  expect(stderr).toMatch(/^error: out of memory: [^\n]*\n$/);
  expect(status).toBe(3);
});

it('leaves properties undecided when the engines of a proof run out of memory', () => {
  const { status, stdout } = node(
    folderWith(),
    1 / 16,
    COMMAND,
    'prove',
    join(ROOT, 'examples/counter.aag'),
    '-p',
    'ic3',
  );
  expect(stdout).toContain('2 undecided');
  expect(status).toBe(3);
});

it.each([
  ['2 ** 45', 3, /^error: pass 1, 'greedy', failed: out of memory: [^\n]*\n$/, 0],
  ['-1', 70, /A reproducer is in/, 1],
])('tells a lack of memory from a fault, for an array of length %s', (length, code, message, reproducers) => {
  const folder = folderWith({
    'a.mjs': `export default { name: 'greedy', summary: '', accepts: ['aig'], run() { new Int32Array(${length}); } };`,
  });
  const { status, stderr } = node(folder, 4096, COMMAND, 'run', EXAMPLE, '--plugin', 'a.mjs', '-p', 'greedy');
  expect(stderr).toMatch(message);
  expect(status).toBe(code);
  expect(readdirSync(folder).filter((name) => name.includes('reproducer'))).toHaveLength(reproducers);
});
