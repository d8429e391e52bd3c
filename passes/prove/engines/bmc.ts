/** Bounded model checking (BMC), and k-induction on top of it (Sheeran, Singh and Stålmarck). */
import { FALSE } from '../../../core/ir/literal.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Machine } from '../machine.js';
import { arrayOf } from '../words.js';
import { CONFLICTS_PER_STEP, ProverJob } from './job.js';
import { Unrolling } from './unrolling.js';

/** Looks at all open properties in one cycle before it goes on to the next. */
class Bmc extends ProverJob {
  /** No open property fails in the cycles before this one. */
  frame = 0;
  private property = 0;
  private readonly unrolling: Unrolling;

  constructor(
    meter: Meter,
    machine: Machine,
    /** The cycles before this one are known to be safe. */
    private readonly start: number,
    readonly end: number,
  ) {
    super(meter, machine);
    this.unrolling = new Unrolling(machine, meter, true);
  }

  override step(): void {
    const { unrolling, frame } = this;
    const { circuit } = unrolling;
    const property = (this.property = this.nextOpen(this.property));
    if (property === this.closed.length || frame < this.start) {
      unrolling.constrain(frame);
      this.property = 0;
      this.finished = ++this.frame >= this.end || unrolling.isFull;
      return;
    }
    const bad = unrolling.at(frame, this.machine.bads[property]);
    const answer = unrolling.canDiffer(bad, FALSE, CONFLICTS_PER_STEP);
    if (answer === Answer.Undecided) return;
    if (answer === Answer.Satisfiable) this.refute(property, unrolling.traceOf(frame + 1));
    else if (bad !== FALSE) circuit.require(bad ^ 1);
    this.property++;
  }
}

/** k-induction. At each depth it finds the largest set of properties that are inductive together. */
class Induction extends Bmc {
  private readonly stepCase: Unrolling;
  private depth = 0;
  private candidates = new IntList();

  constructor(meter: Meter, machine: Machine, end: number) {
    super(meter, machine, 0, end + 1);
    this.stepCase = new Unrolling(machine, meter, false);
  }

  override step(): void {
    if (this.candidates.length > 0) {
      this.tryStep();
    } else if (this.depth < this.frame) {
      this.stepCase.constrain(this.depth++);
      this.candidates = this.openProperties();
    } else if (this.depth + 1 >= this.end || this.stepCase.isFull) {
      this.finished = true;
    } else {
      super.step();
    }
  }

  private tryStep(): void {
    const { stepCase, candidates, depth } = this;
    const { circuit } = stepCase;
    const { bads } = this.machine;
    for (let i = 0; i < candidates.length; i++) {
      const bad = bads[candidates.items[i]];
      for (let frame = 0; frame < depth; frame++) circuit.assume(stepCase.at(frame, bad ^ 1));
      circuit.addLiteral(stepCase.at(depth, bad));
    }
    const answer = circuit.solve(CONFLICTS_PER_STEP);
    if (answer === Answer.Unsatisfiable) this.conclude();
    if (answer !== Answer.Satisfiable) return;
    let kept = 0;
    for (let i = 0; i < candidates.length; i++) {
      const property = candidates.items[i];
      if (circuit.valueOf(stepCase.at(depth, bads[property])) !== 1) candidates.items[kept++] = property;
    }
    candidates.length = kept;
  }

  private conclude(): void {
    const { candidates } = this;
    const facts = new Int32Array(2 * candidates.length);
    for (let i = 0; i < candidates.length; i++) {
      facts[2 * i] = this.machine.bads[candidates.items[i]];
      this.closed[candidates.items[i]] = 1;
    }
    this.outbox.putProof(arrayOf(candidates), { depth: this.depth, gates: new Int32Array(0), facts });
    candidates.clear();
    this.finished = this.nextOpen(0) === this.closed.length;
  }
}

export interface BmcSettings {
  readonly start: number;
  readonly end: number;
}

export function bmcKernel(meter: Meter, machine: Machine, settings: BmcSettings): ProverJob {
  return new Bmc(meter, machine, settings.start, settings.end);
}

export interface InductionSettings {
  readonly depth: number;
}

export function inductionKernel(meter: Meter, machine: Machine, settings: InductionSettings): ProverJob {
  return new Induction(meter, machine, settings.depth);
}
