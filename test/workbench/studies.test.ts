import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { importPlugin } from '../../core/flow/plugins.js';
import { permuted } from '../../core/ir/permute.js';
import { DesignBuilder, equiv, formatDesign, readDesign, runFlow } from '../../index.js';
import { pooledInterval, Sample, tQuantile } from '../../tools/study/results/statistics.js';
import { Cell } from '../../tools/study/results/summary.js';
import { readStudy } from '../../tools/study/study.js';
import { DATA, EXAMPLE, gatefold, ROOT, withAbc, withData } from '../support/files.js';
import { designs, randomDesign, runs } from '../support/networks.js';
import { gatefoldInBackground, isRunning, studyIn, timeless, until } from '../support/studies.js';

const plugins = ['./probes.js'];
const example = (name) => readFileSync(join(ROOT, 'examples', name));

describe('a study', () => {
  it('has a column for each point of a grid and each ablation, with its baseline', async () => {
    const { folder } = studyIn({
      params: { k: [4, 6] },
      flows: {
        plain: 'lut-map{k=$k}',
        best: 'fpga',
        short: {
          steps: ['balance', { repeat: { max: 2, steps: ['rewrite'] } }],
          ablate: ['steps', 'rewrite.zero-gain', 'filter=none'],
        },
        next: { from: 'plain', steps: 'lut-resub' },
      },
    });
    const { columns } = await readStudy(join(folder, 'study.yaml'));
    expect(columns.map(({ name, baseline, passes }) => `${name} / ${baseline} / ${passes.length}`)).toEqual([
      'plain{k=4} / plain{k=4} / 1',
      'plain{k=6} / plain{k=4} / 1',
      'best{k=4} / plain{k=4} / 4',
      'best{k=6} / plain{k=6} / 4',
      'short / plain{k=4} / 2',
      'short without 1:balance / short / 1',
      'short without 2:rewrite / short / 1',
      'short with rewrite.zero-gain=true / short / 2',
      'short with filter=none / short / 2',
      'next{k=4} / plain{k=4} / 2',
      'next{k=6} / plain{k=6} / 2',
    ]);
  });

  it('makes the default lists of a step anew when it ablates one of its options', async () => {
    const { folder } = studyIn({ flows: { few: { steps: 'choices; lut-map', ablate: 'choices.snapshots=1' } } });
    const { columns } = await readStudy(join(folder, 'study.yaml'));
    expect(columns.map(({ stages }) => stages[0].step.choices)).toEqual([
      { snapshots: 3, 'keep-depth': true, levels: 'bounded' },
      { snapshots: 1, 'keep-depth': true, levels: 'bounded' },
    ]);
  });

  it('gives each flow the result that it has by itself, whatever it shares with others', async () => {
    const design = randomDesign({ seed: 5, inputs: 30, registers: 4, gates: 1000, reach: 60 });
    const stems = [
      'rewrite{zero-gain}; refactor{zero-gain}',
      'resyn2; rewrite{cost=shallow}',
      'balance; absorb{zero-gain}',
      'resub{zero-gain}; lut-map',
    ];
    const ends = [
      '',
      'rewrite{zero-gain}; resub{zero-gain}',
      'resub{zero-gain}; rewrite',
      'absorb; rewrite{cost=shallow}',
      'balance; lut-map',
    ];
    const flows = stems.flatMap((stem) => ends.map((end) => `${stem}; ${end}`));
    const files = {
      'a.aig': formatDesign(design, 'a.aig'),
      'absorb.js': example('absorb.js'),
      'shallow.ts': example('shallow.ts'),
    };
    const study = studyIn(
      {
        circuits: 'a.aig',
        plugins: ['./absorb.js', './shallow.ts'],
        metrics: ['replaced'],
        flows: Object.fromEntries(flows.map((steps) => [steps, steps])),
      },
      files,
    );
    const { runs: all } = study.results();
    const modules = await Promise.all(
      ['absorb.js', 'shallow.ts'].map((file) => importPlugin(join(study.folder, file), { file })),
    );
    for (const [i, steps] of flows.entries()) {
      const { after, passes } = await runFlow(readDesign(join(study.folder, 'a.aig')), { steps, plugins: modules });
      const replaced = passes.reduce((sum, { statistics }) => sum + (statistics.replaced ?? 0), 0);
      expect(all[i]).toMatchObject({ flow: steps, size: after.size, depth: after.depth, replaced });
    }
  });

  it('computes a common prefix once, and a stored job never again', () => {
    const flows = {
      a: 'note{tag=a}; rewrite',
      b: 'note{tag=a}; rewrite; note{tag=b}',
      c: 'note{tag=a}; note{tag=c}',
      same: 'note{tag=a}; rewrite',
      unaffected: 'balance',
    };
    const { results, notes, folder } = studyIn({ plugins, seeds: 2, flows });
    const first = results();
    expect([results(), notes()]).toEqual([first, ['a0', 'a1', 'b0', 'b1', 'c0', 'c1']]);
    appendFileSync(join(folder, 'probes.js'), '\nexport const changed = true;');
    expect(results().runs.at(-1)).toEqual(first.runs.at(-1));
    expect(notes()).toHaveLength(12);
    expect(results('--check').runs.map(({ checked }) => checked)).toEqual(first.runs.map(({ checked }) => !checked));
  });

  it('knows a model by its content', () => {
    const model = JSON.parse(readFileSync(join(ROOT, 'toolbox/learned/default-model.json'), 'utf8'));
    const flows = { a: 'rewrite{filter=learned,model=own.json}' };
    const { folder, results } = studyIn({ flows, metrics: 'visited' }, { 'own.json': JSON.stringify(model) });
    expect(results().runs[0].visited).toBeGreaterThan(0);
    model.passes.rewrite.threshold = 1e9;
    writeFileSync(join(folder, 'own.json'), JSON.stringify(model));
    expect(results().runs[0].visited).toBe(0);
  });

  it('goes on after jobs that fail in any way', () => {
    const kinds = ['throw', 'exit', 'spin', 'grow', 'flip', 'none'];
    const flows = { t: { steps: 'note; trouble{kind=$kind}; rewrite', params: { kind: kinds } } };
    const { results, notes } = studyIn({ plugins, flows, limits: { seconds: 5, megabytes: 500 } });
    const statuses = (...args) => results(...args).runs.map(({ status }) => status);
    expect(statuses()).toEqual(['failed', 'failed', 'timeout', 'out-of-memory', 'wrong', 'ok']);
    const count = notes().length;
    expect([statuses().at(-1), notes().length]).toEqual(['ok', count]);
    statuses('--retry', '--timeout', '1');
    expect(notes().length).toBeGreaterThan(count);
  });

  it('resumes after a kill without losing or repeating a job, and leaves no process', async () => {
    const { folder, read, results, notes } = studyIn({
      plugins,
      seeds: 5,
      flows: { a: 'trouble{kind=stall}; note; rewrite' },
    });
    const { child } = gatefoldInBackground(folder, 'explore', 'study.yaml', '--threads', '1');
    await until(() => read('stalled') !== '');
    child.kill('SIGKILL');
    await until(() => !isRunning(read('stalled').split(' ')[0]));
    expect(notes()).toEqual(['x0', 'x1']);
    expect(results().runs.map(({ status }) => status)).toEqual(Array(5).fill('ok'));
    expect(notes()).toEqual(['x0', 'x1', 'x2', 'x3', 'x4']);
  });

  it('in shards and merged equals the whole', () => {
    const { explore, results, notes } = studyIn({
      plugins,
      seeds: 4,
      flows: { a: 'note{tag=a}; resyn2', b: 'note{tag=b}; resub' },
    });
    for (const index of [1, 2]) explore('--shard', `${index}/3`, '--store', `s${index}`);
    expect(explore('--merge', 's1', 's2').status).toBe(3);
    explore('--shard', '3/3', '--store', 's3');
    const merged = results('--merge', 's3');
    expect(notes()).toHaveLength(8);
    expect(timeless(merged)).toEqual(timeless(results('--store', 'whole')));
  });

  it('takes a damaged result for none, and refuses one of a later version', () => {
    const { folder, explore, notes } = studyIn({ plugins, flows: { a: 'note' } });
    explore();
    const store = join(folder, 'study.results');
    const file = join(
      store,
      readdirSync(store, { recursive: true }).find((name) => name.endsWith('.json')),
    );
    writeFileSync(file, '{"format":"gatefold-res');
    expect([explore().status, notes()]).toEqual([0, ['x0', 'x0']]);
    writeFileSync(file, readFileSync(file, 'utf8').replace('"version":1', '"version":2'));
    expect(explore().stderr).toContain('reads results of version 1, not 2');
  });

  it('counts one job as one, and opens its results after a shell has saved them as UTF-16', () => {
    const { folder, explore } = studyIn({ flows: { a: 'balance' } });
    const { stdout, stderr } = explore('--json');
    expect(stderr).toBe('1 job, with 0 stored in study.results\n');
    writeFileSync(join(folder, 'r.json'), `\uFEFF${stdout}`, 'utf16le');
    expect(gatefold(folder, 'explore', 'r.json').stdout).toContain('\n1 run; 0 proved');
  });

  it('runs commands as columns, and trusts none', () => {
    const node = (code) => ({
      command: [process.execPath, '-e', `const fs = require('fs'); ${code}`, '{input}', '{output}'],
      input: 'aag',
      output: 'aag',
    });
    const copy = (edit) =>
      node(`console.log('took 7'); fs.writeFileSync(process.argv[2], fs.readFileSync(process.argv[1], 'utf8')${edit})`);
    const flows = {
      own: 'rewrite',
      copy: { ...copy(''), from: 'own', prints: { seconds: 'took (\\d+)' } },
      again: { from: 'copy', steps: 'resub' },
      wrong: copy('.replace(/(\\d+)(\\ni0 )/, (_, x, y) => (x ^ 1) + y)'),
      silent: node(''),
      missing: { command: ['no-such-program', '{output}'] },
    };
    const [own, copied, again, ...rest] = studyIn({ flows, check: true }).results().runs;
    expect([copied.size, copied.checked, Math.floor(copied.seconds - own.seconds + 1e-6)]).toEqual([own.size, true, 7]);
    expect(again.size).toBeLessThan(own.size);
    expect(rest.map(({ status }) => status)).toEqual(['wrong', 'failed', 'failed']);
  });

  it.runIf(withAbc())("has ABC's LUTs and cells as a column", () => {
    const abc = (script, output) => ({ command: ['berkeley-abc', '-q', `${script}; write {output}`], output });
    const flows = {
      luts: abc('read {input}; if -K 4', 'blif'),
      cells: abc('read_library {lib}; read {input}; map', 'v'),
      own: 'cell-map',
    };
    const { results } = studyIn(
      { flows, lib: 'cells.genlib', check: true, seeds: [3] },
      { 'cells.genlib': example('cells.genlib') },
    );
    expect(results().runs.map(({ checked, area, error }) => [checked, area > 0, error])).toEqual(
      [false, true, true].map((mapped) => [true, mapped, undefined]),
    );
  });

  it.each([
    ['circuits: alu.aag\nflow: {}', "2:1: a study has no key 'flow'; did you mean 'flows'?"],
    ['version: 2\ncircuits: a\nflows: {}', '1:10: this Gatefold reads studies of version 1, not 2'],
    ['circuits: [alu.aag, "*.aig"]\nflows: { a: resyn2 }', "1:21: no file matches '*.aig'"],
    ['circuits: alu.aag\nflows:\n  a: rewrit', "3:6: unknown pass 'rewrit'"],
    [
      'circuits: alu.aag\nflows:\n  a: { flow: fpga, params: { k: [4, 9] } }',
      "3:33: 'k' must be an integer from 2 to 8",
    ],
    ['circuits: alu.aag\nflows:\n  a: { flow: resyn2, ablate: zero-gian }', "did you mean 'zero-gain'?"],
    ['circuits: alu.aag\nflows: { a: resyn2 }\nbaseline: b', "3:11: no flow is named 'b'"],
    ['circuits: alu.aag\nflows: { a: resyn2 }\nmetrics: [sise]', "3:11: unknown metric 'sise'"],
    ['circuits: alu.aag\nflows: { a: resyn2 }\nparams: { k: 4 }', "3:11: no flow has the parameter 'k'"],
    ['circuits: alu.aag\nflows: { a: resyn2 }\nseeds: 0', "3:8: 'seeds' must be >= 1"],
    ['circuits: alu.aag\nflows: { a: correct-timing }', "2:13: 'correct-timing' needs cell"],
    ['circuits: alu.aag\nflows: { a: asic }', "'a' needs a cell library"],
    ['circuits: alu.aag\nflows: { a: { command: [cp] } }', 'must write its result to {output}'],
    [
      "circuits: alu.aag\nflows: { a: { command: [cp, '{output}'], prints: { seed: (.) } } }\nmetrics: seed",
      "3:10: a metric cannot be named 'seed'",
    ],
  ])('is checked before it runs: %j', async (text, message) => {
    await expect(readStudy(join(studyIn(text).folder, 'study.yaml'))).rejects.toThrow(message);
  });

  it.runIf(withData() && withAbc()).each(readdirSync(join(ROOT, 'studies')))('that is shipped runs: %s', (name) => {
    process.env.GATEFOLD_DATA = DATA;
    const { results } = studyIn(readFileSync(join(ROOT, 'studies', name), 'utf8'));
    const all = results('--circuits', EXAMPLE, '--check', '--threads', '1').runs;
    expect(all.filter(({ checked }) => !checked)).toEqual([]);
    expect(all.length).toBeGreaterThan(2);
  });
});

