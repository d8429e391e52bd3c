/** The tasks of the passes that the threads of a pool can run. docs/architecture.md says why there are several. */
import { type ErrandTasks, errandTasksFor } from '../core/flow/errands.js';
import { type TrialTasks, trialTasksFor } from '../core/flow/search/trials.js';
import { type KernelTasks, kernelTasks } from '../core/pass/kernel-tasks.js';
import { builtin, builtinEngine } from './builtin.js';

export const { runKernel, onShelf }: KernelTasks = kernelTasks();
export const { tryMove }: TrialTasks = trialTasksFor(builtin, builtinEngine);
export const { runErrand }: ErrandTasks = errandTasksFor(builtin, builtinEngine);
export { searchOutput } from '../analyses/equivalence/hard-outputs.js';
export { serveJobs } from './prove/engines/job-threads.js';
