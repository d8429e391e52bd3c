import { expect, it } from 'vitest';
import { runFlow } from '../../index.js';
import { read, tablesByName } from '../support/formats.js';
import { dice, outputTables } from '../support/networks.js';

/** Two shared gates, used in one order or the other. */
const SHARED =
  'module m (input s, a, b, x, output y); unit f (a, s ? x : g, p); unit g1 (b, s ? p : x, g); assign y = s ? g : p; endmodule¶' +
  'module unit (input k, i, output o); assign o = k ^ i; endmodule';

it('accepts a loop that exists only between blocks', async () => {
  const { design } = read(
    'module m (input a, output y); two t (a, u, u, y); endmodule module two (input i, j, output o, p); not (o, i); not (p, j); endmodule',
  );
  for (const keepHierarchy of [false, true])
    expect(tablesByName((await runFlow(design, { keepHierarchy })).design)).toEqual({ y: '2' });
});

it('lowers a real loop that settles for every input', async () => {
  for (const keepHierarchy of [false, true])
    expect(tablesByName((await runFlow(read(SHARED).design, { keepHierarchy })).design)).toEqual({ y: 'c33c' });
});

it('names the nets of a ring oscillator and the input that starts it', () => {
  expect(() => read('module m (input a, output c); nand (b, a, c); buf (c, b); endmodule')).toThrow(
    "f: the combinational loop through 'c', 'b' does not settle when a=1",
  );
});

it('finds the one input in 2^64 under which a wide loop does not settle', () => {
  expect(() =>
    read("module m (input [63:0] a, output y); assign y = ~(y & a == 64'h8000_0000_0000_0005); endmodule"),
  ).toThrow(/when a\[0\]=1, a\[1\]=0, a\[2\]=1, (a\[\d+\]=0, ){60}a\[63\]=1$/);
});

it('proves that a loop settles only because of the logic before it', () => {
  const { design } = read('module m (input [5:0] a, b, output y); assign y = ~(y & a == b & (^a ^ ^b)); endmodule');
  expect(outputTables(design.network)).toEqual(['f'.repeat(1024)]);
});

it('agrees with ternary simulation on random cyclic circuits', () => {
  const roll = dice(7);
  const outcomes = { settled: 0, refused: 0 };
  for (let round = 0; round < 1500; round++) {
    const count = 2 + roll(5);
    const gates = Array.from({ length: count }, () => ({
      table: [0x80, 0xfe, 0xd8, 0x1b, 0x08, roll(256)][roll(6)],
      operands: [roll(3), roll(3 + count), roll(3 + count)],
    }));
    const states = Array.from({ length: 8 }, (_, minterm) => {
      const values: (number | undefined)[] = [minterm & 1, (minterm >> 1) & 1, minterm >> 2];
      for (let pass = 0; pass <= count; pass++) {
        gates.forEach(({ table, operands }, gate) => {
          const possible = [0, 1, 2, 3, 4, 5, 6, 7].filter((m) =>
            operands.every((net, i) => values[net] !== 1 - ((m >> i) & 1)),
          );
          const results = new Set(possible.map((m) => (table >> m) & 1));
          values[3 + gate] = results.size === 1 ? [...results][0] : undefined;
        });
      }
      return values;
    });
    const definitions = gates.map(
      ({ table, operands }, gate) =>
        `OUTPUT(n${3 + gate})¶n${3 + gate} = LUT ${(256 + table).toString(16).replace('1', '0x')} (n${operands.join(', n')})`,
    );
    const text = `INPUT(n0)¶INPUT(n1)¶INPUT(n2)¶${definitions.join('¶')}`;
    const settles = states.every((values) => !values.includes(undefined));
    const expected = gates.map((_, gate) =>
      states.reduce((sum, values, m) => sum + ((values[3 + gate] ?? 0) << m), 0).toString(16),
    );
    let outcome;
    try {
      outcome = outputTables(read(text).design.network);
    } catch (error) {
      const given = [...(error as Error).message.matchAll(/n(\d)=(\d)/g)];
      const matching = states.filter((values) =>
        given.every(([, net, value]) => values[Number(net)] === Number(value)),
      );
      outcome = matching.every((values) => values.includes(undefined)) ? 'does not settle' : error;
    }
    expect(outcome).toEqual(settles ? expected : 'does not settle');
    outcomes[settles ? 'settled' : 'refused']++;
  }
  expect(Math.min(outcomes.settled, outcomes.refused)).toBeGreaterThan(100);
});
