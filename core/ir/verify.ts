import { VerifyError } from '../support/errors.js';
import type { NodeId } from './literal.js';
import { type Network, Op } from './network.js';
import { StructuralHash } from './structural-hash.js';
import { sortGates } from './traverse.js';

/** Throws a `VerifyError` for the first rule of the IR or of its dialect that `network` breaks. */
export function verifyNetwork(network: Network): void {
  if (network.op(0) !== Op.Constant) throw new VerifyError(0, 'node 0 must be the constant');
  verifyPorts(network, network.inputs.view(), Op.Input, 'input');
  verifyPorts(network, network.outputs.view(), Op.Output, 'output');
  const refs = new Int32Array(network.size);
  let gates = 0;
  for (let node = 1; node < network.size; node++) {
    if (network.op(node) === Op.Constant) throw new VerifyError(node, 'only node 0 may be the constant');
    if (network.isGate(node)) gates++;
    else if (network.op(node) !== Op.Output) continue;
    verifyFanins(network, node, refs);
    const rule = network.dialect.check(network, node);
    if (rule !== undefined) throw new VerifyError(node, `${rule} (${network.dialect.name} dialect)`);
  }
  if (network.unique) verifyUnique(network);
  sortGates(network);
  const miscounted = refs.findIndex((count, node) => count !== network.refs[node]);
  if (miscounted >= 0) {
    const found = `${network.refs[miscounted]} recorded, ${refs[miscounted]} found`;
    throw new VerifyError(miscounted, `the reference count must equal the number of fanouts: ${found}`);
  }
  if (gates !== network.gateCount)
    throw new VerifyError(0, `the gate count must be ${gates}, not ${network.gateCount}`);
}

function verifyPorts(network: Network, ports: Int32Array, op: Op, kind: string): void {
  const listed = new Uint8Array(network.size);
  for (const node of ports) {
    if (network.op(node) !== op || listed[node] === 1) {
      throw new VerifyError(node, `the list of ${kind}s must hold ${kind} nodes, each once`);
    }
    listed[node] = 1;
  }
  for (let node = 0; node < network.size; node++) {
    if (network.op(node) === op && listed[node] === 0) throw new VerifyError(node, `every ${kind} must be listed`);
  }
}

function verifyFanins(network: Network, node: NodeId, refs: Int32Array): void {
  for (let i = 0; i < network.arity(node); i++) {
    const source = network.fanin(node, i) >> 1;
    if (source < 0 || source >= network.size || network.isDead(source) || network.op(source) === Op.Output) {
      throw new VerifyError(node, `fanin ${i} must be the constant, an input or a live gate, but is node ${source}`);
    }
    refs[source]++;
  }
}

function verifyUnique(network: Network): void {
  const hash = new StructuralHash(network);
  for (let node = 1; node < network.size; node++) {
    if (!network.isGate(node)) continue;
    const duplicate = hash.findLike(node) >> 1;
    if (duplicate !== node)
      throw new VerifyError(node, `gates must be unique, but node ${duplicate} has the same fanins`);
  }
}
