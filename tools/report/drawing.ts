import type { Design } from '../../core/ir/design.js';
import { summarize } from '../../core/ir/summary.js';
import { packageNamed } from '../../core/support/packages.js';
import { type FileOptions, formatDesign } from '../../formats/designs.js';

/** Gates and ports together. A drawing of more tells nothing, and its layout takes long. */
const MAX_DRAWN = 300;
export const TOO_LARGE = `Only circuits of up to ${MAX_DRAWN} gates and ports are drawn`;

/** As SVG. Undefined for a circuit that is too large. */
export async function drawingOf(design: Design, options: FileOptions): Promise<string | undefined> {
  const { size, inputs, outputs, registers, boxes } = summarize(design);
  if (size + inputs + outputs + registers + boxes > MAX_DRAWN) return undefined;
  const dot = Buffer.from(formatDesign(design, 'drawing.dot', { ...options, onWarning: () => {} })).toString();
  return (await packageNamed('@viz-js/viz').instance()).renderString(dot, { format: 'svg' });
}
