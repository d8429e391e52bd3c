/** The JavaScript side of every compiled module: the engine, the prover, the Liberty scanner and the bulk readers. */
import { OutOfMemoryError } from '../support/errors.js';
import type { KernelArray, Value } from './marshal.js';

/** The address of an object of compiled code. From 2 GB on it is negative. */
export type Pointer = number;

/** The prefix under which a module exports its global variables. They and its memory are all its state. */
export const VARIABLE = 'variable ';

const PAGE_BYTES = 1 << 16;

/** What the prelude and AssemblyScript's runtime throw for an object of more than 1 GiB. */
const TOO_LARGE = /^(an array would outgrow the compiled engine|Allocation too large|Invalid length)$/;

/** The exports of allocation.ts and of AssemblyScript's runtime. */
interface Runtime {
  readonly memory: WebAssembly.Memory;
  __collect(): void;
  readonly newInts: (length: number) => Pointer;
  readonly newReals: (length: number) => Pointer;
  readonly newBytes: (length: number) => Pointer;
}

/** All the state of an instance. */
export interface Snapshot {
  readonly bytes: Uint8Array;
  readonly variables: readonly (readonly [name: string, value: unknown])[];
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** WebAssembly throws a `RangeError` where it gets no memory, or no addresses for it. */
function reserving<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new OutOfMemoryError('WebAssembly could not reserve its memory') : error;
  }
}

/**
 * An instance of a module, whose own exports are `Guest`. Any call may throw an `OutOfMemoryError`. The views that it
 * returns hold until the next call, which may grow the memory.
 */
export class Host<Guest> {
  private readonly exports: WebAssembly.Exports & Runtime;

  /** `imports` are the functions that the module's guest.ts declares. */
  constructor(module: WebAssembly.Module, imports: WebAssembly.ModuleImports = {}) {
    const abort = (message: Pointer, file: Pointer, line: number): never => this.abort(message, file, line);
    const instance = reserving(() => new WebAssembly.Instance(module, { env: { abort }, guest: imports }));
    this.exports = instance.exports as WebAssembly.Exports & Runtime;
  }

  get guest(): Guest {
    return this.exports as Guest;
  }

  /** The size of the memory in bytes. It never shrinks. */
  get size(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** Frees every object that no global variable of the module leads to. */
  collect(): void {
    this.exports.__collect();
  }

  /** The bytes of an object. Its length stands in the word before it. */
  bytesAt(pointer: Pointer): Buffer {
    const { buffer } = this.exports.memory;
    return Buffer.from(buffer, pointer >>> 0, new DataView(buffer).getUint32((pointer >>> 0) - 4, true));
  }

  intsAt(pointer: Pointer): Int32Array {
    const { buffer, byteOffset, length } = this.bytesAt(pointer);
    return new Int32Array(buffer, byteOffset, length >> 2);
  }

  realsAt(pointer: Pointer): Float64Array {
    const { buffer, byteOffset, length } = this.bytesAt(pointer);
    return new Float64Array(buffer, byteOffset, length >> 3);
  }

  textAt(pointer: Pointer): string {
    return pointer === 0 ? '' : this.bytesAt(pointer).toString('utf16le');
  }

  /** The object that an exported constant holds. */
  constant(name: string): Pointer {
    return (this.exports[name] as WebAssembly.Global).value as Pointer;
  }

  /** An array for the caller to fill. */
  newInts(length: number): Pointer {
    return this.exports.newInts(length);
  }

  copyIn(array: KernelArray | Uint8Array): Pointer {
    const { newInts, newReals, newBytes } = this.exports;
    const allocate = array instanceof Int32Array ? newInts : array instanceof Float64Array ? newReals : newBytes;
    const pointer = allocate(array.length);
    this.bytesAt(pointer).set(bytesOf(array));
    return pointer;
  }

  /**
   * Calls a kernel's wrapper with `objects` of the module and then `values`, and then calls `finish`. Arrays are copied in,
   * and back only if both succeed, so that a failed call can be repeated.
   */
  call(kernel: string, objects: readonly Pointer[], values: readonly Value[], finish?: () => void): Pointer {
    const copies = new Map<KernelArray, Pointer>();
    const numbers = values.map((value) => {
      if (typeof value === 'number') return value;
      if (!copies.has(value)) copies.set(value, this.copyIn(value));
      return copies.get(value) as Pointer;
    });
    const result = (this.exports[kernel] as (...numbers: number[]) => Pointer)(...objects, ...numbers);
    finish?.();
    for (const [array, copy] of copies) this.bytesAt(copy).copy(bytesOf(array));
    return result;
  }

  snapshot(): Snapshot {
    const variables = Object.entries(this.exports).filter(([name]) => name.startsWith(VARIABLE));
    return {
      bytes: new Uint8Array(this.exports.memory.buffer).slice(),
      variables: variables.map(([name, variable]) => [name, (variable as WebAssembly.Global).value]),
    };
  }

  /** Only for a new instance, since a memory cannot shrink. */
  restore({ bytes, variables }: Snapshot): void {
    const { memory } = this.exports;
    reserving(() => memory.grow((bytes.length - this.size) / PAGE_BYTES));
    new Uint8Array(memory.buffer).set(bytes);
    for (const [name, value] of variables) (this.exports[name] as WebAssembly.Global).value = value;
  }

  /** What a module calls in place of throwing. The allocator calls it without a file where the memory cannot grow. */
  private abort(message: Pointer, file: Pointer, line: number): never {
    if (file === 0) throw new OutOfMemoryError('the memory of a compiled module cannot grow');
    // While the module's constants are initialised, its memory is not exported yet.
    if (this.exports === undefined)
      throw new Error(`a top-level declaration of compiled code threw an error, in line ${line}`);
    const text = this.textAt(message);
    if (TOO_LARGE.test(text)) throw new OutOfMemoryError('an array of compiled code would exceed 1 GiB');
    throw new Error(`${text} (${this.textAt(file)}:${line})`);
  }
}
