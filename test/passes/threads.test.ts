/** What runs on other threads gives what one thread gives. */
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { Journal } from '../../core/pass/journal.js';
import { Pool } from '../../core/support/pool.js';
import { formatDesign, parseDesign, readLibrary, runFlow } from '../../index.js';
import { libraryFrom, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith } from '../support/files.js';

/** Returns the result with most threads. */
async function expectSameOn(counts, design, options) {
  const results = [];
  for (const threads of counts) results.push(await runFlow(design, { ...options, threads }));
  const texts = results.map((result) => Buffer.from(formatDesign(result.design, 'a.blif')).toString());
  const reports = results.map(({ passes, warnings }) => ({
    warnings,
    rows: passes.map((row) => ({ ...row, seconds: 0 })),
  }));
  expect(new Set(texts).size).toBe(1);
  for (const report of reports) expect(report).toEqual(reports[0]);
  return results.at(-1);
}

/** How many lists of steps come back from other threads during `work`. */
async function errandsIn(work) {
  const adopt = vi.spyOn(Journal.prototype, 'adopt');
  try {
    await work();
    return adopt.mock.calls.length;
  } finally {
    adopt.mockRestore();
  }
}

describe('parts and teams', () => {
  const design = generate(12_000, SHAPES);

  it.each([
    'resyn2',
    'lower{to=mig}; rewrite{filter=learned}; resub',
    'lut-map; lut-resub',
    'rewrite; choices; lut-map{k=4,extra-inputs=2,edge-recovery}',
    'lower{to=mig}; lut-map{objective=area}',
    'cell-map',
    'choices(balance | fraig); cell-map{objective=area}',
  ])('%s', async (steps) => {
    const library = await readLibrary(EXAMPLE.replace('alu.aag', 'cells.genlib'));
    const { before, after } = await expectSameOn([1, 2, 3], design, { steps, library, partGates: 1000 });
    expect(after).not.toEqual(before);
  });

  it.each(['rewrite', 'lut-map'])('%s can be aborted', async (steps) => {
    const controller = new AbortController();
    const instrumentation = [{ progress: (_run, share) => share > 0.3 && controller.abort(new Error('enough')) }];
    await expect(
      runFlow(design, { steps, threads: 3, partGates: 1000, instrumentation, signal: controller.signal }),
    ).rejects.toThrow('enough');
  });

  it('correct timing', async () => {
    const steps = ['quick,rounds=2', 'critical,rounds=1', 'non-critical,cost=power,rounds=2']
      .map((options) => `; correct-timing{driver=${options}}`)
      .join('');
    const options = { steps: `cell-map${steps}`, library: await libraryFrom(TIMED) };
    const { passes } = await expectSameOn([1, 3], generate(3500, SHAPES), options);
    expect(passes[0].size).toBeGreaterThan(2048);
    expect(passes[1].delay).toBeLessThan(0.9 * passes[0].delay);
    expect(passes[3].statistics.applied).toBeGreaterThan(0);
  });
});

describe('the branches of best-of', () => {
  const design = generate(1500, SHAPES);
  const files = {
    'a.mjs': `export default { passes: [
      { name: 'tell', summary: '', accepts: ['aig'], run: (context) => context.warn('hello') },
      { name: 'ask', summary: '', accepts: ['aig'], run: (context) => context.warn(String(context.boundary.outputs.length)) },
      { name: 'fail', summary: '', accepts: ['aig'], run() { throw new Error('no'); } },
    ] };`,
  };
  const withPlugin = (options) => ({ ...options, plugins: [join(folderWith(files), 'a.mjs')] });

  it('run on other threads, up to a step that needs the library', async () => {
    const library = await libraryFrom(TIMED);
    const steps = 'best-of(balance; cell-map | resyn2; tell; cell-map | choices; cell-map | cell-map)';
    expect(await errandsIn(() => expectSameOn([1, 2], design, withPlugin({ steps, library })))).toBe(2);
  });

  it('run in their turn if a step asks for more than the network', async () => {
    const work = async () => {
      const { warnings } = await expectSameOn([1, 2], design, withPlugin({ steps: 'best-of(balance | rewrite; ask)' }));
      expect(warnings).toEqual([`ask: ${design.interface.outputs.length}`]);
    };
    expect(await errandsIn(work)).toBe(0);
  });

  it('run in their turn for a hook that reads designs', async () => {
    const options = { steps: 'best-of(balance | rewrite)', threads: 2 };
    expect(await errandsIn(() => runFlow(design, { ...options, instrumentation: [{}] }))).toBe(0);
    expect(await errandsIn(() => runFlow(design, { ...options, instrumentation: [{ readsDesigns: false }] }))).toBe(1);
  });

  it('fail as on one thread', async () => {
    const run = runFlow(design, withPlugin({ steps: 'best-of(balance | rewrite; fail)', threads: 2 }));
    await expect(run).rejects.toThrow("pass 3, 'fail', failed: no");
  });
});

it('runs the modules of a hierarchy on other threads', async () => {
  const models = [1200, 1300, 1400].map((size, i) => {
    const { network, interface: boundary } = generate(size, [SHAPES[i]]);
    const [inputs, outputs] = [network.inputs, network.outputs].map((ports, side) =>
      Array.from({ length: ports.length }, (_, port) => `${'io'[side]}${i}_${port}`),
    );
    const design = { network, interface: { ...boundary, name: `m${i}`, inputs, outputs, registers: [] } };
    return { name: `m${i}`, inputs, outputs, text: Buffer.from(formatDesign(design, 'a.blif')).toString() };
  });
  const all = (key) => models.flatMap((model) => model[key]).join(' ');
  const uses = models.map(
    ({ name, inputs, outputs }) =>
      `.subckt ${name} ${[...inputs, ...outputs].map((pin) => `${pin}=${pin}`).join(' ')}\n`,
  );
  const text = `.model top\n.inputs ${all('inputs')}\n.outputs ${all('outputs')}\n${uses.join('')}.end\n${all('text')}`;
  const design = parseDesign(Buffer.from(text), 'a.blif');
  const options = { steps: 'resyn2; choices; lut-map', keepHierarchy: true };
  expect(await errandsIn(() => expectSameOn([1, 2], design, options))).toBe(3);
});

describe('a pool', () => {
  it('rejects the task of a thread that throws, and goes on', async () => {
    const pool = new Pool(1);
    const tasks = await Promise.allSettled([pool.run('unknown', 1), pool.run('searchOutput', undefined)]);
    expect(tasks.map(({ reason }) => reason.message)).toEqual([
      expect.stringContaining('is not a function'),
      expect.stringContaining('image'),
    ]);
    await pool.close();
  });

  it('rejects the running and the waiting tasks when it is closed', async () => {
    const pool = new Pool(1);
    const tasks = Promise.allSettled([pool.run('unknown', 1), pool.run('unknown', 2)]);
    await pool.close();
    expect((await tasks).map(({ reason }) => reason.message)).toEqual([
      'the thread was closed',
      'the threads were closed',
    ]);
  });
});
