/**
 * Patches for given targets at the least weight (Dao et al., "Efficient Computation of ECO Patch Functions"). The paper solves
 * each target once. Here they are solved again and again, alone and together, with the nets that the others read for free.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import type { Assignment } from '../../../analyses/correspondence/simulation.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { extractPatch } from '../patch.js';
import { Rigour } from '../search/verifier.js';
import { polish } from '../search/minimise.js';
import type { Search } from '../search/search.js';
import type { Care } from '../targets/care.js';
import { functionOf } from '../targets/cubes.js';
import { expand } from '../targets/feasibility.js';
import { guessPatch, withValues } from '../targets/guess.js';
import { MAX_ENUMERATED, TargetProblem } from '../targets/problem.js';
import { recut, structuralPatch } from '../targets/structural.js';
import { priceOf, SupportSearch } from '../targets/support.js';

/** The depths of the don't-care windows. A target takes the deepest in which its patches can be proved. */
const WINDOWS = [Infinity, 12, 4, 0];
/** How many nets around the present ones are searched before all are. */
const NEIGHBOURHOODS = [60, 300];
const PATIENCE = 12;
const MAX_GUESSES = 40;
const MAX_MISSES = 4;

/** Supports are pruned exactly, or only minimised, or there is only the structural patch. */
type Method = 'exact' | 'minimal' | 'structural';

class Solving {
  private readonly search: Search;
  /** For each target: its place in `WINDOWS`. */
  private readonly windows = new Map<NodeId, number>();

  constructor(
    private readonly problem: TargetProblem,
    private readonly method: Method,
  ) {
    this.search = problem.search;
  }

  /** Returns whether it has proved a patch. Each counterexample makes the next try's sample better. */
  async begin(): Promise<boolean> {
    const { search, problem } = this;
    const { task, budget } = search;
    const attempt = async (
      tries: number,
      make: (targets: readonly NodeId[]) => Promise<Circuit | undefined> | Circuit | undefined,
    ): Promise<void> => {
      for (
        let turn = 0, misses = 0;
        turn < tries && misses < MAX_MISSES && search.best === undefined && !budget.isSpent();
        turn++
      ) {
        const circuit = await make(search.shuffled(task.targets));
        if (circuit === undefined || (await search.check(circuit, 16, 4, Rigour.High)) === 'unknown') misses++;
      }
    };
    const solve = (targets: readonly NodeId[]): Promise<Circuit | undefined> =>
      budget.share(0.3, () => this.inTurn(task.circuit, targets, problem.prices, undefined));
    if (this.method === 'structural') return false;
    await budget.share(0.3, () => attempt(MAX_GUESSES, (targets) => guessPatch(problem, targets)));
    await attempt(2, solve);
    await attempt(1, () => this.structural());
    await attempt(MAX_GUESSES, solve);
    return search.best !== undefined;
  }

  /**
   * Offers the structural patch. It is correct if the targets are feasible, so it is offered even if its proof is
   * undecided.
   */
  async fallBack(): Promise<void> {
    const circuit = this.structural();
    if (circuit !== undefined && (await this.search.check(circuit)) !== 'wrong') this.search.offer(circuit);
  }

  private structural(): Circuit | undefined {
    const { problem } = this;
    const { targets, circuit } = this.search.task;
    return targets.reduce(
      (before: Circuit | undefined, target, i) =>
        before && structuralPatch(problem, before, target, problem.vectorsOf(target, targets.slice(i))),
      circuit,
    );
  }

  async finish(): Promise<void> {
    const { search, problem } = this;
    if (search.best === undefined) return;
    const cheaper = recut(problem, search.best);
    if (cheaper !== undefined) search.offer(cheaper);
    if (this.method !== 'structural') await search.budget.share(0.9, () => this.improve());
    await polish(search, search.best, 1);
  }

  /** Returns `circuit` if it is correct, which `before` is known to be. */
  private async proved(
    circuit: Circuit | undefined,
    before: Circuit,
    cares: readonly Care[],
  ): Promise<Circuit | undefined> {
    if (circuit === undefined || cares.every(({ isHard }) => !isHard)) return circuit;
    this.search.verifier.trust(before);
    return (await this.search.check(circuit, 32, 4)) === 'right' ? circuit : undefined;
  }

