import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FLAT_CORRECTION, synthesise } from '../../bench/hierarchies.js';
import { delayByOpenSta } from '../../bench/opensta.js';
import { sameByYosysAndAbc } from '../../bench/yosys.js';
import { equiv, parseDesign, runFlow } from '../../index.js';
import { cellsIn, libraryFrom, TIMED } from '../support/cells.js';
import { folderWith, withAbc, withProgram, withYosys } from '../support/files.js';
import { write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { range } from '../support/primitives.js';

const library = await libraryFrom(TIMED);
const designOf = (text) => parseDesign(text, 'in.v', { library });
const textOf = (design) => Buffer.from(write(design, 'v').bytes).toString();
const moduleIn = (text, name) => new RegExp(`module ${name} \\([^]*?endmodule`).exec(text)[0];
const statisticsOf = ({ passes }) => passes.at(-1).statistics;
const rises = ({ passes }) => {
  const delays = passes.filter(({ pass }) => pass === 'correct-hierarchy').map(({ delay }) => delay);
  return delays.filter((delay, i) => !(delay <= (delays[i - 1] ?? delay)));
};

/** Each module has three inputs and two outputs, and may use those before it any number of times. */
function randomHierarchy(seed, size = 14) {
  const roll = dice(seed);
  const names = ['m0', 'm1', 'm2', 'top'];
  const modules = names.map((name, level) => {
    const nets = ['a', 'b', 'c'];
    const any = () => nets[nets.length - 1 - roll(Math.min(nets.length, 6))];
    const parts = range(size).map((i) => {
      const [x, y, z] = [any(), any(), any()];
      nets.push(`n${i}`);
      if (level > 0 && i % 5 === 2)
        return `m${roll(level)} u${i} (.a(${x}), .b(${y}), .c(${z}), .y(n${i}), .z(${(nets.push(`p${i}`), `p${i}`)}));`;
      if (roll(9) === 0) return `DFF f${i} (.CK(c), .D(${x}), .Q(n${i}));`;
      return `${['NAND2_X1', 'NOR2_X1', 'XOR2_X1', 'AND2_X1'][roll(4)]} g${i} (.A(${x}), .B(${y}), .Y(n${i}));`;
    });
    const ends = `INV_X1 e (.A(${nets.at(-1)}), .Y(y)); assign z = ${any()};`;
    return `module ${name} (a, b, c, y, z); input a, b, c; output y, z; wire ${nets.slice(3).join(', ')};\n${parts.join('\n')}\n${ends}\nendmodule\n`;
  });
  return modules
    .join('')
    .replace(/module m\d [^]*?endmodule\n/g, (text) =>
      modules.some((other) => other.includes(`\n${text.slice(7, 9)} u`)) ? text : '',
    );
}

const RTL = `module sum (input [5:0] a, b, output [5:0] y); assign y = a ^ b ^ {a[4:0] & b[4:0] | {a[3:0], 1'b0} & b[5:1], 1'b0}; endmodule
module pick (input [5:0] a, input s, output [5:0] y); wire all = &a; wire same = a[0] & s | a[0] & ~s; assign y = s ^ all ^ same ? a : ~a; endmodule
module aside (input p, q, output r); assign r = p & q; endmodule
module top (input [5:0] a, b, c, input s, output [5:0] y, output r); wire [5:0] m, n;
  sum first (a, b, m); sum second (m, c, n); pick last (n, s, y); aside other (s, a[0], r); endmodule`;

describe('correct-hierarchy', () => {
  it('never makes a random hierarchy slower or wrong, and keeps its modules and ports', async () => {
    let gains = 0;
    for (const seed of range(12)) {
      const text = randomHierarchy(seed);
      const result = await runFlow(designOf(text), { steps: 'correct-hierarchy', library });
      const written = textOf(result.design);
      const headers = (source) =>
        source
          .match(/module \w+ \([^)]*\)/g)
          .map((header) => header.replace(/\s/g, ''))
          .toSorted();
      expect([rises(result), headers(written)]).toEqual([[], headers(text)]);
      expect((await equiv(designOf(text), designOf(written))).verdict).toBe('equivalent');
      expect(result.timing.delay).toBeCloseTo(result.after.delay, 3);
      if (result.after.delay < 0.97 * result.passes[0].delay) gains++;
    }
    expect(gains).toBeGreaterThan(8);
  });

  it('gives the same bytes on any number of threads', async () => {
    const design = designOf(
      randomHierarchy(5, 300).replace(/^m\d u(\d+) .*\.y\((\w+)\), \.z\((\w+)\).*/gm, (line, i, y, z) =>
        i < 15 ? line : `assign ${y} = a; assign ${z} = b;`,
      ),
    );
    const run = async (threads) =>
      textOf((await runFlow(design, { steps: 'correct-hierarchy{rounds=2}', library, threads })).design);
    expect(await run(2)).toBe(await run(1));
  });

  it('buffers a net in the module that has its many sinks', async () => {
    const sinks = range(40).map((i) => `NAND2_X1 g${i} (.A(s), .B(d[${i}]), .Y(y[${i}]));`);
    const ports = '(input s, input [39:0] d, output [39:0] y);';
    const text = `module wide ${ports} ${sinks.join(' ')} endmodule
      module top ${ports} wire n; NAND4_X1 weak (.A(s), .B(d[0]), .C(d[1]), .D(d[2]), .Y(n)); wide u (n, d, y); endmodule`;
    const constraints = { dontTouch: ['weak'], keep: ['n'] };
    const result = await runFlow(designOf(text), { steps: 'correct-hierarchy', library, constraints });
    expect(cellsIn(moduleIn(textOf(result.design), 'wide')).filter((cell) => /BUF|INV/.test(cell))).not.toEqual([]);
    expect(result.after.delay).toBeLessThan(0.8 * result.passes[0].delay);
  });

  it('after one module changes, maps that alone and leaves what has slack', async () => {
    const first = await runFlow(designOf(RTL), { flow: 'asic-hierarchy', library });
    const before = textOf(first.design);
    const again = await runFlow(designOf(before), { flow: 'asic-hierarchy', library });
    expect([statisticsOf(first).visited, statisticsOf(again).corrections]).toEqual([4, 0]);

    const edited = before.replace(moduleIn(before, 'aside'), moduleIn(RTL, 'aside').replace('&', '|'));
    const next = await runFlow(designOf(edited), { flow: 'asic-hierarchy', library });
    expect(next.passes.filter(({ pass }) => pass === 'cell-map').map(({ within }) => within[0])).toEqual([
      'module aside',
    ]);
    expect(cellsIn(moduleIn(textOf(next.design), 'sum')).toSorted()).toEqual(
      cellsIn(moduleIn(before, 'sum')).toSorted(),
    );
    expect((await equiv(designOf(RTL.replace('p & q', 'p | q')), next.design)).verdict).toBe('equivalent');
  });

  it('goes on from a run that had too few rounds', async () => {
    const run = (text, rounds) => runFlow(designOf(text), { steps: `correct-hierarchy{rounds=${rounds}}`, library });
    const short = await run(randomHierarchy(3), 1);
    expect((await run(textOf(short.design), 2)).after.delay).toBeLessThan(short.after.delay);
  });

  it('stops at a clock period, with less area than for the least delay', async () => {
    const run = (constraints) =>
      runFlow(designOf(randomHierarchy(3, 30)), { steps: 'correct-hierarchy', library, constraints });
    const [fastest, loose] = [await run({}), await run({ clockPeriod: 100 })];
    const period = (fastest.after.delay + loose.after.delay) / 2;
    expect((await run({ clockPeriod: period })).after.delay).toBeLessThanOrEqual(period);
    expect(loose.after.area).toBeLessThan(fastest.after.area);
  });

  it('names a module that is not mapped', async () => {
    await expect(runFlow(designOf(RTL), { steps: 'correct-hierarchy', library })).rejects.toThrow(
      /'\w+' has other logic than cells, or a loop; map it first/,
    );
  });

  it.runIf(withYosys() && withAbc() && withProgram('sta', '-version'))(
    'comes near the flat run, by OpenSTA, on what Yosys makes',
    async () => {
      const folder = folderWith({ 'cells.lib': TIMED });
      const [liberty, mapped, flat, kept] = ['cells.lib', 'in.v', 'flat.v', 'kept.v'].map((file) => join(folder, file));
      synthesise('sorter.v', liberty, mapped);
      const correct = async (steps, file) => {
        const { design, warnings } = await runFlow(designOf(readFileSync(mapped, 'utf8')), { steps, library });
        writeFileSync(file, textOf(design));
        return warnings;
      };
      await correct(FLAT_CORRECTION, flat);
      const warnings = await correct('correct-hierarchy', kept);
      expect([warnings, sameByYosysAndAbc(mapped, kept, liberty)]).toEqual([[], 'equivalent']);
      expect(readFileSync(kept, 'utf8').match(/\bmodule /g)).toEqual(readFileSync(mapped, 'utf8').match(/\bmodule /g));
      expect(delayByOpenSta(kept, liberty) / delayByOpenSta(flat, liberty)).toBeLessThan(1.05);
    },
  );
});

