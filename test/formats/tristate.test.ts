import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Technology } from '../../analyses/cells/technology.js';
import { constraintsOf } from '../../analyses/timing/constraints.js';
import { timeDesign } from '../../api/timing.js';
import { currentYosys } from '../../bench/yosys.js';
import { inlined } from '../../dialects/netlist/hierarchy.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { asNetlist } from '../../formats/adapt.js';
import { eco, equiv, parseDesign, runFlow } from '../../index.js';
import { folderWith, withCurrentYosys, withYosys } from '../support/files.js';
import { read, through, write } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { physicalLibrary, simulate } from '../support/physical.js';

const library = await physicalLibrary();
const load = (text) => read(text, { library, top: 'top' }).design;
const verilog = (design) => write(design, 'v').text;
const flow = async (design, options) => (await runFlow(design, { library, threads: 1, ...options })).design;
const SEEDS = 6 * Number(process.env.GATEFOLD_FUZZ ?? 1);

const MODULES = `
module drive (input a, e, output z); TBUF t (.A(a), .EN(~e), .Z(z)); endmodule
module aliased (input a, e, output z); wire w; TINV t (.A(a), .TE(e), .Z(w)); assign z = w; endmodule
module deep (input a, e, output z); wire v, w; aliased u (a, e, w); assign v = w; assign z = v; endmodule
module padded (input a, e, inout p); PAD u (.A(a), .OE(e), .P(p)); endmodule
module both (input a, e, inout p, output r); bufif1 (p, a, e); assign r = p ^ a; endmodule
module pass (input a, output y); assign y = a; endmodule`;

/** Each bus has up to three drivers of any kind. It reaches a port in some way, and many gates read it. */
function randomNetlist(roll) {
  const input = () => `i[${roll(6)}]`;
  const body: string[] = [];
  const logic = () => {
    body.push(`wire g${body.length} = ${input()} ${'&|^'[roll(3)]} ~${input()};`);
    return `g${body.length - 1}`;
  };
  const drivers = [
    (a, e, z, u) => `TBUF ${u} (.A(${a}), .EN(~${e}), .Z(${z}));`,
    (a, e, z, u) => `TINV ${u} (.A(${a}), .TE(${e}), .Z(${z}));`,
    (a, e, z, u) => `ROM ${u} (.A(${a}), .OE(${e}), .Z(${z}));`,
    (a, e, z, u) => `PAD ${u} (.A(${a}), .OE(${e}), .P(${z}));`,
    (a, e, z, u) => `bufif1 ${u} (${z}, ${a}, ${e});`,
    (a, e, z, u) => `both ${u} (${a}, ${e}, ${z}, );`,
    ...['drive', 'aliased', 'deep', 'padded'].map((type) => (a, e, z, u) => `${type} ${u} (${a}, ${e}, ${z});`),
  ];
  for (let k = 0; k < 4; k++) {
    const port = k < 2 ? `y[${k}]` : `io${k}`;
    const route = roll(k < 2 ? 3 : 1);
    const bus = route === 0 ? port : `bus${k}`;
    if (route > 0)
      body.push(`wire ${bus};`, route === 1 ? `assign ${port} = ${bus};` : `pass p${k} (${bus}, ${port});`);
    for (let n = roll(3); n >= 0; n--) {
      const [a, e] = [logic(), `(${logic()} & ${input()})`];
      body.push(drivers[roll(drivers.length)](a, e, bus, `u${k}_${n}`));
    }
    body.push(`assign copy[${k}] = ${bus};`);
    for (let n = 0; n < 6; n++) body.push(`assign r[${6 * k + n}] = ${bus} ^ i[${n}];`);
  }
  const header = 'module top (input [5:0] i, output [1:0] y, inout io2, io3, output [3:0] copy, output [23:0] r);';
  return `${header}\n${body.join('\n')}\nendmodule${MODULES}`;
}

/** Prints all ports, in four values, for every input. The outside drives the inout ports in half of the steps. */
const BENCH = `module bench; reg [7:0] v; integer k; wire [1:0] y; wire [3:0] copy; wire [23:0] r;
  wire io2 = v[6] ? v[7] : 1'bz, io3 = v[7] ? v[6] : 1'bz;
  top dut (.i(v[5:0]), .y(y), .io2(io2), .io3(io3), .copy(copy), .r(r));
  initial for (k = 0; k < 256; k = k + 1) begin v = k; #1 $display("%b %b%b %b %b", y, io2, io3, copy, r); end
endmodule`;

const TIGHT = { clockPeriod: 0.05, load: 0.03, drivingCell: 'INV_X1' };
const timingOfWritten = (design) =>
  timeDesign(
    asNetlist(load(verilog(design))),
    new Technology(
      library,
      constraintsOf(TIGHT, () => {}),
    ),
  );
