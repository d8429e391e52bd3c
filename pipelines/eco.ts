/** Engineering change orders: the cheapest patch that a flow's strategies find, proved. */
import type { Design } from '../core/ir/design.js';
import type { Pass } from '../core/pass/definition.js';
import type { PassStep, Plan } from '../core/pipeline/plan.js';
import { describeProblem, InputError, type Location } from '../core/support/errors.js';
import type { Library } from '../dialects/library/library.js';
import type { Module, Net } from '../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../dialects/netlist/netlist.js';
import { quoted, type Warn } from '../formats/source.js';
import { builtinEngine } from '../passes/builtin.js';
import { Technology } from '../passes/cells/technology.js';
import type { Relation } from '../passes/eco/blocks/environment.js';
import { Budget, type Limits } from '../passes/eco/budget.js';
import { type Finding, Job } from '../passes/eco/job.js';
import { Netlists } from '../passes/eco/netlist/netlists.js';
import { patchModule } from '../passes/eco/netlist/region.js';
import { ecoTiming, type Strategy } from '../passes/eco/strategies.js';
import type { TaskSettings } from '../passes/eco/task.js';
import type { TimingReport } from '../passes/timing/report.js';
import { type ConstraintOptions, constraintsOf } from './constraints.js';
import { Candidate } from './eco/candidate.js';
import { type Change, changesOf } from './eco/changes.js';
import { GateMaker } from './eco/gates.js';
import { Spares } from './eco/spares.js';
import { TimingRepair } from './eco/timing.js';
import { equiv } from './equiv.js';
import { type FlowChoice, planFlow } from './planning.js';
import { timeDesign } from './timing.js';

export const ECO_FLOW = 'eco';

export interface EcoStep {
  readonly step: string;
  readonly outcome: 'patched' | 'impossible' | 'undecided' | 'skipped';
  readonly cost?: number;
  readonly gates?: number;
  readonly note?: string;
  readonly seconds: number;
}

export interface EcoSettings {
  /** The price of each net of the old netlist that a patch may read. The cost is then their sum. */
  readonly weights?: Readonly<Record<string, number>>;
  /** What the old netlist was made from. */
  readonly oldSpec?: Design;
  /** For nets of the old netlist: the net of the new design that is likely to take its place. */
  readonly hints?: Readonly<Record<string, string>>;
  /** The instances that a patch of cells must be made of. */
  readonly spares?: readonly string[];
  /** The cells of the old netlist, from `readLibrary`. */
  readonly library?: Library;
  readonly constraints?: ConstraintOptions;
  /** Pair ports, registers and boxes by position even where they have names. */
  readonly byPosition?: boolean;
  readonly seed?: number;
  /** Seconds after which the search stops. The proof has a `timeout` of its own. */
  readonly timeout?: number;
  /** The most threads for the proof. By default, as many as the machine has cores. */
  readonly threads?: number;
  /** If false, the built-in passes run as JavaScript. */
  readonly compiled?: boolean;
  readonly signal?: AbortSignal;
  /** Aborting this one does what the end of `timeout` does. */
  readonly finish?: AbortSignal;
  /** Told of each step as it ends. */
  readonly onStep?: (step: EcoStep) => void;
  /**
   * Where a file of weights, hints or spares has a name.
   * @internal
   */
  readonly locate?: (list: 'weights' | 'hints' | 'spares', name: string) => Location | undefined;
}

interface Standing {
  readonly size: number;
  readonly depth: number;
  /** For a netlist of cells. */
  readonly timing?: TimingReport;
}

export interface Patch {
  /** The patched netlist, which is proved equivalent to the new design. */
  readonly design: Design;
  /** The patch alone, as a module `patch` whose ports bear the names of nets. */
  readonly module: Design;
  readonly strategy: string;
  /** The block that it is in, if the hierarchy was kept. */
  readonly block?: string;
  readonly cost: number;
  readonly gates: number;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly changes: readonly Change[];
  readonly before: Standing;
  readonly after: Standing;
}

