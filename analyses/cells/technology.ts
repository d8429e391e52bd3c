import type { Design, Interface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import type { PassContext, Target } from '../../core/pass/definition.js';
import { InputError } from '../../core/support/errors.js';
import { type CellTable, cellTableOf } from '../../dialects/cell/cell-table.js';
import { cell } from '../../dialects/cell/cell.js';
import type { Constraints } from '../../dialects/library/constraints.js';
import type { Library } from '../../dialects/library/library.js';
import { Module } from '../../dialects/netlist/module.js';
import { measureKernel, PathField, Total } from '../timing/measure.js';
import { packBoundary } from '../timing/pack-boundary.js';
import { PointMaker, type Points } from '../timing/points.js';
import { type Measures, reportOf, type TimingReport } from '../timing/report.js';
import { View } from '../timing/view.js';
import { type PackedLibrary, packLibrary } from './pack-library.js';
import { select, type Selection } from './selection.js';

/** A library with the constraints of a run, and all that is worked out from them once. */
export class Technology implements Target {
  readonly dialect = cell;
  readonly table: CellTable;
  readonly selection: Selection;
  /** The clock period, in nanoseconds. */
  readonly period: number | undefined;
  private readonly maker: PointMaker;
  private packed: PackedLibrary | undefined = undefined;

  constructor(
    readonly library: Library,
    readonly constraints: Constraints,
  ) {
    this.table = cellTableOf(library);
    this.selection = select(this.table, constraints.dontUse);
    this.period = constraints.period === undefined ? undefined : constraints.period * library.electrical.timeUnit;
    this.maker = new PointMaker(library, constraints);
    for (const rule of constraints.rules) if (rule.cell !== undefined) this.maker.driverArcs(rule);
  }

  /** The packed form that `MatchLibrary` reads. */
  matchLibrary(): Float64Array {
    return this.packedLibrary().data;
  }

  /** The same with a pattern for every usable cell, for a cost other than area. */
  matchLibraryOfAllSizes(): Float64Array {
    return packLibrary(this.table, this.selection, true).data;
  }

  expectComplete(): void {
    if (this.packedLibrary().isComplete) return;
    throw new InputError(`the usable cells of the library '${this.library.name}' cannot build every function`);
  }

  /** The packed form that `Boundary` reads. */
  pack(points: Points): Float64Array {
    return packBoundary(points, this.library.electrical, this.packedLibrary());
  }

  boundaryOf(boundary: Interface): Float64Array {
    return this.pack(this.maker.pointsAround(boundary));
  }

  viewOf(design: Design, insides?: Map<Module, Design | undefined>): View {
    return new View(design, this.table, this.maker, insides);
  }

  /** The view with all boxes closed, and with the sources and sinks that `surround` makes of the design's own. */
  viewAmid(design: Design, surround: (points: Points) => Points): View {
    const points = surround(this.maker.pointsOf(design.interface));
    const closed = new Map(
      design.interface.boxes.flatMap(({ type }) => (type instanceof Module ? [[type, undefined]] : [])),
    );
    return new View(design, this.table, { pointsOf: () => points, pointsAround: () => points }, closed);
  }

  verify(network: Network): void {
    this.table.verify(network);
  }

  measure(design: Design, kernelOn: PassContext['kernelOn']): TimingReport {
    const view = this.viewOf(design);
    const withInputs = this.constraints.rules.some(({ kind }) => kind === 'input-delay');
    return reportOf(view, this.table, this.constraints, this.timeView(view, kernelOn, withInputs));
  }

  timeView(view: View, kernelOn: PassContext['kernelOn'], withInputs: boolean): Measures {
    const totals = new Float64Array(Total.Count);
    const periods = new Float64Array(view.sources.length + view.sinks.length);
    const steps = new Float64Array(PathField.Count * (view.network.gateCount + 2));
    kernelOn(
      view.network,
      measureKernel,
      this.matchLibrary(),
      this.pack(view),
      view.flags,
      withInputs,
      totals,
      periods,
      steps,
    );
    return { totals, periods, steps };
  }

  private packedLibrary(): PackedLibrary {
    return (this.packed ??= packLibrary(this.table, this.selection));
  }
}

/** For a pass that declares `needsLibrary`. */
export function technologyOf({ surroundings }: PassContext): Technology {
  return surroundings.target as Technology;
}
