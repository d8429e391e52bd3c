/**
 * IC3, also called PDR, after Bradley, and Eén, Mishchenko and Brayton, "Efficient Implementation of Property Directed
 * Reachability".
 */
import type { Network } from '../../../core/ir/network.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import type { Trace } from '../finding.js';
import { type Machine, networkOf } from '../machine.js';
import { arrayOf } from '../words.js';
import { Frames, type Lemma } from './frames.js';
import { Generaliser } from './generaliser.js';
import { keepInductive, proofOf } from './invariant.js';
import { CONFLICTS_PER_STEP, ProverJob } from './job.js';
import { Activity, Lifter } from './lifter.js';

/** In the order of `Generalisation`. */
export const GENERALISATIONS = ['adaptive', 'strong', 'plain'] as const;
enum Generalisation {
  Adaptive,
  Strong,
  Plain,
}

/**
 * After so many visits to a proof obligation, its predecessors are generalised with CTGs, and then with extended CTGs.
 */
const FREQUENT: Real = 10;
const VERY_FREQUENT: Real = 40;
const VISIT_DECAY: Real = 0.6;
/** The work after which the lemmas are first searched for an invariant, and how it grows until the next search. */
const FIRST_HARVEST: Real = 2e6;
const HARVEST_GROWTH: Real = 1.5;

/**
 * A cube of states that lead to a bad state and must be blocked. `ones` are the inputs that are 1 on the way to
 * `successor`.
 */
class ProofObligation {
  visits: Real = 0;

  constructor(
    readonly cube: Int32Array,
    readonly ones: Int32Array,
    readonly property: number,
    readonly successor: ProofObligation | undefined,
  ) {}
}

/** Works on all open properties with one set of frames. */
class Ic3 extends ProverJob {
  private readonly frames: Frames;
  private readonly activity: Activity;
  private readonly lifter: Lifter;
  private readonly generaliser: Generaliser;
  /**
   * The proof obligations, by level. One that is blocked moves up, which finds counterexamples that are longer than the
   * frames.
   */
  private readonly queues: ProofObligation[][] = [];
  /** No obligation is below this level. */
  private lowest = 0;
  /** The open properties before this one hold in the top frame. */
  private property = 0;
  /** The level whose lemmas are being propagated, or 0. */
  private propagating = 0;
  private nextHarvest: Real = FIRST_HARVEST;
  private readonly network: Network;

  constructor(
    meter: Meter,
    machine: Machine,
    private readonly generalisation: Generalisation,
    private readonly keepsObligations: boolean,
  ) {
    super(meter, machine);
    const network = networkOf(machine);
    this.network = network;
    this.frames = new Frames(machine, network, meter);
    this.activity = new Activity(machine.firstGate);
    this.lifter = new Lifter(machine, network, meter, this.activity);
    this.generaliser = new Generaliser(this.frames, this.lifter, this.activity, meter);
  }

  override step(): void {
    const { queues, frames } = this;
    while (this.lowest < queues.length && queues[this.lowest].length === 0) this.lowest++;
    if (this.propagating > 0) this.propagateLemmas();
    else if (this.lowest < queues.length && this.lowest <= frames.top)
      this.discharge(this.lowest, queues[this.lowest].pop() as ProofObligation);
    else this.findBad();
  }

  private enqueue(level: number, obligation: ProofObligation): void {
    if (level > this.frames.top && !this.keepsObligations) return;
    while (this.queues.length <= level) this.queues.push([]);
    this.queues[level].push(obligation);
    this.lowest = Math.min(this.lowest, level);
  }

  private findBad(): void {
    const { frames, lifter } = this;
    const property = (this.property = this.nextOpen(this.property));
    if (property === this.closed.length) {
      frames.extend();
      this.property = 0;
      this.propagating = Math.max(1, Math.min(frames.changed, frames.top - 1));
      return;
    }
    const circuit = frames.circuitAt(frames.top);
    const bad = this.machine.bads[property];
    circuit.assume(bad);
    const answer = circuit.solve(CONFLICTS_PER_STEP);
    if (answer === Answer.Unsatisfiable) this.property++;
    if (answer !== Answer.Satisfiable) return;
    const cube = lifter.causeOf(circuit, bad);
    this.enqueue(frames.top, new ProofObligation(cube, arrayOf(lifter.ones), property, undefined));
  }

