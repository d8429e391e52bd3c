/** Decides the outputs of a comparison in rounds of rising effort. Each round works on what the last one left. */
import { AnalysisLedger } from '../../core/analysis/cache.js';
import { BLOCK_PATTERNS, patternWord, SIMULATION_WORDS } from '../../core/analysis/simulator.js';
import { Engine, type EngineBuild } from '../../core/engine/engine.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE } from '../../core/ir/literal.js';
import { type Dialect, MAX_NODES, type Network } from '../../core/ir/network.js';
import type { Kernel, KernelArguments } from '../../core/pass/kernel.js';
import { Workspace } from '../../core/pass/workspace.js';
import { Cdcl } from '../../core/sat/cdcl.js';
import type { SolverProgram } from '../../core/sat/external.js';
import { Answer } from '../../core/sat/solver.js';
import { lowestBit } from '../../core/support/bits.js';
import { matchCutsKernel } from './cut-matching.js';
import { HardOutputs } from './hard-outputs.js';
import { type Comparison, miterOf, replayer } from './miter.js';
import { type Finding, OutputSearch } from './output-search.js';
import { fraigKernel } from './sat-sweep.js';

export type Verdict = 'equivalent' | 'different' | 'undecided';

export interface DecideSettings {
  readonly engine?: EngineBuild;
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
  /** It then finds only differences that random patterns show. */
  readonly onlySimulates?: boolean;
  /** It then makes at most so many rounds, and stops at the first difference. */
  readonly rounds?: number;
  /** Asked about once for each hard query, so that counting the calls bounds the work without a clock. */
  readonly goesOn?: () => boolean;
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
  /** The most calls of the solver in backward cut matching. */
  readonly matchings: number;
  /** For each output that is left: the budgets of exhaustive simulation and of a solver. */
  readonly evaluations: number;
  readonly outputConflicts: number;
}

const ROUNDS: readonly Round[] = [
  { window: 384, conflicts: 100, matchings: 0, evaluations: 0, outputConflicts: 0 },
  { window: MAX_NODES, conflicts: 100, matchings: 0, evaluations: 0, outputConflicts: 0 },
  { window: MAX_NODES, conflicts: 1000, matchings: 300, evaluations: 1e5, outputConflicts: 100 },
  { window: MAX_NODES, conflicts: 5000, matchings: 300, evaluations: 1e8, outputConflicts: 30_000 },
  { window: MAX_NODES, conflicts: 30_000, matchings: 0, evaluations: 1e10, outputConflicts: 3_000_000 },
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
    this.engine = settings.engine && new Engine(settings.engine, settings.seed, this.ledger);
    this.miter = miterOf(comparison, settings.dialects, (network, kernel, ...args) => {
      const miter = this.runOn(network, kernel, args);
      return () => miter;
    });
    this.open = Array.from({ length: this.miter.outputs.length }, (_, output) => output);
    this.verdicts = this.open.map(() => 'undecided');
    this.patterns = new Int32Array(SIMULATION_WORDS * comparison.inputCount);
  }

  async run(): Promise<void> {
    this.settle();
    if (this.settings.onlySimulates === true) {
      this.simulate(new OutputSearch(this.miter, () => true));
      return;
    }
    for (const round of ROUNDS.slice(0, this.settings.rounds)) {
      if (this.open.length === 0 || !this.inTime()) return;
      // The last round can take minutes for each output, and cannot change the verdict on the whole.
      if (round === ROUNDS.at(-1) && this.witness !== undefined) return;
      if (round.matchings > 0) this.reduce(matchCutsKernel, [round.matchings, round.conflicts]);
      if (this.open.length > 0) this.reduce(fraigKernel, [round.window, round.conflicts]);
      if (this.open.length === 0) return;
      const search = new OutputSearch(this.miter, () => this.inTime());
      this.simulate(search);
      if (round.outputConflicts > MAX_OWN_CONFLICTS) await this.searchHard(round);
      else if (round.outputConflicts > 0) this.searchEasy(search, round);
      this.settle();
      const editor = new Editor(this.miter);
      this.verdicts.forEach((verdict, output) => {
        if (verdict !== 'undecided' && this.miter.driver(output) !== FALSE) editor.setOutput(output, FALSE);
      });
    }
  }

  private inTime(): boolean {
    const { deadline = Infinity, signal, finish, rounds, goesOn } = this.settings;
    signal?.throwIfAborted();
    if (finish?.aborted === true || performance.now() > deadline) return false;
    return (rounds === undefined || this.witness === undefined) && goesOn?.() !== false;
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

  private reduce<Arguments extends KernelArguments>(kernel: Kernel<Arguments>, args: Arguments): void {
    this.miter = this.runOn(this.miter, kernel, args);
    this.settle();
  }

  private simulate(search: OutputSearch): void {
    const { patterns, miter } = this;
    const read = miter.inputs.view().filter((node) => miter.refs[node] > 0);
    for (let i = 0; i < RANDOM_BLOCKS && this.open.length > 0; i++, this.block++) {
      for (const node of read) {
        for (let w = 0; w < SIMULATION_WORDS; w++) {
          const word = patternWord(this.settings.seed, node - 1, SIMULATION_WORDS * this.block + w);
          patterns[SIMULATION_WORDS * (node - 1) + w] = word;
        }
      }
      this.claimed = search.raisedBy(patterns, this.open);
      this.confirm();
    }
  }

  private searchEasy(search: OutputSearch, { evaluations, outputConflicts }: Round): void {
    const solver = new Cdcl();
    for (const output of this.open) {
      if (this.verdicts[output] !== 'undecided' || !this.inTime()) continue;
      const finding = search.exhaust(output, evaluations);
      this.record(
        output,
        finding.answer === Answer.Undecided ? search.solve(output, solver, outputConflicts) : finding,
      );
      if (this.claimed.length === BLOCK_PATTERNS) this.confirm();
    }
    this.confirm();
  }

  /** Findings count in the order of the outputs, so that the number of threads changes no verdict and no witness. */
  private async searchHard({ evaluations, outputConflicts }: Round): Promise<void> {
    const { open, verdicts, settings } = this;
    const isOpen = (output: number): boolean => verdicts[output] === 'undecided' && this.inTime();
    const hard = new HardOutputs(this.miter, { evaluations, conflicts: outputConflicts }, settings);
    for await (const [output, finding] of hard.search(open, isOpen)) {
      this.record(output, finding);
      // A hard counterexample is replayed at once, since it may spare the search for other outputs.
      this.confirm();
    }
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
