import type { Step } from '../../core/flow/plan.js';
import type { Network } from '../../core/ir/network.js';
import type { Journal } from '../../core/pass/journal.js';
import type { Order } from './engines/host.js';
import type { JobThreads } from './engines/job-threads.js';
import type { Machine } from './machine.js';
import type { Goal } from './goal.js';
import { readFindings } from './words.js';

const TICKS_PER_EFFORT = 1e6;

/** A step that has ended, and the machine that it left. */
export interface StepRecord {
  readonly step: string;
  /** The steps that it is inside. */
  readonly within: readonly string[];
  /** A miter is one without registers. */
  readonly machine: Machine;
  readonly open: number;
  /** Steps on a miter count none. */
  readonly effort?: number;
  readonly seconds: number;
}

/** What all steps of one run share. */
export interface Session {
  readonly seed: number;
  /** The most cycles over which a proof may be inductive. */
  readonly maxDepth: number;
  readonly jobThreads: JobThreads;
  readonly journal: Journal;
  isOver(): boolean;
  /** Runs combinational steps on an AIG, and returns an AIG. */
  optimise(network: Network, steps: readonly Step[]): Promise<Network>;
  readonly onStep?: (record: StepRecord) => void;
}

interface Terms {
  /** The attempt ends after this much effort; 0 sets no limit. */
  readonly effort?: number;
  /** The attempt ends once this is true. */
  readonly isMoot?: () => boolean;
  /** The name of the step whose work it is. */
  readonly name?: string;
  /** How many attempts share the parent's time with it, itself included. */
  readonly among?: number;
}

/** A budget for engines, as a part of a larger one. */
export class Attempt {
  readonly path: readonly string[];
  private readonly share: number;
  private readonly limit: number;
  private spent = 0;

  constructor(
    readonly session: Session,
    private readonly parent?: Attempt,
    private readonly terms: Terms = {},
  ) {
    const { effort = 0, name, among = 1 } = terms;
    this.path = [...(parent?.path ?? []), ...(name === undefined ? [] : [name])];
    this.share = (parent?.share ?? 1) / among;
    this.limit = effort === 0 ? Infinity : effort * TICKS_PER_EFFORT;
  }

  get effort(): number {
    return this.spent / TICKS_PER_EFFORT;
  }

  /** Whether to stop, counting ticks that a job has spent and not yet reported. */
  isOver(ticks = 0): boolean {
    return (
      this.spent + ticks >= this.limit ||
      this.terms.isMoot?.() === true ||
      (this.parent?.isOver(ticks) ?? this.session.isOver())
    );
  }

  within(terms: Terms): Attempt {
    return new Attempt(this.session, this, terms);
  }

  /** Runs an engine, whose findings go to the goal. Returns its result, if it has finished. */
  async run<Settings extends object>(order: Order<Settings>, goal?: Goal): Promise<Int32Array | undefined> {
    if (this.isOver()) return undefined;
    let charged = 0;
    let outcome: Int32Array | undefined;
    await this.session.jobThreads.run(order as unknown as Order, {
      share: this.share,
      closed: () => order.machine.bads.map((_, property) => Number(goal?.isOpen(property) === false)),
      mustStop: (ticks) => this.isOver(ticks - charged),
      hear: ({ findings, ticks, result }) => {
        this.spend(ticks - charged);
        [charged, outcome] = [ticks, result];
        for (const finding of readFindings(findings)) goal?.report({ ...finding, by: this.path.at(-1) });
      },
    });
    return outcome;
  }

  spend(ticks: number): void {
    this.spent += ticks;
    this.parent?.spend(ticks);
  }
}
