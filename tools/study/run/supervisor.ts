/** Runs tasks in a process of its own, which it holds to the limits. Whatever a job does to that process, the other jobs go on. */
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { packageNamed, distFolder } from '../../../core/support/packages.js';
import { CHANNEL, type Message } from './child.js';
import { residentMegabytes } from './memory.js';
import { dataOf, failure, type StudyJob, type Outcome, type Paths, type Task } from '../task.js';

const WATCH_MILLISECONDS = 100;
/** A process that has grown beyond this gives way to a new one, since garbage of WebAssembly is collected late. */
const WORN_MEGABYTES = 400;
const MAX_QUOTED = 500;

export type Report = (job: StudyJob, outcome: Outcome) => Promise<void> | void;

class Child {
  /** Whether it has had no task before the present one. */
  isFresh = true;
  readonly pid: number;
  private readonly process: ChildProcess;
  private readonly scratch = mkdtempSync(resolve(tmpdir(), 'gatefold-job-'));
  private hear: (message: Message) => void = () => {};
  private readonly ended: Promise<string>;
  private onEnd: (last: string) => void = () => {};
  hasEnded = false;

  constructor(cwd: string) {
    const script = join(distFolder(), 'job.cjs');
    // As the leader of a group, it can be killed together with the commands that it has started.
    const child = packageNamed('node:child_process').spawn(
      process.execPath,
      [script, String(process.pid), this.scratch],
      {
        stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
        detached: true,
        cwd,
      },
    );
    let printed = '';
    this.process = child;
    this.pid = child.pid ?? NaN;
    child.stdin?.on('error', () => {});
    child.stderr?.setEncoding('utf8').on('data', (text: string) => (printed = (printed + text).slice(-MAX_QUOTED)));
    const lines = packageNamed('node:readline').createInterface({ input: child.stdio[CHANNEL] as Readable });
    lines.on('line', (line) => line.endsWith('}') && this.hear(JSON.parse(line) as Message));
    child.on('exit', () => this.kill());
    this.ended = new Promise((settle) => {
      const end = (cause: string): void => {
        this.hasEnded = true;
        rmSync(this.scratch, { recursive: true, force: true });
        this.onEnd(`the job's process ended with ${cause}${printed.trim() === '' ? '' : `: ${printed.trim()}`}`);
        settle(cause);
      };
      child.on('error', ({ message }) => end(message));
      child.on('close', (code, signal) => end(signal ?? `code ${code}`));
    });
  }

  /** Gives undefined when the task is done, and else says how the process ended. */
  perform(task: Task, paths: Paths, hear: (message: Message) => void): Promise<string | undefined> {
    return new Promise((settle) => {
      this.onEnd = settle;
      this.hear = (message): void => (message.kind === 'idle' ? settle(undefined) : hear(message));
      this.process.stdin?.write(`${JSON.stringify({ task, paths })}\n`);
    });
  }

  kill(): void {
    try {
      if (!this.hasEnded) process.kill(-this.pid, 'SIGKILL');
    } catch {
      this.process.kill('SIGKILL');
    }
  }

  async close(): Promise<void> {
    this.kill();
    await this.ended;
  }
}

export class Supervisor {
  private child: Child | undefined = undefined;
  private isClosed = false;

  /** Commands run in `directory`. */
  constructor(private readonly directory: string) {}

  /** Reports each job once, unless the supervisor is closed meanwhile. */
  async run(task: Task, allPaths: Paths, report: Report): Promise<void> {
    const paths = Object.fromEntries(
      [...dataOf(task), ...task.plugins].map(({ digest }) => [digest, allPaths[digest]]),
    );
    const open = new Map(task.jobs.map((job) => [job.key, job]));
    const reports: Promise<void>[] = [];
    const settle = (key: string, outcome: Outcome): void => {
      const job = open.get(key);
      open.delete(key);
      if (job === undefined) return;
      const reported = (async (): Promise<void> => report(job, outcome))();
      // A failure is thrown below, where it is awaited.
      reported.catch(() => {});
      reports.push(reported);
    };
    for (let alone: readonly string[] = []; open.size > 0 && !this.isClosed;) {
      const jobs = [...open.values()].filter(({ key }) => alone.length === 0 || alone.includes(key));
      alone = await this.attempt({ ...task, jobs }, paths, settle);
    }
    await Promise.all(reports);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.child?.close();
  }

  /** Gives the jobs that ran out of memory which other jobs may have taken. They are tried again by themselves. */
  private async attempt(
    task: Task,
    paths: Paths,
    settle: (key: string, outcome: Outcome) => void,
  ): Promise<readonly string[]> {
    const { limits, jobs } = task;
    const child = this.child?.hasEnded === false ? this.child : (this.child = new Child(this.directory));
    const hasCommands = jobs.some(({ stages }) => stages.some((stage) => 'command' in stage));
    let [working, deadline] = [jobs.map(({ key }) => key) as readonly string[], Infinity];
    let breach: { outcome: Outcome; keys: readonly string[] } | undefined;
    const watch = setInterval(() => {
      const isLate = performance.now() > deadline;
      if (breach !== undefined || (!isLate && residentMegabytes(child.pid, hasCommands) <= limits.megabytes)) return;
      const outcome = isLate
        ? failure('timeout', `it took more than ${limits.seconds} s`, limits)
        : failure('out-of-memory', `it needed more than ${limits.megabytes} MB`, limits);
      breach = { outcome, keys: working };
      child.kill();
    }, WATCH_MILLISECONDS);
    const end = await child.perform(task, paths, (message) => {
      if (message.kind === 'finish') settle(message.key, message.outcome);
      if (message.kind === 'begin')
        [working, deadline] = [message.keys, performance.now() + 1000 * (limits.seconds - message.seconds)];
    });
    clearInterval(watch);

    const wasAlone = child.isFresh && (breach?.keys ?? working).length === jobs.length;
    child.isFresh = false;
    if (breach !== undefined || residentMegabytes(child.pid, false) > Math.min(WORN_MEGABYTES, limits.megabytes / 2))
      await child.close();
    if (end === undefined || this.isClosed) return [];
    if (breach?.outcome.status === 'out-of-memory' && !wasAlone) return breach.keys;
    for (const key of breach?.keys ?? working) settle(key, breach?.outcome ?? failure('failed', end));
    return [];
  }
}
