import { describe, expect, it } from 'vitest';
import { parseLibrary } from '../../formats/library/read.js';
import { prove, runFlow, summarize } from '../../index.js';
import { LIBERTY, read, tablesByName, through, write } from '../support/formats.js';
import { cell, inout, input, JSON_SAMPLE, jsonOf, ON, output } from '../support/json.js';
import { physicalLibrary } from '../support/physical.js';

const readTop = (top, others = {}, options = {}) => read(jsonOf({ top, ...others }), options);
const written = (design) => JSON.parse(Buffer.from(write(design, 'json').bytes).toString()).modules;
const AND = { ports: { a: input(2), b: input(3), y: output(4) }, cells: { g: cell('$_AND_', { A: 2, B: 3, Y: 4 }) } };
const withCell = (one) => ({ ...AND, cells: { g: one } });

describe('reading', () => {
  it('gives ports their indices, signs and constants', () => {
    const { design, warnings } = readTop({
      ports: {
        a: { ...input(7, 0), offset: 4, upto: 1, signed: 1 },
        y: { ...output(0, '1', '0', 7), offset: -1 },
        one: { ...output(7), offset: 5 },
        zero: output(7),
        '\\1st': output(2147483647),
      },
      cells: { g: cell('$_ANDNOT_', { A: 7, B: 0, Y: 2147483647 }) },
      netnames: { zero: { bits: [7], attributes: { single_bit_vector: ON } } },
    });
    expect(warnings).toEqual([]);
    expect(design.interface.ports[0]).toEqual({
      name: 'a',
      direction: 'input',
      range: { msb: 4, lsb: 5 },
      signed: true,
    });
    expect(design.interface.inputs).toEqual(['a[5]', 'a[4]']);
    const tables = tablesByName(
      read(
        "module m (input p, q, output a, b, one, zero, n); assign {a, b, one, zero, n} = {p, q, 2'b10, p & ~q}; endmodule",
      ).design,
    );
    expect(tablesByName(design)).toEqual({
      'y[-1]': tables.b,
      'y[0]': tables.one,
      'y[1]': tables.zero,
      'y[2]': tables.a,
      'one[5]': tables.a,
      'zero[0]': tables.a,
      '1st': tables.n,
    });
  });

  it("takes 'x' as 0 and 'z' as undriven, and is silent about names that nothing uses", () => {
    const netnames = { gone: { bits: ['x', 'z', 9] }, too: { bits: [9] } };
    expect(readTop({ ...AND, netnames }).warnings).toEqual([]);
    expect(readTop({ ports: { x: output('x'), z: output('z') } }).warnings).toEqual([
      "f:5:5: 'x' in a constant is taken as 0",
      "f:11:5: nothing drives 'z'; optimisation takes an undriven net as 0",
    ]);
  });

  it('keeps every name of a bit, and gives a register the best, in any order', () => {
    const names = {
      $0: { bits: [4] },
      'u.state': { bits: [4] },
      state: { bits: [4] },
      $1: { bits: [4], attributes: { init: 1 } },
    };
    for (const netnames of [names, Object.fromEntries(Object.entries(names).toReversed())]) {
      const cells = { f: cell('$_DFF_N_', { C: 2, D: 3, Q: 4 }), g: cell('$_NOT_', { A: 4, Y: 3 }) };
      const { design } = readTop({ ports: { clk: input(2), y: output(3) }, cells, netnames });
      expect(design.interface.registers).toMatchObject([{ name: 'state', reset: 1, trigger: 'falling' }]);
      const { top } = written(design);
      for (const name of Object.keys(names)) expect(top.netnames[name].bits).toEqual(top.cells.f.connections.Q);
      expect(top.netnames.state.attributes).toEqual({ init: '1' });
    }
  });

  it('takes an inout port as an output if the module drives it', () => {
    const { design } = readTop({ ports: { p: inout(2), q: inout(3) }, cells: { g: cell('$_NOT_', { A: 2, Y: 3 }) } });
    expect(design.interface).toMatchObject({ inputs: ['p'], outputs: ['q'] });
    expect(Object.values(written(design).top.ports)).toMatchObject([{ direction: 'inout' }, { direction: 'inout' }]);
  });

  it('finds the top by its mark, as the one root, or by name, and minds no cell of an unused module', () => {
    const other = withCell(cell('$add', { A: 2, B: 3, Y: 4 }));
    expect(readTop({ ...AND, attributes: { top: ON } }, { other }).warnings).toEqual([
      expect.stringContaining("does not use 'other'"),
    ]);
    expect(readTop(AND, { other }, { top: 'top' }).warnings).toEqual([]);
    expect(readTop(AND, { other: { ...other, attributes: { whitebox: ON } } }).warnings).toEqual([]);
    expect(() => readTop(AND, { other })).toThrow("any of 'top', 'other' could be the top module");
    expect(() => readTop(AND, {}, { top: 'tip' })).toThrow("no module is named 'tip'");
  });

  it('connects by position where Yosys has not resolved the hierarchy', () => {
    const { design } = readTop(withCell(cell('sub', { $1: 2, $2: 3, $3: 4 })), { sub: AND });
    expect(tablesByName(design)).toEqual(tablesByName(readTop(AND).design));
  });

  it('reads a white box as a black box, and says so', () => {
    const { design, warnings } = readTop(withCell(cell('w', { a: 2, b: 3, y: 4 })), {
      w: { ...AND, attributes: { whitebox: ON } },
    });
    expect(summarize(design).boxes).toBe(1);
    expect(warnings).toEqual([expect.stringContaining("'w' is a white box")]);
  });

  it('takes a cell from the library before its stub or its directions', async () => {
    const library = await parseLibrary([Buffer.from(LIBERTY)], 'f');
    const top = withCell(cell('NAND2', { A: 2, B: 3, Y: 4 }, { outputs: ['Y'] }));
    const NAND2 = { attributes: { blackbox: ON }, ports: { A: input(2), B: input(3), Y: output(4) } };
    for (const others of [{}, { NAND2 }]) {
      const { design } = readTop(top, others, { library });
      expect(summarize(design)).toMatchObject({ boxes: 0, area: 1.5 });
      expect(Object.keys(written(design))).toEqual(['top', ...Object.keys(others)]);
      expect(written(design).top.cells.g.port_directions).toEqual(top.cells.g.port_directions);
    }
  });

  it('has assertions and assumptions as properties, and writes them so', async () => {
    const ports = { a: input(2), b: input(3) };
    const check = (FLAVOR, pins) => cell('$check', pins, { parameters: { FLAVOR, TRG_ENABLE: '0' } });
    const verdicts = [];
    for (const cells of [
      { p: cell('$assert', { A: 2, EN: 3 }) },
      { p: cell('$assert', { A: 2, EN: 2 }) },
      { p: check('assert', { A: 2, EN: 3 }), q: check('assume', { A: 2, EN: '1' }) },
      { p: check('assert', { A: 2, EN: '1' }), q: cell('$assume', { A: 2, EN: 3 }) },
    ]) {
      const { design } = readTop({ ports, cells });
      verdicts.push((await prove(design)).verdict, (await prove(through(design, 'json'))).verdict);
    }
    expect(verdicts.join(' ')).toBe('violated violated proved proved proved proved violated violated');
  });

  it('names the cells that it leaves out', () => {
    const cells = {
      ...AND.cells,
      p: cell('$print', { EN: 2 }),
      c: cell('$check', { A: 2 }, { parameters: { FLAVOR: 'cover' } }),
      e: cell('$check', { A: 2, EN: 2, TRG: [2, 3] }, { parameters: { FLAVOR: 'assert', TRG_ENABLE: 1 } }),
    };
    expect(readTop({ ...AND, cells }).warnings.map((text) => text.replace(/^\S+ /, ''))).toEqual([
      'the cell $print prints in simulation, and is left out',
      'the cell $cover is a cover statement, and is left out',
      'the cell $assert is checked on several edges, and is left out',
    ]);
  });

  it("skips unknown members and comments, and decodes Yosys's escapes", () => {
    const port = (key, bit) => `"${key}": {"bits": [${bit}], "more": [null, {"a": -1.5e3}], "direction": "input"}`;
    const ports = ['\\uFFFFFFC3\\uFFFFFFA9', '\\u00e8\\/', '__proto__', 'constructor', 'ü\\"'].map(port).join(', ');
    const { design } = read(`{"models": {"m": [/* 0 */ ["port"]]}, "modules": {"m": {"ports": {${ports}}}}}`);
    expect(design.interface.inputs).toEqual(['é', 'è/', '__proto__', 'constructor', 'ü"']);
    expect(through(design, 'json').interface.inputs).toEqual(design.interface.inputs);
  });

  it.each([
    ['{"modules": {"m": {}', "f:2:1: expected ',' or '}', but the file ends; is it cut short?"],
    ['{"modules": {"m": {},}}', "f:1:22: expected a key in double quotes, but found the character '}'"],
    ['{"modules": {"m": {}}} {', 'f:1:24: expected the end of the file'],
    ['{"modules": {"m": {}, "m": {"attributes": {"top": 1}}}}', "f:1:23: the module 'm' is defined twice"],
    ['{"modules": {"$abstract\\\\m": {}}}', "f:1:1: the file's modules are not elaborated"],
    ['{"modules": {}}', 'f:1:1: the file has no module'],
    ['{"modules": {"m\\q": {}}}', "f:1:14: this string has the unknown escape '\\q'"],
    ['{"modules": /* {}}', 'f:1:13: this comment does not end'],
    [`{"a": ${'['.repeat(200)}`, 'f:1:107: JSON may be nested at most 100 levels deep'],
    ['{"verdict": "proved"}¶{"verdict": "proved"}', 'f:1:1: this JSON is not a netlist'],
    ['[¶{"circuit": "alu"}]', 'f:1:1: this JSON is not a netlist'],
    ['{"modules": [{"name": "m"}]}', 'f:1:1: this JSON is not a netlist'],
  ])('refuses faulty text %#', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it.each([
    [{ ports: { a: { bits: [2] } } }, 'f:5:5: the port \'a\' has no "direction"'],
    [{ ports: { a: { direction: 'in' } } }, 'f:6:19: expected "input", "output" or "inout"'],
    [{ ports: { a: input('2') } }, 'f:8:7: a constant bit must be'],
    [{ ports: { a: input(2.5) } }, 'f:8:7: expected a bit, an integer of 32 bits'],
    [{ ports: { a: input(2), b: input(2) } }, "f:11:5: the input 'b' is tied to a constant or another input"],
    [{ ...AND, netnames: { a: { bits: [3] } } }, "the net 'a' has other bits than the port"],
    [{ ...AND, attributes: { a: true } }, 'expected a string or a number'],
    [withCell({}), 'f:25:5: the cell \'g\' has no "type"'],
    [withCell(cell('$_NOT_', { A: 4, Y: 2 })), "the net 'a' has a driver already"],
    [withCell(cell('top', {})), 'instantiates itself'],
    [withCell(cell('what', { A: 2 })), "f:25:5: 'what' is neither a module of this file nor a cell of a library"],
    [withCell(cell('$_WHAT_', { A: 2 }, { outputs: [] })), "'$_WHAT_' is neither a module"],
    [withCell(cell('$add', { Y: 4 }, { outputs: ['Y'] })), "f:25:5: '$add' is a word-level cell"],
    [withCell(cell('$pow', { Y: 4 }, { outputs: ['Y'] })), "f:25:5: Yosys's cell '$pow' is not supported"],
    [
      withCell(cell('$assert', { A: [2, 3], EN: 3 })),
      "the pin 'A' of this $assert cell is open or has the wrong width",
    ],
    [
      { cells: { f: cell('b', { A: 2 }, { outputs: [] }), g: cell('b', { A: 2 }, { outputs: ['A'] }) } },
      "the pin 'A' of 'b' is an output here, but was an input before",
    ],
  ])('refuses faulty module %#', (top, message) => {
    expect(() => readTop(top)).toThrow(message);
  });

  it('refuses a word-level cell that has a stub, and a module that was not elaborated for its parameters', () => {
    expect(() => readTop(withCell(cell('$add', {})), { '\\$add': { attributes: { blackbox: ON } } })).toThrow(
      'word-level',
    );
    const sub = { ...AND, parameter_default_values: { N: ON } };
    const use = (N) => readTop(withCell(cell('sub', { a: 2, b: 3, y: 4 }, { parameters: { N } })), { sub });
    expect(use(1).warnings).toEqual([]);
    expect(() => use(2)).toThrow("'sub' was not elaborated for this value of 'N'");
  });
});

describe('writing', () => {
  it('keeps attributes and parameters, and tells strings from bits', () => {
    const values = {
      bits: '01xz',
      text: '01 ',
      blanks: '01  ',
      empty: ' ',
      other: '0 1',
      odd: 'a"\\\n\u0001é',
      negative: -3,
    };
    const top = withCell(
      cell(
        'box',
        { A: 2, Y: 4 },
        { outputs: ['Y'], parameters: { ...values, five: 5, real: 2.5 }, attributes: values },
      ),
    );
    const { design } = readTop(top);
    expect(design.interface.boxes[0].label.attributes.map(({ kind, value }) => `${kind}:${value}`).slice(0, 5)).toEqual(
      ['bits:01xz', 'string:01', 'string:01 ', 'string:', 'string:0 1'],
    );
    for (const each of [design, through(design, 'gfir'), through(design, 'v')]) {
      const { attributes, parameters } = written(each).top.cells.g;
      expect(attributes).toEqual(values);
      expect(parameters).toEqual({ ...values, five: '101'.padStart(32, '0'), real: '2.5' });
    }
  });

  it('gives each instance of a box its own widths, also after a flow, and defines only what the input did', async () => {
    const top = {
      ports: { a: input(2, 3, 4), y: output(5, 6, 7) },
      cells: {
        narrow: cell('ram', { A: 2, Q: 5 }, { outputs: ['Q'] }),
        wide: cell('ram', { A: [2, 3, 4], Q: [6, 7] }, { outputs: ['Q'] }),
      },
    };
    const ram = { attributes: { blackbox: ON, dynports: ON }, ports: { A: input(2, 3), Q: output(4) } };
    for (const others of [{}, { ram }]) {
      const { design, warnings } = readTop(top, others);
      expect(warnings).toEqual([]);
      for (const each of [design, (await runFlow(design, { steps: 'balance' })).design]) {
        const modules = written(each);
        expect(Object.keys(modules)).toEqual([...Object.keys(others), 'top']);
        expect(modules.top).toMatchObject(top);
      }
    }
  });

  it('gives the same file again for its own output', () => {
    const { design } = read(JSON_SAMPLE);
    const once = written(through(design, 'json'));
    expect(Object.keys(once.top.cells)).toEqual(
      expect.arrayContaining(Object.keys(JSON.parse(JSON_SAMPLE).modules.top.cells)),
    );
    expect(once.box.parameter_default_values).toEqual({ N: '1' });
    expect(written(read(jsonOf(once)).design).half).toEqual(once.half);
  });

  it('keeps hidden names apart from those that only look so', () => {
    const netnames = { $n: { bits: [2] }, '\\$n': { bits: [3] }, '\\\\n': { bits: [4] }, '\\0': { bits: [4] } };
    const { top } = written(readTop({ ports: { a: input(2, 3), '\\$p': input(4) }, netnames }).design);
    expect(top.netnames).toMatchObject({
      ...netnames,
      $n: { hide_name: 1 },
      '\\$n': { hide_name: 0 },
      '\\$p': { hide_name: 0 },
    });
  });

  it('leaves out the parameters of a module that has a body', () => {
    const { design } = read(
      'module m (input a, output y); n #(.N(2)) u (a, y); endmodule¶module n (input a, output y); parameter N = 1; not (y, a); endmodule',
    );
    expect(write(design, 'json').warnings).toEqual([expect.stringContaining("cannot hold the parameters of 'u'")]);
    expect(written(design).m.cells.u.parameters).toEqual({});
  });

  it('keeps power pins and physical cells through a flow', async () => {
    const library = await physicalLibrary();
    const power = { VPWR: 8, VGND: 9 };
    const { design } = readTop(
      {
        ports: { ...AND.ports, VPWR: inout(8), VGND: inout(9) },
        cells: {
          g: cell('NAND2_X2', { A: 2, B: 3, Y: 5, ...power }),
          n: cell('INV_X4', { A: 5, Y: 4, ...power }),
          tap: cell('TAP', power),
        },
      },
      {},
      { library },
    );
    for (const each of [design, (await runFlow(design, { steps: 'cell-map', library })).design]) {
      const { top, ...others } = written(each);
      const connections = { VPWR: top.ports.VPWR.bits, VGND: top.ports.VGND.bits };
      expect([others, top.cells.tap.type]).toEqual([{}, 'TAP']);
      for (const one of Object.values(top.cells)) expect(one).toMatchObject({ connections });
    }
  });

  it('renames what Yosys could not read', () => {
    const { design } = readTop({
      ports: { 'a b': input(2), g: output(3) },
      cells: { g: cell('$_NOT_', { A: 2, Y: 3 }) },
    });
    expect(write(design, 'json').warnings).toEqual([
      "x.json: Yosys's JSON cannot hold the name \"a b\"; it is written as 'a_b'",
      "x.json: Yosys's JSON cannot hold two things named \"g\"; it is written as 'g_1'",
    ]);
  });

  it('has one cell for a gate of two operands, whichever are complemented', () => {
    const gates = ['and', 'or', 'xor'].flatMap((kind) =>
      [0, 1, 2, 3, 4, 5, 6, 7].map((signs) => {
        const [y, a, b] = [1, 2, 4].map((bit) => (signs & bit ? '!' : ''));
        return `${y}${kind} ${a}%a ${b}%b`;
      }),
    );
    const body = gates.map((gate, i) => `output %y${i} "y${i}"¶%y${i} = ${gate}`).join('¶');
    const { design } = read(`gatefold-ir 1¶dialect netlist¶module "m"¶input %a "a"¶input %b "b"¶${body}¶end`);
    expect(Object.keys(written(design).m.cells)).toHaveLength(gates.length);
    expect(tablesByName(through(design, 'json'))).toEqual(tablesByName(design));
  });
});
