import { FunctionTable } from '../logic/function-table.js';
import { type GateSet, NO_RECIPE } from '../logic/gate-set.js';
import { wordCount } from '../logic/truth.js';
import { copyInts, extended, IntList } from '../support/arrays.js';
import type { Lit, NodeId } from './literal.js';

/** Keeps every literal and slot inside 31 bits, also those of a sweep's new gates, which are numbered from here on. */
export const MAX_NODES = 1 << 28;

/** What a node is. From `Table` on, a gate computes function number `op - Op.Table` of its network. */
export enum Op {
  Dead,
  Constant,
  Input,
  Output,
  And,
  /** Two structures for one function. Since its operands are equal, it is also their AND. */
  Choice,
  Xor,
  Majority,
  Table,
}

/** The gates that a network may hold, and their rules. */
export interface Dialect {
  readonly name: string;
  readonly summary: string;
  /** 2 for two-input gates and 3 for majorities, both structurally hashed; 0 where each gate has its own arity. */
  readonly arity: 0 | 2 | 3;
  /** With arity 2: whether an XOR is one gate. */
  readonly xors?: boolean;
  /**
   * With arity 0: whether the gates are ANDs rather than tables.
   * @internal
   */
  readonly wideAnds?: boolean;
  /**
   * With arity 0: the functions of its gates, if they are hashed and all have three operands.
   * @internal
   */
  readonly gateSet?: GateSet;
  /** The rule that a gate or output breaks, if any. */
  readonly check: (network: Network, node: NodeId) => string | undefined;
  /** Conversions into the named dialects. */
  readonly lowerTo?: Readonly<Record<string, Lowering>>;
  /** Conversions from the named dialects. */
  readonly lowerFrom?: Readonly<Record<string, Lowering>>;
}

/** Builds an equivalent network with the same inputs and outputs, leaving `source` as it is. */
export type Lowering = (source: Network) => Network;

/** Names by node. Where there is none, the name is empty. */
export interface Naming {
  readonly nets: string[];
  /** 1 where the named net is the complement of a gate that is no table. */
  readonly inverted: Uint8Array;
  readonly instances: string[];
}

/**
 * Combinational logic in flat arrays. Only an `Editor` changes it.
 *
 * A node's fanins sit in consecutive *slots* of `fanins`. With two-input gates node n owns slots 2n and 2n + 1, which
 * hot loops read directly. Otherwise `starts` and `owners` map between nodes and slots:
 *
 *     starts[n]            starts[n + 1]
 *         v                    v
 *     ... | lit | lit | lit | ...      fanins
 *     ... |  n  |  n  |  n  | ...      owners
 *
 * An output is a node with one fanin, so it is rewired like any other fanout. Node numbers say nothing about order, and
 * the number of a dead node may be given to a new one.
 */
export class Network {
  /** One more than the highest node number. */
  size = 1;
  /** The number of live gates. */
  gateCount = 0;
  /** @internal */
  ops: Int32Array;
  /** The literal in each slot. The array is replaced when the network grows. */
  fanins: Int32Array;
  /** Reference counts: the number of fanouts of each node. */
  refs: Int32Array;
  /** The input nodes, in order. */
  readonly inputs = new IntList();
  /** The output nodes, in order. */
  readonly outputs = new IntList();
  /**
   * The truth tables of table gates.
   * @internal
   */
  readonly functions = new FunctionTable();
  /**
   * The names of its gates, if it has any. Editing drops them.
   * @internal
   */
  naming: Naming | undefined = undefined;
  /**
   * Whether all gates have two inputs.
   * @internal
   */
  readonly binary: boolean;
  /**
   * Whether its gates are the hashed ANDs, XORs and majorities of logic/gate.ts.
   * @internal
   */
  readonly hashed: boolean;
  /**
   * Set if its gates are hashed table gates of the dialect's own.
   * @internal
   */
  readonly gateSet: GateSet | undefined;
  /**
   * Whether gates are unique and not trivial, which they are in both these cases.
   * @internal
   */
  readonly unique: boolean;
  /**
   * Unless all gates have two inputs: each node's first slot, and each slot's node. Slot 0 is never used.
   * @internal
   */
  starts: Int32Array;
  /** @internal */
  owners: Int32Array;
  /**
   * Empty, unless this is a part of a larger network. Then it holds the levels of the logic around the part:
   *
   *     levels before each input | levels after each output | depth of the whole
   * @internal
   */
  margins: Int32Array = new Int32Array(0);

