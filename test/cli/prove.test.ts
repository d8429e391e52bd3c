import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runAbc } from '../../bench/abc.js';
import { parseWitnesses } from '../../formats/witness.js';
import { prove, readDesign } from '../../index.js';
import { DATA, folderWith, gatefold, ROOT, withAbc, withData, withProgram, withYosys } from '../support/files.js';
import { asCircuit, counter, designFrom, randomModel, search, shows, textOf } from '../support/machines.js';
import { gatefoldInBackground, redis, studyIn, until } from '../support/studies.js';

const FILES = {
  'mixed.aag': `${textOf(counter(4, 10, [12, 3]))}i0 go\nb0 twelve\nb1 three\n`,
  'safe.aag': textOf(counter(4, 10, 12)),
  'hard.aag': textOf(counter(30, 2 ** 30, [2 ** 30 - 1, 0])),
  'either.aag': 'aag 5 3 1 0 1 1\n2\n4\n6\n8 11\n8\n10 3 5\ni0 a\ni1 b\ni2 $end c\nb0 late\n',
};

function workspace(files = {}) {
  const folder = folderWith({ ...FILES, ...files });
  return {
    folder,
    run: (...args) => gatefold(folder, ...args),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
  };
}

describe('prove', () => {
  it('prints each verdict, and writes the witness', () => {
    const { run, read } = workspace();
    const { status, stdout } = run('prove', 'mixed.aag', '-p', 'bmc{cycles=5}; ic3', '--witness', 'w.txt');
    expect([status, stdout.replace(/, [\d.]+ s/g, '')]).toEqual([
      1,
      'three: violated in cycle 3 (bmc)\ntwelve: proved (ic3)\n1 proved, 1 violated, 0 undecided\nviolated\n',
    ]);
    expect(read('w.txt')).toMatch(/^1\nb1\n0000\n1\n1\n1\n[01]\n\.\n$/);
  });

  it('has an exit code for each outcome', () => {
    const { run, folder } = workspace();
    const statusOf = (...args) => run('prove', ...args).status;
    expect([
      statusOf('safe.aag', '--witness', 'w.txt', '--no-compiled'),
      statusOf('safe.aag', '-p', 'bmc{cycles=3}', '--certificate', 'c.aig'),
      statusOf('safe.aag', '--certificate', 'c.v'),
      statusOf('safe.aag', '--set', 'grouping=9'),
      statusOf('missing.aag'),
    ]).toEqual([0, 3, 2, 2, 2]);
    expect(['w.txt', 'c.aig'].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });

  it('takes nested steps from a file, and says where they are wrong', () => {
    const flow = (inner) =>
      `steps:\n  - groups:\n      grouping: 1\n      steps:\n        - portfolio: { branches: [[bmc], [${inner}]] }\n`;
    const { run } = workspace({
      'a.yaml': flow('ic3'),
      'b.yaml': flow('{ ic3: { deap: true } }'),
      'c.yaml': 'steps:\n  - localize: { stable: 2 }\n',
    });
    const [a, b, c] = ['a', 'b', 'c'].map((name) =>
      run('prove', 'safe.aag', '-f', `${name}.yaml`, '--json', '--stats'),
    );
    expect([JSON.parse(a.stdout).properties[0].by, a.stderr]).toEqual([
      'ic3',
      expect.stringContaining('groups > portfolio > ic3: 1 input, 4 registers'),
    ]);
    expect([b.stderr, c.stderr]).toEqual([
      expect.stringMatching(/b\.yaml:5:\d+: 'ic3' has no option 'deap'.*deep/),
      expect.stringMatching(/c\.yaml:2:5: 'localize' needs its steps/),
    ]);
  });

  it('saves a reproducer if a pass is wrong, and gives no verdict', () => {
    const { run, folder } = workspace({
      'wrong.mjs': `import { definePass, FALSE } from 'gatefold';
        const run = ({ editor, network }) => editor.setOutput(network.outputs.length - 2, FALSE);
        export default { passes: [definePass({ name: 'wrong', summary: '', accepts: ['aig'], run })] };`,
    });
    const { status, stdout } = run(
      'prove',
      'either.aag',
      '--plugin',
      './wrong.mjs',
      '-p',
      'portfolio(groups{grouping=1}(wrong; ic3))',
    );
    const saved = join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer')),
    );
    const again = gatefold(
      saved,
      ...readFileSync(join(saved, 'README.txt'), 'utf8').split('\n')[0].split(' ').slice(1),
    );
    expect([status, stdout, again.status, again.stderr]).toEqual([
      70,
      '',
      70,
      expect.stringContaining("pass 1, 'wrong{levels=bounded}', failed"),
    ]);
  });

  it('decides the example as its comment says', () => {
    const { properties } = JSON.parse(workspace().run('prove', join(ROOT, 'examples/counter.aag'), '--json').stdout);
    expect(properties.map(({ name, verdict }) => `${name} ${verdict}`)).toEqual([
      'wraps_to_two proved',
      'wraps violated',
    ]);
  });

  it('keeps what it has on Ctrl-C', async () => {
    const { folder, read } = workspace();
    const { child, printed, ended } = gatefoldInBackground(folder, 'prove', 'hard.aag', '--witness', 'w.txt');
    await until(() => printed.stdout.includes('violated'));
    child.kill('SIGINT');
    expect([await ended, printed.stdout, read('w.txt')]).toEqual([
      1,
      expect.stringContaining('b0: undecided'),
      expect.stringMatching(/^1\nb1\n/),
    ]);
  });
});

