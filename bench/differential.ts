/**
 * The differential test of whole netlists. Gatefold reads a generated netlist, converts it or runs a flow, and writes it. Icarus
 * Verilog simulates the result against the original, and Yosys's ABC proves the two equal. A mutant of each netlist shows that
 * these judges see a difference, and that `equiv` does not overlook one.
 */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Library } from '../dialects/library/library.js';
import { type Design, equiv, readDesign, readLibrary, runFlow, writeDesign } from '../index.js';
import type { Verdict } from './abc.js';
import { type Case, caseOf, describeCase, reading, writing } from './netlists/cases.js';
import { LIBERTY, MODELS } from './netlists/cells.js';
import { lowering, prove, runYosys } from './netlists/formal.js';
import { type Agreement, compareTraces, simulate, type Simulated } from './netlists/icarus.js';

const BATCH = 25;
const QUIET = { onWarning(): void {} };

export interface Outcome {
  readonly case: Case;
  readonly faults: string[];
  /** The verdicts on the result against the original, and against the mutant. */
  proofs?: readonly Verdict[];
  simulations?: readonly Agreement[];
  verdicts?: readonly string[];
  /** Whether Icarus Verilog read Gatefold's own file, and not Yosys's translation of it. */
  isDirect?: boolean;
}

export interface Settings {
  readonly firstSeed?: number;
  /** Gives Gatefold the mutant in place of the original, as if it misread the file. */
  readonly plantsFaults?: boolean;
}

/** The names of a case's files. */
function filesOf({
  seed,
  source,
  target,
}: Case): Record<'original' | 'mutant' | 'source' | 'result' | 'judged', string> {
  const result = `${seed}.result.${target}`;
  return {
    original: `${seed}.original.v`,
    mutant: `${seed}.mutant.v`,
    source: `${seed}.source.${source.extension}`,
    result,
    // No other tool reads text IR, so Gatefold converts it once more.
    judged: target === 'gfir' ? `${result}.v` : result,
  };
}

/** Runs `stage` on the cases that have no fault yet. If it throws, it is run on each half, down to the case that is to blame. */
function inBatch(outcomes: readonly Outcome[], stage: (outcomes: readonly Outcome[]) => void): void {
  const sound = outcomes.filter(({ faults }) => faults.length === 0);
  try {
    if (sound.length > 0) stage(sound);
  } catch (error) {
    if (sound.length === 1) sound[0].faults.push(String(error));
    else for (const half of [sound.slice(0, sound.length >> 1), sound.slice(sound.length >> 1)]) inBatch(half, stage);
  }
}

class Bench {
  constructor(
    private readonly directory: string,
    private readonly library: Library,
    private readonly settings: Settings,
  ) {}

  async judge(cases: readonly Case[]): Promise<Outcome[]> {
    const outcomes = cases.map((each): Outcome => ({ case: each, faults: [] }));
    inBatch(outcomes, (batch) => this.writeSources(batch));
    for (const outcome of outcomes.filter(({ faults }) => faults.length === 0))
      await this.runGatefold(outcome).catch((error: unknown) =>
        outcome.faults.push(`Gatefold failed: ${String(error)}`),
      );
    inBatch(outcomes, (batch) => this.proveAll(batch));
    inBatch(outcomes, (batch) => this.simulateAll(batch));
    for (const outcome of outcomes) outcome.faults.push(...faultsOf(outcome));
    return outcomes;
  }

  private text(file: string): string {
    return readFileSync(join(this.directory, file), 'latin1');
  }

  private read(file: string): Design {
    return readDesign(join(this.directory, file), { ...QUIET, library: this.library });
  }

  private writeSources(outcomes: readonly Outcome[]): void {
    const commands = outcomes.flatMap(({ case: each }) => {
      const { original, mutant, source } = filesOf(each);
      const isPlanted = this.settings.plantsFaults === true;
      writeFileSync(join(this.directory, original), each.netlist.text);
      writeFileSync(join(this.directory, mutant), each.mutant);
      if (each.source.command !== undefined) return writing(each, isPlanted ? mutant : original, source);
      writeFileSync(join(this.directory, source), isPlanted ? each.mutant : each.netlist.text);
      return [];
    });
    runYosys(['read_verilog -lib models.v; design -stash stubs', ...commands], this.directory);
  }

  private async runGatefold(outcome: Outcome): Promise<void> {
    const { flow, keepHierarchy } = outcome.case;
    const files = filesOf(outcome.case);
    const source = this.read(files.source);
    const settings = { flow, keepHierarchy, library: this.library, threads: 1 };
    const design = flow === undefined ? source : (await runFlow(source, settings)).design;
    writeDesign(design, join(this.directory, files.result), QUIET);
    const result = this.read(files.result);
    if (files.judged !== files.result) writeDesign(result, join(this.directory, files.judged), QUIET);
    const verdicts = [];
    for (const file of [files.original, files.mutant])
      verdicts.push((await equiv(this.read(file), result, { threads: 1 })).verdict);
    outcome.verdicts = verdicts;
  }

  /** Also has Yosys write each result as flat Verilog, for the simulation. */
  private proveAll(outcomes: readonly Outcome[]): void {
    const commands = outcomes.flatMap(({ case: each }) => {
      const { original, mutant, judged } = filesOf(each);
      return [original, mutant, judged].flatMap((file) => [
        reading(file, this.text(file)),
        'splitnets -ports',
        ...(file === judged ? [`write_verilog -noattr ${file}.flat.v`] : []),
        lowering(each.target === 'aig' ? 'cycles' : 'steps', `${file}.blif`),
      ]);
    });
    runYosys(['read_verilog models.v; proc -noopt; design -stash models', ...commands], this.directory);
    const pairs = outcomes.flatMap(({ case: each }) => {
      const { original, mutant, judged } = filesOf(each);
      return [original, mutant].map((file) => [`${file}.blif`, `${judged}.blif`] as const);
    });
    const verdicts = prove(pairs, this.directory);
    outcomes.forEach((outcome, i) => (outcome.proofs = verdicts.slice(2 * i, 2 * i + 2)));
  }

