import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { abcCommand, checkByAbc, figuresByAbc, readCommand, tally } from './abc.js';
import { type Command, gatefoldCommand, geometricMean, median, race, reportOf } from './process.js';
import { type Circuit, type Setting, TIMED_SETS } from './suite.js';

const PACKAGE = fileURLToPath(new URL('..', import.meta.url));
const EXAMPLE = join(PACKAGE, 'examples/resubstitute.ts');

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
function compareCopy(circuits: readonly Circuit[], plugin: string, directory: string, runs: number): string {
  const outputs = ['built-in', 'plugin'].map((name) => join(directory, `resub-${name}.aig`));
  const ratios = circuits.map(({ name, file }) => {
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
  return `resub as a compiled plugin: ${mean} x the built-in's pass time, at worst ${worst} x, same bytes`;
}

/** The compiled example against ABC's `resub`, from file to file. */
function compareExample(
  set: string,
  files: readonly string[],
  { directory, runs, checkSeconds }: PluginSetting,
): string {
  const outputs = ['abc', 'example'].map((name) => join(directory, `resub-${name}.aig`));
  const rows = files.map((file) => {
    const commands: Command[] = [
      abcCommand(file, 'resub', outputs[0]),
      [...gatefoldCommand(file, 'resubstitute', outputs[1]), '--plugin', EXAMPLE],
    ];
    const [theirs, ours] = race(commands, runs);
    const [reference, result] = outputs.map((output) => figuresByAbc(output));
    const name = basename(file, '.aig');
    console.log(
      `${name}: ABC ${reference.size} in ${theirs.toFixed(2)} s, the example ${result.size} in ${ours.toFixed(2)} s`,
    );
    const verdict = checkByAbc(file, readCommand(outputs[1]), checkSeconds);
    return {
      name,
      verdict,
      speed: theirs / ours,
      size: result.size / reference.size,
      depth: result.depth / reference.depth,
    };
  });
  const [speed, size, depth] = (['speed', 'size', 'depth'] as const).map((key) =>
    geometricMean(rows.map((row) => row[key])).toFixed(3),
  );
  const worst = Math.max(...rows.map((row) => row.size)).toFixed(3);
  return `the example on the ${set}: ${speed} x ABC's speed, size ${size} (at worst ${worst}), depth ${depth}; ${tally(rows)}`;
}

export interface PluginSetting extends Setting {
  readonly runs: number;
  readonly checkSeconds: number;
}

export function comparePlugins(circuits: readonly Circuit[], setting: PluginSetting): string[] {
  const { directory, runs } = setting;
  const copy = copyResub(PACKAGE, directory);
  process.env.GATEFOLD_CACHE = join(directory, 'cache');
  execFileSync(process.execPath, [join(PACKAGE, 'dist/gatefold.cjs'), 'compile', copy, EXAMPLE, '--quiet']);
  const filesOf = (set: readonly Circuit[]): string[] => set.map(({ file }) => file);
  return [
    compareCopy(circuits.filter(TIMED_SETS[0].has), copy, directory, runs),
    ...TIMED_SETS.map(({ title, has }) => compareExample(title, filesOf(circuits.filter(has)), setting)),
  ];
}
