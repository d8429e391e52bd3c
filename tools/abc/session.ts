import { type FlowChoice, planFlow } from '../../api/planning.js';
import { type FlowResult, runPlan } from '../../api/run.js';
import type { Design } from '../../core/ir/design.js';
import { InputError } from '../../core/support/errors.js';
import { type Library, UNITLESS } from '../../dialects/library/library.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { readDesign, readLibrary } from '../../formats/designs.js';
import type { Files } from '../cli/files.js';
import { PassTable } from '../cli/pass-table.js';
import { print, warn } from '../cli/terminal.js';
import { describeTiming } from '../cli/timing-report.js';
import { withAsic } from './recipes.js';
import { readLines } from './script.js';

/** What a script has read so far. Its passes gather into one flow, which runs when something needs the result. */
export class Session {
  private design: Design | undefined = undefined;
  private steps: string[] = [];
  private last: FlowResult | undefined = undefined;
  private libraryFiles: string[] = [];
  private library: Library | undefined = undefined;
  private readonly dontUse: string[] = [];
  private k: number | undefined = undefined;
  /** In ABC's units, which are picoseconds and femtofarads where the library has units. */
  private period: number | undefined = undefined;
  private load: number | undefined = undefined;
  private drivingCell: string | undefined = undefined;
  /** The circuits that were read or written. As in ABC, a script may write over them. */
  private readonly circuits: string[] = [];

  constructor(private readonly files: Files) {}

  read(file: string): void {
    this.circuits.push(file);
    this.design = readDesign(file, { library: this.library, onWarning: warn });
    this.steps = [];
  }

  async readLibrary(file: string, dontUse: readonly string[], merges: boolean): Promise<void> {
    this.libraryFiles = [...(merges ? this.libraryFiles : []), file];
    this.library = await readLibrary(this.libraryFiles, { onWarning: warn });
    this.dontUse.push(...dontUse);
  }

  /** Each line has a size, an area and a delay. All LUTs count alike here, so k is the widest that pays for itself. */
  readLuts(file: string): void {
    const rows = readLines(file).map(({ name, words, location }) => {
      if (/^\d+$/.test(name) && Number(words[0]) >= 0) return [Number(name), Number(words[0])];
      throw new InputError('expected the size of a LUT, and its area', location);
    });
    if (rows.length === 0) throw new InputError('the file lists no LUT', { file });
    const pays = rows.filter(([, area], i) => i === 0 || area < 2 * rows[i - 1][1]);
    this.k = Math.max(2, ...pays.map(([size]) => size));
  }

  readConstraints(file: string): void {
    for (const { name, words, location } of readLines(file)) {
      if (name === 'set_driving_cell' && words.length === 1) this.drivingCell = words[0];
      else if (name === 'set_load' && Number(words[0]) >= 0) this.load = Number(words[0]);
      else throw new InputError("expected 'set_driving_cell CELL' or 'set_load FEMTOFARADS'", location);
    }
  }

  require(period: number | undefined): void {
    this.period = period || this.period;
  }

  add(step: string): void {
    this.steps.push(step);
  }

  mapLuts(k: number | undefined, forArea: boolean): void {
    this.add(`lut-map{k=${k ?? this.k ?? 6},objective=${forArea ? 'area' : 'delay'},edge-recovery}`);
  }

  /** A flow with a parameter `k` gets the size of the LUTs. */
  async runFlow(flow: string): Promise<void> {
    await this.flush();
    const plan = await planFlow({ flow });
    await this.run({ flow, params: this.k !== undefined && plan.parameters.includes('k') ? { k: this.k } : {} });
  }

  async report(): Promise<void> {
    await this.flush();
    if (this.last?.timing !== undefined) print(describeTiming(this.last.timing).join('\n'));
  }

  /** Yosys reads back only the cells or LUTs that it asked for, so a design that is not mapped yet is mapped now. */
  async write(file: string): Promise<void> {
    const design = await this.flush();
    const dialect = design instanceof Netlist ? undefined : design.network.dialect.name;
    if (this.k !== undefined && dialect !== 'lut') this.mapLuts(undefined, false);
    else if (this.k === undefined && this.library !== undefined && dialect !== 'cell')
      this.add('cell-map{objective=delay}');
    this.files.designOutput(file, {}, this.circuits).write(await this.flush());
    this.circuits.push(file);
  }

  private async flush(): Promise<Design> {
    if (this.steps.length > 0) await this.run({ steps: withAsic(this.steps.splice(0)).join('; ') });
    return this.current();
  }

  private current(): Design {
    if (this.design === undefined) throw new InputError('no circuit has been read');
    return this.design;
  }

  private async run(choice: FlowChoice): Promise<void> {
    const { library, period, load, drivingCell, dontUse } = this;
    const electrical = library?.electrical ?? UNITLESS;
    const inOwnUnit = (value: number | undefined, unit: number): number | undefined =>
      value === undefined || electrical === UNITLESS ? value : value / 1000 / unit;
    const constraints = {
      clockPeriod: inOwnUnit(period, electrical.timeUnit),
      load: inOwnUnit(load, electrical.loadUnit),
      drivingCell,
      dontUse,
    };
    this.last = await runPlan(await planFlow(choice), this.current(), {
      library,
      constraints,
      instrumentation: [new PassTable(false)],
    });
    this.last.warnings.forEach((message) => warn(message));
    this.design = this.last.design;
  }
}
