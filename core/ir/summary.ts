import type { Design, DesignSummary } from './design.js';
import { depthOf } from './traverse.js';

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
