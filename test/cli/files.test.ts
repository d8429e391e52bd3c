import { spawnSync } from 'node:child_process';
import { existsSync, linkSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseDesign, writeDesign } from '../../index.js';
import { genlib } from '../support/cells.js';
import { COMMAND, folderWith, ROOT } from '../support/files.js';
import { lines, tablesByName } from '../support/formats.js';

const blif = (rows) => lines(`.model m¶.inputs a b¶.outputs y¶.names a b y¶${rows}¶.end`);
const FILES = {
  'and.blif': blif('11 1'),
  'or.blif': blif('00 0'),
  'outer.blif': lines('.model top¶.inputs a b¶.outputs y¶.subckt m a=a b=b y=y¶.end¶.search and.blif'),
  'macros.v': lines(
    'module m(input a, b, output y);¶`ifdef OTHER¶assign y = a `OP b;¶`else¶assign y = a & b;¶`endif¶endmodule',
  ),
  'outer.v': lines('`include "macros.v"'),
  'bad.aag': lines('aag 1 1 0 0 0 1¶2¶2'),
  'safe.aag': lines('aag 1 0 1 0 0 1¶2 2¶2'),
  'w.aiw': lines('1¶b0¶¶1¶.'),
  'cells.genlib': genlib('INV 1 Y=!a', 'NAND 2 Y=!(a*b)'),
  'in.sdc': lines('create_clock -name c -period 9'),
  'flow.yaml': lines('version: 1¶steps: [{ flow: ./inner.yaml }]'),
  'inner.yaml': lines('version: 1¶steps: [balance]'),
  'study.yaml': JSON.stringify({ circuits: 'and.blif', flows: { a: 'balance' } }),
  'mine.js': `import { definePass } from 'gatefold';
    console.log('loaded');
    export default {
      passes: [definePass({ name: 'crash', summary: 'x', accepts: ['aig'], run() { throw new Error('on purpose'); } })],
      formats: [{ name: 'odd', summary: 'x', extensions: ['.odd'], read() { throw new Error('the odd reader'); } }],
    };`,
  'sub/keep': '',
  log: 'earlier\n',
};

/** Runs lines of the shell, in which `gatefold` and `abc` are the built commands. */
function workspace() {
  const folder = folderWith(FILES);
  const env = { ...process.env, NODE: process.execPath, COMMAND, ABC: join(ROOT, 'dist/gatefold-abc.cjs') };
  const prelude = 'gatefold() { "$NODE" "$COMMAND" "$@"; }; abc() { "$NODE" "$ABC" "$@"; };';
  return {
    folder,
    sh: (line) => spawnSync('sh', ['-c', prelude + line], { cwd: folder, env, encoding: 'utf8' }),
    text: (name) => readFileSync(join(folder, name), 'utf8'),
    link: (target, name) => symlinkSync(target, join(folder, name)),
  };
}

const REFUSED = { status: 2, stderr: expect.stringContaining('another use') };
const tableOf = (text) => tablesByName(parseDesign(text)).y;

