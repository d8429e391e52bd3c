import { describe, expect, it } from 'vitest';
import { figuresByAbc } from '../../bench/abc.js';
import { suiteIn } from '../../bench/suite.js';
import { resultOf, verdict } from '../support/abc.js';
import { DATA, withAbc, withData } from '../support/files.js';

describe.runIf(withAbc() && withData())('ABC on the public circuits', () => {
  // The benchmark `check` has ABC prove the larger ones.
  const circuits = withData() ? suiteIn(DATA).filter(({ ands, name }) => ands < 6000 && !/sin|voter/.test(name)) : [];

  it.each(circuits)('proves the results for $name, and counts the same gates', async ({ file }) => {
    for (const steps of ['resyn2', 'compress2rs; resub{new-gates=3,zero-gain}']) {
      const { output, after } = await resultOf(file, steps, 'out.aig');
      expect(verdict(file, output)).toBe('equivalent');
      expect(after).toMatchObject(figuresByAbc(output));
    }
    const { output, after } = await resultOf(file, 'fpga', 'out.blif');
    expect(verdict(file, output)).toBe('equivalent');
    expect(figuresByAbc(output).depth).toBe(after.depth);
  });

  it.each(circuits.filter(({ ands }) => ands < 1500))('proves the searches and `delay` on $name', async ({ file }) => {
    for (const steps of ['area{effort=2}', 'delay', 'fpga-area{effort=2}'])
      expect(verdict(file, (await resultOf(file, steps, 'out.blif')).output)).toBe('equivalent');
  });
});
