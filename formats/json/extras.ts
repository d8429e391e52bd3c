import type { Design, Label } from '../../core/ir/design.js';
import type { Module, Net } from '../../dialects/netlist/module.js';

export interface ModuleExtras {
  /** The `$scopeinfo` cells, which record the instances that Yosys has flattened. */
  readonly scopes: readonly Label[];
  /** The first net of each signed wire. */
  readonly signedNets: ReadonlySet<Net>;
}

/** What a JSON file holds beside its circuit. It is written again as long as the design is the one that was read. */
export interface Extras {
  /** By name. */
  readonly modules: ReadonlyMap<string, ModuleExtras>;
  /** All black boxes that the file defines, such as the cell library of an FPGA. */
  readonly stubs: readonly Module[];
}

export const SCOPE_INFO = '$scopeinfo';

export const extrasOf = new WeakMap<Design, Extras>();
