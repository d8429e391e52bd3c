/** Equivalence as a problem for a flow of `prove`. */
import type { Design } from '../core/ir/design.js';
import type { Dialect } from '../core/ir/network.js';
import type { Wave } from '../formats/vcd.js';
import { differenceProblem } from '../passes/prove/designs.js';
import type { Ruling } from '../passes/prove/evidence/verdicts.js';
import { wavesOf } from '../passes/prove/evidence/waves.js';
import type { Decision, Verdict } from '../passes/verify/decide.js';
import type { Pair, Pairing } from '../passes/verify/pairing.js';
import type { FlowChoice } from './planning.js';
import { planProof, solveProblem, type SolveSettings } from './solving.js';

type Waves = Readonly<Record<'inputs' | 'registers' | 'outputs', readonly Wave[]>>;

export interface Difference {
  readonly output: string;
  /** Counts from 0. */
  readonly cycle: number;
  /** The signals of each design, with a 0 or 1 for each cycle. */
  readonly a: Waves;
  readonly b: Waves;
}

export interface FlowDecision extends Decision {
  /** In place of a witness, if the comparison is sequential. */
  readonly trace?: Difference;
}

const VERDICTS: Readonly<Record<Ruling['verdict'], Verdict>> = {
  proved: 'equivalent',
  violated: 'different',
  undecided: 'undecided',
};

export async function decideByFlow(
  designs: readonly [Design, Design],
  pairing: Pairing,
  shared: readonly Pair[],
  compared: readonly Pair[],
  options: FlowChoice & SolveSettings & { readonly sequential?: boolean; readonly dialects?: readonly Dialect[] },
): Promise<FlowDecision> {
  const plan = await planProof(options, designs);
  const dialects = new Map([
    ...(options.dialects ?? []).map((each) => [each.name, each] as const),
    ...plan.registry.dialects,
  ]);
  const problem = differenceProblem(designs, pairing, options.sequential === true, shared, compared, dialects);
  const { rulings } = await solveProblem(problem, plan, options);
  const verdicts = compared.map((_, output) => VERDICTS[rulings.get(output)?.verdict ?? 'undecided']);
  const shortest = [...rulings]
    .flatMap(([output, ruling]) => (ruling.verdict === 'violated' ? [{ output, trace: ruling.trace }] : []))
    .toSorted((x, y) => x.trace.frames - y.trace.frames || x.output - y.output)
    .at(0);
  if (shortest === undefined) return { verdicts };
  const { output, trace } = shortest;
  if (options.sequential !== true)
    return { verdicts, witness: { output, values: Uint8Array.from(trace.inputs.subarray(-shared.length)) } };
  const [a, b] = wavesOf(problem, trace);
  return { verdicts, trace: { output: compared[output].name, cycle: trace.frames - 1, a, b } };
}
