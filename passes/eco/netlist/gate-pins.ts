/** Gives each input pin of a gate or a cell a net to itself, so that a patch can change it alone. */
import { isWire } from '../../../dialects/netlist/element.js';
import { inlined } from '../../../dialects/netlist/hierarchy.js';
import { Module, type Net, type Signal } from '../../../dialects/netlist/module.js';
import { registerTypeOf } from '../../../dialects/netlist/registers.js';
import { Revision } from '../../../dialects/netlist/revision.js';
import type { Netlists } from './netlists.js';

/** A place among the `gates` or the `instances` of a revision of the flat netlist, and one among its inputs. */
export interface GatePin {
  readonly list: 'gates' | 'instances';
  readonly element: number;
  readonly position: number;
}

/** Like `Netlists.logic`, with a buffer before each pin. The pins of registers and boxes are sinks, and need none. */
export function withPinNets({ flat, old }: Netlists): { logic: Module; pins: Map<Net, GatePin> } {
  const revision = new Revision(flat);
  const buffer = new Module('buffer');
  buffer.drive(buffer.addNet(), 2 * buffer.addNet());
  const pins = new Map<Net, GatePin>();
  const buffered = (signals: readonly Signal[], list: GatePin['list'], element: number): Signal[] =>
    signals.map((signal, position) => {
      if (signal < 0) return signal;
      const net = revision.addNet();
      revision.gates.push({ from: buffer, gate: 0, net, operands: [signal] });
      pins.set(net, { list, element, position });
      return 2 * net;
    });
  revision.gates.slice().forEach((gate, i) => {
    if (!isWire(gate)) gate.operands = buffered(gate.operands, 'gates', i);
  });
  revision.instances.forEach((instance, i) => {
    const { type } = instance;
    if (!type.isOpaque && registerTypeOf(type) === undefined && type.latches.length === 0)
      instance.inputs = buffered(instance.inputs, 'instances', i);
  });
  return { logic: inlined(revision.finish(), (type) => !type.isOpaque, old.origin.file), pins };
}
