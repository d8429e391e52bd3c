import { type Network, Op } from '../../core/ir/network.js';
import type { IntList } from '../../core/support/arrays.js';

/**
 * How many fanouts each node is likely to have once mapped, as the first estimate for area flow. A gate gets at least one, and of a
 * choice only the first structure counts. `gates` lists all gates, fanins first, and `expectedFanouts` starts as zeros.
 */
export function estimateFanouts(network: Network, gates: IntList, expectedFanouts: Float32Array): void {
  for (let i = 0; i < network.outputs.length; i++) expectedFanouts[network.driver(i) >> 1] += 1;
  for (let i = gates.length - 1; i >= 0; i--) {
    const gate = gates.items[i];
    if (expectedFanouts[gate] === 0) {
      expectedFanouts[gate] = 1;
      continue;
    }
    const first = network.firstSlot(gate);
    const end = network.op(gate) === Op.Choice ? first + 1 : network.endSlot(gate);
    for (let slot = first; slot < end; slot++) expectedFanouts[network.fanins[slot] >> 1] += 1;
  }
}
