/** The one place where findings become verdicts: a trace after its replay on the designs as read, a proof after its check. */
import { PassError } from '../../../core/support/errors.js';
import type { Attempt } from '../attempt.js';
import { emptyProof, type Finding, type Proof, type Trace } from '../finding.js';
import type { Goal } from '../goal.js';
import { type Problem, TRACES_PER_REPLAY } from '../problem.js';
import { joinProofs } from '../reductions/reduction.js';
import { checkProof } from './proofs.js';
import { TernaryRun, truncated } from './ternary-run.js';

export type Ruling = { readonly by: string | undefined } & (
  | { readonly verdict: 'proved' }
  | { readonly verdict: 'violated'; readonly trace: Trace }
  /** It fails for some values of loose inputs and registers, which they may never have. */
  | { readonly verdict: 'undecided' }
);

type Claim<Kind> = Extract<Finding, Kind>;

export class Verdicts {
  readonly goal: Goal;
  readonly rulings = new Map<number, Ruling>();
  /** The proofs that have passed their check, each with the fact that its properties hold. */
  readonly proofs: Proof[] = [];
  private readonly claimed = new Set<number>();
  private readonly unplayed: Claim<{ trace: Trace }>[] = [];
  private readonly unchecked: Claim<{ proof: Proof }>[] = [];
  private readonly work = new Map<string, Promise<void>>();
  private fault: { error: unknown } | undefined = undefined;

  constructor(
    private readonly problem: Problem,
    private readonly attempt: Attempt,
    /** The properties that are asked for. */
    private readonly wanted: ReadonlySet<number>,
    private readonly onRuling: (property: number, ruling: Ruling) => void,
  ) {
    this.goal = {
      machine: problem.machine,
      isOpen: (property) => this.fault === undefined && wanted.has(property) && !this.claimed.has(property),
      report: (finding) => this.hear(finding),
      sides: problem.designs.length > 1 ? (): Uint8Array => problem.sides : undefined,
    };
  }

  /** Waits for the checks that are under way, and throws if one has failed. */
  async settle(): Promise<void> {
    await Promise.all(this.work.values());
    if (this.fault !== undefined) throw this.fault.error;
  }

  private hear(finding: Finding): void {
    const properties = finding.properties.filter(this.goal.isOpen);
    if (properties.length === 0) return;
    for (const property of properties) this.claimed.add(property);
    if ('trace' in finding) {
      this.unplayed.push({ ...finding, properties });
      this.keepUp('traces', this.unplayed, () => this.replay(this.unplayed.splice(0, TRACES_PER_REPLAY)));
    } else {
      this.unchecked.push({ ...finding, properties });
      this.keepUp('proofs', this.unchecked, () => this.check(this.unchecked.splice(0)));
    }
  }

  /** Checks a queue of findings in batches: those that arrive during one check form the next batch. */
  private keepUp(kind: string, queue: readonly Finding[], checkSome: () => Promise<void> | void): void {
    const drain = async (): Promise<void> => {
      try {
        do {
          await new Promise(setImmediate);
          await checkSome();
        } while (queue.length > 0);
      } catch (error) {
        this.fault ??= { error };
      }
      this.work.delete(kind);
    };
    if (!this.work.has(kind)) this.work.set(kind, drain());
  }

  private replay(claims: readonly Claim<{ trace: Trace }>[]): void {
    const { machine, isLoose, isStartLoose } = this.problem;
    this.problem.replay(claims.map(({ trace }) => trace)).forEach((failures, i) => {
      const { properties, trace, by } = claims[i];
      if (!properties.every((property) => failures.has(property)))
        throw new PassError(`the counterexample that '${by}' found does not fail on the input`, by);
      const isSure = (bit: number): boolean =>
        !(bit < trace.inputs.length ? isLoose[bit % machine.inputs] : isStartLoose[bit - trace.inputs.length]);
      const sure =
        isLoose.includes(true) || isStartLoose.includes(true)
          ? new TernaryRun(machine, trace, isSure).failures()
          : undefined;
      const cuts: Trace[] = [];
      const own = new Set(properties);
      for (const [property, frame] of failures) {
        const last = sure?.[property] ?? frame;
        if (last >= 0)
          this.rule(property, { verdict: 'violated', by, trace: (cuts[last] ??= truncated(machine, trace, last)) });
        else if (own.has(property)) this.rule(property, { verdict: 'undecided', by });
      }
    });
  }

  private async check(claims: readonly Claim<{ proof: Proof }>[]): Promise<void> {
    const { machine } = this.problem;
    const facts = Int32Array.from(
      claims.flatMap(({ properties }) => properties.flatMap((each) => [machine.bads[each], 0])),
    );
    const proof = joinProofs(machine, [...claims.map((claim) => claim.proof), { ...emptyProof(), facts }]);
    const holds = await checkProof(this.attempt, machine, proof);
    const finders = [...new Set(claims.map(({ by }) => by))];
    if (holds === false)
      throw new PassError(`a proof that '${finders.join("' or '")}' found does not hold on the input`, finders[0]);
    if (holds === undefined) return;
    this.proofs.push(proof);
    for (const { properties, by } of claims)
      for (const property of properties) this.rule(property, { verdict: 'proved', by });
  }

  private rule(property: number, ruling: Ruling): void {
    const earlier = this.rulings.get(property);
    if (earlier !== undefined && (earlier.verdict === 'proved') !== (ruling.verdict === 'proved'))
      throw new PassError(`property ${property} has both a proof and a counterexample`, undefined);
    if (earlier !== undefined || !this.wanted.has(property)) return;
    this.claimed.add(property);
    this.rulings.set(property, ruling);
    this.onRuling(property, ruling);
  }
}