  private discharge(level: number, obligation: ProofObligation): void {
    const { frames, lifter } = this;
    const { cube, property } = obligation;
    if (this.closed[property] === 1) return;
    if (frames.findNonInitial(cube) < 0) {
      this.refute(property, this.traceFrom(obligation));
      return;
    }
    let reached = frames.levelSubsuming(level, cube);
    if (reached === 0) {
      obligation.visits += 1;
      this.activity.sort(cube);
      const core = frames.block(level, cube, true);
      if (core === undefined) {
        if (this.meter.stopped) return;
        const before = lifter.predecessor(frames.circuitAt(level - 1), cube);
        this.enqueue(level, obligation);
        this.enqueue(level - 1, new ProofObligation(before, arrayOf(lifter.ones), property, obligation));
        return;
      }
      reached = this.generaliser.learn(level, core, this.maxCtgsFor(obligation));
    }
    obligation.visits *= VISIT_DECAY;
    this.enqueue(reached + 1, obligation);
  }

  /** How many CTGs in a row may be blocked for this obligation. It also sets the generaliser's `ctgLimit`. */
  private maxCtgsFor(obligation: ProofObligation): number {
    if (this.generalisation !== Generalisation.Adaptive) return this.generalisation === Generalisation.Strong ? 3 : 0;
    let visits: Real = 0;
    let later = obligation.successor;
    for (let i = 0; i < 3 && later !== undefined; i++) {
      visits = Math.max(visits, later.visits);
      later = later.successor;
    }
    this.generaliser.ctgLimit = visits < VERY_FREQUENT ? 1 : 5 + Math.floor(2 * (visits - VERY_FREQUENT) ** 0.45);
    return visits < FREQUENT ? 0 : Math.min(5, 1 + Math.floor(visits / FREQUENT));
  }

  private propagateLemmas(): void {
    const { frames } = this;
    const level = this.propagating++;
    if (level >= frames.top) {
      this.propagating = 0;
      frames.changed = frames.top;
      if (this.meter.ticks >= this.nextHarvest) this.harvest();
      return;
    }
    const lemmas: Lemma[] = frames.lemmasAt(level).slice(0);
    for (let i = 0; i < lemmas.length && !this.meter.isStopped(); i++) {
      if (lemmas[i].isSubsumed) continue;
      const core = frames.block(level + 1, lemmas[i].cube, false);
      if (core !== undefined) frames.add(level + 1, core);
    }
    if (frames.lemmasAt(level).length > 0) return;
    this.outbox.putProof(arrayOf(this.openProperties()), proofOf(this.machine, frames.lemmasAbove(level)));
    this.finished = true;
  }

  /** Proves the properties that follow from an inductive subset of the lemmas, so that they need not wait for a harder one. */
  private harvest(): void {
    const { machine, meter } = this;
    const open = this.openProperties();
    if (open.length < 2) return;
    const lemmas = this.frames.lemmasAbove(this.frames.top - 1);
    const circuit = keepInductive(machine, this.network, meter, lemmas);
    const proved = new IntList();
    for (let i = 0; i < open.length; i++) {
      circuit.assume(machine.bads[open.items[i]]);
      if (circuit.solve(CONFLICTS_PER_STEP) !== Answer.Unsatisfiable) continue;
      proved.push(open.items[i]);
      this.closed[open.items[i]] = 1;
    }
    if (proved.length > 0) this.outbox.putProof(arrayOf(proved), proofOf(machine, lemmas));
    this.finished = proved.length === open.length;
    this.nextHarvest = HARVEST_GROWTH * meter.ticks;
  }

  private traceFrom(first: ProofObligation): Trace {
    const { machine } = this;
    const initial = new Int32Array(machine.registers);
    for (let i = 0; i < initial.length; i++) initial[i] = machine.resets[i] & 1;
    for (let i = 0; i < first.cube.length; i++)
      initial[(first.cube[i] >> 1) - machine.firstRegister] = 1 - (first.cube[i] & 1);
    const inputs = new IntList();
    let frames = 0;
    for (let cycle: ProofObligation | undefined = first; cycle !== undefined; frames++) {
      const { ones } = cycle;
      for (let i = 0; i < machine.inputs; i++) inputs.push(0);
      for (let i = 0; i < ones.length; i++) inputs.items[frames * machine.inputs + ones[i]] = 1;
      cycle = cycle.successor;
    }
    return { frames, initial, inputs: arrayOf(inputs) };
  }
}

export interface Ic3Settings {
  readonly generalisation: number;
  readonly deep: boolean;
}

export function ic3Kernel(meter: Meter, machine: Machine, settings: Ic3Settings): ProverJob {
  return new Ic3(meter, machine, settings.generalisation, settings.deep);
}
