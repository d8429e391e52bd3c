import * as fc from 'fast-check';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { matchCutsKernel } from '../../analyses/equivalence/cut-matching.js';
import { HardOutputs } from '../../analyses/equivalence/hard-outputs.js';
import { miterOf } from '../../analyses/equivalence/miter.js';
import { OutputSearch } from '../../analyses/equivalence/output-search.js';
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { appendNetwork, positions } from '../../core/ir/copy.js';
import { Workspace } from '../../core/pass/workspace.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Answer } from '../../core/sat/solver.js';
import { definePass, DesignBuilder, Editor, equiv, FALSE, Network, not, runFlow, TRUE } from '../../index.js';
import { folderWith } from '../support/files.js';
import { read, through } from '../support/formats.js';
import { designs, dice, gatesOf, mutated, outputTables, runs, tablesOf } from '../support/networks.js';

const compare = (a, b, options = {}) => equiv(read(a).design, read(b).design, options);

/** The low half of a product, summed from the first or from the last row. `spoil` may change the top bit. */
function multiplier(width, backwards, spoil = (_builder, _inputs) => FALSE) {
  const builder = new DesignBuilder();
  const [a, b] = ['a', 'b'].map((name) => Array.from({ length: width }, (_, i) => builder.input(name + i)));
  const [x, y] = backwards ? [b, a] : [a, b];
  const sum = x.map(() => FALSE);
  y.forEach((factor, row) => {
    for (let bit = row, carry = FALSE; bit < width; bit++) {
      const term = builder.and(factor, x[bit - row]);
      const odd = builder.xor(sum[bit], term);
      [sum[bit], carry] = [builder.xor(odd, carry), builder.mux(odd, carry, term)];
    }
  });
  sum[width - 1] = builder.xor(sum[width - 1], spoil(builder, [...a, ...b]));
  sum.forEach((bit, i) => builder.output(bit, `p${i}`));
  return builder.build();
}

const needle = (builder, inputs) =>
  inputs.reduce((all, input, i) => builder.and(all, i % 3 === 0 ? not(input) : input), TRUE);

it('gives each output the verdict of its truth table, in any dialect, with a witness that shows it', async () => {
  const seen = new Set();
  const flows = fc.constantFrom('resyn2', 'balance; lut-map{k=4}', 'compress2rs');
  await fc.assert(
    fc.asyncProperty(designs, flows, fc.nat(), fc.boolean(), async (design, steps, seed, compiled) => {
      const { design: other } = await runFlow(mutated(design, dice(seed)), { steps });
      const [a, b] = [design, other].map(({ network }) => outputTables(network));
      const { verdict, outputs, witness } = await equiv(design, other, { seed, compiled });
      expect(outputs.map((output) => output.verdict)).toEqual(
        a.map((table, i) => (table === b[i] ? 'equivalent' : 'different')),
      );
      expect([verdict, typeof witness]).toEqual(
        a.join() === b.join() ? ['equivalent', 'undefined'] : ['different', 'object'],
      );
      seen.add(verdict);
      if (witness === undefined) return;
      const index = outputs.findIndex(({ name }) => name === witness.output);
      const minterm = witness.inputs.reduce((sum, { value }, i) => sum + (value << i), 0);
      expect(((BigInt(`0x${a[index]}`) ^ BigInt(`0x${b[index]}`)) >> BigInt(minterm)) & 1n).toBe(1n);
    }),
    runs(150),
  );
  expect(seen.size).toBe(2);
});

it('fraig leaves no two nodes with the same or the opposite function', async () => {
  await fc.assert(
    fc.asyncProperty(designs, async (design) => {
      const { network } = (await runFlow(design, { steps: 'fraig' })).design;
      const tableOf = tablesOf(network);
      const nodes = [0, ...network.inputs.view(), ...gatesOf(network)];
      expect(new Set(nodes.flatMap((node) => [tableOf(2 * node), tableOf(2 * node + 1)])).size).toBe(2 * nodes.length);
    }),
    runs(100),
  );
});

