/** Sets of IC3's lemmas as invariants. */
import { TRUE } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import type { Meter } from '../../../core/sat/cone/meter.js';
import { Answer } from '../../../core/sat/solver.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Proof } from '../finding.js';
import type { Machine } from '../machine.js';
import { arrayOf } from '../words.js';
import { exclude, type Lemma } from './frames.js';
import { CONFLICTS_PER_STEP } from './job.js';

/** The lemmas must be inductive together. */
export function proofOf(machine: Machine, lemmas: Lemma[]): Proof {
  const gates = new IntList();
  const facts = new IntList();
  for (let i = 0; i < lemmas.length; i++) {
    const { cube } = lemmas[i];
    let product = cube[0];
    for (let k = 1; k < cube.length; k++) {
      gates.push(product);
      gates.push(cube[k]);
      product = 2 * machine.size + gates.length - 2;
    }
    facts.push(product);
    facts.push(0);
  }
  return { depth: 1, gates: arrayOf(gates), facts: arrayOf(facts) };
}

/** Leaves the largest inductive subset in `lemmas` (Flanagan and Leino's Houdini), and returns a solver that holds it. */
export function keepInductive(machine: Machine, network: Network, meter: Meter, lemmas: Lemma[]): CircuitSolver {
  let circuit = new CircuitSolver(network, meter);
  for (let before = lemmas.length + 1; lemmas.length < before;) {
    before = lemmas.length;
    circuit = new CircuitSolver(network, meter);
    for (let i = 0; i < before; i++) exclude(circuit, lemmas[i].cube);
    let kept = 0;
    for (let i = 0; i < before && !meter.isStopped(); i++) {
      const { cube } = lemmas[i];
      if (machine.constraint !== TRUE) circuit.assume(machine.constraint);
      for (let k = 0; k < cube.length; k++) circuit.assume(machine.nextOf(cube[k]));
      if (circuit.solve(CONFLICTS_PER_STEP) === Answer.Unsatisfiable) lemmas[kept++] = lemmas[i];
    }
    lemmas.length = kept;
  }
  return circuit;
}
