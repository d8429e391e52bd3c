/**
 * Signal correspondence: the largest inductive set of equalities between signals, after van Eijk, and Mishchenko et
 * al., "Scalable and Scalably-Verifiable Sequential Synthesis". Simulation guesses classes, and counterexamples refine
 * them until the base case and the inductive step both hold. The constraint is assumed only in earlier cycles, so that
 * merging changes no value.
 */
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import type { Machine } from '../machine.js';
import { Classes } from './classes.js';
import { HeldRun } from './held-run.js';
import { ProverJob } from './job.js';
import { FRAMES_PER_ROUND, RarityWalk } from './rarity.js';
import { Refiner } from './refiner.js';
import { Unrolling } from './unrolling.js';

/** Which classes the job finds. Its result is each node's leader. */
export enum Aim {
  /** Proved classes of registers. */
  Registers,
  /** Proved classes of all signals. */
  Signals,
  /** Candidate classes, which hold in the first cycles. */
  Guesses,
}

const MAX_FRAMES = 200 * FRAMES_PER_ROUND;

/** The induction hypothesis: `depth` time frames, from any state, in which the classes hold. */
function assuming(machine: Machine, meter: Meter, leaders: Int32Array, depth: number): Unrolling {
  const unrolling = new Unrolling(machine, meter, false);
  for (let frame = 0; frame < depth; frame++) {
    for (let node = 1; node < leaders.length; node++)
      if (leaders[node] !== 2 * node)
        unrolling.equate(unrolling.at(frame, leaders[node]), unrolling.at(frame, 2 * node));
    unrolling.constrain(frame);
  }
  return unrolling;
}

class Correspondence extends ProverJob {
  private readonly classes: Classes;
  private readonly refiner: Refiner;
  private held: HeldRun | undefined = undefined;
  private walk: RarityWalk | undefined = undefined;
  private lastSplit = 0;
  private unrolling: Unrolling;
  /** The time frame at hand. Those below `depth` are the base case. */
  private frame = 0;
  private node = 1;
  private hasChanged = false;

  constructor(
    meter: Meter,
    machine: Machine,
    private readonly aim: Aim,
    private readonly depth: number,
    private readonly conflicts: number,
    seed: number,
  ) {
    super(meter, machine);
    const walk = new RarityWalk(machine, meter, seed);
    walk.nextCycle();
    const leaders = new Int32Array(machine.size);
    for (let node = 1; node < leaders.length; node++) {
      const takesPart = aim !== Aim.Registers || (node >= machine.firstRegister && node < machine.firstGate);
      leaders[node] = takesPart ? walk.states.word(2 * node, 0) & 1 : 2 * node;
    }
    this.classes = new Classes(leaders);
    this.refiner = new Refiner(machine, meter, depth, seed);
    this.unrolling = new Unrolling(machine, meter, true);
    this.held = new HeldRun(machine, meter, this.classes, seed);
    this.walk = walk;
  }

  override step(): void {
    const { held, walk, classes } = this;
    if (held !== undefined) {
      if (!held.nextCycle()) this.held = undefined;
      return;
    }
    while (this.node < this.machine.size && !classes.isMember(this.node)) this.node++;
    if (walk !== undefined) this.simulate(walk);
    else if (this.node < this.machine.size) this.prove(this.node);
    else this.endCycle();
  }

  private simulate(walk: RarityWalk): void {
    if (this.classes.split(walk.states)) this.lastSplit = walk.frame;
    this.meter.spend(4 * this.classes.memberCount);
    const patience = FRAMES_PER_ROUND * (this.aim === Aim.Guesses ? 20 : 1);
    if (walk.frame < Math.min(MAX_FRAMES, this.lastSplit + patience)) walk.nextCycle();
    else this.walk = undefined;
  }

  private prove(node: number): void {
    const { unrolling, classes, refiner, frame } = this;
    const leader = classes.leaders[node];
    const a = unrolling.at(frame, leader);
    const b = unrolling.at(frame, 2 * node);
    const answer = unrolling.canDiffer(a, b, this.conflicts);
    if (answer === Answer.Unsatisfiable) {
      unrolling.merge(a, b);
    } else if (answer === Answer.Undecided) {
      classes.release(node);
    } else {
      refiner.record(unrolling, frame);
      if (refiner.isDue) refiner.refine(classes, frame);
    }
    if (answer !== Answer.Unsatisfiable) this.hasChanged = true;
    if (classes.leaders[node] === leader) this.node++;
  }

  private endCycle(): void {
    const { classes, depth } = this;
    this.refiner.refine(classes, this.frame);
    const isSettled = !this.hasChanged;
    this.hasChanged = false;
    this.node = 1;
    if (this.frame < depth) {
      if (!isSettled) return;
      this.unrolling.constrain(this.frame++);
      if (this.frame < depth) return;
      this.finished = this.aim === Aim.Guesses;
    } else {
      this.finished = isSettled;
    }
    if (this.finished) this.result = classes.leaders;
    else this.unrolling = assuming(this.machine, this.meter, classes.leaders, depth);
  }
}

/** Its result has a 1 for each member whose equality does not follow in one cycle from all the others. */
class FastInduction extends ProverJob {
  private readonly unrolling: Unrolling;
  private node = 0;

  constructor(
    meter: Meter,
    machine: Machine,
    private readonly leaders: Int32Array,
    private readonly conflicts: number,
  ) {
    super(meter, machine);
    this.unrolling = assuming(machine, meter, leaders, 1);
    this.result = new Int32Array(machine.size);
  }

  override step(): void {
    const { unrolling, leaders } = this;
    const node = ++this.node;
    this.finished = node === leaders.length;
    if (this.finished || leaders[node] === 2 * node) return;
    const a = unrolling.at(1, leaders[node]);
    const b = unrolling.at(1, 2 * node);
    this.result[node] = Number(unrolling.canDiffer(a, b, this.conflicts) !== Answer.Unsatisfiable);
    unrolling.merge(a, b);
  }
}

export interface CorrespondenceSettings {
  readonly aim: Aim;
  readonly depth: number;
  readonly conflicts: number;
  readonly seed: number;
}

export function correspondenceKernel(meter: Meter, machine: Machine, settings: CorrespondenceSettings): ProverJob {
  return new Correspondence(meter, machine, settings.aim, settings.depth, settings.conflicts, settings.seed);
}

export interface FastInductionSettings {
  readonly leaders: Int32Array;
  readonly conflicts: number;
}

export function fastInductionKernel(meter: Meter, machine: Machine, settings: FastInductionSettings): ProverJob {
  return new FastInduction(meter, machine, settings.leaders, settings.conflicts);
}
