import { EditListener } from '../../ir/events.js';
import type { NodeId } from '../../ir/literal.js';

/** This one lets every root through. A filter hears of the sweep's edits after the analyses do. */
export class Filter extends EditListener {
  skips(_root: NodeId): boolean {
    return false;
  }

  /** Hears of a root that was replaced, and by how many gates the network shrank. */
  replaced(_root: NodeId, _saved: number): void {}
}
