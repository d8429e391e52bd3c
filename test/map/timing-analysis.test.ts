import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Technology } from '../../analyses/cells/technology.js';
import { timingAnalysis } from '../../analyses/timing/analysis.js';
import { Timing } from '../../analyses/timing/timing.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { timeDesign } from '../../api/timing.js';
import { AnalysisCache, AnalysisLedger } from '../../core/analysis/cache.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { Journal } from '../../core/ir/journal.js';
import { definePass, Editor, gatesOf, readDesign, runFlow } from '../../index.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { EXAMPLE } from '../support/files.js';
import { read } from '../support/formats.js';
import { dependsOn, designs, dice, runs } from '../support/networks.js';

const library = await libraryFrom(TIMED);
const constraints = { drivingCell: 'INV_X1', load: 0.003 };
const technologyFor = (options) =>
  new Technology(
    library,
    constraintsOf(options, () => {}),
  );
const technology = technologyFor(constraints);
const mapped = async (design) =>
  (await runFlow(design, { steps: 'cell-map{objective=area,adders=false}', library })).design;
const alu = await mapped(readDesign(EXAMPLE));

/** The analysis on a copy of the design's network. With the ledger of an earlier one it starts from that. */
function open(design, ledger = new AnalysisLedger(), under = technology) {
  const network = cloneNetwork(design.network);
  const cache = new AnalysisCache(new Editor(network), 0, ledger);
  const [cells, boundary, flags] = under.argumentsFor(under.viewOf(design));
  const get = () => cache.get(timingAnalysis).under(cells, boundary, flags);
  return { network, editor: cache.editor, ledger, get, timing: get() };
}

function recordsOf({ network, values, stride }) {
  return [...network.inputs.view(), ...gatesOf(network)].map((node) => [
    ...values.subarray(stride * node, stride * (node + 1)),
  ]);
}

function resize({ network, editor, timing }, roll) {
  const { library: cells } = timing.loads;
  const gate = gatesOf(network)[roll(network.gateCount)];
  const { sizes, tag } = cells.typeOf(network, gate);
  const operands = network.fanins.slice(network.firstSlot(gate), network.endSlot(gate));
  editor.replace(gate, cells.types[sizes[roll(sizes.length)] ?? tag].addTo(editor, operands));
}

/** Timing does not care that the function changes. */
function movePin({ network, editor }, roll) {
  const sources = [...network.inputs.view(), ...gatesOf(network)];
  const [gate, source] = [gatesOf(network)[roll(network.gateCount)], sources[roll(sources.length)]];
  if (network.arity(gate) === 0 || dependsOn(network, source, gate)) return;
  const pin = roll(network.arity(gate));
  const previous = network.fanin(gate, pin) >> 1;
  editor.rewire(network.firstSlot(gate) + pin, 2 * source);
  editor.discard(previous);
}

function estimate({ network, timing }, roll) {
  timing.reserve();
  timing.evaluate(gatesOf(network)[roll(network.gateCount)], false);
}

function change(opened, roll) {
  const changes = [resize, movePin, estimate, ({ timing }) => timing.update()];
  for (let count = roll(5); count > 0 && opened.network.gateCount > 0; count--) changes[roll(4)](opened, roll);
}

describe('the kept analysis equals a fresh one to the last bit', () => {
  it('after edits, estimates and undoing', async () => {
    const property = fc.asyncProperty(designs, fc.nat(), async (source, seed) => {
      const [opened, roll] = [open(await mapped(source)), dice(seed)];
      const journal = new Journal(opened.editor);
      opened.editor.subscribe(journal);
      for (let step = 0; step < 12; step++) {
        if (roll(4) === 0) journal.undo(0);
        change(opened, roll);
        const kept = recordsOf(opened.get());
        const fresh = new Timing(opened.timing.loads, { hits: 0, repairs: 0, recomputations: 0 });
        fresh.compute();
        expect(kept).toEqual(recordsOf(fresh));
      }
      expect(opened.ledger.rowOf('timing').recomputations).toBe(1);
    });
    await fc.assert(property, runs(40));
  });

  it('on a renumbered network, whether or not it has heard of the edits', async () => {
    const property = fc.asyncProperty(designs, fc.nat(), async (source, seed) => {
      let design = await mapped(source);
      let opened = open(design);
      const roll = dice(seed);
      for (let step = 0; step < 8; step++) {
        const edited = roll(2) === 0 ? opened : open(design);
        change(edited, roll);
        if (roll(2) === 0) edited.get();
        const network = technology.viewOf(design).view.extract(edited.network, new Int32Array(0));
        design = { ...design, network };
        opened = open(design, opened.ledger);
        expect(recordsOf(opened.timing)).toEqual(recordsOf(open(design).timing));
      }
      expect(opened.ledger.rowOf('timing').recomputations).toBe(1);
    });
    await fc.assert(property, runs(40));
  });
});

it('the loads follow edits, and a repair calculates a small part of the network', () => {
  const [opened, roll, periods] = [open(alu), dice(4), new Set()];
  for (let edit = 0; edit < 200; edit++) {
    resize(opened, roll);
    periods.add(opened.get().period());
    expect(opened.timing.period()).toBeCloseTo(open({ ...alu, network: opened.network }).timing.period(), 9);
  }
  expect(periods.size).toBeGreaterThan(3);
  expect(opened.ledger.rowOf('timing').repairs / 200).toBeLessThan(alu.network.gateCount / 3);
});

it('the same network needs no repair, and another boundary starts from nothing', () => {
  const { ledger } = open(alu);
  open(alu, ledger);
  expect(ledger.rowOf('timing')).toEqual({ hits: 1, repairs: 0, recomputations: 1 });
  const loaded = technologyFor({ ...constraints, load: 0.01 });
  expect(recordsOf(open(alu, ledger, loaded).timing)).toEqual(recordsOf(open(alu, undefined, loaded).timing));
  expect(ledger.rowOf('timing')).toEqual({ hits: 1, repairs: 0, recomputations: 2 });
});

describe.each([true, false])('in a flow, with compiled=%s', (compiled) => {
  const correction = 'correct-timing{rounds=2}';
  const run = (design, steps, more = {}) => runFlow(design, { steps, library, constraints, compiled, ...more });

  it('three corrections and their measurements share one computation', async () => {
    const result = await run(alu, `${correction}; ${correction}; ${correction}`);
    // The first measurement runs in the engine that holds the design, which keeps nothing of it.
    expect(result.analyses.timing).toMatchObject(
      compiled ? { hits: 5, recomputations: 2 } : { hits: 6, recomputations: 1 },
    );
    expect(result.timing).toEqual(timeDesign(result.design, technology));
  });

  it("timing outlasts a plugin's pass, and the opening of a box", async () => {
    const idle = definePass({ name: 'idle', summary: '', accepts: ['cell'], run: ({ editor }) => editor.network });
    const result = await run(read(Buffer.from(MAPPED), { library }).design, `${correction}; idle; ${correction}`, {
      plugins: [{ passes: [idle] }],
      constraints: { ...constraints, dontTouch: ['u1'] },
    });
    expect(result.analyses.timing).toMatchObject({ hits: 5, recomputations: 1 });
  });
});
