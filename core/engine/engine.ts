/**
 * Runs kernels as WebAssembly. As JavaScript the same source takes V8 over a second to warm up, and then runs at less
 * than half the speed. docs/engine.md has the figures and the rules.
 */
import type { AnalysisLedger } from '../analysis/cache.js';
import type { LevelMode } from '../analysis/levels.js';
import { copyOfBinary, imageLength, readImage, writeImage } from '../ir/image.js';
import type { Dialect, Network } from '../ir/network.js';
import type { Kernel, Reporter } from '../pass/kernel.js';
import type { CompiledCall, KernelCall } from '../pass/kernel-call.js';
import type { Parts } from '../pass/parts/partition.js';
import { PartReporter, type Shelf } from '../pass/parts/shelf.js';
import { Host, type Pointer } from './host.js';
import { type Link, receive, roomFor, send } from './link.js';
import { flatten } from './marshal.js';

/**
 * The most nodes that fit WebAssembly's 4 GB: with a kernel's analyses, and when the network is only cut into parts.
 */
const MAX_NODES = 12_000_000;
const MAX_NODES_IN_PARTS = 32_000_000;

export const OUTGROWN =
  'the compiled engine ran out of memory, so the work went on as JavaScript: the result is the same, but it takes longer';

/** A compiled module, and the kernels and dialects in it by the names of their exports. */
export interface EngineBuild {
  readonly module: () => WebAssembly.Module;
  readonly contents: Readonly<Record<string, Kernel | Dialect>>;
  /** Set if the run has plugins that may bring kernels. */
  readonly plugins?: PluginKernels;
}

/** What is known of the kernels of a run's plugins. It can be posted to a thread. */
export interface PluginKernels {
  /** For the file of each plugin that the module holds: its name in the module for each name that it exports. */
  readonly names: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** To be given at the start of a run. */
  readonly warnings: readonly string[];
  /** To be given when a kernel that is not in the module runs, by the name of its function. */
  readonly advice: Readonly<Record<string, string>>;
  /** Whether any plugin is TypeScript, and so could have a kernel compiled. */
  readonly isCompilable: boolean;
}

/** The exports of guest.ts. */
interface Guest {
  loadImage(dialect: Pointer, image: Pointer, seed: number): void;
  saveImage(): Pointer;
  networkArray(place: number): Pointer;
  choosePart(index: number): void;
  loadPart(dialect: Pointer, part: Pointer, seed: number): void;
  setPartMargins(margins: Pointer): void;
  partLevels(): Pointer;
  savePart(): Pointer;
  dropPart(): void;
  clearShelf(): void;
  split(partGates: number): number;
  cutPart(): Pointer;
  updateInputs(index: number): number;
  setOutputLevels(index: number, levels: Pointer): void;
  updateDepth(): number;
  marginsOf(index: number): Pointer;
  beginJoin(dialect: Pointer): void;
  joinPart(part: Pointer): void;
  saveJoined(): Pointer;
  endSplit(adopt: boolean): void;
  release(): void;
  hasAnalyses(): number;
  dropAnalyses(): void;
  beginKernel(levelMode: LevelMode, members: number, member: number): Pointer;
  endKernel(context: Pointer): void;
  dialect(): Pointer;
  nodeCount(): number;
  gateCount(): number;
  inputCount(): number;
  outputCount(): number;
  depth(): number;
  holdsSoundNetwork(): number;
  digests(seed: number, blocks: number): Pointer;
  flushLedger(): void;
}

/** On so few nodes, collecting the garbage of a question takes longer than answering it. The next kernel collects it. */
const FEW_NODES = 10_000;

/**
 * An instance of the compiled module. It holds one network at a time, with that network's analyses. After an
 * `OutOfMemoryError` that network may be half edited, and the caller must `discard` it.
 */
