import { appendNetwork } from '../ir/copy.js';
import { Editor } from '../ir/editor.js';
import { readImage } from '../ir/image.js';
import { Network } from '../ir/network.js';
import { unbundleArrays } from '../support/array-bundle.js';
import type { KernelContext } from './kernel.js';

/** Puts a bundle of images side by side over the same inputs, in place of the network. */
export function stackKernel(context: KernelContext, bundle: Int32Array): void {
  const { dialect, size } = context.network;
  const images = unbundleArrays(bundle);
  const editor = new Editor(new Network(dialect, 2 * size));
  for (let i = 0; i < images.length; i++) appendNetwork(editor, readImage(dialect, images[i], 0));
  context.result = editor.network;
}
