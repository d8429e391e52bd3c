/** What the threads of a pool can run. */
// The pool checks a module by loading its default export.
export { searchOutput as default, searchOutput } from './verify/hard-outputs.js';
