import { type FlowChoice, planFlow } from '../../api/planning.js';
import { runPlan } from '../../api/run.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Design } from '../../core/ir/design.js';
import { describeProblem, InputError, type Location } from '../../core/support/errors.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { type BoxLibrary, hasTimes, withBoxDelays } from '../../formats/aiger/libraries.js';
import { readDesign } from '../../formats/designs.js';
import type { Files } from '../cli/files.js';
import { PassTable } from '../cli/pass-table.js';
import { warn } from '../cli/terminal.js';
import { clockNetsOf } from './boxes.js';
import { CellSetting } from './cell-setting.js';
import { LutSetting, withLutRecipes } from './luts.js';
import { flowOf, isCellMapping, type Job, type Step } from './recipes.js';

export type Report = (design: Design, timing: TimingReport | undefined) => void;

/** A fault in the steps that commands became has no place in the script, so it is said without one. */
function explain(error: unknown): never {
  const isOfSteps = error instanceof InputError && error.problems[0].location?.file === '-p';
  throw isOfSteps ? new InputError(`the commands up to here cannot run: ${error.problems[0].message}`) : error;
}

const CELL_MAP: Step = { text: 'cell-map{objective=delay}', job: 'delay-mapping' };

/** What a script has read so far. Its steps gather into one flow, which runs when something needs the result. */
export class Session {
  readonly cells = new CellSetting((message, location) => this.warnOnce(message, location));
  readonly luts = new LutSetting();
  boxes: BoxLibrary | undefined = undefined;
  /** The file of the present circuit, and the circuit as it was read. */
  source: string | undefined = undefined;
  original: Design | undefined = undefined;
  /** The step that mapped the circuit, if it is still mapped after the steps so far. */
  mapping: Step | undefined = undefined;
  timing: TimingReport | undefined = undefined;
  private design: Design | undefined = undefined;
  /** The nets whose names have to stay. */
  private keep: readonly string[] = [];
  private steps: Step[] = [];
  /** A file that is to be written after so many of the steps. */
  private waitingWrite: { readonly file: string; readonly after: number } | undefined = undefined;
  private readonly waitingReports: Report[] = [];
  private readonly warnings = new Set<string>();
  /** The circuits that were read or written. As in ABC, a script may write over them. */
  private readonly circuits: string[] = [];

  constructor(readonly files: Files) {}

  warnOnce(message: string, location?: Location): void {
    if (!this.warnings.has(message)) warn(describeProblem({ message, location }));
    this.warnings.add(message);
  }

  /** Forgets the circuit and what was asked of it. Libraries and constraint files stay. */
  clear(): void {
    this.design = this.original = this.source = this.mapping = this.timing = undefined;
    this.steps = [];
    this.cells.clearTargets();
  }

  async read(file: string): Promise<void> {
    this.clear();
    this.circuits.push(file);
    const design = readDesign(file, { library: await this.cells.library(), onWarning: warn });
    this.design = this.original = this.boxes && hasTimes(design) ? withBoxDelays(design, this.boxes) : design;
    this.source = file;
    this.keep = clockNetsOf(this.design);
  }

  /** Goes back to an earlier circuit. */
  restore(design: Design, mapping: Step | undefined): void {
    [this.design, this.mapping, this.timing, this.steps] = [design, mapping, undefined, []];
  }

  get hasWaitingMapping(): boolean {
    return this.steps.some(({ job }) => job === 'lut-mapping');
  }

  /** Whether the circuit is extended AIGER, with boxes and times. */
  get isTimed(): boolean {
    return this.design !== undefined && hasTimes(this.design);
  }

  /** The circuit before the steps that have not run yet. */
  current(): Design {
    if (this.design === undefined) throw new InputError('no circuit has been read');
    return this.design;
  }

  add(text: string, job: Job = 'logic'): void {
    const step = { text, job };
    this.steps.push(step);
    if (job.endsWith('mapping')) this.mapping = step;
    else if (job === 'logic' || job === 'registers') this.mapping = undefined;
  }

