import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { VertexCut } from '../../core/logic/vertex-cut.js';
import { Basis, ChainSolver } from '../../core/sat/chain-solver.js';
import { Answer } from '../../core/sat/solver.js';
import { IntList } from '../../core/support/arrays.js';
import { equiv, formatDesign, not, parseDesign, runFlow } from '../../index.js';
import { checked, designOf, gatesSavedBy, statisticsOf } from '../support/flows.js';
import { designs, dice, outputTables, randomDesign, runs, tablesOf } from '../support/networks.js';

const between = (min, max) => fc.integer({ min, max });
const stepOf = (name, options) =>
  fc.record(options).map(
    (values) =>
      `${name}{${Object.entries(values)
        .map((pair) => pair.join('='))
        .join(',')}}`,
  );
const WINDOW = { window: between(1, 60), above: between(0, 6), conflicts: fc.constantFrom(1, 100) };
const SWEEP = { 'zero-gain': fc.boolean(), 'keep-depth': fc.boolean() };
const STRATEGY = fc.constantFrom('library', 'exact', 'random', 'adaptive', 'all');

const SHRINKERS = {
  transduce: stepOf('transduce', { ...WINDOW, ...SWEEP, 'new-gates': between(0, 3) }),
  'remove-redundancy': stepOf('remove-redundancy', WINDOW),
  rewire: stepOf('rewire', { ...WINDOW, share: fc.constantFrom(0.1, 1) }),
  'global-flow': fc.constant('global-flow'),
  'exact-windows': stepOf('exact-windows', { gates: between(3, 7), conflicts: fc.constantFrom(10, 200) }),
  refactor: stepOf('refactor', { ...SWEEP, strategy: STRATEGY, 'cut-size': between(2, 12) }),
};
const FLATTENERS = {
  'sop-balance': stepOf('sop-balance', { 'cut-size': between(2, 8), cuts: between(1, 16) }),
  shorten: stepOf('shorten', { length: between(2, 64), price: between(1, 20), slack: between(0, 3) }),
};
const COLLAPSE = stepOf('collapse', { inputs: between(2, 15), cubes: between(1, 100) });

describe('on random circuits', () => {
  it.each(Object.entries(SHRINKERS))('%s keeps the function, and saves gates', async (_name, steps) => {
    expect(await gatesSavedBy(steps, 100)).toBeGreaterThan(50);
  });

  it.each(Object.entries(FLATTENERS))('%s keeps the function, and saves levels', async (_name, steps) => {
    let saved = 0;
    await fc.assert(
      fc.asyncProperty(designs, steps, async (design, step) => {
        const { before, after } = await checked(design, step);
        expect(after.depth).toBeLessThanOrEqual(before.depth);
        saved += before.depth - after.depth;
      }),
      runs(100),
    );
    expect(saved).toBeGreaterThan(50);
  });

  it('any sequence of them keeps the function, and gives the same bytes compiled and not, in each level mode', async () => {
    const any = fc.oneof(
      ...Object.values({ ...SHRINKERS, ...FLATTENERS }),
      COLLAPSE,
      fc.constantFrom('rewrite', 'resub'),
    );
    await fc.assert(
      fc.asyncProperty(designs, fc.array(any, { minLength: 1, maxLength: 4 }), async (design, list) => {
        const steps = list.join('; ');
        const results = [
          await checked(design, steps),
          await runFlow(design, { steps, compiled: false }),
          await runFlow(design, { steps, params: { levels: 'eager' } }),
        ];
        expect(
          new Set(results.map((result) => Buffer.from(formatDesign(result.design, 'a.aag')).toString())).size,
        ).toBe(1);
      }),
      runs(80),
    );
  });

  it('the strategies work on the other hashed dialects too', async () => {
    await fc.assert(
      fc.asyncProperty(designs, fc.constantFrom('xaig', 'mig'), SHRINKERS.refactor, async (design, dialect, step) => {
        const { passes } = await checked(design, `lower{to=${dialect}}; ${step}`);
        expect(passes[1].size).toBeLessThanOrEqual(passes[0].size);
      }),
      runs(40),
    );
  });

  it('windows too wide for the patterns are decided by the solver, and rightly', async () => {
    const design = randomDesign({ seed: 3, inputs: 60, registers: 0, gates: 1500, reach: 90 });
    const result = await runFlow(design, { steps: 'rewire; transduce{zero-gain}', check: true });
    expect(result.checked).toBe(true);
    expect(statisticsOf(result).calls).toBeGreaterThan(20);
  });
});

const sizeAfter = async (design, steps) => (await checked(design, steps)).after.size;

