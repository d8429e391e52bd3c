import type { Design, Label } from '../../core/ir/design.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { Gate, type Net, UNCONNECTED } from '../../dialects/netlist/module.js';
import { isHierarchy, type Netlist } from '../../dialects/netlist/netlist.js';
import { type LocatedLogic, locatedLogicOf } from './located-logic.js';
import { LocationTable, type SourceLocation } from './location.js';

/** A gate, a register or an instance of a cell or a box. */
export interface LocatedElement {
  /** Its own name and those of the nets that it drives. */
  readonly names: readonly (string | undefined)[];
  readonly area: number;
  readonly location: SourceLocation | undefined;
}

/** All that `netlist` holds once it is flattened. It is `design`, perhaps with more names. */
export function locatedElements(design: Design, { top, origin }: Netlist): LocatedElement[] {
  const flat = inlined(top, isHierarchy, origin.file);
  const table = new LocationTable(design);
  let logic: LocatedLogic | undefined;
  const element = (label: Label | undefined, nets: readonly Net[], area = 0): LocatedElement => ({
    names: [label?.name, ...nets.map((net) => flat.nameOf(net))],
    area,
    location: table.read(label) ?? (logic ??= locatedLogicOf(design, flat)).ofNet(nets.at(0) ?? 0),
  });
  const elements = [
    ...flat.latches.map(({ label, net }) => element(label, [net])),
    ...flat.instances.map(({ label, outputs, type }) =>
      element(
        label,
        outputs.filter((net) => net !== UNCONNECTED),
        type.cellArea,
      ),
    ),
  ];
  for (let gate = 0; gate < flat.gateCount; gate++) {
    const net = flat.netOf(gate);
    if (flat.kindOf(gate) !== Gate.Wire) elements.push(element(flat.labelOfDriver(net), [net]));
  }
  return elements;
}
