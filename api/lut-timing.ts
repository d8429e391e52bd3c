/** The files that make LUT mapping timing-driven. */
import { delaysOf, type LutLibrary, plainDelays, unitLuts } from '../core/ir/delays.js';
import type { Design } from '../core/ir/design.js';
import { BoxOrder } from '../core/ir/through-boxes.js';
import { InputError } from '../core/support/errors.js';
import { lut, MAX_LUT_INPUTS } from '../dialects/lut/lut.js';
import { Netlist } from '../dialects/netlist/netlist.js';
import { hasTimes, lutLibraryOf, readBoxLibrary, readLutRows, withBoxDelays } from '../formats/aiger/libraries.js';
import type { Warn } from '../formats/source.js';
import { LutTimer } from '../passes/map/lut-timing/lut-timer.js';

/** See `RunSettings`. */
export interface LutOptions {
  readonly luts?: string;
  readonly wireDelay?: number;
  readonly boxes?: string;
}

/** The design with the delays of its boxes, and the library. */
export function withLutTiming(
  design: Design,
  { luts, wireDelay = 0, boxes }: LutOptions,
  warn: Warn,
): { design: Design; lutLibrary?: LutLibrary } {
  if (!(wireDelay >= 0 && wireDelay < Infinity))
    throw new InputError(`the wire delay must be at least 0, not ${wireDelay}`);
  if (luts === undefined && wireDelay > 0) warn('the wire delay is not used without a LUT library');
  const lutLibrary = luts === undefined ? undefined : lutLibraryOf(readLutRows(luts, warn), wireDelay);
  if (!hasTimes(design)) {
    if (boxes !== undefined)
      warn('the box library is not used, since the circuit is not from extended AIGER', { file: boxes });
    return { design, lutLibrary };
  }
  if (boxes !== undefined) return { design: withBoxDelays(design, readBoxLibrary(boxes)), lutLibrary };
  if (luts !== undefined && design.interface.boxes.some(({ model }) => model?.delays === undefined))
    warn('without a box library, the boxes have no delay');
  return { design, lutLibrary };
}

/** The area and the delay of a network of LUTs. Undefined for any other design, and if the library lacks one of its LUTs. */
export function lutFiguresOf(
  design: Design,
  library = unitLuts(MAX_LUT_INPUTS),
): { area: number; delay: number } | undefined {
  if (design instanceof Netlist || design.network.dialect !== lut) return undefined;
  const { network } = design;
  const delays = delaysOf(design.interface) ?? plainDelays(network.inputs.length, network.outputs.length);
  const order = new BoxOrder(network, delays).items;
  const sizes = order
    .view()
    .filter((item) => item >= 0)
    .map((gate) => network.arity(gate));
  if (sizes.some((size) => size > library.widest)) return undefined;
  const timer = new LutTimer(network, delays, library, network.size);
  for (const item of order.view()) timer.forward(item);
  return { area: sizes.reduce((sum, size) => sum + library.areas[size], 0), delay: timer.boxes.delay() };
}
