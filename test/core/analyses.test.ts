import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AnalysisCache, AnalysisLedger } from '../../core/analysis/cache.js';
import { Cuts, CUTS_OF_TWO } from '../../core/analysis/cuts.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { analyses, defineAnalysis, Editor } from '../../index.js';
import { designs, dice, faninsOf, gatesOf, levelsOf, randomDesign, randomEdit, runs } from '../support/networks.js';

const cacheOn = (network) => new AnalysisCache(new Editor(cloneNetwork(network)), 7, new AnalysisLedger());
const sorted = (numbers) => [...numbers].toSorted((a, b) => a - b);
const sample = () => cacheOn(randomDesign({ seed: 1, inputs: 8, registers: 0, gates: 80, reach: 9 }).network);

function cutsOf(cuts, gate) {
  const leaves = new Int32Array(4);
  return Array.from({ length: cuts.count(gate) }, (_, i) => Array.from(leaves.subarray(0, cuts.read(gate, i, leaves))));
}

function fanoutsOf(fanouts, node) {
  const slots: number[] = [];
  for (let slot = fanouts.first[node]; slot !== 0; slot = fanouts.next[slot]) slots.push(slot);
  return sorted(slots);
}

const forgetfulCuts = { name: 'forgetful', compute: (entry) => entry.listen(new Cuts(entry, 16)) };

describe('an incremental analysis equals its recomputation after random edits', () => {
  it.each([
    ['levels', analyses.levels, (levels, gate) => levels.of(gate)],
    ['required levels', analyses.requiredLevels, (required, gate) => required.of(gate, 1000)],
    ['fanouts', analyses.fanouts, fanoutsOf],
    ['cuts', analyses.cuts, cutsOf],
    ['cuts that are forgotten and recalled', forgetfulCuts, cutsOf],
    [
      'signatures',
      analyses.signatures,
      (signatures, gate) => [0, 1, 2, 3].map((word) => signatures.word(2 * gate, word)),
    ],
  ])('%s', (_name, analysis, read) => {
    let repairs = 0;
    fc.assert(
      fc.property(designs, fc.nat(), (design, seed) => {
        const cache = cacheOn(design.network);
        const { network } = cache.editor;
        const roll = dice(seed);
        cache.get(analysis);
        for (let round = 0; round < 12; round++) {
          for (let edits = 1 + roll(4); edits > 0; edits--) randomEdit(cache.editor, roll);
          // Asking for only some gates leaves the others out of date for later rounds.
          const asked = gatesOf(network)
            .filter(() => round === 11 || roll(4) === 0)
            .toReversed();
          const fresh = cacheOn(network).get(analysis === forgetfulCuts ? analyses.cuts : analysis);
          expect(asked.map((gate) => read(cache.get(analysis), gate))).toEqual(asked.map((gate) => read(fresh, gate)));
        }
        expect(cache.ledger.rowOf(analysis.name).recomputations).toBe(1);
        repairs += cache.ledger.rowOf(analysis.name).repairs;
      }),
      runs(60),
    );
    expect(repairs).toBeGreaterThan(0);
  });

  it('order', () => {
    fc.assert(
      fc.property(designs, fc.nat(), (design, seed) => {
        const cache = cacheOn(design.network);
        const { network } = cache.editor;
        const roll = dice(seed);
        for (let round = 0; round < 12; round++) {
          const order = [...cache.get(analyses.order).gates()];
          expect(sorted(order)).toEqual(gatesOf(network));
          expect(order.filter((gate, i) => faninsOf(network, gate).some((fanin) => order.indexOf(fanin) >= i))).toEqual(
            [],
          );
          for (let edits = 1 + roll(4); edits > 0; edits--) randomEdit(cache.editor, roll);
        }
      }),
      runs(60),
    );
  });
});

describe('a fresh analysis equals its definition', () => {
  it('levels and required levels', () => {
    fc.assert(
      fc.property(designs, ({ network }) => {
        const cache = cacheOn(network);
        const gates = gatesOf(network);
        expect(gates.map((gate) => cache.get(analyses.levels).of(gate))).toEqual(gates.map(levelsOf(network)));
        const required = gates.map((gate) => cache.get(analyses.requiredLevels).of(gate, 500));
        const byFanouts = (gate) =>
          Math.min(500, ...gates.map((other, i) => (faninsOf(network, other).includes(gate) ? required[i] - 1 : 500)));
        expect(required).toEqual(gates.map(byFanouts));
      }),
      runs(30),
    );
  });

  it('cuts are the minimal unions of the cuts of the fanins', () => {
    fc.assert(
      fc.property(designs, ({ network }) => {
        const cuts = cacheOn(network).get(analyses.cuts);
        const withTrivial = (node) => [[node], ...(network.isGate(node) ? cutsOf(cuts, node) : [])];
        for (const gate of gatesOf(network).filter((node) => cuts.count(node) < CUTS_OF_TWO)) {
          const [left, right] = faninsOf(network, gate).map(withTrivial);
          const unions = left
            .flatMap((a) => right.map((b) => sorted(new Set([...a, ...b]))))
            .filter((cut) => cut.length <= 4);
          const minimal = unions.filter(
            (cut) => !unions.some((other) => other.length < cut.length && other.every((leaf) => cut.includes(leaf))),
          );
          expect(
            cutsOf(cuts, gate)
              .map((cut): string => sorted(cut).join())
              .toSorted(),
          ).toEqual([...new Set<string>(minimal.map(String))].toSorted());
        }
      }),
      runs(30),
    );
  });
});

describe('the cache', () => {
  const size = defineAnalysis({ name: 'size', compute: ({ network }) => network.gateCount });
  const twice = defineAnalysis({ name: 'twice', compute: (context) => (context.listen({}), 2 * context.get(size)) });
  const grow = ({ editor }) => editor.addOutput(editor.and(editor.addInput(), editor.addInput()));

  it('counts hits and recomputations', () => {
    const cache = sample();
    const before = [cache.get(size), cache.get(size)];
    grow(cache);
    expect([...before, cache.get(size)]).toEqual([before[0], before[0], before[0] + 1]);
    expect(cache.ledger.rowOf('size')).toEqual({ hits: 1, repairs: 0, recomputations: 2 });
  });

  it('drops a listening analysis with one that it used', () => {
    const cache = sample();
    const before = cache.get(twice);
    grow(cache);
    expect(cache.get(twice)).toBe(before + 2);
  });

  it('keeps what is declared preserved, and only for that long', () => {
    const cache = sample();
    const before = cache.get(size);
    cache.preserve([size]);
    grow(cache);
    cache.preserve([]);
    expect(cache.get(size)).toBe(before);
    grow(cache);
    expect(cache.get(size)).toBe(before + 2);
  });

  it('refuses an analysis that needs itself', () => {
    const loop = defineAnalysis({ name: 'loop', compute: (context) => context.get(loop) });
    expect(() => sample().get(loop)).toThrow("the analysis 'loop' depends on itself");
  });
});
