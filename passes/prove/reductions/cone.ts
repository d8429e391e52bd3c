import { imageIn } from '../../../core/ir/copy.js';
import { IntList } from '../../../core/support/arrays.js';
import { imagesOf } from '../builder.js';
import { Machine } from '../machine.js';
import type { Reduction } from './reduction.js';

export interface ConeSettings {
  /** For localisation: 1 for each register that is kept. The others become inputs. */
  readonly kept?: Uint8Array;
  /**
   * Structural hashes. With them, nodes are numbered by the cone's shape and not by their old order, so isomorphic
   * cones come out equal.
   */
  readonly colours?: Int32Array;
}

/** The nodes that the roots depend on in any number of cycles, each gate after its fanins. */
function reach(machine: Machine, roots: number[], { kept, colours }: ConeSettings): Int32Array {
  const { fanins, firstRegister, firstGate } = machine;
  const [order, stack] = [new IntList(), new IntList()];
  const isSeen = new Uint8Array(machine.size);
  const rank = (lit: number): number => (colours === undefined ? 0 : colours[lit >> 1] ^ (lit & 1));
  isSeen[0] = 1;
  for (const root of roots) {
    for (stack.push(root >> 1); stack.length > 0;) {
      const node = stack.pop();
      if (node < 0) order.push(~node);
      if (node < 0 || isSeen[node] === 1) continue;
      isSeen[node] = 1;
      stack.push(~node);
      if (node >= firstGate) {
        const first = Number(rank(fanins[2 * node]) < rank(fanins[2 * node + 1]));
        stack.push(fanins[2 * node + first] >> 1);
        stack.push(fanins[2 * node + 1 - first] >> 1);
      } else if (node >= firstRegister && kept?.[node - firstRegister] !== 0) {
        roots.push(machine.nextOf(2 * node));
      }
    }
  }
  return colours === undefined ? order.view().toSorted() : order.view();
}

/** The cone of influence of some properties and of the constraint. */
export function coneOf(original: Machine, properties: readonly number[], settings: ConeSettings = {}): Reduction {
  const { firstRegister, firstGate } = original;
  const bads = properties.map((property) => original.bads[property]);
  const nodes = reach(original, [...bads, original.constraint], settings);
  const isInput = (node: number): boolean => node < firstRegister || settings.kept?.[node - firstRegister] === 0;
  const leaves = nodes.filter((node) => node < firstGate);
  const [inputs, registers] = [leaves.filter(isInput), leaves.filter((node) => !isInput(node))];
  const sources = Int32Array.from([0, ...inputs, ...registers], (node) => 2 * node);

  const images = new Int32Array(original.size);
  const fanins = new Int32Array(2 * nodes.length + 2);
  sources.forEach((source, node) => (images[source >> 1] = 2 * node));
  let slot = 2 * sources.length;
  for (const gate of nodes) {
    if (gate < firstGate) continue;
    const a = imageIn(images, original.fanins[2 * gate]);
    const b = imageIn(images, original.fanins[2 * gate + 1]);
    images[gate] = slot;
    fanins[slot++] = Math.min(a, b);
    fanins[slot++] = Math.max(a, b);
  }
  const machine = new Machine(
    inputs.length,
    fanins,
    registers.map((node) => imageIn(images, original.nextOf(2 * node))),
    registers.map((node) => original.resets[node - firstRegister]),
    imagesOf(images, bads),
    imageIn(images, original.constraint),
  );
  return { machine, sources, properties };
}
