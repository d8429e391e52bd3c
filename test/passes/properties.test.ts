import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { levelChain } from '../../bench/circuits.js';
import { formatDesign, runFlow } from '../../index.js';
import { checked, gatesSavedBy } from '../support/flows.js';
import { designs, faninsOf, gatesOf, randomDesign, runs } from '../support/networks.js';

const shared = fc.record({ zeroGain: fc.boolean(), keepDepth: fc.boolean(), rounds: fc.constantFrom(1, 1, 3) });
const flags = ({ zeroGain, keepDepth, rounds }) => `zero-gain=${zeroGain},keep-depth=${keepDepth},rounds=${rounds}`;
const between = (min, max) => fc.integer({ min, max });

const OPTIMISERS = {
  balance: fc.boolean().map((keep) => `balance{keep-depth=${keep}}`),
  rewrite: shared.map((o) => `rewrite{${flags(o)}}`),
  refactor: fc.tuple(shared, between(2, 15)).map(([o, size]) => `refactor{${flags(o)},cut-size=${size}}`),
  fraig: fc.constantFrom('fraig', 'fraig{window=1}', 'fraig{window=30,conflicts=1}', 'fraig{effort=0.1}'),
  orchestrate: fc
    .tuple(shared, between(4, 6), between(0, 3))
    .map(([o, size, n]) => `orchestrate{${flags(o)},cut-size=${size},new-gates=${n}}`),
  resub: fc
    .tuple(shared, between(2, 12), between(0, 3))
    .map(([o, size, n]) => `resub{${flags(o)},cut-size=${size},new-gates=${n}}`),
};
const sequences = fc
  .array(fc.oneof(...Object.values(OPTIMISERS)), { minLength: 1, maxLength: 6 })
  .map((steps) => steps.join('; '));
const mappings = fc.record({ k: between(2, 8), objective: fc.constantFrom('delay', 'area'), cuts: between(1, 64) });
const mapStep = ({ k, objective, cuts }) => `lut-map{k=${k},objective=${objective},cuts=${cuts}}`;

async function bytesAfter(design, options) {
  return Buffer.from(formatDesign((await runFlow(design, options)).design, 'result.blif')).toString();
}

describe('every pass keeps the function and the interface', () => {
  it.each(Object.entries(OPTIMISERS))('%s, which adds no gate, and no level unless allowed', async (_name, steps) => {
    expect(await gatesSavedBy(steps, 250)).toBeGreaterThan(250);
  });

  it('in any sequence, on analyses that earlier passes repaired', async () => {
    await fc.assert(
      fc.asyncProperty(designs, sequences, async (design, steps) => {
        const { before, passes } = await checked(design, steps);
        const deepened = passes.filter((pass, i) => pass.depth > (passes[i - 1] ?? before).depth);
        expect(deepened.filter((pass) => pass.text.includes('keep-depth=true'))).toEqual([]);
      }),
      runs(250),
    );
  });

  it('lut-map, whose LUTs have at most k inputs', async () => {
    await fc.assert(
      fc.asyncProperty(designs, mappings, async (design, mapping) => {
        const { network } = (await checked(design, mapStep(mapping))).design;
        expect(network.dialect.name).toBe('lut');
        expect(gatesOf(network).filter((gate) => faninsOf(network, gate).length > mapping.k)).toEqual([]);
      }),
      runs(250),
    );
  });

  it('the lowerings, both ways', async () => {
    await fc.assert(
      fc.asyncProperty(designs, mappings, async (design, mapping) => {
        const { passes } = await checked(design, `lower{to=lut}; balance; ${mapStep(mapping)}; lower{to=aig}`);
        expect(passes.map(({ dialect, inserted }) => [dialect, inserted])).toEqual([
          ['lut', false],
          ['aig', true],
          ['aig', false],
          ['lut', false],
          ['aig', false],
        ]);
      }),
      runs(100),
    );
  });
});

describe('the same bytes come out', () => {
  it('in all three level modes', async () => {
    await fc.assert(
      fc.asyncProperty(designs, sequences, async (design, steps) => {
        const bounded = await bytesAfter(design, { steps });
        for (const levels of ['eager', 'recompute'])
          expect(await bytesAfter(design, { steps, params: { levels } })).toBe(bounded);
      }),
      runs(150),
    );
  });

  it('with and without the exact filter, whatever the seed', async () => {
    await fc.assert(
      fc.asyncProperty(designs, sequences, fc.nat(), async (design, steps, seed) => {
        const unfiltered = steps.replaceAll('zero-gain', 'filter=none,zero-gain');
        expect(await bytesAfter(design, { steps, seed })).toBe(await bytesAfter(design, { steps: unfiltered }));
      }),
      runs(150),
    );
  });

  it('of the compiled engine and of its source', async () => {
    await fc.assert(
      fc.asyncProperty(designs, sequences, mappings, async (design, sequence, mapping) => {
        const steps = `${sequence}; ${mapStep(mapping)}`;
        expect(await bytesAfter(design, { steps })).toBe(await bytesAfter(design, { steps, compiled: false }));
      }),
      runs(200),
    );
  });

  it('of both on a network that outgrows its first arrays', async () => {
    const design = randomDesign({ seed: 5, inputs: 300, registers: 20, gates: 6000, reach: 400 });
    const steps = 'fast; resyn2; compress2rs; resub{new-gates=3,zero-gain}; lut-map';
    expect(await bytesAfter(design, { steps })).toBe(await bytesAfter(design, { steps, compiled: false }));
  });
});

it('bounded level maintenance does linear work on the chain where eager does quadratic work', async () => {
  const repairs = async (ands, levels) =>
    (await runFlow(levelChain(ands), { steps: `rewrite{levels=${levels}}` })).analyses.levels.repairs;
  expect((await repairs(4000, 'bounded')) / (await repairs(1000, 'bounded'))).toBeLessThan(4.2);
  expect((await repairs(4000, 'eager')) / (await repairs(1000, 'eager'))).toBeGreaterThan(14);
});
