/** The cells of a flat netlist as regularity sees them: by their kinds, and by the kinds of pins that join them. */
import { variableWord } from '../../core/logic/truth.js';
import { Components } from '../../dialects/netlist/components.js';
import type { Module, Net } from '../../dialects/netlist/module.js';
import { busesOf } from './buses.js';
import { restValuesOf } from './rest-values.js';
import { type Shape, Shapes } from './shapes.js';

/** A net with this many pins of one kind is a control net, unless all buses are narrower. So is its complement. */
const CONTROL_PINS = 8;
export const MIN_WIDTH = 4;
const INVERTER = ~variableWord(0, 0);

/** A net between two cells, as seen from one of them. */
export interface Incidence {
  readonly net: Net;
  /** The other cell; -1 where none drives the net. */
  readonly cell: number;
  /** The kinds of both pins, and the direction. */
  readonly signature: string;
  readonly isForward: boolean;
  /** Whether the fanout ignores the pin while its control nets are at rest. */
  readonly isShut: boolean;
}

export class Fabric {
  readonly components: Components;
  private readonly buses: readonly ReadonlyMap<number, Net>[];
  /** For each cell: a number for its type and its control nets. */
  readonly kinds: Int32Array;
  readonly isControl: Uint8Array;
  /** For each net: its fanouts, each a cell and the position of its pin. */
  readonly fanouts: (readonly [cell: number, pin: number])[][];
  private readonly shapes: readonly Shape[];
  private restValues: Uint8Array | undefined = undefined;

  constructor(
    module: Module,
    private readonly hasLoops: boolean,
  ) {
    this.buses = busesOf(module);
    const components = (this.components = new Components(module));
    const known = new Shapes(components);
    this.shapes = Array.from({ length: components.count }, (_, cell) => known.of(cell));
    this.fanouts = module.names.map(() => []);
    this.shapes.forEach((_, cell) =>
      components.inputsOf(cell).forEach((signal, pin) => this.fanouts[signal >> 1].push([cell, pin])),
    );
    const widestBus = this.buses.reduce((widest, { size }) => Math.max(widest, size), 0);
    const threshold = widestBus < MIN_WIDTH ? MIN_WIDTH + 1 : Math.min(widestBus, CONTROL_PINS);
    this.isControl = Uint8Array.from(this.fanouts, (pins, net) => {
      const counts = new Map<string, number>();
      const count = (key: string): number => counts.set(key, (counts.get(key) ?? 0) + 1).get(key) as number;
      const isCrowded = ([cell, pin]: readonly number[]): boolean =>
        count(`${this.shapes[cell].key} ${this.shapes[cell].classes[pin]}`) >= threshold;
      return Number(net === 0 || (pins.length >= threshold && pins.some(isCrowded)));
    });
    this.shapes.forEach(({ table }, cell) => {
      if (table !== INVERTER || components.inputsOf(cell).length !== 1) return;
      if (this.isControl[components.outputsOf(cell)[0] >> 1] === 1)
        this.isControl[components.inputsOf(cell)[0] >> 1] = 1;
    });
    const numbers = new Map<string, number>();
    this.kinds = Int32Array.from(this.shapes, ({ key }, cell) => {
      const pins = Array.from(components.inputsOf(cell), (signal, pin) =>
        this.isControl[signal >> 1] === 1 ? `${this.pinKind(cell, pin)}=${signal}` : this.pinKind(cell, pin),
      );
      const text = `${key} ${pins.toSorted().join()}`;
      return numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
    });
  }

  /** The buses that are mostly data, each as its nets that are, with their slices. */
  dataBuses(): (readonly [slice: number, net: Net])[][] {
    return this.buses.flatMap((bus) => {
      const data = [...bus].filter(([, net]) => this.isControl[this.components.resolve(2 * net) >> 1] === 0);
      return data.length < Math.max(MIN_WIDTH, bus.size / 2) ? [] : [data];
    });
  }

  typeOf(cell: number): string {
    return this.shapes[cell].name;
  }

  /** The neighbours of a cell over data nets. */
  around(cell: number): Incidence[] {
    const { components } = this;
    const backward = Array.from(components.inputsOf(cell), (signal, pin) =>
      this.toDriver(signal >> 1, this.pinKind(cell, pin), this.isShut(cell, pin)),
    );
    const forward = Array.from(components.outputsOf(cell), (signal, pin) => this.toFanouts(signal >> 1, String(pin)));
    return [...backward, ...forward].flat();
  }

  aroundNet(net: Net): Incidence[] {
    return [...this.toDriver(net, '', false), ...this.toFanouts(net, '')];
  }

  private toDriver(net: Net, own: string, isShut: boolean): Incidence[] {
    if (this.isControl[net] === 1) return [];
    const cell = this.components.drivers[net];
    const pin = cell < 0 ? 0 : this.components.outputsOf(cell).indexOf(2 * net);
    return [{ net, cell, signature: `${own}<${this.kinds[cell]} ${pin} ${isShut}`, isForward: false, isShut }];
  }

  private toFanouts(net: Net, own: string): Incidence[] {
    if (this.isControl[net] === 1) return [];
    return this.fanouts[net].map(([cell, pin]) => {
      const isShut = this.isShut(cell, pin);
      return { net, cell, signature: `${own}>${this.kinds[cell]} ${this.pinKind(cell, pin)}`, isForward: true, isShut };
    });
  }

  private pinKind(cell: number, pin: number): string {
    return `${this.shapes[cell].classes[pin]}${this.components.inputsOf(cell)[pin] & 1 ? '~' : ''}`;
  }

  /** The value of a control signal at rest. With a loop nothing is simulated, and it is 0 unless the net is the complement of another. */
  private restOf(signal: number): number {
    const { module, drivers } = this.components;
    if (this.hasLoops) return (signal & 1) ^ Number(this.shapes[drivers[signal >> 1]]?.table === INVERTER);
    this.restValues ??= restValuesOf(
      module,
      new Map(this.dataBuses().flatMap((bus) => bus.map(([slice, net]) => [net, slice]))),
    );
    return (signal & 1) ^ this.restValues[signal >> 1];
  }

  private isShut(cell: number, pin: number): boolean {
    const { table } = this.shapes[cell];
    if (table === undefined) return false;
    let changes = (table ^ (table >>> (1 << pin))) & ~variableWord(pin, 0);
    this.components.inputsOf(cell).forEach((signal, other) => {
      if (other !== pin && this.isControl[signal >> 1] === 1)
        changes &= variableWord(other, 0) ^ (this.restOf(signal) - 1);
    });
    return changes === 0;
  }
}
