/**
 * LUT mapping with priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts"). The first round finds the least depth. Later rounds recover area under that depth, first by area
 * flow, which sees the whole network, and then by exact area, which is right about a LUT's neighbourhood.
 */
import {
  aig,
  computeLevels,
  convertGates,
  defineMapper,
  type KernelContext,
  type LutMatch,
  lutNetworkOf,
  type MappingCost,
  MAX_CUTS,
  MAX_EXTRA_INPUTS,
  MAX_LUT_INPUTS,
  MAX_NODES,
  type Network,
  option,
  type Pass,
  type PassContext,
  type Reporter,
  sortGates,
  Team,
  TeamShare,
} from '../../../toolbox/index.js';
import { AreaFlow } from './area-flow.js';
import { ExactArea } from './exact-area.js';
import { LutCover, UNCONSTRAINED } from './lut-cover.js';
import { PricedRecovery } from './priced-recovery.js';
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

export interface LutMapSettings {
  readonly k: number;
  readonly cuts: number;
  readonly extraInputs: number;
  /** The depth may be this or the least that is found, whichever is greater. */
  readonly allowedDepth: number;
  readonly edgeRecovery: boolean;
}

class LutMapper {
  readonly cover: LutCover;
  readonly flow: AreaFlow;
  readonly share: TeamShare;
  /** The level at which the outputs are due. */
  requiredTime: number = UNCONSTRAINED;
  private readonly exact: ExactArea;
  private readonly wide: WideCuts;

  constructor(
    source: Network,
    private readonly settings: LutMapSettings,
    private readonly reporter: Reporter,
    team: Team,
  ) {
    const { k } = settings;
    // A majority fits no LUT of two inputs.
    const network = k < source.dialect.arity ? convertGates(source, aig) : source;
    this.cover = new LutCover(network, sortGates(network), k, k + settings.extraInputs);
    this.flow = new AreaFlow(this.cover, settings.cuts);
    this.exact = new ExactArea(this.cover, this.flow.store, this.flow.flows);
    this.wide = new WideCuts(this.cover, this.flow.store);
    this.share = new TeamShare(network, this.cover.gates, team);
  }

  /** Any round leaves a valid cover, so the time limit ends the work after the round at hand. */
  map(): void {
    const { allowedDepth, edgeRecovery } = this.settings;
    const rounds = allowedDepth === UNCONSTRAINED ? FOR_AREA : FOR_DELAY;
    const count = rounds.length - (edgeRecovery ? 0 : 1);
    const { cover, flow, share } = this;
    if (share.isDone) return;
    let inTime = true;
    for (let index = 0; index < count && inTime; index++) {
      const gates = share.work.length;
      const round = rounds[index];
      if (round === Round.Depth) flow.store.rankBy(128, 4, 1 / 2048);
      else if (round === Round.DepthByFlow) flow.store.rankBy(128, 0, 1 / 128);
      else if (round === Round.Flow) flow.store.rankBy(1 / 1024, 1 / 64, 1);
      for (let start = 0; start < gates; start += GATES_PER_REPORT) {
        inTime = this.reporter.progress((index + start / gates) / count);
        this.visit(round, start, Math.min(start + GATES_PER_REPORT, gates));
      }
      share.exchange(flow, round === Round.Reflow);
      if (share.isDone) return;
      this.requiredTime = Math.min(this.requiredTime, Math.max(cover.depth(), allowedDepth));
      cover.select(this.requiredTime);
      flow.updateFanoutEstimates();
    }
  }

  build(): Network {
    return lutNetworkOf(this.cover.network, this.cover, this.cover.k);
  }

  private visit(round: Round, start: number, end: number): void {
    const { flow } = this;
    const { extraInputs } = this.settings;
    for (let i = start; i < end; i++) {
      const gate = this.share.work.items[i];
      if (round >= Round.Exact) {
        this.exact.improve(gate, round === Round.Edges);
        continue;
      }
      if (round !== Round.Reflow) flow.enumerate(gate);
      flow.choose(gate, round === Round.Depth || round === Round.Reflow ? MAX_CUTS : 1, round < Round.Flow);
      if (round === Round.Depth && extraInputs > 0 && this.wide.saveLevel(gate)) flow.measure(gate);
    }
  }
}

export function lutMapKernel(context: KernelContext, settings: LutMapSettings): void {
  const mapper = new LutMapper(context.network, settings, context.reporter, context.team);
  mapper.map();
  if (!mapper.share.isDone) context.result = mapper.build();
}

/** Maps for area first. That settles the depth, and gives the cover that the cost has to beat. */
function mapAtCost(context: PassContext, settings: LutMapSettings, cost: MappingCost<LutMatch>): Network {
  const reporter: Reporter = { progress: (share) => context.progress(share / 4), count() {} };
  const mapper = new LutMapper(context.network, settings, reporter, new Team());
  const { cover, flow } = mapper;
  const priceOf = cost.prepare(cover.network, context);
  mapper.map();
  let best = mapper.build();
  new PricedRecovery(cover, flow, settings.cuts, priceOf).recover(
    mapper.requiredTime,
    (share) => context.progress((1 + 3 * share) / 4),
    () => (best = mapper.build()),
  );
  return best;
}

function settingsOf(options: {
  k: number;
  objective: string;
  depth: number;
  cuts: number;
  'extra-inputs': number;
  'edge-recovery': boolean;
}): LutMapSettings {
  const { k, cuts, objective, depth } = options;
  const allowedDepth = depth === 0 && objective === 'area' ? UNCONSTRAINED : depth;
  return { k, cuts, allowedDepth, extraInputs: options['extra-inputs'], edgeRecovery: options['edge-recovery'] };
}

function warnOfDepth(context: PassContext, required: number, reached: number): void {
  if (reached > required)
    context.warn(`the required depth of ${required} is not met; the least that was found is ${reached}`);
}

export const lutMap: Pass = defineMapper({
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
    await context.teamKernel(lutMapKernel, settingsOf(options));
    if (options.depth > 0) warnOfDepth(context, options.depth, context.depth());
  },
  runWithCost(context, options, cost: MappingCost<LutMatch>) {
    const luts = mapAtCost(context, settingsOf(options), cost);
    if (options.depth > 0)
      warnOfDepth(context, options.depth, computeLevels(luts, sortGates(luts), new Int32Array(luts.size)));
    return luts;
  },
});
