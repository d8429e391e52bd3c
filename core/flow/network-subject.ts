import type { Design } from '../ir/design.js';
import type { Network } from '../ir/network.js';
import { literalsOf } from '../ir/summary.js';
import type { Pass } from '../pass/definition.js';
import type { Figures } from '../pass/instrumentation.js';
import { type StepCall, stepKey } from '../pass/journal.js';
import type { HeldSteps, PassManager } from '../pass/manager.js';
import type { Registry } from '../pass/registry.js';
import { isPass, producedDialect } from '../pass/step.js';
import { loweringsBefore } from './dialect-check.js';
import type { Metric } from './document.js';
import { interpret, type Score, type Subject } from './interpreter.js';
import { misplaced } from './kinds.js';
import { stepText } from './one-line.js';
import { listsOf, passesOf, type PassStep, type Plan, recurringSteps, type SearchStep, type Step } from './plan.js';

export type Searcher = (step: SearchStep, within: readonly string[]) => Promise<void>;

/** Runs steps on other threads. See errands.ts. */
export interface Errands {
  /**
   * Undefined if the steps had better run here. The returned function puts the result in place of the manager's network, and
   * says whether there was one.
   */
  start(
    steps: readonly Step[],
    within: readonly string[],
    design: Design,
    wasLarge: boolean,
  ): (() => Promise<boolean>) | undefined;
}

export interface SubjectHelpers {
  readonly search?: Searcher;
  readonly errands?: Errands;
  /** From `recurringSteps`, if the steps are a part of a longer flow. */
  readonly recurring?: readonly string[];
}

const MILLISECONDS_BETWEEN_TURNS = 20;

function needsOnlyNetwork(step: Step): boolean {
  return passesOf([step]).every(({ pass }) => isPass(pass) && pass.needsLibrary !== true);
}

/** Without cells, the area is the size and the delay is the depth. */
export function scoreOf(figures: Figures, network: () => Network, by: readonly Metric[]): Score {
  const { dialect, size, depth, area = size, delay = depth } = figures;
  const values = by.map((metric) =>
    metric === 'literals' ? literalsOf(network()) : { size, depth, area, delay }[metric],
  );
  return { dialect, values };
}

/** A call of the registry's lowering pass. */
export function loweringCall({ lowering }: Registry, to: string, inserted: boolean): StepCall<Pass> {
  if (lowering?.optionsToLower === undefined) throw new TypeError('no pass is registered that lowers');
  const options = lowering.optionsToLower(to);
  return { pass: { ...lowering, produces: to }, options, text: stepText(lowering.name, options), inserted };
}

/**
 * The design that a pass manager has open, as the subject of network steps and design steps. After the time limit it
 * skips every step that it can without changing the dialect in which the flow ends, so a flow that maps still gives a
 * mapped result.
 */
export class NetworkSubject implements Subject {
  readonly search: Searcher | undefined;
  private readonly errands: Errands | undefined;
  private readonly registry: Registry;
  private readonly recurring: readonly string[];
  /** When the event loop last had a turn. */
  private lastTurn = -Infinity;

  constructor(
    private readonly manager: PassManager,
    { registry, steps }: Pick<Plan, 'registry' | 'steps'>,
    { search, errands, recurring = recurringSteps(steps) }: SubjectHelpers = {},
  ) {
    this.registry = registry;
    this.recurring = recurring;
    this.search = search;
    this.errands = errands;
  }

  run(steps: readonly Step[], within: readonly string[] = []): Promise<void> {
    return interpret(this, steps, within);
  }

  prepare(steps: readonly Step[], within: readonly string[], isNext: boolean): () => Promise<void> {
    const { manager } = this;
    const isAlone = isNext || this.errands === undefined || manager.hasFeedbacks;
    return this.prepareOn(isAlone ? undefined : manager.design(), steps, within, manager.workspace.wasLarge);
  }

  /**
   * Like `prepare`, for a design that the manager has open by the time that the steps run. If it is given, the first steps may
   * start on another thread.
   */
  prepareOn(
    design: Design | undefined,
    steps: readonly Step[],
    within: readonly string[],
    wasLarge = false,
  ): () => Promise<void> {
    const stays = steps.findIndex((step) => !needsOnlyNetwork(step));
    const [first, rest] = stays < 0 ? [steps, []] : [steps.slice(0, stays), steps.slice(stays)];
    const adopt = design && first.length > 0 ? this.errands?.start(first, within, design, wasLarge) : undefined;
    return async () => {
      if ((await adopt?.()) !== true) {
        await this.run(first, within);
        // The analyses would not have come back from another thread, and the order of their lists can decide between equals.
        if (first.length > 0 && rest.length > 0) this.manager.workspace.restart();
      }
      await this.run(rest, within);
    };
  }

  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { manager } = this;
    const { pass } = step;
    // A request to finish arrives by the event loop.
    if (manager.settings.finish !== undefined && performance.now() - this.lastTurn > MILLISECONDS_BETWEEN_TURNS) {
      await new Promise(setImmediate);
      this.lastTurn = performance.now();
    }
    const wasLowered = await this.lowerFor(step, within);
    if (wasLowered && pass === this.registry.lowering) return;
    if (!manager.inTime() && producedDialect(pass) === undefined) return;
    const held = this.heldBy(step);
    if (isPass(pass)) {
      const recurring = this.recurring.indexOf(stepKey(step));
      await manager.run({ ...step, pass, held, ...(recurring >= 0 && { recurring }) }, within);
    } else if (pass.kind === 'design' && pass.givesModules !== true) {
      await manager.transform({ ...step, pass, held }, within);
    } else {
      throw misplaced(step, 'a flow on a network');
    }
  }

  /** Lowers the network to a dialect that the step accepts. Returns whether that took any lowering. */
  async lowerFor(step: PassStep, within: readonly string[]): Promise<boolean> {
    const { manager, registry } = this;
    const lowerings = loweringsBefore(step, manager.workspace.dialect.name, registry);
    for (const { to } of lowerings)
      await manager.run(loweringCall(registry, to, step.pass !== registry.lowering), within);
    return lowerings.length > 0;
  }

  inTime(): boolean {
    return this.manager.inTime();
  }

  score(by: readonly Metric[]): Score {
    // The figures of resident parts are only bounds.
    this.manager.workspace.unite();
    return scoreOf(this.manager.figures(), () => this.manager.workspace.network, by);
  }

  isLate(): boolean {
    return (this.manager.measure()?.slack ?? 0) < 0;
  }

  save(): () => void {
    return this.manager.save();
  }

  private heldBy(step: PassStep): HeldSteps {
    const { registry } = this;
    return listsOf(step).map((steps) => (fork) => new NetworkSubject(fork, { registry, steps }).run(steps));
  }
}
