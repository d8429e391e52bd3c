/** What the strategies claim to be the cheapest, or impossible, against trying everything. */
import { describe, expect, it } from 'vitest';
import { Budget } from '../../core/sat/budget.js';
import { Random } from '../../core/support/random.js';
import { eco } from '../../index.js';
import { MAX_BLOCKS } from '../../passes/eco/blocks/block.js';
import { HittingSets } from '../../passes/eco/targets/hitting-set.js';
import { lines, read, tablesByName, through, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { changed, designOf, randomNetlist, range, valuesOf, verilogOf } from '../support/primitives.js';

const subsetsOf = (items) => range(2 ** items.length).map((bits) => items.filter((_, i) => (bits >> i) & 1));
const sumOf = (items, prices) => items.reduce((sum, item) => sum + prices[item], 0);
const textOf = (design, extension) => Buffer.from(write(design, extension).bytes).toString();

it('finds a hitting set under a bound exactly if there is one', () => {
  for (const seed of range(40)) {
    const roll = dice(seed);
    const prices = Float64Array.from(range(10), () => 1 + roll(9));
    const rows = range(12).map(() => [...new Set(range(3).map(() => roll(10)))]);
    const hits = (set) => rows.every((row) => row.some((column) => set.includes(column)));
    const least = Math.min(
      ...subsetsOf(range(10))
        .filter(hits)
        .map((set) => sumOf(set, prices)),
    );
    const sets = new HittingSets(prices, new Random(seed), new Budget(Infinity, {}));
    for (const row of rows) sets.add(Int32Array.from(row));
    const found = sets.find(least + 0.5);
    expect(rows.filter((row) => !row.some((column) => found.includes(column)))).toEqual([]);
    expect([sumOf(found, prices), sets.find(least - 0.5)]).toEqual([least, undefined]);
  }
});

describe('eco-targets', () => {
  function problemOf(seed, count, changes) {
    const roll = dice(seed);
    const whole = randomNetlist(seed, 5, 14, 3);
    const after = changed(whole, changes, roll);
    const live = new Set(whole.outputs);
    for (const { net, operands } of whole.gates.toReversed())
      if (live.has(net)) for (const operand of operands) live.add(operand);
    const inner = whole.gates.map(({ net }) => net).filter((net) => live.has(net) && !whole.outputs.includes(net));
    const targets = [...new Set(range(count).map(() => inner[roll(inner.length)]))];
    const before = { ...whole, gates: whole.gates.filter(({ net }) => !targets.includes(net)) };
    const reached = new Set(targets);
    for (const { net, operands } of before.gates)
      if (operands.some((operand) => reached.has(operand))) reached.add(net);
    const nets = [...before.inputs, ...before.gates.map(({ net }) => net)]
      .filter((net) => !reached.has(net))
      .slice(0, 11);
    const choices = subsetsOf(targets).map((ones) =>
      Object.fromEntries(targets.map((target) => [target, Number(ones.includes(target))])),
    );
    const rows = range(32).map((minterm) => {
      const goal = valuesOf(after, minterm);
      const tries = choices.map((choice) => valuesOf(before, minterm, choice));
      return {
        values: tries[0],
        legal: choices.filter((_, i) => whole.outputs.every((net) => tries[i][net] === goal[net])),
      };
    });
    return {
      old: designOf(before),
      revised: designOf(after),
      rows,
      nets,
      weights: Object.fromEntries(nets.map((net) => [net, 1 + roll(20)])),
    };
  }

  it('finds the least weight for one target', async () => {
    for (const seed of range(40)) {
      const { old, revised, rows, nets, weights } = problemOf(seed, 1, 0);
      const clashes = rows.flatMap((x, i) =>
        rows
          .slice(i)
          .filter((y) => !x.legal.some((choice) => y.legal.includes(choice)))
          .map((y) => new Set(nets.filter((net) => x.values[net] !== y.values[net]))),
      );
      const suffices = (support) => clashes.every((differing) => support.some((net) => differing.has(net)));
      const least = Math.min(
        ...subsetsOf(nets)
          .filter(suffices)
          .map((support) => sumOf(support, weights)),
      );
      const { patch } = await eco(old, revised, { weights, seed });
      expect([patch.cost, sumOf(patch.inputs, weights)], `seed ${seed}`).toEqual([least, least]);
    }
  });

  const problems = [];

  it.each(['exact', 'minimal', 'structural'])(
    'with %s supports, patches several targets exactly if that can be done',
    async (support) => {
      const verdicts = [];
      for (const seed of range(50)) {
        const { old, revised, rows, weights } = (problems[seed] ??= problemOf(seed, 2 + (seed % 6), seed % 3));
        const { verdict, patch, witness } = await eco(old, revised, {
          steps: `eco-targets{support=${support}, effort=${seed % 7 === 1 ? 3 : 0.5}}`,
          weights: seed % 5 ? weights : undefined,
          seed,
        });
        verdicts.push(verdict);
        expect(verdict, `seed ${seed}`).toBe(rows.every(({ legal }) => legal.length > 0) ? 'patched' : 'impossible');
        const evidence = patch
          ? tablesByName(through(patch.design, 'v'))
          : rows[witness.reduce((sum, { value }, i) => sum + (value << i), 0)].legal;
        expect(evidence).toEqual(patch ? tablesByName(revised) : []);
      }
      expect(new Set(verdicts).size).toBe(2);
    },
  );
});

describe('eco-luts', () => {
  const blifOf = (luts, tables) =>
    lines(
      `.model m¶.inputs a b c¶.outputs y z¶${luts
        .map(
          ([net, ...operands], i) =>
            `.names ${operands.join(' ')} ${net}${range(4)
              .map((row) => ((tables[i] >> row) & 1 ? `¶${row & 1}${row >> 1} 1` : ''))
              .join('')}`,
        )
        .join('¶')}¶.end`,
    );
  const functionOf = (luts, tables) =>
    range(8)
      .map((minterm) => {
        const values = { a: minterm & 1, b: (minterm >> 1) & 1, c: minterm >> 2 };
        luts.forEach(([net, x, y], i) => (values[net] = (tables[i] >> (values[x] + 2 * values[y])) & 1));
        return `${values.y}${values.z}`;
      })
      .join();

  it('changes no wire, and says impossible exactly if no contents will do', async () => {
    const luts = [
      ['n', 'a', 'b'],
      ['y', 'n', 'c'],
      ['z', 'y', 'a'],
    ];
    const reachable = new Set(range(4096).map((bits) => functionOf(luts, [bits & 15, (bits >> 4) & 15, bits >> 8])));
    const verdicts = [];
    for (const seed of range(60)) {
      const roll = dice(seed);
      const shape =
        seed % 2
          ? luts
          : [
              ['n', 'a', 'c'],
              ['y', 'n', 'b'],
              ['z', 'n', 'a'],
            ];
      const [before, after] = [0, 1].map(() => range(3).map(() => 1 + roll(14)));
      const revised = read(blifOf(shape, after)).design;
      const { verdict, patch } = await eco(read(blifOf(luts, before)).design, revised, { steps: 'eco-luts', seed });
      verdicts.push(verdict);
      expect(verdict, `seed ${seed}`).toBe(reachable.has(functionOf(shape, after)) ? 'patched' : 'impossible');
      if (patch === undefined) continue;
      expect(textOf(patch.design, 'blif').match(/^\.names.*/gm)).toEqual(blifOf(luts, before).match(/^\.names.*/gm));
      expect(tablesByName(through(patch.design, 'blif'))).toEqual(tablesByName(revised));
    }
    expect(new Set(verdicts).size).toBe(2);
  });
});

describe('eco-block', () => {
  const run = (old, revised, instance = 'u') =>
    eco(read(old).design, read(revised).design, { steps: `eco-block{instance='${instance}', effort=2}` });
  const plain = (logic) => `module top (input a, b, output z); assign z = ${logic}; endmodule`;
  const FIGURE =
    'module top (input a, b, output z); and (x, a, b); or (y, a, b); block u (x, y, z); endmodule module block (input x, y, output z); xor (z, x, y); endmodule';

  it('has the answers of the paper for its figure 5', async () => {
    const { patch, relation } = await run(FIGURE, plain('a & b'));
    expect(relation).toEqual({ block: 'u', inputs: ['x', 'y'], outputs: ['z'], illegal: ['00 1', '01 1', '11 0'] });
    expect([patch.block, patch.inputs, patch.gates]).toEqual(['u', ['x'], 0]);
    expect(await run(FIGURE, plain('a & ~b'))).toMatchObject({
      verdict: 'impossible',
      relation: { illegal: expect.arrayContaining(['01 0', '01 1']) },
    });
  });

  describe('with a relation', () => {
    const ARBITER = `module top (input a, b, output x, y); pass p (a, x); pass q (b, y); endmodule
      module pass (input r, output g); buf (g, r); endmodule`;
    const solve = (logic, ports = 'a, b, x, y') =>
      eco(read(ARBITER).design, read(`module r (input ${ports}, output ok); assign ok = ${logic}; endmodule`).design, {
        relation: true,
      });
    const grantsOf = ({ design }) => tablesByName(through(design, 'v'));

    it('gives outputs that the relation allows, under the ports of the old netlist', async () => {
      const { patch } = await solve('~(x & y) & (~x | a) & (~y | b) & (x | y | ~(a | b))', 'y, x, b, a');
      const either = ['a & ~b, b', 'a, b & ~a'].map((logic) =>
        grantsOf(read(`module top (input a, b, output x, y); assign {x, y} = {${logic}}; endmodule`)),
      );
      expect(either).toContainEqual(grantsOf(patch));
      expect([patch.block, patch.design.interface.outputs]).toEqual(['top', ['x', 'y']]);
    });

    it('changes only a block where that will do, and nothing where the relation holds', async () => {
      expect((await solve('x != a', 'a, x')).patch.block).toBe('top.p');
      expect((await solve('x | ~a', 'a, x')).patch.cost).toBe(0);
    });

    it('says impossible where some input has no allowed output, and refuses an unknown port', async () => {
      expect((await solve('(x ^ y) & (a | b)')).verdict).toBe('impossible');
      await expect(solve('z', 'z')).rejects.toThrow("the relation reads 'z', which is no port");
    });
  });

  it('says impossible exactly if no function of the block will do', async () => {
    const verdicts = [];
    for (const seed of range(40)) {
      const whole = randomNetlist(seed, 4, 9, 2);
      const after = changed(whole, 1, dice(seed));
      const [first, second] = whole.gates.slice(3, 5);
      const pins = [...new Set([...first.operands, ...second.operands])].filter((net) => net !== first.net);
      const rest = { ...whole, gates: whole.gates.filter((gate) => gate !== first && gate !== second) };
      const old =
        verilogOf(rest).replace('endmodule', `block u (${[...pins, first.net, second.net].join(', ')}); endmodule`) +
        verilogOf({ inputs: pins, outputs: [first.net, second.net], gates: [first, second] }, 'block');
      const legal = new Map();
      for (const minterm of range(16)) {
        const [values, goal] = [whole, after].map((netlist) => valuesOf(netlist, minterm));
        const key = pins.map((net) => values[net]).join('');
        const suits = (bits) => {
          const tried = valuesOf(rest, minterm, { [first.net]: bits & 1, [second.net]: bits >> 1 });
          return whole.outputs.every((net) => tried[net] === goal[net]);
        };
        legal.set(key, (legal.get(key) ?? range(4)).filter(suits));
      }
      const { verdict, patch, relation } = await run(old, verilogOf(after));
      verdicts.push(verdict);
      expect(verdict, `seed ${seed}`).toBe(
        [...legal.values()].every(({ length }) => length > 0) ? 'patched' : 'impossible',
      );
      expect(relation.illegal).toEqual(
        [...legal]
          .flatMap(([key, kept]) =>
            range(4)
              .filter((bits) => !kept.includes(bits))
              .map((bits) => `${key} ${bits & 1}${bits >> 1}`),
          )
          .toSorted(),
      );
      expect(tablesByName(patch ? through(patch.design, 'v') : designOf(after))).toEqual(tablesByName(designOf(after)));
    }
    expect(new Set(verdicts).size).toBe(2);
  });

  it('takes a loop through the block into account', async () => {
    const looped =
      'module top (input a, b, output z); block u (a, f, z); and (f, z, b); endmodule module block (input a, f, output z); buf (z, a); endmodule';
    const { patch, relation } = await run(looped, plain('~a'));
    expect(tablesByName(through(patch.design, 'v'))).toEqual({ z: '5' });
    expect(relation.illegal).toEqual(expect.arrayContaining(['0x x', '1x x']));
    // With z = f, the loop could hold a & b, but nothing would make it settle there.
    expect(await run(looped.replace('and (f, z, b)', 'and (f, z, b, a)'), plain('a & b'))).toMatchObject({
      verdict: 'impossible',
    });
    const { patch: mux } = await run(looped.replace('and (f, z, b)', 'assign f = a ? b : z'), plain('a & b'));
    expect(tablesByName(through(mux.design, 'v'))).toEqual({ z: '8' });
  });

  it('does not say impossible where there are blocks that it has not seen', async () => {
    const pads = range(MAX_BLOCKS).map((i) => `pad p${i} (a);`);
    const old =
      `module top (input a, b, output z); inverter u (m, z); ${pads.join(' ')} both v (a, b, m); endmodule ` +
      'module inverter (input i, output o); not (o, i); endmodule module both (input i, j, output o); and (o, i, j); endmodule ' +
      '(* dont_touch *) module pad (input i); buf (o, i); endmodule';
    expect(await run(old, plain('a ^ b'), '')).toMatchObject({
      verdict: 'undecided',
      steps: [{ note: 'it looks at only the outermost 10000 blocks' }],
    });
  });

  it('picks the block, and leaves the other instances of its modules alone', async () => {
    const old =
      'module top (input a, b, c, output y, z); pair p (a, b, y); pair q (b, c, z); endmodule module pair (input i, j, output o); leaf l (i, j, m); not (o, m); endmodule ' +
      'module leaf (input i, j, output o); and (o, i, j); endmodule';
    const revised = 'module top (input a, b, c, output y, z); assign y = ~(a & b), z = b ^ c; endmodule';
    const { patch } = await run(old, revised, '');
    const text = textOf(patch.design, 'v');
    expect([patch.block, text.match(/module \w+/g).toSorted()]).toEqual([
      'q.l',
      ['leaf', 'leaf_eco', 'pair', 'pair_eco', 'top'].map((name) => `module ${name}`),
    ]);
    expect(tablesByName(read(text).design)).toEqual(tablesByName(read(revised).design));
    expect(await run(old, revised, 'p')).toMatchObject({ verdict: 'impossible' });
    await expect(run(old, revised, 'q.k')).rejects.toThrow(/did you mean 'q.l'/);
  });
});
