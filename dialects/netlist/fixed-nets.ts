/** Records the tri-state nets and supply nets of a module for its `Interface`. `FixedWiring` restores them. */
import { newLabel } from '../../core/ir/design.js';
import type { FixedNet, SupplyPin } from '../../core/ir/fixed-net.js';
import { tableOf } from './functions.js';
import { Gate, type Instance, Module, type Net, type Signal, type Supply, UNCONNECTED } from './module.js';
import { boxesOf } from './registers.js';
import { pinRolesOf, SpecialNets } from './special-nets.js';

/** The type of the box that gives logic the value of a tri-state net without a driver. Its label has the net's name. */
export const FLOATING_NET = new Module('floating net');
FLOATING_NET.body = 'none';
FLOATING_NET.outputs.push(FLOATING_NET.addNet('net'));

/** The boxes of a module's interface: its instances that are no registers, and then a `FLOATING_NET` for each net that needs one. */
export function interfaceBoxesOf(module: Module, nets = new SpecialNets(module)): Instance[] {
  return boxesOf(module).concat(
    nets.driverless.map((net) => ({
      type: FLOATING_NET,
      label: newLabel(module.nameOf(net)),
      inputs: [],
      outputs: [net],
    })),
  );
}

/** The value of a net whose gate is a constant. */
export function constantOn(module: Module, net: Net): 0 | 1 | undefined {
  const gate = module.driverOf(net);
  if (gate < 0) return undefined;
  if (module.arityOf(gate) === 0) return (tableOf(module, gate, new Int32Array(1))[0] & 1) as 0 | 1;
  const signal = module.operandOf(gate, 0);
  return module.kindOf(gate) === Gate.Wire && signal < 2 ? (signal as 0 | 1) : undefined;
}

type Growing = { -readonly [Key in keyof FixedNet]: FixedNet[Key] } & Record<'drivers' | 'outputs' | 'pins', number[]>;

export class FixedNets {
  readonly boxes: readonly Instance[];
  readonly nets: Growing[] = [];
  /** By signal: the two constants, and the root of each net. */
  private readonly positions = new Map<Signal, number>();
  private readonly special: SpecialNets;
  private readonly lists = new Map<string, readonly SupplyPin[]>();

  constructor(module: Module) {
    const special = (this.special = new SpecialNets(module));
    this.boxes = interfaceBoxesOf(module, special);
    if (special.isEmpty) return;
    const sources = new Set([...module.inputs.view(), ...this.boxes.flatMap(({ outputs }) => outputs)]);
    for (const net of new Set([...special.triState, ...special.supplies])) {
      const constant = constantOn(module, net);
      // A supply net that logic drives is an ordinary net.
      if (!sources.has(net) && module.isDriven(net) && constant === undefined) continue;
      const label = module.netLabels.get(net);
      this.add(2 * net, { name: module.nameOf(net), label, constant, floats: special.triState.has(net) });
    }
    module.inputs.view().forEach((net, input) => Object.assign(this.at(net) ?? {}, { input }));
    module.outputs.view().forEach((net, output) => {
      const fixed = this.at(net);
      fixed?.outputs.push(output);
      if (fixed !== undefined && special.rootOf(net) === net) fixed.output ??= output;
    });
    this.addPins();
  }

  /** Cells with the same connections share one list. */
  suppliesOf(supplies: readonly Supply[]): readonly SupplyPin[] {
    const pins = supplies.flatMap(({ pin, signal }) => {
      const root = signal < 2 ? signal : 2 * this.special.rootOf(signal >> 1);
      if (root < 2 && !this.positions.has(root))
        this.add(root, { name: undefined, constant: root as 0 | 1, floats: false });
      const net = this.positions.get(root);
      return net === undefined ? [] : { pin, net };
    });
    const key = pins.map(({ pin, net }) => `${pin} ${net}`).join();
    if (!this.lists.has(key)) this.lists.set(key, pins);
    return this.lists.get(key) ?? pins;
  }

  private add(signal: Signal, net: Omit<FixedNet, 'drivers' | 'outputs' | 'pins'>): void {
    this.positions.set(signal, this.nets.push({ ...net, drivers: [], outputs: [], pins: [] }) - 1);
  }

  private at(net: Net): Growing | undefined {
    return this.nets[this.positions.get(2 * this.special.rootOf(net)) ?? -1];
  }

  /** A plain input of a cell only reads a value, so it may be buffered. What is inside any other box may pass on a floating one. */
  private addPins(): void {
    let [driver, position] = [0, 0];
    for (const { type, inputs, outputs } of this.boxes) {
      for (const net of outputs) {
        if (net === UNCONNECTED) continue;
        this.at(net)?.drivers.push(driver);
        driver++;
      }
      inputs.forEach((signal, pin) => {
        if (signal === UNCONNECTED) return;
        const onlyReads = type.cellArea !== undefined && (pinRolesOf(type)?.inputs[pin] ?? 'plain') === 'plain';
        if (signal > 1 && (!onlyReads || this.special.supplies.has(this.special.rootOf(signal >> 1))))
          this.at(signal >> 1)?.pins.push(position);
        position++;
      });
    }
  }
}
