import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { LIBERTY } from '../../bench/netlists/cells.js';
import { equiv, formatDesign, parseDesign, readLibrary, runFlow } from '../../index.js';
import { folderWith } from '../support/files.js';

const quiet = { onWarning() {} };
const startsOf = (design) => design.interface.registers.map(({ reset }) => reset);
const textOf = (design, file) => String(Buffer.from(formatDesign(design, file, quiet)));

const STAGE = 'module stage (input c, d, output reg q); always @(posedge c) q <= d; endmodule';

describe('an init attribute', () => {
  it('stays on its bus when a netlist is flattened more than once', async () => {
    const netlist = `${STAGE}
      module top (input c, d, output [3:0] y);
        (* init = 2'b10 *) wire [1:0] given; wire [1:0] open;
        stage a (c, d, given[0]), b (c, given[0], given[1]);
        \\$_DFF_P_ e (.C(c), .D(given[1]), .Q(open[0])), f (.C(c), .D(open[0]), .Q(open[1]));
        assign y = {open, given};
      endmodule`;
    const design = parseDesign(netlist);
    const copy = parseDesign(formatDesign(design, 'copy.aag', quiet));
    expect(startsOf(copy)).toEqual([0, 1, 'unknown', 'unknown']);
    expect((await equiv(design, copy)).verdict).toBe('equivalent');
  });

  it.each([
    ['the output of an instance', "(* init = 1'b1 *) wire w;", ''],
    ['the input of a module', 'wire w;', "(* init = 1'b1 *)"],
  ])('on %s outlasts a flow that keeps the hierarchy', async (_, outer, inner) => {
    const design = parseDesign(`${STAGE}
      module gate (a, b, y); input b; output y; ${inner} input a; assign y = a ^ b; endmodule
      module top (input c, d, output y, z); ${outer} stage u (c, d, w), v (c, w, z); gate g (w, d, y); endmodule`);
    const { design: result } = await runFlow(design, { flow: 'resyn2', keepHierarchy: true });
    for (const file of ['result.v', 'result.json', 'result.gfir', 'result.blif'])
      expect(startsOf(parseDesign(textOf(result, file), file))).toEqual([1, 'unknown']);
  });

  it('outlasts a flow that flattens its module but leaves the register alone', async () => {
    const design = parseDesign(`${STAGE}
      module pair (input c, d, output y); (* init = 1'b1 *) wire w; (* dont_touch *) stage u (c, d, w); assign y = w ^ d; endmodule
      module top (input c, d, output y); pair p (c, d, y); endmodule`);
    const { design: result } = await runFlow(design, { flow: 'resyn2' });
    expect(startsOf(parseDesign(textOf(result, 'result.v')))).toEqual([1]);
  });

  it('starts a cell that is more than a register, and is written where Yosys looks for it', async () => {
    const library = await readLibrary(join(folderWith({ 'cells.lib': LIBERTY }), 'cells.lib'), quiet);
    const design = parseDesign(
      "module top (input c, j, k, output y); (* init = 1'b1 *) wire q; JKFF u (.J(j), .K(k), .CK(c), .Q(q)); assign y = q ^ j; endmodule",
      'top.v',
      { library },
    );
    const written = textOf((await runFlow(design, { flow: 'resyn2' })).design, 'result.v');
    expect(written).toMatch(/\(\* init = 1'b1 \*\) wire (\w+);[^]*\.Q\(\1\)/);
    expect((await equiv(design, parseDesign(written, 'result.v', { library }))).verdict).toBe('equivalent');
  });
});

it('keeps the names of register cells that follow another cell with storage', async () => {
  const library = await readLibrary(join(folderWith({ 'cells.lib': LIBERTY }), 'cells.lib'), quiet);
  const [a, b] = ['e', '~e'].map((data) =>
    parseDesign(
      `module top (input c, d, e, output x, p, q);
        JKFF j (.J(d), .K(e), .CK(c), .Q(x)); DFF f (.D(d), .CK(c), .Q(p)); DFF g (.D(${data}), .CK(c), .Q(q));
      endmodule`,
      'top.v',
      { library },
    ),
  );
  const { outputs } = await equiv(a, b);
  expect(outputs.filter(({ verdict }) => verdict === 'different').map(({ name }) => name)).toEqual(['q (next)']);
  const open = parseDesign(
    `module top (input c, d, e, output x, output reg p, q);
      JKFF j (.J(d), .K(e), .CK(c), .Q(x)); always @(posedge c) begin p <= d; q <= e; end
    endmodule`,
    'top.v',
    { library },
  );
  expect(await equiv(a, open)).toMatchObject({ verdict: 'equivalent', pairedBy: { registers: 'name' } });
});

// Yosys 0.69 fails an assertion on `{a[1], a[0]}` if `a` is signed.
it('writes a whole bus on a pin by its name', () => {
  const design = parseDesign(`module inner (input [1:0] a, output [1:0] y); assign y = ~a; endmodule
    module top (input signed [1:0] a, output [0:1] y, z); inner u (a, y), v ({a[0], a[1]}, z); endmodule`);
  const written = textOf(design, 'top.v');
  expect(written).toContain('inner u (.a(a), .y(y));');
  expect(written).toContain('inner v (.a({a[0], a[1]}), .y(z));');
});
