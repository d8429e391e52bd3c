import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { literalsOf } from '../../core/ir/summary.js';
import { faultyOutput, transistorsOf } from '../../dialects/cmos/transistors.js';
import { not, runFlow } from '../../index.js';
import { folderWith, gatefold, withYosys } from '../support/files.js';
import { checked, designOf, statisticsOf } from '../support/flows.js';
import { lines, read, write } from '../support/formats.js';
import { designs, gatesOf, outputTables, randomDesign, runs } from '../support/networks.js';

const form = (body, inputs = 'a b c d e', outputs = 'y z') =>
  read(
    [
      'gatefold-ir 1¶dialect ff¶module "m"',
      ...inputs.split(' ').map((name) => `input %${name}`),
      ...outputs.split(' ').map((name) => `output %${name}`),
      body,
      'end',
    ].join('¶'),
  ).design;
const literalsAfter = async (design, steps) => literalsOf((await checked(design, steps)).design.network);

it('literals are outputs + 2 * gates - gates with one reader', () => {
  const { network } = randomDesign({ seed: 1, inputs: 8, registers: 0, gates: 200, reach: 30 });
  const outputs = Array.from(network.outputs.view(), (_, i) => network.driver(i)).filter((lit) => lit > 1).length;
  const inner = gatesOf(network).filter((gate) => network.refs[gate] === 1).length;
  expect(literalsOf(network)).toBe(outputs + 2 * network.gateCount - inner);
});

it.each(['lower{to=ff}', 'extract', 'remap', 'remap{cut-size=3}', 'remap{cut-size=8}'])(
  '%s never adds literals',
  async (steps) => {
    let saved = 0;
    await fc.assert(
      fc.asyncProperty(designs, async (design) => {
        const gain = literalsOf(design.network) - (await literalsAfter(design, steps));
        expect(gain).toBeGreaterThanOrEqual(0);
        saved += gain;
      }),
      runs(100),
    );
    expect(saved).toBeGreaterThan(100);
  },
);

it.each([
  ['a cube', '%y = and %a %b %c %d¶%z = and %c %a %e %b', 8, 7],
  [
    'a kernel',
    '%1 = and %a %c¶%2 = and %b %c¶%3 = and %e %c¶%y = !and !%1 !%2 !%3¶%4 = and %a %d¶%5 = and %b %d¶%6 = and %e %d¶%z = !and !%4 !%5 !%6',
    12,
    7,
  ],
  [
    'a kernel that factoring hid',
    '%1 = and !%c !%d¶%2 = and %a !%1¶%3 = and %b %c¶%4 = and %b %d¶%y = !and !%2 !%3 !%4¶%z = wire %e',
    8,
    5,
  ],
])('extract finds %s', async (_name, body, before, after) => {
  expect([literalsOf(form(body).network), await literalsAfter(form(body), 'extract')]).toEqual([before, after]);
});

it('stats counts literals and transistors, and best-of can go by literals', () => {
  const folder = folderWith({ 'x.v': 'module m (input a, b, c, output y); assign y = ~(a & b | a & c); endmodule' });
  const stats = (file) => JSON.parse(gatefold(folder, 'stats', file, '--json').stdout);
  gatefold(folder, 'run', 'x.v', '-p', 'best-of{by=literals}(lower{to=ff} | extract); cmos-map', '-o', 'x.gfir');
  expect([stats('x.v'), stats('x.gfir')]).toMatchObject([{ literals: 4 }, { literals: 3, transistors: 6, size: 1 }]);
});

