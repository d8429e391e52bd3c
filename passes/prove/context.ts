import type { Step } from '../../core/flow/plan.js';
import { FALSE, type Lit } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { Attempt } from './attempt.js';
import { proofOf, reductionOf, traceOf } from './claims.js';
import type { Proof } from './finding.js';
import { type Goal, narrowed, openProperties, through } from './goal.js';
import { networkOf, UNKNOWN } from './machine.js';
import type { GoalContext, GoalReduction, Invariant } from './step.js';

/** Presents a machine as a network, and turns a step's claims into findings. */
export class MachineContext implements GoalContext {
  private logic: Network | undefined = undefined;

  constructor(
    readonly attempt: Attempt,
    public goal: Goal,
    readonly lists: readonly (readonly Step[])[],
    private readonly solve: (attempt: Attempt, goal: Goal, steps: readonly Step[]) => Promise<unknown>,
  ) {}

  get network(): Network {
    return (this.logic ??= networkOf(this.goal.machine));
  }

  get resets(): (0 | 1 | undefined)[] {
    return Array.from(this.goal.machine.resets, (reset) => (reset === UNKNOWN ? undefined : reset === 0 ? 0 : 1));
  }

  get open(): number[] {
    return openProperties(this.goal);
  }

  get seed(): number {
    return this.attempt.session.seed;
  }

  get branches(): number {
    return this.lists.length;
  }

  inTime(): boolean {
    return !this.attempt.isOver();
  }

  spend(ticks: number): void {
    this.attempt.spend(ticks);
  }

  refute(property: number, inputs: readonly (readonly number[])[], start?: readonly number[]): void {
    const trace = traceOf(this.goal.machine, { inputs, start });
    this.goal.report({ properties: this.known([property]), trace, by: this.attempt.path.at(-1) });
  }

  prove(properties: readonly number[], invariant: Invariant = {}): void {
    const { machine } = this.goal;
    const safe = this.known(properties).map((property) => [machine.bads[property] as Lit, FALSE] as const);
    const proof = proofOf(machine, { ...invariant, equalities: [...(invariant.equalities ?? []), ...safe] });
    if (this.allows(proof)) this.goal.report({ properties, proof, by: this.attempt.path.at(-1) });
  }

  reduce(given: GoalReduction): void {
    const reduction = reductionOf(this.goal.machine, given);
    if (!this.allows(reduction.support)) return;
    this.goal = narrowed(through(this.goal, reduction), this.attempt.path.at(-1));
    this.logic = undefined;
  }

  async run(branch = 0): Promise<void> {
    if (!(branch in this.lists)) throw new RangeError(`it holds no list of steps with the index ${branch}`);
    await this.solve(this.attempt, this.goal, this.lists[branch]);
  }

  /** A certificate can hold no deep induction, so what rests on one is left to other steps. */
  private allows({ depth }: Proof): boolean {
    return depth <= this.attempt.session.maxDepth;
  }

  private known(properties: readonly number[]): readonly number[] {
    const unknown = properties.find((property) => !(property in this.goal.machine.bads));
    if (unknown !== undefined) throw new RangeError(`the goal has no property ${unknown}`);
    return properties;
  }
}
