/** From a thousand gates on, readers and writers run compiled loops. Their other tests use smaller circuits. */
import { describe, expect, it } from 'vitest';
import { randomLogic } from '../../bench/circuits.js';
import { outputDigests } from '../../core/analysis/simulator.js';
import { imageOf } from '../../core/ir/image.js';
import { verifyNetwork } from '../../core/ir/verify.js';
import { asNetlist } from '../../formats/adapt.js';
import { numberAnds, readAnds } from '../../formats/bulk/host.js';
import { AndReader } from '../../formats/bulk/read-ands.js';
import { deltasOf, literalsOf } from '../../formats/bulk/write-ands.js';
import { equiv, formatDesign, parseDesign, runFlow } from '../../index.js';
import { dice } from '../support/networks.js';

const logic = randomLogic(20_000);
const text = (design, file) => Buffer.from(formatDesign(design, file)).toString();

/** The header and output of a file with two inputs, and `count` gates that each read the two nodes before them. */
const ladder = (count) => [
  ...Buffer.from(`aig ${count + 2} 2 0 1 ${count}\n${2 * count + 4}\n`),
  ...Array.from({ length: count }, () => [1, 3]).flat(),
];

describe('the gates of AIGER', () => {
  it('are written as JavaScript writes them', async () => {
    const { network } = (await runFlow(logic, { steps: 'rewrite{zero-gain}' })).design;
    const { literals, deltas } = numberAnds(network);
    const plain = deltasOf(literalsOf(network), network.inputs.length, network.gateCount);
    expect(literals).toEqual(literalsOf(network));
    expect(Buffer.from(deltas()).toString('hex')).toBe(
      Buffer.from(plain.items.subarray(0, plain.length)).toString('hex'),
    );
  });

  it('are read as JavaScript reads them, with repeated, trivial and unread ones', () => {
    const roll = dice(1);
    const [sources, ands] = [6, 3000];
    const literals = new Int32Array(2 * ands);
    for (let gate = 0; gate < ands; gate++) {
      literals[2 * gate] = roll(2 * (1 + sources + gate));
      literals[2 * gate + 1] = roll(4) === 0 ? literals[2 * gate] : roll(Math.min(literals[2 * gate] + 1, 200));
    }
    const { items, length } = deltasOf(literals, sources, ands);
    const bytes = Buffer.concat([Buffer.from('before'), items.subarray(0, length), Buffer.from('after')]);
    const sinks = Int32Array.from({ length: 300 }, () => roll(2 * (1 + sources + ands)));
    const { network, end } = readAnds(bytes, 6, sources, ands, sinks);
    verifyNetwork(network);
    expect(network.gateCount).toBeGreaterThan(100);
    expect(imageOf(network)).toEqual(imageOf(new AndReader(bytes, 6).read(sources, ands, sinks)));
    expect(bytes.toString('latin1', end)).toBe('after');
  });

  it('are the same in both encodings, and keep their XORs', async () => {
    expect(text(parseDesign(formatDesign(logic, 'x.aig')), 'x.aag')).toBe(text(logic, 'x.aag'));
    const { design } = await runFlow(logic, { steps: 'lower{to=xaig}' });
    const written = text(design, 'x.xaig');
    expect(Number(written.split(/\s/)[6])).toBeGreaterThan(0);
    expect((await equiv(logic, parseDesign(written))).verdict).toBe('equivalent');
  });

  it.each([10, 5000])('are refused at the faulty byte of a file with %i', (count) => {
    const bytes = ladder(count);
    const last = bytes.length - 2;
    const refusal = (...end) => {
      try {
        return parseDesign(Uint8Array.from([...bytes.slice(0, last), ...end]), 'x.aig');
      } catch (error) {
        return error.message;
      }
    };
    expect(refusal(1, 3).network.gateCount).toBe(count);
    expect(refusal(0, 1)).toContain(`${last + 1}: the AND gate ${2 * count + 4} must read smaller literals`);
    expect(refusal(1, 0x80)).toContain(`${last + 2}: the file ends inside the AND gates`);
    expect(refusal(255, 255, 255, 255, 4, 1)).toContain(`${last}: a number in the AND gates is too large`);
  });
});

describe('the tables of BLIF', () => {
  it.each([
    [300, 4],
    [20_000, 8],
  ])('are written for %i gates and %i-input LUTs as other gates are', async (size, k) => {
    const plain = size === 20_000 ? logic : randomLogic(size);
    const inputs = plain.interface.inputs.map((_, i) => [`größe${i}`, `n${i}`, undefined][i % 3]);
    const named = { ...plain, interface: { ...plain.interface, inputs } };
    const netlist = asNetlist((await runFlow(named, { steps: `lut-map{k=${k}}` })).design);
    const bulk = text(netlist, 'x.blif');
    expect(outputDigests(parseDesign(bulk).network, 0, 8)).toEqual(outputDigests(plain.network, 0, 8));
    // A gate that may have a label is written by itself.
    netlist.top.gateLabels.length = netlist.top.gateCount;
    expect(text(netlist, 'x.blif')).toBe(bulk);
  });
});
