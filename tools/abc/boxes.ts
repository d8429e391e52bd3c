import type { Design } from '../../core/ir/design.js';
import { Netlist } from '../../dialects/netlist/netlist.js';

/**
 * The names of the inner nets that go to black boxes without outputs. VTR puts such a box on each clock, and afterwards connects
 * the latches to the net of that name.
 */
export function clockNetsOf(design: Design): string[] {
  if (!(design instanceof Netlist)) return [];
  const { top } = design;
  const signals = top.instances.flatMap(({ type, inputs }) =>
    type.body === 'none' && type.outputs.length === 0 ? inputs : [],
  );
  const ports = new Set(top.inputs.view());
  const nets = signals.map((signal) => signal >> 1).filter((net) => net > 0 && !ports.has(net));
  return [...new Set(nets.flatMap((net) => top.nameOf(net) ?? []))];
}
