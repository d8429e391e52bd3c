import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { bitAt, flipVariable, swapVariables, wordCount } from '../../core/logic/truth.js';
import { TwoLuts } from '../../core/logic/two-luts.js';
import { DesignBuilder, FALSE, not, readDesign, runFlow, TRUE } from '../../index.js';
import { LutCover } from '../../passes/map/lut-map/lut-cover.js';
import { EXAMPLE } from '../support/files.js';
import { read, through } from '../support/formats.js';
import { designs, dice, faninsOf, gatesOf, outputTables, runs, tablesOf } from '../support/networks.js';
import { expectSameUncompiled, sometimes } from './uncompiled.js';

const edgesOf = ({ network }) => gatesOf(network).reduce((sum, gate) => sum + network.arity(gate), 0);
const pick = (minterm, variables) => [...variables].reduce((sum, v, i) => sum | (((minterm >> v) & 1) << i), 0);

function tabulate(variables, valueAt) {
  const table = new Int32Array(wordCount(variables));
  for (let bit = 0; bit < 32 * table.length; bit++) table[bit >> 5] |= valueAt(bit % 2 ** variables) << bit;
  return table;
}

it('flips and swaps the variables of a table', () => {
  const roll = dice(2);
  for (let round = 0; round < 200; round++) {
    const n = 2 + roll(7);
    const bits = Array.from({ length: 2 ** n }, () => roll(2));
    const high = 1 + roll(n - 1);
    const low = roll(high);
    const table = tabulate(n, (m) => bits[m]);
    swapVariables(table, n, low, high);
    flipVariable(table, n, high);
    const swapped = (m) => (((m >> low) ^ (m >> high)) & 1 ? m ^ (1 << low) ^ (1 << high) : m);
    expect(table).toEqual(tabulate(n, (m) => bits[swapped(m ^ (1 << high))]));
  }
});

it('splits every function that two LUTs can hold, with the late variables in the upper one', () => {
  const roll = dice(5);
  for (let round = 0; round < 200; round++) {
    const k = 2 + roll(6);
    const n = k + 1 + roll(Math.min(k - 1, 4));
    const order = Array.from({ length: n }, (_, v) => [roll(1000), v])
      .toSorted((a, b) => a[0] - b[0])
      .map(([, v]) => v);
    const [below, above] = [order.slice(0, k), order.slice(n - k + 1)];
    const [f, g] = [0, 0].map(() => Array.from({ length: 2 ** k }, () => roll(2)));
    const table = tabulate(n, (m) => f[pick(m, above) | (g[pick(m, below)] << (k - 1))]);
    const early = below.reduce((mask, v) => mask | (1 << v), 0);
    const split = new TwoLuts(k);
    const used = split.find(table, n, early);
    expect(used).not.toBe(0);
    expect(used & ~early).toBe(0);
    split.derive();
    const lower = (m) => bitAt(split.lower, 0, pick(m, split.lowerVariables.subarray(0, split.lowerCount)));
    expect(
      tabulate(n, (m) =>
        bitAt(split.upper, 0, pick(m, split.upperVariables.subarray(0, k - 1)) | (lower(m) << (k - 1))),
      ),
    ).toEqual(table);
  }
});

it('joins by choices only gates of one function, and writes the first structure', async () => {
  let choices = 0;
  await fc.assert(
    fc.asyncProperty(designs, async (source) => {
      const { design } = await runFlow(source, { steps: 'choices', verifyEach: true });
      const { network } = design;
      const tableOf = tablesOf(network);
      const joined = gatesOf(network).filter((gate) => network.op(gate) === Op.Choice);
      for (const gate of joined) expect(tableOf(network.fanin(gate, 0))).toBe(tableOf(network.fanin(gate, 1)));
      choices += joined.length;
      const written = through(design, 'gfir').network;
      expect([written.dialect.name, outputTables(written)]).toEqual(['aig', outputTables(source.network)]);
    }),
    runs(100),
  );
  expect(choices).toBeGreaterThan(100);
});

