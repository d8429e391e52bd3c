/**
 * Runs the jobs of a task as a tree, so that stages which they have in common run once. At a fork the whole state of the
 * run is saved, and so each result is the one that `gatefold run` gives.
 */
import type { Technology } from '../../../analyses/cells/technology.js';
import { clockingFault } from '../../../analyses/equivalence/clocks.js';
import { flattenedFor } from '../../../api/entry.js';
import { equiv, type EquivOptions } from '../../../api/equiv.js';
import { managerFor } from '../../../api/run.js';
import { timeDesign } from '../../../api/timing.js';
import { Executor } from '../../../core/flow/execute.js';
import { passesOf, type Plan, type Step } from '../../../core/flow/plan.js';
import { searcherFor } from '../../../core/flow/search/search.js';
import type { Design } from '../../../core/ir/design.js';
import type { PassManager } from '../../../core/pass/manager.js';
import { messageOf, PassError, WrongResult } from '../../../core/support/errors.js';
import { groupsOf } from '../../../core/support/groups.js';
import { figuresOf, Netlist } from '../../../dialects/netlist/netlist.js';
import { builtin } from '../../../passes/builtin.js';
import { countersOf, type Measures, measuresOf } from '../measures.js';
import { type CommandStage, failure, type Job, type Outcome, type Stage, type Task } from '../task.js';
import { type CommandSetting, runCommand } from './command.js';

export interface Listener {
  /** These jobs are now at work, and have taken so long before. If the process dies, they are at fault. */
  begin(keys: readonly string[], seconds: number): void;
  finish(key: string, outcome: Outcome): void;
}

export interface Ground extends CommandSetting {
  readonly task: Task;
  readonly input: Design;
  /** The input as a first step takes it, which for a mapped netlist may be as cells or LUTs. */
  inputFor(step: Step): Design;
  /** It has each distinct step of the jobs once. */
  readonly plan: Plan;
  stepOf(stage: Stage): Step;
  readonly technology: Technology | undefined;
  readonly listener: Listener;
}

/** What the stages so far have counted. `spent` is the wall time. */
type Account = Readonly<Record<string, number>> & { readonly seconds: number; readonly spent: number };

function added(account: Account, more: Measures): Account {
  const sums = Object.entries(more).map(([name, count = 0]) => [name, (account[name] ?? 0) + count] as const);
  return { ...account, ...Object.fromEntries(sums) };
}

/** By what comes after `depth` stages. Those that end there are left out. */
function branchesOf(jobs: readonly Job[], depth: number): Job[][] {
  const going = jobs.filter(({ stages }) => stages.length > depth);
  return groupsOf(going, ({ stages }) => JSON.stringify(stages[depth]));
}

export class Tree {
  private readonly manager: PassManager;
  private readonly executor: Executor;

  constructor(private readonly ground: Ground) {
    const { plan, technology, task } = ground;
    this.manager = managerFor(plan, technology, { seed: task.seed, threads: 1 });
    const steps = task.jobs.flatMap(({ stages }) =>
      stages.filter((stage) => 'step' in stage).map((stage) => ground.stepOf(stage)),
    );
    this.executor = new Executor(this.manager, { ...plan, steps }, searcherFor(this.manager, plan, builtin));
  }

  run(): Promise<void> {
    const { input, task } = this.ground;
    return this.fromDesign(input, task.jobs, 0, { seconds: 0, spent: 0 });
  }

  /** `printed` is what the command that made the design said of it. */
  private async fromDesign(
    design: Design,
    jobs: readonly Job[],
    depth: number,
    account: Account,
    printed: Measures = {},
  ): Promise<void> {
    const { manager } = this;
    const open = (start: Design): void =>
      manager.open({ ...start, interface: start.interface, network: start.network });
    await this.end(jobs, depth, account, () => {
      if (!(design instanceof Netlist)) {
        open(design);
        return { design, figures: { ...measuresOf(design, manager.figures()), ...printed } };
      }
      const timing = this.ground.technology && timeDesign(design, this.ground.technology);
      return { design, figures: { ...measuresOf(design, { ...figuresOf(design), ...timing }), ...printed } };
    });
    for (const branch of branchesOf(jobs, depth)) {
      const stage = branch[0].stages[depth];
      if ('command' in stage) await this.command(stage, () => design, branch, depth, account);
      else await this.step(() => open(this.startOf(this.ground.stepOf(stage), design)), branch, depth, account);
    }
  }

  /** `design` as `step` takes it. It is the input, or the result of a command. */
  private startOf(step: Step, design: Design): Design {
    const { ground } = this;
    return design === ground.input ? ground.inputFor(step) : flattenedFor([step], design, ground.technology?.library);
  }