describe('logic styles', () => {
  const run = async (text, logicStyle = []) => {
    const result = await runFlow(designOf(text), { flow: 'asic', library, constraints: { logicStyle } });
    expect((await equiv(designOf(RTL), result.design)).verdict).toBe('equivalent');
    const inPick = result.passes.filter(({ within }) => within[0] === 'module pick').map(({ pass }) => pass);
    return { text: textOf(result.design), inPick, warnings: result.warnings };
  };

  it('map data flow without restructuring it, by pattern or by attribute', async () => {
    const byPattern = await run(RTL, ['pi*=dataflow']);
    const byAttribute = await run(RTL.replace('module pick', '(* logic_style = "dataflow" *) module pick'));
    expect([...new Set(byPattern.inPick)]).toEqual(['lower', 'cell-map', 'correct-timing']);
    expect(moduleIn(byAttribute.text, 'pick')).toBe(moduleIn(byPattern.text, 'pick'));
    expect((await run(RTL)).text).not.toContain('module pick');
  });

  it('keep every named net of direct logic', async () => {
    const pick = moduleIn((await run(RTL, ['pick=direct'])).text, 'pick');
    expect(['all', 'same'].filter((net) => !new RegExp(`\\.Y\\(${net}\\)|assign ${net} `).test(pick))).toEqual([]);
  });

  it('say what is wrong with a rule', async () => {
    await expect(run(RTL, ['pick=datafow'])).rejects.toThrow(/'datafow'.*dataflow/);
    await expect(run(RTL, ['pick'])).rejects.toThrow(/expected MODULE=STYLE/);
    expect((await run(RTL, ['none=direct'])).warnings.join()).toMatch(/'none'/);
  });
});
