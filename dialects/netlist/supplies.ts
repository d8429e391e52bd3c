/** The power and ground pins of cells. */
import type { Instance, Signal, Supply } from './module.js';

/** The most supply pins of one instance. */
export const MAX_SUPPLIES = 256;

/** Whether a pin has one of the usual names for power, ground or a well, such as VDD, VSS, VPWR, VGND, VPB, VNB and vccd1. */
export function isSupplyName(pin: string): boolean {
  return /^([ad]?(vdd|vss|vcc|gnd)\w*|v(pwr|gnd)\w*|vee|kapwr|lowlvpwr)$/i.test(pin) || isWellName(pin);
}

/** Whether it is the pin of a well or of the bulk, which many Liberty files leave out. */
export function isWellName(pin: string): boolean {
  return /^v(pb|nb|pw|nw|bp|bn|bb)$/i.test(pin);
}

/** Whether it is a cell that a flow may replace by others. */
function isStandardCell({ type }: Instance): boolean {
  return type.cellArea !== undefined && type.body !== 'none';
}

/**
 * The main power domain: the connections that most standard cells have, or else most other cells. `rootOf` gives all names of a net
 * the same signal.
 */
export function usualSupplies(
  instances: readonly Instance[],
  rootOf: (signal: Signal) => Signal = (signal) => signal,
): readonly Supply[] | undefined {
  const powered = instances.filter(({ supplies }) => supplies !== undefined);
  const standard = powered.filter(isStandardCell);
  const counts = new Map<string, number>();
  let [best, most]: [readonly Supply[] | undefined, number] = [undefined, 0];
  for (const { supplies = [] } of standard.length > 0 ? standard : powered) {
    const key = supplies.map(({ pin, signal }) => `${pin} ${rootOf(signal)}`).join();
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    if (count > most) [best, most] = [supplies, count];
  }
  return best;
}

/** Whether it is a standard cell with a supply pin that `usual` lacks, or has on another net. */
export function isInOtherDomain(
  instance: Instance,
  usual: readonly Supply[] = [],
  rootOf: (signal: Signal) => Signal = (signal) => signal,
): boolean {
  const isUsual = ({ pin, signal }: Supply): boolean =>
    usual.some((other) => other.pin === pin && rootOf(other.signal) === rootOf(signal));
  return instance.supplies !== undefined && isStandardCell(instance) && !instance.supplies.every(isUsual);
}

/** The `supplies` of an instance on other signals, to be spread over it. */
export function rewiredSupplies(
  { supplies }: Pick<Instance, 'supplies'>,
  image: (signal: Signal) => Signal,
): Pick<Instance, 'supplies'> | undefined {
  return supplies && { supplies: supplies.map(({ pin, signal }) => ({ pin, signal: image(signal) })) };
}
