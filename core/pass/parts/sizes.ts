/** When a network is cut, into how many parts, and for how long. None of it may depend on the machine. */
import type { Dialect } from '../../ir/network.js';

export const PART_GATES = 1 << 15;
/** The number of parts is a multiple of this, so that two or four threads get equal shares. */
const EVEN_SHARES = 4;
/** A table gate takes about as long as this many hashed ones. */
const TABLE_WEIGHT = 4;
/** Logic that spans a border is left alone until the borders move. */
const SWEEPS_PER_PARTITION = 7;
/** Above this many parts, they do not all fit an engine with their analyses. */
const MAX_RESIDENT_PARTS = 256;

interface Sized {
  readonly size: number;
  readonly dialect: Dialect;
  readonly wasLarge: boolean;
}

function weightOf({ size, dialect }: Sized): number {
  return dialect.arity === 0 && dialect.gateSet === undefined ? TABLE_WEIGHT * size : size;
}

/** A network that optimisation has made smaller keeps its threads, which are running by then. */
export function isLarge(network: Sized, partGates: number): boolean {
  return network.dialect.wideAnds !== true && weightOf(network) >= (network.wasLarge ? 0.5 : 2) * partGates;
}

/**
 * One quick sweep does not repay the cutting of a smaller network than this, nor the start of threads. So the first sweep takes it
 * whole, while the threads start.
 */
export function startsWhole(network: Sized, partGates: number): boolean {
  return !network.wasLarge && network.size < 8 * partGates;
}

export interface Parting {
  readonly count: number;
  readonly partGates: number;
  readonly sweeps: number;
}

/** Undefined if the borders are to be kept, and the parts are too many to stay. */
export function partingOf(network: Sized, mostGates: number, keepsBorders: boolean): Parting | undefined {
  const count = EVEN_SHARES * Math.ceil(weightOf(network) / (EVEN_SHARES * mostGates));
  const canStay = weightOf(network) <= MAX_RESIDENT_PARTS * Math.max(mostGates, PART_GATES);
  if (keepsBorders && !canStay) return undefined;
  const sweeps = keepsBorders ? Infinity : canStay ? SWEEPS_PER_PARTITION : 1;
  return { count, partGates: Math.ceil(network.size / count), sweeps };
}
