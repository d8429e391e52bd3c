/** The kinds of step under the one interpreter, as built in and as plugins. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planFlow } from '../../api/planning.js';
import { planDocument } from '../../core/flow/plan.js';
import {
  defineDesignStep,
  defineGoalStep,
  defineMiterStep,
  defineModuleStep,
  definePass,
  definePatchStep,
  dialects,
  eco,
  Editor,
  equiv,
  FALSE,
  formatDesign,
  gatesOf,
  Network,
  not,
  option,
  parseDesign,
  PassError,
  prove,
  readDesign,
  runFlow,
} from '../../index.js';
import { Simulation } from '../../toolbox/index.js';
import { EXAMPLE, folderWith, gatefold, ROOT } from '../support/files.js';

const example = (name) => join(ROOT, 'examples', name);
const alu = () => readDesign(EXAMPLE);
const rows = (results) => results.map(({ pass, within }) => [...within, pass].join('/'));
const textOf = (design) => Buffer.from(formatDesign(design, 'a.gfir')).toString();
function watching() {
  const results = [];
  return { results, instrumentation: [{ afterPass: (result) => void results.push(result) }] };
}

/** Two registers that toggle together, and one that stays 0. */
const twins = () => parseDesign(Buffer.from('aag 6 1 3 2 2\n2\n4 5\n6 7\n8 8\n10\n12\n10 4 2\n12 9 6\n'), 'twins.aag');

describe('a pass that holds steps', () => {
  const seen = [];
  const snapshots = definePass({
    name: 'snapshots',
    summary: '',
    accepts: ['aig'],
    holds: 'branches',
    async run(context) {
      const fork = context.fork();
      seen.length = 0;
      for (let branch = 0; branch < context.branches; branch++) seen.push(await fork.run(branch));
    },
  });
  const plugins = [{ steps: [snapshots] }];

  it('runs them on a copy, each from where the last ended', async () => {
    const result = await runFlow(alu(), { steps: 'snapshots(balance | rewrite; lut-map)', plugins });
    const direct = await Promise.all(
      ['balance', 'balance; rewrite; lut-map'].map((steps) => runFlow(alu(), { steps })),
    );
    expect(seen.map(({ gateCount, dialect }) => [dialect.name, gateCount])).toEqual(
      direct.map(({ after }) => [after.dialect, after.size]),
    );
    expect(rows(result.passes)).toEqual(['snapshots']);
    expect(textOf(result.design)).toBe(textOf(alu()));
  });

  it('may have lists of its own, for a flow that gives none', async () => {
    const defaultLists = ({ rounds }) => Array.from({ length: rounds }, () => [{ flow: 'resyn2' }]);
    const own = [{ steps: [{ ...snapshots, options: { rounds: option.integer('', { default: 1 }) }, defaultLists }] }];
    const counts = [];
    for (const steps of ['snapshots; balance', 'snapshots{rounds=3}', 'snapshots{rounds=3} (balance | rewrite)']) {
      await runFlow(alu(), { steps, plugins: own });
      counts.push(seen.length);
    }
    expect(counts).toEqual([1, 3, 2]);
  });

  it('never gets the network of the caller as a snapshot', async () => {
    const design = alu();
    await runFlow(design, { steps: 'snapshots()', plugins });
    expect(seen[0]).not.toBe(design.network);
  });

  it('means the same in a file, and in the file that a reproducer has', async () => {
    const plan = await planFlow({ steps: 'snapshots(balance | repeat{max=2}(rewrite))', plugins });
    const folder = folderWith({ 'flow.yaml': JSON.stringify(planDocument(plan)) });
    expect(planDocument(await planFlow({ flow: join(folder, 'flow.yaml'), plugins }))).toEqual(planDocument(plan));
  });

  it('leaves the names `steps` and `branches` free for the options of other passes', async () => {
    const options = { steps: option.integer('', { default: 1 }) };
    const run = ({ statistics }, { steps }) => void (statistics.steps = steps);
    const own = [
      {
        passes: [definePass({ name: 'walk', summary: '', accepts: ['aig'], options, statistics: { steps: '' }, run })],
      },
    ];
    const folder = folderWith({
      'a.yaml': 'steps: [{ walk: { steps: 3 } }]',
      'b.yaml': 'steps: [{ walk: { steps: [balance] } }]',
    });
    const flowIn = (name) => runFlow(alu(), { flow: join(folder, name), plugins: own });
    expect((await flowIn('a.yaml')).passes[0].statistics).toEqual({ steps: 3 });
    await expect(flowIn('b.yaml')).rejects.toThrow("'steps' must be true or false, a number or text");
  });

  it.each([
    ['snapshots', "expected '(' and the steps of 'snapshots'"],
    ['snapshots(ic3)', "-p:1:11: 'ic3' works on a proof goal, and so cannot be in 'snapshots'"],
    ['snapshots(sequential-sweep)', "'sequential-sweep' works on a whole design, and so cannot be in 'snapshots'"],
    ['snapshots(search(rewrite))', "a search cannot be in 'snapshots'"],
    ['snapshots(lower{to=none})', "unknown dialect 'none'"],
  ])('is refused as %s', async (steps, message) => {
    await expect(runFlow(alu(), { steps, plugins })).rejects.toThrow(message);
  });
});

