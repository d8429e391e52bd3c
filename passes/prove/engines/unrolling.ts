import { Editor } from '../../../core/ir/editor.js';
import { FALSE, type Lit } from '../../../core/ir/literal.js';
import { Network } from '../../../core/ir/network.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import { extended, IntList } from '../../../core/support/arrays.js';
import { randomWord } from '../../../core/support/bits.js';
import { aig } from '../../../dialects/aig/aig.js';
import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';

/**
 * The most nodes over all time frames, and the most variables. Both stay well inside what compiled code can address.
 */
const MAX_CELLS = 100_000_000;
const MAX_VARIABLES = 3_000_000;

/** The time-frame expansion of a machine, as one hashed AIG in a solver. Only what is asked for is built. */
export class Unrolling {
  readonly editor = new Editor(new Network(aig));
  readonly circuit: CircuitSolver;
  /**
   * Optional activation literals, one for each register. Where one is false, its register is a free input in every
   * cycle.
   */
  readonly guards = new IntList();
  /** For each cycle and node, one more than its literal; 0 until it is built. */
  private readonly frames: Int32Array[] = [];
  /** For each node that was merged, one more than the literal that takes its place. */
  private forwards = new Int32Array(0);
  private readonly stack = new IntList();

  constructor(
    private readonly machine: Machine,
    private readonly meter: Meter,
    /** Whether time frame 0 is an initial state. Otherwise it is any state. */
    private readonly fromReset: boolean,
  ) {
    this.circuit = new CircuitSolver(this.editor.network, meter);
  }

  get isFull(): boolean {
    return this.frames.length > MAX_CELLS / (this.machine.size + 16) || this.circuit.solver.variables > MAX_VARIABLES;
  }

  /** The literal that has the value of the machine's `lit` in a cycle. */
  at(frame: number, lit: number): number {
    const { frames, stack } = this;
    while (frames.length <= frame) {
      const built = new Int32Array(this.machine.size);
      built[0] = 1;
      frames.push(built);
      this.meter.spend(built.length >> 3);
    }
    this.request(frame, lit);
    while (stack.length > 0) {
      const cycle = stack.items[stack.length - 2];
      const node = stack.top();
      const image = this.build(cycle, node);
      if (image < 0) continue;
      frames[cycle][node] = image + 1;
      stack.length -= 2;
      this.meter.spend(8);
    }
    return this.request(frame, lit);
  }

  /** From now on the constraint holds in this cycle. */
  constrain(frame: number): void {
    this.circuit.require(this.at(frame, this.machine.constraint));
  }

  /** Logic that is built from now on reads the earlier of two literals in place of the later. */
  merge(a: number, b: number): void {
    if (a >> 1 === b >> 1) return;
    const later = Math.max(a, b);
    this.forwards = extended(this.forwards, this.editor.network.capacity);
    this.forwards[later >> 1] = 1 + (Math.min(a, b) ^ (later & 1));
  }

  /** Merges two literals, and has the solver take them as equal. Two inputs that nothing reads yet need no clauses. */
  equate(a: number, b: number): void {
    const { circuit } = this;
    const { network } = this.editor;
    if (a === b) return;
    const later = Math.max(a, b);
    const isPlain = a >> 1 !== b >> 1 && !network.isGate(a >> 1) && !network.isGate(b >> 1);
    if (!isPlain || network.refs[later >> 1] > 0 || circuit.knows(later)) {
      for (let flip = 0; flip < 2; flip++) {
        circuit.addLiteral(a ^ flip);
        circuit.addLiteral(b ^ flip ^ 1);
        circuit.commit();
      }
    }
    this.merge(a, b);
  }

  canDiffer(a: number, b: number, maxConflicts: number): Answer {
    const { circuit } = this;
    let answer = Answer.Unsatisfiable;
    for (let flip = 0; flip < 2 && a !== b && answer === Answer.Unsatisfiable; flip++) {
      if ((a ^ flip) === FALSE || (b ^ flip ^ 1) === FALSE) continue;
      circuit.assume(a ^ flip);
      circuit.assume(b ^ flip ^ 1);
      circuit.solver.keepsCone = flip === 1 && a > 1 && b > 1;
      answer = circuit.solve(maxConflicts);
    }
    return answer;
  }

  /** After a satisfiable query: the value of an input, or of a register in cycle 0. Free ones are 0, or drawn with a seed. */
  leafValue(frame: number, node: number, seed: number): number {
    const { machine, forwards } = this;
    const reset =
      node >= machine.firstRegister && this.fromReset ? machine.resets[node - machine.firstRegister] : UNKNOWN;
    if (reset !== UNKNOWN) return reset;
    let lit = frame < this.frames.length ? this.frames[frame][node] - 1 : -1;
    if (lit < 0) return seed === 0 ? 0 : randomWord(seed, ~frame, node) & 1;
    while (this.circuit.valueOf(lit) < 0 && lit >> 1 < forwards.length && forwards[lit >> 1] !== 0)
      lit = (forwards[lit >> 1] - 1) ^ (lit & 1);
    const value = lit < 2 ? lit : this.circuit.valueOf(lit);
    return value >= 0 ? value : (lit ^ (seed === 0 ? 0 : randomWord(seed, 0, lit >> 1))) & 1;
  }

  /** After a satisfiable query. */
  traceOf(frames: number): Trace {
    const { machine } = this;
    const initial = new Int32Array(machine.registers);
    const inputs = new Int32Array(frames * machine.inputs);
    for (let i = 0; i < initial.length; i++) initial[i] = this.leafValue(0, machine.firstRegister + i, 0);
    for (let frame = 0; frame < frames; frame++)
      for (let i = 0; i < machine.inputs; i++) inputs[frame * machine.inputs + i] = this.leafValue(frame, 1 + i, 0);
    return { frames, initial, inputs };
  }

  /** The literal of `lit` in a time frame if it is built. Otherwise it returns -1, and pushes the node on the stack. */
  private request(frame: number, lit: number): number {
    const { forwards } = this;
    let image = this.frames[frame][lit >> 1] - 1;
    if (image < 0) {
      this.stack.push(frame);
      this.stack.push(lit >> 1);
      return -1;
    }
    while (image >> 1 < forwards.length && forwards[image >> 1] !== 0) image = (forwards[image >> 1] - 1) ^ (image & 1);
    return image ^ (lit & 1);
  }

  private build(frame: number, node: number): number {
    const { machine, editor, guards } = this;
    if (node < machine.firstRegister) return editor.addInput();
    if (node >= machine.firstGate) {
      const a = this.request(frame, machine.fanins[2 * node]);
      if (a <= 0) return a;
      const b = this.request(frame, machine.fanins[2 * node + 1]);
      return b < 0 ? b : editor.and(a as Lit, b as Lit);
    }
    const register = node - machine.firstRegister;
    let value = machine.resets[register];
    if (frame > 0) value = this.request(frame - 1, machine.nexts[register]);
    else if (value === UNKNOWN || !this.fromReset) return editor.addInput();
    if (value < 0 || guards.length === 0) return value;
    return editor.mux(guards.items[register] as Lit, value as Lit, editor.addInput());
  }
}
