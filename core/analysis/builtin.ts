/** The built-in analyses as plugins see them: the questions that each answers, and nothing of how it is kept right. */
import type { Lit, NodeId } from '../ir/literal.js';
import type { Analysis } from './cache.js';
import { cutsAnalysis } from './cuts.js';
import { fanoutsAnalysis } from './fanouts.js';
import { levelsAnalysis } from './levels.js';
import { orderAnalysis } from './order.js';
import { requiredLevelsAnalysis } from './required-levels.js';
import { signaturesAnalysis } from './signatures.js';

export interface BuiltinAnalyses {
  readonly order: Analysis<{
    /** All gates, fanins first. Later edits leave the array alone. */
    gates(): Int32Array;
  }>;
  readonly levels: Analysis<{
    of(node: NodeId): number;
    /** The highest level at an output. */
    depth(): number;
  }>;
  readonly requiredLevels: Analysis<{
    /** The highest level that `gate` may have in a network that may be `depth` deep. */
    of(gate: NodeId, depth: number): number;
  }>;
  /** The slots that read each node, as a list that ends in 0. Both arrays are replaced when the network grows. */
  readonly fanouts: Analysis<{ readonly first: Int32Array; readonly next: Int32Array }>;
  readonly cuts: Analysis<{
    /** How many cuts of up to four leaves `gate` has, apart from the trivial one. */
    count(gate: NodeId): number;
    /** After `count(gate)`: copies the leaves of one of them, and returns how many there are. */
    read(gate: NodeId, cut: number, leaves: Int32Array): number;
  }>;
  readonly signatures: Analysis<{
    /** Word 0 to 3 of the values under 128 seeded patterns. */
    word(lit: Lit, word: number): number;
    /** A hash of the signature that is the same for a node and for its complement. */
    hash(node: NodeId): number;
  }>;
}

/** For `context.get`. */
export const analyses: BuiltinAnalyses = {
  order: orderAnalysis,
  levels: levelsAnalysis,
  requiredLevels: requiredLevelsAnalysis,
  fanouts: fanoutsAnalysis,
  cuts: cutsAnalysis,
  signatures: signaturesAnalysis,
};
