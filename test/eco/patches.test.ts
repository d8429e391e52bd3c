import { describe, expect, it } from 'vitest';
import { eco, InputError, runFlow } from '../../index.js';
import { libraryFrom, MAPPED, TIMED } from '../support/cells.js';
import { lines, read, tablesByName, through, write } from '../support/formats.js';
import { dice, mutated, outputTables, randomDesign } from '../support/networks.js';
import { changed, designOf, randomNetlist, range } from '../support/primitives.js';

const SEARCHES = ['eco-rewire', 'eco-pins', 'eco-cuts', 'eco-spec'];
const QUICK = 'eco-spec{effort=5}; eco-rewire{effort=10}';
const library = await libraryFrom(TIMED);
const textOf = (design, extension = 'v') => Buffer.from(write(design, extension).bytes).toString();
const verilog = (text) => read(text, { library }).design;
const unusedWires = (text) =>
  (text.match(/(?<=wire )\w+/g) ?? []).filter((net) => text.match(new RegExp(`\\b${net}\\b`, 'g')).length === 1);

/** All searches get the same pairs of designs. */
const pairs = {};

async function mappedPair(mapping, seed) {
  const design = randomDesign({ seed, inputs: 5, registers: seed % 3, gates: 40, reach: 12 });
  const revised = mutated(mutated(design, dice(seed)) ?? design, dice(seed + 1)) ?? design;
  return [(await runFlow(design, { steps: mapping, library })).design, revised];
}

describe.each(SEARCHES)('%s', (step) => {
  // Most searches are cut short, and every fifth gets as far as the rounds that improve a patch.
  const stepsFor = (seed) => `${step}{effort=${seed % 5 === 1 ? 3 : 0.5}}`;

  it('gives primitives the new function, and keeps every gate that it does not list', async () => {
    for (const seed of range(40)) {
      const before = randomNetlist(seed, 6, 24, 4);
      const revised = designOf(changed(before, 1 + (seed % 3), dice(seed)));
      const { patch } = await eco(designOf(before), revised, {
        steps: stepsFor(seed),
        seed,
        oldSpec: designOf(before),
      });
      expect(tablesByName(through(patch.design, 'v')), `seed ${seed}`).toEqual(tablesByName(revised));
      const text = textOf(patch.design);
      const [removed, rewired] = ['removed', 'rewired'].map((wanted) =>
        patch.changes.filter(({ role }) => role === wanted).map(({ name }) => name),
      );
      for (const { kind, name, net, operands } of before.gates.filter((gate) => !rewired.includes(gate.name))) {
        const line = new RegExp(
          `${kind} ${name} \\(${net}(_in)?, ${operands.map((each) => `${each}(_eco)?`).join(', ')}\\)`,
        );
        expect(text, `${name} of seed ${seed}`).toEqual(
          (removed.includes(name) ? expect.not : expect).stringMatching(line),
        );
      }
      expect(text).not.toContain('assign');
      expect(unusedWires(text), `seed ${seed}`).toEqual([]);
    }
  });

  it.each([
    ['an AIG', '', 'aag'],
    ['an XAIG', 'lower{to=xaig}; rewrite', 'gfir'],
    ['LUTs', 'lut-map{k=4}', 'blif'],
    ['cells', 'cell-map', 'gfir'],
  ])('patches %s with registers', async (_, mapping, extension) => {
    for (const seed of range(15)) {
      const [old, revised] = await (pairs[`${mapping} ${seed}`] ??= mappedPair(mapping, seed));
      const { patch } = await eco(old, revised, { steps: stepsFor(seed), seed, library });
      expect(outputTables(through(patch.design, extension, { library }).network), `seed ${seed}`).toEqual(
        outputTables(revised.network),
      );
      const types = patch.changes
        .filter(({ role, type }) => role === 'patch' && !/^(wire|constant)/.test(type))
        .map(({ type }) => type);
      expect(types.filter((type) => library.cells.has(type))).toEqual(mapping === 'cell-map' ? types : []);
    }
  });
});

it('finds a change of one gate behind resynthesis', async () => {
  const costs = [];
  for (const seed of range(12)) {
    const before = randomNetlist(seed, 10, 120, 12);
    const revised = (await runFlow(designOf(changed(before, 1, dice(seed))), { flow: 'compress2rs' })).design;
    costs.push((await eco(designOf(before), revised, { steps: 'eco-rewire{effort=8}' })).patch.cost);
  }
  expect(Math.max(...costs)).toBeLessThanOrEqual(3);
  expect(Math.max(...costs)).toBeGreaterThan(0);
});