it.each([undefined, 'ic3'])('lowers a design through the dialects of plugins, with the steps %s', async (steps) => {
  const design = multiplier(3, false);
  const aig = design.network.dialect;
  const copyInto = (dialect) => (source) => {
    const editor = new Editor(new Network(dialect));
    appendNetwork(editor, source);
    return editor.network;
  };
  const near = { ...aig, name: 'near', lowerFrom: {}, lowerTo: { aig: copyInto(aig) } };
  const far = { ...aig, name: 'far', lowerFrom: {}, lowerTo: { near: copyInto(near) } };
  const other = { interface: design.interface, network: copyInto(far)(multiplier(3, true).network) };
  await expect(equiv(design, other, { steps })).rejects.toThrow(/far/);
  expect((await equiv(design, other, { steps, plugins: [{ dialects: [near] }] })).verdict).toBe('equivalent');
});

function miterLike(inputs) {
  const builder = new DesignBuilder();
  builder.output(
    needle(
      builder,
      Array.from({ length: inputs }, () => builder.input()),
    ),
  );
  return builder.build();
}

/** What backward cut matching alone leaves of the miter of two networks. */
function matched(a, b, calls, conflicts) {
  const part = (network) => ({ network, inputs: positions(a.inputs.length), outputs: positions(a.outputs.length) });
  const miter = miterOf({ inputCount: a.inputs.length, a: part(a), b: part(b), dontCares: [] }, []);
  const workspace = new Workspace(miter, undefined, 0, new AnalysisLedger());
  workspace.runKernel(matchCutsKernel, [calls, conflicts], 0, { progress: () => true, count() {} });
  return [miter, workspace.network];
}

describe('backward cut matching', () => {
  it('keeps every function, and proves exactly the outputs that are equal', async () => {
    await fc.assert(
      fc.asyncProperty(designs, fc.nat(), async (design, seed) => {
        const other = (await runFlow(mutated(design, dice(seed)))).design;
        const [miter, result] = matched(design.network, other.network, 1e6, 1e6);
        const tables = outputTables(miter);
        expect(outputTables(result)).toEqual(tables);
        expect(tables.map((_, i) => result.driver(i) === FALSE)).toEqual(tables.map((table) => table === '0'));
      }),
      runs(100),
    );
  });

  it('proves through inner pairs what one call of the solver cannot', async () => {
    const design = multiplier(12, false);
    const other = (await runFlow(design, { steps: 'rewrite{zero-gain}; refactor{zero-gain}' })).design;
    const [miter, result] = matched(design.network, other.network, 1e4, 1000);
    expect(new OutputSearch(miter, () => true).solve(11, new Cdcl(), 10_000).answer).toBe(Answer.Undecided);
    expect(result.driver(11)).toBe(FALSE);
  });
});

/** What it returns lists the outputs of each search that may go to other threads. */
function watchHardSearches() {
  const spy = vi.spyOn(HardOutputs.prototype, 'search');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([outputs]) => outputs);
}

