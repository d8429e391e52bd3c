/** The body of one generated module: its nets, and the choices that all its parts share. */
import { Random } from '../../core/support/random.js';
import { type CellType, portsOf, type Role } from './cells.js';

/** What a netlist may contain. */
export interface Profile {
  /** With `one edge`, all registers load when `c0` rises. `synchronous` also rules out asynchronous controls. */
  readonly clocking: 'any' | 'one edge' | 'synchronous';
  /** With `all`, no net is ever unknown. With `plain`, only what BLIF's `.latch` can hold may have a start value. */
  readonly starts: 'all' | 'some' | 'plain';
  readonly hasStubs: boolean;
  readonly hasTriStates: boolean;
  readonly hasTaps: boolean;
}

/**
 * The inputs that every module has, and passes on. They make a simulation free of races: clocks, latch gates and asynchronous
 * controls are apart, each gate and control has one active level, and of two controls on a register the earlier one wins.
 * The `stable` inputs change only while no control is active.
 */
export const PINS = {
  clocks: ['c0', 'c1'],
  gates: ['g', 'gn'],
  controls: ['r0', 'r1n', 'r2'],
  stable: ['k0', 'k1', 'k2'],
} as const;
export const SHARED_PINS: readonly string[] = Object.values(PINS).flat();

export function isActiveLow(pin: string): boolean {
  return pin.endsWith('n');
}

/** Seeded choices. Two runs that differ only in `mutation` give netlists that differ in one place. */
export class Choices extends Random {
  /** The number of places so far that a mutation could change. */
  sites = 0;
  readonly features = new Set<string>();

  constructor(
    seed: number,
    private readonly mutation = -1,
  ) {
    super(seed);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  mutable<Item>(usual: Item, mutated: Item): Item {
    return this.sites++ === this.mutation ? mutated : usual;
  }

  /** A random Boolean that a mutation may flip. */
  mutableFlag(): boolean {
    const flag = this.oneIn(2);
    return this.mutable(flag, !flag);
  }
}

export interface Bus {
  readonly name: string;
  /** What stands between `wire` and the name. */
  readonly type: string;
  /** The leftmost first. */
  readonly bits: readonly string[];
}

export class Body {
  readonly declarations: string[] = [];
  readonly statements: string[] = [];
  /** What logic may read. Only flip-flops read what comes after them, so no loop passes through gates and latches alone. */
  readonly buses: Bus[] = [];
  /** Run when all nets exist. */
  readonly deferred: (() => void)[] = [];
  private names = 0;

  constructor(
    readonly choices: Choices,
    readonly profile: Profile,
  ) {}

  name(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  bus(prefix: string, width: number): Bus {
    const { choices } = this;
    const name = this.name(prefix);
    if (width === 1) return { name, type: '', bits: [name] };
    const low = choices.pick([0, 0, 1, 5]);
    const rising = Array.from({ length: width }, (_, i) => low + i);
    const indices = choices.oneIn(2) ? rising : rising.toReversed();
    const type = `${choices.mutableFlag() ? 'signed ' : ''}[${indices[0]}:${indices[width - 1]}] `;
    return { name, type, bits: indices.map((index) => `${name}[${index}]`) };
  }

  wire(width = 1, attribute = ''): Bus {
    const bus = this.bus('w', width);
    this.declarations.push(`${attribute}wire ${bus.type}${bus.name};`);
    return bus;
  }

  /** A net with the value of `expression`, which no other logic reads. */
  net(expression: string): string {
    const { name } = this.wire();
    this.statements.push(`assign ${name} = ${expression};`);
    return name;
  }

  bit(): string {
    const { choices, buses } = this;
    return choices.mutable(choices.pick(choices.pick(buses).bits), buses[0].bits[0]);
  }

  bits(width: number): string {
    const bits = Array.from({ length: width }, () => this.bit()).join(', ');
    // Yosys 0.69 fails an assertion where a pin is connected to all the bits of a signed bus, in their order.
    return this.buses.find((bus) => bus.bits.join(', ') === bits)?.name ?? `{${bits}}`;
  }

  /** A signal for an `if`, which must not be x: a simulator would take that as 0. */
  condition(): string {
    return this.profile.starts === 'all' && this.choices.oneIn(2) ? this.bit() : this.choices.pick(PINS.stable);
  }

  private inverse(pin: string): string {
    if (this.choices.oneIn(2)) return this.net(`~${pin}`);
    const { name } = this.wire();
    this.statements.push(`INV ${this.name('u')} (.A(${pin}), .Y(${name}));`);
    return name;
  }

  /** The signals for the pins of one register. */
  signalsFor(roles: readonly Role[]): string[] {
    const { choices } = this;
    const count = roles.filter((role) => role.startsWith('async')).length;
    const controls = choices
      .shuffle([...PINS.controls])
      .slice(0, count)
      .toSorted();
    return roles.map((role) => {
      if (role === 'data') return this.bit();
      if (role === 'sync') return this.condition();
      if (role === 'stable') return choices.pick(PINS.stable);
      if (role === 'rise' || role === 'fall') {
        if (this.profile.clocking !== 'any') return role === 'rise' ? 'c0' : this.inverse('c0');
        const clock = PINS.clocks[Number(choices.mutableFlag())];
        return choices.oneIn(5) ? this.inverse(clock) : clock;
      }
      const pin = role.startsWith('gate') ? choices.pick(PINS.gates) : (controls.shift() as string);
      return isActiveLow(pin) === role.endsWith('-') ? pin : this.inverse(pin);
    });
  }

  /** A pin without a signal is left open. Connections by position follow `order`. */
  instantiate(type: string, name: string, signals: ReadonlyMap<string, string>, order?: readonly string[]): void {
    const { choices } = this;
    const byPosition = order !== undefined && choices.oneIn(2);
    const pins = choices.shuffle([...signals.keys()]).filter((pin) => signals.get(pin) !== '' || choices.oneIn(2));
    const connections = byPosition
      ? order.map((pin) => signals.get(pin))
      : pins.map((pin) => `.${pin}(${signals.get(pin)})`);
    if (byPosition) choices.features.add('connections by position');
    this.statements.push(`${type} ${name} (${connections.join(', ')});`);
  }

  /** `signals` are those of the cell's inputs, and then of its outputs. */
  instantiateCell(cell: CellType, name: string, signals: readonly string[]): void {
    const pins = [...Object.keys(cell.inputs), ...cell.outputs];
    const order = this.profile.hasStubs && !cell.name.startsWith('\\') ? portsOf(cell) : undefined;
    this.choices.features.add(cell.name);
    this.instantiate(cell.name, name, new Map(pins.map((pin, i) => [pin, signals[i]])), order);
  }

  /** A start value of `width` bits, or undefined for none. `isPlain` says that BLIF could hold it. */
  startValue(width: number, isPlain: boolean): string | undefined {
    const { choices, profile } = this;
    if (profile.starts !== 'all' && (choices.oneIn(2) || (profile.starts === 'plain' && !isPlain))) return undefined;
    const digit = (): string =>
      profile.starts !== 'all' && choices.oneIn(8) ? 'x' : String(Number(choices.mutableFlag()));
    return `${width}'b${Array.from({ length: width }, digit).join('')}`;
  }

  /** Icarus Verilog ignores `init` attributes, so it gets the value in a line that no other tool reads. */
  startInSimulation(target: string, value: string): void {
    this.statements.push(`\`ifndef SYNTHESIS\n  initial ${target} = ${value};\n  \`endif`);
  }
}
