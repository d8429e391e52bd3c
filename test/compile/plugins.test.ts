import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { scriptOf } from '../../core/flow/plugin-bundle.js';
import { formatDesign, readDesign, runFlow, summarize } from '../../index.js';
import { COMPILER_PACKAGES } from '../../tools/cli/compiler.js';
import { COMMAND, EXAMPLE, folderWith, installedCopy, ROOT } from '../support/files.js';

const home = mkdtempSync(join(tmpdir(), 'gatefold-compile-'));
const cache = join(home, 'cache');
const PLUGINS = ['plugin.ts', 'resubstitute.ts'];
const ALL = [...PLUGINS, 'probe.ts', 'cut-rewrite.ts'];
const WITH_PLUGINS = PLUGINS.flatMap((name) => ['--plugin', name]);
const GATES = summarize(readDesign(EXAMPLE)).size;

function command(args, { cwd = join(home, 'project'), flags = [], folder = cache } = {}) {
  const env = { ...process.env, GATEFOLD_CACHE: folder };
  return spawnSync(process.execPath, [...flags, COMMAND, ...args], { cwd, env, encoding: 'utf8' });
}

/** The report of a run on the example, which must succeed. */
function report(steps, more = [], options = {}) {
  const { status, stdout, stderr } = command(
    ['run', EXAMPLE, ...WITH_PLUGINS, '-p', steps, '--json', ...more],
    options,
  );
  expect(status, `it printed: ${stderr}`).toBe(0);
  return JSON.parse(stdout);
}

function copyOf(name) {
  const folder = join(folderWith(), name);
  cpSync(join(home, name), folder, { recursive: true });
  return folder;
}

let compiled;
beforeAll(() => {
  cpSync(join(ROOT, 'test/compile/plugin'), join(home, 'project'), { recursive: true });
  for (const name of ['resubstitute.ts', 'cut-rewrite.ts'])
    cpSync(join(ROOT, 'examples', name), join(home, 'project', name));
  compiled = command(['compile', ...ALL]);
}, 600_000);
afterAll(() => rmSync(home, { recursive: true }));

