import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { planFlow } from '../../api/planning.js';
import { parseDesign } from '../../formats/designs.js';
import { equiv, readDesign, runFlow } from '../../index.js';
import { Files } from '../../tools/cli/files.js';
import { saveReproducer } from '../../tools/cli/reproducer.js';
import { COMMAND, EXAMPLE, folderWith, gatefold, ROOT } from '../support/files.js';

const plugin = (body) => `import { analyses, definePass, not } from 'gatefold';
export default definePass({ name: 'mine', summary: '', accepts: ['aig'], run(context) {
  const { network, editor } = context;
  const gates = [...context.get(analyses.order).gates()];
  ${body}
} });`;
const readAlu = () => readDesign(EXAMPLE);

describe('replacements', () => {
  it('are numbered in each pass', async () => {
    const heard = [];
    const instrumentation = [{ afterReplacement: (run, number) => void (heard[run.number - 1] = number) }];
    const { passes, after } = await runFlow(readAlu(), { steps: 'rewrite; resub{new-gates=2}', instrumentation });
    expect(heard).toEqual(passes.map(({ statistics }) => statistics.replaced));
    expect(after).toEqual((await runFlow(readAlu(), { steps: 'rewrite; resub{new-gates=2}' })).after);
  });

  it.each([1, 7, 12])('are bisected by --check, to the wrong number %i', async (wrong) => {
    // Each gate gives way to (a & b) & a, or to its complement.
    const body = `gates.slice(-12).toReversed().forEach((gate, i) => {
      const [a, b] = [0, 1].map((side) => network.fanin(gate, side));
      const same = editor.and(b, not(editor.and(b, not(a))));
      editor.replace(gate, i + 1 === ${wrong} ? not(same) : same);
    });`;
    const folder = folderWith({ 'mine.js': plugin(body) });
    const { status, stderr } = gatefold(
      folder,
      'run',
      EXAMPLE,
      '--plugin',
      'mine.js',
      '-p',
      'balance; rewrite; mine; rewrite',
      '--check',
    );
    expect([status, stderr]).toEqual([70, expect.stringContaining(`replacement ${wrong} of the 12 in pass 3, 'mine'`)]);
    const reproducer = join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer')),
    );
    const verdicts = ['before', 'after'].map(
      async (name) => (await equiv(readAlu(), readDesign(join(reproducer, `${name}.gfir`)))).verdict,
    );
    expect(await Promise.all(verdicts)).toEqual(['equivalent', 'different']);
  });

  it('are not blamed for a fault of another kind', () => {
    const folder = folderWith({ 'mine.js': plugin('editor.setOutput(0, not(network.driver(0)));') });
    const { stderr } = gatefold(folder, 'run', EXAMPLE, '--plugin', 'mine.js', '-p', 'balance; mine', '--check');
    expect(stderr).toContain("The first wrong result is that of pass 2, 'mine'");
  });
});

it('a reproducer has the models that its flow reads', () => {
  const model = readFileSync(join(ROOT, 'toolbox/learned/default-model.json'));
  const folder = folderWith({ 'mine.js': plugin("throw new Error('on purpose');"), 'own.json': model });
  gatefold(folder, 'run', EXAMPLE, '--plugin', 'mine.js', '-p', 'rewrite{filter=learned,model=own.json}; mine');
  const cwd = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer')),
  );
  expect(gatefold(cwd, 'run', 'input.gfir', '-f', 'flow.yaml').stderr).toContain('on purpose');
});

it('a reproducer names the top module and the macros where it has to keep the input as it is', async () => {
  const run = {
    input: 'a.v',
    content: Buffer.from('module'),
    options: { top: 'inner', defines: { W: "4'd2" } },
    seed: 0,
    constraints: {},
  };
  const folder = saveReproducer(
    new Files(),
    { ...run, plan: await planFlow({}) },
    new Error('in reading'),
    folderWith(),
  );
  expect(readFileSync(join(folder, 'README.txt'), 'utf8')).toContain(
    `gatefold run input.v --top='inner' --define='W=4'\\''d2' -f`,
  );
});

