/**
 * Delta debugging (Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing Input") of a circuit and a flow
 * together. It ends when no single step, option, gate or port can go without the failure's going too.
 */
import { runPlan, type RunSettings } from '../../api/run.js';
import type { Plan } from '../../core/flow/plan.js';
import { type Design, plainInterface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import { InputError, messageOf, PassError, WrongResult } from '../../core/support/errors.js';
import { formatDesign, parseDesign } from '../../formats/designs.js';
import { isSmaller, type Surgery, SURGERIES } from './circuits.js';
import { simplerFlows } from './flows.js';

export interface Case {
  readonly design: Design;
  readonly plan: Plan;
  readonly error: PassError;
  /** The design as text IR, unless it is still the one that was given. */
  readonly text?: Uint8Array;
}

/** A key that is equal for two failures of one pass that differ only in their numbers. */
function kindOf({ pass, cause }: PassError): string {
  return `${pass}: ${cause instanceof WrongResult ? 'wrong' : messageOf(cause).replace(/-?\d+/g, '')}`;
}

async function failureOf(plan: Plan, design: Design, settings: RunSettings): Promise<PassError | undefined> {
  try {
    await runPlan(plan, design, { ...settings, verifyEach: true });
    return undefined;
  } catch (error) {
    if (error instanceof PassError) return error;
    throw error;
  }
}

class Reducer {
  constructor(
    public best: Case,
    private readonly settings: RunSettings,
    private readonly goesOn: (best: Case) => boolean,
  ) {}

  async run(): Promise<void> {
    for (let last: Case | undefined; last !== this.best;) {
      last = this.best;
      while ((await this.foldFirstStep()) || (await this.simplifyFlow()));
      for (const surgery of SURGERIES) await this.operate(surgery);
    }
  }

  /** A new network is tried as it will be read from the result. */
  private async accepts(
    steps: Plan['steps'],
    make?: () => Promise<Network | undefined> | Network | undefined,
  ): Promise<boolean> {
    if (!this.goesOn(this.best)) return false;
    const plan = { ...this.best.plan, steps };
    let { design, text } = this.best;
    try {
      if (make !== undefined) {
        const network = await make();
        if (network === undefined) return false;
        const options = { dialects: [...plan.registry.dialects.values()] };
        text = formatDesign({ interface: plainInterface(network, 'reduced'), network }, 'input.gfir', options);
        design = parseDesign(text, 'input.gfir', options);
      }
      const error = await failureOf(plan, design, this.settings);
      if (error === undefined || kindOf(error) !== kindOf(this.best.error)) return false;
      this.best = { design, plan, error, text };
      return true;
    } catch {
      // The candidate breaks a rule of its dialect, or its steps no longer fit together.
      return false;
    }
  }

  private async simplifyFlow(): Promise<boolean> {
    for (const steps of simplerFlows(this.best.plan.steps)) if (await this.accepts(steps)) return true;
    return false;
  }

  /** Replaces the circuit by the result of the first step, and drops that step. */
  private async foldFirstStep(): Promise<boolean> {
    const { plan, design } = this.best;
    const first = { ...plan, steps: plan.steps.slice(0, 1) };
    const make = async (): Promise<Network> => (await runPlan(first, design, this.settings)).design.network;
    return plan.steps.length > 1 && this.accepts(plan.steps.slice(1), make);
  }

  private async operate(surgery: Surgery): Promise<void> {
    let items = surgery.items(this.best.design.network);
    for (let size = (items.length + 1) >> 1; size > 0; size >>= 1) {
      for (let at = 0; at < items.length;) {
        const { network } = this.best.design;
        const make = (): Network | undefined => {
          const result = surgery.apply(network, items.slice(at, at + size));
          return isSmaller(result, network) ? result : undefined;
        };
        if (await this.accepts(this.best.plan.steps, make)) items = surgery.items(this.best.design.network);
        else at += size;
      }
    }
  }
}

/** `goesOn` is asked before each trial. */
export async function reduce(
  plan: Plan,
  design: Design,
  settings: RunSettings,
  goesOn: (best: Case) => boolean,
): Promise<Case> {
  const error = await failureOf(plan, design, settings);
  if (error === undefined) {
    const hint =
      settings.check === true ? '' : '; with --check a wrong result is found even where simulation misses it';
    throw new InputError(`the flow does not fail on this circuit, so there is nothing to reduce${hint}`);
  }
  const reducer = new Reducer({ design, plan, error }, settings, goesOn);
  await reducer.run();
  return reducer.best;
}
