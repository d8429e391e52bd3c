/** What the toolbox says about networks, against complete truth tables. */
import { describe, expect, it } from 'vitest';
import { defineAnalysis, definePass, readDesign, runFlow } from '../../index.js';
import * as toolbox from '../../toolbox/index.js';
import { EXAMPLE } from '../support/files.js';
import { dice, faninsOf, gatesOf, randomDesign, tablesOf } from '../support/networks.js';

const { analyze, Answer, candidateGates, CnfEncoder, cutsOf, IntList, levelsAnalysis, Mffc, Op } = toolbox;
const { SatSolver, Simulation, TruthTable, Window } = toolbox;

const INPUTS = 7;
const LOWERINGS = [
  'lower{to=aig}',
  'lower{to=xaig}; rewrite',
  'lower{to=mig}; rewrite',
  'lut-map{k=4}',
  'lower{to=ff}',
];
const designOf = async (steps, seed = 3) =>
  (await runFlow(randomDesign({ seed, inputs: INPUTS, registers: 0, gates: 120, reach: 20 }), { steps })).design;
const bitOf = (table, minterm) => Number((table >> BigInt(minterm)) & 1n);

describe.each(LOWERINGS)('after %s', (steps) => {
  it("simulation takes the caller's patterns", async () => {
    const { network } = await designOf(steps);
    const [tableOf, roll] = [tablesOf(network), dice(1)];
    const patterns = Array.from({ length: 5 }, () => Array.from({ length: 32 }, () => roll(1 << INPUTS)));
    const wordOf = (minterms, valueOf) => minterms.reduce((word, m, bit) => word | (valueOf(m) << bit), 0);
    const simulation = new Simulation(network, patterns.length);
    for (let input = 0; input < INPUTS; input++)
      patterns.forEach((minterms, w) =>
        simulation.setInput(
          input,
          w,
          wordOf(minterms, (m) => (m >> input) & 1),
        ),
      );
    simulation.run();
    for (const lit of gatesOf(network).map((gate) => 2 * gate + (gate & 1)))
      expect(patterns.map((_, w) => simulation.word(lit, w))).toEqual(
        patterns.map((minterms) => wordOf(minterms, (m) => bitOf(tableOf(lit), m))),
      );
  });

  it('the solver finds a minterm of the AND of two gates exactly if there is one', async () => {
    const { network } = await designOf(steps);
    const [tableOf, roll, gates] = [tablesOf(network), dice(2), gatesOf(network)];
    const solver = new SatSolver();
    const encoder = new CnfEncoder(network, solver);
    const answers = new Set();
    for (let round = 0; round < 300; round++) {
      if (round % 50 === 0) solver.reset();
      const lits = [0, 1, 2].map(() => 2 * gates[roll(gates.length)] + roll(2));
      const product = lits.map(tableOf).reduce((a, b) => a & b);
      for (const lit of lits) solver.assume(encoder.encode(lit));
      const answer = solver.solve();
      answers.add(answer);
      expect(answer).toBe(product === 0n ? Answer.Unsatisfiable : Answer.Satisfiable);
      const isOne = (input) => encoder.has(input) && solver.isTrue(encoder.encode(2 * input));
      const evidence =
        product === 0n
          ? Number(
              lits
                .filter((lit) => solver.inCore(encoder.encode(lit)))
                .map(tableOf)
                .reduce((a, b) => a & b, -1n) === 0n,
            )
          : bitOf(
              product,
              network.inputs.view().reduce((m, input, i) => m | (Number(isOne(input)) << i), 0),
            );
      expect(evidence).toBe(1);
    }
    expect(answers.size).toBe(2);
  });

  it('an MFFC has the gates that no output needs without its root', async () => {
    const { network } = await designOf(steps);
    const mffc = new Mffc(network);
    for (const root of gatesOf(network)) {
      const needed = new Set(Array.from(network.outputs.view()));
      for (const node of needed) for (const fanin of faninsOf(network, node)) if (fanin !== root) needed.add(fanin);
      const found = Array.from({ length: mffc.collect(root) }, (_, i) => mffc.gate(i));
      expect(found.toSorted((a, b) => a - b)).toEqual(gatesOf(network).filter((gate) => !needed.has(gate)));
    }
  });
});

it('a leaf of the encoding is free', () => {
  const editor = new toolbox.Editor(new toolbox.Network(toolbox.aig));
  const [a, b] = [editor.addInput(), editor.addInput()];
  const [inner, solver] = [editor.and(a, b), new SatSolver()];
  const never = editor.and(inner, toolbox.not(a));
  const encoder = new CnfEncoder(editor.network, solver);
  const answers = [false, true].map((isCut) => {
    solver.reset();
    if (isCut) encoder.addLeaf(inner >> 1);
    solver.assume(encoder.encode(never));
    return solver.solve();
  });
  expect(answers).toEqual([Answer.Unsatisfiable, Answer.Satisfiable]);
  expect(() => solver.add(1000)).toThrow('the solver has no literal 1000');
});

