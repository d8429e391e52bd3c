/**
 * The primitives of FPGAs whose meaning is known: LUTs, the multiplexers and carries beside them, and flip-flops. Pins, their order
 * and all defaults are those of the vendors' simulation models.
 */

/** `yosys` stands for netlists of `$lut` cells. */
export const FAMILIES = ['xilinx', 'ice40', 'ecp5', 'gowin', 'yosys'] as const;
export type Family = (typeof FAMILIES)[number];

/** The most inputs of a `$lut`. */
export const MAX_LUT_WIDTH = 16;

/** The parameters of one instance. */
export interface CellParameters {
  /** A parameter of one bit. */
  bit(name: string, otherwise: 0 | 1): 0 | 1 | 'unknown';
  /** A string parameter, whose default is the first of `values`. */
  choice(name: string, values: readonly string[]): string;
}

/** The behaviour of a flip-flop. The expressions are in Liberty's syntax, over the cell's pins and the state `IQ`. */
export interface FlipFlop {
  readonly clock: string;
  readonly next: string;
  readonly start: 0 | 1 | 'unknown';
  /** An asynchronous control, and the constant or pin whose value it forces. */
  readonly forcing?: { readonly when: string; readonly value: string };
}

interface Primitive {
  readonly family: Family;
  readonly name: string;
  /** In the order of connection by position. */
  readonly pins: readonly string[];
  readonly output: string;
  /** The value of an input that is left open, where the model gives one. */
  readonly openPins?: Readonly<Record<string, 0 | 1>>;
  /** Parameters that do not change its function. */
  readonly otherParameters?: readonly string[];
  /** Whether libraries of other kinds use the name too, so that the name alone does not tell the family. */
  readonly hasCommonName?: boolean;
}

/** A LUT. Its first input is the least significant variable of the table. */
export interface LutCell extends Primitive {
  readonly kind: 'lut';
  /** The parameter that holds the truth table. */
  readonly table: string;
  /** For a cell whose inputs are one bus: the parameter that holds its width. */
  readonly width?: string;
}

export interface GateCell extends Primitive {
  readonly kind: 'gate' | 'carry' | 'wide-mux';
  readonly function: string;
  /** The pins of a wide-LUT multiplexer that only a LUT or another such multiplexer may drive. */
  readonly dedicatedPins?: readonly string[];
}

export interface FlipFlopCell extends Primitive {
  readonly kind: 'flip-flop';
  readonly behaviour: (parameters: CellParameters) => FlipFlop;
}

export type VendorCell = LutCell | GateCell | FlipFlopCell;

function numbered(count: number): string[] {
  return Array.from({ length: count }, (_, i) => `I${i}`);
}

function lut(family: Family, name: string, pins: readonly string[], output: string): LutCell {
  return { kind: 'lut', family, name, pins, output, table: 'INIT' };
}

function gate(family: Family, name: string, pins: readonly string[], output: string, logic: string): GateCell {
  return { kind: 'gate', family, name, pins, output, function: logic, hasCommonName: true };
}

function select(condition: string, one: string, zero: string): string {
  return `(${condition} ${one} + !${condition} ${zero})`;
}

/** `roles` names the pins in the order: output, select, the value for 1, the value for 0. */
function wideMux(family: Family, name: string, pins: string, roles: string): GateCell {
  const [output, condition, one, zero] = roles.split(' ');
  const logic = select(condition, one, zero);
  return { kind: 'wide-mux', family, name, pins: pins.split(' '), output, function: logic, dedicatedPins: [one, zero] };
}

interface Reset {
  readonly when: string;
  readonly value: string;
  readonly timing: 'asynchronous' | 'over enable' | 'under enable';
}

function flipFlop(clock: string, data: string, start: FlipFlop['start'], enable?: string, reset?: Reset): FlipFlop {
  let next = reset?.timing === 'under enable' ? select(reset.when, reset.value, data) : data;
  if (enable !== undefined) next = select(enable, next, 'IQ');
  if (reset?.timing === 'over enable') next = select(reset.when, reset.value, next);
  return { clock, next, start, ...(reset?.timing === 'asynchronous' && { forcing: reset }) };
}

/** For each way to end a flip-flop's name: the pin of its set or reset, the value that it gives, and whether it is asynchronous. */
type Resets = Readonly<Record<string, readonly [pin: string, value: 0 | 1, isAsynchronous: boolean] | undefined>>;

