import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { complementOf, Factorer, operandsOf } from '../../core/logic/factor.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { FunctionTable } from '../../core/logic/function-table.js';
import { Isop } from '../../core/logic/isop.js';
import { inputPhase, NpnTable, outputPhase, sourceOf } from '../../core/logic/npn.js';
import { bitAt, shrinkToSupport, supportOf, wordCount } from '../../core/logic/truth.js';
import { dice, runs } from '../support/networks.js';

function tableFrom(variables, valueAt) {
  const table = new Int32Array(wordCount(variables));
  for (let bit = 0; bit < 32 * table.length; bit++) table[bit >> 5] |= Number(valueAt(bit % 2 ** variables)) << bit;
  return table;
}

const minterms = (variables) => Array.from({ length: 2 ** variables }, (_, minterm) => minterm);
const bitsOf = (table, variables) => minterms(variables).map((minterm) => bitAt(table, 0, minterm));

/** Dense, sparse and constant functions, some of which ignore variables. */
const functions = fc.tuple(fc.integer({ min: 0, max: 8 }), fc.nat(), fc.nat(10)).map(([variables, seed, density]) => {
  const roll = dice(seed);
  const values = minterms(variables).map(() => roll(10) < density);
  const used = roll(2) === 0 ? -1 : roll(256);
  return { variables, table: tableFrom(variables, (minterm) => values[minterm & used]) };
});

function cubeHolds(cube, minterm) {
  return minterms(4).every((variable) => ((cube >> (2 * variable + ((minterm >> variable) & 1))) & 1) === 0);
}

/** A cube fails where it has the positive literal of a 0 or the negative literal of a 1. */
const covers = (cubes, minterm) => Number(cubes.some((cube) => cubeHolds(cube, minterm)));

function evaluate(form, minterm) {
  const stack: number[] = [];
  for (const token of form) {
    if (token >= 0) stack.push(((minterm >> (token >> 1)) ^ token) & 1);
    else stack.push(Number(stack.splice(stack.length - operandsOf(token)).every(Boolean)) ^ complementOf(token));
  }
  expect(stack).toHaveLength(1);
  return stack[0];
}

describe('covers and factored forms', () => {
  it('cover exactly the function, with no cube to spare', () => {
    const isop = new Isop();
    fc.assert(
      fc.property(functions, fc.nat(1), ({ variables, table }, complement) => {
        isop.compute(table, 0, variables, complement);
        const cubes = [...isop.cubes.view()];
        const holders = minterms(variables).map((minterm) => cubes.filter((cube) => cubeHolds(cube, minterm)));
        expect(minterms(variables).map((minterm) => covers(cubes, minterm) ^ complement)).toEqual(
          bitsOf(table, variables),
        );
        expect(new Set(holders.filter((list) => list.length === 1).flat())).toEqual(new Set(cubes));
      }),
      runs(150),
    );
  });

  it('gives up on a cover above the limit', () => {
    const parity = tableFrom(8, (minterm) => minterm.toString(2).replaceAll('0', '').length % 2);
    expect([127, 128].filter((limit) => new Isop().compute(parity, 0, 8, 0, limit))).toEqual([128]);
  });

  it('factor without changing the function', () => {
    const table = new FunctionTable();
    const forms = new FactoredForms(table);
    fc.assert(
      fc.property(functions, ({ variables, table: words }) => {
        const start = forms.start(table.intern(words, 0, variables));
        const form = forms.data.items.slice(start, forms.end(start));
        expect(minterms(variables).map((minterm) => evaluate(form, minterm))).toEqual(bitsOf(words, variables));
      }),
      runs(200),
    );
  });

  it('finds (a + b)(c + d) + e', () => {
    const isop = new Isop();
    const factorer = new Factorer();
    isop.compute(
      tableFrom(5, (m) => ((m & 3) !== 0 && (m & 12) !== 0) || m >= 16),
      0,
      5,
      0,
    );
    factorer.factor(isop.cubes, 0);
    expect([...factorer.form.view()].filter((token) => token >= 0)).toHaveLength(5);
  });
});

it('shrinks a table to the variables that it depends on', () => {
  fc.assert(
    fc.property(functions, ({ variables, table }) => {
      const bits = bitsOf(table, variables);
      const needed = minterms(3).filter((v) => v < variables && bits.some((bit, m) => bit !== bits[m ^ (1 << v)]));
      const support = supportOf(table, 0, variables);
      expect(support).toBe(needed.reduce((mask, v) => mask | (1 << v), 0));
      const shrunk = new Int32Array(wordCount(needed.length));
      shrinkToSupport(table, 0, support, shrunk);
      expect(shrunk).toEqual(
        tableFrom(needed.length, (m) => bits[needed.reduce((full, v, i) => full | (((m >> i) & 1) << v), 0)]),
      );
    }),
    runs(200),
  );
});

it('sorts all 4-input functions into 222 classes, each with a transform that leads to it', () => {
  const npn = new NpnTable();
  const all = minterms(16);
  const rebuilt = all.map((table) => {
    const transform = npn.transformOf(table);
    const image = (m) =>
      [0, 1, 2, 3].reduce((y, i) => y | ((((m >> sourceOf(transform, i)) & 1) ^ inputPhase(transform, i)) << i), 0);
    return minterms(4).reduce(
      (g, m) => g | ((((npn.representativeOf(table) >> image(m)) & 1) ^ outputPhase(transform)) << m),
      0,
    );
  });
  expect(rebuilt.findIndex((table, i) => table !== i)).toBe(-1);
  expect(new Set(all.map((table) => npn.representativeOf(table))).size).toBe(222);
});
