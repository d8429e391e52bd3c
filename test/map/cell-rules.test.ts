import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runAbc, verdictOf } from '../../bench/abc.js';
import { Random } from '../../core/support/random.js';
import { definePass, Editor, formatDesign, gatesOf, Network, PassError, runFlow } from '../../index.js';
import { genlib, libraryFrom, TIMED } from '../support/cells.js';
import { folderWith, withAbc } from '../support/files.js';
import { lines, read, tablesByName } from '../support/formats.js';

const GATES = ['INV 1 Y=!a', 'NAND 2 Y=!(a*b)', 'NOR 9 Y=!(a+b)'];
const [INV, NOR] = [1, 3];
const nand = () => read('.model m¶.inputs a b¶.outputs y¶.names a b y¶11 0¶.end').design;

/** Gives the first gate another tag, and leaves its table. */
function retag(editor, tag) {
  const { network } = editor;
  const [gate] = gatesOf(network);
  editor.replace(
    gate,
    editor.tableGate([network.fanin(gate, 0), network.fanin(gate, 1)], 2, network.tableOf(gate), 0, tag),
  );
}

async function mapThen(run) {
  const library = await libraryFrom(genlib(...GATES));
  const passes = [definePass({ name: 'edit', summary: 'x', accepts: ['cell'], run })];
  return runFlow(nand(), { steps: 'cell-map; edit', plugins: [{ passes }], library, check: true });
}

describe('the cell verifier', () => {
  it.each([
    [NOR, "function of its cell, which is output Y of 'NOR'"],
    [INV, "function of its cell, which is output Y of 'INV'"],
    [4, "a gate's tag must be a cell of the library 'cells', but is 4"],
    [-1, "a gate's tag must be a cell of the library 'cells', but is -1"],
  ])('refuses a NAND with the tag %i, and names the pass', async (tag, message) => {
    const error = await mapThen(({ editor }) => retag(editor, tag)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(PassError);
    expect(error).toMatchObject({ pass: 'edit', message: expect.stringContaining(message) });
  });

  it('checks a network that a pass builds anew', async () => {
    const rebuild = ({ network }) => {
      const editor = new Editor(new Network(network.dialect));
      editor.addOutput(editor.tableGate([editor.addInput(), editor.addInput()], 2, Int32Array.of(0x77777777), 0, NOR));
      return editor.network;
    };
    await expect(mapThen(rebuild)).rejects.toThrow('function of its cell');
  });

  it('allows a wrong function that no gate has any more', async () => {
    const { checked } = await mapThen(({ editor }) => [NOR, 2].forEach((tag) => retag(editor, tag)));
    expect(checked).toBe(true);
  });

  it('checks a design that was edited outside a flow, when it is written or run', async () => {
    const { design } = await mapThen(() => {});
    retag(new Editor(design.network), NOR);
    for (const file of ['x.v', 'x.blif', 'x.gfir'])
      expect(() => formatDesign(design, file)).toThrow('function of its cell');
    await expect(runFlow(design, { steps: '', check: true })).rejects.toThrow('function of its cell');
  });
});

describe("the operators of a cell's function", () => {
  const USE = '.model m¶.inputs a b c¶.outputs y¶.gate X A=a B=b C=c Y=y¶.end';
  const tableIn = async (text) => tablesByName(read(USE, { library: await libraryFrom(text) }).design).y;

  it.each([
    ['A^B*C', '6a'],
    ['A*B^C', '78'],
    ['A^B+C', 'f6'],
    ['A^B C', '6a'],
  ])('bind AND, XOR, OR in genlib: %s', async (formula, table) => {
    expect(await tableIn(`GATE X 1 Y=${formula}; PIN * UNKNOWN 1 9 1 0 1 0\n`)).toBe(table);
  });

  it('bind XOR, AND, OR in Liberty', async () => {
    const cell =
      'cell (X) { pin (A, B, C) { direction : input; } pin (Y) { direction : output; function : "A^B*C"; } }';
    expect(await tableIn(`library (l) { ${cell} }`)).toBe('60');
  });

  it.runIf(withAbc())('mean in genlib what they mean to ABC', async () => {
    const random = new Random(5);
    const operand = (name) => [name, `!${name}`, `${name}'`][random.below(3)];
    const formula = () => ['B', 'C', 'D'].reduce((text, name) => text + '*&^^+|'[random.below(6)] + operand(name), 'A');
    const names = Array.from({ length: 60 }, (_, i) => `X${i}`);
    const text = genlib(
      ...GATES,
      'BUF 1 Y=a',
      'LO 0 Y=CONST0',
      'HI 0 Y=CONST1',
      ...names.map((name) => `${name} 1 Y=${formula()}`),
    );
    const uses = names.map((name) => `.gate ${name} A=a B=b C=c D=d Y=y${name}`);
    const netlist = lines(`.model m¶.inputs a b c d¶.outputs y${names.join(' y')}¶${uses.join('¶')}¶.end`);
    const folder = folderWith({ 'l.genlib': text, 'm.blif': netlist });
    const [library, mapped, ours] = ['l.genlib', 'm.blif', 'm.aig'].map((name) => join(folder, name));
    writeFileSync(ours, formatDesign(read(netlist, { library: await libraryFrom(text) }).design, ours));
    expect(verdictOf(runAbc(`read_library ${library}; cec ${mapped} ${ours}`))).toBe('equivalent');
  });
});

it('asic-hierarchy leaves an untouched module of generic gates as it is, and says that it is not timed', async () => {
  const library = await libraryFrom(TIMED);
  const { design } = read(
    '(* dont_touch *) module old(input p, q, output r); xor (r, p, q); endmodule¶' +
      'module top(input a, b, output y); wire t; old u (a, ~b, t); nand (y, t, a); endmodule',
  );
  const result = await runFlow(design, { flow: 'asic-hierarchy', library, check: true });
  const text = Buffer.from(formatDesign(result.design, 'x.v')).toString();
  expect(text).toContain('assign r = p ^ q;');
  expect(text).toMatch(/NAND2_X\d/);
  expect(tablesByName(result.design)).toEqual(tablesByName(design));
  expect(result.warnings).toEqual([expect.stringContaining("'old' is left alone")]);
});
