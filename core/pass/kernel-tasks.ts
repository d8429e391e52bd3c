/** What the other threads do for `Threads`. They share the compiled module, and so need no plugin's JavaScript. */
import { AnalysisLedger } from '../analysis/cache.js';
import { Engine } from '../engine/engine.js';
import { breakUp, join, type Link, outgrow } from '../engine/link.js';
import type { Value } from '../engine/marshal.js';
import { OutOfMemoryError } from '../support/errors.js';
import { localDeadline } from '../support/pool.js';
import { type Counted, counted } from './counted.js';
import { type CompiledCall, CountingReporter, type Counts } from './kernel-call.js';
import { callShelf, type ShelfMethod } from './parts/shelf.js';

export interface PostedCall extends CompiledCall {
  readonly module: WebAssembly.Module;
  readonly image: Int32Array;
  /** From `postedDeadline`. */
  readonly deadline: number;
  /** For a member of a team. Nothing comes back then, since only the result of member 0 counts. */
  readonly link?: Link;
}

export interface KernelOutput {
  readonly image: Int32Array;
  /** The arguments, which the kernel may have written to. */
  readonly values: readonly Value[];
  readonly counts: Counts;
}

export interface ShelfRequest {
  readonly module: WebAssembly.Module;
  /** A pass and its forks have parts at the same time. */
  readonly shelf: number;
  readonly method: ShelfMethod;
  readonly args: readonly unknown[];
}

export interface KernelTasks {
  readonly runKernel: (posted: PostedCall) => Counted<KernelOutput | undefined>;
  readonly onShelf: (request: ShelfRequest) => Counted<unknown>;
}

export const MUST_KEEP_DIALECT = 'the kernel of a batch must keep the dialect of each network';

function execute({ image, deadline, link, ...call }: PostedCall, engine: Engine): KernelOutput | undefined {
  if (link !== undefined) join(link);
  engine.loadImage(call, image);
  const end = localDeadline(deadline);
  const reporter = new CountingReporter(() => performance.now() < end);
  engine.run(call, reporter, link);
  if (link !== undefined) return undefined;
  if (!engine.holds(call.dialect)) throw new TypeError(MUST_KEEP_DIALECT);
  return { image: engine.saveImage(), values: call.values, counts: reporter.counts };
}

export function kernelTasks(): KernelTasks {
  const ledger = new AnalysisLedger();
  /** An engine's memory is used again, since fresh pages are slow. */
  const free: Engine[] = [];
  /** Each shelf has an engine, or the error that it has failed with. */
  const shelves = new Map<number, Engine | Error>();
  const engineFor = (module: WebAssembly.Module): Engine =>
    free.pop() ?? new Engine({ module: () => module, contents: {} }, 0, ledger);
  return {
    runKernel(posted) {
      const engine = engineFor(posted.module);
      try {
        const output = execute(posted, engine);
        free.push(engine);
        return counted(output, ledger);
      } catch (error) {
        if (posted.link !== undefined) (error instanceof OutOfMemoryError ? outgrow : breakUp)(posted.link);
        throw error;
      }
    },
    onShelf({ module, shelf, method, args }) {
      const engine = shelves.get(shelf) ?? engineFor(module);
      if (method === 'clear') shelves.delete(shelf);
      if (engine instanceof Error) throw engine;
      try {
        const value = callShelf(engine.shelf(), method, args);
        if (method === 'clear') free.push(engine);
        else shelves.set(shelf, engine);
        return counted(value, ledger);
      } catch (error) {
        shelves.set(shelf, error as Error);
        throw error;
      }
    },
  };
}
