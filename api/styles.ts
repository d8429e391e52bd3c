/** What a flow does to a module of each logic style (Stok et al., "BooleDozer: Logic Synthesis for ASICs"). */
import { listsOf, type PassStep, type Step, withLists } from '../core/flow/plan.js';
import { isPass, producedDialect } from '../core/pass/step.js';
import { choice } from '../dialects/choice/choice.js';
import type { LogicStyle } from '../dialects/library/constraints.js';

/** Only what maps or lowers the logic is left, and what corrects its timing. */
function passInStyle(step: PassStep, style: Exclude<LogicStyle, 'control'>): PassStep[] {
  const { pass, options } = step;
  if (isPass(pass) && pass.optionsInStyle !== undefined)
    return [{ ...step, options: { ...options, ...pass.optionsInStyle(style) } }];
  if (!('optionsToLower' in pass) && (producedDialect(pass) ?? choice.name) === choice.name) return [];
  const isDirect = style === 'direct' && 'objective' in options;
  return [isDirect ? { ...step, options: { ...options, objective: 'area' } } : step];
}

export function stepsInStyle(steps: readonly Step[], style: LogicStyle): readonly Step[] {
  if (style === 'control') return steps;
  return steps.flatMap((step): Step[] => {
    if (step.kind === 'pass') return passInStyle(step, style);
    const lists = listsOf(step).map((list) => stepsInStyle(list, style));
    return step.kind === 'search' ? [] : [withLists(step, lists)];
  });
}
