import { expect, it } from 'vitest';
import { DesignBuilder, not, runFlow } from '../../index.js';
import { randomDesign } from '../support/networks.js';

async function figures(steps, inputs, build) {
  const builder = new DesignBuilder();
  for (const output of build(
    builder,
    Array.from({ length: inputs }, () => builder.input()),
  ))
    builder.output(output);
  const { after } = await runFlow(builder.build(), { steps });
  return [after.size, after.depth];
}

const all = (b, x) => x.reduce((p, q) => b.and(p, q));
const any = (b, x) => x.reduce((p, q) => b.or(p, q));

it('balance turns a chain into a tree', async () => {
  expect(await figures('balance', 16, (b, x) => [all(b, x)])).toEqual([15, 4]);
});

it('balance reuses a gate where that costs no depth, or where depth may grow', async () => {
  const build = (b, [p, q, r, s]) => [all(b, [p, q, r, s]), b.and(p, s)];
  expect(await figures('balance', 4, build)).toEqual([3, 2]);
  const deep = (b, [p, q, r, s]) => [b.and(b.and(p, s), b.and(q, r)), all(b, [p, q, r]), b.and(p, q)];
  expect(await figures('balance', 4, deep)).toEqual([4, 2]);
  expect(await figures('balance{keep-depth=false}', 4, deep)).toEqual([3, 3]);
});

it('rewrite finds the four-gate majority in a sum of minterms', async () => {
  const majority = (b, [p, q, r]) => [
    any(
      b,
      [
        [p, q, r],
        [not(p), q, r],
        [p, not(q), r],
        [p, q, not(r)],
      ].map((cube) => all(b, cube)),
    ),
  ];
  expect((await figures('rewrite', 3, majority))[0]).toBe(4);
});

it('refactor finds a product of sums that no 4-input cut shows', async () => {
  const expanded = (b, x) => [
    any(
      b,
      x.slice(0, 3).flatMap((p) => x.slice(3).map((q) => b.and(p, q))),
    ),
  ];
  expect(await figures('refactor', 6, expanded)).toEqual([5, 3]);
});

it('resub needs its third new gate to build a multiplexer over existing signals', async () => {
  const build = (b, [s, p, q, r, t]) => {
    const [left, right] = [b.xor(p, q), b.xor(r, t)];
    const cubes = [
      [s, p, not(q)],
      [not(s), r, not(t)],
      [s, not(p), q],
      [not(s), not(r), t],
    ];
    return [
      left,
      right,
      any(
        b,
        cubes.map((cube) => all(b, cube)),
      ),
    ];
  };
  expect((await figures('resub{new-gates=3}', 5, build))[0]).toBe(9);
  expect((await figures('resub{new-gates=0}', 5, build))[0]).toBeGreaterThan(9);
});

it('resub is not fooled by a difference at one point in 4,096', async () => {
  const build = (b, x) => [b.and(b.xor(x[0], x[1]), not(all(b, [not(x[0]), ...x.slice(1)]))), b.xor(x[0], x[1])];
  expect((await figures('resub{cut-size=12}', 12, build))[0]).toBeGreaterThan(12);
});

it('lut-map reaches the least depth and count on a wide AND', async () => {
  const tree = (b, x) => [all(b, x)];
  expect(await figures('balance; lut-map{k=4}', 16, tree)).toEqual([5, 2]);
  expect(await figures('lut-map{k=6,objective=area}', 16, tree)).toEqual([3, 3]);
});

it('lut-map drops inputs that a LUT does not need', async () => {
  expect(await figures('lut-map', 2, (b, [p, q]) => [b.or(b.and(p, q), b.and(p, not(q)))])).toEqual([0, 0]);
});

it('refactor factors an MFFC whose leaves are shared logic, and leaves that logic alone', async () => {
  const build = (b, x) => {
    const [p, q, r] = [0, 3, 6].map((first) => b.xor(b.xor(x[first], x[first + 1]), x[first + 2]));
    return [p, q, r, b.or(b.and(p, q), b.and(p, r))];
  };
  expect((await figures('', 9, build))[0]).toBe(21);
  expect((await figures('refactor', 9, build))[0]).toBe(20);
});

it('a further round takes the gain that a replacement has opened behind the sweep', async () => {
  const sizes = await Promise.all(
    ['rewrite', 'rewrite{rounds=9}', 'rewrite; '.repeat(9)].map((steps) =>
      runFlow(randomDesign({ seed: 2, inputs: 60, registers: 0, gates: 3000, reach: 30 }), { steps }),
    ),
  );
  const [once, rounds, passes] = sizes.map(({ after }) => after.size);
  expect(once - rounds).toBeGreaterThan(0.8 * (once - passes));
  expect(passes).toBeLessThan(once);
  const [first, total] = sizes.map((result) => result.passes[0].statistics.visited);
  expect(total).toBeLessThan(2.5 * first);
});

it('orchestrate gains more than each of its methods alone', async () => {
  const design = randomDesign({ seed: 2, inputs: 60, registers: 0, gates: 3000, reach: 30 });
  const sizeAfter = async (steps) => (await runFlow(design, { steps: `fraig; ${steps}` })).after.size;
  const alone = await Promise.all(['rewrite', 'resub{new-gates=2}', 'refactor'].map(sizeAfter));
  expect(await sizeAfter('orchestrate')).toBeLessThan(Math.min(...alone));
});

it('fraig with a limited effort stops calling the solver', async () => {
  const builder = new DesignBuilder();
  const inputs = Array.from({ length: 400 }, () => builder.input());
  // Wide ANDs all look constant under random patterns.
  for (let i = 0; i < 370; i++) builder.output(all(builder, inputs.slice(i, i + 30)));
  const design = builder.build();
  const refuted = async (steps) => (await runFlow(design, { steps })).passes[0].statistics.refuted;
  const limited = await refuted('fraig{effort=0.05}');
  expect(limited).toBeGreaterThan(0);
  expect(limited).toBeLessThan((await refuted('fraig')) / 10);
});
