import { describe, expect, it } from 'vitest';
import { DesignBuilder, eco, equiv, not, runFlow } from '../../index.js';
import { read, through } from '../support/formats.js';
import { dice } from '../support/networks.js';
import { behaveAlike, flipFlops as library, netlistOf, randomMachine, withOneChange } from '../support/registers.js';

const RUNS = Number(process.env.GATEFOLD_PAIRING_RUNS ?? 100);
const verilog = (text) => read(text, { library }).design;
const top = (body, ports = 'input clk, a, b, rn, output y') => verilog(`module m (${ports}); ${body} endmodule`);
const compare = (a, b, options = {}) => equiv(a, b, { threads: 1, ...options });

describe('random netlists in different styles', () => {
  it.each([true, false])('are never called different, and pair (named: %s)', async (named) => {
    const open = [];
    for (let seed = 1; seed <= RUNS; seed++) {
      const [machine, roll] = [randomMachine(seed), dice(seed)];
      const [a, b] = [0, 1].map(() => verilog(netlistOf(machine, roll, { named })));
      const { verdict } = await compare(a, b);
      expect([seed, verdict]).not.toEqual([seed, 'different']);
      if (verdict !== 'equivalent') open.push(seed);
    }
    // Without names, registers that nothing but their start values tells apart may stay open.
    expect(open).toEqual(open.slice(0, named ? 0 : RUNS / 50));
  });

  it('get no wrong verdict after a change, with only automatic names', async () => {
    const counts = { equivalent: 0, different: 0, undecided: 0 };
    for (let seed = 1; seed <= RUNS; seed++) {
      const [machine, roll] = [randomMachine(seed), dice(seed)];
      const changed = withOneChange(machine, roll);
      const [a, b] = [machine, changed].map((each) => verilog(netlistOf(each, roll, { named: false })));
      const truth = behaveAlike(machine, changed) ? 'equivalent' : 'different';
      const { verdict, trace } = await compare(a, b);
      counts[verdict]++;
      // A register that drives a port is paired by that name, so a difference in its logic counts even if no run reaches it.
      const allowed =
        truth === 'different' ? [truth] : [truth, 'undecided', ...(trace === undefined ? ['different'] : [])];
      expect(allowed, `seed ${seed}`).toContain(verdict);
      if (seed % 8 !== 0) continue;
      expect([seed, (await compare(a, b, { sequential: true })).verdict]).toEqual([seed, truth]);
    }
    expect(Math.min(counts.equivalent, counts.different)).toBeGreaterThan(RUNS / 10);
  });

  it.each([true, false])('are patched by eco, and keep their cells (named: %s)', async (named) => {
    let refused = 0;
    for (let seed = 1; seed <= RUNS / 6; seed++) {
      const [machine, roll] = [randomMachine(seed), dice(seed)];
      const changed = withOneChange(machine, roll);
      const old = verilog(netlistOf(machine, roll, { named, styles: ['library'] }));
      const revised = verilog(netlistOf(changed, roll, { named }));
      const result = await eco(old, revised, { library, threads: 1, steps: 'eco-rewire{effort=2}' }).catch(
        (error) => error,
      );
      if (!named && result.name === 'InputError' && ++refused <= RUNS / 30) continue;
      expect([seed, result.verdict ?? result.message]).toEqual([seed, 'patched']);
      const patched = through(result.patch.design, 'v', { library });
      const cellsOf = ({ interface: { registers } }) =>
        registers.map(({ cell, label }) => [cell.type.name, label.name]);
      expect(cellsOf(patched)).toEqual(cellsOf(old));
      expect([seed, (await compare(patched, revised, { sequential: true })).verdict]).toEqual([seed, 'equivalent']);
    }
  });

  it.each(['resyn2', 'asic', 'fpga', 'sequential-sweep'])(
    'keep their behaviour through %s and every format',
    async (steps) => {
      for (let seed = 1; seed <= RUNS / 10; seed++) {
        const [machine, roll] = [randomMachine(seed), dice(seed)];
        const input = verilog(netlistOf(machine, roll, { named: true }));
        const { design } = await runFlow(input, { steps, library, threads: 1 });
        for (const format of ['v', 'blif', 'eblif', 'gfir', 'json', 'aig']) {
          const sequential = steps === 'sequential-sweep';
          const { verdict, warnings } = await compare(input, through(design, format, { library }), { sequential });
          expect([seed, format, verdict, warnings.filter((text) => text.includes('start value'))]).toEqual([
            seed,
            format,
            'equivalent',
            [],
          ]);
        }
      }
    },
  );
});

