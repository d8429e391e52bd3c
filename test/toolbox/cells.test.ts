import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { constraintsFor } from '../../bench/opensta.js';
import { equiv, formatDesign, gatesOf, readDesign, runFlow } from '../../index.js';
import {
  cell,
  definePass,
  Editor,
  FALSE,
  libraryOf,
  literal,
  mappedDesignOf,
  Network,
  not,
  switchingActivity,
} from '../../toolbox/index.js';
import { cellsIn, libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { folderWith, gatefold, ROOT, withProgram } from '../support/files.js';
import { designOf } from '../support/flows.js';
import { read } from '../support/formats.js';
import { dice, faninsOf, outputTables, randomDesign, runs, tablesOf } from '../support/networks.js';

/** With a second size of each adder. */
const SIZED = TIMED.replace(/cell \(FA_X1\).*?(?=cell \(TIE)/s, (adders) =>
  adders.concat(adders.replaceAll('_X1', '_X2').replaceAll('capacitance : 0.002', 'capacitance : 0.003')),
);
const library = await libraryFrom(SIZED);
const constraints = { drivingCell: 'INV_X1', load: 0.003, inputDelay: 0.02, outputDelay: 0.05, clockPeriod: 3 };
const multiplier = designOf(12, (builder, inputs) => {
  const product = Array.from({ length: 12 }, () => FALSE);
  for (let row = 0; row < 6; row++) {
    let carry = FALSE;
    for (let bit = 0; bit < 6; bit++) {
      const [a, b] = [product[row + bit], builder.and(inputs[bit], inputs[6 + row])];
      const half = builder.xor(a, b);
      product[row + bit] = builder.xor(half, carry);
      carry = builder.or(builder.and(a, b), builder.and(half, carry));
    }
    product[row + 6] = carry;
  }
  return product;
});
const mapped = await runFlow(multiplier, { steps: 'cell-map{objective=area}', library, constraints });
const netlist = read(MAPPED, { library }).design;
const verilogOf = (design) => Buffer.from(formatDesign(design, 'a.v')).toString();
const netsOf = (network) => [...network.inputs.view(), ...gatesOf(network)];
const onCells = (run) => [
  { passes: [definePass({ name: 'own', summary: '', accepts: ['cell'], needsLibrary: true, run })] },
];

function resizeOne(design, roll) {
  const gate = gatesOf(design.network)[roll(design.network.gateCount)];
  const sizes = design.library.equivalentsOf(design.cellOf(gate));
  design.setCell(gate, sizes[roll(sizes.length)]);
}

/** Puts a buffer before one gate, which is built anew. */
function bufferOne({ network, editor, library: cells }, roll) {
  const gate = gatesOf(network)[roll(network.gateCount)];
  const fanins = faninsOf(network, gate).map((node) => literal(node));
  if (fanins.length === 0) return;
  [fanins[0]] = cells.addCell(editor, cells.cellNamed('BUF_X1'), [fanins[0]]);
  editor.replace(gate, cells.addCell(editor, cells.cellOf(network, gate), fanins)[cells.outputOf(network, gate)]);
  editor.removeDangling();
}

describe('the library', () => {
  it('has its cells in its own units', async () => {
    const text = TIMED.replace('(1, pf);', '(1, ff); leakage_power_unit : "1uW";')
      .replace('(INV_X2) {', '(INV_X2) { cell_leakage_power : 0.25;')
      .replace('(INV_X4) {', '(INV_X4) { dont_use : true; cell_leakage_power : much;');
    const cells = libraryOf(await libraryFrom(text));
    expect(cells.cellNamed('INV_X2')).toMatchObject({
      area: 3,
      leakage: 250,
      dontUse: false,
      inputs: [{ name: 'A', capacitance: expect.closeTo(0.004, 12) }],
      outputs: [{ name: 'Y', maxLoad: expect.closeTo(0.12, 12) }],
    });
    expect(cells.cellNamed('INV_X4')).toMatchObject({ leakage: undefined, dontUse: true });
    expect(cells.equivalentsOf(cells.cellNamed('INV_X4')).map(({ name }) => name)).toEqual(['INV_X1', 'INV_X2']);
    expect(cells.cellNamed('FA_X1').outputs.map((pin) => `${pin.name} ${pin.truthTable().toHex()}`)).toEqual([
      'CO e8',
      'S 96',
    ]);
    expect(cells.cellNamed('DFF')).toBeUndefined();
  });

  it("follows the run's constraints, and builds a network of cells", async () => {
    let sizes;
    const own = definePass({
      name: 'own',
      summary: '',
      accepts: ['aig'],
      produces: 'cell',
      needsLibrary: true,
      run(context) {
        const [cells, editor] = [libraryOf(context), new Editor(new Network(cell))];
        const inputs = [editor.addInput(), editor.addInput()];
        sizes = cells.equivalentsOf(cells.cellNamed('HA_X1')).map(({ name }) => name);
        expect(() => cells.addCell(editor, cells.cellNamed('INV_X1'), inputs)).toThrow('inputs: 1, not 2');
        expect(() => cells.addCell(editor, cells.cellNamed('INV_X1'), [not(inputs[0])])).toThrow('is complemented');
        for (const output of cells.addCell(editor, cells.cellNamed('HA_X2'), inputs)) editor.addOutput(output);
        return editor.network;
      },
    });
    const source = designOf(2, (builder, [a, b]) => [builder.and(a, b), builder.xor(a, b)]);
    const options = { steps: 'own', library, constraints: { dontUse: ['*_X1'] }, check: true };
    const { design } = await runFlow(source, { ...options, plugins: [{ passes: [own] }] });
    expect([sizes, cellsIn(verilogOf(design))]).toEqual([['HA_X2'], ['HA_X2']]);
    const careless = { ...own, needsLibrary: false };
    await expect(runFlow(source, { ...options, plugins: [{ passes: [careless] }] })).rejects.toThrow('needsLibrary');
  });
});

describe('a mapped design', () => {
  it('has the figures of the timing report', () => {
    const { timing, network, area } = mappedDesignOf(mapped.design, { constraints });
    for (const [own, reported] of [
      [timing.delay, mapped.timing.delay],
      [timing.worstSlack, mapped.timing.slack],
      [Math.min(...netsOf(network).map((node) => timing.slack(node))), mapped.timing.slack],
      [area, mapped.timing.area],
    ])
      expect(own).toBeCloseTo(reported, 7);
    const isNear = (a, b) => Math.abs(a - b) < 1e-7;
    for (const { edge, arrival, slew, load } of mapped.timing.path.slice(0, -1)) {
      const node = netsOf(network).find(
        (each) => isNear(timing.arrival(each, edge), arrival) && isNear(timing.slack(each, edge), mapped.timing.slack),
      );
      expect([timing.slew(node, edge), timing.load(node, edge), timing.required(node, edge)]).toEqual(
        [slew, load, arrival + mapped.timing.slack].map((value) => expect.closeTo(value, 7)),
      );
    }
    const activity = switchingActivity(network);
    const switched = netsOf(network).reduce((sum, node) => sum + activity[node] * timing.load(node), 0);
    expect((2 * 2 * switched) / 2).toBeCloseTo(mapped.timing.switchingEnergy, 7);
  });

  it('gives times in the unit of the library', async () => {
    const quick = await libraryFrom(TIMED.replace('"1ns"', '"10ps"').replace('(1, pf)', '(1, ff)'));
    const { design, timing: report } = await runFlow(netlist, { steps: 'cell-map', library: quick, constraints });
    const { timing, network } = mappedDesignOf(design, { constraints });
    expect(timing.worstSlack).toBeCloseTo(report.slack, 7);
    expect(netsOf(network).map((node) => timing.load(node, report.path[1].edge))).toContainEqual(
      expect.closeTo(report.path[1].load, 9),
    );
  });

  // Rounding may break a tie between two arcs the other way, which moves the sixth digit.
  it('is timed after any edits as if anew', () => {
    const adders = cellsIn(verilogOf(mapped.design)).filter((name) => /^[FH]A/.test(name));
    expect(adders.length).toBeGreaterThan(0);
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom(1, 1, 5, 400), (seed, edits) => {
        const [design, roll] = [mappedDesignOf(mapped.design, { constraints }), dice(seed)];
        const keys = ['arrival', 'arrival', 'slew', 'load', 'slack'];
        for (let turn = 0; turn < (edits > 5 ? 2 : 30); turn++) {
          for (let i = 0; i < edits; i++) (roll(10) === 0 ? bufferOne : resizeOne)(design, roll);
          // Each kind of question leaves another part of the work for later.
          const [fresh, nets, key] = [
            mappedDesignOf(design.snapshot(), { constraints }),
            netsOf(design.network),
            keys[roll(5)],
          ];
          for (const node of [nets[roll(nets.length)], nets[roll(nets.length)]])
            expect(design.timing[key](node)).toBeCloseTo(fresh.timing[key](node), 4);
          expect(design.area).toBeCloseTo(fresh.area, 7);
        }
        expect(design.timing.delay).toBeCloseTo(mappedDesignOf(design.snapshot(), { constraints }).timing.delay, 4);
      }),
      runs(8),
    );
  });

  it('resizes both outputs of an adder as one', async () => {
    const design = mappedDesignOf(mapped.design);
    const gate = gatesOf(design.network).find((each) => design.gatesOfInstance(each).length === 2);
    const larger = design.library.cellNamed(design.cellOf(gate).name.replace('X1', 'X2'));
    const successor = design.setCell(gate, larger);
    expect(design.gatesOfInstance(successor).map((each) => design.cellOf(each))).toEqual([larger, larger]);
    expect(design.area).toBe(mapped.timing.area);
    expect(cellsIn(verilogOf(design.snapshot())).filter((name) => name === larger.name)).toHaveLength(1);
    expect(cellsIn(verilogOf(mapped.design))).not.toContain(larger.name);
    expect((await equiv(design.snapshot(), mapped.design)).verdict).toBe('equivalent');
  });

  it.each([{}, { keep: ['n1'], dontTouch: ['part'] }])('in a pass under %j agrees with the report', async (more) => {
    const [seen, roll] = [[], dice(5)];
    const plugins = onCells((context) => {
      const { editor } = context;
      const design = mappedDesignOf(context);
      const { timing } = design;
      seen.push([timing.delay, design.area]);
      for (let i = 0; i < 12; i++) {
        resizeOne(design, roll);
        const slacks = netsOf(editor.network).map((node) => timing.slack(node));
        expect(Math.min(...slacks)).toBeCloseTo(timing.worstSlack, 7);
      }
      seen.push([timing.delay, design.area]);
    });
    const options = { library, constraints: { ...constraints, ...more }, plugins, check: true };
    const { design, passes } = await runFlow(netlist, { ...options, steps: 'own; own; correct-timing{rounds=1}' });
    const [first, second] = passes.filter(({ pass }) => pass === 'own');
    const reported = [first, first, second];
    expect(seen.slice(1)).toEqual(reported.map(({ delay, area }) => [expect.closeTo(delay, 7), area]));
    expect(seen[1]).not.toEqual(seen[0]);
    expect(verilogOf(design)).toMatch(/NAND2_X\d g1 /);
  });

  it('keeps the names of a netlist', async () => {
    const plugins = onCells((context) => {
      const design = mappedDesignOf(context);
      for (const gate of gatesOf(design.network))
        design.setCell(gate, design.library.equivalentsOf(design.cellOf(gate))[0]);
    });
    const { design } = await runFlow(netlist, { steps: 'own', library, plugins });
    expect(verilogOf(design)).toContain('INV_X1 g2 (.A(n1), .Y(n2))');
  });

  it('says what is wrong', () => {
    const design = mappedDesignOf(netlist, { library });
    const { network, timing, editor, library: cells } = design;
    const gate = gatesOf(network).find((each) => design.cellOf(each).name === 'NAND2_X1');
    expect(() => design.setCell(gate, cells.cellNamed('NOR2_X1'))).toThrow("'NOR2_X1' cannot replace 'NAND2_X1'");
    expect(() => design.cellOf(network.inputs.items[0])).toThrow('no gate of a cell');
    expect(() => timing.slack(gate, 'up')).toThrow("'rise' or 'fall'");
    const successor = design.setCell(gate, cells.cellNamed('NAND2_X2'));
    expect(() => timing.slack(gate)).toThrow('neither a gate nor an input');
    expect(timing.worstSlack).toBe(0);
    editor.replace(successor, cells.addCell(editor, cells.cellNamed('BUF_X1'), [literal(successor)])[0]);
    expect(() => timing.delay).toThrow('must not depend on itself');
    expect(() => mappedDesignOf(netlist)).toThrow('needs its library');
    expect(() => mappedDesignOf(multiplier, { library })).toThrow('map it first');
    expect(() => mappedDesignOf(netlist, { library, constraints: { dontUse: ['X'] } })).toThrow("no cell is named 'X'");
  });

  it.runIf(withProgram('sta', '-version'))('has the slack of OpenSTA at every gate, after resizing', () => {
    const sdc = constraintsFor('', 'set_load 0.01 [all_outputs]').replace(/-period \d+/, '-period 9');
    const folder = folderWith({ 'c.sdc': sdc });
    const design = mappedDesignOf(mapped.design, { constraints: { sdc: join(folder, 'c.sdc') } });
    const [{ network, timing }, roll] = [design, dice(1)];
    for (let i = 0; i < 100; i++) if (timing.delay > 0) resizeOne(design, roll);
    const script = `read_liberty cells.lib\nread_verilog a.v\nlink_design top\n${sdc}
      foreach pin [get_pins {*/Y */S */CO}] { puts "slack [get_property $pin max_rise_slack] [get_property $pin max_fall_slack]" }\nexit\n`;
    const verilog = verilogOf(design.snapshot()).replace(/^module \S+/m, 'module top ');
    const cwd = folderWith({ 'cells.lib': SIZED, 'a.v': verilog, 'run.tcl': script });
    const { stdout } = spawnSync('sta', ['-no_splash', 'run.tcl'], { cwd, encoding: 'utf8', input: '' });
    const rows = [...stdout.matchAll(/^slack ([\d.e+]+) ([\d.e+]+)/gm)];
    ['rise', 'fall'].forEach((edge, column) => {
      const theirs = rows.map((row) => Number(row[column + 1])).toSorted((a, b) => a - b);
      const ours = Array.from(gatesOf(network), (gate) => timing.slack(gate, edge)).toSorted((a, b) => a - b);
      expect(theirs).toHaveLength(ours.length);
      expect(Math.max(...ours.map((slack, i) => Math.abs(slack - theirs[i])))).toBeLessThan(0.01 * timing.delay);
    });
  });
});

