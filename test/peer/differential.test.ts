import { describe, expect, it } from 'vitest';
import { judgeNetlists, reportOf } from '../../bench/differential.js';
import { caseOf } from '../../bench/netlists/cases.js';
import { LIBRARY, YOSYS_REGISTERS } from '../../bench/netlists/cells.js';
import { folderWith, withCurrentYosys, withYosys } from '../support/files.js';

it('generates every cell, and every family of registers that Yosys has', () => {
  const features = new Set(Array.from({ length: 300 }, (_, seed) => [...caseOf(seed).netlist.features]).flat());
  const families = [...LIBRARY.map((cell) => [cell]), ...YOSYS_REGISTERS];
  expect(families.filter((cells) => !cells.some(({ name }) => features.has(name)))).toEqual([]);
});

describe.runIf(withCurrentYosys() && withYosys())('generated netlists', () => {
  it('keep their behaviour for Icarus Verilog and for Yosys', async () => {
    const outcomes = await judgeNetlists(folderWith(), 75);
    const [summary, proofs] = reportOf(outcomes);
    expect(outcomes.flatMap(({ case: { seed }, faults }) => faults.map((fault) => `${seed}: ${fault}`))).toEqual([]);
    expect([summary, proofs]).toEqual(['netlists: 75 cases, 0 with a fault', 'ABC: 75 equivalent']);
    const runs = outcomes.flatMap(({ simulations }) => simulations?.[0] ?? []);
    expect(runs.filter(({ bits, compared }) => compared > bits / 2).length).toBeGreaterThan(60);
    expect(outcomes.filter(({ proofs: verdicts }) => verdicts[1] === 'different').length).toBeGreaterThan(25);
  });

  it('show a planted fault to each judge', async () => {
    const report = reportOf(await judgeNetlists(folderWith(), 12, { plantsFaults: true })).join('\n');
    for (const fault of ['ABC finds a difference', 'Icarus finds a difference', 'equiv calls the result different'])
      expect(report).toContain(fault);
  });
});
