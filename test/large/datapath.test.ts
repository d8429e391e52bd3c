import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { randomLogic } from '../../bench/circuits.js';
import { DATAPATHS } from '../../bench/datapath-generator.js';
import { scoresOf } from '../../bench/datapaths.js';
import { datapathByYosys } from '../../bench/rtl-datapaths.js';
import { groupsOf } from '../../core/support/groups.js';
import { placementWriterFor } from '../../formats/placement.js';
import { parseDesign, runFlow } from '../../index.js';
import { libraryFrom, TIMED } from '../support/cells.js';
import { folderWith, gatefold, ROOT, withCurrentYosys } from '../support/files.js';

const placed = async (text) => (await runFlow(parseDesign(text, 'in.v'), { steps: 'place-datapath' })).placement;

describe('place-datapath', () => {
  it.each(Object.keys(DATAPATHS))(
    'finds the slices of a generated %s, and carries them through mapping',
    async (name) => {
      const library = await libraryFrom(TIMED);
      const [before, mapped] = await scoresOf(DATAPATHS[name](12), 'cell-map{adders=false}', library);
      const [, optimised] = await scoresOf(DATAPATHS[name](12), 'resyn2; cell-map{adders=false}', library);
      expect([before.wrong, mapped.wrong, optimised.wrong]).toEqual([0, 0, 0]);
      expect(Math.min(before.right, mapped.right)).toBeGreaterThan(0.85);
      // Rewriting gives many nets functions that the generator has no slice for, so those cannot count as right.
      expect(optimised.placed).toBeGreaterThan(name === 'mixed rotator' ? 0.65 : 0.7);
    },
  );

  it.runIf(withCurrentYosys())(
    'finds the slices of shifters with active-low selects, as Yosys makes them',
    async () => {
      const source = join(ROOT, 'bench/rtl/datapaths/shifter.v');
      const script = `read_verilog -sv ${source}; chparam -set W 16 top; synth -top top -flatten -noabc`;
      const { design, slices } = datapathByYosys(script, join(folderWith({}), 'shifter.json'));
      const { placement } = await runFlow(design, { steps: 'place-datapath' });
      const cells = placement.datapaths.flatMap((each) => each.cells);
      expect(cells.length).toBeGreaterThan(200);
      expect(cells.filter(({ net, slice }) => !slices.get(net).includes(slice)).length).toBeLessThan(5);
    },
  );

  it('orders the stages as the data flow, and gives no place twice', async () => {
    const bits = [0, 1, 2, 3, 4].map(
      (i) => `or (y[${i}], q${i}x, a[${i}]); xor (p${i}x, a[${i}], b[${i}]); nand (q${i}x, p${i}x, s);`,
    );
    const { datapaths, unplaced } = await placed(
      `module m (input [4:0] a, b, input s, output [4:0] y); ${bits.join('')} endmodule`,
    );
    expect([datapaths.length, unplaced]).toEqual([1, []]);
    expect(datapaths[0].cells.map(({ slice, column, name }) => [slice, column, name])).toEqual(
      [0, 1, 2, 3, 4].flatMap((i) => [`p${i}x`, `q${i}x`, `y[${i}]`].map((name, column) => [i, column, name])),
    );
  });

  it('orders the slices along the carry where the ports are no buses', async () => {
    const { verilog, slices } = DATAPATHS.adder(16);
    const scalar = (bus, i) => `${bus}_${String.fromCodePoint(97 + ((i * 7) % 16))}`;
    const ports = verilog.replace(/(\w+) \[(\d+):0\] (\w+)/g, (_, direction, last, bus) =>
      Array.from({ length: Number(last) + 1 }, (__, i) => `${direction} ${scalar(bus, i)}`).join(', '),
    );
    const [{ cells }] = (await placed(ports.replace(/(\w+)\[(\d+)\]/g, (_, bus, i) => scalar(bus, i)))).datapaths;
    const stages = groupsOf(cells, ({ stage }) => String(stage));
    const steps = stages.flatMap((stage) =>
      stage
        .slice(1)
        .map((cell, i) => (slices.get(cell.name) - slices.get(stage[i].name)) / (cell.slice - stage[i].slice)),
    );
    expect(steps.filter((each) => each === steps[0] && Math.abs(each) === 1).length).toBeGreaterThan(
      0.85 * slices.size,
    );
  });

  it('places next to nothing of random logic', async () => {
    const { placement } = await runFlow(randomLogic(400), { steps: 'lut-map{k=4}; place-datapath' });
    expect(placement.datapaths.flatMap(({ cells }) => cells).length).toBeLessThan(0.2 * placement.unplaced.length);
  });

  it('writes JSON, DEF and a picture that name the instances of the written netlist', () => {
    const folder = folderWith({ 'cells.lib': TIMED, 'in.v': DATAPATHS.alu(8).verilog });
    const textIn = (file) => readFileSync(join(folder, file), 'utf8');
    for (const file of ['p.json', 'p.def'])
      gatefold(
        folder,
        'run',
        'in.v',
        '--lib',
        'cells.lib',
        '-f',
        'asic',
        '-o',
        'out.v',
        '--placement',
        file,
        '--report',
        'r.html',
      );
    const instances = [...textIn('out.v').matchAll(/(\w+_X\d) (\w+) \(/g)]
      .map(([, type, name]) => `${name} ${type}`)
      .toSorted();
    const { version, datapaths, unplaced } = JSON.parse(textIn('p.json'));
    const listed = [...datapaths.flatMap(({ cells }) => cells), ...unplaced].map(({ name, type }) => `${name} ${type}`);
    expect([version, listed.toSorted()]).toEqual([1, instances]);
    expect(
      textIn('p.def')
        .match(/(?<=- )\S+ \S+/g)
        .toSorted(),
    ).toEqual(instances);
    const places = textIn('p.def').match(/\bPLACED \( \d+ \d+/g);
    expect(new Set(places).size).toBe(instances.length - unplaced.length);
    expect(textIn('r.html')).toContain(datapaths[0].cells[0].name);
    expect(gatefold(folder, 'equiv', 'in.v', 'out.v', '--lib', 'cells.lib').status).toBe(0);
  });

  it('keeps a name one word of DEF', () => {
    const def = placementWriterFor('p.def')({
      design: 'a b',
      datapaths: [],
      unplaced: [{ name: '-x[1];#/', type: 'T' }],
    });
    expect(def).toContain('DESIGN a_b ;\n');
    expect(def).toContain(String.raw`  - \-x\[1\]\;\#\/ T + UNPLACED ;`);
  });

  it('refuses another extension before it does any work', () => {
    const folder = folderWith({ 'in.v': DATAPATHS.alu(8).verilog });
    const { status, stderr } = gatefold(folder, 'run', 'in.v', '-o', 'out.v', '--placement', 'p.txt');
    expect(status).toBe(2);
    expect(readdirSync(folder)).not.toContain('out.v');
    expect(stderr).toMatch(/p.txt: a placement is written as .json or .def/);
  });
});