describe('eco-pins', () => {
  /** Some sinks of the net that has most move to another input. */
  function withMovedSinks(netlist, roll) {
    const { inputs, gates } = netlist;
    const sinksOf = (net) => gates.filter(({ operands }) => operands.includes(net));
    const [from] = [...inputs, ...gates.map(({ net }) => net)].toSorted(
      (a, b) => sinksOf(b).length - sinksOf(a).length,
    );
    const to = inputs.filter((net) => net !== from)[roll(inputs.length - 1)];
    const moved = sinksOf(from).filter((_, i) => i > 0 && roll(3) > 0);
    const operandsOf = (gate) => gate.operands.map((net) => (net === from && moved.includes(gate) ? to : net));
    return { ...netlist, gates: gates.map((gate) => ({ ...gate, operands: operandsOf(gate) })) };
  }

  it('moves some sinks of a net without a new gate, also behind resynthesis', async () => {
    let moved = 0;
    for (const seed of range(15)) {
      const before = randomNetlist(seed, 9, 70, 20);
      const after = designOf(withMovedSinks(before, dice(seed)));
      const revised = (await runFlow(after, { flow: 'compress2rs' })).design;
      const { patch } = await eco(designOf(before), revised, { steps: 'eco-pins{effort=100}' });
      expect([seed, patch.gates, patch.cost <= 1]).toEqual([seed, 0, true]);
      expect(tablesByName(through(patch.design, 'v'))).toEqual(tablesByName(after));
      expect(textOf(patch.design)).not.toMatch(/assign|eco/);
      expect(patch.changes.some(({ role }) => role === 'rewired')).toBe(patch.moved > 0);
      moved += patch.moved;
    }
    expect(moved).toBeGreaterThan(30);
  });

  it('moves pins of cells and of a flip-flop to different nets at once', async () => {
    const netlist = (a, b, d) =>
      verilog(`module top (clk, p, q, r, s, y, z, w); input clk, p, q, r, s; output y, z, w; wire m, n;
        NAND2_X1 g1 (.A(p), .B(q), .Y(m)); NOR2_X1 g2 (.A(r), .B(s), .Y(n)); NAND2_X1 g3 (.A(m), .B(n), .Y(z));
        NAND2_X1 g4 (.A(${a}), .B(${b}), .Y(y)); DFF f (.CK(clk), .D(${d}), .Q(w)); endmodule`);
    const revised = netlist('m', 's', 'n');
    const { patch } = await eco(netlist('p', 'r', 'm'), revised, { library });
    expect(patch).toMatchObject({ strategy: 'eco-pins', gates: 0, moved: 3, cost: 3 });
    expect(textOf(patch.design).match(/\.D\(\w+\)/g)).toEqual(['.D(n)']);
    expect(patch.inputs.toSorted()).toEqual(['m', 'n', 's']);
  });
});

it('finds several changes in the cone of one output of an adder tree', async () => {
  const gates = [];
  const gate = (kind, ...operands) => {
    gates.push({ kind, name: `g${gates.length}`, net: `w${gates.length}`, operands });
    return gates.at(-1).net;
  };
  const inputs = range(63).map((i) => `i${i}`);
  let column = inputs;
  while (column.length > 1) {
    const [bits, carries] = [[...column], []];
    while (bits.length > 1) {
      const [a, b, c] = bits.splice(0, 3);
      const half = gate('xor', a, b);
      carries.push(gate('or', gate('and', a, b), gate('and', half, c)));
      bits.push(gate('xor', half, c));
    }
    column = carries;
  }
  const before = { inputs, gates, outputs: column };
  const after = {
    ...before,
    gates: gates.map((each, i) => ([11, 57, 141].includes(i) ? { ...each, kind: 'nor' } : each)),
  };
  const revised = (await runFlow(designOf(after), { flow: 'resyn2' })).design;
  const { patch } = await eco(designOf(before), revised, { steps: 'eco-spec{effort=100}' });
  expect(patch.gates).toBeLessThanOrEqual(6);
});

