/** The side of the queue that has the design. It deals the groups of properties into one share for each worker. */
import type { SolveSettings } from '../../api/solving.js';
import { type Plan, stepDocument } from '../../core/flow/plan.js';
import { InputError } from '../../core/support/errors.js';
import { packageNamed } from '../../core/support/packages.js';
import type { Attempt } from '../../passes/prove/attempt.js';
import { type Goal, through, watchClosing } from '../../passes/prove/goal.js';
import { coneOf } from '../../passes/prove/reductions/cone.js';
import { sharesOf } from '../../passes/prove/strategies/groups.js';
import { machineWords, readFindings } from '../../passes/prove/words.js';
import { buildDigest } from '../study/identity.js';
import { Exchange } from '../study/queue.js';
import { digestOf } from '../study/task.js';
import {
  bytesOf,
  expectPortable,
  isWellFormed,
  LOCATION,
  POLL_MILLISECONDS,
  PROOF_QUEUE,
  type ProofTask,
  wordsOf,
} from './task.js';

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
}

async function follow(exchange: Exchange<ProofTask>, attempt: Attempt, goal: Goal, { steps }: Plan): Promise<void> {
  const { seed, maxDepth } = attempt.session;
  const key = packageNamed('node:crypto').randomUUID();
  const bytes = bytesOf(machineWords(goal.machine));
  const task = {
    key,
    build: buildDigest(),
    machine: digestOf(bytes),
    steps: steps.map(stepDocument),
    seed,
    certifies: maxDepth === 1,
  };
  const isClosed = watchClosing(goal);
  await exchange.putFile(task.machine, () => bytes);
  await exchange.want(key);
  const job = await exchange.queue.add('proof', task, { removeOnComplete: true, removeOnFail: 100 });
  for (let hasEnded = false; !hasEnded && !isClosed() && !attempt.isOver(); await pause()) {
    await exchange.want(key);
    const state = await job.getState();
    hasEnded = ['completed', 'failed', 'unknown'].includes(state);
    for (const finding of (await exchange.takeMessages(key)).flatMap((message) => readFindings(wordsOf(message)))) {
      if (!isWellFormed(goal.machine, finding, maxDepth))
        throw new RangeError('a worker has sent a finding about another machine');
      goal.report({ ...finding, by: 'worker' });
    }
    if (state === 'failed')
      throw new InputError(`a worker gave up: ${(await exchange.queue.getJob(job.id ?? ''))?.failedReason}`, LOCATION);
  }
  await exchange.unwant(key);
}

export function queueDelegate(url: string, warn: (message: string) => void): SolveSettings['delegate'] {
  return async (attempt, goal, plan) => {
    expectPortable(plan);
    const exchange = await Exchange.open<ProofTask>(url, warn, PROOF_QUEUE);
    const work = async (): Promise<void> => {
      let workers = await exchange.countWorkers();
      if (workers === 0) warn("no worker serves the queue; start one with 'gatefold worker --queue …'");
      for (; workers === 0 && !attempt.isOver(); workers = await exchange.countWorkers()) await pause();
      const shares = workers === 0 ? [] : sharesOf(goal.machine, workers);
      await Promise.all(
        shares.map((share) => follow(exchange, attempt, through(goal, coneOf(goal.machine, share)), plan)),
      );
    };
    // The time limit holds even while Redis is away.
    let timer: NodeJS.Timeout | undefined;
    const over = new Promise(
      (resolve) => (timer = setInterval(() => attempt.isOver() && resolve(undefined), 5 * POLL_MILLISECONDS)),
    );
    await exchange.use(() => Promise.race([work(), over]).finally(() => clearInterval(timer)));
  };
}
