import type { Design } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { isBare, type Register } from '../../core/ir/register.js';
import type { PassContext, Target } from '../../core/pass/definition.js';
import { InputError } from '../../core/support/errors.js';
import { type CellTable, cellTableOf } from '../../dialects/cell/cell-table.js';
import { cell } from '../../dialects/cell/cell.js';
import type { Constraints } from '../../dialects/library/constraints.js';
import type { Library } from '../../dialects/library/library.js';
import { Corner } from '../../dialects/library/timing-rules.js';
import { ClockCells } from '../../dialects/netlist/clock-cells.js';
import { Module } from '../../dialects/netlist/module.js';
import { driveOf } from '../timing/driving-cells.js';
import { measureKernel, type Measures, PathField, Total, ViolationField } from '../timing/measure.js';
import { packBoundary } from '../timing/pack-boundary.js';
import { MAX_VIOLATIONS, ReportMaker, Slacks, type TimingReport } from '../timing/report.js';
import { type Scenario, scenarioOf, shortestPeriod } from '../timing/scenario.js';
import { TerminalMaker, type Terminals } from '../timing/terminals.js';
import { needsPinSlews, type TimedView, timedView } from '../timing/timed-view.js';
import { freeTimesOf, type UsualTimes, usualTimesOf } from '../timing/usual-times.js';
import { type TerminalSource, View } from '../timing/view.js';
import { type PackedLibrary, packLibrary } from './pack-library.js';
import { select, type Selection } from './selection.js';

/** The first arguments of every kernel that times a view. */
export type TimingArguments = [packedLibrary: Float64Array, packedBoundary: Float64Array, flags: Int32Array];

/** Whether a constant comes to any gate. */
function hasConstants(network: Network): boolean {
  for (let node = 1; node < network.size; node++) {
    for (let i = 0; network.isGate(node) && i < network.arity(node); i++) {
      const fanin = network.fanin(node, i) >> 1;
      if (network.arity(node) > 1 && (fanin === 0 || (network.isGate(fanin) && network.arity(fanin) === 0)))
        return true;
    }
  }
  return false;
}

/** Whether it has only a data pin, and no cell. */
function isIdealRegister(register: Register): boolean {
  return isBare(register) && register.clocked !== true;
}

/** A network without gates, whose first input drives all outputs, and so all clock pins. */
function endsOf({ sources, sinks }: Terminals): Network {
  const editor = new Editor(new Network(cell, sources.length + sinks.length + 1));
  const first = sources.map(() => editor.addInput()).at(0) ?? FALSE;
  for (let i = 0; i < sinks.length; i++) editor.addOutput(first);
  return editor.network;
}

/** A library with the constraints of a run, and all that is worked out from them once. */
export class Technology implements Target {
  readonly dialect = cell;
  readonly table: CellTable;
  readonly selection: Selection;
  /** The shortest clock period, in nanoseconds. */
  readonly period: number | undefined;
  readonly terminals: TerminalMaker;
  private readonly packed = new Map<string, PackedLibrary>();
  /** Whether any arc of a gate has a `when`. */
  private readonly hasConditions: boolean;

  constructor(
    readonly library: Library,
    readonly constraints: Constraints,
    readonly clockCells: ClockCells = new ClockCells(),
  ) {
    const { timing } = constraints;
    this.table = cellTableOf(library);
    this.selection = select(this.table, constraints.dontUse);
    this.period = shortestPeriod(timing);
    this.terminals = new TerminalMaker(library);
    this.hasConditions = this.table.outputs.some(({ pin }) => pin.arcs.some(({ when }) => when !== undefined));
    for (const driver of new Set([timing.allPorts, ...timing.ports.values()].flatMap(({ drivers = [] }) => drivers)))
      if (driver !== undefined) driveOf(library, driver, Corner.Late);
  }

  /** The shortest clock period, in the library's unit. */
  get clockPeriod(): number | undefined {
    return this.period === undefined
      ? undefined
      : Number((this.period / this.library.electrical.timeUnit).toPrecision(12));
  }

  /** The packed form that `MatchLibrary` reads. */
  matchLibrary(): Float64Array {
    return this.packedLibrary().data;
  }

  /** The same with a pattern for every usable cell, for a cost other than area. */
  matchLibraryOfAllSizes(): Float64Array {
    return packLibrary(this.table, this.selection, {
      corner: Corner.Late,
      wire: this.scenarioOf('').wire,
      allSizes: true,
    }).data;
  }

  /** The load and the slew that the mapper expects of a net. */
  get usual(): Pick<PackedLibrary, 'load' | 'slew' | 'levelDelay'> {
    return this.packedLibrary();
  }

  expectComplete(): void {
    if (this.packedLibrary().isComplete) return;
    throw new InputError(`the usable cells of the library '${this.library.name}' cannot build every function`);
  }

