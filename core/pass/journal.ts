/** Numbers and times the steps of a run, calls the instrumentation around them, and names the step that fails. */
import type { Design } from '../ir/design.js';
import { InputError, messageOf, PassError } from '../support/errors.js';
import type { Figures, Instrumentation, PassResult, PassRun } from './instrumentation.js';
import type { OptionValues } from './options.js';
import { isPass, statisticsOf, type StepDefinition } from './step.js';

/** A step with all its options settled. */
export interface StepCall<Definition extends StepDefinition = StepDefinition> {
  readonly pass: Definition;
  readonly options: OptionValues;
  readonly text: string;
  readonly inserted: boolean;
}

const optionKeys = new WeakMap<OptionValues, string>();

/** Equal for calls that do the same. */
export function stepKey({ pass, options }: StepCall): string {
  if (!optionKeys.has(options)) optionKeys.set(options, JSON.stringify(options));
  return `${pass.name}${optionKeys.get(options)}`;
}

/** What the instrumentation sees of the thing that steps work on, as it is at the moment of the call. */
export interface Observed {
  readonly design: () => Design;
  readonly figures: () => Figures;
}

/** A step that is running. */
export interface Activity {
  readonly run: PassRun;
  readonly statistics: Record<string, number>;
  /** Tells the instrumentation what share of the work is done. */
  progress(share: number): void;
  /** Gives a stage of the work a row of its own among the results. */
  endStage(stage: string, observed: Observed): void;
  /** What follows, such as verification, does not count as the step's time. */
  stopClock(): void;
}

/** Whether the step looks at more of the user's input than a network, and so may find a fault in it. */
function mayBlameInput(step: StepDefinition): boolean {
  return !isPass(step) || step.needsLibrary === true || step.optionsToLower !== undefined;
}

export class Journal {
  readonly results: PassResult[] = [];
  private started = 0;

  constructor(
    private readonly instrumentation: readonly Instrumentation[],
    private readonly signal: AbortSignal | undefined,
    /** If false, `results` stays empty, and figures are worked out only for the instrumentation. */
    private readonly keepsResults = true,
  ) {}

  /** Forgets the results, and counts from 1 again. */
  clear(): void {
    this.results.length = this.started = 0;
  }

  /** Runs `work` as one step. Steps may overlap, as those of a portfolio do. */
  async record<T>(
    { pass, text, inserted }: Omit<StepCall, 'options'>,
    within: readonly string[],
    observed: Observed,
    work: (activity: Activity) => Promise<T> | T,
  ): Promise<T> {
    const { instrumentation } = this;
    const statistics = Object.fromEntries(Object.keys(statisticsOf(pass)).map((name) => [name, 0]));
    const run: PassRun = { number: ++this.started, pass: pass.name, text, inserted, within };
    for (const hooks of instrumentation) hooks.beforePass?.(run, observed.design);
    let start = performance.now();
    let end: number | undefined;
    const resultOf = (of: PassRun, { figures }: Observed, counts: PassResult['statistics']): PassResult => {
      const seconds = ((end ?? performance.now()) - start) / 1000;
      return Object.assign({}, of, figures(), { seconds, statistics: counts });
    };
    const activity = {
      run,
      statistics,
      progress(share: number): void {
        for (const hooks of instrumentation) hooks.progress?.(activity.run, share);
      },
      endStage: (stage: string, reached: Observed): void => {
        this.report(resultOf({ ...activity.run, within: [...within, stage] }, reached, {}), reached);
        activity.run = { ...run, number: ++this.started };
        start = performance.now();
      },
      stopClock: (): void => void (end = performance.now()),
    };
    let value: T;
    let result: PassResult | undefined;
    try {
      value = await work(activity);
      if (this.keepsResults || instrumentation.length > 0) result = resultOf(activity.run, observed, statistics);
    } catch (error) {
      this.signal?.throwIfAborted();
      if (error instanceof InputError && mayBlameInput(pass)) throw error;
      // Held steps are in this journal too, unless they run on a fork of a network, so the error names one already.
      if (error instanceof PassError && !('accepts' in pass)) throw error;
      const message = `pass ${activity.run.number}, '${text}', failed: ${messageOf(error)}`;
      throw new PassError(message, pass.name, { cause: error });
    }
    if (result !== undefined) this.report(result, observed);
    return value;
  }

  /** Numbers and reports steps that have run on another thread. */
  adopt(results: readonly PassResult[], observed: Observed): void {
    for (const each of results) {
      const result = { ...each, number: ++this.started };
      for (const hooks of this.instrumentation) hooks.beforePass?.(result, observed.design);
      this.report(result, observed);
    }
  }

  private report(result: PassResult, { design }: Observed): void {
    if (this.keepsResults) this.results.push(result);
    for (const hooks of this.instrumentation) hooks.afterPass?.(result, design);
  }
}