  /** An empty network, with room for `capacity` nodes before it has to grow. */
  constructor(
    readonly dialect: Dialect,
    capacity = 64,
  ) {
    const nodes = Math.max(capacity, 4);
    this.binary = dialect.arity === 2;
    this.hashed = dialect.arity > 0;
    this.gateSet = dialect.gateSet;
    this.unique = dialect.arity > 0 || dialect.gateSet !== undefined;
    this.ops = new Int32Array(nodes);
    this.refs = new Int32Array(nodes);
    this.fanins = new Int32Array(2 * nodes);
    this.starts = new Int32Array(this.binary ? 2 : nodes + 1);
    this.owners = new Int32Array(this.binary ? 0 : 2 * nodes);
    this.starts.fill(1, 0, 2);
    this.ops[0] = Op.Constant;
  }

  /** The length that a table indexed by node needs. */
  get capacity(): number {
    return this.ops.length;
  }

  /** @internal */
  get isPart(): boolean {
    return this.margins.length > 0;
  }

  /** What a node is. */
  op(node: NodeId): Op {
    return this.ops[node];
  }

  /** Whether a node is a live gate. */
  isGate(node: NodeId): boolean {
    return this.op(node) >= Op.And;
  }

  /** Whether a node was removed. */
  isDead(node: NodeId): boolean {
    return this.op(node) === Op.Dead;
  }

  /** The slot of a node's first fanin. */
  firstSlot(node: NodeId): number {
    return this.binary ? node << 1 : this.starts[node];
  }

  /** One past the slot of a node's last fanin. */
  endSlot(node: NodeId): number {
    if (!this.binary) return this.starts[node + 1];
    const op = this.op(node);
    return (node << 1) + (op >= Op.And ? 2 : op === Op.Output ? 1 : 0);
  }

  /** The node whose fanin `slot` is. */
  ownerOf(slot: number): NodeId {
    return this.binary ? slot >> 1 : this.owners[slot];
  }

  /** The number of a node's fanins. */
  arity(node: NodeId): number {
    return this.endSlot(node) - this.firstSlot(node);
  }

  /** The literal at one fanin of a node. */
  fanin(node: NodeId, index: number): Lit {
    return this.fanins[this.firstSlot(node) + index] as Lit;
  }

  /** The literal that drives output number `index`. */
  driver(index: number): Lit {
    return this.fanin(this.outputs.items[index], 0);
  }

  /**
   * The number in `functions` of a table gate's function.
   * @internal
   */
  functionOf(node: NodeId): number {
    return this.ops[node] - Op.Table;
  }

  /**
   * Whether one gate of the dialect's `gateSet` can have this function.
   * @internal
   */
  hasOwnGate(table: number): boolean {
    const { gateSet } = this;
    return gateSet !== undefined && gateSet.recipeFor(table) !== NO_RECIPE;
  }

  /**
   * The 8 bits of the truth table of a gate from the dialect's `gateSet`.
   * @internal
   */
  ownTable(gate: NodeId): number {
    return this.functions.words.items[this.functions.startOf(this.functionOf(gate))] & 0xff;
  }

  /** A copy of a table gate's truth table. With fewer than five operands it repeats, to fill a word. */
  tableOf(node: NodeId): Int32Array {
    const table = new Int32Array(wordCount(this.arity(node)));
    copyInts(this.functions.words.items, this.functions.startOf(this.functionOf(node)), table, 0, table.length);
    return table;
  }

  /**
   * Whether there is a gate without fanouts.
   * @internal
   */
  hasDangling(): boolean {
    for (let node = 1; node < this.size; node++) if (this.refs[node] === 0 && this.isGate(node)) return true;
    return false;
  }

  /**
   * For the editor: adds a dead node with room for `arity` fanins.
   * @internal
   */
  append(arity: number): NodeId {
    if (this.size === this.capacity) this.grow();
    const node = this.size++;
    if (!this.binary) {
      const start = this.starts[node];
      this.starts[node + 1] = start + arity;
      this.reserveSlots(start + arity);
      for (let slot = start; slot < start + arity; slot++) this.owners[slot] = node;
    }
    return node;
  }

  private grow(): void {
    if (this.size >= MAX_NODES) throw new RangeError(`a network holds at most ${MAX_NODES} nodes`);
    const nodes = Math.min(this.size + (this.size >> 2) + 64, MAX_NODES);
    this.ops = extended(this.ops, nodes);
    this.refs = extended(this.refs, nodes);
    if (this.binary) this.fanins = extended(this.fanins, 2 * nodes);
    else this.starts = extended(this.starts, nodes + 1);
  }

  /** @internal */
  reserveSlots(slots: number): void {
    if (slots <= this.fanins.length) return;
    this.fanins = extended(this.fanins, 2 * slots);
    this.owners = extended(this.owners, 2 * slots);
  }
}

export function newNaming({ size }: Network): Naming {
  const empty = (): string[] => Array.from({ length: size }, () => '');
  return { nets: empty(), inverted: new Uint8Array(size), instances: empty() };
}
