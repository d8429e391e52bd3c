/** What the threads of a pool can run. */
import { type Tasks, tasksFor } from '../core/pass/threads.js';
import { builtinEngine } from './builtin.js';

export { searchOutput } from './verify/hard-outputs.js';
export const { sweep, assist }: Tasks = tasksFor(builtinEngine);
