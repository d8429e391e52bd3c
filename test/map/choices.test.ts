import { expect, it } from 'vitest';
import { equiv, formatDesign, readDesign, runFlow } from '../../index.js';
import { EXAMPLE } from '../support/files.js';

const design = readDesign(EXAMPLE);
const mapped = async (steps) => (await runFlow(design, { steps: `${steps}; lut-map{k=4}`, threads: 1 })).design;
const textAfter = async (steps) => Buffer.from(formatDesign(await mapped(steps), 'x.blif')).toString();

it('choices runs the flow snapshot unless it is given branches', async () => {
  expect(await textAfter('choices(snapshot | snapshot{zero-gain=true})')).toBe(await textAfter('choices'));
  expect(await textAfter('choices(balance)')).not.toBe(await textAfter('choices'));
});

it('choices takes snapshots in any dialect', async () => {
  const result = await mapped('choices(lower{to=xaig}; rewrite | lut-map{k=3})');
  expect((await equiv(design, result)).verdict).toBe('equivalent');
});