const RUNS = [
  { steps: 'balance; rewrite' },
  { flow: 'fpga', keepHierarchy: true },
  { flow: 'asic', constraints: TIGHT },
  { flow: 'asic', constraints: { ...TIGHT, keep: ['bus*'] }, keepHierarchy: true },
  { flow: 'asic-hierarchy', constraints: TIGHT },
  { steps: 'lut-map{k=3}; partition{max-luts=9, max-pins=30, effort=0}' },
];

describe.runIf(withYosys())('as Icarus Verilog sees it', () => {
  it.each(Array.from({ length: SEEDS }, (_, seed) => seed))('buses keep all four values, seed %i', async (seed) => {
    const text = randomNetlist(dice(seed + 1));
    const design = load(text);
    const results = [design, through(design, 'gfir'), through(design, 'v', { library })];
    for (const options of RUNS) results.push(await flow(design, options));
    results.push(through(results[3], 'gfir'), await flow(load(verilog(results[5])), RUNS[2]));
    const [expected, ...found] = simulate(BENCH, [text, ...results.map(verilog)]);
    expect(expected).toMatch(/z/);
    expect(found.map((each) => each === expected)).toEqual(found.map(() => true));
    const ir = write(design, 'gfir').text;
    expect(write(read(ir).design, 'gfir').text).toBe(ir);
  });

  const SMALL = `module bench; reg [3:0] v; integer k; wire y, r; wire io = v[3] ? v[0] : 1'bz;
    top dut (.a(v[0]), .b(v[1]), .e(v[2]), .y(y), .io(io), .r(r));
    initial for (k = 0; k < 64; k = k + 1) begin v = k * 7 ^ k >> 4; #1 $display("%b%b%b", y, io, r); end endmodule`;
  const top = (body) => `module top (input a, b, e, output y, r, inout io); ${body} endmodule`;
  /** The waveforms of the designs that do not behave as the text does. */
  const mismatches = (text, ...designs) => {
    const [expected, ...found] = simulate(SMALL, [text, ...designs.map(verilog)]);
    expect(expected).toMatch(/z/);
    return found.filter((each) => each !== expected).map((each) => ({ expected, found: each }));
  };

  it('the body of a tri-state cell does what the cell does', () => {
    const text = top(
      'TLAT l (.D(a), .G(b), .OE(e), .Z(y)); TBUF t (.A(a), .EN(e), .Z(r)); TINV n (.A(b), .TE(e), .Z(io));',
    );
    const { top: module, origin } = asNetlist(load(text));
    const opened = new Netlist(
      inlined(module, (type) => type.body !== 'none', ''),
      origin,
    );
    expect(opened.top.instances.map(({ type }) => type.name)).toEqual(['$_TBUF_', '$_TBUF_', '$_TBUF_']);
    expect(mismatches(text, opened)).toEqual([]);
  });

  it.each([
    'TBUF t (.A(a), .EN(e), .Z(io)); TINV n (.A(b), .TE(e), .Z(y)); ROM m (.A(a), .OE(b), .Z(y)); assign r = io ^ b;',
    'wire w; PAD p (.A(a), .OE(e), .P(w)); PAD q (.A(b), .OE(a), .P(w)); PAD s (.A(a), .OE(b), .P(io)); assign y = w; assign r = w ^ io;',
    'wire w; TBUF t (.A(a), .EN(e), .Z(w)); assign y = w; buf (r, w); assign io = b;',
  ])('survives BLIF, and a flow on that: %s', async (body) => {
    const back = through(load(top(body.replace('buf (r, w)', 'not (r, w)'))), 'eblif', { library });
    expect(mismatches(top(body.replace('buf (r, w)', 'not (r, w)')), back, await flow(back, RUNS[2]))).toEqual([]);
    expect(mismatches(top(body), await flow(load(top(body)), RUNS[0]), await flow(load(top(body)), RUNS[1]))).toEqual(
      [],
    );
  });

  it.runIf(withCurrentYosys()).each(['write_blif', 'write_verilog', 'write_json'])(
    "the buses of Yosys's %s come through a flow",
    async (command) => {
      const text = `module drive (input a, e, output z); assign z = e ? a : 1'bz; endmodule
        ${top("assign io = e ? a & b : 1'bz; wire w; drive u (a, e, w); drive v (e, b, w); assign y = w; assign r = io ^ w;")}`;
      const cwd = folderWith({ 'in.v': text });
      currentYosys(`read_verilog in.v; proc; tribuf; synth -top top; ${command} out`, cwd);
      const design = load(readFileSync(join(cwd, 'out')));
      expect(mismatches(text, await flow(design, RUNS[1]), await flow(design, RUNS[2]))).toEqual([]);
    },
  );

  it('a patch leaves the bus whole', async () => {
    const text = (gate) =>
      top(`wire w, n; ${gate} g (.A(a), .B(b), .Y(n)); TBUF t (.A(n), .EN(e), .Z(w)); TINV u (.A(b), .TE(a), .Z(w));
        assign y = w; PAD p (.A(a), .OE(b), .P(io)); XOR2_X1 x (.A(w), .B(${gate === 'AND2_X1' ? 'a' : 'n'}), .Y(r));`);
    const { patch } = await eco(load(text('AND2_X1')), load(text('NOR2_X1')), { library });
    expect(mismatches(text('NOR2_X1'), patch?.design)).toEqual([]);
  });
});

