import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import {
  DesignBuilder,
  definePass,
  InputError,
  not,
  openSession,
  PassError,
  readDesign,
  runFlow,
} from '../../index.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith, ROOT } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { dice, randomDesign } from '../support/networks.js';

const library = await libraryFrom(TIMED);
const textOf = (design) => write(design, 'v').text;
const ON_GATES = [
  'balance',
  'rewrite',
  'rewrite{zero-gain}',
  'refactor',
  'refactor{zero-gain}',
  'resub',
  'resub{zero-gain,new-gates=2}',
];
const OTHERS = [
  'fraig',
  'fast',
  'lut-map{k=4}',
  'choices; lut-map; lut-resub',
  'cell-map',
  'cell-map; correct-timing{driver=quick,rounds=1}',
  'lower{to=mig}',
  'sop-balance',
  'best-of(rewrite; lower{to=aig} | balance; lower{to=aig})',
  'repeat{max=3}(resub)',
  'sequential-sweep',
];

/** Random steps, undos, forks and looks, on which every session is compared with one flow of its history. */
async function walk(design, seed, moves, settings = {}, steps = [...ON_GATES, ...ON_GATES, ...OTHERS]) {
  const roll = dice(seed);
  const sessions = [await openSession(design, settings)];
  const expectSame = async (session) => {
    if (session.history.length === 0) return;
    const flow = await runFlow(design, { ...settings, steps: session.history.join('; ') });
    expect([session.history, textOf((await session.result()).design)]).toEqual([session.history, textOf(flow.design)]);
  };
  for (let move = 0; move < moves; move++) {
    const [session, kind] = [sessions[roll(sessions.length)], roll(12)];
    if (kind === 0) sessions.push(await session.fork());
    else if (kind <= 2 && session.history.length > 0) await session.undo(1 + roll(Math.min(session.history.length, 2)));
    else if (kind === 3) await expectSame(session);
    else if (kind === 4) await session.graph();
    else await session.apply(steps[roll(steps.length)]);
  }
  for (const session of sessions) await expectSame(session);
  await Promise.all(sessions.map((session) => session.close()));
  return sessions.length;
}

const random = (seed, gates = 500) => randomDesign({ seed, inputs: 12, registers: 3, gates, reach: 40 });

describe('steps with undo and fork give the bytes of one flow', () => {
  it.each([1, 2, 3, 4])('on the network of seed %i', async (seed) => {
    expect(await walk(random(seed), seed, 50, { library, seed })).toBeGreaterThan(1);
  });

  it('on a netlist, with a kept net', async () => {
    const design = through(random(5), 'blif');
    expect(await walk(design, 5, 50, { library, constraints: { keep: ['r1'] } })).toBeGreaterThan(1);
  });

  it('on a netlist of cells with a clock gate', async () => {
    const gated = MAPPED.replace('DFF f1 (.CK(clk)', 'wire g; AND2_X1 gate (.A(clk), .B(c), .Y(g)); DFF f1 (.CK(g)');
    const steps = ['rewrite', 'balance', 'cell-map', 'asic-area'];
    expect(await walk(read(gated, { library }).design, 6, 40, { library }, steps)).toBeGreaterThan(1);
  });

  it('on a network in parts', async () => {
    expect(
      await walk(random(7, 3000), 7, 30, { partGates: 256, threads: 1 }, [...ON_GATES, 'lut-map']),
    ).toBeGreaterThan(1);
  });

  it('as JavaScript, and on a hierarchy that is kept', async () => {
    const hierarchy = readDesign(join(ROOT, 'examples/two-adders.v'));
    expect(await walk(random(8, 150), 8, 30, { compiled: false }, ON_GATES)).toBeGreaterThan(1);
    expect(await walk(hierarchy, 9, 30, { keepHierarchy: true }, ON_GATES)).toBeGreaterThan(1);
  });

  it('from checkpoints, after steps that take long', async () => {
    let runs = 0;
    const slow = definePass({
      name: 'slow',
      summary: 'Waits',
      accepts: ['aig'],
      async run() {
        runs++;
        await sleep(150);
      },
    });
    const settings = { plugins: [{ passes: [slow] }] };
    const session = await openSession(random(10), settings);
    for (const step of ['slow', 'rewrite', 'balance']) await session.apply(step);
    for (const step of ON_GATES) {
      await session.undo();
      await session.apply(step);
      const flow = await runFlow(random(10), { steps: `rewrite; ${step}` });
      expect(textOf((await session.result()).design)).toBe(textOf(flow.design));
    }
    expect(runs).toBeLessThan(ON_GATES.length);
  });
});

