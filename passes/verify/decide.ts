/** Decides the outputs of a comparison in rounds of rising effort. Each round works on what the last one left. */
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { patternWord, SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import { Engine, type EngineBuild } from '../../core/engine/engine.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE } from '../../core/ir/literal.js';
import { type Dialect, MAX_NODES, type Network } from '../../core/ir/network.js';
import { Workspace } from '../../core/pass/workspace.js';
import { loadCadical } from '../../core/sat/cadical.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import { Answer, type Solver } from '../../core/sat/solver.js';
import { lowestBit } from '../../core/support/bits.js';
import { fraigKernel } from './fraig.js';
import { type Comparison, miterOf, replayer } from './miter.js';
import { type Finding, OutputSearch } from './output-search.js';

export type Verdict = 'equivalent' | 'different' | 'undecided';

export interface DecideSettings {
  readonly engine?: EngineBuild;
  /** Those through which a lowering to the AIG may lead. */
  readonly dialects: readonly Dialect[];
  readonly seed: number;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
}

export interface Decision {
  readonly verdicts: readonly Verdict[];
  /** The first difference that was found, with a value for each input. */
  readonly witness?: { readonly output: number; readonly values: Uint8Array };
}

interface Round {
  /** For the sweep; see `fraig`. */
  readonly window: number;
  readonly conflicts: number;
  /** For each output that is left: the budgets of exhaustive simulation and of a solver. */
  readonly evaluations: number;
  readonly outputConflicts: number;
}

const ROUNDS: readonly Round[] = [
  { window: 384, conflicts: 100, evaluations: 0, outputConflicts: 0 },
  { window: MAX_NODES, conflicts: 100, evaluations: 0, outputConflicts: 0 },
  { window: MAX_NODES, conflicts: 1000, evaluations: 1e5, outputConflicts: 100 },
  { window: MAX_NODES, conflicts: 5000, evaluations: 1e8, outputConflicts: 30_000 },
  { window: MAX_NODES, conflicts: 30_000, evaluations: 1e10, outputConflicts: 3_000_000 },
];
/** Up to here the own solver is quicker, since it has nothing to set up. */
const MAX_OWN_CONFLICTS = 1000;
const RANDOM_BLOCKS = 8;

class Decider {
  readonly verdicts: Verdict[];
  witness: Decision['witness'] = undefined;
  private miter: Network;
  private open: number[];
  private replay: ReturnType<typeof replayer> | undefined = undefined;
  private readonly ledger = new AnalysisLedger();
  private readonly engine: Engine | undefined;
  private readonly patterns: Int32Array;
  private block = 0;
  /** The outputs whose counterexamples wait in `patterns`, by lane. */
  private claimed: number[] = [];

  constructor(
    private readonly comparison: Comparison,
    private readonly settings: DecideSettings,
  ) {
    this.miter = miterOf(comparison, settings.dialects);
    this.open = Array.from({ length: this.miter.outputs.length }, (_, output) => output);
    this.verdicts = this.open.map(() => 'undecided');
    this.engine = settings.engine && new Engine(settings.engine, settings.seed, this.ledger);
    this.patterns = new Int32Array(SIMULATION_WORDS * comparison.inputCount);
  }

  async run(): Promise<void> {
    this.settle();
    for (const round of ROUNDS) {
      if (this.open.length === 0 || !this.inTime()) return;
      this.sweep(round);
      if (this.open.length === 0) return;
      const search = new OutputSearch(this.miter, () => this.inTime());
      this.simulate(search);
      if (round.outputConflicts > 0 && this.open.length > 0) await this.searchOutputs(search, round);
      const editor = new Editor(this.miter);
      this.verdicts.forEach((verdict, output) => verdict === 'undecided' || editor.setOutput(output, FALSE));
    }
  }

  private expired(): boolean {
    const { deadline, signal } = this.settings;
    return signal?.aborted === true || (deadline !== undefined && performance.now() > deadline);
  }

  private inTime(): boolean {
    this.settings.signal?.throwIfAborted();
    return !this.expired();
  }

  private settle(): void {
    const { verdicts, miter } = this;
    for (const output of this.open)
      if (verdicts[output] === 'undecided' && miter.driver(output) === FALSE) verdicts[output] = 'equivalent';
    this.open = this.open.filter((output) => verdicts[output] === 'undecided');
  }

  private sweep({ window, conflicts }: Round): void {
    const workspace = new Workspace(this.miter, this.engine, this.settings.seed, this.ledger);
    workspace.runKernel(fraigKernel, [window, conflicts], 0, { progress: () => this.inTime(), count() {} });
    this.miter = workspace.network;
    this.settle();
  }

  private simulate(search: OutputSearch): void {
    const { patterns } = this;
    for (let i = 0; i < RANDOM_BLOCKS && this.open.length > 0; i++, this.block++) {
      for (let at = 0; at < patterns.length; at++)
        patterns[at] = patternWord(
          this.settings.seed,
          Math.floor(at / SIMULATION_WORDS),
          SIMULATION_WORDS * this.block + (at % SIMULATION_WORDS),
        );
      this.claimed = search.raisedBy(patterns, this.open);
      this.confirm();
    }
  }

  private async searchOutputs(search: OutputSearch, { evaluations, outputConflicts }: Round): Promise<void> {
    let solver: Solver | undefined;
    for (const output of this.open) {
      if (this.verdicts[output] !== 'undecided' || !this.inTime()) continue;
      let finding = search.exhaust(output, evaluations);
      if (finding.answer === Answer.Undecided) {
        solver ??= outputConflicts <= MAX_OWN_CONFLICTS ? new Cdcl() : await loadCadical(() => this.expired());
        finding = search.solve(output, solver, outputConflicts);
      }
      this.record(output, finding);
      // A hard counterexample is replayed at once, since it may spare the search for other outputs.
      if (this.claimed.length === 32 * SIMULATION_WORDS || outputConflicts > MAX_OWN_CONFLICTS) this.confirm();
    }
    solver?.reset();
    this.confirm();
    this.settle();
  }

  private record(output: number, { answer, ones = [] }: Finding): void {
    if (answer === Answer.Unsatisfiable) this.verdicts[output] = 'equivalent';
    if (answer !== Answer.Satisfiable) return;
    const lane = this.claimed.push(output) - 1;
    if (lane === 0) this.patterns.fill(0);
    for (const node of ones) this.patterns[SIMULATION_WORDS * (node - 1) + (lane >> 5)] |= 1 << (lane & 31);
  }

  /** Only this calls an output different, and only after seeing it differ in the networks as they were given. */
  private confirm(): void {
    const { verdicts, patterns, claimed } = this;
    if (claimed.length === 0) return;
    const differences = (this.replay ??= replayer(this.comparison))(patterns);
    verdicts.forEach((verdict, output) => {
      for (let word = 0; word < SIMULATION_WORDS; word++) {
        const lanes = differences(output, word);
        if (lanes === 0) continue;
        if (verdict === 'equivalent') throw new Error(`output ${output} was proved equivalent, but differs`);
        verdicts[output] = 'different';
        const valueOf = (_: unknown, input: number): number =>
          (patterns[SIMULATION_WORDS * input + word] >> lowestBit(lanes)) & 1;
        this.witness ??= { output, values: Uint8Array.from({ length: this.comparison.inputCount }, valueOf) };
      }
    });
    if (claimed.some((output) => verdicts[output] !== 'different')) throw new Error('a counterexample does not replay');
    this.claimed = [];
    this.settle();
  }
}

export async function decide(comparison: Comparison, settings: DecideSettings): Promise<Decision> {
  const decider = new Decider(comparison, settings);
  await decider.run();
  settings.signal?.throwIfAborted();
  return { verdicts: decider.verdicts, witness: decider.witness };
}
