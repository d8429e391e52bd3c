import { EditListener } from '../../core/ir/events.js';
import { Edit } from '../../core/ir/journal.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network, Op } from '../../core/ir/network.js';

export type LoggedEdit =
  | { readonly kind: Edit.Added; readonly node: NodeId; readonly op: Op; readonly fanins: Int32Array }
  | { readonly kind: Edit.Rewired; readonly node: NodeId; readonly pin: number; readonly source: number }
  | { readonly kind: Edit.Removed; readonly node: NodeId };

/**
 * Notes edits, so that they can be made again on a copy of the network. It stays with its editor after its reader has gone, and is copied
 * with it. So it holds plain data, and gives up once there are more edits than a fresh copy would take.
 */
export class EditLog extends EditListener {
  private edits: LoggedEdit[] | undefined = undefined;

  constructor(private readonly network: Network) {
    super();
  }

  /** Whether nothing has happened since the last `take`. */
  get isEmpty(): boolean {
    return this.edits?.length === 0;
  }

  /** The edits since the last call. Undefined at the first call, and if there were too many. */
  take(): readonly LoggedEdit[] | undefined {
    const { edits } = this;
    this.edits = [];
    return edits;
  }

  override added(node: NodeId): void {
    const { network } = this;
    const fanins = network.fanins.slice(network.firstSlot(node), network.endSlot(node));
    this.note({ kind: Edit.Added, node, op: network.op(node), fanins });
  }

  override rewired(node: NodeId, slot: number): void {
    const { network } = this;
    this.note({ kind: Edit.Rewired, node, pin: slot - network.firstSlot(node), source: network.fanins[slot] });
  }

  override removed(node: NodeId): void {
    this.note({ kind: Edit.Removed, node });
  }

  private note(edit: LoggedEdit): void {
    if ((this.edits?.push(edit) ?? 0) > this.network.gateCount + 64) this.edits = undefined;
  }
}
