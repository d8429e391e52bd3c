import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readLibrary, summarize } from '../../index.js';
import { folderWith } from '../support/files.js';
import { read, SAMPLES, through } from '../support/formats.js';

/** Node's stack holds about 11,000 small frames, or 125,000 arguments. */
const DEEP = 25_000;
const WIDE = 130_000;

const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('¶');
const blanks = gzipSync(Buffer.alloc(1 << 20, ' '));
const bomb = (start) => Buffer.concat([gzipSync(start), ...Array<Buffer>(1600).fill(blanks)]);
const levels = (count, body) =>
  `module l0 (input a, output y); not (y, a); endmodule¶${repeat(count, (i) => `module l${i + 1} (input a, output y); ${body(`l${i}`)} endmodule`)}`;

it.each([
  ['a gzip bomb', () => bomb('.model m\n'), 'f: cannot read: it unpacks to over 128 MiB'],
  [
    'cut gzip data',
    () => gzipSync(SAMPLES.blif).subarray(0, 60),
    'f: cannot read: its gzip data is damaged or cut short',
  ],
  ['a huge bus', () => 'module m (input [1999999999:0] a); endmodule', 'f:1:32: a bus may have at most 4194304 bits'],
  ['many wide buses', () => 'module m; wire [4000000:0] a, b, c; endmodule', 'f:1:34: the file expands to more than'],
  [
    'a huge replication',
    () => 'module m (output y); assign y = {2000000{{200{{200{y}}}}}}; endmodule',
    'f:1:34: a concatenation must have from 1 to 4194304 bits',
  ],
  [
    'a huge constant',
    () => "module m (output y); assign y = 2000000000'b0; endmodule",
    'f:1:33: a constant must have from 1 to 4194304 bits',
  ],
  [
    'deep parentheses',
    () => `module m (output y); assign y = ${'('.repeat(1e5)}`.concat('; endmodule'),
    'an expression may nest at most 500 deep',
  ],
  [
    'a long run of unary operators',
    () => `module m (output y); assign y = ${'~ '.repeat(1e5)}0; endmodule`,
    'an expression may nest at most 500 deep',
  ],
  [
    'deep statements',
    () => `module m (input c, output reg y); always @(posedge c) ${'if (c) '.repeat(1e4)} y <= 0; endmodule`,
    'statements may nest at most 500 deep',
  ],
  [
    'a macro that doubles sixty times',
    () => `\`define M0¶${repeat(60, (i) => `\`define M${i + 1} \`M${i} \`M${i}`)}¶ \`M60`,
    'f:62:2: macros and included files expand to more than',
  ],
  [
    'an argument that doubles sixty times',
    () => `\`define TWICE(x) x x¶${'`TWICE('.repeat(60)}a${')'.repeat(60)}`,
    'f:2:1: macros and included files expand to more than',
  ],
  [
    'a huge array of gates',
    () => 'module m (input a); buf b [1999999999:0] (y, a); endmodule',
    'f:1:21: the file expands',
  ],
  [
    'a huge tri-state bus',
    () => "module m (output [999999:0] y); assign y = 'z; endmodule",
    'f:1:40: the file expands',
  ],
  [
    'a hierarchy that doubles sixty times',
    () => levels(60, (inner) => `${inner} p (a, t), q (t, y);`),
    "f: flattened, 'l60' would have more than 16777216 nets",
  ],
  [
    'a hierarchy 1,100 deep',
    () => levels(1100, (inner) => `${inner} p (a, y);`),
    'a hierarchy may be at most 1000 levels deep',
  ],
  [
    'modules that instantiate each other',
    () => 'module a; b x (); endmodule module b; a y (); endmodule',
    "f:1:39: the module 'a' instantiates itself, by way of 'a', 'b'",
  ],
])('%s is refused', (_name, make, message) => {
  expect(() => read(make())).toThrow(message);
});

it('a gzip bomb is refused as a library too', async () => {
  await expect(readLibrary(join(folderWith({ 'x.gz': bomb('library (x) {') }), 'x.gz'))).rejects.toThrow(
    'it unpacks to over 128 MiB',
  );
});

it.each([
  [
    'a chain written backwards that is too deep for recursion',
    `INPUT(n0)¶OUTPUT(n${DEEP})¶${repeat(DEEP, (i) => `n${DEEP - i} = NAND(n${DEEP - i - 1}, n0)`)}`,
    DEEP,
  ],
  [
    'a gate with more inputs than a call can have arguments',
    `module m (input [${WIDE - 1}:0] a, output y); assign y = ${repeat(WIDE, (i) => `a[${i}] ^`)} 1'b1; endmodule`,
    1,
  ],
  [
    'a chain of ?: that is too long for recursion',
    `module m (input [${DEEP - 1}:0] s, d, output y); assign y = ${repeat(DEEP, (i) => `s[${i}] ? d[${i}] :`)} 1'b0; endmodule`,
    DEEP,
  ],
  ['a hierarchy 900 deep', levels(900, (inner) => `${inner} p (a, y);`), 1],
])('%s is read and written', (_name, text, depth) => {
  const { design } = read(text);
  expect(summarize(design).depth).toBe(depth);
  for (const format of ['blif', 'v', 'bench', 'gfir', 'aig'])
    expect(through(design, format).network.outputs.length).toBe(1);
});

it('a chain of else if over as many registers has logic in proportion to it', () => {
  const arms = repeat(DEEP, (i) => `if (s[${i}]) q[${i}] <= d; else`);
  const { design } = read(
    `module m (input c, d, input [${DEEP - 1}:0] s, output reg [${DEEP - 1}:0] q); always @(posedge c) ${arms} ; endmodule`,
  );
  expect(summarize(design).registers).toBe(DEEP);
  expect(summarize(design).size).toBeLessThan(3 * DEEP);
});