  /** A flow with a parameter `k` gets the size of the LUTs. */
  async runFlow(flow: string): Promise<void> {
    await this.flush();
    const { k } = this.luts;
    const plan = await planFlow({ flow });
    this.mapping = undefined;
    await this.run({ flow, params: k !== undefined && plan.parameters.includes('k') ? { k } : {} });
  }

  /** A recipe for cells runs as a whole, so a report after its mapping waits for its end. So does one in a recipe for LUTs. */
  async report(report: Report): Promise<void> {
    this.waitingReports.push(report);
    const isInLutRecipe = this.steps.some(({ text }) => text === 'choices') && this.isTimed;
    if (!this.steps.some(isCellMapping) && !isInLutRecipe) await this.flush();
  }

  async printWaitingReports(): Promise<void> {
    if (this.waitingReports.length > 0 || this.waitingWrite !== undefined) await this.flush();
  }

  /**
   * `abc9` writes its file before `&mfs` and again after it, in case that fails. So the write waits for the next command that does not
   * continue the recipe, and a later one of the same file takes its place.
   */
  async writeSoon(file: string): Promise<void> {
    const waits = this.hasWaitingMapping && this.isTimed && (this.waitingWrite?.file ?? file) === file;
    if (waits) this.waitingWrite = { file, after: this.steps.length };
    else await this.write(file);
  }

  /** Yosys reads back only the cells or LUTs that it asked for, so a design that is not mapped yet is mapped now. */
  async write(file: string): Promise<void> {
    const design = await this.flush();
    const dialect = design instanceof Netlist ? undefined : design.network.dialect.name;
    const isLuts = dialect === 'lut' || this.mapping?.job === 'lut-mapping';
    const isCells = dialect === 'cell' || isCellMapping(this.mapping);
    if (this.luts.k !== undefined && !isLuts) this.add(this.luts.mapping(), 'lut-mapping');
    else if (this.luts.k === undefined && this.cells.files.length > 0 && !isCells) this.add(CELL_MAP.text, 'other');
    this.save(file, await this.flush());
  }

  private save(file: string, design: Design): void {
    this.files.designOutput(file, {}, this.circuits).write(design);
    // Writing turns these signals off, as a command ends with it. A script may go on.
    for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
    this.circuits.push(file);
  }

  /** Runs the steps that have gathered. */
  async flush(): Promise<Design> {
    const { waitingWrite } = this;
    this.waitingWrite = undefined;
    if (waitingWrite !== undefined) {
      await this.runSteps(this.steps.splice(0, waitingWrite.after));
      this.save(waitingWrite.file, this.current());
    }
    await this.runSteps(this.steps.splice(0));
    for (const report of this.waitingReports.splice(0)) report(this.current(), this.timing);
    return this.current();
  }

  private async runSteps(steps: readonly Step[]): Promise<void> {
    if (steps.length === 0) return;
    await this.run({ steps: flowOf(this.isTimed ? withLutRecipes(steps) : steps, this.cells.hasPeriod) });
  }

  private async run(choice: FlowChoice): Promise<void> {
    const [library, constraints] = [await this.cells.library(), await this.cells.constraints()];
    const { isTimed } = this;
    // Extended AIGER cannot hold a cell with several outputs.
    const unfit = [...((isTimed && library?.cells.values()) || [])]
      .filter(
        ({ pins, state }) => state === undefined && pins.filter(({ direction }) => direction === 'output').length > 1,
      )
      .map(({ name }) => name);
    const result = await runPlan(await planFlow(choice).catch(explain), this.current(), {
      library,
      lutLibrary: this.luts.library(isTimed),
      constraints: { ...constraints, dontUse: [...(constraints.dontUse ?? []), ...unfit], keep: this.keep },
      instrumentation: [new PassTable(false)],
    });
    // ABC leaves registers to Yosys, so it is no news that they are not mapped.
    for (const message of result.warnings) if (!/^map-registers: .* not mapped/.test(message)) warn(message);
    this.design = result.design;
    this.timing = result.timing;
    if (result.timing !== undefined) this.mapping ??= CELL_MAP;
  }
}
