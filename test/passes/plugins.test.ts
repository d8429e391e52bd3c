import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  analyses,
  defineAnalysis,
  defineDialect,
  definePass,
  Editor,
  FALSE,
  literal,
  Network,
  not,
  option,
  PassError,
  runFlow,
} from '../../index.js';
import { designs, faninsOf, gatesOf, levelsOf, outputTables, randomDesign, runs } from '../support/networks.js';

const design = randomDesign({ seed: 3, inputs: 9, registers: 1, gates: 150, reach: 20 });
const pass = (run, more = {}) => definePass({ name: 'mine', summary: 'A test', accepts: ['aig'], run, ...more });
const runWith = (mine, options = {}, input = design) =>
  runFlow(input, { steps: 'mine', plugins: [{ passes: [mine] }], ...options });

/** (p & q) & r becomes p & (q & r), which moves levels up and down and finds later gates by hashing. */
function rotate(site, root) {
  const { network, draft } = site;
  const [inner, r] = [network.fanin(root, 0), network.fanin(root, 1)];
  if (inner & 1 || !network.isGate(inner >> 1)) return;
  const [p, q] = [network.fanin(inner >> 1, 0), network.fanin(inner >> 1, 1)];
  site.open([p >> 1, q >> 1, r >> 1]);
  site.offer(draft.and(p, draft.and(q, r)));
}

describe("a plugin's sweep", () => {
  it.each(['bounded', 'eager', 'recompute'])(
    'sees true levels everywhere, ahead of the cursor too, with levels=%s',
    async (levels) => {
      let replaced = 0;
      const mine = pass((context) => {
        const { network } = context;
        const known = context.get(analyses.levels);
        const depth = known.depth();
        const generator = (site, root) => {
          const gates = gatesOf(network);
          expect(gates.map((gate) => known.of(gate))).toEqual(gates.map(levelsOf(network)));
          const heights = new Map();
          for (const gate of gates.toSorted((a, b) => known.of(b) - known.of(a))) {
            for (const fanin of faninsOf(network, gate))
              heights.set(fanin, Math.max(heights.get(fanin) ?? 0, (heights.get(gate) ?? 0) + 1));
          }
          expect(site.maxLevel).toBe(depth - (heights.get(root) ?? 0));
          rotate(site, root);
        };
        context.sweep({ generator, zeroGain: true });
      });
      await fc.assert(
        fc.asyncProperty(designs, async (input) => {
          const result = await runWith(mine, { params: { levels } }, input);
          expect(outputTables(result.design.network)).toEqual(outputTables(input.network));
          replaced += result.passes[0].statistics.replaced;
        }),
        runs(40),
      );
      expect(replaced).toBeGreaterThan(40);
    },
  );

  it('visits what its driver picks and its filter allows, and lets its cost decide', async () => {
    const picked = gatesOf(design.network)
      .filter((gate) => gate % 2 === 0)
      .toReversed();
    const visited: number[] = [];
    const sweep = {
      driver: () => picked,
      filter: (root) => root % 3 !== 0,
      generator: (site, root) => (visited.push(root), rotate(site, root)),
      cost: { gain: () => -1, budget: (freed) => freed },
      zeroGain: true,
    };
    const { statistics } = (await runWith(pass((context) => context.sweep(sweep)))).passes[0];
    expect(visited.toSorted((a, b) => b - a)).toEqual(picked.filter(sweep.filter));
    expect(statistics).toMatchObject({ visited: visited.length, skipped: picked.length - visited.length, replaced: 0 });
    expect(statistics.offered).toBeGreaterThan(0);
  });

  it('cannot make a loop', async () => {
    const mine = pass((context) => {
      const generator = (site, root) => {
        site.open(faninsOf(site.network, root));
        const reader = gatesOf(site.network).find((gate) => faninsOf(site.network, gate).includes(root));
        expect(site.offer(literal(reader ?? root))).toBe(false);
      };
      context.sweep({ generator, zeroGain: true, keepDepth: false });
    });
    expect((await runWith(mine)).after.size).toBe(design.network.gateCount);
  });
});

describe('a faulty pass is caught', () => {
  const flip = ({ editor, network }) => editor.setOutput(1, not(network.driver(1)));
  it.each([
    ['when it throws', () => JSON.parse('{'), {}, /^pass 1, 'mine', failed: .*JSON/],
    ['when it adds a port', ({ editor }) => editor.addOutput(FALSE), {}, /changed the number of inputs or outputs/],
    [
      'when it breaks a rule of the IR',
      ({ network }) => network.refs.set([99], 1),
      {},
      /'mine', failed: node 1: the reference count/,
    ],
    ['when it returns something else', () => 5, {}, /must return a network or nothing/],
    ['when its generator edits', (c) => c.sweep({ generator: () => flip(c) }), {}, /must add candidates, not edit/],
    ['by the simulation at the end', flip, {}, /result of the flow is wrong: output 'out1' differs/],
    [
      'by name with verifyEach',
      flip,
      { verifyEach: true, steps: 'balance; mine; rewrite' },
      /^pass 2, 'mine', failed: output 'out1'/,
    ],
  ])('%s', async (_name, run, options, message) => {
    const failure = await runWith(pass(run), options).catch((error) => error);
    expect(failure).toBeInstanceOf(PassError);
    expect(failure.message).toMatch(message);
  });
});

