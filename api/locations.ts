/** What reports say of a design's source lines. */
import type { Technology } from '../analyses/cells/technology.js';
import { type LocatedElement, locatedElements } from '../analyses/locations/elements.js';
import { hasLocations, lineOf, linesOf, type SourceLocation } from '../analyses/locations/location.js';
import { instanceSlacks } from '../analyses/timing/instance-slacks.js';
import type { TimingReport } from '../analyses/timing/report.js';
import type { Design } from '../core/ir/design.js';
import { asCells } from '../dialects/cell/from-netlist.js';
import { asNetlist } from '../formats/adapt.js';
import { withWrittenNames } from '../formats/verilog/written-names.js';

/** What comes from one module or line. A gate counts once, for its main line. */
export interface Share {
  readonly name: string;
  /** Registers and boxes count too. */
  readonly gates: number;
  /** How many of the gates have an inferred location. */
  readonly inferred: number;
  readonly area: number;
  /** The worst at the output of any of them. */
  readonly slack?: number;
}

export interface Shares {
  readonly modules: readonly Share[];
  readonly lines: readonly Share[];
}

/** The report with the source lines of each step of its path, if the design has any. */
export function withSourceLines(report: TimingReport | undefined, design: Design): TimingReport | undefined {
  if (report === undefined || !hasLocations(design)) return report;
  const instanceOf = (pin: string): string => pin.slice(0, Math.max(pin.lastIndexOf('/'), 0));
  const wanted = new Set<string | undefined>(report.path.flatMap(({ point }) => [point, instanceOf(point)]));
  const byName = new Map<string | undefined, SourceLocation | undefined>();
  for (const { names, location } of locatedElements(design, withWrittenNames(asNetlist(design))))
    for (const name of names) if (wanted.has(name)) byName.set(name, location);
  const path = report.path.map((step) => {
    const location = byName.get(step.point) ?? byName.get(instanceOf(step.point));
    return { ...step, ...(location && linesOf(location)) };
  });
  return { ...report, path };
}

/** The largest first. */
function sharesBy(
  elements: readonly LocatedElement[],
  slacks: ReadonlyMap<string | undefined, number>,
  nameOf: (location: SourceLocation) => string,
): Share[] {
  const groups = new Map<string, LocatedElement[]>();
  for (const element of elements) {
    const name = element.location === undefined ? '(unknown)' : nameOf(element.location);
    if (groups.get(name)?.push(element) === undefined) groups.set(name, [element]);
  }
  return Array.from(groups, ([name, members]): Share => {
    const slack = members.reduce((worst, { names }) => Math.min(worst, slacks.get(names[0]) ?? Infinity), Infinity);
    return {
      name,
      gates: members.length,
      inferred: members.filter(({ location }) => location?.isInferred).length,
      area: Number(members.reduce((sum, { area }) => sum + area, 0).toPrecision(9)),
      ...(slack < Infinity && { slack: Number(slack.toFixed(6)) + 0 }),
    };
  }).toSorted((a, b) => b.area - a.area || b.gates - a.gates);
}

/** `timing` is the design's report under `technology`. With both, the shares have slacks. */
export function sharesOf(design: Design, technology?: Technology, timing?: TimingReport): Shares {
  const named = withWrittenNames(asNetlist(design));
  const elements = locatedElements(design, named);
  const mapped = timing && technology && asCells(named, technology.library, technology.constraints.anchors, true);
  const slacks = mapped && instanceSlacks(mapped, technology, timing.delay);
  const by = sharesBy.bind(undefined, elements, slacks ?? new Map());
  return {
    modules: by(({ scope }) => `${named.top.name} ${scope}`.trim().replaceAll(' ', '.')),
    lines: by(({ spans }) => lineOf(spans[0])),
  };
}