describe('registers', () => {
  const flop = (name, d, q) => `DFF ${name} (.C(clk), .D(${d}), .Q(${q}));`;
  const both = 'NAND g (.A(p), .B(n), .Y(y)); INV i (.A(q), .Y(n));';

  it.each([
    ['other sizes of one instance', flop('r', 'a', 'y'), 'DFFR r (.C(clk), .D(a), .RN(1), .Q(y));', 'equivalent'],
    [
      'traded names',
      flop('r', 'a', 'p') + flop('s', 'b', 'q') + both,
      flop('s', 'a', 'p') + flop('r', 'b', 'q') + both,
      'equivalent',
    ],
    [
      'traded data',
      flop('r', 'a', 'p') + flop('s', 'b', 'q') + both,
      flop('r', 'b', 'p') + flop('s', 'a', 'q') + both,
      'different',
    ],
    ['a reset that is gone', 'DFFR r (.C(clk), .D(a), .RN(rn), .Q(y));', flop('r', 'a', 'y'), 'different'],
    [
      'a reset that became synchronous',
      'DFFR r (.C(clk), .D(a), .RN(rn), .Q(y));',
      flop('r', 'a & rn', 'y'),
      'different',
    ],
    [
      'which of set and reset wins',
      '\\$_DFFSR_PPP_ r (.C(clk), .D(a), .S(b), .R(rn), .Q(y));',
      'reg r; assign y = r; always @(posedge clk or posedge b or posedge rn) if (b) r <= 1; else if (rn) r <= 0; else r <= a;',
      'different',
    ],
    [
      'a load against a set and a reset',
      '\\$_ALDFF_PP_ r (.C(clk), .D(a), .L(rn), .AD(b), .Q(y));',
      '\\$_DFFSR_PPP_ r (.C(clk), .D(a), .S(rn & b), .R(rn & ~b), .Q(y));',
      'equivalent',
    ],
    [
      'a latch with its reset as logic',
      '\\$_DLATCH_PN0_ r (.E(clk), .D(a), .R(rn), .Q(y));',
      '\\$_DLATCH_N_ r (.E(~clk & rn), .D(a & rn), .Q(y));',
      'equivalent',
    ],
    ['a latch against a flip-flop', '\\$_DLATCH_P_ r (.E(clk), .D(a), .Q(y));', flop('r', 'a', 'y'), 'different'],
    ['two start values', `(* init = 0 *) ${flop('r', 'a', 'y')}`, `(* init = 1 *) ${flop('r', 'a', 'y')}`, 'different'],
    [
      'another encoding',
      `${flop('_1_', 'a & b', '_2_')} assign y = _2_ | rn;`,
      `${flop('_1_', 'a', '_2_')} ${flop('_3_', 'b', '_4_')} assign y = _2_ & _4_ | rn;`,
      'undecided',
    ],
  ])('with %s', async (_, a, b, verdict) => {
    expect(await compare(top(a), top(b))).toMatchObject({ verdict });
    expect(await compare(top(b), top(a))).toMatchObject({ verdict });
  });

  it('warns where a netlist of cells has lost the start values', async () => {
    const { verdict, warnings } = await compare(
      top('reg q = 1; assign y = q; always @(posedge clk) q <= a;'),
      top(flop('r', 'a', 'y')),
    );
    expect([verdict, warnings]).toEqual([
      'equivalent',
      ["one design has no start value for 'q', so the other's is not compared"],
    ]);
  });

  it("takes an FPGA's own start value for one that the design leaves unknown, and for no other", async () => {
    const generic = (start) =>
      top(`reg q ${start}, r = 0; assign y = q & r; always @(posedge clk) begin q <= a; r <= b; end`);
    const mapped = top('SB_DFF f (.C(clk), .D(a), .Q(q)); SB_DFF g (.C(clk), .D(b), .Q(r)); assign y = q & r;');
    expect((await compare(generic(''), mapped)).verdict).toBe('equivalent');
    expect((await compare(generic('= 1'), mapped)).verdict).toBe('different');
  });

  it('are in doubt, even under their names, once another encoding has added some', async () => {
    const counter = (start, next, last) =>
      top(
        `reg [${start.length - 1}:0] s = ${start.length}'b${start}; always @(posedge clk) s <= ${next}; assign y = ${last};`,
      );
    const [binary, oneHot] = [counter('00', '{s[0], ~s[0] & ~s[1]}', 's[1]'), counter('001', '{s[1:0], s[2]}', 's[2]')];
    expect((await compare(binary, oneHot)).verdict).toBe('undecided');
    expect((await compare(binary, oneHot, { sequential: true })).verdict).toBe('equivalent');
    expect((await compare(binary, counter('001', '{s[1:0], s[2]}', 's[1]'))).verdict).toBe('different');
  });

  it('start alike from reset only if they are partners, and leave open what depends on the others', async () => {
    const chain = (first, second) =>
      `${flop('_1_', 'a', first)} ${flop('_2_', first, second)} assign y = ${second} ^ b;`;
    const retimed = `${flop('_1_', 'a & b', '_3_')} ${flop('_2_', 'a & ~b', '_4_')} ${flop('_5_', '_3_ | _4_', '_6_')} assign y = _6_ ^ b;`;
    const verdictOf = async (other) =>
      (await compare(top(chain('_7_', '_8_')), top(other), { sequential: true })).verdict;
    expect(await verdictOf(chain('_8_', '_7_'))).toBe('equivalent');
    expect(await verdictOf(retimed)).toBe('undecided');
    expect(await verdictOf(retimed.replace('|', '&'))).toBe('different');
  });

  /** Words that load when a wide address has their number, which random patterns never bring about. */
  function decoded(order, changed = -1) {
    const builder = new DesignBuilder();
    const address = Array.from({ length: 40 }, () => builder.input());
    const data = builder.input();
    const words = [];
    for (const word of order) words[word] = builder.register(undefined, 0);
    let parity = 0;
    words.forEach((register, word) => {
      const hit = address.reduce(
        (all, bit, i) => builder.and(all, ((word * 2654435761) >> (i % 31)) & 1 ? bit : not(bit)),
        1,
      );
      register.next = builder.mux(hit, word === changed ? not(data) : data, register.value);
      parity = builder.xor(parity, builder.and(register.value, address[word]));
    });
    builder.output(parity);
    return builder.build();
  }

  it('pair by function where only the solver can tell them apart', async () => {
    const order = [...Array.from({ length: 24 }).keys()];
    expect(await compare(decoded(order), decoded(order.toReversed()))).toMatchObject({
      verdict: 'equivalent',
      pairedBy: { registers: 'function' },
    });
    expect((await compare(decoded(order), decoded(order.toReversed(), 5))).verdict).toBe('undecided');
    expect((await compare(decoded(order), decoded(order, 5), { byPosition: true })).verdict).toBe('different');
  });

  it('eco names a reset that the old cell lacks', async () => {
    await expect(
      eco(top(flop('r', 'a', 'y')), top('DFFR r (.C(clk), .D(a), .RN(rn), .Q(y));'), { library }),
    ).rejects.toThrow(
      "the register 'y' has an asynchronous reset in the new design, and its cell in the old netlist has none",
    );
  });

  it('eco changes one enable, and not the data of all that share it', async () => {
    const ports = 'input clk, a, b, input [3:0] d, output [3:0] y';
    const old = top(
      `BUF u (.A(a), .Y(e)); ${[0, 1, 2, 3].map((i) => `DFFE r${i} (.C(clk), .E(e), .D(d[${i}]), .Q(y[${i}]));`).join(' ')}`,
      ports,
    );
    const revised = top('reg [3:0] q; assign y = q; always @(posedge clk) if (~(a & b)) q <= d;', ports);
    expect((await eco(old, revised, { library })).patch.gates).toBe(1);
  });
});

