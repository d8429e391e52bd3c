/** The quick ways to open and search a window, against plain ones. */
import { describe, expect, it } from 'vitest';
import { definePass, DesignBuilder, not, runFlow } from '../../index.js';
import { analyze, cutsOf, levelsAnalysis, NearCone, ReconvergentCut, ShapeCache, Window } from '../../toolbox/index.js';
import { WindowCuts } from '../../toolbox/rewriting/window-cuts.js';
import { faninsOf, gatesOf, randomDesign } from '../support/networks.js';

const designIn = async (dialect, inputs = 40) =>
  (
    await runFlow(randomDesign({ seed: 7, inputs, registers: 0, gates: 600, reach: 25 }), {
      steps: `lower{to=${dialect}}; rewrite`,
    })
  ).design;
const nodesOf = (window, from, end) => Array.from(window.nodes.subarray(from, end));
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const mffcOf = (window) => sorted(nodesOf(window, 0, window.size).filter((_, i) => window.inMffc[i] === 1));
const operandsOf = (network, gate) => faninsOf(network, gate).filter((node) => node !== 0);

describe.each(['aig', 'xaig', 'mig'])('in the %s dialect', (dialect) => {
  it('a window over a known cone is the one over its leaves', async () => {
    const analysed = analyze(await designIn(dialect));
    const { network } = analysed;
    const [quick, plain] = [new Window(network), new Window(network)];
    const levels = analysed.get(levelsAnalysis);
    const cones = [new NearCone(network), ...[1, 1000].map((most) => new ReconvergentCut(network, levels, most))];
    for (const root of gatesOf(network)) {
      for (const cone of cones) {
        cone.grow(root, 4 + (root % 9));
        quick.openCone(cone);
        plain.open(root, cone.leaves, cone.leafCount);
        expect(sorted(nodesOf(quick, 0, quick.size))).toEqual(sorted(nodesOf(plain, 0, plain.size)));
        expect([quick.nodes[quick.root], quick.mffcSize, mffcOf(quick)]).toEqual([root, plain.mffcSize, mffcOf(plain)]);
      }
    }
  });

  it('the cuts in a window are cuts, and nearly all that a gate has', async () => {
    const analysed = analyze(await designIn(dialect));
    const { network } = analysed;
    const [window, cone, all, leaves] = [
      new Window(network),
      new NearCone(network),
      analysed.get(cutsOf(4)),
      new Int32Array(4),
    ];
    const [cuts, judge] = [new WindowCuts(window), new Window(network)];
    const found = [];
    for (const root of gatesOf(network)) {
      cone.grow(root, 4);
      window.openCone(cone);
      cuts.find();
      const own = Array.from({ length: cuts.count }, (_, cut) =>
        sorted(nodesOf(window, 0, window.root).filter((_node, i) => (cuts.leavesOf(cut) >> i) & 1)),
      );
      for (const cut of own) expect(() => judge.open(root, cut, cut.length)).not.toThrow();
      expect(own.filter((cut) => cut.length > 4)).toEqual([]);
      for (let cut = 0; cut < all.count(root); cut++) {
        const wanted = sorted(Array.from(leaves.subarray(0, all.read(root, cut, leaves))));
        found.push(own.some((each) => each.join() === wanted.join()));
      }
    }
    expect(found.filter(Boolean).length / found.length).toBeGreaterThan(0.9);
  });
});

it.each([40, 5])(
  'a window has every divisor over its cone, also with the high fanouts of %i inputs',
  async (inputs) => {
    let divisors = 0;
    const probe = definePass({
      name: 'probe',
      summary: '',
      accepts: ['aig'],
      run({ network, editor }) {
        const [window, cone, gates] = [new Window(network), new NearCone(network), gatesOf(network)];
        for (const root of gates) {
          cone.grow(root, 4);
          window.openCone(cone);
          const mffc = mffcOf(window);
          const usable = nodesOf(window, 0, window.size).filter((node) => !mffc.includes(node));
          window.addDivisors(editor, 10_000);
          const over = gates.filter((gate) => operandsOf(network, gate).every((node) => usable.includes(node)));
          expect(over.filter((gate) => window.indexOf(gate) < 0)).toEqual([]);
          for (const gate of nodesOf(window, window.root + 1, window.size))
            expect(operandsOf(network, gate).filter((node) => window.indexOf(node) < 0 || mffc.includes(node))).toEqual(
              [],
            );
          divisors += window.size - window.root - 1;
        }
      },
    });
    const design = randomDesign({ seed: 3, inputs, registers: 0, gates: 300, reach: inputs === 5 ? 300 : 25 });
    const crowded = new DesignBuilder();
    const selects = Array.from({ length: inputs }, () => crowded.input());
    for (let slice = 0; slice < 40; slice++) {
      const [data, a, b] = [crowded.input(), selects[slice % inputs], selects[(slice + 1 + (slice >> 3)) % inputs]];
      crowded.output(crowded.mux(a, crowded.and(b, data), crowded.and(not(b), not(data))));
      crowded.output(crowded.and(a, b));
    }
    for (const each of [design, crowded.build()])
      await runFlow(each, { steps: 'probe', plugins: [{ passes: [probe] }] });
    expect(divisors).toBeGreaterThan(100);
  },
);

it('a shape cache answers only for a window that is wired alike', async () => {
  const { network } = analyze(await designIn('xaig', 300));
  const [window, cone, cache, numbers] = [
    new Window(network),
    new NearCone(network),
    new ShapeCache(1 << 16),
    new Map(),
  ];
  let hits = 0;
  for (const root of [...gatesOf(network), ...gatesOf(network)]) {
    cone.grow(root, 2 + (root % 3));
    window.openCone(cone);
    const { leafCount, size, fanins, kinds, inMffc } = window;
    const gates = [fanins.subarray(2 * leafCount, 2 * size), kinds.subarray(leafCount, size), inMffc.subarray(0, size)];
    const shape = `${leafCount}: ${gates.join('; ')}`;
    const known = cache.get(window);
    expect([-1, numbers.get(shape)]).toContain(known);
    if (known >= 0) hits++;
    if (!numbers.has(shape)) numbers.set(shape, numbers.size);
    cache.set(numbers.get(shape));
  }
  expect(hits).toBeGreaterThan(network.gateCount);
  expect(numbers.size).toBeGreaterThan(100);
});
