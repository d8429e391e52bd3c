import type { EcoResult, Patch } from '../../api/eco.js';
import type { Change } from '../../api/eco/changes.js';
import { counted } from '../../core/support/text.js';
import { numberCell, timedPath } from './critical-path.js';
import { type Markup, markup, page, section, tableSection } from './html.js';
import type { Table } from './table.js';

/** The picture has so many gates of the patch at most, and so many of each other kind. */
const MAX_DRAWN = 150;
const MAX_OTHERS = 16;
const MAX_ROWS = 2000;
const [WIDTH, HEIGHT, COLUMN, ROW] = [118, 34, 168, 46];
const COLOURS = { patch: 'good', rewired: 'mark', resized: 'mark', removed: 'bad', kept: 'faint', net: 'faint' };

interface Shape extends Omit<Change, 'role'> {
  readonly role: keyof typeof COLOURS;
}

export function patchLines({
  strategy,
  block,
  cost,
  gates,
  moved,
  inputs,
  outputs,
  changes,
  lines = [],
  before,
  after,
}: Patch): string[] {
  const having = (wanted: Change['role']): number => changes.filter(({ role }) => role === wanted).length;
  const change = (name: string, values: readonly (number | undefined)[]): string[] =>
    values.includes(undefined) ? [] : [`${name} ${values.map((value) => Number(value?.toPrecision(6))).join(' -> ')}`];
  return [
    `cost ${cost}: ${counted(gates, 'gate')}, ${counted(inputs.length, 'input')}, ${counted(outputs.length, 'output')}${moved === 0 ? '' : `, ${counted(moved, 'moved pin')}`}, by ${strategy}${block === undefined ? '' : ` in ${block}`}`,
    `old gates: ${having('removed')} removed${having('resized') === 0 ? '' : `, ${having('resized')} resized`}`,
    [
      ...change('size', [before.size, after.size]),
      ...change('depth', [before.depth, after.depth]),
      ...(['area', 'delay', 'slack'] as const).flatMap((name) =>
        change(name, [before.timing?.[name], after.timing?.[name]]),
      ),
    ].join(', '),
    ...(lines.length === 0 ? [] : [`source lines: ${lines.join(', ')}`]),
  ];
}

function shortened(text: string): string {
  return text.length > 17 ? `…${text.slice(-16)}` : text;
}

