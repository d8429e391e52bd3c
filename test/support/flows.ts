import { expect } from 'vitest';
import { DesignBuilder, runFlow, summarize } from '../../index.js';
import { outputTables } from './networks.js';

/** Runs the steps, and checks what every flow owes. */
export async function checked(design, steps) {
  const before = outputTables(design.network);
  const result = await runFlow(design, { steps, verifyEach: true });
  expect(outputTables(result.design.network)).toEqual(before);
  expect(outputTables(design.network)).toEqual(before);
  expect(result.design.interface).toEqual(design.interface);
  expect(summarize(result.design)).toMatchObject(result.after);
  return result;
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
