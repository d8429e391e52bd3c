/**
 * Restructuring of the critical path. A path of ANDs and ORs gives g | (p & x) of the signal x that enters it, and two such
 * pairs (g, p) make one, as in a carry look-ahead adder. So a path can be joined as a tree in place of a chain, however
 * many inputs it has. `sop-balance` reaches only as far as its cuts do.
 */
import { levelsAnalysis } from '../../../core/analysis/levels.js';
import { FALSE, type Lit, literal, type NodeId, not, TRUE } from '../../../core/ir/literal.js';
import { definePass, type Pass } from '../../../core/pass/definition.js';
import type { KernelContext } from '../../../core/pass/kernel.js';
import { option } from '../../../core/pass/options.js';
import type { Cost, Trial } from '../../../core/pass/sweep/costs.js';
import { Filter } from '../../../core/pass/sweep/filter.js';
import type { Site } from '../../../core/pass/sweep/site.js';
import { type Generator, Sweeper } from '../../../core/pass/sweep/sweep.js';
import type { Real } from '../../../core/support/bits.js';
import { criticalGates } from './critical-gates.js';

const MAX_LENGTH = 64;

/** Trades gates for levels: one level is worth `price` gates. */
class LevelCost implements Cost {
  constructor(private readonly price: Real) {}

  gain(trial: Trial): Real {
    const saved = trial.levelBefore - trial.levelAfter;
    return saved <= 0 ? -1 : this.price * saved + (trial.window.mffcSize - trial.cost);
  }

  budget(mffcCost: number, _gain: Real): number {
    return mffcCost + Math.floor(this.price * MAX_LENGTH);
  }
}

class PathShortener implements Generator {
  /** The path from the root down: each gate's side input, and whether the gate acts as an OR. */
  private readonly sides = new Int32Array(MAX_LENGTH);
  private readonly ors = new Uint8Array(MAX_LENGTH);
  private readonly leaves = new Int32Array(MAX_LENGTH + 1);
  // The pairs that are still to be joined.
  private readonly generates = new Int32Array(MAX_LENGTH + 1);
  private readonly propagates = new Int32Array(MAX_LENGTH + 1);

  constructor(
    private readonly site: Site,
    private readonly maxLength: number,
  ) {}

  propose(root: NodeId): void {
    const { site, sides, ors, leaves } = this;
    const { network } = site;
    let entry = literal(root);
    for (let length = 1; length <= this.maxLength && network.isGate(entry >> 1); length++) {
      const gate = entry >> 1;
      const later = site.levelOf(network.fanin(gate, 0) >> 1) > site.levelOf(network.fanin(gate, 1) >> 1) ? 0 : 1;
      ors[length - 1] = entry & 1;
      sides[length - 1] = network.fanin(gate, 1 - later) ^ (entry & 1);
      leaves[length - 1] = sides[length - 1] >> 1;
      entry = (network.fanin(gate, later) ^ (entry & 1)) as Lit;
      leaves[length] = entry >> 1;
      if (length < 2 || (length > 8 && length % 4 !== 0)) continue;
      site.open(leaves, length + 1);
      for (let dual = 0; dual < 2; dual++) site.addCandidate((this.build(length, entry, dual) ^ dual) as Lit);
    }
  }

  /** Builds the path as a tree. With `dual` 1 it builds the complement, in which ANDs and ORs change places. */
  private build(length: number, entry: Lit, dual: number): Lit {
    const { generates, propagates, sides, ors } = this;
    const { builder } = this.site;
    for (let i = 0; i < length; i++) {
      generates[i] = ors[i] === dual ? FALSE : sides[i] ^ dual;
      propagates[i] = ors[i] === dual ? sides[i] ^ dual : TRUE;
    }
    generates[length] = dual === 0 ? entry : not(entry);
    propagates[length] = FALSE;
    for (let count = length; count > 0; count--) {
      let best = 0;
      for (let i = 1; i < count; i++) if (this.levelOfJoin(i) < this.levelOfJoin(best)) best = i;
      const outer = propagates[best] as Lit;
      generates[best] = builder.or(generates[best] as Lit, builder.and(outer, generates[best + 1] as Lit));
      propagates[best] = builder.and(outer, propagates[best + 1] as Lit);
      for (let i = best + 1; i < count; i++) {
        generates[i] = generates[i + 1];
        propagates[i] = propagates[i + 1];
      }
    }
    return generates[0] as Lit;
  }

  /** The level that joining pair i with the next would give: the higher of the new g and p. */
  private levelOfJoin(i: number): number {
    const { generates, propagates } = this;
    const passed =
      generates[i + 1] === FALSE ? -1 : this.joined(this.levelOf(propagates[i]), this.levelOf(generates[i + 1]));
    const both =
      propagates[i + 1] === FALSE ? -1 : this.joined(this.levelOf(propagates[i]), this.levelOf(propagates[i + 1]));
    return Math.max(this.joined(this.levelOf(generates[i]), passed), both);
  }

  /** -1 for a constant, which needs no gate. */
  private levelOf(lit: number): number {
    return lit <= TRUE ? -1 : this.site.builder.level(lit as Lit);
  }

  private joined(a: number, b: number): number {
    return Math.max(a, b) + (Math.min(a, b) < 0 ? 0 : 1);
  }
}

export interface ShortenSettings {
  readonly maxLength: number;
  readonly price: Real;
  readonly slack: number;
}

export function shortenKernel(context: KernelContext, settings: ShortenSettings): void {
  const { maxLength, price, slack } = settings;
  const critical = criticalGates(context, context.get(levelsAnalysis).depth(), slack);
  const sweeper = new Sweeper(context, {
    cost: new LevelCost(price),
    zeroGain: false,
    keepDepth: false,
    roots: critical,
  });
  sweeper.run(new PathShortener(sweeper.site, maxLength), new Filter());
}

export const shorten: Pass = definePass({
  name: 'shorten',
  summary: 'Rebuild the critical paths as trees, as a look-ahead adder does with its carries',
  description: 'The result is never deeper. It may be larger.',
  accepts: ['aig'],
  options: {
    length: option.integer('The most gates of a path that are rebuilt at once.', {
      default: 32,
      minimum: 2,
      maximum: MAX_LENGTH,
    }),
    price: option.number('How many gates one replacement may add for each level that it saves.', {
      default: 3,
      minimum: 0,
      maximum: 1000,
    }),
    slack: option.integer('The most slack, in levels, of a gate that counts as critical.', {
      default: 0,
      minimum: 0,
      maximum: 1 << 20,
    }),
  },
  run: (context, { length, price, slack }) => context.kernel(shortenKernel, { maxLength: length, price, slack }),
});
