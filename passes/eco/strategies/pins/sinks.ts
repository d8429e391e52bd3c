/**
 * Moves any number of the sinks of one net to another net, as in figure 1 of the paper. The two nets must differ on every error,
 * which leaves few pairs. For each, a solver chooses the sinks: every sink has a variable, and every pattern a constraint.
 */
import { newAig } from '../../../../analyses/correspondence/logic.js';
import type { NodeId } from '../../../../core/ir/literal.js';
import { CircuitSolver } from '../../../../core/sat/cone/circuit-solver.js';
import { Answer } from '../../../../core/sat/solver.js';
import { mix, popCount } from '../../../../core/support/bits.js';
import { FanoutCone } from '../../search/fanout-cone.js';
import { Best, countOf } from '../../search/resubstitute.js';
import { patternIn, type Rewiring, type WrongOutput } from './wrong-output.js';

/** How many other nets each pin keeps, and how many pairs are tried and returned. */
const MAX_PARTNERS = 4;
const MAX_PAIRS = 48;
const MAX_REWIRINGS = 4;
const CONFLICTS = 1000;

/** A net, and the literal that some of its sinks are to read. */
interface Pair {
  readonly from: NodeId;
  readonly to: number;
  /** The lower, the likelier. */
  readonly rank: number;
}

/**
 * The pairs of nets that differ on every error. Those come first that also differ on the errors of other outputs, and where one sink
 * can move by itself without harm.
 */
function pairsOf(wrong: WrongOutput): Pair[] {
  const { search, circuit, errors, clean, prices } = wrong;
  const { simulation, task, budget } = search;
  const keyOf = (lit: number): number =>
    errors.reduce((key, bits, word) => mix(key, bits & simulation.word(lit, word)), 0);
  const groups = new Map<number, number[]>();
  for (const node of wrong.nets.filter((each) => !circuit.isNew(each)))
    for (const lit of [2 * node, 2 * node + 1])
      if (groups.get(keyOf(lit))?.push(lit) === undefined) groups.set(keyOf(lit), [lit]);
  budget.spend(6 * wrong.nets.length * errors.length);
  const allErrors = 32 * clean.length - countOf(clean);
  const pairs = new Map<string, Pair>();
  for (const pin of wrong.pins) {
    const [own, care] = [circuit.lefts[pin], wrong.careOf(pin)];
    const cares = countOf(care);
    const partners = new Best<Pair>(MAX_PARTNERS);
    const group = groups.get(keyOf(own ^ 1)) ?? [];
    for (const lit of group) {
      let [harm, unexplained] = [0, 0];
      for (let word = 0; word < care.length; word++) {
        const differs = simulation.word(lit, word) ^ simulation.word(own, word);
        harm += popCount(care[word] & differs);
        unexplained += popCount(~clean[word] & ~differs);
      }
      const price = prices[lit >> 1] / (prices[lit >> 1] + 1) + Number(!task.hasNetFor(circuit, lit));
      const rank = unexplained / allErrors + (harm + (1 + price) / 8) / (cares + 8);
      partners.offer({ from: own >> 1, to: lit ^ (own & 1), rank }, -rank);
    }
    budget.spend(group.length * (4 + care.length));
    for (const pair of partners.items) {
      const key = `${pair.from} ${pair.to}`;
      if (pair.rank < (pairs.get(key)?.rank ?? Infinity)) pairs.set(key, pair);
    }
  }
  return [...pairs.values()].toSorted((a, b) => a.rank - b.rank);
}

/** The sinks of the pair's net that the other net does not depend on. */
function sinksOf({ search, circuit }: WrongOutput, { from, to }: Omit<Pair, 'rank'>): NodeId[] {
  const { lefts, rights, order } = circuit;
  const isBefore = new Uint8Array(circuit.size);
  isBefore[to >> 1] = 1;
  for (let i = order.length - 1; i >= 0; i--)
    if (isBefore[order[i]] === 1) isBefore[lefts[order[i]] >> 1] = isBefore[rights[order[i]] >> 1] = 1;
  search.budget.spend(4 * order.length);
  return Array.from(
    order.filter((node) => lefts[node] >> 1 === from && search.task.isPin(node) && isBefore[node] === 0),
  );
}

/** A choice of the cone's pins that makes `outputs` right on the sample, or on its `patterns`. `drivers` has what each reads once it has moved. */
function choose(
  { search }: WrongOutput,
  cone: FanoutCone,
  drivers: readonly number[],
  outputs: readonly number[],
  patterns?: Int32Array,
): Rewiring | undefined {
  const { pins } = cone;
  const editor = newAig(pins.length);
  const solver = new CircuitSolver(editor.network, search.budget);
  const conditions: number[] = [];
  for (let moves = pins.map(() => false); !search.budget.isSpent();) {
    const errors = cone
      .errorsWith(
        drivers.map((lit, i) => (moves[i] ? lit : -1)),
        outputs,
      )
      .map((bits, word) => bits & (patterns?.[word] ?? -1));
    const count = countOf(errors);
    if (count === 0) return pins.flatMap((pin, i) => (moves[i] ? [[pin, drivers[i]] as const] : []));
    const condition = cone.conditionOn(editor, patternIn(errors, search.random.below(count)), drivers, outputs);
    if (condition === 0) return undefined;
    conditions.push(condition);
    for (const each of conditions) solver.assume(each);
    if (solver.solve(CONFLICTS) !== Answer.Satisfiable) return undefined;
    moves = pins.map((_, i) => solver.valueOf(2 * i + 2) === 1);
  }
  return undefined;
}

/** On the errors every partner of a net is its complement. So if no sinks correct them with that, no partner need be tried. */
function canHelp(wrong: WrongOutput, net: NodeId): boolean {
  const cone = new FanoutCone(wrong.search, sinksOf(wrong, { from: net, to: 2 * net }));
  const drivers = cone.pins.map((pin) => wrong.circuit.lefts[pin] ^ 1);
  return choose(wrong, cone, drivers, [wrong.output], wrong.errors) !== undefined;
}

/** A pair that corrects the output at hand also corrects the others that it can. */
export function sinkRewirings(wrong: WrongOutput): Rewiring[] {
  const { search, circuit } = wrong;
  const { simulation } = search;
  const found: Rewiring[] = [];
  const helps = new Map<NodeId, boolean>();
  let tried = 0;
  for (const pair of pairsOf(wrong)) {
    if (found.length === MAX_REWIRINGS || tried === MAX_PAIRS || search.budget.isSpent()) break;
    if (!helps.has(pair.from)) helps.set(pair.from, canHelp(wrong, pair.from));
    if (helps.get(pair.from) === false) continue;
    tried++;
    const cone = new FanoutCone(search, sinksOf(wrong, pair));
    if (!cone.outputs.includes(wrong.output)) continue;
    const drivers = cone.pins.map((pin) => pair.to ^ (circuit.lefts[pin] & 1));
    const isExplained = (output: number): boolean =>
      simulation
        .errorsOf(output)
        .every((bits, word) => (bits & ~(simulation.word(pair.to, word) ^ simulation.word(2 * pair.from, word))) === 0);
    const [least, most] = [wrong.required(cone.outputs), cone.outputs.filter(isExplained)];
    const one = choose(wrong, cone, drivers, least);
    const all = one && most.length > least.length ? choose(wrong, cone, drivers, most) : undefined;
    if (one !== undefined) found.push(all ?? one);
  }
  return found;
}
