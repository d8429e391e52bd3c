import { copyOf } from './hierarchy.js';
import type { Module } from './module.js';

/** A copy with only these gates, in this order. The caller must drive the nets of the others. */
export function withGates(module: Module, gates: Int32Array): Module {
  const copy = copyOf(module);
  const data = gates.map((gate) => copy.dataOf(gate));
  copy.gates.length = copy.operands.length = copy.gateLabels.length = 0;
  copy.starts.length = 1;
  gates.forEach((gate, i) => {
    for (let operand = 0; operand < module.arityOf(gate); operand++)
      copy.operands.push(module.operandOf(gate, operand));
    copy.endGate(module.kindOf(gate), module.inversionOf(gate), module.netOf(gate), data[i], module.rowCountOf(gate));
    if (module.gateLabels[gate] !== undefined) copy.gateLabels[i] = module.gateLabels[gate];
  });
  return copy;
}
