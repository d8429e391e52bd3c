import { undrivenNets } from '../../dialects/netlist/boundary.js';
import type { Net } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import { quotedList } from '../source.js';

/** Gives the don't-care network the ports of its model, whichever of them it declares. */
export function attachDontCares({ module }: Draft, part: Draft): void {
  const { module: dontCares, source } = part;
  if (dontCares.latches.length + part.uses.length > 0) source.fail(part.offset, "'.exdc' may hold only '.names'");
  const nets = new Map(dontCares.names.map((_, net) => [dontCares.nameOf(net), net]));
  const netFor = (net: Net): Net => nets.get(module.nameOf(net)) ?? dontCares.addNet(module.nameOf(net));
  const declared = new Set(dontCares.inputs.view());
  dontCares.inputs.clear();
  dontCares.outputs.clear();
  for (const net of module.inputs.view()) {
    const own = netFor(net);
    dontCares.addInput(declared.delete(own) ? own : part.claim(own, part.mentionOf(own)));
  }
  for (const net of module.outputs.view()) {
    const own = netFor(net);
    const given = dontCares.driverOf(own) >= 0;
    dontCares.outputs.push(given ? own : dontCares.isDriven(own) ? dontCares.addNet() : own);
    if (!given) dontCares.drive(dontCares.outputs.top(), 0);
  }
  const foreign = [...declared, ...undrivenNets(dontCares)];
  if (foreign.length === 0) module.dontCares = dontCares;
  else
    source.fail(
      part.mentionOf(foreign[0]),
      `'.exdc' may read only its model's inputs, not ${quotedList(foreign.map((net) => dontCares.nameOf(net)))}`,
    );
}
