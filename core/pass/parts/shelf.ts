/** Where the parts of a network stay from one sweep to the next, each with its analyses. */
import type { AnalysisLedger } from '../../analysis/cache.js';
import { imageOf } from '../../ir/image.js';
import { readPart, writePart } from '../../ir/part.js';
import { localDeadline } from '../../support/pool.js';
import type { Reply } from '../../support/thread.js';
import { CountingReporter, type Counts, type KernelCall, runAsJavaScript, withOwnArrays } from '../kernel-call.js';
import { type NetworkState, stateOf } from '../state.js';
import { levelsAtOutputs, setMargins } from './margins.js';

/** Tells any thread that the time is up. */
export interface Halt {
  /** In shared memory: 1 from then on. */
  readonly flag: Int32Array;
  /** From `postedDeadline`. */
  readonly deadline: number;
}

export class PartReporter extends CountingReporter {
  wasHalted = false;

  constructor({ flag, deadline }: Halt) {
    super(() => !(this.wasHalted ||= Atomics.load(flag, 0) === 1 || performance.now() > localDeadline(deadline)));
  }
}

/** What a kernel has made of a part. */
export interface PartResult {
  readonly counts: Counts;
  readonly wasHalted: boolean;
  readonly size: number;
  /** At its outputs. */
  readonly levels: Int32Array;
}

/** The parts that one thread keeps, by their numbers. `Call` is a call of a kernel, compiled or not. */
export interface Shelf<Call> {
  /** `part` is in the form of ir/part.ts. `call` gives its dialect and seed. */
  load(index: number, call: Call, part: Int32Array): void;
  run(index: number, call: Call, margins: Int32Array, halt: Halt): PartResult;
  /** The levels at the outputs under other margins. */
  levelsUnder(index: number, margins: Int32Array): Int32Array;
  /** In the form of ir/image.ts. */
  image(index: number): Int32Array;
  /** The inverse of `load`. */
  pack(index: number, keeps: boolean): Int32Array;
  clear(): void;
}

export type ShelfMethod = keyof Shelf<unknown>;

/** A shelf on any thread. Its methods run in the order in which they are asked for, and once one fails so do the later ones. */
export interface ShelfPort<Call> {
  ask<Method extends ShelfMethod>(
    method: Method,
    ...args: Parameters<Shelf<Call>[Method]>
  ): Reply<ReturnType<Shelf<Call>[Method]>>;
  /** Gives up the parts, and what has not been done yet. */
  close(): void;
}

export function callShelf(shelf: Shelf<never>, method: ShelfMethod, args: readonly unknown[]): unknown {
  return (shelf[method] as (...all: readonly unknown[]) => unknown)(...args);
}

/** A shelf on this thread. It works only when a reply is taken, so that the other threads get their tasks first. */
export function localPort<Call>(shelf: Shelf<Call>): ShelfPort<Call> {
  const queue: (() => void)[] = [];
  return {
    ask<T>(method: ShelfMethod, ...args: readonly unknown[]): Reply<T> {
      let result: { value: T } | undefined;
      queue.push(() => (result = { value: callShelf(shelf, method, args) as T }));
      return {
        arrival: () => Promise.resolve(),
        take(): T {
          for (; result === undefined; queue.shift()) queue[0]();
          return result.value;
        },
      };
    },
    close(): void {
      queue.length = 0;
      shelf.clear();
    },
  };
}

/** The counterpart of `Engine.shelf`. */
export function javaScriptShelf(ledger: AnalysisLedger): Shelf<KernelCall> {
  const states = new Map<number, NetworkState>();
  const stateAt = (index: number): NetworkState => states.get(index) as NetworkState;
  return {
    load: (index, { dialect, seed }, part) => void states.set(index, stateOf(readPart(dialect, part), seed, ledger)),
    run(index, call, margins, halt): PartResult {
      const reporter = new PartReporter(halt);
      let state = stateAt(index);
      setMargins(state, margins.slice());
      state = state.after(runAsJavaScript(withOwnArrays(call), state, reporter));
      states.set(index, state);
      const { counts, wasHalted } = reporter;
      return { counts, wasHalted, size: state.network.gateCount, levels: levelsAtOutputs(state) };
    },
    levelsUnder(index, margins): Int32Array {
      setMargins(stateAt(index), margins.slice());
      return levelsAtOutputs(stateAt(index));
    },
    image: (index) => imageOf(stateAt(index).network),
    pack(index, keeps): Int32Array {
      const part = writePart(stateAt(index).network);
      if (!keeps) states.delete(index);
      return part;
    },
    clear: () => states.clear(),
  };
}
