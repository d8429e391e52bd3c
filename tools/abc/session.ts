import { type FlowChoice, planFlow } from '../../api/planning.js';
import { runPlan } from '../../api/run.js';
import type { TimingReport } from '../../analyses/timing/report.js';
import type { Design } from '../../core/ir/design.js';
import { describeProblem, InputError, type Location } from '../../core/support/errors.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { readDesign } from '../../formats/designs.js';
import type { Files } from '../cli/files.js';
import { PassTable } from '../cli/pass-table.js';
import { warn } from '../cli/terminal.js';
import { clockNetsOf } from './boxes.js';
import { CellSetting } from './cell-setting.js';
import { LutSetting } from './luts.js';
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
  /** The file of the present circuit. */
  source: string | undefined = undefined;
  /** The step that mapped the circuit, if it is still mapped after the steps so far. */
  mapping: Step | undefined = undefined;
  private design: Design | undefined = undefined;
  private timing: TimingReport | undefined = undefined;
  /** The nets whose names have to stay. */
  private keep: readonly string[] = [];
  private steps: Step[] = [];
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
    this.design = this.source = this.mapping = this.timing = undefined;
    this.steps = [];
    this.cells.clearTargets();
  }

  async read(file: string): Promise<void> {
    this.clear();
    this.circuits.push(file);
    this.design = readDesign(file, { library: await this.cells.library(), onWarning: warn });
    this.source = file;
    this.keep = clockNetsOf(this.design);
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

  /** A recipe for cells runs as a whole, so a report after its mapping waits for its end. */
  async report(report: Report): Promise<void> {
    this.waitingReports.push(report);
    if (!this.steps.some(isCellMapping)) await this.flush();
  }

  async printWaitingReports(): Promise<void> {
    if (this.waitingReports.length > 0) await this.flush();
  }

  /** Yosys reads back only the cells or LUTs that it asked for, so a design that is not mapped yet is mapped now. */
  async write(file: string): Promise<void> {
    const design = await this.flush();
    const dialect = design instanceof Netlist ? undefined : design.network.dialect.name;
    const isLuts = dialect === 'lut' || this.mapping?.job === 'lut-mapping';
    const isCells = dialect === 'cell' || isCellMapping(this.mapping);
    if (this.luts.k !== undefined && !isLuts) this.add(this.luts.mapping(), 'lut-mapping');
    else if (this.luts.k === undefined && this.cells.files.length > 0 && !isCells) this.add(CELL_MAP.text, 'other');
    this.files.designOutput(file, {}, this.circuits).write(await this.flush());
    // Writing turns these signals off, as a command ends with it. A script may go on.
    for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
    this.circuits.push(file);
  }

  /** Runs the steps that have gathered. */
  async flush(): Promise<Design> {
    if (this.steps.length > 0) await this.run({ steps: flowOf(this.steps.splice(0), this.cells.hasPeriod) });
    for (const report of this.waitingReports.splice(0)) report(this.current(), this.timing);
    return this.current();
  }

  private async run(choice: FlowChoice): Promise<void> {
    const result = await runPlan(await planFlow(choice).catch(explain), this.current(), {
      library: await this.cells.library(),
      constraints: { ...(await this.cells.constraints()), keep: this.keep },
      instrumentation: [new PassTable(false)],
    });
    result.warnings.forEach((message) => warn(message));
    this.design = result.design;
    this.timing = result.timing;
    if (result.timing !== undefined) this.mapping ??= CELL_MAP;
  }
}
