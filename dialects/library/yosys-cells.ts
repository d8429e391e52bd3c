/** The gate-level cells that Yosys's netlists use without defining them, such as `$_AND_` and `$_SDFFE_PP0P_`. */
import { type Expression, namesIn, parseExpression } from './expression.js';
import type { Cell, CellState, Pin } from './library.js';

/** Drives Y with A while E is 1. */
export const TRISTATE_BUFFER = '$_TBUF_';

/** A tree of multiplexers. The last of `selects` is at its root. */
function multiplexer(data: string, selects: string): string {
  if (selects === '') return data;
  const [half, select, rest] = [data.length / 2, selects.slice(-1), selects.slice(0, -1)];
  return `(${multiplexer(data.slice(0, half), rest)} !${select} + ${multiplexer(data.slice(half), rest)} ${select})`;
}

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
  MUX4: multiplexer('ABCD', 'ST'),
  MUX8: multiplexer('ABCDEFGH', 'STU'),
  MUX16: multiplexer('ABCDEFGHIJKLMNOP', 'STUV'),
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
  DLATCHSR3: 'ESR',
  SR2: 'SR',
  ALDFF2: 'CL',
  ALDFFE3: 'CLE',
  FF0: '',
};

function parsed(text: string): Expression {
  return parseExpression(text, (cause) => {
    throw new SyntaxError(cause);
  });
}

function cellOf(name: string, inputs: Iterable<string>, output: string, value?: Expression, state?: CellState): Cell {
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
  const isLatch = family.startsWith('DLATCH') || family === 'SR';
  const synchronous = family.startsWith('SDFF');
  let next = family === 'SDFFCE' ? when('R', value, 'D') : 'D';
  if (!isLatch && pins.includes('E')) next = when('E', next, 'IQ');
  if (synchronous && family !== 'SDFFCE') next = when('R', value, next);
  const reset = !synchronous && pins.includes('R') ? parsed(active('R')) : undefined;
  const set = pins.includes('S') ? parsed(active('S')) : undefined;
  const loads = pins.includes('L');
  const inputs = [...pins.replace('V', '').split(''), ...(family === 'SR' ? [] : ['D']), ...(loads ? ['AD'] : [])];
  return cellOf(name, inputs, 'Q', parsed('IQ'), {
    kind: isLatch ? 'latch' : 'flip-flop',
    names: ['IQ', 'IQN'],
    next: parsed(family === 'SR' ? '0' : next),
    control: pins === '' ? undefined : parsed(family === 'SR' ? '0' : active(pins[0])),
    load: loads ? { when: parsed(active('L')), value: parsed('AD') } : undefined,
    clear: value === '0' ? reset : undefined,
    preset: value === '1' ? reset : set,
  });
}

export function yosysCell(name: string): Cell | undefined {
  if (name === TRISTATE_BUFFER) return cellOf(name, 'AE', 'Y');
  const [, family = '', letters = ''] = /^\$_([A-Z][A-Z\d]*)_(?:([NP01]+)_)?$/.exec(name) ?? [];
  if (letters === '' && Object.hasOwn(GATES, family))
    return cellOf(name, namesIn(parsed(GATES[family])), 'Y', parsed(GATES[family]));
  const pins = STORAGE[`${family}${letters.length}`] as string | undefined;
  const fits = pins?.replace(/[^V]/g, 'P') === letters.replace(/[01]/g, 'V').replaceAll('N', 'P');
  return pins !== undefined && fits ? storageCell(name, family, letters, pins) : undefined;
}
