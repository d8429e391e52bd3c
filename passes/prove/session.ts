import { Executor } from '../../core/flow/execute.js';
import type { Step } from '../../core/flow/plan.js';
import { plainInterface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import type { ReshapeSettings } from '../../core/pass/definition.js';
import { PassManager } from '../../core/pass/manager.js';
import type { Registry } from '../../core/pass/registry.js';
import { lowered } from '../../formats/adapt.js';
import { Attempt, type Session } from './attempt.js';
import { Lanes } from './engines/lanes.js';

export interface SessionSettings extends ReshapeSettings, Pick<Session, 'maxDepth' | 'onStep'> {
  readonly registry: Registry;
  readonly threads: number;
  readonly verifyEach?: boolean;
}

async function optimise(network: Network, steps: readonly Step[], settings: SessionSettings): Promise<Network> {
  const { registry, seed, engine, verifyEach = false, deadline, signal } = settings;
  const dialects = [...registry.dialects.values()];
  const manager = new PassManager({
    seed,
    engine,
    verifyEach,
    deadline,
    signal,
    dialects,
    threads: 1,
    instrumentation: [],
  });
  manager.open({ interface: plainInterface(network, 'machine'), network });
  await new Executor(manager, { registry, steps }).run(steps);
  return lowered(await manager.finish(), 'aig', registry.dialects).network;
}

/** All jobs and threads end with the work. */
export async function inSession<T>(settings: SessionSettings, work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const { seed, maxDepth, onStep, threads, engine, deadline = Infinity, signal, finish } = settings;
  const lanes = new Lanes(threads, engine !== undefined);
  let hasEnded = false;
  const isOver = (): boolean =>
    hasEnded || signal?.aborted === true || finish?.aborted === true || performance.now() > deadline;
  try {
    const result = await work(
      new Attempt({
        seed,
        maxDepth,
        onStep,
        lanes,
        isOver,
        optimise: (network, steps) => optimise(network, steps, settings),
      }),
    );
    signal?.throwIfAborted();
    return result;
  } finally {
    hasEnded = true;
    await lanes.close();
  }
}
