/** Declaring a pass, and running its body as a kernel. */
export { definePass, type Pass, type PassContext } from '../core/pass/definition.js';
export { KernelContext, type Reporter } from '../core/pass/kernel.js';
export { fileOption, option } from '../core/pass/options.js';
export { lowestBit, popCount, randomWord, type Real } from '../core/support/bits.js';
export { assert } from '../core/support/assert.js';
export { IntList } from '../core/support/arrays.js';
export { InputError, type Location } from '../core/support/errors.js';
export { Random } from '../core/support/random.js';
