/** Runs the steps of a flow, each with its share of the time, and proves the cheapest of their patches. */
import { Technology } from '../../analyses/cells/technology.js';
import { pairSettings } from '../../analyses/pairing/pairer.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { PassStep, Plan } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import type { Pass } from '../../core/pass/definition.js';
import { Budget, type Limits } from '../../core/sat/budget.js';
import { describeProblem, InputError } from '../../core/support/errors.js';
import type { Library } from '../../dialects/library/library.js';
import type { Module } from '../../dialects/netlist/module.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { quoted, quotedList, type Warn } from '../../formats/source.js';
import { builtinEngine } from '../../passes/builtin.js';
import { type Finding, Job } from '../../passes/eco/job.js';
import { Netlists } from '../../passes/eco/netlist/netlists.js';
import { patchModule } from '../../passes/eco/netlist/region.js';
import { Untouched } from '../../passes/eco/netlist/untouched.js';
import { ecoTiming, type Strategy } from '../../passes/eco/strategies.js';
import { constraintsOf } from '../constraints.js';
import { equiv } from '../equiv.js';
import { timeDesign } from '../timing.js';
import { Candidate } from './candidate.js';
import { changesOf } from './changes.js';
import { GateMaker } from './gates.js';
import type { EcoResult, EcoSettings, EcoStep, Patch, Standing } from './interface.js';
import { namedSettings } from './lists.js';
import { Spares } from './spares.js';
import { TimingRepair } from './timing.js';

export class EcoRun {
  private readonly warnings: string[] = [];
  private readonly steps: EcoStep[] = [];
  private readonly findings: Finding[] = [];
  /** The cheapest first. */
  private candidates: Candidate[] = [];
  private reserve: (() => Promise<Candidate | undefined>) | undefined = undefined;
  private readonly repairs = new Map<Candidate, TimingRepair>();
  private readonly start = performance.now();
  private readonly limits: Limits;
  private readonly job: Job;
  private readonly maker: GateMaker;
  private readonly spares: Spares | undefined;
  private readonly technology: Technology | undefined;

  constructor(
    private readonly plan: Plan,
    old: Design,
    private readonly revised: Design,
    private readonly settings: EcoSettings,
  ) {
    const { seed = 0, timeout, signal, finish, compiled, locate } = settings;
    const warn: Warn = (message, location) => void this.warnings.push(describeProblem({ message, location }));
    const constraints = constraintsOf(settings.constraints ?? {}, warn);
    const library = settings.library ?? (old.library as Library | undefined);
    const dialects = [...plan.registry.dialects.values()];
    const netlists = new Netlists(
      old,
      revised,
      settings.oldSpec,
      pairSettings({ dialects, seed, signal }, settings.byPosition === true),
    );
    this.limits = { deadline: timeout === undefined ? undefined : this.start + 1000 * timeout, signal, finish };
    this.spares = settings.spares && new Spares(netlists.flat, settings.spares, (name) => locate?.('spares', name));
    const maker = (this.maker = new GateMaker(netlists.old, netlists.flat, { ...settings, library }, this.spares));
    if (this.spares !== undefined && maker.style !== 'cells')
      throw new InputError('spare cells need a netlist of cells, and its library');
    this.technology =
      library !== undefined && maker.style === 'cells' ? new Technology(library, constraints) : undefined;
    const engine = compiled === false ? undefined : builtinEngine;
    const shared = {
      seed,
      signal,
      dialects,
      engine,
      threads: 1,
      ...maker.prices,
      optimise: maker.optimise.bind(maker),
    };
    const untouched = new Untouched(netlists.old, constraints.dontTouch);
    this.job = new Job(netlists, { ...shared, ...namedSettings(netlists, settings, warn) }, untouched, this.limits);
  }

  async run(): Promise<EcoResult> {
    const steps = (this.plan.steps as readonly PassStep[]).map((step) => ({
      step,
      objection: this.objectionTo(step.pass),
    }));
    const effortOf = ({ step, objection }: (typeof steps)[number]): number =>
      objection === undefined ? Number(step.options.effort) : 0;
    for (const [i, { step, objection }] of steps.entries()) {
      const now = performance.now();
      const share = effortOf(steps[i]) / steps.slice(i).reduce((sum, each) => sum + effortOf(each), 0);
      const deadline =
        this.limits.deadline === undefined ? undefined : now + share * Math.max(this.limits.deadline - now, 0);
      const budget = new Budget(1e6 * effortOf(steps[i]), { ...this.limits, deadline });
      const outcome =
        objection !== undefined ? { outcome: 'skipped' as const, note: objection } : await this.apply(step, budget);
      this.steps.push({ step: step.text, ...outcome, seconds: (performance.now() - now) / 1000 });
      this.settings.onStep?.(this.steps[i]);
    }
    const applied = this.steps.filter(({ outcome }) => outcome !== 'skipped');
    if (applied.length === 0)
      throw new InputError(
        ['no step of the flow applies', ...this.steps.map(({ step, note }) => `${step}: ${note}`)].map((message) => ({
          message,
        })),
      );
    const patch = await this.proved();
    const witness = this.findings.find((finding) => finding.witness)?.witness;
    const relation = this.findings.find((finding) => finding.relation)?.relation;
    return {
      verdict:
        patch !== undefined
          ? 'patched'
          : applied.every(({ outcome }) => outcome === 'impossible')
            ? 'impossible'
            : 'undecided',
      ...(patch && { patch }),
      steps: this.steps,
      ...(witness && { witness: this.job.netlists.sourceNames.map((name, i) => ({ name, value: witness[i] })) }),
      ...(relation && { relation }),
      warnings: this.warnings,
      seconds: (performance.now() - this.start) / 1000,
    };
  }