describe('a net with a driver that cannot float and another one', () => {
  const TBUF = 'TBUF t (.A(a), .EN(a), .Z(y));';
  it.each([
    [`INV_X1 g (.A(a), .Y(y)); ${TBUF}`, "the net 'y' has a driver already"],
    [`${TBUF} INV_X1 g (.A(a), .Y(y));`, "the net 'y' has a driver already"],
    [`assign y = a; ${TBUF}`, "the net 'y' has a driver already, and that one cannot float"],
    [`assign y = ~w; TBUF s (.A(a), .EN(a), .Z(w)); ${TBUF}`, "the net 'y' has a driver already"],
    [`pass p (a, y); ${TBUF}`, "the net 'y' has a driver already"],
    ['TBUF t (.A(a), .EN(a), .Z(a));', "the net 'a' has a driver already"],
  ])('is refused: %s', (body, message) => {
    const text = `module top (input a, output y);¶${body}¶endmodule module pass (input a, output y); assign y = a; endmodule`;
    expect(() => load(text)).toThrow(message);
    expect(() => load(text)).toThrow(/^f:2:\d+: /);
  });
});

it('never maps logic to a tri-state cell, however small', async () => {
  const design = load('module top (input a, b, output y, z); assign y = ~a; assign z = b; endmodule');
  const { skippedCells, design: mapped } = await runFlow(design, { flow: 'asic-area', library });
  expect(skippedCells?.filter(({ reason }) => reason === 'a tri-state output').map(({ cell }) => cell)).toEqual([
    'TBUF',
    'TINV',
    'TLAT',
    'ROM',
  ]);
  expect(verilog(mapped)).not.toMatch(/TBUF|TINV/);
});

it.each([1, 2, 3, 4])('reports the area and delay of the netlist that it writes, seed %i', async (seed) => {
  const { timing, design } = await runFlow(load(randomNetlist(dice(seed))), {
    flow: 'asic',
    library,
    constraints: TIGHT,
  });
  expect(timingOfWritten(design)).toMatchObject({ area: timing?.area, delay: timing?.delay });
});

it('times the pins of a bus where they are, on the bus', async () => {
  const readers = Array.from({ length: 4 }, (_, k) => `PAD p${k} (.A(a), .OE(a), .P(io));`).join(' ');
  const design = load(
    `module top (input a, b, inout io, output y, z); ${readers} assign y = io; assign z = io ^ b; endmodule`,
  );
  const { timing, design: mapped } = await runFlow(design, { flow: 'asic', library, constraints: TIGHT });
  // The four pads and the port alone are 0.23 pF.
  expect(timing?.path[0].load).toBeGreaterThan(0.23);
  expect(timingOfWritten(mapped)).toMatchObject({ area: timing?.area, delay: timing?.delay });
});

it('keeps the bits of an inout port that the module only reads', async () => {
  const { design, warnings } = read(
    'gatefold-ir 2¶dialect netlist¶module "$_TBUF_" black-box cell 0¶input %A¶input %E¶output %Y¶end¶module "m"¶input %a¶' +
      'inout-output %p [1:0]¶output %y¶%y = buffer !%p[1]¶instance "$_TBUF_" %a %a -> %p[0]¶end',
  );
  expect(warnings).toEqual([]);
  expect(verilog(await flow(design, { steps: 'rewrite' }))).toContain(
    'inout [1:0] p;¶  output y;¶  bufif1 u0 (p[0], a, a);¶  assign y = ~p[1];¶endmodule',
  );
});

it('passes on all drivers of a bus that a module helps to drive', async () => {
  const [plain, opaque] = ['v', 'v ^ a ^ a'].map((data) =>
    parseDesign(`module driver (input a, e, output y); bufif1 (y, a, e); endmodule
      module top (input a, b, s, t, output y);
        wire v; driver u (a, s, v); bufif0 (v, b, s); bufif1 (y, ${data}, t);
      endmodule`),
  );
  expect((await equiv(plain, opaque)).verdict).toBe('equivalent');
});
