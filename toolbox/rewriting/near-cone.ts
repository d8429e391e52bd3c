import { CutAndCone } from '../../core/analysis/cut-and-cone.js';
import { NodeIndex } from '../../core/analysis/node-index.js';
import { GateView } from '../../core/ir/gate-view.js';
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';

/** A set of the cone's nodes is a bit mask in one word. */
export const MAX_NEAR_NODES = 32;

/**
 * 1 if two nodes have a fanin in common, as the halves of an XOR or a multiplexer do. Expanding the second may then take
 * back the leaf that the first adds.
 */
function overlap(fanins: Int32Array, a: NodeId, b: NodeId): number {
  const first = Math.min(fanins[2 * a] ^ fanins[2 * b], fanins[2 * a] ^ fanins[2 * b + 1]);
  const second = Math.min(fanins[2 * a + 1] ^ fanins[2 * b], fanins[2 * a + 1] ^ fanins[2 * b + 1]);
  return Number(Math.min(first, second) < 2);
}

/**
 * The part of a gate's cone in which its small cuts lie. The search goes breadth first, and gives each node a *width*: an
 * estimate of the leaves of the smallest cut that has the node as a leaf. A gate is expanded while the width of its
 * fanins stays within a limit. Only fanins that were not reached before add to it.
 */
export class NearCone extends CutAndCone {
  private readonly reached = new NodeIndex();
  private readonly view: GateView;
  private readonly queue = new Int32Array(MAX_NEAR_NODES + 3);
  private readonly widths = new Int32Array(MAX_NEAR_NODES + 3);

  /** For the gates of `network`. */
  constructor(private readonly network: Network) {
    super();
    this.view = new GateView(network);
  }

  /** Finds the cone for the cuts of up to `maxLeaves` leaves. Its own cut has more. */
  grow(root: NodeId, maxLeaves: number): void {
    const { network, reached, view, queue, widths, leaves, gates } = this;
    if (!network.unique) throw new TypeError('a cone needs hashed gates');
    // The cuts of majorities often shrink again after growing past the limit.
    const maxWidth = network.binary ? maxLeaves : maxLeaves + 2;
    reached.reset(1, network.capacity);
    const { places, base } = reached;
    const { fanins, binary } = network;
    let leafCount = 0;
    let gateCount = 0;
    queue[0] = root;
    widths[0] = 1;
    for (let head = 0, tail = 1; head < tail; head++) {
      const node = queue[head];
      leaves[leafCount++] = node;
      if (!network.isGate(node)) continue;
      if (!binary) view.read(node);
      const a = (binary ? fanins[2 * node] : view.a) >> 1;
      const b = (binary ? fanins[2 * node + 1] : view.b) >> 1;
      const c = binary ? -1 : view.kind >> 1;
      const isNewA = Number(places[a] !== base);
      const isNewB = Number(places[b] !== base);
      const isNewC = c < 0 ? 0 : Number(places[c] !== base);
      const added = isNewA + isNewB + isNewC;
      if (widths[head] + added - 1 > maxWidth || tail + added > MAX_NEAR_NODES) continue;
      leafCount--;
      gates[gateCount++] = node;
      const width = widths[head] + added - 1 - (binary ? overlap(fanins, a, b) : 0);
      widths[tail] = widths[tail + 1] = widths[tail + 2] = width;
      places[a] = places[b] = base;
      queue[tail] = a;
      tail += isNewA;
      queue[tail] = b;
      tail += isNewB;
      if (isNewC === 0) continue;
      places[c] = base;
      queue[tail++] = c;
    }
    this.leafCount = leafCount;
    this.gateCount = gateCount;
  }
}