describe('boxes and ports', () => {
  const boxes = (body) =>
    verilog(`module m (input a, b, output y); ${body} endmodule module box (input i, output o); endmodule`);

  it('boxes with automatic names pair by their inputs', async () => {
    const [a, b] = [
      ['_1_', '_2_'],
      ['_2_', '_1_'],
    ].map(([first, second]) =>
      boxes(
        `box ${first} (a, n${first[1]}); box ${second} (b, n${second[1]}); assign y = n${first[1]} & ~n${second[1]};`,
      ),
    );
    expect(await compare(a, b)).toMatchObject({ verdict: 'equivalent', pairedBy: { boxes: 'function' } });
  });

  it('tri-state nets compare by what drives them, in any order and form', async () => {
    const bus = (body) => top(body, 'input a, b, e, f, output y');
    const given = bus('bufif1 (y, a, e); bufif1 (y, b, f);');
    expect((await compare(given, bus("notif0 (y, ~b, ~f); assign y = e ? a : 1'bz;"))).verdict).toBe('equivalent');
    const buffered = await compare(given, bus('bufif1 (t, a, e); bufif1 (t, b, f); BUF u (.A(t), .Y(y));'));
    expect(buffered).toMatchObject({ verdict: 'undecided', warnings: ["the output 'y' can float in only one design"] });
    expect((await compare(given, bus('bufif1 (y, a, f); bufif1 (y, b, e);'))).verdict).toBe('different');
  });

  it.each([
    ['.inputs é è¶.outputs y¶.names é è y¶10 1', 'v'],
    ['.inputs a¶.outputs a', 'v'],
    ['.inputs f(x) b¶.outputs y¶.names f(x) b y¶10 1', 'bench'],
  ])('the ports of %s pair after a writer of .%s has renamed them', async (text, format) => {
    const { design } = read(text);
    const written = through(design, format);
    for (const [a, b] of [
      [design, written],
      [written, design],
    ])
      expect(await compare(a, b)).toMatchObject({
        verdict: 'equivalent',
        warnings: [expect.stringContaining('ports pair with')],
      });
  });
});

describe('arrays of instances', () => {
  const arrayOf = (range, z) =>
    verilog(`
      module stage (input clk, d, output q); reg r; always @(posedge clk) r <= d; assign q = r ^ d; endmodule
      module pair (input clk, input [1:0] d, output [1:0] q); stage inner [1:0] (clk, d, q); endmodule
      module m (input clk, input [5:0] d, output [5:0] y, output z);
        pair u ${range} (clk, d, y);
        assign z = ${z};
      endmodule`);

  it('pair when a tool has numbered one of them from the other end', async () => {
    const { outputs, pairedBy } = await compare(arrayOf('[0:2]', '&d'), arrayOf('[2:0]', '|d'));
    expect(outputs.filter(({ verdict }) => verdict !== 'equivalent')).toMatchObject([
      { name: 'z', verdict: 'different' },
    ]);
    expect(pairedBy.registers).toBe('name');
  });
});
