/** What a session and its forks share: the design, the plugins and the steppers. It does one thing at a time. */
import { type Graph, graphOf } from '../../analyses/graph.js';
import { dialectAfter } from '../../core/flow/dialect-check.js';
import type { Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import type { Figures, PassResult } from '../../core/pass/instrumentation.js';
import { InputError } from '../../core/support/errors.js';
import { figuresOf, Netlist } from '../../dialects/netlist/netlist.js';
import { asNetlist } from '../../formats/adapt.js';
import { withWrittenNames } from '../../formats/verilog/written-names.js';
import { hasModuleSteps } from '../design-subject.js';
import { withSourceLines } from '../locations.js';
import { type FlowChoice, planFlow } from '../planning.js';
import { constraintWarnings, type FlowResult, libraryFor, runPlan, type RunSettings, withDialectOf } from '../run.js';
import { timeDesign } from '../timing.js';
import { pathTo, type State, stepsTo } from './state.js';
import { Stepper } from './stepper.js';

export type SessionSettings = Pick<FlowChoice, 'plugins'> &
  Omit<RunSettings, 'timeout' | 'check' | 'signal' | 'finish'>;
export type StepChoice = Omit<FlowChoice, 'plugins'>;
export type SessionResult = Pick<FlowResult, 'design' | 'timing' | 'warnings'>;

/** What one step of a session has done. The figures are those of the design after it. */
export interface StepResult extends Figures {
  readonly seconds: number;
  readonly passes: readonly PassResult[];
  readonly warnings: readonly string[];
}

const MAX_KEPT_PLANS = 1000;

function textOf({ flow, steps, params = {} }: StepChoice): string {
  const settings = Object.entries(params).map(([name, value]) => ` --set ${name}=${value}`);
  return (steps ?? `-f ${flow}`) + settings.join('');
}

export class History {
  readonly root: State;
  /** How many sessions are open on it. */
  users = 0;
  /** By `State.usesLibrary`. */
  private readonly steppers = new Map<boolean, Stepper>();
  private readonly plans = new Map<string, Plan>();
  private queue: Promise<unknown> = Promise.resolve();

  /** `base` has no steps, but all plugins so far. */
  constructor(
    private readonly input: Design,
    private readonly settings: SessionSettings,
    private base: Plan,
  ) {
    this.root = { plan: base, text: '', usesLibrary: (settings.library ?? input.library) !== undefined };
  }

  /** Returns what there is to say about the constraints. */
  async open(): Promise<readonly string[]> {
    const { root, input } = this;
    return this.withStepper(root, undefined, async (stepper) => {
      await stepper.goTo(root);
      root.figures = input instanceof Netlist ? figuresOf(input) : stepper.run.manager.figures();
      return stepper.run.warnings;
    });
  }

  /** Runs `work` once all that came before has ended. */
  inTurn<T>(work: () => Promise<T> | T): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  async extend(parent: State, choice: StepChoice, signal?: AbortSignal): Promise<[State, StepResult]> {
    signal?.throwIfAborted();
    const start = performance.now();
    const plan = await this.planOf(choice);
    // Only the steps on a netlist depend on whether the library is used, so only there does a session wait for a step that needs it.
    const isSettled = parent !== this.root || !(this.input instanceof Netlist);
    const usesLibrary =
      libraryFor(plan.steps, this.input, this.settings.library) !== undefined || (isSettled && parent.usesLibrary);
    const state: State = { parent, plan, text: textOf(choice), usesLibrary };
    const { figures, passes, warnings } = await (this.isStepwise(state)
      ? this.step(state, signal)
      : this.runWhole(state, signal));
    state.figures = figures;
    return [state, { ...figures, seconds: (performance.now() - start) / 1000, passes, warnings }];
  }

  /** The flow that leads from the root to a state. */
  planTo(state: State): Plan {
    const keepHierarchy = this.settings.keepHierarchy ?? pathTo(state).some(({ plan }) => plan.keepHierarchy);
    return { ...this.base, steps: stepsTo(state), keepHierarchy };
  }

  async result(state: State): Promise<SessionResult> {
    if (state.whole !== undefined) {
      const { design, timing, warnings } = state.whole;
      return { design, ...(timing && { timing }), warnings };
    }
    return this.withStepper(state, undefined, async (stepper) => {
      const { technology } = stepper.run;
      await stepper.goTo(state);
      const design = state === this.root ? this.input : await stepper.result();
      const mayBeCells = design instanceof Netlist || design.network.dialect === technology?.dialect;
      const timing =
        technology && mayBeCells
          ? withSourceLines(timeDesign(withWrittenNames(asNetlist(design)), technology), design)
          : undefined;
      return { design, ...(timing && { timing }), warnings: constraintWarnings(stepper.run, design, timing) };
    });
  }

  async graph(state: State): Promise<Graph> {
    if (state.whole !== undefined) return graphOf(state.whole.design.network);
    if (state === this.root && this.input instanceof Netlist) return graphOf(this.input.network);
    return this.withStepper(state, undefined, async (stepper) => {
      await stepper.goTo(state);
      return graphOf(stepper.run.manager.design().network);
    });
  }

  /** Ends the threads, and frees the engines. */
  end(): void {
    for (const stepper of this.steppers.values()) stepper.end();
    this.steppers.clear();
  }

  /** Whether the design is one network up to a state. If not, the steps on each module depend on those that follow. */
  private isStepwise({ parent, plan }: State): boolean {
    const { keepHierarchy = plan.keepHierarchy, constraints } = this.settings;
    const hasModules = this.input instanceof Netlist && (keepHierarchy || (constraints?.logicStyle?.length ?? 0) > 0);
    return parent?.whole === undefined && !hasModules && !hasModuleSteps(plan.steps);
  }

  private step(state: State, signal?: AbortSignal): Promise<Outcome> {
    const { dialect } = (state.parent as State).figures as Figures;
    // The dialect of a netlist is settled by its first steps.
    if (this.base.registry.dialects.has(dialect)) dialectAfter(state.plan.steps, dialect, this.base.registry);
    return this.withStepper(state, signal, async (stepper) => {
      const { manager } = stepper.run;
      await stepper.advance(state);
      return { figures: manager.figures(), passes: [...manager.journal.results], warnings: [...manager.warnings] };
    });
  }

  private async runWhole(state: State, signal?: AbortSignal): Promise<Outcome> {
    const plan = this.planTo(state);
    const settings = { ...this.settings, signal, finish: new AbortController().signal };
    const { after, passes, warnings } = (state.whole = await runPlan(plan, this.input, settings));
    return { figures: after, passes, warnings };
  }

  /** A stepper that fails may be halfway through a step, so the next call gets a new one. */
  private async withStepper<T>(
    { usesLibrary }: State,
    signal: AbortSignal | undefined,
    work: (stepper: Stepper) => Promise<T>,
  ): Promise<T> {
    const stepper = this.steppers.get(usesLibrary) ?? new Stepper(this.base, this.input, this.settings, usesLibrary);
    const interrupt = (): void => stepper.interrupt(signal?.reason);
    this.steppers.set(usesLibrary, stepper);
    signal?.addEventListener('abort', interrupt);
    try {
      const result = await work(stepper);
      signal?.throwIfAborted();
      return result;
    } catch (error) {
      stepper.end();
      this.steppers.delete(usesLibrary);
      throw error;
    } finally {
      signal?.removeEventListener('abort', interrupt);
    }
  }

  private async planOf(choice: StepChoice): Promise<Plan> {
    if (choice.flow === undefined && choice.steps === undefined) throw new InputError('give a flow or steps');
    const { plans, base, settings } = this;
    const key = JSON.stringify([choice.flow, choice.steps, choice.params]);
    const known = plans.get(key);
    if (known !== undefined) return known;
    const plugins = [...(settings.plugins ?? []).filter((each) => typeof each !== 'string'), ...base.plugins];
    const plan = withDialectOf(this.input, await planFlow({ ...choice, plugins }));
    if (plan.steps.length === 0) throw new InputError('there is no step to apply');
    if (plan.plugins.length > base.plugins.length) {
      // The engine is built for the plugins.
      this.base = { ...plan, steps: [] };
      this.end();
    }
    if (plans.size === MAX_KEPT_PLANS) plans.clear();
    // A flow file may be edited between two steps.

    if (!/\.ya?ml/i.test(key)) plans.set(key, plan);
    return plan;
  }
}

type Outcome = Pick<StepResult, 'passes' | 'warnings'> & { readonly figures: Figures };
