import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { majority, parity, rippleAdder } from '../../bench/circuits.js';
import { parseDesign, runFlow } from '../../index.js';
import { checked, statisticsOf } from '../support/flows.js';
import { designs, outputTables, runs } from '../support/networks.js';

/** The inner nodes by the definition: distinct functions that expansion reaches, up to complement. */
function nodesByDefinition({ network }, kind) {
  const count = network.inputs.length;
  const seen = new Set();
  function visit(bits, level) {
    if (bits.every((bit) => bit === bits[0])) return;
    const next = (minterm) => (kind === 'shannon' ? 0 : (minterm >> (level + 1)) & 1);
    const [low, high] = [0, 1].map((side) =>
      bits.map((_, m) => bits[(m & ~(1 << level)) | ((side ^ next(m)) << level)]),
    );
    const key = bits.map((bit) => bit ^ bits[0]).join('');
    if (low.every((bit, m) => bit === high[m])) {
      visit(bits, level + 1);
      return;
    }
    if (seen.has(key)) return;
    seen.add(key);
    if (bits.every((bit, m) => (bit ^ bits[0]) === ((m >> level) & 1))) return;
    visit(low, level + 1);
    visit(high, level + 1);
  }
  for (const table of outputTables(network)) {
    const digits = BigInt(`0x${table}`)
      .toString(2)
      .padStart(1 << count, '0');
    visit(Array.from(digits, Number).toReversed(), 0);
  }
  return seen.size;
}

const nodesOf = async (design, options) => statisticsOf(await runFlow(design, { steps: `diagram{${options}}` })).nodes;

it.each(['biconditional', 'shannon'])(
  'a %s diagram is the canonical one, and sifting keeps the function',
  async (kind) => {
    let saved = 0;
    await fc.assert(
      fc.asyncProperty(
        designs.filter(({ network }) => network.inputs.length <= 9),
        async (design) => {
          const { nodes } = statisticsOf(await checked(design, `diagram{kind=${kind},sift=false}`));
          const sifted = statisticsOf(await checked(design, `diagram{kind=${kind}}`));
          expect(nodes).toBe(nodesByDefinition(design, kind));
          expect(sifted.nodes).toBeLessThanOrEqual(nodes);
          expect(statisticsOf(await runFlow(design, { steps: `diagram{kind=${kind}}`, compiled: false }))).toEqual(
            sifted,
          );
          saved += nodes - sifted.nodes;
        },
      ),
      runs(80),
    );
    expect(saved).toBeGreaterThan(80);
  },
);

it.each([1, 2, 8, 32])('an adder of %i bits has three BBDD nodes for each', async (bits) => {
  expect(await nodesOf(rippleAdder(bits), 'kind=biconditional')).toBe(3 * bits);
});

it('parity needs a level for every second input, and majority what the definition gives', async () => {
  expect([await nodesOf(parity(16), 'kind=biconditional'), await nodesOf(parity(16), 'kind=shannon')]).toEqual([8, 16]);
  expect([await nodesOf(majority(11), 'kind=biconditional'), nodesByDefinition(majority(11), 'biconditional')]).toEqual(
    [31, 31],
  );
});

it('counts the devices of an XOR: a multiplexer, inverters for both inputs, and in CMOS the XNOR', async () => {
  expect(statisticsOf(await runFlow(parity(2), { steps: 'diagram' }))).toEqual({
    nodes: 1,
    ambipolar: 8,
    cmos: 18,
    buffering: 0,
  });
});

it('leaves the network as it is, and says so, where the budget is too small', async () => {
  const { passes, warnings } = await checked(rippleAdder(6), 'diagram{nodes=10}');
  expect([passes[1].size, warnings]).toEqual([passes[0].size, [expect.stringContaining('within 10 nodes')]]);
});

it('the xor flow recovers a parity that was flattened to its minterms', async () => {
  const rows = Array.from({ length: 1 << 10 }, (_, m) => m.toString(2).padStart(10, '0')).filter(
    (row) => row.replaceAll('0', '').length % 2 === 1,
  );
  const { after, checked: proved } = await runFlow(parseDesign(`.i 10\n.o 1\n${rows.join(' 1\n')} 1\n`), {
    flow: 'xor',
    params: { k: 4 },
    check: true,
  });
  expect([after.size, proved]).toEqual([3, true]);
});
