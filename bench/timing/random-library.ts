/** A Liberty library with fixed cells, and random units, table axes, senses, loads and wires. */
import type { Dice } from './dice.js';

/** The inputs of each gate with the sense of each, and the function of its output `Y`. */
export const GATES: Readonly<Record<string, readonly [senses: Record<string, string>, logic: string]>> = {
  BUF: [{ A: 'positive' }, 'A'],
  INV: [{ A: 'negative' }, '!A'],
  AND: [{ A: 'positive', B: 'positive' }, 'A&B'],
  OR: [{ A: 'positive', B: 'positive' }, 'A|B'],
  NAND: [{ A: 'negative', B: 'negative' }, '!(A&B)'],
  NOR: [{ A: 'negative', B: 'negative' }, '!(A|B)'],
  XOR: [{ A: 'non', B: 'non' }, 'A^B'],
  AOI: [{ A: 'negative', B: 'negative', C: 'negative' }, '!((A&B)|C)'],
  MUX: [{ A: 'positive', B: 'positive', S: 'non' }, '(A&!S)|(B&S)'],
};

/** Some values of the other inputs under which an input decides the output. */
const CONDITIONS: Readonly<Record<string, readonly (readonly [when: string, sense: string])[]>> = {
  'XOR A': [
    ['!B', 'positive'],
    ['B', 'negative'],
  ],
  'XOR B': [
    ['!A', 'positive'],
    ['A', 'negative'],
  ],
  'AOI C': [
    ['!A&!B', 'negative'],
    ['A&!B', 'negative'],
    ['!A&B', 'negative'],
  ],
  'MUX S': [
    ['!A&B', 'positive'],
    ['A&!B', 'negative'],
  ],
};

const TIME_UNITS = { '1ns': 1, '100ps': 0.1, '10ps': 0.01, '1ps': 0.001 };
const LOAD_UNITS = { '1, pf': 1, '1, ff': 0.001, '10, ff': 0.01 };
const AXES = {
  slew: 'input_net_transition',
  load: 'total_output_net_capacitance',
  clock: 'related_pin_transition',
  data: 'constrained_pin_transition',
};
type Axis = keyof typeof AXES;
const DELAY_SHAPES: readonly Axis[][] = [['slew', 'load'], ['load', 'slew'], ['load'], ['slew']];
const CHECK_SHAPES: readonly Axis[][] = [['clock', 'data'], ['data', 'clock'], ['data'], ['clock']];
export const WIRE_LOADS = ['small', 'large'];

export class RandomLibrary {
  readonly text: string;
  /** In nanoseconds. */
  readonly timeUnit: number;
  /** Whether its wires have resistance. Delays then come from a model of the driver, and not from the tables alone. */
  readonly isResistive: boolean;
  /** Whether it has wire-load models, and perhaps a default among them. */
  readonly hasWires: boolean;
  private readonly loadUnit: number;
  private readonly templates = new Map<readonly Axis[], number[][]>();

  constructor(private readonly dice: Dice) {
    const [time, load] = [dice.pick(Object.entries(TIME_UNITS)), dice.pick(Object.entries(LOAD_UNITS))];
    [this.timeUnit, this.loadUnit, this.isResistive] = [time[1], load[1], dice.chance(0.25)];
    this.hasWires = this.isResistive || dice.chance(0.5);
    const low = dice.pick([10, 20, 30]);
    const thresholds = Object.entries({ input: 50, output: 50, slew_lower: low, slew_upper: 100 - low });
    this.text = `library (random) {
delay_model : table_lookup; time_unit : "${time[0]}"; capacitive_load_unit (${load[0]});
voltage_unit : "1V"; pulling_resistance_unit : "1kohm";
${thresholds.flatMap(([name, level]) => ['rise', 'fall'].map((edge) => `${name}_threshold_pct_${edge} : ${level};`)).join(' ')}
${dice.maybe(0.5, `default_input_pin_cap : ${this.load(0.001, 0.004)};`)}
${this.hasWires ? this.wires() : ''}
${[...DELAY_SHAPES, ...CHECK_SHAPES].map((shape) => this.template(shape)).join('\n')}
type (pair) { base_type : array; data_type : bit; bit_width : 2; bit_from : 1; bit_to : 0; downto : true; }
${[...this.gates(), ...this.registers(), ...this.macros()].join('\n')}
}
`;
  }

  /** A random time between two in nanoseconds, in the library's unit. */
  time(low: number, high = low): number {
    return Number((this.dice.between(low, high) / this.timeUnit).toPrecision(6));
  }

  /** Likewise a load, from picofarads. */
  load(low: number, high = low): number {
    return Number((this.dice.between(low, high) / this.loadUnit).toPrecision(6));
  }

