import { expect, it } from 'vitest';
import { DesignBuilder, FALSE, formatDesign, not, parseDesign, TRUE } from '../../index.js';

function written(design) {
  const warnings: string[] = [];
  const text = Buffer.from(
    formatDesign(design, 'x.blif', { onWarning: (warning) => warnings.push(warning) }),
  ).toString();
  return { text: text.trimEnd().replaceAll('\n', '|'), warnings };
}

function built(build) {
  const builder = new DesignBuilder('top');
  build(builder);
  return written(builder.build());
}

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
    '.model top|.inputs a|.outputs zero a wire inv y z q|.latch y q 3|.latch one_in one 1|.names a q y|10 1|' +
      '.names a inv|0 1|.names zero|.names a wire|1 1|.names a q z|10 1|.names one_in|1|.end',
  );
  expect(warnings).toEqual([]);
});

it('renames what BLIF cannot hold, says so, and never lets two nets share a name', () => {
  const { text, warnings } = built((b) => {
    const inputs = ['a b', 'a_b', 'x#1', 'end\\', 'n9', 'n9', undefined, 'pi6'].map((name) => b.input(name));
    b.output(b.and(b.and(inputs[0], inputs[1]), inputs[2]), 'a_b');
  });
  expect(text).toContain('.inputs a_b_1 a_b x_1 end_ n9 n9_1 pi6_1 pi6|.outputs a_b_2|.names a_b_1 a_b n_9|');
  expect(warnings).toHaveLength(5);
  expect(warnings[0]).toBe(`BLIF cannot hold the name "a b"; it is written as 'a_b_1'`);
});

it('warns that a property becomes an output, and keeps comments as comments', () => {
  const { text, warnings } = written(parseDesign('aag 1 1 0 0 0 1\n2\n3\nb0 oops\nc\n.end \\\n'));
  expect(text).toBe('# .end \\.|.model design|.inputs pi0|.outputs oops|.names pi0 oops|0 1|.end');
  expect(warnings).toEqual(["BLIF has no properties; the bad property 'oops' becomes a plain output"]);
});