describe('a compiled plugin', () => {
  it('has the kernels and dialects that it exports by name, and is compiled only once', () => {
    expect(compiled.status, `${compiled.stderr}`).toBe(0);
    const names = /^plugin.ts: compiled (.*)$/m.exec(compiled.stdout)[1].split(', ').toSorted();
    expect(names).toEqual([
      'complementKernel',
      'emptyKernel',
      'levelsKernel',
      'miscountKernel',
      'mixed',
      'sumKernel',
      'throwKernel',
      'wasteKernel',
    ]);
    expect(command(['compile', ...ALL.toReversed()]).stdout).toContain('up to date: resubstituteKernel');
  });

  it.each([[[]], [['--no-compiled']]])('gets nested and inherited records, and writes to their arrays %j', (flags) => {
    const { passes, warnings } = report('sum; sum{multiply}', ['--seed', '7', ...flags]);
    expect(passes.map(({ statistics }) => statistics)).toEqual([
      { real: 3.25, int: 11_007 + GATES },
      { real: -0.75, int: 11_007 + GATES },
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([
    ['sum{whole=1.5}', "the kernel's argument 'sum.whole' is 1.5, which is no 32-bit integer; declare it as Real"],
    ['sum{whole=3000000000}', "'sum.whole' is 3000000000, which is no 32-bit integer"],
    ['throw', /as it was asked to \(.*kernels\.ts:\d+\)/],
    ['lower{to=mixed}; throw', /as it was asked to \(.*kernels\.ts:\d+\)/],
    ['miscount', 'the reference count must equal the number of fanouts'],
    ['empty', 'it changed the number of inputs or outputs'],
    ['complement-twice{stale}', 'it used an editor from before a kernel'],
  ])('fails in %s', (steps, message) => {
    const { status, stderr } = command(['run', EXAMPLE, ...WITH_PLUGINS, '-p', steps]);
    expect(stderr).toMatch(message);
    expect(status).toBe(70);
  });

  it('gets the answers from the toolbox that JavaScript gets, also in a dialect of its own', () => {
    const [inEngine, outside] = [[], ['--no-compiled']].map((flags) => {
      const more = ['--plugin', 'probe.ts', '--plugin', 'cut-rewrite.ts', '--check', ...flags];
      const { passes, warnings } = report('cut-rewrite; probe', more);
      return { warnings, passes: passes.map(({ size, statistics }) => ({ size, ...statistics })) };
    });
    expect(inEngine).toEqual(outside);
    expect(inEngine.passes.at(-1).size).toBeLessThan(inEngine.passes.at(-2).size);
    expect(inEngine.passes.at(-1).models).toBeGreaterThan(100);
  });

  it.each([['--threads=1'], ['--threads=2'], ['--no-compiled']])('runs on each network of a batch with %s', (flag) => {
    expect(report('sum-each', [flag]).passes).toMatchObject([{ size: GATES, statistics: { first: 1.5, second: 2.5 } }]);
  });

  it('sees the edits that its pass has made before', () => {
    expect(report('balance; complement-twice', ['--check']).checked).toBe(true);
  });

  it.each([
    ['in parts', 'resubstitute; resub'],
    ['in the moves of a search', 'search{effort=2}(resubstitute | rewrite)'],
  ])('writes what JavaScript writes %s, on one thread and on two', async (_, steps) => {
    vi.stubEnv('GATEFOLD_CACHE', cache);
    onTestFinished(() => vi.unstubAllEnvs());
    const design = generate(3000, SHAPES);
    const plugins = [join(home, 'project/resubstitute.ts')];
    const results = [];
    for (const settings of [{ compiled: false }, { threads: 1 }, { threads: 2 }])
      results.push(await runFlow(design, { steps, plugins, partGates: 256, ...settings }));
    expect(results[0].after.size).toBeLessThan(results[0].before.size);
    expect(results.flatMap(({ warnings }) => warnings)).toEqual([]);
    expect(new Set(results.map((result) => Buffer.from(formatDesign(result.design, 'a.aag')).toString())).size).toBe(1);
  });

  it('shares a round among a team of threads', async () => {
    vi.stubEnv('GATEFOLD_CACHE', cache);
    onTestFinished(() => vi.unstubAllEnvs());
    const design = generate(3000, SHAPES);
    const flow = { steps: 'add-levels', plugins: [join(home, 'project/plugin.ts')], partGates: 256 };
    const alone = (await runFlow(design, { ...flow, compiled: false })).passes[0].statistics;
    const shared = (await runFlow(design, { ...flow, threads: 2 })).passes[0].statistics;
    expect(alone).toEqual({ levels: shared.levels, received: 0 });
    expect(shared.received).toBeGreaterThan(500);
  });

  it('is used by the jobs of a study', () => {
    const study = `version: 1\ncircuits: [${EXAMPLE}]\nplugins: [./plugin.ts]\nflows: { a: throw }\n`;
    writeFileSync(join(home, 'project/study.yaml'), study);
    expect(JSON.parse(command(['explore', 'study.yaml', '--json']).stdout).runs[0].error).toMatch(/kernels\.ts:\d+/);
  });

  it('goes on as JavaScript when its garbage fills the engine', () => {
    const bytes = 1 << 20;
    const steps = `rewrite; resubstitute; waste{bytes=${bytes}}; resub{zero-gain}; rewrite`;
    const full = report(steps, ['-o', 'full.aag'], { flags: ['--wasm-max-mem-pages=1024'] });
    report(steps.replace(bytes, 1), ['-o', 'free.aag']);
    expect(full.warnings).toEqual([expect.stringContaining('ran out of memory, so the work went on as JavaScript')]);
    expect(full.passes[2].statistics).toMatchObject({ calls: 1, written: 1 });
    expect(readFileSync(join(home, 'project/full.aag'))).toEqual(readFileSync(join(home, 'project/free.aag')));
  });
});

describe('the cache', () => {
  const ADVICE =
    'the kernels of plugin.ts run as JavaScript, which is slower; to compile them, run: gatefold compile plugin.ts resubstitute.ts';

  it('serves a copy that lies elsewhere, until even a file of types changes', () => {
    const cwd = copyOf('project');
    expect(report('sum', [], { cwd }).warnings).toEqual([]);
    appendFileSync(join(cwd, 'settings.ts'), '\ntype Unused = number;\n');
    expect(report('sum; sum; resubstitute', [], { cwd }).warnings).toEqual([ADVICE]);
    expect(report('resubstitute', [], { cwd }).warnings).toEqual([]);
  });

  it("runs a plugin's saved JavaScript without the bundler, until a file changes that only the bundler reads", () => {
    const cwd = copyOf('project');
    writeFileSync(join(cwd, 'spy.cjs'), "process.on('exit', () => console.log(Object.keys(require.cache).join()));");
    const help = () => command(['passes', 'sum', '--plugin', 'plugin.ts'], { cwd, flags: ['-r', './spy.cjs'] }).stdout;
    expect(help()).toMatch(/Adds or multiplies.*loader\.cjs/s);
    expect(help()).not.toContain('esbuild');
    writeFileSync(join(cwd, 'summary.json'), '"Calculates"');
    expect(help()).toMatch(/Calculates.*esbuild/s);
    expect(report('sum', [], { cwd }).warnings).toEqual([]);
  });

  it.each([
    ["import { cpus } from 'node:os'; export default [cpus, import.meta.url];", true],
    ["export { parse } from 'yaml';", false],
    ["export default () => import('node:os');", false],
    ['export default (name) => import(name);', false],
    ['export default await 1;', false],
    ['export default import.meta.dirname;', false],
  ])('keeps the JavaScript of %s: %s', async (text, isKept) => {
    expect((await scriptOf(join(folderWith({ 'a.ts': text }), 'a.ts'))) !== undefined).toBe(isKept);
  });

  it.each(['1', '2'])('is named in one warning when it is empty, also from a search on %s threads', (threads) => {
    const folder = folderWith();
    expect(report('search{effort=2}(waste | waste)', ['--threads', threads], { folder }).warnings).toEqual([ADVICE]);
    expect(report('sum', ['--no-compiled'], { folder }).warnings).toEqual([]);
  });

  it.for(['.entry', '.wasm', '.code', '.cache'])('ignores an entry whose %s file is damaged', (extension, { skip }) => {
    const folder = copyOf('cache');
    const name = readdirSync(folder, { recursive: true }).find((each) => each.endsWith(extension));
    skip(name === undefined, 'this Node.js saves no machine code');
    const content = readFileSync(join(folder, name));
    content[content.length >> 1] ^= 1;
    writeFileSync(join(folder, name), content);
    const { warnings, passes } = report('sum', [], { folder });
    expect(warnings).toEqual([expect.stringContaining('is damaged, and is ignored'), ADVICE]);
    expect(passes[0].statistics.real).toBe(3.25);
  });
});

describe('compile refuses', () => {
  const HEAD = "import type { KernelContext } from 'gatefold/toolbox';\nexport default [];\n";

  it.each([
    ['an argument of another type', 'export function k(c: KernelContext,\n  s: string): void {}', /a\.ts:4.*'s'/],
    [
      'a name from another package',
      `import { cpus } from 'node:os';\nexport function k(c: KernelContext): void {\n  cpus();\n}`,
      /a\.ts:5.*cpus/,
    ],
    ['code outside the subset', 'export function k(c: KernelContext): void {\n  try {} finally {}\n}', /a\.ts:4/],
    [
      'a dialect outside the subset',
      `import { defineDialect } from 'gatefold';\nexport const d = defineDialect({ name: [...'d'].join(''), summary: '', arity: 2, check: () => undefined });`,
      /a\.ts:4/,
    ],
    ['a plugin without kernels', 'export function k(): void {}', /a\.ts: it exports by name no function/],
  ])('%s', (_, text, message) => {
    const { status, stderr } = command(['compile', 'a.ts'], { cwd: folderWith({ 'a.ts': HEAD + text }) });
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });

  it('JavaScript', () => {
    expect(command(['compile', join(ROOT, 'examples/absorb.js')])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('only a plugin in TypeScript'),
    });
  });

  it('to work without the compiler, and says how to add it', () => {
    const { folder, run } = installedCopy();
    cpSync(join(ROOT, 'examples/resubstitute.ts'), join(folder, 'a.ts'));
    const { peerDependencies, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(peerDependencies).toEqual(COMPILER_PACKAGES);
    expect(devDependencies).toMatchObject(COMPILER_PACKAGES);
    const { status, stderr } = run('compile', 'a.ts');
    expect(stderr).toMatch(/npm install --save-dev --save-exact assemblyscript@[\d.]+ oxc-parser@[\d.]+/);
    expect(status).toBe(2);
  });
});
