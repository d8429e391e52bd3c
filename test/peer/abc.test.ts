import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { figuresByAbc } from '../../bench/abc.js';
import { suiteIn } from '../../bench/suite.js';
import { DesignBuilder, formatDesign, parseDesign, readDesign, runFlow, summarize, writeDesign } from '../../index.js';
import { resultOf, verdict } from '../support/abc.js';
import { DATA, EXAMPLE, folderWith, withAbc, withData } from '../support/files.js';
import { randomDesign } from '../support/networks.js';

describe.runIf(withAbc())('ABC', () => {
  it('tells a wrong result from a right one', () => {
    const folder = folderWith();
    for (const gate of ['and', 'or']) {
      const builder = new DesignBuilder();
      builder.output(builder[gate](builder.input('a'), builder.input('b')), 'y');
      const design = builder.build();
      for (const extension of ['aig', 'blif']) writeDesign(design, join(folder, `${gate}.${extension}`));
    }
    expect(['and', 'or'].map((gate) => verdict(join(folder, 'and.aig'), join(folder, `${gate}.blif`)))).toEqual([
      'equivalent',
      'different',
    ]);
  });

  it.each([2, 3, 4, 5, 6, 7, 8])('proves a mapping of named, sequential logic with k=%i', async (k) => {
    const input = join(folderWith(), 'input.aig');
    writeDesign(
      k % 2 === 0 ? readDesign(EXAMPLE) : randomDesign({ seed: k, inputs: 60, registers: 0, gates: 1500, reach: 90 }),
      input,
    );
    expect(verdict(input, (await resultOf(input, `fpga{k=${k}}`, 'out.blif')).output)).toBe('equivalent');
  });

  it.runIf(withData())('reads the same size and depth from every circuit of the suite', () => {
    for (const { file } of suiteIn(DATA)) expect(summarize(readDesign(file))).toMatchObject(figuresByAbc(file));
  });
});

describe.runIf(withData())('the public data', () => {
  it('has no AIGER file that is refused, or changed by a round trip', () => {
    const files = readdirSync(DATA, { recursive: true, encoding: 'utf8' }).filter((file) =>
      /^(formats|hwmcc).*\.a[ai]g$/.test(file),
    );
    expect(files.length).toBeGreaterThan(100);
    for (const file of files) {
      const design = readDesign(join(DATA, file));
      const back = parseDesign(formatDesign(design, 'x.aag'), file);
      expect(summarize(back)).toEqual(summarize(design));
      expect(JSON.stringify(back.interface)).toBe(JSON.stringify(design.interface));
    }
  });

  it.each(['epfl/sin', 'iwls05/tv80'])('gives the same bytes for %s in every level mode and engine', async (name) => {
    const design = readDesign(join(DATA, `${name}.aig`));
    const variants = [{}, { params: { levels: 'eager' } }, { params: { levels: 'recompute' } }, { compiled: false }];
    const results = new Set();
    for (const variant of variants) {
      const result = await runFlow(design, { steps: 'resyn2; resub{new-gates=2}; lut-map', ...variant });
      results.add(Buffer.from(formatDesign(result.design, 'x.blif')).toString());
    }
    expect(results.size).toBe(1);
  });
});
