/** The examples that are made of the toolbox, and the package's types. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DesignBuilder, FALSE, Op, runFlow } from '../../index.js';
import { verdict } from '../support/abc.js';
import { EXAMPLE, folderWith, gatefold, ROOT, withAbc } from '../support/files.js';
import { gatesOf, outputTables, randomDesign } from '../support/networks.js';

const EXAMPLES = [
  ['cut-rewrite.ts', 'cut-rewrite', 600],
  ['resubstitute.ts', 'resubstitute', 720],
  ['xmg.ts', 'xmg-resub; xmg-resub', 520],
];

describe.each(EXAMPLES)('the example %s', (file, steps, size) => {
  const plugin = join(ROOT, 'examples', file);
  const run = (folder) =>
    gatefold(folder, 'run', EXAMPLE, '--plugin', plugin, '-p', steps, '--check', '--json', '-o', 'out.blif');

  it('is short, and imports the toolbox alone', () => {
    const text = readFileSync(plugin, 'utf8');
    expect(text.trimEnd().split('\n').length).toBeLessThanOrEqual(80);
    expect(new Set(text.match(/(?<=from ').*(?=')/g))).toEqual(new Set(['gatefold/toolbox']));
  });

  it('gives a smaller circuit, which is proved', () => {
    const { status, stdout } = run(folderWith());
    expect(status).toBe(0);
    expect(JSON.parse(stdout).after.size).toBeLessThan(size);
  });

  it.runIf(withAbc())('gives a circuit that ABC proves', () => {
    const folder = folderWith();
    run(folder);
    gatefold(folder, 'convert', EXAMPLE, 'in.aig');
    expect(verdict(join(folder, 'in.aig'), join(folder, 'out.blif'))).toBe('equivalent');
  });
});

describe('xor-cost=0', () => {
  const andsOf = ({ network }) => gatesOf(network).filter((gate) => network.op(gate) === Op.And).length;
  const flow = (cost, rest = '') =>
    `lower{to=xaig}; repeat{max=3}(${['rewrite', 'resub', 'refactor'].map((pass) => `${pass}{xor-cost=${cost},keep-depth=false${rest}${pass === 'resub' ? ',new-gates=3' : ''}}`).join('; ')})`;

  it('reaches the multiplicative complexity of an adder, which is one AND for each bit', async () => {
    const builder = new DesignBuilder('adder');
    let carry = FALSE;
    for (let bit = 0; bit < 5; bit++) {
      const [a, b] = [builder.input(), builder.input()];
      builder.output(builder.xor(builder.xor(a, b), carry));
      carry = builder.or(builder.and(a, b), builder.and(carry, builder.or(a, b)));
    }
    builder.output(carry);
    const adder = builder.build();
    const { design } = await runFlow(adder, { steps: flow(0) });
    expect(outputTables(design.network)).toEqual(outputTables(adder.network));
    expect(andsOf(design)).toBe(5);
  });

  it('leaves fewer ANDs than a cost of 1, and the same with and without the exact filter', async () => {
    const totals = [0, 0];
    for (let seed = 0; seed < 10; seed++) {
      const input = randomDesign({ seed, inputs: 9, registers: 0, gates: 200, reach: 20 });
      const flows = [flow(0), flow(1), flow(0, ',filter=none')];
      const [free, usual, unfiltered] = await Promise.all(
        flows.map(async (steps) => (await runFlow(input, { steps })).design),
      );
      expect(outputTables(free.network)).toEqual(outputTables(input.network));
      expect([andsOf(free), free.network.gateCount]).toEqual([andsOf(unfiltered), unfiltered.network.gateCount]);
      totals[0] += andsOf(free);
      totals[1] += andsOf(usual);
    }
    expect(totals[0]).toBeLessThan(totals[1]);
  });
});

it('has types that a strict compiler takes without those of Node.js, and that suffice for four built-in passes', () => {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    noEmit: true,
    types: [],
    skipLibCheck: false,
  };
  const folder = folderWith({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'all.ts': "export * as library from 'gatefold';\nexport * as toolbox from 'gatefold/toolbox';\n",
  });
  for (const [file] of [...EXAMPLES, ['power-cost.ts'], ['resize.ts']])
    cpSync(join(ROOT, 'examples', file), join(folder, file));
  for (const pass of ['optimize/balance', 'optimize/refactor', 'optimize/resub', 'map/lut-map']) {
    cpSync(join(ROOT, 'passes', pass), join(folder, pass), { recursive: true });
    for (const file of readdirSync(join(folder, pass)).map((name) => join(folder, pass, name)))
      writeFileSync(file, readFileSync(file, 'utf8').replaceAll('../../../toolbox/index.js', 'gatefold/toolbox'));
  }
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [compiler], { cwd: folder, encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  expect(execFileSync(process.execPath, [compiler, '--listFilesOnly'], { cwd: folder, encoding: 'utf8' })).toContain(
    'resub-search.ts',
  );
});
