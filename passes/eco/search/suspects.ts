/**
 * What a SAT sweep says of a patched circuit. Simulation takes nodes for twins that differ only on rare patterns, and so misses a
 * change among them. The sweep does not, and shows for which nodes the sample needs more patterns.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { type Equalities, equalitiesOf, Logic } from '../../../analyses/correspondence/logic.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import type { Search } from './search.js';
import { allowance, assignmentOf, Rigour } from './verifier.js';

/** How many false twins are told apart at a time, and how many may resist. */
const MAX_LEARNED = 24;
const MAX_UNDECIDED = 4;
const CONFLICTS = 1000;

export class Suspects {
  /** 1 for the nodes of either design from which a path without any proved twin leads to an output that is not proved. */
  readonly marks: Uint8Array;
  readonly isRight: boolean;
  private readonly equalities: Equalities;
  private readonly sides: readonly Int32Array[];

  constructor(
    private readonly search: Search,
    private readonly circuit: Circuit,
  ) {
    const { task, budget } = search;
    const { lefts, rights, size } = circuit;
    const equalities = (this.equalities =
      circuit === task.circuit
        ? task.equalities
        : equalitiesOf(circuit, task.sweep, allowance(budget, size, Rigour.Usual)));
    const open = [...task.outputs.keys()].filter(
      (i) => equalities.of(task.outputs[i]) !== equalities.of(task.goals[i]),
    );
    const marks = (this.marks = new Uint8Array(size));
    this.isRight = open.length === 0;
    this.sides = [circuit.order, task.goalGates];
    this.sides.forEach((gates, side) => {
      const hasTwin = new Uint8Array(equalities.network.size).fill(1, 0, 1 + circuit.sources);
      for (const other of this.sides[1 - side]) hasTwin[equalities.classes[other] >> 1] = 1;
      const suspect = (lit: number): void => void (marks[lit >> 1] = 1 - hasTwin[equalities.classes[lit >> 1] >> 1]);
      for (const output of open) suspect([task.outputs, task.goals][side][output]);
      for (const gate of gates.toReversed()) if (marks[gate] === 1) [lefts[gate], rights[gate]].forEach(suspect);
    });
    budget.spend(10 * size);
  }

  /** Adds patterns on which the first suspects differ from what simulates like them. Returns whether it found any. */
  tellApart(): boolean {
    const { search, circuit, equalities, marks } = this;
    const { simulation, budget } = search;
    const { editor } = new Logic(equalities);
    const solver = new CircuitSolver(editor.network, budget);
    simulation.load(circuit);
    const levels = new Int32Array(circuit.size);
    const pairs = this.sides.flatMap((gates, side) => {
      const byHash = new Map<number, NodeId>();
      for (const other of this.sides[1 - side])
        if (!byHash.has(simulation.hashOf(other))) byHash.set(simulation.hashOf(other), other);
      byHash.set(simulation.hashOf(0), 0);
      return Array.from(gates).flatMap((gate) => {
        if (marks[gate] === 0) return [];
        levels[gate] = 1 + Math.max(levels[circuit.lefts[gate] >> 1], levels[circuit.rights[gate] >> 1]);
        const twin = byHash.get(simulation.hashOf(gate));
        return twin === undefined ? [] : [[gate, twin]];
      });
    });
    let [learned, undecided] = [0, 0];
    for (const nodes of pairs.toSorted((a, b) => levels[a[0]] - levels[b[0]])) {
      if (learned === MAX_LEARNED || undecided === MAX_UNDECIDED || budget.isSpent()) break;
      const [a, b] = nodes.map((node) => simulation.normal(node));
      if (!simulation.agree(a, b)) continue;
      solver.assume(editor.xor(equalities.of(a), equalities.of(b)));
      const answer = solver.solve(CONFLICTS);
      if (answer === Answer.Satisfiable) simulation.learn(assignmentOf(solver, circuit.sources), 8);
      learned += Number(answer === Answer.Satisfiable);
      undecided += Number(answer === Answer.Undecided);
    }
    return learned > 0;
  }
}