export interface EcoResult {
  /** Impossible if every step that applied has proved that it cannot do. */
  readonly verdict: 'patched' | 'impossible' | 'undecided';
  readonly patch?: Patch;
  readonly steps: readonly EcoStep[];
  /** An input under which no values of the undriven nets are right. */
  readonly witness?: readonly { readonly name: string; readonly value: number }[];
  /** From `eco-block`, for a block with few pins. */
  readonly relation?: Relation;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

export async function planEco(choice: FlowChoice): Promise<Plan> {
  const plan = await planFlow(choice, ECO_FLOW);
  const problems = plan.steps.flatMap((step) =>
    step.kind === 'pass' && step.pass.command === 'eco'
      ? []
      : [
          {
            message: `'${step.kind === 'pass' ? step.pass.name : step.kind}' is no step of 'eco', whose steps begin with eco-`,
            location: 'location' in step ? step.location : undefined,
          },
        ],
  );
  if (problems.length > 0) throw new InputError(problems);
  return plan;
}

/** A wrong weight is an error, and a wrong hint is not. */
function namedSettings(
  { flat, specification }: Netlists,
  settings: EcoSettings,
  warn: Warn,
): Pick<TaskSettings, 'weights' | 'hints'> {
  const { weights, hints = {}, locate } = settings;
  const nets = new Map(
    weights === undefined && settings.hints === undefined ? [] : flat.names.map((_, net) => [flat.nameOf(net), net]),
  );
  const priced = Object.entries(weights ?? {}).map(([name, weight]): [Net, number] => {
    const net = nets.get(name);
    if (net === undefined)
      throw new InputError(`the old netlist has no net ${quoted(name)}`, locate?.('weights', name));
    if (!(weight >= 0 && Number.isFinite(weight)))
      throw new InputError(`the weight of ${quoted(name)} must be a number from 0 up`, locate?.('weights', name));
    return [net, weight];
  });
  const known = new Set(specification.names);
  const pairs = Object.entries(hints).flatMap(([name, partner]): [Net, string][] => {
    const net = nets.get(name);
    if (net !== undefined && known.has(partner)) return [[net, partner]];
    const lack =
      net === undefined ? `the old netlist has no net ${quoted(name)}` : `the new design has no net ${quoted(partner)}`;
    warn(`${lack}; the hint is left out`, locate?.('hints', name));
    return [];
  });
  return { weights: weights && new Map(priced), hints: pairs };
}

class EcoRun {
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
    const { seed = 0, timeout, signal, finish, compiled, constraints = {}, locate } = settings;
    const warn: Warn = (message, location) => void this.warnings.push(describeProblem({ message, location }));
    const library = settings.library ?? (old.library as Library | undefined);
    const dialects = [...plan.registry.dialects.values()];
    const netlists = new Netlists(old, revised, settings.oldSpec, settings.byPosition === true, dialects);
    this.limits = { deadline: timeout === undefined ? undefined : this.start + 1000 * timeout, signal, finish };
    this.spares = settings.spares && new Spares(netlists.flat, settings.spares, (name) => locate?.('spares', name));
    const maker = (this.maker = new GateMaker(netlists.old, netlists.flat, { ...settings, library }, this.spares));
    if (this.spares !== undefined && maker.style !== 'cells')
      throw new InputError('spare cells need a netlist of cells, and its library');
    this.technology =
      library !== undefined && maker.style === 'cells'
        ? new Technology(library, constraintsOf(constraints, warn))
        : undefined;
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
    this.job = new Job(netlists, { ...shared, ...namedSettings(netlists, settings, warn) }, this.limits);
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
      this.repairs.get(candidate) ?? new TimingRepair(candidate.spliced, technology, this.spares, time, old.top);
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
    if (
      spliced.revision.module !== (proposal.block?.type ?? old.top) &&
      spliced.revision.module.instances.every(({ type }) => !isHierarchy(type))
    )
      this.warnings.push(
        `the hierarchy of ${quoted(spliced.revision.module.name)} is flattened in the result, with the names of its instances before those of their nets`,
      );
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

export function ecoPlan(plan: Plan, old: Design, revised: Design, settings: EcoSettings): Promise<EcoResult> {
  return new EcoRun(plan, old, revised, settings).run();
}

/** Changes `old` as little as it can so that it has the function of `revised`, and leaves both as they are. */
export async function eco(old: Design, revised: Design, options: FlowChoice & EcoSettings = {}): Promise<EcoResult> {
  return ecoPlan(await planEco(options), old, revised, options);
}
