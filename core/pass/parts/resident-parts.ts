/**
 * A large network as parts, which stay on the threads' shelves with their analyses for several sweeps. A part fits the
 * processor's cache, and threads need nothing from each other but the levels at the borders. The parts and how long they
 * stay follow from the network and the flow alone, so the result does not depend on the number of threads.
 */
import type { AnalysisLedger } from '../../analysis/cache.js';
import { readImage } from '../../ir/image.js';
import type { Dialect, Network } from '../../ir/network.js';
import { writePart } from '../../ir/part.js';
import { isOutOfMemory } from '../../support/errors.js';
import type { Reply } from '../../support/thread.js';
import { CountingReporter, type Counts, type KernelCall } from '../kernel-call.js';
import type { Reporter } from '../kernel.js';
import type { Parts } from './partition.js';
import { type Halt, javaScriptShelf, localPort, type PartResult, type ShelfPort } from './shelf.js';

/** The shelves of one set of parts. The first is on this thread. */
export interface Shelves {
  readonly ports: readonly ShelfPort<unknown>[];
  /** The call in the form that they take. */
  translate(call: KernelCall): unknown;
}

export function javaScriptShelves(ledger: AnalysisLedger): Shelves {
  return { ports: [localPort(javaScriptShelf(ledger))], translate: (call) => call };
}

/** How a network is to be cut. */
export interface PartPlan {
  readonly partGates: number;
  /** It gives the dialect and the seed. */
  readonly call: KernelCall;
  /** Whether the engine has that kernel. Other kernels can run on the parts only if the same holds of them. */
  readonly isCompiled: boolean;
  /** How many sweeps the borders are good for. With 1 a part leaves its shelf at once, which saves memory. */
  readonly sweeps: number;
  /** From `postedDeadline`. */
  readonly deadline: number;
  shelves(parts: number): Shelves;
}

/** The network that is cut. */
export interface Whole {
  readonly ledger: AnalysisLedger;
  split(): Parts;
  /** Moves it out of the engine, so that the next `split` is outside. */
  outgrow(): void;
}

/** The call for each part, by its number. It may be asked again later, and must give the same. */
export type PartCalls = (index: number) => KernelCall;

export class ResidentParts {
  /** Whether any kernel has changed a part. */
  isEdited = false;
  /** Called before they are united or given up for another network. */
  beforeEnd: (() => void) | undefined = undefined;
  private parts: Parts | undefined = undefined;
  private shelves: Shelves | undefined = undefined;
  private hasOutgrown = false;
  private loaded = 0;
  /** All runs so far. After a lack of memory they are made again as JavaScript, which gives the same parts. */
  private history: readonly PartCalls[] = [];
  private results: readonly PartResult[] = [];
  /** Undefined while the levels of the last run have not crossed the borders. */
  private knownDepth: number | undefined = undefined;
  private packed: Reply<Int32Array>[] = [];
  private copy: Network | undefined = undefined;
  private readonly halt: Halt;

  constructor(
    readonly plan: PartPlan,
    private readonly whole: Whole,
  ) {
    this.halt = { flag: new Int32Array(new SharedArrayBuffer(4)), deadline: plan.deadline };
  }

  /** The sum over the parts, which the join may lower; undefined before the first run. */
  get size(): number | undefined {
    return this.history.length === 0 ? undefined : this.results.reduce((sum, { size }) => sum + size, 0);
  }

  /** Whether the borders should move before the next sweep. */
  get isWorn(): boolean {
    return this.history.length >= this.plan.sweeps;
  }

  /** Whether all parts are in the engine of this thread, whose checkpoint then holds them. */
  get isInOneEngine(): boolean {
    return this.plan.isCompiled && !this.hasOutgrown && this.shelves?.ports.length === 1;
  }

  /** For a checkpoint. The two must not both go on. */
  clone(): ResidentParts {
    return Object.assign(new ResidentParts(this.plan, this.whole), this);
  }

  /** Runs a kernel on each part, and returns the sum of its statistics. */
  async run(calls: PartCalls, reporter: Reporter): Promise<Counts> {
    this.results = await this.whenArrived(() => this.post(calls), reporter);
    this.history = [...this.history, calls];
    if (this.results.some(({ wasHalted }) => wasHalted)) reporter.progress(1);
    const sum = new CountingReporter();
    for (const { counts } of this.results) for (const [name, amount] of Object.entries(counts)) sum.count(name, amount);
    return sum.counts;
  }

  /** Each part as it is now, in the form of ir/image.ts. */
  images(): Promise<Int32Array[]> {
    return this.whenArrived(() => this.onEach((port, index) => port.ask('image', index)));
  }

  /** Like `size`, it is that of the parts as they stand. */
  depth(): number {
    return this.surviving(() => this.settle());
  }

