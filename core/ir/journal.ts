import { IntList } from '../support/arrays.js';
import type { Editor } from './editor.js';
import { EditListener } from './events.js';
import type { Fanouts } from './fanouts.js';
import type { Lit, NodeId } from './literal.js';

export enum Edit {
  Added,
  /** With the slot and what it held. */
  Rewired,
  /** With the gate and its operation. */
  Removed,
  /** A slot of a removed gate has left its fanout list. */
  Unlinked,
}

export const ENTRY = 4;

/**
 * Notes the edits to a network of table gates, so that they can be taken back. Nodes keep their numbers through that, and
 * fanout lists their order.
 */
export class Journal extends EditListener {
  /**
   * One record of `ENTRY` numbers for each edit:
   *
   *     Added, node, 0, 0 | Rewired, slot, previous literal, predecessor | Removed, gate, operation, 0
   *
   * Before a removal stands `Unlinked, slot, 0, predecessor` for each of the gate's slots. A predecessor is the slot that
   * came before in the fanout list.
   */
  readonly entries = new IntList();
  private readonly fanouts: Fanouts;
  private undoing = false;

  constructor(private readonly editor: Editor) {
    super();
    this.fanouts = editor.fanouts();
  }

  /** Takes back all that came after `entries` had this length. */
  undo(length: number): void {
    const { editor, entries } = this;
    this.undoing = true;
    while (entries.length > length) {
      const predecessor = entries.pop();
      const detail = entries.pop();
      const subject = entries.pop();
      const kind: Edit = entries.pop();
      if (kind === Edit.Added) editor.retract();
      else if (kind === Edit.Rewired) editor.rewire(subject, detail as Lit);
      else if (kind === Edit.Removed) editor.revive(subject, detail);
      if (kind === Edit.Rewired || kind === Edit.Unlinked) this.fanouts.moveBehind(subject, predecessor);
    }
    this.undoing = false;
  }

  override added(node: NodeId): void {
    this.note(Edit.Added, node, 0, 0);
  }

  override rewired(_node: NodeId, slot: number, previous: Lit): void {
    this.note(Edit.Rewired, slot, previous, this.fanouts.lastPredecessor);
  }

  override removed(node: NodeId): void {
    const { network } = this.editor;
    if (this.undoing) return;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++)
      this.note(Edit.Unlinked, slot, 0, this.fanouts.predecessorOf(slot));
    this.note(Edit.Removed, node, network.op(node), 0);
  }

  private note(kind: Edit, subject: number, detail: number, predecessor: number): void {
    if (this.undoing) return;
    this.entries.pushTwo(kind, subject);
    this.entries.pushTwo(detail, predecessor);
  }
}
