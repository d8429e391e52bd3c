/**
 * Fills a new AIG, which must have room and no editor, from whole arrays. It is what the editor would do, as plain loops:
 * V8 runs the editor's many small methods slowly for longer than it takes to read most files.
 */
import { powerOfTwoAbove } from '../support/bits.js';
import { type Network, Op } from './network.js';

export function appendInputs(network: Network, count: number): void {
  const { size, inputs } = network;
  for (let i = 0; i < count; i++) inputs.push(size + i);
  network.size += count;
  network.ops.fill(Op.Input, size, network.size);
}

/** One AND for each two of `operands`, the greater first. Returns false, and adds none, if one is trivial or repeats another. */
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

/** It makes its own room. */
export function appendOutputs(network: Network, drivers: Int32Array): void {
  for (let i = 0; i < drivers.length; i++) {
    const node = network.append(1);
    network.outputs.push(node);
    network.ops[node] = Op.Output;
    network.fanins[2 * node] = drivers[i];
    network.refs[drivers[i] >> 1]++;
  }
}