interface Variant {
  /** `N` for the falling edge, and `E` for an enable. */
  readonly edge: '' | 'N';
  readonly enable: '' | 'E';
  readonly ending: string;
  readonly reset?: Reset;
}

function variants(resets: Resets, synchronous: Reset['timing']): Variant[] {
  return Object.entries(resets).flatMap(([ending, own]) => {
    const reset = own && { when: own[0], value: String(own[1]), timing: own[2] ? 'asynchronous' : synchronous };
    return (['', 'N'] as const).flatMap((edge) =>
      (['', 'E'] as const).map((enable) => ({ edge, enable, ending, reset })),
    );
  });
}

function ice40(): VendorCell[] {
  const family = 'ice40';
  const resets: Resets = {
    '': undefined,
    SR: ['R', 0, false],
    R: ['R', 0, true],
    SS: ['S', 1, false],
    S: ['S', 1, true],
  };
  return [
    {
      ...lut(family, 'SB_LUT4', ['O', ...numbered(4)], 'O'),
      table: 'LUT_INIT',
      openPins: { I0: 0, I1: 0, I2: 0, I3: 0 },
    },
    {
      kind: 'carry',
      family,
      name: 'SB_CARRY',
      pins: ['CO', 'I0', 'I1', 'CI'],
      output: 'CO',
      function: 'I0 I1 + (I0 + I1) CI',
    },
    ...variants(resets, 'under enable').map(({ edge, enable, ending, reset }): FlipFlopCell => ({
      kind: 'flip-flop',
      family,
      name: `SB_DFF${edge}${enable}${ending}`,
      pins: ['Q', 'C', ...(enable ? ['E'] : []), ...(reset ? [reset.when] : []), 'D'],
      output: 'Q',
      ...(enable && { openPins: { E: 1 } }),
      behaviour: () => flipFlop(edge ? '!C' : 'C', 'D', 0, enable || undefined, reset),
    })),
  ];
}

function xilinx(): VendorCell[] {
  const family = 'xilinx';
  const resets: Resets = { R: ['R', 0, false], S: ['S', 1, false], C: ['CLR', 0, true], P: ['PRE', 1, true] };
  const flipFlops = variants(resets, 'over enable').flatMap(({ edge, enable, ending, reset }): FlipFlopCell[] => {
    if (!enable || reset === undefined) return [];
    const behaviour = (parameters: CellParameters): FlipFlop => {
      const pin = (name: string): string =>
        !edge && parameters.bit(`IS_${name}_INVERTED`, 0) === 1 ? `!${name}` : name;
      const start = parameters.bit('INIT', reset.value === '1' ? 1 : 0);
      return flipFlop(edge ? '!C' : pin('C'), pin('D'), start, 'CE', { ...reset, when: pin(reset.when) });
    };
    const [name, pins] = [`FD${ending}E${edge && '_1'}`, ['Q', ...['C', 'CE', 'D', reset.when].toSorted()]];
    return [{ kind: 'flip-flop', family, name, pins, output: 'Q', behaviour }];
  });
  return [
    ...[1, 2, 3, 4, 5, 6].map((size) => lut(family, `LUT${size}`, ['O', ...numbered(size)], 'O')),
    ...[5, 6, 7, 8, 9].map((size) => wideMux(family, `MUXF${size}`, 'O I0 I1 S', 'O S I1 I0')),
    gate(family, 'INV', ['O', 'I'], 'O', '!I'),
    gate(family, 'GND', ['G'], 'G', '0'),
    gate(family, 'VCC', ['P'], 'P', '1'),
    ...flipFlops,
  ];
}

function trellisFlipFlop(parameters: CellParameters): FlipFlop {
  const pin = (name: string): string => (parameters.choice(`${name}MUX`, [name, 'INV']) === 'INV' ? `!${name}` : name);
  const enable = parameters.choice('CEMUX', ['1', '0', 'CE', 'INV']).replace('INV', '!CE');
  const start = parameters.choice('REGSET', ['RESET', 'SET']) === 'SET' ? 1 : 0;
  const loads = parameters.choice('LSRMODE', ['LSR', 'PRLD']) === 'PRLD';
  const timing = parameters.choice('SRMODE', ['LSR_OVER_CE', 'ASYNC']) === 'ASYNC' ? 'asynchronous' : 'over enable';
  const reset = { when: pin('LSR'), value: loads ? 'M' : String(start), timing } as const;
  return flipFlop(pin('CLK'), 'DI', loads ? 'unknown' : start, enable === '1' ? undefined : enable, reset);
}

