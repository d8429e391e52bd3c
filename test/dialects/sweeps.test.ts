import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rippleAdder } from '../../bench/circuits.js';
import { Op } from '../../core/ir/network.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { lowered } from '../../formats/adapt.js';
import { dialects, Editor, not, readDesign, runFlow } from '../../index.js';
import { DATA, withData } from '../support/files.js';
import { checked, designOf } from '../support/flows.js';
import { write } from '../support/formats.js';
import { designs, dice, faninsOf, gatesOf, randomEdit, runs } from '../support/networks.js';

const DIALECTS = new Map(Object.entries(dialects));
const between = (min, max) => fc.integer({ min, max });
const generators = fc.oneof(
  fc.constant('rewrite{'),
  between(2, 15).map((size) => `refactor{cut-size=${size},`),
  fc.tuple(between(2, 12), between(0, 3)).map(([size, gates]) => `resub{cut-size=${size},new-gates=${gates},`),
  between(2, 5).map((size) => `exact{cut-size=${size},new-gates=3,conflicts=100,`),
);
const sweeps = (costs) =>
  fc
    .tuple(generators, fc.boolean(), fc.boolean())
    .map(([head, zero, keep]) => `${head}zero-gain=${zero},keep-depth=${keep},${costs}}`);
const sequences = (...steps) =>
  fc.array(fc.oneof(...steps), { minLength: 1, maxLength: 4 }).map((list) => list.join('; '));

const count = (network, op) => gatesOf(network).filter((gate) => network.op(gate) === op).length;
const shared = (network) => gatesOf(network).filter((gate) => network.refs[gate] > 1).length;
const textAfter = async (design, options) => write((await runFlow(design, options)).design, 'gfir').text;

describe.each([
  ['xaig', 'xor-cost=1', (network) => network.gateCount],
  ['xaig', 'xor-cost=2.5', (network) => network.gateCount + 1.5 * count(network, Op.Xor)],
  ['mig', 'cost=nodes', (network) => network.gateCount],
  ['mig', 'cost=literals', (network) => 65 * network.gateCount + 64 * shared(network)],
  ['aig', 'cost=literals', (network) => 65 * network.gateCount + 64 * shared(network)],
])('on a %s with %s', (dialect, costs, costOf) => {
  it('the sweeps keep function and dialect, and raise neither the cost nor a depth that is to be kept', async () => {
    let saved = 0;
    await fc.assert(
      fc.asyncProperty(designs, sequences(sweeps(costs)), async (source, steps) => {
        const design = lowered(source, dialect, DIALECTS);
        const { design: result, passes, before } = await checked(design, steps);
        expect(result.network.dialect.name).toBe(dialect);
        expect(costOf(result.network)).toBeLessThanOrEqual(costOf(design.network));
        const deepened = passes.filter((pass, i) => pass.depth > (passes[i - 1] ?? before).depth);
        expect(deepened.filter((pass) => pass.text.includes('keep-depth=true'))).toEqual([]);
        saved += 1 - costOf(result.network) / (costOf(design.network) || Infinity) || 0;
      }),
      runs(75),
    );
    expect(saved).toBeGreaterThan(12);
  });

  it('the result is the same without the engine, without the filter and with recomputed levels', async () => {
    await fc.assert(
      fc.asyncProperty(designs, sequences(sweeps(costs), fc.constant('balance')), async (design, list) => {
        const steps = `lower{to=${dialect}}; ${list}`;
        const expected = await textAfter(design, { steps });
        expect(await textAfter(design, { steps, compiled: false })).toBe(expected);
        expect(await textAfter(design, { steps, params: { levels: 'recompute' } })).toBe(expected);
        expect(
          await textAfter(design, { steps: steps.replaceAll(/(?<!exact\{[^}]*)zero-gain/g, 'filter=none,$&') }),
        ).toBe(expected);
      }),
      runs(30),
    );
  });
});

describe.each(['xaig', 'mig'])('a %s', (dialect) => {
  it('is balanced without more gates or levels', async () => {
    await fc.assert(
      fc.asyncProperty(designs, async (source) => {
        const [, before, after] = (await checked(source, `lower{to=${dialect}}; rewrite; balance`)).passes;
        expect(after.size).toBeLessThanOrEqual(before.size);
        expect(after.depth).toBeLessThanOrEqual(before.depth);
      }),
      runs(100),
    );
  });

  it('is mapped as it is', async () => {
    await fc.assert(
      fc.asyncProperty(designs, between(2, 8), between(1, 12), between(0, 2), async (source, k, cuts, extra) => {
        const { design, passes } = await checked(
          source,
          `lower{to=${dialect}}; rewrite; lut-map{k=${k},cuts=${cuts},extra-inputs=${extra}}`,
        );
        expect(passes.map((pass) => pass.dialect)).toEqual([dialect, dialect, 'lut']);
        expect(gatesOf(design.network).filter((gate) => faninsOf(design.network, gate).length > k)).toEqual([]);
      }),
      runs(100),
    );
  });

  it('stays hashed and sound under any edits', async () => {
    await fc.assert(
      fc.asyncProperty(designs, fc.nat(), async (source, seed) => {
        const editor = new Editor((await runFlow(source, { steps: `lower{to=${dialect}}; rewrite` })).design.network);
        const roll = dice(seed);
        for (let i = 0; i < 30; i++) randomEdit(editor, roll);
        expect(() => verifyNetwork(editor.network)).not.toThrow();
      }),
      runs(60),
    );
  });
});

