/** The miter of a comparison, the verdicts on its outputs so far, and the techniques that decide more of them. */
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { BLOCK_PATTERNS, patternWord, SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import { Engine, type EngineBuild } from '../../core/engine/engine.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit } from '../../core/ir/literal.js';
import { type Dialect, type Network } from '../../core/ir/network.js';
import type { Kernel, KernelArguments } from '../../core/pass/kernel.js';
import { Workspace } from '../../core/pass/workspace.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import type { SolverProgram } from '../../core/sat/external.js';
import { Answer } from '../../core/sat/solver.js';
import { lowestBit } from '../../core/support/bits.js';
import { matchCutsKernel } from './cut-matching.js';
import { type Budget, HardOutputs } from './hard-outputs.js';
import { mergePairs } from './merge-pairs.js';
import { type Comparison, miterOf, replayer } from './miter.js';
import { type Finding, OutputSearch } from './output-search.js';
import { fraigKernel } from './sat-sweep.js';

export type Verdict = 'equivalent' | 'different' | 'undecided';

/** Applies the techniques in some order. The shipped one is the flow `equiv`. */
export type Method = (decider: Decider) => Promise<void>;

export interface DecideSettings {
  readonly method: Method;
  readonly engine?: EngineBuild;
  /** Hears of work that runs as JavaScript although there is an engine. */
  readonly warn?: (message: string) => void;
  /** Those through which a lowering to the AIG may lead. */
  readonly dialects: readonly Dialect[];
  readonly seed: number;
  readonly threads: number;
  readonly solver?: SolverProgram;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  /** Aborting this one does what the deadline does. */
  readonly finish?: AbortSignal;
  /** The most rounds to begin. With this limit, the first difference also ends the work. */
  readonly rounds?: number;
  /** Asked about once for each hard query, so that counting the calls bounds the work without a clock. */
  readonly goesOn?: () => boolean;
}

export interface Decision {
  readonly verdicts: readonly Verdict[];
  /** The first difference that was found, with a value for each input. */
  readonly witness?: { readonly output: number; readonly values: Uint8Array };
}

/** Up to here the own solver is quicker, since it has nothing to set up. */
const MAX_OWN_CONFLICTS = 1000;
/** The usual number of blocks of random patterns. */
export const RANDOM_BLOCKS = 8;

export class Decider {
  readonly verdicts: Verdict[];
  witness: Decision['witness'] = undefined;
  /** An AIG with an output for each comparison, which is 1 where the two sides differ. */
  miter: Network;
  /** The outputs without a verdict. */
  open: readonly number[];
  private replay: ReturnType<typeof replayer> | undefined = undefined;
  private search: OutputSearch | undefined = undefined;
  private readonly ledger = new AnalysisLedger();
  private readonly engine: Engine | undefined;
  private readonly patterns: Int32Array;
  private block = 0;
  private roundsLeft: number;
  /** The outputs whose counterexamples wait in `patterns`, in the order of the patterns. */
  private claimed: number[] = [];

  constructor(
    private readonly comparison: Comparison,
    readonly settings: DecideSettings,
  ) {
    this.engine = settings.engine && new Engine(settings.engine, settings.seed, this.ledger, settings.warn);
    this.miter = miterOf(comparison, settings.dialects, (network, kernel, ...args) => {
      const miter = this.runOn(network, kernel, args);
      return () => miter;
    });
    this.open = Array.from({ length: this.miter.outputs.length }, (_, output) => output);
    this.verdicts = this.open.map(() => 'undecided');
    this.patterns = new Int32Array(SIMULATION_WORDS * comparison.inputCount);
    this.roundsLeft = settings.rounds ?? Infinity;
    this.settle();
  }

  /** Whether all outputs are decided or the time is up. Throws if the run was aborted. */
  isOver(): boolean {
    const { deadline = Infinity, signal, finish } = this.settings;
    signal?.throwIfAborted();
    return this.open.length === 0 || this.roundsLeft < 0 || finish?.aborted === true || performance.now() > deadline;
  }

  /** False if the caller's limits allow no further round. */
  beginRound(): boolean {
    if (--this.roundsLeft >= 0 && !this.inTime()) this.roundsLeft = -1;
    return this.roundsLeft >= 0;
  }

  /** Backward cut matching, with at most `calls` calls of the solver. */
  matchCuts(calls: number, conflicts: number): void {
    this.reduce(matchCutsKernel, [calls, conflicts]);
  }

  /** SAT sweeping; see `fraig`. */
  sweep(window: number, conflicts: number): void {
    this.reduce(fraigKernel, [{ window, conflicts, effort: 0 }]);
  }

  /** See `mergePairs`. Returns how many gates it has merged. */
  merge(pairs: readonly (readonly [Lit, Lit])[], conflicts: number): number {
    const { network, merged } = mergePairs(this.miter, pairs, conflicts, () => this.inTime());
    this.use(network);
    return merged;
  }

  simulate(blocks: number): void {
    const { patterns, miter } = this;
    const read = miter.inputs.view().filter((node) => miter.refs[node] > 0);
    for (let i = 0; i < blocks && this.open.length > 0; i++, this.block++) {
      for (const node of read) {
        for (let w = 0; w < SIMULATION_WORDS; w++) {
          const word = patternWord(this.settings.seed, node - 1, SIMULATION_WORDS * this.block + w);
          patterns[SIMULATION_WORDS * (node - 1) + w] = word;
        }
      }
      this.claimed = this.outputSearch().raisedBy(patterns, this.open);
      this.confirm();
    }
  }

  /** Takes each open output by itself: exhaustive simulation if the budget allows it, and otherwise a solver. */
  async solve(budget: Budget): Promise<void> {
    if (budget.conflicts > MAX_OWN_CONFLICTS) await this.searchHard(budget);
    else this.searchEasy(budget);
    this.settle();
  }

  /** Takes over what another prover has found about outputs of `miter`. Its counterexamples are replayed. */
  adopt(findings: Iterable<readonly [number, Finding]>): void {
    for (const [output, finding] of findings) {
      if (this.verdicts[output] === 'undecided') this.record(output, finding);
      if (this.claimed.length === BLOCK_PATTERNS) this.confirm();
    }
    this.confirm();
    this.settle();
  }

  /** Goes on with a miter that an earlier technique left. The verdicts stay. */
  use(miter: Network): void {
    [this.miter, this.search] = [miter, undefined];
    this.settle();
  }

  private inTime(): boolean {
    const { deadline = Infinity, signal, finish, rounds, goesOn } = this.settings;
    signal?.throwIfAborted();
    if (finish?.aborted === true || performance.now() > deadline) return false;
    return (rounds === undefined || this.witness === undefined) && goesOn?.() !== false;
  }

  private outputSearch(): OutputSearch {
    return (this.search ??= new OutputSearch(this.miter, () => this.inTime()));
  }

  private settle(): void {
    const { verdicts, miter } = this;
    for (const output of this.open)
      if (verdicts[output] === 'undecided' && miter.driver(output) === FALSE) verdicts[output] = 'equivalent';
    this.open = this.open.filter((output) => verdicts[output] === 'undecided');
  }

  private runOn<Arguments extends KernelArguments>(
    network: Network,
    kernel: Kernel<Arguments>,
    args: Arguments,
  ): Network {
    const workspace = new Workspace(network, this.engine, this.settings.seed, this.ledger);
    workspace.runKernel(kernel, args, 0, { progress: () => this.inTime(), count() {} });
    return workspace.network;
  }

  /** Drops the cones of the decided outputs, and replaces the miter by the kernel's result. */
  private reduce<Arguments extends KernelArguments>(kernel: Kernel<Arguments>, args: Arguments): void {
    const { miter, verdicts } = this;
    const decided = [...verdicts.keys()].filter((i) => verdicts[i] !== 'undecided' && miter.driver(i) !== FALSE);
    if (decided.length > 0) {
      const editor = new Editor(miter);
      for (const output of decided) editor.setOutput(output, FALSE);
    }
    this.use(this.runOn(miter, kernel, args));
  }

  private searchEasy({ evaluations, conflicts }: Budget): void {
    const [search, solver] = [this.outputSearch(), new Cdcl()];
    for (const output of this.open) {
      if (this.verdicts[output] !== 'undecided' || !this.inTime()) continue;
      const finding = search.exhaust(output, evaluations);
      this.record(output, finding.answer === Answer.Undecided ? search.solve(output, solver, conflicts) : finding);
      if (this.claimed.length === BLOCK_PATTERNS) this.confirm();
    }
    this.confirm();
  }

  /** Findings count in the order of the outputs, so that the number of threads changes no verdict and no witness. */
  private async searchHard(budget: Budget): Promise<void> {
    const { open, verdicts, settings } = this;
    const isOpen = (output: number): boolean => verdicts[output] === 'undecided' && this.inTime();
    const hard = new HardOutputs(this.miter, budget, settings);
    for await (const [output, finding] of hard.search(open, isOpen)) {
      this.record(output, finding);
      // A hard counterexample is replayed at once, since it may spare the search for other outputs.
      this.confirm();
    }
  }

  private record(output: number, { answer, ones = [] }: Finding): void {
    if (answer === Answer.Unsatisfiable) this.verdicts[output] = 'equivalent';
    if (answer !== Answer.Satisfiable) return;
    const pattern = this.claimed.push(output) - 1;
    if (pattern === 0) this.patterns.fill(0);
    for (const node of ones) this.patterns[SIMULATION_WORDS * (node - 1) + (pattern >> 5)] |= 1 << (pattern & 31);
  }

  /** Only this calls an output different, and only after seeing it differ in the networks as they were given. */
  private confirm(): void {
    const { verdicts, patterns, claimed } = this;
    if (claimed.length === 0) return;
    const differences = (this.replay ??= replayer(this.comparison))(patterns);
    verdicts.forEach((verdict, output) => {
      for (let word = 0; word < SIMULATION_WORDS; word++) {
        const differing = differences(output, word);
        if (differing === 0) continue;
        if (verdict === 'equivalent') throw new Error(`output ${output} was proved equivalent, but differs`);
        verdicts[output] = 'different';
        const valueOf = (_: unknown, input: number): number =>
          (patterns[SIMULATION_WORDS * input + word] >> lowestBit(differing)) & 1;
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
  await settings.method(decider);
  settings.signal?.throwIfAborted();
  return { verdicts: decider.verdicts, witness: decider.witness };
}
