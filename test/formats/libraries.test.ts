import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { truthTableOf } from '../../dialects/library/expression.js';
import { LibertyParser } from '../../formats/library/liberty-syntax.js';
import { libraryOf, WANTED_GROUPS } from '../../formats/library/liberty.js';
import { parseLibrary } from '../../formats/library/read.js';
import { readLibrary, summarize } from '../../index.js';
import { folderWith } from '../support/files.js';
import { LIBERTY, lines, read, tablesByName, through, write } from '../support/formats.js';
import { dice, outputTables } from '../support/networks.js';

const parsed = (text) => parseLibrary([Buffer.from(lines(text))], 'f');
const tableOf = (pin, names) => truthTableOf(pin.function, names)[0] & (2 ** (2 ** names.length) - 1);

describe('Liberty', () => {
  it('may end its lines in carriage returns', async () => {
    const folder = folderWith({ 'old.lib': LIBERTY.replaceAll('\n', '\r') });
    expect(await readLibrary([join(folder, 'old.lib')])).toEqual(await parsed(LIBERTY));
  });

  it('gives functions, areas, loads and tables in nanoseconds and picofarads', async () => {
    const { cells } = await parsed(LIBERTY);
    const [a, , y] = cells.get('NAND2')!.pins;
    expect([...cells.values()].map(({ area, dontUse }) => [area, dontUse])).toEqual([
      [1.5, false],
      [4, true],
      [6, false],
      [7, false],
      [50, false],
    ]);
    expect([a.capacitance, tableOf(y, ['A', 'B'])]).toEqual([{ rise: 0.002, fall: 0.003 }, 7]);
    expect(y.arcs.map(({ from, sense }) => `${from} ${sense}`)).toEqual(['A negative', 'B negative']);
    const { variables, indices, values } = y.arcs[0].tables.cell_rise;
    expect([variables[1], ...indices.map((index) => [...index]), [...values]]).toEqual([
      'total_output_net_capacitance',
      [0.01, 0.02],
      [0.004, 0.008],
      [0.1, 0.2, 0.3, 0.4],
    ]);
  });

  it('reads the same wherever the chunks end', async () => {
    const bytes = Buffer.from(LIBERTY);
    for (const size of [1, 2, 3, 7, 64]) {
      const parser = new LibertyParser('f', WANTED_GROUPS);
      for (let at = 0; at < bytes.length; at += size) parser.push(bytes.subarray(at, at + size));
      const tree = parser.end();
      expect(libraryOf(tree)).toEqual(await parsed(LIBERTY));
      expect(tree.outermost('library')[0].groups(['cell']).at(-1).location).toEqual({
        file: 'f',
        line: 21,
        column: 3,
      });
    }
  });

  it('refuses the same wherever the chunks end', () => {
    const roll = dice(3);
    const insertions = ['"', '\\', '/*', '//', '(', ')', '{', '}', ':', '\n', 'é', 'e-'];
    const outcome = (bytes, size) => {
      try {
        const parser = new LibertyParser('f', WANTED_GROUPS);
        for (let at = 0; at < bytes.length; at += size) parser.push(bytes.subarray(at, at + size));
        return libraryOf(parser.end(), () => {});
      } catch (error) {
        if (!/^f:\d+:\d+: /.test(error.message)) throw error;
        return error.message;
      }
    };
    for (let round = 0; round < 200; round++) {
      const at = roll(LIBERTY.length);
      const bytes = Buffer.from(LIBERTY.slice(0, at) + insertions[roll(insertions.length)] + LIBERTY.slice(at));
      expect(outcome(bytes, 1 + roll(9))).toEqual(outcome(bytes, bytes.length));
    }
  });

  it('rounds the numbers of tables as JavaScript does, and keeps each table its own axis', async () => {
    const roll = dice(5);
    const digits = (most) => Array.from({ length: roll(most + 1) }, () => roll(10)).join('');
    const exponent = () => `${'eE'[roll(2)]}${['', '+', '-', '-0'][roll(4)]}${roll(30)}`;
    const word = () =>
      `${['', '-'][roll(2)]}${digits(4)}${[`.${digits(12)}5`, '7', '3.'][roll(3)]}${roll(3) === 0 ? exponent() : ''}`;
    const axes = [word(), word(), word()];
    const tables = Array.from({ length: 6000 }, () => [axes[roll(3)], word()]);
    const timings = tables.map(
      ([axis, value]) => `timing () { related_pin : A; cell_rise (t) { index_1 ("${axis}"); values ("${value}"); } }`,
    );
    const { cells } = await parsed(
      `library (x) { lu_table_template (t) { variable_1 : v; } cell (a) { pin (Y) { direction : output; ${timings.join('¶')} } } }`,
    );
    const found = cells
      .get('a')!
      .pins[0].arcs.map(({ tables: { cell_rise: table } }) => [table.indices[0][0], table.values[0]]);
    expect(found).toEqual(tables.map((table) => table.map(Number)));
  });

  it('keeps more names than the scanner remembers, and long ones', async () => {
    const names = Array.from({ length: 20_000 }, (_, i) => `c${i}`.padEnd(i % 80, '_'));
    const { cells } = await parsed(
      `library (x) { ${names.map((name, i) => `cell (${name}) { area : ${i}; }`).join('')} }`,
    );
    expect([...cells.values()].map(({ name, area }) => `${name} ${area}`)).toEqual(
      names.map((name, i) => `${name} ${i}`),
    );
  });

  it('reads a file that is longer than any string', async () => {
    const power = Buffer.from(`internal_power () { values ("${'0.123, '.repeat(1 << 17)}"); }\n`);
    function* chunks() {
      yield Buffer.from('library (huge) { cell (X) {');
      for (let size = 0; size < 2 ** 29 + 2 ** 20; size += power.length) yield power;
      yield Buffer.from('area : 3; } }');
    }
    expect((await parseLibrary(chunks(), 'f')).cells.get('X')!.area).toBe(3);
  });

  it('merges files, packed or wide, and the first cell of a name counts', async () => {
    const folder = folderWith({
      'a.LIB.gz': gzipSync(LIBERTY),
      'b.genlib': Buffer.from('\uFEFFGATE HA 9 y=CONST0;\r\nGATE ONE 0 y=CONST1;', 'utf16le'),
    });
    const warnings: string[] = [];
    const { cells } = await readLibrary(
      ['a.LIB.gz', 'b.genlib'].map((file) => join(folder, file)),
      { onWarning: (w) => warnings.push(w) },
    );
    expect([cells.size, cells.get('HA')!.area, warnings.length]).toEqual([6, 4, 1]);
  });

  it('gives a netlist its cells, and flip-flops their meaning where a format has no cells', async () => {
    const library = await parsed(LIBERTY);
    const { design, warnings } = read(
      'module m (input a, c, output s, q); HA h (a, c, s); NAND2 n (.A(a), .B(s), .Y(d), .VDD(a)); DFFN f (d, c, q); endmodule',
      { library },
    );
    expect([summarize(design).area, warnings]).toEqual([11.5, []]);
    expect(outputTables(through(design, 'aag').network)).toEqual(['66', 'f', 'dd']);
    expect(write(design, 'blif').text).toContain('.latch D IQ fe CK 3');
    expect(write(design, 'v').text).not.toContain('module HA');
  });

  it.each([
    ['library (x) { cell (a) { area : 1;', "f:2:1: the file ends inside the 'cell' group of line 1; is it cut short?"],
    ['library (x) { cell (a) { area : big; } }', "f:1:26: expected a number, found 'big'"],
    [
      'library (x) { cell (a) {¶pin (Y) { direction : output; function : "A +"; } } }',
      "f:2:31: expected a name in the function 'A +', found its end",
    ],
    ['library (x) { cell (a) { pin (Y) { } } }', "f:1:26: the pin 'Y' needs a direction"],
    [
      'library (x) { \u00A0cell (a) { } }',
      'f:1:15: expected the name of an attribute or group, found the character (U+00A0)',
    ],
    ['library (x) { values ("1, 2); }', 'f:1:23: a quote in this list has no partner'],
    ['library (x) { area 1; }', "f:1:20: expected ':' or '(' after 'area'"],
    ['library (x) { time_unit : "1 year"; }', "f:1:15: unknown unit '1 year'"],
    ['.model m', 'f:1:1: this is neither a Liberty nor a genlib file, nor Verilog'],
  ])('%j is refused', async (text, message) => {
    await expect(parsed(text)).rejects.toThrow(message);
  });
});

