/**
 * Remapping for literals (Tempia Calvino et al., "Improving Standard-Cell Design Flow using Factored Form
 * Optimization"): cover the AIG with cuts as the LUT mapper does, but at the price of each cut's factored form, and
 * build those forms.
 */
import { ConeFunctions } from '../../core/analysis/cone-functions.js';
import { Rebuild } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import { literalsOf } from '../../core/ir/summary.js';
import { sortGates } from '../../core/ir/traverse.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import { IntList } from '../../core/support/arrays.js';
import { popFunction } from '../../dialects/aig/gates.js';
import { AreaFlow } from '../map/lut-map/area-flow.js';
import { ExactArea } from '../map/lut-map/exact-area.js';
import { LutCover, UNCONSTRAINED } from '../map/lut-map/lut-cover.js';

const CUTS = 12;
const MAX_CUBES = 24;
const TOO_MANY = 255;
const ROUNDS = 2;
/** Gates between two reports of progress. */
const PROGRESS_INTERVAL = 1024;

class Remapper {
  private readonly cover: LutCover;
  private readonly flow: AreaFlow;
  private readonly exact: ExactArea;
  private readonly cones: ConeFunctions;
  private readonly forms: FactoredForms;
  /** The price of each stored cut. */
  private readonly prices: Uint8Array;
  private readonly leaves: Int32Array;

  constructor(
    private readonly network: Network,
    k: number,
  ) {
    this.cover = new LutCover(network, sortGates(network), k, k);
    this.flow = new AreaFlow(this.cover, CUTS);
    this.exact = new ExactArea(this.cover, this.flow.store, this.flow.flows);
    const functions = new FunctionTable();
    this.cones = new ConeFunctions(network, functions, k);
    this.forms = new FactoredForms(functions, MAX_CUBES);
    this.prices = new Uint8Array(CUTS * network.size);
    this.leaves = new Int32Array(k);
  }

  /** Starts from the network as it is, each gate its own cut, and then only improves. Returns false if time ran out. */
  map(context: KernelContext): boolean {
    const { cover, flow, exact, leaves, prices, network } = this;
    const { gates } = cover;
    flow.store.rankBy(0, 1 / 4, 1);
    for (let i = 0; i < gates.length; i++) {
      if (i % PROGRESS_INTERVAL === 0 && !context.reporter.progress(i / gates.length)) return false;
      const gate = gates.items[i];
      flow.enumerate(gate);
      flow.choose(gate, 1, false);
      for (let cut = 0; cut < flow.store.count(gate); cut++)
        prices[CUTS * gate + cut] = this.priceOf(gate, flow.store.read(gate, cut, leaves));
      for (let side = 0; side < 2; side++) leaves[side] = network.fanin(gate, side) >> 1;
      cover.setCut(gate, leaves, 2, 0);
      cover.areas[gate] = this.priceOf(gate, 2);
    }
    cover.select(UNCONSTRAINED);
    for (let round = 0; round < ROUNDS; round++) {
      for (let i = 0; i < gates.length; i++) {
        for (let cut = 0; cut < CUTS; cut++) exact.cutAreas[cut] = prices[CUTS * gates.items[i] + cut];
        exact.improve(gates.items[i], true);
      }
    }
    return true;
  }

  build(): Network {
    const { network, cover, leaves } = this;
    const rebuild = new Rebuild(network, network.dialect, network.size);
    const { editor, images } = rebuild;
    const stack = new IntList();
    const roots = cover.roots();
    for (let i = 0; i < roots.length; i++) {
      const size = cover.leavesOf(roots.items[i], leaves);
      for (let leaf = 0; leaf < size; leaf++) stack.push(images[leaves[leaf]]);
      images[roots.items[i]] = popFunction(
        editor,
        stack,
        size,
        this.forms,
        this.cones.of(roots.items[i], leaves, size),
      );
    }
    return rebuild.finish();
  }

  /** A gate with one fanout is no literal in the form of that fanout. */
  private priceOf(gate: NodeId, size: number): number {
    const literals = this.forms.literals(this.forms.start(this.cones.of(gate, this.leaves, size)));
    return Math.max(1, Math.min(literals - (this.network.refs[gate] === 1 ? 1 : 0), TOO_MANY));
  }
}

export function remapKernel(context: KernelContext, k: number): void {
  const remapper = new Remapper(context.network, k);
  if (!remapper.map(context)) return;
  const result = remapper.build();
  const saved = literalsOf(context.network) - literalsOf(result);
  if (saved > 0 || (saved === 0 && result.gateCount <= context.network.gateCount)) context.result = result;
}

export const remap: Pass = definePass({
  name: 'remap',
  summary: 'Cover an AIG with the cuts whose factored forms have the fewest literals, and rebuild it from those',
  description: 'The result never has more literals. It may be deeper.',
  accepts: ['aig'],
  options: { 'cut-size': option.integer('The most leaves of a cut.', { default: 6, minimum: 2, maximum: 8 }) },
  run: (context, options) => context.kernel(remapKernel, options['cut-size']),
});
