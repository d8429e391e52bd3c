import type { NodeId } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import type { FunctionTable } from '../logic/function-table.js';
import { CutCone } from './cut-cone.js';

/** Numbers the functions of gates over their cuts, in which leaf i is variable i. */
export class ConeFunctions {
  private readonly cone: CutCone;
  private readonly variables: Int32Array;

  constructor(
    network: Network,
    private readonly functions: FunctionTable,
    maxLeaves: number,
  ) {
    this.cone = new CutCone(network);
    this.variables = new Int32Array(maxLeaves);
    for (let i = 0; i < maxLeaves; i++) this.variables[i] = 2 * i;
  }

  /** The number of gates in the cone of the last call of `of`. */
  get gateCount(): number {
    return this.cone.gateCount;
  }

  of(gate: NodeId, leaves: Int32Array, count: number): number {
    const { cone } = this;
    cone.open(gate, leaves, count);
    cone.simulate(this.variables, count);
    return this.functions.intern(cone.tables, 0, count);
  }
}