/** Signals flow from left to right. */
function picture(changes: readonly Change[]): Markup {
  const gates = Object.keys(COLOURS).flatMap((role) =>
    changes.filter((change) => change.role === role).slice(0, role === 'patch' ? MAX_DRAWN : MAX_OTHERS),
  );
  const driven = new Set(gates.flatMap(({ outputs }) => outputs));
  const nets = new Set(
    gates.flatMap(({ role, inputs }) => (role === 'kept' ? [] : inputs)).filter((net) => !driven.has(net)),
  );
  const shapes: Shape[] = [
    ...[...nets].map((net): Shape => ({ role: 'net', type: '', inputs: [], outputs: [net] })),
    ...gates,
  ];
  const drivers = new Map(shapes.toReversed().flatMap((shape) => shape.outputs.map((net) => [net, shape] as const)));
  const sourcesOf = (shape: Shape): Shape[] => shape.inputs.flatMap((net) => drivers.get(net) ?? []);
  const places = new Map<Shape, { x: number; y: number }>();
  const heights: number[] = [];
  const place = (shape: Shape): number => {
    // A loop ends at the shape that is being placed.
    if (places.has(shape)) return places.get(shape)?.x ?? 0;
    places.set(shape, { x: 0, y: 0 });
    const x = Math.max(-1, ...sourcesOf(shape).map(place)) + 1;
    places.set(shape, { x, y: (heights[x] = (heights[x] ?? -1) + 1) });
    return x;
  };
  for (const shape of shapes.toReversed()) place(shape);
  const corner = (shape: Shape): [number, number] => [
    2 + COLUMN * (places.get(shape)?.x ?? 0),
    2 + ROW * (places.get(shape)?.y ?? 0),
  ];
  const wires = shapes.flatMap((shape) =>
    sourcesOf(shape).map((source) => {
      const [[x1, y1], [x2, y2]] = [corner(source), corner(shape)];
      const path = `M${x1 + WIDTH} ${y1 + HEIGHT / 2}C${x1 + WIDTH + 30} ${y1 + HEIGHT / 2} ${x2 - 30} ${y2 + HEIGHT / 2} ${x2} ${y2 + HEIGHT / 2}`;
      return markup`<path class="${COLOURS[shape.role]}" d="${path}" fill="none" stroke="currentColor" opacity=".6"/>`;
    }),
  );
  const boxes = shapes.map((shape) => {
    const [x, y] = corner(shape);
    const lines = [shape.type, shape.outputs.at(0) ?? shape.name ?? ''].filter((line) => line !== '');
    const texts = lines.map(
      (line, i) =>
        markup`<text x="${x + WIDTH / 2}" y="${y + 28 - 7 * lines.length + 14 * i}" text-anchor="middle">${shortened(line)}</text>`,
    );
    return markup`<g class="${COLOURS[shape.role]}"><title>${[shape.role, shape.name, ...lines].filter(Boolean).join(' ')}</title><rect x="${x}" y="${y}" width="${WIDTH}" height="${HEIGHT}" rx="${shape.role === 'net' ? 17 : 4}" fill="var(--paper)" stroke="currentColor" stroke-width="${shape.role === 'patch' ? 2 : 1}" stroke-dasharray="${shape.role === 'removed' ? '4 3' : 'none'}"/>${texts}</g>`;
  });
  const [width, height] = [COLUMN * heights.length, ROW * (Math.max(0, ...heights.filter(Number.isFinite)) + 1)];
  const rest =
    gates.length < changes.length ? `; the picture leaves out ${counted(changes.length - gates.length, 'gate')}` : '';
  return section(
    'The changed region',
    markup`<p><span class="good">The patch</span>, <span class="mark">rewired and resized gates</span>, <span class="bad">removed gates</span>, and in grey the nets that they read and the gates that read the patch${rest}.</p>`,
    markup`<div class="scroll"><svg role="img" aria-label="The changed region" width="${width}" height="${height}" style="max-width:none">${wires}${boxes}</svg></div>`,
  );
}

export function ecoReport(title: string, { verdict, patch, steps, relation, warnings }: EcoResult): string {
  const optional = (value: number | undefined): Table['rows'][number][number] =>
    value === undefined ? { text: '' } : numberCell(value);
  const tables: (Table | undefined)[] = [
    {
      title: 'Strategies',
      head: ['step', 'outcome', 'cost', 'gates', 'seconds', 'note'],
      rows: steps.map(({ step, outcome, cost, gates, seconds, note = '' }) => [
        step,
        outcome,
        optional(cost),
        optional(gates),
        numberCell(seconds, 2),
        note,
      ]),
    },
    patch && {
      title: patch.changes.length > MAX_ROWS ? `The first ${MAX_ROWS} changes` : 'Changes',
      head: ['role', 'type', 'instance', 'drives', 'reads'],
      rows: patch.changes
        .slice(0, MAX_ROWS)
        .map(({ role, type, name = '', outputs, inputs }) => [role, type, name, outputs.join(', '), inputs.join(', ')]),
    },
    relation && {
      title: `What a replacement for ${relation.block} must never do`,
      head: [relation.inputs.join(' '), relation.outputs.join(' ')],
      rows: relation.illegal.map((row) => row.split(' ')),
    },
    patch?.after.timing && timedPath(patch.after.timing),
  ];
  const lines = [verdict, ...(patch === undefined ? [] : patchLines(patch)), ...warnings];
  return page(
    title,
    lines,
    patch !== undefined && patch.changes.length > 0 ? picture(patch.changes) : undefined,
    tables.map((table) => table && tableSection(table)),
  );
}