  private async improve(): Promise<void> {
    const { search } = this;
    const { task, budget, random } = search;
    if (task.targets.length === 1) {
      search.offer(await this.alone(search.best as Circuit, task.targets[0]));
      return;
    }
    let current = await budget.share(0.15, () => this.descend(search.best as Circuit));
    search.offer(current);
    for (let idle = 0, turn = 0; idle < PATIENCE * task.targets.length && (await budget.lasts()); idle++, turn++) {
      const from = current;
      const next = await budget.share(turn === 0 ? 0.3 : 0.1, async () => {
        const moved = await (turn === 0
          ? this.jointly(from, true)
          : random.below(4) === 0
            ? this.jointly(from, false)
            : this.shake(from));
        return moved && this.descend(moved);
      });
      if (next === undefined) continue;
      if (this.weightOf(next) < this.weightOf(search.best as Circuit)) idle = -1;
      if (this.weightOf(next) <= Math.max(this.weightOf(current), 1.05 * search.bestCost)) current = next;
      search.offer(next);
    }
  }

  private inputsOf(circuit: Circuit, targets: readonly NodeId[]): number[] {
    const { lefts, rights } = circuit;
    const cone = new Set(targets);
    for (const node of cone) if (circuit.isInPatch(node)) cone.add(lefts[node] >> 1).add(rights[node] >> 1);
    return [...cone].flatMap((node) => this.problem.indices.get(node) ?? []);
  }

  private weightOf(circuit: Circuit): number {
    return extractPatch(circuit).inputs.reduce((sum, node) => sum + this.search.task.priceOf(circuit, node), 0);
  }

  /** The divisors' prices for a patch of the `open` targets. The nets that the other targets read are free. */
  private pricesFor(circuit: Circuit, open: readonly NodeId[], prices = this.problem.prices): Float64Array {
    const own = prices.slice();
    for (const divisor of this.inputsOf(
      circuit,
      this.search.task.targets.filter((other) => !open.includes(other)),
    ))
      own[divisor] = 0;
    return this.problem.pricesFor(circuit, open, own);
  }

  private driven(
    circuit: Circuit,
    target: NodeId,
    care: Care,
    support: readonly number[] | undefined,
  ): Circuit | undefined {
    const network = support && functionOf(care, support, this.search.budget);
    if (support === undefined || network === undefined) return undefined;
    const next = circuit.copy();
    next.drive(
      target,
      next.graft(
        network,
        support.map((divisor) => 2 * this.problem.divisors[divisor]),
      )[0],
    );
    return next.endEdit() ? next : undefined;
  }

  /** A support under `limit`, or any if that is infinite. It looks first around the nets that the best patch reads. */
  private async supportOf(cares: readonly Care[], prices: Float64Array, limit: number): Promise<number[] | undefined> {
    const { search, problem } = this;
    const { task, budget } = search;
    const used =
      search.best === undefined
        ? []
        : this.inputsOf(search.best, task.targets).map((divisor) => problem.divisors[divisor]);
    const counts =
      used.length === 0
        ? []
        : NEIGHBOURHOODS.map((count) => count + 4 * used.length).filter((count) => 2 * count < prices.length);
    let best: number[] | undefined;
    for (const own of this.method === 'exact'
      ? [...counts.map((count) => problem.pricesNear([...used, ...task.targets], count, prices)), prices]
      : []) {
      const bound = best === undefined ? limit : priceOf(best, prices);
      best =
        (await budget.share(own === prices ? 1 : 0.4, () => new SupportSearch(search, cares, own).prune(bound))) ??
        best;
    }
    const first =
      best === undefined && (limit === Infinity || this.method !== 'exact')
        ? new SupportSearch(search, cares, prices).first()
        : undefined;
    return best ?? (first !== undefined && priceOf(first, prices) < limit ? first : undefined);
  }

