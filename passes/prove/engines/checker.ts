/** Checks a proof by k-induction, with fresh solvers. */
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import type { Machine } from '../machine.js';
import { CONFLICTS_PER_STEP, ProverJob } from './job.js';
import { Unrolling } from './unrolling.js';

/** Its result is empty if the facts are inductive, and otherwise the cycle and the number of one that fails. */
class Checker extends ProverJob {
  private unrolling: Unrolling;
  /** The time frame at hand. Those below `depth` are the base case. */
  private frame = 0;
  private at = 0;

  constructor(
    meter: Meter,
    machine: Machine,
    private readonly facts: Int32Array,
    private readonly depth: number,
  ) {
    super(meter, machine);
    this.unrolling = new Unrolling(machine, meter, true);
  }

  override step(): void {
    const { unrolling, facts, frame, at } = this;
    if (at === facts.length) {
      this.endCycle();
      return;
    }
    const a = unrolling.at(frame, facts[at]);
    const b = unrolling.at(frame, facts[at + 1]);
    const answer = unrolling.canDiffer(a, b, CONFLICTS_PER_STEP);
    if (answer === Answer.Unsatisfiable) {
      unrolling.equate(a, b);
      this.at += 2;
    } else if (answer === Answer.Satisfiable) {
      this.result = Int32Array.from([frame, at >> 1]);
      this.finished = true;
    }
  }

  private endCycle(): void {
    const { facts, depth } = this;
    this.finished = this.frame === depth;
    if (this.finished) return;
    this.at = 0;
    this.unrolling.constrain(this.frame++);
    if (this.frame < depth) return;
    const stepCase = (this.unrolling = new Unrolling(this.machine, this.meter, false));
    for (let frame = 0; frame < depth; frame++) {
      for (let at = 0; at < facts.length; at += 2)
        stepCase.equate(stepCase.at(frame, facts[at]), stepCase.at(frame, facts[at + 1]));
      stepCase.constrain(frame);
    }
  }
}

export interface CheckerSettings {
  readonly facts: Int32Array;
  readonly depth: number;
}

/** The machine has the proof's gates after its own. */
export function checkerKernel(meter: Meter, machine: Machine, settings: CheckerSettings): ProverJob {
  return new Checker(meter, machine, settings.facts, settings.depth);
}
