/** Random constraints on a `RandomNetlist`, one command to a line. Their objects are drawn from small sets, so rules often overlap. */
import type { Dice } from './dice.js';
import { type RandomLibrary, WIRE_LOADS } from './random-library.js';
import type { RandomNetlist } from './random-netlist.js';

const PERIODS = [1, 1.5, 2, 2, 2.5, 3, 4];

export class RandomSdc {
  readonly text: string;
  /** Whether it may have `set_max_delay` and `set_min_delay`. Output delays are then against a clock without latency or uncertainty. */
  readonly hasDelays: boolean;
  /** Whether a clock is defined at the output of a gate. */
  readonly hasPinClock: boolean;
  private readonly lines: string[] = [];
  private readonly clocks: string[] = [];
  /** Whether some inputs and registers may have no clock. There are no output delays then. */
  private readonly isLoose: boolean;
  private readonly virtual: string[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly library: RandomLibrary,
    private readonly netlist: RandomNetlist,
  ) {
    this.isLoose = !netlist.hasLatches && dice.chance(0.2);
    this.hasPinClock = netlist.clockPins.length > 0 && dice.chance(0.1);
    this.hasDelays = dice.chance(0.4);
    this.defineClocks();
    this.describeClocks();
    if (this.hasDelays) this.add('create_clock', this.newClock(), '-period', library.time(dice.pick(PERIODS)));
    this.describePorts();
    this.addExceptions();
    this.addSettings();
    this.text = `${this.lines.join('\n')}\n`;
  }

  private add(...words: (string | number)[]): void {
    this.lines.push(words.filter((word) => word !== '').join(' '));
  }

  private objects(kind: string, names: readonly string[], most = 2): string {
    return `[get_${kind} {${this.dice.some(names, most).join(' ')}}]`;
  }

  private edgeAndCorner(): string {
    return `${this.dice.maybe(0.25, '-rise', '-fall')} ${this.dice.maybe(0.25, '-min', '-max')}`.trim();
  }

  /** The option that names a new clock. */
  private newClock(): string {
    return `-name ${this.clocks[this.clocks.push(`k${this.clocks.length}`) - 1]}`;
  }

  private defineClocks(): void {
    const { dice, library, netlist } = this;
    const masters = new Map<string, string>();
    const create = (sources: string): void => {
      const period = dice.pick(PERIODS);
      const rise = dice.below(4) / 8;
      const edges = [rise, rise + (1 + dice.below(4)) / 8].map((share) => library.time(share * period));
      this.add(
        'create_clock',
        this.newClock(),
        '-period',
        library.time(period),
        dice.maybe(0.4, `-waveform {${edges.join(' ')}}`),
        sources,
      );
    };
    netlist.clockPorts.forEach((port, i) => {
      if (i > 0 && this.isLoose && dice.chance(0.4)) return;
      masters.set(port, `k${this.clocks.length}`);
      create(`[get_ports ${port}]`);
      if (!netlist.hasLatches && dice.chance(0.15)) create(`-add [get_ports ${port}]`);
    });
    if (dice.chance(0.4)) {
      create('');
      this.virtual.push(...this.clocks.slice(-1));
    }
    if (this.hasPinClock) create(this.objects('pins', netlist.clockPins, 1));
    for (const { pin, port } of netlist.dividers) {
      if (!masters.has(port) || (this.isLoose && dice.chance(0.4))) continue;
      const shape = dice.pick([
        '-divide_by 2',
        '-divide_by 2 -invert',
        '-divide_by 3',
        '-divide_by 4',
        '-multiply_by 2',
        '-edges {1 3 5}',
        '-edges {1 5 7}',
      ]);
      this.add(
        'create_generated_clock',
        this.newClock(),
        `-source [get_ports ${port}] -master_clock ${masters.get(port)}`,
        shape,
        `[get_pins ${pin}]`,
      );
    }
  }

