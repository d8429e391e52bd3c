import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Technology } from '../../analyses/cells/technology.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { timeDesign } from '../../api/timing.js';
import { DesignBuilder, not, readDesign, runFlow } from '../../index.js';
import { cellsIn, libraryFrom, TIMED } from '../support/cells.js';
import { EXAMPLE } from '../support/files.js';
import { read, write } from '../support/formats.js';
import { designs, gatesOf, outputTables, runs } from '../support/networks.js';
import { expectSameUncompiled, sometimes } from './uncompiled.js';

const library = await libraryFrom(TIMED);
const TRANSFORMS = ['sizing', 'pin-swapping', 'buffering', 'cloning', 'inverter-motion', 'decomposition', 'rewiring'];
const only = (name) => TRANSFORMS.map((each) => `${each}=${each === name}`).join();
const alu = (await runFlow(readDesign(EXAMPLE), { steps: 'cell-map{objective=area,adders=false}', library })).design;

function timingOf(text, cells, options = {}) {
  const { design } = read(Buffer.from(text), { library: cells });
  return timeDesign(
    design,
    new Technology(
      cells,
      constraintsOf(options, () => {}, { design, library: cells }),
    ),
  );
}

it('adds up block and load delays, and switched capacitance', async () => {
  const cells = await libraryFrom('GATE INV 1 Y=!A; PIN * INV 2 999 1 0.5 3 0.25\n');
  const chain = 'module m (a, y); input a; output y; INV g1 (.A(a), .Y(n)); INV g2 (.A(n), .Y(y)); endmodule';
  const { delay, path, switchingEnergy, slack } = timingOf(chain, cells, {
    load: 8,
    inputDelay: 10,
    outputDelay: 1,
    clockPeriod: 20,
  });
  // g1 falls into a pin of 2, and g2 rises into the load of 8. Each net switches in half the cycles.
  expect([delay, slack]).toEqual([10 + (3 + 0.25 * 2) + (1 + 0.5 * 8) + 1, 0.5]);
  expect(path.map(({ point, edge, arrival }) => `${point} ${edge} ${arrival}`)).toEqual([
    'a rise 10',
    'g1 fall 13.5',
    'g2 rise 18.5',
    'y rise 18.5',
  ]);
  expect(switchingEnergy).toBeCloseTo((0.5 * (2 + 2 + 8)) / 2, 1);
});