it('a reproducer has the files that the constraints source', async () => {
  const origin = folderWith({ 'period.tcl': 'incr period 2', 'clock.tcl': 'create_clock -name k -period $period' });
  const sdc = join(origin, 'top.sdc');
  writeFileSync(sdc, `set period 3\nforeach name {period period clock} { source [file join {${origin}} $name.tcl] }`);
  const content = Buffer.from('module m (a, y); input a; output y; assign y = a; endmodule');
  const run = { input: 'a.v', content, options: {}, seed: 0, constraints: { sdc }, plan: await planFlow({}) };
  const folder = saveReproducer(new Files(), run, new Error('any'), folderWith());
  for (const name of ['top.sdc', 'period.tcl', 'clock.tcl']) rmSync(join(origin, name));
  const [, name] = /--sdc='(.*?)'/.exec(readFileSync(join(folder, 'README.txt'), 'utf8'));
  const { timing } = constraintsOf({ sdc: join(folder, name) }, () => {}, { design: parseDesign(content, 'a.v', {}) });
  expect(timing.clocks.map(({ period }) => period)).toEqual([7]);
});

describe('reduce', () => {
  const NESTED = `const nested = gates.find((gate) => [0, 1].every((i) => network.fanin(gate, i) & 1 && network.isGate(network.fanin(gate, i) >> 1)));`;

  it.each([
    ['a crash', `${NESTED} if (nested) throw new Error('gate ' + nested);`],
    ['a wrong result', `${NESTED} if (nested) editor.replace(nested, network.fanin(nested, 0));`],
  ])('shrinks %s to the three gates and the one pass that it takes', (_name, body) => {
    const folder = folderWith({ 'mine.js': plugin(body) });
    const steps = 'resyn2; repeat{max=3}(resub{cut-size=6}; best-of(rewrite | mine{levels=eager})); lut-map';
    const { stdout } = gatefold(folder, 'reduce', EXAMPLE, '--plugin', 'mine.js', '-p', steps, '--json');
    expect(JSON.parse(stdout).after).toMatchObject({ size: 3, outputs: 1, passes: 1 });
    const cwd = join(folder, 'gatefold-reduced');
    expect(readFileSync(join(cwd, 'flow.yaml'), 'utf8')).toMatch(/steps:\n {2}- mine: \{\}\n$/);
    const [, ...args] = readFileSync(join(cwd, 'README.txt'), 'utf8').split('\n')[0].split(' ');
    expect(spawnSync(process.execPath, [COMMAND, ...args], { cwd }).status).toBe(70);
  });

  it('says so where nothing fails', () => {
    expect(gatefold(folderWith(), 'reduce', EXAMPLE)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('does not fail'),
    });
  });
});

describe('a pass test', () => {
  const circuit = readFileSync(join(ROOT, 'examples/tests/absorb.gfir'), 'utf8').replace(/^#.*\n/gm, '');
  /** The files are named 0.gfir, 1.gfir and so on. */
  function run(tests) {
    const files = tests.map((lines, i) => [`${i}.gfir`, `${lines.map((line) => `# ${line}\n`).join('')}${circuit}`]);
    return gatefold(folderWith(Object.fromEntries(files)), 'test', ...files.map(([name]) => name));
  }

  it('passes where all that it says is so', () => {
    const tests = [
      ['FLOW: rewrite', 'EXPECT: depth < 2', 'HAS: input %a', 'HAS: and', 'LACKS: xor'],
      ['FLOW: rewrite{k=1}', "FAILS: no option 'k'"],
    ];
    expect(run(tests)).toMatchObject({ status: 0, stdout: '2 passed, 0 failed\n' });
  });

  it('fails at the line that is not', () => {
    const cases = [
      [['FLOW: balance', 'EXPECT: size = 1'], '0.gfir:2:1: expected size = 1, but it is 2'],
      [['FLOW: rewrite', 'HAS: and', 'HAS: input'], "1.gfir:3:1: the result lacks 'input' after the last match"],
      [['FLOW: rewrite', 'LACKS: and'], "2.gfir:2:1: the result has 'and'"],
      [['FLOW: rewrite', 'FAILS: x'], '3.gfir:2:1: the flow did not fail'],
      [['FLOW: rewrit'], "4.gfir:1:1: unknown pass 'rewrit'"],
    ];
    const { status, stdout } = run(cases.map(([lines]) => lines));
    expect([status, stdout]).toEqual([1, expect.stringContaining('0 passed, 5 failed')]);
    for (const [, message] of cases) expect(stdout).toContain(message);
  });

  it.each([
    [['FLOW: rewrite', 'EXPCT: size = 1'], "did you mean 'EXPECT'"],
    [['FLOW: rewrite', 'EXPECT: siz = 1'], "did you mean 'size'"],
    [[], 'a test needs one line'],
  ])('is refused with %j', (lines, message) => {
    expect(run([lines])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
