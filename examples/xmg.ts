// XOR-majority graphs: gatefold run examples/alu.aag --plugin examples/xmg.ts -p 'xmg-resub; xmg-resub' --check
import { definePass, FALSE, hashedDialect, levelsAnalysis, notIf, ReconvergentCut } from 'gatefold/toolbox';
import type { Lit, Site } from 'gatefold/toolbox';

const MAJORITY = 0xe8;
const XOR3 = 0x96;
/** With five leaves a truth table is one word. */
const CUT_SIZE = 5;
const MAX_WINDOW = 24;

export const xmg = hashedDialect('xmg', 'Majorities and three-input XORs with complemented edges', [MAJORITY, XOR3]);

/** Adds every single gate over three divisors that has the root's function. The constant is a divisor too. */
function resubstitute(site: Site): void {
  const { window, builder } = site;
  const target = window.word(2 * window.root, 0);
  const divisors = [{ lit: FALSE, word: 0 }];
  for (let i = 0; i < window.size; i++)
    if (i !== window.root) divisors.push({ lit: window.literalOf(2 * i), word: window.word(2 * i, 0) });
  const tryGate = (table: number, word: number, a: Lit, b: Lit, c: Lit): void => {
    if (word === target || word === ~target)
      site.addCandidate(notIf(builder.ownGate(table, a, b, c), (word ^ target) & 1));
  };
  for (const [i, a] of divisors.entries()) {
    for (const [j, b] of divisors.slice(0, i + 1).entries()) {
      for (const c of divisors.slice(0, j + 1)) {
        tryGate(XOR3, a.word ^ b.word ^ c.word, a.lit, b.lit, c.lit);
        // Majority is self-dual, so the phases of two operands will do.
        for (let phases = 0; phases < 4; phases++) {
          const [x, y] = [a.word ^ -(phases & 1), b.word ^ -(phases >> 1)];
          tryGate(MAJORITY, (x & y) | ((x | y) & c.word), notIf(a.lit, phases & 1), notIf(b.lit, phases >> 1), c.lit);
        }
      }
    }
  }
}

const xmgResub = definePass({
  name: 'xmg-resub',
  summary: 'Express each gate of an XMG by one majority or XOR over other nodes of its window',
  accepts: ['xmg'],
  run(context) {
    const cut = new ReconvergentCut(context.network, context.get(levelsAnalysis));
    context.sweep({
      generator(site, root) {
        site.open(cut.leaves, cut.grow(root, CUT_SIZE));
        site.addDivisors(MAX_WINDOW);
        resubstitute(site);
      },
    });
  },
});

export default { dialects: [xmg], passes: [xmgResub] };
