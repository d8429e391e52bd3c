/** Hands groups of properties to the threads, with the iteration order, repetition and decomposition of Dureja et al. */
import type { Step } from '../../../core/flow/plan.js';
import { option, type OptionValues } from '../../../core/pass/options.js';
import { randomWord } from '../../../core/support/bits.js';
import type { Attempt } from '../attempt.js';
import { type Goal, openProperties, through } from '../goal.js';
import type { Machine } from '../machine.js';
import { coneOf } from '../reductions/cone.js';
import { solve } from '../solve.js';
import type { GoalStep } from '../step.js';
import { defineTactic } from '../tactic.js';
import { type Group, groupProperties, split, USUAL_GROUPING } from './grouping.js';
import { type Supports, supportsOf } from './supports.js';

const GROWTH = 3;

const OPTIONS = {
  grouping: option.integer(
    'Which properties go together: none (0), those with one support (1), with the same large loops (2), or with near supports (3).',
    { default: USUAL_GROUPING.grouping, minimum: 0, maximum: 3 },
  ),
  affinity: option.number('The share of inputs and registers on which supports must agree.', {
    default: USUAL_GROUPING.affinity,
    minimum: 0,
    maximum: 1,
  }),
  order: option.choice('Smallest support first, largest first, or neither.', ['forward', 'backward', 'random']),
  'first-effort': option.number(
    `What a group gets at first; each later round gives ${GROWTH} times more. 0 sets no limit.`,
    {
      default: 100,
      minimum: 0,
    },
  ),
  rounds: option.integer('How often a group is tried at most.', { default: 100, minimum: 1 }),
  decompose: option.flag('Split a group that made no progress, and give part of a busy group to an idle thread.', true),
};

interface Turn {
  readonly group: Group;
  readonly round: number;
  /** Kept while no property of it closes, so that `localize` can go on where it was. */
  goal?: Goal;
  /** Whether part of it has gone to another thread too. */
  isShared?: boolean;
}

class Dispatcher {
  private readonly waiting: Turn[] = [];
  private readonly active = new Map<Turn, Promise<void>>();

  constructor(
    private readonly attempt: Attempt,
    private readonly goal: Goal,
    private readonly supports: Supports,
    private readonly options: OptionValues<typeof OPTIONS>,
    private readonly steps: readonly Step[],
  ) {}

  async run(groups: readonly Group[]): Promise<void> {
    const { attempt, active } = this;
    for (const group of groups) this.waiting.push({ group, round: 0 });
    for (;;) {
      const turn = active.size < attempt.session.jobThreads.count && !attempt.isOver() ? this.next() : undefined;
      if (turn !== undefined)
        active.set(
          turn,
          this.work(turn).then(() => void active.delete(turn)),
        );
      else if (active.size > 0) await Promise.race(active.values());
      else return;
    }
  }

  private openIn({ group }: Turn): Group {
    return group.filter((property) => this.goal.isOpen(property));
  }

  private next(): Turn | undefined {
    for (let turn; (turn = this.waiting.shift()) !== undefined;) if (this.openIn(turn).length > 0) return turn;
    const busy = [...this.active.keys()].find((turn) => turn.isShared !== true && this.openIn(turn).length > 1);
    if (busy === undefined || !this.options.decompose) return undefined;
    busy.isShared = true;
    return { group: split(this.supports, this.openIn(busy))[1], round: busy.round };
  }

  private async work(turn: Turn): Promise<void> {
    const { attempt, options, waiting } = this;
    const group = this.openIn(turn);
    const kept = group.length === turn.group.length ? turn.goal : undefined;
    const goal = kept ?? through(this.goal, coneOf(this.goal.machine, group));
    // When every property has a thread to itself, a limit would only throw work away.
    const isUnhurried = group.length === 1 && waiting.length === 0 && options.rounds > turn.round + 1;
    const own = attempt.within({
      effort: isUnhurried ? 0 : options['first-effort'] * GROWTH ** turn.round,
      among: Math.min(attempt.session.jobThreads.count, 1 + this.active.size + waiting.length),
    });
    await solve(own, goal, this.steps);

    const round = turn.round + 1;
    if (!own.isOver() || round >= options.rounds) return;
    const others = new Set([...waiting, ...this.active.keys()].flatMap((other) => (other === turn ? [] : other.group)));
    const rest = this.openIn(turn).filter((property) => !others.has(property));
    if (rest.length < group.length) waiting.push({ group: rest, round });
    else if (rest.length === 1 || !options.decompose) waiting.push({ group, round, goal });
    else waiting.push(...split(this.supports, rest).map((half) => ({ group: half, round })));
  }
}

export const groups: GoalStep = defineTactic({
  name: 'groups',
  summary: 'Run steps on each group of properties with nearly the same support, on all threads',
  options: OPTIONS,
  holds: 'steps',
  async apply(attempt, goal, options, [steps]) {
    const { seed, jobThreads } = attempt.session;
    const supports = supportsOf(goal.machine);
    const rankOf = ([centre]: Group): number =>
      options.order === 'random'
        ? randomWord(seed, 1, centre)
        : supports.sizeOf(centre) * (options.order === 'forward' ? 1 : -1);
    const ranked = groupProperties(supports, openProperties(goal), { ...options, workers: jobThreads.count })
      .map((group) => ({ group, rank: rankOf(group) }))
      .toSorted((a, b) => a.rank - b.rank);
    await new Dispatcher(attempt, goal, supports, options, steps).run(ranked.map(({ group }) => group));
  },
});

/** The groups of all properties, dealt into shares of about equal size. It depends on nothing but the machine. */
export function sharesOf(machine: Machine, count: number): number[][] {
  const all = [...machine.bads.keys()];
  const shares = Array.from({ length: Math.min(count, all.length) }, (): number[] => []);
  const made = groupProperties(supportsOf(machine), all, { ...USUAL_GROUPING, workers: count });
  for (const group of made.toSorted((a, b) => b.length - a.length)) {
    const smallest = shares.reduce((best, share) => (share.length < best.length ? share : best));
    for (const property of group) smallest.push(property);
  }
  return shares.map((share) => share.toSorted((a, b) => a - b));
}
