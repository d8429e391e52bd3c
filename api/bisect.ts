/** Finds the first wrong pass of a flow, and by bisection the replacement in it that makes a right network wrong. */
import type { Plan } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import { Editor } from '../core/ir/editor.js';
import { cloneNetwork } from '../core/ir/image.js';
import type { Instrumentation, PassRun } from '../core/pass/instrumentation.js';
import { PassError, WrongResult } from '../core/support/errors.js';
import { proveSame } from './equiv.js';
import { runPlan, type RunSettings } from './run.js';

export interface Culprit {
  readonly run: PassRun;
  /** How many gates the pass replaced. */
  readonly replacements: number;
  /** Absent if the fault is in none of them. */
  readonly replacement?: {
    /** Counts from 1. */
    readonly number: number;
    readonly before: Design;
    readonly after: Design;
  };
}

function frozen({ interface: boundary, network, library }: Design): Design {
  const editor = new Editor(cloneNetwork(network));
  editor.removeDangling();
  return { interface: boundary, network: editor.network, library };
}

/** Undefined if no pass gives a wrong result this time. The flow runs again for each step of the bisection. */
export async function bisect(plan: Plan, design: Design, settings: RunSettings): Promise<Culprit | undefined> {
  const rerun = (hooks: Instrumentation, more: RunSettings): Promise<unknown> =>
    runPlan(plan, design, { ...settings, timeout: undefined, finish: undefined, instrumentation: [hooks], ...more });

  let last: { run: PassRun; start: Design; replacements: number } | undefined;
  const counter: Instrumentation = {
    beforePass: (run, current) => void (last = { run, start: frozen(current()), replacements: 0 }),
    afterReplacement: (_run, number) => void Object.assign(last ?? {}, { replacements: number }),
  };
  const error = await rerun(counter, { verifyEach: true, check: true }).catch((thrown: unknown) => thrown);
  if (!(error instanceof PassError && error.cause instanceof WrongResult) || last === undefined) return undefined;
  const { run, start, replacements } = last;

  async function after(wanted: number): Promise<Design> {
    const stop = new AbortController();
    let reached = start;
    const afterReplacement: Instrumentation['afterReplacement'] = ({ number: pass }, number, current) => {
      if (pass !== run.number || number !== wanted) return;
      reached = frozen(current());
      stop.abort();
      stop.signal.throwIfAborted();
    };
    await rerun({ afterReplacement }, { signal: stop.signal, check: false }).catch(() => {});
    return reached;
  }
  const options = { seed: settings.seed, threads: settings.threads, dialects: [...plan.registry.dialects.values()] };
  const isWrong = async ({ network }: Design): Promise<boolean> =>
    (await proveSame(start.network, network, start.interface.dontCares, options)).wrongOutput !== undefined;

  let [right, wrong] = [0, replacements];
  const replacement = { before: start, after: replacements === 0 ? start : await after(replacements) };
  if (!(await isWrong(replacement.after))) return { run, replacements };
  while (wrong - right > 1) {
    const middle = (right + wrong) >> 1;
    const reached = await after(middle);
    if (await isWrong(reached)) [wrong, replacement.after] = [middle, reached];
    else [right, replacement.before] = [middle, reached];
  }
  return { run, replacements, replacement: { number: wrong, ...replacement } };
}
