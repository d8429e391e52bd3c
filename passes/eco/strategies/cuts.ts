/**
 * Backward cut matching (Lee, "Optimizing Backward-Cut-Based EC and ECO Algorithms"). If an old net and its partner are the
 * same function of two cuts, it is enough to correct the cut's nets. So the pairs move from the outputs towards the change.
 */
import type { Circuit } from '../../../analyses/correspondence/circuit.js';
import { CutMerger } from '../../../core/analysis/cut-merger.js';
import { CutStore, MAX_CUTS } from '../../../core/analysis/cut-store.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { WORD_VARIABLES } from '../../../core/logic/truth.js';
import { solveRepeatedly } from '../search/again.js';
import { complete } from '../search/complete.js';
import { adopt, outputPairs, settle } from '../search/pairs.js';
import type { Search } from '../search/search.js';
import type { Pairs } from '../task.js';

const MAX_LEAVES = 5;
/** A first guess at the size of the cut store, which grows. */
const WORDS_PER_GATE = 32;
/** For how many rounds a pair is still followed after the refinement has dropped it. */
const GRACE = 3;
/** Wide cuts lie among so many nodes under a pair, from one of these depths on. Their functions are compared on so many words. */
const MAX_CANDIDATES = 96;
const WIDE_DEPTHS = [2, 3, 5, 8];
const CUT_WORDS = 8;

/** The priority cuts of the old netlist and the new design, from the shared cut engine. No leaf is an inner buffer or inverter. */
class CircuitCuts {
  private readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly leaves = new Int32Array(MAX_LEAVES);

  constructor(private readonly circuit: Circuit) {
    const { newEnd } = circuit;
    this.store = new CutStore(newEnd, newEnd, WORDS_PER_GATE);
    this.merger = new CutMerger(this.store, newEnd, MAX_LEAVES, MAX_CUTS, undefined);
  }

  /** The non-trivial cuts of a node, smallest first, each with its leaves in rising order. */
  of(node: NodeId): NodeId[][] {
    const { store, leaves } = this;
    const gate = this.skipBuffers(node);
    this.enumerate(gate);
    return Array.from({ length: store.cutCount(gate) }, (_, cut) =>
      Array.from(leaves.subarray(0, store.read(gate, cut, leaves)).toSorted()),
    );
  }

  /** The distinct fanins of a node, in rising order. A source, or a buffer on one, has none. */
  faninsOf(node: NodeId): NodeId[] {
    const { circuit } = this;
    const gate = this.skipBuffers(node);
    if (gate <= circuit.sources || circuit.isBuffer(gate)) return [];
    const fanins = [circuit.lefts[gate], circuit.rights[gate]].map((lit) => this.skipBuffers(lit >> 1));
    return [...new Set(fanins)].toSorted((a, b) => a - b);
  }

  /** Computes the cuts of the gates in a node's cone that have none yet. */
  private enumerate(root: NodeId): void {
    const isMissing = (node: NodeId): boolean => this.store.cutCount(node) === 0 && this.faninsOf(node).length > 0;
    for (const path = [root].filter(isMissing); path.length > 0;) {
      const fanins = this.faninsOf(path[path.length - 1]);
      const missing = fanins.find(isMissing);
      // The higher fanin goes first, since the engine takes the constant as a leaf only from the second.
      if (missing === undefined) this.merger.merge(path.pop() as NodeId, fanins[fanins.length - 1], fanins[0], 0);
      else path.push(missing);
    }
  }

  /** Goes down through buffers and inverters, to a gate or to the buffer on a source. */
  private skipBuffers(start: NodeId): NodeId {
    const { lefts, sources } = this.circuit;
    let node = start;
    while (node > sources && this.circuit.isBuffer(node) && lefts[node] >> 1 > sources) node = lefts[node] >> 1;
    return node;
  }
}

class BackwardMatcher {
  private readonly circuit: Circuit;
  private readonly cuts: CircuitCuts;
  private readonly matches = new Map<string, Pairs>();

  constructor(private readonly search: Search) {
    this.circuit = search.task.circuit;
    this.cuts = new CircuitCuts(this.circuit);
  }

  /** The pairs of the matching cuts that lie deepest. If none match, those of the fanins, by similarity alone. */
  below(node: NodeId, lit: number): Pairs {
    const key = `${node} ${lit}`;
    if (!this.matches.has(key)) this.matches.set(key, this.match(node, lit));
    return this.matches.get(key) as Pairs;
  }

