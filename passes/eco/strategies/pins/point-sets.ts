/** Sets of up to three pins, each with a net of its own (sections 4.2 to 4.4 of the paper). */
import type { NodeId } from '../../../../core/ir/literal.js';
import { popCount } from '../../../../core/support/bits.js';
import { FanoutCone } from '../../search/fanout-cone.js';
import { countOf } from '../../search/resubstitute.js';
import type { Rewiring, WrongOutput } from './wrong-output.js';

const MAX_POINTS = 3;
/** How many pins are combined, how many nets each keeps, and how many sets are tried and returned. */
const MAX_CANDIDATES = 24;
const MAX_NETS = 8;
const MAX_SETS = 64;
const MAX_REWIRINGS = 8;

interface Candidate {
  readonly pin: NodeId;
  /** The most useful first. */
  readonly lits: readonly number[];
  readonly utility: number;
  /** The errors on which one of them differs from the pin. */
  readonly reach: Int32Array;
}

/**
 * The nets that do no harm at a pin. The utility of one is the number of errors on which it differs from the pin, over its price.
 * Those that the pin corrects by itself count most.
 */
function netsFor(wrong: WrongOutput, pin: NodeId): { lit: number; utility: number }[] {
  const { search, errors, nets, prices, circuit } = wrong;
  const { simulation, task } = search;
  const { fixes } = wrong.effects.of(pin);
  const care = wrong.careOf(pin);
  const first = Math.max(
    care.findIndex((bits) => bits !== 0),
    0,
  );
  const found: { lit: number; utility: number }[] = [];
  const own = simulation.word(2 * pin, first);
  for (let i = 0; i < 2 * nets.length; i++) {
    const lit = 2 * nets[i >> 1] + (i & 1);
    if (((simulation.word(lit, first) ^ own) & care[first]) !== 0) continue;
    let [word, count] = [0, 0];
    for (; word < care.length; word++) {
      const differs = simulation.word(lit, word) ^ simulation.word(2 * pin, word);
      if ((differs & care[word]) !== 0) break;
      count += popCount(differs & errors[word]) + 4 * popCount(differs & errors[word] & fixes[word]);
    }
    search.budget.spend(word);
    const price = prices[lit >> 1] + (circuit.isNew(lit >> 1) || task.hasNetFor(circuit, lit) ? 0 : task.gatePrice / 2);
    if (word === care.length && count > 0) found.push({ lit, utility: count / (price + 4 * task.gatePrice) });
  }
  search.budget.spend(2 * nets.length);
  return found.toSorted((a, b) => b.utility - a.utility);
}

function candidatesOf(wrong: WrongOutput): Candidate[] {
  const { search, errors, circuit } = wrong;
  const { simulation, budget } = search;
  const ranked = wrong.pins
    .flatMap((pin) => (budget.isSpent() ? [] : { pin, nets: netsFor(wrong, pin).slice(0, 4 * MAX_NETS) }))
    .filter(({ nets }) => nets.length > 0)
    .toSorted((a, b) => b.nets[0].utility - a.nets[0].utility)
    .slice(0, 4 * MAX_CANDIDATES);
  const candidates = ranked.flatMap(({ pin, nets }) => {
    const after = circuit.fanoutCone([pin]);
    const kept = nets.filter(({ lit }) => after[lit >> 1] === 0).slice(0, MAX_NETS);
    const differs = (word: number): number =>
      kept.reduce((any, { lit }) => any | (simulation.word(lit, word) ^ simulation.word(2 * pin, word)), 0);
    const reach = errors.map((bits, word) => bits & differs(word));
    return kept.length === 0 ? [] : { pin, lits: kept.map(({ lit }) => lit), utility: kept[0].utility, reach };
  });
  budget.spend(2 * circuit.size * ranked.length);
  return candidates.toSorted((a, b) => b.utility - a.utility).slice(0, MAX_CANDIDATES);
}

/** The sets of this size in which some net differs from its pin on each error. */
function* coveringSets(
  candidates: readonly Candidate[],
  size: number,
  open: Int32Array,
): Generator<readonly Candidate[]> {
  for (const [i, candidate] of candidates.entries()) {
    const rest = open.map((bits, word) => bits & ~candidate.reach[word]);
    if (size === 1 && countOf(rest) === 0) yield [candidate];
    if (size > 1) for (const set of coveringSets(candidates.slice(0, i), size - 1, rest)) yield [...set, candidate];
  }
}

/**
 * `fails` has for each assignment to the pins the patterns on which it is wrong, with the first pin in the lowest bit. A choice
 * is possible as long as each pattern has an assignment left.
 */
function choose(wrong: WrongOutput, set: readonly Candidate[], fails: readonly Int32Array[]): Rewiring | undefined {
  const { simulation, budget } = wrong.search;
  budget.spend(20 + fails.length * simulation.words);
  if (fails[0].some((_, word) => fails.reduce((all, each) => all & each[word], -1) !== 0)) return undefined;
  if (set.length === 0) return [];
  for (const lit of set[0].lits) {
    const cofactors = Array.from({ length: fails.length / 2 }, (_, rest) =>
      fails[2 * rest].map((zero, word) => zero ^ ((zero ^ fails[2 * rest + 1][word]) & simulation.word(lit, word))),
    );
    const others = choose(wrong, set.slice(1), cofactors);
    if (others !== undefined) return [[set[0].pin, lit], ...others];
  }
  return undefined;
}

/** Rewirings of the fewest pins that correct the output on the sample. */
export function pointSetRewirings(wrong: WrongOutput): Rewiring[] {
  const { search } = wrong;
  const candidates = candidatesOf(wrong);
  const found: Rewiring[] = [];
  for (let size = 1; size <= MAX_POINTS; size++) {
    let tried = 0;
    for (const set of coveringSets(candidates, size, wrong.errors)) {
      if (tried++ === MAX_SETS || found.length === MAX_REWIRINGS || search.budget.isSpent()) break;
      const cone = new FanoutCone(
        search,
        set.map(({ pin }) => pin),
      );
      const outputs = wrong.required(cone.outputs);
      const fails = Array.from({ length: 1 << size }, (_, values) =>
        cone.errorsWith(
          set.map((_each, i) => (values >> i) & 1),
          outputs,
        ),
      );
      const rewiring = choose(wrong, set, fails);
      if (rewiring !== undefined) found.push(rewiring);
    }
    if (found.length > 0) break;
  }
  return found;
}