  private describeClocks(): void {
    const { dice, library, netlist, clocks } = this;
    const some = (): string => this.objects('clocks', clocks);
    const check = (): string => dice.maybe(0.5, '-setup', '-hold');
    dice.several(0, 2, () => this.add('set_clock_latency', this.edgeAndCorner(), library.time(0, 0.3), some()));
    const hasCells = netlist.clockPins.length + netlist.dividers.length > 0;
    dice.several(0, 2, () =>
      this.add(
        'set_clock_latency -source',
        hasCells ? dice.maybe(0.3, '-rise', '-fall') : dice.pick([this.edgeAndCorner(), '-early', '-late']),
        library.time(0, 0.3),
        some(),
      ),
    );
    if (dice.chance(0.15))
      this.add(
        'set_clock_latency',
        library.time(0, 0.3),
        this.objects('pins', [...netlist.clockPins, ...netlist.registers.map((name) => `${name}/CK`)]),
      );
    dice.several(0, 2, () =>
      this.add(
        'set_clock_transition',
        this.edgeAndCorner(),
        library.time(0.02, 0.3),
        this.objects(
          'clocks',
          clocks.filter((name) => !this.virtual.includes(name)),
        ),
      ),
    );
    dice.several(0, 2, () => this.add('set_clock_uncertainty', check(), library.time(0.02, 0.2), some()));
    if (dice.chance(0.3))
      this.add(
        'set_clock_uncertainty',
        check(),
        this.option('from'),
        some(),
        this.option('to'),
        some(),
        library.time(0.02, 0.2),
      );
    if (clocks.length > 1 && !netlist.hasLatches && dice.chance(0.3)) {
      const order = dice.shuffle([...clocks]);
      const cut = 1 + dice.below(order.length - 1);
      const groups = [order.slice(0, cut), order.slice(cut, cut + 2)].slice(0, dice.chance(0.2) ? 1 : 2);
      const kind = dice.pick(['-asynchronous', '-logically_exclusive', '-physically_exclusive']);
      this.add('set_clock_groups', kind, ...groups.map((group) => `-group {${group.join(' ')}}`));
    }
    if (dice.chance(0.1))
      this.add('set_clock_gating_check -setup', library.time(0, 0.2), '-hold', library.time(0, 0.2));
  }

  private describePorts(): void {
    const { dice, library, netlist, clocks } = this;
    const inputs = (): string => this.objects('ports', [...netlist.inputs, 'in*', 'bus*'], 3);
    const outputs = (): string => this.objects('ports', [...netlist.outputs, 'out*'], 3);
    const clock = (side: string): string =>
      `-clock ${side === 'output' && this.hasDelays ? clocks.at(-1) : dice.pick(clocks)}${dice.maybe(0.2, ' -clock_fall')}`;
    for (const [side, all, some] of [
      ['input', '[get_ports {in* bus*}]', inputs],
      ['output', '[all_outputs]', outputs],
    ] as const) {
      if (this.isLoose && side === 'output') continue;
      if (side === 'input' ? !this.isLoose || dice.chance(0.5) : dice.chance(0.85))
        this.add(`set_${side}_delay`, library.time(0, 0.5), clock(side), all);
      dice.several(0, 3, () => {
        const included = dice.maybe(0.1, '-source_latency_included', '-network_latency_included');
        this.add(
          `set_${side}_delay`,
          library.time(-0.1, 0.8),
          clock(side),
          this.edgeAndCorner(),
          dice.maybe(0.5, '-add_delay'),
          included,
          some(),
        );
      });
    }
    dice.several(0, 2, () => this.add('set_input_transition', this.edgeAndCorner(), library.time(0.02, 0.4), inputs()));
    dice.several(0, 2, () => {
      const cell = dice.pick(['BUF', 'INV', 'NAND -from_pin B', 'MUX -pin Y -from_pin A', 'NOR', 'DFF -pin Q']);
      const slews = ['rise', 'fall'].map((edge) =>
        dice.maybe(0.4, `-input_transition_${edge} ${library.time(0, 0.3)}`),
      );
      this.add('set_driving_cell -lib_cell', cell, this.edgeAndCorner(), ...slews, inputs());
    });
    if (dice.chance(0.1)) this.add('set_drive', this.edgeAndCorner(), dice.between(1, 5).toFixed(2), inputs());
    dice.several(0, 3, () =>
      this.add(
        'set_load',
        dice.maybe(0.3, '-pin_load', library.hasWires ? '' : '-wire_load'),
        this.edgeAndCorner(),
        library.load(0.001, 0.03),
        library.hasWires || dice.chance(0.6) ? outputs() : inputs(),
      ),
    );
  }

