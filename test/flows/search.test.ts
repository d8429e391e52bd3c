import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Pieces } from '../../core/flow/search/pieces.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { Random } from '../../core/support/random.js';
import { definePass, equiv, formatDesign, not, PassError, readDesign, runFlow } from '../../index.js';
import { COMMAND, EXAMPLE, folderWith } from '../support/files.js';
import { checked, statisticsOf } from '../support/flows.js';
import { designs, outputTables, runs } from '../support/networks.js';

const alu = readDesign(EXAMPLE);
const SEARCH = 'search{effort=2}(rewire | lut-map{k=3}; resub | global-flow)';
const textOf = ({ design }) => Buffer.from(formatDesign(design, 'a.aag')).toString();

it('pieces of any dialect join to the same function', async () => {
  const lowerings = ['lower{to=aig}', 'lower{to=xaig}', 'lower{to=mig}', 'lower{to=ff}', 'lut-map{k=4}', 'choices'];
  await fc.assert(
    fc.asyncProperty(
      designs,
      fc.constantFrom(...lowerings),
      fc.integer({ min: 1, max: 40 }),
      fc.nat(),
      async (design, steps, size, seed) => {
        const { network } = (await runFlow(design, { steps })).design;
        const pieces = new Pieces(network, size, new Random(seed));
        const whole = pieces.join(
          Array.from({ length: pieces.count }, (_, i) => (i % 3 === 2 ? undefined : pieces.piece(i))),
        );
        verifyNetwork(whole);
        expect(outputTables(whole)).toEqual(outputTables(design.network));
        expect(whole.gateCount).toBeLessThanOrEqual(network.gateCount);
      },
    ),
    runs(200),
  );
});

describe('a search', () => {
  it.each(['area{effort=2}', 'fpga-area{k=3,effort=2}', 'delay'])(
    'in %s keeps the function, and loses nothing',
    async (steps) => {
      await fc.assert(
        fc.asyncProperty(designs, async (design) => {
          const { before, after } = await checked(design, steps, { threads: 1 });
          const plain = await runFlow(design, { steps: steps.replace('effort=2', 'effort=1'), threads: 1 });
          expect(after.size).toBeLessThanOrEqual(plain.after.size);
          expect(after.depth).toBeLessThanOrEqual(steps === 'delay' ? before.depth : Infinity);
        }),
        runs(15),
      );
    },
  );

  it('follows from the seed, and not from the threads', async () => {
    const [one, three, other] = [
      await runFlow(alu, { steps: SEARCH, threads: 1, check: true }),
      await runFlow(alu, { steps: SEARCH, threads: 3 }),
      await runFlow(alu, { steps: SEARCH, threads: 1, seed: 1 }),
    ];
    expect(textOf(one)).toBe(textOf(three));
    expect(textOf(one)).not.toBe(textOf(other));
    expect(one.checked).toBe(true);
    expect(statisticsOf(one).rounds).toBe(10);
    expect(one.after.size).toBeLessThan(one.before.size);
  });

  it('at effort 1 runs only under a time limit, and only as the last step', async () => {
    const ran = async (steps, timeout) => {
      const { passes, timedOut } = await runFlow(alu, { steps, timeout, threads: 1 });
      return { searched: passes.some(({ pass }) => pass === 'search'), timedOut };
    };
    expect(await ran('search{effort=1}(rewrite)', undefined)).toEqual({ searched: false, timedOut: false });
    expect(await ran('search{effort=1}(rewrite); balance', 1000)).toEqual({ searched: false, timedOut: false });
    expect(await ran('best-of(search{effort=1}(rewrite) | balance)', 1000)).toEqual({
      searched: false,
      timedOut: false,
    });
    expect(await ran('search{effort=1}(rewrite)', 1)).toEqual({ searched: true, timedOut: false });
  });

  it("runs a plugin's move, and catches a wrong one", async () => {
    const flip = definePass({
      name: 'flip',
      summary: '',
      accepts: ['aig'],
      run: ({ editor, network }) => editor.setOutput(0, not(network.driver(0))),
    });
    const run = (steps) => runFlow(alu, { steps, plugins: [{ passes: [flip] }], threads: 2 });
    expect(statisticsOf(await run('search(flip; flip)')).rounds).toBe(10);
    await expect(run('search(flip)')).rejects.toThrow(PassError);
  });

  it('ends with its best when it is asked to finish', async () => {
    const controller = new AbortController();
    let reports = 0;
    const instrumentation = [{ progress: () => (++reports === 20 ? controller.abort() : undefined) }];
    const steps = 'search{effort=1000000}(rewrite)';
    const { before, after, timedOut } = await runFlow(alu, {
      steps,
      instrumentation,
      finish: controller.signal,
      threads: 1,
    });
    expect(timedOut).toBe(true);
    expect(after.size).toBeLessThan(before.size);
  });

  it.each(['1', '2'])('writes its best on Ctrl-C, with %s threads', async (threads) => {
    const folder = folderWith();
    const args = [
      'run',
      EXAMPLE,
      '-p',
      'balance; search{effort=1000000}(rewrite)',
      '-o',
      'best.aig',
      '--threads',
      threads,
    ];
    const child = spawn(process.execPath, [COMMAND, ...args], { cwd: folder });
    let [stdout, stderr] = ['', ''];
    child.stderr.on('data', (text) => (stderr += text));
    child.stdout.on('data', (text) => {
      if (!stdout.includes('balance') && (stdout += text).includes('balance'))
        setTimeout(() => child.kill('SIGINT'), 500);
    });
    const [status] = await once(child, 'close');
    expect([status, stderr]).toEqual([0, expect.stringContaining('interrupted')]);
    expect((await equiv(alu, readDesign(join(folder, 'best.aig')))).verdict).toBe('equivalent');
  });

  it.each([
    ['search(lut-map)', '-p:1:1: a move must end in the dialect that it starts from, which is aig, not lut'],
    ['search(cell-map; lower{to=aig})', "-p:1:8: 'cell-map' needs the whole design"],
    ['search{effort=0}(rewrite)', "-p:1:15: 'effort' must be an integer of at least 1"],
    ['search(rewrite | rewrit)', "-p:1:18: unknown pass 'rewrit'"],
  ])('refuses %s', async (steps, message) => {
    await expect(runFlow(alu, { steps })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });
});