describe('the examples', () => {
  const logic = randomDesign({ seed: 3, inputs: 10, registers: 0, gates: 300, reach: 30 });
  function run(plugin, source, steps, ...more) {
    const folder = folderWith({ 'cells.lib': SIZED, 'in.v': verilogOf(source) });
    const flags = ['--lib', 'cells.lib', '--plugin', join(ROOT, 'examples', plugin), '--check', '--json'];
    const { stdout, stderr } = gatefold(folder, 'run', 'in.v', '-p', steps, '-o', 'out.v', ...flags, ...more);
    expect(stderr).not.toContain('error');
    expect(JSON.parse(stdout).checked).toBe(true);
    return { ...JSON.parse(stdout), design: readDesign(join(folder, 'out.v'), { library }) };
  }

  it.each(['power-cost.ts', 'resize.ts'])('%s is short, and imports the toolbox alone', (file) => {
    const text = readFileSync(join(ROOT, 'examples', file), 'utf8');
    expect(text.trimEnd().split('\n').length).toBeLessThanOrEqual(80);
    expect(text.match(/(?<=from ').*(?=')/g)).toEqual(['gatefold/toolbox']);
  });

  it('power-cost.ts switches less capacitance than area does, counted over all patterns', () => {
    const [byArea, byPower] = ['area', 'power'].map((cost) => {
      const { design } = run('power-cost.ts', logic, `cell-map{objective=area,cost=${cost}}`);
      const { network, timing } = mappedDesignOf(design, { library });
      expect(outputTables(network)).toEqual(outputTables(logic.network));
      const tableOf = tablesOf(network);
      return netsOf(network).reduce((sum, node) => {
        const share = tableOf(literal(node)).toString(2).replaceAll('0', '').length / 2 ** 10;
        return sum + 2 * share * (1 - share) * timing.load(node);
      }, 0);
    });
    expect(byPower).toBeLessThan(0.99 * byArea);
  });

  it('resize.ts gains slack where the period is missed, and saves area where it is met', () => {
    const fast = run('resize.ts', logic, 'cell-map; resize', '--clock-period', '0.1');
    expect(fast.timing.delay).toBeLessThan(0.97 * fast.passes.at(-2).delay);
    const small = run('resize.ts', fast.design, 'resize', '--clock-period', String(1.1 * fast.timing.delay));
    expect(small.timing.slack).toBeGreaterThanOrEqual(0);
    expect(small.timing.area).toBeLessThan(0.97 * fast.timing.area);
  });
});
