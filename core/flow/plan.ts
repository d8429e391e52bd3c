import { type StepCall, stepKey } from '../pass/journal.js';
import type { Registry } from '../pass/registry.js';
import { optionsOf } from '../pass/step.js';
import type { Location } from '../support/errors.js';
import { FLOW_VERSION, type FlowDocument, type Metric, type StepDocument } from './document.js';

/** A call of a declared step of any kind, as opposed to a control step. */
export interface PassStep extends StepCall {
  readonly kind: 'pass';
  readonly location: Location;
  /** The lists of steps that it holds, if it is declared to hold any. */
  readonly lists?: readonly (readonly Step[])[];
  /** Whether the lists follow from the options, because the flow gave none. */
  readonly hasDefaultLists?: boolean;
}

export interface RepeatStep {
  readonly kind: 'repeat';
  readonly location: Location;
  readonly max: number;
  readonly untilNoGain: boolean;
  readonly by: readonly Metric[];
  readonly steps: readonly Step[];
}

export interface BestOfStep {
  readonly kind: 'best-of';
  readonly untilMet: boolean;
  readonly location: Location;
  readonly by: readonly Metric[];
  readonly branches: readonly (readonly Step[])[];
}

export interface SearchStep {
  readonly kind: 'search';
  readonly location: Location;
  readonly effort: number;
  readonly moves: readonly (readonly Step[])[];
}

export type Step = PassStep | RepeatStep | BestOfStep | SearchStep;

/** A flow that is ready to run: called flows are inlined, parameters substituted, and names and options checked. */
export interface Plan {
  readonly steps: readonly Step[];
  readonly registry: Registry;
  readonly keepHierarchy: boolean;
  /** The parameters that the outermost flow declares. */
  readonly parameters: readonly string[];
  /** The absolute paths of the plugin modules that were loaded. */
  readonly plugins: readonly string[];
}

export function stepDocument(step: Step): StepDocument {
  if (step.kind === 'search')
    return { search: { effort: step.effort, moves: step.moves.map((move) => move.map(stepDocument)) } };
  if (step.kind === 'best-of') {
    const until = step.untilMet ? { until: 'met' as const } : {};
    return { 'best-of': { ...until, by: step.by, branches: step.branches.map((branch) => branch.map(stepDocument)) } };
  }
  if (step.kind === 'repeat') {
    const until = step.untilNoGain ? { until: 'no-gain' as const } : {};
    return { repeat: { ...until, max: step.max, by: step.by, steps: step.steps.map(stepDocument) } };
  }
  const options = Object.entries(step.options).map(([name, value]) => [
    name,
    typeof value === 'string' && value.startsWith('$') ? `$${value}` : value,
  ]);
  const key = step.lists && step.pass.holds;
  const lists = listsOf(step).map((list) => list.map(stepDocument));
  const nested = key && { [key]: key === 'steps' ? lists[0] : lists };
  return { [step.pass.name]: { ...Object.fromEntries(options), ...nested } as Record<string, string> };
}

/** One flow file that does what the plan does, whatever other files and defaults say later. */
export function planDocument(plan: Plan): FlowDocument {
  return {
    version: FLOW_VERSION,
    hierarchy: plan.keepHierarchy ? 'keep' : 'flatten',
    plugins: plan.plugins,
    steps: plan.steps.map(stepDocument),
  };
}

/** The lists of steps that a step holds: a body, branches or moves. */
export function listsOf(step: Step): readonly (readonly Step[])[] {
  if (step.kind === 'pass') return step.lists ?? [];
  return step.kind === 'repeat' ? [step.steps] : step.kind === 'search' ? step.moves : step.branches;
}

export function withLists(step: Step, lists: readonly (readonly Step[])[]): Step {
  if (step.kind === 'pass') return step.lists === undefined ? step : { ...step, lists };
  if (step.kind === 'repeat') return { ...step, steps: lists[0] };
  return step.kind === 'search' ? { ...step, moves: lists } : { ...step, branches: lists };
}

/** The steps with each pass, however deep, replaced by any number of steps. */
export function mapPasses(steps: readonly Step[], replace: (step: PassStep) => readonly Step[]): Step[] {
  return steps.flatMap((step) => {
    const mapped = withLists(
      step,
      listsOf(step).map((list) => mapPasses(list, replace)),
    );
    return mapped.kind === 'pass' ? replace(mapped) : mapped;
  });
}

/** The steps without their default lists, so that planning their documents makes those anew from the options. */
export function asWritten(steps: readonly Step[]): Step[] {
  return mapPasses(steps, (step) => [step.hasDefaultLists === true ? { ...step, lists: undefined } : step]);
}

/** The steps with another name for each file that an option names. */
export function mapFiles(steps: readonly Step[], rename: (file: string, location: Location) => string): Step[] {
  return mapPasses(steps, (step) => {
    const files = Object.entries(step.options)
      .filter(([name, value]) => step.pass.options?.[name]?.isFile === true && value !== '')
      .map(([name, value]) => [name, rename(String(value), step.location)] as const);
    return [files.length === 0 ? step : { ...step, options: { ...step.options, ...Object.fromEntries(files) } }];
  });
}

/** Some steps and all that are inside them, in the order in which they are written. */
export function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [step, ...allSteps(listsOf(step).flat())]);
}

/** The options that are not at their defaults. */
export function unusualOptions({ pass, options }: PassStep): PassStep['options'] {
  const declared = optionsOf(pass);
  return Object.fromEntries(Object.entries(options).filter(([name, value]) => value !== declared[name].default));
}

export function passesOf(steps: readonly Step[]): PassStep[] {
  return allSteps(steps).filter((step) => step.kind === 'pass');
}

/** The declared steps that may be the first to run. */
export function firstPasses(steps: readonly Step[]): PassStep[] {
  for (const step of steps) {
    const passes = step.kind === 'pass' ? [step] : listsOf(step).flatMap((list) => firstPasses(list));
    if (passes.length > 0) return passes;
  }
  return [];
}

/** Recording a sweep's failed visits costs about as much as it saves when the sweep runs once more. */
const FEWEST_RECURRENCES = 3;

/** The keys of the passes that stand in a loop, or several times with the same options. */
export function recurringSteps(steps: readonly Step[]): string[] {
  const runs = new Map<string, number>();
  const visit = (step: Step, repeated: boolean): void => {
    if (step.kind === 'pass') runs.set(stepKey(step), repeated ? Infinity : 1 + (runs.get(stepKey(step)) ?? 0));
    else if (step.kind === 'repeat') for (const inner of step.steps) visit(inner, true);
    else if (step.kind === 'best-of') for (const inner of step.branches.flat()) visit(inner, repeated);
  };
  for (const step of steps) visit(step, false);
  return [...runs].filter(([, count]) => count >= FEWEST_RECURRENCES).map(([key]) => key);
}
