/**
 * LUT mapping with priority cuts (Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with
 * Priority Cuts"). The first round finds the least depth. Later rounds recover area under that depth, first by area
 * flow, which sees the whole network, and then by exact area, which is right about a LUT's neighbourhood.
 */
import { MAX_CUTS } from '../../core/analysis/cut-store.js';
import { sortGates } from '../../core/ir/traverse.js';
import { definePass, type Pass } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { option } from '../../core/pass/options.js';
import { lutsFromCover } from '../../dialects/lut/from-aig.js';
import { lut, MAX_LUT_INPUTS } from '../../dialects/lut/lut.js';
import { AreaFlow } from './area-flow.js';
import { ExactArea } from './exact-area.js';
import { LutCover, UNCONSTRAINED } from './lut-cover.js';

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
}

const FOR_DELAY: readonly Round[] = [Round.Depth, Round.Flow, Round.DepthByFlow, Round.Flow, Round.Reflow, Round.Exact];
const FOR_AREA: readonly Round[] = [Round.Flow, Round.Flow, Round.Reflow, Round.Exact, Round.Exact];
/** Gates between two reports of progress. */
const STRETCH = 1024;

class Mapper {
  readonly cover: LutCover;
  private readonly flow: AreaFlow;
  private readonly exact: ExactArea;

  constructor(
    private readonly context: KernelContext,
    k: number,
    cuts: number,
  ) {
    this.cover = new LutCover(context.network, sortGates(context.network), k);
    this.flow = new AreaFlow(this.cover, k, cuts);
    this.exact = new ExactArea(this.cover, this.flow.store, this.flow.flows);
  }

  /** Any round leaves a valid cover, so the time limit ends the work after the round at hand. */
  map(rounds: readonly Round[], keepDepth: boolean): void {
    const { cover, flow } = this;
    const gates = cover.gates.length;
    let deadline = UNCONSTRAINED;
    let inTime = true;
    for (let index = 0; index < rounds.length && inTime; index++) {
      const round = rounds[index];
      if (round === Round.Depth) flow.rankBy(16, 1, 1 / (1 << 20));
      else if (round === Round.DepthByFlow) flow.rankBy(16, 0, 1 / 1024);
      else if (round === Round.Flow) flow.rankBy(1 / 1024, 1 / 64, 1);
      for (let start = 0; start < gates; start += STRETCH) {
        inTime = this.context.reporter.progress((index + start / gates) / rounds.length);
        this.visit(round, start, Math.min(start + STRETCH, gates));
      }
      if (keepDepth) deadline = Math.min(deadline, cover.depth());
      cover.select(deadline);
      flow.learnReaders();
    }
  }

  private visit(round: Round, start: number, end: number): void {
    const { flow } = this;
    for (let i = start; i < end; i++) {
      const gate = this.cover.gates.items[i];
      if (round === Round.Exact) {
        this.exact.improve(gate);
        continue;
      }
      if (round !== Round.Reflow) flow.enumerate(gate);
      flow.choose(gate, round === Round.Depth || round === Round.Reflow ? MAX_CUTS : 1, round < Round.Flow);
    }
  }
}

export function lutMapKernel(context: KernelContext, k: number, cuts: number, forDelay: boolean): void {
  const mapper = new Mapper(context, k, cuts);
  mapper.map(forDelay ? FOR_DELAY : FOR_AREA, forDelay);
  context.result = lutsFromCover(context.network, lut, mapper.cover);
}

export const lutMap: Pass = definePass({
  name: 'lut-map',
  summary: 'Map to k-input look-up tables',
  accepts: ['aig'],
  produces: 'lut',
  options: {
    k: option.integer('The most inputs of a LUT.', { default: 6, minimum: 2, maximum: MAX_LUT_INPUTS }),
    objective: option.choice('With delay, least depth and then fewest LUTs. With area, fewest LUTs.', [
      'delay',
      'area',
    ]),
    cuts: option.integer('How many cuts each gate keeps.', { default: 8, minimum: 1, maximum: MAX_CUTS }),
  },
  run: (context, { k, cuts, objective }) => context.kernel(lutMapKernel, k, cuts, objective === 'delay'),
});
