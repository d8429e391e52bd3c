/** The tasks that the threads of a pool can run: those of the passes, and those that need the API. */
export * from '../passes/worker.js';
export { searchPatch } from './eco/search-threads.js';
