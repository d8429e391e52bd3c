/** Analyses, cuts and windows: what a pass can ask about a network. */
export type { Analysis } from '../core/analysis/cache.js';
export { CutAndCone } from '../core/analysis/cut-and-cone.js';
export { Cuts, cutsOf } from '../core/analysis/cuts.js';
export { fanoutsAnalysis } from '../core/analysis/fanouts.js';
export { Levels, levelsAnalysis } from '../core/analysis/levels.js';
export { hasLowFanoutFanin, Mffc } from '../core/analysis/mffc.js';
export { Order, orderAnalysis } from '../core/analysis/order.js';
export { ReconvergentCut } from '../core/analysis/reconvergent-cut.js';
export { RequiredLevels, requiredLevelsAnalysis } from '../core/analysis/required-levels.js';
export { ShapeCache } from '../core/analysis/shape-cache.js';
export { Signatures, signaturesAnalysis } from '../core/analysis/signatures.js';
export { Simulation } from '../core/analysis/simulation.js';
export { analyze, type DesignAnalyses } from '../core/analysis/standalone.js';
export { Window } from '../core/analysis/window.js';
export { Fanouts } from '../core/ir/fanouts.js';
export { uniformDivisors } from '../core/logic/vectors.js';
