/** Builds, installs and runs the package under each Node.js that GATEFOLD_NODES lists, with colons between them. */
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { generate, SHAPES } from '../../bench/generator.js';
import { writeDesign } from '../../index.js';
import { TIMED } from '../support/cells.js';
import { COMMAND, ROOT } from '../support/files.js';
import { freshClone, scratch, shell, USER_ENV } from './support.js';

const NODES = process.env.GATEFOLD_NODES?.split(':') ?? [];
const FLOWS = [
  ['resyn2', 'alu.aag', 'aig'],
  ['a flow to cells', 'alu.aag -f asic --lib ../cells.lib', 'v'],
  ['sweeps and a team on two threads', "../large.aig -p 'balance; lut-map' --threads 2", 'blif'],
  ['plugins', "alu.aag --plugin absorb.js --plugin shallow.ts -p 'absorb; rewrite{cost=shallow}'", 'aig'],
];

const home = scratch();
const clone = join(home, 'clone');
const reference = join(home, 'reference');

beforeAll(() => {
  freshClone(clone);
  writeDesign(generate(280_000, SHAPES, 0), join(home, 'large.aig'));
  writeFileSync(join(home, 'cells.lib'), TIMED);
  cpSync(join(ROOT, 'examples'), reference, { recursive: true });
  for (const [i, [, args, extension]] of FLOWS.entries())
    shell(reference, `node '${COMMAND}' run ${args} -o ${i}.${extension}`);
});

it.runIf(process.env.GATEFOLD_REQUIRE_PEERS !== undefined)('has other versions of Node.js', () => {
  expect(NODES, 'GATEFOLD_NODES=$(.ci/install-nodes)').not.toEqual([]);
});

describe.each(NODES)('under %s', (node) => {
  const folder = join(home, `project-${NODES.indexOf(node)}`);
  const env = { ...USER_ENV, PATH: `${dirname(node)}:${USER_ENV.PATH}` };
  const run = (line, status = 0) => shell(folder, line, { status, env });

  beforeAll(() => {
    mkdirSync(folder);
    cpSync(join(ROOT, 'examples'), folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    // Packing builds.
    const packed = shell(clone, 'npm pack --silent', { env }).trim().split('\n').at(-1);
    run(`npm install '${join(clone, packed)}'`);
  });

  it('is another Node.js', () => {
    expect(run('node --version').trim()).not.toBe(process.version);
  });

  it.each(FLOWS.map((flow, i) => [...flow, i]))('writes the same bytes for %s', (_, args, extension, i) => {
    const name = `${i}.${extension}`;
    run(`node_modules/.bin/gatefold run ${args} -o ${name}`);
    expect(readFileSync(join(folder, name), 'latin1')).toBe(readFileSync(join(reference, name), 'latin1'));
  });

  it('proves, also as a library', () => {
    expect(run('node_modules/.bin/gatefold prove counter.aag --threads 2', 1)).toContain('1 proved, 1 violated');
    expect(run('node make-alu.js made.aag && node_modules/.bin/gatefold equiv alu.aag made.aag')).toMatch(
      /^equivalent$/m,
    );
  });
});
