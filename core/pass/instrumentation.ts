import type { Design } from '../ir/design.js';

/** One execution of a pass, or of a lowering that the pass manager inserted. */
export interface PassRun {
  /** Counts from 1 over the whole run. */
  readonly number: number;
  readonly pass: string;
  /** The step as a one-line flow would write it. */
  readonly text: string;
  readonly inserted: boolean;
  /** The control steps around it, outermost first, such as `round 2` or `branch 1`. */
  readonly within: readonly string[];
}

export interface Figures {
  readonly dialect: string;
  /** The number of gates. */
  readonly size: number;
  /** The number of gates on the longest path. */
  readonly depth: number;
  /** For a design in the `cell` dialect, in the library's own units. */
  readonly area?: number;
  readonly delay?: number;
}

export interface PassResult extends PassRun, Figures {
  readonly seconds: number;
  readonly statistics: Readonly<Record<string, number>>;
}

/** Hooks around every pass. `design` fetches the design being worked on, which a hook may read but must not keep. */
export interface Instrumentation {
  /**
   * With false, the hooks promise not to call `design`. Branches and modules may then run on other threads, and the hooks hear of
   * their passes afterwards, in the usual order.
   */
  readonly readsDesigns?: boolean;
  beforeFlow?(input: Figures): void;
  beforePass?(run: PassRun, design: () => Design): void;
  progress?(run: PassRun, share: number): void;
  /** Each pass numbers the gates that it replaces from 1. With this hook all passes run as JavaScript, and not in parts. */
  afterReplacement?(run: PassRun, number: number, design: () => Design): void;
  afterPass?(result: PassResult, design: () => Design): void;
}

/** @internal */
export function watchesReplacements(instrumentation: readonly Instrumentation[]): boolean {
  return instrumentation.some((hooks) => hooks.afterReplacement !== undefined);
}
