import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import { ecoPlan, type EcoResult, type EcoSettings, type EcoStep, planEco } from '../../api/eco.js';
import { messageOf } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { sourceOf } from '../../formats/content.js';
import { parseDesign } from '../../formats/designs.js';
import { type NameList, readHints, readNames, readWeights } from '../../formats/name-lists.js';
import type { Source } from '../../formats/source.js';
import { ecoReport, patchLines } from '../report/eco-report.js';
import { EXIT_DONE, EXIT_FAULT, EXIT_NO, EXIT_UNDECIDED, isFault } from './exit-codes.js';
import { Files, type InputFlags, readOptions } from './files.js';
import { firstInterrupt } from './interrupt.js';
import { flowChoiceOf, type FlowFlags } from './options.js';
import { saveReproducer } from './reproducer.js';
import { listed, note, print, printJson, warn } from './terminal.js';

export interface EcoFlags
  extends
    InputFlags,
    ConstraintOptions,
    FlowFlags,
    Pick<EcoSettings, 'byPosition' | 'relation' | 'timeout' | 'threads'> {
  readonly output?: string;
  readonly patch?: string;
  readonly weights?: string;
  readonly oldSpec?: string;
  readonly hints?: string;
  readonly spares?: string;
  readonly report?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const EXIT_CODES = { patched: EXIT_DONE, impossible: EXIT_NO, undecided: EXIT_UNDECIDED } as const;

function noteStep({ step, outcome, cost, gates, note: remark, seconds }: EcoStep): void {
  const found = cost === undefined ? outcome : `cost ${cost}, gates ${gates}`;
  if (outcome !== 'skipped')
    note(`${step}: ${found}${remark === undefined ? '' : `; ${remark}`} (${seconds.toFixed(2)} s)`);
}

function describe({ verdict, patch, witness, relation }: EcoResult): string[] {
  return [
    ...listed('no values are right under', witness?.map(({ name, value }) => `${name}=${value}`) ?? []),
    ...listed(
      `illegal for ${relation?.block} (${relation?.inputs.join(' ')} -> ${relation?.outputs.join(' ')})`,
      relation?.illegal ?? [],
    ),
    ...(patch === undefined
      ? []
      : [...listed('reads', patch.inputs), ...listed('drives', patch.outputs), ...patchLines(patch)]),
    verdict,
  ];
}

function listIn<T>(
  files: Files,
  file: string | undefined,
  read: (source: Source) => NameList<T>,
): NameList<T> | undefined {
  if (file === undefined) return undefined;
  const { name, content } = files.read(file);
  return read(sourceOf(content, name));
}

/** The first Ctrl-C ends the search and keeps the best patch so far. */
export async function patchInput(file: string, revised: string, flags: EcoFlags): Promise<number> {
  const { seed, lib, oldSpec, weights, hints, spares, byPosition, relation } = flags;
  const files = new Files(
    flags,
    [file, revised, oldSpec, weights, hints, spares],
    [flags.output, flags.patch, flags.report],
  );
  const plan = await planEco(flowChoiceOf(flags));
  const options = await readOptions(flags, plan.registry);
  const output = flags.output === undefined ? undefined : files.designOutput(flags.output, options, [file]);
  const patchFile = flags.patch === undefined ? undefined : files.designOutput(flags.patch, options);
  const report = flags.report === undefined ? undefined : files.output(flags.report, ['html']);
  const lists = {
    weights: listIn(files, weights, readWeights),
    hints: listIn(files, hints, readHints),
    spares: listIn(files, spares, readNames),
  };
  const { name: input, content } = files.readCircuit(file, options);
  const talks = flags.json !== true && flags.quiet !== true;
  const finish = firstInterrupt();
  let result: EcoResult;
  try {
    // Undriven nets are the targets here, and no cause for a warning.
    const old = parseDesign(content, input, {
      ...options,
      onWarning: (message) => message.endsWith('an undriven net as 0') || options.onWarning?.(message),
    });
    result = await ecoPlan(plan, old, files.readDesign(revised, options), {
      ...flags,
      weights: lists.weights?.entries,
      hints: lists.hints?.entries,
      spares: lists.spares && Object.keys(lists.spares.entries),
      locate: (list, name) => lists[list]?.locate(name),
      oldSpec: oldSpec === undefined ? undefined : files.readDesign(oldSpec, options),
      library: options.library,
      constraints: flags,
      finish,
      onStep: talks ? noteStep : undefined,
    });
  } catch (error) {
    if (!isFault(error)) throw error;
    const others = { '': revised, weights, 'old-spec': oldSpec, hints, spares };
    const directory = saveReproducer(
      files,
      {
        command: 'eco',
        input,
        content,
        options,
        plan,
        seed,
        lib,
        constraints: flags,
        files: others,
        byPosition,
        relation,
      },
      error,
    );
    note(`error: ${messageOf(error)}\nThis is a fault in Gatefold or a plugin. A reproducer is in ${directory}`);
    return EXIT_FAULT;
  }

  result.warnings.forEach(warn);
  const { patch } = result;
  if (patch !== undefined) {
    output?.write(patch.design);
    patchFile?.write(patch.module);
    if (patchFile !== undefined && patch.moved > 0)
      warn(
        `${flags.patch} lacks the ${counted(patch.moved, 'pin')} that only moved; --report and --json list the rewired gates`,
      );
  }
  report?.write(ecoReport(`${input} to ${revised}`, result));
  if (flags.json === true) printJson({ ...result, patch: patch && { ...patch, design: undefined, module: undefined } });
  if (talks) print(describe(result).join('\n'));
  return EXIT_CODES[result.verdict];
}
