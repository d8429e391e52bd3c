import { IntList } from '../support/arrays.js';
import type { Editor } from './editor.js';
import { EditListener } from './events.js';
import type { Lit, NodeId } from './literal.js';

export enum Edit {
  Added,
  /** With the slot and what it held. */
  Rewired,
  /** With the gate and its operation. */
  Removed,
}

export const ENTRY = 3;

/** Notes the edits to a network of table gates, so that they can be taken back. Nodes keep their numbers through that. */
export class Journal extends EditListener {
  /**
   * One record of `ENTRY` numbers for each edit:
   *
   *     Added, node, 0 | Rewired, slot, previous literal | Removed, gate, operation
   */
  readonly entries = new IntList();
  private undoing = false;

  constructor(private readonly editor: Editor) {
    super();
  }

  /** Takes back all that came after `entries` had this length. */
  undo(length: number): void {
    const { editor, entries } = this;
    this.undoing = true;
    while (entries.length > length) {
      const detail = entries.pop();
      const subject = entries.pop();
      const kind: Edit = entries.pop();
      if (kind === Edit.Added) editor.retract();
      else if (kind === Edit.Rewired) editor.rewire(subject, detail as Lit);
      else editor.revive(subject, detail);
    }
    this.undoing = false;
  }

  override added(node: NodeId): void {
    this.note(Edit.Added, node, 0);
  }

  override rewired(_node: NodeId, slot: number, previous: Lit): void {
    this.note(Edit.Rewired, slot, previous);
  }

  override removed(node: NodeId): void {
    this.note(Edit.Removed, node, this.editor.network.op(node));
  }

  private note(kind: Edit, subject: number, detail: number): void {
    if (this.undoing) return;
    this.entries.push(kind);
    this.entries.push(subject);
    this.entries.push(detail);
  }
}
