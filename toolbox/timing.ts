/** Static timing and switching activity. */
export { switchingActivity } from '../analyses/power/switching.js';
export type { Edge, StaticTiming } from './cells/timer.js';
