import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { rippleAdder } from '../../bench/circuits.js';
import { readDesign, runFlow, writeDesign } from '../../index.js';
import { EXAMPLE, folderWith, withAbc } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { designs, outputTables, runs } from '../support/networks.js';

const FLOWS = ['lower{to=xaig}; rewrite', 'lower{to=mig}; rewrite; majority-depth', 'extract', 'cmos-map{stack=3}'];

it.each(FLOWS)('the result of %s is the same in the text IR, and equivalent in every format', async (steps) => {
  await fc.assert(
    fc.asyncProperty(designs, async (source) => {
      const { design, after } = await runFlow(source, { steps });
      const back = through(design, 'gfir');
      expect([back.network.dialect.name, back.network.gateCount]).toEqual([after.dialect, after.size]);
      expect(write(back, 'gfir').text).toBe(write(design, 'gfir').text);
      const tables = outputTables(source.network);
      for (const copy of [back, ...['xaig', 'aig', 'blif'].map((format) => through(design, format))])
        expect(outputTables(copy.network)).toEqual(tables);
    }),
    runs(30),
  );
});

it
  .runIf(withAbc())
  .each([...FLOWS, 'compress2ff; remap', 'lower{to=mig}; resyn2; exact{cut-size=4}; lut-map', 'xor{k=4}'])(
  'ABC proves %s',
  async (steps) => {
    const folder = folderWith();
    // The xor flow is four whole mappings.
    const source = steps.startsWith('xor') ? rippleAdder(4) : readDesign(EXAMPLE);
    const { design } = await runFlow(source, { steps });
    writeDesign(source, join(folder, 'a.aig'));
    for (const file of ['b.blif', 'b.aig']) {
      writeDesign(design, join(folder, file));
      expect(verdictOf(runAbc(`cec "${join(folder, 'a.aig')}" "${join(folder, file)}"`, 60))).toBe('equivalent');
    }
  },
);

it('an xaig file tells an XOR by the order of its operands, and keeps three ANDs as they are', () => {
  const text = 'xaig 6 2 0 2 3 1¶2¶4¶6¶12¶6 2 4¶8 4 2¶10 5 3¶12 11 9';
  const { design } = read(text);
  expect([design.network.dialect.name, outputTables(design.network), write(design, 'xaig').text]).toEqual([
    'xaig',
    ['6', '6'],
    text,
  ]);
});

it('names that were recovered hold in the new dialects', async () => {
  const { design } = read(
    'module m (input a, b, c, output y); wire p, q; assign p = ~(a ^ b); assign q = a & b | c & ~p; assign y = q & p | ~q & ~c; endmodule',
  );
  for (const dialect of ['xaig', 'mig']) {
    const { design: named } = await runFlow(design, { steps: `lower{to=${dialect}}; recover-names` });
    expect(write(named, 'gfir').text).toMatch(/%p = .*%q = /);
    for (const format of ['gfir', 'v'])
      expect(outputTables(through(named, format).network)).toEqual(outputTables(design.network));
  }
});

const ir = (dialect, body) => `gatefold-ir 1¶dialect ${dialect}¶module "m"¶input %a [2:0]¶output %y¶${body}¶end`;

it.each([
  ['xaig 3 2 0 1 1¶2¶4¶6¶6 2 4', 'f:1:15: expected the number of XOR gates'],
  [
    'xaig 3 2 0 1 1 0¶2¶4¶6¶6 2 4',
    'f:1:1: the header gives 0 XOR gates, but the smaller operand comes first in 1 gate',
  ],
  [ir('xaig', '%y = xor %a[0] %a[1] %a[2]'), 'f:6:6: every gate must be a two-input AND or XOR (xaig dialect)'],
  [ir('mig', '%y = xor %a[0] %a[1]'), 'f:6:6: every gate must be a majority'],
  [ir('mig', '%y = majority %a[0] %a[1]'), "f:6:6: 'majority' takes 3 operands, not 2"],
  [ir('ff', '%y = or %a[0] %a[1]'), 'f:6:6: every gate must be an AND (ff dialect)'],
  [ir('ff', '%y = and %a[0] !%a[0]'), 'f:6:6: an AND must read two or more different nodes'],
  [ir('cmos', '%y = table 0x8 %a[0] %a[1]'), 'f:6:6: a stage must be the complement of a series-parallel form'],
  [ir('cmos', '%y = table 0x17 %a[0] %a[1] %a[2]'), 'f:6:6: a stage must be the complement of a series-parallel form'],
  [ir('cmos', '%y = table 0x7 %a[0] !%a[1]'), 'f:6:6: an edge must not be complemented'],
])('refuses %s', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
