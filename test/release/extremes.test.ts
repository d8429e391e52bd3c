import { describe, expect, it } from 'vitest';
import { PART_GATES } from '../../core/pass/parts/sizes.js';
import { DesignBuilder, FALSE, formatDesign, not, parseDesign, runFlow, summarize, TRUE } from '../../index.js';

const MILLION = 1_000_000;
const PASSES = [
  'balance',
  'rewrite{zero-gain}',
  'refactor{zero-gain}',
  'resub{new-gates=2}',
  'fraig{window=10}',
  'lut-map',
  'lut-map{objective=area}',
  'lower{to=lut}; lower{to=aig}',
  'lower{to=xaig}; balance',
  'global-flow; collapse; balance',
];

const SHAPES = {
  'an empty network'() {},
  'constant outputs'(b) {
    const x = b.input();
    for (const output of [FALSE, TRUE, b.and(b.and(x, b.input()), not(x)), x, not(x)]) b.output(output);
  },
  'a chain that is one wide AND, long enough to be swept in parts'(b) {
    let x = b.input();
    for (let i = 0; i < 8 * PART_GATES; i++) x = b.and(x, b.input());
    b.output(x);
  },
  'a million-deep chain over three inputs, with outputs all along it'(b) {
    const inputs = [b.input(), b.input(), b.input()];
    let x = b.input();
    for (let i = 0; i < MILLION; i++) {
      x = not(b.and(x, inputs[i % 3]));
      if (i % 8 === 7) b.output(x);
    }
  },
  'a net with a million sinks, driven by a gate that gets replaced'(b) {
    const [p, q, r] = [b.input(), b.input(), b.input()];
    const net = b.and(b.and(p, q), b.or(p, r));
    for (let i = 0; i < MILLION; i++) b.output(b.and(net, b.input()));
  },
};

describe.each(Object.entries(SHAPES))('%s', (_name, build) => {
  let cached;
  function design() {
    if (cached !== undefined) return cached;
    const builder = new DesignBuilder();
    build(builder);
    return (cached = builder.build());
  }

  // A run that returns has passed the simulation against its input.
  it.each(PASSES)('survives %s', async (steps) => {
    const { before, after, design: result } = await runFlow(design(), { steps });
    expect(result.network.outputs.length).toBe(design().network.outputs.length);
    expect(after.depth).toBeLessThanOrEqual(Math.max(before.depth, 1));
  });

  it('survives being written and read', () => {
    expect(summarize(parseDesign(formatDesign(design(), 'design.aag')))).toEqual(summarize(design()));
  });
});
