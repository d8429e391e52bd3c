/**
 * `gatefold/toolbox`: the building blocks of passes. The built-in passes are made of the same. docs/toolbox.md is the
 * guide, and test/stored/interface.txt lists every export and member.
 */
export * from './passes.js';
export * from './networks.js';
export * from './functions.js';
export * from './analyses.js';
export * from './sweeps.js';
export * from './sat.js';
export * from './mapping.js';
export * from './cells.js';
export * from './timing.js';