describe('static CMOS', () => {
  const devicesIn = (text) =>
    text
      .split('¶')
      .filter((line) => line.startsWith('M'))
      .map((line) => line.split(' '));

  /** The longest way from a rail through transistors of one type. */
  function stackIn(devices, rail, type) {
    const from = (net) =>
      Math.max(
        0,
        ...devices.filter((device) => device[3] === net && device[5] === type).map((device) => 1 + from(device[1])),
      );
    return from(rail);
  }

  it('keeps the function and the stack limit', async () => {
    await fc.assert(
      fc.asyncProperty(
        designs.filter((design) => design.interface.registers.length === 0),
        fc.integer({ min: 2, max: 8 }),
        async (design, stack) => {
          const result = await checked(design, `cmos-map{stack=${stack}}`);
          const devices = devicesIn(write(result.design, 'sp').text);
          expect(devices).toHaveLength(statisticsOf(result).transistors);
          expect(Math.max(stackIn(devices, 'vss', 'nmos'), stackIn(devices, 'vdd', 'pmos'))).toBeLessThanOrEqual(stack);
        },
      ),
      runs(60),
    );
  });

  it.each([
    ['a NOR of four', 4, (g, x) => x.map(not).reduce((a, b) => g.and(a, b)), { transistors: 8, inverters: 0 }],
    ['an AND of four', 4, (g, x) => x.reduce((a, b) => g.and(a, b)), { transistors: 10, inverters: 1 }],
    [
      'an AND of sixteen, as NANDs and a NOR',
      16,
      (g, x) => x.reduce((a, b) => g.and(a, b)),
      { transistors: 40, inverters: 0 },
    ],
  ])('needs few inverters for %s', async (_name, inputs, build, expected) => {
    expect(statisticsOf(await runFlow(designOf(inputs, build), { steps: 'cmos-map' }))).toEqual(expected);
  });

  it('has a switch-level check that sees an open, a short and a wrong gate', async () => {
    const { network } = (
      await runFlow(
        designOf(2, (g, [a, b]) => not(g.and(a, b))),
        { steps: 'cmos-map' },
      )
    ).design;
    const {
      stages: [stage],
      nets,
    } = transistorsOf(network);
    const faulty = [
      stage.slice(1),
      [...stage, { ...stage.at(-1), drain: stage[0].drain }],
      stage.map((device) => ({ ...device, gate: stage[0].gate })),
    ];
    expect([stage, ...faulty].map((devices) => faultyOutput({ stages: [devices], nets }, network, network))).toEqual([
      undefined,
      0,
      0,
      0,
    ]);
  });

  it('gives SPICE names that differ in more than case, and joins outputs by sources', () => {
    const { design } = read('aag 2 2 0 3 0¶2¶4¶3¶4¶1¶i0 a¶i1 A¶o0 VDD¶o1 gnd¶o2 x y');
    const { text, warnings } = write(design, 'sp');
    expect(text).toBe(
      '* 2 transistors in 1 stage¶.subckt f¶+ a A_1 VDD _gnd x_y vdd_1 vss¶M0 VDD a vdd_1 vdd_1 pmos¶M1 VDD a vss vss nmos¶V1 _gnd A_1 0¶V2 x_y vdd_1 0¶.ends',
    );
    expect(warnings).toHaveLength(3);
    expect(() => write(read('aag 1 0 1 0 0¶2 3').design, 'sp')).toThrow('SPICE cannot hold the register');
  });

  it.runIf(withYosys())('is right by the switches of Icarus Verilog', async () => {
    const design = randomDesign({ seed: 5, inputs: 7, registers: 0, gates: 150, reach: 30 });
    const { text } = write((await runFlow(design, { steps: 'cmos-map{stack=3}' })).design, 'sp');
    const switches = devicesIn(text).map(
      ([, drain, gate, source, , type]) => `${type} (${drain}, ${source}, ${gate});`,
    );
    const joins = [...text.matchAll(/¶V\d+ (\w+) (\w+) 0/g)].map(([, a, b]) => `assign ${a} = ${b};`);
    const { inputs, outputs } = design.interface;
    const folder = folderWith({
      't.v': lines(
        `module t; supply1 vdd; supply0 vss; reg [7:0] m; wire ${[...new Set([...inputs, ...outputs, ...text.match(/\bn\d+/g)])].join()};¶` +
          `assign {${inputs.toReversed().join()}} = m;¶${[...switches, ...joins].join('¶')}¶` +
          `initial for (m = 0; m < 128; m = m + 1) #1 $display("%b", {${outputs.join()}});¶endmodule`,
      ),
    });
    spawnSync('iverilog', ['-o', join(folder, 't'), join(folder, 't.v')]);
    const rows = spawnSync('vvp', [join(folder, 't')], { encoding: 'utf8' })
      .stdout.trim()
      .split('\n')
      .toReversed();
    expect(outputs.map((_, i) => BigInt(`0b${rows.map((row) => row[i]).join('')}`).toString(16))).toEqual(
      outputTables(design.network),
    );
  });
});
