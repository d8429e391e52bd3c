import { describe, expect, it } from 'vitest';
import { join } from 'node:path';
import { equiv, runFlow } from '../../index.js';
import { cellsIn, genlib, libraryFrom } from '../support/cells.js';
import { folderWith } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { ALWAYS_BLOCKS, GENERIC_CELLS, gatesWith, libraryWith, STORAGE } from '../support/storage-cells.js';

const sdcOf = (text) => join(folderWith({ 'a.sdc': text }), 'a.sdc');

async function run(source, libraryText, options = {}) {
  const library = await libraryFrom(libraryText);
  const { design } = read(source, { library });
  const flow = 'steps' in options ? {} : { flow: 'asic' };
  const result = await runFlow(design, { ...flow, library, check: true, ...options });
  expect(result.checked).toBe(true);
  const verdict = async () => (await equiv(design, through(result.design, 'v', { library }))).verdict;
  return { ...result, text: write(result.design, 'v').text, verdict };
}

const storageIn = (text) => cellsIn(text).filter((cell) => cell in STORAGE);
const one = (body) => `module m (input c, d, e, r, output y); ${body} assign y = q ^ d; endmodule`;
const ENABLED = one('wire q; \\$_DFFE_PP_ f (.C(c), .D(d), .E(e), .Q(q));');

