/** What timing correction pays for delay with, or saves where there is slack. Each is a sum over the nodes. */
import { Activity } from '../../../analyses/power/activity.js';
import type { Loads } from '../../../analyses/timing/loads.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { IntList } from '../../../core/support/arrays.js';
import type { Real } from '../../../core/support/bits.js';

/** The cost as area. */
export class CellCost {
  constructor(protected readonly loads: Loads) {}

  /** Whether only a smaller cell can lower the cost. */
  get isArea(): boolean {
    return true;
  }

  /** Hears of each new gate. */
  meet(_gate: NodeId): void {}

  /** The cost of a node; 0 for a dead one. */
  of(node: NodeId): Real {
    return this.loads.areaOf(node);
  }
}

/** The cost as switched capacitance. */
export class PowerCost extends CellCost {
  private readonly activity: Activity;

  constructor(loads: Loads, gates: IntList) {
    super(loads);
    this.activity = new Activity(loads, gates);
  }

  override get isArea(): boolean {
    return false;
  }

  override meet(gate: NodeId): void {
    this.activity.simulate(gate);
  }

  override of(node: NodeId): Real {
    return this.activity.switched(node);
  }
}

/**
 * The neighbourhood population of Kravets and Kudva: how many cells are within a few connections of each cell, the nearer
 * ones counting more. Here a neighbour counts 1, and each way to a cell two connections off counts a half.
 */
export class NeighbourhoodCost extends CellCost {
  override get isArea(): boolean {
    return false;
  }

  override of(node: NodeId): Real {
    const { network } = this.loads;
    const degree = network.isDead(node) ? 0 : network.arity(node) + network.refs[node];
    return degree + (degree * (degree - 1)) / 2;
  }
}
