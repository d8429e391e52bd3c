import { NetworkSubject } from '../../core/flow/network-subject.js';
import type { Step } from '../../core/flow/plan.js';
import { plainInterface } from '../../core/ir/design.js';
import type { Network } from '../../core/ir/network.js';
import type { RunLimits } from '../../core/pass/design-step.js';
import type { Instrumentation } from '../../core/pass/instrumentation.js';
import { Journal } from '../../core/pass/journal.js';
import { PassManager } from '../../core/pass/manager.js';
import type { Registry } from '../../core/pass/registry.js';
import { lowered } from '../../formats/adapt.js';
import { Attempt, type Session } from './attempt.js';
import { JobThreads } from './engines/job-threads.js';

export interface SessionSettings extends RunLimits, Pick<Session, 'maxDepth' | 'onStep'> {
  readonly registry: Registry;
  readonly threads: number;
  readonly verifyEach?: boolean;
  readonly instrumentation?: readonly Instrumentation[];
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
  await new NetworkSubject(manager, { registry, steps }).run(steps);
  const result = await manager.finish();
  for (const warning of manager.warnings) settings.warn?.(warning);
  return lowered(result, 'aig', registry.dialects).network;
}

/** All jobs and threads end with the work. */
export async function inSession<T>(settings: SessionSettings, work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const { seed, maxDepth, onStep, threads, engine, deadline = Infinity, signal, finish } = settings;
  const jobThreads = new JobThreads(threads, engine !== undefined);
  let hasEnded = false;
  const isOver = (): boolean =>
    hasEnded || signal?.aborted === true || finish?.aborted === true || performance.now() > deadline;
  try {
    const result = await work(
      new Attempt({
        seed,
        maxDepth,
        onStep,
        jobThreads,
        journal: new Journal(settings.instrumentation ?? [], signal, false),
        isOver,
        optimise: (network, steps) => optimise(network, steps, settings),
      }),
    );
    signal?.throwIfAborted();
    return result;
  } finally {
    hasEnded = true;
    await jobThreads.close();
  }
}
