import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { folderWith, gatefold } from '../support/files.js';
import { LIBERTY } from '../support/formats.js';

const FILES = {
  'cells.LIB.gz': gzipSync(LIBERTY),
  'chip.v': `module chip (input a, b, clk, output y);
  inner u (a, b, n);
  DFFR state (.D(n), .CK(clk), .R(b), .Q(y));
endmodule
module inner (input a, b, output y); NAND2 g (.A(a), .B(b), .Y(y)); endmodule`,
};
const modulesOf = (folder, file) =>
  readFileSync(join(folder, file), 'utf8')
    .match(/(?<=^module )\w+/gm)
    .toSorted();

it('names the cell that needs a library', () => {
  const { status, stderr } = gatefold(folderWith(FILES), 'stats', 'chip.v');
  expect(status).toBe(2);
  expect(stderr).toMatch(/chip\.v:5:38: 'NAND2' is neither .* --lib/);
});

it.each([
  [[], ['chip']],
  [['--keep-hierarchy'], ['chip', 'inner']],
])('run %j writes the modules %j, and keeps the flip-flop', (flags, modules) => {
  const folder = folderWith(FILES);
  const result = gatefold(folder, 'run', 'chip.v', '--lib', 'cells.LIB.gz', '-f', 'resyn2', '-o', 'out.v', ...flags);
  expect(result).toMatchObject({ status: 0, stderr: '' });
  expect(modulesOf(folder, 'out.v')).toEqual(modules);
  expect(readFileSync(join(folder, 'out.v'), 'utf8')).toMatch(/DFFR state \(.*\.CK\(clk\), \.R\(b\)/);
});

it('--top picks a module', () => {
  const folder = folderWith(FILES);
  expect(gatefold(folder, 'convert', 'chip.v', 'out.v', '--lib', 'cells.LIB.gz', '--top', 'inner').status).toBe(0);
  expect(modulesOf(folder, 'out.v')).toEqual(['inner']);
});

it('stats describes a library', () => {
  expect(gatefold(folderWith(FILES), 'stats', 'cells.LIB.gz').stdout).toMatchInlineSnapshot(`
    "name           tiny
    cells          5
    combinational  2
    sequential     2
    opaque         1
    multiOutput    1
    dontUse        1
    arcs           2
    skipped (marked dont_use in the library): HA
    skipped (a flip-flop): DFFN DFFR
    skipped (no plain Boolean function): RAM
    "
  `);
});

it('gives --define to a library of Verilog stubs', () => {
  const folder = folderWith({
    'stubs.v':
      '`ifdef WITH_PAD\nmodule PAD (input i, output o); endmodule\n`endif\nmodule OTHER (input i, output o); endmodule',
    'a.v': 'module m (input a, output y); PAD u (.i(a), .o(y)); endmodule',
  });
  const statusWith = (...flags) => gatefold(folder, 'stats', 'a.v', '--lib', 'stubs.v', ...flags).status;
  expect([statusWith(), statusWith('--define', 'WITH_PAD')]).toEqual([2, 0]);
});
