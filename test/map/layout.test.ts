import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readDesign, runFlow } from '../../index.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith } from '../support/files.js';
import { read, write } from '../support/formats.js';

const library = await libraryFrom(TIMED);

async function run(source, options) {
  const design = typeof source === 'string' ? read(source, { library }).design : source;
  const result = await runFlow(design, { library, check: true, ...options });
  return { ...result, text: write(result.design, 'v').text };
}

const instancesIn = (text) => [...text.matchAll(/ [A-Z]\w* \\?([a-z][\w.]*) +\(\./g)].map(([, name]) => name);
const keptIn = (text) =>
  instancesIn(text)
    .filter((name) => !/^u\d+$/.test(name))
    .toSorted((a, b) => a.localeCompare(b));

describe('clock networks', () => {
  const gated = (clock) =>
    `module top (input ${clock}, e, a, output y); wire c1, c2, e1, e2, d;` +
    `tree t (.i(${clock}), .o(c1)); INV_X4 en1 (.A(e), .Y(e1)); INV_X4 en2 (.A(e1), .Y(e2));` +
    'AND2_X1 gate (.A(c1), .B(e2), .Y(c2)); BUF_X4 data (.A(a), .Y(d)); DFF r (.CK(c2), .D(d), .Q(y)); endmodule ' +
    'module tree (input i, output o); wire m; INV_X2 a (.A(i), .Y(m)); INV_X4 b (.A(m), .Y(o)); endmodule';

  it.each([
    ['asic', ['gate', 'r', 't.a', 't.b']],
    ['asic-area', ['gate', 'r', 't.a', 't.b']],
    ['asic-hierarchy', ['a', 'b', 'gate', 'r']],
  ])('stay in %s, but the logic of an enable does not', async (flow, kept) => {
    const { text } = await run(gated('clk'), { flow });
    expect(keptIn(text)).toEqual(kept);
    expect(text).toMatch(/AND2_X1 gate \(\.A\(c1\), \.B\(e\), \.Y\(c2\)\)/);
  });

  it('begin at the sources of the SDC file, and without a hint at all inputs of the gate', async () => {
    const sdc = join(folderWith({ 'a.sdc': 'create_clock -period 5 phi' }), 'a.sdc');
    expect(keptIn((await run(gated('phi'), { flow: 'asic', constraints: { sdc } })).text)).toEqual([
      'gate',
      'r',
      't.a',
      't.b',
    ]);
    expect(keptIn((await run(gated('phi'), { flow: 'asic' })).text)).toEqual(['en1', 'en2', 'gate', 'r', 't.a', 't.b']);
  });

  it('are logic like any other in a flow without a library', async () => {
    expect(keptIn((await run(gated('clk'), { flow: 'resyn2' })).text)).toEqual(['r']);
  });
});

describe('constants', () => {
  const source = "module m (input c, output y, z); DFF r (.CK(c), .D(1'b1), .Q(y)); assign z = 1'b0; endmodule";

  it('come from tie cells', async () => {
    const { text, warnings } = await run(source, { flow: 'asic' });
    expect([text.includes("1'b"), text.includes('TIE'), warnings]).toEqual([false, true, []]);
  });

  it.each(['asic', 'asic-hierarchy'])('have a warning in %s if they cannot', async (flow) => {
    expect((await run(source, { flow, constraints: { dontUse: ['TIE*'] } })).warnings).toEqual(
      [0, 1].map(
        (value) =>
          `the constant ${value} is written without a tie cell, since 'TIE_X1' is skipped (excluded by 'TIE*')`,
      ),
    );
  });
});

it('never uses special cells for logic, and lists them', async () => {
  const special = (name, attribute) =>
    `cell (${name}) { area : 0.1; ${attribute} pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } }`;
  const cells = [
    special('ISO', 'is_isolation_cell : true;'),
    special('LS', 'is_level_shifter : true;'),
    special('AON', 'always_on : true;'),
    special('PROBE_1', ''),
    special('DLY_1', ''),
  ];
  const own = await libraryFrom(TIMED.replace('cell (DFF)', `${cells.join('\n')} cell (DFF)`));
  const { text, skippedCells } = await run('module m (input a, output y); assign y = ~a; endmodule', {
    flow: 'asic-area',
    library: own,
  });
  expect(text).toContain('INV_X1');
  expect(skippedCells.map(({ cell }) => cell)).toEqual(['ISO', 'LS', 'AON', 'PROBE_1', 'DLY_1']);
});

describe('the report of a run', () => {
  const ADDER =
    'module m (input u1, n9, c, input [3:0] a, b, output [3:0] s); wire [3:0] k; assign k[0] = u1 ^ n9;' +
    [0, 1, 2, 3].map((i) => `assign s[${i}] = a[${i}] ^ b[${i}] ^ k[${i}];`).join('') +
    [0, 1, 2].map((i) => `assign k[${i + 1}] = a[${i}] & b[${i}] | k[${i}] & (a[${i}] | b[${i}]);`).join('') +
    'endmodule';
  const COUNTER =
    'module m (input c, e, output y); reg p, q, r, s; always @(posedge c) begin s <= s ^ (p & q & r & e); r <= r ^ (p & q & e);' +
    'q <= q ^ (p & e); p <= p ^ e; end assign y = p ^ q ^ r ^ s; endmodule';
  const sdc = () => join(folderWith({ 'a.sdc': 'set_max_fanout 0.5 [current_design]' }), 'a.sdc');

  it.each([
    ['adder cells, and ports named like invented names', ADDER, { steps: 'cell-map{objective=area}' }],
    ['ports without names', 'aag 4 2 0 1 2¶2¶4¶9¶6 2 5¶8 7 4', { steps: 'cell-map' }],
    ['registers on the implicit clock', readDesign(EXAMPLE), { steps: 'cell-map' }],
    ['registers in another order than the flow has them', COUNTER, { steps: 'map-registers; cell-map' }],
    ['a kept net', ADDER, { steps: 'cell-map', keep: ['k'] }],
    ['new cells among named ones', MAPPED, { steps: 'correct-timing' }],
  ])('has the written names with %s', async (_, source, { keep, ...flow }) => {
    const { timing, design } = await run(source, { ...flow, constraints: { sdc: sdc(), keep } });
    const written = read(write(design, 'v').bytes, { library }).design;
    const { timing: again } = await runFlow(written, {
      steps: 'size-registers',
      library,
      constraints: { sdc: sdc() },
    });
    const points = ({ path }) => path.map(({ point, cell }) => `${point} ${cell}`);
    const nets = ({ violations }) => violations.map(({ net }) => net).toSorted((a, b) => a.localeCompare(b));
    expect(timing.violations.length).toBeGreaterThan(1);
    expect(points(timing)).toEqual(points(again));
    expect(nets(timing)).toEqual(nets(again));
  });
});
