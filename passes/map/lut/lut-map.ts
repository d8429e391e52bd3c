/**
 * LUT mapping with priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts"). The first round finds the least depth. Later rounds recover area under that depth, first by area
 * flow, which sees the whole network, and then by exact area, which is right about a LUT's neighbourhood.
 */
import { MAX_CUTS } from '../../../core/analysis/cut-store.js';
import { convertGates } from '../../../core/ir/copy.js';
import { MAX_NODES, type Network } from '../../../core/ir/network.js';
import { MAX_EXTRA_INPUTS } from '../../../core/logic/two-luts.js';
import { sortGates } from '../../../core/ir/traverse.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext, Reporter } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { Share, type Team } from '../../../core/pass/team.js';
import { aig } from '../../../dialects/aig/aig.js';
import { lutsFromCover } from '../../../dialects/lut/from-aig.js';
import { lut, MAX_LUT_INPUTS } from '../../../dialects/lut/lut.js';
import { AreaFlow } from './area-flow.js';
import { ExactArea } from './exact-area.js';
import { LutCover, UNCONSTRAINED } from './lut-cover.js';
import { WideCuts } from './wide-cuts.js';

enum Round {
  /** Enumerate by arrival and then size. Small cuts leave room for the gates above, so this finds the least depth. */
  Depth,
  /** Enumerate by arrival and then flow, which now and then finds a shallower cut that the first round crowded out. */
  DepthByFlow,
  /** Enumerate by flow. */
  Flow,
  /** Choose again by flow among the stored cuts. */
  Reflow,
  Exact,
  /** Exact area, and then the fewest edges (Jang, Chan, Chung and Mishchenko, "WireMap"). */
  Edges,
}

const FOR_DELAY: readonly Round[] = [
  Round.Depth,
  Round.Flow,
  Round.DepthByFlow,
  Round.Flow,
  Round.Reflow,
  Round.Exact,
  Round.Edges,
];
const FOR_AREA: readonly Round[] = [Round.Flow, Round.Flow, Round.Reflow, Round.Exact, Round.Exact, Round.Edges];
/** Gates between two reports of progress. */
const GATES_PER_REPORT = 1024;

class Mapper {
  readonly cover: LutCover;
  private readonly flow: AreaFlow;
  private readonly exact: ExactArea;
  private readonly wide: WideCuts;
  readonly share: Share;

  constructor(
    network: Network,
    private readonly reporter: Reporter,
    team: Team,
    k: number,
    cuts: number,
    private readonly extraInputs: number,
  ) {
    this.cover = new LutCover(network, sortGates(network), k, k + extraInputs);
    this.flow = new AreaFlow(this.cover, cuts);
    this.exact = new ExactArea(this.cover, this.flow.store, this.flow.flows);
    this.wide = new WideCuts(this.cover, this.flow.store);
    this.share = new Share(network, this.cover.gates, team);
  }

  /** Any round leaves a valid cover, so the time limit ends the work after the round at hand. */
  map(rounds: readonly Round[], count: number, allowedDepth: number): void {
    const { cover, flow, share } = this;
    if (share.isDone) return;
    let requiredTime = UNCONSTRAINED;
    let inTime = true;
    for (let index = 0; index < count && inTime; index++) {
      const gates = share.work.length;
      const round = rounds[index];
      if (round === Round.Depth) flow.rankBy(128, 4, 1 / 2048);
      else if (round === Round.DepthByFlow) flow.rankBy(128, 0, 1 / 128);
      else if (round === Round.Flow) flow.rankBy(1 / 1024, 1 / 64, 1);
      for (let start = 0; start < gates; start += GATES_PER_REPORT) {
        inTime = this.reporter.progress((index + start / gates) / count);
        this.visit(round, start, Math.min(start + GATES_PER_REPORT, gates));
      }
      share.swap(flow, round === Round.Reflow);
      if (share.isDone) return;
      requiredTime = Math.min(requiredTime, Math.max(cover.depth(), allowedDepth));
      cover.select(requiredTime);
      flow.updateFanoutEstimates();
    }
  }

  private visit(round: Round, start: number, end: number): void {
    const { flow } = this;
    for (let i = start; i < end; i++) {
      const gate = this.share.work.items[i];
      if (round >= Round.Exact) {
        this.exact.improve(gate, round === Round.Edges);
        continue;
      }
      if (round !== Round.Reflow) flow.enumerate(gate);
      flow.choose(gate, round === Round.Depth || round === Round.Reflow ? MAX_CUTS : 1, round < Round.Flow);
      if (round === Round.Depth && this.extraInputs > 0 && this.wide.saveLevel(gate)) flow.measure(gate);
    }
  }
}

/** The depth may be `allowedDepth` or the least that is found, whichever is greater. */
export function lutMapKernel(
  context: KernelContext,
  k: number,
  cuts: number,
  extraInputs: number,
  allowedDepth: number,
  edges: boolean,
): void {
  // A majority fits no LUT of two inputs.
  const network = k < context.network.dialect.arity ? convertGates(context.network, aig) : context.network;
  const mapper = new Mapper(network, context.reporter, context.team, k, cuts, extraInputs);
  const rounds = allowedDepth === UNCONSTRAINED ? FOR_AREA : FOR_DELAY;
  mapper.map(rounds, rounds.length - (edges ? 0 : 1), allowedDepth);
  if (!mapper.share.isDone) context.result = lutsFromCover(network, lut, mapper.cover, k);
}

export const lutMap: Pass = definePass({
  name: 'lut-map',
  summary: 'Map to k-input look-up tables',
  accepts: ['aig', 'choice', 'xaig', 'mig'],
  produces: 'lut',
  options: {
    k: option.integer('The most inputs of a LUT.', { default: 6, minimum: 2, maximum: MAX_LUT_INPUTS }),
    objective: option.choice('With delay, least depth and then fewest LUTs. With area, fewest LUTs.', [
      'delay',
      'area',
    ]),
    depth: option.integer('If not 0, the depth that is required, in place of the objective: fewest LUTs within it.', {
      default: 0,
      minimum: 0,
      maximum: MAX_NODES,
    }),
    cuts: option.integer('How many cuts each gate keeps.', { default: 8, minimum: 1, maximum: MAX_CUTS }),
    'extra-inputs': option.integer('How many leaves beyond k a cut may have where, as two LUTs, it saves a level.', {
      default: 0,
      minimum: 0,
      maximum: MAX_EXTRA_INPUTS,
    }),
    'edge-recovery': option.flag('End with a round that saves LUT inputs.'),
  },
  async run(context, options) {
    const { k, cuts, objective, depth } = options;
    const allowed = depth === 0 && objective === 'area' ? UNCONSTRAINED : depth;
    await context.teamKernel(lutMapKernel, k, cuts, options['extra-inputs'], allowed, options['edge-recovery']);
    const reached = depth === 0 ? 0 : context.depth();
    if (reached > depth)
      context.warn(`the required depth of ${depth} is not met; the least that was found is ${reached}`);
  },
});
