/** The cells of generated netlists: a small library, as Liberty and as Verilog models, and Yosys's register cells. */

/** What an input pin is for. A `stable` pin is the data of an asynchronous load. */
export type Role = 'data' | 'sync' | 'stable' | 'rise' | 'fall' | 'gate+' | 'gate-' | 'async+' | 'async-';

export interface CellType {
  readonly name: string;
  /** Of two asynchronous pins, the first wins. */
  readonly inputs: Readonly<Record<string, Role>>;
  readonly outputs: readonly string[];
  /** The output that is the `reg` of the cell's model, and so can take a start value. */
  readonly state?: string;
}

interface LibraryCell extends CellType {
  /** Liberty's attributes for each output. */
  readonly functions: readonly string[];
  readonly storage?: string;
  readonly model: string;
}

function gate(name: string, inputs: string, functions: Readonly<Record<string, string>>): LibraryCell {
  const constant = (text: string): string => (/^[01]$/.test(text) ? `1'b${text}` : text);
  return {
    name,
    inputs: Object.fromEntries(Array.from(inputs, (pin) => [pin, 'data'])),
    outputs: Object.keys(functions),
    functions: Object.values(functions).map((text) => `function : "${text}";`),
    model: Object.entries(functions)
      .map(([pin, text]) => `assign ${pin} = ${constant(text)};`)
      .join(' '),
  };
}

/** `outputs` gives each pin its state variable. The model's `reg` is the pin that shows `IQ`. */
function register(
  name: string,
  inputs: CellType['inputs'],
  outputs: Readonly<Record<string, 'IQ' | 'IQN'>>,
  [group, attributes]: readonly ['ff' | 'latch', Readonly<Record<string, string>>],
  model: string,
): LibraryCell {
  const pins = Object.keys(outputs);
  const state = pins.find((pin) => outputs[pin] === 'IQ');
  const body = Object.entries(attributes).map(([key, value]) => `${key} : "${value}";`);
  return {
    name,
    inputs,
    outputs: pins,
    ...(state !== undefined && model.includes(`reg ${state};`) && { state }),
    functions: pins.map((pin) => `function : "${outputs[pin]}";`),
    storage: `${group} (IQ, IQN) { ${body.join(' ')} }`,
    model,
  };
}

export const GATES: readonly LibraryCell[] = [
  gate('INV', 'A', { Y: '!A' }),
  gate('BUF', 'A', { Y: 'A' }),
  gate('NAND2', 'AB', { Y: '!(A & B)' }),
  gate('NOR2', 'AB', { Y: '!(A | B)' }),
  gate('ANDN2', 'AB', { Y: 'A & !B' }),
  gate('XOR2', 'AB', { Y: 'A ^ B' }),
  gate('AOI21', 'ABC', { Y: '!((A & B) | C)' }),
  gate('MUX2', 'ABS', { Y: '(A & !S) | (B & S)' }),
  gate('HALF', 'AB', { S: 'A ^ B', C: 'A & B' }),
  gate('TIE0', '', { Y: '0' }),
  gate('TIE1', '', { Y: '1' }),
];

const CLOCKED = { D: 'data', CK: 'rise' } as const;
const PLAIN = { clocked_on: 'CK', next_state: 'D' };
const Q = { Q: 'IQ' } as const;
const BOTH = { Q: 'IQ', QN: 'IQN' } as const;

