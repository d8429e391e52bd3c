/** The LUTs of a mapping: what they cost, and the network that they make. */
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { TruthTable } from '../../core/logic/truth-table.js';
import type { MappingCost } from '../../core/pass/mapping-costs.js';
import { type CutCover, lutsFromCover } from '../../dialects/lut/from-aig.js';
import { lut } from '../../dialects/lut/lut.js';

/** A LUT that a mapper considers. It is valid only during the call that it is given to. */
export interface LutMatch {
  /** The gate that it computes. */
  readonly root: NodeId;
  /** The nodes that it reads. There are more than k only for a cut that `extra-inputs` makes two LUTs of. */
  readonly leaves: ArrayLike<NodeId> & Iterable<NodeId>;
  /** Works out the function of the root, in which leaf i is variable i. The LUT may end up with inputs or its output complemented. */
  truthTable(): TruthTable;
}

/** Declares a value for the option `cost` of `lut-map`. It goes in a plugin's list `mappingCosts`. */
export function defineLutCost(cost: Omit<MappingCost<LutMatch>, 'dialect'>): MappingCost<LutMatch> {
  return { ...cost, dialect: lut.name };
}

/** The network of a cover's LUTs, which have at most `k` inputs. Leaves that a LUT's function does not need are dropped. */
export function lutNetworkOf(source: Network, cover: CutCover, k: number): Network {
  return lutsFromCover(source, lut, cover, k);
}
