import { extended, IntList } from '../support/arrays.js';

const SOURCE = 0;
const SINK = 1;
export const UNLIMITED = 1 << 29;

/**
 * The fewest vertices of a directed graph that part its sources from its sinks, by augmenting paths. Vertex v is an arc
 * of capacity 1, or of its weight, from point 2v + 2 to point 2v + 3. Of the minimum cuts it finds the one nearest to the sources.
 */
export class VertexCut {
  /** For each point: its latest arc or -1, and the arc by which the last search reached it or -1. */
  private heads = new Int32Array(0);
  private arrivals = new Int32Array(0);
  private points = 0;
  // For each arc. Arc i ^ 1 is its reverse.
  private readonly targets = new IntList();
  private readonly rooms = new IntList();
  private readonly nexts = new IntList();
  private readonly queue = new IntList();

  reset(vertices: number): void {
    this.points = 2 * vertices + 2;
    this.heads = extended(this.heads, this.points);
    this.arrivals = extended(this.arrivals, this.points);
    this.heads.fill(-1, 0, this.points);
    this.targets.clear();
    this.rooms.clear();
    this.nexts.clear();
    for (let v = 0; v < vertices; v++) this.connect(2 * v + 2, 2 * v + 3, 1);
  }

  /** The weights of a cut must sum to less than 2^29. */
  weigh(vertex: number, weight: number): void {
    this.rooms.items[2 * vertex] = Math.min(weight, UNLIMITED);
  }

  addEdge(from: number, to: number): void {
    this.connect(2 * from + 3, 2 * to + 2, UNLIMITED);
  }

  addSource(vertex: number): void {
    this.connect(SOURCE, 2 * vertex + 2, UNLIMITED);
  }

  addSink(vertex: number): void {
    this.connect(2 * vertex + 3, SINK, UNLIMITED);
  }

  /** Returns the weight of the cut. */
  solve(): number {
    const { arrivals, rooms, targets } = this;
    let flow = 0;
    while (flow < UNLIMITED && this.search()) {
      let room = UNLIMITED;
      for (let point = SINK; point !== SOURCE; point = targets.items[arrivals[point] ^ 1])
        room = Math.min(room, rooms.items[arrivals[point]]);
      for (let point = SINK; point !== SOURCE; point = targets.items[arrivals[point] ^ 1]) {
        rooms.items[arrivals[point]] -= room;
        rooms.items[arrivals[point] ^ 1] += room;
      }
      flow += room;
    }
    return flow;
  }

  /** After `solve`: whether the vertex is in the cut or on the side of the sources. */
  isReached(vertex: number): boolean {
    return this.arrivals[2 * vertex + 2] >= 0;
  }

  isInCut(vertex: number): boolean {
    return this.isReached(vertex) && this.arrivals[2 * vertex + 3] < 0;
  }

  private connect(from: number, to: number, room: number): void {
    this.addArc(from, to, room);
    this.addArc(to, from, 0);
  }

  private addArc(from: number, to: number, room: number): void {
    this.nexts.push(this.heads[from]);
    this.heads[from] = this.targets.length;
    this.targets.push(to);
    this.rooms.push(room);
  }

  /** Whether the sink can still be reached. */
  private search(): boolean {
    const { arrivals, queue } = this;
    arrivals.fill(-1, 0, this.points);
    queue.clear();
    queue.push(SOURCE);
    for (let i = 0; i < queue.length && arrivals[SINK] < 0; i++) {
      for (let arc = this.heads[queue.items[i]]; arc >= 0; arc = this.nexts.items[arc]) {
        const target = this.targets.items[arc];
        if (this.rooms.items[arc] === 0 || target === SOURCE || arrivals[target] >= 0) continue;
        arrivals[target] = arc;
        queue.push(target);
      }
    }
    return arrivals[SINK] >= 0;
  }
}
