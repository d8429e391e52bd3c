import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DesignBuilder, not, runFlow } from '../../index.js';
import { add, NETWORKS, subtract, sumOf } from '../support/arithmetic.js';
import { libraryFrom, TIMED } from '../support/cells.js';
import { folderWith } from '../support/files.js';
import { dice, levelsOf, outputTables } from '../support/networks.js';
import { expectSameUncompiled } from './uncompiled.js';

const library = await libraryFrom(TIMED);
const sdcOf = (text) => join(folderWith({ 'a.sdc': text }), 'a.sdc');
const run = (design, steps, constraints = {}) => runFlow(design, { steps, library, constraints, check: true });

/** `build` gets a function that makes a word of inputs, and returns the words of outputs by name. */
function designOf(build) {
  const builder = new DesignBuilder();
  const word = (name, width) => Array.from({ length: width }, (_, i) => builder.input(`${name}${i}`));
  for (const [name, bits] of Object.entries(build(builder, word)))
    (bits as number[]).forEach((bit, i) => builder.output(bit, `${name}${i}`));
  return builder.build();
}

const adder = (network) => designOf((b, word) => ({ s: add(b, word('a', 32), word('b', 32), network) }));
const levelAt = ({ network }, output) => levelsOf(network)(network.driver(output) >> 1);

describe('rebuild-arithmetic', () => {
  it.each(NETWORKS)('gives an adder with a %s network the depth or the size that is asked for', async (network) => {
    const { after: fast } = await run(adder(network), 'rebuild-arithmetic');
    const { after: small } = await run(adder(network), 'rebuild-arithmetic{least-delay=false}');
    const { after: between } = await run(adder(network), 'rebuild-arithmetic', { clockPeriod: 1.6 });
    // Two levels for each of five stages, and two for each of two XORs. Outputs with less fanout before them may take more.
    expect(fast.depth).toBeLessThanOrEqual(16);
    expect(small.size).toBeLessThanOrEqual(9 * 32);
    expect([fast.depth < between.depth, between.depth < small.depth]).toEqual([true, true]);
    expect([small.size < between.size, between.size < fast.size]).toEqual([true, true]);
  });

  it('brings a late bit of a comparator close to the result', async () => {
    const less = designOf((b, word) => ({ y: subtract(b, word('a', 16), word('b', 16), 'sklansky').slice(-1) }));
    const sdc = sdcOf('create_clock -name c -period 1\nset_input_delay 0 [all_inputs]\nset_input_delay 5 a1');
    const { network } = (await run(less, 'rebuild-arithmetic', { sdc })).design;
    const distance = (node) =>
      network.isGate(node)
        ? 1 + Math.max(...[0, 1].map((side) => distance(network.fanin(node, side) >> 1)))
        : node === network.inputs.items[1]
          ? 0
          : -Infinity;
    expect(distance(network.driver(0) >> 1)).toBeLessThanOrEqual(6);
  });

  it('moves a late row to the end of a compressor tree, unless it is told not to', async () => {
    const source = designOf((b, word) => {
      const late = word('l', 20).reduce((rest, bit) => b.xor(rest, bit));
      const rows = Array.from({ length: 9 }, (_, row) => word(`r${row}_`, 24));
      return { s: sumOf(b, [rows[0].map((bit, i) => (i < 8 ? bit : b.and(bit, late))), ...rows.slice(1)], 'ripple') };
    });
    const [tree, kept] = await Promise.all(
      [true, false].map((trees) => runFlow(source, { steps: `rebuild-arithmetic{trees=${trees}}`, library })),
    );
    expect([tree, kept].map(({ passes }) => passes.at(-1).statistics.trees)).toEqual([1, 0]);
    expect(tree.after.depth).toBeLessThan(kept.after.depth - 6);
    expect(tree.after.size).toBeLessThan(1.05 * kept.after.size);
    await expectSameUncompiled(tree.design, source, { steps: 'rebuild-arithmetic', library });
  });

  it('keeps the function of random sums with constants, complements and shared parts', async () => {
    let trees = 0;
    for (let seed = 1; seed <= 150; seed++) {
      const roll = dice(seed);
      const source = designOf((b, word) => {
        const pool = word('x', 9);
        const width = 10 + roll(5);
        const bit = () => (roll(12) === 0 ? roll(2) : pool[roll(pool.length)] ^ roll(2));
        const row = () => Array.from({ length: width }, () => (roll(2) === 0 ? bit() : b.and(bit(), bit())));
        const rows = Array.from({ length: 3 + roll(4) }, row);
        const first = sumOf(b, rows, NETWORKS[roll(3)]);
        const second = sumOf(
          b,
          [...rows.slice(0, roll(4)), first.map((each) => not(each)), row(), row()],
          NETWORKS[roll(3)],
        );
        return {
          s: second,
          t: roll(2) === 0 ? first : [],
          u: subtract(b, first, row(), NETWORKS[roll(3)]).slice(roll(2) * width),
        };
      });
      const { design, passes } = await runFlow(source, {
        steps: `rebuild-arithmetic{least-delay=${seed % 3 > 0}}`,
        library,
      });
      expect(outputTables(design.network)).toEqual(outputTables(source.network));
      trees += passes.at(-1).statistics.trees;
    }
    expect(trees).toBeGreaterThan(30);
  });
});

