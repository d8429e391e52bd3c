import { expect, it } from 'vitest';
import { planFlow } from '../../api/planning.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { DesignBuilder, formatDesign, parseDesign } from '../../index.js';
import { libraryFrom, TIMED } from '../support/cells.js';

const library = await libraryFrom(TIMED);
const textOf = (bytes) => Buffer.from(bytes).toString();
const HIERARCHY = `module inner (a, y); input a; output y; INV_X1 \`NAME (.A(a), .Y(y)); endmodule
module outer (a, y); input a; output y; inner u (.a(a), .y(y)); endmodule
module other (a, y); input a; output y; assign y = a; endmodule`;

const quoted = {
  name: 'quoted',
  summary: 'Verilog inside a JSON string',
  extensions: ['.qv'],
  parse(content, { file, warn, ...rest }) {
    warn('the quotes are dropped', { file, line: 1, column: 1 });
    const { top, defines } = rest;
    return parseDesign(JSON.parse(textOf(content)), file, { library: rest.library, top, defines, onWarning: warn });
  },
  print(design, { extension, warn }) {
    warn(`${extension} adds quotes`);
    return JSON.stringify(textOf(formatDesign(design, 'a.v')));
  },
};

it("a plugin's format gets the library, the top, macros, warnings and netlists", () => {
  const warnings = [];
  const reading = { library, top: 'outer', defines: { NAME: 'g7' } };
  const options = { formats: [quoted], onWarning: (message) => warnings.push(message) };
  const design = parseDesign(JSON.stringify(HIERARCHY), 'f.qv', { ...options, ...reading });
  expect(design).toBeInstanceOf(Netlist);
  const written = JSON.parse(textOf(formatDesign(design, 'g.qv', options)));
  expect(written).toBe(textOf(formatDesign(parseDesign(HIERARCHY, 'f.v', reading), 'a.v')));
  expect(written).toMatch(/INV_X1 g7/);
  expect(written).toMatch(/inner u/);
  expect(warnings).toEqual(['f.qv:1:1: the quotes are dropped', 'g.qv: .qv adds quotes']);
});

it('a parser that returns nothing is named', () => {
  const formats = [{ ...quoted, parse() {} }];
  expect(() => parseDesign('x', 'f.qv', { formats })).toThrow('f.qv: quoted: its reader must return a design');
});

it("the built-in formats are in the registry, and a plugin's goes before them under any name", async () => {
  const mine = ['blif', 'bench'].map((name) => ({
    name,
    summary: '',
    extensions: [`.${name}`],
    read: () => new DesignBuilder('mine').build(),
  }));
  const { registry } = await planFlow({ steps: '', plugins: [{ formats: [...mine, quoted] }] });
  expect([...registry.formats.keys()]).toEqual(expect.arrayContaining(['AIGER', 'BLIF', 'blif', 'quoted']));
  const formats = [...registry.formats.values()];
  expect(parseDesign('.model theirs\n.end\n', 'f.blif', { formats }).interface.name).toBe('mine');
  expect(parseDesign('.model theirs\n.end\n', 'f.eblif', { formats }).interface.name).toBe('theirs');
});
