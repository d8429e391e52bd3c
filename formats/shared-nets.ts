/** Checks the drivers of a module's nets while its instances are connected. Only drivers that can float may share a net. */
import { joinBuses } from '../dialects/netlist/join-buses.js';
import type { Module, Net, Signal } from '../dialects/netlist/module.js';
import { pinRolesOf } from '../dialects/netlist/special-nets.js';
import type { Draft } from './draft.js';
import { quoted } from './source.js';

export class SharedNets {
  /** The nets that tri-state outputs drive. */
  private readonly floating = new Set<Net>();
  /** The gates that drive such a net too, each with the place of the tri-state output. They must be wires from tri-state nets. */
  private readonly rivals = new Map<number, number>();

  /** `releaseInput` may turn an input that a tri-state output drives into an inout port, without a driver so far. */
  constructor(
    readonly draft: Draft,
    private readonly releaseInput?: (draft: Draft, net: Net) => void,
  ) {}

  /** The net that the output of `type` at `position` drives, if it may. */
  claim(signal: Signal, type: Module, position: number, offset: number): Net {
    const { draft, floating } = this;
    const { module } = draft;
    const net = signal >> 1;
    const floats = signal > 1 && (signal & 1) === 0 && pinRolesOf(type)?.outputs[position] === 'tri-state';
    if (floats && !floating.has(net)) this.releaseInput?.(draft, net);
    if (floats && module.driverOf(net) >= 0) this.rivals.set(module.driverOf(net), offset);
    else if (!floats || !floating.has(net)) draft.claimSignal(signal, offset);
    if (floats) floating.add(net);
    module.markDriven(net);
    return net;
  }

  /** Once the module is complete. */
  finish(): void {
    const { module, source } = this.draft;
    const wires = joinBuses(module);
    for (const [gate, offset] of this.rivals) {
      if (wires.has(gate)) continue;
      const name = quoted(module.nameOf(module.netOf(gate)));
      source.fail(offset, `the net ${name} has a driver already, and that one cannot float`);
    }
  }
}
