/** Static timing of a design on its own, outside a flow. */
import { AnalysisLedger } from '../core/analysis/cache.js';
import type { Design } from '../core/ir/design.js';
import { SILENT } from '../core/pass/kernel.js';
import { KernelRunner } from '../core/pass/kernel-runner.js';
import { lowerToCells } from '../dialects/cell/from-netlist.js';
import { inlined } from '../dialects/netlist/hierarchy.js';
import { isHierarchy, Netlist } from '../dialects/netlist/netlist.js';
import { builtinEngine } from '../passes/builtin.js';
import type { Technology } from '../passes/cells/technology.js';
import type { TimingReport } from '../passes/timing/report.js';

/** Undefined unless all the design's logic is cells of the library. */
export function timeDesign(design: Design, technology: Technology): TimingReport | undefined {
  const mapped =
    design instanceof Netlist
      ? lowerToCells(inlined(design.top, isHierarchy, design.origin.file), technology.library, design.origin)
      : design;
  if (mapped?.network.dialect !== technology.dialect) return undefined;
  const kernels = new KernelRunner({ engine: builtinEngine, seed: 0, threads: 1 }, new AnalysisLedger());
  return technology.measure(mapped, kernels.onOthers(0, SILENT));
}
