import { Editor } from '../ir/editor.js';
import type { Lit, NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';

/** An editor that reports each completed replacement. Only a run that watches replacements has one, so no other pays. */
export class ObservedEditor extends Editor {
  constructor(
    network: Network,
    private readonly onReplaced: () => void,
  ) {
    super(network);
  }

  override replace(node: NodeId, replacement: Lit): void {
    super.replace(node, replacement);
    this.onReplaced();
  }
}
