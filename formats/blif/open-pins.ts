/** VTR takes a pin on the net `unconn` as open. */
import type { Module, Net } from '../../dialects/netlist/module.js';
import { constantOn } from '../../dialects/netlist/fixed-nets.js';
import { inputsOfLatch } from '../../dialects/netlist/registers.js';
import type { Use } from '../draft.js';

export const OPEN_NET = 'unconn';

/** The net of that name, unless it carries a value: as a port, as the output of logic, or from a box to logic. */
export function openNetOf(module: Module): Net | undefined {
  const net = module.names.indexOf(OPEN_NET);
  if (net < 0 || module.outputs.view().includes(net)) return undefined;
  if (module.isDriven(net)) return constantOn(module, net) === 0 ? net : undefined;
  const isRead = [module.operands.view(), module.latches.flatMap(inputsOfLatch)].some((all) => all.includes(2 * net));
  return isRead ? undefined : net;
}

/** The use with its pins on `net` left open. Its label remembers them. */
export function withOpenPins(use: Use, net: Net): Use {
  const open = new Set(use.connections.filter(({ signals }) => signals[0] === 2 * net));
  if (open.size === 0) return use;
  return {
    ...use,
    label: { ...use.label, openPins: Array.from(open, ({ pin }) => String(pin)) },
    connections: use.connections.map((each) => (open.has(each) ? { ...each, signals: [] } : each)),
  };
}
