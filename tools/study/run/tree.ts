/**
 * Runs the jobs of a task as a tree, so that stages which they have in common run once. At a fork the whole state of the
 * run is saved, and so each result is the one that `gatefold run` gives.
 */
import { clockingFault } from '../../../analyses/equivalence/clocks.js';
import { DesignSubject, hasModuleSteps } from '../../../api/design-subject.js';
import { flattenedFor } from '../../../api/entry.js';
import { equiv, type EquivOptions } from '../../../api/equiv.js';
import { SIMULATION_FROM_RESET } from '../../../api/from-reset.js';
import { provePlan } from '../../../api/prove.js';
import { managerFor } from '../../../api/run.js';
import { hasGoalSteps } from '../../../api/solving.js';
import { timeDesign } from '../../../api/timing.js';
import { NetworkSubject } from '../../../core/flow/network-subject.js';
import { passesOf, type Step } from '../../../core/flow/plan.js';
import { searcherFor } from '../../../core/flow/search/search.js';
import type { Design } from '../../../core/ir/design.js';
import type { PassManager } from '../../../core/pass/manager.js';
import { changesRegisters } from '../../../core/pass/step.js';
import { isOutOfMemory, messageOf, PassError, WrongResult } from '../../../core/support/errors.js';
import { groupsOf } from '../../../core/support/groups.js';
import { Directives } from '../../../dialects/netlist/directives.js';
import { figuresOf, Netlist } from '../../../dialects/netlist/netlist.js';
import { builtin } from '../../../passes/builtin.js';
import { CLOCKS, countersOf, measuresOf, VERDICTS, withWholeClocks } from '../measures.js';
import { type CommandStage, failure, type Measures, type StudyJob, type Outcome } from '../task.js';
import { runCommand } from './command.js';
import { timeAsProcesses } from './processes.js';
import type { TaskSetup } from './setup.js';

/** A proof gets this share of the time that is left, so that a hard one costs its verdict and not the job. */
const PROOF_SHARE = 0.75;

/** What the stages so far have counted. `spent` is the wall time. */
type Account = Readonly<Record<string, number>> & { readonly seconds: number; readonly spent: number };

function added(account: Account, more: Measures): Account {
  const sums = Object.entries(more).map(([name, count = 0]) => [name, (account[name] ?? 0) + count] as const);
  return { ...account, ...Object.fromEntries(sums) };
}

function timesOfSteps(seconds: number): Measures {
  return { seconds, 'pass-seconds': seconds, spent: seconds };
}

/** Groups the jobs by the stage that follows their first `depth`. Jobs that end there are left out. */
function branchesOf(jobs: readonly StudyJob[], depth: number): StudyJob[][] {
  const going = jobs.filter(({ stages }) => stages.length > depth);
  return groupsOf(going, ({ stages }) => JSON.stringify(stages[depth]));
}

/** Two ways to where a stage begins. A stage takes one of them. */
interface Start {
  /** Leaves the design open in the manager. */
  readonly open: () => Promise<void> | void;
  readonly design: () => Promise<Design> | Design;
}

export class Tree {
  private readonly manager: PassManager;
  private readonly subject: NetworkSubject;

  constructor(private readonly setup: TaskSetup) {
    const { plan, technology, task } = setup;
    this.manager = managerFor(plan, technology, { seed: task.seed, threads: 1 });
    const steps = task.jobs.flatMap(({ stages }) =>
      stages.filter((stage) => 'step' in stage).map((stage) => setup.stepOf(stage)),
    );
    this.subject = new NetworkSubject(
      this.manager,
      { ...plan, steps },
      { search: searcherFor(this.manager, plan, builtin) },
    );
  }

  run(): Promise<void> {
    const { input, task } = this.setup;
    return this.fromDesign(input, task.jobs, 0, { seconds: 0, spent: 0 });
  }

