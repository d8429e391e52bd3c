import { counted } from '../../core/support/text.js';
import { EITHER, Gate, type Net, ONE, ZERO } from '../../dialects/netlist/module.js';
import type { Draft } from '../draft.js';
import type { Lines } from '../lines.js';

const DOT = 0x2e;
const INVALID = 3;
const VALUES = new Uint8Array(256).fill(INVALID);
VALUES[0x30] = ZERO;
VALUES[0x31] = ONE;
VALUES[0x2d] = EITHER;

export function isDirective(lines: Lines): boolean {
  return lines.source.bytes[lines.starts.items[0]] === DOT;
}

/** Returns the row's output value. A long row may be continued over lines, so its inputs may be several words. */
function readRow(lines: Lines, draft: Draft, arity: number): number {
  const { module, source } = draft;
  const { bytes } = source;
  const last = lines.count - 1;
  const first = module.takeRows(arity);
  const { rows } = module;
  let width = 0;
  for (let word = 0; word < last; word++) {
    for (let at = lines.starts.items[word], end = lines.ends.items[word]; at < end; at++, width++) {
      const value = VALUES[bytes[at]];
      if (value === INVALID) source.fail(at, "a row of a cover may hold only '0', '1' and '-'");
      if (width < arity) rows[first + width] = value;
    }
  }
  if (last === 0 && arity > 0) lines.expected(1, "the row's output value");
  if (width !== arity)
    lines.fail(0, `this row has ${counted(width, 'input value')}, but its table has ${counted(arity, 'input')}`);
  const output = VALUES[bytes[lines.starts.items[last]]];
  if (output > ONE || lines.ends.items[last] - lines.starts.items[last] !== 1)
    lines.expected(last, 'the output value 0 or 1');
  return output;
}

/** Reads `.names` and its rows, and moves to the line after them. Returns the gate. */
export function readCover(lines: Lines, draft: Draft): number {
  const { module } = draft;
  const netAt = (word: number): Net => draft.netAt(lines.starts.items[word], lines.ends.items[word]);
  const arity = lines.count - 2;
  if (arity < 0) lines.expected(1, 'the name of a net');
  for (let word = 1; word <= arity; word++) module.operands.push(2 * netAt(word));
  const net = draft.claim(netAt(arity + 1), lines.offset(arity + 1));
  const first = module.rowsUsed;
  let count = 0;
  let output = ONE;
  for (; lines.next() && !isDirective(lines); count++) {
    const value = readRow(lines, draft, arity);
    if (count > 0 && value !== output)
      lines.fail(lines.count - 1, 'a cover lists either the rows for 1 or those for 0, not both');
    output = value;
  }
  return module.endGate(Gate.Cover, 1 - output, net, first, count);
}
