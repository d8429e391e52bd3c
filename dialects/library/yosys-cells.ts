/** The gate-level cells that Yosys's netlists use without defining them, such as `$_AND_` and `$_SDFFE_PP0P_`. */
import { type Expression, namesIn, parseExpression } from './expression.js';
import type { Cell, CellState, Pin } from './library.js';

const GATES: Readonly<Record<string, string>> = {
  BUF: 'A',
  NOT: '!A',
  AND: 'A B',
  NAND: '!(A B)',
  OR: 'A + B',
  NOR: '!(A + B)',
  XOR: 'A ^ B',
  XNOR: '!(A ^ B)',
  ANDNOT: 'A !B',
  ORNOT: 'A + !B',
  MUX: 'A !S + B S',
  NMUX: '!(A !S + B S)',
  AOI3: '!(A B + C)',
  OAI3: '!((A + B) C)',
  AOI4: '!(A B + C D)',
  OAI4: '!((A + B) (C + D))',
};

/** The pin that each letter of the name is about, by family and number of letters. V is the reset value. */
const STORAGE: Readonly<Record<string, string>> = {
  DFF1: 'C',
  DFF3: 'CRV',
  DFFE2: 'CE',
  DFFE4: 'CRVE',
  DFFSR3: 'CSR',
  DFFSRE4: 'CSRE',
  SDFF3: 'CRV',
  SDFFE4: 'CRVE',
  SDFFCE4: 'CRVE',
  DLATCH1: 'E',
  DLATCH3: 'ERV',
};

function parsed(text: string): Expression {
  return parseExpression(text, (cause) => {
    throw new SyntaxError(cause);
  });
}

function cellOf(name: string, inputs: Iterable<string>, output: string, value: Expression, state?: CellState): Cell {
  const pin = (pinName: string, direction: Pin['direction']): Pin => ({
    name: pinName,
    direction,
    capacitance: { rise: 0, fall: 0 },
    arcs: [],
  });
  const pins = [
    ...[...inputs].toSorted().map((input) => pin(input, 'input')),
    { ...pin(output, 'output'), function: value },
  ];
  return { name, area: 0, dontUse: true, pins, powerPins: [], state };
}

function storageCell(name: string, family: string, letters: string, pins: string): Cell {
  const active = (pin: string): string => (letters[pins.indexOf(pin)] === 'N' ? `!${pin}` : pin);
  const when = (pin: string, value: string, otherwise: string): string =>
    `(${active(pin)} ${value} + !${active(pin)} ${otherwise})`;
  const value = letters[pins.indexOf('V')] ?? '0';
  const isLatch = family === 'DLATCH';
  const synchronous = family.startsWith('S');
  let next = family === 'SDFFCE' ? when('R', value, 'D') : 'D';
  if (!isLatch && pins.includes('E')) next = when('E', next, 'IQ');
  if (synchronous && family !== 'SDFFCE') next = when('R', value, next);
  const reset = !synchronous && pins.includes('R') ? parsed(active('R')) : undefined;
  const set = pins.includes('S') ? parsed(active('S')) : undefined;
  return cellOf(name, `D${pins.replace('V', '')}`, 'Q', parsed('IQ'), {
    kind: isLatch ? 'latch' : 'flip-flop',
    names: ['IQ', 'IQN'],
    next: parsed(next),
    control: parsed(active(pins[0])),
    clear: value === '0' ? reset : undefined,
    preset: value === '1' ? reset : set,
  });
}

export function yosysCell(name: string): Cell | undefined {
  const [, family = '', letters = ''] = /^\$_([A-Z34]+)_(?:([NP01]+)_)?$/.exec(name) ?? [];
  if (letters === '' && Object.hasOwn(GATES, family))
    return cellOf(name, namesIn(parsed(GATES[family])), 'Y', parsed(GATES[family]));
  const pins = STORAGE[`${family}${letters.length}`] as string | undefined;
  const fits = pins?.replace(/[^V]/g, 'P') === letters.replace(/[01]/g, 'V').replaceAll('N', 'P');
  return pins !== undefined && fits ? storageCell(name, family, letters, pins) : undefined;
}
