/** Proof-based abstraction, after McMillan and Amla, "Automatic Abstraction without Counterexamples". */
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import type { Machine } from '../machine.js';
import { CONFLICTS_PER_STEP, ProverJob } from './job.js';
import { Unrolling } from './unrolling.js';

/** Its result has, property after property, a 1 for each register that is needed to keep it safe for some cycles. */
class NeededRegisters extends ProverJob {
  private readonly unrolling: Unrolling;
  private frame = 0;
  private property = 0;

  constructor(
    meter: Meter,
    machine: Machine,
    private readonly frames: number,
  ) {
    super(meter, machine);
    this.unrolling = new Unrolling(machine, meter, true);
    for (let i = 0; i < machine.registers; i++) this.unrolling.guards.push(this.unrolling.editor.addInput());
    this.result = new Int32Array(machine.bads.length * machine.registers);
  }

  override step(): void {
    const { unrolling, result } = this;
    const { circuit, guards } = unrolling;
    const property = (this.property = this.nextOpen(this.property));
    if (property === this.closed.length) {
      unrolling.constrain(this.frame++);
      this.property = 0;
      this.finished = this.frame >= this.frames || unrolling.isFull;
      return;
    }
    const row = property * guards.length;
    const bad = unrolling.at(this.frame, this.machine.bads[property]);
    // Those that were needed before go first, so that the core takes others only if it must.
    for (let isNeeded = 1; isNeeded >= 0; isNeeded--)
      for (let i = 0; i < guards.length; i++) if (result[row + i] === isNeeded) circuit.assume(guards.items[i]);
    circuit.assume(bad);
    const answer = circuit.solve(CONFLICTS_PER_STEP);
    if (answer === Answer.Undecided) return;
    for (let i = 0; i < guards.length; i++)
      if (answer === Answer.Satisfiable || circuit.inCore(guards.items[i])) result[row + i] = 1;
    this.property++;
  }
}

export interface NeededRegistersSettings {
  readonly frames: number;
}

export function neededRegistersKernel(meter: Meter, machine: Machine, settings: NeededRegistersSettings): ProverJob {
  return new NeededRegisters(meter, machine, settings.frames);
}
