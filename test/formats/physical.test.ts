import { describe, expect, it } from 'vitest';
import { computesNothing } from '../../dialects/netlist/physical.js';
import { asNetlist } from '../../formats/adapt.js';
import { eco, runFlow, summarize } from '../../index.js';
import { withYosys } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { physicalLibrary, simulate } from '../support/physical.js';

const library = await physicalLibrary();
const load = (text) => read(text, { library }).design;
const verilog = (design) => write(design, 'v').text;
const flow = async (design, options) => (await runFlow(design, { library, threads: 1, ...options })).design;
const TIGHT = { clockPeriod: 0.05, load: 0.05, drivingCell: 'INV_X1' };

describe('cells that compute nothing', () => {
  const text = (gate = 'INV_X1') =>
    `module m (input a, output y); TAP t0 (); TAP t1 (); FILL f (); DECAP c (); DIODE d (.A(a)); ${gate} u (.A(a), .Y(y)); endmodule`;

  it('are read with one warning for all that are unknown, and are no logic', () => {
    const { design, warnings } = read(text(), { library });
    expect(warnings).toEqual([expect.stringMatching(/^f:1:31: 'TAP'.* 'FILL' are unknown cells without connections/)]);
    const { instances } = asNetlist(design).top;
    expect(instances).toHaveLength(6);
    expect(instances.filter((instance) => !computesNothing(instance))).toEqual([instances[5]]);
    expect(summarize(design)).toMatchObject({ size: 1, area: 5 });
  });

  it('come through formats, flows and a patch, and get no definition', async () => {
    const design = load(text());
    const results = [
      ...['v', 'eblif', 'gfir'].map((format) => through(design, format, { library })),
      ...(await Promise.all(['asic', 'asic-hierarchy', 'fpga'].map((name) => flow(design, { flow: name })))),
      (await eco(design, load(text('BUF_X1')), { library })).patch?.design,
    ];
    for (const result of results) {
      expect(verilog(result)).toContain('TAP t0 ();¶  TAP t1 ();¶  FILL f ();¶  DECAP c ();¶  DIODE d (.A(a));');
      expect(verilog(result)).not.toMatch(/module (TAP|FILL|DECAP|DIODE)/);
    }
  });

  it('end no path', async () => {
    const { timing } = await runFlow(load(text().replace('.Y(y)', '.Y(n)').replace('d (.A(a))', 'd (.A(n))')), {
      flow: 'asic',
      library,
    });
    expect(JSON.stringify(timing)).not.toMatch(/"(t0|t1|f|c|d|d\/A)"/);
  });

  it('must have no signal pin if they are unknown', () => {
    expect(() => load('module m (input a); TAP t (.VPWR(a), .A(a)); endmodule')).toThrow("'TAP' is neither a module");
  });
});