  private option(name: string): string {
    return `-${this.dice.maybe(0.2, 'rise_', 'fall_')}${name}`;
  }

  /** With `avoidsLatches` it covers no path that ends at a latch. */
  private path(avoidsLatches: boolean): string {
    const { dice, netlist, clocks } = this;
    const { inputs, outputs, registers, dataPins, gates, gatePins, gateNets } = netlist;
    const either = [this.objects('clocks', clocks), this.objects('cells', registers, 3)];
    const starts = [
      ...either,
      this.objects('ports', inputs),
      this.objects(
        'pins',
        registers.map((name) => `${name}/CK`),
      ),
    ];
    const ends = [...either, this.objects('ports', outputs), this.objects('pins', dataPins, 3)];
    const start = dice.maybe(0.5, `${this.option('from')} ${dice.pick(starts)}`);
    const count = dice.chance(0.35) ? 1 + dice.below(2) : 0;
    const through = (list: number): string => {
      // No pin is in two lists.
      const pins = gatePins.filter((_, i) => i % count === list);
      const places = [
        this.objects('pins', pins, 6),
        this.objects('pins', pins, 6),
        this.objects('nets', gateNets, 3),
        this.objects('cells', gates),
      ];
      return `${this.option('through')} ${count > 1 || /get_(ports|pins|cells)/.test(start) ? places[0] : dice.pick(places)}`;
    };
    const others = registers.filter((name) => !netlist.latches.includes(name));
    const parts = [
      start,
      ...dice.several(count, count, through),
      avoidsLatches
        ? `${this.option('to')} ${dice.pick([ends[2], ...(others.length > 0 ? [this.objects('cells', others)] : [])])}`
        : dice.maybe(0.5, `${this.option('to')} ${dice.pick(ends)}`),
    ];
    return parts.filter((part) => part !== '').join(' ') || this.path(avoidsLatches);
  }

  private addExceptions(): void {
    const { dice, library } = this;
    const { hasLatches } = this.netlist;
    // By the number of cycles: whose periods they are.
    const ends = dice.several(5, 5, () => dice.maybe(0.5, '-start', '-end'));
    dice.several(0, 6, () => {
      const kind = dice.below(this.hasDelays ? 12 : 7);
      const path = this.path(hasLatches && kind >= 3);
      if (kind < 3) this.add('set_false_path', dice.maybe(0.3, '-setup', '-hold'), path);
      else if (kind < 7) {
        const cycles = 2 + dice.below(3);
        this.add('set_multicycle_path', cycles, dice.maybe(0.7, '-setup'), ends[cycles], path);
        if (dice.chance(0.5))
          this.add(
            'set_multicycle_path',
            cycles - 1,
            '-hold',
            ends[cycles - 1],
            dice.chance(0.8) ? path : this.path(false),
          );
      } else {
        const ignores =
          !hasLatches && /from .get_(cells|pins)/.test(path) ? dice.maybe(0.4, '-ignore_clock_latency') : '';
        this.add(kind < 10 ? 'set_max_delay' : 'set_min_delay', library.time(0.1, 2), ignores, path);
      }
    });
  }

  private addSettings(): void {
    const { dice, netlist } = this;
    const { inputs, gates, gatePins } = netlist;
    const place = (): string =>
      dice.chance(0.7) ? this.objects('ports', inputs, 1) : this.objects('pins', gatePins, 1);
    if (dice.chance(0.3)) dice.several(1, 2, () => this.add('set_case_analysis', dice.below(2), place()));
    if (dice.chance(0.1))
      this.add('set_disable_timing', dice.pick([this.objects('cells', gates), this.objects('pins', gatePins)]));
    if (this.library.hasWires && dice.chance(0.3)) this.add('set_wire_load_model -name', dice.pick(WIRE_LOADS));
    if (dice.chance(0.1)) this.add('set_timing_derate -late', dice.between(1, 1.2).toFixed(2));
    if (dice.chance(0.1)) this.add('set_timing_derate -early', dice.between(0.8, 1).toFixed(2));
  }
}
