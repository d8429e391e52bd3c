import { join } from 'node:path';
import { type EquivOptions, equivPlan, type EquivResult } from '../../api/equiv.js';
import { type Explanation, insertCuts } from '../../api/explain.js';
import { isMiterFlow, planEquiv } from '../../api/miter-flow.js';
import { InputError } from '../../core/support/errors.js';
import { counted } from '../../core/support/text.js';
import { formatVcd } from '../../formats/vcd.js';
import { EXIT_DONE, EXIT_NO, EXIT_UNDECIDED } from './exit-codes.js';
import { Files, type InputFlags, isVcd, readOptions } from './files.js';
import { firstInterrupt } from './interrupt.js';
import { noteStep } from './prove.js';
import { listed, print, printJson, warn } from './terminal.js';

export interface EquivFlags extends InputFlags {
  readonly sequential?: boolean;
  readonly shortest?: boolean;
  readonly flow?: string;
  readonly passes?: string;
  readonly set?: EquivOptions['params'];
  readonly compiled: boolean;
  readonly byPosition?: boolean;
  readonly witness?: string;
  readonly explain?: boolean;
  readonly output?: string;
  readonly seed: number;
  readonly threads?: number;
  readonly solver?: EquivOptions['solver'];
  readonly timeout?: number;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const EXIT_CODES = { equivalent: EXIT_DONE, different: EXIT_NO, undecided: EXIT_UNDECIDED } as const;
const MAX_VALUES = 200;

function describe(
  result: EquivResult,
  files: Readonly<Record<'a' | 'b', string>>,
  parts: readonly (keyof EquivResult['pairedBy'])[],
): string[] {
  const { outputs, unmatched, witness, trace } = result;
  const having = (verdict: string): string[] =>
    outputs.filter((output) => output.verdict === verdict).map(({ name }) => name);
  const lone = (['a', 'b'] as const).flatMap((design) =>
    ['input', 'output'].flatMap((direction) =>
      listed(
        `${direction}s only in ${files[design]}`,
        unmatched.filter((point) => point.design === design && point.direction === direction).map(({ name }) => name),
      ),
    ),
  );
  return [
    ...listed(
      'paired',
      parts.map((part) => `${part} by ${result.pairedBy[part]}`),
    ),
    ...lone,
    ...listed('mismatches', result.mismatches),
    `${having('equivalent').length} of ${counted(outputs.length, 'output')} ${outputs.length === 1 ? 'is' : 'are'} equivalent`,
    ...listed('different', having('different')),
    ...listed('undecided', having('undecided')),
    ...listed(
      `${witness?.output} differs under`,
      witness?.inputs.map(({ name, value }) => `${name}=${value}`) ?? [],
      MAX_VALUES,
    ),
    ...(['a', 'b'] as const).flatMap((design) => listed(`lines of ${files[design]}`, result.lines?.[design] ?? [])),
    ...listed(
      `${trace?.output} differs in cycle ${trace?.cycle}`,
      trace === undefined
        ? []
        : trace.a.inputs.length === 0
          ? ['with no inputs']
          : trace.a.inputs.map(({ name, values }) => `${name}=${values}`),
      MAX_VALUES,
    ),
  ];
}

function describeCuts({ cuts, before, after, differences }: Explanation, files: readonly string[]): string[] {
  const paired = differences.filter(({ nets, isSame }) => !isSame && !nets.includes(undefined));
  return [
    `${counted(cuts, 'cut')} ${cuts === 1 ? 'is' : 'are'} in ${files.join(' and ')}`,
    ...listed(
      'cones that differ, from the inputs on',
      paired.map(({ name, nets, weight }) => `${name} (${nets.join(' and ')}, weight ${weight})`),
    ),
    differences.length === 0
      ? `weight of the largest cone: ${before.largest} -> ${after.largest}`
      : `weight of the differing cones: ${before.differing} -> ${after.differing}`,
  ];
}

function witnessText({ witness, trace }: EquivResult, file: string): string | undefined {
  if (trace !== undefined && isVcd(file))
    return formatVcd((['a', 'b'] as const).map((name) => ({ name, waves: Object.values(trace[name]).flat() })));
  return (witness ?? trace) && `${JSON.stringify({ version: 1, ...(witness ?? trace) }, undefined, 2)}\n`;
}

export async function compare(a: string, b: string, flags: EquivFlags): Promise<number> {
  const { sequential, byPosition, seed, threads, solver, timeout, flow, passes: steps, compiled } = flags;
  const byFlow = sequential === true || (flow ?? steps) !== undefined;
  if (flags.set !== undefined && !byFlow)
    throw new InputError('there is no flow to set a parameter of; give --sequential, -f or -p', { file: '--set' });
  if (flags.output !== undefined && flags.explain !== true)
    throw new InputError('only --explain writes circuits', { file: '--output' });
  if (flags.shortest === true && sequential !== true)
    throw new InputError('a difference has a length only with --sequential', { file: '--shortest' });
  const files = new Files(flags, [a, b], [flags.witness]);
  const witness = flags.witness === undefined ? undefined : files.output(flags.witness, ['json', 'vcd']);
  if (witness !== undefined && isVcd(witness.name) && sequential !== true)
    throw new InputError('a difference is written as JSON; .vcd needs --sequential', { file: witness.name });
  const directory = flags.output ?? 'gatefold-cuts';
  const cutFiles = flags.explain === true ? ['a.v', 'b.v'].map((name) => join(directory, name)) : [];
  if (flags.explain === true) files.guard.makeDirectory(directory);
  const options = await readOptions(flags);
  const cutOutputs = cutFiles.map((file) => files.designOutput(file, options));
  const [left, right] = [a, b].map((file) => files.readDesign(file, options));
  const plan = await planEquiv({ sequential, flow, steps, params: flags.set, plugins: flags.plugin }, [left, right]);
  const [result, proposal] = await equivPlan(plan, [left, right], {
    sequential,
    shortest: flags.shortest,
    compiled,
    onStep: flags.stats === true ? noteStep : undefined,
    byPosition,
    seed,
    threads,
    solver,
    timeout,
    finish: isMiterFlow(plan) ? undefined : firstInterrupt(),
  });
  result.warnings.forEach(warn);
  const text = witness && witnessText(result, witness.name);
  if (text !== undefined) witness?.write(text);
  const cutPoints = (['registers', 'boxes'] as const).filter(
    (part) =>
      !(sequential === true && part === 'registers') &&
      left.interface[part].length > 0 &&
      right.interface[part].length > 0,
  );
  const explanation =
    flags.explain === true ? insertCuts([left, right], result, proposal, { seed, timeout, compiled, warn }) : undefined;
  explanation?.designs.forEach((design, side) => cutOutputs[side].write(design));
  const lines = [
    ...describe(result, { a, b }, ['ports', ...cutPoints]),
    ...(explanation === undefined ? [] : describeCuts(explanation, cutFiles)),
    result.verdict,
  ];
  if (flags.json === true) printJson({ ...result, explanation: explanation && { ...explanation, designs: cutFiles } });
  else if (flags.quiet !== true) print(lines.join('\n'));
  return EXIT_CODES[result.verdict];
}
