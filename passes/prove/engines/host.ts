/** Starts jobs, as WebAssembly or as JavaScript. Each compiled job has a memory to itself. */
import { Host, type Pointer } from '../../../core/engine/host.js';
import { lazyModule } from '../../../core/engine/machine-code.js';
import { flatten } from '../../../core/engine/marshal.js';
import { Meter } from '../../../core/sat/cone/meter.js';
import type { Machine } from '../machine.js';
import { machineWords } from '../words.js';
import type { JobKernel } from './job.js';
import * as kernels from './kernels.js';

export interface Order<Settings extends object = object> {
  readonly kernel: JobKernel<Settings>;
  readonly machine: Machine;
  readonly settings: NoInfer<Settings>;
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

/** The exports of guest.ts. */
interface Guest {
  newMeter(): Pointer;
  newMachine(words: Pointer): Pointer;
  hold(job: Pointer): void;
  advance(closed: Pointer, ticks: number): Pointer;
  ticksSpent(): number;
  resultIfFinished(): Pointer;
}

/** A memory cannot shrink, so one that has grown beyond this is not used again. */
const MAX_REUSED_BYTES = 1 << 26;

const TICKS_PER_COLLECTION = 1e7;

const KERNELS: ReadonlyMap<string, JobKernel> = new Map(Object.entries(kernels));

export function nameOf(kernel: JobKernel): string {
  return [...KERNELS.keys()].find((name) => KERNELS.get(name) === kernel) as string;
}

export function kernelNamed(name: string): JobKernel<object> {
  return KERNELS.get(name) as JobKernel<object>;
}

const proverModule = lazyModule(new URL('prover.wasm', import.meta.url));

class Instance {
  stop: Stop = () => false;
  readonly host = new Host<Guest>(proverModule(), { mustStop: (ticks: number): boolean => this.stop(ticks) });
  private collectedAt = 0;

  begin({ kernel, machine, settings }: Order): void {
    const { host } = this;
    const { guest } = host;
    const name = nameOf(kernel);
    const objects = [guest.newMeter(), guest.newMachine(host.copyIn(machineWords(machine)))];
    this.collectedAt = 0;
    guest.hold(host.call(name, objects, flatten(proverModule(), name, [settings])));
  }

  advance(closed: Int32Array, ticks: number): Progress {
    const { host } = this;
    const { guest } = host;
    const findings = host.intsAt(guest.advance(host.copyIn(closed), ticks)).slice();
    const pointer = guest.resultIfFinished();
    const result = pointer === 0 ? undefined : host.intsAt(pointer).slice();
    const progress = { findings, ticks: guest.ticksSpent(), result };
    if (progress.ticks > this.collectedAt + TICKS_PER_COLLECTION) {
      host.collect();
      this.collectedAt = progress.ticks;
    }
    return progress;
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

export class JobStarter {
  private readonly idle: Instance[] = [];

  constructor(private readonly isCompiled: boolean) {}

  /** The job asks `stop` now and then, also in the middle of a step. After a yes it does no more. */
  start(order: Order, stop: Stop): RunningJob {
    return this.isCompiled ? this.startCompiled(order, stop) : startPlain(order, stop);
  }

  private startCompiled(order: Order, stop: Stop): RunningJob {
    const instance = this.idle.pop() ?? new Instance();
    const { host } = instance;
    instance.stop = stop;
    instance.begin(order);
    return {
      advance: (closed, ticks) => instance.advance(closed, ticks),
      end: () => {
        if (host.size > MAX_REUSED_BYTES) return;
        host.guest.hold(0);
        host.collect();
        this.idle.push(instance);
      },
    };
  }
}

function startPlain({ kernel, machine, settings }: Order, stop: Stop): RunningJob {
  const job = kernel(new CallingMeter(stop), machine, settings);
  return {
    advance(closed, ticks) {
      job.advance(closed, ticks);
      return { findings: job.outbox.take(), ticks: job.meter.ticks, result: job.finished ? job.result : undefined };
    },
    end() {},
  };
}