describe('genlib', () => {
  const pin = 'PIN * INV 1 999 2 .2 3 .3';

  it('gives gates, cells with several outputs, and latches', async () => {
    const library = await parsed(
      `# gates¶GATE "aoi" 3 O=!(a*b+c); ${pin}¶GATE ha 5 S=a*!b+a' b; ${pin}¶GATE ha 5 C = a b; ${pin}¶` +
        `LATCH tff 9 Q=T^OLD; ${pin} SEQ Q OLD FALLING_EDGE CONTROL CK 1 999 1 .2 1 .2 CONSTRAINT * .2 .2`,
    );
    const aoi = library.cells.get('aoi')!.pins.at(-1)!;
    expect([tableOf(aoi, ['a', 'b', 'c']), aoi.arcs[0].linear]).toEqual([
      7,
      { rise: { block: 2, perLoad: 0.2 }, fall: { block: 3, perLoad: 0.3 } },
    ]);
    expect(tablesByName(read('.inputs a b¶.outputs s c¶.gate ha a=a b=b S=s C=c', { library }).design)).toEqual({
      s: '6',
      c: '8',
    });
    const toggle = through(read('.inputs t c¶.outputs q¶.gate tff T=t CK=c Q=q', { library }).design, 'aag');
    expect(outputTables(toggle.network)).toEqual(['f0', '5a']);
  });

  it.each([
    ['GATE a x y=a;', "f:1:8: expected the cell's area, found 'x'"],
    ['GATE a groß y=a;', "f:1:8: expected the cell's area, found 'groß'"],
    ['GATE a 1 y=!a', "f:1:12: this function does not end in ';'"],
    ['GATE a 1 y=a*b;¶PIN a INV 1 1 1 1 1 1', "f:1:6: 'a' has no PIN line for 'b'"],
    ['GATE a 1 y=a;¶PIN a INV 1 1', "f:3:1: expected the pin's rise delay, found the end of the file"],
  ])('%j is refused', async (text, message) => {
    await expect(parsed(text)).rejects.toThrow(message);
  });
});
