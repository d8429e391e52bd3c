import type { Design, DesignSummary } from './design.js';
import type { Network } from './network.js';
import { depthOf } from './traverse.js';

/**
 * The literals of the factored forms in a network of ANDs. A form is a tree of gates, and its literals are its edges from
 * inputs and from gates that have several fanouts.
 */
export function literalsOf(network: Network): number {
  let literals = 0;
  for (let node = 1; node < network.size; node++)
    if (network.refs[node] > 1 || !network.isGate(node)) literals += network.refs[node];
  return literals;
}

/** Counts a design's ports, registers and gates, and finds its depth. */
export function summarize(design: Design): DesignSummary {
  if (design.summary !== undefined) return design.summary();
  const { interface: boundary, network } = design;
  return {
    name: boundary.name,
    dialect: network.dialect.name,
    inputs: boundary.inputs.length,
    outputs: boundary.outputs.length,
    registers: boundary.registers.length,
    properties: boundary.properties.length,
    boxes: boundary.boxes.length,
    size: network.gateCount,
    depth: depthOf(network),
  };
}
