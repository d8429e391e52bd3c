import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DesignBuilder, equiv, FALSE, not, readDesign, runFlow, summarize, TRUE } from '../../index.js';
import { cellsIn, genlib, libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { EXAMPLE } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { designs, outputTables, runs } from '../support/networks.js';
import { expectSameUncompiled, sometimes } from './uncompiled.js';

const timed = await libraryFrom(TIMED);
const BASIC = ['INV 1 Y=!a', 'BUF 2 Y=a', 'NAND 2 Y=!(a*b)', 'NOR 2 Y=!(a+b)'];

function built(count, logic) {
  const builder = new DesignBuilder();
  const inputs = Array.from({ length: count }, (_, i) => builder.input(`i${i}`));
  [logic(builder, inputs)].flat().forEach((value, i) => builder.output(value, `o${i}`));
  return builder.build();
}

async function cellsOf(design, gates, steps = 'cell-map{objective=area}', constraints = {}) {
  const library = await libraryFrom(genlib(...gates));
  const result = await runFlow(design, { steps, library, constraints, check: true });
  return cellsIn(write(result.design, 'v').text)
    .toSorted((a, b) => a.localeCompare(b))
    .join(' ');
}

const adder = (width) =>
  built(2 * width, (builder, inputs) => {
    let carry = FALSE;
    const sums = Array.from({ length: width }, (_, i) => {
      const [a, b] = [inputs[i], inputs[width + i]];
      const sum = builder.xor(builder.xor(a, b), carry);
      carry = builder.or(builder.and(a, b), builder.and(builder.xor(a, b), carry));
      return sum;
    });
    return [...sums, carry];
  });

it('maps rightly with every option, to a file that reads back, with the same bytes compiled or not', async () => {
  const steps = fc
    .tuple(
      fc.constantFrom('', 'choices;'),
      fc.constantFrom('delay', 'area'),
      fc.constantFrom(1, 4, 16),
      fc.constantFrom(0, 0.3),
    )
    .map(([first, objective, cuts, relax]) => `${first} cell-map{objective=${objective},cuts=${cuts},relax=${relax}}`);
  await fc.assert(
    fc.asyncProperty(
      designs,
      steps,
      fc.constantFrom('v', 'blif', 'gfir'),
      sometimes,
      async (source, flow, format, compares) => {
        const { design, after } = await runFlow(source, { steps: flow, library: timed, verifyEach: true });
        expect(outputTables(design.network)).toEqual(outputTables(source.network));
        const back = through(design, format, { library: timed });
        expect([(await equiv(source, back)).verdict, summarize(back).area ?? 0]).toEqual(['equivalent', after.area]);
        if (compares) await expectSameUncompiled(design, source, { steps: flow, library: timed });
      },
    ),
    runs(80),
  );
});

it.each([
  ['only a NAND', ['NAND 1 Y=!(a*b)']],
  ['only a wide NOR', ['NOR 1 Y=!(a+b+c)']],
  ['only an AOI22', ['AOI 1 Y=!(a*b+c*d)']],
  ['AND, XOR and a one', ['AND 1 Y=a*b', 'XOR 1 Y=a*!b+!a*b', 'ONE 0 Y=CONST1']],
  ['a multiplexer and constants', ['MUX 1 Y=s*a+!s*b', 'ONE 0 Y=CONST1', 'ZERO 0 Y=CONST0']],
  ['implication and a zero', ['IMP 1 Y=!a+b', 'ZERO 0 Y=CONST0']],
  ['a minority gate and a zero', ['MIN 1 Y=!(a*b+b*c+a*c)', 'ZERO 0 Y=CONST0']],
])('maps to a library of %s', async (_, gates) => {
  const library = await libraryFrom(genlib(...gates));
  await fc.assert(
    fc.asyncProperty(designs, async (source) => {
      const { design } = await runFlow(source, { flow: 'asic', library, verifyEach: true });
      expect(outputTables(design.network)).toEqual(outputTables(source.network));
    }),
    runs(8),
  );
});

it.each([
  [['AND 1 Y=a*b', 'OR 1 Y=a+b', 'ONE 0 Y=CONST1']],
  [['XOR 1 Y=a*!b+!a*b', 'INV 1 Y=!a']],
  [['MIN 1 Y=!(a*b+b*c+a*c)']],
])('refuses the incomplete library %j', async (gates) => {
  await expect(cellsOf(adder(1), gates)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining('cannot build every function'),
  });
});

it('says that it needs a library, before anything runs', async () => {
  await expect(runFlow(adder(1), { steps: 'balance; cell-map' })).rejects.toThrow(
    "-p:1:10: 'cell-map' needs a cell library; give one with --lib",
  );
});

