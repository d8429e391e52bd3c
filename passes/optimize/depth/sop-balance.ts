/**
 * SOP balancing (Mishchenko, Brayton, Jang and Kravets, "Delay Optimization Using SOP Balancing"): map the AIG to cuts
 * whose delay is that of their sum of products, balanced for the levels of the leaves. Unlike `balance` it looks across
 * inverters and shared gates. Where there is slack it goes back to the fewest gates, and to factored forms.
 */
import { ConeFunctions } from '../../../core/analysis/cone-functions.js';
import { CutMerger, CutRanking } from '../../../core/analysis/cut-merger.js';
import { CutStore, MAX_CUTS } from '../../../core/analysis/cut-store.js';
import { imageIn, Rebuild } from '../../../core/ir/copy.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { sortGates } from '../../../core/ir/traverse.js';
import { FunctionTable } from '../../../core/logic/function-table.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { copyFew, IntList } from '../../../core/support/arrays.js';
import { lowestBit, type Real } from '../../../core/support/bits.js';
import { estimateFanouts } from '../../../toolbox/mapping/fanout-estimates.js';
import { UNCONSTRAINED } from '../../map/lut-map/lut-cover.js';
import { FIRST_GATE, FormTree, MAX_LEAVES } from './form-tree.js';
import { END, Forms, GATES, SUPPORT } from './forms.js';

/** How many cuts are enumerated for each one that a gate keeps. */
const CANDIDATES = 4;
/** Logic over few signals can be any length, so the number of leaves alone does not bound the work. */
const MAX_CONE = 64;
const MAX_FLOW = 10_000;
const AREA_ROUNDS = 3;
/** Gates between two reports of progress. */
const PROGRESS_INTERVAL = 256;

class SopMapper {
  private readonly gates: IntList;
  private readonly store: CutStore;
  private readonly merger: CutMerger;
  private readonly cones: ConeFunctions;
  private readonly forms: Forms;
  private readonly tree = new FormTree();
  /** The function of each stored cut. */
  private readonly ids: Int32Array;
  // For each gate: its chosen form, and the leaves of that.
  private readonly chosen: Int32Array;
  private readonly chosenLeaves: Int32Array;
  private readonly arrivals: Int32Array;
  private readonly required: Int32Array;
  private readonly refs: Int32Array;
  private readonly flows: Float32Array;
  private readonly expectedFanouts: Float32Array;

  // For the gate at hand.
  private readonly leaves = new Int32Array(MAX_LEAVES);
  private readonly leafLevels = new Int32Array(MAX_LEAVES);
  private readonly ranks = new Int32Array(MAX_CUTS);
  private readonly candidateIds = new Int32Array(MAX_CUTS);
  private bestFlow: Real = 0;

  constructor(
    private readonly network: Network,
    cutSize: number,
    private readonly cuts: number,
  ) {
    const { size } = network;
    this.gates = sortGates(network);
    this.arrivals = new Int32Array(size);
    this.store = new CutStore(size, network.gateCount, 64);
    const functions = new FunctionTable();
    this.cones = new ConeFunctions(network, functions, MAX_LEAVES);
    this.forms = new Forms(functions);
    this.ids = new Int32Array(cuts * size);
    this.chosen = new Int32Array(size);
    this.chosenLeaves = new Int32Array(MAX_LEAVES * size);
    this.required = new Int32Array(size);
    this.refs = new Int32Array(size);
    this.flows = new Float32Array(size);
    this.expectedFanouts = new Float32Array(size);
    const ranking = new CutRanking(this.arrivals);
    ranking.weigh(1, 1, 0);
    this.merger = new CutMerger(this.store, size, cutSize, CANDIDATES * cuts, ranking);
    for (let i = 0; network.isPart && i < network.inputs.length; i++)
      this.arrivals[network.inputs.items[i]] = network.margins[i];
    estimateFanouts(network, this.gates, this.expectedFanouts);
  }

