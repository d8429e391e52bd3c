import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseLibrary } from '../../formats/library/read.js';
import { runFlow, summarize } from '../../index.js';
import { LIBERTY, lines, read, SAMPLES, through, write } from '../support/formats.js';
import { designs, outputTables, runs } from '../support/networks.js';

const inAnyDialect = fc.tuple(designs, fc.constantFrom('', 'lut-map{k=3}', 'lut-map{k=8}'));
const mapped = async ([design, steps]) => (await runFlow(design, { steps })).design;

describe('a random design keeps its function and its ports', () => {
  it.each(['blif', 'bench', 'aig.gz', 'gfir', 'pla', 'v'])(
    'through %s, and from there through each other format',
    async (first) => {
      await fc.assert(
        fc.asyncProperty(
          inAnyDialect,
          fc.constantFrom('BLIF', 'bench', 'aag', 'gfir', 'v.gz'),
          async (sample, second) => {
            // Verilog would add a clock, which is tested by itself.
            fc.pre(
              sample[0].interface.registers.length === 0 || ![first, second].some((format) => /^(pla|v)/.test(format)),
            );
            const back = through(through(await mapped(sample), first), second);
            expect(outputTables(back.network)).toEqual(outputTables(sample[0].network));
            expect([back.interface.inputs, back.interface.outputs]).toEqual([
              sample[0].interface.inputs,
              sample[0].interface.outputs,
            ]);
          },
        ),
        runs(60),
      );
    },
  );
});

/** A writer makes up names for nets that have none. This numbers those in the order in which they appear. */
function renumbered(text) {
  const names = [...new Set(text.match(/\bn\d+\b/g))];
  return text.replaceAll(/\bn\d+\b/g, (name) => `n${names.indexOf(name)}`);
}

