/** What passes between a study and the processes that run it. It names files by their digests, so it holds on any machine. */
import type { ConstraintOptions } from '../../analyses/timing/constraints.js';
import type { StepDocument } from '../../core/flow/document.js';
import { packageNamed } from '../../core/support/packages.js';

export type Measures = Readonly<Record<string, number | undefined>>;

export interface Resource {
  /** For messages. */
  readonly name: string;
  readonly digest: string;
  readonly bytes: number;
}

export interface CommandStage {
  /** The program and its arguments. */
  readonly command: readonly string[];
  /** Extensions, without the dot. */
  readonly input: string;
  readonly output: string;
  readonly prints: Readonly<Record<string, string>>;
}

/** A step has all its options spelled out, and a digest where one names a file. */
export type Stage = { readonly step: StepDocument } | CommandStage;

/** One flow on one circuit with one seed. */
export interface StudyJob {
  /** The digest of all that its result follows from. */
  readonly key: string;
  readonly stages: readonly Stage[];
}

export interface Limits {
  readonly seconds: number;
  readonly megabytes: number;
}

/** Jobs that begin alike, and so run in one process. */
export interface Task {
  /** The digest of the Gatefold that is to run it. */
  readonly build: string;
  readonly circuit: Resource;
  readonly libraries: readonly Resource[];
  readonly models: readonly Resource[];
  readonly plugins: readonly Resource[];
  readonly constraints: ConstraintOptions;
  /** Verilog macros. */
  readonly defines?: Readonly<Record<string, string>>;
  readonly seed: number;
  readonly permute: boolean;
  readonly check: boolean;
  /** Whether steps also run as a process, for the clocks of processes. */
  readonly timesProcesses?: boolean;
  readonly limits: Limits;
  readonly jobs: readonly StudyJob[];
}

/** The paths on this machine, by digest. */
export type Paths = Readonly<Record<string, string>>;

/** A job is `refused` where it could not be tried. That says nothing of the job, and is not kept. */
export type Status = 'ok' | 'wrong' | 'failed' | 'timeout' | 'out-of-memory' | 'refused';

export interface Origin {
  readonly machine: string;
  /** The name and the version of each program that the job ran. */
  readonly programs: readonly string[];
}

export interface Outcome {
  readonly status: Status;
  /** Whether the result was proved equivalent to the input. Otherwise it was only simulated. */
  readonly checked: boolean;
  readonly figures: Measures;
  readonly error?: string;
  /** For a job that ended well: where it ran, and the size of its circuit as an AIG. */
  readonly origin?: Origin;
  readonly inputSize?: number;
  /** The limits under which the job ran out of time or memory. */
  readonly limits?: Limits;
}

export function failure(status: Status, error: string, limits?: Limits): Outcome {
  return { status, checked: false, figures: {}, error, limits };
}

/** Whether the outcome's job is to run again under these limits. With `retries`, every failure is. */
export function needsRerun({ status, limits: old }: Outcome, limits: Limits, retries: boolean): boolean {
  if (retries) return status !== 'ok';
  if (status === 'timeout') return limits.seconds > (old?.seconds ?? 0);
  if (status === 'out-of-memory') return limits.megabytes > (old?.megabytes ?? 0);
  return status === 'refused';
}

/** The files that a task needs, other than plugins. */
export function dataOf({ circuit, libraries, models }: Task): Resource[] {
  return [circuit, ...libraries, ...models];
}

export function resourceOf(name: string, content: Uint8Array): Resource {
  return { name, digest: digestOf(content), bytes: content.length };
}

export function digestOf(content: Uint8Array | string): string {
  return packageNamed('node:crypto').createHash('sha256').update(content).digest('hex');
}
