import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runFlow } from '../../index.js';
import { cell, libraryFrom, TIMED } from '../support/cells.js';
import { folderWith } from '../support/files.js';
import { read, write } from '../support/formats.js';

const largeAdder = cell('FA', 12, [4], 0.08, { CO: ['A B + A C + B C', 'positive'], S: ['A ^ B ^ C', 'non'] });
const library = await libraryFrom(TIMED.replace('cell (DFF)', `${largeAdder} cell (DFF)`));

async function run(source, steps, constraints = {}) {
  const result = await runFlow(read(source, { library }).design, { library, steps, constraints, check: true });
  return { ...result, text: write(result.design, 'v').text };
}

describe('an adder cell', () => {
  const adder = (type, pins) =>
    `module top (input a, b, c, output s, co); ${type} add (.A(a), .B(b), .C(c), ${pins}); endmodule`;
  const cellsIn = (text) => [...text.matchAll(/ ([A-Z]\w+_X\d \S+)/g)].map(([, instance]) => instance);

  it('is sized as one instance with its name, both for delay and for area', async () => {
    const pins = '.S(s), .CO(co)';
    const fast = await run(adder('FA_X1', pins), 'correct-timing{driver=quick,buffering=false,price=0.01}', {
      load: 0.05,
    });
    const small = await run(adder('FA_X4', pins), 'correct-timing{driver=non-critical,least-delay=false}');
    expect([cellsIn(fast.text), fast.timing.area]).toEqual([['FA_X4 add'], 30]);
    expect([cellsIn(small.text), small.timing.area]).toEqual([['FA_X1 add'], 12]);
  });

  it.each(['S', 'CO'])('times the wire before its output %s, whether or not the other output is used', async (pin) => {
    const arrivalOf = async (pins) => {
      const sdc = join(
        folderWith({
          'a.sdc': `create_clock -name c -period 1\nset_input_delay 0 [all_inputs]\nset_output_delay 0 ${pin.toLowerCase()}`,
        }),
        'a.sdc',
      );
      const source = adder('FA_X4', pins).replace(
        'output s, co',
        `output ${[...pins.matchAll(/\((\w+)/g)].map(([, net]) => net).join()}`,
      );
      return (await run(source, 'buffer-outputs', { sdc })).timing.delay;
    };
    expect(await arrivalOf('.S(s), .CO(co)')).toBe(await arrivalOf(`.${pin}(${pin.toLowerCase()})`));
  });

  it('is sized with an unused output, and not if it is not to be touched', async () => {
    const source = adder('FA_X4', '.CO(co)').replace('output s,', 'output');
    const steps = 'correct-timing{driver=non-critical,least-delay=false}';
    expect(cellsIn((await run(source, steps)).text)).toEqual(['FA_X1 add']);
    expect(cellsIn((await run(source, steps, { dontTouch: ['add'] })).text)).toEqual(['FA_X4 add']);
  });
});

it('buffer-outputs frees the paths inside from the load on a port', async () => {
  const source =
    'module top (input a, b, output x, y); NAND2_X1 first (.A(a), .B(b), .Y(x)); INV_X1 second (.A(x), .Y(y)); endmodule';
  const { text, passes } = await run(source, 'buffer-outputs');
  const [, inner] = /first \(.*?\.Y\((\w+)\)\)/.exec(text);
  expect([passes.at(-1).statistics.buffers, inner === 'x']).toEqual([1, false]);
  expect(text).toMatch(new RegExp(`BUF_X1 \\w+ \\(\\.A\\(${inner}\\), \\.Y\\(x\\)\\)`));
  expect(text).toContain(`second (.A(${inner}), .Y(y))`);
});
