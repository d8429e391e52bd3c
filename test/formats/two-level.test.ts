import { describe, expect, it } from 'vitest';
import { DesignBuilder } from '../../index.js';
import { read, SAMPLES, tablesByName, through, write } from '../support/formats.js';
import { outputTables } from '../support/networks.js';

describe('PLA', () => {
  it.each([
    ['f', '8', undefined],
    ['fd', '8', '4'],
    ['fr', '8', '6'],
    ['fdr', '8', '6'],
    ['r', 'e', undefined],
    ['dr', 'a', '4'],
  ])('of type %s', (type, on, dontCare) => {
    const { design } = read(`.i 2¶.o 1¶.type ${type}¶11 1¶01 -¶00 0¶10 ~`);
    for (const { network, interface: boundary } of [design, through(design, 'pla'), through(design, 'blif')]) {
      expect([outputTables(network)[0], boundary.dontCares && outputTables(boundary.dontCares)[0]]).toEqual([
        on,
        dontCare,
      ]);
    }
  });

  it('takes names, bars and cubes that wrap', () => {
    expect(tablesByName(read(SAMPLES.pla).design)).toEqual({ y: 'a', z: '41' });
  });

  it.each([
    ['.i 2¶11 1', "f:2:1: '.i' and '.o' must come before the cubes"],
    ['.i 2¶.o 1¶1 1¶11 1', 'f:4:2: a cube has 2 input and 1 output values, and this one goes on'],
    ['.i 2¶.o 1¶1x 1', "f:3:2: expected '0', '1' or '-' in a cube"],
    ['.i 2¶.o 1¶11¶.e', 'f:4:1: the last cube has only 2 of its 3 values'],
    ['.i 2¶.o 1¶.p 2¶11 1', "f:3:1: '.p' promises 2 cubes, but the file has 1; is it cut short?"],
    ['.i 2¶.o 1¶.ilb a¶11 1', "f:3:1: '.ilb' gives 1 name for 2 ports"],
    ['.i 2000000000', 'f:1:4: expected a number up to 1048576'],
    ['.mv 3 0 2 2 2', "f:1:1: '.mv' is not supported"],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it('refuses by name what it cannot hold', () => {
    const builder = new DesignBuilder();
    builder.output(
      Array.from({ length: 17 }, () => builder.input()).reduce((a, b) => builder.xor(a, b)),
      'parity',
    );
    expect(() => write(builder.build(), 'pla')).toThrow("PLA cannot hold the output 'parity'");
    expect(() => write(read(SAMPLES.bench).design, 'pla')).toThrow("PLA cannot hold the register 'q'");
  });
});

describe('bench', () => {
  it('knows every gate, in either case and any order', () => {
    const gates = { and: '8', NAND: '7', OR: 'e', NOR: '1', XOR: '6', XNOR: '9', 'LUT 0x2 ': '2' };
    for (const [gate, table] of Object.entries(gates)) {
      expect(tablesByName(read(`OUTPUT(y)¶y = BUFF(t)¶t=${gate}(a , b)¶input(a)¶INPUT ( b )`).design)).toEqual({
        y: table,
      });
    }
  });

  it('is not affected by a top module that is meant for another file', () => {
    expect(tablesByName(read('INPUT(a)¶OUTPUT(y)¶y = NOT(a)', { top: 'other' }).design)).toEqual({ y: '1' });
  });

  it.each([
    ['INPUT(a)¶y = ADN(a, a)', "f:2:5: unknown gate 'ADN'; did you mean 'AND'?"],
    ['INPUT(a)¶y = NOT(a, a)', 'f:2:8: expected 1 net in the parentheses, found 2'],
    ['INPUT(a)¶y = AND(a, ', 'f:2:11: expected the name of a net'],
    ['INPUT(a)¶OUTPUT(y)', "f:2:8: nothing drives 'y'; is the file cut short?"],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

it("a format without boxes, clocks or don't-cares refuses or warns by name", () => {
  expect(() => write(read(SAMPLES.blif).design, 'aig')).toThrow("x.aig: AIGER cannot hold the black box 'box'");
  expect(write(read('.inputs d c¶.latch d q fe c 0').design, 'bench').warnings).toEqual([
    expect.stringContaining("the registers on 'falling c'"),
  ]);
  expect(write(read(SAMPLES.pla).design, 'v').warnings).toEqual([
    expect.stringContaining("external don't-cares of 'f'"),
  ]);
});

it('DIMACS says that some output is 1', () => {
  const { design } = read('INPUT(a)¶INPUT(b)¶OUTPUT(y)¶y = NOR(a, b)');
  expect(write(design, 'cnf').text).toBe(
    'c input 1 "a"¶c input 2 "b"¶c output 3 "y"¶p cnf 3 4¶-3 -1 0¶-3 -2 0¶3 1 2 0¶3 0',
  );
});

it('DOT keeps names as text', () => {
  const { text } = write(read('.inputs a"];x->y;[\\N&lt;¶.outputs y¶.conn a"];x->y;[\\N&lt; y').design, 'dot');
  expect(text).toContain('i0 [shape=cds, label="a\\"];x->y;[\\\\N&amp;lt;"];');
  expect(text).toContain('i0 -> g0;');
});
