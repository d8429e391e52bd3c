/** The side of the queue that does the work. It takes data from Redis, and code only from its own command line. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFileAtomically } from '../../core/support/files.js';
import { buildDigest } from './identity.js';
import { type Exchange, QUEUE } from './queue.js';
import { Supervisor } from './run/supervisor.js';
import { dataOf, digestOf, failure, type StudyJob, type Outcome, type Paths, type Task } from './task.js';

export interface Permissions {
  readonly plugins: Paths;
  /** Programs, exactly as a study names them. */
  readonly commands: readonly string[];
}

export interface WorkerSetting extends Permissions {
  readonly processes: number;
  log(task: Task, outcome: Outcome): void;
}

function objectionTo(
  task: Task,
  { stages }: StudyJob,
  build: string,
  { plugins, commands }: Permissions,
): string | undefined {
  if (task.build !== build) return `the study is for Gatefold ${task.build}, and the worker has ${build}`;
  const plugin = task.plugins.find(({ digest }) => !Object.hasOwn(plugins, digest));
  if (plugin !== undefined) return `the worker has no --plugin with the content of '${plugin.name}'`;
  const programs = stages.flatMap((stage) => ('command' in stage ? [stage.command[0]] : []));
  const banned = programs.filter((program) => !commands.includes(program));
  return banned.length === 0 ? undefined : `the worker has no --allow-command ${banned[0]}`;
}

export class QueueWorker {
  private readonly build = buildDigest();
  private readonly folder = mkdtempSync(join(tmpdir(), 'gatefold-worker-'));
  private readonly supervisors: Supervisor[];
  private readonly idle: Supervisor[];

  constructor(
    private readonly exchange: Exchange,
    private readonly setting: WorkerSetting,
  ) {
    this.supervisors = Array.from({ length: setting.processes }, () => new Supervisor('.'));
    this.idle = [...this.supervisors];
  }

  /** When `stop` comes, the tasks that are under way are left for other workers. */
  async serve(stop: Promise<unknown>): Promise<void> {
    try {
      await this.exchange.serve(QUEUE, this.supervisors.length, stop, (task: Task) => this.perform(task));
    } finally {
      await Promise.all(this.supervisors.map((supervisor) => supervisor.close()));
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  private async perform(task: Task): Promise<void> {
    const { exchange, setting } = this;
    const report = async ({ key }: StudyJob, outcome: Outcome): Promise<void> => {
      await exchange.putOutcome(key, outcome);
      setting.log(task, outcome);
    };
    const known = await exchange.getOutcomes(task.jobs.map(({ key }) => key));
    const jobs: StudyJob[] = [];
    for (const job of task.jobs.filter((_, i) => known[i] === undefined)) {
      const objection = objectionTo(task, job, this.build, setting);
      if (objection === undefined) jobs.push(job);
      else await report(job, failure('refused', objection));
    }
    if (jobs.length === 0) return;
    const paths = { ...(await this.fetch(task)), ...setting.plugins };
    const supervisor = this.idle.pop() as Supervisor;
    await supervisor.run({ ...task, jobs }, paths, report).finally(() => this.idle.push(supervisor));
  }

  private async fetch(task: Task): Promise<Paths> {
    const paths: Record<string, string> = {};
    for (const { name, digest } of dataOf(task)) {
      // The name of the file is made here, so that a task cannot choose it.
      const path = (paths[digest] = join(this.folder, digestOf(digest)));
      if (existsSync(path)) continue;
      const content = await this.exchange.getFile(digest);
      if (content === undefined || digestOf(content) !== digest) throw new Error(`Redis has lost '${name}'`);
      writeFileAtomically(path, content);
    }
    return paths;
  }
}
