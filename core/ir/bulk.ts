import { powerOfTwoAbove } from '../support/bits.js';
import { type Network, Op } from './network.js';

/**
 * Appends one AND for each two of `operands`, the greater first, to a network that has only inputs, and room. Returns
 * false, and adds nothing, if one is trivial or repeats another.
 *
 * It is what the editor would do, as one loop. V8 runs the editor's many small methods slowly for longer than it takes to
 * read most files. An editor on the network does not know these gates, so it may only add outputs and remove gates.
 */
export function appendAnds(network: Network, operands: Int32Array): boolean {
  const { ops, refs, fanins, size } = network;
  const buckets = new Int32Array(powerOfTwoAbove(operands.length));
  const mask = buckets.length - 1;
  for (let at = 0; at < operands.length; at += 2) {
    const later = operands[at];
    const earlier = operands[at + 1];
    let isPlain = earlier > 1 && (later ^ earlier) > 1;
    const hash = Math.imul(later ^ Math.imul(earlier, 0x9e3779b1), 0x2c1b3c6d);
    let bucket = (hash ^ (hash >>> 16)) & mask;
    for (; isPlain && buckets[bucket] !== 0; bucket = (bucket + 1) & mask)
      isPlain = fanins[buckets[bucket]] !== earlier || fanins[buckets[bucket] + 1] !== later;
    if (!isPlain) {
      refs.fill(0);
      fanins.fill(0);
      return false;
    }
    const slot = (buckets[bucket] = 2 * size + at);
    fanins[slot] = earlier;
    fanins[slot + 1] = later;
    refs[earlier >> 1]++;
    refs[later >> 1]++;
  }
  network.gateCount = operands.length >> 1;
  network.size += network.gateCount;
  ops.fill(Op.And, size, network.size);
  return true;
}
