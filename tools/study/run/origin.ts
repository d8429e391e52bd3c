/** Where a result comes from: the machine, and the versions of the programs that made it. */
import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, platform, totalmem } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { packageNamed } from '../../../core/support/packages.js';
import { counted } from '../../../core/support/text.js';
import { digestOf, type Origin, type Stage } from '../task.js';

/** How the usual peers tell their versions. No other program is run for that, since any argument might set it to work. */
const QUESTIONS: readonly (readonly [name: RegExp, args: readonly string[], answer: RegExp])[] = [
  [/(^|-)abc$/, ['-q', 'version'], /ABC \d.*/],
  [/^yosys$/, ['-V'], /Yosys \d.*/],
];
const PATIENCE_MILLISECONDS = 10_000;

const versions = new Map<string, string>();
let machine: string | undefined;

function contentOf(program: string): Buffer | undefined {
  const folders = program.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  for (const folder of folders) {
    try {
      return readFileSync(join(folder, program));
    } catch {
      // It is in a later folder.
    }
  }
  return undefined;
}

function versionOf(program: string): string {
  const [, args, answer] = QUESTIONS.find(([name]) => name.test(basename(program))) ?? [];
  const options = { encoding: 'utf8', timeout: PATIENCE_MILLISECONDS, input: '' } as const;
  const told = args && answer?.exec(packageNamed('node:child_process').spawnSync(program, args, options).stdout ?? '');
  const content = contentOf(program);
  const parts = [basename(program), told?.[0].trim(), content && `SHA-256 ${digestOf(content).slice(0, 16)}`];
  return parts.filter((part) => part !== undefined).join(', ');
}

export function originOf(stages: readonly Stage[]): Origin {
  const programs = [...new Set(stages.flatMap((stage) => ('command' in stage ? stage.command[0] : [])))];
  for (const program of programs) if (!versions.has(program)) versions.set(program, versionOf(program));
  machine ??= [
    cpus().at(0)?.model.trim() ?? 'unknown processor',
    counted(availableParallelism(), 'core'),
    `${Math.round(totalmem() / 2 ** 30)} GiB`,
    `${platform()} ${arch()}`,
    `Node.js ${process.versions.node}`,
  ].join(', ');
  return { machine, programs: programs.map((program) => versions.get(program) as string) };
}
