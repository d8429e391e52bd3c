/**
 * Speculative reduction, after Brayton, Eén and Mishchenko, "Using Speculation for Sequential Equivalence Checking".
 * Signals that look equal are merged on trust, and that each member still equals its leader becomes an obligation of the
 * much smaller machine. The first obligation to fail there fails in the original too. If none can, all were right.
 */
import { imageIn, positions } from '../../../core/ir/copy.js';
import type { Lit } from '../../../core/ir/literal.js';
import { option } from '../../../core/pass/options.js';
import type { Attempt } from '../attempt.js';
import { imagesOf, MachineBuilder } from '../builder.js';
import { Classes, factsOf } from '../engines/classes.js';
import { Aim, correspondenceKernel, fastInductionKernel } from '../engines/correspondence.js';
import { wander } from '../engines/refiner.js';
import { States } from '../engines/states.js';
import { truncated } from '../evidence/ternary-run.js';
import { emptyProof, type Finding, type Proof, type Trace } from '../finding.js';
import { type Goal, narrowed, openProperties, SIDE_A, SIDE_B, sidesOfNodes, through } from '../goal.js';
import type { Machine } from '../machine.js';
import { isomorphicCones } from '../reductions/isomorphism.js';
import { copyMerged, type Equalities } from '../reductions/merge.js';
import { joinProofs, liftFinding, type Reduction } from '../reductions/reduction.js';
import { solve } from '../solve.js';
import { mergedGoal } from '../steps.js';
import type { GoalStep } from '../step.js';
import { defineTactic } from '../tactic.js';

const KEPT_CLASSES = ['all', 'register', 'two-registers', 'both-sides'] as const;
const CONFLICTS = 1000;
const PATIENCE = 10;

export interface SpeculationSettings {
  readonly classes: (typeof KEPT_CLASSES)[number];
  /** What the obligations of one round get. */
  readonly effort: number;
  /** How often undecided obligations may be given up, to prove the others without them. */
  readonly retreats: number;
  readonly discharge: (attempt: Attempt, goal: Goal) => Promise<unknown>;
}

/** Lets go of the classes that are not wanted. That a property never fails is always kept. */
function keepOnly(classes: Classes, { machine, sides }: Goal, wanted: SpeculationSettings['classes']): void {
  if (wanted === 'all' || (wanted === 'both-sides' && sides === undefined)) return;
  const { leaders } = classes;
  const ofNodes = sides && sidesOfNodes(machine, sides());
  const scores = new Int32Array(machine.size);
  leaders.forEach((leader, node) => {
    if (wanted === 'both-sides') scores[leader >> 1] |= ofNodes?.[node] ?? 0;
    else scores[leader >> 1] += Number(node >= machine.firstRegister && node < machine.firstGate);
  });
  const least = { register: 1, 'two-registers': 2, 'both-sides': SIDE_A | SIDE_B }[wanted];
  const bads = new Set(machine.bads.map((bad) => bad >> 1));
  leaders.forEach((leader, node) => {
    if (scores[leader >> 1] < least && !(leader < 2 && bads.has(node))) classes.release(node);
  });
}

/** The machine with the classes merged, whose properties are the obligations of the members that it returns. */
function speculated(machine: Machine, leaders: Int32Array, isOwed: Int32Array): Reduction & { members: number[] } {
  const builder = new MachineBuilder(machine.size);
  const [members, obligations]: number[][] = [[], []];
  const images = copyMerged(builder, machine, leaders, (member, own, leader) => {
    if (isOwed[member] === 0) return;
    members.push(member);
    obligations.push(builder.editor.xor(own as Lit, leader as Lit));
  });
  return {
    ...builder.finish(imagesOf(images, machine.nexts), obligations, imageIn(images, machine.constraint)),
    members,
  };
}