  private wires(): string {
    const { dice } = this;
    const models = WIRE_LOADS.map((name, size) => {
      const lengths = [1, 2, 4].map((sinks) => `fanout_length (${sinks}, ${(sinks + dice.share()).toFixed(2)});`);
      const resistance = this.isResistive ? dice.between(0.005, 0.05).toFixed(4) : 0;
      return `wire_load (${name}) { capacitance : ${this.load(0.0002, 0.001 * (1 + size))}; resistance : ${resistance}; slope : ${dice.between(0.5, 2).toFixed(2)}; ${dice.some(lengths, 3).toSorted().join(' ')} }`;
    });
    return `${models.join('\n')}
${dice.maybe(0.8, 'default_wire_load : small;')}`;
  }

  /** In nanoseconds or picofarads. Lookups fall before the first point and behind the last too. */
  private points(axis: Axis): number[] {
    let point = 0;
    return this.dice.several(2, 4, () => (point += (axis === 'load' ? 0.01 : 0.1) * this.dice.between(0.3, 1.5)));
  }

  private indices(shape: readonly Axis[], points: readonly number[][]): string {
    const inUnit = (axis: number): number[] =>
      points[axis].map((point) => (shape[axis] === 'load' ? this.load(point) : this.time(point)));
    return shape.map((_, i) => `index_${i + 1} ("${inUnit(i).join(', ')}");`).join(' ');
  }

  private template(shape: readonly Axis[]): string {
    const points = shape.map((axis) => this.points(axis));
    const variables = shape.map((axis, i) => `variable_${i + 1} : ${AXES[axis]};`);
    this.templates.set(shape, points);
    return `lu_table_template (${shape.join('_')}) { ${variables.join(' ')} ${this.indices(shape, points)} }`;
  }

  /** The values rise along each axis, but not in a straight line. */
  private table(name: string, shapes: readonly Axis[][], base: number, slopes: Partial<Record<Axis, number>>): string {
    const { dice } = this;
    const isFull = this.isResistive && shapes === DELAY_SHAPES;
    if (!isFull && dice.chance(0.04)) return `${name} (scalar) { values ("${this.time(base)}"); }`;
    const shape = shapes[dice.below(isFull || dice.chance(0.85) ? 2 : 4)];
    const hasOwn = dice.chance(0.3);
    const points = hasOwn ? shape.map((axis) => this.points(axis)) : (this.templates.get(shape) as number[][]);
    const [first, second = [0]] = shape.map((axis, i) => {
      let sum = 0;
      const step = (point: number, k: number): number => (point - (points[i][k - 1] ?? 0)) * dice.between(0.85, 1.15);
      return points[i].map((point, k) => (sum += (slopes[axis] ?? 0) * step(point, k)));
    });
    const rows = first.map((a) => second.map((b) => this.time(base + a + b + a * b)).join(', '));
    const values = rows.join(shape.length === 1 ? ', ' : '", "');
    return `${name} (${shape.join('_')}) { ${hasOwn ? this.indices(shape, points) : ''} values ("${values}"); }`;
  }

  /** Unless `passesSlew`, the slew at the output depends on the load alone. */
  private arc(from: string, attributes: string, edges = ['rise', 'fall'], passesSlew = true): string {
    const { dice } = this;
    const tables = edges.flatMap((edge) => {
      const drive = dice.between(1, 5);
      return [
        this.table(`cell_${edge}`, DELAY_SHAPES, dice.between(0.03, 0.2), {
          slew: dice.between(0.1, 0.4),
          load: drive,
        }),
        this.table(`${edge}_transition`, DELAY_SHAPES, dice.between(0.02, 0.08), {
          slew: passesSlew ? dice.between(0.05, 0.3) : 0,
          load: drive * dice.between(1.5, 2.5),
        }),
      ];
    });
    return `  timing () { related_pin : "${from}"; ${attributes}\n    ${tables.join('\n    ')} }`;
  }

  private checks(clock: string, edge: string, types = ['setup', 'hold'], edges = ['rise', 'fall']): string {
    const { dice } = this;
    const table = (own: string): string =>
      this.table(`${own}_constraint`, CHECK_SHAPES, dice.between(-0.03, 0.15), {
        clock: dice.between(-0.2, 0.2),
        data: dice.between(0.05, 0.4),
      });
    return types
      .map(
        (type) =>
          `  timing () { related_pin : "${clock}"; timing_type : ${type}_${edge};\n    ${edges.map(table).join('\n    ')} }`,
      )
      .join('\n');
  }

  private capacitance(): string {
    const load = (): number => this.load(0.001, 0.005);
    const range = (edge: string): string =>
      `${edge}_capacitance_range (${this.load(0.001, 0.002)}, ${this.load(0.002, 0.005)});`;
    const plain = `capacitance : ${load()};`;
    const byEdge = `${plain} rise_capacitance : ${load()}; fall_capacitance : ${load()};`;
    return this.dice.pick([plain, plain, byEdge, `${byEdge} ${range('rise')} ${range('fall')}`, '']);
  }

  private input(name: string, body = ''): string {
    return ` pin (${name}) { direction : input; ${this.capacitance()}\n${body} }`;
  }

