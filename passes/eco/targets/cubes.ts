import { newAig } from '../../../analyses/correspondence/logic.js';
import { type Lit, not, notIf } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import type { Budget } from '../../../core/sat/budget.js';
import { Answer } from '../../../core/sat/solver.js';
import { factorCubes } from '../../../dialects/aig/cubes.js';
import type { Care } from './care.js';
import type { Observations } from './sample.js';

const MAX_CUBES = 1500;

/** So many cubes are enumerated even when the budget is spent, since the support has cost much more. */
const FREE_CUBES = 100;

/** A literal of a cube is 2 * place in the support + complement. */
type Cube = number[];

function logicOf(cover: readonly Cube[], side: number, inputs: number): Network {
  const editor = newAig(inputs);
  editor.addOutput(
    notIf(
      factorCubes(
        editor,
        cover.map((cube) => cube.map((lit) => (lit + 2) as Lit)),
      ),
      1 - side,
    ),
  );
  return editor.network;
}

/** The smaller of the covers of the sampled on-set and off-set. */
function guessCubes(seen: Observations, inputs: number, budget: Budget): Network {
  const keys = [0, 1].map((side) => [...seen].filter(([, entry]) => entry.side === side).map(([key]) => key));
  const places = Array.from({ length: inputs }, (_, place) => place);
  const covers = keys.map((own, side) => {
    const cover: Cube[] = [];
    for (let left = own; left.length > 0;) {
      const [key] = left;
      const isClear = (mask: number): boolean => keys[1 - side].every((other) => ((other ^ key) & mask) !== 0);
      const mask = places.reduceRight(
        (kept, place) => (isClear(kept ^ (1 << place)) ? kept ^ (1 << place) : kept),
        2 ** inputs - 1,
      );
      cover.push(places.filter((place) => (mask >> place) & 1).map((place) => 2 * place + 1 - ((key >> place) & 1)));
      left = left.filter((other) => ((other ^ key) & mask) !== 0);
      budget.spend(inputs * seen.size);
    }
    return cover;
  });
  const side = Number(covers[1].flat().length <= covers[0].flat().length);
  return logicOf(covers[side], side, inputs);
}

/** Expands a minterm to a prime that avoids the other side. Undefined if the minterm is not proved to avoid it. */
function primeOf(care: Care, other: readonly Lit[], support: readonly number[], minterm: Cube): Cube | undefined {
  const { solver } = care;
  const litOf = (lit: number): number => other[1 + support[lit >> 1]] ^ (lit & 1);
  const coreOf = (cube: Cube): Cube | undefined => {
    solver.assume(other[0]);
    for (const lit of cube) solver.assume(litOf(lit));
    return care.solve() === Answer.Unsatisfiable ? cube.filter((lit) => solver.inCore(litOf(lit))) : undefined;
  };
  let cube = coreOf(minterm);
  for (const lit of cube?.toReversed() ?? [])
    if (cube?.includes(lit) === true && !care.isHard) cube = coreOf(cube.filter((kept) => kept !== lit)) ?? cube;
  return cube;
}

/**
 * The target's function of a support, by cube enumeration (Dao et al., section 3.5). It covers both sides in turn, and takes
 * the one that ends first. Returns an AIG with one output, or undefined if that takes too much.
 */
function enumerateCubes(care: Care, support: readonly number[], budget: Budget): Network | undefined {
  const { solver, copies, editor } = care;
  const covers: Cube[][] = [[], []];
  // The clauses that block cubes hold only under these, so the solver stays of use.
  const switches = [editor.addInput(), editor.addInput()];
  for (
    let side = 1;
    covers[side].length < MAX_CUBES && !(budget.isSpent() && covers[side].length > FREE_CUBES);
    side ^= 1
  ) {
    const lits = support.map((divisor) => copies[side][1 + divisor]);
    solver.assume(switches[side]);
    solver.assume(copies[side][0]);
    solver.mention(lits);
    const answer = care.solve();
    if (answer === Answer.Unsatisfiable) return logicOf(covers[side], side, support.length);
    const minterm = lits.map((lit, i) => 2 * i + 1 - solver.valueOf(lit));
    const cube = answer === Answer.Satisfiable ? primeOf(care, copies[1 - side], support, minterm) : undefined;
    if (cube === undefined) return undefined;
    covers[side].push(cube);
    solver.addLiteral(not(switches[side]));
    for (const lit of cube) solver.addLiteral(lits[lit >> 1] ^ (lit & 1) ^ 1);
    solver.commit();
  }
  return undefined;
}

/** The target's function of a support. If `care.isHard` is set afterwards, it may be only a guess. */
export function functionOf(care: Care, support: readonly number[], budget: Budget): Network | undefined {
  const network = enumerateCubes(care, support, budget);
  const seen = care.isHard && network === undefined ? care.guessFrom(support) : undefined;
  return seen === undefined ? network : guessCubes(seen, support.length, budget);
}
