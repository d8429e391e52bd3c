/** What makes runs fast must not change what they give. */
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { analyses, definePass, formatDesign, runFlow, summarize } from '../../index.js';
import { designs, randomDesign, runs } from '../support/networks.js';

const bytesOf = ({ design }, file = 'result.blif') => Buffer.from(formatDesign(design, file)).toString();
const dialects = fc.constantFrom('aig', 'xaig', 'mig');
const sweeps = fc
  .tuple(
    fc.constantFrom(
      'rewrite{',
      'orchestrate{',
      'refactor{',
      'resub{',
      'resub{cut-size=10,new-gates=2,',
      'rewrite{cost=literals,',
    ),
    fc.boolean(),
    fc.boolean(),
  )
  .map(([head, zeroGain, keepDepth]) => `${head}zero-gain=${zeroGain},keep-depth=${keepDepth}}`);

describe('the memory of fruitless visits', () => {
  it('skips gates, and changes nothing, whatever edits come between', async () => {
    const larger = fc
      .nat()
      .map((seed) => randomDesign({ seed, inputs: 4 + (seed % 40), registers: 0, gates: 900, reach: 60 }));
    const visits = [0, 0];
    await fc.assert(
      fc.asyncProperty(fc.oneof(designs, larger), dialects, sweeps, sweeps, async (design, dialect, first, second) => {
        const steps = `lower{to=${dialect}}; ${first}; ${first}; balance; ${second}; ${first}; ${second}; ${first}`;
        const results = [
          await runFlow(design, { steps }),
          await runFlow(design, { steps: steps.replaceAll('zero-gain', 'filter=none,zero-gain') }),
        ];
        expect(bytesOf(results[0])).toBe(bytesOf(results[1]));
        // With a gain of zero, only the memory skips anything.
        if (first.includes('zero-gain=true'))
          results.forEach(({ passes }, i) => (visits[i] += passes.at(-1).statistics.visited));
      }),
      runs(140),
    );
    expect(visits[1] - visits[0]).toBeGreaterThan(1000);
  });

  it('survives balance, and is lost only near an edit', async () => {
    const { passes } = await runFlow(generate(20_000, ['wide']), {
      steps: 'rewrite; rewrite; rewrite; balance; rewrite',
    });
    const [first, last] = [passes[0], passes[4]].map(({ statistics }) => statistics.visited);
    expect(passes[3].statistics.replaced).toBeGreaterThan(0);
    expect(last).toBeGreaterThan(0);
    expect(last).toBeLessThan(first / 2);
  });

  it('spares an unchanged network the whole pass, and only an unchanged one', async () => {
    const design = generate(2000, ['wide']);
    const { passes } = await runFlow(design, {
      steps: `${'resub{filter=none}; '.repeat(8)}rewrite; resub{filter=none}`,
    });
    expect(passes[7].statistics).toEqual({ visited: 0, skipped: passes[7].size, offered: 0, replaced: 0 });
    expect(passes[8].statistics.replaced).toBeGreaterThan(0);
    expect(passes[9].statistics.visited).toBeGreaterThan(0);
  });
});

it('the generator makes each shape at the size that is asked for', () => {
  const [wide, deep, fanout] = SHAPES.map((shape) => generate(30_000, [shape]));
  for (const design of [wide, deep, fanout]) expect(Math.abs(summarize(design).size / 30_000 - 1)).toBeLessThan(0.05);
  expect(summarize(deep).depth).toBeGreaterThan(4 * summarize(wide).depth);
  expect(Math.max(...fanout.network.refs)).toBeGreaterThan(10 * Math.max(...wide.network.refs));
});

it('recomputing the levels after each edit reuses its lists, since the engine cannot free them during a pass', async () => {
  const lists = new Set();
  const probe = definePass({
    name: 'probe',
    summary: '',
    accepts: ['aig'],
    run(context) {
      const { editor, network } = context;
      const order = context.get(analyses.order);
      const lent = order.sorted();
      const before = [...lent.view()];
      for (let i = 0; i < 20; i++) {
        editor.discard(editor.and(network.driver(0), 2 * network.inputs.items[i]) >> 1);
        lists.add(order.glance());
      }
      expect([...lent.view()].slice(0, before.length)).toEqual(before);
    },
  });
  const design = randomDesign({ seed: 1, inputs: 20, registers: 0, gates: 300, reach: 30 });
  await runFlow(design, { steps: 'probe', plugins: [{ passes: [probe] }] });
  expect(lists.size).toBe(2);
});
