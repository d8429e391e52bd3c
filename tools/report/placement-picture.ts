import { counted } from '../../core/support/text.js';
import type { Datapath, Placement } from '../../formats/placement.js';
import { type Markup, markup, section } from './html.js';
import { figure, label, sideBySide } from './plots.js';

const MAX_CELLS = 20_000;
const MAX_DATAPATHS = 12;
const MARGIN = 34;
/** The golden angle, which keeps the hues of any number of types apart. */
const HUE_STEP = 137.5;

function pictureOf(
  { slices, stages, columns, cells }: Datapath,
  index: number,
  hueOf: (type: string) => number,
): Markup {
  const title = `Datapath ${index + 1}: ${counted(cells.length, 'cell')} in ${counted(slices, 'slice')} and ${counted(stages, 'stage')}`;
  if (cells.length > MAX_CELLS) return markup`<p>${title}, which are too many to draw.</p>`;
  const [across, down] = [1100 / columns, 640 / slices].map((room) => Math.max(Math.min(Math.floor(room), 20), 3));
  const top = (slice: number): number => 4 + down * (slices - 1 - slice);
  const every = 2 ** Math.max(Math.ceil(Math.log2(14 / down)), 0);
  const numbered = Array.from({ length: Math.ceil(slices / every) }, (_, i) => i * every);
  return figure(title, MARGIN + across * columns, down * slices + 12, [
    numbered.map((slice) => label(MARGIN - 6, top(slice) + down / 2 + 4, 'end', slice)),
    cells.map(
      ({ name, type, slice, stage, column }) =>
        markup`<rect x="${MARGIN + across * column}" y="${top(slice)}" width="${across - 1}" height="${down - 1}" fill="hsl(${hueOf(type)} 55% 58%)"><title>${name} (${type}): slice ${slice}, stage ${stage}</title></rect>`,
    ),
  ]);
}

/** A row for each slice, and a colour for each type of cell. */
export function placementSection({ datapaths, unplaced }: Placement): Markup {
  const hues = new Map<string, number>();
  const hueOf = (type: string): number =>
    hues.get(type) ?? (hues.set(type, (215 + HUE_STEP * hues.size) % 360).get(type) as number);
  const pictures = datapaths.slice(0, MAX_DATAPATHS).map((datapath, i) => pictureOf(datapath, i, hueOf));
  const placed = datapaths.reduce((sum, { cells }) => sum + cells.length, 0);
  const more =
    datapaths.length > MAX_DATAPATHS ? ` The largest ${MAX_DATAPATHS} of ${datapaths.length} datapaths are drawn.` : '';
  const key = [...hues].map(
    ([type, hue]) => markup`<span style="color: hsl(${hue} 55% 58%)">&#9632;</span>&nbsp;${type} `,
  );
  return section(
    'Placement',
    markup`<p>Placed: ${placed} of ${counted(placed + unplaced.length, 'cell')}.${more}</p><p>${key}</p>`,
    sideBySide(pictures),
  );
}
