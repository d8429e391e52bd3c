import { literalsOf } from '../ir/summary.js';
import { definePass } from '../pass/definition.js';
import type { LoweringStep } from '../pass/lowering.js';
import { type PassCall, stepKey } from '../pass/invoke.js';
import type { PassManager } from '../pass/manager.js';
import type { Registry } from '../pass/registry.js';
import { loweringsBefore } from './dialect-check.js';
import type { Metric } from './document.js';
import { stepText } from './one-line.js';
import {
  type BestOfStep,
  type PassStep,
  type Plan,
  recurringSteps,
  type RepeatStep,
  type SearchStep,
  type Step,
} from './plan.js';

export type Searcher = (step: SearchStep, within: readonly string[]) => Promise<void>;

/** Negative if `a` is the better score. */
function compare(a: readonly number[], b: readonly number[]): number {
  return a.map((value, i) => value - b[i]).find((difference) => difference !== 0) ?? 0;
}

function loweringCall({ to, run }: LoweringStep, from: string, inserted: boolean): PassCall {
  const pass = definePass({
    name: 'lower',
    summary: '',
    accepts: [from],
    produces: to,
    run: ({ network }) => run(network),
  });
  return { pass, options: {}, text: stepText('lower', { to }), inserted };
}

/**
 * Carries out the steps of a plan. After the time limit it skips every step that it can without changing the dialect
 * in which the flow ends, so a flow that maps still gives a mapped result.
 */
export class Executor {
  private readonly registry: Registry;
  private readonly recurring: readonly string[];

  constructor(
    private readonly manager: PassManager,
    { registry, steps }: Pick<Plan, 'registry' | 'steps'>,
    /** Without one, as inside a move, searches are skipped. */
    private readonly search?: Searcher,
  ) {
    this.registry = registry;
    this.recurring = recurringSteps(steps);
  }

  async run(steps: readonly Step[], within: readonly string[] = []): Promise<void> {
    for (const step of steps) {
      if (step.kind === 'pass') await this.runPass(step, within);
      else if (step.kind === 'repeat') await this.repeat(step, within);
      else if (step.kind === 'search') await this.search?.(step, within);
      else await this.bestOf(step, within);
    }
  }

  /** Returns whether the step needed any lowering. */
  async lowerFor(step: PassStep, within: readonly string[]): Promise<boolean> {
    const { manager } = this;
    const lowerings = loweringsBefore(step, manager.workspace.dialect.name, this.registry);
    for (const lowering of lowerings)
      await manager.run(loweringCall(lowering, manager.workspace.dialect.name, step.pass.name !== 'lower'), within);
    return lowerings.length > 0;
  }

  private async runPass(step: PassStep, within: readonly string[]): Promise<void> {
    const { manager } = this;
    // A request to finish arrives by the event loop.
    if (manager.settings.finish !== undefined) await new Promise(setImmediate);
    const askedFor = (await this.lowerFor(step, within)) && step.pass.name === 'lower';
    const recurring = this.recurring.indexOf(stepKey(step));
    if (!askedFor && (manager.inTime() || step.pass.produces !== undefined))
      await manager.run({ ...step, ...(recurring >= 0 && { recurring }) }, within);
  }

  private async repeat(step: RepeatStep, within: readonly string[]): Promise<void> {
    const { manager } = this;
    const { workspace } = manager;
    for (let round = 1; round <= step.max && (round === 1 || manager.inTime()); round++) {
      const before = step.untilNoGain ? { score: this.score(step.by), network: workspace.snapshot() } : undefined;
      await this.run(step.steps, [...within, `round ${round}`]);
      if (before?.network.dialect !== workspace.dialect) continue;
      const change = compare(this.score(step.by), before.score);
      if (change > 0) workspace.reset(before.network);
      if (change >= 0) return;
    }
  }

  private async bestOf(step: BestOfStep, within: readonly string[]): Promise<void> {
    const { manager } = this;
    const { workspace } = manager;
    const start = workspace.snapshot();
    let best = start;
    let bestScore: number[] | undefined;
    for (const [index, branch] of step.branches.entries()) {
      if (index > 0 && !manager.inTime()) break;
      workspace.reset(start);
      await this.run(branch, [...within, `branch ${index + 1}`]);
      const score = this.score(step.by);
      if (bestScore === undefined || compare(score, bestScore) < 0) [best, bestScore] = [workspace.snapshot(), score];
    }
    workspace.reset(best);
  }

  private score(by: readonly Metric[]): number[] {
    const figures = this.manager.figures();
    const { size, depth, area = size, delay = depth } = figures;
    return by.map((metric) =>
      metric === 'literals' ? literalsOf(this.manager.workspace.network) : { size, depth, area, delay }[metric],
    );
  }
}
