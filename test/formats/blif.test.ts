import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DesignBuilder, FALSE, not, readDesign, summarize, TRUE } from '../../index.js';
import { folderWith } from '../support/files.js';
import { lines, read, SAMPLES, tablesByName, through, write } from '../support/formats.js';
import { outputTables } from '../support/networks.js';

const model = (body) => `.model m¶.inputs a b¶${body}¶.end`;

function built(build) {
  const builder = new DesignBuilder('top');
  build(builder);
  return write(builder.build(), 'blif');
}

describe('reading', () => {
  it('gives covers their meaning, in any order', () => {
    const { design } = read(
      model(
        '.outputs on off zero one also0 late a¶.names on late¶0 1¶.names a b on¶1- 1¶-1 1¶.names a b off¶10 0¶.names zero¶.names one¶1¶.names also0¶0',
      ),
    );
    expect(tablesByName(design)).toEqual({ on: 'e', off: 'd', zero: '0', one: 'f', also0: '0', late: '1', a: 'a' });
  });

  it('keeps the type, clock and initial value of latches', () => {
    const { design } = read(
      model('.clock c¶.latch a p¶.latch a q 1¶.latch a r fe c 0¶.latch a s ah NIL 2¶.latch a t as b'),
    );
    expect(design.interface.inputs).toEqual(['a', 'b', 'c']);
    expect(design.interface.registers).toEqual([
      { name: 'p', reset: 'unknown' },
      { name: 'q', reset: 1 },
      { name: 'r', reset: 0, trigger: 'falling', clocked: true },
      { name: 's', reset: 'unknown', trigger: 'high' },
      { name: 't', reset: 'unknown', trigger: 'asynchronous', clocked: true },
    ]);
    expect(write(design, 'blif').text).toContain('.latch a r fe c 0¶.latch a s ah NIL 3¶.latch a t as b 3');
  });

  it("keeps hierarchy, black boxes, extended attributes and don't-cares", () => {
    const { design, warnings } = read(SAMPLES.blif);
    const written = write(design, 'blif');
    expect([...warnings, ...written.warnings]).toEqual([]);
    expect(written.text).toContain(
      '.subckt half x=a y=b s=t¶.cname u1¶.subckt box i=t o=u¶.attr src "a \\043 b"¶.param W 0101¶',
    );
    expect(through(design, 'blif').interface.boxes[0].label.attributes).toEqual([
      { name: 'src', kind: 'string', value: 'a # b' },
    ]);
    expect(outputTables(through(design, 'blif').interface.dontCares)).toEqual(['11', '0']);
    expect(summarize(design)).toMatchObject({ dialect: 'netlist', registers: 1, boxes: 1, size: 2, depth: 2 });
  });

  it('follows .search from file to file, once each', () => {
    const folder = folderWith({
      'top.blif': lines(`.search sub/inv.blif¶${model('.outputs y¶.subckt inv i=a o=y')}`),
      'sub/inv.blif': lines('.search ../top.blif¶.model inv¶.inputs i¶.outputs o¶.names i o¶0 1¶.end'),
    });
    expect(tablesByName(readDesign(join(folder, 'top.blif')))).toEqual({ y: '5' });
  });

  it("knows Yosys's own cells", () => {
    const { design } = read(
      model('.outputs y q¶.subckt $_ANDNOT_ A=a B=b Y=y¶.gate $_SDFF_PN1_ C=a R=b D=y Q=q¶.gateinit q=0'),
    );
    expect(summarize(design)).toMatchObject({ registers: 1, boxes: 0 });
    const flat = through(design, 'aag');
    expect([flat.interface.registers[0].reset, outputTables(flat.network)]).toEqual([0, ['22', 'f0', '33']]);
  });

  it('warns of undriven nets and of what it leaves out', () => {
    expect(read(model('.outputs y¶.area 5¶.area 6¶.names a t y¶11 1')).warnings).toEqual([
      "f:4:1: the timing directive '.area' is left out",
      "f:6:10: nothing drives 't'; optimisation takes an undriven net as 0",
    ]);
  });

  it.each([
    ['.names a b y¶1 1', 'f:4:1: this row has 1 input value, but its table has 2 inputs'],
    ['.names a b y¶1x 1', "f:4:2: a row of a cover may hold only '0', '1' and '-'"],
    ['.names a b y¶11', "f:4:3: expected the row's output value, found the end of the line"],
    ['.names a b y¶11 1¶00 0', 'f:5:4: a cover lists either the rows for 1 or those for 0, not both'],
    ['.names y¶.names a y', "f:4:10: the net 'y' has a driver already"],
    ['.names b a', "f:3:10: the net 'a' is an input already"],
    ['.latch a q up b', "f:3:12: expected a type of latch (re, fe, ah, al, as), found 'up'"],
    ['.latch a q 4', "f:3:12: expected an initial value from 0 to 3, found '4'"],
    ['.nmaes a y', "f:3:1: unknown directive '.nmaes'; did you mean '.names'?"],
    [
      '.subckt ram a=a',
      "f:3:9: 'ram' is neither a module of this file nor a cell of a library; define it, or give its cell library with --lib",
    ],
    ['.subckt m a=a', "f:3:9: the module 'm' instantiates itself"],
    ['.subckt $_NOT_ A=a Z=y', "f:3:20: '$_NOT_' has no pin 'Z'"],
    ['.subckt $_NOT_ A=a A=b', "f:3:20: the pin 'A' is connected twice"],
    ['.search gone.blif', "f:3:9: cannot read 'gone.blif': no such file or directory"],
    ['.search /dev/zero', "f:3:9: '/dev/zero' is not a plain file"],
    ['.outputs a¶.exdc¶.names z y¶1 1', "f:5:8: '.exdc' may read only its model's inputs, not 'z'"],
  ])('%j is refused', (body, message) => {
    expect(() => read(model(body))).toThrow(message);
  });

  it('takes a file without .end for cut short only if something is missing', () => {
    expect(tablesByName(read('.inputs a¶.outputs a').design)).toEqual({ a: '2' });
    expect(() => read('.inputs a¶.outputs y')).toThrow(
      "f:2:10: nothing drives 'y', and the file ends without '.end'; is it cut short?",
    );
  });
});

