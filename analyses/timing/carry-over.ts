/**
 * Carries timing over to a network that has other node numbers, and perhaps other gates. A pass that edits cells ends by
 * copying the network without its dead gates, and a plugin's pass edits outside the engine, so the analysis hears of neither.
 *
 * The two networks are walked side by side from their outputs, which pairs their nodes. The pairing is only a guess: a
 * record counts as up to date only if all that it was calculated from is the same in both.
 */
import type { NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { IntList } from '../../core/support/arrays.js';
import type { Loads } from './loads.js';
import type { Timing } from './timing.js';

function pairFanins(network: Network, node: NodeId, earlier: Network, partners: Int32Array): void {
  const partner = partners[node];
  if (earlier.arity(partner) !== network.arity(node)) return;
  for (let i = 0; i < network.arity(node); i++) {
    const fanin = network.fanin(node, i) >> 1;
    const candidate = earlier.fanin(partner, i) >> 1;
    if (partners[fanin] === 0 && network.isGate(fanin) && earlier.isGate(candidate)) partners[fanin] = candidate;
  }
}

/** For each node of `network`, its partner in `earlier`, or 0. */
function partnersOf(network: Network, gates: IntList, earlier: Network): Int32Array {
  const { inputs, outputs } = network;
  const partners = new Int32Array(network.size);
  for (let i = 0; i < inputs.length; i++) partners[inputs.items[i]] = earlier.inputs.items[i];
  for (let i = 0; i < outputs.length; i++) {
    partners[outputs.items[i]] = earlier.outputs.items[i];
    pairFanins(network, outputs.items[i], earlier, partners);
  }
  for (let i = gates.length - 1; i >= 0; i--)
    if (partners[gates.items[i]] !== 0) pairFanins(network, gates.items[i], earlier, partners);
  return partners;
}

/** Whether a gate and its partner are the same cell, over fanins that are partners. */
function haveSameCell(loads: Loads, gate: NodeId, earlier: Loads, partners: Int32Array): boolean {
  const { network } = loads;
  const partner = partners[gate];
  if (loads.typeOf(gate).tag !== earlier.typeOf(partner).tag || loads.flags[gate] !== earlier.flags[partner])
    return false;
  for (let i = 0; i < network.arity(gate); i++)
    if (partners[network.fanin(gate, i) >> 1] !== earlier.network.fanin(partner, i) >> 1) return false;
  return true;
}

/** Whether two nets have the same load. Sums are compared to the last bit, which depends on the order of the sinks. */
function haveSameLoad(loads: Loads, node: NodeId, earlier: Loads, partner: NodeId): boolean {
  const { interconnect } = loads.boundary;
  if (loads.sinkCounts[node] !== earlier.sinkCounts[partner]) return false;
  for (let edge = 0; edge < 2; edge++) {
    if (loads.pins[2 * node + edge] !== earlier.pins[2 * partner + edge]) return false;
    if (interconnect.resistance === 0 || interconnect.isSerial) continue;
    loads.moments(node, edge);
    earlier.moments(partner, edge);
    if (loads.squares !== earlier.squares || loads.cubes !== earlier.cubes) return false;
  }
  return true;
}

/** Fills a new `timing`, all of which is stale, with the records of `earlier` that still hold. Both have one library and boundary. */
export function carryOver(earlier: Timing, timing: Timing): void {
  const { network, loads, values, stride } = timing;
  const partners = partnersOf(network, timing.gates, earlier.network);
  for (let node = 1; node < network.size; node++) {
    const partner = partners[node];
    if (partner === 0 || !timing.hasRecord(node) || earlier.loads.stale[partner] !== 0) continue;
    if (network.isGate(node) && !haveSameCell(loads, node, earlier.loads, partners)) continue;
    if (!haveSameLoad(loads, node, earlier.loads, partner)) continue;
    for (let i = 0; i < stride; i++) values[stride * node + i] = earlier.values[stride * partner + i];
    loads.stale[node] = 0;
  }
}
