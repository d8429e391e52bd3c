import { imageIn } from '../../../core/ir/copy.js';
import { MachineBuilder } from '../builder.js';
import type { Proof } from '../finding.js';
import type { Machine } from '../machine.js';
import type { Reduction } from './reduction.js';

/** Equalities between signals that are proved. */
export interface Equalities {
  /** For each node, the literal of the first node of its class. */
  readonly leaders: Int32Array;
  readonly proof: Proof;
}

/**
 * Copies a machine with each member of a class replaced by its leader. `hear` gets the literals of both, where they
 * differ.
 */
export function copyMerged(
  builder: MachineBuilder,
  machine: Machine,
  leaders: Int32Array,
  hear?: (member: number, own: number, leader: number) => void,
): Int32Array {
  const images = builder.leavesOf(machine);
  for (let node = 1; node < machine.size; node++) {
    const own = node < machine.firstGate ? images[node] : builder.copy(machine.fanins, node, images);
    images[node] = leaders[node] === 2 * node ? own : imageIn(images, leaders[node]);
    if (own !== images[node]) hear?.(node, own, images[node]);
  }
  return images;
}

export function merged(machine: Machine, { leaders, proof }: Equalities): Reduction {
  const builder = new MachineBuilder(machine.size);
  return { ...builder.finishLike(machine, copyMerged(builder, machine, leaders)), support: proof };
}