describe('trace', () => {
  it('shows the bits that matter by name and cycle, and writes them', () => {
    const { run, read } = workspace({ 'w.txt': 'c a comment\n1\nb0\n0\n00x\n111\n010\n010\n.\n' });
    expect(run('trace', 'either.aag', 'w.txt', '-o', 'small.txt').stdout.split('\n')).toEqual([
      'late fails in cycle 2',
      "9 bits: 0 essential, 2 optional, 7 don't-care",
      '1 bit is enough, as ternary simulation confirms; those in brackets are optional',
      '  cycle 1: (a=1)',
      '',
    ]);
    expect(read('small.txt')).toBe('1\nb0\n0\nxxx\n1xx\nxxx\n.\n');
    const { signals } = JSON.parse(run('trace', 'either.aag', 'small.txt', '--json', '-o', 'w.vcd').stdout);
    expect(signals[0]).toEqual({ name: 'a', kind: 'input', values: '010', roles: 'ded', subset: 'x1x' });
    expect(read('w.vcd')).toContain(
      '$var wire 1 c \\$_end_c $end\n$upscope $end\n$enddefinitions $end\n#0\nxa\nxb\nxc\n#1\n1a\n#2\nxa\n#3\n',
    );
  });

  it.each([
    ['1\nb0\n0\n000\n000\n.\n', "w.txt:2:1: 'late' does not fail"],
    ['1\nb0\n1\n000\n.\n', 'w.txt:3:1: the register 0 starts as 0'],
    ['1\nb0\n0\n00\n.\n', 'w.txt:4:1: the design has 3 inputs, but this line has 2'],
    ['1\nb0\n0\n0z0\n.\n', "w.txt:4:2: expected 0, 1 or x, found 'z'"],
    ['1\nb0\n0\n000\n', "w.txt:5:1: expected the inputs of a cycle or '.', found the end"],
    ['1\nb1\n', 'w.txt:2:1: the design has no property b1, since its last is b0'],
    ['1\nj0\n', 'w.txt:2:1: liveness is not supported'],
    ['0\nb0\n.\n', 'w.txt: the file has no counterexample'],
  ])('refuses %j', (text, message) => {
    const { status, stderr } = workspace({ 'w.txt': text }).run('trace', 'either.aag', 'w.txt');
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('reads the blank lines of a design without inputs, in any line ending', () => {
    const { interface: boundary } = designFrom({
      inputs: 0,
      gates: [],
      nexts: [1],
      resets: [0],
      bads: [2],
      constraints: [],
      outputs: [],
    });
    for (const end of ['\n', '\r\n', '\r'])
      expect(
        parseWitnesses(Buffer.from(['\uFEFF1', 'b0', '0', '', '', '.'].join(end)), 'w', boundary, 1),
      ).toMatchObject([{ inputs: ['', ''] }]);
  });
});

describe('equiv --sequential', () => {
  const delay = (reset) => `.model m\n.inputs a\n.outputs y\n.latch a p ${reset}\n.latch p y 0\n.end\n`;
  it('shows the cycle of a difference, and writes it', () => {
    const { run, read } = workspace({ 'a.blif': delay(0), 'b.blif': delay(1) });
    const { status, stdout } = run('equiv', 'a.blif', 'b.blif', '--sequential', '--witness', 'w.json');
    expect([status, stdout]).toEqual([1, expect.stringMatching(/y differs in cycle 1: a=[01]{2}\ndifferent\n$/)]);
    expect(JSON.parse(read('w.json'))).toMatchObject({
      version: 1,
      cycle: 1,
      a: { outputs: [{ values: '00' }] },
      b: { outputs: [{ values: '01' }] },
    });
    run('equiv', 'a.blif', 'b.blif', '--sequential', '--witness', 'w.vcd');
    expect(read('w.vcd').match(/\$scope module \w+/g)).toEqual(['$scope module a', '$scope module b']);
  });

  it('keeps what it has on Ctrl-C', async () => {
    const circuit = (bads) => textOf(asCircuit(counter(30, 2 ** 30, bads)));
    const { folder } = workspace({ 'a.aag': circuit([2 ** 30 - 1, 0]), 'b.aag': circuit([2 ** 30 - 2, 1]) });
    const { child, printed, ended } = gatefoldInBackground(
      folder,
      'equiv',
      'a.aag',
      'b.aag',
      '--sequential',
      '--stats',
    );
    await until(() => printed.stderr.includes('1 open'));
    child.kill('SIGINT');
    expect([await ended, printed.stdout]).toEqual([
      1,
      expect.stringContaining('different: output 1\nundecided: output 0\n'),
    ]);
  });

  it('checks a study whose flow removes registers', () => {
    const twins = '.model m\n.inputs a\n.outputs y\n.latch a p 0\n.latch a q 0\n.names p q y\n11 1\n.end\n';
    const { runs } = studyIn(
      { circuits: ['twins.blif'], check: true, flows: { a: 'sequential-sweep; rewrite' } },
      { 'twins.blif': twins },
    ).results();
    expect(runs).toMatchObject([{ checked: true, size: 0 }]);
  });
});

describe.runIf(withProgram('redis-server', '--version'))('a proof on a queue', () => {
  it('gets its verdicts from two workers, and ends at its time limit without any', async () => {
    const { url } = await redis();
    const model = randomModel(8, { properties: 12 });
    const { folder } = workspace({ 'many.aag': textOf(model) });
    const submit = async (...args) => {
      const { ended, printed } = gatefoldInBackground(folder, 'prove', 'many.aag', '--queue', url, '--json', ...args);
      return { status: await ended, ...printed };
    };
    expect(await submit('--timeout', '1')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('no worker serves the queue'),
    });
    const workers = [0, 1].map(() => gatefoldInBackground(folderWith(), 'worker', '--queue', url, '--threads', '1'));
    await until(() => workers.every(({ printed }) => printed.stderr.includes('serving')));
    const { properties } = JSON.parse((await submit()).stdout);
    expect(properties.map(({ verdict }) => verdict)).toEqual(
      search(model).map((cycle) => (cycle < 0 ? 'proved' : 'violated')),
    );
    expect(new Set(properties.map(({ by }) => by))).toContain('worker');
    expect(properties.filter(({ witness, index }) => witness !== undefined && !shows(model, index, witness))).toEqual(
      [],
    );
  });
});

describe.runIf(withAbc() && withData())('beside ABC', () => {
  it('gives the recorded verdict on every small competition file', async () => {
    const rows = readFileSync(join(DATA, 'hwmcc/verdicts.tsv'), 'utf8')
      .split('\n')
      .map((line) => line.split('\t'));
    const small = rows.filter(
      ([file, header, , verdict]) =>
        !file.startsWith('multi') && /safe/.test(verdict ?? '') && header.split(' ')[1] < 800,
    );
    expect(small.length).toBeGreaterThan(10);
    for (const [file, , , recorded] of small) {
      const { verdict } = await prove(readDesign(join(DATA, 'hwmcc', file)), { threads: 1, timeout: 60 });
      expect([file, verdict]).toEqual([file, recorded === 'safe' ? 'proved' : 'violated']);
    }
  });

  it.each(['eijkS953', 'nusmvbrp', 'pdtvisgigamax2'])(
    'writes a certificate for %s that ABC finds inductive, as the model is not',
    (name) => {
      const { run, folder } = workspace();
      const model = join(DATA, 'hwmcc/single', `${name}.aig`);
      expect(run('prove', model, '--certificate', 'c.aig').status).toBe(0);
      const isInductive = (file) => /Networks are equivalent/.test(runAbc(`read "${file}"; ind -F 2`));
      expect([join(folder, 'c.aig'), model].filter((file) => isInductive(file))).toEqual([join(folder, 'c.aig')]);
      expect(runAbc(`read "${join(folder, 'c.aig')}"; bmc3 -F 2`)).toContain('No output asserted');
    },
  );

  it("proves ABC's retimings, and has ABC prove sequential-sweep", () => {
    const { run, folder } = workspace();
    const names = readdirSync(join(DATA, 'iscas89')).filter((name) => /^s(298|526|953|5378)\./.test(name));
    expect(names).toHaveLength(4);
    for (const name of names) {
      const [given, retimed, swept] = ['given', 'retimed', 'swept'].map((stem) => join(folder, `${stem}.aig`));
      runAbc(
        `read "${join(DATA, 'iscas89', name)}"; init -z; strash; write_aiger -s "${given}"; retime -M 4; strash; zero; dc2; write_aiger -s "${retimed}"`,
      );
      expect(run('equiv', given, retimed, '--sequential').status).toBe(0);
      expect(run('run', given, '-p', 'sequential-sweep{speculate=20}; resyn2', '-o', swept).status).toBe(0);
      expect(runAbc(`dsec "${given}" "${swept}"`, 60)).toContain('Networks are equivalent');
    }
  });
});

describe.runIf(withYosys())('beside Yosys', () => {
  it('writes a witness and a dump on which its simulation fails the assertion', () => {
    const { run, folder } = workspace({
      'top.v':
        'module top(input clk, input [1:0] d);\n reg [3:0] n = 1;\n always @(posedge clk) n <= n + d;\n always @* assert(n != 11);\nendmodule\n',
    });
    const yosys = (script) =>
      spawnSync('yosys', ['-p', `read_verilog -formal top.v; prep -top top; ${script}`], {
        cwd: folder,
        encoding: 'utf8',
      }).stdout;
    yosys('techmap; dffunmap; aigmap; opt_clean; write_aiger -symbols -map top.map top.aig');
    expect(['w.aiw', 'w.vcd'].map((file) => run('prove', 'top.aig', '--witness', file).status)).toEqual([1, 1]);
    expect(yosys('sim -clock clk -r w.aiw -map top.map')).toMatch(/Assert .* failed/);
    expect(readFileSync(join(folder, 'w.vcd'), 'utf8')).toMatch(/\$var wire 1 \w+ d\[1\] \$end/);
  });
});