describe('matching', () => {
  it('finds a six-input cell under any order and phases', async () => {
    const design = built(6, (g, [a, b, c, d, e, f]) => g.or(g.or(g.and(f, not(a)), g.and(c, e)), g.and(b, d)));
    expect(await cellsOf(design, [...BASIC, 'AOI 3 Y=!(a*b+c*d+e*f)'])).toBe('AOI INV INV');
  });

  it('makes a multiplexer of an AND-OR cell', async () => {
    expect(
      await cellsOf(
        built(3, (g, [s, a, b]) => g.mux(s, a, b)),
        [...BASIC, 'AO 3 Y=a*b+c*d'],
      ),
    ).toBe('AO INV');
  });

  it('gives the latest signal the fastest pin', async () => {
    const library = await libraryFrom(
      `${genlib('INV 5 Y=!a')}GATE N 1 Y=!(a*b); PIN a INV 1 999 9 0 9 0 PIN b INV 1 999 1 0 1 0`,
    );
    for (const late of [0, 1]) {
      const design = built(2, (g, inputs) => not(g.and(not(inputs[late]), inputs[1 - late])));
      expect((await runFlow(design, { steps: 'cell-map', library })).after.delay).toBe(9);
    }
  });

  it('ties constants, and gives every port a net of its own', async () => {
    const design = built(2, (g, [a, b]) => [TRUE, FALSE, a, not(g.and(a, b)), not(g.and(a, b))]);
    expect(await cellsOf(design, [...BASIC, 'HI 1 Y=CONST1', 'LO 1 Y=CONST0'])).toBe('BUF HI LO NAND NAND');
    expect(await cellsOf(design, ['INV 1 Y=!a', 'NAND 2 Y=!(a*b)'])).toBe('INV INV NAND NAND');
  });

  it('uses half and full adders, one instance for both outputs', async () => {
    const { design, after } = await runFlow(adder(8), {
      steps: 'cell-map{objective=area}',
      library: timed,
      check: true,
    });
    expect([cellsIn(write(design, 'v').text).join(' '), after.area]).toEqual([
      `HA_X1${' FA_X1'.repeat(7)}`,
      7 + 7 * 12,
    ]);
  });
});

describe('the price of time', () => {
  const gate = (name, area, formula, delay) =>
    `GATE ${name} ${area} Y=${formula}; PIN * UNKNOWN 1 999 ${delay} 0 ${delay} 0\n`;
  const cells = (...gates) => libraryFrom(gate('INV', 4, '!a', 100) + gate('BUF', 4, 'a', 100) + gates.join(''));
  const chain = (g, inputs) => inputs.reduce((a, b) => g.and(a, b));
  const figures = async (design, library, steps = 'cell-map') => {
    const { area, delay } = (await runFlow(design, { steps, library, check: true })).timing;
    return [area, delay];
  };

  it('does not double the area for a hundredth of the delay, unless the least delay is the measure', async () => {
    const library = await cells(gate('SMALL', 4, 'a*b', 100), gate('FAST', 8, 'a*b', 99));
    expect(await figures(built(11, chain), library)).toEqual([40, 1000]);
    expect(await figures(built(11, chain), library, 'cell-map{relax=0.000001}')).toEqual([80, 990]);
  });

  it('buys that hundredth where the critical path is a small part of the design', async () => {
    const library = await cells(gate('SMALL', 4, 'a*b', 100), gate('FAST', 8, 'a*b', 99));
    const design = built(211, (g, inputs) => [
      chain(g, inputs.slice(0, 11)),
      ...inputs.slice(11).map((input) => g.and(inputs[0], input)),
    ]);
    expect(await figures(design, library)).toEqual([200 * 4 + 80, 990]);
  });

  it('leaves the slack of a path to the gate that saves the most with it', async () => {
    const library = await cells(
      gate('AND', 5, 'a*b', 100),
      gate('SLOW_AND', 4, 'a*b', 200),
      gate('OR', 24, 'a+b', 100),
      gate('SLOW_OR', 4, 'a+b', 200),
    );
    // The chain takes 1000, and the other path 900. Its last gate saves 20 with the slack, and each of the others 1.
    const design = built(21, (g, inputs) => [
      chain(g, inputs.slice(0, 11)),
      g.or(chain(g, inputs.slice(11, 20)), inputs[20]),
    ]);
    expect(await figures(design, library)).toEqual([18 * 5 + 4, 1000]);
  });
});

it('maps for area within a clock period, between the fastest and the smallest', async () => {
  const library = await libraryFrom(genlib(...BASIC, 'AOI 3 Y=!(a*b+c)', 'N4 3.5 Y=!(a*b*c*d)', 'XOR 5 Y=a*!b+!a*b'));
  const map = async (objective, constraints = {}) =>
    (await runFlow(readDesign(EXAMPLE), { steps: `cell-map{objective=${objective}}`, library, constraints })).timing;
  const [fast, small] = [await map('delay'), await map('area')];
  const clockPeriod = (fast.delay + small.delay) / 2;
  const between = await map('area', { clockPeriod });
  expect(fast.delay).toBeLessThan(small.delay);
  expect(between.slack).toBeGreaterThanOrEqual(0);
  expect(small.area).toBeLessThanOrEqual(between.area);
  expect(between.area).toBeLessThan(fast.area);
});