it('lowerings lead from every dialect to every other', async () => {
  const routes = fc.array(fc.constantFrom('aig', 'xaig', 'mig', 'ff', 'lut', 'cmos'), { minLength: 2, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(designs, routes, async (design, route) => {
      const { after } = await checked(design, route.map((to) => `lower{to=${to}}`).join('; '));
      expect(after.dialect).toBe(route.at(-1));
    }),
    runs(80),
  );
});

it.each([
  ['lower{to=xaig}; rewrite', 5 * 16 - 3],
  ['lower{to=mig}; rewrite', 3 * 16],
])('%s finds the smallest ripple adder', async (steps, size) => {
  expect((await runFlow(rippleAdder(16), { steps })).after.size).toBe(size);
});

it('balance flattens a chain of XORs through complemented edges, and cancels what it has twice', async () => {
  const design = designOf(9, (g, x) => [...x, x[3]].reduce((a, b) => g.xor(not(a), b)));
  expect((await checked(design, 'lower{to=xaig}; balance')).after).toMatchObject({ size: 7, depth: 3 });
});

it.each([0, 1])('a dear XOR is dissolved, in way %i, where its halves exist', async (way) => {
  const design = designOf(2, (g, [a, b]) => [g.xor(a, b), g.and(a, b ^ way), g.and(not(a), not(b ^ way))]);
  const xorsAt = async (cost) =>
    count((await checked(design, `lower{to=xaig}; rewrite{keep-depth=false,xor-cost=${cost}}`)).design.network, Op.Xor);
  expect([await xorsAt(1), await xorsAt(2)]).toEqual([1, 0]);
});

it('resub finds an XOR and a majority of existing gates', async () => {
  const parts = (g, x) => [g.and(x[0], x[1]), g.and(x[2], x[3]), g.and(x[4], x[5])];
  const xor = designOf(6, (g, x) => {
    const [p, q] = parts(g, x);
    return [p, q, g.and(g.or(p, q), not(g.and(g.and(p, x[2]), x[3])))];
  });
  const majority = designOf(6, (g, x) => {
    const [p, q, r] = parts(g, x);
    return [p, q, r, g.mux(p, g.or(q, r), g.and(q, r))];
  });
  expect((await checked(xor, 'lower{to=xaig}; resub')).after.size).toBe(3);
  expect((await checked(majority, 'lower{to=mig}; resub')).after.size).toBe(4);
});

it('majority-depth makes an adder logarithmic, and keeps to its growth', async () => {
  const { design, after } = await runFlow(rippleAdder(64), { steps: 'lower{to=mig}; rewrite' });
  const shallow = await runFlow(design, { steps: 'majority-depth', check: true });
  expect(shallow.after.depth).toBeLessThanOrEqual(10);
  expect(shallow.checked).toBe(true);
  expect((await runFlow(design, { steps: 'majority-depth{growth=1.5}' })).after.size).toBeLessThanOrEqual(
    1.5 * after.size,
  );
  await fc.assert(
    fc.asyncProperty(designs, async (source) => {
      const result = await checked(source, 'majority-depth');
      expect(result.after.depth).toBeLessThanOrEqual(result.before.depth);
    }),
    runs(100),
  );
});

it.each([0, 1, 2])(
  "rewrite shares a sum's XOR with the carry, at no more depth, with the late input at place %i",
  async (late) => {
    const design = designOf(12, (on, inputs) => {
      const signals = [0, 1, 2].map((i) =>
        inputs.slice(4 * i, 4 * i + (i === late ? 4 : 2)).reduce((a, b) => on.and(a, b)),
      );
      const [carry] = signals.splice(late, 1);
      const [x, y] = signals;
      return [on.xor(on.xor(x, y), carry), on.or(on.and(x, y), on.and(carry, on.or(x, y)))];
    });
    const { passes } = await checked(design, 'lower{to=xaig}; rewrite');
    // The gates that make the three signals, and five for the adder.
    expect(passes.map(({ size }) => size)).toEqual([5 + 6, 5 + 5]);
  },
);

it.runIf(withData())('rewrite leaves five gates for each bit in the XAIG of the EPFL adder', async () => {
  const { after } = await runFlow(readDesign(join(DATA, 'epfl/adder.aig')), { steps: 'lower{to=xaig}; rewrite' });
  expect(after.size).toBe(5 * 127 + 2);
});
