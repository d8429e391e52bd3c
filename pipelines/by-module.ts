import type { Design } from '../core/ir/design.js';
import type { PassManager } from '../core/pass/manager.js';
import { InputError } from '../core/support/errors.js';
import { inlined, modulesUnder } from '../dialects/netlist/hierarchy.js';
import { lowerModule } from '../dialects/netlist/lower.js';
import type { Module } from '../dialects/netlist/module.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { raise } from '../dialects/netlist/raise.js';

function isLogicCell(type: Module): boolean {
  return type.cellArea !== undefined && !type.isOpaque;
}

/** Runs a flow once on each module, to which the instances of other modules are boxes. */
export async function byModule(
  netlist: Netlist,
  manager: PassManager,
  run: (within: readonly string[]) => Promise<void>,
): Promise<Netlist> {
  const { origin } = netlist;
  const results = new Map<Module, Module>();
  for (const module of modulesUnder(netlist.top)) {
    if (module.isOpaque || module.cellArea !== undefined) continue;
    const within = [`module ${module.name}`];
    const lower = (): Design => lowerModule(inlined(module, isLogicCell, origin.file), [], origin.file);
    manager.openLowered(new Netlist(module, origin), lower, within);
    await run(within);
    results.set(
      module,
      raise(await manager.finish(), { keepDepth: true, typeFor: (type) => results.get(type) ?? type }),
    );
  }
  const result = new Netlist(results.get(netlist.top) as Module, { ...origin, format: 'network' });
  // Each module keeps its Boolean function, but not how it treats unsettled values. If a loop through several still
  // settles, it does so to the one solution that the original had.
  try {
    if (result.hasLoops()) result.flattened();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      'a combinational loop runs through several modules, and no longer settles once they are optimised apart; flatten the design',
      { file: origin.file },
    );
  }
  return result;
}
