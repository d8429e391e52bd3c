import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { literalsOf } from '../../core/ir/summary.js';
import { formatDesign, readDesign, runFlow, summarize } from '../../index.js';
import { programFor } from '../../tools/cli/program.js';
import { COMMAND, EXAMPLE, folderWith, gatefold, ROOT } from '../support/files.js';

const read = (...path) => readFileSync(join(...path), 'utf8');
const filesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name !== 'node_modules')
    .toSorted();
const plugin = (body) => `import { definePass } from 'gatefold';
export default definePass({ name: 'mine', summary: 'Mine', accepts: ['aig'], async run(context) { ${body} } });`;

describe('run', () => {
  it('prints a row for each pass, and writes what the library gives', async () => {
    const folder = folderWith();
    const flow = join(ROOT, 'examples/small-fpga.yaml');
    const { status, stdout, stderr } = gatefold(
      folder,
      'run',
      EXAMPLE,
      '-f',
      flow,
      '--set',
      'k=4',
      '-o',
      'out.blif',
      '--threads',
      '1',
    );
    const { design, passes, after } = await runFlow(readDesign(EXAMPLE), { flow, params: { k: 4 } });
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout.trimEnd().split('\n')).toHaveLength(passes.length + 3);
    expect(stdout).toMatch(new RegExp(`lut +${after.size} +${after.depth} +\\d+\\.\\d{3}  result\\n$`));
    expect(read(folder, 'out.blif')).toBe(Buffer.from(formatDesign(design, 'x.blif')).toString());
  });

  it('runs resyn2 by default, and has a JSON and a quiet form', () => {
    const folder = folderWith();
    const report = JSON.parse(gatefold(folder, 'run', EXAMPLE, '--json').stdout);
    expect(report.passes).toHaveLength(10);
    expect(report.after.size).toBeLessThan(report.before.size);
    expect(gatefold(folder, 'run', EXAMPLE, '--quiet')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  it('shows inserted lowerings and statistics', () => {
    const { stdout } = gatefold(folderWith(), 'run', EXAMPLE, '-p', 'lut-map; rewrite; rewrite', '--stats');
    expect(stdout).toContain('lower{to=aig} (inserted)');
    expect(stdout).toMatch(/visited \d+, skipped \d+, offered \d+, replaced [1-9]/);
    expect(stdout).toMatch(/analysis +hits +repairs +recomputations\n(.*\n)*fanouts +3 +[1-9]\d* +1\n/);
  });

  it('dumps the design around the chosen passes', () => {
    const folder = folderWith();
    const { stdout } = gatefold(
      folder,
      'run',
      EXAMPLE,
      '-p',
      'balance; rewrite; lut-map',
      '--json',
      '--dump-before',
      '2',
      '--dump-after',
      'all',
      '--dump-dir',
      'd',
    );
    expect(filesIn(join(folder, 'd'))).toEqual([
      '001-after-balance.gfir',
      '002-after-rewrite.gfir',
      '002-before-rewrite.gfir',
      '003-after-lut-map.gfir',
    ]);
    expect(read(folder, 'd/002-before-rewrite.gfir')).toBe(read(folder, 'd/001-after-balance.gfir'));
    expect(summarize(readDesign(join(folder, 'd/002-after-rewrite.gfir'))).size).toBe(
      JSON.parse(stdout).passes[1].size,
    );
  });

  it('dumps at a search, and warns of a pass that never ran', () => {
    const folder = folderWith();
    const dumps = ['search', '2', 'resub'].flatMap((pass) => ['--dump-after', pass]);
    const { stderr } = gatefold(folder, 'run', EXAMPLE, '-p', 'search(balance)', '--threads', '1', ...dumps);
    expect(filesIn(join(folder, 'gatefold-dumps'))).toEqual(['001-after-search.gfir']);
    expect(stderr.match(/(?<=nothing was dumped at ')\w+/g)).toEqual(['2', 'resub']);
  });

  it('tells a log how far a long pass has come', () => {
    const wait = 'const later = performance.now() + 60_000; context.progress(0.25); performance.now = () => later;';
    const folder = folderWith({ 'slow.mjs': plugin(`${wait} context.progress(0.5); context.progress(0.75);`) });
    expect(gatefold(folder, 'run', EXAMPLE, '--plugin', 'slow.mjs', '-p', 'mine').stderr).toBe(
      '  1  [############............]  50%  mine\n',
    );
  });

  it('loads a plugin relative to its flow file', () => {
    const folder = folderWith({
      'flows/flow.yaml': 'plugins: [./absorb.mjs]\nsteps: [absorb]',
      'flows/absorb.mjs': read(ROOT, 'examples/absorb.js'),
      'in.aag': 'aag 4 2 0 1 2\n2\n4\n8\n6 2 4\n8 2 7\n',
    });
    expect(gatefold(folder, 'run', 'in.aag', '-f', 'flows/flow.yaml', '-o', 'out.aag').status).toBe(0);
    expect(read(folder, 'out.aag')).toBe('aag 3 2 0 1 1\n2\n4\n6\n6 5 2\n');
  });

  it.runIf(spawnSync('script', ['--version']).status === 0)(
    'draws a progress bar on a terminal, and takes it back',
    () => {
      const folder = folderWith({
        'slow.mjs': plugin('await new Promise((done) => setTimeout(done, 150)); context.progress(0.5);'),
      });
      const env = { ...process.env, TERM: 'xterm', NODE: process.execPath, COMMAND, EXAMPLE };
      const line = '"$NODE" "$COMMAND" run "$EXAMPLE" --plugin slow.mjs -p mine';
      const { stdout } = spawnSync('script', ['-qec', line, '/dev/null'], { cwd: folder, env, encoding: 'utf8' });
      expect(stdout).toContain('[############............]  50%  mine\r\u001b[K  1  aig');
    },
  );
});

describe('the output file', () => {
  it('stays as it was after a crash, which leaves a reproducer that crashes again', () => {
    const folder = folderWith({ 'out.aig': 'old', 'bad.mjs': plugin('throw new Error(`seed ${context.seed}`);') });
    const crash = gatefold(
      folder,
      'run',
      EXAMPLE,
      '--plugin',
      'bad.mjs',
      '-p',
      'repeat{max=2}(resyn2); mine',
      '--seed',
      '42',
      '-o',
      'out.aig',
    );
    expect([crash.status, read(folder, 'out.aig')]).toEqual([70, 'old']);
    expect(crash.stderr).toContain("error: pass 21, 'mine', failed: seed 42");
    const reproducer = join(folder, /gatefold-reproducer-\w+/.exec(crash.stderr)![0]);
    const again = gatefold(reproducer, ...read(reproducer, 'README.txt').split('\n')[0].split(' ').slice(1));
    expect(again).toMatchObject({
      status: 70,
      stderr: expect.stringMatching(/^error: pass 21, 'mine.*', failed: seed 42/),
    });
  });

  it('is not written when the result is wrong', () => {
    const folder = folderWith({ 'bad.mjs': plugin('context.editor.setOutput(3, 0);') });
    const { status, stderr } = gatefold(folder, 'run', EXAMPLE, '--plugin', 'bad.mjs', '-p', 'mine', '-o', 'out.aig');
    expect(status).toBe(70);
    expect(filesIn(folder)).not.toContain('out.aig');
    expect(stderr).toContain("output 'result[3]' differs");
  });

  it('stays as it was after Ctrl-C in the middle of a pass', async () => {
    const folder = folderWith({
      'out.aig': 'old',
      'busy.mjs': plugin("(await import('node:fs')).writeSync(2, 'busy'); for (;;);"),
    });
    const child = spawn(
      process.execPath,
      [COMMAND, 'run', EXAMPLE, '--plugin', 'busy.mjs', '-p', 'mine', '-o', 'out.aig'],
      { cwd: folder },
    );
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[1]).toBe('SIGINT');
    expect([filesIn(folder), read(folder, 'out.aig')]).toEqual([['busy.mjs', 'out.aig'], 'old']);
  });

  it('is whole or untouched when the disk fills up', () => {
    const folder = folderWith({ 'out.aag': 'old' });
    const args = [
      '-c',
      'trap "" XFSZ; ulimit -f 1; exec "$@"',
      'sh',
      process.execPath,
      COMMAND,
      'convert',
      EXAMPLE,
      'out.aag',
    ];
    expect(spawnSync('sh', args, { cwd: folder }).status).toBe(2);
    expect([filesIn(folder), read(folder, 'out.aag')]).toEqual([['out.aag'], 'old']);
  });

  it('keeps its link and its permissions', () => {
    const folder = folderWith({ 'real.aag': 'old' });
    chmodSync(join(folder, 'real.aag'), 0o600);
    symlinkSync('real.aag', join(folder, 'link.aag'));
    gatefold(folder, 'convert', EXAMPLE, 'link.aag');
    expect(lstatSync(join(folder, 'link.aag')).isSymbolicLink()).toBe(true);
    expect([statSync(join(folder, 'real.aag')).mode & 0o777, read(folder, 'real.aag')]).toEqual([0o600, read(EXAMPLE)]);
  });
});

it('stats tells the format by content', () => {
  const folder = folderWith({ 'circuit.txt': formatDesign(readDesign(EXAMPLE), 'x.aig') });
  expect(JSON.parse(gatefold(folder, 'stats', 'circuit.txt', '--json').stdout)).toEqual({
    ...summarize(readDesign(EXAMPLE)),
    name: 'circuit',
    literals: literalsOf(readDesign(EXAMPLE).network),
  });
  expect(gatefold(folder, 'stats', EXAMPLE).stdout).toMatch(/^registers +16$/m);
});

it.each([
  ['run', 'alu.aag'],
  ['prove', 'ring.aag'],
  ['eco', 'eco/old.v', 'eco/old.v'],
])('the help of %s gives steps that it takes', (name, ...files) => {
  const { options } = programFor(() => {}).commands.find((command) => command.name() === name);
  const [, steps] = /'(.*)'/.exec(options.find(({ short }) => short === '-p').description);
  expect(gatefold(join(ROOT, 'examples'), name, ...files, '-p', steps).status).toBe(0);
});

it('passes describes passes, flows and dialects, those of plugins too', () => {
  const folder = folderWith({ 'mine.mjs': plugin('') });
  expect(gatefold(folder, 'passes', '--plugin', 'mine.mjs').stdout).toMatch(
    / {2}mine +Mine\n\nFlows:\n(.*\n)* {2}resyn2 (.*\n)*Dialects:\n {2}aig/,
  );
  expect(gatefold(folder, 'passes', 'lut-map').stdout).toContain('k: an integer from 2 to 8 (default 6)');
  expect(gatefold(folder, 'passes', 'resyn2').stdout).toContain('  - refactor\n');
});

it.each([
  [['run', 'gone.aig'], 'gone.aig: cannot read: no such file or directory'],
  [['stats', 'bad.aag'], "bad.aag:3:1: expected an output, found 'x'"],
  [['run', EXAMPLE, '-f', 'bad.yaml'], "bad.yaml:1:1: a flow has no key 'stesp'; did you mean 'steps'?"],
  [['run', EXAMPLE, '-o', 'out.bilf'], "out.bilf: cannot write '.bilf' files; did you mean '.blif'?"],
  [['run', EXAMPLE, '-o', 'gone/out.aig'], 'gone/out.aig: cannot write: no such file or directory'],
  [['run', EXAMPLE, '-p', 'x\u001b[2J'], "-p:1:3: expected ';' between steps, found '['"],
  [['run', EXAMPLE, '--dump-after', 'rewirte'], "cannot dump at the unknown pass 'rewirte'; did you mean 'rewrite'?"],
  [
    ['run', EXAMPLE, '--seed', 'x'],
    "option '--seed <n>' argument 'x' is invalid. Expected a whole number from 0 to 4294967295.",
  ],
  [
    ['run', EXAMPLE, '-f', 'resyn2', '-p', 'balance'],
    "option '-p, --passes <steps>' cannot be used with option '-f, --flow <flow>'",
  ],
  [['run', EXAMPLE, 'out.aig'], "'out.aig' is one argument too many; 'run' reads one circuit, and writes to -o"],
  [
    ['run', 'bad.aag', '--report', './bad.aag'],
    './bad.aag: the command has another use for this file; write to a different one',
  ],
  [
    ['explore', 'bad.yaml', '-o', 'out'],
    'out: an output needs an extension; expected one of: .csv, .json, .md, .tex, .html',
  ],
  [['passes', 'resub\u001b'], "no pass, flow or dialect is named 'resub\\x1b'; did you mean 'resub'?"],
])('%j gives one message and exit code 2', (args, message) => {
  const folder = folderWith({ 'bad.aag': 'aag 1 1 0 1 0\n2\nx\n', 'bad.yaml': 'stesp: []' });
  expect(gatefold(folder, ...args)).toMatchObject({ status: 2, stdout: '', stderr: `error: ${message}\n` });
});

it.each(['utf8', 'utf16le'])('gatefold-abc reads a script that begins with a byte-order mark, in %s', (encoding) => {
  const cwd = folderWith({ 'a.abc': Buffer.from('\uFEFFecho hello', encoding) });
  const args = [join(ROOT, 'dist/gatefold-abc.cjs'), '-f', 'a.abc'];
  expect(spawnSync(process.execPath, args, { cwd, encoding: 'utf8' })).toMatchObject({ status: 0, stdout: 'hello\n' });
});

it.each([
  ['prove', 'a.aag', '--certificate', 'a.aag'],
  ['equiv', 'a.aag', 'b.aag', '--witness', 'a.aag'],
  ['eco', 'a.aag', 'b.aag', '--patch', 'a.aag'],
])('%s does not write over its input', (...args) => {
  const circuit = readFileSync(EXAMPLE, 'utf8');
  const folder = folderWith({ 'a.aag': circuit, 'b.aag': circuit });
  expect(gatefold(folder, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining('another use') });
  expect(readFileSync(join(folder, 'a.aag'), 'utf8')).toBe(circuit);
});

it.each([
  [['-p', 'balance', '--clock-period', '1'], 'the constraints are left out'],
  [['-p', 'cell-map', '--dont-use', 'absent*'], "no cell is named 'absent*'"],
])('run warns of a constraint that has no effect, case %#', (flags, message) => {
  const cells = EXAMPLE.replace('alu.aag', 'cells.genlib');
  expect(gatefold(folderWith(), 'run', EXAMPLE, '--lib', cells, ...flags).stderr).toContain(message);
});
