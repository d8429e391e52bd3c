/** The dialect in which a flow takes up a netlist. One that begins on cells or on LUTs gets them as they are. */
import type { Design } from '../core/ir/design.js';
import { acceptedDialects } from '../core/pass/definition.js';
import type { PassStep, Step } from '../core/pipeline/plan.js';
import { InputError } from '../core/support/errors.js';
import { lowerToCells } from '../dialects/cell/from-netlist.js';
import type { Library } from '../dialects/library/library.js';
import { hasLuts, lowerToLuts } from '../dialects/lut/from-netlist.js';
import { inlined } from '../dialects/netlist/hierarchy.js';
import { lowerModule } from '../dialects/netlist/lower.js';
import type { Instance, Module } from '../dialects/netlist/module.js';
import { isHierarchy, type Netlist, type Origin } from '../dialects/netlist/netlist.js';

export type Entry = { readonly dialect: 'aig' | 'lut' } | { readonly dialect: 'cell'; readonly library: Library };

/** The passes that may be the first to see the design. */
function firstPasses(steps: readonly Step[]): PassStep[] {
  for (const step of steps) {
    if (step.kind === 'pass') return [step];
    const lists = step.kind === 'repeat' ? [step.steps] : step.kind === 'search' ? step.moves : step.branches;
    const passes = lists.flatMap((list) => firstPasses(list));
    if (passes.length > 0) return passes;
  }
  return [];
}

/** `library` is the one that the flow maps to, if it does. */
export function entryOf(steps: readonly Step[], { top }: Netlist, library: Library | undefined): Entry {
  const accepted = firstPasses(steps).map(({ pass, options }) => acceptedDialects(pass, options));
  if (library !== undefined && accepted.some(([preferred]) => preferred === 'cell'))
    return { dialect: 'cell', library };
  return { dialect: accepted.some((dialects) => dialects.includes('lut')) && hasLuts(top) ? 'lut' : 'aig' };
}

/** The instances of `flat` become registers and boxes, except for the cells that a flow on cells takes, unless one `stays`. */
export function lowerFor(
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

/** A whole netlist as the cells or LUTs on which `step` begins; undefined if it begins on an AIG. No directives apply. */
export function mappedFor(step: Step, netlist: Netlist, library: Library | undefined): Design | undefined {
  const entry = entryOf([step], netlist, library);
  if (entry.dialect === 'aig') return undefined;
  const { top, origin } = netlist;
  const flat = inlined(top, entry.dialect === 'cell' ? isHierarchy : (type) => !type.isOpaque, origin.file);
  return lowerFor(entry, flat, origin, () => {});
}
