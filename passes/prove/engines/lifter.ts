import type { Network } from '../../../core/ir/network.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { NO_LIMIT } from '../../../core/sat/cone/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import type { Machine } from '../machine.js';
import { arrayOf } from '../words.js';

const GROWTH: Real = 1.01;
const CEILING: Real = 1e100;

/** How often each register has been in recent lemmas. Cubes are kept with the most active first. */
export class Activity {
  private readonly scores: Float64Array;
  private increment: Real = 1;

  constructor(nodes: number) {
    this.scores = new Float64Array(nodes);
  }

  reward(cube: Int32Array): void {
    const { scores } = this;
    for (let i = 0; i < cube.length; i++) scores[cube[i] >> 1] += this.increment;
    this.increment *= GROWTH;
    if (this.increment < CEILING) return;
    for (let node = 0; node < scores.length; node++) scores[node] = scores[node] / CEILING;
    this.increment = this.increment / CEILING;
  }

  /** By insertion, since the order changes little between calls. */
  sort(cube: Int32Array): void {
    const { scores } = this;
    for (let i = 1; i < cube.length; i++) {
      const lit = cube[i];
      let at = i;
      for (; at > 0 && scores[cube[at - 1] >> 1] < scores[lit >> 1]; at--) cube[at] = cube[at - 1];
      cube[at] = lit;
    }
  }
}

/**
 * Lifting: widens one state to a cube of states that do the same under the same inputs (Chockler et al., FMCAD 2011).
 */
export class Lifter {
  /** The inputs that are 1 in the last cycle that was lifted. */
  readonly ones = new IntList();
  private readonly circuit: CircuitSolver;
  private readonly registers: Int32Array;
  private readonly state = new IntList();

  constructor(
    private readonly machine: Machine,
    network: Network,
    private readonly meter: Meter,
    private readonly activity: Activity,
  ) {
    this.circuit = new CircuitSolver(network, meter);
    this.registers = new Int32Array(machine.registers);
    for (let i = 0; i < machine.registers; i++) this.registers[i] = 2 * (machine.firstRegister + i);
  }

  /** Lifts the predecessor of `cube` that `model` has just found. */
  predecessor(model: CircuitSolver, cube: Int32Array): Int32Array {
    for (let i = 0; i < cube.length; i++) this.circuit.addLiteral(this.machine.nextOf(cube[i]) ^ 1);
    return this.causeOf(model, this.machine.constraint);
  }

  /** Lifts the state in which `model` has just made `lit` true. */
  causeOf(model: CircuitSolver, lit: number): Int32Array {
    const { circuit, registers, state, ones } = this;
    circuit.addLiteral(lit ^ 1);
    ones.clear();
    for (let input = 0; input < this.machine.inputs; input++) {
      const value = model.valueOf(2 * input + 2);
      if (value >= 0) circuit.assume(2 * input + 3 - value);
      if (value === 1) ones.push(input);
    }
    this.activity.sort(registers);
    state.clear();
    for (let i = 0; i < registers.length; i++) {
      const value = model.valueOf(registers[i]);
      if (value >= 0) state.push(registers[i] + 1 - value);
    }
    for (let i = 0; i < state.length; i++) circuit.assume(state.items[i]);
    circuit.solve(NO_LIMIT);
    let kept = 0;
    for (let i = 0; i < state.length; i++) if (circuit.inCore(state.items[i])) state.items[kept++] = state.items[i];
    state.length = kept;
    this.meter.spend(this.machine.firstGate);
    return arrayOf(state);
  }
}
