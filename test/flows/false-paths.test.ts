import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Random } from '../../core/support/random.js';
import { definePass, equiv, readLibrary, runFlow } from '../../index.js';
import { folderWith } from '../support/files.js';
import { LIBERTY, read } from '../support/formats.js';

const STAY = {
  'kept nets': (net, logic) => `(* keep *) wire ${net}; assign ${net} = ${logic};`,
  'untouched instances': (net, logic) => `(* dont_touch *) flip u_${net} (~(${logic}), ${net});`,
};

/** A chain of random gates without a loop, of which every second one is out of the passes' sight. */
function chain(seed, stay) {
  const random = new Random(seed);
  const nets = ['a', 'b', 'c'];
  const pick = () => `${random.below(2) ? '~' : ''}${nets[random.below(nets.length)]}`;
  const body = Array.from({ length: 10 }, (_, i) => {
    const logic = [`${pick()} & ${pick()}`, `${pick()} ^ ${pick()}`, `${pick()} ? ${pick()} : ${pick()}`][i % 3];
    nets.push(`n${i}`);
    return i % 2 === 0 ? stay(`n${i}`, logic) : `assign n${i} = ${logic};`;
  });
  return read(
    `module top(input a, b, c, output y, z); ${body.join(' ')} assign y = n9, z = n7; endmodule¶` +
      'module flip(input i, output o); assign o = ~i; endmodule',
    { top: 'top' },
  ).design;
}

async function outcomeOf(design, options) {
  const { design: result, warnings, timing } = await runFlow(design, options);
  return { loops: result.hasLoops(), verdict: (await equiv(design, result)).verdict, warnings, timing };
}
const SOUND = { loops: false, verdict: 'equivalent' };

/** Makes the last output read the last input, with no effect on its function. */
const entangle = definePass({
  name: 'entangle',
  summary: 'x',
  accepts: ['lut'],
  run({ network, editor }) {
    const last = network.outputs.length - 1;
    const operands = [network.driver(last), 2 * network.inputs.top()];
    editor.setOutput(last, editor.tableGate(operands, 2, Int32Array.of(0xaaaaaaaa)));
  },
});

describe('a pass closes no loop through logic that it cannot see', () => {
  it.each(Object.keys(STAY))('%s', async (kind) => {
    for (let seed = 1; seed <= 25; seed++)
      expect(await outcomeOf(chain(seed, STAY[kind]), { steps: 'diagram' })).toMatchObject(SOUND);
  });

  it('in a flow that is timed', async () => {
    const library = await readLibrary(join(folderWith({ 'tiny.lib': LIBERTY }), 'tiny.lib'));
    for (let seed = 1; seed <= 8; seed++) {
      expect(await outcomeOf(chain(seed, STAY['kept nets']), { steps: 'diagram; cell-map', library })).toMatchObject({
        ...SOUND,
        timing: expect.anything(),
      });
    }
  });

  it('the module around', async () => {
    const { design } = read(
      'module two(input p, q, output x, y); assign x = ~p, y = p ^ q; endmodule¶' +
        'module top(input a, output y); wire x; two u (a, x, x, y); endmodule',
    );
    const widen = definePass({
      name: 'widen',
      summary: 'x',
      accepts: ['aig'],
      run({ network, editor }) {
        const [x, q] = [network.driver(0), 2 * network.inputs.top()];
        editor.setOutput(0, editor.or(editor.and(x, q), editor.and(x, q ^ 1)));
      },
    });
    expect(
      await outcomeOf(design, { steps: 'widen', plugins: [{ passes: [widen] }], keepHierarchy: true }),
    ).toMatchObject(SOUND);
  });

  it('a pass on LUTs is undone, with a warning', async () => {
    const { design } = read(
      'module top(input a, b, output y); (* keep *) wire k; assign k = a & b, y = k ^ a; endmodule',
    );
    expect(await outcomeOf(design, { steps: 'lut-map; entangle', plugins: [{ passes: [entangle] }] })).toMatchObject({
      ...SOUND,
      warnings: [expect.stringContaining('entangle: undone')],
    });
  });
});