describe('no output replaces an input', () => {
  // The last word is the output, which is made a link to the victim.
  it.each([
    ['and.blif', 'gatefold run and.blif --report x.html'],
    ['and.blif', 'gatefold run outer.blif -o x.blif'],
    ['macros.v', 'gatefold run outer.v -o x.v'],
    ['cells.genlib', 'gatefold run and.blif --lib cells.genlib -o x.blif'],
    ['in.sdc', 'gatefold run and.blif --lib cells.genlib -p cell-map --sdc in.sdc -o x.v'],
    ['inner.yaml', 'gatefold run and.blif -f flow.yaml --placement x.def'],
    ['mine.js', 'gatefold convert and.blif --plugin ./mine.js x.v'],
    ['or.blif', 'gatefold equiv and.blif or.blif --witness x.json'],
    ['safe.aag', 'gatefold prove safe.aag --certificate x.aag'],
    ['bad.aag', 'gatefold prove - < bad.aag --witness x.aiw'],
    ['bad.aag', 'gatefold trace bad.aag w.aiw -o x.aiw'],
    ['w.aiw', 'gatefold trace bad.aag w.aiw -o x.aiw'],
    ['or.blif', 'gatefold eco and.blif or.blif -o x.blif'],
    ['study.yaml', 'gatefold explore study.yaml -o x.json'],
    ['and.blif', 'gatefold explore study.yaml -o x.csv'],
    ['cells.genlib', 'gatefold train and.blif or.blif --lib cells.genlib -o x.json'],
  ])('%s, by %s', (victim, line) => {
    const { sh, text, link } = workspace();
    link(victim, line.split(' ').at(-1));
    expect(sh(line)).toMatchObject(REFUSED);
    expect(text(victim)).toBe(FILES[victim]);
  });

  it('by its own name, a hard link, a linked folder, or a path through one', () => {
    const { sh, text, link, folder } = workspace();
    linkSync(join(folder, 'bad.aag'), join(folder, 'hard'));
    link('..', 'sub/up');
    link('../sub', 'sub/self');
    for (const name of ['bad.aag', 'hard', 'sub/up/bad.aag', 'sub/self/../bad.aag', '- >> bad.aag'])
      expect(sh(`gatefold trace bad.aag w.aiw -o ${name}`)).toMatchObject(REFUSED);
    expect(text('bad.aag')).toBe(FILES['bad.aag']);
  });

  it.each([
    ['sub/002-after-balance.gfir', 'gatefold run VICTIM -p balance --dump-after all --dump-dir sub'],
    ['sub/input.gfir', 'gatefold reduce VICTIM --plugin ./mine.js -p crash -o sub'],
    ['sub/a.v', 'gatefold equiv VICTIM or.blif --explain -o sub'],
  ])('%s, in a folder of outputs', (victim, line) => {
    const { sh, text } = workspace();
    expect(sh(`cp and.blif ${victim}; ${line.replace('VICTIM', victim)}`)).toMatchObject(REFUSED);
    expect(text(victim)).toBe(FILES['and.blif']);
  });

  it('in an ABC script, which may write over its circuits but not its library', () => {
    const { sh, text, link } = workspace();
    link('cells.genlib', 'x.blif');
    expect(sh("abc -c 'read_library cells.genlib; read and.blif; write x.blif'")).toMatchObject(REFUSED);
    expect(sh("abc -c 'read and.blif; write and.blif; write t.aig; read t.aig; write t.aig'").status).toBe(0);
    expect(text('cells.genlib')).toBe(FILES['cells.genlib']);
  });

  it.each([
    ['gatefold run and.blif -o ./and.blif', '8'],
    ['gatefold convert and.blif and.blif', '8'],
    ['gatefold eco and.blif or.blif -o and.blif', 'e'],
  ])('but for the circuit that is being changed: %s', (line, table) => {
    const { sh, text } = workspace();
    expect(sh(`echo '# old' >> and.blif; ${line}`).status).toBe(0);
    expect(tableOf(text('and.blif'))).toEqual(table);
    expect(text('and.blif')).not.toMatch(/# old\n$/);
  });
});

describe('an output', () => {
  it('does not replace another, though neither exists yet', () => {
    const { sh, link, folder } = workspace();
    link('out.aig', 'dangling.html');
    link('.', 'here');
    for (const other of ['--report dangling.html', '--report here/out.aig', '--dump-after all --dump-dir out.aig'])
      expect(sh(`gatefold run and.blif -o out.aig ${other}; s=$?; rmdir out.aig; exit $s`)).toMatchObject(REFUSED);
    expect(sh('gatefold eco and.blif or.blif -o and.blif --patch and.blif')).toMatchObject(REFUSED);
    expect(readdirSync(folder)).not.toContain('out.aig');
  });

  it('goes to the target of a link, dangling or not, and leaves the link', () => {
    const { sh, text, link, folder } = workspace();
    link('sub/second', 'out.blif');
    link('target', 'sub/second');
    expect(sh('gatefold run and.blif -o out.blif').status).toBe(0);
    expect(tableOf(text('sub/target'))).toBe('8');
    writeDesign(parseDesign(FILES['or.blif']), join(folder, 'out.blif'));
    expect(tableOf(text('sub/target'))).toBe('e');
    expect(['out.blif', 'sub/second'].filter((name) => !lstatSync(join(folder, name)).isSymbolicLink())).toEqual([]);
  });

  it('is refused before the work where a link leads nowhere', () => {
    const { sh, link } = workspace();
    link('gone/out.aig', 'far.aig');
    link('round.aig', 'round.aig');
    for (const name of ['far.aig', 'round.aig'])
      expect(sh(`gatefold run and.blif -o ${name}`)).toMatchObject({
        status: 2,
        stdout: '',
        stderr: expect.stringContaining(`${name}: cannot write`),
      });
  });

  it.each(['/dev/stdout >> log', '/dev/stderr 2>> log', '/dev/fd/3 3>> log', 'log >> log', '- >> log'])(
    'is appended by --witness %s',
    (words) => {
      const { sh, text } = workspace();
      expect(sh(`gatefold prove bad.aag -q --witness ${words}`).status).toBe(1);
      expect(text('log')).toBe(FILES.log + FILES['w.aiw']);
    },
  );
});

describe.runIf(existsSync('/dev/full'))('a failed write to standard output', () => {
  it.each(['stats and.blif --json', 'equiv and.blif or.blif', 'convert and.blif - --format v', '--help'])(
    'fails %s',
    (line) => {
      expect(workspace().sh(`gatefold ${line} > /dev/full`)).toMatchObject({
        status: 2,
        stderr: 'error: standard output: cannot write: the disk is full\n',
      });
    },
  );

  it('does not cost the result', () => {
    const { sh, text } = workspace();
    expect(sh('gatefold run or.blif -o out.blif > /dev/full').status).toBe(2);
    expect(tableOf(text('out.blif'))).toBe('e');
  });
});

describe('--define', () => {
  it.each([
    ['', '8'],
    ['--define OTHER --define OP=^', '6'],
    ['--define OTHER --define "OP=| ~" --define UNUSED=', 'b'],
    ['--define OTHER --define "OP=& !\\`OTHER |"', 'c'],
  ])('sets macros, by default to 1: %s', (flags, table) => {
    expect(tableOf(workspace().sh(`gatefold convert macros.v - --format blif ${flags}`).stdout)).toBe(table);
  });

  it("reaches a study's jobs, and tells their stored results apart", () => {
    const { sh } = workspace();
    const sizeWith = (flags) =>
      JSON.parse(sh(`gatefold explore study.yaml --circuits macros.v --json ${flags}`).stdout).runs[0].size;
    expect(['', '--define OTHER --define OP=^'].map(sizeWith)).toEqual([1, 3]);
  });
});

describe("'-'", () => {
  it('joins commands in a pipe, in binary and packed formats too', () => {
    const line =
      'cat or.blif | gatefold run - -o - --format aig.gz | gatefold convert - - --format Verilog | gatefold equiv or.blif -';
    expect(workspace().sh(line)).toMatchObject({ status: 0, stdout: expect.stringMatching(/\nequivalent\n$/) });
  });

  it("leaves standard output to the design, and the table and a plugin's words go to standard error", () => {
    const { sh, text } = workspace();
    const { stdout, stderr } = sh(
      'gatefold run or.blif -q -o out.blif && gatefold run or.blif --check --plugin ./mine.js -o - --format blif',
    );
    expect(stdout).toBe(text('out.blif'));
    expect(stderr).toMatch(/^loaded\n.*rewrite.*proved equivalent/s);
  });

  it.each([
    ['stats - < and.blif', /^name +m\n/],
    ['prove - --format aag --witness - < bad.aag', /^1\nb0\n\n1\n\.\n$/],
    ['prove safe.aag --certificate - --format aag', /^aag /],
    ['trace bad.aag - -o - --format vcd < w.aiw', /\$enddefinitions/],
    ['equiv - or.blif --witness - < and.blif', /^\{\n {2}"version": 1[^]*\}\n$/],
    ['eco and.blif - -o - --format blif < or.blif', /^\.model m\n[^]*\.end\n$/],
    ['run and.blif --report -', /^<!doctype html>/i],
    ['explore study.yaml -o - --format csv', /^circuit,flow,.*\r?\nand.*\r?\n$/],
    ['convert and.blif /dev/stdout --format bench', /INPUT\(a\)/],
  ])('serves %s', (line, expected) => {
    expect(workspace().sh(`gatefold ${line}`).stdout).toMatch(expected);
  });

  it.each([
    ['convert and.blif -', 'give one as in --format blif'],
    ['convert and.blif - --format bilf', "--format: unknown format 'bilf'; did you mean '.blif'?"],
    ['stats - --format bilf', "--format: unknown format 'bilf'"],
    ['stats and.blif --format blif', 'there is neither'],
    ['prove bad.aag --witness - --format blif', "cannot write '-' as 'blif'"],
    ['run and.blif -o - --format v --json', 'cannot both go to standard output'],
    ['run and.blif -o - --format v --report -', 'only one output can be standard output'],
    ['equiv - -', 'only one input can be standard input'],
    ['stats -', 'stdin:1:1: the file is empty'],
    ['stats - --plugin ./mine.js --format odd', 'the odd reader'],
    ['stats and.blif --define 1x=2', 'Expected NAME or NAME=VALUE'],
  ])('refuses %s', (line, message) => {
    expect(workspace().sh(`gatefold ${line}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it('leaves a reproducer that fails again by itself', () => {
    const { sh, folder } = workspace();
    expect(sh('gatefold run - --plugin ./mine.js -p crash -o - --format blif < or.blif')).toMatchObject({
      status: 70,
      stdout: '',
    });
    const directory = readdirSync(folder).find((name) => name.startsWith('gatefold-reproducer-'));
    expect(sh(`cd ${directory} && eval "$(head -n 1 README.txt)"`)).toMatchObject({
      status: 70,
      stderr: expect.stringContaining('on purpose'),
    });
  });
});
