/**
 * Rewire-based rectification (Kravets, Lee and Jiang, "Comprehensive Search for ECO Rectification Using Symbolic Sampling").
 * Rectification points are input pins, and each is connected to a net that the old netlist or the new design has. Outputs are
 * taken one at a time, the simplest first. Sets of pins and their nets are chosen on a sample of the inputs, and the solver's
 * counterexamples enlarge that. The paper holds the sample in BDDs; here it is words of bits.
 */
import type { Circuit } from '../../../../analyses/correspondence/circuit.js';
import { Logic } from '../../../../analyses/correspondence/logic.js';
import { imageIn } from '../../../../core/ir/copy.js';
import { CircuitSolver } from '../../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../../core/sat/solver.js';
import { complete } from '../../search/complete.js';
import { settle } from '../../search/pairs.js';
import { countOf } from '../../search/resubstitute.js';
import type { Search } from '../../search/search.js';
import { assignmentOf } from '../../search/verifier.js';
import { type Rewiring, WrongOutput } from './wrong-output.js';
import { pointSetRewirings } from './point-sets.js';
import { sinkRewirings } from './sinks.js';

/** A sample with more of an output's errors lets fewer wrong candidates through. */
const WANTED_ERRORS = 96;
const MAX_QUERIES = 400;
const MAX_FLIPS = 6;
const CONFLICTS = 1000;
/** A rewiring's gain is set against its cost as if the patch cost this much already. */
const OVERHEAD = 2;
/** After so many outputs in a row without a rewiring, the rest are left to `complete`. */
const MAX_FAILURES = 3;

/** Adds patterns on which the output is wrong. For variety, the solver has to give a few sources other values than the last time. */
function sampleErrors({ task, simulation, random, budget }: Search, output: number): void {
  const { circuit } = simulation;
  let count = countOf(simulation.errorsOf(output));
  if (count >= WANTED_ERRORS) return;
  const logic = new Logic(task.equalities);
  const own = imageIn(logic.imagesOf(circuit), task.outputs[output]);
  const isWrong = logic.editor.xor(own, task.equalities.of(task.goals[output]));
  const solver = new CircuitSolver(logic.editor.network, budget);
  let others: number[] = [];
  for (let tries = 0; tries < MAX_QUERIES && count < WANTED_ERRORS && !budget.isSpent(); tries++) {
    solver.assume(isWrong);
    for (const lit of random.shuffle(others).slice(0, 1 + random.below(MAX_FLIPS))) solver.assume(lit);
    const answer = solver.solve(CONFLICTS);
    if (answer === Answer.Undecided) return;
    if (answer === Answer.Unsatisfiable) continue;
    const assignment = assignmentOf(solver, circuit.sources);
    others = Array.from(assignment).flatMap((value, source) => (value < 0 ? [] : 2 * source + 2 + value));
    simulation.learn(assignment, 1);
    count++;
  }
}

function rewired(search: Search, start: Circuit, rewiring: Rewiring): Circuit | undefined {
  let circuit: Circuit | undefined = start;
  for (const [pin, lit] of rewiring.filter(([, each]) => start.isNew(each >> 1)))
    circuit &&= search.divisorsOf(circuit, pin).apply(lit);
  const next = circuit?.copy();
  for (const [pin, lit] of rewiring) if (!start.isNew(lit >> 1)) next?.drive(pin, lit);
  return next?.endEdit() === true ? next : undefined;
}

/** Of the rewirings that correct the output and damage no other, the one that corrects the most for its cost. */
function rectify(search: Search, circuit: Circuit, output: number): Circuit | undefined {
  const { task, simulation } = search;
  sampleErrors(search, output);
  const wrong = new WrongOutput(search, output);
  const cost = task.costOf(circuit);
  let [best, highest, added]: [Circuit | undefined, number, number] = [undefined, 0, Infinity];
  for (const rewirings of [sinkRewirings, pointSetRewirings]) {
    if (added <= 1) break;
    simulation.load(circuit);
    for (const rewiring of rewirings(wrong)) {
      const next = rewired(search, circuit, rewiring);
      if (next === undefined) continue;
      simulation.load(next);
      const left = simulation.wrongOutputs();
      if (left.some((each) => each === output || !wrong.all.has(each))) continue;
      const more = Math.max(task.costOf(next) - cost, 0);
      const merit = (wrong.all.size - left.length) / (more + OVERHEAD * task.gatePrice);
      if (merit > highest) [best, highest, added] = [next, merit, more];
    }
  }
  return best;
}

/** For each node: the number of gates in its cone, with shared ones counted for each use. */
function treeSizes({ order, lefts, rights, size }: Circuit): Float64Array {
  const sizes = new Float64Array(size);
  for (const node of order) sizes[node] = 1 + sizes[lefts[node] >> 1] + sizes[rights[node] >> 1];
  return sizes;
}

async function rectifyAll(search: Search): Promise<Circuit> {
  const { task, simulation, budget } = search;
  let { circuit } = task;
  const sizes = treeSizes(circuit);
  const sizeOf = (output: number): number => Math.min(sizes[task.outputs[output] >> 1], Number.MAX_VALUE);
  const tried = new Set<number>();
  for (let failures = 0; failures < MAX_FAILURES && (await budget.lasts());) {
    simulation.load(circuit);
    const open = simulation.wrongOutputs().filter((output) => !tried.has(output));
    if (open.length === 0) break;
    const output = open.reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a));
    tried.add(output);
    const next = rectify(search, circuit, output);
    [circuit, failures] = next === undefined ? [circuit, failures + 1] : [next, 0];
  }
  return circuit;
}

export async function rewirePins(search: Search): Promise<void> {
  if (complete(search, search.task.circuit)?.formers.size !== 0) await settle(search, () => rectifyAll(search));
}
