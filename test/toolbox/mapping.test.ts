import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gatesOf, readDesign, runFlow } from '../../index.js';
import {
  CutFunction,
  defineCellCost,
  defineLutCost,
  libraryOf,
  literal,
  lutNetworkOf,
  PriorityCuts,
  sortGates,
  TruthTable,
  TwoLuts,
} from '../../toolbox/index.js';
import { genlib, libraryFrom, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith, gatefold, ROOT } from '../support/files.js';
import { checked, designOf } from '../support/flows.js';
import { designs, outputTables, runs, tablesOf } from '../support/networks.js';

const alu = readDesign(EXAMPLE);
const timed = await libraryFrom(TIMED);
const lutCost = (price) => [{ mappingCosts: [defineLutCost({ name: 'own', summary: '', prepare: () => price })] }];
const cellCost = (price) => [{ mappingCosts: [defineCellCost({ name: 'own', summary: '', prepare: () => price })] }];
const sumOver = ({ design: { network } }, priceOf) =>
  gatesOf(network).reduce((sum, gate) => sum + priceOf(network, gate), 0);

/** Whether a table over some literals gives the function of `root`, by exhaustive simulation of the network. */
function computes(tableOf, root, leaves, table) {
  const all = tableOf(1);
  let sum = 0n;
  for (let minterm = 0; minterm < 2 ** leaves.length; minterm++)
    if (table.bit(minterm) === 1)
      sum |= leaves.reduce((product, leaf, i) => product & tableOf(leaf ^ (~(minterm >> i) & 1)), all);
  return sum === tableOf(root);
}

describe('priority cuts', () => {
  it('have the function of their gate, and make a network of LUTs', () => {
    fc.assert(
      fc.property(designs, fc.integer({ min: 2, max: 6 }), ({ network }, k) => {
        const cuts = new PriorityCuts(network, k, 5, new Int32Array(network.size));
        const [functions, leaves, tableOf] = [new CutFunction(network), new Int32Array(k), tablesOf(network)];
        const gates = sortGates(network);
        for (const gate of gates.view()) {
          cuts.enumerate(gate, 0);
          const sizes = Array.from({ length: cuts.count(gate) }, (_, cut) => {
            const size = cuts.read(gate, cut, leaves);
            const lits = Array.from(leaves.subarray(0, size), (leaf) => literal(leaf));
            expect(computes(tableOf, literal(gate), lits, functions.of(gate, leaves, size))).toBe(true);
            return size;
          });
          expect(sizes).toEqual(sizes.toSorted((a, b) => a - b).slice(0, 5));
        }
        const cover = {
          roots: () => gates,
          leavesOf: (root, target) => cuts.read(root, cuts.count(root) - 1, target),
          lowerLeavesOf: () => 0,
        };
        expect(outputTables(lutNetworkOf(network, cover, k))).toEqual(outputTables(network));
      }),
      runs(25),
    );
  });

  it('refuse what they cannot hold', () => {
    const arrivals = new Int32Array(alu.network.size);
    expect(() => new PriorityCuts(alu.network, 32, 8, arrivals)).toThrow('2 to 31');
    expect(() => new PriorityCuts(alu.network, 4, 65, arrivals)).toThrow('1 to 64 cuts');
    expect(() => new PriorityCuts(alu.network, 4, 8, new Int32Array(1))).toThrow('arrival time');
    expect(() => new CutFunction(alu.network).of(gatesOf(alu.network).at(-1), Int32Array.of(1), 1)).toThrow(
      'not a cut',
    );
  });

  it('may be split into two LUTs', () => {
    const [and, majority] = [new TruthTable(3).setHex('80'), new TruthTable(3).setHex('e8')];
    const split = new TwoLuts(2);
    expect([0b101, 0b001].map((early) => split.lowerInputs(and, early))).toEqual([0b101, 0]);
    expect(split.lowerInputs(majority, 0b111)).toBe(0);
    expect(() => split.lowerInputs(new TruthTable(2), 3)).toThrow('3 to 6 variables');
  });
});