describe('known results', () => {
  it('a connection that is redundant only for what lies above it goes', async () => {
    // Where x is 0, the output is 0 whatever the inner x does.
    const design = designOf(4, (b, [x, p, q, r]) => b.and(x, b.or(r, b.and(q, b.or(p, not(x))))));
    expect(await sizeAfter(design, 'remove-redundancy{above=0}')).toBe(4);
    expect(await sizeAfter(design, 'remove-redundancy')).toBe(3);
  });

  it('global flow takes a signal out of a sum, past a gate that others read', async () => {
    const sum = (b, s, terms) => terms.map((term) => b.and(s, term)).reduce((x, y) => b.or(x, y));
    expect(
      await sizeAfter(
        designOf(5, (b, [s, ...rest]) => sum(b, s, rest)),
        'global-flow',
      ),
    ).toBe(4);
    const shared = designOf(5, (b, [s, ...rest]) => [sum(b, s, rest), b.and(s, rest[3])]);
    expect(await sizeAfter(shared, 'global-flow')).toBe(5);
  });

  it('a full adder whose outputs share nothing comes down to its minimum of seven gates', async () => {
    const adder = designOf(3, (b, [x, y, z]) => [b.xor(b.xor(x, y), z), b.or(b.and(x, z), b.and(y, b.or(x, z)))]);
    expect(await sizeAfter(adder, 'repeat{max=4}(exact-windows{gates=12,conflicts=50000})')).toBe(7);
  });

  it('collapsing forgets a structure', async () => {
    const design = designOf(3, (b, [x, y, z]) => b.and(b.xor(b.xor(x, z), z), y));
    expect(await sizeAfter(design, 'collapse')).toBe(1);
    expect(await sizeAfter(design, 'collapse{inputs=2}')).toBe(7);
  });

  it.each([
    ['repeat{until=no-gain,by=depth}(sop-balance)', 12],
    ['shorten; shorten', 12],
  ])('%s makes a carry chain of 60 levels logarithmic', async (steps, depth) => {
    const chain = designOf(61, (b, signals) =>
      signals.reduce((carry, x, i) => (i % 2 ? b.and(carry, x) : b.or(carry, x))),
    );
    const { after, checked: proved } = await runFlow(chain, { steps, check: true });
    expect(after.depth).toBeLessThanOrEqual(depth);
    expect(proved).toBe(true);
  });
});

describe("external don't-cares", () => {
  // Of the sixteen codes, those from 10 on never occur.
  const DIGITS = [
    '0000 10',
    '0001 00',
    '0010 10',
    '0011 00',
    '0100 00',
    '0101 01',
    '0110 11',
    '0111 01',
    '1000 11',
    '1001 01',
  ];
  const pla = parseDesign(`.i 4\n.o 2\n.type fd\n${DIGITS.join('\n')}\n101- --\n11-- --\n.e\n`, 'digits.pla');

  it('are left alone unless they are asked for', async () => {
    const plain = await runFlow(pla, { steps: 'lower{to=aig}' });
    const { design } = await runFlow(pla, { flow: 'area' });
    expect(outputTables(design.network)).toEqual(outputTables(plain.design.network));
  });

  it.each([true, false])('save gates on request, and the result is right wherever it matters', async (compiled) => {
    const without = await runFlow(pla, { flow: 'area' });
    const result = await runFlow(without.design, {
      steps: 'transduce{dont-cares,above=20}; lut-map{k=2}',
      check: true,
      verifyEach: true,
      compiled,
    });
    expect(result.passes[0].size).toBeLessThan(without.after.size);
    expect([result.checked, (await equiv(pla, result.design)).verdict]).toEqual([true, 'equivalent']);
    const { network } = result.design;
    const tableOf = tablesOf(network);
    for (const row of DIGITS) {
      const minterm = BigInt(Number.parseInt(row.slice(0, 4).split('').toReversed().join(''), 2));
      expect([0, 1].map((i) => (tableOf(network.driver(i)) >> minterm) & 1n).join('')).toBe(row.slice(5));
    }
  });
});

it('a vertex cut parts sources from sinks, and no smaller set does', () => {
  const roll = dice(1);
  const cut = new VertexCut();
  for (let graph = 0; graph < 200; graph++) {
    const size = 2 + roll(7);
    const edges = Array.from({ length: roll(14) }, () => [roll(size), roll(size)]);
    const [sources, sinks] = [roll(1 << size), roll(1 << size)];
    const parts = (removed) => {
      let reached = sources & ~removed;
      for (let step = 0; step < size; step++)
        for (const [from, to] of edges) if ((reached >> from) & 1) reached |= (1 << to) & ~removed;
      return (reached & sinks) === 0;
    };
    const members = (set) => Array.from({ length: size }, (_, v) => v).filter((v) => (set >> v) & 1);
    cut.reset(size);
    for (const [from, to] of edges) cut.addEdge(from, to);
    for (const v of members(sources)) cut.addSource(v);
    for (const v of members(sinks)) cut.addSink(v);
    const all = Array.from({ length: 1 << size }, (_, set) => set);
    const least = Math.min(...all.filter(parts).map((set) => members(set).length));
    expect(cut.solve()).toBe(least);
    const found = members(-1).filter((v) => cut.isInCut(v));
    expect(found).toHaveLength(least);
    expect(all.filter(parts)).toContain(found.reduce((set, v) => set | (1 << v), 0));
  }
});

it('a half adder takes three ANDs and no fewer', () => {
  const tables = new IntList();
  for (const table of [0x66666666, 0x88888888]) tables.push(table);
  const answers = [2, 3].map((gates) => new ChainSolver(Basis.And).solve(tables, 2, gates, 10_000, new IntList()));
  expect(answers).toEqual([Answer.Unsatisfiable, Answer.Satisfiable]);
});