  /** `arrive` brings the manager to where the stage at `depth` begins. */
  private async step(
    arrive: () => Promise<void> | void,
    jobs: readonly Job[],
    depth: number,
    before: Account,
  ): Promise<void> {
    const { manager, executor } = this;
    const advance = async (): Promise<void> => {
      manager.results.length = 0;
      await executor.run([this.ground.stepOf(jobs[0].stages[depth])]);
    };
    const account = await this.attempt(jobs, before, async () => {
      await arrive();
      const start = performance.now();
      await advance();
      const seconds = (performance.now() - start) / 1000;
      return added(before, { ...countersOf(manager.results), seconds, spent: seconds });
    });
    if (account === undefined) return;

    const branches = branchesOf(jobs, depth + 1);
    const ways = branches.length + Number(jobs.some(({ stages }) => stages.length === depth + 1));
    const restore = ways > 1 ? manager.checkpoint() : undefined;
    let isHere = true;
    const comeBack = async (): Promise<void> => {
      if (!isHere && restore !== undefined) restore();
      else if (!isHere) {
        await arrive();
        await advance();
      }
      isHere = false;
    };
    const finish = async (): Promise<Design> => {
      await comeBack();
      return manager.finish();
    };
    await this.end(jobs, depth + 1, account, async () => {
      const design = await finish();
      return { design, figures: measuresOf(design, manager.figures()) };
    });
    for (const branch of branches) {
      const stage = branch[0].stages[depth + 1];
      if ('command' in stage) await this.command(stage, finish, branch, depth + 1, account);
      else await this.step(comeBack, branch, depth + 1, account);
    }
  }

  private async command(
    stage: CommandStage,
    start: () => Design | Promise<Design>,
    jobs: readonly Job[],
    depth: number,
    before: Account,
  ): Promise<void> {
    const result = await this.attempt(jobs, before, async () => {
      const [given, began] = [await start(), performance.now()];
      const { design, figures } = await runCommand(stage, given, this.ground);
      await this.compare(design, { onlySimulates: true });
      const { seconds, ...printed } = figures;
      return { design, printed, account: added(before, { seconds, spent: (performance.now() - began) / 1000 }) };
    });
    if (result !== undefined) await this.fromDesign(result.design, jobs, depth + 1, result.account, result.printed);
  }

  /** Settles the jobs that have no more than `depth` stages. */
  private async end(
    all: readonly Job[],
    depth: number,
    account: Account,
    measure: () => { design: Design; figures: Measures } | Promise<{ design: Design; figures: Measures }>,
  ): Promise<void> {
    const { task, listener } = this.ground;
    const jobs = all.filter(({ stages }) => stages.length === depth);
    if (jobs.length === 0) return;
    const outcome = await this.attempt(jobs, account, async (): Promise<Outcome> => {
      const { design, figures } = await measure();
      const { spent, ...counts } = account;
      // The proof gets most of the time that is left, so that a hard one costs the check and not the result.
      const checked = task.check && (await this.compare(design, { timeout: 0.75 * (task.limits.seconds - spent) }));
      return { status: 'ok', checked, figures: { ...counts, ...figures } };
    });
    for (const { key } of jobs) if (outcome !== undefined) listener.finish(key, outcome);
  }

  /** Throws if the design differs from the input, and says whether it was proved not to. A command may have renamed the ports. */
  private async compare(design: Design, extent: EquivOptions): Promise<boolean> {
    const { input, seed, plan } = this.ground;
    const sequential =
      passesOf(plan.steps).some(({ pass }) => pass.reshape !== undefined) && clockingFault(input) === undefined;
    const steps = sequential && extent.onlySimulates === true ? 'simulate{cycles=100}' : undefined;
    for (const byPosition of [false, true]) {
      const options = {
        ...extent,
        sequential,
        steps,
        byPosition,
        seed,
        threads: 1,
        dialects: [...plan.registry.dialects.values()],
      };
      const { verdict, unmatched, witness, trace, mismatches } = await equiv(input, design, options);
      // A further input, such as a clock, does no harm.
      if (unmatched.some(({ direction, design: owner }) => direction === 'output' || owner === 'a')) continue;
      if (verdict === 'different')
        throw new WrongResult(mismatches.at(0) ?? `'${(witness ?? trace)?.output}' differs from the input's`);
      return verdict === 'equivalent';
    }
    throw new Error('the result has other ports or registers than the input');
  }

  /** If the work throws, that is the outcome of all the jobs. */
  private async attempt<T>(jobs: readonly Job[], { spent }: Account, work: () => Promise<T>): Promise<T | undefined> {
    const { listener } = this.ground;
    listener.begin(
      jobs.map(({ key }) => key),
      spent,
    );
    try {
      return await work();
    } catch (error) {
      const isWrong = (error instanceof PassError ? error.cause : error) instanceof WrongResult;
      for (const { key } of jobs) listener.finish(key, failure(isWrong ? 'wrong' : 'failed', messageOf(error)));
      return undefined;
    }
  }
}
