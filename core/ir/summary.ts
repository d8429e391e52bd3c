import type { Design } from './design.js';
import { depthOf } from './traverse.js';

export interface DesignSummary {
  readonly name: string;
  readonly dialect: string;
  readonly inputs: number;
  readonly outputs: number;
  readonly registers: number;
  readonly properties: number;
  /** The number of gates. */
  readonly size: number;
  /** The number of gates on the longest path. */
  readonly depth: number;
}

export function summarize({ interface: boundary, network }: Design): DesignSummary {
  return {
    name: boundary.name,
    dialect: network.dialect.name,
    inputs: boundary.inputs.length,
    outputs: boundary.outputs.length,
    registers: boundary.registers.length,
    properties: boundary.properties.length,
    size: network.gateCount,
    depth: depthOf(network),
  };
}
