import { checkWritable, writeFileAtomically } from '../../core/support/files.js';
import { readDesign } from '../../formats/designs.js';
import { equiv, type EquivOptions, type EquivResult } from '../../pipelines/equiv.js';
import { EXIT_DONE, EXIT_NO, EXIT_UNDECIDED } from './exit-codes.js';
import { type InputFlags, readOptions } from './files.js';
import { print, printJson } from './terminal.js';

export interface EquivFlags extends InputFlags {
  readonly byPosition?: boolean;
  readonly witness?: string;
  readonly seed: number;
  readonly threads?: number;
  readonly solver?: EquivOptions['solver'];
  readonly timeout?: number;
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
  const { outputs, unmatched, witness } = result;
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
    result.verdict,
  ];
}

export async function compare(a: string, b: string, flags: EquivFlags): Promise<number> {
  const { byPosition, seed, threads, solver, timeout, witness } = flags;
  if (witness !== undefined) checkWritable(witness);
  const options = await readOptions(flags);
  const [left, right] = [a, b].map((file) => readDesign(file, options));
  const result = await equiv(left, right, {
    byPosition,
    seed,
    threads,
    solver,
    timeout,
    dialects: [...(options.dialects ?? [])],
  });
  if (witness !== undefined && result.witness !== undefined)
    writeFileAtomically(witness, Buffer.from(`${JSON.stringify({ version: 1, ...result.witness }, undefined, 2)}\n`));
  const cutPoints = (['registers', 'boxes'] as const).filter(
    (part) => left.interface[part].length > 0 && right.interface[part].length > 0,
  );
  if (flags.json === true) printJson(result);
  else if (flags.quiet !== true) print(describe(result, { a, b }, ['ports', ...cutPoints]).join('\n'));
  return EXIT_CODES[result.verdict];
}