  private output(name: string, logic: string, arcs: readonly string[]): string {
    const load = this.dice.maybe(0.2, `capacitance : ${this.load(0.0005, 0.002)};`);
    return ` pin (${name}) { direction : output; ${logic && `function : "${logic}";`} ${load}\n${arcs.join('\n')} }`;
  }

  private logicOutput(name: string, gate: string): string {
    const { dice } = this;
    const [senses, logic] = GATES[gate];
    const arcs = Object.entries(senses).flatMap(([pin, sense]) => {
      const conditions = gate === 'MUX' || dice.chance(0.5) ? CONDITIONS[`${gate} ${pin}`] : undefined;
      return (
        conditions?.map(([when, own]) => this.arc(pin, `when : "${when}"; timing_sense : ${own}_unate;`)) ??
        this.arc(
          pin,
          dice.chance(0.2) ? '' : `timing_sense : ${gate === 'AOI' && dice.chance(0.2) ? 'non' : sense}_unate;`,
        )
      );
    });
    return this.output(name, logic, arcs);
  }

  private gates(): string[] {
    const inputs = (gate: string): string[] => Object.keys(GATES[gate][0]).map((pin) => this.input(pin));
    return [
      ...Object.keys(GATES).map((gate) => cell(gate, ...inputs(gate), this.logicOutput('Y', gate))),
      cell('HA', ...inputs('XOR'), this.logicOutput('S', 'XOR'), this.logicOutput('C', 'AND')),
      ...['0', '1'].map((value) => cell(`TIE${value}`, this.output('Y', value, []))),
    ];
  }

  private registers(): string[] {
    const clock = (): string => this.input('CK', 'clock : true;');
    const launch = (edge: string): string => this.arc('CK', `timing_type : ${edge}_edge; timing_sense : non_unate;`);
    const flipFlop = (name: string, edge: string, state: string, extra: string[] = [], arcs: string[] = []): string =>
      cell(
        name,
        `ff (IQ, IQN) { clocked_on : "${edge === 'rising' ? '' : '!'}CK"; ${state} }`,
        clock(),
        this.input('D', this.checks('CK', edge)),
        this.output('Q', 'IQ', [launch(edge), ...arcs]),
        ...extra,
      );
    const latch = (name: string, opening: string, closing: string): string =>
      cell(
        name,
        `latch (IQ, IQN) { enable : "${opening === 'rising' ? '' : '!'}CK"; data_in : "D"; }`,
        clock(),
        this.input('D', this.checks('CK', closing)),
        this.output('Q', 'IQ', [launch(opening), this.arc('D', 'timing_sense : positive_unate;', undefined, false)]),
      );
    const plain = 'next_state : "D";';
    return [
      flipFlop('DFF', 'rising', plain, [this.output('QN', 'IQN', [launch('rising')])]),
      flipFlop('DFFN', 'falling', plain),
      flipFlop('DFFE', 'rising', 'next_state : "(D&E)|(IQ&!E)";', [this.input('E', this.checks('CK', 'rising'))]),
      flipFlop(
        'DFFR',
        'rising',
        `${plain} clear : "!RN";`,
        [this.input('RN', this.checks('CK', 'rising', ['recovery', 'removal'], ['rise']))],
        [this.arc('RN', 'timing_type : clear; timing_sense : positive_unate;', ['fall'])],
      ),
      flipFlop(
        'DFFS',
        'rising',
        `${plain} preset : "!RN";`,
        [this.input('RN', this.checks('CK', 'rising', ['recovery', 'removal'], ['rise']))],
        [this.arc('RN', 'timing_type : preset; timing_sense : negative_unate;', ['rise'])],
      ),
      latch('LATCH', 'rising', 'falling'),
      latch('LATCHN', 'falling', 'rising'),
    ];
  }

  /** A memory with a combinational path beside it, and a clock gate. */
  private macros(): string[] {
    const bus = (name: string, direction: string, body: string): string =>
      ` bus (${name}) { bus_type : pair; direction : ${direction}; ${body} }`;
    const through = (from: string): string => this.arc(from, 'timing_sense : positive_unate;');
    return [
      cell(
        'RAM',
        this.input('CK', 'clock : true;'),
        this.input('T'),
        bus('D', 'input', `capacitance : ${this.load(0.002, 0.01)};\n${this.checks('CK', 'rising')}`),
        bus('Q', 'output', this.arc('CK', 'timing_type : rising_edge; timing_sense : non_unate;')),
        this.output('Z', '', [through('T')]),
      ),
      cell(
        'GATE',
        this.input('CK', 'clock : true;'),
        this.input('E', this.checks('CK', 'rising')),
        this.output('Y', '', [through('CK')]),
      ),
    ];
  }
}

function cell(name: string, ...parts: string[]): string {
  return `cell (${name}) { area : 1;\n${parts.join('\n')}\n}`;
}
