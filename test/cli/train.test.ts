import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate } from '../../bench/generator.js';
import { formatDesign, readDesign, runFlow } from '../../index.js';
import { PARAMETERS } from '../../toolbox/learned/perceptron.js';
import { Learner } from '../../tools/train/learner.js';
import { samplesOf } from '../../tools/train/samples.js';
import { randomStream, train } from '../../tools/train/training.js';
import { folderWith, gatefold } from '../support/files.js';
import { checked } from '../support/flows.js';
import { designs, runs } from '../support/networks.js';

const circuitsOf = (ands) =>
  Object.fromEntries([0, 1, 2].map((seed) => [`c${seed}.aig`, formatDesign(generate(ands, ['wide'], seed), 'c.aig')]));
/** The small ones are for strategies, of which exact synthesis is slow. */
const [CIRCUITS, SMALL] = [3000, 500].map(circuitsOf);
const modelWith = (classifier, more = {}) =>
  JSON.stringify({ format: 'gatefold-model', version: 1, passes: { rewrite: classifier }, ...more });
const ZEROS = Array.from({ length: PARAMETERS }, () => 0);

describe('gatefold train', () => {
  it('writes a model that follows from the seed, and that prunes a circuit that it has not seen', () => {
    const folder = folderWith(CIRCUITS);
    const args = ['--leave-out', 'c2.aig', '-o', 'a.json', '--seed', '1', '--json', '--only', 'filter'];
    const report = JSON.parse(gatefold(folder, 'train', ...Object.keys(CIRCUITS), ...args).stdout);
    const { passes } = JSON.parse(readFileSync(join(folder, 'a.json'), 'utf8'));
    // One of the three classifiers is trained again, since each takes seconds.
    const samples = report.trained.map((file) => samplesOf(readDesign(join(folder, file)).network, 'rewrite', 1));
    expect(train(samples, 1, 0.99)).toEqual(passes.rewrite);
    expect(train(samples, 2, 0.99)).not.toEqual(passes.rewrite);
    expect([report.trained, report.leftOut]).toEqual([['c0.aig', 'c1.aig'], ['c2.aig']]);
    const row = report.filters.find(({ pass }) => pass === 'rewrite');
    expect(row.recall).toBeGreaterThan(0.95);
    // A classifier that lets everything through is right about the gains alone.
    expect(row.accuracy).toBeGreaterThan(row.gains / row.roots + 0.05);
    const [exact, learned] = ['exact', 'learned'].map(
      (filter) =>
        JSON.parse(gatefold(folder, 'run', 'c2.aig', '-p', `rewrite{filter=${filter},model=a.json}`, '--json').stdout)
          .passes[0],
    );
    expect(learned.statistics.visited).toBeLessThan(0.95 * exact.statistics.visited);
    expect(learned.size).toBeLessThan(1.01 * exact.size);
  });

  it('learns a policy that follows from the seed, and that beats a random choice on a circuit that it has not seen', () => {
    const folder = folderWith(SMALL);
    const args = ['train', 'c0.aig', '--leave-out', 'c2.aig', '--only', 'strategy', '-o'];
    const { strategies } = JSON.parse(gatefold(folder, ...args, 'a.json', '--json').stdout);
    gatefold(folder, ...args, 'b.json', '--quiet');
    expect(readFileSync(join(folder, 'a.json'))).toEqual(readFileSync(join(folder, 'b.json')));
    const saved = Object.fromEntries(strategies.map(({ strategy, size }) => [strategy, size]));
    expect(saved.adaptive).toBeGreaterThan(saved.random);
    const { status, stderr } = gatefold(folder, 'run', 'c2.aig', '-p', 'refactor{filter=learned,model=a.json}');
    expect([status, stderr]).toEqual([2, expect.stringContaining("has nothing for 'refactor'")]);
  });

  it.each([
    [['c0.aig'], 'another one to leave out'],
    [['c0.aig', './c0.aig'], 'another one to leave out'],
    [['c0.aig', 'none.aig'], 'none.aig: cannot read'],
    [['c0.aig', 'c1.aig', '--recall', '2'], 'at most 1'],
    [['c0.aig', 'c1.aig', '-o', './c1.aig'], './c1.aig: the command has another use for this file'],
    [['wire.aag', '--leave-out', 'c0.aig'], 'nothing to learn'],
  ])('refuses %j', (args, message) => {
    const { status, stderr } = gatefold(
      folderWith({ ...CIRCUITS, 'wire.aag': 'aag 1 1 0 1 0\n2\n2\n' }),
      'train',
      ...args,
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('has a filter for transduce, which spares visits and keeps the function', async () => {
    const { design } = await runFlow(generate(3000, ['wide'], 4), { steps: 'compress2rs' });
    const visits = [];
    for (const filter of ['none', 'learned']) {
      const { passes } = await runFlow(design, { steps: `transduce{filter=${filter}}`, check: true });
      visits.push(passes[0].statistics.visited);
    }
    expect(visits[1]).toBeGreaterThan(0);
    expect(visits[1]).toBeLessThan(0.9 * visits[0]);
  });

  it('can hold the strategies to one cone, where the library has no more than factoring on wide ones', async () => {
    const design = generate(3000, ['wide'], 4);
    const sizeBy = async (options) =>
      (await runFlow(design, { steps: `refactor{${options}}`, check: true })).after.size;
    expect(await sizeBy('strategy=library')).toBeLessThan(await sizeBy('strategy=library,one-cone'));
    for (const strategy of ['factor', 'exact', 'random', 'adaptive', 'all'])
      expect(await sizeBy(`strategy=${strategy},one-cone`)).toBeLessThan(design.network.gateCount);
  });

  it('follows the gradient of its loss', () => {
    const random = randomStream(3);
    const learner = new Learner(random);
    for (let i = 0; i < 6; i++) learner.values[i] = 2 * random() - 1;
    learner.labels[0] = 0.8;
    learner.learn();
    const slopes = Array.from(learner.parameters, (value, i) => {
      const [up, down] = [1e-6, -1e-6].map((step) => ((learner.parameters[i] = value + step), learner.loss()));
      learner.parameters[i] = value;
      return (up - down) / 2e-6;
    });
    expect(slopes.filter((slope) => slope !== 0).length).toBeGreaterThan(30);
    slopes.forEach((slope, i) => expect(learner.gradient[i]).toBeCloseTo(slope, 6));
  });
});

describe('strategy: adaptive', () => {
  const policyFor = (scores) =>
    modelWith({}, { strategy: { parameters: Array.from({ length: 835 }, (_, i) => scores[(i - 800) / 17] ?? 0) } });

  it.each([
    ['library', [0, 1, 0]],
    ['exact', [0, 0, 1]],
  ])('picks %s where a model of version 1 scores it highest', (strategy, scores) => {
    const folder = folderWith({ ...SMALL, 'm.json': policyFor(scores) });
    const [fixed, learned] = [strategy, 'adaptive,model=m.json'].map(
      (choice) =>
        JSON.parse(gatefold(folder, 'run', 'c0.aig', '-p', `refactor{strategy=${choice}}`, '--json').stdout).passes[0]
          .statistics,
    );
    expect(learned).toEqual(fixed);
  });

  it.each([
    [modelWith({}), "has nothing for 'strategy'"],
    [modelWith({}, { strategy: { parameters: ZEROS } }), 'needs 835 numbers'],
  ])('refuses the model %#', (text, message) => {
    const folder = folderWith({ ...CIRCUITS, 'm.json': text });
    const { status, stderr } = gatefold(folder, 'run', 'c0.aig', '-p', 'refactor{strategy=adaptive,model=m.json}');
    expect([status, stderr]).toEqual([2, expect.stringContaining(`-p:1:1: the model 'm.json' ${message}`)]);
  });
});

describe('filter: learned', () => {
  it('keeps the function, and decides the same compiled and not', async () => {
    await fc.assert(
      fc.asyncProperty(
        designs,
        fc.constantFrom('aig', 'xaig', 'mig'),
        fc.boolean(),
        async (design, dialect, zeroGain) => {
          const steps = `lower{to=${dialect}}; ${['rewrite', 'refactor', 'resub'].map((pass) => `${pass}{filter=learned,zero-gain=${zeroGain}}`).join('; ')}`;
          const results = [await checked(design, steps), await runFlow(design, { steps, compiled: false })];
          const [compiled, plain] = results.map(({ passes }) => passes.map(({ statistics }) => statistics));
          expect(compiled).toEqual(plain);
        },
      ),
      runs(100),
    );
  });

  it('visits by the threshold of a model of version 1', () => {
    const models = {
      'all.json': modelWith({ parameters: ZEROS, threshold: 0 }),
      'none.json': modelWith({ parameters: ZEROS, threshold: 1 }),
    };
    const folder = folderWith({ ...CIRCUITS, ...models });
    const [exact, all, none] = ['exact', 'learned,model=all.json', 'learned,model=none.json'].map(
      (filter) =>
        JSON.parse(gatefold(folder, 'run', 'c0.aig', '-p', `rewrite{filter=${filter}}`, '--json').stdout).passes[0]
          .statistics,
    );
    expect(all).toEqual(exact);
    expect(none.visited).toBeLessThan(exact.visited / 20);
  });

  it.each([
    ['{', 'is not JSON'],
    ['null', "is not one that 'gatefold train' wrote"],
    [modelWith({}, { version: 2 }), 'has version 2'],
    [modelWith({}, { passes: null }), "has nothing for 'rewrite'"],
    [modelWith({ parameters: ZEROS.slice(1), threshold: 0 }), 'needs 325 numbers'],
    [modelWith({ parameters: ZEROS, threshold: '0' }), 'needs 325 numbers'],
  ])('refuses the model %# before the flow starts, at the step that names it', (text, message) => {
    const flow = 'version: 1\nsteps:\n  - balance\n  - rewrite: { filter: learned, model: m.json }\n';
    const { status, stdout, stderr } = gatefold(
      folderWith({ ...CIRCUITS, 'm.json': text, 'f.yaml': flow }),
      'run',
      'c0.aig',
      '-f',
      'f.yaml',
    );
    expect([status, stdout, stderr]).toEqual([
      2,
      '',
      expect.stringContaining(`f.yaml:4:5: the model 'm.json' ${message}`),
    ]);
  });
});