describe('a cost for lut-map', () => {
  const bits = ({ leaves }) => 2 ** leaves.length;
  const bitsOf = (result) => sumOver(result, (network, gate) => 2 ** network.arity(gate));

  it('sees right matches, and keeps the function and the depth', async () => {
    const before = fc.constantFrom('', 'choices;', 'lower{to=mig};', 'lower{to=xaig};');
    const options = fc.constantFrom('k=2', 'k=4', 'k=3,extra-inputs=2', 'k=5,cuts=2', 'k=4,depth=4');
    let seen = 0;
    const verdicts = new Set();
    const own = defineLutCost({
      name: 'own',
      summary: '',
      prepare(network) {
        const tableOf = tablesOf(network);
        return (match) => {
          const [table, lits] = [match.truthTable(), Array.from(match.leaves, (leaf) => literal(leaf))];
          if (seen++ % 50 === 0) verdicts.add(computes(tableOf, literal(match.root), lits, table));
          return (table.hash() >>> 0) % 4;
        };
      },
    });
    await fc.assert(
      fc.asyncProperty(designs, before, options, async (design, first, settings) => {
        const plain = await runFlow(design, { steps: `${first} lut-map{${settings}}` });
        const priced = await checked(design, `${first} lut-map{${settings},cost=own}`, {
          plugins: [{ mappingCosts: [own] }],
        });
        // The mapper counts a LUT that turns out to be a wire, so its depth is known only where it is given.
        const isMet = settings.includes('depth') && plain.warnings.length === 0;
        expect(priced.after.depth).toBeLessThanOrEqual(isMet ? 4 : Infinity);
      }),
      runs(30),
    );
    expect(seen).toBeGreaterThan(1000);
    expect([...verdicts]).toEqual([true]);
  });

  it.each(['delay', 'area'])('is minimised under the objective %s, in any unit', async (objective) => {
    const plain = await runFlow(alu, { steps: `lut-map{objective=${objective}}` });
    const [small, large] = await Promise.all(
      [2 ** -40, 2 ** 40].map((unit) =>
        runFlow(alu, {
          steps: `lut-map{objective=${objective},cost=own}`,
          plugins: lutCost((match) => unit * bits(match)),
        }),
      ),
    );
    expect(bitsOf(small)).toBeLessThan(0.75 * bitsOf(plain));
    expect(bitsOf(large)).toBe(bitsOf(small));
    expect(small.after.depth).toBeLessThanOrEqual(objective === 'delay' ? plain.after.depth : Infinity);
  });

  it('reaches the least cost of a tree', async () => {
    // The AND of 16 takes 15 LUTs of two inputs, or 5 of four.
    const pairs = (builder, lits) =>
      lits.length === 1 ? lits : pairs(builder, [...lits.slice(2), builder.and(lits[0], lits[1])]);
    const sizeAt = async (ofFour) => {
      const plugins = lutCost(({ leaves }) => (leaves.length === 2 ? 1 : leaves.length === 4 ? ofFour : 100));
      return (await runFlow(designOf(16, pairs), { steps: 'lut-map{objective=area,cost=own}', plugins })).after.size;
    };
    expect([await sizeAt(2.9), await sizeAt(3.1)]).toEqual([5, 15]);
  });

  it('warns of a depth that is not met', async () => {
    const { warnings } = await runFlow(alu, { steps: 'lut-map{depth=2,cost=own}', plugins: lutCost(() => 0) });
    expect(warnings).toEqual([expect.stringContaining('the required depth of 2 is not met')]);
  });
});

