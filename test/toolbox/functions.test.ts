/** Truth tables and what is made of them, against arrays of bits. */
import { describe, expect, it } from 'vitest';
import * as toolbox from '../../toolbox/index.js';
import { dice } from '../support/networks.js';

const { aig, AND, ExactSynthesizer, FactoredForm, mig, NpnCanonizer, SumOfProducts, TruthTable, xaig, XOR } = toolbox;

const randomBits = (roll, variables, ones = 2) =>
  Array.from({ length: 1 << variables }, () => Number(roll(ones) === 0));
const tableOf = (bits) => bits.reduce((table, bit, m) => table.setBit(m, bit), new TruthTable(Math.log2(bits.length)));
const bitsOf = (table) => Array.from({ length: 1 << table.variables }, (_, m) => table.bit(m));
const WIDTHS = [0, 1, 2, 3, 4, 5, 6, 7, 9];

describe('a truth table', () => {
  it.each(WIDTHS)('of %i variables does what an array of bits does', (width) => {
    const roll = dice(width);
    for (let round = 0; round < 20; round++) {
      const [a, b] = [randomBits(roll, width), randomBits(roll, width)];
      const same = (table, expected) => {
        expect(bitsOf(table)).toEqual(a.map((_, m) => expected(m)));
        // Equality compares whole words, so this also holds the bits that fill a small table.
        expect(table.equals(tableOf(bitsOf(table)))).toBe(true);
      };
      same(tableOf(a).and(tableOf(b)), (m) => a[m] & b[m]);
      same(tableOf(a).or(tableOf(b)).not(), (m) => 1 - (a[m] | b[m]));
      same(tableOf(a).clone().xor(tableOf(b)), (m) => a[m] ^ b[m]);
      same(new TruthTable(width).setHex(tableOf(a).toHex().toUpperCase()), (m) => a[m]);
      expect(tableOf(a).countOnes()).toBe(a.filter(Boolean).length);
      const [x, y] = [a, b].map((bits) => BigInt(`0b${bits.toReversed().join('')}`));
      expect(BigInt(`0x${tableOf(a).toHex()}`)).toBe(x);
      expect(tableOf(a).compare(tableOf(b))).toBe(Math.sign(Number(x - y)));
      expect(bitsOf(tableOf(a).setWidth(width + 2))).toEqual([...a, ...a, ...a, ...a]);
      for (let v = 0; v < width; v++) {
        const w = roll(width);
        same(tableOf(a).setVariable(v), (m) => (m >> v) & 1);
        same(tableOf(a).flip(v), (m) => a[m ^ (1 << v)]);
        same(tableOf(a).cofactor(v, 0), (m) => a[m & ~(1 << v)]);
        same(tableOf(a).cofactor(v, 1), (m) => a[m | (1 << v)]);
        same(tableOf(a).swap(v, w), (m) => a[((m >> v) ^ (m >> w)) & 1 ? m ^ (1 << v) ^ (1 << w) : m]);
        expect(tableOf(a).dependsOn(v)).toBe(a.some((bit, m) => bit !== a[m ^ (1 << v)]));
        expect(tableOf(a).cofactor(v, 1).dependsOn(v)).toBe(false);
        expect(tableOf(a).setWidth(v).toHex()).toBe(tableOf(a.slice(0, 1 << v)).toHex());
      }
    }
  });

  it('can be wide', () => {
    const table = new TruthTable(22).setVariable(21).and(new TruthTable(22).setVariable(3));
    expect([table.countOnes(), table.swap(21, 0).bit(9), table.bit(2 ** 21 + 8)]).toEqual([2 ** 20, 1, 0]);
  });

  it.each([
    [() => new TruthTable(31), '0 to 30 variables'],
    [() => new TruthTable(3).and(new TruthTable(4)), 'differ in their number of variables'],
    [() => new TruthTable(3).flip(3), 'no variable 3'],
    [() => new TruthTable(3).bit(8), 'no minterm 8'],
    [() => new TruthTable(3).word(1), 'no word 1'],
    [() => new TruthTable(3).setHex('e'), 'has 2 digits'],
    [() => new TruthTable(3).setHex('eg'), 'not hexadecimal'],
    [() => new SumOfProducts().cover(new TruthTable(17)), 'at most 16 variables'],
  ])('refuses misuse: %#', (misuse, message) => expect(misuse).toThrow(message));
});