export class Engine {
  private instance: Host<Guest> | undefined = undefined;
  private readonly names: ReadonlyMap<unknown, string>;
  /** That of the network when it was last asked for. */
  private dialectName: string | undefined = undefined;
  private reporter: Reporter | undefined = undefined;
  private link: Link | undefined = undefined;
  /** What the running kernel has counted. It is reported at the end, since a kernel that fails may be run again. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly build: EngineBuild,
    private readonly seed: number,
    private readonly ledger: AnalysisLedger,
    /** Hears of work that runs as JavaScript although there is an engine. */
    readonly warn: (message: string) => void = () => {},
  ) {
    this.names = new Map(Object.entries(build.contents).map(([name, content]) => [content, name]));
  }

  private get host(): Host<Guest> {
    return (this.instance ??= this.instantiate());
  }

  private get guest(): Guest {
    return this.host.guest;
  }

  /** Gives up the loaded network and frees the memory, for work that goes on as JavaScript. */
  discard(): void {
    this.instance = undefined;
    this.warn(OUTGROWN);
  }

  /** Returns a function that restores the present state. */
  checkpoint(): () => void {
    const snapshot = this.host.snapshot();
    return () => {
      this.instance = this.instantiate();
      this.instance.restore(snapshot);
    };
  }

  canHold(network: Network): boolean {
    if (!this.names.has(network.dialect)) return false;
    if (network.size > MAX_NODES_IN_PARTS) this.warn(OUTGROWN);
    return network.size <= MAX_NODES_IN_PARTS;
  }

  /** Whether there is memory to run a kernel on the loaded network. */
  hasRoom(): boolean {
    return this.guest.nodeCount() <= MAX_NODES;
  }

  /** The call in the module's terms; undefined if the module lacks its kernel or its dialect. Throws for a bad argument. */
  compiled({ kernel, dialect, args, mode, seed }: KernelCall): CompiledCall | undefined {
    const [name, dialectName] = [this.names.get(kernel), this.names.get(dialect)];
    if (name === undefined) this.adviseOn(kernel);
    if (name === undefined || dialectName === undefined) return undefined;
    return { kernel: name, dialect: dialectName, values: flatten(this.build.module(), name, args), mode, seed };
  }

  /** Loads a copy of `network` in place of the present one. */
  load(network: Network): void {
    const host = this.emptied();
    const image = host.newInts(imageLength(network));
    writeImage(network, host.intsAt(image));
    host.guest.loadImage(host.constant(this.names.get(network.dialect) as string), image, this.seed);
    host.collect();
  }

  /** A copy of the loaded network. */
  save(): Network {
    const [dialect, { host, guest }] = [this.dialect(), this];
    const network =
      dialect.arity === 2
        ? copyOfBinary(dialect, (place) => host.intsAt(guest.networkArray(place)))
        : readImage(dialect, host.intsAt(guest.saveImage()), 0);
    this.host.collect();
    return network;
  }

  /** `load` for the network of a call, in the form of image.ts. */
  loadImage({ dialect, seed }: CompiledCall, image: Int32Array): void {
    const host = this.emptied();
    host.guest.loadImage(host.constant(dialect), host.copyIn(image), seed);
    host.collect();
  }

  saveImage(): Int32Array {
    return this.copyOut(this.guest.saveImage());
  }

  /** The parts that this engine keeps beside its network. */
  shelf(): Shelf<CompiledCall> {
    const on = <T>(index: number, work: (guest: Guest) => T): T => {
      this.guest.choosePart(index);
      try {
        return work(this.guest);
      } finally {
        this.guest.choosePart(-1);
        this.host.collect();
      }
    };
    const levelsUnder = (margins: Int32Array, between?: () => void): Int32Array => {
      this.guest.setPartMargins(this.host.copyIn(margins));
      between?.();
      return this.copyOut(this.guest.partLevels());
    };
    return {
      load: (index, { dialect, seed }, part) =>
        on(index, (guest) => guest.loadPart(this.host.constant(dialect), this.host.copyIn(part), seed)),
      run: (index, call, margins, halt) =>
        on(index, (guest) => {
          const reporter = new PartReporter(halt);
          // Each part gets the arrays of the call as they were.
          const own = { ...call, values: structuredClone(call.values) };
          const levels = levelsUnder(margins, () => this.run(own, reporter));
          return { counts: reporter.counts, wasHalted: reporter.wasHalted, size: guest.gateCount(), levels };
        }),
      levelsUnder: (index, margins) => on(index, () => levelsUnder(margins)),
      image: (index) => on(index, () => this.saveImage()),
      pack: (index, keeps) =>
        on(index, (guest) => {
          const part = this.copyOut(guest.savePart());
          if (!keeps) guest.dropPart();
          return part;
        }),
      clear: () => this.instance?.guest.clearShelf(),
    };
  }

  /** Cuts the loaded network into parts. That leaves it as it is, even if the memory runs out. */
  split(partGates: number): Parts {
    const collecting = <T>(value: T): T => {
      this.host.collect();
      return value;
    };
    // New arrays for each sweep would pile up, since V8 seldom collects garbage while the engine works.
    const margins: Int32Array[] = [];
    this.dropAnalyses();
    return {
      count: this.guest.split(partGates),
      cut: () => collecting(this.copyOut(this.guest.cutPart())),
      updateInputs: (index) => this.guest.updateInputs(index) !== 0,
      setOutputLevels: (index, levels) => this.guest.setOutputLevels(index, this.host.copyIn(levels)),
      updateDepth: () => this.guest.updateDepth(),
      marginsOf: (index) => {
        const own = this.host.intsAt(this.guest.marginsOf(index));
        (margins[index] ??= new Int32Array(own.length)).set(own);
        return margins[index];
      },
      beginJoin: (dialect) => collecting(this.guest.beginJoin(this.host.constant(this.names.get(dialect) as string))),
      join: (part) => collecting(this.guest.joinPart(this.host.copyIn(part))),
      joined: (dialect) => collecting(readImage(dialect, this.host.intsAt(this.guest.saveJoined()), 0)),
      end: (adopt) => this.endSplit(adopt),
    };
  }

  /** See `Parts.end`. */
  endSplit(adopt: boolean): void {
    this.guest.clearShelf();
    this.host.collect();
    this.guest.endSplit(adopt);
    this.host.collect();
  }

  run({ kernel, values, mode }: CompiledCall, reporter: Reporter, link?: Link): void {
    const { host, guest, counts } = this;
    this.reporter = reporter;
    this.link = link;
    counts.clear();
    const context = guest.beginKernel(mode, link?.ports.length ?? 1, link?.member ?? 0);
    host.call(kernel, [context], values, () => guest.endKernel(context));
    for (const [name, amount] of counts) reporter.count(name, amount);
    guest.flushLedger();
    host.collect();
  }

  hasAnalyses(): boolean {
    return this.guest.hasAnalyses() !== 0;
  }

  dropAnalyses(): void {
    this.guest.dropAnalyses();
    this.host.collect();
  }

  /** Whether the loaded network is in the dialect with this name in the module. */
  holds(dialect: string): boolean {
    return this.host.constant(dialect) === this.guest.dialect();
  }

  dialect(): Dialect {
    const { contents } = this.build;
    if (this.dialectName === undefined || !this.holds(this.dialectName))
      this.dialectName = Object.keys(contents).find((name) => typeof contents[name] !== 'function' && this.holds(name));
    return contents[this.dialectName as string] as Dialect;
  }

  gateCount(): number {
    return this.guest.gateCount();
  }

  ports(): [inputs: number, outputs: number] {
    return [this.guest.inputCount(), this.guest.outputCount()];
  }

  depth(): number {
    const depth = this.guest.depth();
    this.guest.flushLedger();
    if (this.guest.nodeCount() > FEW_NODES) this.host.collect();
    return depth;
  }

  /** See `isSound`. A plugin's dialect has rules of its own, so there it is false. */
  isSound(): boolean {
    const names = Object.values(this.build.plugins?.names ?? {}).flatMap((own) => Object.values(own));
    if (names.includes(this.names.get(this.dialect()) as string)) return false;
    const isSound = this.guest.holdsSoundNetwork() !== 0;
    this.host.collect();
    return isSound;
  }

  /** See `outputDigests`. */
  digests(seed: number, blocks: number): Int32Array {
    const digests = this.copyOut(this.guest.digests(seed, blocks));
    this.host.collect();
    return digests;
  }

  private adviseOn({ name }: Kernel): void {
    const { advice = {}, isCompilable = false } = this.build.plugins ?? {};
    if (Object.hasOwn(advice, name)) this.warn(advice[name]);
    else if (isCompilable)
      this.warn(`the kernel '${name}' runs as JavaScript; to compile it, a TypeScript plugin must export it by name`);
  }

  private copyOut(array: Pointer): Int32Array {
    return this.host.intsAt(array).slice();
  }

  private emptied(): Host<Guest> {
    this.guest.release();
    this.host.collect();
    return this.host;
  }

  private instantiate(): Host<Guest> {
    const { counts, ledger } = this;
    const host: Host<Guest> = new Host(this.build.module(), {
      reportProgress: (share: number): boolean => this.reporter?.progress(share) ?? true,
      sendPacket: (packet: Pointer, length: number): void =>
        send(this.link as Link, host.intsAt(packet).subarray(0, length)),
      receivePacket: (from: number, buffer: Pointer): Pointer => {
        const packet = receive(this.link as Link, from);
        const target = packet.length <= host.intsAt(buffer).length ? buffer : host.newInts(roomFor(packet));
        host.intsAt(target).set(packet);
        return target;
      },
      reportCount(pointer: Pointer, amount: number): void {
        const name = host.textAt(pointer);
        counts.set(name, (counts.get(name) ?? 0) + amount);
      },
      reportAnalysis: (name: Pointer, hits: number, repairs: number, recomputations: number): void =>
        ledger.add(host.textAt(name), hits >>> 0, repairs >>> 0, recomputations >>> 0),
    });
    return host;
  }
}