/** Of obligations with isomorphic cones only one is solved, and its answer is carried over to the others. */
async function solveOncePerShape(attempt: Attempt, goal: Goal, { discharge }: SpeculationSettings): Promise<void> {
  const shapes = isomorphicCones(goal.machine, openProperties(goal));
  const apart = new Set(shapes.flat().flatMap(({ properties = [] }) => properties));
  const solveShapes = async (): Promise<void> => {
    for (const cones of shapes) {
      const report = (finding: Finding): void =>
        cones.forEach((cone) => goal.report(liftFinding(goal.machine, cone, finding)));
      await discharge(attempt, { ...through(goal, cones[0]), report });
    }
  };
  const rest = narrowed({ ...goal, isOpen: (property) => !apart.has(property) && goal.isOpen(property) }, 'speculate');
  await Promise.all([discharge(attempt, rest), solveShapes()]);
}

/** Splits the classes by a run of the original, and reports the properties that fail on it. */
function refine(classes: Classes, goal: Goal, trace: Trace, seed: number): void {
  const { machine } = goal;
  const states = new States(machine, 1);
  for (let frame = 0; frame < trace.frames; frame++) {
    states.follow(trace, frame);
    classes.split(states);
    const properties = openProperties(goal).filter((property) => states.word(machine.bads[property], 0) !== 0);
    if (properties.length > 0) goal.report({ properties, trace: truncated(machine, trace, frame), by: 'speculate' });
    if (states.word(machine.constraint, 0) === 0) break;
  }
  wander(states, classes, seed, PATIENCE);
}

/** Undefined if the attempt ends, or too many rounds leave obligations undecided. */
export async function speculativeEqualities(
  attempt: Attempt,
  goal: Goal,
  settings: SpeculationSettings,
): Promise<Equalities | undefined> {
  const { machine } = goal;
  const { seed } = attempt.session;
  const leaders = await attempt.run({
    kernel: correspondenceKernel,
    machine,
    settings: { aim: Aim.Guesses, depth: 1, conflicts: CONFLICTS, seed },
  });
  if (leaders === undefined) return undefined;
  const classes = new Classes(leaders);
  for (let retreats = 0, round = 0; retreats <= settings.retreats; round++) {
    keepOnly(classes, goal, settings.classes);
    const isOwed = await attempt.run({
      kernel: fastInductionKernel,
      machine,
      settings: { leaders, conflicts: CONFLICTS },
    });
    if (isOwed === undefined) return undefined;
    const reduction = speculated(machine, leaders, isOwed);
    const open = new Set(positions(reduction.members.length));
    const proofs: Proof[] = [];
    const traces: Trace[] = [];
    const report = (finding: Finding): void => {
      if ('trace' in finding) traces.push(finding.trace);
      else proofs.push(finding.proof);
      for (const obligation of finding.properties) open.delete(obligation);
    };
    const obligations = through({ ...goal, isOpen: (obligation) => open.has(obligation), report }, reduction);
    await solveOncePerShape(
      attempt.within({ effort: settings.effort, isMoot: () => traces.length > 0 }),
      obligations,
      settings,
    );

    for (const trace of traces) refine(classes, goal, trace, seed + round);
    if (traces.length > 0) continue;
    if (open.size === 0)
      return { leaders, proof: joinProofs(machine, [...proofs, { ...emptyProof(), facts: factsOf(leaders) }]) };
    for (const obligation of open) classes.release(reduction.members[obligation]);
    retreats++;
  }
  return undefined;
}

export const speculate: GoalStep = defineTactic({
  name: 'speculate',
  summary: 'Merge signals that look equal, and have steps prove that they are',
  description:
    'A failure refines the guesses. Those that stay undecided are given up, and the others are proved without them.',
  options: {
    classes: option.choice(
      'Which sets of signals that look equal to merge: all, those with a register, with two, or with signals of both compared designs.',
      KEPT_CLASSES,
    ),
    'round-effort': option.number('What the steps get for one set of guesses; 0 sets no limit.', {
      default: 300,
      minimum: 0,
    }),
    retreats: option.integer('How often guesses may be given up.', { default: 4, minimum: 0 }),
  },
  holds: 'steps',
  async apply(attempt, goal, options, [steps]) {
    const discharge: SpeculationSettings['discharge'] = (own, obligations) => solve(own, obligations, steps);
    const equalities = await speculativeEqualities(attempt, goal, {
      ...options,
      effort: options['round-effort'],
      discharge,
    });
    return mergedGoal(goal, equalities, 'speculate');
  },
});
