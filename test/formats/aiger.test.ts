import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { verifyNetwork } from '../../core/ir/verify.js';
import { DesignBuilder, formatDesign, InputError, parseDesign, runFlow, summarize } from '../../index.js';
import { designs, dice, outputTables, runs } from '../support/networks.js';

const text = (design, file = 'x.aag', options = {}) => Buffer.from(formatDesign(design, file, options)).toString();
const lines = (joined) => `${joined.replaceAll('|', '\n')}\n`;

/** Every section of AIGER 1.9. */
const FULL = lines(
  'aag 6 1 3 1 2 1 1 1 1|2|4 10|6 3 1|8 13 8|12|11|3|2|4|9|7|10 4 2|12 11 8|' +
    'i0 go on|l0 state[0]|l2 größe|o0 done|b0 never|c0 assume|j0 live|f0 fair|c|first line||third line',
);

describe('reading and writing', () => {
  it('keeps every section, through both encodings', () => {
    const design = parseDesign(FULL);
    expect(design.interface).toMatchObject({
      inputs: ['go on'],
      registers: [
        { name: 'state[0]', reset: 0 },
        { name: undefined, reset: 1 },
        { name: 'größe', reset: 'unknown' },
      ],
      properties: [
        { kind: 'bad' },
        { kind: 'constraint' },
        { kind: 'justice', name: 'live', width: 2 },
        { kind: 'fairness' },
      ],
    });
    expect(text(parseDesign(formatDesign(design, 'x.aig')))).toBe(FULL);
  });

  it('keeps them through a flow too', async () => {
    const design = parseDesign(FULL);
    const result = parseDesign(text((await runFlow(design, { flow: 'fpga' })).design));
    expect(result.interface).toEqual(design.interface);
    expect(outputTables(result.network)).toEqual(outputTables(design.network));
  });

  it('writes the binary encoding of the specification', () => {
    expect(text(parseDesign(lines('aag 3 2 0 1 1|2|4|7|6 2 5')), 'X.AIG')).toBe('aig 3 2 0 1 1\n7\n\x01\x03');
  });

  it('round-trips random designs', () => {
    fc.assert(
      fc.property(designs, fc.constantFrom('random.aag', 'random.aig'), (design, file) => {
        const back = parseDesign(formatDesign(design, file), file);
        expect(back.interface).toEqual(design.interface);
        expect(outputTables(back.network)).toEqual(outputTables(design.network));
      }),
      runs(100),
    );
  });

  it('takes definitions in any order and with gaps, and drops repeated and unread gates', () => {
    const design = parseDesign(lines('aag 9000000 2 0 1 4|18000000|4|20|20 30 40|30 4 18000000|40 18000000 4|50 5 20'));
    expect(text(design)).toBe(lines('aag 3 2 0 1 1|2|4|6|6 4 2'));
  });

  it.each([
    ['CRLF', Buffer.from(FULL.replaceAll('\n', '\r\n'))],
    ['a byte-order mark', Buffer.from(`\uFEFF${FULL}`)],
    ['UTF-16LE', Buffer.from(`\uFEFF${FULL}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(FULL, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(FULL, 'latin1')],
    ['no last newline', Buffer.from(FULL.trimEnd())],
  ])('is not affected by %s', (_name, bytes) => {
    expect(text(parseDesign(bytes))).toBe(FULL);
  });

  it('does not let a name break out of its line', () => {
    const builder = new DesignBuilder();
    builder.output(builder.input('a\no0 b'));
    const design = builder.build();
    const warnings: string[] = [];
    expect(parseDesign(text(design, 'x.aag', { onWarning: (w) => warnings.push(w) })).interface.outputs).toEqual([
      undefined,
    ]);
    expect(warnings).toHaveLength(1);
    expect(() => text(design)).toThrow(InputError);
  });
});

describe('bad input', () => {
  it.each([
    ['', 'f:1:1: the file is empty'],
    ['hello', 'f:1:1: not in a format that can be read'],
    ['aag 1 1 0', 'f:1:10: expected the number of outputs, found the end of the file'],
    ['aag 1 1 0 1 0|2|4|', 'f:3:1: literal 4 is out of range: the header allows up to 3'],
    ['aag 2 1 0 1 0|2|4|', 'f:3:1: literal 4 is used but never defined'],
    ['aag 2 2 0 0 0|2|2|', 'f:3:1: literal 2 is defined twice'],
    ['aag 1 1 0 0 0|3|', 'f:2:1: a defined literal must be even'],
    ['aag 3 1 0 1 2|2|4|4 6 2|6 2 4|', 'f:5:5: literal 4 depends on itself'],
    ['aag 1 0 1 0 0|2 3 3|', "f:2:5: a reset value must be 0, 1 or the latch's own literal 2"],
    ['aag 1 1 0 1 0|2|2 x|', "f:3:3: expected the end of the line, found 'x'"],
    ['aag 1 1 0 0 0\r2|', 'f:1:14: expected the end of the line, found a carriage return'],
    ['aag 1 1 0 0 0|2|i1 x|', 'f:3:2: the symbol i1 names nothing'],
    ['aag 1 1 0 0 0|2|i0 x|i0 y|', 'f:4:1: i0 has a name already'],
    ['aag 1 1 0 0 0|2|2 2 2|', "f:3:1: expected a symbol such as 'i0 name'"],
    ['aig 5 1 0 0 0|', 'f:1:1: the header gives 5 variables, but its inputs, latches and gates come to 1'],
    ['aig 2000000000 0 0 0 2000000000|', 'f:1:1: the header promises more than the 0 bytes after it can hold'],
    ['aig 200000000 200000000 0 0 0|', 'f:1:1: the header gives 200000000 inputs'],
    ['aig 99999999999 0 0 0 0|', 'f:1:5: the highest variable is too large'],
    ['aig 3 2 0 1 1|6|\x02', 'f: byte 17: the file ends inside the AND gates'],
    ['aig 3 2 0 1 1|6|\x02\x07', 'f: byte 17: the AND gate 6 must read smaller literals'],
  ])('%j', (content, message) => {
    expect(() => parseDesign(content.replaceAll('|', '\n'), 'f')).toThrow(message);
  });

  it('gives a design or an InputError for every damaged file', () => {
    const roll = dice(11);
    const originals = [Buffer.from(FULL), Buffer.from(formatDesign(parseDesign(FULL), 'x.aig'))];
    const outcomes = new Set();
    for (let i = 0; i < 5000; i++) {
      const bytes = Buffer.from(originals[i % 2]);
      for (let hits = 1 + roll(3); hits > 0; hits--) bytes[roll(70)] = roll(3) === 0 ? roll(256) : 48 + roll(10);
      try {
        outcomes.add(summarize(parseDesign(bytes.subarray(0, roll(4) === 0 ? roll(bytes.length) : undefined))).dialect);
      } catch (error) {
        outcomes.add(error instanceof InputError ? error.name : error);
      }
    }
    expect(outcomes).toEqual(new Set(['aig', 'InputError']));
  });
});

it.each([
  ['plain', [6, 4, 2, 8, 7, 2], 2],
  ['repeated', [6, 4, 2, 8, 4, 2], 1],
  ['trivial', [6, 4, 2, 8, 6, 6], 1],
  ['constant', [6, 4, 2, 8, 6, 1], 1],
  ['unread', [6, 4, 2, 8, 5, 2], 1],
])('binary AIGER with a %s gate gives the network that its text does', (_kind, [g, a, b, h, c, d], size) => {
  const binary = Buffer.concat([Buffer.from('aig 4 2 0 1 2\n8\n'), Buffer.of(g - a, a - b, h - c, c - d)]);
  const ascii = Buffer.from(lines(`aag 4 2 0 1 2|2|4|8|${g} ${a} ${b}|${h} ${c} ${d}`));
  const [read, expected] = [binary, ascii].map((bytes) => parseDesign(bytes, 'x.aig'));
  verifyNetwork(read.network);
  expect([summarize(read).size, text(read)]).toEqual([size, text(expected)]);
});
