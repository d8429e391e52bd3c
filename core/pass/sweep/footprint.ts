import type { NodeId } from '../../ir/literal.js';
import { IntList } from '../../support/arrays.js';

/** What the visit to one root has looked at, for failed-visits.ts. */
export class Footprint {
  isKept = false;
  readonly nodes = new IntList();
  /** A generator that knows better may clear it first. */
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
