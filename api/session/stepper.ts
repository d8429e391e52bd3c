/**
 * One pass manager that moves among the states of a session. It goes on from a state exactly as a flow would, with its analyses.
 * It goes back by running the steps again, from the nearest checkpoint or else from the root.
 */
import { locatedLogicOf } from '../../analyses/locations/located-logic.js';
import { hasLocations } from '../../analyses/locations/location.js';
import { withLocations } from '../../analyses/locations/transfer.js';
import { ErrandThreads } from '../../core/flow/errands.js';
import { loweringCall, NetworkSubject } from '../../core/flow/network-subject.js';
import { passesOf, type Plan, recurringSteps, type Step } from '../../core/flow/plan.js';
import { searcherFor } from '../../core/flow/search/search.js';
import type { Design } from '../../core/ir/design.js';
import { byRegisterNumbers } from '../../core/ir/rearrange.js';
import { stepKey } from '../../core/pass/journal.js';
import { Netlist } from '../../dialects/netlist/netlist.js';
import { builtin } from '../../passes/builtin.js';
import { entryOf } from '../entry.js';
import { NetlistRun } from '../netlists.js';
import { prepareRun, type Run, type RunSettings } from '../run.js';
import { pathTo, type State } from './state.js';

/** Each is a copy of the engine's memory. */
const MAX_CHECKPOINTS = 4;
/** In milliseconds, until one has been measured. */
const USUAL_CHECKPOINT = 5;
/** A checkpoint is made when the steps since the last took this many times as long: on the way forward, and at a state that was asked for again. */
const FORWARD_RATIO = 100;
const RETURN_RATIO = 2;
/** The most steps whose failed visits are kept. */
const MAX_RECURRING = 32;

export class Stepper {
  readonly run: Run;
  private readonly input: Design;
  /** The state that the manager has. */
  private at: State | undefined = undefined;
  /** Makes a result of the manager's design: in the order of the input, and a netlist where need be. */
  private close: (design: Design) => Design = (design) => design;
  /** Least recently used first. */
  private readonly checkpoints = new Map<State, () => void>();
  private checkpointTime = USUAL_CHECKPOINT;
  /** The milliseconds that it would take to come to `at` again. */
  private unsavedTime = 0;
  private readonly interruption = new AbortController();
  private readonly errands: ErrandThreads;
  private readonly subject: NetworkSubject;
  private readonly recurring: string[] = [];
  private readonly seen = new Set<string>();
  /** The lists all of whose steps are in `recurring`. */
  private readonly noted = new WeakSet<readonly Step[]>();

  /** `plan` has the plugins. */
  constructor(plan: Plan, input: Design, settings: RunSettings, usesLibrary: boolean) {
    // With a `finish`, the event loop turns between passes, so that an interruption can arrive.
    const signals = { signal: this.interruption.signal, finish: new AbortController().signal };
    [this.run, this.input] = prepareRun({ ...plan, steps: [] }, input, { ...settings, ...signals }, usesLibrary);
    const { manager } = this.run;
    this.errands = new ErrandThreads(manager, plan, builtin);
    const helpers = { search: searcherFor(manager, plan, builtin), errands: this.errands, recurring: this.recurring };
    this.subject = new NetworkSubject(manager, plan, helpers);
  }

  /** Runs the steps of a new state. The manager's journal and warnings then have just those. After a failure the stepper is of no use. */
  async advance(state: State): Promise<void> {
    const { manager } = this.run;
    await this.goTo(state.parent as State);
    manager.journal.clear();
    manager.warnings.clear();
    await this.step(state);
    if (this.unsavedTime > FORWARD_RATIO * this.checkpointTime) this.save(state);
  }

  async goTo(state: State): Promise<void> {
    let start = state;
    while (start !== this.at && !this.checkpoints.has(start) && start.parent !== undefined) start = start.parent;
    if (start !== this.at) this.restore(start);
    for (const next of pathTo(state, start)) await this.step(next);
    if (start !== state && this.unsavedTime > RETURN_RATIO * this.checkpointTime) this.save(state);
  }

  /** The design of the present state, once it has passed the simulation against the input. */
  async result(): Promise<Design> {
    return this.close(await this.run.manager.snapshot());
  }

  interrupt(reason: unknown): void {
    this.interruption.abort(reason);
  }

  end(): void {
    this.errands.close();
    this.run.manager.close();
  }

  private async step(state: State): Promise<void> {
    const { steps } = state.plan;
    const { input } = this;
    const start = performance.now();
    this.at = undefined;
    if (state.parent?.parent === undefined && input instanceof Netlist) await this.lower(input, steps);
    this.noteRecurring(steps);
    await this.subject.run(steps);
    this.at = state;
    this.unsavedTime += performance.now() - start;
  }

  /** The first steps decide in which dialect a netlist is taken up. */
  private async lower(netlist: Netlist, steps: readonly Step[]): Promise<void> {
    const { manager, directives, plan, technology } = this.run;
    const entry = entryOf(steps, netlist, technology?.library);
    const lowering = loweringCall(plan.registry, entry.dialect, true);
    this.close = await new NetlistRun(netlist, { manager, directives, entry, lowering, within: [] }).openFlattened();
  }

  /** A flow knows which of its steps recur. Here it is those that have run before. */
  private noteRecurring(steps: readonly Step[]): void {
    const { recurring, seen } = this;
    if (recurring.length >= MAX_RECURRING || this.noted.has(steps)) return;
    const keys = passesOf(steps).map(stepKey);
    for (const key of [...recurringSteps(steps), ...keys.filter((each) => seen.has(each))])
      if (!recurring.includes(key)) recurring.push(key);
    if (keys.every((key) => seen.has(key))) this.noted.add(steps);
    for (const key of keys) seen.add(key);
  }

  private restore(state: State): void {
    const { input } = this;
    const { manager } = this.run;
    const restore = this.checkpoints.get(state);
    if (restore !== undefined) {
      restore();
      this.checkpoints.delete(state);
      this.checkpoints.set(state, restore);
    } else if (!(input instanceof Netlist)) {
      const arranged = byRegisterNumbers(input);
      manager.open(arranged.design);
      this.close = (design) =>
        hasLocations(input)
          ? withLocations(locatedLogicOf(input), arranged.restore(design), manager.inspecting())
          : arranged.restore(design);
    }
    this.at = state;
    this.unsavedTime = 0;
  }

  private save(state: State): void {
    const { checkpoints, close } = this;
    const { manager } = this.run;
    const start = performance.now();
    const restore = manager.checkpoint();
    if (restore === undefined) return;
    this.checkpointTime = performance.now() - start;
    this.unsavedTime = 0;
    checkpoints.set(state, () => {
      manager.workspace.releaseParts();
      restore();
      this.close = close;
    });
    if (checkpoints.size > MAX_CHECKPOINTS) checkpoints.delete(checkpoints.keys().next().value as State);
  }
}
