/** Flows that differ from a given one in one thing. */
import { mapPasses, passesOf, type PassStep, type Step } from '../../core/flow/plan.js';
import { optionsOf } from '../../core/pass/step.js';
import { objectionTo, parseScalar, type Scalar } from '../../core/pass/options.js';
import { InputError, type Location } from '../../core/support/errors.js';
import { suggestion } from '../../core/support/suggest.js';

export interface Ablation {
  /** What follows the name of the flow. */
  readonly suffix: string;
  readonly steps: readonly Step[];
}

function withoutEachStep(steps: readonly Step[]): Ablation[] {
  return passesOf(steps).map(({ pass }, index) => {
    let number = 0;
    return {
      suffix: `without ${index + 1}:${pass.name}`,
      steps: mapPasses(steps, (step) => (number++ === index ? [] : [step])),
    };
  });
}

/** `text` is `[PASS.]OPTION[=VALUE]`. Without a value, each value of a flag or a choice that changes anything is tried. */
function withOption(steps: readonly Step[], text: string, location: Location): Ablation[] {
  const [, target, pass, name, written] = /^((?:([^.=]+)\.)?([^=]*))(?:=(.*))?$/s.exec(text) ?? [];
  const candidates = passesOf(steps).filter((step) => pass === undefined || step.pass.name === pass);
  const owners = candidates.filter(({ options }) => Object.hasOwn(options, name));
  const refuse = (message: string): never => {
    throw new InputError(`cannot ablate '${text}': ${message}`, location);
  };
  if (candidates.length === 0) refuse('the flow has no such pass');
  if (owners.length === 0) {
    const known = new Set([
      ...(pass === undefined ? ['steps'] : []),
      ...candidates.flatMap(({ options }) => Object.keys(options)),
    ]);
    refuse(`no step has the option '${name}'; ${suggestion(name, known)}`);
  }
  const declared = owners.map((step) => optionsOf(step.pass)[name]);
  const listed = declared.flatMap(({ type, enum: choices = [] }): readonly Scalar[] =>
    type === 'boolean' ? [true, false] : choices,
  );
  const values = written === undefined ? [...new Set(listed)] : [parseScalar(written)];
  if (values.length === 0) refuse(`give the value to switch to, as in '${text}=${declared[0].default ?? '…'}'`);
  const ablations = values.flatMap((value) => {
    const objections = declared.map((option) => objectionTo(option, value));
    if (!objections.includes(undefined)) refuse(`'${name}' ${objections[0]}`);
    const changed = new Set(owners.filter(({ options }, i) => objections[i] === undefined && options[name] !== value));
    const switched = (step: PassStep): Step[] => [
      changed.has(step) ? { ...step, options: { ...step.options, [name]: value } } : step,
    ];
    return changed.size === 0 ? [] : [{ suffix: `with ${target}=${value}`, steps: mapPasses(steps, switched) }];
  });
  return ablations.length > 0 ? ablations : refuse('every step has that value already');
}

export function ablationsOf(steps: readonly Step[], text: string, location: Location): Ablation[] {
  return text === 'steps' ? withoutEachStep(steps) : withOption(steps, text, location);
}