  private objectionTo(pass: Pass): string | undefined {
    if (pass === ecoTiming)
      return this.technology === undefined ? 'the old netlist has no cells of a library' : undefined;
    if (pass.name === 'eco-block' && this.spares !== undefined) return 'a block takes no spare cells';
    return (pass as Pass & Strategy).objection(this.job);
  }

  private async apply({ pass, options }: PassStep, budget: Budget): Promise<Omit<EcoStep, 'step' | 'seconds'>> {
    if (pass === ecoTiming) return this.repairTiming(Number(options.reach), budget);
    const finding = await (pass as Pass & Strategy).apply(this.job, budget, options);
    const { proposal, impossible, skipped, note } = finding;
    this.findings.push(finding);
    const reserve = this.reserve === undefined && finding.reserve;
    if (reserve) this.reserve = () => Candidate.of(this.job, pass.name, reserve, this.maker);
    if (proposal === undefined)
      return {
        outcome: impossible !== undefined ? 'impossible' : skipped !== undefined ? 'skipped' : 'undecided',
        note: impossible ?? skipped ?? note,
      };
    const candidate = await Candidate.of(this.job, pass.name, proposal, this.maker);
    if (candidate === undefined) return { outcome: 'undecided', note: 'the spare cells do not suffice for its patch' };
    this.candidates = [...this.candidates, candidate].toSorted((a, b) => a.cost - b.cost || a.gates - b.gates);
    return { outcome: 'patched', cost: candidate.cost, gates: candidate.gates };
  }

  private async repairTiming(reach: number, budget: Budget): Promise<Omit<EcoStep, 'step' | 'seconds'>> {
    const [technology, { old }] = [this.technology as Technology, this.job.netlists];
    const candidate = this.candidates.at(0);
    const before = timeDesign(old, technology);
    if (candidate === undefined || before === undefined)
      return {
        outcome: 'skipped',
        note: candidate === undefined ? 'there is no patch' : 'the old netlist has other logic than cells',
      };
    const time = (): TimingReport | undefined => timeDesign(candidate.netlist(), technology);
    const repair =
      this.repairs.get(candidate) ??
      new TimingRepair(candidate.spliced, technology, this.spares, this.job.untouched, time, old.top);
    this.repairs.set(candidate, repair);
    const first = time();
    await repair.run(reach, technology.constraints.period ?? before.delay, budget);
    const [from, to] = [first, time()].map((timing) => Number(timing?.delay.toPrecision(5)));
    return {
      outcome: 'patched',
      cost: candidate.cost,
      gates: candidate.gates,
      ...(first && { note: `delay ${from} -> ${to}` }),
    };
  }

  /** The proof is of the netlist itself, so it also covers the mapping and the splice. */
  private async proved(): Promise<Patch | undefined> {
    const { byPosition, seed, timeout, threads, compiled, signal } = this.settings;
    const { dialects } = this.job.settings;
    for (const next of [...this.candidates, this.reserve]) {
      const candidate = typeof next === 'function' ? await next() : next;
      if (candidate === undefined) continue;
      const { spliced, strategy } = candidate;
      this.spares?.assign(
        spliced.revision,
        [...spliced.parts].filter((part) => 'type' in part),
      );
      const design = candidate.netlist();
      const { verdict } = await equiv(design, this.revised, {
        byPosition,
        seed,
        timeout,
        threads,
        compiled,
        signal,
        dialects,
      });
      if (verdict === 'equivalent') return this.describe(candidate, design);
      if (verdict === 'different') throw new Error(`the patch of ${strategy} is wrong`);
      this.warnings.push(`the patch of ${strategy} could not be proved, and is left out`);
    }
    return undefined;
  }

  private warnOfFlattening({ spliced, proposal: { block } }: Candidate): void {
    const { module } = spliced.revision;
    const { netlists, untouched } = this.job;
    if (module === (block?.type ?? netlists.old.top)) return;
    this.warnings.push(
      `the hierarchy of ${quoted(module.name)} is flattened in the result, with the names of its instances before those of their nets`,
    );
    if (block === undefined && untouched.blocks.length > 0)
      this.warnings.push(
        `what is not to be touched is flattened too, and the patch may lie in it: ${quotedList(untouched.blocks)}`,
      );
  }

  private describe(candidate: Candidate, design: Netlist): Patch {
    const { spliced, strategy, cost, gates, proposal } = candidate;
    const { old } = this.job.netlists;
    const module = patchModule(spliced.revision, spliced.parts);
    const namesOf = (nets: Module['inputs']): string[] => Array.from(nets.view(), (net) => module.nameOf(net) ?? '');
    const standingOf = (netlist: Netlist): Standing => {
      const { size, depth } = netlist.summary();
      const timing = this.technology && timeDesign(netlist, this.technology);
      return { size, depth, ...(timing && { timing }) };
    };
    this.warnOfFlattening(candidate);
    return {
      design,
      module: new Netlist(module, { ...old.origin, comments: [] }, old.library),
      strategy,
      ...(proposal.block && { block: proposal.block.name }),
      cost,
      gates,
      inputs: namesOf(module.inputs),
      outputs: namesOf(module.outputs),
      changes: changesOf(spliced, this.repairs.get(candidate)?.resized ?? new Set()),
      before: standingOf(old),
      after: standingOf(design),
    };
  }
}
