import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { eco, equiv, runFlow } from '../../index.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { folderWith, gatefold } from '../support/files.js';
import { lines, read, through, write } from '../support/formats.js';
import { dice, runs } from '../support/networks.js';

const library = await libraryFrom(TIMED);
const at = (line) => `(* src = "rtl.v:${line}.1-${line}.9" *)`;
const verilog = (ports, ...body) => `module top (${ports});¶${body.join('¶')}¶endmodule`;
const cellsOf = (design) =>
  Object.values(JSON.parse(Buffer.from(write(design, 'json').bytes).toString()).modules).flatMap((module) =>
    Object.values(module.cells),
  );
const linesOf = ({ attributes }) => [...(attributes.src ?? '').matchAll(/rtl\.v:(\d+)/g)].map(([, line]) => +line);
const run = async (design, steps, more = {}) => (await runFlow(design, { steps, library, threads: 1, ...more })).design;

/** Three blocks of random gates over inputs of their own. Block b is line b + 1, and ends in a register. */
function blocks(seed) {
  const roll = dice(seed);
  const body = [0, 1, 2].flatMap((b) => {
    const nets = [0, 1, 2, 3, 4].map((i) => `x[${5 * b + i}]`);
    const gates = Array.from({ length: 14 }, (_, i) => {
      const kind = i % 3 === 2 || i === 13 ? 'xor' : ['nand', 'nor', 'or'][roll(3)];
      const gate = `wire n${b}_${i}; ${at(b + 1)} ${kind} (n${b}_${i}, ${nets.at(-1)}, ${nets[roll(nets.length - 1)]});`;
      nets.push(`n${b}_${i}`);
      return gate;
    });
    return [...gates, `${at(b + 1)} DFF f${b} (.CK(clk), .D(${nets.at(-1)}), .Q(y[${b}]));`];
  });
  return verilog('input clk, input [14:0] x, output [2:0] y', ...body);
}

const ADDER = verilog(
  'input a, b, c, output s, k',
  'wire p, g, t;',
  `${at(1)} xor (p, a, b);`,
  `${at(2)} xor (s, p, c);`,
  `${at(3)} and (g, a, b);`,
  `${at(4)} and (t, p, c);`,
  `${at(5)} or (k, g, t);`,
);

