import { expect, it } from 'vitest';
import { sourceOf } from '../../formats/content.js';
import { readSdc } from '../../formats/sdc.js';

it('a directive with the value false does not apply', () => {
  const warnings: string[] = [];
  const text = 'set_dont_touch [get_cells a] true\nset_dont_touch [get_cells b] false\nset_dont_use lib/c 0\n';
  const { dontTouch, dontUse } = readSdc(sourceOf(Buffer.from(text), 'f'), (message) => warnings.push(message));
  expect([dontTouch.map((pattern) => pattern.text), dontUse, warnings.length]).toEqual([['a'], [], 2]);
});
