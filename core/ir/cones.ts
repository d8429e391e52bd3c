import { imageIn } from './copy.js';
import type { Editor } from './editor.js';
import type { Lit } from './literal.js';
import type { Network } from './network.js';
import { GateSorter } from './traverse.js';

/** Copies the cones of `roots` in an AIG, with `leaves` for the inputs, and returns the roots' images. */
export function copyCones(
  editor: Editor,
  source: Network,
  roots: ArrayLike<number>,
  leaves?: ArrayLike<number>,
): Lit[] {
  const images = new Int32Array(source.size);
  source.inputs.view().forEach((node, i) => (images[node] = leaves?.[i] ?? 2 * (i + 1)));
  const sorter = new GateSorter(source);
  for (let i = 0; i < roots.length; i++) sorter.place(roots[i] >> 1);
  for (const gate of sorter.sorted.view())
    images[gate] = editor.and(imageIn(images, source.fanin(gate, 0)), imageIn(images, source.fanin(gate, 1)));
  return Array.from(roots, (root) => imageIn(images, root));
}
