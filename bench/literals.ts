/** `compress2ff` on the IWLS 2005 circuits, from ABC's two rounds of `compress2rs`. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { literalsOf } from '../core/ir/summary.js';
import { readDesign } from '../formats/designs.js';
import { abcCommand, checkByAbc, figuresByAbc, readCommand, REFERENCE_SCRIPTS, tally } from './abc.js';
import { gatefoldCommand, geometricMean, race, seconds } from './process.js';
import { BIG, type Circuit } from './suite.js';

export function compareLiterals(
  data: string,
  suite: readonly Circuit[],
  directory: string,
  limitSeconds: number,
): string[] {
  const { compress2rs } = REFERENCE_SCRIPTS;
  const library = join(data, 'genlib/asap7.genlib');
  const figuresOf = (file: string): number[] => {
    seconds(abcCommand(file, '&get; &nf -R 1000; &put', `${file}.v`, library));
    return [literalsOf(readDesign(file).network), figuresByAbc(file).size, figuresByAbc(`${file}.v`, library).size];
  };
  const rows = suite
    .filter(({ name }) => name.startsWith('iwls05'))
    .map(({ name, file }) => {
      const [start, result] = ['start', 'literals'].map((stage) => join(directory, `${basename(name)}.${stage}.aig`));
      // ABC always gives the same start, and takes minutes for it.
      if (!existsSync(start)) seconds(abcCommand(file, `${compress2rs}; ${compress2rs}`, start));
      seconds(gatefoldCommand(start, 'compress2ff; compress2ff', result));
      const [before, after] = [figuresOf(start), figuresOf(result)];
      console.log(`${name}: literals, size and area ${before.join(', ')} to ${after.join(', ')}`);
      return {
        name,
        ratios: after.map((value, i) => value / before[i]),
        verdict: checkByAbc(start, readCommand(result), limitSeconds),
      };
    });
  return [
    ...['literals', 'size', 'area'].map(
      (figure, i) =>
        `compress2ff twice, ${figure}: ${geometricMean(rows.map(({ ratios }) => ratios[i])).toFixed(4)} of the start`,
    ),
    `compress2ff ${tally(rows)}`,
  ];
}

export function compareLiteralTime(suite: readonly Circuit[], directory: string, runs: number): string[] {
  const ratios = suite
    .filter(({ ands }) => ands >= BIG)
    .map(({ name, file }) => {
      const [own, plain] = race(
        ['compress2ff', 'compress2rs'].map((flow) => gatefoldCommand(file, flow, join(directory, 'literals.aig'))),
        runs,
      );
      console.log(`${name}: compress2ff ${own.toFixed(2)} s, compress2rs ${plain.toFixed(2)} s`);
      return own / plain;
    });
  return [`compress2ff time: ${geometricMean(ratios).toFixed(2)} x compress2rs over ${ratios.length} big circuits`];
}
