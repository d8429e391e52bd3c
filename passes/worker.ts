/** What the threads of a pool can run. */
export { searchOutput } from './verify/hard-outputs.js';
