/**
 * LUT mapping with priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts"). The first round finds the least depth. Later rounds recover area under that depth, by area
 * flow, which sees the whole network, and by exact area, which is right about a LUT's neighbourhood.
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
  type Real,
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

/** The rounds before `Exact` depend at each gate only on its cone. */
enum Round {
  /**
   * Enumerate by arrival and then size. Small cuts leave room for the gates above, so this finds the least depth. But a wide cut
   * over shared signals saves a level where the logic reconverges, as in a ROM, so some of a gate's cuts are kept for their flow.
   */
  Depth,
  /** Like `Depth`, by arrival and then flow. It now and then finds a shallower cut that the first round crowded out. */
  DepthByFlow,
  /** Enumerate by flow. */
  Flow,
  /** Choose again by flow among the stored cuts. */
  Reflow,
  /** Exact area, and then the earliest arrival. */
  Exact,
  /** Exact area, and then the fewest edges (Jang, Chan, Chung and Mishchenko, "WireMap"). */
  Edges,
}

const FOR_DELAY: readonly Round[] = [Round.Depth, Round.Reflow, Round.Edges, Round.Flow, Round.Exact];
/** Choices give a gate far more cuts than it keeps, so further enumerations still find better ones. */
const FOR_DELAY_WITH_CHOICES: readonly Round[] = [
  Round.Depth,
  Round.Edges,
  Round.Flow,
  Round.DepthByFlow,
  Round.Flow,
  Round.Reflow,
  Round.Edges,
  Round.Exact,
];
const FOR_AREA: readonly Round[] = [Round.Flow, Round.Flow, Round.Reflow, Round.Exact, Round.Exact];
/** What a leaf adds to the rank of a cut, in LUTs. Under a required depth, small cuts are worth more. */
const LEAF_FLOW_FOR_DELAY: Real = 0.2;
const LEAF_FLOW_FOR_AREA: Real = 1 / 64;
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
  private readonly hasChoices: boolean;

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
    this.hasChoices = source.dialect.name === 'choice';
    this.share = new TeamShare(network, this.cover.gates, team);
  }

  /** Any round leaves a valid cover, so the time limit ends the work after the round at hand. */
  map(): void {
    const { allowedDepth } = this.settings;
    const { cover, flow, share } = this;
    const rounds = this.rounds();
    let lastShared = rounds.length - 1;
    while (rounds[lastShared] >= Round.Exact) lastShared--;
    if (share.isDone) return;
    let inTime = true;
    for (let index = 0; index < rounds.length && inTime; index++) {
      const round = rounds[index];
      const gates = round < Round.Exact ? share.work : cover.gates;
      this.rank(round);
      for (let start = 0; start < gates.length; start += GATES_PER_REPORT) {
        inTime = this.reporter.progress((index + start / gates.length) / rounds.length);
        const end = Math.min(start + GATES_PER_REPORT, gates.length);
        if (round < Round.Exact) this.choose(round, start, end);
        else this.improve(round, start, end, index > lastShared);
      }
      if (round < Round.Exact) {
        flow.packsCuts = rounds[index + 1] >= Round.Exact;
        share.exchange(flow, index === lastShared);
      }
      if (share.isDone) return;
      this.requiredTime = Math.min(this.requiredTime, Math.max(cover.depth(), allowedDepth));
      cover.select(this.requiredTime);
      flow.updateFanoutEstimates();
    }
  }

  build(): Network {
    return lutNetworkOf(this.cover.network, this.cover, this.cover.k);
  }

  private rounds(): Round[] {
    const { allowedDepth, edgeRecovery } = this.settings;
    const forDelay = this.hasChoices ? FOR_DELAY_WITH_CHOICES : FOR_DELAY;
    const rounds = (allowedDepth === UNCONSTRAINED ? FOR_AREA : forDelay).slice();
    if (edgeRecovery) rounds.push(Round.Edges);
    return rounds;
  }

  private rank(round: Round): void {
    const { store } = this.flow;
    const { cuts, allowedDepth } = this.settings;
    const perLeaf = allowedDepth === UNCONSTRAINED ? LEAF_FLOW_FOR_AREA : LEAF_FLOW_FOR_DELAY;
    // Half of the cuts, but at most four, are kept for their flow.
    const earliest = Math.max((cuts + 1) >> 1, cuts - 4);
    if (round < Round.Flow) store.rankByArrivalAndFlow(earliest, round === Round.Depth, perLeaf);
    else if (round === Round.Flow) store.rankBy(1 / 1024, perLeaf, 1);
  }

  private choose(round: Round, start: number, end: number): void {
    const { flow } = this;
    const { extraInputs } = this.settings;
    for (let i = start; i < end; i++) {
      const gate = this.share.work.items[i];
      if (round !== Round.Reflow) flow.enumerate(gate);
      if (round === Round.Reflow) flow.choose(gate, MAX_CUTS, false);
      else flow.choose(gate, 1, round < Round.Flow, flow.store.favourite());
      if (round === Round.Depth && extraInputs > 0 && this.wide.saveLevel(gate)) flow.measure(gate);
    }
  }

  /**
   * Most gates lie inside a LUT. Better cuts for them gain little, so the quickest list of rounds only keeps their times right, and
   * so does any round after which the cuts are chosen anew.
   */
  private improve(round: Round, start: number, end: number, isLate: boolean): void {
    const { cover } = this;
    const everywhere = isLate && (this.hasChoices || this.settings.allowedDepth === UNCONSTRAINED);
    for (let i = start; i < end; i++) {
      const gate = cover.gates.items[i];
      if (everywhere || cover.refs[gate] > 0) this.exact.improve(gate, round === Round.Edges);
      else cover.arrivals[gate] = cover.arrivalOf(gate);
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
