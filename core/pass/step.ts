/**
 * The kinds of step. A step's `kind` says what it works on, and each kind has one method:
 *
 *     kind      works on                       method      declared in
 *     network   the logic of a design          run         core/pass/definition.ts
 *     design    a design with its boundary     transform   core/pass/design-step.ts, passes/module-step.ts
 *     goal      properties to decide           solve       passes/prove/step.ts
 *     miter     outputs to prove constant 0    decide      passes/equivalence/step.ts
 *     patch     an old and a revised netlist   propose     passes/eco/step.ts
 */
import type { StepDocument } from '../flow/document.js';
import type { Location } from '../support/errors.js';
import { LEVELS_OPTION, type Pass } from './definition.js';
import type { DesignStep } from './design-step.js';
import type { Options, OptionValues } from './options.js';

export type StepKind = 'network' | 'design' | 'goal' | 'miter' | 'patch';

/** The key under which a flow file lists the steps that a step holds: one list, or several. */
export type Holds = 'steps' | 'branches';

/** What steps of all kinds declare. The planner, the schema, the help and the reference page follow from it. */
export interface StepDeclaration<O extends Options = Options> {
  readonly name: string;
  /** One line. */
  readonly summary: string;
  readonly description?: string;
  readonly options?: O;
  /** Set if the step holds steps: `name(a; b)` has `steps`, and `name(a | b)` has `branches`. */
  readonly holds?: Holds;
  /** The lists that the step holds where the flow gives none. Without this method, the flow must give them. */
  defaultLists?(options: OptionValues<O>): readonly (readonly StepDocument[])[];
  /** Whether the flow is refused without a library. */
  readonly needsLibrary?: boolean;
  /** Throws an `InputError` for options that cannot work, before the flow starts. */
  check?(options: OptionValues<O>, location: Location): void;
}

/** The types of step. Those whose contexts the core cannot name add themselves, by augmenting this interface. */
export interface StepTypes {
  network: Pass;
  design: DesignStep;
}

/** A step of any kind. Testing its `kind` narrows it to the type that has the method. */
export type StepDefinition = StepTypes[keyof StepTypes];

interface KindRules {
  readonly method: string;
  /** The kinds of the steps that a step of this kind can hold. */
  readonly held: readonly StepKind[];
}

export const STEP_KINDS: Readonly<Record<StepKind, KindRules>> = {
  network: { method: 'run', held: ['network'] },
  design: { method: 'transform', held: ['network'] },
  goal: { method: 'solve', held: ['goal', 'network'] },
  miter: { method: 'decide', held: ['miter', 'goal', 'network'] },
  patch: { method: 'propose', held: ['patch'] },
};

export function kindOf(step: StepDefinition): StepKind {
  return step.kind ?? 'network';
}

export function isPass(step: StepDefinition): step is Pass {
  return kindOf(step) === 'network';
}

/** Whether the step returns a hierarchy of modules, which no network can hold. */
export function givesModules(step: StepDefinition): boolean {
  return step.kind === 'design' && step.givesModules === true;
}

export function changesRegisters(step: StepDefinition): boolean {
  return 'changesRegisters' in step && step.changesRegisters === true;
}

/** All the options that a flow may give to `step`. */
export function optionsOf(step: StepDefinition): Options {
  const takesLevels = isPass(step) || (step.kind === 'design' && !givesModules(step));
  return { ...step.options, ...(takesLevels && { levels: LEVELS_OPTION }) };
}

/** The name and meaning of each counter. */
export function statisticsOf(step: StepDefinition): Readonly<Record<string, string>> {
  return ('statistics' in step ? step.statistics : undefined) ?? {};
}

/** Empty for the kinds of step that get no network. */
export function acceptedDialects(step: StepDefinition, options: OptionValues): readonly string[] {
  if (!isPass(step) && step.kind !== 'design') return [];
  return 'pick' in step.accepts ? step.accepts.pick(options) : step.accepts;
}

/** The dialect of a pass's result, if that is another one than it gets. */
export function producedDialect(step: StepDefinition): string | undefined {
  return isPass(step) ? step.produces : undefined;
}
