/** Equivalence as a problem for a flow of `prove`. */
import type { Decision, Verdict } from '../analyses/equivalence/decide.js';
import type { Difference } from '../analyses/equivalence/reset-run.js';
import type { Doubts } from '../analyses/pairing/doubts.js';
import type { Proposal } from '../analyses/pairing/pairer.js';
import type { Pair } from '../analyses/pairing/pairing.js';
import type { Plan } from '../core/flow/plan.js';
import type { Dialect } from '../core/ir/network.js';
import { differenceProblem } from '../passes/prove/designs.js';
import type { Ruling } from '../passes/prove/evidence/verdicts.js';
import { wavesOf } from '../passes/prove/evidence/waves.js';
import { solveProblem, type SolveSettings } from './solving.js';

export interface FlowDecision extends Decision {
  /** In place of a witness, if the comparison is sequential. */
  readonly trace?: Difference;
  /** The output that the witness or the trace is for. */
  readonly shown?: number;
  /** Whether an output differs for some values of what has no sure partner. */
  readonly isDoubtful?: boolean;
}

const VERDICTS: Readonly<Record<Ruling['verdict'], Verdict>> = {
  proved: 'equivalent',
  violated: 'different',
  undecided: 'undecided',
};

export async function decideByProver(
  plan: Plan,
  { designs, pairing }: Proposal,
  doubts: Doubts,
  shared: readonly Pair[],
  compared: readonly Pair[],
  options: SolveSettings & { readonly sequential?: boolean; readonly dialects?: readonly Dialect[] },
): Promise<FlowDecision> {
  const dialects = new Map([
    ...(options.dialects ?? []).map((each) => [each.name, each] as const),
    ...plan.registry.dialects,
  ]);
  const problem = differenceProblem(designs, pairing, doubts, options.sequential === true, shared, compared, dialects);
  const { rulings } = await solveProblem(problem, plan, options);
  const verdicts = compared.map((_, output) => VERDICTS[rulings.get(output)?.verdict ?? 'undecided']);
  const shortest = [...rulings]
    .flatMap(([output, ruling]) => (ruling.verdict === 'violated' ? [{ output, trace: ruling.trace }] : []))
    .toSorted((x, y) => x.trace.frames - y.trace.frames || x.output - y.output)
    .at(0);
  const isDoubtful = [...rulings.values()].some(({ verdict }) => verdict === 'undecided');
  if (shortest === undefined) return { verdicts, isDoubtful };
  const { output, trace } = shortest;
  if (options.sequential !== true)
    return { verdicts, witness: { output, values: Uint8Array.from(trace.inputs.subarray(-shared.length)) } };
  const [a, b] = wavesOf(problem, trace);
  return {
    verdicts,
    isDoubtful,
    shown: output,
    trace: { output: compared[output].name, cycle: trace.frames - 1, a, b },
  };
}
