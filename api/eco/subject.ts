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
import { type PatchContext, type PatchStep, USUAL_EFFORT } from '../../passes/eco/step.js';
import { Candidate } from './candidate.js';
import type { GateMaker } from './gates.js';
import type { EcoSettings, EcoStep } from './interface.js';

const TICKS_PER_EFFORT = 1e6;

type Outcome = Omit<EcoStep, 'step' | 'seconds'>;

export interface PatchSetup extends Pick<EcoSettings, 'instrumentation' | 'onStep'> {
  readonly problem: EcoProblem;
  readonly revised: Design;
  readonly maker: GateMaker;
  readonly limits: Limits;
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

  constructor(
    private readonly setup: PatchSetup,
    flow: readonly Step[],
  ) {
    const { problem, instrumentation = [], limits } = setup;
    this.journal = new Journal(instrumentation, limits.signal, false);
    this.objections = new Map(
      passesOf(flow).map((step) => [step, step.pass.kind === 'patch' ? step.pass.objection?.(problem) : undefined]),
    );
  }

  /** A step runs even after the time limit, since most strategies find a first patch without any budget. */
  async apply(step: PassStep, within: readonly string[]): Promise<void> {
    const { pass } = step;
    if (pass.kind !== 'patch') throw misplaced(step, "a flow of 'eco'");
    const start = performance.now();
    const objection = this.objections.get(step);
    const design = (): Netlist => this.candidates.at(0)?.netlist() ?? this.setup.problem.netlists.old;
    const outcome: Outcome =
      objection === undefined
        ? await this.journal.record(step, within, { design, figures: () => figuresOf(design()) }, () =>
            this.propose(pass, step, within),
          )
        : { outcome: 'skipped', note: objection };
    const record = { step: step.text, ...outcome, seconds: (performance.now() - start) / 1000 };
    this.steps.push(record);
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

  /** The time that is left is shared with the steps that are written after this one, in proportion to their efforts. */
  private budgetFor(step: PassStep): Budget {
    const { limits } = this.setup;
    const effortOf = (each: PassStep): number =>
      this.objections.get(each) === undefined ? Number(each.options.effort ?? USUAL_EFFORT) : 0;
    const all = [...this.objections.keys()];
    const share = effortOf(step) / all.slice(all.indexOf(step)).reduce((sum, each) => sum + effortOf(each), 0);
    const now = performance.now();
    const deadline = limits.deadline === undefined ? undefined : now + share * Math.max(limits.deadline - now, 0);
    return new Budget(TICKS_PER_EFFORT * effortOf(step), { ...limits, deadline });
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
