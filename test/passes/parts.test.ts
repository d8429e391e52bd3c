/** A large network is swept as resident parts. The size of the parts is set so that small ones count as large. */
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planFlow } from '../../api/planning.js';
import { managerFor } from '../../api/run.js';
import { generate, SHAPES } from '../../bench/generator.js';
import { NetworkSubject } from '../../core/flow/network-subject.js';
import { equiv, formatDesign, runFlow, summarize } from '../../index.js';
import { ROOT } from '../support/files.js';
import { designs, outputTables, runs } from '../support/networks.js';

const bytesOf = ({ design }) => Buffer.from(formatDesign(design, 'result.gfir')).toString();
const sizes = fc.integer({ min: 1, max: 16 });
const sweeps = fc
  .tuple(fc.constantFrom('rewrite{', 'orchestrate{', 'refactor{', 'resub{new-gates=2,'), fc.boolean(), fc.boolean())
  .map(([pass, zeroGain, keepDepth]) => `${pass}zero-gain=${zeroGain},keep-depth=${keepDepth}}`);

/** Runs the steps compiled and not, and returns the result, which must have the design's function. */
async function inParts(design, steps, partGates, more = {}) {
  const options = { steps, partGates, threads: 1, verifyEach: true, ...more };
  const result = await runFlow(design, options);
  expect(outputTables(result.design.network)).toEqual(outputTables(design.network));
  expect(bytesOf(await runFlow(design, { ...options, compiled: false }))).toBe(bytesOf(result));
  return result;
}

describe('sweeps in parts', () => {
  it('keep the function and, if asked, the depth, and report bounds of the size and the depth', async () => {
    let saved = 0;
    const steps = fc.array(fc.oneof(sweeps, fc.constant('balance{keep-depth=true}')), { minLength: 2, maxLength: 9 });
    await fc.assert(
      fc.asyncProperty(designs, fc.constantFrom('aig', 'xaig', 'mig'), steps, sizes, async (design, to, list, size) => {
        const {
          before,
          passes,
          after,
          design: result,
        } = await inParts(design, `lower{to=${to}}; ${list.join(';')}`, size);
        const rows = [before, ...passes].slice(-list.length - 1);
        list.forEach((step, i) => {
          expect(rows[i + 1].depth).toBeLessThanOrEqual(step.includes('keep-depth=true') ? rows[i].depth : Infinity);
          expect(rows[i + 1].size).toBeLessThanOrEqual(rows[i].size);
        });
        expect(after.depth).toBe(summarize(result).depth);
        expect(after.depth).toBeLessThanOrEqual(rows.at(-1).depth);
        expect(after.size).toBeLessThanOrEqual(rows.at(-1).size);
        saved += rows[0].size - after.size;
      }),
      runs(120),
    );
    expect(saved).toBeGreaterThan(200);
  });

  it.each([
    ['on LUTs', 'lut-map{k=3}; lut-resub; lut-resub'],
    ['for choices', 'choices; lut-map{k=3}'],
    [
      'for choices whose borders move',
      'choices(rewrite | balance | fraig; refactor | rewrite{zero-gain}); lut-map{k=3}',
    ],
  ])('work %s', async (_, steps) => {
    await fc.assert(
      fc.asyncProperty(designs, sizes, async (design, size) => {
        const { passes, after } = await inParts(design, steps, size);
        expect(after.depth).toBeLessThanOrEqual(passes.find(({ pass }) => pass === 'lut-map').depth);
      }),
      runs(20),
    );
  });

  it("work on a plugin's own gates", async () => {
    const plugins = [join(ROOT, 'examples/xmg.ts')];
    const design = generate(600, SHAPES);
    const steps = 'lower{to=xmg}; xmg-resub; xmg-resub';
    const { passes, checked } = await runFlow(design, { steps, plugins, partGates: 32, check: true });
    expect(passes[1].size).toBeLessThan(passes[0].size);
    expect(checked).toBe(true);
  });

  it.each(SHAPES)('lose little against the whole on a %s circuit', async (shape) => {
    const design = generate(20_000, [shape]);
    const [whole, parts] = [await runFlow(design), await runFlow(design, { partGates: 2000, threads: 1 })];
    expect(whole.after.size).toBeLessThan(0.85 * whole.before.size);
    expect(parts.after.size).toBeLessThan(1.02 * whole.after.size);
    expect(parts.after.depth).toBeLessThanOrEqual(whole.before.depth);
  });

  it('leave the remaining parts as they are at the time limit', async () => {
    const design = generate(4000, ['wide']);
    const slow = {
      progress: (_run, share) => share >= 0.5 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250),
    };
    const flow = { steps: 'rewrite', partGates: 400, threads: 1 };
    const result = await runFlow(design, { ...flow, timeout: 0.5, instrumentation: [slow] });
    expect(result.timedOut).toBe(true);
    expect(result.after.size).toBeGreaterThan((await runFlow(design, flow)).after.size);
    expect((await equiv(design, result.design, { byPosition: true })).verdict).toBe('equivalent');
  });
});

describe('resident parts', () => {
  const design = generate(4000, SHAPES);
  const settings = { partGates: 400, threads: 1 };

  it('keep their analyses from one sweep to the next', async () => {
    const fanouts = async (steps) => (await runFlow(design, { ...settings, steps })).analyses.fanouts.recomputations;
    const parts = await fanouts('rewrite');
    expect(parts).toBeGreaterThan(10);
    expect(await fanouts('rewrite; balance; refactor; resub; rewrite{zero-gain}')).toBe(parts);
  });

  it('keep their failed visits', async () => {
    const steps = 'repeat{max=6}(resub{cut-size=10})';
    const visits = (await runFlow(design, { ...settings, steps })).passes.map(({ statistics }) => statistics.visited);
    expect(visits.findLast((count) => count > 0)).toBeLessThan(visits[0] / 4);
  });

  it('are not disturbed by a hook that reads the design', async () => {
    const seen = [];
    const hooks = { afterPass: ({ size }, read) => seen.push([read().network.gateCount, size]) };
    const watched = await runFlow(design, { ...settings, instrumentation: [hooks], verifyEach: true });
    expect(bytesOf(watched)).toBe(bytesOf(await runFlow(design, settings)));
    for (const [size, bound] of seen) expect(size).toBeLessThanOrEqual(bound);
    expect(seen.at(-1)[0]).toBe(watched.after.size);
  });

  it('come back from a checkpoint', async () => {
    const plan = await planFlow({ steps: 'resyn2' });
    const manager = managerFor(plan, undefined, settings);
    const subject = new NetworkSubject(manager, plan);
    manager.open(design);
    await subject.run(plan.steps.slice(0, 3));
    const restore = manager.checkpoint();
    const expected = bytesOf(await runFlow(design, settings));
    for (let round = 0; round < 2; round++) {
      await subject.run(plan.steps.slice(3));
      expect(bytesOf({ design: await manager.finish() })).toBe(expected);
      restore();
    }
  });
});
