/** Starts jobs, as WebAssembly or as JavaScript. Each compiled job has a memory to itself. */
import { abortIn, objectInts } from '../../../core/engine/engine.js';
import { loadModule } from '../../../core/engine/machine-code.js';
import { Meter } from '../../../core/sat/cone/meter.js';
import type { Machine } from '../machine.js';
import { machineWords } from '../words.js';
import type { JobKernel } from './job.js';
import * as kernels from './kernels.js';

export interface Order<Numbers extends number[] = number[]> {
  readonly kernel: JobKernel<Numbers>;
  readonly machine: Machine;
  readonly data?: Int32Array;
  readonly numbers: Numbers;
}

export interface Progress {
  readonly findings: Int32Array;
  /** Since it began. */
  readonly ticks: number;
  /** Once it has finished. */
  readonly result: Int32Array | undefined;
}

export interface RunningJob {
  advance(closed: Int32Array, ticks: number): Progress;
  end(): void;
}

type Stop = (ticks: number) => boolean;
type Pointer = number;

/** The exports of guest.ts and of AssemblyScript's runtime. */
interface Guest {
  readonly memory: WebAssembly.Memory;
  __collect(): void;
  newWords(length: number): Pointer;
  newMeter(): Pointer;
  newMachine(words: Pointer): Pointer;
  hold(job: Pointer): void;
  advance(closed: Pointer, ticks: number): Pointer;
  ticksSpent(): number;
  resultIfFinished(): Pointer;
}

/** A memory cannot shrink, so one that has grown beyond this is not used again. */
const MAX_REUSED_BYTES = 1 << 26;
/** A job that fails with a memory of this size has most likely found no more of it. */
const FULL_BYTES = 2 ** 30;

const TICKS_PER_COLLECTION = 1e7;

const KERNELS: ReadonlyMap<string, JobKernel> = new Map(Object.entries(kernels));

export function nameOf(kernel: JobKernel): string {
  return [...KERNELS.keys()].find((name) => KERNELS.get(name) === kernel) as string;
}

export function kernelNamed(name: string): JobKernel {
  return KERNELS.get(name) as JobKernel;
}

export class OutOfMemory extends Error {}

let compiled: WebAssembly.Module | undefined;

class Instance {
  stop: Stop = () => false;
  private collectedAt = 0;
  private readonly exports: WebAssembly.Exports;

  constructor() {
    compiled ??= loadModule(new URL('prover.wasm', import.meta.url));
    const abort = abortIn(() => this.guest.memory);
    const mustStop = (ticks: number): boolean => this.stop(ticks);
    this.exports = new WebAssembly.Instance(compiled, { env: { abort }, guest: { mustStop } }).exports;
  }

  get guest(): Guest {
    return this.exports as unknown as Guest;
  }

  get bytes(): number {
    return this.guest.memory.buffer.byteLength;
  }

  begin({ kernel, machine, data = new Int32Array(0), numbers }: Order): void {
    const { guest } = this;
    this.collectedAt = 0;
    const make = this.exports[nameOf(kernel)] as (...values: number[]) => Pointer;
    guest.hold(
      make(guest.newMeter(), guest.newMachine(this.copyIn(machineWords(machine))), this.copyIn(data), ...numbers),
    );
  }

  advance(closed: Int32Array, ticks: number): Progress {
    const { guest } = this;
    const findings = this.copyOut(guest.advance(this.copyIn(closed), ticks));
    const pointer = guest.resultIfFinished();
    const progress = { findings, ticks: guest.ticksSpent(), result: pointer === 0 ? undefined : this.copyOut(pointer) };
    if (progress.ticks > this.collectedAt + TICKS_PER_COLLECTION) {
      guest.__collect();
      this.collectedAt = progress.ticks;
    }
    return progress;
  }

  private copyIn(words: Int32Array): Pointer {
    const pointer = this.guest.newWords(words.length);
    new Int32Array(this.guest.memory.buffer, pointer >>> 0, words.length).set(words);
    return pointer;
  }

  private copyOut(pointer: Pointer): Int32Array {
    return objectInts(this.guest.memory, pointer).slice();
  }
}

class CallingMeter extends Meter {
  constructor(private readonly stop: Stop) {
    super();
  }

  override interrupts(): boolean {
    return this.stop(this.ticks);
  }
}

export class Host {
  private readonly idle: Instance[] = [];

  constructor(private readonly isCompiled: boolean) {}

  /** The job asks `stop` now and then, also in the middle of a step. After a yes it does no more. */
  start(order: Order, stop: Stop): RunningJob {
    return this.isCompiled ? this.startCompiled(order, stop) : startPlain(order, stop);
  }

  private startCompiled(order: Order, stop: Stop): RunningJob {
    const instance = this.idle.pop() ?? new Instance();
    const watchingMemory = <T>(work: () => T): T => {
      try {
        return work();
      } catch (error) {
        throw instance.bytes >= FULL_BYTES ? new OutOfMemory() : error;
      }
    };
    instance.stop = stop;
    watchingMemory(() => instance.begin(order));
    return {
      advance: (closed, ticks) => watchingMemory(() => instance.advance(closed, ticks)),
      end: () => {
        if (instance.bytes > MAX_REUSED_BYTES) return;
        instance.guest.hold(0);
        instance.guest.__collect();
        this.idle.push(instance);
      },
    };
  }
}

function startPlain({ kernel, machine, data = new Int32Array(0), numbers }: Order, stop: Stop): RunningJob {
  const job = kernel(new CallingMeter(stop), machine, data, ...numbers);
  return {
    advance(closed, ticks) {
      job.advance(closed, ticks);
      return { findings: job.outbox.take(), ticks: job.meter.ticks, result: job.finished ? job.result : undefined };
    },
    end() {},
  };
}
