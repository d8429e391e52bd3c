/** Equivalence of two designs: with registers as cut points, or from reset. */
import { floatingOutputs } from '../analyses/equivalence/buses.js';
import { expectOneClock } from '../analyses/equivalence/cycles.js';
import { decide, type DecideSettings, type Method, RANDOM_BLOCKS } from '../analyses/equivalence/decide.js';
import { differenceFromReset } from '../analyses/equivalence/reset-run.js';
import { differingLines } from '../analyses/locations/differences.js';
import { hasLocations } from '../analyses/locations/location.js';
import { comparable } from '../analyses/pairing/comparable.js';
import { areRenamed, Doubts } from '../analyses/pairing/doubts.js';
import { comparisonOf, Pairer, pairSettings, type Proposal } from '../analyses/pairing/pairer.js';
import { isPaired, type Pair, type Sides } from '../analyses/pairing/pairing.js';
import type { Plan } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import type { Dialect, Network } from '../core/ir/network.js';
import type { Proof } from '../core/pass/manager.js';
import { expectOnPath, type SolverProgram } from '../core/sat/external.js';
import { InputError } from '../core/support/errors.js';
import { quoted } from '../formats/source.js';
import { builtin } from '../passes/builtin.js';
import { decideByProver } from './equiv-flow.js';
import { type Attempt, type EquivResult, Findings, witnessOf } from './equiv-result.js';
import { isMiterFlow, methodOf, planEquiv, shippedMethod } from './miter-flow.js';
import type { FlowChoice } from './planning.js';
import { limitsOf, type SolveSettings } from './solving.js';

/** The flow is `equiv` by default, and `prove` with `sequential`. One without steps on a miter runs as a flow of `prove`. */
export interface EquivOptions extends FlowChoice, SolveSettings {
  /** Compare the outputs in every cycle from reset, whatever registers the designs have. */
  readonly sequential?: boolean;
  /** Pair ports, registers and boxes by position even where they have names. */
  readonly byPosition?: boolean;
  /** A program on the PATH that takes the hard outputs, in place of the built-in CaDiCaL. Only for `miter-solve`. */
  readonly solver?: SolverProgram;
  /**
   * Those of plugins that are loaded already.
   * @internal
   */
  readonly dialects?: readonly Dialect[];
  /**
   * Looks only for the differences that random patterns show.
   * @internal
   */
  readonly onlySimulates?: boolean;
}

export type { EquivResult };

const simulation: Method = (decider) => Promise.resolve(decider.simulate(RANDOM_BLOCKS));

function settingsOf(options: EquivOptions, chosen: Method): DecideSettings {
  const { solver, onlySimulates, dialects = [] } = options;
  if (solver !== undefined) expectOnPath(solver);
  const method = onlySimulates === true ? simulation : chosen;
  return { ...limitsOf(options), solver, method, dialects: [...(builtin.dialects ?? []), ...dialects] };
}

class Comparer {
  private readonly warnings: string[] = [];
  private readonly pairer: Pairer;
  private readonly sequential: boolean;

  constructor(
    private readonly given: Sides<Design>,
    private readonly options: EquivOptions,
    private readonly settings: DecideSettings,
    /** The flow, if the prover is to run it. */
    private readonly proof: Plan | undefined,
  ) {
    const sequential = (this.sequential = options.sequential === true);
    const sides = comparable(given, { inCycles: sequential, warn: (text) => void this.warnings.push(text) });
    if (sequential) for (const { design } of sides) expectOneClock(design);
    const boundaries = sides.map(({ design }) => design.interface);
    const isIdle =
      sequential &&
      boundaries.some(({ registers }) => registers.every(({ reset }) => reset !== 'unknown')) &&
      boundaries.some(({ boxes }) => boxes.length === 0);
    this.pairer = new Pairer(sides, { ...pairSettings(settings, options.byPosition === true), isIdle });
  }

  /** Tries one promising pairing after another. If all show differences, the verdict is that under the closest. */
  async run(): Promise<[EquivResult, Proposal]> {
    const { pairer, sequential } = this;
    const attempts = new Map<Proposal, Attempt>();
    for (const proposal of pairer.promising()) {
      const attempt = await this.attempt(proposal);
      const { verdicts, isDoubtful } = attempt.decision;
      if (isDoubtful !== true && (sequential || !verdicts.includes('different')))
        return [await this.resultOf(attempt), proposal];
      attempts.set(proposal, attempt);
    }
    const closest = pairer.closest();
    return [await this.resultOf(attempts.get(closest) ?? (await this.attempt(closest))), closest];
  }

  /** From reset, partners matter only in that they start alike, so it is enough that two kinds of evidence agree on them. */
  private doubtsOf(proposal: Proposal): Doubts {
    const { pairer, sequential } = this;
    return new Doubts(
      proposal,
      (each) => pairer.isSettled(each) || (sequential && pairer.isCorroborated(each)),
      sequential,
    );
  }

