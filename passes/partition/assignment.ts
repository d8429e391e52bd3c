import { type Hypergraph, type Lists, transposed } from './hypergraph.js';

export interface Limits {
  readonly luts: number;
  readonly pins: number;
}

/** Large nets on many devices also get a row of counts by device, while the table has room. */
const MAX_SCANNED = 12;
const MAX_TABLE = 1 << 23;

/** A device for each node, and what each device then holds and needs. */
export class Assignment {
  readonly luts: Int32Array;
  readonly pins: Int32Array;
  /**
   * The connectivity set of each net. It has the room of the net's members, since a table of nets by devices would not fit
   * with thousands of devices.
   *
   *              starts[net]        + spans[net]
   *     places   | device  device ... | unused |
   *     counts   | members members ...| unused |
   */
  readonly spans: Int32Array;
  readonly places: Int32Array;
  readonly counts: Int32Array;
  /** For each net: where its row of the table begins, or 0. */
  private readonly rows: Int32Array;
  private readonly table: Int32Array;

  constructor(
    readonly graph: Hypergraph,
    readonly devices: Int32Array,
    readonly count: number,
  ) {
    const { starts, items } = graph.members;
    const { netCount, wires, external } = graph;
    this.luts = new Int32Array(count);
    this.pins = new Int32Array(count);
    const spans = (this.spans = new Int32Array(netCount));
    const places = (this.places = new Int32Array(items.length));
    const counts = (this.counts = new Int32Array(items.length));
    const entries = new Int32Array(count).fill(-1);
    for (let node = 0; node < graph.nodeCount; node++) this.luts[devices[node]] += graph.weights[node];
    for (let net = 0; net < netCount; net++) {
      const first = starts[net];
      let end = first;
      for (let i = first; i < starts[net + 1]; i++) {
        const device = devices[items[i]];
        if (entries[device] < first) places[(entries[device] = end++)] = device;
        counts[entries[device]]++;
      }
      spans[net] = end - first;
      if (spans[net] + external[net] > 1) for (let i = first; i < end; i++) this.pins[places[i]] += wires[net];
    }
    let size = 1;
    const hasRow = (net: number): boolean => spans[net] > MAX_SCANNED / 2 && graph.sizeOf(net) > MAX_SCANNED;
    this.rows = spans.map((_, net) => (hasRow(net) && size < MAX_TABLE ? (size += count) - count : 0));
    this.table = new Int32Array(size);
    for (let net = 0; net < netCount; net++) {
      if (this.rows[net] === 0) continue;
      for (let i = starts[net]; i < starts[net] + spans[net]; i++) this.table[this.rows[net] + places[i]] = counts[i];
    }
  }

  get totalPins(): number {
    return this.pins.reduce((sum, pins) => sum + pins, 0);
  }

  fits(limits: Limits): boolean {
    return this.luts.every((_, device) => this.fitsOn(device, limits));
  }

  fitsOn(device: number, limits: Limits): boolean {
    return this.luts[device] <= limits.luts && this.pins[device] <= limits.pins;
  }

  /** Whether this assignment is better: by fewer devices, and then by fewer pins. */
  beats(other: Assignment): boolean {
    return (this.count - other.count || this.totalPins - other.totalPins) < 0;
  }

  /** The nodes of each device. */
  contents(): Lists {
    const starts = new Int32Array(this.devices.length + 1).map((_, node) => node);
    return transposed({ starts, items: this.devices }, this.count);
  }

  /** The same assignment without its empty devices. */
  compacted(): Assignment {
    const numbers = new Int32Array(this.count).fill(-1);
    let count = 0;
    const devices = this.devices.map((device) => (numbers[device] < 0 ? (numbers[device] = count++) : numbers[device]));
    return count === this.count ? this : new Assignment(this.graph, devices, count);
  }

  countOn(net: number, device: number): number {
    if (this.rows[net] !== 0) return this.table[this.rows[net] + device];
    const first = this.graph.members.starts[net];
    for (let i = first, end = first + this.spans[net]; i < end; i++)
      if (this.places[i] === device) return this.counts[i];
    return 0;
  }

  move(node: number, to: number): void {
    const { graph, spans, places, counts, pins } = this;
    const { starts, items } = graph.nets;
    const from = this.devices[node];
    this.devices[node] = to;
    this.luts[from] -= graph.weights[node];
    this.luts[to] += graph.weights[node];
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      const net = items[i];
      const wires = graph.wires[net];
      const first = graph.members.starts[net];
      let end = first + spans[net];
      if (this.rows[net] !== 0) {
        this.table[this.rows[net] + from]--;
        this.table[this.rows[net] + to]++;
      }
      let source = first;
      while (places[source] !== from) source++;
      if (spans[net] + graph.external[net] === 1) pins[from] += wires;
      if (--counts[source] === 0) {
        pins[from] -= wires;
        places[source] = places[--end];
        counts[source] = counts[end];
      }
      let target = first;
      while (target < end && places[target] !== to) target++;
      if (target === end) {
        pins[to] += wires;
        places[end] = to;
        counts[end++] = 0;
      }
      counts[target]++;
      spans[net] = end - first;
      if (spans[net] + graph.external[net] === 1) pins[to] -= wires;
    }
  }
}