describe('writing', () => {
  it('writes constants, wires, inverters, shared drivers and latches', () => {
    const { text, warnings } = built((b) => {
      const a = b.input('a');
      const q = b.register('q', 'unknown');
      const both = b.and(a, not(q.value));
      q.next = both;
      b.register('one', 1).next = TRUE;
      for (const [name, lit] of Object.entries({ zero: FALSE, a, wire: a, inv: not(a), y: both, z: both, q: q.value }))
        b.output(lit, name);
    });
    expect(text).toBe(
      '.model top¶.inputs a¶.outputs zero a wire inv y z q¶.latch y q 3¶.latch n9 one 1¶.names a q y¶10 1¶' +
        '.names zero¶.names a wire¶1 1¶.names a inv¶0 1¶.names y z¶1 1¶.names n9¶1¶.end',
    );
    expect(warnings).toEqual([]);
  });

  it('writes on-set covers only, however wide', () => {
    const names = Array.from({ length: 10 }, (_, i) => `x${i}`).join(' ');
    const { design } = read(
      `.inputs ${names}¶.outputs y z¶.names ${names} y¶1111111111 0¶00-------- 0¶.names x0 x1 z¶11 0`,
    );
    expect(write(design, 'blif').text).not.toMatch(/ 0(¶|$)/);
    expect(tablesByName(through(design, 'blif'))).toEqual(tablesByName(design));
  });

  it('renames what BLIF cannot hold, says so, and never lets two nets share a name', () => {
    const { text, warnings } = built((b) => {
      const inputs = ['a b', 'a_b', 'x#1', 'end\\', 'n9', 'n9', undefined, 'pi6'].map((name) => b.input(name));
      b.output(b.and(b.and(inputs[0], inputs[1]), inputs[2]), 'a_b');
    });
    expect(text).toContain('.inputs a_b_1 a_b x_1 end_ n9 n9_1 pi6_1 pi6¶.outputs a_b_2¶.names a_b_1 a_b n_10¶');
    expect(warnings).toHaveLength(5);
    expect(warnings[0]).toBe(`x.blif: BLIF cannot hold the name "a b"; it is written as 'a_b_1'`);
  });

  it('warns that a property becomes an output, and keeps comments as comments', () => {
    const { text, warnings } = write(read('aag 1 1 0 0 0 1¶2¶3¶b0 oops¶c¶.end \\').design, 'blif');
    expect(text).toBe('# .end \\.¶.model f¶.inputs pi0¶.outputs oops¶.names pi0 n2¶0 1¶.names n2 oops¶1 1¶.end');
    expect(warnings).toEqual(["x.blif: BLIF has no properties; the bad property 'oops' becomes a plain output"]);
  });

  it.each([
    [5, `${'0'.repeat(29)}101`],
    [-(2 ** 31), `1${'0'.repeat(31)}`],
    [2 ** 33, `1${'0'.repeat(33)}`],
    [-(2 ** 33), `1${'0'.repeat(33)}`],
  ])('loses no bit of the parameter %i', (value, bits) => {
    const { design } = read(
      `module m (output y); box #(.P(${value})) b (y); endmodule module box (output o); endmodule`,
    );
    expect(write(design, 'eblif').text).toContain(`.param P ${bits}¶`);
  });

  it('puts instance names from Verilog in .eblif only', () => {
    const { design } = read('module m (input a, output y); not g1 (y, a); endmodule');
    expect(write(design, 'eblif').text).toContain('.cname g1');
    expect(write(design, 'blif').warnings).toEqual([expect.stringContaining("such as 'g1'")]);
  });
});