  private async attempt(proposal: Proposal, only?: readonly Pair[]): Promise<Attempt> {
    const { options, settings, sequential, proof } = this;
    const { designs, pairing } = proposal;
    const [inputs, outputs] = [pairing.inputs, pairing.outputs].map((points) =>
      points.filter(({ kind }) => !sequential || (kind !== 'register' && kind !== 'clock')),
    );
    const compared = only ?? outputs.filter(isPaired);
    const timeout = settings.deadline && Math.max(settings.deadline - performance.now(), 0) / 1000;
    const decision =
      proof !== undefined
        ? await decideByProver(proof, proposal, this.doubtsOf(proposal), inputs, compared, { ...options, timeout })
        : await decide(comparisonOf(designs, inputs, compared), settings);
    return { proposal, inputs, outputs, compared, decision: { shown: decision.witness?.output, ...decision } };
  }

  private linesOf({ proposal, compared, decision: { witness } }: Attempt): Pick<EquivResult, 'lines'> {
    if (witness === undefined || this.sequential || !this.given.some(hasLocations)) return {};
    return { lines: differingLines(this.given, proposal, compared[witness.output], Array.from(witness.values)) };
  }

  private async resultOf(attempt: Attempt): Promise<EquivResult> {
    const { given, settings, pairer } = this;
    const { proposal, compared, decision } = attempt;
    const findings = new Findings(attempt, this.doubtsOf(proposal), this.sequential);
    const isOpen = findings.hasDoubts && !findings.isDifferent && !areRenamed(pairer.ports.inputs);
    const fromReset = isOpen ? differenceFromReset(given, pairer.ports, settings.dialects, settings.seed) : undefined;
    // The first difference that was found may be a doubtful one, and then the sure ones need a witness of their own.
    const isDoubted = decision.shown !== undefined && findings.doubted.has(compared[decision.shown]);
    const shown = !isDoubted
      ? attempt
      : findings.sure.length > 0
        ? await this.attempt(proposal, findings.sure)
        : undefined;
    const result = findings.result(fromReset, shown === undefined ? {} : witnessOf(shown));
    const floating = given.map((design) => floatingOutputs(design.interface));
    const unlike = pairer.ports.outputs.filter(
      (port) => isPaired(port) && floating[0].has(port.a) !== floating[1].has(port.b),
    );
    const renamed = pairer.ports.renamed.map(([name, written]) => `${quoted(name)} with ${quoted(written)}`);
    const notes = [
      ...(renamed.length === 0
        ? []
        : [`ports pair with the names that a writer gives them: ${renamed.slice(0, 8).join(', ')}`]),
      ...unlike.slice(0, 8).map(({ name }) => `the output ${quoted(name)} can float in only one design`),
    ];
    // The logic cannot tell a port on a bus from one behind a buffer, which differ only if the bus is ever left alone.
    const verdict = unlike.length > 0 && result.verdict === 'equivalent' ? 'undecided' : result.verdict;
    return {
      ...result,
      ...(result.witness && this.linesOf(shown ?? attempt)),
      verdict,
      warnings: [...this.warnings, ...notes, ...result.warnings],
    };
  }
}

/**
 * `plan` is from `planEquiv`. Also returns the pairing, with the designs in the form in which they were compared.
 * @internal
 */
export async function equivPlan(
  plan: Plan,
  designs: Sides<Design>,
  given: EquivOptions,
): Promise<[EquivResult, Proposal]> {
  const proof = isMiterFlow(plan) ? undefined : plan;
  if (proof !== undefined && given.solver !== undefined)
    throw new InputError('a flow brings its own solvers, and takes no other');
  const dialects = [...plan.registry.dialects.values(), ...(given.dialects ?? [])];
  const heard = new Set<string>();
  const options = { warn: (message: string): void => void heard.add(message), ...given };
  const settings = settingsOf({ ...options, dialects }, methodOf(plan, options));
  const [result, proposal] = await new Comparer(designs, options, settings, proof).run();
  return [{ ...result, warnings: [...result.warnings, ...heard] }, proposal];
}

/** Compares two designs in any dialects. Boxes are cut points, as registers are unless `sequential`. The don't-cares of both count. */
export async function equiv(first: Design, second: Design, options: EquivOptions = {}): Promise<EquivResult> {
  const [result] = await equivPlan(await planEquiv(options, [first, second]), [first, second], options);
  return result;
}

/**
 * For `check`: compares two networks with one boundary.
 * @internal
 */
export async function proveSame(
  a: Network,
  b: Network,
  dontCares: Network | undefined,
  options: EquivOptions,
): Promise<Proof> {
  const [inputs, outputs] = [a.inputs, a.outputs].map(({ length }) => Int32Array.from({ length }, (_, i) => i));
  const { verdicts, witness } = await decide(
    {
      inputCount: inputs.length,
      a: { network: a, inputs, outputs },
      b: { network: b, inputs, outputs },
      dontCares:
        dontCares === undefined
          ? []
          : [{ network: dontCares, inputs, outputs: outputs.map((i) => (i < dontCares.outputs.length ? i : -1)) }],
    },
    settingsOf(options, shippedMethod()),
  );
  return { wrongOutput: witness?.output, complete: !verdicts.includes('undecided') };
}
