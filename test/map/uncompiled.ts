import * as fc from 'fast-check';
import { expect } from 'vitest';
import { runFlow } from '../../index.js';
import { write } from '../support/formats.js';

/** Without the engine a run is several times slower, so only a third of a property's cases are run both ways. */
export const sometimes = fc.constantFrom(true, false, false);

/** `design` is what the engine made of `source`. */
export async function expectSameUncompiled(design, source, options) {
  const plain = await runFlow(source, { ...options, compiled: false });
  expect(write(plain.design, 'blif').text).toBe(write(design, 'blif').text);
}
