/** Local optimisation: the sweep, and the roots, generators, costs and filters that it is made of. */
export { CandidateBuilder } from '../core/pass/sweep/candidate-builder.js';
export { candidateGates, type Cost, DepthCost, NodeCost, type Trial } from '../core/pass/sweep/costs.js';
export { Filter } from '../core/pass/sweep/filter.js';
export { Prices } from '../core/pass/sweep/prices.js';
export { Site } from '../core/pass/sweep/site.js';
export { type Generator, Sweeper, type SweepRules } from '../core/pass/sweep/sweep.js';
export { type Model, readModel } from './learned/model.js';
export { NearCone } from './rewriting/near-cone.js';
export { Rewriter } from './rewriting/rewriter.js';
export { defineSweep, HASHED_DIALECTS, type SweepDefinition } from './sweep/define.js';
export type { GeneratorTraits } from './sweep/filters.js';
export { GateTree } from './sweep/gate-tree.js';
export type { SweepSettings } from './sweep/settings.js';
export { StandardSweep } from './sweep/standard-sweep.js';
