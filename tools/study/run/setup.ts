/** What the jobs of a task have in common, once its files are read. */
import type { Technology } from '../../../analyses/cells/technology.js';
import type { Plan, Step } from '../../../core/flow/plan.js';
import type { Design } from '../../../core/ir/design.js';
import type { Outcome, Stage, Task } from '../task.js';
import type { CommandSetting } from './command.js';

export interface Listener {
  /** These jobs are now at work, and have taken so long before. If the process dies, they are at fault. */
  begin(keys: readonly string[], seconds: number): void;
  finish(key: string, outcome: Outcome): void;
}

export interface TaskSetup extends CommandSetting {
  readonly task: Task;
  readonly input: Design;
  /** The input as a first step takes it, which for a mapped netlist may be as cells or LUTs. */
  inputFor(step: Step): Design;
  /** A plan with each distinct step of the jobs once. */
  readonly plan: Plan;
  stepOf(stage: Stage): Step;
  readonly technology: Technology | undefined;
  readonly libraryPaths: readonly string[];
  readonly listener: Listener;
}
