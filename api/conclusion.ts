/** The steps at the end of a flow that work on modules. */
import type { PassStep, Step } from '../core/flow/plan.js';
import type { Design } from '../core/ir/design.js';
import type { PassManager } from '../core/pass/manager.js';
import type { Directives } from '../dialects/netlist/directives.js';
import type { Placement } from '../formats/placement.js';
import type { ConcludingPass } from '../passes/concluding.js';
import type { Device } from '../passes/partition/partition.js';

export interface Findings {
  /** From `partition`. */
  readonly devices?: readonly Device[];
  /** From `place-datapath`. */
  readonly placement?: Placement;
}

function passOf({ pass }: PassStep): ConcludingPass {
  return pass as typeof pass & ConcludingPass;
}

export class Ending {
  /** The steps before it. */
  readonly body: readonly Step[];
  readonly steps: readonly PassStep[];
  findings: Findings = {};

  constructor(flow: readonly Step[]) {
    const length = flow.findLastIndex((step) => step.kind !== 'pass' || step.pass.command !== 'run') + 1;
    this.body = flow.slice(0, length);
    this.steps = flow.slice(length) as PassStep[];
  }

  get needsHierarchy(): boolean {
    return this.steps.some((step) => passOf(step).needsHierarchy === true);
  }

  async run(manager: PassManager, directives: Directives, input: Design, start: Design): Promise<Design> {
    let design = start;
    for (const step of this.steps) {
      design = await manager.runOutside(step, design, async (outside) => {
        const context = { ...outside, design, input, directives, settings: manager.settings, location: step.location };
        const conclusion = await passOf(step).conclude(context, step.options);
        this.findings = { ...this.findings, ...conclusion.findings };
        return conclusion;
      });
    }
    return design;
  }
}
