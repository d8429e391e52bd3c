/** What mappers are made of: priority cuts, covers, costs, and teams of threads. */
export { MAX_CUTS } from '../core/analysis/cut-store.js';
export { MAX_EXTRA_INPUTS, TwoLuts } from '../core/logic/two-luts.js';
export { defineMapper, type Mapper, type MappingCost } from '../core/pass/mapping-costs.js';
export { type RoundResults, Team, TeamShare } from '../core/pass/team.js';
export type { CutCover } from '../dialects/lut/from-aig.js';
export { MAX_LUT_INPUTS } from '../dialects/lut/lut.js';
export { CutFunction } from './mapping/cut-function.js';
export { estimateFanouts } from './mapping/fanout-estimates.js';
export { defineLutCost, type LutMatch, lutNetworkOf } from './mapping/luts.js';
export { PriorityCuts } from './mapping/priority-cuts.js';
