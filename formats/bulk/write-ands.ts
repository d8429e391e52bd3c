/** The gates of an AIG or XAIG, as an AIGER file numbers them. */
import { imageIn } from '../../core/ir/copy.js';
import { type Network, Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { ByteList } from './byte-list.js';

/** The file's literals: two for each gate, the greater first unless it is an XOR, and then one for each output. */
export function literalsOf(network: Network): Int32Array {
  const { inputs, outputs, fanins } = network;
  const gates = sortGates(network);
  const images = new Int32Array(network.size);
  const literals = new Int32Array(2 * gates.length + outputs.length);
  for (let i = 0; i < inputs.length; i++) images[inputs.items[i]] = 2 * (1 + i);
  for (let i = 0; i < gates.length; i++) {
    const gate = gates.items[i];
    const a = imageIn(images, fanins[2 * gate]);
    const b = imageIn(images, fanins[2 * gate + 1]);
    const swap = Number(network.op(gate) === Op.Xor);
    literals[2 * i + swap] = Math.max(a, b);
    literals[2 * i + 1 - swap] = Math.min(a, b);
    images[gate] = 2 * (1 + inputs.length + i);
  }
  for (let i = 0; i < outputs.length; i++) literals[2 * gates.length + i] = imageIn(images, network.driver(i));
  return literals;
}

function pushDelta(out: ByteList, delta: number): void {
  let rest = delta;
  for (; rest > 0x7f; rest >>= 7) out.push((rest & 0x7f) | 0x80);
  out.push(rest);
}

/** The binary section for those literals. */
export function deltasOf(literals: Int32Array, sources: number, ands: number): ByteList {
  const out = new ByteList(4 * ands);
  for (let i = 0; i < ands; i++) {
    pushDelta(out, 2 * (1 + sources + i) - literals[2 * i]);
    pushDelta(out, literals[2 * i] - literals[2 * i + 1]);
  }
  return out;
}
