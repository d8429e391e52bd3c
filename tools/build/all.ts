/** All that the package's entry points need, as one bundle. */
export * as library from '../../index.js';
export * as toolbox from '../../toolbox/index.js';
export * as tasks from '../../api/worker.js';
export { serveTasks } from '../../core/support/thread.js';
export { main as runAsAbc } from '../abc/program.js';
export { main as runCommand } from '../cli/program.js';
export { launch } from '../cli/launch.js';
export { serveOrders } from '../study/run/child.js';
