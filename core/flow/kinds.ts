/** Which kinds of step may stand where. */
import { givesModules, kindOf, STEP_KINDS, type StepKind } from '../pass/step.js';
import { InputError, type Problem } from '../support/errors.js';
import { allSteps, listsOf, type PassStep, passesOf, type Step } from './plan.js';

const SUBJECTS: Readonly<Record<StepKind, string>> = {
  network: 'a network',
  design: 'a whole design',
  goal: 'a proof goal',
  miter: 'the miter of two designs',
  patch: 'a patch task',
};

export function subjectOf(kind: StepKind): string {
  return SUBJECTS[kind];
}

function problemOf({ pass, location }: PassStep, place: string): Problem {
  const subject = givesModules(pass) ? 'modules' : subjectOf(kindOf(pass));
  return { message: `'${pass.name}' works on ${subject}, and so cannot be in ${place}`, location };
}

/** For a step that has reached a subject of another kind. */
export function misplaced(step: PassStep, place: string): InputError {
  return new InputError([problemOf(step, place)]);
}

/** The steps that are inside a search, or inside a step, that cannot run them. */
export function nestingProblems(steps: readonly Step[]): Problem[] {
  return allSteps(steps).flatMap((holder) => {
    if (holder.kind !== 'pass' && holder.kind !== 'search') return [];
    const inner = listsOf(holder).flat();
    const [kinds, place]: [readonly StepKind[], string] =
      holder.kind === 'pass'
        ? [STEP_KINDS[kindOf(holder.pass)].held, `'${holder.pass.name}'`]
        : [['network'], 'a move'];
    const strangers = passesOf(inner).filter(({ pass }) => !kinds.includes(kindOf(pass)));
    const runsOnFork = holder.kind === 'pass' && !kinds.includes('goal');
    const searches = runsOnFork ? allSteps(inner).filter((step) => step.kind === 'search') : [];
    return [
      ...strangers.map((step) => problemOf(step, place)),
      ...searches.map(({ location }) => ({ message: `a search cannot be in ${place}`, location })),
    ];
  });
}

/** Miters and patches have one measure of size. These are the control steps around steps of `kind` that ask for another. */
export function sizeOnlyProblems(steps: readonly Step[], kind: StepKind): Problem[] {
  return allSteps(steps).flatMap((step) =>
    'by' in step && step.by[0] !== 'size' && passesOf([step]).some(({ pass }) => pass.kind === kind)
      ? [{ message: `${subjectOf(kind)} can be compared by size alone, not by ${step.by[0]}`, location: step.location }]
      : [],
  );
}
