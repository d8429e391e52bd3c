import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Sides } from '../search/resubstitute.js';
import type { TargetProblem, Vector } from './problem.js';

const DEPTH = 8;

export function withValues(circuit: Circuit, vector: Iterable<readonly [NodeId, number]>): Circuit {
  const next = circuit.copy();
  for (const [target, value] of vector) next.drive(target, value);
  next.endEdit();
  return next;
}

function sidesOnSample(
  { search }: TargetProblem,
  circuit: Circuit,
  target: NodeId,
  others: readonly Vector[],
  outputs: readonly number[],
): Sides {
  const { simulation } = search;
  const [off, on] = [1, 0].map((value) => {
    const always = new Int32Array(simulation.words).fill(-1);
    for (const vector of others) {
      simulation.load(withValues(circuit, [...vector, [target, value]]));
      always.forEach(
        (_, word) => (always[word] &= outputs.reduce((any, output) => any | simulation.wrongWord(output, word), 0)),
      );
    }
    return always;
  });
  return [off, on];
}

/**
 * A patch that suits the sample, with as few gates and nets as possible, whatever they weigh. It takes the logic of the new design
 * where that has what a target needs, so it is often the change that the designer made, and is easy to prove.
 */
export function guessPatch(problem: TargetProblem, targets: readonly NodeId[]): Circuit | undefined {
  const { search } = problem;
  let circuit: Circuit | undefined = withValues(
    search.task.circuit,
    targets.map((target) => [target, 0]),
  );
  for (const [i, target] of targets.entries()) {
    const open = targets.slice(i);
    const sides = sidesOnSample(
      problem,
      circuit,
      target,
      problem.vectorsOf(target, open),
      problem.groupOf(target).outputs,
    );
    if (sides[0].some((bits, word) => (bits & sides[1][word]) !== 0)) return undefined;
    const divisors = search.divisorsOf(circuit, target, { blockers: open, isUnweighed: true });
    const found = search.resubstitution(divisors, Infinity).find(sides, Infinity, DEPTH, 3);
    circuit = found && divisors.apply(found.formula);
    if (circuit === undefined) return undefined;
  }
  return circuit;
}
