import { Logic } from '../../../analyses/correspondence/logic.js';
import type { Assignment } from '../../../analyses/correspondence/simulation.js';
import { TRUE } from '../../../core/ir/literal.js';
import { CircuitSolver } from '../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../core/sat/solver.js';
import { assignmentOf, findOne, Rigour } from '../search/verifier.js';
import type { Group, TargetProblem } from './problem.js';

const CONFLICTS = 3000;

/**
 * Whether under every input some values of the targets make the outputs right (Dao et al., section 3.2). It solves that
 * QBF by expansion: each input that the vectors so far leave wrong gives one more, and they stay in the group. Returns an
 * input for which there is none, if it finds one.
 */
export async function expand(
  problem: TargetProblem,
  group: Group,
  isThorough: boolean,
): Promise<Assignment | undefined> {
  const { search } = problem;
  const { circuit, equalities } = search.task;
  const logic = new Logic(equalities);
  const { editor } = logic;
  const miterOf = problem.miters(logic, circuit, group);
  const free = new Logic(equalities);
  const variables = new Map(group.targets.map((target) => [target, free.editor.addInput()]));
  const miter = problem.miters(free, circuit, group)(variables);
  const [outer, inner] = [editor, free.editor].map(({ network }) => new CircuitSolver(network, search.budget));
  for (
    let wrong = group.vectors.reduce((all, vector) => editor.and(all, miterOf(vector)), TRUE);
    !search.budget.isStopped();
  ) {
    outer.assume(wrong);
    const answer = outer.solve(CONFLICTS);
    const input =
      answer === Answer.Satisfiable
        ? assignmentOf(outer, circuit.sources)
        : answer === Answer.Undecided && isThorough
          ? (
              await findOne(search.task.settings, search.budget, editor.network, [wrong], Rigour.Usual)
            ).counterexamples.at(0)
          : undefined;
    if (input === undefined) break;
    const whole = Array.from(input, (value) => Math.max(value, 0));
    whole.forEach((value, source) => inner.assume(2 * (source + 1) + 1 - value));
    inner.assume(miter ^ 1);
    const solution = inner.solve(100 * CONFLICTS);
    if (solution !== Answer.Satisfiable) return solution === Answer.Unsatisfiable ? whole : undefined;
    const vector = new Map([...variables].map(([target, lit]) => [target, Math.max(inner.valueOf(lit), 0)]));
    group.vectors.push(vector);
    search.simulation.learn(input, 8);
    wrong = editor.and(wrong, miterOf(vector));
  }
  return undefined;
}
