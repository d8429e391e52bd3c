import type { NodeId } from '../../core/ir/literal.js';
import type { IntList } from '../../core/support/arrays.js';
import type { Real } from '../../core/support/bits.js';
import type { Loads } from '../timing/loads.js';
import { Switching } from './switching.js';

/** The switching of a network of cells, weighed by the loads of its nets. */
export class Activity extends Switching {
  private readonly loads: Loads;

  constructor(loads: Loads, gates: IntList) {
    super(loads.network, gates, loads.boundary.vectors, loads.boundary.cycles);
    this.loads = loads;
  }

  /** The capacitance that a node's net charges or discharges in an average cycle. */
  switched(node: NodeId): Real {
    const { loads } = this;
    if (loads.network.isDead(node) || loads.isWire(node)) return 0;
    return (this.rates[node] * (loads.total(node, 0) + loads.total(node, 1))) / 2;
  }
}