  private match(node: NodeId, lit: number): Pairs {
    const { simulation, budget, task } = this.search;
    simulation.load(this.circuit);
    const [olds, news] = [this.cuts.of(node), this.cuts.of(lit >> 1)];
    const distances = new Map<number, number>();
    const distanceOf = (a: NodeId, b: NodeId): number => {
      const key = a * this.circuit.size + b;
      return distances.get(key) ?? (distances.set(key, simulation.distance(2 * a, 2 * b)).get(key) as number);
    };
    const differing = (pairs: Pairs): Pairs =>
      new Map([...pairs].filter(([own, other]) => !simulation.agree(2 * own, other)));
    let best: Pairs | undefined;
    let highest = Infinity;
    const offer = (cut: Pairs): void => {
      const pairs = differing(cut);
      const height = Math.max(0, ...pairs.values()) + pairs.size;
      if (height < highest && [...pairs.keys()].every((leaf) => task.canDrive(this.circuit, leaf)))
        [best, highest] = [pairs, height];
    };
    this.wideCuts(node, lit, distanceOf).forEach(offer);
    for (const cut of olds) {
      const table = this.tableOf(2 * node, new Map(cut.map((leaf, i) => [leaf, WORD_VARIABLES[i]])));
      for (const other of news.filter(({ length }) => length === cut.length)) {
        const partners = this.assign(cut, other, distanceOf);
        const values = new Map(partners.map((partner, i) => [partner >> 1, WORD_VARIABLES[i] ^ -(partner & 1)]));
        budget.spend(1500);
        if (this.tableOf(lit, values) === table) offer(new Map(cut.map((leaf, i) => [leaf, partners[i]])));
      }
    }
    const [own, other] = [this.cuts.faninsOf(node), this.cuts.faninsOf(lit >> 1)];
    if (best !== undefined || own.length !== other.length) return best ?? new Map();
    return differing(new Map(this.assign(own, other, distanceOf).map((partner, i) => [own[i], partner])));
  }

  /** The nodes under a root, the nearest first, each with its distance from there. */
  private candidatesUnder(root: NodeId): Map<NodeId, number> {
    const depths = new Map(this.cuts.faninsOf(root).map((fanin) => [fanin, 1]));
    for (const [node, depth] of depths)
      for (const fanin of this.cuts.faninsOf(node))
        if (depths.size < MAX_CANDIDATES && !depths.has(fanin)) depths.set(fanin, depth + 1);
    return depths;
  }

  /** The first nodes on all paths down from a root that `isLeaf` picks. Undefined if a path leaves the candidates before it meets one. */
  private cutAt(
    root: NodeId,
    candidates: ReadonlyMap<NodeId, number>,
    isLeaf: (node: NodeId) => boolean,
  ): NodeId[] | undefined {
    const reached = new Set(this.cuts.faninsOf(root));
    for (const node of reached) {
      const fanins = isLeaf(node) ? undefined : this.cuts.faninsOf(node);
      if (!candidates.has(node) || fanins?.length === 0) return undefined;
      for (const fanin of fanins ?? []) reached.add(fanin);
    }
    return reached.size === 0 ? undefined : [...reached].filter(isLeaf);
  }

  /**
   * Matching cuts of any width (section 3.3.1). The candidates of both sides are paired by similarity, and a cut is made of paired
   * ones. Only the logic above it is simulated, with random values on its pairs.
   */
  private wideCuts(node: NodeId, lit: number, distanceOf: (a: NodeId, b: NodeId) => number): Pairs[] {
    const { simulation, random, budget } = this.search;
    const [olds, news] = [this.candidatesUnder(node), this.candidatesUnder(lit >> 1)];
    const partners = this.assign([...olds.keys()], [...news.keys()], distanceOf);
    const paired = new Map(
      [...olds.keys()].flatMap((own, i) => (partners[i] < 0 ? [] : [[own, partners[i]] as const])),
    );
    budget.spend(olds.size * news.size * (20 + simulation.words));
    return WIDE_DEPTHS.flatMap((depth) => {
      const isLeaf = (own: NodeId): boolean =>
        paired.has(own) &&
        ((olds.get(own) as number) >= depth ||
          this.cuts.faninsOf(own).length === 0 ||
          simulation.agree(2 * own, paired.get(own) as number));
      const cut = new Map(this.cutAt(node, olds, isLeaf)?.map((own) => [own, paired.get(own) as number]));
      const others = new Set(Array.from(cut.values(), (partner) => partner >> 1));
      if (cut.size <= MAX_LEAVES || this.cutAt(lit >> 1, news, (each) => others.has(each)) === undefined) return [];
      const agrees = (): boolean => {
        const words = Array.from(cut, ([own, partner]) => ({ own, partner, word: random.word() }));
        const own = this.tableOf(2 * node, new Map(words.map((each) => [each.own, each.word])));
        return (
          own === this.tableOf(lit, new Map(words.map(({ partner, word }) => [partner >> 1, word ^ -(partner & 1)])))
        );
      };
      budget.spend(CUT_WORDS * 5000);
      return Array.from({ length: CUT_WORDS }).every(agrees) ? [cut] : [];
    });
  }

