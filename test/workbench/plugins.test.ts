import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nodeOf, not, phaseOf, runFlow } from '../../index.js';
import { EXAMPLE, folderWith, gatefold, installedCopy, ROOT } from '../support/files.js';
import { checked, statisticsOf } from '../support/flows.js';
import { designs, randomDesign, runs } from '../support/networks.js';

const logic = randomDesign({ seed: 2, inputs: 12, registers: 0, gates: 600, reach: 12 });
const resultOf = ({ status, stdout, stderr }) => (status === 0 ? JSON.parse(stdout) : { status, stderr });

it('the examples work against the package as it is installed', () => {
  const { folder, run } = installedCopy();
  cpSync(join(ROOT, 'examples'), folder, { recursive: true });
  const flow = (plugin, steps, ...more) =>
    resultOf(run('run', 'alu.aag', '--plugin', plugin, '-p', steps, '--check', '--json', ...more));
  const absorbed = resultOf(
    run('run', 'tests/absorb.gfir', '--plugin', 'absorb.js', '-p', 'absorb{zero-gain}', '--check', '--json'),
  );
  expect(absorbed.checked).toBe(true);
  expect(statisticsOf(absorbed).replaced).toBeGreaterThan(0);

  const [plain, shallow] = ['nodes', 'shallow'].map((cost) => flow('shallow.ts', `rewrite{cost=${cost}}`));
  expect(shallow.checked).toBe(true);
  expect(shallow.after.depth).toBeLessThan(plain.after.depth);

  const nands = flow('nand.js', 'lower{to=nand}', '-o', 'nands.gfir');
  expect([nands.checked, nands.after.dialect]).toEqual([true, 'nand']);
  expect(run('equiv', 'alu.aag', 'nands.gfir', '--plugin', 'nand.js').status).toBe(0);
  const text = readFileSync(join(folder, 'nands.gfir'), 'utf8');
  writeFileSync(join(folder, 'broken.gfir'), text.replace('table 0x7', 'table 0x6'));
  expect(run('stats', 'broken.gfir', '--plugin', 'nand.js').stderr).toContain('every gate must be a NAND');

  expect(run('test', 'tests/absorb.gfir').stdout).toBe('1 passed, 0 failed\n');
  expect(run('explore', 'study.yaml').stdout).toContain('45 runs; 45 proved');
});

describe('the parts of a sweep', () => {
  const gates = { name: 'gates', summary: '', gain: ({ window, spent }) => window.freedCount - spent };
  const lavish = { name: 'lavish', summary: '', growth: 2, gain: ({ spent }) => spent };
  const absorb = {
    name: 'absorb',
    summary: '',
    propose(site, root) {
      const { network } = site;
      for (const side of [0, 1]) {
        const [x, inner] = [network.fanin(root, side), network.fanin(root, 1 - side)];
        if (phaseOf(inner) === 0 || !network.isGate(nodeOf(inner))) continue;
        const operands = [0, 1].map((i) => network.fanin(nodeOf(inner), i));
        if (!operands.includes(x)) continue;
        site.open(operands.map(nodeOf));
        site.offer(site.draft.and(x, not(operands[1 - operands.indexOf(x)])));
      }
    },
  };
  const filters = [
    { name: 'never', summary: '', admits: () => false },
    { name: 'lone', summary: '', admits: (root, { network }) => network.refs[root] === 1 },
  ];
  const plugins = [
    { generators: [absorb] },
    { costs: [gates, lavish, { name: 'content', summary: '', gain: () => 0 }], filters },
  ];

  it('combine freely, and keep the function and the depth', async () => {
    const pass = fc.constantFrom('rewrite', 'refactor', 'resub', 'exact', 'absorb');
    const [cost, filter] = [fc.constantFrom('nodes', 'gates', 'lavish'), fc.constantFrom('none', 'lone')];
    await fc.assert(
      fc.asyncProperty(designs, pass, cost, filter, async (design, name, price, sieve) => {
        const { before, after } = await checked(design, `${name}{cost=${price},filter=${sieve}}; balance`, { plugins });
        expect(after.depth).toBeLessThanOrEqual(before.depth);
        expect(after.size).toBeLessThanOrEqual(price === 'lavish' ? Infinity : before.size);
      }),
      runs(60),
    );
  });

  it.each(['rewrite', 'resub', 'absorb'])('decide what %s does', async (pass) => {
    const run = (options) => runFlow(logic, { steps: `${pass}{${options}}`, plugins });
    const [usual, never, counted] = [await run('cost=nodes'), await run('filter=never'), await run('cost=gates')];
    expect([statisticsOf(never).visited, never.after.size]).toEqual([0, never.before.size]);
    for (const { before, after } of [usual, counted]) expect(after.size).toBeLessThan(before.size);
    expect(statisticsOf(await run('cost=content')).replaced).toBe(0);
  });

  it.each([
    [{ api: 2, passes: [] }, 'written for version 2 of the API, but this Gatefold has version 1'],
    [{ costs: [{ ...gates, name: 'nodes' }] }, "the cost 'nodes' is already defined"],
    [{ costs: [{ ...gates, gain: 1 }] }, "the cost 'gates' needs a function 'gain'"],
    [{ generators: [{ ...absorb, name: 'rewrite' }] }, "the pass 'rewrite' is already defined"],
    [{ formats: [{ name: 'x', summary: '', extensions: ['x'], write() {} }] }, "needs 'extensions'"],
  ])('are checked: %#', async (plugin, message) => {
    await expect(runFlow(logic, { plugins: [plugin] })).rejects.toThrow(message);
  });
});