describe('hard pairs', () => {
  it('finds a difference on one pattern of 2^64', async () => {
    const { witness, outputs } = await equiv(multiplier(32, false), multiplier(32, false, needle));
    expect(outputs.filter(({ verdict }) => verdict !== 'equivalent')).toEqual([{ name: 'p31', verdict: 'different' }]);
    expect(witness.inputs.map(({ value }) => value).join('')).toBe('011'.repeat(22).slice(0, 64));
  });

  it('calls multipliers without inner likeness equivalent', async () => {
    const searches = watchHardSearches();
    expect(await equiv(multiplier(9, false), multiplier(9, true), { threads: 1 })).toMatchObject({
      verdict: 'equivalent',
    });
    expect(searches()).toHaveLength(1);
  });

  it('finds their one difference, with the same verdicts and witness on one thread and on several', async () => {
    const searches = watchHardSearches();
    const pair = [multiplier(9, false), multiplier(9, true, needle)];
    const [one, many] = [await equiv(...pair, { threads: 1 }), await equiv(...pair, { threads: 3 })];
    expect([one.verdict, one.outputs.map(({ verdict }) => verdict[0]).join('')]).toEqual(['different', 'eeeeeeeed']);
    expect(many).toEqual(one);
    expect(searches()).toHaveLength(2);
    for (const { length } of searches()) expect(length).toBeGreaterThan(1);
  });

  it('takes no verdict from a solver that dies or lies, and says if it is missing', async () => {
    const script = (text) => `#!/bin/sh\n[ "$1" = --version ] && exit 0\n${text}\n`;
    const folder = folderWith({
      kissat: script('echo "s SATISFIABLE"; echo "v 0"; exit 10'),
      cadical: script('exit 20'),
    });
    const { network } = miterLike(40);
    const budget = { evaluations: 0, conflicts: 10 };
    vi.stubEnv('PATH', folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(compare('.inputs a¶.outputs a', '.inputs a¶.outputs a', { solver: 'kissat' })).rejects.toThrow(
      "the solver 'kissat' is not on the PATH",
    );
    for (const solver of ['kissat', 'cadical']) {
      chmodSync(join(folder, solver), 0o755);
      const { value } = await new HardOutputs(network, budget, { threads: 1, solver }).search([0], () => true).next();
      expect(value).toEqual([0, { answer: Answer.Undecided }]);
    }
  });

  it('leaves undecided what the time limit cuts short, and stops on a signal', async () => {
    const pair = [multiplier(24, false), multiplier(24, true)];
    const { verdict, outputs } = await equiv(...pair, { timeout: 0.2 });
    expect([verdict, outputs[0].verdict, outputs[23].verdict]).toEqual(['undecided', 'equivalent', 'undecided']);
    expect(await equiv(...pair, { finish: AbortSignal.abort() })).toMatchObject({ verdict: 'undecided' });
    await expect(equiv(...pair, { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow('enough');
  });
});

describe('pairing', () => {
  const logic = '¶.outputs y¶.names a b y¶10 1';

  it('goes by name, or by position on request or without names', async () => {
    const [ab, ba] = [`.inputs a b${logic}`, `.inputs b a${logic}`];
    expect(await compare(ab, ba)).toMatchObject({ verdict: 'equivalent', pairedBy: { ports: 'name' } });
    expect(await compare(ab, ba, { byPosition: true })).toMatchObject({
      verdict: 'different',
      pairedBy: { ports: 'position' },
    });
    expect(await compare(ab, 'aag 3 2 0 1 1¶2¶4¶6¶6 2 5')).toMatchObject({
      verdict: 'equivalent',
      pairedBy: { ports: 'position' },
    });
    await expect(compare(ab, 'aag 1 1 0 1 0¶2¶2')).rejects.toThrow(
      'one design has 2 inputs and 1 output, and the other 1 input and 1 output',
    );
  });

  it('allows for the clock that Verilog adds to a design without names', async () => {
    const { design } = read('aag 3 1 1 1 1¶2¶4 6¶4¶6 2 5');
    expect(await equiv(design, through(design, 'v'))).toMatchObject({
      verdict: 'equivalent',
      pairedBy: { ports: 'position' },
    });
  });

  it('allows an unread input on one side, but no output', async () => {
    expect(await compare(`.inputs a b${logic}`, `.inputs a b c${logic}`)).toMatchObject({
      verdict: 'equivalent',
      unmatched: [{ name: 'c', direction: 'input', design: 'b' }],
    });
    expect(await compare(`.inputs a b¶.outputs a${logic}`, `.inputs a b${logic}`)).toMatchObject({
      verdict: 'different',
      unmatched: [{ name: 'a', direction: 'output', design: 'a' }],
    });
  });

  it.each([
    ['.latch a q re c 0', '.latch a q re c 0', 'equivalent'],
    ['.latch a q re c 0', '.latch b q re c 0', 'different'],
    ['.latch a q re c 0', '.latch a q re b 0', 'different'],
    ['.latch a q re c 0', '.latch a q fe c 0', 'different'],
    ['.latch a q re c 0', '.latch a q re c 1', 'different'],
    ['.latch a q re c 0', '.latch a q 0', 'equivalent'],
    ['.latch a q re g 0¶.names b c g¶11 1', '.latch a q 0', 'undecided'],
    ['.latch a q ah c 0', '.latch a q 0', 'undecided'],
    ['.latch a q ah NIL 0', '.latch a q 0', 'undecided'],
    ['.latch a q fe NIL 0', '.latch a q 0', 'equivalent'],
    ['.latch a p re NIL 0¶.latch p q fe NIL 0', '.latch a p 0¶.latch p q 0', 'undecided'],
    ['.latch a p re b 0¶.latch p q 0', '.latch a p 0¶.latch p q re c 0', 'undecided'],
    ['.latch a p re c 0¶.latch p q 0', '.latch a p re c 0¶.latch p q 0', 'equivalent'],
    ['.latch a q 0', '.latch a r 0¶.conn r q', 'equivalent'],
    ['.subckt box i=a j=b o=q', '.subckt box j=b i=a o=q', 'equivalent'],
    ['.subckt box i=a j=b o=q', '.subckt box i=b j=a o=q', 'different'],
    ['.subckt box i=a j=b o=q', '.subckt box i=a j=b o=q¶.param INIT 1', 'undecided'],
  ])('%s against %s is %s', async (a, b, verdict) => {
    const model = (body) =>
      `.model m¶.inputs a b c¶.outputs q¶${body}¶.end¶.model box¶.inputs i j¶.outputs o¶.blackbox¶.end`;
    expect(await compare(model(a), model(b))).toMatchObject({ verdict });
    expect(await compare(model(b), model(a))).toMatchObject({ verdict });
  });

  it("honours the don't-cares of either side, and no more", async () => {
    const pla = (rows) => `.i 2¶.o 1¶.ilb a b¶.ob y¶${rows}¶.e`;
    const pairs = [
      ['11 1¶10 -', '1- 1'],
      ['1- 1', '11 1¶10 -'],
      ['11 1¶10 -', '-1 1'],
    ];
    const results = await Promise.all(pairs.map(([a, b]) => compare(pla(a), pla(b))));
    expect(results.map(({ verdict }) => verdict)).toEqual(['equivalent', 'equivalent', 'different']);
  });
});

describe('check', () => {
  const sly = definePass({
    name: 'sly',
    summary: 'Wrong on one pattern',
    accepts: ['aig'],
    run({ editor, network }) {
      const inputs = Array.from(network.inputs.view(), (node) => 2 * node);
      editor.setOutput(3, editor.xor(network.driver(3), needle(editor, inputs)));
    },
  });
  const options = { steps: 'balance; sly; rewrite; lut-map', plugins: [{ passes: [sly] }] };

  it('proves a right result', async () => {
    expect(await runFlow(multiplier(16, false), { flow: 'fpga', check: true, verifyEach: true })).toMatchObject({
      checked: true,
    });
  });

  it('catches what simulation misses, and with verifyEach names the pass', async () => {
    const design = multiplier(20, false);
    expect(await runFlow(design, { ...options, verifyEach: true })).not.toHaveProperty('checked');
    await expect(runFlow(design, { ...options, check: true })).rejects.toThrow(
      "the result of the flow is wrong: output 'p3'",
    );
    await expect(runFlow(design, { ...options, check: true, verifyEach: true })).rejects.toThrow(
      "pass 2, 'sly', failed: output 'p3'",
    );
  });
});