it.each(LOWERINGS.slice(0, 3).flatMap((steps) => [2, 5, 7, 12].map((k) => [k, steps])))(
  'cuts of up to %i leaves have their functions, outside a pass, after %s',
  async (k, steps) => {
    const analyses = analyze(await designOf(steps));
    const { network } = analyses;
    const [tableOf, cuts, window] = [tablesOf(network), analyses.get(cutsOf(k)), new Window(network)];
    const [leaves, table, sizes] = [new Int32Array(k), new TruthTable(), new Set()];
    for (const gate of gatesOf(network).slice(-25)) {
      for (let cut = 0; cut < cuts.count(gate); cut++) {
        window.open(gate, leaves, cuts.read(gate, cut, leaves));
        sizes.add(window.functionOf(2 * window.root + 1, table).variables);
        const columns = Array.from(leaves.subarray(0, table.variables), (leaf) => tableOf(2 * leaf));
        const rowOf = (m) => columns.reduce((row, column, i) => row | (bitOf(column, m) << i), 0);
        const bits = Array.from({ length: 1 << INPUTS }, (_, m) => table.bit(rowOf(m)));
        expect(BigInt(`0b${bits.toReversed().join('')}`)).toBe(tableOf(2 * gate + 1));
      }
    }
    expect(Math.max(...sizes)).toBeGreaterThanOrEqual(Math.min(k, 6));
    expect(Math.max(...sizes)).toBeLessThanOrEqual(k);
  },
);

it('analyses a design outside a pass', async () => {
  const design = readDesign(EXAMPLE);
  expect(analyze(design).get(levelsAnalysis).depth()).toBe((await runFlow(design, { steps: '' })).before.depth);
});

it.each(LOWERINGS.slice(0, 3))('a cost sees the gates of a candidate, after %s', async (steps) => {
  const [gates, ops] = [new IntList(), new Set()];
  const seeing = {
    name: 'seeing',
    summary: '',
    gain(trial) {
      const { builder, cost, window } = trial;
      expect(candidateGates(trial, gates).length).toBe(cost);
      for (const gate of gates.view()) {
        const levels = Array.from({ length: builder.arity(gate) }, (_, i) => builder.level(builder.fanin(gate, i)));
        expect(builder.level(gate)).toBe(1 + Math.max(...levels));
        if (builder.isNew(gate)) ops.add(builder.op(gate));
      }
      return window.mffcSize - cost;
    },
  };
  await runFlow(readDesign(EXAMPLE), {
    steps: `${steps.split(';')[0]}; rewrite{cost=seeing}`,
    plugins: [{ costs: [seeing] }],
  });
  expect(ops).toEqual(
    new Set(steps.includes('mig') ? [Op.Majority] : steps.includes('xaig') ? [Op.And, Op.Xor] : [Op.And]),
  );
});

it('a pass runs a second sweep after one that replaced nothing', async () => {
  const sweepKernel = (context, settings, proposes) => {
    const sweep = new toolbox.StandardSweep(context, settings);
    sweep.run(proposes ? new toolbox.Rewriter(sweep) : { propose() {} }, { cutSize: 4 });
  };
  const both = toolbox.defineSweep({
    name: 'both',
    summary: '',
    async run(context, settings) {
      for (const proposes of [false, true]) await context.sweepKernel(sweepKernel, settings, proposes);
    },
  });
  const sizeAfter = async (steps) =>
    (await runFlow(readDesign(EXAMPLE), { steps, plugins: [{ passes: [both] }] })).after.size;
  expect(await sizeAfter('both')).toBe(await sizeAfter('rewrite'));
});

describe('an analysis that listens', () => {
  async function run(stopsAfter) {
    let [heard, computed] = [0, 0];
    const ear = defineAnalysis({
      name: 'ear',
      compute(context) {
        computed++;
        context.listen({
          removed() {
            if (++heard === stopsAfter) context.stopListening();
          },
        });
      },
    });
    const ask = definePass({ name: 'ask', summary: '', accepts: ['aig'], run: (context) => context.get(ear) });
    const steps = 'ask; rewrite; refactor; resub; ask';
    const { warnings, after } = await runFlow(readDesign(EXAMPLE), { steps, plugins: [{ passes: [ask] }] });
    return { heard, computed, warnings, size: after.size };
  }

  it('sends the built-in passes to JavaScript, which the run says once', async () => {
    const { heard, computed, warnings } = await run(-1);
    expect(heard).toBeGreaterThan(100);
    expect(computed).toBe(1);
    expect(warnings).toEqual([expect.stringMatching(/'ear' listens.*JavaScript.*stopListening/)]);
  });

  it('can stop, even in the middle of an edit, and is then dropped', async () => {
    expect(await run(3)).toMatchObject({ heard: 3, computed: 2, size: (await run(-1)).size });
  });
});
