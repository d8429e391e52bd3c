/** The public API. test/stored/interface.txt lists it and all its members, so that every change to it shows in review. */
import type { Dialect, Network } from './core/ir/network.js';
import { sortGates } from './core/ir/traverse.js';
import { aig } from './dialects/aig/aig.js';
import { lut } from './dialects/lut/lut.js';
import { mig } from './dialects/mig/mig.js';
import { xaig } from './dialects/xaig/xaig.js';

// Designs
export type { Design } from './core/ir/design.js';
export { FALSE, type Lit, literal, nodeOf, type NodeId, not, phaseOf, TRUE } from './core/ir/literal.js';
export { summarize } from './core/ir/summary.js';
export { DesignBuilder } from './dialects/aig/builder.js';
export { formatDesign, parseDesign, readDesign, readLibrary, writeDesign } from './formats/designs.js';

// Flows
export type { Instrumentation } from './core/pass/instrumentation.js';
export { InputError, PassError } from './core/support/errors.js';
export type { TimingReport } from './analyses/timing/report.js';
export { type FlowResult, runFlow } from './api/run.js';
export { openSession, type Session } from './api/session/session.js';

// Verification
export { eco, type EcoResult } from './api/eco.js';
export { equiv, type EquivResult } from './api/equiv.js';
export { prove, type ProveResult } from './api/prove.js';

// Plugins
export { analyses } from './core/analysis/builtin.js';
export type { Analysis } from './core/analysis/cache.js';
export { defineAnalysis } from './core/analysis/define.js';
export { Editor } from './core/ir/editor.js';
export { type Dialect, Network, Op } from './core/ir/network.js';
export { definePass, type Pass, type PassContext } from './core/pass/definition.js';
export { defineDesignStep, type DesignContext, type DesignStep } from './core/pass/design-step.js';
export type { CostDefinition, FilterDefinition, GeneratorDefinition } from './core/pass/extensions.js';
export type { FormatDefinition } from './core/pass/format.js';
export { defineDialect } from './core/pass/lowering.js';
export { option } from './core/pass/options.js';
export type { Plugin } from './core/pass/registry.js';
export type { Sweep } from './core/pass/sweep/describe.js';
export type { Site } from './core/pass/sweep/site.js';
export { definePatchStep, type PatchContext, type PatchStep } from './passes/eco/step.js';
export { defineMiterStep, type MiterContext, type MiterStep } from './passes/equivalence/step.js';
export { defineModuleStep, type ModuleContext, type ModuleStep } from './passes/module-step.js';
export { defineGoalStep, type GoalContext, type GoalReduction, type GoalStep } from './passes/prove/step.js';

/** The dialects in which a plugin can build a network. */
export const dialects: Readonly<Record<'aig' | 'xaig' | 'mig' | 'lut', Dialect>> = { aig, xaig, mig, lut };

/** All gates, fanins first. In a pass, `analyses.order` has them without the work. */
export function gatesOf(network: Network): Int32Array {
  return sortGates(network).view();
}