it('skips the searches that come after a patch of the least cost', async () => {
  const netlist = (kind) => read(`module top (a, b, y); input a, b; output y; ${kind} g (y, a, b); endmodule`).design;
  const { steps } = await eco(netlist('and'), netlist('nand'));
  expect(steps.filter(({ outcome }) => outcome !== 'skipped')).toMatchObject([{ cost: 1 }]);
  expect(steps.find(({ step }) => step === 'eco-rewire').note).toMatch(/no patch can be cheaper/);
});

it('gives the same steps and bytes on two threads as on one', async () => {
  const before = randomNetlist(8, 30, 1200, 300);
  const [old, revised] = [before, changed(before, 3, dice(4))].map(designOf);
  const steps = 'eco-cuts{effort=20}; eco-pins{effort=40}; eco-spec{effort=40}; eco-rewire{effort=60}';
  const [one, two] = [await eco(old, revised, { steps, threads: 1 }), await eco(old, revised, { steps, threads: 2 })];
  const costsOf = (result) => result.steps.map(({ cost }) => cost);
  expect(Math.min(...costsOf(one))).toBeGreaterThan(1);
  expect(costsOf(two)).toEqual(costsOf(one));
  expect(textOf(two.patch.design)).toBe(textOf(one.patch.design));
}, 60_000);

it('gives the same bytes for the same seed, compiled or not', async () => {
  const before = randomNetlist(5, 8, 60, 6);
  const revised = designOf(changed(before, 4, dice(1)));
  const [a, b] = await Promise.all(
    [true, false].map((compiled) => eco(designOf(before), revised, { steps: QUICK, compiled })),
  );
  expect(textOf(a.patch.design)).toBe(textOf(b.patch.design));
});

