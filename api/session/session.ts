/** A design that is changed one step at a time. */
import type { Graph } from '../../analyses/graph.js';
import { planDocument } from '../../core/flow/plan.js';
import type { Design } from '../../core/ir/design.js';
import type { Figures } from '../../core/pass/instrumentation.js';
import { InputError } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import { planFlow } from '../planning.js';
import { withDialectOf } from '../run.js';
import { History, type SessionResult, type SessionSettings, type StepChoice, type StepResult } from './history.js';
import { pathTo, type State } from './state.js';

/**
 * Its steps give the same design as one flow of them all, whatever was undone in between. Analyses are kept from step to step.
 * Calls take effect in the order in which they are made, also across forks.
 */
export class Session {
  private isClosed = false;

  /** @internal */
  constructor(
    private readonly shared: History,
    private state: State,
    /** What reading the constraints had to say. */
    readonly warnings: readonly string[],
  ) {
    shared.users++;
  }

  /** Those of the design as it is now. */
  get figures(): Figures {
    return this.state.figures as Figures;
  }

  /** What was applied and not undone, first to last. */
  get history(): string[] {
    return pathTo(this.state).map(({ text }) => text);
  }

  /** Applies a flow on one line, or a flow by its name or file, as one step. If that fails or is aborted, the design stays as it was. */
  apply(steps: string | StepChoice, { signal }: { readonly signal?: AbortSignal } = {}): Promise<StepResult> {
    return this.inTurn(async () => {
      const [state, result] = await this.shared.extend(
        this.state,
        typeof steps === 'string' ? { steps } : steps,
        signal,
      );
      this.state = state;
      return result;
    });
  }

  /** Takes back the last steps. */
  undo(count = 1): Promise<Figures> {
    return this.inTurn(() => {
      let { state } = this;
      if (!Number.isInteger(count) || count < 1)
        throw new InputError(`expected a whole number above 0, found ${count}`);
      for (let undone = 0; undone < count; undone++) {
        if (state.parent === undefined)
          throw new InputError(
            undone === 0 ? 'there is no step to undo' : `only ${undone} of ${count} steps can be undone`,
          );
        state = state.parent;
      }
      this.state = state;
      return this.figures;
    });
  }

  /** Takes back all steps. */
  reset(): Promise<Figures> {
    return this.inTurn(() => (this.state = this.shared.root).figures as Figures);
  }

  /** Another session with the same history, which goes on independently. It copies nothing. */
  fork(): Promise<Session> {
    return this.inTurn(() => new Session(this.shared, this.state, this.warnings));
  }

  /** The design as it is now, which has passed a random simulation against the input. Later steps leave it alone. */
  result(): Promise<SessionResult> {
    return this.inTurn(() => this.shared.result(this.state));
  }

  /** The logic as it is now. The pins of registers and boxes are inputs and outputs there. */
  graph(): Promise<Graph> {
    return this.inTurn(() => this.shared.graph(this.state));
  }

  /** The history as a flow file, with all options spelled out. */
  flow(): string {
    return packageNamed('yaml').stringify(planDocument(this.shared.planTo(this.state)), {
      aliasDuplicateObjects: false,
    });
  }

  /** Once a session and all its forks are closed, their threads end. */
  close(): Promise<void> {
    return this.shared.inTurn(() => {
      if (!this.isClosed && --this.shared.users === 0) this.shared.end();
      this.isClosed = true;
    });
  }

  private inTurn<T>(work: () => Promise<T> | T): Promise<T> {
    return this.shared.inTurn(() => {
      if (this.isClosed) throw new InputError('the session is closed');
      return work();
    });
  }
}

/** Opens a design for steps, and leaves `design` as it is. */
export async function openSession(design: Design, settings: SessionSettings = {}): Promise<Session> {
  const base = withDialectOf(design, await planFlow({ steps: '', plugins: settings.plugins }));
  const history = new History(design, settings, base);
  return new Session(history, history.root, await history.open());
}