describe('map-registers', () => {
  it.each(Array.from({ length: 12 }, (_, seed) => seed))(
    'maps all kinds to the cells of random library %i',
    async (seed) => {
      const roll = dice(seed + 1);
      const names = new Set([['FFRS', 'FFSR'][roll(2)], ['LAT', 'LATN', 'LATR'][roll(3)], 'SCAN']);
      for (const name of Object.keys(STORAGE)) if (roll(3) === 0) names.add(name);
      for (const source of [ALWAYS_BLOCKS, GENERIC_CELLS]) {
        const { text, warnings, verdict } = await run(source, libraryWith([...names]), {
          steps: 'map-registers; cell-map',
        });
        expect(warnings).toEqual([]);
        expect(text).not.toMatch(/always|\$_|SCAN|1'b/);
        expect(await verdict()).toBe('equivalent');
      }
    },
  );

  it.each([
    [['FF', 'FFE'], {}, 'FFE'],
    [['FF', 'FFBIGE'], {}, 'FF'],
    [['FF', 'FFE'], { dontUse: ['FFE'] }, 'FF'],
    [['FFN', 'FFRS', 'SCAN'], {}, 'FFRS'],
  ])('takes the least area of %j under %j', async (names, constraints, cell) => {
    expect(storageIn((await run(ENABLED, libraryWith(names), { constraints })).text)).toEqual([cell]);
  });

  it('stores the complement where the library has only the other asynchronous control', async () => {
    const source = one('reg q; always @(posedge c or posedge r) if (r) q <= 0; else q <= d;');
    const { text, verdict } = await run(source, libraryWith(['FF', 'FFS']));
    expect(text).toMatch(/FFS q_reg .*\.Q\(q_n\)/);
    expect(await verdict()).toBe('equivalent');
  });

  it('names the instance as constraints know it, and keeps the name of its net', async () => {
    const source =
      'module m (input c, d, output y); reg [3:3] s; always @(posedge c) s[3] <= d; assign y = s[3] ^ d; endmodule';
    const rules = 'create_clock -period 5 c\nset_false_path -to [get_pins {s_reg[3]/D}]\nset_input_delay 9 -clock c d';
    const { text, timing } = await run(source, libraryWith(['FF']), { constraints: { sdc: sdcOf(rules) } });
    expect(text).toContain('FF \\s_reg[3]  (.C(c), .D(d), .Q(\\s[3] ))');
    expect(timing.slack).toBeUndefined();
  });

  it.each([
    ['.model m¶.inputs d¶.outputs q¶.latch d q 3¶.end', {}, 'a cell needs a clock signal'],
    [one('reg q = 1; always @(posedge c) q <= d;'), {}, 'a cell has no start value'],
    [one('reg q; always @* if (c) q = d;'), {}, 'the library has no usable latch'],
    [one('reg q; always @(posedge c or posedge r) if (r) q <= 0; else q <= d;'), {}, 'asynchronous set or reset'],
    [ENABLED, { dontTouch: ['f'] }, 'dont_touch forbids it'],
  ])('leaves %s, and says why', async (source, constraints, reason) => {
    const { text, warnings } = await run(source, libraryWith(['FF']), { constraints });
    expect(storageIn(text)).toEqual([]);
    expect(warnings).toEqual([expect.stringMatching(`^map-registers: 1 register not mapped, since .*${reason}.*'q'$`)]);
  });

  it('maps a register with a start value on request', async () => {
    const steps = 'map-registers{ignore-start-values=true}; cell-map';
    const { text, verdict } = await run(one('reg q = 1; always @(posedge c) q <= d;'), libraryWith(['FF']), { steps });
    expect([storageIn(text), await verdict()]).toEqual([['FF'], 'equivalent']);
  });

  it('is silent with a library that has no flip-flops', async () => {
    expect((await run(ENABLED, genlib('INV 1 Y=!A', 'NAND 2 Y=!(A*B)'))).warnings).toEqual([]);
  });

  const BIG = 'wire q; FFBIGE f (.C(c), .D(d), .E(e), .Q(q));';
  const ALL = libraryWith(['FF', 'FFBIGE', 'SCAN']);

  it('replaces a cell by a smaller one with logic, under the same name', async () => {
    const { text, verdict } = await run(one(BIG), ALL);
    expect([text, await verdict()]).toEqual([expect.stringContaining('FF f ('), 'equivalent']);
  });

  it.each([
    [BIG, () => ({ dontTouch: ['f'] }), 'FFBIGE'],
    [BIG.replace('FFBIGE', '(* keep *) FFBIGE'), () => ({}), 'FFBIGE'],
    [BIG, () => ({ sdc: sdcOf('create_clock -period 5 c\nset_false_path -to [get_pins f/E]') }), 'FFBIGE'],
    ['wire q; SCAN f (.C(c), .D(d), .SE(e), .SI(r), .Q(q));', () => ({}), 'SCAN'],
  ])('keeps the cell in %s', async (body, constraints, cell) => {
    expect(storageIn((await run(one(body), ALL, { constraints: constraints() })).text)).toEqual([cell]);
  });

  it('lets the optimiser see that the two outputs of a cell are complements', async () => {
    const source =
      'module m (input c, d, r, output y); wire q, n; FFR f (.C(c), .D(d), .RN(r), .Q(q), .QN(n)); assign y = q & d | n & d; endmodule';
    const { text, verdict } = await run(source, libraryWith(['FFR']));
    expect([cellsIn(text), await verdict()]).toEqual([['BUF_X1', 'FFR'], 'equivalent']);
  });

  it('warns of a rule on a pin that becomes logic', async () => {
    const sdc = sdcOf('create_clock -period 5 c\nset_false_path -to [get_pins f/E]');
    expect((await run(ENABLED, ALL, { constraints: { sdc } })).warnings).toEqual([
      expect.stringContaining("pins of 'f'"),
    ]);
  });
});

describe('size-registers', () => {
  const table = (name, base, slope) =>
    `${name} (grid) { values (${Array(4)
      .fill(`"${[0.0005, 0.004, 0.02, 0.1].map((load) => base + slope * load).join(', ')}"`)
      .join(', ')}); }`;
  const output = (pin, value, size) =>
    `pin (${pin}) { direction : output; function : "${value}"; max_capacitance : ${0.06 * size};
     timing () { related_pin : "C"; timing_type : rising_edge;
     ${['rise', 'fall'].map((edge) => table(`cell_${edge}`, 0.1, 6 / size) + table(`${edge}_transition`, 0.01, 8 / size)).join(' ')} } }`;
  const SIZED = gatesWith(
    [1, 4].map(
      (size) => `cell (DFF_X${size}) { area : ${15 + size}; ff (IQ, IQN) { next_state : "D"; clocked_on : "C"; }
        pin (C, D) { direction : input; capacitance : 0.001; } ${output('Q', 'IQ', size)} ${output('QN', 'IQN', size)} }`,
    ),
  );
  const driving = (cell) => `module m (input c, d, output y); ${cell} f (.C(c), .D(d), .Q(y)); endmodule`;

  it.each([
    ['for speed', 'DFF_X1', { load: 0.05 }, 'DFF_X4'],
    ['not where it buys too little', 'DFF_X1', { load: 0.0005 }, 'DFF_X1'],
    ['to meet the period', 'DFF_X1', { load: 0.05, clockPeriod: 0.3 }, 'DFF_X4'],
    ['down within the slack', 'DFF_X4', { load: 0.05, clockPeriod: 2 }, 'DFF_X1'],
    ['not beyond the slack', 'DFF_X4', { load: 0.05, clockPeriod: 0.3 }, 'DFF_X4'],
    ['to keep its maximum load', 'DFF_X1', { load: 0.1, clockPeriod: 9 }, 'DFF_X4'],
    ['not to an excluded cell', 'DFF_X1', { load: 0.05, dontUse: ['DFF_X4'] }, 'DFF_X1'],
    ['not if it is protected', 'DFF_X1', { load: 0.05, dontTouch: ['f'] }, 'DFF_X1'],
  ])('sizes %s', async (_, cell, constraints, expected) => {
    const { text } = await run(driving(cell), SIZED, { steps: 'size-registers', constraints });
    expect(text).toContain(`${expected} f (`);
  });

  const INVERTED =
    'module m (input c, d, output y); wire q, n; DFF_X1 f (.C(c), .D(d), .Q(q)); INV_X1 i (.A(q), .Y(n));' +
    'NAND2_X1 g (.A(n), .B(d), .Y(y)); endmodule';

  it('takes the complement output in place of an inverter', async () => {
    const { text, verdict } = await run(INVERTED, SIZED, { steps: 'size-registers{least-delay=false}' });
    expect(cellsIn(text)).toEqual(['NAND2_X1', 'DFF_X1']);
    expect(text).toMatch(/NAND2_X1 g \(\.A\(n\).*\.Q\(q\), \.QN\(n\)/);
    expect(await verdict()).toBe('equivalent');
  });

  it('keeps the inverter where a rule names the first output', async () => {
    const sdc = sdcOf('create_clock -period 5 c\nset_false_path -through [get_pins f/Q]');
    expect((await run(INVERTED, SIZED, { steps: 'size-registers', constraints: { sdc } })).text).toContain('INV_X1 i');
  });
});
