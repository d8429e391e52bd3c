/** The members of a sweep that release 0.1.0 named otherwise still answer under those names. */
import { expect, it } from 'vitest';
import { definePass, literal, runFlow } from '../../index.js';
import { randomDesign } from '../support/networks.js';

const design = randomDesign({ seed: 3, inputs: 9, registers: 0, gates: 150, reach: 20 });

async function statisticsOf(sweep) {
  const mine = definePass({
    name: 'mine',
    summary: 'A test',
    accepts: ['aig'],
    run: (context) => context.sweep(sweep),
  });
  return (await runFlow(design, { steps: 'mine', plugins: [{ passes: [mine] }] })).passes[0].statistics;
}

it('a window, a site and a trial give the same under both names', async () => {
  const [released, present]: unknown[][] = [[], []];
  await statisticsOf({
    generator(site, root) {
      const { network, window } = site;
      const [a, b] = [network.fanin(root, 0), network.fanin(root, 1)];
      site.open([a >> 1, b >> 1]);
      site.addSideGates(16);
      const { size } = window;
      site.open([a >> 1, b >> 1]);
      site.addDivisors(16);
      expect(window.size).toBe(size);
      expect(window.freedCount).toBe(1);
      expect(window.freed).toBe(window.inMffc);
      expect(window.readers).toBe(window.fanoutCounts);
      expect(window.thirds).toBe(window.kinds);
      expect(site.draft).toBe(site.builder);
      expect(site.offer(literal(root))).toBe(false);
      site.offer(site.draft.xor(a, b));
    },
    keepDepth: false,
    cost: {
      gain(trial) {
        released.push(trial.spent, trial.draft.size);
        present.push(trial.cost, trial.builder.size);
        return -1;
      },
      budget: () => 0,
    },
  });
  expect(new Set(present).size).toBeGreaterThan(1);
  expect(released).toEqual(present);
});

it.each(['roots', 'driver'])('`%s` picks the roots of a sweep', async (name) => {
  expect(await statisticsOf({ generator() {}, [name]: (gates) => gates.slice(0, 5) })).toMatchObject({ visited: 5 });
});
