/** Dialects with hashed gates of their own. */
import { describe, expect, it } from 'vitest';
import { verifyNetwork } from '../../core/ir/verify.js';
import { definePass, formatDesign, parseDesign, runFlow } from '../../index.js';
import * as toolbox from '../../toolbox/index.js';
import { dice, gatesOf, outputTables, randomDesign, tablesOf } from '../support/networks.js';

const { cutsOf, Editor, FactoredForm, FALSE, GateTree, hashedDialect, Network, not, TruthTable } = toolbox;

const GATES = { xmg: [0xe8, 0x96], muxes: [0xd8], dots: [0x52], onehots: [0x16], pairs: [0x88, 0x66] };
const dialectOf = (name) => hashedDialect(name, '', GATES[name]);
const INPUTS = 5;
const ONES = (1n << 32n) - 1n;

function ternary(table, operands) {
  const rows = [0, 1, 2, 3, 4, 5, 6, 7].filter((row) => (table >> row) & 1);
  return rows.reduce(
    (sum, row) => sum | operands.reduce((product, x, i) => product & ((row >> i) & 1 ? x : ONES ^ x), ONES),
    0n,
  );
}

const refactorCuts = definePass({
  name: 'refactor-cuts',
  summary: '',
  accepts: Object.keys(GATES),
  run(context) {
    const [cuts, leaves, form, table] = [
      context.get(cutsOf(5)),
      new Int32Array(5),
      new FactoredForm(),
      new TruthTable(),
    ];
    context.sweep({
      zeroGain: true,
      generator(site, root) {
        for (let cut = 0; cut < cuts.count(root); cut++) {
          site.open(leaves, cuts.read(root, cut, leaves));
          form.factor(site.window.functionOf(2 * site.window.root, table));
          site.addCandidate(new GateTree(site, false).buildForm(form, 100));
        }
      },
    });
  },
});

describe.each(Object.keys(GATES))('the dialect of %s', (name) => {
  const dialect = dialectOf(name);

  it('keeps its gates unique and right while they are built and replaced', () => {
    for (let seed = 0; seed < 30; seed++) {
      const [roll, editor] = [dice(seed), new Editor(new Network(dialect))];
      const { network } = editor;
      const lits = [FALSE, ...Array.from({ length: INPUTS }, () => editor.addInput())];
      for (let i = 0; i < 60; i++) {
        const table = GATES[name][roll(GATES[name].length)];
        const operands = [0, 1, 2].map(() => lits[roll(lits.length)] ^ roll(2));
        lits.push(editor.ownGate(table, ...operands));
        const tableOf = tablesOf(network);
        expect(tableOf(lits.at(-1))).toBe(ternary(table, operands.map(tableOf)));
        editor.addOutput(lits.at(-1));
      }
      verifyNetwork(network);
      // Gates are numbered in order, so an earlier one with the same function can replace a later one.
      const [before, tableOf] = [outputTables(network), tablesOf(network)];
      for (const gate of gatesOf(network)) {
        const twin = lits
          .flatMap((lit) => [lit, not(lit)])
          .find((lit) => lit >> 1 < gate && !network.isDead(lit >> 1) && tableOf(lit) === tableOf(2 * gate));
        if (twin !== undefined && network.isGate(gate) && twin >> 1 <= INPUTS) editor.replace(gate, twin);
      }
      verifyNetwork(network);
      expect(outputTables(network)).toEqual(before);
    }
  });

  it('is swept, stored and lowered without a change of function', async () => {
    const plugins = [
      {
        dialects: Object.keys(GATES).map((each) => (each === name ? dialect : dialectOf(each))),
        passes: [refactorCuts],
      },
    ];
    let saved = 0;
    for (let seed = 0; seed < 8; seed++) {
      const design = randomDesign({ seed, inputs: 8, registers: 0, gates: 90, reach: 15 });
      const steps = `lower{to=${['aig', 'xaig', 'mig'][seed % 3]}}; lower{to=${name}}; refactor-cuts; refactor-cuts`;
      const { design: swept, passes } = await runFlow(design, { steps, plugins, verifyEach: true });
      expect(passes.at(-1).depth).toBeLessThanOrEqual(passes.at(-3).depth);
      saved += passes.at(-3).size - passes.at(-1).size;
      expect(outputTables(swept.network)).toEqual(outputTables(design.network));
      const options = { dialects: [dialect] };
      for (const file of ['a.gfir', 'a.blif', 'a.v', 'a.aig'])
        expect(outputTables(parseDesign(formatDesign(swept, file, options), file, options).network)).toEqual(
          outputTables(design.network),
        );
      const { network } = parseDesign(formatDesign(swept, 'a.gfir', options), 'a.gfir', options);
      expect([network.dialect.name, network.gateCount]).toEqual([name, swept.network.gateCount]);
    }
    expect(saved).toBeGreaterThan(20);
  });
});

it('finds a gate whatever the order and phases of its operands', () => {
  const editor = new Editor(new Network(dialectOf('xmg')));
  const [a, b, c] = [editor.addInput(), editor.addInput(), editor.addInput()];
  const [majority, parity] = [editor.majority(a, b, c), editor.ownGate(0x96, a, b, c)];
  expect([editor.majority(not(c), not(a), not(b)), editor.ownGate(0x69, b, not(a), c)]).toEqual([
    not(majority),
    parity,
  ]);
  expect([editor.ownGate(0x96, a, a, c), editor.majority(a, not(a), b), editor.network.gateCount]).toEqual([c, b, 2]);
});

it.each([
  [() => hashedDialect('linear', '', [0x96]), 'no gate of the linear dialect can be an AND'],
  [() => hashedDialect('wide', '', [0x6996]), 'no truth table of 8 bits'],
  [() => new Editor(new Network(toolbox.aig)).ownGate(0xe8, FALSE, FALSE, FALSE), 'no gates of its own'],
  [
    () => {
      const editor = new Editor(new Network(dialectOf('xmg')));
      editor.ownGate(0xd8, editor.addInput(), editor.addInput(), editor.addInput());
    },
    'no gate with the truth table 216',
  ],
])('refuses what it cannot build: %#', (build, message) => expect(build).toThrow(message));
