/**
 * Tells inside the engine that `verifyNetwork` would pass. As JavaScript that has not warmed up, the verifier takes longer
 * than most kernels. It has to run only where this says no, and then names the rule.
 */
import { type Network, Op } from '../ir/network.js';
import { StructuralHash } from '../ir/structural-hash.js';
import { sortGates } from '../ir/traverse.js';
import type { IntList } from '../support/arrays.js';

/** Whether `ports` lists each node with this operation once, and no other. */
function listsAll(network: Network, ports: IntList, op: Op): boolean {
  const listed = new Uint8Array(network.size);
  for (let i = 0; i < ports.length; i++) {
    const node = ports.items[i];
    if (node < 0 || node >= network.size || listed[node] === 1) return false;
    listed[node] = 1;
  }
  for (let node = 0; node < network.size; node++) if ((network.op(node) === op) !== (listed[node] === 1)) return false;
  return true;
}

function hasGateOfDialect(network: Network, node: number): boolean {
  const op = network.op(node);
  if (!network.binary) return op === Op.Majority && network.arity(node) === 3;
  return op === Op.And || (op === Op.Xor && network.dialect.xors === true);
}

/** It knows the rules of the AIG, the XAIG and the MIG, and is false for other networks. It throws for a loop. */
export function isSound(network: Network): boolean {
  const { size, fanins } = network;
  if (!network.hashed || network.op(0) !== Op.Constant) return false;
  if (!listsAll(network, network.inputs, Op.Input) || !listsAll(network, network.outputs, Op.Output)) return false;
  const refs = new Int32Array(size);
  let gates = 0;
  for (let node = 1; node < size; node++) {
    if (network.isDead(node) || network.op(node) === Op.Input) continue;
    if (hasGateOfDialect(network, node)) gates++;
    else if (network.op(node) !== Op.Output) return false;
    for (let slot = network.firstSlot(node), end = network.endSlot(node); slot < end; slot++) {
      const source = fanins[slot] >> 1;
      if (source < 0 || source >= size || network.isDead(source) || network.op(source) === Op.Output) return false;
      refs[source]++;
    }
  }
  const hash = new StructuralHash(network);
  for (let node = 0; node < size; node++) {
    // A trivial gate is found as what it folds to.
    if (refs[node] !== network.refs[node] || (network.isGate(node) && hash.findLike(node) >> 1 !== node)) return false;
  }
  return gates === network.gateCount && sortGates(network).length === gates;
}
