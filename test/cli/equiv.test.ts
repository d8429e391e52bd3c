import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { EXAMPLE, folderWith, gatefold } from '../support/files.js';
import { lines } from '../support/formats.js';

it('proves a run, and then its written result', () => {
  const folder = folderWith();
  const run = gatefold(folder, 'run', EXAMPLE, '-f', 'fpga', '--check', '-o', 'out.v');
  expect([run.status, run.stdout.trimEnd().split('\n').at(-1)]).toEqual([0, 'proved equivalent to the input']);
  const { status, stdout } = gatefold(folder, 'equiv', EXAMPLE, 'out.v', '--json');
  expect([status, JSON.parse(stdout).verdict]).toEqual([0, 'equivalent']);
});

it('shows a difference, and saves its witness', () => {
  const folder = folderWith({
    'a.v': 'module m (input a, b, output y, z); assign y = a & b, z = ~a; endmodule',
    'b.bench': lines('INPUT(b)¶INPUT(a)¶OUTPUT(z)¶OUTPUT(y)¶y = BUF(a)¶z = NOT(a)'),
  });
  expect(gatefold(folder, 'equiv', 'a.v', 'b.bench', '--witness', 'w.json')).toMatchObject({
    status: 1,
    stdout: lines(
      'paired: ports by name¶1 of 2 outputs are equivalent¶different: y¶y differs under: a=1, b=0¶different',
    ),
  });
  expect(JSON.parse(readFileSync(join(folder, 'w.json'), 'utf8'))).toEqual({
    version: 1,
    output: 'y',
    inputs: [
      { name: 'a', value: 1 },
      { name: 'b', value: 0 },
    ],
  });
});

it('refuses to save a difference without cycles as a dump', () => {
  const { status, stderr } = gatefold(folderWith(), 'equiv', EXAMPLE, EXAMPLE, '--witness', 'w.vcd');
  expect([status, stderr]).toEqual([2, expect.stringContaining('w.vcd: a difference is written as JSON')]);
});

it('exits with 3 where registers do not pair, and its advice decides', () => {
  const folder = folderWith({
    'a.blif': lines('.inputs a b¶.outputs y¶.names a b n¶11 1¶.latch n y 0¶.end'),
    'b.blif': lines('.inputs a b¶.outputs y¶.latch a p 0¶.latch b q 0¶.names p q y¶11 1¶.end'),
    'c.blif': lines('.inputs i j¶.outputs z¶.names i j n¶11 1¶.latch n z 0¶.end'),
  });
  const retimed = gatefold(folder, 'equiv', 'a.blif', 'b.blif');
  expect([retimed.status, retimed.stdout]).toEqual([3, expect.stringContaining('inputs only in b.blif: ')]);
  expect(retimed.stderr).toMatch(
    /'y'.* differs?, but no name or function gives a partner to .* of the second design.*; try --sequential/,
  );
  expect(gatefold(folder, 'equiv', 'a.blif', 'b.blif', '--sequential').status).toBe(0);

  const renamed = gatefold(folder, 'equiv', 'a.blif', 'c.blif');
  expect([renamed.status, renamed.stderr]).toEqual([
    3,
    expect.stringMatching(/outputs that the other lacks.*--by-position/),
  ]);
  expect(gatefold(folder, 'equiv', 'a.blif', 'c.blif', '--by-position').status).toBe(0);
});
