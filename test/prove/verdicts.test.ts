import { describe, expect, it } from 'vitest';
import { InputError, parseDesign, PassError, prove } from '../../index.js';
import { counter, designFrom, randomModel, search, shows } from '../support/machines.js';

const COUNT = Number(process.env.GATEFOLD_MACHINES ?? 100);
const seeds = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i + 1);

/** Each decides every property of a small machine. */
const COMPLETE = [
  'ic3',
  'ic3{generalize=strong}',
  'ic3{generalize=plain,deep=false}',
  'simulate{cycles=60}; induction{depth=6}; cone; ic3',
  'merge-registers; ic3',
  'merge-signals; ic3',
  'merge-signals{depth=3}; induction{depth=2}; ic3',
  'retime{to=front,cycles=2}; ic3',
  'retime; merge-signals; retime{to=front}; induction{depth=3}; ic3',
  'reparameterize{strong=false}; ic3',
  'repeat{max=3,until=no-gain}(reparameterize; rewrite; retime); induction{depth=2}; ic3',
  'balance; lut-map{k=3}; fraig; ic3',
  'localize{stable=1}(reparameterize; merge-signals; ic3)',
  'localize{style=aggressive,stable=2}(ic3)',
  'speculate(ic3); ic3',
  'speculate{classes=register}(groups(localize(ic3))); ic3',
  'speculate{classes=two-registers}(bmc{cycles=2}; induction{depth=2}); ic3',
  'groups{first-effort=0.001,order=random}(portfolio(bmc | retime; ic3 | localize(ic3)))',
  'groups{grouping=0,first-effort=0.001,rounds=2,decompose=false}(localize{style=aggressive,regroup=false}(ic3)); ic3',
];

/** Returns how many properties hold and fail. */
async function judge(seed, options) {
  const model = randomModel(seed);
  const failures = search(model);
  const { properties } = await prove(designFrom(model), { threads: 1, seed, ...options });
  const seen = properties.map(({ verdict, witness }, i) =>
    witness === undefined || shows(model, i, witness) ? verdict : 'a false witness',
  );
  expect({ seed, seen }).toEqual({ seed, seen: failures.map((cycle) => (cycle < 0 ? 'proved' : 'violated')) });
  return failures;
}

describe('verdicts against exhaustive search', () => {
  it.each(COMPLETE.map((steps, i) => [steps, i]))('%s', async (steps, index) => {
    const all = [];
    for (const seed of seeds(COUNT, index * COUNT)) all.push(...(await judge(seed, { steps })));
    expect(Math.min(...all)).toBeLessThan(0);
    expect(all).toContain(0);
    expect(Math.max(...all)).toBeGreaterThan(2);
  });

  it.each([
    ['the shipped flow', {}, COUNT / 2],
    ['without grouping', { params: { grouping: 0 } }, 10],
    [
      'as JavaScript',
      { compiled: false, steps: 'portfolio(bmc | speculate(ic3); ic3 | localize{style=aggressive}(ic3))' },
      40,
    ],
    ['on three threads', { threads: 3, steps: 'portfolio(simulate | ic3 | bmc)' }, 6],
  ])('%s', async (_, options, count) => {
    for (const seed of seeds(count)) expect(await judge(seed, options)).not.toHaveLength(0);
  });

  it.each([294, 378, 606, 678])(
    'speculation keeps apart signals that differ only as a constraint breaks, in machine %i',
    async (seed) => {
      for (const steps of ['speculate(ic3); ic3', 'speculate{classes=register}(localize(ic3)); ic3'])
        expect(await judge(seed, { steps, seed: 0 })).not.toHaveLength(0);
    },
  );

  it('bmc finds each failure in its first cycle, and proves nothing', async () => {
    for (const seed of seeds(COUNT)) {
      const model = randomModel(seed);
      const { properties } = await prove(designFrom(model), { steps: 'bmc{cycles=260}', threads: 1 });
      expect(properties.map(({ witness }) => (witness?.inputs.length ?? 0) - 1)).toEqual(search(model));
      expect(properties.filter(({ by, verdict }) => by === 'bmc' && verdict === 'proved')).toEqual([]);
    }
  });
});