  /** AIGER holds asynchronous controls only in a view of time as cycles, which the stimuli do not have. */
  private simulateAll(all: readonly Outcome[]): void {
    const outcomes = all.filter((outcome) => outcome.case.profile.clocking !== 'one edge');
    const designs = outcomes.flatMap((outcome): Simulated[] => {
      const { netlist, mutant, source } = outcome.case;
      const { judged } = filesOf(outcome.case);
      const written = this.text(judged);
      const isDirect = (outcome.isDirect = judged.endsWith('.v') && !/\binit = /.test(written));
      return [netlist.text, mutant, isDirect ? written : this.text(`${judged}.flat.v`)].map((verilog, i) => ({
        verilog,
        top: netlist.top,
        isSplit: i === 2 && (!isDirect || source.extension === 'blif'),
      }));
    });
    const traces = simulate(designs, this.directory);
    outcomes.forEach((outcome, i) => {
      const [original, mutant, result] = traces.slice(3 * i, 3 * i + 3);
      const isExact = outcome.case.profile.starts === 'all';
      outcome.simulations = [compareTraces(original, result, isExact), compareTraces(mutant, result, false)];
    });
  }
}

function mutantDiffers({ proofs, simulations }: Outcome): boolean {
  return proofs?.[1] === 'different' || simulations?.[1].difference !== undefined;
}

function faultsOf(outcome: Outcome): string[] {
  const { proofs, simulations, verdicts } = outcome;
  return [
    ...(proofs?.[0] === 'different' ? ['ABC finds a difference'] : []),
    ...(simulations?.[0].difference !== undefined
      ? [`Icarus finds a difference in bit ${simulations[0].difference} of the trace`]
      : []),
    ...(verdicts?.[0] === 'different' ? ['equiv calls the result different'] : []),
    ...(verdicts?.[1] === 'equivalent' && mutantDiffers(outcome) ? ['equiv calls a differing mutant equivalent'] : []),
  ];
}

/** The files of each case stay in `directory`, under its seed. */
export async function judgeNetlists(directory: string, count: number, settings: Settings = {}): Promise<Outcome[]> {
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'cells.lib'), LIBERTY);
  writeFileSync(join(directory, 'models.v'), MODELS);
  runYosys(['write_file simcells.v +/simcells.v'], directory);
  const bench = new Bench(directory, await readLibrary(join(directory, 'cells.lib'), QUIET), settings);
  const outcomes: Outcome[] = [];
  for (let done = 0; done < count; done += BATCH) {
    const seeds = Array.from({ length: Math.min(BATCH, count - done) }, (_, i) => (settings.firstSeed ?? 0) + done + i);
    outcomes.push(...(await bench.judge(seeds.map(caseOf))));
  }
  return outcomes;
}

export function reportOf(outcomes: readonly Outcome[]): string[] {
  const count = (test: (outcome: Outcome) => boolean, among = outcomes): number => among.filter(test).length;
  const tally = (among: readonly Outcome[], valueOf: (outcome: Outcome) => string | undefined): string => {
    const values = among.map((outcome) => valueOf(outcome) ?? 'not reached');
    return [...new Set(values)]
      .toSorted()
      .map((value) => `${values.filter((other) => other === value).length} ${value}`)
      .join(', ');
  };
  const runs = outcomes.flatMap(({ simulations }) => simulations?.[0] ?? []);
  const sum = (key: 'bits' | 'compared'): number => runs.reduce((total, run) => total + run[key], 0);
  const known = (share: number): number => runs.filter(({ bits, compared }) => compared >= share * bits).length;
  const faulty = outcomes.filter(({ faults }) => faults.length > 0);
  const mutants = outcomes.filter(mutantDiffers);
  return [
    `netlists: ${outcomes.length} cases, ${faulty.length} with a fault`,
    `ABC: ${tally(outcomes, ({ proofs }) => proofs?.[0])}`,
    `Icarus: ${runs.length} simulated (${count(({ isDirect }) => isDirect === true)} from Gatefold's own Verilog), ` +
      `${known(1)} without any x, ${known(0.5)} with at least half the bits known; ${sum('compared')} of ${sum('bits')} bits compared`,
    `equiv: ${tally(outcomes, ({ verdicts }) => verdicts?.[0])}`,
    `mutants: ${mutants.length} differ (${count(({ proofs }) => proofs?.[1] === 'different')} for ABC, ` +
      `${count(({ simulations }) => simulations?.[1].difference !== undefined)} for Icarus); equiv on them: ${tally(mutants, ({ verdicts }) => verdicts?.[1])}`,
    ...faulty.map((outcome) => `${describeCase(outcome.case)}: ${outcome.faults.join('; ')}`),
  ];
}

/** A fault makes the process fail. */
export async function checkNetlists(directory: string, count: number): Promise<string[]> {
  const folder = join(directory, 'differential');
  rmSync(folder, { recursive: true, force: true });
  const outcomes = await judgeNetlists(folder, count);
  if (outcomes.some(({ faults }) => faults.length > 0)) process.exitCode = 1;
  return reportOf(outcomes);
}
