import { positions } from '../../core/ir/copy.js';
import { FALSE } from '../../core/ir/literal.js';
import { emptyProof, type Finding } from './finding.js';
import type { Machine } from './machine.js';
import { coneOf } from './reductions/cone.js';
import { liftFinding, type Reduction } from './reductions/reduction.js';

export const SIDE_A = 1;
export const SIDE_B = 2;

/** A machine whose properties someone wants decided. */
export interface Goal {
  readonly machine: Machine;
  /** A property that is closed stays so. */
  readonly isOpen: (property: number) => boolean;
  readonly report: (finding: Finding) => void;
  /** Where two designs are compared: for each node before the gates, the sides that it belongs to. */
  readonly sides?: () => Uint8Array;
}

export function openProperties(goal: Goal): number[] {
  return [...positions(goal.machine.bads.length)].filter((property) => goal.isOpen(property));
}

/** Returns a function that tells whether all properties are closed, in constant time on average. */
export function watchClosing(goal: Goal): () => boolean {
  let first = 0;
  return () => {
    while (first < goal.machine.bads.length && !goal.isOpen(first)) first++;
    return first === goal.machine.bads.length;
  };
}

/** A gate belongs to the sides of all registers that it reads. */
export function sidesOfNodes({ size, fanins, firstGate }: Machine, ofLeaves: Uint8Array): Uint8Array {
  const sides = new Uint8Array(size);
  sides.set(ofLeaves);
  for (let gate = firstGate; gate < size; gate++)
    sides[gate] = sides[fanins[2 * gate] >> 1] | sides[fanins[2 * gate + 1] >> 1];
  return sides;
}

/** The same goal on a reduced machine. */
export function through(goal: Goal, reduction: Reduction): Goal {
  const { machine, properties, sources } = reduction;
  const { sides } = goal;
  return {
    machine,
    isOpen: (property) => goal.isOpen(properties?.[property] ?? property),
    report: (finding) => goal.report(liftFinding(goal.machine, reduction, finding)),
    sides:
      sides &&
      ((): Uint8Array => {
        const old = sidesOfNodes(goal.machine, sides());
        return Uint8Array.from(sources, (source) => old[source >> 1]);
      }),
  };
}

/** The cone of the open properties. Those that have become constant are reported first. */
export function narrowed(goal: Goal, by = 'cone'): Goal {
  const constant = openProperties(goal).filter((property) => goal.machine.bads[property] === FALSE);
  if (constant.length > 0) goal.report({ properties: constant, proof: emptyProof(), by });
  return through(goal, coneOf(goal.machine, openProperties(goal)));
}