describe('restructure', () => {
  const chain = (b, bits) => bits.reduce((rest, bit, i) => (i % 2 === 0 ? b.and(rest, bit) : b.or(rest, bit)));
  const chains = designOf((b, word) => ({ fast: [chain(b, word('f', 16))], slow: [chain(b, word('s', 40))] }));

  it('shortens the paths of a fast clock, and leaves the longer ones of a slow clock small', async () => {
    const sdc = sdcOf(`foreach {name period} {f 0.45 s 50} {
      create_clock -name $name -period $period
      set_input_delay 0 -clock $name [get_ports -regexp $name\\[0-9\\]+]
    }
    set_output_delay 0 -clock f fast0; set_output_delay 0 -clock s slow0`);
    const { design } = await run(chains, 'restructure{rounds=10}', { sdc });
    expect(levelAt(design, 0)).toBeLessThanOrEqual(11);
    expect(levelAt(design, 1)).toBe(39);
  });

  it('aims at the least delay without a clock period, and leaves no margins behind', async () => {
    const { design, after } = await run(chains, 'restructure{rounds=20,step=0.3}');
    expect(after.depth).toBeLessThan(15);
    expect(design.network.margins).toHaveLength(0);
    expect((await run(chains, 'restructure{least-delay=false}')).after.size).toBe(15 + 39);
  });
});

describe('cell-map at a price', () => {
  it('takes less area and more delay as the price rises', async () => {
    const [cheap, dear] = await Promise.all(
      [0.02, 20].map((price) =>
        run(adder('sklansky'), `choices; cell-map{price=${price},adders=false}; correct-timing{price=${price}}`),
      ),
    );
    expect(dear.after.area).toBeLessThan(0.95 * cheap.after.area);
    expect(dear.after.delay).toBeGreaterThan(cheap.after.delay);
  });
});

describe('best-of until a clock period is met', () => {
  const steps = 'best-of{until=met,by=delay}(cell-map{objective=area} | asic-attempt{reserve=0.5} | cell-map)';
  const branchesRun = async (constraints) =>
    (await run(adder('ripple'), steps, constraints)).passes.filter(({ pass }) => pass === 'cell-map').length;

  it('runs only as many branches as it needs', async () => {
    expect([await branchesRun({}), await branchesRun({ clockPeriod: 100 })]).toEqual([1, 1]);
    expect([await branchesRun({ clockPeriod: 1.6 }), await branchesRun({ clockPeriod: 0.01 })]).toEqual([2, 3]);
  });
});

describe('limits', () => {
  const wide = designOf((b, word) => {
    const [enable] = word('e', 1);
    return { y: word('d', 200).map((bit) => b.and(enable, bit)) };
  });

  it.each(
    ['asic', 'asic-area'].flatMap((flow) =>
      ['set_max_fanout 3', 'set_max_transition 0.12'].map((rule) => [flow, rule]),
    ),
  )('%s keeps %s, also at a port', async (flow, rule) => {
    const constraints = {
      sdc: sdcOf(`${rule} [current_design]`),
      ...(rule.includes('transition') && { drivingCell: 'INV_X1' }),
    };
    expect((await run(wide, 'cell-map', constraints)).timing.violations).not.toHaveLength(0);
    const { timing, warnings } = await run(wide, flow, constraints);
    expect([timing.violations, warnings]).toEqual([undefined, []]);
  });
});

describe('restructure in parts', () => {
  const SIDES = 60;
  /** For each of many late inputs, `late & (a | b) & (a | c)` with a gate to spare. The late input has to stay at the last gate. */
  const sides = designOf((b, word) => {
    const [late, p, q, r] = ['late', 'p', 'q', 'r'].map((name) => word(name, SIDES));
    return { y: late.map((bit, i) => b.and(bit, b.and(b.or(p[i], q[i]), b.or(p[i], r[i])))) };
  });

  it('keeps to the arrival times as it does on the whole network, compiled or not', async () => {
    const sdc = sdcOf('create_clock -name c -period 1\nset_input_delay 0 [all_inputs]\nset_input_delay 5 late*');
    const steps =
      'restructure{rounds=1}(rewrite{zero-gain}; balance; resub{zero-gain,new-gates=2}; rewrite{zero-gain})';
    const options = { steps, library, constraints: { sdc }, partGates: 32, threads: 1, check: true };
    const { design, after } = await runFlow(sides, options);
    const { network } = design;
    expect(after.size).toBe(3 * SIDES);
    for (let i = 0; i < SIDES; i++)
      expect([0, 1].map((side) => network.fanin(network.driver(i) >> 1, side) >> 1)).toContain(network.inputs.items[i]);
    await expectSameUncompiled(design, sides, options);
  });
});
