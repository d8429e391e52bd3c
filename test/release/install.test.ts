import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { copyResub } from '../../bench/plugins.js';
import { writeDesign } from '../../index.js';
import { ROOT } from '../support/files.js';
import { freshClone, scratch, shell, USER_ENV } from './support.js';

const home = scratch();
const clone = join(home, 'clone');

beforeAll(() => {
  freshClone(clone);
  writeDesign(generate(280_000, SHAPES, 0), join(home, 'large.aig'));
});

describe.each([
  ['a git URL', () => `git+file://${clone}`],
  ['npm pack', () => join(clone, shell(clone, 'npm pack --silent').trim().split('\n').at(-1))],
])('installed from %s', (name, source) => {
  const folder = join(home, name);
  const env = { ...USER_ENV, GATEFOLD_CACHE: join(folder, 'cache') };
  const gatefold = (args, status = 0) => shell(folder, `node_modules/.bin/gatefold ${args}`, { status, env });

  beforeAll(() => {
    mkdirSync(folder);
    cpSync(join(ROOT, 'examples'), folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    shell(folder, `npm install '${source()}'`);
  });

  it('runs a flow on threads', () => {
    const [one, two] = [1, 2].map((threads) => {
      gatefold(`run ../large.aig -p 'rewrite; lut-map' --threads ${threads} -o out.blif`);
      return readFileSync(join(folder, 'out.blif'));
    });
    expect(one.toString('latin1')).toBe(two.toString('latin1'));
  });

  it('runs plugins, and proves the result', () => {
    gatefold(
      "run alu.aag --plugin absorb.js --plugin shallow.ts -p 'absorb; rewrite{cost=shallow}' -o out.aig --report r.html",
    );
    expect(gatefold('equiv alu.aag out.aig --threads 2')).toMatch(/^equivalent$/m);
  });

  it.runIf(name === 'npm pack')('compiles a copy of resub, once the compiler is added as the message says', () => {
    const warningsOf = (args) => JSON.parse(gatefold(`run ${args} --plugin own-resub.ts -p own-resub --json`)).warnings;
    copyResub(join(folder, 'node_modules/gatefold'), folder);
    expect(existsSync(join(folder, 'node_modules/assemblyscript'))).toBe(false);
    expect(warningsOf('alu.aag')).toEqual([expect.stringMatching(/run: gatefold compile own-resub.ts$/)]);
    shell(folder, /npm install .*/.exec(gatefold('compile own-resub.ts 2>&1', 2))[0]);

    // test/compile has the plain build.
    gatefold('compile own-resub.ts --checked');
    for (const args of ['alu.aag', '../large.aig --threads 1', '../large.aig --threads 2']) {
      gatefold(`run ${args} -p resub -o built-in.aig`);
      expect(warningsOf(`${args} -o own.aig`)).toEqual([expect.stringContaining('a checked build, which is slow')]);
      expect(readFileSync(join(folder, 'own.aig')).equals(readFileSync(join(folder, 'built-in.aig')))).toBe(true);
    }
  });

  it('decides properties', () => {
    expect(gatefold('prove counter.aag --threads 2', 1)).toContain('1 proved, 1 violated');
  });

  it('patches a netlist', () => {
    gatefold('eco eco/old.v eco/new.v -o patched.v --report eco.html');
    expect(gatefold('equiv patched.v eco/new.v')).toMatch(/^equivalent$/m);
  });

  it('runs a study', () => {
    const { runs } = JSON.parse(gatefold('explore study.yaml --json'));
    expect(new Set(runs.map(({ status, checked }) => `${status} ${checked}`))).toEqual(new Set(['ok true']));
  });

  it('is a library with types and a licence', () => {
    shell(folder, 'node make-alu.js made.aag');
    expect(readFileSync(join(folder, 'made.aag'))).toEqual(readFileSync(join(folder, 'alu.aag')));
    expect(shell(folder, 'cat node_modules/gatefold/{LICENSE,dist/types/index.d.ts}')).toMatch(/MIT[^]*runFlow/);
  });
});