it('keeps its analyses from step to step', async () => {
  const session = await openSession(readDesign(EXAMPLE));
  const visits = [];
  for (let i = 0; i < 6; i++) visits.push((await session.apply('refactor')).passes[0].statistics.visited);
  expect(visits.at(-1)).toBeLessThan(visits[0] / 4);
});

it('stays as it was after a mistake, a fault and an interruption', async () => {
  const controller = new AbortController();
  const pass = (name, run) => definePass({ name, summary: name, accepts: ['aig'], run });
  const passes = [pass('fail', () => Promise.reject(new Error('broken'))), pass('stop', () => controller.abort())];
  const session = await openSession(readDesign(EXAMPLE), { plugins: [{ passes }] });
  await session.apply('rewrite');
  const before = textOf((await session.result()).design);
  await expect(session.apply('balance; rewrit')).rejects.toThrow(InputError);
  await expect(session.apply('cell-map')).rejects.toThrow('needs a cell library');
  await expect(session.apply('')).rejects.toThrow('there is no step to apply');
  await expect(session.undo(2)).rejects.toThrow('only 1 of 2 steps can be undone');
  await expect(session.apply('balance; fail')).rejects.toThrow(PassError);
  await expect(session.apply('balance; stop; resub', { signal: controller.signal })).rejects.toThrow('aborted');
  expect([session.history, textOf((await session.result()).design)]).toEqual([['rewrite'], before]);
  await session.close();
  await expect(session.apply('balance')).rejects.toThrow('the session is closed');
});

it('gives no wrong result', async () => {
  const session = await openSession(readDesign(EXAMPLE), { plugins: [join(ROOT, 'examples/faulty.js')] });
  await session.apply('faulty');
  await expect(session.result()).rejects.toThrow('the result of the flow is wrong');
});

it('saves its history as a flow, with the plugins that a flow file has brought', async () => {
  const folder = folderWith({
    'own.yaml': `version: 1\nplugins: [${join(ROOT, 'examples/absorb.js')}]\nsteps: [absorb]\n`,
  });
  const session = await openSession(readDesign(EXAMPLE));
  for (const step of ['balance', { flow: join(folder, 'own.yaml') }, { flow: 'fpga', params: { k: 4 } }])
    await session.apply(step);
  writeFileSync(join(folder, 'saved.yaml'), session.flow());
  const flow = await runFlow(readDesign(EXAMPLE), { flow: join(folder, 'saved.yaml') });
  expect([session.history.at(-1), textOf((await session.result()).design)]).toEqual([
    '-f fpga --set k=4',
    textOf(flow.design),
  ]);
});

it('gives the graph as arrays', async () => {
  const builder = new DesignBuilder();
  const [a, b] = [builder.input('a'), builder.input('b')];
  builder.output(not(builder.and(not(builder.and(a, b)), a)), 'y');
  const { features, columns, kinds, edges, complemented } = await (await openSession(builder.build())).graph();
  const column = (name) => Array.from(features).filter((_, i) => columns[i % columns.length] === name);
  expect(column('kind').map((kind) => kinds[kind])).toEqual(['constant', 'input', 'input', 'and', 'and', 'output']);
  expect(Array.from(complemented, (phase, i) => `${phase === 1 ? '!' : ''}${edges[i]}>${edges[5 + i]}`)).toEqual([
    '1>3',
    '2>3',
    '1>4',
    '!3>4',
    '!4>5',
  ]);
  expect(['fanins', 'complemented', 'fanouts', 'level', 'height'].map((name) => column(name).join(''))).toEqual([
    '000221',
    '000011',
    '021110',
    '000122',
    '022100',
  ]);
});
