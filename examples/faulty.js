// A wrong pass, to try `gatefold reduce` on. It takes x & (y & z) for x & y wherever z is an input.
import { definePass, nodeOf, phaseOf } from 'gatefold';

export default definePass({
  name: 'faulty',
  summary: 'Drop an operand that matters',
  accepts: ['aig'],
  run(context) {
    const { network } = context;
    context.sweep({
      generator(site, root) {
        const [x, inner] = [network.fanin(root, 0), network.fanin(root, 1)];
        if (phaseOf(inner) === 1 || !network.isGate(nodeOf(inner))) return;
        const [y, z] = [network.fanin(nodeOf(inner), 0), network.fanin(nodeOf(inner), 1)];
        if (network.isGate(nodeOf(z))) return;
        site.open([...new Set([x, y, z].map(nodeOf))]);
        site.addCandidate(site.builder.and(x, y));
      },
    });
  },
});