  /** For each leaf a literal of the other cut. The most alike are paired first. It is -1 where none is left. */
  private assign(
    cut: readonly NodeId[],
    other: readonly NodeId[],
    distanceOf: (a: NodeId, b: NodeId) => number,
  ): number[] {
    const patterns = 32 * this.search.simulation.words;
    const options = cut.flatMap((leaf, i) =>
      other.map((partner) => {
        const distance = distanceOf(leaf, partner);
        return {
          i,
          lit: 2 * partner + Number(2 * distance > patterns),
          distance: Math.min(distance, patterns - distance),
        };
      }),
    );
    const partners = cut.map(() => -1);
    for (const { i, lit } of options.toSorted((a, b) => a.distance - b.distance))
      if (partners[i] < 0 && !partners.some((taken) => taken >> 1 === lit >> 1)) partners[i] = lit;
    return partners;
  }

  /** The truth table of `root` over a cut. `values` has the tables of the leaves, and gets those of the gates. */
  private tableOf(root: number, values: Map<NodeId, number>): number {
    const { lefts, rights, xors } = this.circuit;
    values.set(0, values.get(0) ?? 0);
    const valueOf = (lit: number): number => (values.get(lit >> 1) as number) ^ -(lit & 1);
    for (const path = [root >> 1]; path.length > 0;) {
      const node = path[path.length - 1];
      const missing = values.has(node)
        ? undefined
        : [lefts[node] >> 1, rights[node] >> 1].find((fanin) => !values.has(fanin));
      if (missing !== undefined) path.push(missing);
      else if (values.has(path.pop() as NodeId)) continue;
      else
        values.set(
          node,
          xors[node] === 1
            ? valueOf(lefts[node]) ^ valueOf(rights[node])
            : valueOf(lefts[node]) & valueOf(rights[node]),
        );
    }
    return valueOf(root);
  }
}

/** Each round matches the cuts under the newest pairs, and refines the set at once, so no work goes into needless pairs. */
async function descend(search: Search): Promise<Circuit> {
  const { task, budget } = search;
  const matcher = new BackwardMatcher(search);
  let best = await adopt(search, new Map());
  let kept: Pairs = new Map([...outputPairs(search)].filter(([node]) => best.formers.has(node)));
  const seen = new Set(kept.keys());
  let front = [...kept].map(([node, lit]) => ({ node, lit, grace: GRACE }));
  while (front.length > 0 && (await budget.lasts())) {
    front = front.flatMap(({ node, lit, grace }) =>
      [...matcher.below(node, lit)]
        .filter(([leaf]) => seen.size < seen.add(leaf).size)
        .map(([leaf, partner]) => ({ node: leaf, lit: partner, grace })),
    );
    const pairs = new Map([...kept, ...front.map(({ node, lit }) => [node, lit] as const)]);
    const circuit = await adopt(search, pairs, { needsGain: true });
    if (search.looksRight(circuit) && task.costOf(circuit) <= task.costOf(best)) {
      best = circuit;
      kept = new Map([...pairs].filter(([node]) => circuit.formers.has(node)));
    }
    for (const pair of front) pair.grace = kept.has(pair.node) ? GRACE : pair.grace - 1;
    front = front.filter(({ grace }) => grace > 0);
  }
  return best;
}

export function matchCuts(search: Search): Promise<void> {
  return solveRepeatedly(search, async (own) => {
    if (complete(own, own.task.circuit)?.formers.size !== 0) await settle(own, () => descend(own));
  });
}
