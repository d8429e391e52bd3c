/**
 * Patches from pairs of an old net and the net of the new design that is to take its place (Brand et al., "Incremental
 * Synthesis", and Ren et al., "Intuitive ECO Synthesis for High Performance Circuits"). Any pairs will do: they are only
 * guesses, and the outputs come last.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { complete } from './complete.js';
import { dropPoints, onSample, polish } from './minimise.js';
import type { Outcome, Search } from './search.js';

const MAX_REFINEMENTS = 12;

/** For each old node: a literal of the new design. */
export type Pairs = ReadonlyMap<NodeId, number>;

export function outputPairs({ task }: Search): Pairs {
  return new Map(task.outputs.map((lit, output) => [lit >> 1, task.goals[output] ^ (lit & 1)]));
}

/** How many old nodes simulate like a new one. */
function likeness({ simulation }: Search, circuit: Circuit, known: ReadonlySet<number>): number {
  simulation.load(circuit);
  let count = 0;
  for (let node = circuit.sources + 1; node < circuit.oldEnd; node++)
    count += Number(known.has(simulation.hashOf(node)));
  return count;
}

/**
 * Takes the pairs in topological order, and drives each old net anew that still differs. Then it drops the points that
 * are not needed. With `needsGain`, an inner pair must make further nets agree, or the outputs less wrong.
 */
export async function adopt(search: Search, inner: Pairs, needsGain: boolean): Promise<Circuit> {
  const { task, simulation, budget } = search;
  const outputs = outputPairs(search);
  let circuit = task.circuit;
  const known = new Set(
    Array.from({ length: circuit.newEnd - circuit.oldEnd }, (_, i) => simulation.hashOf(circuit.oldEnd + i)),
  );
  for (const [node, lit] of [...new Map([...inner, ...outputs])].toSorted((a, b) => a[0] - b[0])) {
    simulation.load(circuit);
    if (!task.canDrive(circuit, node) || simulation.agree(2 * node, lit)) continue;
    if (!(await budget.lasts())) break;
    const next = search.divisorsOf(circuit, node).apply(lit);
    if (next === undefined || task.costOf(next) === Infinity) continue;
    if (needsGain && !outputs.has(node)) {
      const [alike, errorScore] = [likeness(search, circuit, known), simulation.errorScore()];
      budget.spend(4 * circuit.oldEnd);
      if (likeness(search, next, known) <= alike + 1 && simulation.errorScore() >= errorScore) continue;
    }
    circuit = next;
  }
  return search.looksRight(circuit) ? dropPoints(search, circuit, onSample(search)) : circuit;
}

/**
 * Proves the patch that `propose` makes from the sample, or calls it again with the counterexamples. If none is proved,
 * `complete` corrects the remaining outputs.
 */
export async function settle(search: Search, propose: () => Promise<Circuit>): Promise<void> {
  let circuit: Circuit | undefined;
  let outcome = 'wrong' as Outcome;
  await search.budget.share(0.6, async () => {
    for (
      let round = 0;
      round < MAX_REFINEMENTS && outcome === 'wrong' && (round === 0 || !search.budget.isSpent());
      round++
    ) {
      const next = await propose();
      const isWhole = search.looksRight(next);
      if (isWhole || circuit === undefined) circuit = next;
      outcome = isWhole ? await search.check(next, 16, 16) : 'unknown';
    }
  });
  if (outcome !== 'right') circuit = circuit && complete(search, circuit);
  if (circuit !== undefined) await polish(search, circuit, 2);
}
