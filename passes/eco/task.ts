/** The ECO problem as a search sees it. All strategies share it, and none changes it. */
import type { Circuit } from '../../analyses/correspondence/circuit.js';
import { type Equalities, type Sweep, sweeperFor } from '../../analyses/correspondence/logic.js';
import type { DecideSettings } from '../../analyses/equivalence/decide.js';
import { positions } from '../../core/ir/copy.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';

/** With weights, gates only break ties. */
const TIE = 2 ** -24;

export interface SearchSettings extends DecideSettings {
  /** How many gates an XOR of the patch counts as, and a point that has no gate of its own. */
  readonly xorGates: number;
  readonly bufferGates: number;
  /** Whether a pin can read the complement of a net, as in an AIG. */
  readonly isInversionFree: boolean;
  /** Shrinks the logic of a patch, and returns an AIG or an XAIG. */
  optimise(network: Network): Promise<Network>;
}

/** The literals of a specification. */
export interface Specified {
  readonly outputs: readonly Lit[];
  readonly nets: ReadonlyMap<string, Lit>;
}

/** For each old node: a literal of the new design. */
export type Pairs = ReadonlyMap<NodeId, number>;

/** What a patch may do at an old node. */
export enum Access {
  None,
  /** Drive it anew, with all its fanouts. */
  Net,
  /** Connect it to another net, which takes no gate. */
  Pin,
}

/** It can be posted to a thread. */
export interface TaskData {
  /** The literals that are compared: those of the old netlist, and what each should be. */
  readonly outputs: readonly Lit[];
  readonly goals: readonly Lit[];
  readonly specification: Specified;
  readonly oldSpecification: Specified | undefined;
  readonly isWeighed: boolean;
  // For each source and old node: what it costs to read, which is infinite where that is not allowed; its `Access`; and 1 if its net is its complement.
  readonly prices: Float64Array;
  readonly accesses: Uint8Array;
  readonly phases: Uint8Array;
  /** The given rectification points. If there are any, nothing else may be driven. */
  readonly targets: readonly NodeId[];
  /** The nets that have a namesake in the new design, and those that the user's hints pair. */
  readonly named: Pairs;
  readonly hinted: Pairs;
}

function gatesUnder({ lefts, rights, oldEnd, newEnd }: Circuit, goals: readonly Lit[]): Int32Array {
  const isNeeded = new Uint8Array(newEnd);
  for (const goal of goals) isNeeded[goal >> 1] = 1;
  for (let node = newEnd - 1; node >= oldEnd; node--)
    if (isNeeded[node] === 1) isNeeded[lefts[node] >> 1] = isNeeded[rights[node] >> 1] = 1;
  return positions(newEnd).filter((node) => node >= oldEnd && isNeeded[node] === 1);
}

export class Task {
  /** The old netlist and the specification, without a patch. */
  readonly circuit: Circuit;
  readonly outputs: readonly Lit[];
  readonly goals: readonly Lit[];
  readonly prices: Float64Array;
  readonly targets: readonly NodeId[];
  /** The gates of the new design, fanins first. */
  readonly goalGates: Int32Array;
  readonly gatePrice: number;
  readonly sweep: Sweep;

  constructor(
    readonly equalities: Equalities,
    readonly data: TaskData,
    readonly settings: SearchSettings,
    sweep = sweeperFor(settings),
  ) {
    this.circuit = equalities.circuit;
    ({ outputs: this.outputs, goals: this.goals, prices: this.prices, targets: this.targets } = data);
    this.goalGates = gatesUnder(this.circuit, this.goals);
    this.gatePrice = data.isWeighed ? TIE : 1;
    this.prices[0] = this.gatePrice;
    this.sweep = sweep;
  }

  canDrive(circuit: Circuit, node: NodeId): boolean {
    return node < circuit.oldEnd ? this.accessAt(node) !== Access.None : circuit.isPatchGate(node);
  }

  private accessAt(node: NodeId): Access {
    return this.data.accesses[node];
  }

  isPin(node: NodeId): boolean {
    return this.accessAt(node) === Access.Pin;
  }

  /** Whether a pin can read a literal of the old netlist without an inverter. */
  hasNetFor(circuit: Circuit, lit: number): boolean {
    const node = circuit.points.get(lit >> 1) ?? lit >> 1;
    return node > 0 && (this.settings.isInversionFree || this.data.phases[node] === (lit & 1));
  }

  /** The price of reading a node outside the patch. A former costs what its net does. */
  priceOf(circuit: Circuit, node: NodeId): number {
    return this.prices[node < circuit.oldEnd ? node : (circuit.points.get(node) as NodeId)];
  }

  /** The prices of the gates, inputs and constants that the patch needs if the node `without` reads nothing. `paid` gets their nodes. */
  costOf(circuit: Circuit, without = 0, paid = new Set<NodeId>()): number {
    const { lefts, rights } = circuit;
    const stack = [...circuit.formers.keys()].filter((point) => point !== without).map((point) => lefts[point]);
    const constants = new Set<number>();
    let cost = 0;
    for (let lit = stack.pop(); lit !== undefined; lit = stack.pop()) {
      const node = lit >> 1;
      if (node === 0 || paid.has(node) || node === without) continue;
      paid.add(node);
      if (!circuit.isInPatch(node)) {
        cost += this.priceOf(circuit, node);
      } else if (node >= circuit.newEnd) {
        cost += this.gatePrice * (circuit.xors[node] === 1 ? this.settings.xorGates : 1);
        stack.push(lefts[node], rights[node]);
      }
    }
    const [drivers, inverters] = [new Set<NodeId>(), new Set<number>()];
    for (const point of circuit.formers.keys()) {
      if (point === without) continue;
      const driver = lefts[point] >> 1;
      if (driver === 0) constants.add(lefts[point] ^ this.data.phases[point]);
      if (this.isPin(point)) {
        if (!circuit.isInPatch(driver) && !this.hasNetFor(circuit, lefts[point])) inverters.add(lefts[point]);
        continue;
      }
      if (!circuit.isPatchGate(driver) || drivers.has(driver)) cost += this.gatePrice * this.settings.bufferGates;
      drivers.add(driver);
    }
    return cost + (constants.size + inverters.size * this.settings.bufferGates) * this.gatePrice;
  }
}
