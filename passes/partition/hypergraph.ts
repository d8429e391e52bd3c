import { IntList } from '../../core/support/arrays.js';

/**
 * Lists of integers in compressed sparse row form.
 *
 *     items   | list 0 | list 1 | ... |
 *     starts  0        1        2     n
 */
export interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

export function listAt({ starts, items }: Lists, index: number): Int32Array {
  return items.subarray(starts[index], starts[index + 1]);
}

/** For each of `count` items, the lists that have it. */
export function transposed({ starts, items }: Lists, count: number): Lists {
  const firsts = new Int32Array(count + 2);
  for (let i = 0; i < items.length; i++) firsts[items[i] + 2]++;
  for (let i = 2; i < firsts.length; i++) firsts[i] += firsts[i - 1];
  const owners = new Int32Array(items.length);
  for (let list = 0; list + 1 < starts.length; list++)
    for (let i = starts[list]; i < starts[list + 1]; i++) owners[firsts[items[i] + 1]++] = list;
  return { starts: firsts.subarray(0, count + 1), items: owners };
}

/** Nodes of so many LUTs, and nets of so many wires. An *external* net also leaves the graph, so it needs a pin wherever it is. */
export class Hypergraph {
  readonly nodeCount: number;
  readonly netCount: number;
  readonly luts: number;
  /** The nets of each node. */
  readonly nets: Lists;
  /** For `induced`: one more than each net's number there. Between calls all are 0. */
  private numbers: Int32Array | undefined = undefined;

  constructor(
    readonly weights: Int32Array,
    /** The nodes of each net, all different. A net that is not external has two or more. */
    readonly members: Lists,
    readonly wires: Int32Array,
    readonly external: Int32Array,
  ) {
    this.nodeCount = weights.length;
    this.netCount = wires.length;
    this.luts = weights.reduce((sum, weight) => sum + weight, 0);
    this.nets = transposed(members, this.nodeCount);
  }

  /** The work of one pass over the graph. */
  get size(): number {
    return this.nodeCount + this.members.items.length;
  }

  /** The number of wires in the external nets, or in the others. */
  wireCount(isExternal: boolean): number {
    return this.wires.reduce((sum, wires, net) => (this.external[net] === Number(isExternal) ? sum + wires : sum), 0);
  }

  sizeOf(net: number): number {
    return this.members.starts[net + 1] - this.members.starts[net];
  }

  /** The pins that a node would need alone. */
  degreeOf(node: number): number {
    const { starts, items } = this.nets;
    let degree = 0;
    for (let i = starts[node]; i < starts[node + 1]; i++) degree += this.wires[items[i]];
    return degree;
  }

  /** The same graph with each node as one LUT. */
  unweighted(): Hypergraph {
    return new Hypergraph(new Int32Array(this.nodeCount).fill(1), this.members, this.wires, this.external);
  }

  /** The graph with each cluster contracted to one node. */
  contracted(clusters: Int32Array, count: number): Hypergraph {
    const { starts, items } = this.members;
    const builder = new HypergraphBuilder(count, this.netCount, items.length);
    for (let node = 0; node < this.nodeCount; node++) builder.weights[clusters[node]] += this.weights[node];
    for (let net = 0; net < this.netCount; net++) {
      for (let i = starts[net]; i < starts[net + 1]; i++) builder.addMember(clusters[items[i]]);
      builder.endNet(this.wires[net], this.external[net]);
    }
    return builder.finish();
  }

  /** The subgraph of some nodes, numbered as they are listed. Nets to other nodes become external. It takes time only for those listed. */
  induced(nodes: Int32Array): Hypergraph {
    const { starts, items } = this.nets;
    const numbers = (this.numbers ??= new Int32Array(this.netCount));
    const [firsts, own, met] = [new Int32Array(nodes.length + 1), new IntList(), new IntList()];
    for (let place = 0; place < nodes.length; place++) {
      for (let i = starts[nodes[place]], end = starts[nodes[place] + 1]; i < end; i++) {
        if (numbers[items[i]] === 0) {
          met.push(items[i]);
          numbers[items[i]] = met.length;
        }
        own.push(numbers[items[i]] - 1);
      }
      firsts[place + 1] = own.length;
    }
    const nets = met.view();
    for (let i = 0; i < nets.length; i++) numbers[nets[i]] = 0;
    const members = transposed({ starts: firsts, items: own.view() }, nets.length);
    return new Hypergraph(
      nodes.map((node) => this.weights[node]),
      members,
      nets.map((net) => this.wires[net]),
      nets.map((net, i) => this.external[net] | Number(members.starts[i + 1] - members.starts[i] < this.sizeOf(net))),
    );
  }
}

/** Leaves out the nets that can need no pin, and joins those with the same nodes. */
export class HypergraphBuilder {
  readonly weights: Int32Array;
  private readonly starts: Int32Array;
  private readonly items: Int32Array;
  private readonly wires: Int32Array;
  private readonly external: Int32Array;
  private readonly hashes: Int32Array;
  /** A hash table of the nets, each as its number plus 1. */
  private readonly table: Int32Array;
  /** For each node: the last turn in which it was added. */
  private readonly turns: Int32Array;
  private turn = 1;
  private netCount = 0;
  private length = 0;
  private hash = 0;

  constructor(nodes: number, maxNets: number, maxMembers: number) {
    this.weights = new Int32Array(nodes);
    this.turns = new Int32Array(nodes);
    this.starts = new Int32Array(maxNets + 1);
    this.items = new Int32Array(maxMembers);
    this.wires = new Int32Array(maxNets);
    this.external = new Int32Array(maxNets);
    this.hashes = new Int32Array(maxNets);
    this.table = new Int32Array(1 << (33 - Math.clz32(maxNets)));
  }

  addMember(node: number): void {
    if (this.turns[node] === this.turn) return;
    this.turns[node] = this.turn;
    this.items[this.length++] = node;
    const mixed = Math.imul(node + 1, 0x9e3779b1);
    this.hash = (this.hash + Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) | 0;
  }

  endNet(wires: number, external: number): void {
    const { netCount, table } = this;
    const size = this.length - this.starts[netCount];
    if (size + external > 1 && size > 0) {
      const hash = (this.hash ^ (this.hash >>> 16)) + external;
      let slot = hash & (table.length - 1);
      while (table[slot] !== 0 && !this.equals(table[slot] - 1, hash, size, external))
        slot = (slot + 1) & (table.length - 1);
      if (table[slot] === 0) {
        this.hashes[netCount] = hash;
        this.external[netCount] = external;
        table[slot] = ++this.netCount;
        this.starts[this.netCount] = this.length;
      }
      this.wires[table[slot] - 1] += wires;
    }
    this.length = this.starts[this.netCount];
    this.hash = 0;
    this.turn++;
  }

  finish(): Hypergraph {
    const { netCount } = this;
    return new Hypergraph(
      this.weights,
      { starts: this.starts.slice(0, netCount + 1), items: this.items.slice(0, this.length) },
      this.wires.slice(0, netCount),
      this.external.slice(0, netCount),
    );
  }

  private equals(net: number, hash: number, size: number, external: number): boolean {
    const { starts } = this;
    if (this.hashes[net] !== (hash | 0) || this.external[net] !== external || starts[net + 1] - starts[net] !== size)
      return false;
    for (let i = starts[net]; i < starts[net + 1]; i++) if (this.turns[this.items[i]] !== this.turn) return false;
    return true;
  }
}
