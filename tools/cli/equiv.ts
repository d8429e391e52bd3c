import { InputError } from '../../core/support/errors.js';
import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { readDesign } from '../../formats/designs.js';
import { formatVcd } from '../../formats/vcd.js';
import { equiv, type EquivOptions, type EquivResult } from '../../pipelines/equiv.js';
import { EXIT_DONE, EXIT_NO, EXIT_UNDECIDED } from './exit-codes.js';
import { type InputFlags, isVcd, readOptions } from './files.js';
import { noteStep } from './prove.js';
import { print, printJson, warn } from './terminal.js';

export interface EquivFlags extends InputFlags {
  readonly sequential?: boolean;
  readonly flow?: string;
  readonly passes?: string;
  readonly set?: EquivOptions['params'];
  readonly compiled: boolean;
  readonly byPosition?: boolean;
  readonly witness?: string;
  readonly seed: number;
  readonly threads?: number;
  readonly solver?: EquivOptions['solver'];
  readonly timeout?: number;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const EXIT_CODES = { equivalent: EXIT_DONE, different: EXIT_NO, undecided: EXIT_UNDECIDED } as const;
const MAX_LISTED = 20;
const MAX_VALUES = 200;

function listed(label: string, items: readonly string[], limit = MAX_LISTED): string[] {
  const rest = items.length > limit ? `, and ${items.length - limit} more (--json has all)` : '';
  return items.length === 0 ? [] : [`${label}: ${items.slice(0, limit).join(', ')}${rest}`];
}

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
    `${having('equivalent').length} of ${outputs.length} outputs are equivalent`,
    ...listed('different', having('different')),
    ...listed('undecided', having('undecided')),
    ...listed(
      `${witness?.output} differs under`,
      witness?.inputs.map(({ name, value }) => `${name}=${value}`) ?? [],
      MAX_VALUES,
    ),
    ...listed(
      `${trace?.output} differs in cycle ${trace?.cycle}`,
      trace === undefined
        ? []
        : trace.a.inputs.length === 0
          ? ['with no inputs']
          : trace.a.inputs.map(({ name, values }) => `${name}=${values}`),
      MAX_VALUES,
    ),
    result.verdict,
  ];
}

function witnessText({ witness, trace }: EquivResult, file: string): string | undefined {
  if (trace !== undefined && isVcd(file))
    return formatVcd((['a', 'b'] as const).map((name) => ({ name, waves: Object.values(trace[name]).flat() })));
  return (witness ?? trace) && `${JSON.stringify({ version: 1, ...(witness ?? trace) }, undefined, 2)}\n`;
}

export async function compare(a: string, b: string, flags: EquivFlags): Promise<number> {
  const { sequential, byPosition, seed, threads, solver, timeout, witness, flow, passes: steps, compiled } = flags;
  if (flags.set !== undefined && sequential !== true && (flow ?? steps) === undefined)
    throw new InputError('there is no flow to set a parameter of; give --sequential, -f or -p', { file: '--set' });
  if (witness !== undefined) checkWritable(witness);
  const options = await readOptions(flags);
  const [left, right] = [a, b].map((file) => readDesign(file, options));
  const result = await equiv(left, right, {
    sequential,
    flow,
    steps,
    params: flags.set,
    plugins: flags.plugin,
    compiled,
    onStep: flags.stats === true ? noteStep : undefined,
    byPosition,
    seed,
    threads,
    solver,
    timeout,
    dialects: [...(options.dialects ?? [])],
  });
  result.warnings?.forEach(warn);
  const text = witness && witnessText(result, witness);
  if (witness !== undefined && text !== undefined) writeFileAtomically(witness, Buffer.from(text));
  const cutPoints = (['registers', 'boxes'] as const).filter(
    (part) =>
      !(sequential === true && part === 'registers') &&
      left.interface[part].length > 0 &&
      right.interface[part].length > 0,
  );
  if (flags.json === true) printJson(result);
  else if (flags.quiet !== true) print(describe(result, { a, b }, ['ports', ...cutPoints]).join('\n'));
  return EXIT_CODES[result.verdict];
}
