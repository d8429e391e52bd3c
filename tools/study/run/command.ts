/** Runs an external program on a design. No shell sees its arguments, and no name from a user's file gets into them. */
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Design } from '../../../core/ir/design.js';
import { readFile } from '../../../core/support/files.js';
import { packageNamed } from '../../../core/support/packages.js';
import { parseDesign, type ReadOptions, writeDesign } from '../../../formats/designs.js';
import type { CommandStage, Measures } from '../task.js';

const MAX_PRINTED = 1 << 20;
const MAX_QUOTED = 300;

export interface CommandSetting {
  /** A folder for its files. */
  readonly scratch: string;
  readonly seed: number;
  /** The first library. */
  readonly library: { readonly name: string; readonly path: string } | undefined;
  readonly options: ReadOptions;
}

/** Runs a program, and returns the end of what it printed. */
function execute([program, ...args]: readonly string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = packageNamed('node:child_process').spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
    let printed = '';
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text: string) => (printed = (printed + text).slice(-MAX_PRINTED)));
    child.on('error', reject);
    child.on('close', (code, signal) => {
      if (code === 0) resolve(printed);
      else
        reject(new Error(`'${program}' ended with ${signal ?? `code ${code}`}: ${printed.trim().slice(-MAX_QUOTED)}`));
    });
  });
}

/** The CPU time of all children that have ended, in hundredths of a second. Only Linux tells it. */
function childTicks(): number {
  try {
    const [user, system] = readFileSync('/proc/self/stat', 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ')
      .slice(13);
    return Number(user) + Number(system);
  } catch {
    return NaN;
  }
}

/** The figures are its times, and those that it printed. */
export async function runCommand(
  stage: CommandStage,
  design: Design,
  setting: CommandSetting,
): Promise<{ design: Design; figures: Measures }> {
  const { scratch, seed, library, options } = setting;
  const folder = mkdtempSync(join(scratch, 'command-'));
  const extensions = [stage.input, stage.output, /(\.\w+)*$/.exec(library?.name ?? '')?.[0].slice(1) || 'lib'];
  if (!extensions.every((extension) => /^[\w-]+(\.[\w-]+)*$/.test(extension)))
    throw new Error('an extension must be plain words');
  // A tool may name a module after its file, so no file name is a keyword of Verilog.
  const [input, output, lib] = ['circuit', 'result', 'cells'].map((stem, i) =>
    join(folder, `${stem}.${extensions[i]}`),
  );
  const places: Readonly<Record<string, string>> = { input, output, lib, seed: String(seed) };
  try {
    writeDesign(design, input, options);
    if (library !== undefined && stage.command.some((word) => word.includes('{lib}'))) copyFileSync(library.path, lib);
    const words = stage.command.map((word, i) =>
      i === 0 ? word : word.replace(/\{(input|output|seed|lib)\}/g, (_, name: string) => places[name]),
    );
    const [ticks, start] = [childTicks(), performance.now()];
    const printed = await execute(words);
    const [seconds, cpu] = [(performance.now() - start) / 1000, (childTicks() - ticks) / 100];
    const figures: Record<string, number> = {
      seconds,
      'process-seconds': seconds,
      ...(cpu >= 0 && { 'cpu-seconds': cpu }),
    };
    const complain = (fault: string): never => {
      throw new Error(`'${words[0]}' ${fault}: ${printed.trim().slice(-MAX_QUOTED)}`);
    };
    if (!existsSync(output)) complain('wrote no result');
    for (const [metric, pattern] of Object.entries(stage.prints)) {
      figures[metric] = Number([...printed.matchAll(new RegExp(pattern, 'g'))].at(-1)?.[1]);
      if (!Number.isFinite(figures[metric])) complain(`printed no ${metric}`);
    }
    if ('seconds' in stage.prints) figures['pass-seconds'] ??= figures.seconds;
    return { design: parseDesign(readFile(output), basename(output), options), figures };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
