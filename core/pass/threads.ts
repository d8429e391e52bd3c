/** The threads on which a run and its forks run kernels. Each starts when it first gets work. */
import type { AnalysisLedger } from '../analysis/cache.js';
import type { EngineBuild } from '../engine/engine.js';
import { breakUp, haveAllJoined, type Link, linksFor } from '../engine/link.js';
import { imageOf, readImage, sharedImage } from '../ir/image.js';
import type { Network } from '../ir/network.js';
import { isOutOfMemory } from '../support/errors.js';
import { Pool, postedDeadline } from '../support/pool.js';
import type { Reply } from '../support/thread.js';
import { takeCounted } from './counted.js';
import type { CompiledCall, KernelResult } from './kernel-call.js';
import type { KernelOutput, KernelTasks } from './kernel-tasks.js';
import type { ShelfMethod, ShelfPort } from './parts/shelf.js';

export class Threads {
  private readonly pool: Pool<KernelTasks>;
  private shelves = 0;

  /** `size` includes the main thread. That only hands out the networks of a batch, and then the pool has all `size`. */
  constructor(
    readonly size: number,
    private readonly build: EngineBuild,
  ) {
    this.pool = new Pool(size);
  }

  /** Lets the threads for a team or for parts start while there is other work. */
  prepare(others: number): void {
    for (let index = 0; index < others; index++) this.pool.thread(index);
  }

  /** A new shelf on one of the other threads. */
  shelf(index: number, ledger: AnalysisLedger): ShelfPort<CompiledCall> {
    const [thread, module, shelf] = [this.pool.thread(index), this.build.module(), this.shelves++];
    const ask = <T>(method: ShelfMethod, ...args: readonly unknown[]): Reply<T> => {
      const reply = thread.post('onShelf', { module, shelf, method, args });
      let taken: { value: T } | undefined;
      return {
        arrival: () => reply.arrival(),
        take: () => (taken ??= { value: takeCounted(reply.take(), ledger) as T }).value,
      };
    };
    return { ask, close: () => void ask('clear') };
  }

  /**
   * Runs a call on a copy of a network, as one of a batch. What the kernel writes to its arrays is copied back. The result
   * is undefined if the call outgrows the engine.
   */
  async run(
    call: CompiledCall,
    network: Network,
    ledger: AnalysisLedger,
    deadline?: number,
  ): Promise<KernelResult | undefined> {
    const posted = {
      ...call,
      module: this.build.module(),
      image: imageOf(network),
      deadline: postedDeadline(deadline),
    };
    try {
      const output = await this.pool.run('runKernel', posted, [posted.image.buffer as ArrayBuffer]);
      const { image, values, counts } = takeCounted(output, ledger) as KernelOutput;
      call.values.forEach((own, i) => typeof own === 'object' && own.set(values[i] as typeof own));
      return { network: readImage(network.dialect, image, 0), counts };
    } catch (error) {
      if (isOutOfMemory(error)) return undefined;
      throw error;
    }
  }

  /** Runs `lead` here as member 0, and the call as each other member. Their analyses repeat those of member 0, and are not counted. */
  async team(call: CompiledCall, network: Network, members: number, lead: (link: Link) => void): Promise<void> {
    this.prepare(members - 1);
    const [first, ...others] = linksFor(members);
    const posted = { ...call, module: this.build.module(), image: sharedImage(network), deadline: Infinity };
    const assist = async (link: Link, index: number): Promise<void> => {
      const ports = link.ports.filter((port) => port !== undefined);
      const reply = this.pool.thread(index).post('runKernel', { ...posted, link }, ports);
      await reply.arrival();
      if (!haveAllJoined(first)) reply.take();
    };
    const assisting = Promise.all(others.map(assist));
    try {
      // Only the event loop tells of a thread that cannot start.
      while (!haveAllJoined(first)) await Promise.race([assisting, new Promise((resolve) => setTimeout(resolve, 1))]);
      lead(first);
    } finally {
      assisting.catch(() => {});
      breakUp(first);
      for (const port of first.ports) port?.close();
    }
  }

  /** It does not wait for the threads, which take a while to give back their memory. */
  close(): void {
    void this.pool.close();
  }
}