  /** `printed` is what the command that made the design said of it. */
  private async fromDesign(
    design: Design,
    jobs: readonly StudyJob[],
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
      const timing = this.setup.technology && timeDesign(design, this.setup.technology);
      return { design, figures: { ...measuresOf(design, { ...figuresOf(design), ...timing }), ...printed } };
    });
    for (const branch of branchesOf(jobs, depth)) {
      const stage = branch[0].stages[depth];
      if ('command' in stage) await this.command(stage, () => design, branch, depth, account);
      else {
        const step = this.setup.stepOf(stage);
        const start = (): Design => this.startOf(step, design);
        await this.enter(step, { open: () => open(start()), design: start }, branch, depth, account);
      }
    }
  }

  /** `design` as `step` takes it. It is the input, or the result of a command. */
  private startOf(step: Step, design: Design): Design {
    const { setup } = this;
    return design === setup.input ? setup.inputFor(step) : flattenedFor([step], design, setup.technology?.library);
  }

  /** Runs the stage at `depth`, which is `step`, and all that follows it. */
  private enter(step: Step, start: Start, jobs: readonly StudyJob[], depth: number, before: Account): Promise<void> {
    if (hasGoalSteps([step])) return this.prove(step, start, jobs, before);
    return hasModuleSteps([step])
      ? this.onModules(step, start, jobs, depth, before)
      : this.step(start.open, jobs, depth, before);
  }

  /** No stage follows a proof, so it settles the jobs. */
  private async prove(step: Step, start: Start, jobs: readonly StudyJob[], before: Account): Promise<void> {
    const { plan, task, listener } = this.setup;
    const outcome = await this.attempt(jobs, before, async (): Promise<Outcome> => {
      const { spent } = before;
      const settings = { seed: task.seed, threads: 1, timeout: PROOF_SHARE * (task.limits.seconds - spent) };
      const [{ properties, seconds }] = await provePlan({ ...plan, steps: [step] }, await start.design(), settings);
      const { spent: _, ...counts } = added(before, timesOfSteps(seconds));
      const verdicts = VERDICTS.map(
        (verdict) => [verdict, properties.filter((each) => each.verdict === verdict).length] as const,
      );
      return {
        status: 'ok',
        checked: false,
        figures: { ...withWholeClocks(counts, jobs[0].stages), ...Object.fromEntries(verdicts) },
      };
    });
    for (const { key } of jobs) if (outcome !== undefined) listener.finish(key, outcome);
  }

  private async onModules(
    step: Step,
    start: Start,
    jobs: readonly StudyJob[],
    depth: number,
    before: Account,
  ): Promise<void> {
    const { manager } = this;
    const { plan, technology, input } = this.setup;
    const result = await this.attempt(jobs, before, async () => {
      const [given, began] = [await start.design(), performance.now()];
      const own = { plan, manager, technology, directives: new Directives([], [], []), keepHierarchy: false };
      manager.journal.clear();
      const design = await new DesignSubject(own, given, depth === 0 ? given : input).run([step]);
      const seconds = (performance.now() - began) / 1000;
      return { design, account: added(before, { ...countersOf(manager.journal.results), ...timesOfSteps(seconds) }) };
    });
    if (result !== undefined) await this.fromDesign(result.design, jobs, depth + 1, result.account);
  }

  /** `arrive` brings the manager to where the stage at `depth` begins. */
  private async step(
    arrive: () => Promise<void> | void,
    jobs: readonly StudyJob[],
    depth: number,
    before: Account,
  ): Promise<void> {
    const { manager, subject } = this;
    const advance = async (): Promise<void> => {
      manager.journal.clear();
      await subject.run([this.setup.stepOf(jobs[0].stages[depth])]);
    };
    const account = await this.attempt(jobs, before, async () => {
      await arrive();
      const start = performance.now();
      await advance();
      const seconds = (performance.now() - start) / 1000;
      return added(before, { ...countersOf(manager.journal.results), ...timesOfSteps(seconds) });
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
      else await this.enter(this.setup.stepOf(stage), { open: comeBack, design: finish }, branch, depth + 1, account);
    }
  }

  private async command(
    stage: CommandStage,
    start: () => Design | Promise<Design>,
    jobs: readonly StudyJob[],
    depth: number,
    before: Account,
  ): Promise<void> {
    const result = await this.attempt(jobs, before, async () => {
      const [given, began] = [await start(), performance.now()];
      const { design, figures } = await runCommand(stage, given, this.setup);
      await this.compare(design, { onlySimulates: true });
      const isTime = ([name]: readonly [string, unknown]): boolean => CLOCKS.includes(name);
      const times = Object.fromEntries(Object.entries(figures).filter(isTime));
      const printed = Object.fromEntries(Object.entries(figures).filter((entry) => !isTime(entry)));
      return { design, printed, account: added(before, { ...times, spent: (performance.now() - began) / 1000 }) };
    });
    if (result !== undefined) await this.fromDesign(result.design, jobs, depth + 1, result.account, result.printed);
  }

  /** Settles the jobs that have no more than `depth` stages. */
  private async end(
    all: readonly StudyJob[],
    depth: number,
    account: Account,
    measure: () => { design: Design; figures: Measures } | Promise<{ design: Design; figures: Measures }>,
  ): Promise<void> {
    const { task, listener } = this.setup;
    const jobs = all.filter(({ stages }) => stages.length === depth);
    if (jobs.length === 0) return;
    const outcome = await this.attempt(jobs, account, async (): Promise<Outcome> => {
      const { design, figures } = await measure();
      const { spent, ...counts } = account;
      const checked =
        task.check && (await this.compare(design, { timeout: PROOF_SHARE * (task.limits.seconds - spent) }));
      const { stages } = jobs[0];
      const hasSteps = stages.some((stage) => 'step' in stage);
      const processTimes = hasSteps && task.timesProcesses === true ? await timeAsProcesses(stages, this.setup) : {};
      return { status: 'ok', checked, figures: { ...withWholeClocks(counts, stages), ...figures, ...processTimes } };
    });
    for (const { key } of jobs) if (outcome !== undefined) listener.finish(key, outcome);
  }

  /** Throws if the design differs from the input, and says whether it was proved not to. A command may have renamed the ports. */
  private async compare(design: Design, extent: EquivOptions): Promise<boolean> {
    const { input, seed, plan } = this.setup;
    const sequential =
      passesOf(plan.steps).some(({ pass }) => changesRegisters(pass)) && clockingFault(input) === undefined;
    const steps = sequential && extent.onlySimulates === true ? SIMULATION_FROM_RESET : undefined;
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
  private async attempt<T>(
    jobs: readonly StudyJob[],
    { spent }: Account,
    work: () => Promise<T>,
  ): Promise<T | undefined> {
    const { listener } = this.setup;
    listener.begin(
      jobs.map(({ key }) => key),
      spent,
    );
    try {
      return await work();
    } catch (error) {
      const isWrong = (error instanceof PassError ? error.cause : error) instanceof WrongResult;
      const status = isWrong ? 'wrong' : isOutOfMemory(error) ? 'out-of-memory' : 'failed';
      for (const { key } of jobs) listener.finish(key, failure(status, messageOf(error)));
      return undefined;
    }
  }
}
