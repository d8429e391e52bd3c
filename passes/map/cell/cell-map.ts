/**
 * Mapping to standard cells by Boolean matching of cuts, in both phases (Chatterjee, "On Algorithms for Technology
 * Mapping"; Tempia Calvino and De Micheli, "Technology Mapping Using Multi-output Library Cells"). The first round finds
 * the least delay, and later ones recover area under it, by area flow and then by exact area. A cell's delay is taken
 * at a usual load. Timing correction deals with the real ones.
 */
import { MatchLibrary } from '../../../analyses/cells/match-library.js';
import { MatchTable } from '../../../analyses/cells/match-table.js';
import { technologyOf } from '../../../analyses/cells/technology.js';
import { Boundary } from '../../../analyses/timing/boundary.js';
import { MAX_CUTS } from '../../../core/analysis/cut-store.js';
import type { NodeId } from '../../../core/ir/literal.js';
import { sortGates } from '../../../core/ir/traverse.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { type Choices, Share } from '../../../core/pass/team.js';
import type { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { estimateFanouts } from '../fanout-estimates.js';
import { AdderMatcher } from './adder-matcher.js';
import { CellBuilder } from './cell-builder.js';
import { CellCover, STRIDE } from './cell-cover.js';
import { CellCuts } from './cell-cuts.js';
import { CellMatcher, Goal } from './cell-matcher.js';

const FOR_DELAY: readonly Goal[] = [Goal.Delay, Goal.Flow, Goal.Exact];
const FOR_AREA: readonly Goal[] = [Goal.Delay, Goal.Flow, Goal.Flow, Goal.Exact, Goal.Exact];
/** Gates between two reports of progress. */
const GATES_PER_REPORT = 1024;

class CellMapper implements Choices {
  readonly cover: CellCover;
  readonly share: Share;
  private readonly operands = new Int32Array(STRIDE);
  private readonly cuts: CellCuts;
  private readonly matcher: CellMatcher;

  constructor(
    private readonly context: KernelContext,
    private readonly library: MatchLibrary,
    boundary: Boundary,
    maxCuts: number,
  ) {
    const { network } = context;
    const gates = sortGates(network);
    const table = new MatchTable(library.patterns);
    const expectedFanouts = new Float32Array(network.size);
    let widest = 3;
    for (let i = 0; i < library.patterns.length; i++) widest = Math.max(widest, library.patterns[i].arity);
    estimateFanouts(network, gates, expectedFanouts);
    this.cover = new CellCover(network, gates, library.patterns.concat(library.adders), boundary);
    this.share = new Share(network, gates, context.team);
    this.cuts = new CellCuts(network, table, expectedFanouts, widest, maxCuts);
    this.matcher = new CellMatcher(this.cover, this.cuts, table, library.find(1, 0x55555555));
    for (let lit = 0; lit < 2 * network.size; lit++)
      this.matcher.expectedFanouts[lit] = Math.max(expectedFanouts[lit >> 1], 1);
    for (let i = 0; i < network.inputs.length; i++)
      this.cover.arrivals[2 * network.inputs.items[i]] = boundary.sources[i].usualArrival;
  }

  /** The period may be `allowed`, or `stretch` times the least that is found. The time limit ends it after any round. */
  map(allowed: Real, stretch: Real, withAdders: boolean): void {
    const { cover, matcher, share } = this;
    const { gates, network } = cover;
    const rounds = allowed === 0 && stretch === 1 ? FOR_DELAY : FOR_AREA;
    if (share.isDone) return;
    let period = allowed;
    let inTime = true;
    for (let round = 0; round < rounds.length && inTime; round++) {
      const { work } = share;
      matcher.goal = round === 0 && allowed === Infinity ? Goal.Flow : rounds[round];
      matcher.isFirstRound = round === 0;
      for (let i = 0; i < network.inputs.length; i++) matcher.invert(2 * network.inputs.items[i] + 1);
      for (let i = 0; i < work.length; i++) {
        if (i % GATES_PER_REPORT === 0)
          inTime = this.context.reporter.progress((round + i / work.length) / rounds.length);
        if (round === 0) this.cuts.enumerate(work.items[i]);
        matcher.match(work.items[i]);
      }
      if (rounds[round] !== Goal.Exact) share.swap(this, rounds[round + 1] === Goal.Exact);
      if (share.isDone) return;
      if (round === 0) period = Math.max(allowed, stretch * cover.period());
      cover.select(period);
      this.updateFanoutEstimates(round);
    }
    if (!inTime || !withAdders || this.library.adders.length === 0) return;
    const adders = new AdderMatcher(cover, this.cuts, matcher, this.library.adders);
    for (let i = 0; i < gates.length; i++) {
      if (adders.paired[gates.items[i]] === 1) continue;
      matcher.match(gates.items[i]);
      adders.pair(gates.items[i]);
    }
    cover.select(period);
  }

  /** An inverter comes after the phase that it reads. */
  pack(gate: NodeId, packet: IntList, isLast: boolean): void {
    const { cover } = this;
    for (let i = 0, lit = 2 * gate + Number(cover.isInverted(2 * gate)); i < 2; i++, lit ^= 1) {
      packet.push(2 * cover.chosen[lit] + (lit & 1));
      packet.append(cover.operands, STRIDE * lit + 1, cover.operands[STRIDE * lit]);
    }
    if (isLast) this.cuts.pack(gate, packet);
  }

  unpack(gate: NodeId, packet: Int32Array, start: number, isLast: boolean): number {
    const { cover, operands } = this;
    let at = start;
    for (let phase = 0; phase < 2; phase++) {
      const head = packet[at++];
      for (let i = 0; i < cover.patterns[head >> 1].arity; i++) operands[i] = packet[at++];
      cover.set(2 * gate + (head & 1), head >> 1, operands, false);
    }
    return isLast ? this.cuts.unpack(gate, packet, at) : at;
  }

  /** Moves the expected number of fanouts of each literal towards what it has in the present cover. */
  private updateFanoutEstimates(round: number): void {
    const { expectedFanouts } = this.matcher;
    const { refs } = this.cover;
    const kept = 1 / (1 + (round + 1) * (round + 1));
    for (let lit = 0; lit < refs.length; lit++)
      expectedFanouts[lit] = kept * expectedFanouts[lit] + (1 - kept) * Math.max(refs[lit], 1);
  }
}

export function cellMapKernel(
  context: KernelContext,
  packedLibrary: Float64Array,
  packedBoundary: Float64Array,
  maxCuts: number,
  period: Real,
  stretch: Real,
  withAdders: boolean,
): void {
  const library = new MatchLibrary(packedLibrary);
  const mapper = new CellMapper(context, library, new Boundary(packedBoundary), maxCuts);
  mapper.map(period, stretch, withAdders);
  if (!mapper.share.isDone) context.result = new CellBuilder(mapper.cover, library).build();
}

export const cellMap: Pass = definePass({
  name: 'cell-map',
  summary: 'Map to the cells of the library',
  accepts: ['aig', 'choice'],
  produces: 'cell',
  needsLibrary: true,
  options: {
    objective: option.choice(
      'With delay, least delay and then least area. With area, least area, within the clock period if there is one.',
      ['delay', 'area'],
    ),
    relax: option.number('The share by which the delay may exceed the least, to save area.', {
      default: 0,
      minimum: 0,
    }),
    cuts: option.integer('How many cuts of each gate are tried; for area, twice as many.', {
      default: 12,
      minimum: 1,
      maximum: MAX_CUTS / 2,
    }),
    adders: option.flag('Use half and full adders.', true),
  },
  run(context, { objective, relax, cuts, adders }) {
    const technology = technologyOf(context);
    technology.expectComplete();
    const boundary = technology.boundaryOf(context.surroundings.boundary);
    const period = objective === 'delay' ? 0 : (technology.period ?? Infinity);
    return context.teamKernel(
      cellMapKernel,
      technology.matchLibrary(),
      boundary,
      objective === 'delay' ? cuts : 2 * cuts,
      period,
      1 + relax,
      adders,
    );
  },
});
