import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eco, equiv, readDesign, runFlow, summarize } from '../../index.js';
import { EXAMPLE, folderWith, gatefold } from '../support/files.js';
import { read, tablesByName, through, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { studyIn } from '../support/studies.js';

const run = (design, steps, options = {}) => runFlow(design, { steps, threads: 1, ...options });
const mappedAlu = async () => (await run(readDesign(EXAMPLE), 'lut-map{k=5}')).design;
const verdictOf = async (a, b) => (await equiv(a, b, { threads: 1 })).verdict;
const count = (text, cell) => text.split(new RegExp(`¶ +${cell} `)).length - 1;

/** Covers of up to 20 inputs, among them constants, buffers and inverters, on nets that may repeat. */
function randomCovers(roll) {
  const nets = Array.from({ length: 10 }, (_, i) => `i${i}`);
  const lines = [`.model m¶.inputs ${nets.join(' ')}¶.outputs n10 n20 n22 n23`];
  for (let gate = 0; gate < 24; gate++) {
    const fanins = Array.from({ length: [0, 1, 1, 2, 3, 4, 6, 10, 20][roll(9)] }, () => nets[roll(nets.length)]);
    const value = fanins.length === 0 ? 1 : roll(2);
    const row = () => `${fanins.map(() => (roll(fanins.length) > 3 ? '-' : roll(2))).join('')} ${value}`;
    lines.push(
      `.names ${fanins.join(' ')} n${gate}`,
      ...Array.from({ length: fanins.length === 0 ? roll(2) : 1 + roll(4) }, row),
    );
    nets.push(`n${gate}`);
  }
  return `${lines.join('¶')}¶.end`;
}

describe('a flow that begins on LUTs', () => {
  it.each(['blif', 'json'])('gets those of a %s file as they are', async (format) => {
    const mapped = await mappedAlu();
    const input = through(mapped, format);
    const { design, passes } = await run(input, 'lut-resub');
    const { size, depth } = summarize(mapped);
    expect(passes[0]).toMatchObject({ dialect: 'lut', size, depth });
    expect(await verdictOf(design, input)).toBe('equivalent');
  });

  it('gets them in any branch of its first step', async () => {
    const mapped = await mappedAlu();
    const folder = folderWith({
      'm.blif': write(mapped, 'blif').bytes,
      'f.yaml': 'version: 1\nsteps: [{ best-of: { by: [size], branches: [[{ lut-map: { k: 2 } }], [lut-resub]] } }]',
    });
    expect(gatefold(folder, 'run', 'm.blif', '-f', 'f.yaml', '-o', 'r.blif').status).toBe(0);
    expect(summarize(readDesign(join(folder, 'r.blif'))).size).toBeLessThanOrEqual(summarize(mapped).size);
  });

  it('keeps the function of any covers', async () => {
    const roll = dice(5);
    for (let round = 0; round < 60; round++) {
      const { design } = read(randomCovers(roll));
      const result = await run(design, 'lower{to=lut}; lut-resub', { verifyEach: true });
      expect(tablesByName(result.design)).toEqual(tablesByName(design));
    }
  });

  it('says when it has to split a cover', async () => {
    const { design } = read(
      '.model m¶.inputs a b c d e f g h i¶.outputs y¶.names a b c d e f g h i y¶111111111 1¶.end',
    );
    expect((await run(design, 'lut-resub')).warnings).toEqual([expect.stringContaining('1 wider gate')]);
  });

  it.each([false, true])(
    'takes hierarchy, registers, boxes and kept nets, with keepHierarchy %s',
    async (keepHierarchy) => {
      const parity = (output) => `.names a b c ${output}¶100 1¶010 1¶001 1¶111 1`;
      const { design } = read(
        `.model top¶.inputs a b c¶.outputs y¶${parity('t')}¶.latch t q 0¶.subckt box i=q o=u¶.subckt sub a=u b=t c=q s=y¶.end¶` +
          `.model sub¶.inputs a b c¶.outputs s¶${parity('s')}¶.end¶.model box¶.inputs i¶.outputs o¶.blackbox¶.end`,
      );
      const result = await run(design, 'lut-resub', { keepHierarchy, constraints: { keep: ['t'] } });
      expect(summarize(result.design)).toMatchObject({ size: 2, registers: 1, boxes: 1 });
      expect(await verdictOf(design, result.design)).toBe('equivalent');
    },
  );

  it('gets them in a study, from the circuit and from a command', async () => {
    const mapped = await mappedAlu();
    const copy = [process.execPath, '-e', 'fs.copyFileSync(process.argv[1], process.argv[2])', '{input}', '{output}'];
    const flows = {
      direct: { steps: 'lower{to=lut}' },
      outside: { from: 'direct', command: copy, input: 'blif', output: 'blif' },
      again: { from: 'outside', steps: 'lower{to=lut}' },
    };
    const { runs } = studyIn(
      { circuits: 'm.blif', flows, seeds: 2 },
      { 'm.blif': write(mapped, 'blif').bytes },
    ).results();
    expect(runs.map(({ size }) => size)).toEqual(Array.from({ length: 6 }, () => summarize(mapped).size));
  });
});

describe('a flow on the cells of an FPGA', () => {
  const ADDER = `module m (input [1:0] a, b, input c, d, output [2:0] s, output y);
    wire k, t;
    SB_CARRY c0 (.I0(a[0]), .I1(b[0]), .CI(1'b0), .CO(k));
    SB_LUT4 #(.LUT_INIT(16'h6996)) s0 (.I1(a[0]), .I2(b[0]), .O(s[0]));
    SB_CARRY c1 (.I0(a[1]), .I1(b[1]), .CI(k), .CO(s[2]));
    SB_LUT4 #(.LUT_INIT(16'h6996)) s1 (.I1(a[1]), .I2(b[1]), .I3(k), .O(s[1]));
    SB_LUT4 #(.LUT_INIT(16'h6996)) p (.I0(a[0]), .I1(a[1]), .I2(c), .O(t));
    SB_LUT4 #(.LUT_INIT(16'h8080)) q (.I0(t), .I1(d), .I2(b[1]), .O(y));
    endmodule`;

  it.each(['lut-resub', 'resyn2; lut-map{k=4}'])('leaves a carry and its LUT in place in %s', async (steps) => {
    const { design } = read(ADDER);
    const result = (await run(design, steps)).design;
    for (const each of [result, through(result, 'gfir'), through(result, 'json')]) {
      const { text, warnings } = write(each, 'v');
      expect(warnings).toEqual([]);
      expect([count(text, 'SB_CARRY'), count(text, 'SB_LUT4')]).toEqual([2, 4]);
      expect(text).toMatch(/s1 \(\.O\(s\[1\]\), \.I0\(1'b0\), \.I1\(a\[1\]\), \.I2\(b\[1\]\)/);
      expect(tablesByName(read(text).design)).toEqual(tablesByName(design));
    }
  });

  it('splits a LUT that is too wide for the family, and says so', async () => {
    const { design } = read(ADDER);
    const { text, warnings } = write((await run(design, 'lut-map{k=6}')).design, 'v');
    expect(warnings).toEqual([expect.stringContaining('map with k=4')]);
    expect(tablesByName(read(text).design)).toEqual(tablesByName(design));
  });

  it('keeps a wide LUT whole, unless it maps anew', async () => {
    const { design } = read(`module m (input a, b, s, output y); wire p, q;
      LUT2 #(.INIT(6)) l0 (p, a, b); LUT2 #(.INIT(8)) l1 (q, a, b); MUXF7 x (y, p, q, s); endmodule`);
    const cellsAfter = async (steps) => {
      const { text } = write((await run(design, steps)).design, 'v');
      expect(tablesByName(read(text).design)).toEqual(tablesByName(design));
      return ['LUT2', 'LUT3', 'MUXF7'].map((cell) => count(text, cell));
    };
    expect(await cellsAfter('lut-resub')).toEqual([2, 0, 1]);
    expect(await cellsAfter('lut-map')).toEqual([0, 1, 0]);
  });

  it('takes the family from an attribute', async () => {
    const source = (family) =>
      `(* fpga_family = "${family}" *) module m (input a, b, output y); assign y = a ^ b; endmodule`;
    const { text } = write((await run(read(source('gowin')).design, 'lut-map')).design, 'v');
    expect(text).toMatch(/LUT2 #\(\.INIT\(4'b0110\)\) \w+ \(\.F\(y\)/);
    expect(() => read(source('other'))).toThrow("'fpga_family' must be one of");
  });

  it.each([
    ['the contents of a LUT', ADDER.replace('8080', '8282'), 'eco-luts'],
    ['the wiring', ADDER.replace('.I2(b[1]), .O(y)', '.I2(b[0]), .O(y)'), undefined],
  ])('is patched in its own cells after a change of %s', async (_, changed, steps) => {
    const wanted = read(changed).design;
    const { patch } = await eco(read(ADDER).design, wanted, { steps, threads: 1 });
    const { text } = write(patch.design, 'v');
    expect(text).not.toContain('assign');
    expect(count(text, 'SB_CARRY')).toBe(2);
    expect(tablesByName(read(text).design)).toEqual(tablesByName(wanted));
  });
});
