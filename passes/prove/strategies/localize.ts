/**
 * Localization: registers are free inputs until a spurious failure shows that they matter. The two styles are the
 * fast-and-lossy and the aggressive one of Dureja et al. (see grouping.ts).
 */
import type { Step } from '../../../core/flow/plan.js';
import { option, type OptionValues } from '../../../core/pass/options.js';
import type { Attempt } from '../attempt.js';
import { bmcKernel } from '../engines/bmc.js';
import { neededRegistersKernel } from '../engines/needed-registers.js';
import { justify } from '../evidence/bits.js';
import { TernaryRun, truncated } from '../evidence/ternary-run.js';
import type { Finding, Trace } from '../finding.js';
import { type Goal, narrowed, openProperties, through } from '../goal.js';
import { coneOf } from '../reductions/cone.js';
import { liftTrace, type Reduction } from '../reductions/reduction.js';
import { solve } from '../solve.js';
import type { GoalStep } from '../step.js';
import { defineTactic } from '../tactic.js';
import { groupProperties, USUAL_GROUPING } from './grouping.js';
import { supportsFrom } from './supports.js';

/** The steps also run once the search for spurious failures has taken this much without one. */
const SEARCH_EFFORT = 20;

const OPTIONS = {
  style: option.choice(
    'Keep every register that a spurious failure read, or only those that were wrong in it and that a bounded proof needs.',
    ['fast', 'aggressive'],
  ),
  stable: option.integer('The steps run once so many further cycles have needed no more registers.', {
    default: 4,
    minimum: 1,
    maximum: 1_000_000,
  }),
  regroup: option.flag('In the aggressive style, group the properties anew by the registers that each needs.', true),
};
type Settings = OptionValues<typeof OPTIONS>;

/** How far a goal has come. */
interface Progress {
  /** 1 for each register that is one in the abstraction. */
  readonly kept: Uint8Array;
  /** The abstraction has no failure in the cycles before this one. */
  safe: number;
  /** What `safe` was when registers were last dropped. It must rise before that is done again, or there would be no end. */
  prunedAt: number;
}

/** A step that is tried again on a goal goes on from where it was. */
const progressOf = new WeakMap<Goal, Map<Settings, Progress>>();

class Localization {
  private refinements = 0;

  constructor(
    private readonly goal: Goal,
    private readonly progress: Progress,
    private readonly settings: Settings,
    private readonly steps: readonly Step[],
  ) {}

  async run(attempt: Attempt): Promise<void> {
    const { goal, progress, settings } = this;
    for (let seen = -1; seen < this.refinements && !attempt.isOver() && openProperties(goal).length > 0;) {
      seen = this.refinements;
      const round = attempt.within({ isMoot: () => this.refinements > seen });
      const searched = this.abstract((trace) => (progress.safe = trace.frames - 1));
      const frames = { start: progress.safe, end: progress.safe + settings.stable };
      const isStable = await round
        .within({ effort: SEARCH_EFFORT })
        .run({ kernel: bmcKernel, machine: searched.machine, settings: frames }, searched);
      if (round.isOver()) continue;
      if (isStable !== undefined && settings.style === 'aggressive' && progress.safe > progress.prunedAt) {
        const parts = await this.prune(round);
        for (const part of parts) await part.run(attempt);
        if (parts.length > 0) return;
      }
      await solve(round, narrowed(this.abstract(), 'localize'), this.steps);
    }
  }

  private abstraction(): Reduction {
    return coneOf(this.goal.machine, openProperties(this.goal), { kept: this.progress.kept });
  }

  private abstract(onSpurious?: (trace: Trace) => void): Goal {
    const abstraction = this.abstraction();
    const inner = through(this.goal, abstraction);
    const report = (finding: Finding): void => {
      if ('proof' in finding) inner.report(finding);
      else if (this.examine(abstraction, finding)) onSpurious?.(finding.trace);
    };
    return { ...inner, report };
  }

  /** Reports what really fails. Returns whether the failure was spurious, and then keeps the registers that it needed. */
  private examine(abstraction: Reduction, finding: Extract<Finding, { trace: Trace }>): boolean {
    const { goal, progress } = this;
    const { machine, sources, properties = [] } = abstraction;
    const [property] = finding.properties;
    const real = new TernaryRun(goal.machine, liftTrace(goal.machine, abstraction, finding.trace));
    const last = real.failures()[properties[property]];
    if (last >= 0) {
      goal.report({ ...finding, properties: [properties[property]], trace: truncated(goal.machine, real.trace, last) });
      return false;
    }
    const inputBits = finding.trace.frames * machine.inputs;
    const registerOf = (bit: number): number =>
      bit < inputBits ? (sources[1 + (bit % machine.inputs)] >> 1) - goal.machine.firstRegister : -1;
    const isTrusted = (bit: number): boolean =>
      registerOf(bit) < 0 ||
      (this.settings.style === 'aggressive' &&
        real.registerAt(Math.floor(bit / machine.inputs), registerOf(bit)) === finding.trace.inputs[bit]);
    const needed = justify(
      new TernaryRun(machine, finding.trace),
      property,
      new TernaryRun(machine, finding.trace, isTrusted),
    );
    if (!needed.includes(1))
      throw new Error('a failure of the abstraction needs no free register, and yet is spurious');
    needed.forEach((isNeeded, bit) => isNeeded === 0 || (progress.kept[registerOf(bit)] = 1));
    this.refinements++;
    return true;
  }

  /** Drops the registers that a bounded proof does not need. Returns the new groups, if the properties part ways. */
  private async prune(attempt: Attempt): Promise<Localization[]> {
    const { goal, progress, settings, steps } = this;
    const { machine, sources, properties = [] } = this.abstraction();
    progress.prunedAt = progress.safe;
    const flags = await attempt
      .within({ effort: 4 * SEARCH_EFFORT })
      .run({ kernel: neededRegistersKernel, machine, settings: { frames: progress.safe + settings.stable } });
    if (flags === undefined) return [];
    const keptFor = (group: readonly number[]): Uint8Array => {
      const kept = new Uint8Array(goal.machine.registers);
      for (const property of group) {
        for (let i = 0; i < machine.registers; i++)
          kept[(sources[machine.firstRegister + i] >> 1) - goal.machine.firstRegister] |=
            flags[property * machine.registers + i];
      }
      return kept;
    };
    const all = [...properties.keys()];
    progress.kept.set(keptFor(all));
    if (!settings.regroup) return [];
    const supports = supportsFrom(flags, all.length);
    const groups = groupProperties(supports, all, USUAL_GROUPING);
    return (groups.length < 2 ? [] : groups)
      .toSorted((a, b) => supports.sizeOf(a[0]) - supports.sizeOf(b[0]))
      .map((group) => {
        const members = new Set(group.map((property) => properties[property]));
        const isOpen = (property: number): boolean => members.has(property) && goal.isOpen(property);
        return new Localization(
          { ...goal, isOpen },
          { ...progress, kept: keptFor(group) },
          { ...settings, regroup: false },
          steps,
        );
      });
  }
}

export const localize: GoalStep = defineTactic({
  name: 'localize',
  summary: 'Run steps on an abstraction with few registers, and refine it until their answers are real',
  options: OPTIONS,
  holds: 'steps',
  apply(attempt, goal, settings, [steps]) {
    const saved = progressOf.get(goal) ?? new Map<Settings, Progress>();
    const progress = saved.get(settings) ?? { kept: new Uint8Array(goal.machine.registers), safe: 0, prunedAt: -1 };
    progressOf.set(goal, saved.set(settings, progress));
    return new Localization(goal, progress, settings, steps).run(attempt);
  },
});
