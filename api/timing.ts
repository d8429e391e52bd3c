/** Static timing of a design on its own, outside a flow. */
import type { Technology } from '../analyses/cells/technology.js';
import type { TimingReport } from '../analyses/timing/report.js';
import { AnalysisLedger } from '../core/analysis/cache.js';
import { Engine } from '../core/engine/engine.js';
import type { Design } from '../core/ir/design.js';
import { SILENT } from '../core/pass/kernel.js';
import { Workspace } from '../core/pass/workspace.js';
import { asCells } from '../dialects/cell/from-netlist.js';
import { builtinEngine } from '../passes/builtin.js';

/** Undefined unless all the design's logic is cells of the library. `warn` hears if the engine is outgrown. */
export function timeDesign(
  design: Design,
  technology: Technology,
  warn?: (message: string) => void,
  withEndpoints = false,
): TimingReport | undefined {
  const mapped = asCells(design, technology.library, technology.constraints.anchors, true);
  const ledger = new AnalysisLedger();
  if (mapped === undefined) return undefined;
  return technology.report(
    mapped,
    (network, kernel, ...args) => {
      const workspace = new Workspace(network, new Engine(builtinEngine, 0, ledger, warn), 0, ledger);
      workspace.runKernel(kernel, args, 0, SILENT);
      return () => workspace.network;
    },
    withEndpoints,
  );
}
