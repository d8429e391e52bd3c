import type { Lit, NodeId } from './literal.js';

/**
 * What an editor tells its subscribers, in the order in which they subscribed. Events arrive in the middle of an edit,
 * so a listener notes what changed and repairs when it is next asked. It must not edit.
 */
export class EditListener {
  /** The network's arrays were reallocated; tables indexed by node or slot must grow with them. */
  grown(): void {}

  /** A node and its fanins were created. The number may be that of a node removed earlier. */
  added(_node: NodeId): void {}

  /** The fanin of a node in one slot has changed. */
  rewired(_node: NodeId, _slot: number, _previous: Lit): void {}

  /** A gate without fanouts is about to die. Its fanins can still be read. */
  removed(_node: NodeId): void {}
}
