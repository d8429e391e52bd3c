/** What the threads of a pool can run. */
import { type TrialTasks, trialTasksFor } from '../core/flow/search/trials.js';
import { type Tasks, tasksFor } from '../core/pass/threads.js';
import { builtin, builtinEngine } from './builtin.js';
import { type CorrectionTasks, correctionTasksFor } from './timing/hierarchy/workers.js';

export { serveJobs } from './prove/engines/lanes.js';
export { searchOutput } from '../analyses/equivalence/hard-outputs.js';
export const { sweep, assist }: Tasks = tasksFor(builtinEngine);
export const { tryMove }: TrialTasks = trialTasksFor(builtin, builtinEngine);
export const { correctModule }: CorrectionTasks = correctionTasksFor(builtinEngine);