describe('locations through flows', () => {
  it.each(['resyn2', 'fpga', 'cell-map; correct-timing', 'lower{to=mig}; rewrite'])(
    'stay in their block under %s, and change no logic',
    async (steps) => {
      await fc.assert(
        fc.asyncProperty(fc.nat(), async (seed) => {
          const text = blocks(seed);
          const [cells, plain] = await Promise.all(
            [text, text.replace(/\(\*.*?\*\)/g, '')].map(async (each) =>
              cellsOf(await run(read(each, { library }).design, steps)),
            ),
          );
          const logicOf = (list) => list.map((cell) => ({ ...cell, attributes: undefined }));
          expect(logicOf(cells)).toEqual(logicOf(plain));
          const drivers = new Map(cells.map((cell) => [cell.connections.Y?.[0], cell]));
          for (const register of cells.filter(({ type }) => type === 'DFF')) {
            const cone = new Set([register]);
            for (const cell of cone) {
              for (const bit of Object.values(cell.connections).flat())
                if (drivers.has(bit)) cone.add(drivers.get(bit));
            }
            // The writer's own inverters, for complemented edges, are no gates of the result.
            for (const cell of [...cone].filter(({ type }) => type !== '$_NOT_'))
              expect(new Set(linesOf(cell))).toEqual(new Set(linesOf(register)));
          }
        }),
        runs(4),
      );
    },
  );

  it('give a LUT the lines of the gates that it covers, that of its root first', async () => {
    const cells = cellsOf(await run(read(ADDER).design, 'lut-map'));
    expect(cells.map(linesOf).toSorted((a, b) => a[0] - b[0])).toEqual([
      [2, 1],
      [5, 3, 4, 1],
    ]);
  });

  it("are inferred from what a gate feeds, where it has none or only one of Yosys's", async () => {
    const text = verilog(
      'input a, b, c, d, output y',
      `wire p; ${at(7)} wire q;`,
      '(* src = "/usr/share/yosys/techmap.v:3.1-3.2" *) and (p, a, b);',
      'and (q, p, c);',
      '(* src = "/usr/share/yosys/techmap.v:3.1-3.2|rtl.v:9.1-9.2" *) and (y, q, d);',
    );
    const cells = cellsOf(await run(read(text).design, 'lut-map{k=2, objective=area}'));
    expect(cells.map(({ attributes }) => [attributes.src, 'src_inferred' in attributes])).toEqual([
      ['rtl.v:7.1-7.9', true],
      ['rtl.v:7.1-7.9', true],
      ['rtl.v:9.1-9.2', false],
    ]);
  });

  it('keep an inferred line first, before the certain ones of the logic that feeds it', async () => {
    const text = verilog(`input a, b, c, ${at(8)} output y`, 'wire p;', `${at(1)} and (p, a, b);`, 'xor (y, p, c);');
    expect(cellsOf(await run(read(text).design, 'lut-map')).map(linesOf)).toEqual([[8, 1]]);
  });

  it('have the path of their instance, unless the hierarchy is kept', async () => {
    const { design } = read(
      verilog('input a, b, c, output y, z', 'mid m (a, b, y);', 'leaf n (b, c, z);') +
        '¶module mid (input a, b, output y); leaf l (a, b, y); endmodule' +
        `¶module leaf (input a, b, output y); ${at(4)} and (y, a, b); endmodule`,
    );
    const scopes = cellsOf(await run(design, 'lut-map')).map(({ attributes }) => attributes.scopename);
    expect(new Set(scopes)).toEqual(new Set(['m l', 'n']));
    const kept = cellsOf(await run(design, 'lut-map', { keepHierarchy: true })).filter(({ type }) => type === '$lut');
    expect(kept.map(({ attributes }) => attributes)).toEqual([{ src: 'rtl.v:4.1-4.9' }]);
  });

  it.each(['json', 'eblif', 'gfir'])('come back from .%s into another flow', async (extension) => {
    const again = through(await run(read(ADDER).design, 'balance'), extension);
    const roots = cellsOf(await run(again, 'lut-map')).map((cell) => linesOf(cell)[0]);
    expect(new Set(roots)).toEqual(new Set([2, 5]));
  });

  it('are written to Verilog on cells, and on the wires of assignments', async () => {
    const { design } = read(ADDER);
    expect(write(await run(design, 'cell-map'), 'v').text).toMatch(/\(\* src = "rtl\.v:2\.1-2\.9[^"]*" \*\) \w+ u\d/);
    expect(write(await run(design, 'lut-map'), 'v').text).toMatch(/\(\* src = "rtl\.v:5\.1-5\.9[^"]*" \*\) output k/);
  });
});

describe('locations in reports', () => {
  const CHAIN = verilog(
    'input a, b, output y, z',
    'wire m;',
    `${at(1)} NAND2_X1 g1 (.A(a), .B(b), .Y(m));`,
    `${at(2)} XOR2_X1 g2 (.A(m), .B(b), .Y(y));`,
    `${at(3)} INV_X1 g3 (.A(a), .Y(z));`,
  );
  const statsOf = (text, ...flags) => {
    const folder = folderWith({ 'in.v': lines(text), 'cells.lib': TIMED });
    return JSON.parse(gatefold(folder, 'stats', 'in.v', '--lib', 'cells.lib', '--lines', '--json', ...flags).stdout);
  };

  it('name the lines of the critical path, and give area and slack by line and module', () => {
    const { timing, modules, lines: shares } = statsOf(CHAIN, '--clock-period', '1');
    expect(timing.path.flatMap((step) => (step.cell ? step.lines : []))).toEqual(['rtl.v:1', 'rtl.v:2']);
    expect(shares.map(({ name, area }) => [name, area])).toEqual([
      ['rtl.v:2', 6],
      ['rtl.v:1', 3],
      ['rtl.v:3', 2],
    ]);
    for (const { slack } of [shares[0], shares[1], modules[0]]) expect(slack).toBeCloseTo(timing.slack, 5);
    expect(shares[2].slack).toBeGreaterThan(timing.slack + 0.01);
  });

  it('use the defining lines of a netlist without locations', () => {
    const { timing, modules, lines: shares } = statsOf(MAPPED.trimEnd());
    expect(timing.path.find(({ point }) => point === 'g1').lines).toEqual(['in.v:3']);
    expect(modules.map(({ name, gates }) => [name, gates])).toEqual([
      ['top', 7],
      ['top.u1', 2],
    ]);
    expect(shares.reduce((sum, { area }) => sum + area, 0)).toBeCloseTo(timing.area);
  });

  it('are text in the HTML report', () => {
    const folder = folderWith({ 'in.v': lines(ADDER.replaceAll('rtl.v', '<b>.v')), 'cells.lib': TIMED });
    gatefold(folder, 'run', 'in.v', '-p', 'cell-map', '--lib', 'cells.lib', '--report', 'r.html');
    const page = readFileSync(join(folder, 'r.html'), 'utf8');
    expect(page).toMatch(/By line.*b(&gt;|&#62;)\.v:2/s);
    expect(page).not.toContain('<b>.v');
  });

  const WRONG = ADDER.replace('and (t,', 'nor (t,');

  it('name where two designs part', async () => {
    const { lines: found } = await equiv(read(ADDER).design, read(WRONG).design);
    expect(found).toEqual({ a: ['rtl.v:4', 'rtl.v:5'], b: ['rtl.v:4', 'rtl.v:5'] });
  });

  it('name what a patch touches, and are on all gates of the patched netlist', async () => {
    const { patch } = await eco(read(WRONG).design, read(ADDER).design);
    expect(patch?.lines?.length).toBeGreaterThan(0);
    expect(['rtl.v:3', 'rtl.v:4', 'rtl.v:5']).toEqual(expect.arrayContaining([...patch!.lines!]));
    const gates = cellsOf(patch?.design).filter(({ type }) => type !== '$_NOT_');
    expect(gates.filter((cell) => linesOf(cell).length === 0)).toEqual([]);
    expect(gates.flatMap(linesOf)).toEqual(expect.arrayContaining([1, 2]));
  });
});
