/** Runs the commands that messages advise for word-level JSON, RTLIL, BTOR and EDIF, just as they are printed. */
import { spawnSync } from 'node:child_process';
import { readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runAbc } from '../../bench/abc.js';
import { CURRENT_YOSYS, currentYosys, yosys } from '../../bench/yosys.js';
import { prove, readDesign } from '../../index.js';
import { COMMAND, folderWith, gatefold, withAbc, withCurrentYosys, withYosys } from '../support/files.js';
import { sameForYosys } from '../support/yosys-judge.js';

const WORDS = `
module scale (input [2:0] a, input [1:0] by, output [3:0] y); assign y = (a * by) >> by[0]; endmodule
module top (input clk, rst, we, input [1:0] at, input [2:0] d, output [3:0] y, output reg [2:0] sum = 5, output reg [2:0] word = 0);
  reg [2:0] ram [0:3];
  initial begin ram[0] = 1; ram[1] = 6; ram[2] = 3; ram[3] = 0; end
  scale u (ram[at], at, y);
  always @(posedge clk) begin if (we) ram[at] <= d; word <= ram[d[1:0]]; end
  always @(negedge clk or posedge rst) if (rst) sum <= 2; else case (at) 0: sum <= sum + d; 1: sum <= sum - 1; endcase
endmodule`;

/** The counter runs 2, 3, 4, 2 unless it is told to jump. \`stuck\` has no start value, and \`synth\` would choose one. */
const checked = (claim, assumption) => `
(* keep_hierarchy *) module counter (input clk, jump);
  reg [2:0] n = 2;
  reg stuck;
  always @(posedge clk) begin n <= jump ? 7 : n == 4 ? 2 : n + 1; stuck <= 0; assert (${claim}); end
endmodule
module top (input clk, jump); counter u (clk, jump); always @* assume (${assumption}); endmodule`;

const CLAIMS = [
  ['n >= 2 && n <= 4', '!jump', 'proved'],
  ['n >= 2 && n <= 4', '1', 'violated'],
  ['n != 4', '!jump', 'violated'],
  ['!stuck', '!jump', 'violated'],
];

function adviceFor(folder, file) {
  const { status, stderr } = gatefold(folder, 'stats', '--', file);
  expect([status, stderr]).toEqual([2, expect.stringContaining(' with: ')]);
  return / with: (.*)/.exec(stderr)[1];
}

function follow(folder, file, isCurrent = true) {
  const env = { PATH: `${isCurrent ? `${dirname(CURRENT_YOSYS)}:` : ''}${process.env.PATH}` };
  const { status, stderr } = spawnSync('sh', ['-c', adviceFor(folder, file)], { cwd: folder, env, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, '']);
}

const verdictOn = async (folder) => (await prove(readDesign(join(folder, 'gates.json'), { onWarning() {} }))).verdict;