it('leaves out cells by pattern, and gives the reason for each that it skips', async () => {
  const { design, skippedCells } = await runFlow(readDesign(EXAMPLE), {
    flow: 'asic',
    library: timed,
    constraints: { dontUse: ['N?R2_*', '*X4'] },
  });
  expect(cellsIn(write(design, 'v').text).filter((cell) => /NOR2|X4/.test(cell))).toEqual([]);
  expect(skippedCells.map(({ cell, reason }) => `${cell}: ${reason}`)).toEqual([
    "INV_X4: excluded by '*X4'",
    "BUF_X4: excluded by '*X4'",
    "NOR2_X1: excluded by 'N?R2_*'",
    "NOR2_X2: excluded by 'N?R2_*'",
  ]);
});

describe('what stays', () => {
  const source = (text = MAPPED) => read(Buffer.from(text), { library: timed }).design;

  async function textAfter(flow, constraints, text = MAPPED, keepHierarchy = false) {
    const result = await runFlow(source(text), {
      ...flow,
      library: timed,
      constraints,
      keepHierarchy,
      check: true,
      verifyEach: true,
    });
    expect((await equiv(source(text), result.design)).verdict).toBe('equivalent');
    expect((await equiv(source(text), through(result.design, 'v', { library: timed }))).verdict).toBe('equivalent');
    return { ...result, text: write(result.design, 'v').text };
  }

  const FLOWS = [{ flow: 'asic' }, { steps: 'correct-timing; correct-timing{driver=non-critical}' }];

  it.each(FLOWS)('flip-flops, with their clock as it was, under %j', async (flow) => {
    const { text } = await textAfter(flow, {});
    expect(text).toMatch(/DFF f1 \(\.CK\(clk\), \.D\(a\).*DFF f2 \(\.CK\(clk\), \.D\(\S+\), \.Q\(z\)\)/);
    expect(text).not.toMatch(/n4|part u1|INV_X4 g3/);
  });

  it.each(FLOWS)('nets, instances and modules that are named, under %j', async (flow) => {
    const { text, warnings } = await textAfter(flow, { keep: ['n4', 'nowhere'], dontTouch: ['g2', 'part'] });
    expect(text).toMatch(/\.Y\(n4\)/);
    expect(text).toMatch(/INV_X4 g2 .*part u1 .*module part .*INV_X4 p1 /);
    expect(warnings).toEqual(["--keep: nothing is named 'nowhere'"]);
  });

  it('those that have an attribute, also inside a module and module by module', async () => {
    const marked = MAPPED.replace('wire m;', '(* keep *) wire m;')
      .replace('INV_X4 g3', '(* dont_touch = "true" *) INV_X4 g3')
      .replace('INV_X4 g4', '(* keep = 0 *) INV_X4 g4');
    const [flat, kept] = [await textAfter(FLOWS[0], {}, marked), await textAfter(FLOWS[0], {}, marked, true)];
    expect(flat.text).toMatch(/\(\* keep[^*]*\*\)[\s¶]*wire \\u1\.m ;/);
    expect(kept.text).toMatch(/\(\* keep[^*]*\*\)[\s¶]*wire m;/);
    for (const { text } of [flat, kept]) {
      expect(text).toContain('INV_X4 g3');
      expect(text).not.toContain('INV_X4 g4');
    }
  });

  it('times through them as if they were not there', async () => {
    const steps =
      'correct-timing{sizing=false,pin-swapping=false,buffering=false,cloning=false,inverter-motion=false,decomposition=false,rewiring=false}';
    const [open, boxed] = [
      await textAfter({ steps }, {}),
      await textAfter({ steps }, { keep: ['n1', 'n3', 'n4'], dontTouch: ['g2', 'u1', 'g5'] }),
    ];
    const figures = ({ passes }) => [passes.at(-1).area, passes.at(-1).delay];
    expect(figures(boxed)).toEqual(figures(open));
    expect(open.text).toMatch(/NAND2_X1 g1 \(\.A\(\S+\), \.B\(b\), \.Y\(n1\)\)/);
  });

  it('a kept net in a flow that does not map', async () => {
    const text = '.model m¶.inputs a b¶.outputs y¶.names a b t¶00 0¶.names t a y¶11 1¶.end';
    const { design } = await runFlow(read(text).design, { flow: 'fpga', constraints: { keep: ['t'] } });
    expect(write(design, 'blif').text).toContain('.names a b t¶');
    expect(outputTables(design.network)).toEqual(['a']);
  });
});