describe('a design step', () => {
  it('stands in a loop', async () => {
    const result = await runFlow(twins(), { steps: 'repeat{until=no-gain}(sequential-sweep; rewrite)', check: true });
    expect(rows(result.passes)).toEqual(
      [1, 2].flatMap((round) => [`round ${round}/sequential-sweep`, `round ${round}/rewrite`]),
    );
    expect(result.design.interface.registers).toHaveLength(1);
    expect((await equiv(twins(), result.design, { sequential: true })).verdict).toBe('equivalent');
  });

  it.each([
    ['best-of(sequential-sweep | rewrite)', 1],
    ['best-of(rewrite | sequential-sweep)', 1],
    ['best-of{by=depth}(rewrite | sequential-sweep)', 3],
  ])('is undone with its registers in %s', async (steps, registers) => {
    const { design, checked } = await runFlow(twins(), { steps: `${steps}; balance`, check: true });
    expect({ registers: design.interface.registers.length, checked }).toEqual({ registers, checked: true });
    expect((await equiv(twins(), design, { sequential: true })).verdict).toBe('equivalent');
  });

  const withResets = ({ design }) => ({
    ...design,
    interface: { ...design.interface, registers: design.interface.registers.map((each) => ({ ...each, reset: 1 })) },
  });
  function withConstants({ design }) {
    const editor = new Editor(new Network(dialects.aig));
    for (let i = 0; i < design.network.inputs.length; i++) editor.addInput();
    for (let i = 0; i < design.network.outputs.length; i++) editor.addOutput(FALSE);
    return { ...design, network: editor.network };
  }

  it.each([
    [{ transform: withResets, changesRegisters: true }, "differs from the input's in a run from reset"],
    [{ transform: withResets }, "changed the registers without declaring 'changesRegisters'"],
    [{ transform: withConstants }, "differs from the input's under simulation"],
    [{ transform: ({ design }) => design.network }, 'it must return a design'],
  ])('of a plugin is at fault, case %#', async (fields, message) => {
    const step = defineDesignStep({ name: 'wrong', summary: '', accepts: ['aig'], ...fields });
    const run = runFlow(twins(), { steps: 'wrong', plugins: [{ steps: [step] }], threads: 1 });
    await expect(run).rejects.toThrow(message);
    await expect(run).rejects.toBeInstanceOf(PassError);
  });
});