export const REGISTERS: readonly LibraryCell[] = [
  register('DFF', CLOCKED, Q, ['ff', PLAIN], 'reg Q; always @(posedge CK) Q <= D;'),
  register('DFFQQN', CLOCKED, BOTH, ['ff', PLAIN], 'reg Q; assign QN = !Q; always @(posedge CK) Q <= D;'),
  register('DFFQN', CLOCKED, { QN: 'IQN' }, ['ff', PLAIN], 'reg s; assign QN = !s; always @(posedge CK) s <= D;'),
  register(
    'DFFINV',
    CLOCKED,
    { QN: 'IQ' },
    ['ff', { ...PLAIN, next_state: '!D' }],
    'reg QN; always @(posedge CK) QN <= !D;',
  ),
  register(
    'DFFNEG',
    { D: 'data', CKN: 'fall' },
    Q,
    ['ff', { ...PLAIN, clocked_on: '!CKN' }],
    'reg Q; always @(negedge CKN) Q <= D;',
  ),
  register(
    'DFFEN',
    { ...CLOCKED, E: 'sync' },
    BOTH,
    ['ff', { ...PLAIN, next_state: '(D & E) | (!IQN & !E)' }],
    'reg Q; assign QN = !Q; always @(posedge CK) if (E) Q <= D;',
  ),
  register(
    'DFFCLR',
    { ...CLOCKED, RN: 'sync', EN: 'sync' },
    Q,
    ['ff', { ...PLAIN, next_state: 'RN & ((D & !EN) | (IQ & EN))' }],
    'reg Q; always @(posedge CK) if (!RN) Q <= 0; else if (!EN) Q <= D;',
  ),
  register(
    'SCANINV',
    { ...CLOCKED, SE: 'sync', SI: 'data' },
    { QN: 'IQ' },
    ['ff', { ...PLAIN, next_state: '(!D & !SE) | (!SI & SE)' }],
    'reg QN; always @(posedge CK) QN <= !(SE ? SI : D);',
  ),
  register(
    'SCANR',
    { ...CLOCKED, SE: 'sync', SI: 'data', RN: 'async-' },
    BOTH,
    ['ff', { ...PLAIN, next_state: '(D & !SE) | (SI & SE)', clear: '!RN' }],
    'reg Q; assign QN = !Q; always @(posedge CK, negedge RN) if (!RN) Q <= 0; else Q <= SE ? SI : D;',
  ),
  register(
    'DFFSR',
    { ...CLOCKED, S: 'async+', RN: 'async-' },
    BOTH,
    ['ff', { ...PLAIN, clear: '!RN', preset: 'S', clear_preset_var1: 'H', clear_preset_var2: 'L' }],
    'reg Q; assign QN = !Q; always @(posedge CK, posedge S, negedge RN) if (S) Q <= 1; else if (!RN) Q <= 0; else Q <= D;',
  ),
  // Under set and reset together, both outputs are 0. `t` is the complement of QN, so that it may start as `s` does.
  register(
    'DFFRSLOW',
    { ...CLOCKED, RN: 'async-', SN: 'async-' },
    BOTH,
    ['ff', { ...PLAIN, clear: '!RN', preset: '!SN', clear_preset_var1: 'L', clear_preset_var2: 'L' }],
    `reg s, t; assign Q = s, QN = !t; wire clear = !RN & SN;
     always @(posedge CK, negedge RN, negedge SN) if (!RN) s <= 0; else if (!SN) s <= 1; else s <= D;
     always @(posedge CK, negedge SN, posedge clear) if (!SN) t <= 1; else if (clear) t <= 0; else t <= D;`,
  ),
  register(
    'JKFF',
    { J: 'data', K: 'data', CK: 'rise' },
    Q,
    ['ff', { ...PLAIN, next_state: '(J & IQN) | (!K & IQ)' }],
    'reg Q; always @(posedge CK) Q <= Q ? !K : J;',
  ),
  register(
    'LATCH',
    { D: 'data', G: 'gate+' },
    BOTH,
    ['latch', { enable: 'G', data_in: 'D' }],
    'reg Q; assign QN = !Q; always @* if (G) Q <= D;',
  ),
  register(
    'LATCHNR',
    { D: 'data', GN: 'gate-', RN: 'async-' },
    Q,
    ['latch', { enable: '!GN', data_in: 'D', clear: '!RN' }],
    'reg Q; always @* if (!RN) Q <= 0; else if (!GN) Q <= D;',
  ),
];

