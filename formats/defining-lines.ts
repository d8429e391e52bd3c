/** For reports on a netlist without locations: each gate and instance gets the line of the file that defines it. */
import { type Label, newLabel } from '../core/ir/design.js';
import { SOURCE } from '../core/ir/location.js';
import type { Net } from '../dialects/netlist/module.js';
import type { Draft } from './draft.js';

export function addDefiningLines(draft: Draft): void {
  const { module, source } = draft;
  const sites = draft.uses.map(({ label, offset }) => ({ label, offset }));
  const add = (net: Net, labelOf: () => Label): unknown =>
    draft.definitionOf(net) > 0 && sites.push({ label: labelOf(), offset: draft.definitionOf(net) });
  for (let gate = 0; gate < module.gateCount; gate++)
    add(module.netOf(gate), () => (module.gateLabels[gate] ??= newLabel()));
  for (const latch of module.latches) add(latch.net, () => (latch.label ??= newLabel()));
  // Lines are counted from the last place that was located.
  for (const { label, offset } of sites.toSorted((a, b) => a.offset - b.offset)) {
    const { file, line } = source.locate(offset);
    label.attributes.push({ name: SOURCE, kind: 'string', value: `${file}:${line}` });
  }
}
