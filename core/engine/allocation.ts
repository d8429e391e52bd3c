/** Every compiled module exports these, with which `Host` makes the arrays that it copies in. */
import { uninitialised } from '../support/arrays.js';

export function newInts(length: number): Int32Array {
  return uninitialised(length);
}

export function newReals(length: number): Float64Array {
  return new Float64Array(length);
}

export function newBytes(length: number): Uint8Array {
  return new Uint8Array(length);
}
