import { TRUE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { NO_LIMIT } from '../../../core/sat/cone/solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList, Marks } from '../../../core/support/arrays.js';
import { type Machine, UNKNOWN } from '../machine.js';
import { arrayOf } from '../words.js';

/**
 * The most variables, roughly, in the solvers of all frames together. Beyond it solvers are dropped, and rebuilt on
 * demand.
 */
const MAX_VARIABLES = 2_000_000;

/** A blocked cube: a set of states, as literals of registers, that cannot be reached within some number of cycles. */
export class Lemma {
  readonly signature: number = 0;
  isSubsumed = false;

  constructor(readonly cube: Int32Array) {
    let signature = 0;
    for (let i = 0; i < cube.length; i++) signature |= 1 << (Math.imul(cube[i], 0x9e3779b1) >>> 27);
    this.signature = signature;
  }
}

class Frame {
  /** The delta encoding: only the lemmas that are not known to hold in the next frame. */
  readonly lemmas: Lemma[] = [];
  circuit: CircuitSolver | undefined = undefined;
  /** How many clauses of the solver are subsumed by others. */
  stale = 0;
}

/**
 * The frames of IC3, or property-directed reachability (PDR). Frame 0 is the initial states, and frame i
 * over-approximates the states that can be reached within i cycles. The number of a frame is its level.
 */
export class Frames {
  /** The lowest level that has got a lemma since the last propagation, which resets this. */
  changed = 1;
  private readonly frames: Frame[] = [];
  private readonly marks = new Marks();
  private readonly scratch = new IntList();
  private lemmaCount = 0;

  constructor(
    private readonly machine: Machine,
    private readonly network: Network,
    private readonly meter: Meter,
  ) {
    this.extend();
  }

  get top(): number {
    return this.frames.length - 1;
  }

  extend(): void {
    this.frames.push(new Frame());
  }

  lemmasAt(level: number): Lemma[] {
    return this.frames[level].lemmas;
  }

  circuitAt(level: number): CircuitSolver {
    const { circuit } = this.frames[level];
    return circuit === undefined ? this.load(level) : circuit;
  }

  /** The position of a literal that no initial state has, or -1 if the cube holds an initial state. */
  findNonInitial(cube: Int32Array): number {
    const { resets, firstRegister } = this.machine;
    for (let i = 0; i < cube.length; i++) if (resets[(cube[i] >> 1) - firstRegister] === (cube[i] & 1)) return i;
    return -1;
  }

  /**
   * The consecution query. If no state of frame `level - 1` has a successor in `cube`, it returns a subcube, from the
   * unsatisfiable core, of which the same is true. Neither cube holds an initial state. With `isRelative` only states
   * outside the cube count, which is relative induction.
   *
   * Otherwise that frame's solver has a predecessor as its model, unless the meter has stopped.
   */
  block(level: number, cube: Int32Array, isRelative: boolean): Int32Array | undefined {
    const { machine, scratch } = this;
    const circuit = this.circuitAt(level - 1);
    // The constraint binds transitions alone: a property may fail in a cycle that breaks it.
    if (machine.constraint !== TRUE) circuit.assume(machine.constraint);
    for (let i = 0; i < cube.length; i++) {
      circuit.assume(machine.nextOf(cube[i]));
      if (isRelative) circuit.addLiteral(cube[i] ^ 1);
    }
    if (circuit.solve(NO_LIMIT) !== Answer.Unsatisfiable) return undefined;
    scratch.clear();
    for (let i = 0; i < cube.length; i++) if (circuit.inCore(machine.nextOf(cube[i]))) scratch.push(cube[i]);
    const core = arrayOf(scratch);
    if (this.findNonInitial(core) >= 0) return core;
    const spare = cube[this.findNonInitial(cube)];
    scratch.clear();
    for (let i = 0; i < cube.length; i++)
      if (cube[i] === spare || circuit.inCore(machine.nextOf(cube[i]))) scratch.push(cube[i]);
    return arrayOf(scratch);
  }

  /** The highest level, from `level` up, with a lemma that subsumes the cube; or 0. */
  levelSubsuming(level: number, cube: Int32Array): number {
    const { signature } = this.mark(cube);
    for (let at = this.top; at >= level; at--) if (this.findSubsuming(at, signature) !== undefined) return at;
    return 0;
  }

  subsumingLemma(level: number, cube: Int32Array): Lemma | undefined {
    return this.findSubsuming(level, this.mark(cube).signature);
  }

  add(level: number, cube: Int32Array): void {
    const lemma = this.mark(cube);
    let known = 0;
    for (let at = level; at > 0 && known === 0; at--) if (this.dropSubsumed(at, lemma)) known = at;
    this.frames[level].lemmas.push(lemma);
    this.lemmaCount++;
    this.changed = Math.min(this.changed, known + 1);
    for (let at = known + 1; at <= level; at++) {
      const frame = this.frames[at];
      if (frame.stale > this.lemmaCount + 500) frame.circuit = undefined;
      const { circuit } = frame;
      if (circuit !== undefined) exclude(circuit, cube);
    }
  }

  /** They are an inductive invariant once that level has none of its own. */
  lemmasAbove(level: number): Lemma[] {
    const all: Lemma[] = [];
    for (let at = level + 1; at <= this.top; at++) {
      const { lemmas } = this.frames[at];
      for (let i = 0; i < lemmas.length; i++) all.push(lemmas[i]);
    }
    return all;
  }

  private mark(cube: Int32Array): Lemma {
    this.marks.reset(2 * this.machine.firstGate);
    for (let i = 0; i < cube.length; i++) this.marks.add(cube[i]);
    return new Lemma(cube);
  }

  private countMarked(cube: Int32Array): number {
    let count = 0;
    for (let i = 0; i < cube.length; i++) count += Number(this.marks.has(cube[i]));
    this.meter.spend(cube.length >> 2);
    return count;
  }

  private findSubsuming(level: number, signature: number): Lemma | undefined {
    const { lemmas } = this.frames[level];
    this.meter.spend(1 + (lemmas.length >> 1));
    for (let i = 0; i < lemmas.length; i++) {
      const lemma = lemmas[i];
      if ((lemma.signature & ~signature) === 0 && this.countMarked(lemma.cube) === lemma.cube.length) return lemma;
    }
    return undefined;
  }

  /** Drops the lemmas of a level that `lemma` subsumes. Returns whether the level had this very lemma. */
  private dropSubsumed(level: number, lemma: Lemma): boolean {
    const { lemmas } = this.frames[level];
    let hadIt = false;
    let kept = 0;
    let weaker = 0;
    for (let i = 0; i < lemmas.length; i++) {
      const other = lemmas[i];
      other.isSubsumed =
        (lemma.signature & ~other.signature) === 0 && this.countMarked(other.cube) === lemma.cube.length;
      if (!other.isSubsumed) lemmas[kept++] = other;
      else if (other.cube.length === lemma.cube.length) hadIt = true;
      else weaker++;
    }
    this.meter.spend(1 + lemmas.length);
    this.lemmaCount -= lemmas.length - kept;
    lemmas.length = kept;
    if (weaker > 0) for (let at = 1; at <= level; at++) this.frames[at].stale += weaker;
    return hadIt;
  }

  private load(level: number): CircuitSolver {
    const { machine, frames } = this;
    this.makeRoom();
    const circuit = new CircuitSolver(this.network, this.meter);
    for (let i = 0; level === 0 && i < machine.registers; i++)
      if (machine.resets[i] !== UNKNOWN) circuit.require(2 * (machine.firstRegister + i) + 1 - machine.resets[i]);
    for (let at = level; level > 0 && at < frames.length; at++)
      for (let i = 0; i < frames[at].lemmas.length; i++) exclude(circuit, frames[at].lemmas[i].cube);
    frames[level].circuit = circuit;
    frames[level].stale = 0;
    return circuit;
  }

  /** Drops solvers beyond `MAX_VARIABLES`, from the lowest frames, which are queried least. */
  private makeRoom(): void {
    for (let level = this.top, variables = 0; level >= 0; level--) {
      const { circuit } = this.frames[level];
      if (circuit !== undefined) variables += circuit.solver.variables + (this.machine.size >> 4) + 50;
      if (variables > MAX_VARIABLES) this.frames[level].circuit = undefined;
    }
  }
}

export function exclude(circuit: CircuitSolver, cube: Int32Array): void {
  for (let i = 0; i < cube.length; i++) circuit.addLiteral(cube[i] ^ 1);
  circuit.commit();
}