describe('power pins', () => {
  const P = '.VPWR(vdd), .VGND(vss), .VPB(vdd)';
  const body = (gate) => `
    wire n, q, s, t; TAP tap (${P}); DECAP cap (${P}); DIODE d (.A(a), ${P});
    ${gate} g (.A(a), .B(b), .Y(n), ${P}); DFF f (.CK(clk), .D(n), .Q(q), ${P});
    part u (.vdd(vdd), .vss(vss), .a(q), .b(a), .y(s)); part w (.vdd(vdd), .vss(vss), .a(s), .b(b), .y(t));
    INV_X1 h (.A(t), .Y(y[0]), ${P}); BUF_X1 k (.A(b), .Y(y[1]), ${P}); TIE_X1 c (.HI(y[2]), ${P});
    TBUF z (.A(t), .EN(a), .Z(y[3]), ${P}); endmodule
    module part (input vdd, vss, a, b, output y); XOR2_X1 x (.A(a), .B(b), .Y(y), ${P}); endmodule`;
  const PORTS = 'input clk, a, b, output [3:0] y';
  const STYLES = [
    ['inout ports', `(${PORTS}, inout vdd, vss);`, ', .vdd(one), .vss(zero)', ''],
    ['input ports', `(input vdd, vss, ${PORTS});`, ', .vdd(one), .vss(zero)', ''],
    ['undriven wires', `(${PORTS}); wire vdd, vss;`, '', 'assign dut.vdd = 1; assign dut.vss = 0;'],
    ['supply nets', `(${PORTS}); supply1 vdd; supply0 vss;`, '', ''],
  ];

  it.runIf(withYosys()).each(STYLES)('on %s still power every cell', async (_, header, pins, extra) => {
    const text = (gate) => `module top ${header} ${body(gate)}`;
    const bench = `module bench; reg [2:0] v; integer k; wire [3:0] y; wire one = 1, zero = 0; ${extra}
      top dut (.clk(v[2]), .a(v[0]), .b(v[1]), .y(y)${pins});
      initial for (k = 0; k < 16; k = k + 1) begin v = k * 5 % 7 % 4; #2 v[2] = 1; #1 $display("%b", y); end endmodule`;
    const { design, warnings } = read(text('NAND2_X1'), { library });
    expect(warnings).toEqual([expect.stringContaining("'TAP' is an unknown cell")]);
    const results = [
      ...['v', 'gfir'].map((format) => through(design, format, { library })),
      await flow(design, { flow: 'asic', constraints: TIGHT }),
      await flow(design, { flow: 'asic', constraints: { ...TIGHT, keep: ['v*'] }, keepHierarchy: true }),
      await flow(design, { flow: 'asic-hierarchy', constraints: TIGHT }),
      await flow(design, { steps: 'correct-timing', constraints: TIGHT }),
      await flow(through(await flow(design, { steps: 'rewrite' }), 'gfir'), { flow: 'asic-area' }),
      await flow(design, { steps: 'partition{max-luts=3, max-pins=12, effort=0}' }),
      (await eco(load(text('NOR2_X1')), design, { library })).patch?.design,
    ];
    const [expected, ...found] = simulate(bench, [text('NAND2_X1'), ...results.map(verilog)], true);
    expect(expected).toMatch(/^1\n1\n([01z]{4}\n){16}$/);
    expect(found).toEqual(found.map(() => expected));
    for (const result of results) {
      expect(verilog(result)).not.toMatch(/\.[A-Z]{1,2}\((vdd|vss)\)|\.V\w+\((?!vdd|vss)/);
      expect(read(verilog(result), { library }).warnings).toHaveLength(1);
    }
    const cells = (each) => write(each, 'eblif').text.match(/\.(subckt|gate) [A-Z][^¶]*/g);
    for (const result of [design, results[2]]) {
      expect(cells(result)?.filter((line) => !line.endsWith(' VPWR=vdd VGND=vss VPB=vdd'))).toEqual([]);
      const back = read(write(result, 'eblif').bytes, { library });
      expect(back.warnings).toHaveLength(1);
      expect(verilog(back.design).match(/VPB\(vdd\)/g)).toHaveLength(cells(result)?.length ?? NaN);
    }
  });

  it('keep their net when a patch removes its last other reader', async () => {
    const text = (cell) =>
      `module m (input a, b, output y); supply1 p; TAP t (.VPWR(p)); ${cell}, .Y(y), .VPWR(p)); endmodule`;
    const { patch } = await eco(load(text('NAND2_X1 g (.A(a), .B(p)')), load(text('NOR2_X1 g (.A(a), .B(b)')), {
      library,
    });
    expect(verilog(patch?.design)).toMatch(/supply1 p;.*NOR2_X\d \w+ \([^;]*\.VPWR\(p\)\);/);
    expect(verilog(patch?.module)).not.toContain('VPWR');
  });

  it('may be known from a stub alone, also by position', () => {
    const stub = 'module INV_X1 (inout BIAS, output Y, input A, VPWR); endmodule';
    const design = load(`module m (input a, p, w, output y); INV_X1 u (w, y, a, p); endmodule ${stub}`);
    expect(verilog(design)).toContain('INV_X1 u (.A(a), .Y(y), .BIAS(w), .VPWR(p));');
  });

  it('of another domain keep their cells as they are, with a warning', async () => {
    const inverter = (name, from, to, rail) => `INV_X4 ${name} (.A(${from}), .Y(${to}), .VPWR(${rail}), .VGND(g));`;
    const cells = [inverter('u', 'a', 'n', 'p'), inverter('v', 'n', 'm', 'low'), inverter('w', 'm', 'y', 'p')];
    const { design, warnings } = read(`module m (input a, p, low, g, output y); ${cells.join(' ')} endmodule`, {
      library,
    });
    expect(warnings).toEqual([
      "f:1:8: there are several power domains; new cells get VPWR on 'p', VGND on 'g', and flows leave alone the 1 cell with other supplies: 'v'",
    ]);
    for (const options of [{ flow: 'asic-area' }, { flow: 'asic-hierarchy' }, { steps: 'correct-timing' }]) {
      const text = verilog(await flow(design, options));
      expect(text).toMatch(/INV_X4 v \(.*?\.VPWR\(low\), \.VGND\(g\)\);/);
      expect(text.match(/\.VPWR\(\w+\)/g)?.toSorted()).toEqual(['.VPWR(low)', '.VPWR(p)', '.VPWR(p)']);
    }
  });

  it.each([
    ['INV_X1 u (.A(a), .Y(y), .VDD(a));', "'INV_X1' has no pin 'VDD'"],
    ['INV_X1 u (.A(a), .Y(y), .VPWR(a), .VPWR(a));', "the pin 'VPWR' is connected twice"],
    ['INV_X1 u (.A(a), .Y(y), .VPWR({a, a}));', "the supply pin 'VPWR' has 1 bit"],
  ])('%s is refused', (instance, message) => {
    expect(() => load(`module m (input a, output y); ${instance} endmodule`)).toThrow(message);
  });

  it.each([
    ['INV_X1 u (.A(a), .Y(y), .VPWR(n)); assign n = ~a;', "logic drives the supply net 'n'"],
    ['NAND2_X1 u (.A(a), .B(n), .Y(y), .VPWR(n));', "nothing drives 'n'"],
  ])('%s gets a warning', (items, message) => {
    const { warnings } = read(`module m (input a, output y); wire n; ${items} endmodule`, { library });
    expect(warnings).toEqual([expect.stringContaining(message)]);
  });
});

describe("VTR's open pins", () => {
  const BOX = '.model add¶.inputs a b cin¶.outputs sum cout¶.blackbox¶.end';
  const model = (logic) =>
    `.model m¶.inputs p q¶.outputs s t¶${logic}.subckt add a=p b=q cin=unconn sum=s cout=unconn¶.subckt add a=unconn b=s sum=t cout=unconn¶.end¶${BOX}`;

  it.each(['.names unconn¶', ''])('stay open through formats and flows, after %j', async (logic) => {
    const { design, warnings } = read(model(logic));
    expect(warnings).toEqual([]);
    const flows = [{ flow: 'fpga' }, { flow: 'asic' }, { flow: 'fpga', keepHierarchy: true }];
    const results = await Promise.all(flows.map((options) => flow(design, options)));
    for (const result of [design, through(design, 'gfir'), through(design, 'blif'), ...results]) {
      const { text } = write(result, 'blif');
      expect(text).toContain(
        '.subckt add a=p b=q cin=unconn sum=s cout=unconn¶.subckt add a=unconn b=s sum=t cout=unconn',
      );
      expect(text.match(/\.names.*?¶./g)).toEqual(['.names unconn¶.']);
    }
    expect(verilog(design)).toContain('(.a(p), .b(q), .cin(), .sum(s), .cout());');
  });

  it('are no such thing where the net has a value', async () => {
    const { design } = read(
      `.model m¶.inputs p q¶.outputs s¶.names p q unconn¶11 1¶.subckt add cin=unconn sum=s¶.end¶${BOX}`,
    );
    expect(write(await flow(design, { flow: 'fpga' }), 'blif').text).toMatch(/cin=(\S+) .*\.names p q \1¶11 1/);
  });
});
