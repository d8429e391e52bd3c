/** Properties whose cones are the same up to the names of nodes. Hashes propose them, and equal cones prove it. */
import { mix } from '../../../core/support/bits.js';
import { groupsOf } from '../../../core/support/groups.js';
import type { Machine } from '../machine.js';
import { machineWords } from '../words.js';
import { coneOf } from './cone.js';
import type { Reduction } from './reduction.js';

/** How many cycles back a colour sees. */
const ROUNDS = 4;
/** The cones that are compared have at most so many times the machine's nodes together. */
const MAX_SHARE = 4;

function coloursOf({ size, fanins, firstRegister, firstGate, nexts, resets }: Machine): Int32Array {
  const colours = new Int32Array(size).fill(mix(1, 1), 1);
  const colourOf = (lit: number): number => mix(colours[lit >> 1], 1 + (lit & 1));
  for (let round = 0; round < ROUNDS; round++) {
    colours.set(
      nexts.map((next, i) => mix(colourOf(next), 3 + resets[i])),
      firstRegister,
    );
    for (let gate = firstGate; gate < size; gate++)
      colours[gate] = mix((colourOf(fanins[2 * gate]) + colourOf(fanins[2 * gate + 1])) | 0, 7);
  }
  return colours;
}

/** Classes of two or more cones of single properties. Those of a class are equal machines. */
export function isomorphicCones(machine: Machine, properties: readonly number[]): Reduction[][] {
  const colours = coloursOf(machine);
  const alike = groupsOf(properties, (each) => `${colours[machine.bads[each] >> 1]} ${machine.bads[each] & 1}`);
  const cones: Reduction[] = [];
  let room = MAX_SHARE * machine.size;
  for (const property of alike.filter(({ length }) => length > 1).flat()) {
    const cone = coneOf(machine, [property], { colours });
    if ((room -= cone.machine.size) < 0) break;
    cones.push(cone);
  }
  return groupsOf(cones, (cone) => machineWords(cone.machine).join()).filter(({ length }) => length > 1);
}
