/** What the context of a pass does for a plugin that is not compiled. test/compile has the compiled ones. */
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { isSound } from '../../core/engine/soundness.js';
import { cloneNetwork } from '../../core/ir/image.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { definePass, equiv, FALSE, formatDesign, gatesOf, parseDesign, readDesign, runFlow } from '../../index.js';
import { withNetNames } from '../../toolbox/index.js';
import { EXAMPLE } from '../support/files.js';

function runWith(steps, run, settings = {}) {
  const plugins = [{ passes: [definePass({ name: 'mine', summary: '', accepts: ['aig'], run })] }];
  return runFlow(readDesign(EXAMPLE), { steps, plugins, threads: 1, ...settings });
}

it('skips a sweep only after the same kernel with the same arguments', async () => {
  const seen = [];
  const [first, second] = ['first', 'second'].map((name) => (_, limit) => void seen.push(`${name} ${limit}`));
  await runWith('mine', async (context) => {
    for (const kernel of [first, second, first]) await context.sweepKernel(kernel, Infinity);
    await context.sweepKernel(first, -Infinity);
  });
  expect(seen).toEqual(['first Infinity', 'second Infinity', 'first -Infinity']);
});

it("counts a pass's own edits in the depth, also after a compiled pass", async () => {
  let depth;
  const run = runWith('balance; mine', (context) => {
    for (let i = 0; i < context.network.outputs.length; i++) context.editor.setOutput(i, FALSE);
    depth = context.depth();
  });
  await expect(run).rejects.toThrow('differs');
  expect(depth).toBe(0);
});

it('gives a pass the named nets, and writes the names that it gives, even where they clash', async () => {
  const text = 'module m(input a, b, c, output y); wire p, q; nand (p, a, b); or (q, p, c); xor (y, q, a); endmodule';
  let given;
  const run = (context) => {
    given = context.namedNets();
    const names = ['first', 'same', 'same', 'a'];
    expect(() => withNetNames(context.network, [[2, 'input']])).toThrow('which is no gate');
    return withNetNames(
      context.network,
      [...gatesOf(context.network)].slice(0, 4).map((gate, i) => [2 * gate + 1, names[i]]),
    );
  };
  const plugins = [{ passes: [definePass({ name: 'mine', summary: '', accepts: ['aig'], run })] }];
  const { design } = await runFlow(parseDesign(text, 'm.v'), { steps: 'mine', plugins });
  expect(given.names).toEqual(expect.arrayContaining(['p', 'q']));
  expect(given.network.outputs.length).toBe(given.names.length);
  for (const file of ['a.v', 'a.blif', 'a.json']) {
    const written = formatDesign(design, file, { onWarning() {} });
    expect(Buffer.from(written).toString()).toContain('first');
    expect((await equiv(parseDesign(text, 'm.v'), parseDesign(written, file))).verdict).toBe('equivalent');
  }
});

it.each([true, false])('verifies what a kernel leaves, with compiled: %s', async (compiled) => {
  const run = runWith('mine', (context) => context.kernel(({ network }) => network.refs[1]++), { compiled });
  await expect(run).rejects.toThrow('the reference count must equal the number of fanouts');
});

it.each(['aig', 'xaig', 'mig'])('agrees with the verifier on a damaged %s', async (dialect) => {
  const { network } = (await runFlow(readDesign(EXAMPLE), { steps: `lower{to=${dialect}}; rewrite` })).design;
  const holds = (check) => {
    try {
      return check() !== false;
    } catch {
      return false;
    }
  };
  const damage = fc.tuple(fc.constantFrom('ops', 'fanins', 'rewired', 'refs', 'inputs', 'outputs'), fc.nat(), fc.nat());
  const verdicts = fc.sample(damage, { seed: 1, numRuns: 300 }).map(([field, at, value]) => {
    const copy = cloneNetwork(network);
    const [node, slot, lit] = [at % copy.size, at % copy.firstSlot(copy.size), value % (2 * copy.size + 2)];
    if (field === 'rewired') {
      copy.refs[copy.fanins[slot] >> 1]--;
      copy.refs[lit >> 1]++;
    }
    if (field === 'rewired' || field === 'fanins') copy.fanins[slot] = lit;
    else if (field === 'ops' || field === 'refs') copy[field][node] = value % 9;
    else copy[field].items[at % copy[field].length] = lit >> 1;
    return [holds(() => isSound(copy)), holds(() => verifyNetwork(copy))];
  });
  expect(verdicts.map(([quick]) => quick)).toEqual(verdicts.map(([, full]) => full));
  expect(new Set(verdicts.flat()).size).toBe(2);
});
