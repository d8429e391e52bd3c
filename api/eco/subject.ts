/** A patch task as the subject of a flow. Each step gets its share of the time, and may add a patch to the candidates. */
import { interpret, type Score, type Subject } from '../../core/flow/interpreter.js';
import { misplaced } from '../../core/flow/kinds.js';
import { listsOf, type PassStep, passesOf, type Step } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import { Journal } from '../../core/pass/journal.js';
import { Budget, type Limits } from '../../core/sat/budget.js';
import { figuresOf, type Netlist } from '../../dialects/netlist/netlist.js';
import { findingOfPatch } from '../../passes/eco/named-patch.js';
import type { EcoProblem, Finding } from '../../passes/eco/problem.js';
import { cannotBeCheaper, type Gain } from '../../passes/eco/search/progress.js';
import { isSearch, type SearchName } from '../../passes/eco/searches.js';
import { type PatchContext, type PatchStep, USUAL_EFFORT } from '../../passes/eco/step.js';
import { taskFor } from '../../passes/eco/strategies.js';
import { Candidate } from './candidate.js';
import type { GateMaker } from './gates.js';
import type { EcoSettings, EcoStep } from './interface.js';
import { SearchThreads } from './search-threads.js';

const TICKS_PER_EFFORT = 1e6;
/** On fewer nodes a search ends before a thread has warmed up. */
const FEWEST_THREADED_NODES = 2000;

type Outcome = Omit<EcoStep, 'step' | 'seconds'>;

export interface PatchSetup extends Pick<EcoSettings, 'instrumentation' | 'onStep'> {
  readonly problem: EcoProblem;
  readonly revised: Design;
  readonly maker: GateMaker;
  readonly limits: Limits;
  readonly threads: number;
}

function patched({ cost, gates }: Candidate, note: string | undefined): Outcome {
  return { outcome: 'patched', cost, gates, ...(note !== undefined && { note }) };
}

export class PatchSubject implements Subject {
  /** In the order in which they ended. */
  readonly steps: EcoStep[] = [];
  readonly findings: Finding[] = [];
  /** The cheapest first. */
  candidates: readonly Candidate[] = [];
  /** Makes a dearer candidate, in case none of the others can be proved. */
  reserve: (() => Promise<Candidate | undefined>) | undefined = undefined;
  private readonly journal: Journal;
  /** For each step, in the order of the flow: why it does not apply, if it does not. */
  private readonly objections: ReadonlyMap<PassStep, string | undefined>;
  private threads: SearchThreads | undefined = undefined;
  /** The searches that were started on threads. */
  private readonly ahead = new Map<Step, () => Promise<Gain[]>>();

  constructor(
    private readonly setup: PatchSetup,
    private readonly flow: readonly Step[],
  ) {
    const { problem, instrumentation = [], limits } = setup;
    this.journal = new Journal(instrumentation, limits.signal, false);
    const objectionTo = ({ pass }: PassStep): string | undefined => {
      if (problem.settings.isRelation === true && pass.name !== 'eco-block') return 'the specification is a relation';
      return pass.kind === 'patch' ? pass.objection?.(problem) : undefined;
    };
    this.objections = new Map(passesOf(flow).map((step) => [step, objectionTo(step)]));
  }

