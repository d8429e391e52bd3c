import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { Simulation } from '../../../analyses/correspondence/simulation.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Budget } from '../../../core/sat/budget.js';
import { Random } from '../../../core/support/random.js';
import type { Specified, Task } from '../task.js';
import { Divisors, type Scope } from './divisors.js';
import { Effects } from './effects.js';
import type { Gain } from './progress.js';
import { PatchVerifier, Rigour } from './verifier.js';
import { Resubstitution } from './resubstitute.js';

export type Outcome = 'right' | 'wrong' | 'unknown';

/** One strategy's tools, and the cheapest patch that it has proved. */
export class Search {
  readonly random: Random;
  readonly simulation: Simulation;
  readonly verifier: PatchVerifier;
  best: Circuit | undefined = undefined;
  readonly gains: Gain[] = [];
  bestCost = Infinity;

  constructor(
    readonly task: Task,
    readonly budget: Budget,
  ) {
    this.random = new Random(task.settings.seed);
    this.simulation = new Simulation(task, this.random, budget);
    this.verifier = new PatchVerifier(task, budget);
  }

  /** Keeps a correct circuit if its patch is the cheapest so far. */
  offer(circuit: Circuit): void {
    const cost = this.task.costOf(circuit);
    if (cost >= this.bestCost) return;
    [this.best, this.bestCost] = [circuit, cost];
    this.gains.push({ ticks: this.budget.ticks, cost, image: circuit.patchImage() });
  }

  looksRight(circuit: Circuit): boolean {
    this.simulation.load(circuit);
    return this.simulation.wrongOutputs().length === 0;
  }

  /**
   * Verifies a circuit. A correct one is offered. For a wrong one, each counterexample adds `patterns` patterns to the
   * sample.
   */
  async check(circuit: Circuit, patterns = 4, wanted = 1, rigour = Rigour.Usual): Promise<Outcome> {
    if (!this.looksRight(circuit)) return 'wrong';
    const { isRight, counterexamples } = await this.verifier.check(circuit, wanted, rigour);
    for (const assignment of counterexamples) this.simulation.learn(assignment, patterns);
    if (isRight) this.offer(circuit);
    return isRight ? 'right' : counterexamples.length > 0 ? 'wrong' : 'unknown';
  }

  effectsIn(circuit: Circuit): Effects {
    this.simulation.load(circuit);
    const { task, simulation } = this;
    const observed = { order: circuit.order, outputs: task.outputs, errorsAt: simulation.wrongWord.bind(simulation) };
    return new Effects(observed, simulation, this.budget);
  }

  /** For the nodes of the new design, or of the old specification. Their effects only break. */
  effectsWithin({ outputs }: Specified): Effects {
    const { oldEnd, newEnd } = this.task.circuit;
    const order = new Int32Array(newEnd - oldEnd).map((_, i) => oldEnd + i);
    return new Effects({ order, outputs, errorsAt: () => 0 }, this.simulation, this.budget);
  }

  divisorsOf(circuit: Circuit, root: NodeId, scope?: Scope): Divisors {
    this.simulation.load(circuit);
    return new Divisors(this.task, this.simulation, this.budget, root, scope);
  }

  resubstitution(divisors: Divisors, limit: number): Resubstitution {
    const { simulation, random, budget } = this;
    return new Resubstitution(
      simulation,
      random,
      budget,
      divisors.below(limit),
      divisors.prices,
      divisors.gatePrice,
      divisors.xorPrice,
    );
  }

  shuffled<T>(items: Iterable<T>): T[] {
    return this.random.shuffle([...items]);
  }
}
