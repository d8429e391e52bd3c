import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Command, gatefoldCommand, geometricMean, median, reportOf } from './process.js';
import { BIG, type Circuit } from './suite.js';

const PACKAGE = fileURLToPath(new URL('..', import.meta.url));

/** Copies the built-in `resub` out of a package, as the pass `own-resub`. Returns the plugin's entry module. */
export function copyResub(home: string, folder: string): string {
  const entry = join(folder, 'own-resub.ts');
  cpSync(join(home, 'dist/source/passes/optimize/resub'), join(folder, 'resub'), { recursive: true });
  const lines = [
    "import { resub } from './resub/resub.js';",
    "export { resubKernel } from './resub/resub.js';",
    "export default { ...resub, name: 'own-resub' };",
  ];
  writeFileSync(entry, `${lines.join('\n')}\n`);
  return entry;
}

/** The pass time of a compiled copy of `resub` against that of the built-in one, each as the first pass of a process. */
export function comparePlugin(circuits: readonly Circuit[], directory: string, runs: number): string[] {
  const plugin = copyResub(PACKAGE, directory);
  process.env.GATEFOLD_CACHE = join(directory, 'cache');
  execFileSync(process.execPath, [join(PACKAGE, 'dist/gatefold.cjs'), 'compile', plugin, '--quiet']);
  const outputs = ['built-in', 'plugin'].map((name) => join(directory, `resub-${name}.aig`));
  const ratios = circuits
    .filter(({ ands }) => ands >= BIG)
    .map(({ name, file }) => {
      const commands: Command[] = [
        gatefoldCommand(file, 'resub', outputs[0]),
        [...gatefoldCommand(file, 'own-resub', outputs[1]), '--plugin', plugin],
      ];
      const rounds = Array.from({ length: runs }, () => commands.map((command) => reportOf(command).passes[0].seconds));
      if (!readFileSync(outputs[0]).equals(readFileSync(outputs[1]))) throw new Error(`the copy differs on ${name}`);
      const [builtin, copy] = commands.map((_, i) => median(rounds.map((round) => round[i])));
      console.log(`${name}: ${builtin.toFixed(3)} s built in, ${copy.toFixed(3)} s as a plugin`);
      return copy / builtin;
    });
  const [mean, worst] = [geometricMean(ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2));
  return [`resub as a compiled plugin: ${mean} x the built-in's pass time, at worst ${worst} x, same bytes`];
}