  /** For a design in any dialect that a mapper takes. Its network is read only if an SDC file or a box makes the paths matter. */
  usualTimesOf(design: Design): UsualTimes {
    const { interface: boundary } = design;
    const hasPaths =
      this.constraints.timing.top !== undefined || boundary.boxes.length > 0 || boundary.fixedNets !== undefined;
    const isFree =
      this.period === undefined &&
      this.constraints.timing.rules.length === 0 &&
      boundary.registers.every(isIdealRegister);
    if (!hasPaths && isFree) return freeTimesOf(this.terminals.around(boundary), this.usual.levelDelay);
    const { view, points } = this.viewOf(
      hasPaths ? design : { interface: boundary, network: endsOf(this.terminals.around(boundary)) },
    );
    return usualTimesOf(view, points, this.period, this.usual);
  }

  viewOf(
    design: Design,
    insides = new Map<Module, Design | undefined>(),
    corner = Corner.Late,
    detail: Pick<Scenario, 'isExact' | 'pinSlews'> = {},
    maker: TerminalSource = this.terminals,
  ): TimedView {
    const open = (isCopy: boolean): View => new View(design, this.table, maker, { insides, isCopy });
    return timedView(open, { ...this.scenarioOf(design.interface.name), ...detail }, this.library, corner);
  }

  /** The view with all boxes closed, and with the terminals that `surround` makes of the design's own. */
  viewAmid(design: Design, surround: (terminals: Terminals) => Terminals): TimedView {
    const { interface: boundary } = design;
    const terminals = surround(this.terminals.of(boundary));
    const insides = new Map(boundary.boxes.flatMap(({ type }) => (type instanceof Module ? [[type, undefined]] : [])));
    const maker = {
      of: () => terminals,
      around: () => terminals,
      modelOf: this.terminals.modelOf.bind(this.terminals),
    };
    return this.viewOf(design, insides, Corner.Late, {}, maker);
  }

  argumentsFor(timed: TimedView): TimingArguments {
    const { view, scenario, points } = timed;
    const keepsConditions =
      this.hasConditions &&
      (scenario.isExact === true || scenario.rules.constants.size > 0 || hasConstants(view.network));
    return [
      this.packedLibrary(points.corner, keepsConditions).data,
      packBoundary(timed, this.library.electrical),
      view.flags,
    ];
  }

  verify(network: Network): void {
    this.table.verify(network);
  }

  /** The report without hold checks. */
  measure(design: Design, kernelOn: PassContext['kernelOn']): TimingReport {
    const timed = this.viewOf(design);
    return new ReportMaker(timed, this.table, this.timeView(timed, kernelOn)).report();
  }

  /** The whole report. Each call of `kernelOn` must start without analyses. */
  report(design: Design, kernelOn: PassContext['kernelOn'], withEndpoints: boolean): TimingReport {
    const open = (corner: Corner, pinSlews?: Float64Array): TimedView =>
      this.viewOf(design, undefined, corner, { isExact: true, pinSlews });
    let timed = open(Corner.Late);
    let early = this.period === undefined ? undefined : open(Corner.Early);
    if (early !== undefined && needsPinSlews(timed))
      [timed, early] = [
        open(Corner.Late, this.timeView(early, kernelOn).slews),
        open(Corner.Early, this.timeView(timed, kernelOn).slews),
      ];
    const hold = early && new Slacks(early, this.timeView(early, kernelOn), this.library.electrical.timeUnit);
    return new ReportMaker(timed, this.table, this.timeView(timed, kernelOn)).report(hold, withEndpoints);
  }

  timeView(timed: TimedView, kernelOn: PassContext['kernelOn']): Measures {
    const { view, points, scenario } = timed;
    const withInputs = scenario.period !== undefined && scenario.rules.rules.some(({ kind }) => kind === 'input-delay');
    const measures: Measures = {
      totals: new Float64Array(Total.Count),
      periods: new Float64Array(view.sinks.length),
      slacks: new Float64Array(points.sinks.reduce((sum, { checks }) => sum + checks.length, 0)),
      inputSlacks: new Float64Array(withInputs ? view.sources.length : 0),
      slews: new Float64Array(scenario.isExact === true ? 2 * view.sinks.length : 0),
      steps: new Float64Array(PathField.Count * (view.network.gateCount + 2)),
      violations: new Float64Array(ViolationField.Count * MAX_VIOLATIONS),
    };
    kernelOn(view.network, measureKernel, ...this.argumentsFor(timed), measures);
    return measures;
  }

  private scenarioOf(name: string): Scenario {
    return scenarioOf(this.constraints.timing, this.library.electrical, name);
  }

  private packedLibrary(corner = Corner.Late, keepsConditions = false): PackedLibrary {
    const key = `${corner} ${keepsConditions}`;
    if (!this.packed.has(key))
      this.packed.set(
        key,
        packLibrary(this.table, this.selection, { corner, keepsConditions, wire: this.scenarioOf('').wire }),
      );
    return this.packed.get(key) as PackedLibrary;
  }
}

/** For a pass that declares `needsLibrary`. */
export function technologyOf({ surroundings }: PassContext): Technology {
  return surroundings.target as Technology;
}
