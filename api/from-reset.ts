import { clockingFault } from '../analyses/equivalence/clocks.js';
import type { Design } from '../core/ir/design.js';
import { WrongResult } from '../core/support/errors.js';
import { equiv, type EquivOptions } from './equiv.js';

/** The flow that stands in for a proof from reset, where none is asked for. */
export const SIMULATION_FROM_RESET = 'simulate{cycles=100}';

/** Checks a step that has changed the registers: by simulation, or if `proves` by a proof. Returns whether that is complete. */
export async function compareFromReset(
  [before, after]: readonly [Design, Design],
  options: EquivOptions,
  proves: boolean,
  warn: (message: string) => void,
): Promise<boolean> {
  const fault = clockingFault(before) ?? clockingFault(after);
  if (fault !== undefined) {
    warn(`its result could not be compared with its input, since ${fault}`);
    return false;
  }
  const steps = proves ? undefined : SIMULATION_FROM_RESET;
  const { verdict, trace, mismatches } = await equiv(before, after, { ...options, sequential: true, steps });
  if (verdict === 'different')
    throw new WrongResult(mismatches.at(0) ?? `'${trace?.output}' differs from the input's in a run from reset`);
  return verdict === 'equivalent';
}