describe('a permutation', () => {
  it('keeps each named port and register what it was', async () => {
    const alu = readDesign(EXAMPLE);
    const builder = new DesignBuilder();
    const [x, y, p, q] = [builder.input('x'), builder.input('y'), builder.register('p', 1), builder.register('q')];
    [p.next, q.next] = [builder.and(x, q.value), builder.xor(y, p.value)];
    builder.output(builder.or(p.value, x), 'z');
    for (const design of [alu, builder.build(), (await runFlow(alu, { steps: 'lut-map' })).design])
      for (const seed of [1, 2, 3])
        expect(await equiv(design, permuted(design, seed))).toMatchObject({
          verdict: 'equivalent',
          pairedBy: { ports: 'name', registers: 'name' },
        });
    expect(permuted(alu, 1).interface.inputs).not.toEqual(permuted(alu, 2).interface.inputs);
  });

  it('keeps the size', () => {
    fc.assert(
      fc.property(designs, fc.nat(), (design, seed) => {
        expect(permuted(design, seed).network.gateCount).toBe(design.network.gateCount);
      }),
      runs(50),
    );
  });
});

describe('statistics', () => {
  const sampleOf = (values) => values.reduce((sample, value) => (sample.add(value), sample), new Sample());

  it("have Student's quantiles", () => {
    expect([1, 4, 5, 9, 30, 1e6].map((freedom) => tQuantile(freedom).toFixed(2))).toEqual([
      '12.71',
      '2.78',
      '2.57',
      '2.26',
      '2.04',
      '1.96',
    ]);
  });

  it('give intervals that hold the true mean 95 times in 100', () => {
    const words = fc.sample(fc.noBias(fc.integer({ min: 0, max: 1e6 })), { seed: 1, numRuns: 4000 * 12 * 6 });
    const noise = () => words.splice(-6).reduce((sum, word) => sum + word / 1e6 - 0.5, 0);
    const trials = Array.from({ length: 4000 }, () =>
      [1, 2, 3].map((scale) => sampleOf(Array.from({ length: 4 }, () => scale * noise()))),
    );
    const coverage = (intervalOf) =>
      trials.map(intervalOf).filter(([low, high]) => low < 0 && high > 0).length / trials.length;
    for (const share of [coverage(pooledInterval), coverage(([first]) => first.interval)])
      expect(Math.abs(share - 0.95)).toBeLessThan(0.02);
  });

  it('call a difference a tie where noise could explain it', () => {
    const verdict = (values) => values.reduce((cell, value) => (cell.add(value, 100), cell), new Cell()).verdict;
    expect([[90, 91, 89], [80, 99, 112], [101], [100, 100], [undefined]].map(verdict)).toEqual([
      'win',
      'tie',
      'loss',
      'tie',
      undefined,
    ]);
  });

  it('in a summary follow from the runs', () => {
    const { runs: all, summary } = studyIn({
      seeds: 3,
      metrics: 'size',
      flows: { a: 'balance', b: 'resyn2' },
    }).results();
    const product = (flow) => all.filter((run) => run.flow === flow).reduce((total, { size }) => total * size, 1);
    expect(summary).toMatchObject([
      { flow: 'b', baseline: 'a', ratio: expect.closeTo(Math.cbrt(product('b') / product('a')), 9), wins: 1 },
    ]);
  });
});