describe('a step on modules', () => {
  const split = (luts) => `partition{max-luts=${luts},max-pins=60}`;
  const lutsOf = ({ devices }) => devices.reduce((sum, { luts }) => sum + luts, 0);

  it('is followed by steps that keep the devices, whose figures are then taken again', async () => {
    const plain = await runFlow(alu(), { steps: `lut-map{k=3}; ${split(20)}` });
    const later = await runFlow(alu(), { steps: `lut-map{k=3}; ${split(20)}; resyn2; lut-map{k=6}`, check: true });
    expect(later.devices.map(({ module, pins }) => [module, pins])).toEqual(
      plain.devices.map(({ module, pins }) => [module, pins]),
    );
    expect(lutsOf(later)).toBe(later.after.size);
    expect(lutsOf(later)).toBeLessThan(lutsOf(plain));
    expect(later.warnings).toEqual([]);
    expect((await equiv(alu(), later.design)).verdict).toBe('equivalent');
  });

  it('warns of a device that later steps have overfilled', async () => {
    const { warnings } = await runFlow(alu(), { steps: `lut-map{k=6}; ${split(10)}; lut-map{k=2}` });
    expect(warnings[0]).toMatch(/^partition: after the later steps, \w+ exceeds the limits$/);
  });

  it('loses findings that it cannot take again, and says so', async () => {
    const { placement, warnings } = await runFlow(alu(), { steps: 'place-datapath; rewrite' });
    expect(placement).toBeUndefined();
    expect(warnings).toContain('place-datapath: its findings are dropped, since later steps have changed the logic');
  });

  it('counts no devices in a design that a later step has flattened', async () => {
    const { devices } = await runFlow(alu(), { steps: `lut-map{k=3}; ${split(20)}; place-datapath; lut-resub` });
    expect(devices).toBeUndefined();
  });

  const edited = (edit) =>
    defineModuleStep({
      name: 'mine',
      summary: '',
      accepts: ['lut'],
      transform({ design, library }) {
        const json = JSON.parse(edit(Buffer.from(formatDesign(design, 'a.json')).toString()));
        return { design: parseDesign(JSON.stringify(json), 'a.json', { library }) };
      },
    });
  const runWith = (step, more) =>
    runFlow(alu(), {
      steps: `lut-map{k=3}; partition{max-luts=30,max-pins=60,effort=0}; mine; lut-map`,
      plugins: [{ steps: [step] }],
      threads: 1,
      ...more,
    });

  it('of a plugin sees all modules, and gives those on which the later steps run', async () => {
    const { design, checked } = await runWith(
      edited((text) => text.replaceAll(/"\w*device/g, '"chip')),
      { check: true },
    );
    const { modules } = JSON.parse(Buffer.from(formatDesign(design, 'a.json')));
    expect(Object.keys(modules).filter((name) => name.startsWith('chip')).length).toBeGreaterThan(1);
    expect(checked).toBe(true);
    expect((await equiv(alu(), design)).verdict).toBe('equivalent');
  });

  it.each([
    [edited((text) => text.replaceAll(/("LUT": ")([01])/g, (_, key, bit) => key + (bit ^ 1))), 'differs'],
    [{ ...edited(), transform: () => ({ design: twins() }) }, 'it changed the number of inputs or outputs'],
    [{ ...edited(), transform: ({ design }) => design }, 'it must return { design }'],
  ])('of a plugin is at fault, case %#', async (step, message) => {
    const run = runWith(step, { steps: 'mine' });
    await expect(run).rejects.toThrow(message);
    await expect(run).rejects.toBeInstanceOf(PassError);
  });

  it('stands in best-of, which keeps the findings of the best branch', async () => {
    const branches = [3, 6, 2].map((k) => `lut-map{k=${k}}; ${split(20)}`);
    const [best, alone] = await Promise.all(
      [`best-of(${branches.join('|')})`, branches[1]].map((steps) => runFlow(alu(), { steps })),
    );
    expect(best.devices).toEqual(alone.devices);
    expect(textOf(best.design)).toBe(textOf(alone.design));
    expect(rows(best.passes).slice(0, 2)).toEqual(['branch 1/lut-map', 'branch 1/partition']);
  });
});

describe('a goal step', () => {
  const run = (steps, own = [], more = {}) =>
    prove(readDesign(example('counter.aag')), { steps, plugins: [{ steps: own }], threads: 1, ...more });
  const verdictsOf = ({ properties }) => properties.map(({ verdict, by }) => `${verdict} by ${by}`);
  const step = (solve, more = {}) => defineGoalStep({ name: 'mine', summary: '', solve, ...more });

  it('stands in best-of, where the verdicts of all branches count, and is seen by the instrumentation', async () => {
    const { results, instrumentation } = watching();
    const result = await run('best-of(bmc{cycles=8} | rewrite; repeat{max=1}(ic3))', [], { instrumentation });
    expect(verdictsOf(result)).toEqual(['proved by ic3', 'violated by bmc']);
    expect(rows(results)).toEqual(['branch 1/bmc', 'branch 2/rewrite', 'branch 2/round 1/ic3']);
    expect(results.map(({ number }) => number)).toEqual([1, 2, 3]);
  });

  it('of a plugin proves with an invariant', async () => {
    // The output is 1 where the two toggling registers differ. Its two halves are not inductive by themselves.
    const design = parseDesign(Buffer.from('aag 3 0 2 1 1\n2 3\n4 5\n6\n6 5 2\n'), 'toggles.aag');
    const equal = step((context) => context.prove(context.open, { equalities: [[2, 4]] }));
    const bare = step((context) => context.prove(context.open));
    const proveWith = (own) => prove(design, { steps: 'mine', plugins: [{ steps: [own] }], threads: 1 });
    expect(verdictsOf(await proveWith(equal))).toEqual(['proved by mine']);
    await expect(proveWith(bare)).rejects.toThrow("a proof that 'mine' found does not hold on the input");
  });

  it('of a plugin holds steps', async () => {
    const lastFirst = step(
      async (context) => {
        for (let branch = context.branches; branch-- > 0;) await context.run(branch);
      },
      { holds: 'branches' },
    );
    expect(verdictsOf(await run('mine(ic3 | bmc{cycles=8})', [lastFirst]))).toEqual([
      'proved by ic3',
      'violated by bmc',
    ]);
  });

  describe('of a plugin reduces', () => {
    /** Two registers follow an input. Property 0 is that they differ, and property 1 that the first is 1. */
    const design = () => parseDesign(Buffer.from('aag 4 1 2 2 1\n2\n4 2\n6 2\n8\n4\n8 7 4\n'), 'followers.aag');
    /** One register, and an input that stands for the complement of the old one. */
    function reduction() {
      const editor = new Editor(new Network(dialects.aig));
      const [input, register] = [editor.addInput(), editor.addInput()];
      for (const driver of [not(input), FALSE, register, not(FALSE)]) editor.addOutput(driver);
      const lift = ({ inputs }) => ({ inputs: inputs.map(([bit]) => [bit ^ 1]) });
      return { network: editor.network, resets: [0], sources: [3, 4], invariant: { equalities: [[4, 6]] }, lift };
    }
    const proveWith = (fields, more) => {
      const own = step((context) => context.reduce({ ...reduction(), ...fields }));
      return prove(design(), { steps: 'mine; bmc{cycles=4}', plugins: [{ steps: [own] }], threads: 1, ...more });
    };

    it('the machine of the later steps, whose findings are lifted', async () => {
      const registers = [];
      const result = await proveWith({}, { onStep: ({ machine }) => registers.push(machine.registers) });
      expect(verdictsOf(result)).toEqual(['proved by mine', 'violated by bmc']);
      expect(registers).toEqual([1, 1]);
    });

    it.each([
      [{ invariant: { equalities: [[4, 7]] } }, 'does not hold on the input'],
      [{ lift: (same) => ({ inputs: same.inputs }) }, 'does not fail on the input'],
      [{ lift: undefined }, "needs 'lift'"],
      [{ sources: [3] }, 'needs an input for each source'],
      [{ resets: [] }, 'needs 3 outputs'],
    ])('to no verdict if it is wrong, case %#', async (fields, message) => {
      await expect(proveWith(fields)).rejects.toThrow(message);
    });
  });

  it('of a plugin is held to its effort', async () => {
    let rounds = 0;
    const busy = step((context) => {
      for (; context.inTime(); rounds++) context.spend(1e6);
    });
    expect((await run('mine{effort=5}', [busy])).verdict).toBe('undecided');
    expect(rounds).toBe(5);
  });

  it.each([
    [(context) => context.refute(1, [[0, 0]]), "the counterexample that 'mine' found does not fail on the input"],
    [(context) => context.prove([1]), "a proof that 'mine' found does not hold on the input"],
    [(context) => context.refute(1, [[0]]), "pass 1, 'mine', failed: a counterexample needs one or more cycles of 2"],
    [(context) => context.prove([7]), "pass 1, 'mine', failed: the goal has no property 7"],
    [(context) => context.prove([0], { equalities: [[2, 999]] }), 'literal 999 is not a signal'],
  ])('of a plugin gets no verdict for a false claim, case %#', async (solve, message) => {
    await expect(run('mine', [step(solve)])).rejects.toThrow(message);
  });

  it('is compared by size or by depth', async () => {
    const gatesBy = async (metric) => {
      const sizes = [];
      const steps = `best-of{by=${metric}}(cone; sop-balance | cone; rewrite); cone`;
      await prove(readDesign(example('alu.aag')), { steps, onStep: ({ machine }) => sizes.push(machine.size) });
      return { shallow: sizes[1], small: sizes[3], chosen: sizes[4] };
    };
    const [bySize, byDepth] = [await gatesBy('size'), await gatesBy('depth')];
    expect(bySize.small).toBeLessThan(bySize.shallow);
    expect([bySize.chosen, byDepth.chosen]).toEqual([bySize.small, byDepth.shallow]);
  });
});

describe('a miter step of a plugin', () => {
  const compare = async (other, decide) => {
    const plugins = [{ steps: [defineMiterStep({ name: 'mine', summary: '', decide })] }];
    return (await equiv(alu(), other, { steps: 'mine', plugins, threads: 1 })).verdict;
  };

  it('proves designs equal by the pairs that it proposes', async () => {
    let [before, after, merged] = [0, 0, 0];
    const verdict = await compare((await runFlow(alu())).design, (context) => {
      const simulation = new Simulation(context.network, 1);
      simulation.randomize(1);
      simulation.run();
      const lits = [0, ...gatesOf(context.network)].map((node) => 2 * node + (simulation.word(2 * node, 0) & 1));
      const isLike = (a, b) => a < b && simulation.word(a, 0) === simulation.word(b, 0);
      before = context.network.gateCount;
      merged = context.merge(lits.flatMap((b) => lits.filter((a) => isLike(a, b)).map((a) => [a, b])));
      after = context.network.gateCount;
    });
    expect({ verdict, after }).toEqual({ verdict: 'equivalent', after: 0 });
    expect(Math.min(before, merged)).toBeGreaterThan(10);
  });

  it('merges no pair that differs, and cannot edit the miter', async () => {
    const { interface: boundary, network } = alu();
    new Editor(network).setOutput(0, FALSE);
    let merged;
    const verdict = await compare({ interface: boundary, network }, (context) => {
      merged = context.merge(context.open.map((output) => [context.network.driver(output), FALSE]));
      new Editor(context.network).setOutput(0, FALSE);
      context.merge([]);
      expect(() => context.merge([[2, 1e6]])).toThrow('literal 1000000 is not a signal');
    });
    expect({ verdict, merged }).toEqual({ verdict: 'undecided', merged: 0 });
  });
});

describe('a patch step', () => {
  const run = (steps, own = [], more = {}) =>
    eco(readDesign(example('eco/old.v')), readDesign(example('eco/new.v')), {
      steps,
      plugins: [{ steps: own }],
      threads: 1,
      ...more,
    });
  /** The right patch inverts s0, and makes c the OR of a0 and b0. */
  function byHand(inputs, outputs) {
    const editor = new Editor(new Network(dialects.aig));
    const [sum, a, b] = inputs.map(() => editor.addInput());
    for (const driver of [not(sum), editor.or(a, b)]) editor.addOutput(driver);
    const patch = { network: editor.network, inputs, outputs };
    return definePatchStep({ name: 'mine', summary: '', propose: () => ({ patch }) });
  }
  const right = byHand(['s0', 'a0', 'b0'], ['s0', 'c']);

  it('of a plugin drives nets by their names, and reads the old driver of one', async () => {
    const { verdict, patch } = await run('mine', [right]);
    expect({ verdict, strategy: patch.strategy, outputs: patch.outputs.toSorted() }).toEqual({
      verdict: 'patched',
      strategy: 'mine',
      outputs: ['c', 's0'],
    });
  });

  it('of a plugin is at fault for a wrong patch', async () => {
    await expect(run('mine', [byHand(['s0', 'a0', 'b1'], ['s0', 'c'])])).rejects.toThrow('the patch of mine is wrong');
  });

  it.each([
    [['s0', 'a0', 'none'], {}, "reads 'none', which is no net that may be read"],
    [['s0', 'a0', 'b0'], { weights: { s0: 1, a0: 1 } }, "reads 'b0', which is no net that may be read"],
    [['s0', 'a0', 't'], {}, 'would close a combinational loop'],
  ])('of a plugin has its patch left out if that reads %j', async (inputs, more, note) => {
    const { steps } = await run('mine', [byHand(inputs, ['s0', 'c'])], more);
    expect(steps).toMatchObject([{ outcome: 'undecided', note: `its patch ${note}` }]);
  });

  it('stands in repeat and best-of, and is seen by the instrumentation', async () => {
    const { results, instrumentation } = watching();
    const { steps, patch } = await run('repeat{until=no-gain}(best-of(eco-cuts | mine))', [right], { instrumentation });
    expect(rows(results)).toEqual(
      [1, 2].flatMap((round) => [`round ${round}/branch 1/eco-cuts`, `round ${round}/branch 2/mine`]),
    );
    expect(patch.cost).toBe(Math.min(...steps.map(({ cost }) => cost)));
  });

  it('of a plugin holds steps', async () => {
    const firstThatWorks = definePatchStep({
      name: 'first',
      summary: '',
      holds: 'branches',
      async propose(context) {
        for (let branch = 0; branch < context.branches; branch++) if ((await context.run(branch)) !== undefined) break;
      },
    });
    const { steps } = await run('first(eco-targets | mine | eco-cuts)', [firstThatWorks, right]);
    expect(steps.map(({ step }) => step)).toEqual(['eco-targets', 'mine', 'first']);
  });
});

it.each([
  [{ kind: 'goal' }, "needs a function 'solve'"],
  [{ kind: 'design', transform() {} }, "needs 'accepts'"],
  [{ kind: 'other' }, "needs a 'kind' among network, design, goal, miter, patch"],
  [{ kind: 'patch', propose() {}, holds: 'moves' }, "needs a 'holds' that is 'steps' or 'branches'"],
])('a step that is declared as %j is refused', async (fields, message) => {
  await expect(
    planFlow({ steps: '', plugins: [{ steps: [{ name: 'odd', summary: '', ...fields }] }] }),
  ).rejects.toThrow(message);
});

describe('the command line', () => {
  const withExample = (...args) =>
    JSON.parse(gatefold(folderWith(), ...args, '--plugin', example('steps.js'), '--threads', '1', '--json').stdout);

  it('runs the example of each kind', () => {
    const sizeAfter = (than) => withExample('run', EXAMPLE, '-p', `if-larger{than=${than}}(rewrite)`).after.size;
    expect(sizeAfter(10)).toBeLessThan(sizeAfter(10_000));
    expect(withExample('run', example('ring.aag'), '-p', 'zero-resets', '--check')).toMatchObject({
      checked: true,
      passes: [{ statistics: { inverted: 1 } }],
    });
    expect(withExample('prove', example('counter.aag'), '-p', 'hold-inputs').properties).toMatchObject([
      { verdict: 'undecided' },
      { verdict: 'violated', by: 'hold-inputs' },
    ]);
    expect(
      withExample('eco', example('eco/old.v'), example('eco/new.v'), '-o', 'a.v', '-p', 'eco-outputs'),
    ).toMatchObject({ verdict: 'patched', patch: { strategy: 'eco-outputs' } });
  });

  it('saves a reproducer that fails again, for a goal step in a loop', () => {
    const folder = folderWith({
      'broken.mjs': `import { defineGoalStep } from 'gatefold';
        export default defineGoalStep({ name: 'broken', summary: '', holds: 'steps', solve: (context) => context.run(1) });`,
    });
    const first = gatefold(
      folder,
      'prove',
      example('counter.aag'),
      '--plugin',
      './broken.mjs',
      '-p',
      'cone; repeat{max=2}(broken(ic3))',
    );
    const saved = join(folder, /gatefold-reproducer\S+/.exec(first.stderr)[0]);
    const again = gatefold(
      saved,
      ...readFileSync(join(saved, 'README.txt'), 'utf8').split('\n')[0].split(' ').slice(1),
    );
    expect(first).toMatchObject({
      status: 70,
      stderr: expect.stringContaining("pass 2, 'broken', failed: it holds no list"),
    });
    expect(again).toMatchObject({
      status: 70,
      stderr: expect.stringMatching(/pass 2, 'broken.*', failed: it holds no list/),
    });
  });

  const explore = (study) => {
    const circuits = Object.fromEntries(['alu.aag', 'counter.aag'].map((name) => [name, readFileSync(example(name))]));
    return gatefold(
      folderWith({ ...circuits, 'study.yaml': JSON.stringify(study) }),
      'explore',
      'study.yaml',
      '--threads',
      '1',
      '--json',
    );
  };

  it('studies steps on modules, with the results of a run', async () => {
    const first = 'lut-map{k=3}; partition{max-luts=20,max-pins=60}';
    const flows = { first, later: `${first}; resyn2; lut-map` };
    const { runs } = JSON.parse(
      explore({ circuits: 'alu.aag', flows, metrics: ['size', 'devices'], check: true }).stdout,
    );
    const direct = await Promise.all(Object.values(flows).map((steps) => runFlow(alu(), { steps })));
    expect(runs).toMatchObject(
      direct.map(({ after, devices }) => ({ status: 'ok', checked: true, size: after.size, devices: devices.length })),
    );
  });

  it('studies proofs, by their verdicts', () => {
    const flows = {
      whole: 'prove',
      small: 'repeat{max=2}(sequential-sweep)',
      bounded: { from: 'small', steps: 'cone; bmc{cycles=8}' },
    };
    expect(JSON.parse(explore({ circuits: 'counter.aag', flows }).stdout).runs).toMatchObject([
      { status: 'ok', checked: false, proved: 1, violated: 1, undecided: 0 },
      { status: 'ok', size: expect.any(Number) },
      { status: 'ok', violated: 1 },
    ]);
  });

  it.each([
    [{ a: 'ic3', b: { from: 'a', steps: 'rewrite' } }, "'a' is a proof, and gives no circuit to start from"],
    [{ a: 'eco-cuts' }, "'eco-cuts' is a step of 'eco' alone"],
  ])('refuses the study %j', (flows, message) => {
    expect(explore({ circuits: 'counter.aag', flows })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
