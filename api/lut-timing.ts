/** The files that make LUT mapping timing-driven. */
import type { LutLibrary } from '../core/ir/delays.js';
import type { Design } from '../core/ir/design.js';
import { InputError } from '../core/support/errors.js';
import { hasTimes, lutLibraryOf, readBoxLibrary, readLutRows, withBoxDelays } from '../formats/aiger/libraries.js';
import type { Warn } from '../formats/source.js';

export interface LutOptions {
  /** The file of a LUT library in ABC's format, with an area for each size and a delay for each pin. */
  readonly luts?: string;
  /** What a wire adds to each LUT of that library. */
  readonly wireDelay?: number;
  /** The file of a box library, with the delays through the boxes of extended AIGER. */
  readonly boxes?: string;
}

/** The design with the delays of its boxes, and the library. */
export function withLutTiming(
  design: Design,
  { luts, wireDelay = 0, boxes }: LutOptions,
  warn: Warn,
): { design: Design; lutLibrary?: LutLibrary } {
  if (!(wireDelay >= 0 && wireDelay < Infinity)) throw new InputError(`the wire delay must be at least 0, not ${wireDelay}`);
  if (luts === undefined && wireDelay > 0) warn('the wire delay is not used without a LUT library');
  const lutLibrary = luts === undefined ? undefined : lutLibraryOf(readLutRows(luts, warn), wireDelay);
  if (!hasTimes(design)) {
    if (boxes !== undefined) warn('the box library is not used, since the circuit is not from extended AIGER', { file: boxes });
    return { design, lutLibrary };
  }
  if (boxes !== undefined) return { design: withBoxDelays(design, readBoxLibrary(boxes)), lutLibrary };
  if (luts !== undefined && design.interface.boxes.some(({ model }) => model?.delays === undefined))
    warn('without a box library, the boxes have no delay');
  return { design, lutLibrary };
}