export const TAP = gate('TAP', '', {});
export const TRISTATE: LibraryCell = {
  ...gate('TRIBUF', 'AE', { Y: "E ? A : 1'bz" }),
  functions: ['function : "A"; three_state : "!E";'],
};

export const LIBRARY: readonly LibraryCell[] = [...GATES, ...REGISTERS, TAP, TRISTATE];

/** The order of the pins in stubs and models, which is the reverse of Liberty's. */
export function portsOf({ inputs, outputs }: CellType): string[] {
  return [...Object.keys(inputs), ...outputs].toReversed();
}

export function moduleOf(cell: CellType, body = ''): string {
  const directions = portsOf(cell).map((pin) => `${pin in cell.inputs ? 'input' : 'output'} ${pin};`);
  return `module ${cell.name} (${portsOf(cell).join(', ')}); ${directions.join(' ')} ${body} endmodule\n`;
}

export const MODELS = LIBRARY.map((cell) => moduleOf(cell, cell.model)).join('');

function libertyOf({ name, inputs, outputs, functions, storage }: LibraryCell): string {
  const pins = Object.keys(inputs);
  const tables = ['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition'].map(
    (table) => `${table} (scalar) { values ("0.0${pins.length}"); }`,
  );
  const arcs =
    storage === undefined ? pins.map((pin) => `timing () { related_pin : "${pin}"; ${tables.join(' ')} }`) : [];
  return [
    `cell (${name}) { area : ${pins.length + 1}; ${storage ?? ''}`,
    ...pins.map((pin) => `  pin (${pin}) { direction : input; capacitance : 0.001; }`),
    ...outputs.map((pin, i) => `  pin (${pin}) { direction : output; ${functions[i]} ${arcs.join(' ')} }`),
    '}\n',
  ].join('\n');
}

export const LIBERTY = `library (generated) {\n${LIBRARY.map(libertyOf).join('')}}\n`;

/** Each family of Yosys's registers, with the pin that each letter of its name describes. `0` is the reset value. */
const FAMILIES =
  'DFF:C DFF:CR0 DFFE:CE DFFE:CR0E DFFSR:CSR DFFSRE:CSRE SDFF:CR0 SDFFE:CR0E SDFFCE:CR0E ALDFF:CL ALDFFE:CLE DLATCH:E DLATCH:ER0 DLATCHSR:ESR SR:SR';

function yosysRegister(family: string, letters: string, variant: number): CellType {
  const isHigh = (pin: string): boolean => ((variant >> letters.indexOf(pin)) & 1) === 1;
  const roleOf = (pin: string): Role => {
    if (pin === 'C') return isHigh(pin) ? 'rise' : 'fall';
    if (family.startsWith('SDFF') || (pin === 'E' && letters.includes('C'))) return 'sync';
    return `${pin === 'E' ? 'gate' : 'async'}${isHigh(pin) ? '+' : '-'}`;
  };
  const suffix = Array.from(letters, (pin) => (pin === '0' ? '01' : 'NP')[Number(isHigh(pin))]).join('');
  const pins = ['C', 'E', 'L', 'R', 'S'].filter((pin) => letters.includes(pin));
  return {
    name: `\\$_${family}_${suffix}_ `,
    inputs: {
      ...Object.fromEntries(pins.map((pin) => [pin, roleOf(pin)])),
      ...(family !== 'SR' && { D: 'data' }),
      ...(letters.includes('L') && { AD: 'stable' }),
    },
    outputs: ['Q'],
    state: 'Q',
  };
}

/** By family. */
export const YOSYS_REGISTERS: readonly (readonly CellType[])[] = FAMILIES.split(' ').map((entry) => {
  const [family, letters] = entry.split(':');
  return Array.from({ length: 2 ** letters.length }, (_, variant) => yosysRegister(family, letters, variant));
});
