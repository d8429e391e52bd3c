import { Technology } from '../../analyses/cells/technology.js';
import { hasLocations } from '../../analyses/locations/location.js';
import { type ConstraintOptions, constraintsOf } from '../../analyses/timing/constraints.js';
import { sharesOf } from '../../api/locations.js';
import type { FlowResult } from '../../api/run.js';
import type { Design } from '../../core/ir/design.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import { counted } from '../../core/support/text.js';
import type { FileOptions, ReadOptions } from '../../formats/designs.js';
import { VERSION } from '../version.js';
import { longestPath, numberCell, timedPath } from './critical-path.js';
import { drawingOf, TOO_LARGE } from './drawing.js';
import { type Markup, markup, page, section, tableSection } from './html.js';
import { describeRun } from './pass-run.js';
import { placementSection } from './placement-picture.js';
import { pointPlot, sideBySide } from './plots.js';
import { shareTables } from './source-tables.js';

const MAX_SHARES = 400;

/** As an image, in which a browser runs no script and follows no link. */
async function drawing(design: Design, options: FileOptions): Promise<Markup> {
  const svg = await drawingOf(design, options);
  if (svg === undefined) return section('Drawing', markup`<p>${TOO_LARGE}.</p>`);
  return section(
    'Drawing',
    markup`<img alt="The result. A dashed edge is complemented." src="data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}">`,
  );
}

function plots({ before, passes }: FlowResult): Markup {
  const steps = [
    { ...before, name: 'input', seconds: 0 },
    ...passes.map((pass) => ({ ...pass, name: describeRun(pass) })),
  ];
  let elapsed = 0;
  const series = {
    size: steps.map(({ size }) => size),
    depth: steps.map(({ depth }) => depth),
    seconds: steps.map(({ seconds }) => (elapsed += seconds)),
  };
  const titles: Readonly<Record<string, string>> = { size: 'Size', depth: 'Depth', seconds: 'Time so far' };
  const plotOf = ([y, values]: [string, number[]]): Markup =>
    pointPlot(
      titles[y],
      { x: 'pass', y },
      values.map((value, x) => ({
        x,
        y: value,
        name: `${steps[x].name} (${steps[x].dialect})`,
        onLine: true,
        unit: y === 'seconds' ? y : steps[x].dialect,
      })),
    );
  return section('Over the passes', sideBySide(Object.entries(series).map(plotOf)));
}

function describe({ dialect, size, depth, area, delay }: Figures): string {
  const cells =
    area === undefined ? '' : `, area ${Number(area.toPrecision(6))} and delay ${Number(delay?.toPrecision(6))}`;
  return `${counted(size, 'gate')} in ${counted(depth, 'level')} (${dialect}${cells})`;
}

/** The run has already given the warnings of the constraints. */
function sourceSections({ design, timing }: FlowResult, { library }: ReadOptions, given: ConstraintOptions): Markup[] {
  if (!hasLocations(design)) return [];
  const technology =
    timing &&
    library &&
    new Technology(
      library,
      constraintsOf(given, () => {}, { design, library }),
    );
  return shareTables(sharesOf(design, technology, timing), MAX_SHARES)
    .map(tableSection)
    .filter((each) => each !== undefined);
}

export async function runReport(
  input: string,
  result: FlowResult,
  options: ReadOptions,
  constraints: ConstraintOptions,
): Promise<string> {
  const {
    design,
    before,
    after,
    seconds,
    passes,
    analyses,
    timing,
    warnings,
    checked,
    timedOut,
    devices = [],
    placement,
  } = result;
  const assurance = checked === true ? 'Proved equivalent to the input' : 'Simulated against the input, and not proved';
  return page(
    input,
    [
      `From ${describe(before)} to ${describe(after)}, in ${seconds.toFixed(2)} s${timedOut ? ', cut short' : ''}.`,
      `${assurance}. Gatefold ${VERSION}.`,
      ...warnings.map((warning) => `Warning: ${warning}`),
    ],
    plots(result),
    tableSection({
      title: 'Passes',
      head: ['#', 'step', 'dialect', 'size', 'depth', 'seconds', 'counters'],
      rows: passes.map((pass) => [
        numberCell(pass.number),
        describeRun(pass),
        pass.dialect,
        numberCell(pass.size),
        numberCell(pass.depth),
        numberCell(pass.seconds, 3),
        Object.entries(pass.statistics)
          .map((counter) => counter.join(' '))
          .join(', '),
      ]),
    }),
    tableSection({
      title: 'Analyses',
      head: ['analysis', 'hits', 'repairs', 'recomputations'],
      rows: Object.entries(analyses).map(([name, { hits, repairs, recomputations }]) => [
        name,
        ...[hits, repairs, recomputations].map((count) => numberCell(count)),
      ]),
    }),
    tableSection(timing === undefined ? longestPath(design) : timedPath(timing)),
    ...sourceSections(result, options, constraints),
    tableSection({
      title: 'Devices',
      head: ['module', 'LUTs', 'registers', 'pins'],
      rows: devices.map(({ module, luts, registers, pins }) => [
        module,
        ...[luts, registers, pins].map((count) => numberCell(count)),
      ]),
    }),
    placement && placementSection(placement),
    await drawing(design, options),
  );
}
