import type { Network } from './network.js';

/** A port's name, where the source gave one. */
export type Name = string | undefined;

export interface Register {
  readonly name: Name;
  /** The value in the first cycle. */
  readonly reset: 0 | 1 | 'unknown';
}

export type PropertyKind = 'bad' | 'constraint' | 'justice' | 'fairness';

export interface Property {
  readonly kind: PropertyKind;
  readonly name: Name;
  /** How many outputs of the network it owns: any number for justice, else 1. */
  readonly width: number;
}

/**
 * What the boundary of a network means. Passes never see it, so they cannot lose it.
 *
 *     network inputs:   inputs,  the registers' present values
 *     network outputs:  outputs, the registers' next values, the properties' signals
 */
export interface Interface {
  readonly name: string;
  readonly inputs: readonly Name[];
  readonly outputs: readonly Name[];
  readonly registers: readonly Register[];
  readonly properties: readonly Property[];
  readonly comments: readonly string[];
}

/** A network in one dialect and its interface. Running a flow gives a new design and leaves this one as it is. */
export interface Design {
  readonly interface: Interface;
  readonly network: Network;
}