describe('correction', () => {
  it('keeps the function and never ends worse, with the same bytes compiled or not', async () => {
    const choices = fc.record({
      driver: fc.constantFrom('quick', 'critical', 'non-critical'),
      cost: fc.constantFrom('area', 'power', 'neighborhood'),
      objective: fc.constantFrom('area', 'delay'),
      drivingCell: fc.constantFrom(undefined, 'INV_X1'),
    });
    await fc.assert(
      fc.asyncProperty(
        designs,
        choices,
        sometimes,
        async (source, { driver, cost, objective, drivingCell }, compares) => {
          const mapping = `cell-map{objective=${objective}}`;
          const options = {
            steps: `${mapping}; correct-timing{driver=${driver},cost=${cost},rounds=3}`,
            library,
            constraints: { drivingCell, load: 0.004 },
          };
          const { design, after, passes } = await runFlow(source, { ...options, verifyEach: true });
          expect(outputTables(design.network)).toEqual(outputTables(source.network));
          // Only an overloaded cell excuses more delay.
          const wasOverloaded = async () => (await runFlow(source, { ...options, steps: mapping })).warnings.length > 0;
          const limit = passes.at(-2).delay * (1 + 2e-6);
          const isExcused = after.delay > limit && (await wasOverloaded());
          expect(after.delay).toBeLessThanOrEqual(isExcused ? Infinity : limit);
          expect(write(design, 'v').text.match(/assign out\d+ = (?!1'b)/g)).toBeNull();
          if (compares) await expectSameUncompiled(design, source, options);
        },
      ),
      runs(100),
    );
  });

  it.each(TRANSFORMS)('gains by %s alone', async (name) => {
    const { before, after } = await runFlow(alu, { steps: `correct-timing{${only(name)},price=0.1}`, check: true });
    expect(after.delay).toBeLessThan(0.995 * before.delay);
  });

  it('gains by the critical driver, with few changes', async () => {
    const { before, after, passes } = await runFlow(alu, { steps: 'correct-timing{driver=critical,rounds=2}' });
    expect(after.delay).toBeLessThan(0.95 * before.delay);
    expect(passes[0].statistics.applied).toBeLessThanOrEqual(16);
  });

  it('makes several moves at once on a very long critical path', async () => {
    const builder = new DesignBuilder();
    let carry = builder.input('carry');
    for (let i = 0; i < 3000; i++) builder.output((carry = not(builder.and(carry, builder.input(`x${i}`)))), `y${i}`);
    const steps = 'cell-map{objective=area}; correct-timing{driver=critical,rounds=1,price=0.01}';
    const { passes } = await runFlow(builder.build(), { steps, library, constraints: { load: 0.02 }, check: true });
    expect(passes.at(-2).depth).toBeGreaterThan(1024);
    expect(passes.at(-1).delay).toBeLessThan(passes.at(-2).delay);
    expect(passes.at(-1).statistics.applied).toBeGreaterThanOrEqual(8);
  });

  it('rewires onto two cells where no single one has the function', async () => {
    const cells = await libraryFrom(
      ['INV 1 Y=!A', 'NAND 2 Y=!(A*B)', 'NOR 2 Y=!(A+B)']
        .map((gate) => `GATE ${gate}; PIN * INV 1 999 1 0 1 0\n`)
        .join(''),
    );
    // y = (!a | b) & (!a | c), which is NAND(a, NAND(b, c)).
    const text = `module m (a, b, c, y); input a, b, c; output y;
      INV g0 (.A(a), .Y(na)); NOR g1 (.A(na), .B(b), .Y(p)); NOR g2 (.A(na), .B(c), .Y(q)); NOR g3 (.A(p), .B(q), .Y(y)); endmodule`;
    const { design } = read(Buffer.from(text), { library: cells });
    const areas = [];
    for (const isWide of [false, true]) {
      const steps = `correct-timing{driver=non-critical,${only('rewiring')},wide-rewiring=${isWide}}`;
      areas.push((await runFlow(design, { steps, library: cells, check: true })).after.area);
    }
    expect(areas).toEqual([7, 4]);
  });

  it('lowers the cost that it is given, at no more delay', async () => {
    const population = ({ network }) =>
      [...network.inputs.view(), ...gatesOf(network)].reduce(
        (sum, node) => sum + (network.arity(node) + network.refs[node] + 0.5) ** 2,
        0,
      );
    const start = await runFlow(alu, { steps: 'correct-timing{price=0.02}' });
    const [area, power, near] = await Promise.all(
      ['area', 'power', 'neighborhood'].map((cost) =>
        runFlow(start.design, {
          steps: `correct-timing{driver=non-critical,cost=${cost}}`,
          constraints: { clockPeriod: 1.2 * start.after.delay },
        }),
      ),
    );
    for (const { timing } of [area, power, near]) expect(timing.slack).toBeGreaterThanOrEqual(0);
    expect(area.after.area).toBeLessThan(start.after.area);
    expect(area.after.area).toBeLessThan(near.after.area);
    expect(power.timing.switchingEnergy).toBeLessThan(start.timing.switchingEnergy);
    expect(power.timing.switchingEnergy).toBeLessThan(near.timing.switchingEnergy);
    // In this library load follows area, so those two costs end almost level.
    expect(power.timing.switchingEnergy).toBeLessThan(1.01 * area.timing.switchingEnergy);
    expect(population(near.design)).toBeLessThan(population(start.design));
    expect(population(near.design)).toBeLessThan(population(area.design));
  });

  it('meets a clock period with less area than the least delay takes, and says when it cannot', async () => {
    const run = (flow, constraints) => runFlow(readDesign(EXAMPLE), { flow, library, constraints });
    const unmapped = expect.stringContaining('16 registers not mapped, since a cell needs a clock signal');
    const [fast, small] = [(await run('asic', {})).after, (await run('asic-area', {})).after];
    for (const flow of ['asic', 'asic-area']) {
      const { timing, warnings } = await run(flow, { clockPeriod: 1.3 * fast.delay });
      expect(1.3 * fast.delay).toBeLessThan(small.delay);
      expect(timing.slack).toBeGreaterThanOrEqual(0);
      expect(timing.area).toBeLessThan(fast.area);
      expect(warnings).toEqual([unmapped]);
    }
    expect((await run('asic', { clockPeriod: 0.01 })).warnings).toEqual(['not met: clock period 0.01', unmapped]);
  });

  it('builds a tree of buffers for a net that its cell may not drive', async () => {
    const builder = new DesignBuilder();
    const enable = builder.and(builder.input(), builder.input());
    for (let i = 0; i < 500; i++) builder.output(not(builder.and(enable, builder.input())));
    const { design, passes, warnings } = await runFlow(builder.build(), { flow: 'asic', library });
    const [mapped, last] = [passes.find(({ pass }) => pass === 'cell-map'), passes.at(-1)];
    expect(last.delay).toBeLessThan(mapped.delay / 8);
    expect(warnings).toEqual([]);
    expect(cellsIn(write(design, 'v').text).length).toBeLessThan(1.35 * mapped.size);
  });

  it('refuses a netlist that is not all cells', async () => {
    await expect(
      runFlow(read('.inputs a b¶.outputs y¶.names a b y¶11 1').design, { steps: 'correct-timing', library }),
    ).rejects.toThrow('has other logic, or a loop; map it first');
  });
});