  /**
   * Solves the targets one by one, each with those after it quantified. Given a correct `reference`, the result is
   * correct too.
   */
  private async inTurn(
    start: Circuit,
    targets: readonly NodeId[],
    prices: Float64Array,
    reference: Circuit | undefined,
  ): Promise<Circuit | undefined> {
    const { problem, search } = this;
    let circuit: Circuit | undefined = withValues(
      start,
      targets.map((target) => [target, 0]),
    );
    const hard: Care[] = [];
    for (const [i, target] of targets.entries()) {
      const open = targets.slice(i);
      const care = problem.careOf(circuit, target, problem.vectorsOf(target, open), reference);
      const own = this.pricesFor(circuit, open, prices);
      circuit = this.driven(
        circuit,
        target,
        care,
        await search.budget.share(1 / (open.length + 1), () => this.supportOf([care], own, Infinity)),
      );
      if (circuit === undefined) return undefined;
      if (care.isHard) hard.push(care);
    }
    return reference === undefined ? circuit : this.proved(circuit, reference, hard);
  }

  /** Solves one target again, with the others as they are. */
  private async alone(circuit: Circuit, target: NodeId): Promise<Circuit> {
    const { problem, search, windows } = this;
    const prices = this.pricesFor(circuit, [target]);
    const limit = priceOf(this.inputsOf(circuit, [target]), prices);
    for (
      let window = windows.get(target) ?? 0;
      limit > 0 && window < WINDOWS.length && !search.budget.isSpent();
      window++
    ) {
      windows.set(target, window);
      const care = problem.careWithin(circuit, target, WINDOWS[window]);
      const support = await search.budget.share(0.7, () => this.supportOf([care], prices, limit));
      if (support === undefined) break;
      const next = await this.proved(this.driven(circuit, target, care, support), circuit, [care]);
      if (next !== undefined) return next;
    }
    return circuit;
  }

  private async descend(start: Circuit): Promise<Circuit> {
    const { search } = this;
    const targets = search.shuffled(search.task.targets);
    let circuit = start;
    for (let turn = 0, idle = 0; idle < targets.length && (await search.budget.lasts()); turn++, idle++) {
      const from = circuit;
      circuit = await search.budget.share(1 / targets.length, () => this.alone(from, targets[turn % targets.length]));
      if (circuit !== from) idle = 0;
    }
    return circuit;
  }

  /**
   * Finds one support for all targets, and then solves them in turn with that for free. With `isNecessary` each has only the
   * care that no values of the others can lift, so that no patch is cheaper than the support.
   */
  private async jointly(circuit: Circuit, isNecessary: boolean): Promise<Circuit | undefined> {
    const { problem, search, windows } = this;
    const { targets } = search.task;
    const cares = targets.map((target) =>
      isNecessary
        ? problem.careOf(circuit, target, problem.vectorsOf(target, targets), circuit)
        : problem.careWithin(circuit, target, WINDOWS[windows.get(target) ?? 0]),
    );
    const support = await search.budget.share(0.6, () =>
      this.supportOf(cares, problem.pricesFor(circuit, targets), this.weightOf(circuit)),
    );
    if (support === undefined) return undefined;
    const prices = problem.prices.slice();
    for (const divisor of support) prices[divisor] = 0;
    return this.inTurn(circuit, search.shuffled(targets), prices, circuit);
  }

  /** Solves a few targets afresh, without one of their nets, and with the others at a discount. */
  private shake(circuit: Circuit): Promise<Circuit | undefined> {
    const { search, problem } = this;
    const { random, task } = search;
    const used = this.inputsOf(circuit, task.targets);
    const barred = used[random.below(Math.max(used.length, 1))];
    const dependents = task.targets.filter((target) => this.inputsOf(circuit, [target]).includes(barred));
    const count = Math.max(dependents.length, 2 + random.below(4));
    const chosen =
      count > MAX_ENUMERATED + 1
        ? task.targets
        : [...new Set([...dependents, ...search.shuffled(task.targets)])].slice(0, count);
    const prices = problem.prices.slice();
    const discount = random.share();
    for (const divisor of used) prices[divisor] *= divisor === barred ? 8 : discount;
    return this.inTurn(circuit, search.shuffled(chosen), prices, circuit);
  }
}

/** Returns an input under which no values of the targets are right, if there is one. */
export async function solveTargets(search: Search, method: Method): Promise<Assignment | undefined> {
  const problem = new TargetProblem(search);
  const solving = new Solving(problem, method);
  for (const isThorough of [false, true]) {
    for (const group of problem.groups) {
      const witness = await expand(problem, group, isThorough);
      if (witness !== undefined) return witness;
    }
    if (isThorough) await solving.fallBack();
    else if (await search.budget.share(0.6, () => solving.begin())) break;
  }
  await solving.finish();
  return undefined;
}
