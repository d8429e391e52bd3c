/** The ECO problem, which all strategies share and none changes. */
import { Circuit } from '../../analyses/correspondence/circuit.js';
import { Layout } from '../../analyses/correspondence/layout.js';
import { Equalities, type Sweep, sweeperFor } from '../../analyses/correspondence/logic.js';
import type { DecideSettings } from '../../analyses/equivalence/decide.js';
import type { Lit, NodeId } from '../../core/ir/literal.js';
import type { Network } from '../../core/ir/network.js';
import type { Net } from '../../dialects/netlist/module.js';
import type { Aligned, Netlists } from './netlist/netlists.js';

/** With weights, gates only break ties. */
const TIE = 2 ** -24;

export interface TaskSettings extends DecideSettings {
  /** The price of each net that a patch may read. */
  readonly weights?: ReadonlyMap<Net, number>;
  /** Each an old net, and the name in the new design of the net that is to take its place. */
  readonly hints: readonly (readonly [Net, string])[];
  /** How many gates an XOR of the patch counts as, and a point that has no gate of its own. */
  readonly xorGates: number;
  readonly bufferGates: number;
  /** Shrinks the logic of a patch, and returns an AIG or an XAIG. */
  optimise(network: Network): Promise<Network>;
}

/** The literals of a specification. */
export interface Specified {
  readonly outputs: readonly Lit[];
  readonly nets: ReadonlyMap<string, Lit>;
}

export class Task {
  /** The old netlist and the specification, without a patch. */
  readonly circuit: Circuit;
  readonly layout: Layout;
  /** The literals that are compared: those of the old netlist, and what each should be. */
  readonly outputs: readonly Lit[];
  readonly goals: readonly Lit[];
  readonly specification: Specified;
  readonly oldSpecification: Specified | undefined;
  /** For each source and old node: what it costs to read. Infinite where that is not allowed. */
  readonly prices: Float64Array;
  readonly gatePrice: number;
  /** The given rectification points. If there are any, nothing else may be driven. */
  readonly targets: readonly NodeId[];
  readonly sweep: Sweep;
  readonly equalities: Equalities;
  private readonly changeable: Uint8Array;

  constructor(
    readonly netlists: Netlists,
    readonly settings: TaskSettings,
    inTime: () => boolean,
  ) {
    const { flat, logic, compared } = netlists;
    const sources = Array.from({ length: netlists.sourceNames.length }, (_, i) => 2 * (i + 1));
    const circuit = (this.circuit = new Circuit(sources.length));
    const layout = (this.layout = new Layout(circuit, flat, logic, netlists.valuesOf(sources)));
    circuit.oldEnd = circuit.size;
    const add = ({ network, names }: Aligned): Specified => {
      const drivers = circuit.graft(network, sources);
      return {
        outputs: drivers.slice(0, compared.length),
        nets: new Map(names.map((name, i) => [name, drivers[compared.length + i]])),
      };
    };
    this.specification = add(netlists.specification);
    this.oldSpecification = netlists.oldSpecification && add(netlists.oldSpecification);
    circuit.newEnd = circuit.size;
    circuit.endEdit();
    this.outputs = compared.map((sink) => layout.sinks[sink]);
    this.goals = this.specification.outputs;

    const { weights } = settings;
    this.gatePrice = weights === undefined ? 1 : TIE;
    this.prices = new Float64Array(circuit.oldEnd).fill(Infinity);
    for (const [node, net] of layout.readable)
      this.prices[node] = weights === undefined ? 1 : (weights.get(net) ?? Infinity);
    this.prices[0] = this.gatePrice;
    this.targets = layout.undriven;
    for (const target of this.targets) this.prices[target] = Infinity;
    this.changeable = new Uint8Array(circuit.oldEnd);
    for (const node of this.targets.length > 0 ? this.targets : [...layout.drivable.keys(), ...layout.pins.keys()])
      this.changeable[node] = 1;
    this.sweep = sweeperFor(settings);
    this.equalities = new Equalities(circuit, this.sweep, inTime);
  }

  canDrive(circuit: Circuit, node: NodeId): boolean {
    return node < circuit.oldEnd ? this.changeable[node] === 1 : circuit.isPatchGate(node);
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
    const drivers = new Set<NodeId>();
    for (const point of circuit.formers.keys()) {
      if (point === without) continue;
      const driver = lefts[point] >> 1;
      if (driver === 0) constants.add(lefts[point] ^ this.layout.phaseOf(point));
      if (!circuit.isPatchGate(driver) || drivers.has(driver)) cost += this.gatePrice * this.settings.bufferGates;
      drivers.add(driver);
    }
    return cost + constants.size * this.gatePrice;
  }
}