  /** Returns false if time ran out. */
  map(context: KernelContext, step: Real): boolean {
    const { gates, network, expectedFanouts, refs } = this;
    for (let i = 0; i < gates.length; i++) {
      if (i % PROGRESS_INTERVAL === 0 && !context.reporter.progress(i / gates.length)) return false;
      this.enumerate(gates.items[i]);
      this.choose(gates.items[i], true);
    }
    let depth = network.isPart ? network.margins[network.margins.length - 1] : 0;
    for (let i = 0; i < network.outputs.length; i++)
      depth = Math.max(depth, this.arrivals[network.driver(i) >> 1] + this.marginOf(i));
    const dues = new Int32Array(network.outputs.length);
    for (let i = 0; i < dues.length; i++)
      dues[i] = Math.max(Math.floor((1 - step) * depth) - this.marginOf(i), this.arrivals[network.driver(i) >> 1]);
    for (let round = 0; round < AREA_ROUNDS; round++) {
      this.select(dues);
      for (let node = 0; node < network.size; node++)
        expectedFanouts[node] = Math.max((expectedFanouts[node] + refs[node]) / 2, 1);
      for (let i = 0; i < gates.length; i++) this.choose(gates.items[i], false);
    }
    this.select(dues);
    return true;
  }

  build(): Network {
    const { gates, tree, network } = this;
    const rebuild = new Rebuild(network, network.dialect, 2 * network.size);
    const { editor, images } = rebuild;
    const lits = new IntList();
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      if (this.refs[gate] === 0) continue;
      const root = this.openChosen(gate);
      lits.clear();
      lits.push(0);
      for (let leaf = 0; leaf < MAX_LEAVES; leaf++) lits.push(images[this.leaves[leaf]]);
      const { items, length } = tree.fanins;
      for (let slot = 0; slot < length; slot += 2)
        lits.push(editor.and(imageIn(lits.items, items[slot]), imageIn(lits.items, items[slot + 1])));
      images[gate] = imageIn(lits.items, root);
    }
    return rebuild.finish();
  }

  private marginOf(output: number): number {
    const { network } = this;
    return network.isPart ? network.margins[network.inputs.length + output] : 0;
  }

  /** Keeps the cuts with the earliest forms, and among those the smallest. */
  private enumerate(gate: NodeId): void {
    const { network, store, ranks, candidateIds } = this;
    const a = network.fanin(gate, 0) >> 1;
    const b = network.fanin(gate, 1) >> 1;
    this.merger.merge(gate, a, b, UNCONSTRAINED);
    const count = store.cutCount(gate);
    for (let cut = 0; cut < count; cut++) {
      const size = store.read(gate, cut, this.leaves);
      candidateIds[cut] = this.cones.of(gate, this.leaves, size);
      const level = this.cones.gateCount > MAX_CONE ? -1 : this.earliest(candidateIds[cut], size);
      ranks[cut] = level < 0 ? UNCONSTRAINED : 16 * (level - Math.max(this.arrivals[a], this.arrivals[b])) + size;
    }
    let kept = 0;
    for (; kept < Math.min(count, this.cuts); kept++) {
      let best = kept;
      for (let cut = kept + 1; cut < count; cut++) if (ranks[cut] < ranks[best]) best = cut;
      if (ranks[best] === UNCONSTRAINED) break;
      store.swapCuts(gate, kept, best);
      this.ids[this.cuts * gate + kept] = candidateIds[best];
      ranks[best] = ranks[kept];
      candidateIds[best] = candidateIds[kept];
    }
    if (count > 0) store.truncate(gate, kept);
  }

  /** The least level of a function's forms over `leaves`, or -1 if it has none. */
  private earliest(id: number, size: number): number {
    const { forms } = this;
    let least = -1;
    this.timeLeaves(size);
    for (let form = forms.start(id); form < forms.end(id); form = forms.data.items[form + END]) {
      const level = forms.levelOf(form, this.leafLevels);
      if (least < 0 || level < least) least = level;
    }
    return least;
  }

  private timeLeaves(size: number): void {
    for (let i = 0; i < size; i++) this.leafLevels[i] = this.arrivals[this.leaves[i]];
  }

  /** Picks a gate's best form. The previous choice is among those tried, so the required level can always be met. */
  private choose(gate: NodeId, byLevel: boolean): void {
    const { network, store, leaves } = this;
    this.arrivals[gate] = UNCONSTRAINED;
    for (let side = 0; side < 2; side++) leaves[side] = network.fanin(gate, side) >> 1;
    this.tryForms(gate, this.cones.of(gate, leaves, 2), 2, byLevel);
    for (let cut = 0; cut < store.cutCount(gate); cut++)
      this.tryForms(gate, this.ids[this.cuts * gate + cut], store.read(gate, cut, leaves), byLevel);
    this.flows[gate] = this.bestFlow / (1 + this.bestFlow / MAX_FLOW) / this.expectedFanouts[gate];
  }

  private tryForms(gate: NodeId, id: number, size: number, byLevel: boolean): void {
    const { forms, leaves, arrivals } = this;
    this.timeLeaves(size);
    for (let form = forms.start(id); form < forms.end(id); form = forms.data.items[form + END]) {
      const level = forms.levelOf(form, this.leafLevels);
      let flow: Real = forms.data.items[form + GATES];
      for (let rest = forms.data.items[form + SUPPORT]; rest !== 0; rest &= rest - 1)
        flow += this.flows[leaves[lowestBit(rest)]];
      const isUrgent = byLevel || Math.max(level, arrivals[gate]) > this.required[gate];
      if (isUrgent && level !== arrivals[gate] ? level > arrivals[gate] : flow >= this.bestFlow) continue;
      arrivals[gate] = level;
      this.bestFlow = flow;
      this.chosen[gate] = form;
      copyFew(leaves, 0, this.chosenLeaves, MAX_LEAVES * gate, size);
    }
  }

  /** Leaves the gate's form in `tree`, and returns the root there. */
  private openChosen(gate: NodeId): number {
    copyFew(this.chosenLeaves, MAX_LEAVES * gate, this.leaves, 0, MAX_LEAVES);
    this.timeLeaves(MAX_LEAVES);
    return this.tree.build(this.forms.data.items, this.chosen[gate], this.leafLevels);
  }

  /** Computes the reference counts and required levels of the chosen cover. */
  private select(dues: Int32Array): void {
    const { network, gates, refs, required, leaves } = this;
    refs.fill(0);
    required.fill(UNCONSTRAINED - 1);
    for (let i = 0; i < network.outputs.length; i++) {
      refs[network.driver(i) >> 1]++;
      required[network.driver(i) >> 1] = Math.min(required[network.driver(i) >> 1], dues[i]);
    }
    for (let i = gates.length - 1; i >= 0; i--) {
      const gate = gates.items[i];
      if (refs[gate] === 0) continue;
      this.openChosen(gate);
      for (let node = 1; node < FIRST_GATE; node++) {
        const height = this.tree.heights.items[node];
        if (height < 0) continue;
        refs[leaves[node - 1]]++;
        required[leaves[node - 1]] = Math.min(required[leaves[node - 1]], required[gate] - height);
      }
    }
  }
}

export function sopBalanceKernel(context: KernelContext, cutSize: number, cuts: number, step: Real): void {
  const mapper = new SopMapper(context.network, cutSize, cuts);
  if (mapper.map(context, step)) context.result = mapper.build();
}

export const sopBalance: Pass = definePass({
  name: 'sop-balance',
  summary: 'Rebuild the critical cones as balanced sums of products',
  description: 'The result is never deeper. It may be larger.',
  accepts: ['aig'],
  options: {
    'cut-size': option.integer('The most leaves of a cone.', { default: 6, minimum: 2, maximum: MAX_LEAVES }),
    cuts: option.integer('How many cuts each gate keeps.', { default: 8, minimum: 1, maximum: MAX_CUTS / CANDIDATES }),
    step: option.number(
      'The share of the depth by which each output is to be earlier than the deepest, as far as it can be.',
      { default: 0, minimum: 0, maximum: 1 },
    ),
  },
  run: (context, options) => context.kernel(sopBalanceKernel, options['cut-size'], options.cuts, options.step),
});
