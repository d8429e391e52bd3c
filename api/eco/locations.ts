/** The source locations of a patch. */
import { locatedLogicOf } from '../../analyses/locations/located-logic.js';
import { mainLines, type SourceLocation } from '../../analyses/locations/location.js';
import type { Design } from '../../core/ir/design.js';
import { isLocationAttribute } from '../../core/ir/location.js';
import { type Element, netsInto, netsOutOf } from '../../dialects/netlist/element.js';
import type { Net } from '../../dialects/netlist/module.js';
import { Connections } from '../../passes/eco/netlist/region.js';
import type { Spliced } from '../../passes/eco/netlist/splice.js';

/**
 * Gives each gate of a patch, as inferred, the location of the net that it drives anew, or else of the nearest gate that it feeds. Returns
 * the lines of those, and of the logic that the patch rewires or removes.
 */
export function locatePatch(old: Design, { revision, elements, removed, rewired = new Set() }: Spliced): string[] {
  const logic = locatedLogicOf(old, revision.module);
  const connections = new Connections(revision);
  const before = (element: Element): SourceLocation | undefined =>
    netsOutOf(element)
      .map((net) => (net < revision.module.netCount ? logic.ofNet(net) : undefined))
      .find(Boolean);
  const drivers = new Map<Net, Element>();
  const found = new Map<Element, SourceLocation>();
  for (const element of elements) {
    for (const net of netsOutOf(element)) drivers.set(net, element);
    const readers = netsOutOf(element).flatMap((net) => connections.fanoutsOf(net));
    const location = [element, ...readers.filter((reader) => !elements.has(reader))].map(before).find(Boolean);
    if (location !== undefined) found.set(element, location);
  }
  for (const [element, location] of found) {
    const others = element.label?.attributes.filter((attribute) => !isLocationAttribute(attribute)) ?? [];
    const attributes = [...others, ...(logic.table.inferred(location) as SourceLocation).label.attributes];
    element.label = { name: undefined, parameters: [], ...element.label, attributes };
    for (const driver of netsInto(element).map((net) => drivers.get(net)))
      if (driver !== undefined && !found.has(driver)) found.set(driver, location);
  }
  return mainLines([...found.values(), ...[...rewired, ...removed].map(before)]);
}
