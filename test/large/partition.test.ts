import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { devicesIn, plantedNetlist } from '../../bench/planted.js';
import { equiv, parseDesign, runFlow } from '../../index.js';
import { Assignment } from '../../passes/partition/assignment.js';
import { HypergraphBuilder, listAt } from '../../passes/partition/hypergraph.js';
import { MAPPED, TIMED } from '../support/cells.js';
import { EXAMPLE, folderWith, gatefold, withAbc } from '../support/files.js';
import { lines, through, write } from '../support/formats.js';
import { designs, dice, runs } from '../support/networks.js';

const step = (luts, pins, effort = 0.01) => `partition{max-luts=${luts},max-pins=${pins},effort=${effort}}`;
const textOf = (design) => Buffer.from(write(design, 'blif').bytes).toString();
const sum = (list) => list.reduce((a, b) => a + b, 0);
const split = (text, steps) => runFlow(parseDesign(lines(text), 'in.blif'), { steps });

describe('partition', () => {
  it('keeps its count of pins through any moves, also on wide nets', () => {
    const roll = dice(3);
    const [nodes, count] = [120, 20];
    const builder = new HypergraphBuilder(nodes, 200, 200 * 60);
    for (let net = 0; net < 200; net++) {
      for (let i = 1 + roll(net % 10 === 0 ? 60 : 4); i > 0; i--) builder.addMember(roll(nodes));
      builder.endNet(1 + roll(3), Number(roll(5) === 0));
    }
    const graph = builder.finish();
    const assignment = new Assignment(
      graph,
      graph.weights.map(() => roll(count)),
      count,
    );
    for (let move = 0; move < 300; move++) {
      const node = roll(nodes);
      assignment.move(node, (assignment.devices[node] + 1 + roll(count - 1)) % count);
    }
    const pins = new Int32Array(count);
    for (let net = 0; net < graph.netCount; net++) {
      const places = Array.from(listAt(graph.members, net), (node) => assignment.devices[node]);
      expect(assignment.countOn(net, 7)).toBe(places.filter((place) => place === 7).length);
      for (const place of new Set(places))
        if (new Set(places).size + graph.external[net] > 1) pins[place] += graph.wires[net];
    }
    expect(assignment.pins).toEqual(pins);
  });

  it('writes devices that fit and that do the same, for random designs and limits', async () => {
    await fc.assert(
      fc.asyncProperty(
        designs,
        fc.integer({ min: 1, max: 12 }),
        fc.integer({ min: 5, max: 20 }),
        async (design, luts, pins) => {
          const result = await runFlow(design, { steps: `lut-map{k=3}; ${step(luts, pins, 0.001)}` });
          const written = devicesIn(textOf(result.design));
          expect(written.filter((device) => device.luts > luts || device.pins > pins)).toEqual([]);
          expect(sum(written.map((device) => device.pins))).toBe(sum(result.devices.map((device) => device.pins)));
          expect((await equiv(design, through(result.design, 'blif'))).verdict).toBe('equivalent');
        },
      ),
      runs(60),
    );
  });

  it.each([
    { clusters: 5, luts: 120, crossing: 0.02, reach: 30, seed: 1 },
    { clusters: 2, luts: 1500, crossing: 0.005, reach: 1500, seed: 2 },
  ])('finds a planted partition that fills $clusters devices exactly', async (plant) => {
    const { blif, pins } = plantedNetlist(plant);
    const { design } = await split(blif, step(plant.luts, Math.ceil(1.15 * Math.max(...pins)), 0.1));
    const devices = devicesIn(textOf(design));
    expect(devices).toHaveLength(plant.clusters);
    expect(sum(devices.map((device) => device.pins))).toBeLessThanOrEqual(1.1 * sum(pins));
  });

  it('tells limits that are impossible from those that need more logic on a device', async () => {
    const fans = '.model m¶.inputs a b¶.outputs y¶.names a b p¶11 1¶.names a b q¶10 1¶.names a b r¶01 1¶';
    const text = `${fans}.names p q r y¶000 0¶.end`;
    expect((await split(text, step(4, 3))).devices).toEqual([{ module: 'm_device0', luts: 4, registers: 0, pins: 3 }]);
    await expect(split(text, step(4, 2))).rejects.toThrow(/limits are impossible: max-pins is 2, .* at least 3 pins/);
    await expect(split(text, step(2, 3))).rejects.toThrow(/limits may be impossible: no device of 2 LUTs and 3 pins/);
  });

  it('takes cells as LUTs, and flip-flops and their clock along', () => {
    const folder = folderWith({ 'cells.lib': TIMED, 'in.v': MAPPED });
    const { stdout } = gatefold(folder, 'run', 'in.v', '--lib', 'cells.lib', '-p', step(3, 8), '-o', 'out.v', '--json');
    const { devices } = JSON.parse(stdout);
    expect([devices.length, sum(devices.map(({ luts }) => luts))]).toEqual([3, 7]);
    expect(gatefold(folder, 'equiv', 'in.v', 'out.v', '--lib', 'cells.lib').status).toBe(0);
  });

  it.each([
    [`search(${step(9, 20)})`, /-p:1:8: 'partition' works on modules, and so cannot be in a move/],
    ['lut-map; partition{max-luts=9}', /-p:1:10: .*max-pins/],
    [`lut-map; ${step(9, 2)}`, /-p:1:10: the limits are impossible/],
  ])('refuses %s, and writes nothing', (steps, message) => {
    const folder = folderWith();
    const { status, stderr } = gatefold(folder, 'run', EXAMPLE, '-p', steps, '-o', 'out.v');
    expect(status).toBe(2);
    expect(readdirSync(folder)).not.toContain('out.v');
    expect(stderr).toMatch(message);
  });

  it.runIf(withAbc())('writes a hierarchy that ABC proves, the same on each run', () => {
    const { blif } = plantedNetlist({ clusters: 6, luts: 50, crossing: 0.1, reach: 20, seed: 4 });
    const folder = folderWith({ 'in.blif': blif });
    const [first, second] = ['a.blif', 'b.blif'].map((file) => {
      expect(gatefold(folder, 'run', 'in.blif', '-p', step(40, 45), '-o', file).stdout).toMatch(
        /devices \d+, pins \d+/,
      );
      return readFileSync(join(folder, file), 'utf8');
    });
    expect(first).toBe(second);
    expect(verdictOf(runAbc(`read -c ${folder}/a.blif; cec ${folder}/in.blif`))).toBe('equivalent');
  });
});
