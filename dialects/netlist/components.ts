import { IntList } from '../../core/support/arrays.js';
import { Gate, type Instance, isPlain, type Latch, type Module, type Net, type Signal, UNCONNECTED } from './module.js';
import { inputsOfLatch } from './registers.js';
import { SpecialNets } from './special-nets.js';

/** Whether a gate is only another name for a net or a constant. */
export function isAlias(module: Module, gate: number): boolean {
  return module.kindOf(gate) === Gate.Wire && isPlain(module.operandOf(gate, 0));
}

/**
 * All that takes room in a module, numbered alike: its gates, then its latches, then its instances. Their pins are signals of
 * the nets that aliases stand for, and an open pin is the constant 0.
 */
export class Components {
  readonly count: number;
  readonly gates = new IntList();
  /** A component's supply pins and then its inputs are the pins from `starts[c]`, and its outputs those from `middles[c]` up to `starts[c + 1]`. */
  readonly pins: IntList;
  readonly starts: Int32Array;
  readonly middles: Int32Array;
  /** For each net: the component that drives it, or -1. */
  readonly drivers: Int32Array;
  readonly special: SpecialNets;
  private readonly meanings: Int32Array;

  constructor(readonly module: Module) {
    const { latches, instances } = module;
    for (let gate = 0; gate < module.gateCount; gate++) if (!isAlias(module, gate)) this.gates.push(gate);
    this.count = this.gates.length + latches.length + instances.length;
    const pins = (this.pins = new IntList(module.operands.length + 3 * this.count));
    this.starts = new Int32Array(this.count + 1);
    this.middles = new Int32Array(this.count);
    this.drivers = new Int32Array(module.netCount).fill(-1);
    this.special = new SpecialNets(module);
    this.meanings = this.followAliases();

    let next = 0;
    const read = (signal: Signal): void => pins.push(signal === UNCONNECTED ? 0 : this.resolve(signal));
    const end = (outputs: readonly Net[]): void => {
      this.middles[next] = pins.length;
      for (const net of outputs) {
        pins.push(2 * Math.max(net, 0));
        if (net > 0) this.drivers[net] = next;
      }
      this.starts[++next] = pins.length;
    };
    for (const gate of this.gates.view()) {
      for (let i = 0; i < module.arityOf(gate); i++) read(module.operandOf(gate, i));
      end([module.netOf(gate)]);
    }
    for (const latch of latches) {
      inputsOfLatch(latch).forEach(read);
      end([latch.net]);
    }
    for (const { inputs, outputs, supplies = [] } of instances) {
      for (const { signal } of supplies) read(signal);
      inputs.forEach(read);
      end(outputs);
    }
  }

  /** An undriven net is 0, unless it is a tri-state net or a supply net. */
  resolve(signal: Signal): Signal {
    return this.meanings[signal >> 1] ^ (signal & 1);
  }

  inputsOf(component: number): Int32Array {
    const supplies = this.instanceAt(component)?.supplies?.length ?? 0;
    return this.pins.items.subarray(this.starts[component] + supplies, this.middles[component]);
  }

  outputsOf(component: number): Int32Array {
    return this.pins.items.subarray(this.middles[component], this.starts[component + 1]);
  }

  gateAt(component: number): number | undefined {
    return component < this.gates.length ? this.gates.items[component] : undefined;
  }

  latchAt(component: number): Latch | undefined {
    const index = component - this.gates.length;
    return index < 0 ? undefined : this.module.latches.at(index);
  }

  instanceAt(component: number): Instance | undefined {
    const index = component - this.gates.length - this.module.latches.length;
    return index < 0 ? undefined : this.module.instances[index];
  }

  private followAliases(): Int32Array {
    const { module } = this;
    const meanings = new Int32Array(module.netCount).fill(-1);
    const chain = new IntList();
    for (const roots of [this.special.triState, this.special.supplies])
      for (const net of roots) meanings[net] = 2 * net;
    for (let first = 0; first < module.netCount; first++) {
      let signal = 2 * first;
      // A ring of aliases comes back to a net that is 0 for now.
      while (meanings[signal >> 1] < 0) {
        const net = signal >> 1;
        const gate = module.driverOf(net);
        const isLink = gate >= 0 && isAlias(module, gate);
        meanings[net] = isLink || !module.isDriven(net) ? 0 : 2 * net;
        if (isLink) chain.push(net);
        if (isLink) signal = module.operandOf(gate, 0);
      }
      while (chain.length > 0) meanings[chain.pop()] = meanings[signal >> 1] ^ (signal & 1);
    }
    return meanings;
  }
}
