import { Rebuild } from '../../../core/ir/copy.js';
import type { Lit, NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { extended } from '../../../core/support/arrays.js';

/** A new AIG in place of `source`, with the level of each of its nodes. */
export class TimedRebuild {
  readonly rebuild: Rebuild;
  private levels: Int32Array;

  /** `levels` has those of the source's inputs. */
  constructor(
    private readonly source: Network,
    levels: Int32Array,
  ) {
    this.rebuild = new Rebuild(source, source.dialect, source.size);
    this.levels = new Int32Array(source.size);
    for (let i = 0; i < source.inputs.length; i++)
      this.levels[this.rebuild.images[source.inputs.items[i]] >> 1] = levels[source.inputs.items[i]];
  }

  levelOf(lit: number): number {
    return this.levels[lit >> 1];
  }

  /** For a gate that will be faster than its structure says. */
  promise(lit: number, level: number): void {
    if (this.rebuild.editor.network.isGate(lit >> 1)) this.levels[lit >> 1] = Math.min(this.levels[lit >> 1], level);
  }

  and(a: number, b: number): number {
    const { editor } = this.rebuild;
    const { size } = editor.network;
    const lit = editor.and(a as Lit, b as Lit);
    this.levels = extended(this.levels, editor.network.capacity);
    if (lit >> 1 >= size) this.levels[lit >> 1] = 1 + Math.max(this.levels[a >> 1], this.levels[b >> 1]);
    return lit;
  }

  or(a: number, b: number): number {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  /** It shares a & b with a carry. */
  xor(a: number, b: number): number {
    return this.and(this.and(a, b) ^ 1, this.or(a, b));
  }

  copy(gate: NodeId): void {
    const { rebuild, source } = this;
    rebuild.images[gate] = this.and(rebuild.imageOf(source.fanin(gate, 0)), rebuild.imageOf(source.fanin(gate, 1)));
  }

  /** The result has the source's margins. */
  finish(): Network {
    const network = this.rebuild.finish();
    network.margins = this.source.margins;
    return network;
  }
}