it('a pass gets its options, the seed and its counters', async () => {
  const mine = definePass({
    name: 'mine',
    summary: 'A test',
    accepts: ['aig'],
    options: {
      weight: option.number('', { default: 0.5 }),
      mode: option.choice('', ['a', 'b']),
      label: option.text(''),
    },
    statistics: { total: 'a sum', unused: 'stays 0' },
    run({ statistics, seed }, { weight, mode, label }) {
      statistics.total = seed + weight + label.length + (mode === 'b' ? 100 : 0);
    },
  });
  const { passes } = await runWith(mine, { steps: 'mine{mode=b, label="x; y"}', seed: 10 });
  expect(passes[0]).toMatchObject({ text: 'mine{mode=b,label="x; y"}', statistics: { total: 114.5, unused: 0 } });
});

it("a plugin's analysis hears the edits of built-in passes", async () => {
  const counter = defineAnalysis({
    name: 'counter',
    compute(context) {
      const state = { gates: context.network.gateCount };
      context.listen({ added: () => state.gates++, removed: () => state.gates-- });
      return state;
    },
  });
  const mine = pass((context) => void (context.statistics.gates = context.get(counter).gates));
  const result = await runWith(mine, { steps: 'mine; resyn2; mine' });
  expect(result.after.size).toBeLessThan(result.before.size);
  expect(result.passes.at(-1)!.statistics.gates).toBe(result.after.size);
  expect(result.analyses.counter).toMatchObject({ hits: 1, recomputations: 1 });
});

it.each([2, 3])("a plugin's dialect of arity %d folds trivial gates", (arity) => {
  const editor = new Editor(new Network(defineDialect({ name: 'own', summary: '', arity, check() {} })));
  const x = editor.addInput();
  const pairs = [
    [x, x],
    [x, not(x)],
    [x, FALSE],
    [not(FALSE), x],
  ];
  expect(pairs.map(([a, b]) => editor.and(a, b))).toEqual([x, FALSE, FALSE, x]);
  expect(editor.network.gateCount).toBe(0);
});

it("lowerings are chained to reach a plugin's dialect and to leave it", async () => {
  const copyInto = (dialect) => (source) => {
    const editor = new Editor(new Network(dialect()));
    const images = new Map([
      [0, FALSE],
      ...Array.from(source.inputs.view(), (node) => [node, editor.addInput()] as const),
    ]);
    const image = (lit) => {
      if (!images.has(lit >> 1))
        images.set(lit >> 1, editor.and(image(source.fanin(lit >> 1, 0)), image(source.fanin(lit >> 1, 1))));
      return lit & 1 ? not(images.get(lit >> 1)!) : images.get(lit >> 1)!;
    };
    for (let i = 0; i < source.outputs.length; i++) editor.addOutput(image(source.driver(i)));
    return editor.network;
  };
  const { dialect: aig } = design.network;
  const twin = defineDialect({
    ...aig,
    name: 'twin',
    lowerFrom: { aig: copyInto(() => twin) },
    lowerTo: { aig: copyInto(() => aig) },
  });
  const plugins = [{ dialects: [twin], passes: [pass(() => {}, { accepts: ['twin'] })] }];
  const { passes } = await runFlow(design, { steps: 'lut-map; mine; rewrite', plugins });
  expect(passes.map(({ text }) => text)).toEqual([
    'lut-map',
    'lower{to=aig}',
    'lower{to=twin}',
    'mine',
    'lower{to=aig}',
    'rewrite',
  ]);
  const island = [{ dialects: [{ ...aig, name: 'twin' }], passes: plugins[0].passes }];
  await expect(runFlow(design, { steps: 'balance; mine', plugins: island })).rejects.toThrow(
    "-p:1:10: 'mine' needs twin, and no lowering leads there from aig",
  );
});

it.each([
  [{ name: 'rewrite' }, "the pass 'rewrite' is already defined"],
  [{ name: 'My Pass' }, 'a pass needs a name of lower-case words and hyphens'],
  [{ name: 'repeat' }, 'has the name of a control step'],
  [{ accepts: 'aig' }, "needs 'accepts', a list of dialects"],
  [
    { options: { k: option.integer('', { default: 9, maximum: 8 }) } },
    "has a default for 'k' that must be an integer of at most 8",
  ],
])('a declaration with %j is refused', async (fault, message) => {
  await expect(runWith(pass(() => {}, fault))).rejects.toThrow(message);
});