describe('NPN classes', () => {
  const canonizer = new NpnCanonizer();

  it.each([
    [0, 1],
    [1, 2],
    [2, 4],
    [3, 14],
    [4, 222],
  ])('of %i variables are %i', (width, count) => {
    const table = new TruthTable(width);
    // The complement of each function that is left out is among these.
    const classes = Array.from({ length: 2 ** (2 ** width - 1) }, (_, word) =>
      canonizer.canonize(table.setWord(0, word)).word(0),
    );
    expect(new Set(classes).size).toBe(count);
  });

  it.each(WIDTHS)('come with the transform, for %i variables', (width) => {
    const roll = dice(width);
    for (let round = 0; round < 8; round++) {
      const bits = randomBits(roll, width);
      const canonical = canonizer.canonize(tableOf(bits));
      const operands = Array.from({ length: width }, (_, i) => canonizer.operand(i));
      const mintermOf = (m) => operands.reduce((sum, lit, i) => sum | ((((m >> (lit >> 1)) ^ lit) & 1) << i), 0);
      expect(bits.map((_, m) => canonical.bit(mintermOf(m)) ^ canonizer.outputPhase)).toEqual(bits);
      expect(canonical.compare(tableOf(bits))).toBeLessThanOrEqual(0);
    }
  });

  it.each([5, 6])('are exact for %i variables', (width) => {
    const roll = dice(width);
    for (let round = 0; round < 4; round++) {
      const table = tableOf(randomBits(roll, width));
      const other = table.clone().not();
      for (let i = 0; i < 9; i++) other.flip(roll(width)).swap(roll(width), roll(width));
      expect(canonizer.canonize(other).toHex()).toBe(canonizer.canonize(table).toHex());
    }
  });
});

it.each([...WIDTHS, 16])('covers a function of %i variables with prime, irredundant cubes', (width) => {
  const [roll, sop] = [dice(width), new SumOfProducts()];
  for (let round = 0; round < (width > 9 ? 1 : 6); round++) {
    const on = width > 9 ? Array.from({ length: 1 << width }, (_, m) => (m >> 15) ^ (m & 1)) : randomBits(roll, width);
    const free = on.map(() => round % 2 && Number(roll(4) === 0));
    const count = sop.cover(tableOf(on), round % 2 ? tableOf(free) : undefined);
    const cubes = Array.from({ length: count }, (_, i) => [sop.positives(i), sop.negatives(i)]);
    const holds = ([positives, negatives], m) => (m & positives) === positives && (m & negatives) === 0;
    const counts = on.map((_, m) => cubes.filter((cube) => holds(cube, m)).length);
    expect(counts.map((n, m) => (free[m] ? on[m] : Math.sign(n))).join('')).toBe(on.join(''));
    expect(cubes.filter((cube) => !on.some((_, m) => !free[m] && counts[m] === 1 && holds(cube, m)))).toEqual([]);
  }
});

describe('a factored form', () => {
  function valueOf(form, minterm) {
    const stack = [];
    for (let term = 0; term < form.length; term++) {
      const variable = form.variable(term);
      const value =
        variable >= 0 ? (minterm >> variable) & 1 : stack.splice(stack.length - form.operands(term)).every(Boolean);
      stack.push(Number(value) ^ form.phase(term));
    }
    return stack;
  }

  it.each(WIDTHS)('has the function, for %i variables', (width) => {
    const [roll, form] = [dice(width), new FactoredForm()];
    for (let round = 0; round < 10; round++) {
      const bits = randomBits(roll, width, 1 + round);
      expect(form.factor(tableOf(bits))).toBeGreaterThanOrEqual(0);
      expect(bits.flatMap((_, m) => valueOf(form, m))).toEqual(bits);
    }
  });

  it('reads each variable once where it can, and gives up on too many cubes', () => {
    const product = tableOf(Array.from({ length: 64 }, (_, m) => Number((m & 7) !== 0 && (m & 56) !== 0)));
    expect(new FactoredForm().factor(product)).toBe(6);
    expect(new FactoredForm(7).factor(new TruthTable(4).setHex('6996'))).toBe(-1);
  });
});

describe('exact synthesis', () => {
  function bitsOfChain(exact, gates, width) {
    return Array.from({ length: 1 << width }, (_, m) => {
      const values = [0, ...[0, 1, 2, 3, 4].map((v) => (m >> v) & 1)];
      const valueOf = (lit) => values[lit >> 1] ^ (lit & 1);
      for (let gate = 0; gate < gates; gate++) {
        const [a, b, kind] = [valueOf(exact.operand(gate, 0)), valueOf(exact.operand(gate, 1)), exact.kind(gate)];
        values.push(kind === AND ? a & b : kind === XOR ? a ^ b : Number(a + b + valueOf(kind) > 1));
      }
      return valueOf(exact.output);
    });
  }

  it.each([
    ['aig', aig, [4, 6, 3]],
    ['xaig', xaig, [4, 2, 3]],
    ['mig', mig, [1, 3, 3]],
  ])('finds the known sizes of majority, parity and a multiplexer in an %s', (_, dialect, sizes) => {
    const exact = new ExactSynthesizer(dialect, 100_000);
    expect(['e8', '96', 'd8'].map((digits) => exact.find(new TruthTable(3).setHex(digits), 8))).toEqual(sizes);
    expect(exact.find(new TruthTable(3).setHex('96'), sizes[1] - 1)).toBe(-1);
    for (let word = 0; word < 256; word++) {
      const table = new TruthTable(3)
        .setWord(0, word)
        .setWidth(5)
        .swap(0, 4)
        .swap(1, word % 4);
      expect(bitsOfChain(exact, exact.find(table, 8), 5)).toEqual(bitsOf(table));
    }
  });
});
