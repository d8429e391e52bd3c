import { stepText } from '../../core/flow/one-line.js';
import { listsOf, type Step, unusualOptions, withLists } from '../../core/flow/plan.js';
import { optionsOf } from '../../core/pass/step.js';

/** The simpler lists of steps that can replace a step. */
function* simplerStep(step: Step): Generator<readonly Step[]> {
  if (step.kind === 'pass') {
    for (const name of Object.keys(unusualOptions(step))) {
      const usual = optionsOf(step.pass)[name].default;
      const next = { ...step, options: { ...step.options, [name]: usual ?? '' } };
      if (usual !== undefined) yield [{ ...next, text: stepText(step.pass.name, unusualOptions(next)) }];
    }
    return;
  }
  const lists = listsOf(step);
  yield* lists;
  if (step.kind === 'repeat' && step.max > 1) yield [...step.steps, { ...step, max: step.max - 1 }];
  for (const [index, list] of lists.entries()) {
    if (lists.length > 1) yield [withLists(step, lists.toSpliced(index, 1))];
    for (const simpler of simplerFlows(list, false)) yield [withLists(step, lists.with(index, simpler))];
  }
}

/** Flows that lack some steps, or have a simpler one. The greatest changes come first. */
export function* simplerFlows(steps: readonly Step[], unrolls = true): Generator<readonly Step[]> {
  for (let size = steps.length; size > 0; size >>= 1)
    for (let at = 0; at < steps.length; at += size) yield steps.toSpliced(at, size);
  for (const [index, step] of steps.entries()) {
    for (const simpler of simplerStep(step)) {
      // Only the first step is unrolled, since its first round can then be folded into the circuit.
      const isUnrolled = step.kind === 'repeat' && simpler !== step.steps && simpler.length > 1;
      if (!isUnrolled || (unrolls && index === 0)) yield steps.toSpliced(index, 1, ...simpler);
    }
  }
}
