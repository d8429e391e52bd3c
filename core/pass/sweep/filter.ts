import { EditListener } from '../../ir/events.js';
import type { NodeId } from '../../ir/literal.js';

/**
 * Says which roots a sweep skips; the base class skips none. A filter hears of the sweep's edits after the analyses do.
 */
export class Filter extends EditListener {
  /** Whether the sweep is to pass over a root. */
  skips(_root: NodeId): boolean {
    return false;
  }

  /** Called after `root` was replaced, with the number of gates that this saved. */
  replaced(_root: NodeId, _saved: number): void {}
}
