/** Rewiring on against off, on the circuits and the library of Table 1 of Kravets and Kudva. */
import { join } from 'node:path';
import { checkByAbc, readCommand, runAbc, tally } from './abc.js';
import { gatefoldCommand, geometricMean, reportOf } from './process.js';
import type { Setting } from './suite.js';

const CIRCUITS = ['c432', 'c880', 'c1355', 'c1908', 'c2670', 'c3540', 'c5315', 'c6288', 'c7552'];
const ROUNDING = 1 + 1e-6;
const FORMS = { off: 'rewiring=false', narrow: 'wide-rewiring=false', wide: 'wide-rewiring=true' };

/** Delay first and then area, as in the paper, with the options that `asic` has. */
function correction(form: string): string {
  const strategies = ['quick,price=0.3,rounds=13', 'critical,price=0.3', 'non-critical'];
  return strategies.map((strategy) => `correct-timing{driver=${strategy},${form}}`).join('; ');
}

export function compareRewiring({ data, directory }: Setting, checkSeconds: number): string[] {
  const library = join(data, 'genlib/mcnc.genlib');
  const [start, between, result] = ['start', 'between', 'result'].map((name) => join(directory, `rewiring-${name}.v`));
  const starts = {
    "ABC's delay mapping": (file: string): unknown =>
      runAbc(`read_library "${library}"; read "${file}"; dch; map; topo; write_verilog "${start}"`),
    'an own netlist, corrected without rewiring': (file: string): unknown =>
      reportOf(gatefoldCommand(file, `resyn2; choices; cell-map; ${correction(FORMS.off)}`, start, library)),
  };
  return Object.entries(starts).flatMap(([origin, makeStart]) => {
    const rows = CIRCUITS.map((name) => {
      const file = join(data, 'iscas85', `${name}.aig`);
      makeStart(file);
      // Each form goes on for the delay that the first has reached, so that all compare at that delay.
      let period = 0;
      return Object.values(FORMS).map((form) => {
        const first = reportOf(gatefoldCommand(start, correction(form), between, library)).after;
        period ||= first.delay ?? NaN;
        const command = gatefoldCommand(between, correction(form), result, library);
        const { area = NaN, delay = NaN } = reportOf([...command, '--clock-period', String(period * ROUNDING)]).after;
        return { name, area, delay, verdict: checkByAbc(file, readCommand(result, library), checkSeconds) };
      });
    });
    const figure = (form: number, key: 'area' | 'delay'): string => {
      const ratios = rows.map((row) => row[form][key] / row[0][key]);
      return `${key} ${geometricMean(ratios).toFixed(3)} (worst ${Math.max(...ratios).toFixed(3)})`;
    };
    return [1, 2].map(
      (form) =>
        `${Object.keys(FORMS)[form]} rewiring from ${origin}: ${figure(form, 'area')}, ${figure(form, 'delay')}; ${tally(rows.map((row) => row[form]))}`,
    );
  });
}
