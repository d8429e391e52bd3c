/** A task with the way back from its nodes to the nets and pins of the old netlist. */
import { Circuit } from '../../../analyses/correspondence/circuit.js';
import { Layout } from '../../../analyses/correspondence/layout.js';
import { equalitiesOf, sweeperFor } from '../../../analyses/correspondence/logic.js';
import type { NodeId } from '../../../core/ir/literal.js';
import type { Module, Net } from '../../../dialects/netlist/module.js';
import { Access, type Pairs, type SearchSettings, type Specified, Task, type TaskData } from '../task.js';
import { type GatePin, withPinNets } from './gate-pins.js';
import type { Aligned, Netlists } from './netlists.js';

export interface TaskSettings extends SearchSettings {
  /** Whether the old netlist is inside a wrapper with a relation, so that only blocks may change. */
  readonly isRelation?: boolean;
  /** The price of each net that a patch may read. */
  readonly weights?: ReadonlyMap<Net, number>;
  /** Each an old net, and the name in the new design of the net that is to take its place. */
  readonly hints: readonly (readonly [Net, string])[];
}

export interface NetlistTask {
  readonly task: Task;
  readonly layout: Layout;
  /** The input pins of gates and cells that have a node to themselves. */
  readonly gatePins: ReadonlyMap<NodeId, GatePin>;
}

function pairsByName(layout: Layout, { nets }: Specified, names: Iterable<readonly [Net, string | undefined]>): Pairs {
  const pairs = new Map<NodeId, number>();
  for (const [net, name] of names) {
    const [own, partner] = [layout.literals[net], nets.get(name ?? '')];
    if (partner !== undefined) pairs.set(own >> 1, partner ^ (own & 1));
  }
  return pairs;
}

/** `logic` is the old netlist with the logic of its cells. */
function laidOut(netlists: Netlists, logic: Module, settings: TaskSettings): [Circuit, Layout, TaskData] {
  const { flat, compared } = netlists;
  const { weights, hints } = settings;
  const sources = Array.from({ length: netlists.sourceNames.length }, (_, i) => 2 * (i + 1));
  const circuit = new Circuit(sources.length);
  const layout = new Layout(circuit, flat, logic, netlists.valuesOf(sources));
  circuit.oldEnd = circuit.size;
  const add = ({ network, names }: Aligned): Specified => {
    const drivers = circuit.graft(network, sources);
    return {
      outputs: drivers.slice(0, compared.length),
      nets: new Map(names.map((name, i) => [name, drivers[compared.length + i]])),
    };
  };
  const specification = add(netlists.specification);
  const oldSpecification = netlists.oldSpecification && add(netlists.oldSpecification);
  circuit.newEnd = circuit.size;
  circuit.endEdit();

  const targets = layout.undriven;
  const prices = new Float64Array(circuit.oldEnd).fill(Infinity);
  for (const [node, net] of layout.readable) prices[node] = weights === undefined ? 1 : (weights.get(net) ?? Infinity);
  for (const target of targets) prices[target] = Infinity;
  const accesses = new Uint8Array(circuit.oldEnd);
  for (const node of targets.length > 0 ? targets : [...layout.drivable.keys(), ...layout.pins.keys()])
    accesses[node] = Access.Net;
  const names = Array.from(layout.drivable.values(), (net) => [net, flat.nameOf(net)] as const);
  const data = {
    outputs: compared.map((sink) => layout.sinks[sink]),
    goals: specification.outputs,
    specification,
    oldSpecification,
    isWeighed: weights !== undefined,
    prices,
    accesses,
    phases: accesses.map((_, node) => layout.phaseOf(node)),
    targets,
    named: pairsByName(layout, specification, names),
    hinted: pairsByName(layout, specification, hints),
  };
  return [circuit, layout, data];
}

/** The task whose points are nets, and the pins of registers and boxes. */
export function taskOnNets(netlists: Netlists, settings: TaskSettings, inTime: () => boolean): NetlistTask {
  const [circuit, layout, data] = laidOut(netlists, netlists.logic, settings);
  const sweep = sweeperFor(settings);
  const task = new Task(equalitiesOf(circuit, sweep, inTime), data, settings, sweep);
  return { task, layout, gatePins: new Map() };
}

/** The task in which each pin of a gate or a cell is a point too. It takes over what `onNets` has proved. */
export function taskOnPins(netlists: Netlists, settings: TaskSettings, onNets: Task): NetlistTask {
  const { logic, pins } = withPinNets(netlists);
  const [circuit, layout, data] = laidOut(netlists, logic, settings);
  const gatePins = new Map(Array.from(pins, ([net, pin]) => [layout.literals[net] >> 1, pin]));
  for (const node of [...gatePins.keys(), ...layout.pins.keys()]) data.accesses[node] = Access.Pin;
  const equalities = onNets.equalities.carried(circuit);
  return { task: new Task(equalities, data, settings, onNets.sweep), layout, gatePins };
}
