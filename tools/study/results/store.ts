/** A folder with one file for each result, named by the job's key. Any number of processes may write to it, and a kill loses none. */
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../../core/support/errors.js';
import { onFile, writeFileAtomically } from '../../../core/support/files.js';
import type { StudyJob, Outcome, Task } from '../task.js';

const FORMAT = 'gatefold-result';
const RESULT_VERSION = 1;

/** Gatefold reads only the outcome back. The rest tells a person what it is the result of. */
export interface Result
  extends Outcome, Pick<StudyJob, 'stages'>, Pick<Task, 'build' | 'circuit' | 'seed' | 'permute'> {
  readonly format: string;
  readonly version: number;
}

export function resultOf({ build, circuit, seed, permute }: Task, { stages }: StudyJob, outcome: Outcome): Result {
  return { format: FORMAT, version: RESULT_VERSION, ...outcome, build, circuit, seed, permute, stages };
}

export class Store {
  constructor(readonly directory: string) {}

  /** A file that a crash of the machine has left unreadable counts as missing. */
  get(key: string): Result | undefined {
    const file = this.fileOf(key);
    let result: Result | undefined;
    try {
      result = JSON.parse(readFileSync(file, 'utf8')) as Result | undefined;
    } catch {
      return undefined;
    }
    if (result?.format !== FORMAT) return undefined;
    if (result.version !== RESULT_VERSION)
      throw new InputError(`this Gatefold reads results of version ${RESULT_VERSION}, not ${result.version}`, { file });
    return typeof result.status === 'string' && typeof result.figures === 'object' ? result : undefined;
  }

  put(key: string, result: Result): void {
    const file = this.fileOf(key);
    onFile('create', dirname(file), () => mkdirSync(dirname(file), { recursive: true }));
    writeFileAtomically(file, `${JSON.stringify(result)}\n`);
  }

  private fileOf(key: string): string {
    return join(this.directory, key.slice(0, 2), `${key.slice(2)}.json`);
  }
}
