/** Sequential redundancy removal for `run`, by the machinery of `prove`. */
import { clockingFault } from '../../analyses/equivalence/clocks.js';
import { positions } from '../../core/ir/copy.js';
import type { Design } from '../../core/ir/design.js';
import { defineDesignStep, type DesignStep } from '../../core/pass/design-step.js';
import { option } from '../../core/pass/options.js';
import { Registry } from '../../core/pass/registry.js';
import { WrongResult } from '../../core/support/errors.js';
import type { Attempt } from '../prove/attempt.js';
import { Aim } from '../prove/engines/correspondence.js';
import { ic3Kernel } from '../prove/engines/ic3.js';
import { checkProof } from '../prove/evidence/proofs.js';
import { emptyProof } from '../prove/finding.js';
import type { Machine } from '../prove/machine.js';
import { type Equalities, merged } from '../prove/reductions/merge.js';
import { joinProofs, liftProof } from '../prove/reductions/reduction.js';
import { inSession } from '../prove/session.js';
import { designOf, isInMachine, machineOf } from '../prove/state-machine.js';
import { inductiveEqualities, MERGE_OPTIONS } from '../prove/steps.js';
import { speculativeEqualities } from '../prove/strategies/speculate.js';
import { withMergedRegisters } from './box-registers.js';

const RETREATS = 4;

/** Proves that each output of the result equals its original in all reachable states. Undefined if the time runs out. */
async function provedSweep(
  attempt: Attempt,
  design: Design,
  before: Machine,
  equalities: Equalities,
): Promise<Design | undefined> {
  const { design: result, registers, outputs } = designOf(design, merged(before, equalities).machine);
  const machine = machineOf(result);
  const sources = Int32Array.from(
    [...positions(before.firstRegister), ...registers.map((i) => before.firstRegister + i)],
    (node) => 2 * node,
  );
  const { gates, facts: lifted } = liftProof(before, { machine, sources }, { ...emptyProof(), facts: machine.bads });
  const facts = Int32Array.from(outputs.flatMap((output, i) => [before.bads[output], lifted[i]]));
  const holds = await checkProof(attempt, before, joinProofs(before, [equalities.proof, { depth: 1, gates, facts }]));
  if (holds === false) throw new WrongResult('its result differs from the input in some reachable state');
  return holds && result;
}

export const sequentialSweep: DesignStep = defineDesignStep({
  name: 'sequential-sweep',
  summary: 'Merge signals that are equal in all reachable states, and remove the registers that nothing needs',
  description:
    "From reset the result behaves as the input does, which the pass proves. Compare the two with 'equiv --sequential'. " +
    'In extended AIGER it merges only registers, within each clock domain, and does not speculate.',
  accepts: ['aig'],
  options: {
    ...MERGE_OPTIONS,
    speculate: option.number(
      'The effort for each round of speculation, which finds what induction cannot; 0 skips it.',
      {
        default: 0,
        minimum: 0,
      },
    ),
  },
  changesRegisters: true,
  provesResult: true,
  async transform(context, options) {
    const { design: start, limits } = context;
    const { dontCares, times } = start.interface;
    const clocking = times === undefined ? clockingFault(start, isInMachine) : undefined;
    const fault = dontCares === undefined ? clocking : "the design has external don't-cares";
    if (fault !== undefined) {
      context.warn(`skipped, since ${fault}`);
      return start;
    }
    // With one thread the budgets end at the same point in every run.
    return inSession(
      { ...limits, instrumentation: [], registry: new Registry(), threads: 1, maxDepth: Infinity },
      async (attempt) => {
        if (times !== undefined) return withMergedRegisters(attempt, start, options);
        const sweep = async (
          design: Design,
          find: (machine: Machine) => Promise<Equalities | undefined>,
        ): Promise<Design> => {
          const machine = machineOf(design);
          const equalities = await find(machine);
          return (equalities && (await provedSweep(attempt, design, machine, equalities))) ?? design;
        };
        const result = await sweep(start, (machine) => inductiveEqualities(attempt, machine, Aim.Signals, options));
        if (options.speculate === 0) return result;
        return sweep(result, (machine) =>
          speculativeEqualities(
            attempt,
            { machine, isOpen: () => false, report() {} },
            {
              classes: 'all',
              effort: options.speculate,
              retreats: RETREATS,
              discharge: (own, goal) =>
                own.run(
                  { kernel: ic3Kernel, machine: goal.machine, settings: { generalisation: 0, deep: true } },
                  goal,
                ),
            },
          ),
        );
      },
    );
  },
});
