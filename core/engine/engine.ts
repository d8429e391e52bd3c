/**
 * Runs kernels as WebAssembly. As JavaScript the same source takes V8 over a second to warm up, and then runs at less
 * than half the speed. docs/engine.md has the figures and the rules.
 */
import type { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { imageLength, readImage, writeImage } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import type { Kernel, KernelArguments, Reporter } from '../pass/kernel.js';
import type { Parts } from '../pass/parts/partition.js';
import { type Link, receive, roomFor, send } from './link.js';
import { flatten, type KernelArray, type Layouts, layoutsOf } from './marshal.js';

/**
 * The most nodes that fit WebAssembly's 4 GB: with a kernel's analyses, and when the network is only cut into parts.
 */
const MAX_NODES = 12_000_000;
const MAX_NODES_IN_PARTS = 32_000_000;

const PAGE_BYTES = 1 << 16;

/** The prefix under which the module exports its global variables. They and its memory are all its state. */
export const VARIABLE = 'variable ';

/** A compiled module, and the kernels and dialects in it by the names of their exports. */
export interface EngineBuild {
  readonly module: () => WebAssembly.Module;
  readonly contents: Readonly<Record<string, Kernel | Dialect>>;
}

type Pointer = number;

/** The exports of guest.ts and of AssemblyScript's runtime. */
interface Guest {
  readonly memory: WebAssembly.Memory;
  __collect(): void;
  newImage(length: number): Pointer;
  newReals(length: number): Pointer;
  loadImage(dialect: Pointer, image: Pointer, spare: number, seed: number): void;
  saveImage(): Pointer;
  loadPart(dialect: Pointer, part: Pointer, seed: number): void;
  savePart(): Pointer;
  split(partGates: number): number;
  cutPart(): Pointer;
  joinPart(part: Pointer): void;
  endSplit(adopt: boolean): void;
  release(): void;
  hasAnalyses(): number;
  dropAnalyses(): void;
  beginKernel(levelMode: LevelMode, members: number, member: number): Pointer;
  endKernel(context: Pointer): void;
  dialect(): Pointer;
  nodeCount(): number;
  gateCount(): number;
  depth(): number;
  digests(seed: number, blocks: number): Pointer;
  flushLedger(): void;
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** The bytes of an object of compiled code. Its length stands in the word before it. */
export function objectBytes({ buffer }: WebAssembly.Memory, pointer: Pointer): Buffer {
  return Buffer.from(buffer, pointer >>> 0, new DataView(buffer).getUint32((pointer >>> 0) - 4, true));
}

export function objectInts(memory: WebAssembly.Memory, pointer: Pointer): Int32Array {
  const { buffer, byteOffset, length } = objectBytes(memory, pointer);
  return new Int32Array(buffer, byteOffset, length >> 2);
}

function textIn(memory: WebAssembly.Memory, pointer: Pointer): string {
  return pointer === 0 ? '' : objectBytes(memory, pointer).toString('utf16le');
}

/** What a module calls in place of throwing. */
export function abortIn(memory: () => WebAssembly.Memory): (message: Pointer, file: Pointer, line: number) => never {
  return (message, file, line) => {
    throw new Error(`${textIn(memory(), message)} (${textIn(memory(), file)}:${line})`);
  };
}

/** An instance of the compiled module. It holds one network at a time, with that network's analyses. */
export class Engine {
  private readonly imports: WebAssembly.Imports;
  private exports: WebAssembly.Exports;
  private readonly names: ReadonlyMap<unknown, string>;
  private readonly layouts: Layouts;
  private reporter: Reporter | undefined = undefined;
  private link: Link | undefined = undefined;

  constructor(
    private readonly build: EngineBuild,
    private readonly seed: number,
    ledger: AnalysisLedger,
  ) {
    const abort = abortIn(() => this.guest.memory);
    const guest = {
      reportProgress: (share: number): boolean => this.reporter?.progress(share) ?? true,
      sendPacket: (packet: Pointer, length: number): void =>
        send(this.link as Link, this.intsAt(packet).subarray(0, length)),
      receivePacket: (from: number, buffer: Pointer): Pointer => {
        const packet = receive(this.link as Link, from);
        const target = packet.length <= this.intsAt(buffer).length ? buffer : this.guest.newImage(roomFor(packet));
        this.intsAt(target).set(packet);
        return target;
      },
      reportCount: (name: Pointer, amount: number): void => this.reporter?.count(this.textAt(name), amount),
      reportAnalysis: (name: Pointer, hits: number, repairs: number, recomputations: number): void =>
        ledger.add(this.textAt(name), hits >>> 0, repairs >>> 0, recomputations >>> 0),
    };
    this.imports = { env: { abort }, guest };
    this.exports = new WebAssembly.Instance(build.module(), this.imports).exports;
    this.layouts = layoutsOf(build.module());
    this.names = new Map(Object.entries(build.contents).map(([name, content]) => [content, name]));
  }

  private get guest(): Guest {
    return this.exports as unknown as Guest;
  }

  /** Returns a function that restores the present state. That makes a new instance, since a memory cannot shrink. */
  checkpoint(): () => void {
    const bytes = new Uint8Array(this.guest.memory.buffer).slice();
    const variables = Object.entries(this.exports)
      .filter(([name]) => name.startsWith(VARIABLE))
      .map(([name, variable]) => ({ name, value: (variable as WebAssembly.Global).value as unknown }));
    return () => {
      this.exports = new WebAssembly.Instance(this.build.module(), this.imports).exports;
      const { memory } = this.guest;
      memory.grow((bytes.length - memory.buffer.byteLength) / PAGE_BYTES);
      new Uint8Array(memory.buffer).set(bytes);
      for (const { name, value } of variables) (this.exports[name] as WebAssembly.Global).value = value;
    };
  }

  canHold(network: Network): boolean {
    return this.names.has(network.dialect) && network.size <= MAX_NODES_IN_PARTS;
  }

  /** Whether there is memory to run a kernel on the loaded network. */
  hasRoom(): boolean {
    return this.guest.nodeCount() <= MAX_NODES;
  }

  knows(content: Kernel | Dialect): boolean {
    return this.names.has(content);
  }

  /** Loads a copy of `network` in place of the present one. */
  load(network: Network): void {
    const { guest } = this;
    guest.release();
    guest.__collect();
    const image = guest.newImage(imageLength(network));
    writeImage(network, this.intsAt(image));
    guest.loadImage(this.pointerTo(network.dialect), image, 64 + (network.gateCount >> 5), this.seed);
    guest.__collect();
  }

  /** A copy of the loaded network. */
  save(): Network {
    const network = readImage(this.dialect(), this.intsAt(this.guest.saveImage()), 0);
    this.guest.__collect();
    return network;
  }

  /** `load` for a part in the form of part.ts. */
  loadPart(dialect: Dialect, part: Int32Array): void {
    const { guest } = this;
    guest.release();
    guest.__collect();
    guest.loadPart(this.pointerTo(dialect), this.copyIn(part), this.seed);
  }

  savePart(): Int32Array {
    return this.intsAt(this.guest.savePart()).slice();
  }

  /** Cuts the loaded network into parts. */
  split(partGates: number): Parts {
    const { guest } = this;
    this.dropAnalyses();
    return {
      count: guest.split(partGates),
      cut: () => this.intsAt(guest.cutPart()).slice(),
      join: (part) => {
        guest.joinPart(this.copyIn(part));
        guest.__collect();
      },
      end(adopt) {
        guest.endSplit(adopt);
        guest.__collect();
      },
    };
  }

  run(kernel: Kernel, args: KernelArguments, levelMode: LevelMode, reporter: Reporter, link?: Link): void {
    const { guest } = this;
    this.reporter = reporter;
    this.link = link;
    const context = guest.beginKernel(levelMode, link?.ports.length ?? 1, link?.member ?? 0);
    const name = this.names.get(kernel) as string;
    const copies = new Map<KernelArray, Pointer>();
    const values = flatten(name, this.layouts[name], args).map((value) => {
      if (typeof value === 'number') return value;
      if (!copies.has(value)) copies.set(value, this.copyIn(value));
      return copies.get(value) as Pointer;
    });
    (this.exportOf(kernel) as (...numbers: number[]) => void)(context, ...values);
    for (const [array, copy] of copies) this.bytesAt(copy).copy(bytesOf(array));
    guest.endKernel(context);
    guest.flushLedger();
    guest.__collect();
  }

  hasAnalyses(): boolean {
    return this.guest.hasAnalyses() !== 0;
  }

  dropAnalyses(): void {
    this.guest.dropAnalyses();
    this.guest.__collect();
  }

  dialect(): Dialect {
    const dialects = Object.values(this.build.contents).filter((content) => typeof content !== 'function');
    return dialects.find((dialect) => this.pointerTo(dialect) === this.guest.dialect()) as Dialect;
  }

  gateCount(): number {
    return this.guest.gateCount();
  }

  depth(): number {
    const depth = this.guest.depth();
    this.guest.flushLedger();
    this.guest.__collect();
    return depth;
  }

  /** See `outputDigests`. */
  digests(seed: number, blocks: number): Int32Array {
    const digests = this.intsAt(this.guest.digests(seed, blocks)).slice();
    this.guest.__collect();
    return digests;
  }

  private copyIn(array: Int32Array | Float64Array): Pointer {
    const { guest } = this;
    const pointer = array instanceof Int32Array ? guest.newImage(array.length) : guest.newReals(array.length);
    this.bytesAt(pointer).set(bytesOf(array));
    return pointer;
  }

  private exportOf(content: Kernel | Dialect): unknown {
    return this.exports[this.names.get(content) ?? ''];
  }

  private pointerTo(dialect: Dialect): Pointer {
    return (this.exportOf(dialect) as WebAssembly.Global).value as Pointer;
  }

  private bytesAt(pointer: Pointer): Buffer {
    return objectBytes(this.guest.memory, pointer);
  }

  private intsAt(pointer: Pointer): Int32Array {
    return objectInts(this.guest.memory, pointer);
  }

  private textAt(pointer: Pointer): string {
    return textIn(this.guest.memory, pointer);
  }
}