  /** A copy of the joined parts, for reading. They stay as they are. */
  network(): Network {
    const { dialect } = this.plan.call;
    return (this.copy ??= this.surviving(() => this.join(dialect, true).joined(dialect)));
  }

  /** The union of the parts as they were when `images` was called. */
  unionOf(images: readonly Int32Array[]): Network {
    const { dialect } = this.plan.call;
    return this.surviving(() => {
      // After a lack of memory, the borders have to be found again.
      if (this.parts === undefined) this.onEach(() => {});
      const parts = this.parts as Parts;
      parts.beginJoin(dialect);
      for (const image of images) parts.join(writePart(readImage(dialect, image, 0)));
      return parts.joined(dialect);
    });
  }

  /** Makes the joined parts the network. */
  end(dialect = this.plan.call.dialect): void {
    this.beforeEnd?.();
    this.surviving(() => (this.isEdited ? this.join(dialect, false) : this.parts)?.end(this.isEdited));
    this.release();
  }

  /** Empties the shelves. */
  release(): void {
    for (const port of this.shelves?.ports ?? []) port.close();
    this.shelves = undefined;
  }

  /** Asks each part's shelf for something. A part is cut when it is first needed, so that other threads start early. */
  private onEach<T>(ask: (port: ShelfPort<unknown>, index: number, parts: Parts) => T): T[] {
    const parts = (this.parts ??= this.whole.split());
    const shelves = (this.shelves ??= this.hasOutgrown
      ? javaScriptShelves(this.whole.ledger)
      : this.plan.shelves(parts.count));
    return Array.from({ length: parts.count }, (_, index) => {
      const port = shelves.ports[index % shelves.ports.length];
      if (index === this.loaded) port.ask('load', this.loaded++, shelves.translate(this.plan.call), parts.cut());
      return ask(port, index, parts);
    });
  }

  private post(calls: PartCalls): Reply<PartResult>[] {
    if (this.results.length > 0) this.settle();
    this.knownDepth = this.copy = undefined;
    return this.onEach((port, index, parts) => {
      const call = this.shelves?.translate(calls(index));
      const reply = port.ask('run', index, call, parts.marginsOf(index), this.halt);
      if (this.plan.sweeps === 1) this.packed.push(port.ask('pack', index, false));
      return reply;
    });
  }

  /** Passes the levels from part to part. Only a part whose inputs have changed has to work them out again. */
  private settle(): number {
    if (this.knownDepth !== undefined) return this.knownDepth;
    this.onEach((port, index, parts) => {
      const isStale = parts.updateInputs(index);
      const levels = isStale
        ? port.ask('levelsUnder', index, parts.marginsOf(index)).take()
        : this.results[index].levels;
      parts.setOutputLevels(index, levels);
    });
    return (this.knownDepth = (this.parts as Parts).updateDepth());
  }

  private join(dialect: Dialect, keeps: boolean): Parts {
    const replies = this.packed.length > 0 ? this.packed : this.onEach((port, index) => port.ask('pack', index, keeps));
    const parts = this.parts as Parts;
    // The result can take the memory of this thread's parts.
    const threads = this.shelves?.ports.length ?? 1;
    for (let index = 0; index < replies.length; index += threads) replies[index].take();
    parts.beginJoin(dialect);
    for (const reply of replies.splice(0)) parts.join(reply.take());
    return parts;
  }

  /** Does this thread's share of what `post` asks for, and waits for the rest. */
  private async whenArrived<T>(post: () => Reply<T>[], reporter?: Reporter): Promise<T[]> {
    for (;;) {
      try {
        const replies = post();
        const threads = this.shelves?.ports.length ?? 1;
        for (let index = 0; index < replies.length; index += threads) {
          if (reporter?.progress(index / replies.length) === false) Atomics.store(this.halt.flag, 0, 1);
          replies[index].take();
          // A request to stop arrives by the event loop.
          await new Promise(setImmediate);
        }
        await Promise.all(replies.map((reply) => reply.arrival()));
        return replies.map((reply) => reply.take());
      } catch (error) {
        this.goOnAsJavaScript(error);
      }
    }
  }

  private surviving<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.goOnAsJavaScript(error);
      return work();
    }
  }

  /** Throws the error again unless it is an engine's lack of memory. */
  private goOnAsJavaScript(error: unknown): void {
    if (this.hasOutgrown || !isOutOfMemory(error)) throw error;
    this.hasOutgrown = true;
    this.release();
    this.whole.outgrow();
    this.parts = this.knownDepth = undefined;
    [this.loaded, this.packed, this.results] = [0, [], []];
    for (const calls of this.history) this.results = this.post(calls).map((reply) => reply.take());
  }
}
