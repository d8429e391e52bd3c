import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import { planFlow } from '../../api/planning.js';
import { mapPasses, passesOf, unusualOptions } from '../../core/flow/plan.js';
import { summarize } from '../../core/ir/summary.js';
import { checkWritable } from '../../core/support/files.js';
import { parseDesign } from '../../formats/designs.js';
import { type Case, reduce } from '../reduce/reduce.js';
import { Files, type InputFlags, readOptions } from './files.js';
import { flowChoiceOf, type FlowFlags } from './options.js';
import { Progress } from './progress.js';
import { saveReproducer } from './reproducer.js';
import { print, printJson, warn } from './terminal.js';

export interface ReduceFlags extends ConstraintOptions, FlowFlags, InputFlags {
  readonly output: string;
  readonly check?: boolean;
  readonly timeout?: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

function figuresOf({ design, plan }: Pick<Case, 'design' | 'plan'>): Record<string, number> {
  const { size, inputs, outputs } = summarize(design);
  return { size, inputs, outputs, passes: passesOf(plan.steps).length };
}

function describe(each: Pick<Case, 'design' | 'plan'>): string {
  return Object.entries(figuresOf(each))
    .map(([name, count]) => `${name} ${count}`)
    .join(', ');
}

export async function reduceFailure(file: string, flags: ReduceFlags): Promise<void> {
  const { seed, check, compiled, timeout = Infinity, output: directory } = flags;
  const files = new Files(flags, [file]);
  const planned = await planFlow(flowChoiceOf(flags));
  const options = await readOptions(flags, planned.registry);
  const { name: input, content } = files.readCircuit(file, options);
  const design = parseDesign(content, input, options);
  const start = performance.now();
  const progress = flags.quiet === true ? undefined : new Progress();
  let isCutShort = false;
  const goesOn = (best: Case): boolean => {
    progress?.show(() => describe(best));
    return !(isCutShort ||= performance.now() > start + 1000 * timeout);
  };
  if (!existsSync(directory)) checkWritable(join(dirname(directory), 'flow.yaml'));
  else for (const name of ['input.gfir', 'flow.yaml', 'README.txt']) files.guard.check(join(directory, name));
  const settings = { seed, check, compiled, threads: 1, library: options.library, constraints: flags };
  const best = await reduce(planned, design, settings, goesOn).finally(() => progress?.clear());

  const plan = {
    ...best.plan,
    steps: mapPasses(best.plan.steps, (step) => [{ ...step, options: unusualOptions(step) }]),
  };
  const source =
    best.text === undefined ? { content, options } : { content: best.text, options: { ...options, top: undefined } };
  const run = { input, ...source, plan, seed, check, lib: flags.lib, constraints: flags };
  files.guard.makeDirectory(directory);
  saveReproducer(files, run, best.error, directory);
  if (isCutShort)
    warn(`the time limit of ${timeout} s cut the work short; the result fails too, but may not be minimal`);
  const given = { design, plan: planned };
  if (flags.json === true)
    printJson({ before: figuresOf(given), after: figuresOf(best), error: best.error.message, directory });
  else if (flags.quiet !== true)
    print(
      [
        `before: ${describe(given)}`,
        `after:  ${describe(best)}`,
        best.error.message,
        `The case is in ${directory}`,
      ].join('\n'),
    );
}
