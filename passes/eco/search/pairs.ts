/**
 * Patches from pairs of an old net and the net of the new design that is to take its place (Brand et al., "Incremental
 * Synthesis", and Ren et al., "Intuitive ECO Synthesis for High Performance Circuits"). Any pairs will do: they are only
 * guesses, and the outputs come last.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Pairs } from '../task.js';
import { complete } from './complete.js';
import type { Effects } from './effects.js';
import { dropPoints, onSample, polish } from './minimise.js';
import type { Outcome, Search } from './search.js';

const MAX_REFINEMENTS = 12;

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

/** Whether `lit` could take the place of `other` in a specification, on the sample. `effects` are those within it. */
export function canReplace({ simulation }: Search, effects: Effects, lit: number, other: number): boolean {
  const { breaks } = effects.of(other >> 1);
  return breaks.every((bits, word) => (bits & (simulation.word(lit, word) ^ simulation.word(other, word))) === 0);
}

export interface Adoption {
  /** An inner pair must make further nets agree, or the outputs less wrong. */
  readonly needsGain?: boolean;
  /** An old net stays if it could replace its partner in the new design, and new logic then reads it. */
  readonly reuses?: boolean;
}

/** Takes the pairs in topological order, and drives each old net anew that still differs. Then it drops the points that are not needed. */
export async function adopt(search: Search, inner: Pairs, { needsGain, reuses }: Adoption = {}): Promise<Circuit> {
  const { task, simulation, budget } = search;
  const outputs = outputPairs(search);
  const effects = reuses === true ? search.effectsWithin(task.data.specification) : undefined;
  const replacements = new Map<NodeId, number>();
  let circuit = task.circuit;
  const known = new Set(
    Array.from({ length: circuit.newEnd - circuit.oldEnd }, (_, i) => simulation.hashOf(circuit.oldEnd + i)),
  );
  for (const [node, lit] of [...new Map([...inner, ...outputs])].toSorted((a, b) => a[0] - b[0])) {
    simulation.load(circuit);
    if (!task.canDrive(circuit, node) || simulation.agree(2 * node, lit)) continue;
    if (!(await budget.lasts())) break;
    if (effects && !outputs.has(node) && circuit.isNew(lit >> 1) && canReplace(search, effects, 2 * node, lit)) {
      replacements.set(lit >> 1, 2 * node + (lit & 1));
      continue;
    }
    const next = search.divisorsOf(circuit, node).apply(lit, replacements);
    if (next === undefined || task.costOf(next) === Infinity) continue;
    if (needsGain === true && !outputs.has(node)) {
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
