/** A place in a user's file. Lines and columns count from 1; binary data has a byte offset instead. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly offset?: number;
}

export interface Problem {
  readonly message: string;
  readonly location?: Location;
}

export function describeProblem({ message, location }: Problem): string {
  if (location === undefined) return message;
  const place = [location.file, location.line, location.column].filter((part) => part !== undefined).join(':');
  return `${place}: ${location.offset === undefined ? '' : `byte ${location.offset}: `}${message}`;
}

/** The user's circuit, flow or options are wrong. The message has one line for each problem. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: readonly Problem[];

  constructor(problems: string | readonly Problem[], location?: Location) {
    const list = typeof problems === 'string' ? [{ message: problems, location }] : problems;
    super(list.map(describeProblem).join('\n'));
    this.problems = list;
  }
}

/** A network breaks a rule of the IR or of its dialect. */
export class VerifyError extends Error {
  override readonly name = 'VerifyError';

  constructor(
    readonly node: number,
    readonly rule: string,
  ) {
    super(`node ${node}: ${rule}`);
  }
}

/** A network was seen to differ from the input. It is the cause of a `PassError`. */
export class WrongResult extends Error {}

/** A pass crashed or gave a wrong result: a fault in Gatefold or a plugin, not in the input. */
export class PassError extends Error {
  override readonly name = 'PassError';

  constructor(
    message: string,
    /** The pass at fault, where it is known. */
    readonly pass: string | undefined,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Compiled code has found no more memory. That is no fault of the input or of a pass. */
export class OutOfMemoryError extends Error {
  override readonly name = 'OutOfMemoryError';

  constructor(reason: string) {
    super(`out of memory: ${reason}`);
  }
}

/** V8's words for a typed array or a string that it cannot allocate. A negative length is a fault instead. */
const NO_ALLOCATION = /allocation failed|^Invalid typed array length: \d|^Invalid string length|^Failed to allocate/;

/** Whether this error or a cause of it is a lack of memory: in compiled code, for an array, or on the heap of a thread. */
export function isOutOfMemory(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  if (error.message.startsWith('out of memory: ') || Reflect.get(error, 'code') === 'ERR_WORKER_OUT_OF_MEMORY')
    return true;
  return (error instanceof RangeError && NO_ALLOCATION.test(error.message)) || isOutOfMemory(error.cause);
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return isOutOfMemory(error) && !error.message.includes('out of memory')
    ? `out of memory: ${error.message}`
    : error.message;
}
