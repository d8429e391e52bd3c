import type { NodeId } from '../../ir/literal.js';
import { IntList } from '../../support/arrays.js';

/** The nodes that the visit to one root has read, for the cache of failed-visits.ts. */
export class Footprint {
  /** Whether nodes are recorded at all. */
  isKept = false;
  readonly nodes = new IntList();
  /** Whether levels could have changed the outcome. A generator that tracks this itself may clear it first. */
  levelsMatter = true;

  begin(): void {
    this.nodes.clear();
    this.levelsMatter = true;
  }

  add(node: NodeId): void {
    if (this.isKept) this.nodes.push(node);
  }

  addAll(nodes: Int32Array, from: number, end: number): void {
    if (this.isKept) this.nodes.append(nodes, from, end - from);
  }
}