describe('a cost for cell-map', () => {
  async function mapped(source, steps, options) {
    const { design } = await runFlow(source, { steps, ...options });
    expect(outputTables(design.network)).toEqual(outputTables(source.network));
  }

  it('sees right matches, and keeps the function', async () => {
    let seen = 0;
    const verdicts = new Set();
    const own = defineCellCost({
      name: 'own',
      summary: '',
      prepare(network) {
        const tableOf = tablesOf(network);
        return ({ cell, root, leaves }) => {
          const fits = (pin) => computes(tableOf, root, leaves, pin.truthTable());
          if (seen++ % 50 === 0 && leaves.length < 6) verdicts.add(cell.outputs.some(fits));
          return (cell.name.length + root + 3 * leaves[0]) % 5;
        };
      },
    });
    const options = fc.constantFrom('objective=delay', 'objective=area', 'relax=0.2');
    await fc.assert(
      fc.asyncProperty(designs, fc.constantFrom('', 'choices;'), options, async (design, first, settings) => {
        await mapped(design, `${first} cell-map{${settings},cost=own}`, {
          library: timed,
          plugins: [{ mappingCosts: [own] }],
        });
      }),
      runs(12),
    );
    expect(seen).toBeGreaterThan(1000);
    expect([...verdicts]).toEqual([true]);
  });

  // Each cell has a twin of the same area that leaks a tenth as much, and takes twice as long. Loads delay nothing.
  const formulas = { INV: '!a', BUF: 'a', NAND: '!(a*b)', NOR: '!(a+b)', AOI: '!(a*b+c)', XOR: 'a*!b+!a*b' };
  const twins = Object.entries(formulas).flatMap(([name, formula], i) =>
    [1, 2].map((delay) => `GATE ${name}${delay} ${i + 1} Y=${formula}; PIN * UNKNOWN 1 999 ${delay} 0 ${delay} 0\n`),
  );
  const leakage = ({ cell }) => cell.area * (cell.name.endsWith('1') ? 10 : 1);

  it('is minimised within the same delay, among cells that area cannot tell apart, in any unit', async () => {
    const library = await libraryFrom(twins.join(''));
    const leakageOf = (result) =>
      sumOver(result, (network, gate) => leakage({ cell: libraryOf(library).cellOf(network, gate) }));
    const run = (options, unit = 1, constraints = {}) =>
      runFlow(alu, {
        steps: `cell-map{${options}}`,
        library,
        constraints,
        plugins: cellCost((match) => unit * leakage(match)),
      });
    const [plain, priced] = [await run('cost=area'), await run('cost=own')];
    expect(priced.timing.delay).toBeLessThanOrEqual(plain.timing.delay);
    expect(leakageOf(priced)).toBeLessThan(0.8 * leakageOf(plain));
    expect(leakageOf(await run('cost=own', 2 ** -40))).toBe(leakageOf(priced));

    const clockPeriod = 1.5 * plain.timing.delay;
    const relaxed = await run('cost=own,objective=area', 1, { clockPeriod });
    expect(relaxed.timing.delay).toBeLessThanOrEqual(clockPeriod);
    expect(leakageOf(relaxed)).toBeLessThan(leakageOf(priced));
    const free = await run('cost=own,objective=area');
    expect(leakageOf(free)).toBe(free.timing.area);
  });

  it('prices each cell of those that stand in for a missing one', async () => {
    const library = await libraryFrom(genlib('NAND 2 Y=!(a*b)'));
    const pins = new Set();
    const design = designOf(3, (builder, [a, b, c]) => builder.xor(builder.and(a, b), c));
    await mapped(design, 'cell-map{cost=own}', {
      library,
      plugins: cellCost(({ cell, leaves }) => pins.add(`${cell.name} ${leaves.length}`).size && 1),
    });
    expect([...pins]).toEqual(['NAND 2']);
  });
});

describe('a faulty cost', () => {
  it.each([-1, NaN, Infinity, undefined, '1'])('that gives %s is named', async (price) => {
    const message = `the cost 'own' must give a finite number of at least 0, not ${price === '1' ? '"1"' : price}`;
    await expect(runFlow(alu, { steps: 'lut-map{cost=own}', plugins: lutCost(() => price) })).rejects.toThrow(message);
    await expect(
      runFlow(alu, { steps: 'cell-map{cost=own}', library: timed, plugins: cellCost(() => price) }),
    ).rejects.toThrow(message);
  });

  const sound = defineLutCost({ name: 'own', summary: '', prepare: () => () => 1 });
  it.each([
    [{ mappingCosts: [{ ...sound, prepare: () => 1 }] }, "'prepare' of the cost 'own' must return a function"],
    [{ mappingCosts: [{ ...sound, prepare: undefined }] }, "needs a function 'prepare'"],
    [{ mappingCosts: [{ ...sound, name: 'area' }] }, 'is already defined'],
    [{ mappingCosts: [{ ...sound, dialect: undefined }] }, 'must be made by defineLutCost'],
    [{ costs: [sound] }, "belongs in the list 'mappingCosts'"],
    [cellCost(() => 1)[0], /cost.*area/],
  ])('is refused, case %#', async (plugin, message) => {
    await expect(runFlow(alu, { steps: 'lut-map{cost=own}', plugins: [plugin] })).rejects.toThrow(message);
  });
});

it('the help says which mapper takes a cost', () => {
  const { stdout } = gatefold(folderWith(), 'passes', 'power', '--plugin', `${ROOT}examples/power-cost.ts`);
  expect(stdout).toContain('Give cost=power to: cell-map\n');
});
