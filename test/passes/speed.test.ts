/** What makes runs fast must not change what they give. */
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { analyses, definePass, equiv, formatDesign, readLibrary, runFlow, summarize } from '../../index.js';
import { EXAMPLE } from '../support/files.js';
import { designs, outputTables, randomDesign, runs } from '../support/networks.js';

const bytesOf = ({ design }, file = 'result.blif') => Buffer.from(formatDesign(design, file)).toString();
const dialects = fc.constantFrom('aig', 'xaig', 'mig');
const sweeps = fc
  .tuple(
    fc.constantFrom('rewrite{', 'orchestrate{', 'refactor{', 'resub{', 'resub{cut-size=10,new-gates=2,', 'rewrite{cost=literals,'),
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

describe('a sweep in parts', () => {
  it('keeps the function and, if asked, the depth, and gives the same compiled and not', async () => {
    let saved = 0;
    await fc.assert(
      fc.asyncProperty(
        designs,
        dialects,
        fc.oneof(sweeps, fc.constant('balance{keep-depth=true}')),
        fc.integer({ min: 1, max: 16 }),
        async (design, dialect, step, partGates) => {
          const options = { steps: `lower{to=${dialect}}; ${step}; ${step}`, partGates, threads: 1, verifyEach: true };
          const result = await runFlow(design, options);
          const [start, , end] = [result.before, ...result.passes].slice(-3);
          expect(outputTables(result.design.network)).toEqual(outputTables(design.network));
          expect(end.depth).toBe(summarize(result.design).depth);
          expect(end.depth).toBeLessThanOrEqual(step.includes('keep-depth=true') ? start.depth : Infinity);
          expect(end.size).toBeLessThanOrEqual(step.includes('literals') ? Infinity : start.size);
          expect(bytesOf(await runFlow(design, { ...options, compiled: false }))).toBe(bytesOf(result));
          saved += start.size - end.size;
        },
      ),
      runs(300),
    );
    expect(saved).toBeGreaterThan(300);
  });

  it.each(SHAPES)('loses little against the whole on a %s circuit', async (shape) => {
    const design = generate(20_000, [shape]);
    const [whole, parts] = [await runFlow(design), await runFlow(design, { partGates: 2000, threads: 1 })];
    expect(whole.after.size).toBeLessThan(0.85 * whole.before.size);
    expect(parts.analyses.levels.recomputations).toBeGreaterThan(10);
    expect(parts.after.size).toBeLessThan(1.02 * whole.after.size);
    expect(parts.after.depth).toBeLessThanOrEqual(whole.before.depth);
  });

  it('leaves the remaining parts as they are at the time limit', async () => {
    const design = generate(4000, ['wide']);
    const slow = {
      progress: (_run, share) => share >= 0.5 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250),
    };
    const result = await runFlow(design, {
      steps: 'rewrite',
      partGates: 400,
      threads: 1,
      timeout: 0.5,
      instrumentation: [slow],
    });
    expect(result.timedOut).toBe(true);
    expect((await equiv(design, result.design, { byPosition: true })).verdict).toBe('equivalent');
  });
});

describe('any number of threads gives the same bytes', () => {
  const design = generate(24_000, SHAPES);

  it.each([
    'resyn2',
    'lower{to=mig}; rewrite{filter=learned}; resub',
    'lut-map',
    'choices; lut-map{k=4,extra-inputs=2,edge-recovery}',
    'lower{to=mig}; lut-map{objective=area}',
    'cell-map',
    'choices; cell-map{objective=area}',
  ])('%s', async (steps) => {
    const library = await readLibrary(EXAMPLE.replace('alu.aag', 'cells.genlib'));
    const results = [];
    for (const threads of [1, 2, 3]) results.push(await runFlow(design, { steps, library, threads, partGates: 1000 }));
    expect(new Set(results.map((result) => bytesOf(result))).size).toBe(1);
    expect(results[2].passes.map(({ statistics }) => statistics)).toEqual(
      results[0].passes.map(({ statistics }) => statistics),
    );
  });

  it.each(['rewrite', 'lut-map'])('and %s can be aborted', async (steps) => {
    const controller = new AbortController();
    const instrumentation = [{ progress: (_run, share) => share > 0.3 && controller.abort(new Error('enough')) }];
    await expect(
      runFlow(design, { steps, threads: 3, partGates: 1000, instrumentation, signal: controller.signal }),
    ).rejects.toThrow('enough');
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
