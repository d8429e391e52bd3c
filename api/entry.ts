/** The dialect in which a flow takes up a netlist. One that begins on cells or on LUTs gets them as they are. */
import { LocatedLogic } from '../analyses/locations/located-logic.js';
import type { LocationTable } from '../analyses/locations/location.js';
import { firstPasses, type Step } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import { type Arrangement, arrangement, byRegisterNumbers } from '../core/ir/rearrange.js';
import { acceptedDialects } from '../core/pass/step.js';
import { InputError } from '../core/support/errors.js';
import { lowerToCells } from '../dialects/cell/from-netlist.js';
import type { Library } from '../dialects/library/library.js';
import { hasLuts, lowerToLuts } from '../dialects/lut/from-netlist.js';
import { inCanonicalOrder } from '../dialects/netlist/canonical-order.js';
import { inlined } from '../dialects/netlist/hierarchy.js';
import { lowerModule } from '../dialects/netlist/lower.js';
import type { Instance, Module } from '../dialects/netlist/module.js';
import { isHierarchy, isLogicCell, Netlist, type Origin } from '../dialects/netlist/netlist.js';

export type Entry = { readonly dialect: 'aig' | 'lut' } | { readonly dialect: 'cell'; readonly library: Library };

/** `library` is the one that the flow maps to, if it does. */
export function entryOf(steps: readonly Step[], { top }: Netlist, library: Library | undefined): Entry {
  const accepted = firstPasses(steps).map(({ pass, options }) => acceptedDialects(pass, options));
  if (library !== undefined && accepted.some(([preferred]) => preferred === 'cell'))
    return { dialect: 'cell', library };
  return { dialect: accepted.some((dialects) => dialects.includes('lut')) && hasLuts(top) ? 'lut' : 'aig' };
}

function lowered(
  entry: Entry,
  flat: Module,
  origin: Pick<Origin, 'file' | 'comments'>,
  warn: (message: string) => void,
  stays?: (instance: Instance) => boolean,
): Design {
  const { file, comments } = origin;
  if (entry.dialect !== 'cell')
    return entry.dialect === 'lut' ? lowerToLuts(flat, origin, warn) : lowerModule(flat, comments, file);
  const mapped = lowerToCells(flat, entry.library, origin, stays);
  if (mapped !== undefined) return mapped;
  throw new InputError(`the flow begins on cells, but '${flat.name}' has other logic, or a loop; map it first`, {
    file,
  });
}

/**
 * The network on which a flow begins, in canonical order. The instances of `flat` become registers and boxes, except for the cells that a
 * flow on cells takes, unless one `stays`. With `locations`, it also gives the same logic as an AIG that has them.
 */
export function lowerFor(
  entry: Entry,
  flat: Module,
  origin: Pick<Origin, 'file' | 'comments'>,
  warn: (message: string) => void,
  stays?: (instance: Instance) => boolean,
  locations?: LocationTable,
): Arrangement & { readonly located: LocatedLogic | undefined } {
  const { module, ranksOf } = inCanonicalOrder(flat);
  const logic = locations && entry.dialect === 'cell' ? inlined(module, isLogicCell, origin.file, stays) : module;
  const located = locations && new LocatedLogic(logic, locations, origin);
  const design = located && entry.dialect === 'aig' ? located.design : lowered(entry, module, origin, warn, stays);
  return { ...arrangement(design, ranksOf(design.interface)), located };
}

/** A whole design as the network on which `steps` begin, with its registers in the order that a run gives them. No directives apply. */
export function flattenedFor(steps: readonly Step[], design: Design, library: Library | undefined): Design {
  if (!(design instanceof Netlist)) return byRegisterNumbers(design).design;
  const { top, origin } = design;
  const entry = entryOf(steps, design, library);
  const flat = inlined(top, entry.dialect === 'cell' ? isHierarchy : (type) => !type.isOpaque, origin.file);
  return lowerFor(entry, flat, origin, () => {}).design;
}