describe('prove', () => {
  it('takes its first answers from simulation even when they are deep', async () => {
    const model = counter(9, 512, 300);
    const { properties } = await prove(designFrom(model), { steps: 'simulate{effort=50}', threads: 1 });
    expect(properties[0].by).toBe('simulate');
    expect(properties[0].witness).toSatisfy((witness) => shows(model, 0, witness));
  });

  it('gives the same result each time on one thread', async () => {
    const run = async () =>
      (await prove(designFrom(counter(7, 100, [70, 110])), { threads: 1 })).properties.map((each) => ({
        ...each,
        seconds: 0,
      }));
    expect(await run()).toEqual(await run());
  });

  it('tells of a verdict while others are open, and keeps it at the end', async () => {
    const finish = new AbortController();
    const result = await prove(designFrom(counter(30, 2 ** 30, [2 ** 30 - 1, 3])), {
      finish: finish.signal,
      onVerdict: () => finish.abort(),
    });
    expect([result.verdict, ...result.properties.map(({ verdict }) => verdict)]).toEqual([
      'violated',
      'undecided',
      'violated',
    ]);
  });

  it('ends at the time limit, at the end of its effort, and when it is aborted', async () => {
    const design = designFrom(counter(30, 2 ** 30, 2 ** 30 - 1));
    expect((await prove(design, { timeout: 0.5, threads: 2 })).verdict).toBe('undecided');
    expect((await prove(design, { steps: 'portfolio{effort=3}(ic3 | bmc)' })).verdict).toBe('undecided');
    await expect(prove(design, { signal: AbortSignal.timeout(200) })).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it('puts every property in exactly one shard', async () => {
    const design = designFrom(randomModel(5, { properties: 9 }));
    const shards = await Promise.all(
      [1, 2, 3, 4].map((index) => prove(design, { threads: 1, shard: { index, count: 4 } })),
    );
    expect(shards.map(({ properties }) => properties.length)).not.toContain(0);
    expect(shards.flatMap(({ properties }) => properties.map(({ index }) => index)).toSorted((a, b) => a - b)).toEqual([
      0, 1, 2, 3, 4, 5, 6, 7, 8,
    ]);
  });

  it('warns of a shard that has no property', async () => {
    const { properties, warnings } = await prove(designFrom(counter(3, 8, 5)), { shard: { index: 2, count: 2 } });
    expect([properties, warnings]).toEqual([[], [expect.stringContaining('this shard is empty')]]);
  });

  const claims = {
    trace: { trace: { frames: 2, initial: new Int32Array(3), inputs: Int32Array.of(1, 1) } },
    'empty proof': { proof: { depth: 1, gates: new Int32Array(0), facts: new Int32Array(0) } },
    'proof that fails at reset': { proof: { depth: 1, gates: new Int32Array(0), facts: Int32Array.of(0, 1) } },
    'proof that holds only at first': { proof: { depth: 3, gates: new Int32Array(0), facts: Int32Array.of(8, 0) } },
  };
  it.each(Object.keys(claims))('gives no verdict on a false %s', async (kind) => {
    const delegate = async (_attempt, goal) => goal.report({ properties: [0], by: 'liar', ...claims[kind] });
    const error = await prove(designFrom(counter(3, 8, 5)), { delegate }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PassError);
    expect(error.pass).toBe('liar');
  });

  it('leaves a failure undecided if it hangs on a black box', async () => {
    const text = `.model m\n.inputs a\n.outputs sure unsure never\n.subckt box i=a o=b\n.names a b sure\n1- 1\n.names a b unsure\n11 1\n.names a b never\n.end\n.model box\n.inputs i\n.outputs o\n.blackbox\n.end\n`;
    const { properties, warnings } = await prove(parseDesign(text));
    expect(properties.map(({ verdict }) => verdict)).toEqual(['violated', 'undecided', 'proved']);
    expect(warnings).toEqual(["'unsure' fails if the black boxes may put out anything"]);
  });

  const latches = (first, second) =>
    `.model m\n.inputs a c d\n.outputs y\n.latch a p ${first} 0\n.latch p y ${second} 0\n.end\n`;
  it.each([
    ['aag 1 1 0 0 0 0 0 1\n2\n1\n2\nj0 alive\n', {}, /liveness is not supported.*'alive'/],
    ['aag 1 1 0 0 0 1 0 0 1\n2\n2\n2\n', {}, /liveness is not supported.*'f0'/],
    ['aag 1 1 0 0 0\n2\n', {}, /no property and no output/],
    [latches('re c', 're d'), {}, /'p', 'y' load on different clocks/],
    [latches('re c', 'fe c'), {}, /different clocks or edges/],
    [latches('re c', 'ah c'), {}, /'y' has the trigger 'high'/],
    [latches('re c', 're p'), {}, /clock of the register 'y' is not an input/],
    [
      latches('re c', 're c'),
      { steps: 'search(ic3 | bmc)' },
      /-p:1:8: 'ic3' works on a proof goal, and so cannot be in a move/,
    ],
    [latches('re c', 're c'), { steps: 'cell-map' }, /'cell-map' is a step of 'run' alone/],
    [latches('re c', 're c'), { steps: 'groups(ic4)' }, /-p:1:8: unknown pass 'ic4'/],
    [latches('re c', 're c'), { steps: 'localize' }, /expected '\(' and the steps of 'localize'/],
  ])('refuses %j with %j', async (text, options, message) => {
    const error = await prove(parseDesign(text), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