const EVERYTHING = `import { defineAnalysis, definePass, DesignBuilder, type Plugin } from 'gatefold';
import { appendFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { SUMMARY } from './words.js';
const plugin: Plugin = {
  api: 1,
  passes: [definePass({ name: 'where', summary: SUMMARY, accepts: ['aig'], run: () => appendFileSync('threads', threadId + ' ') })],
  analyses: [defineAnalysis({ name: 'census', summary: SUMMARY, compute: () => 1 })],
  costs: [{ name: 'free', summary: SUMMARY, gain: () => 0 }],
  filters: [{ name: 'any', summary: SUMMARY, admits: () => true }],
  generators: [{ name: 'mute', summary: SUMMARY, propose() {} }],
  formats: [{
    name: 'wide-and', summary: SUMMARY, extensions: ['.and'],
    read(content) {
      const names = Buffer.from(content).toString().trim().split(' ');
      if (names.length < 2) throw new Error('too few inputs');
      const builder = new DesignBuilder();
      builder.output(names.map((name) => builder.input(name)).reduce((a, b) => builder.and(a, b)));
      return builder.build();
    },
    write: (design) => design.network.dialect.name + ' ' + design.interface.inputs.join(' '),
  }],
};
export default plugin;`;

describe('a plugin in TypeScript', () => {
  const files = {
    'all.ts': EVERYTHING,
    'words.ts': "export const SUMMARY: string = 'From a plugin';",
    'x.and': 'a b c',
  };

  it('appears in the help and in the schema', () => {
    const folder = folderWith(files);
    const { stdout } = gatefold(folder, 'passes', '--plugin', 'all.ts');
    expect(stdout.match(/\S+(?= +From a plugin)/g)).toEqual(['where', 'mute', 'census', 'free', 'any', 'wide-and']);
    const validate = new Ajv({ strict: false }).compile(
      resultOf(gatefold(folder, 'passes', '--schema', '--plugin', 'all.ts')),
    );
    const flows = [{ rewrite: { cost: 'free' } }, { mute: { filter: 'any' } }, { mute: { filter: 'other' } }];
    expect(flows.filter((step) => validate({ steps: [step] }))).toEqual(flows.slice(0, 2));
  });

  it('reads and writes its format', () => {
    const folder = folderWith({ ...files, 'bad.and': 'a' });
    expect(gatefold(folder, 'run', 'x.and', '--plugin', 'all.ts', '-p', 'lut-map', '-o', 'y.and').status).toBe(0);
    expect(readFileSync(join(folder, 'y.and'), 'utf8')).toBe('aig a b c');
    expect(gatefold(folder, 'convert', 'bad.and', 'y.aig', '--plugin', 'all.ts')).toMatchObject({
      status: 2,
      stderr: 'error: bad.and: wide-and: too few inputs\n',
    });
  });

  it('runs in the threads of a search', () => {
    const folder = folderWith(files);
    expect(gatefold(folder, 'run', EXAMPLE, '--plugin', 'all.ts', '-p', 'search(where)', '--threads', '2').status).toBe(
      0,
    );
    expect(readFileSync(join(folder, 'threads'), 'utf8')).toMatch(/^([1-9]\d* )+$/);
  });

  it('has its slips located, and its version checked', () => {
    const folder = folderWith({
      'slip.ts': 'const a = 1;\nconst b: = 2;',
      'old.js': 'export const api = 0;\nexport default [];',
    });
    expect(gatefold(folder, 'passes', '--plugin', 'slip.ts').stderr).toMatch(/^error: .*slip\.ts:2:10: /);
    expect(gatefold(folder, 'passes', '--plugin', 'old.js').stderr).toMatch(
      /old\.js' is written for version 0 of the API/,
    );
  });
});

it('a plugin may be a package for import alone, and need not have Gatefold beside it', () => {
  const folder = folderWith({
    'node_modules/mine/package.json': '{ "name": "mine", "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/mine/main.js': readFileSync(join(ROOT, 'examples/absorb.js')),
  });
  rmSync(join(folder, 'node_modules/gatefold'));
  expect(gatefold(folder, 'passes', 'absorb', '--plugin', 'mine').stdout).toContain('absorb (pass)');
});

it.each([
  ['absorb.js', 'absorb'],
  ['shallow.ts', 'shallow'],
])('%s loads in a package that is marked as CommonJS', (file, name) => {
  const folder = folderWith({
    'package.json': '{ "type": "commonjs" }',
    [file]: readFileSync(join(ROOT, 'examples', file)),
  });
  expect(gatefold(folder, 'passes', name, '--plugin', file).stdout).toContain(`${name} (`);
});
