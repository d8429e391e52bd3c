import { extended, IntList } from '../support/arrays.js';

const SOURCE = 0;
const SINK = 1;
export const UNLIMITED = 1 << 29;

/**
 * A minimum vertex cut between the sources and sinks of a directed graph, by max-flow with augmenting paths. Vertex v
 * is an arc of capacity 1, or of its weight, from point 2v + 2 to point 2v + 3. Of the minimum cuts it finds the one
 * nearest to the sources.
 */
export class VertexCut {
  /** For each point: its latest arc or -1, and the arc by which the last search reached it or -1. */
  private heads = new Int32Array(0);
  private parentArcs = new Int32Array(0);
  private points = 0;
  // For each arc. Arc i ^ 1 is its reverse.
  private readonly targets = new IntList();
  private readonly residuals = new IntList();
  private readonly nexts = new IntList();
  private readonly queue = new IntList();

  reset(vertices: number): void {
    this.points = 2 * vertices + 2;
    this.heads = extended(this.heads, this.points);
    this.parentArcs = extended(this.parentArcs, this.points);
    this.heads.fill(-1, 0, this.points);
    this.targets.clear();
    this.residuals.clear();
    this.nexts.clear();
    for (let v = 0; v < vertices; v++) this.connect(2 * v + 2, 2 * v + 3, 1);
  }

  /** The weights of a cut must sum to less than 2^29. */
  weigh(vertex: number, weight: number): void {
    this.residuals.items[2 * vertex] = Math.min(weight, UNLIMITED);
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
    const { parentArcs, residuals, targets } = this;
    let flow = 0;
    while (flow < UNLIMITED && this.search()) {
      let residual = UNLIMITED;
      for (let point = SINK; point !== SOURCE; point = targets.items[parentArcs[point] ^ 1])
        residual = Math.min(residual, residuals.items[parentArcs[point]]);
      for (let point = SINK; point !== SOURCE; point = targets.items[parentArcs[point] ^ 1]) {
        residuals.items[parentArcs[point]] -= residual;
        residuals.items[parentArcs[point] ^ 1] += residual;
      }
      flow += residual;
    }
    return flow;
  }

  /** After `solve`: whether the vertex is in the cut or on the side of the sources. */
  isReached(vertex: number): boolean {
    return this.parentArcs[2 * vertex + 2] >= 0;
  }

  isInCut(vertex: number): boolean {
    return this.isReached(vertex) && this.parentArcs[2 * vertex + 3] < 0;
  }

  private connect(from: number, to: number, residual: number): void {
    this.addArc(from, to, residual);
    this.addArc(to, from, 0);
  }

  private addArc(from: number, to: number, residual: number): void {
    this.nexts.push(this.heads[from]);
    this.heads[from] = this.targets.length;
    this.targets.push(to);
    this.residuals.push(residual);
  }

  /** Whether the sink can still be reached. */
  private search(): boolean {
    const { parentArcs, queue } = this;
    parentArcs.fill(-1, 0, this.points);
    queue.clear();
    queue.push(SOURCE);
    for (let i = 0; i < queue.length && parentArcs[SINK] < 0; i++) {
      for (let arc = this.heads[queue.items[i]]; arc >= 0; arc = this.nexts.items[arc]) {
        const target = this.targets.items[arc];
        if (this.residuals.items[arc] === 0 || target === SOURCE || parentArcs[target] >= 0) continue;
        parentArcs[target] = arc;
        queue.push(target);
      }
    }
    return parentArcs[SINK] >= 0;
  }
}
