/** Engineering change orders: the cheapest patch that a flow's strategies find, proved. */
import type { Plan } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import type { EcoResult, EcoSettings } from './eco/interface.js';
import { EcoRun } from './eco/run.js';
import { type FlowChoice, planFlow } from './planning.js';

export type { EcoResult, EcoSettings, EcoStep, Patch } from './eco/interface.js';

export const ECO_FLOW = 'eco';

export async function planEco(choice: FlowChoice): Promise<Plan> {
  const plan = await planFlow(choice, ECO_FLOW);
  const problems = plan.steps.flatMap((step) =>
    step.kind === 'pass' && step.pass.command === 'eco'
      ? []
      : [
          {
            message: `'${step.kind === 'pass' ? step.pass.name : step.kind}' is no step of 'eco', whose steps begin with eco-`,
            location: 'location' in step ? step.location : undefined,
          },
        ],
  );
  if (problems.length > 0) throw new InputError(problems);
  return plan;
}

export function ecoPlan(plan: Plan, old: Design, revised: Design, settings: EcoSettings): Promise<EcoResult> {
  return new EcoRun(plan, old, revised, settings).run();
}

/** Changes `old` as little as it can so that it has the function of `revised`, and leaves both as they are. */
export async function eco(old: Design, revised: Design, options: FlowChoice & EcoSettings = {}): Promise<EcoResult> {
  return ecoPlan(await planEco(options), old, revised, options);
}
