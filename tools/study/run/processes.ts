/** Times a job as a user would run it: each command, and each sequence of steps, as a process from file to file. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dialectAfter } from '../../../core/flow/dialect-check.js';
import { planDocument, type Step } from '../../../core/flow/plan.js';
import type { Design } from '../../../core/ir/design.js';
import { distFolder } from '../../../core/support/packages.js';
import { Netlist } from '../../../dialects/netlist/netlist.js';
import { PROCESS_CLOCKS } from '../measures.js';
import type { CommandStage, Measures, Stage } from '../task.js';
import { runCommand } from './command.js';
import type { TaskSetup } from './setup.js';

/** The formats in which users keep each dialect. The others go as text IR. */
const EXTENSIONS: Readonly<Record<string, string>> = { aig: 'aig', lut: 'blif', cell: 'v', netlist: 'v' };

function flagsOf({ task, libraryPaths }: TaskSetup): string[] {
  const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const constraints = Object.entries(task.constraints).flatMap(([name, values]) =>
    [values as unknown].flat().map((value) => `--${kebabCase(name)}=${String(value)}`),
  );
  const defines = Object.entries(task.defines ?? {}).map(([name, value]) => `--define=${name}=${value}`);
  return [...libraryPaths.map((path) => `--lib=${path}`), ...constraints, ...defines];
}

function asCommand(steps: readonly Step[], design: Design, flowFile: string, setup: TaskSetup): CommandStage {
  const { plan } = setup;
  const dialect = design instanceof Netlist ? 'netlist' : design.network.dialect.name;
  const [input, output] = [dialect, dialectAfter(steps, dialect, plan.registry)].map(
    (name) => EXTENSIONS[name] ?? 'gfir',
  );
  writeFileSync(flowFile, JSON.stringify(planDocument({ ...plan, steps })));
  const run = [
    process.execPath,
    join(distFolder(), 'gatefold.cjs'),
    'run',
    '{input}',
    '-o',
    '{output}',
    '-f',
    flowFile,
  ];
  return { command: [...run, '--quiet', '--threads=1', '--seed={seed}', ...flagsOf(setup)], input, output, prints: {} };
}

/** The figures of `PROCESS_CLOCKS`, summed over the processes. */
export async function timeAsProcesses(stages: readonly Stage[], setup: TaskSetup): Promise<Measures> {
  const folder = mkdtempSync(join(setup.scratch, 'flow-'));
  const times: Measures[] = [];
  try {
    let design = 'step' in stages[0] ? setup.inputFor(setup.stepOf(stages[0])) : setup.input;
    for (let next = 0; next < stages.length;) {
      const [first, steps]: [Stage, Step[]] = [stages[next], []];
      for (; next < stages.length && 'step' in stages[next]; next++) steps.push(setup.stepOf(stages[next]));
      if ('command' in first) next++;
      const stage = 'command' in first ? first : asCommand(steps, design, join(folder, 'flow.yaml'), setup);
      const result = await runCommand(stage, design, setup);
      design = result.design;
      times.push(result.figures);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const known = PROCESS_CLOCKS.filter((clock) => times.every((each) => each[clock] !== undefined));
  return Object.fromEntries(
    known.map((clock) => [clock, times.reduce((sum, each) => sum + (each[clock] as number), 0)]),
  );
}
