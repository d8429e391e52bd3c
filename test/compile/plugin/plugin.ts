import { definePass, option } from 'gatefold';
import { hashedDialect, type KernelContext, not } from 'gatefold/toolbox';
import { emptyKernel, miscountKernel, sumKernel, throwKernel, wasteKernel } from './kernels.js';
import { Mode, type Sum } from './settings.js';
import summary from './summary.json' with { type: 'json' };
import { levelsKernel } from './team.js';

export * from './kernels.js';
export { levelsKernel };

export const mixed = hashedDialect('mixed', 'Majorities and three-input XORs', [0xe8, 0x96]);

function complement(context: KernelContext): void {
  context.editor.setOutput(0, not(context.network.driver(0)));
}

export { complement as complementKernel };

const common = { summary: '', accepts: ['aig', 'mixed'] };

export default {
  dialects: [mixed],
  passes: [
    definePass({
      ...common,
      name: 'sum',
      summary,
      options: { whole: option.number('', { default: 3 }), multiply: option.flag('') },
      statistics: { real: '', int: '' },
      run(context, { whole, multiply }) {
        const outputs = { reals: new Float64Array(1), ints: Int32Array.of(10_000) };
        const mode = multiply ? Mode.Multiply : Mode.Add;
        context.kernel(sumKernel, { whole, real: 0.25, mode, negates: multiply, outputs, remark: '' }, 1000);
        Object.assign(context.statistics, { real: outputs.reals[0], int: outputs.ints[0] });
      },
    }),
    definePass({
      ...common,
      name: 'waste',
      options: { bytes: option.integer('', { default: 1 }) },
      statistics: { calls: '', written: '' },
      run(context, { bytes }) {
        const calls = new Int32Array(1);
        context.kernel(wasteKernel, bytes, calls);
        context.statistics.written = calls[0];
      },
    }),
    definePass({ ...common, name: 'throw', run: (context) => context.kernel(throwKernel) }),
    definePass({
      ...common,
      name: 'add-levels',
      statistics: { levels: '', received: '' },
      run: (context) => context.teamKernel(levelsKernel),
    }),
    definePass({ ...common, name: 'miscount', run: (context) => context.kernel(miscountKernel) }),
    definePass({
      ...common,
      name: 'sum-each',
      statistics: { first: '', second: '' },
      async run(context) {
        const items = [1, 2].map((whole) => {
          const outputs = { reals: new Float64Array(1), ints: new Int32Array(1) };
          const sum = { whole, real: 0.5, mode: Mode.Add, negates: false, outputs, remark: '' };
          return { network: context.network, args: [sum, 0] as [Sum, number] };
        });
        const results = await context.kernelOnEach({ kernel: sumKernel, items, fewestGates: 1 });
        const [first, second] = items.map(({ args }) => args[0].outputs.reals[0]);
        Object.assign(context.statistics, { first, second });
        return results[1].network;
      },
    }),
    definePass({ ...common, name: 'empty', run: (context) => context.kernel(emptyKernel) }),
    definePass({
      ...common,
      name: 'complement-twice',
      options: { stale: option.flag('') },
      run(context, { stale }) {
        const { editor } = context;
        if (!stale) editor.setOutput(0, not(editor.network.driver(0)));
        context.kernel(complement);
        if (stale) editor.setOutput(0, not(editor.network.driver(0)));
      },
    }),
  ],
};
