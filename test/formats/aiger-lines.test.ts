/** AIGER's outputs and symbols are read and written in bulk where they are plain, and one by one where they are not. */
import { expect, it } from 'vitest';
import { driversOf } from '../../core/ir/traverse.js';
import { formatDesign, parseDesign } from '../../index.js';

const fileOf = (outputs, symbols = '') => `aig 3 3 0 4 0\n${outputs}${symbols}`;

it.each(['2\n5\n6\n3\n', '2\n 5\n6\n3\n', '2\n5\r\n06\n3\n', '2\n5\n6\n3'])('reads the outputs %j', (outputs) => {
  expect(driversOf(parseDesign(fileOf(outputs), 'a.aig').network)).toEqual([2, 5, 6, 3]);
});

it.each([
  ['2\n5\n8\n3\n', /a\.aig:4:1: literal 8 is out of range/],
  ['2\n5\n\n3\n', /a\.aig:4:1: expected an output/],
  ['2\n5\n0006\n', /a\.aig:5:1: expected an output, found the end of the file/],
  ['2\n5\n6\n3\ni0 a\ni1 b\ni0 c\n', /a\.aig:8:1: i0 has a name already/],
  ['2\n5\n6\n3\ni0 a\ni3 b\n', /a\.aig:7:2: the symbol i3 names nothing/],
])('places the fault in %j', (text, message) => {
  expect(() => parseDesign(fileOf(text), 'a.aig')).toThrow(message);
});

it('reads plain symbols before and after others', () => {
  const { inputs, outputs, comments } = parseDesign(
    fileOf('2\n5\n6\n3\n', 'i0 a b\ni2 größe\r\no1 x\no3 y\nc\ni1 no symbol\n'),
    'a.aig',
  ).interface;
  expect([inputs, outputs, comments]).toEqual([
    ['a b', undefined, 'größe'],
    [undefined, 'x', undefined, 'y'],
    ['i1 no symbol'],
  ]);
});

it('writes more outputs and names than it joins or decodes at once as they were', () => {
  const lines = (line) => Array.from({ length: 9000 }, (_, i) => line(i)).join('');
  const symbols = lines((i) => (i % 7 === 0 ? '' : `o${i} ${'long'.repeat(40)}[${i}]\n`));
  const text = `aig 3 3 0 9000 0\n${lines((i) => `${i % 8}\n`)}${symbols}`;
  expect(Buffer.from(formatDesign(parseDesign(text, 'a.aig'), 'b.aig')).toString()).toBe(text);
});