it('still patches when the time is over at once, and throws when it is aborted', async () => {
  const before = randomNetlist(3, 8, 60, 6);
  const [old, revised] = [before, changed(before, 4, dice(2))].map(designOf);
  const { patch } = await eco(old, revised, { finish: AbortSignal.abort() });
  expect(tablesByName(patch.design)).toEqual(tablesByName(revised));
  await expect(eco(old, revised, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});

describe('hints', () => {
  const before = randomNetlist(7, 8, 50, 6);
  const after = changed(before, 3, dice(4));
  const renamed = (net) => (after.outputs.includes(net) ? net : net.replace('w', 'v'));
  const revised = designOf({
    ...after,
    gates: after.gates.map((gate) => ({ ...gate, net: renamed(gate.net), operands: gate.operands.map(renamed) })),
  });
  const costWith = async (options) =>
    (await eco(designOf(before), revised, { steps: 'eco-spec{effort=8}', ...options })).patch.cost;

  it('never make a patch dearer, however wrong', async () => {
    const plain = await costWith({});
    for (const seed of range(6)) {
      const roll = dice(seed);
      const hints = Object.fromEntries(range(5).map(() => [`w${roll(44)}`, `v${roll(44)}`]));
      expect(await costWith({ hints })).toBeLessThanOrEqual(plain);
    }
  });

  it('and the old specification lead to the change where names do not', async () => {
    const hints = Object.fromEntries(
      after.gates.filter((gate, i) => gate !== before.gates[i]).map(({ net }) => [net, renamed(net)]),
    );
    const [plain, hinted, specified] = [
      await costWith({}),
      await costWith({ hints }),
      await costWith({ oldSpec: designOf(before) }),
    ];
    expect(hinted).toBeLessThanOrEqual(9);
    expect(Math.max(hinted, specified)).toBeLessThan(plain);
  });

  it('that name nothing are left out with a warning', async () => {
    const { warnings } = await eco(designOf(before), revised, {
      steps: QUICK,
      hints: { nowhere: 'v1', w1: 'nothing' },
    });
    expect(warnings).toEqual([
      expect.stringContaining("no net 'nowhere'"),
      expect.stringContaining("no net 'nothing'"),
    ]);
  });
});

describe('a netlist of cells', () => {
  const revised = MAPPED.replace('NAND2_X1 g1', 'NOR2_X1 g1');

  it('keeps its flip-flops and names, and says that it is flattened', async () => {
    const { patch, warnings } = await eco(verilog(MAPPED), verilog(revised), { steps: QUICK, library });
    expect(patch.gates).toBe(1);
    for (const line of ['DFF f1 (.CK(clk), .D(a), .Q(q))', 'NOR2_X2 g5 (.A(n3), .B(z), .Y(y))', '\\u1.p2 '])
      expect(textOf(patch.design)).toContain(line);
    expect(patch.before.timing.delay).toBeGreaterThan(0);
    expect(patch.after.timing.delay).toBeGreaterThan(0);
    expect(warnings).toEqual([expect.stringContaining('flattened')]);
  });

  it.each([
    ['a pin of a flip-flop', '.D(a)', '.D(b)'],
    ['a clock', 'f2 (.CK(clk)', 'f2 (.CK(c)'],
    ['a port that a flip-flop drives', '.Q(z));', '.Q(r)); INV_X1 i (.A(r), .Y(z));'],
  ])('can change %s', async (_, from, to) => {
    const { patch } = await eco(verilog(MAPPED), verilog(MAPPED.replace(from, to)), { steps: QUICK, library });
    expect(patch.cost).toBeLessThanOrEqual(2);
    expect(outputTables(through(patch.design, 'v', { library }).network)).toEqual(
      outputTables(verilog(MAPPED.replace(from, to)).network),
    );
  });

  const loads = range(14);
  const fan = (driver, more = '') =>
    lines(
      `module top (a, b, c, y, ${loads.map((i) => `z${i}`).join(', ')}); input a, b, c; output y, ${loads.map((i) => `z${i}`).join(', ')};¶${driver} g (.A(a), .B(b), .Y(n));¶` +
        `XOR2_X1 k0 (.A(n), .B(c), .Y(m0));¶XOR2_X1 k1 (.A(m0), .B(a), .Y(m1));¶XOR2_X1 k2 (.A(m1), .B(c), .Y(m2));¶XOR2_X1 k3 (.A(m2), .B(b), .Y(m3));¶XOR2_X1 k4 (.A(m3), .B(c), .Y(m4));¶INV_X1 far (.A(m4), .Y(y));¶` +
        `${loads.map((i) => `INV_X4 l${i} (.A(n), .Y(z${i}));`).join('¶')}${more}¶endmodule`,
    );
  const SPARES = ['NOR2_X1', 'BUF_X4', 'INV_X1']
    .map((cell, i) => `¶${cell} s${i} (.A(1'b0), ${i === 0 ? ".B(1'b0), " : ''}.Y());`)
    .join('');
  const repair = (reach, options, more = '') =>
    eco(verilog(fan('NAND2_X2', more)), verilog(fan('NOR2_X2')), {
      steps: `eco-spec; eco-timing{reach=${reach}}`,
      library,
      constraints: { clockPeriod: 0.01, load: 0.02 },
      ...options,
    });

  it('has its timing repaired within reach of the patch', async () => {
    const plain = await eco(verilog(fan('NAND2_X2')), verilog(fan('NOR2_X2')), {
      steps: 'eco-spec',
      library,
      constraints: { load: 0.02 },
    });
    const [near, wide] = [await repair(0), await repair(9)];
    const resized = ({ patch }) => patch.changes.filter(({ role }) => role === 'resized').map(({ name }) => name);
    expect(near.patch.after.timing.delay).toBeLessThan(0.8 * plain.patch.after.timing.delay);
    expect(wide.patch.after.timing.delay).toBeLessThan(near.patch.after.timing.delay);
    expect([resized(near), resized(wide)]).toEqual([[], expect.arrayContaining(['far'])]);
    expect(
      resized(await repair(9, { constraints: { clockPeriod: 0.01, load: 0.02, dontTouch: ['far'] } })),
    ).not.toContain('far');
  });

  it('is patched and repaired from its spare cells alone', async () => {
    const { patch } = await repair(9, { spares: ['s0', 's1', 's2'] }, SPARES);
    const touched = patch.changes.filter(({ role }) => role === 'patch' || role === 'resized');
    expect(touched.map(({ name, type }) => `${type} ${name}`)).toEqual(['NOR2_X1 s0', 'BUF_X4 s1']);
    expect(textOf(patch.design).match(/ s\d /g).toSorted()).toEqual([' s0 ', ' s1 ', ' s2 ']);
    expect(await repair(9, { spares: ['s1', 's2'] }, SPARES)).toMatchObject({ verdict: 'undecided' });
    await expect(repair(9, { spares: ['k0'] }, SPARES)).rejects.toThrow(/'k0' is no spare/);
  });
});

describe('what is not to be touched', () => {
  const cells = (mark) =>
    `module top (input a, b, output y); ${mark} INV_X1 i (.A(a), .Y(n)); NAND2_X1 g (.A(n), .B(b), .Y(y)); endmodule`;

  it.each([
    ['nothing', '', {}, ['g', 'i']],
    ['an attribute', '(* dont_touch *)', {}, ['g']],
    ['a constraint', '', { dontTouch: ['i'] }, ['g']],
  ])('stays though it is left unread, where %s says so', async (_, mark, constraints, gone) => {
    const revised = verilog('module top (input a, b, output y); assign y = b; endmodule');
    const { patch } = await eco(verilog(cells(mark)), revised, { steps: 'eco-spec{effort=3}', library, constraints });
    expect(patch.changes.filter(({ role }) => role === 'removed').map(({ name }) => name)).toEqual(gone);
  });

  it('is replaced by no block, and is named when it is flattened', async () => {
    const old = verilog(
      'module top (input a, b, output y); (* dont_touch *) pair p (a, b, m); last q (m, y); endmodule module last (input i, output o); not (o, i); endmodule ' +
        'module pair (input i, j, output o); leaf l (i, j, o); endmodule module leaf (input i, j, output o); and (o, i, j); endmodule',
    );
    const run = (steps) =>
      eco(old, verilog('module top (input a, b, output y); assign y = ~(a | b); endmodule'), { steps });
    expect(await run('eco-block{effort=3}')).toMatchObject({ verdict: 'impossible', relation: { block: 'q' } });
    await expect(run("eco-block{instance='p.l'}")).rejects.toThrow(/replacing 'p.l' would change what is not to be/);
    expect((await run('eco-spec{effort=3}')).warnings.at(-1)).toMatch(/not to be touched is flattened too.*: 'p'$/);
  });
});

it('declares no wire of a removed gate, and keeps the buses and registers after it', async () => {
  const source = (gates) =>
    `module m (clk, a, y); input clk; wire p, q; input [2:0] a; output [1:0] y; wire [1:0] w; reg r; ${gates} xor (w[1], w[0], r); ` +
    'always @(posedge clk) r <= w[1]; buf (y[0], w[1]); not (y[1], r); endmodule';
  const revised = verilog(source('not (w[0], a[2]);'));
  const old = verilog(source('and (p, a[0], a[1]); or (q, p, r); not (w[0], q);'));
  const { patch } = await eco(old, revised, { steps: 'eco-spec{effort=3}' });
  expect(unusedWires(textOf(patch.design))).toEqual([]);
  expect(textOf(patch.design)).not.toContain('wire p;');
  expect(outputTables(through(patch.design, 'v').network)).toEqual(outputTables(revised.network));
});

it('keeps buses, and pairs registers by name', async () => {
  const source = (order, next) =>
    `module m (input clk, input [1:0] a, output [1:0] y); reg p, q; ${order.map((name) => `always @(posedge clk) ${name} <= ${next[name]};`).join(' ')} assign y = {p, q} ${next.y} a; endmodule`;
  const revised = verilog(source(['p', 'q'], { p: 'a[0] & q', q: 'a[1]', y: '|' }));
  const { patch } = await eco(verilog(source(['q', 'p'], { p: 'a[0]', q: 'a[1]', y: '&' })), revised, { steps: QUICK });
  expect(textOf(patch.design)).toContain('output [1:0] y;');
  expect(await eco(through(patch.design, 'v'), revised, { steps: QUICK })).toMatchObject({
    patch: { cost: 0, gates: 0, changes: [] },
  });
});

it.each([
  ['another output', 'output y, z); assign y = a, z = b;', /the new design has no partner in the old netlist for 'z'/],
  ['an input that it reads', 'input c, output y); assign y = c;', /for 'c'; a patch adds and removes no port/],
  ['a register', 'output y); reg r; always @(posedge b) r <= a; assign y = r;', /for 'r'/],
])('refuses a new design with %s', async (_, rest, message) => {
  const [old, revised] = ['output y); assign y = a & b;', rest].map((text) =>
    verilog(`module m (input a, b, ${text} endmodule`),
  );
  await expect(eco(old, revised)).rejects.toThrow(message);
  await expect(eco(old, revised)).rejects.toBeInstanceOf(InputError);
});
