/** What users depend on. A line of stored/interface.txt may never go, and no file of stored/1 may change. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SHIPPED_FLOWS } from '../api/shipped.js';
import { optionsOf } from '../core/pass/step.js';
import * as library from '../index.js';
import { stepsOf } from '../core/pass/registry.js';
import { builtin } from '../passes/builtin.js';
import { programFor } from '../tools/cli/program.js';
import { declarationsOf } from './support/declarations.js';
import { EXAMPLE, folderWith, gatefold, ROOT } from './support/files.js';

const stored = (name) => join(ROOT, 'test/stored/1', name);
const textOf = (...path) => readFileSync(join(...path), 'utf8');

function presentInterface() {
  return [
    ...declarationsOf({
      export: join(ROOT, 'dist/types/index.d.ts'),
      toolbox: join(ROOT, 'dist/types/toolbox/index.d.ts'),
    }),
    ...programFor(() => {}).commands.flatMap((command) =>
      [command.usage(), ...command.options.map(({ flags }) => flags)].map(
        (text) => `command ${command.name()} ${text}`,
      ),
    ),
    ...stepsOf(builtin).flatMap((pass) => [
      `pass ${pass.name}`,
      ...Object.entries(optionsOf(pass)).map(
        ([name, { type, enum: choices }]) => `pass ${pass.name} ${name}: ${choices?.join(' | ') ?? type}`,
      ),
    ]),
    ...Object.values(SHIPPED_FLOWS).flatMap(({ name, params = {} }) => [
      `flow ${name}`,
      ...Object.keys(params).map((param) => `flow ${name} ${param}`),
    ]),
    ...builtin.dialects.map(({ name }) => `dialect ${name}`),
  ].toSorted((a, b) => (a < b ? -1 : 1));
}

it('has the exports, members, commands, passes, flows and options that are listed', async () => {
  await expect(`${presentInterface().join('\n')}\n`).toMatchFileSnapshot('stored/interface.txt');
});

describe('version 1', () => {
  it('of a flow runs', async () => {
    const design = library.readDesign(EXAMPLE);
    const result = await library.runFlow(design, { flow: stored('flow.yaml'), params: { k: 3 } });
    expect(new Set(result.passes.filter(({ inserted }) => !inserted).map(({ pass }) => pass))).toEqual(
      new Set(['balance', 'rewrite', 'refactor', 'resub', 'lower', 'lut-map']),
    );
    expect(result.passes.at(-1).text).toContain('k=3');
    expect((await library.equiv(design, result.design)).verdict).toBe('equivalent');
  });

  it('of the text IR opens whole', async () => {
    const [design, source] = ['design.gfir', 'design.v'].map((name) => library.readDesign(stored(name)));
    const linesOf = (text) => text.split('\n').slice(1);
    expect(linesOf(Buffer.from(library.formatDesign(design, 'a.gfir')).toString())).toEqual(
      linesOf(textOf(stored('design.gfir'))),
    );
    expect((await library.equiv(design, source)).verdict).toBe('equivalent');
  });

  it.each(['rewrite', 'refactor', 'resub'])('of a model filters %s', async (pass) => {
    const visits = async (options) =>
      (await library.runFlow(library.readDesign(EXAMPLE), { steps: `${pass}{${options}}` })).passes[0].statistics
        .visited;
    expect(await visits(`filter=learned,model="${stored('model.json')}"`)).toBeLessThan(await visits('filter=exact'));
  });

  it('of a model picks a strategy', async () => {
    const steps = `refactor{strategy=adaptive,model="${stored('model.json')}"}`;
    const { before, after } = await library.runFlow(library.readDesign(EXAMPLE), { steps });
    expect(after.size).toBeLessThan(before.size);
  });

  it('of a study runs', () => {
    const { stdout } = gatefold(folderWith(), 'explore', stored('study.yaml'), '--json');
    const places = ({ runs }) => runs.map(({ circuit, flow, seed, status }) => [circuit, flow, seed, status]);
    expect(places(JSON.parse(stdout))).toEqual(places(JSON.parse(textOf(stored('results.json')))));
  });

  it('of the results of a study opens whole', () => {
    const folder = folderWith();
    const outputs = ['-o', 'a.json', '-o', 'a.csv', '--report', 'a.html'];
    expect(gatefold(folder, 'explore', stored('results.json'), ...outputs).stdout).toContain('mapped');
    expect(JSON.parse(textOf(folder, 'a.json'))).toMatchObject({
      ...JSON.parse(textOf(stored('results.json'))),
      version: expect.any(Number),
    });
    expect(textOf(folder, 'a.csv')).toBe(textOf(stored('results.csv')));
    expect(textOf(folder, 'a.html')).toContain('Kept for later releases');
  });

  it('of a stamp spares its module a second correction', async () => {
    const cells = await library.readLibrary([stored('cells.genlib')]);
    const design = library.readDesign(stored('stamped.v'), { library: cells });
    const { passes } = await library.runFlow(design, { flow: 'asic-hierarchy', library: cells });
    expect(passes.filter(({ pass }) => pass === 'cell-map')).toEqual([]);
  });
});

it.each([
  [(text) => text.replace('"version": 1', '"version": 3'), [], /reads results of versions 1 and 2, not 3/],
  [(text) => text.replace('"version": 1', '"version": 2'), [], /'provenance' is not as/],
  [(text) => text.slice(0, -40), [], /not whole JSON/],
  [(text) => text.replace('"metrics": [', '"metrics": [1,'), [], /'metrics' is not as/],
  [(text) => text.replace(/\n {4}\{"circuit".*/, ''), [], /run 1 should be that of/],
  [(text) => text, ['--check'], /these are results, and --check needs a study/],
])('says what is wrong with results, case %#', (change, flags, message) => {
  const folder = folderWith({ 'r.json': change(textOf(stored('results.json'))) });
  expect(gatefold(folder, 'explore', 'r.json', ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