  /** A step runs even after the time limit, since most strategies find a first patch without any budget. */
  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { pass } = step;
    if (pass.kind !== 'patch') throw misplaced(step, "a flow of 'eco'");
    const start = performance.now();
    const objection = this.objections.get(step);
    if (objection === undefined && isSearch(pass.name)) this.startSearches(step);
    const design = (): Netlist => this.candidates.at(0)?.netlist() ?? this.setup.problem.netlists.old;
    const outcome: Outcome =
      objection === undefined
        ? await this.journal.record(step, within, { design, figures: () => figuresOf(design()) }, () =>
            this.propose(pass, step, within),
          )
        : { outcome: 'skipped', note: objection };
    const record = { step: step.text, ...outcome, seconds: (performance.now() - start) / 1000 };
    this.steps.push(record);
    if (this.threads !== undefined) this.threads.bound = this.bound;
    this.setup.onStep?.(record);
  }

  inTime(): boolean {
    return !new Budget(Infinity, this.setup.limits).interrupts();
  }

  score(): Score {
    const { cost = Infinity, gates = Infinity } = this.candidates.at(0) ?? {};
    return { values: [cost, gates] };
  }

  save(): () => void {
    const { candidates } = this;
    return () => void (this.candidates = candidates);
  }

  close(): void {
    this.threads?.close();
  }

  private get bound(): number {
    return this.candidates.at(0)?.cost ?? Infinity;
  }

  /** In ticks. */
  private effortOf(step: PassStep): number {
    return this.objections.get(step) === undefined ? TICKS_PER_EFFORT * Number(step.options.effort ?? USUAL_EFFORT) : 0;
  }

  /** The time that is left is shared with the steps that are written after this one, in proportion to their efforts. */
  private timeShareOf(step: PassStep): number {
    const all = [...this.objections.keys()];
    return this.effortOf(step) / all.slice(all.indexOf(step)).reduce((sum, each) => sum + this.effortOf(each), 0);
  }

  private budgetFor(step: PassStep): Budget {
    const { limits } = this.setup;
    const now = performance.now();
    const left = limits.deadline === undefined ? undefined : Math.max(limits.deadline - now, 0);
    const deadline = left === undefined ? undefined : now + this.timeShareOf(step) * left;
    return new Budget(this.effortOf(step), { ...limits, deadline });
  }

  /** Starts the searches from this one on, up to the next other step: that might take a patch back or make it dearer. */
  private startSearches(first: PassStep): void {
    const { problem, maker, limits, threads } = this.setup;
    const rest = this.flow.slice(this.flow.indexOf(first));
    const end = rest.findIndex((step) => step.kind !== 'pass' || !isSearch(step.pass.name));
    const searches = passesOf(end < 0 ? rest : rest.slice(0, end));
    if (this.threads !== undefined || threads < 2 || searches.length < 2 || searches[0] !== first) return;
    const isWeighed = problem.settings.weights !== undefined;
    if (cannotBeCheaper(this.bound, isWeighed) || problem.onNets.task.circuit.size < FEWEST_THREADED_NODES) return;
    this.threads = new SearchThreads(threads, maker.style, limits);
    this.threads.bound = this.bound;
    for (const step of searches) {
      const name = step.pass.name as SearchName;
      const share = Math.min(threads * this.timeShareOf(step), 1);
      const { task } = taskFor(name, problem);
      this.ahead.set(step, this.threads.start({ name, task, effort: this.effortOf(step), share }));
    }
  }

  private contextFor(step: PassStep, within: readonly string[]): PatchContext {
    const { problem, revised } = this.setup;
    const budget = this.budgetFor(step);
    const lists = listsOf(step);
    return {
      old: problem.netlists.old,
      revised,
      seed: problem.settings.seed,
      branches: lists.length,
      inTime: () => !budget.isSpent(),
      spend: (ticks) => budget.spend(ticks),
      run: async (branch = 0) => {
        if (!(branch in lists)) throw new RangeError(`it holds no list of steps with the index ${branch}`);
        await interpret(this, lists[branch], [...within, step.pass.name]);
        return this.candidates.at(0)?.cost;
      },
      problem,
      budget,
      bound: this.bound,
      ahead: this.ahead.get(step),
      cheapest: this.candidates.at(0),
    };
  }

  private async propose(definition: PatchStep, step: PassStep, within: readonly string[]): Promise<Outcome> {
    const { problem, maker } = this.setup;
    const { name } = definition;
    const result = (await definition.propose(this.contextFor(step, within), step.options)) ?? {};
    const finding = { note: result.note, ...(result.patch ? findingOfPatch(problem, result.patch) : result.finding) };
    const { proposal, reserve, impossible, skipped, note } = finding;
    this.findings.push(finding);
    if (reserve !== undefined) this.reserve ??= () => Candidate.of(problem, name, reserve, maker);
    if (finding.revisesCheapest === true) return patched(this.candidates[0], note);
    if (proposal === undefined)
      return {
        outcome: impossible !== undefined ? 'impossible' : skipped !== undefined ? 'skipped' : 'undecided',
        note: impossible ?? skipped ?? note,
      };
    const candidate = await Candidate.of(problem, name, proposal, maker);
    if (candidate === undefined) return { outcome: 'undecided', note: 'the spare cells do not suffice for its patch' };
    this.candidates = [...this.candidates, candidate].toSorted((a, b) => a.cost - b.cost || a.gates - b.gates);
    return patched(candidate, result.note);
  }
}
