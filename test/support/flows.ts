import * as fc from 'fast-check';
import { expect } from 'vitest';
import { DesignBuilder, runFlow, summarize } from '../../index.js';
import { designs, outputTables, runs } from './networks.js';

/** Runs the steps, and checks what every flow owes. */
export async function checked(design, steps, more = {}) {
  const before = outputTables(design.network);
  const result = await runFlow(design, { steps, verifyEach: true, ...more });
  expect(outputTables(result.design.network)).toEqual(before);
  expect(outputTables(design.network)).toEqual(before);
  expect(result.design.interface).toEqual(design.interface);
  expect(summarize(result.design)).toMatchObject(result.after);
  return result;
}

/** Tries steps that must add no gate, and no level unless they are allowed to. Gives the gates that they saved in all. */
export async function gatesSavedBy(steps, count) {
  let saved = 0;
  await fc.assert(
    fc.asyncProperty(designs, steps, async (design, step) => {
      const { before, after } = await checked(design, step);
      expect(after.size).toBeLessThanOrEqual(before.size);
      expect(after.depth).toBeLessThanOrEqual(step.includes('keep-depth=true') ? before.depth : Infinity);
      saved += before.size - after.size;
    }),
    runs(count),
  );
  return saved;
}

/** A design with the outputs that `build` makes of so many inputs. */
export function designOf(inputs, build) {
  const builder = new DesignBuilder();
  const signals = Array.from({ length: inputs }, () => builder.input());
  for (const output of [build(builder, signals)].flat()) builder.output(output);
  return builder.build();
}

/** The counters of the last pass. */
export const statisticsOf = ({ passes }) => passes.at(-1).statistics;
