/**
 * Several arrays as one argument of a kernel:
 *
 *     length, items ... | length, items ... | ...
 */
import { copyInts, uninitialised } from './arrays.js';

export function bundleArrays(arrays: readonly Int32Array[]): Int32Array {
  const bundle = new Int32Array(arrays.reduce((sum, { length }) => sum + 1 + length, 0));
  let at = 0;
  for (const array of arrays) {
    bundle[at] = array.length;
    bundle.set(array, at + 1);
    at += 1 + array.length;
  }
  return bundle;
}

export function unbundleArrays(bundle: Int32Array): Int32Array[] {
  const arrays: Int32Array[] = [];
  for (let at = 0; at < bundle.length; at += 1 + bundle[at]) {
    const array = uninitialised(bundle[at]);
    copyInts(bundle, at + 1, array, 0, array.length);
    arrays.push(array);
  }
  return arrays;
}
