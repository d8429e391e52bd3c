/** The side of the queue that decides properties: one share at a time, on all its threads. */
import { expectProvingFlow, sessionSettings } from '../../api/solving.js';
import { Planner } from '../../core/flow/planner.js';
import { Registry } from '../../core/pass/registry.js';
import { builtin } from '../../passes/builtin.js';
import type { Goal } from '../../passes/prove/goal.js';
import { inSession } from '../../passes/prove/session.js';
import { solve } from '../../passes/prove/solve.js';
import { findingWords, readMachine } from '../../passes/prove/words.js';
import { buildDigest } from '../study/identity.js';
import type { Exchange } from '../study/queue.js';
import { digestOf } from '../study/task.js';
import { bytesOf, expectPortable, POLL_MILLISECONDS, PROOF_QUEUE, type ProofTask, wordsOf } from './task.js';

/** Returns a line for the log. */
async function perform(exchange: Exchange, task: ProofTask, threads: number, stopping: AbortSignal): Promise<string> {
  if (!(await exchange.isWanted(task.key))) return 'properties that are no longer wanted';
  if (task.build !== buildDigest())
    throw new Error(`the proof is for Gatefold ${task.build}, and the worker has ${buildDigest()}`);
  const bytes = await exchange.getFile(task.machine);
  if (bytes === undefined || digestOf(bytes) !== task.machine) throw new Error('Redis has lost the circuit');
  const plan = await new Planner(new Registry().add(builtin), {}).planSteps(task.steps);
  expectProvingFlow(plan);
  expectPortable(plan);

  const closed = new Set<number>();
  const sent: Promise<unknown>[] = [];
  const goal: Goal = {
    machine: readMachine(wordsOf(bytes)),
    isOpen: (property) => !closed.has(property),
    report(finding) {
      for (const property of finding.properties) closed.add(property);
      sent.push(exchange.putMessage(task.key, bytesOf(findingWords([finding]))).catch(() => {}));
    },
  };
  const unwanted = new AbortController();
  const check = async (): Promise<void> => ((await exchange.isWanted(task.key)) ? undefined : unwanted.abort());
  const timer = setInterval(() => void check().catch(() => {}), 5 * POLL_MILLISECONDS);
  const settings = sessionSettings(
    plan,
    { seed: task.seed, threads, signal: stopping, finish: unwanted.signal },
    task.certifies ? 1 : Infinity,
  );
  await inSession(settings, (attempt) => solve(attempt, goal, plan.steps)).finally(() => clearInterval(timer));
  await Promise.all(sent);
  return `${closed.size} of ${goal.machine.bads.length} properties decided`;
}

/** When `stop` comes, the share that is under way is left for another worker. */
export async function serveProofs(
  exchange: Exchange,
  threads: number,
  stop: Promise<unknown>,
  log: (line: string) => void,
): Promise<void> {
  const stopping = new AbortController();
  await exchange.serve(PROOF_QUEUE, 1, stop, async (task: ProofTask) =>
    log(await perform(exchange, task, threads, stopping.signal)),
  );
  stopping.abort();
}
