import { imageIn } from '../../../core/ir/copy.js';
import { FALSE, type NodeId } from '../../../core/ir/literal.js';
import type { Network } from '../../../core/ir/network.js';
import { AND } from '../../../core/logic/gate.js';
import { IntList } from '../../../core/support/arrays.js';
import type { Miter } from './miter.js';

/** A design's external don't-cares, which are copied into a miter as they are needed. */
export class ExternalDontCares {
  readonly inputCount: number;
  /** For each port of the design's network: its position. */
  private readonly positions: Int32Array;
  /** For each node of the don't-cares: its literal in the miter, or -1. */
  private readonly images: Int32Array;
  private readonly path = new IntList();

  /** Input i and output i of `dontCares` are those of `network`, which may have more. */
  constructor(
    private readonly network: Network,
    private readonly dontCares: Network,
  ) {
    this.inputCount = dontCares.inputs.length;
    this.positions = new Int32Array(network.size);
    this.images = new Int32Array(dontCares.size);
    for (let i = 0; i < network.inputs.length; i++) this.positions[network.inputs.items[i]] = i;
    for (let i = 0; i < network.outputs.length; i++) this.positions[network.outputs.items[i]] = i;
  }

  /**
   * Starts a miter whose leaves are `leaves`, followed by `inputCount` spare ones for the don't-cares' other inputs.
   */
  begin(leaves: IntList): void {
    const { images, inputCount } = this;
    const inputs = this.dontCares.inputs.items;
    images.fill(-1, 1);
    for (let i = 0; i < inputCount; i++) images[inputs[i]] = 2 * (1 + leaves.length + i);
    for (let i = 0; i < leaves.length; i++) {
      const leaf = leaves.items[i];
      if (!this.network.isGate(leaf) && this.positions[leaf] < inputCount)
        images[inputs[this.positions[leaf]]] = 2 * (1 + i);
    }
  }

  /** The miter's literal for the don't-care condition of an output node. */
  of(output: NodeId, miter: Miter): number {
    const { dontCares, images, path } = this;
    const { fanins } = dontCares;
    if (this.positions[output] >= dontCares.outputs.length) return FALSE;
    const driver = dontCares.driver(this.positions[output]);
    for (path.push(driver >> 1); path.length > 0;) {
      const node = path.top();
      const a = fanins[2 * node];
      const b = fanins[2 * node + 1];
      if (images[node] >= 0) path.pop();
      else if (images[a >> 1] < 0) path.push(a >> 1);
      else if (images[b >> 1] < 0) path.push(b >> 1);
      else images[node] = miter.gate(imageIn(images, a), imageIn(images, b), AND);
    }
    return imageIn(images, driver);
  }
}