it('maps rightly with every option, to the same bytes compiled or not', async () => {
  const options = fc.record({
    k: fc.integer({ min: 2, max: 8 }),
    extra: fc.integer({ min: 0, max: 4 }),
    objective: fc.constantFrom('delay', 'area'),
    first: fc.constantFrom('choices;', 'choices{keep-depth=false};', ''),
    window: fc.constantFrom(1, 30),
  });
  await fc.assert(
    fc.asyncProperty(designs, options, sometimes, async (source, { k, extra, objective, first, window }, compares) => {
      const steps = `${first} lut-map{k=${k},extra-inputs=${extra},objective=${objective},edge-recovery}; lut-resub{window=${window}}`;
      const { design, passes } = await runFlow(source, { steps, verifyEach: true });
      const { network } = design;
      expect(outputTables(network)).toEqual(outputTables(source.network));
      expect(gatesOf(network).filter((gate) => faninsOf(network, gate).length > k)).toEqual([]);
      const [mapped, last] = passes.slice(-2);
      expect(last.size).toBeLessThanOrEqual(mapped.size);
      expect(last.depth).toBeLessThanOrEqual(mapped.depth);
      if (compares) await expectSameUncompiled(design, source, { steps });
    }),
    runs(200),
  );
});

it('saves a level with two LUTs where the structure hides the split', async () => {
  // A chain in which the late signal comes first. Six early ones can be joined beside it.
  const builder = new DesignBuilder();
  const inputs = (count) => Array.from({ length: count }, () => builder.input());
  const late = inputs(4).reduce((a, b) => builder.xor(a, b));
  builder.output(inputs(5).reduce((a, b) => builder.and(a, not(b)), late));
  const design = builder.build();
  const depthBy = async (steps) => (await runFlow(design, { steps, check: true })).after.depth;
  expect([await depthBy('lut-map{k=4}'), await depthBy('lut-map{k=4,extra-inputs=2}')]).toEqual([3, 2]);
});

it('sees the few signals that a large cone reconverges on', async () => {
  // Random functions of six XORs, as trees of multiplexers. Each is one LUT over the XORs, which cuts of less depth must not hide.
  const builder = new DesignBuilder();
  const roll = dice(5);
  const address = Array.from({ length: 6 }, () => builder.xor(builder.input(), builder.input()));
  const rom = (bits) =>
    bits === 0 ? [FALSE, TRUE][roll(2)] : builder.mux(address[bits - 1], rom(bits - 1), rom(bits - 1));
  for (let i = 0; i < 32; i++) builder.output(rom(6));
  const { after } = await runFlow(builder.build(), { steps: 'lut-map', check: true });
  expect([after.size, after.depth]).toEqual([6 + 32, 2]);
});

it('has a gate inside a LUT due a level before that LUT, where it could be a leaf', () => {
  const builder = new DesignBuilder();
  builder.output(Array.from({ length: 4 }, () => builder.input()).reduce((a, b) => builder.and(a, b)));
  const { network } = builder.build();
  const cover = new LutCover(network, sortGates(network), 4, 4);
  const gates = [...cover.gates.view()];
  gates.forEach((gate, i) => cover.setCut(gate, network.inputs.view(), i + 2, 0));
  cover.select(5);
  expect(gates.map((gate) => cover.required[gate])).toEqual([4, 4, 5]);
});

it('trades depth for LUTs up to a required depth, and warns of one that it cannot meet', async () => {
  const design = readDesign(EXAMPLE);
  const least = (await runFlow(design, { steps: 'lut-map{k=4}' })).after;
  const loose = await runFlow(design, { steps: `lut-map{k=4,depth=${least.depth + 3}}` });
  expect(loose.after.size).toBeLessThan(least.size);
  expect(loose.after.depth).toBeLessThanOrEqual(least.depth + 3);
  expect(loose.warnings).toEqual([]);
  expect((await runFlow(design, { steps: 'lut-map{k=4,depth=1}' })).warnings).toEqual([
    `lut-map: the required depth of 1 is not met; the least that was found is ${least.depth}`,
  ]);
});

it('recovers edges', async () => {
  const design = readDesign(EXAMPLE);
  const [plain, recovered] = await Promise.all(
    ['lut-map', 'lut-map{edge-recovery}'].map((steps) => runFlow(design, { steps })),
  );
  expect(edgesOf(recovered.design)).toBeLessThan(edgesOf(plain.design));
});

it("frees a LUT that only an observability don't-care makes needless", async () => {
  // y needs m only where s is 1, and there m is t.
  const text =
    'gatefold-ir 1¶dialect lut¶module "m"¶input %s¶input %a¶input %b¶input %c¶input %d¶output %y¶output %t¶' +
    '%t = table 0x96 %a %b %c¶%u = table 0x96 %a %b %d¶%m = table 0xd8 %s %t %u¶%y = table 0x80 %s %m %d¶end';
  const { design, after } = await runFlow(read(text).design, { steps: 'lut-resub' });
  expect([after.size, outputTables(design.network)]).toEqual([2, outputTables(read(text).design.network)]);
});
