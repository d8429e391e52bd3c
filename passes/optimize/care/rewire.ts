/**
 * Redundancy addition and removal (Entrena and Cheng, "Combinational and Sequential Logic Optimization by Redundancy
 * Addition and Removal"). A wire that changes a gate only where it is not observed costs one gate, but may make wires
 * elsewhere redundant. That leads out of minima where no single replacement gains.
 */
import { cloneNetwork } from '../../../core/ir/image.js';
import { literal, type NodeId } from '../../../core/ir/literal.js';
import { AND } from '../../../core/logic/gate.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import { type KernelContext, Stage } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import { type Cost, NodeCost, type Trial } from '../../../core/pass/sweep/costs.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../../core/pass/sweep/sweep.js';
import { extended } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';
import { Random } from '../../../core/support/random.js';
import { MAX_DIVISORS } from '../resub/resub-search.js';
import { DontCareWindow } from './dont-care-window.js';
import { Miter, NO_PATTERN, WORDS } from './miter.js';
import { WINDOW_OPTIONS, type WindowSettings, windowSettingsOf } from './transduce.js';
import { Transducer } from './transducer.js';

const MAX_PROOFS = 4;

class AnyCost implements Cost {
  gain(_trial: Trial): Real {
    return 1;
  }

  budget(mffcCost: number, _gain: Real): number {
    return mffcCost + 1;
  }
}

class WireAdder implements Generator {
  constructor(
    private readonly site: Site,
    private readonly dcWindow: DontCareWindow,
    private readonly random: Random,
    private readonly share: Real,
  ) {}

  propose(root: NodeId): void {
    const { site, dcWindow, random } = this;
    const { miter, divisors, divisorLits } = dcWindow;
    if (random.share() >= this.share) return;
    dcWindow.open(root, MAX_DIVISORS >> 2);
    const needed = miter.gate(dcWindow.root, dcWindow.care, AND);
    const count = 2 * divisors.length;
    for (
      let i = 0, at = random.below(count), proofs = 0;
      i < count && proofs < MAX_PROOFS;
      i++, at = (at + 1) % count
    ) {
      const wire = divisorLits.items[at >> 1] ^ (at & 1);
      if (!this.seemsRedundant(wire, needed)) continue;
      proofs++;
      if (miter.findPattern(miter.gate(needed, wire ^ 1, AND)) !== NO_PATTERN) continue;
      const side = random.below(2);
      site.open(dcWindow.leaves.items, dcWindow.leaves.length);
      const lower = site.builder.and(site.network.fanin(root, side), literal(divisors.items[at >> 1], at & 1));
      site.addCandidate(site.builder.and(lower, site.network.fanin(root, 1 - side)));
      return;
    }
  }

  /** Whether in simulation the wire is 1 wherever the root must be 1, and still changes the root somewhere. */
  private seemsRedundant(wire: number, needed: number): boolean {
    const { miter, root } = this.dcWindow;
    let changes = 0;
    for (let w = 0; w < WORDS; w++) {
      if ((miter.word(needed, w) & ~miter.word(wire, w)) !== 0) return false;
      changes |= miter.word(root, w) & ~miter.word(wire, w);
    }
    return changes !== 0;
  }
}

/** Skips the gates that were added while it listened. */
class NewGates extends Filter {
  private flags = new Uint8Array(0);

  override added(node: NodeId): void {
    if (node >= this.flags.length) this.flags = extended(this.flags, 2 * node);
    this.flags[node] = 1;
  }

  override skips(root: NodeId): boolean {
    return root < this.flags.length && this.flags[root] === 1;
  }
}

export function rewireKernel(context: KernelContext, settings: WindowSettings, share: Real): void {
  const { seed, below, above, conflicts } = settings;
  const before = cloneNetwork(context.network);
  const random = new Random(seed);
  const miter = new Miter(random, conflicts);
  const added = new NewGates();
  // Stage 0 adds wires, stage 1 removes wires other than those, and stage 2 removes any.
  for (let stage = 0; stage < 3; stage++) {
    let cost: Cost = new NodeCost();
    if (stage === 0) cost = new AnyCost();
    const sweeper = new Sweeper(context.reportingTo(new Stage(context.reporter, stage / 3, 1 / 3)), {
      cost,
      zeroGain: true,
      keepDepth: false,
    });
    const { site } = sweeper;
    const dcWindow = new DontCareWindow(context, site, miter, below, above);
    if (stage === 0) sweeper.run(new WireAdder(site, dcWindow, random, share), added);
    else if (stage === 1) sweeper.run(new Transducer(site, dcWindow, random, MAX_DIVISORS, 1), added);
    else sweeper.run(new Transducer(site, dcWindow, random, MAX_DIVISORS, 2), new Filter());
    context.tidy();
  }
  if (context.network.gateCount > before.gateCount) context.result = before;
}

export const rewire: Pass = definePass({
  name: 'rewire',
  summary: 'Add redundant wires at random, and remove others',
  description: 'The result depends on the seed. It never has more gates, and may be deeper.',
  accepts: ['aig'],
  options: {
    share: option.number('The share of the gates that are offered a wire.', { default: 0.3, minimum: 0, maximum: 1 }),
    ...WINDOW_OPTIONS,
  },
  run: (context, options) => context.kernel(rewireKernel, windowSettingsOf(context, options), options.share),
});
