// A pass that turns x & !(x & y) into x & !y: gatefold run examples/alu.aag --plugin examples/absorb.js -p absorb
import { definePass, nodeOf, not, option, phaseOf } from 'gatefold';

export default definePass({
  name: 'absorb',
  summary: 'Drop a literal that the gate above already asserts',
  accepts: ['aig'],
  options: { 'zero-gain': option.flag('Also where the inner gate has other fanouts.') },
  run(context, options) {
    const { network } = context;
    context.sweep({
      zeroGain: options['zero-gain'],
      generator(site, root) {
        for (const side of [0, 1]) {
          const x = network.fanin(root, side);
          const inner = network.fanin(root, 1 - side);
          if (phaseOf(inner) === 0 || !network.isGate(nodeOf(inner))) continue;
          const operands = [network.fanin(nodeOf(inner), 0), network.fanin(nodeOf(inner), 1)];
          if (!operands.includes(x)) continue;
          site.open(operands.map(nodeOf));
          site.addCandidate(site.builder.and(x, not(operands[1 - operands.indexOf(x)])));
        }
      },
    });
  },
});