function ecp5(): VendorCell[] {
  const family = 'ecp5';
  return [
    lut(family, 'LUT4', ['A', 'B', 'C', 'D', 'Z'], 'Z'),
    lut(family, 'LUT2', ['A', 'B', 'Z'], 'Z'),
    wideMux(family, 'PFUMX', 'ALUT BLUT C0 Z', 'Z C0 ALUT BLUT'),
    wideMux(family, 'L6MUX21', 'D0 D1 SD Z', 'Z SD D1 D0'),
    gate(family, 'INV', ['A', 'Z'], 'Z', '!A'),
    {
      kind: 'flip-flop',
      family,
      name: 'TRELLIS_FF',
      pins: ['CLK', 'LSR', 'CE', 'DI', 'M', 'Q'],
      output: 'Q',
      openPins: { LSR: 0 },
      otherParameters: ['GSR'],
      behaviour: trellisFlipFlop,
    },
  ];
}

function gowin(): VendorCell[] {
  const family = 'gowin';
  const resets: Resets = {
    '': undefined,
    R: ['RESET', 0, false],
    S: ['SET', 1, false],
    C: ['CLEAR', 0, true],
    P: ['PRESET', 1, true],
  };
  return [
    ...[1, 2, 3, 4].map((size) => lut(family, `LUT${size}`, ['F', ...numbered(size)], 'F')),
    ...[5, 6, 7, 8].map((size) => wideMux(family, `MUX2_LUT${size}`, 'O I0 I1 S0', 'O S0 I1 I0')),
    gate(family, 'INV', ['I', 'O'], 'O', '!I'),
    gate(family, 'GND', ['G'], 'G', '0'),
    gate(family, 'VCC', ['V'], 'V', '1'),
    ...variants(resets, 'over enable').map(({ edge, enable, ending, reset }): FlipFlopCell => {
      const controls = [...(enable ? ['CE'] : []), ...(reset ? [reset.when] : [])];
      const start = reset?.value === '1' ? 1 : 0;
      return {
        kind: 'flip-flop',
        family,
        name: `DFF${edge}${ending}${enable}`,
        pins: controls.length === 0 ? ['Q', 'CLK', 'D'] : ['Q', 'D', 'CLK', ...controls],
        output: 'Q',
        hasCommonName: true,
        behaviour: (parameters) =>
          flipFlop(edge ? '!CLK' : 'CLK', 'D', parameters.bit('INIT', start), enable ? 'CE' : undefined, reset),
      };
    }),
  ];
}

let cellsByName: ReadonlyMap<string, readonly VendorCell[]> | undefined;

function table(): ReadonlyMap<string, readonly VendorCell[]> {
  if (cellsByName !== undefined) return cellsByName;
  const generic: LutCell = { ...lut('yosys', '$lut', ['A', 'Y'], 'Y'), table: 'LUT', width: 'WIDTH' };
  const cells = new Map<string, VendorCell[]>();
  for (const cell of [...xilinx(), ...ice40(), ...ecp5(), ...gowin(), generic])
    cells.set(cell.name, [...(cells.get(cell.name) ?? []), cell]);
  return (cellsByName = cells);
}

/** The cells of that name, of which each family has at most one. */
export function vendorCellsNamed(name: string): readonly VendorCell[] | undefined {
  return table().get(name);
}

export function vendorCellsOf(family: Family): VendorCell[] {
  return [...table().values()].flat().filter((cell) => cell.family === family);
}

export function inputPinsOf({ pins, output }: VendorCell): string[] {
  return pins.filter((pin) => pin !== output);
}

/** The LUTs that place and route takes for a family, from the narrowest up. The ECP5's `LUT2` is only a part of its carry cell. */
export function lutsOf(family: Family): LutCell[] {
  const luts = vendorCellsOf(family).filter((cell): cell is LutCell => cell.kind === 'lut');
  return luts.filter(({ name }) => !(family === 'ecp5' && name === 'LUT2'));
}

/** The most inputs that the cell can have. */
export function lutWidthOf({ pins, width }: LutCell): number {
  return width === undefined ? pins.length - 1 : MAX_LUT_WIDTH;
}

export function maxLutWidthOf(family: Family): number {
  return Math.max(...lutsOf(family).map(lutWidthOf));
}
