/** Engineering change orders: the cheapest patch that a flow's strategies find, proved. */
import { sizeOnlyProblems } from '../core/flow/kinds.js';
import { allSteps, type Plan } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import type { EcoResult, EcoSettings } from './eco/interface.js';
import { wrapped } from './eco/relation.js';
import { EcoRun } from './eco/run.js';
import { type FlowChoice, planFlow } from './planning.js';

export type { EcoResult, EcoSettings, EcoStep, Patch } from './eco/interface.js';

export const ECO_FLOW = 'eco';

export async function planEco(choice: FlowChoice): Promise<Plan> {
  const plan = await planFlow(choice, ECO_FLOW);
  const strangers = allSteps(plan.steps).flatMap((step) => {
    const name = step.kind === 'pass' ? step.pass.name : step.kind;
    const isStranger = step.kind === 'pass' ? step.pass.kind !== 'patch' : step.kind === 'search';
    const message = `'${name}' is no step of 'eco', whose steps begin with eco-`;
    return isStranger ? [{ message, location: step.location }] : [];
  });
  const problems = [...strangers, ...sizeOnlyProblems(plan.steps, 'patch')];
  if (problems.length > 0) throw new InputError(problems);
  return plan;
}

export async function ecoPlan(plan: Plan, old: Design, revised: Design, settings: EcoSettings): Promise<EcoResult> {
  const designs = settings.relation === true ? wrapped(old, revised, settings) : [old, revised];
  return new EcoRun(plan, designs[0], designs[1], settings).run();
}

/** Changes `old` as little as it can so that it has the function of `revised`, and leaves both as they are. */
export async function eco(old: Design, revised: Design, options: FlowChoice & EcoSettings = {}): Promise<EcoResult> {
  return ecoPlan(await planEco(options), old, revised, options);
}
