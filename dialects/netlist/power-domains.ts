/** The power domains of a module. New cells join the main one, so flows must leave the cells of the others as they are. */
import type { Instance, Module, Signal, Supply } from './module.js';
import { SpecialNets } from './special-nets.js';
import { isInOtherDomain, usualSupplies } from './supplies.js';

export interface PowerDomains {
  readonly main: readonly Supply[];
  /** For an instance whose signals are those of the module. */
  readonly isOutside: (instance: Instance) => boolean;
}

export function hasSupplies({ instances, cellSupplies }: Module): boolean {
  return cellSupplies !== undefined || instances.some(({ supplies }) => supplies !== undefined);
}

/** Undefined for a module without power pins. */
export function powerDomainsOf(module: Module): PowerDomains | undefined {
  if (!hasSupplies(module)) return undefined;
  const nets = new SpecialNets(module);
  const rootOf = (signal: Signal): Signal => (signal < 2 ? signal : 2 * nets.rootOf(signal >> 1));
  const main = module.cellSupplies ?? usualSupplies(module.instances, rootOf) ?? [];
  return { main, isOutside: (instance) => isInOtherDomain(instance, main, rootOf) };
}