describe('the text IR', () => {
  it('round-trips networks exactly', async () => {
    await fc.assert(
      fc.asyncProperty(inAnyDialect, async (sample) => {
        const design = await mapped(sample);
        const back = through(design, 'gfir');
        expect([back.interface, summarize(back)]).toEqual([design.interface, summarize(design)]);
        expect(write(back, 'gfir').text).toBe(write(design, 'gfir').text);
      }),
      runs(100),
    );
  });

  it.each(Object.entries(SAMPLES))('round-trips the %s sample, before and after a flow', async (_format, text) => {
    const { design } = read(text);
    for (const form of [design, await mapped([design, 'resyn2']), await mapped([design, 'fpga'])]) {
      const back = through(form, 'gfir');
      expect(write(back, 'gfir').text).toBe(write(form, 'gfir').text);
      expect(renumbered(write(back, 'eblif').text)).toBe(renumbered(write(form, 'eblif').text));
    }
  });

  it('keeps odd, repeated and absent names', () => {
    const { design } = read('aag 5 5 0 2 0¶2¶4¶6¶8¶10¶2¶3¶i0 a "b" # \\¶i1 x¶i2 x¶i4 7up¶o1 x');
    expect(through(design, 'gfir').interface).toEqual(design.interface);
  });

  it('keeps the properties of a design that is mapped to cells', async () => {
    const library = await parseLibrary(
      [Buffer.from('GATE n 1 y=!(a*b); PIN * INV 1 9 1 0 1 0\nGATE i 1 y=!a; PIN * INV 1 9 1 0 1 0\n')],
      'f',
    );
    const source = read(SAMPLES.aag).design;
    const back = through((await runFlow(source, { steps: 'cell-map', library })).design, 'gfir');
    for (const design of [back, await mapped([back, 'resyn2']), through(back, 'aag')]) {
      expect(design.interface.properties).toEqual([{ kind: 'bad', name: undefined, width: 1 }]);
      expect(outputTables(design.network)).toEqual(outputTables(source.network));
    }
  });

  it('gives the module that is asked for, where it has several', () => {
    const { design } = read(SAMPLES.v);
    expect(outputTables(through(design, 'gfir', { top: 'half' }).network)).toEqual(['6']);
    expect(() => through(design, 'gfir', { top: 'halt' })).toThrow("no module is named 'halt'; did you mean 'half'?");
  });

  const ir = (dialect, body) => `gatefold-ir 1¶dialect ${dialect}¶module "m"¶input %a [1:0]¶output %y¶${body}¶end`;

  it('can be written by hand, in any order', () => {
    const { design } = read(ir('aig', '%y = !and %t !%a[1]  # a comment¶%t = wire !%a[0]'));
    expect([design.network.dialect.name, outputTables(design.network)]).toEqual(['aig', ['e']]);
  });

  it.each([
    ['gatefold-ir 3', "f:1:13: this Gatefold reads the text IR up to version 2, not '3'"],
    [ir('luts', ''), "f:2:9: unknown dialect 'luts'; did you mean 'lut'?"],
    [ir('aig', '%y = or %a[0] %a[1]'), 'f:6:6: every gate must be a two-input AND (aig dialect)'],
    [ir('aig', '%y = and %a[0] %y'), 'f:6:6: a gate must not depend on itself'],
    [ir('aig', '%y = and %a[0] %z'), 'f:6:16: this net is used but never defined'],
    [ir('aig', '%y = wire %a[2]'), "f:6:11: '%a' has no bit 2"],
    [ir('lut', '%y = table 0x8 %a[0] !%a[1]'), 'f:6:6: input 1 of a LUT must not be complemented (lut dialect)'],
    [ir('lut', '%y = table 0x88 %a[0] %a[1]'), 'f:6:12: expected a hexadecimal truth table of 2 inputs'],
    [
      ir('netlist', '%y = wire 0¶dont-cares¶input %p¶input %q¶output %y¶%y = wire %p¶end'),
      "f:7:1: don't-cares have only gates, and the ports of their module",
    ],
    [ir('aig', '%q = register !%y reset 0¶%y = or %q %a[0]'), 'f:7:6: every gate must be a two-input AND'],
    [ir('aig lut', ''), "f:2:13: expected the end of the line, found 'lut'"],
    [ir('aig', '%y = wire 0¶name "a" "b"'), 'f:7:10: expected the end of the line'],
    [ir('aig', '%y = wire 0¶end %y'), "f:7:5: expected the end of the line, found '%y'"],
    [ir('aig', '%y = wire 0¶bad _ %y¶name "p"'), 'f:8:1: a label must follow a module, port, net, gate'],
    [
      ir('aig', `%y = wire 0${'¶dont-cares¶input %a [1:0]¶output %y¶%y = wire 0¶end'.repeat(2)}`),
      "f:12:1: a module has at most one 'dont-cares'",
    ],
    [ir('netlist', 'instance "m" 0 0 -> %y'), "f:6:10: no module above is named 'm'"],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

describe.each([
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['a byte-order mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['gzip', (text) => gzipSync(text)],
  ['no last newline', (text) => Buffer.from(text.trimEnd())],
])('%s makes no difference', (_name, encode) => {
  it.each([...Object.entries(SAMPLES), ['gfir', write(read(SAMPLES.v).design, 'gfir').text]])(
    'to %s',
    (_format, text) => {
      expect(write(read(encode(lines(text))).design, 'gfir').text).toBe(write(read(text).design, 'gfir').text);
    },
  );
});

it.each([
  ['blif', '# café¶'],
  ['v', '/* café */'],
  ['pla', '# café¶'],
  ['bench', '# café¶'],
])('a Latin-1 comment makes no difference to %s', (format, comment) => {
  const { design } = read(Buffer.from(lines(comment + SAMPLES[format]), 'latin1'));
  expect(write(design, 'gfir').text).toBe(write(read(SAMPLES[format]).design, 'gfir').text);
});

describe('ports, buses, clocks, resets, cells and black boxes survive', async () => {
  const library = await parseLibrary([Buffer.from(LIBERTY)], 'tiny.lib');
  const text =
    'module top (output [1:0] y, input clk, input [3:2] a, input rst); wire [1:0] t; reg r = 1;¶' +
    'pair p0 (a, t[0]), p1 (.x({r, a[3]}), .s(t[1]));¶always @(posedge g) r <= t[0]; and (g, clk, a[2], clk);¶' +
    'DFFR ff (.D(t[1]), .CK(clk), .R(rst), .Q(y[0])); RAM ram (.A(t), .Q(y[1])); endmodule¶' +
    'module pair (input [1:0] x, output s); NAND2 n (x[0], x[1], m); HA h (.A(m), .B(x[0]), .S(s)); endmodule';
  const { design } = read(text, { library });
  const shape = ({ interface: { boxes, ...rest } }) => ({
    ...rest,
    boxes: boxes.map((box) => ({ ...box, type: box.type.name })),
  });

  it.each([
    ['resyn2', false],
    ['compress2rs; fpga{k=2}', false],
    ['resyn2', true],
    ['fpga', true],
  ])('%s, with keepHierarchy %s', async (steps, keepHierarchy) => {
    const result = await runFlow(design, { steps, keepHierarchy });
    const back = through(result.design, 'v', { library });
    expect(shape(back)).toEqual(shape(design));
    expect(outputTables(back.network)).toEqual(outputTables(design.network));
    expect(write(result.design, 'v').text.match(/module pair|pair p\d/g)).toEqual(
      keepHierarchy ? ['pair p0', 'pair p1', 'module pair'] : null,
    );
    expect(result.passes[0]).toMatchObject({
      text: 'lower{to=aig}',
      inserted: true,
      within: keepHierarchy ? ['module pair'] : [],
    });
  });
});