describe.runIf(withCurrentYosys() && withYosys() && withAbc())('the advised command', () => {
  it.each([
    ['write_rtlil', "it's [1] *.il"],
    ['proc; write_json', '-in.v'],
    ['prep -top top; write_json', 'in.json'],
  ])('keeps the behaviour of what %s wrote', (script, file) => {
    const folder = folderWith({ 'top.v': WORDS });
    currentYosys(`read_verilog top.v; hierarchy -top top; ${script} written`, folder);
    renameSync(join(folder, 'written'), join(folder, file));
    follow(folder, file);
    expect(gatefold(folder, 'convert', 'gates.json', 'out.json').status).toBe(0);
    expect(sameForYosys(folder, 'read_verilog top.v', 'read_json out.json')).toBe('equivalent');
  });

  it('reads standard input if Gatefold did', () => {
    const folder = folderWith({ 'top.v': WORDS });
    yosys('read_verilog top.v; hierarchy -top top; write_rtlil in', 'yosys', folder);
    const options = { cwd: folder, input: readFileSync(join(folder, 'in')), encoding: 'utf8' } as const;
    const { stderr } = spawnSync(process.execPath, [COMMAND, 'stats', '-'], options);
    expect(spawnSync('sh', ['-c', / with: (.*)/.exec(stderr)[1]], options).status).toBe(0);
    expect(sameForYosys(folder, 'read_verilog top.v', 'read_json gates.json')).toBe('equivalent');
  });

  it('overwrites no file, and keeps LUTs and tri-state drivers', () => {
    const folder = folderWith({
      'top.v':
        "module top (input a, b, e, output y, z); \\$lut #(.WIDTH(2), .LUT(4'h6)) l (.A({a, b}), .Y(y)); assign z = e ? a : 1'bz; endmodule",
    });
    currentYosys('read_verilog -icells top.v; write_json gates.json', folder);
    follow(folder, 'gates.json');
    const { cells } = JSON.parse(readFileSync(join(folder, 'gates-2.json'), 'utf8')).modules.top;
    expect(
      Object.values(cells)
        .map(({ type }) => type)
        .toSorted((a, b) => (a < b ? -1 : 1)),
    ).toEqual(['$_TBUF_', '$lut']);
  });

  describe.each([
    ['RTLIL', 'write_rtlil', true],
    ['RTLIL of Yosys 0.23', 'write_rtlil', false],
    ['JSON', 'proc; write_json', true],
    ['JSON of Yosys 0.23', 'proc; write_json', false],
  ])('for %s', (_format, script, isCurrent) => {
    it.each(CLAIMS)('keeps start values and properties: %s, given %s, is %s', async (claim, assumption, verdict) => {
      const folder = folderWith({ 'top.v': checked(claim, assumption) });
      yosys(`read_verilog -formal top.v; ${script} in`, isCurrent ? CURRENT_YOSYS : 'yosys', folder);
      follow(folder, 'in', isCurrent);
      expect(await verdictOn(folder)).toBe(verdict);
    });
  });

  it.each(CLAIMS)('takes the place of write_btor: %s, given %s, is %s', async (claim, assumption, verdict) => {
    const folder = folderWith({ 'top.v': checked(claim, assumption).replace('(* keep_hierarchy *)', '') });
    const script = 'read_verilog -formal top.v; hierarchy -top top; proc; flatten; async2sync; dffunmap';
    currentYosys(`${script}; write_btor in`, folder);
    currentYosys(`${script}; ${adviceFor(folder, 'in')}`, folder);
    expect(await verdictOn(folder)).toBe(verdict);
  });

  it.each([
    ['always @(posedge clk) assume (a); always @* assert (a);', 'violated'],
    ['always @(posedge clk) assume (a); always @(posedge clk) assert (a);', 'proved'],
    ['reg q = 0; always @(negedge clk) begin q <= a; if (q) assert (a); end', 'violated'],
    ['reg q = 1; always @(negedge clk) begin q <= a; assume (a); assert (q); end', 'proved'],
  ])('gives clocked checks the meaning that Yosys gives them: %s is %s', async (body, verdict) => {
    const folder = folderWith({ 'top.v': `module top (input clk, a); ${body} endmodule` });
    currentYosys(
      'read_verilog -formal top.v; write_rtlil in; proc; async2sync; techmap; dffunmap; aigmap; opt_clean; write_aiger -zinit in.aig',
      folder,
    );
    follow(folder, 'in');
    const isProved = runAbc(`read "${folder}/in.aig"; fold; pdr`).includes('Property proved');
    expect([await verdictOn(folder), isProved]).toEqual([verdict, verdict === 'proved']);
  });

  it('takes the place of write_edif', () => {
    const folder = folderWith({ 'top.v': WORDS });
    const script = 'read_verilog top.v; synth -top top';
    currentYosys(`${script}; write_edif in`, folder);
    currentYosys(`${script}; ${adviceFor(folder, 'in')}`, folder);
    expect(gatefold(folder, 'convert', 'gates.json', 'out.json').status).toBe(0);
    expect(sameForYosys(folder, script, 'read_json out.json')).toBe('equivalent');
  });

  it.each([
    [
      '(* anyconst *) reg [1:0] k; reg [1:0] old; always @(posedge clk) old <= k; always @* if (!$initstate) assert (old == k);',
      'proved',
    ],
    ['(* anyconst *) reg [1:0] k; always @* assert (k != 2);', 'violated'],
    ['reg q = 0; always @(posedge clk) q <= 1; initial assert (!q);', 'proved'],
    ['reg q = 0; always @(posedge clk) q <= 1; initial assert (q);', 'violated'],
    [
      '(* anyseq *) wire k; reg old; always @(posedge clk) old <= k; always @* if (!$initstate) assert (old == k);',
      'undecided',
    ],
  ])("keeps Yosys's sources for verification: %s is %s", async (body, verdict) => {
    const folder = folderWith({ 'top.v': `module top (input clk); ${body} endmodule` });
    currentYosys('read_verilog -formal top.v; write_rtlil in', folder);
    follow(folder, 'in');
    expect(await verdictOn(folder)).toBe(verdict);
  });
});
