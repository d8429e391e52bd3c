import type { Step } from '../../core/flow/plan.js';
import type { Network } from '../../core/ir/network.js';
import type { Attempt } from './attempt.js';
import { emptyProof } from './finding.js';
import { type Goal, openProperties } from './goal.js';
import { networkOf, UNKNOWN } from './machine.js';
import type { GoalContext, Invariant } from './step.js';

/** Presents a machine as a network, and turns a step's claims into findings. Plugins call it, so it checks its arguments. */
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
    const { machine } = this.goal;
    const initial = Int32Array.from(start ?? this.resets, (value) => (value ? 1 : 0));
    if (inputs.length === 0 || inputs.some(({ length }) => length !== machine.inputs))
      throw new RangeError(`a counterexample needs one or more cycles of ${machine.inputs} input values each`);
    if (initial.length !== machine.registers) throw new RangeError(`a start state needs ${machine.registers} values`);
    const trace = { frames: inputs.length, initial, inputs: Int32Array.from(inputs.flat(), (bit) => (bit ? 1 : 0)) };
    this.goal.report({ properties: this.known([property]), trace, by: this.attempt.path.at(-1) });
  }

  prove(properties: readonly number[], { depth = 1, equalities = [] }: Invariant = {}): void {
    const { machine } = this.goal;
    if (!Number.isInteger(depth) || depth < 1) throw new RangeError('the depth of an induction must be 1 or more');
    // A certificate can hold no deeper induction, so the properties stay open for other steps.
    if (depth > this.attempt.session.maxDepth) return;
    const stranger = equalities.flat().find((lit) => !(Number.isInteger(lit) && lit >= 0 && lit < 2 * machine.size));
    if (stranger !== undefined) throw new RangeError(`literal ${stranger} is not a signal of the goal's network`);
    const safe = this.known(properties).flatMap((property) => [machine.bads[property], 0]);
    const proof = { ...emptyProof(), depth, facts: Int32Array.from([...equalities.flat(), ...safe]) };
    this.goal.report({ properties, proof, by: this.attempt.path.at(-1) });
  }

  async run(branch = 0): Promise<void> {
    if (!(branch in this.lists)) throw new RangeError(`it holds no list of steps with the index ${branch}`);
    await this.solve(this.attempt, this.goal, this.lists[branch]);
  }

  private known(properties: readonly number[]): readonly number[] {
    const unknown = properties.find((property) => !(property in this.goal.machine.bads));
    if (unknown !== undefined) throw new RangeError(`the goal has no property ${unknown}`);
    return properties;
  }
}
