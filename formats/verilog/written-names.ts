/** The names that the Verilog writer gives to the nets and instances that have none, so that reports can use them. */
import type { Design, Name } from '../../core/ir/design.js';
import type { NodeId } from '../../core/ir/literal.js';
import { sortGates } from '../../core/ir/traverse.js';
import { cellTableOf } from '../../dialects/cell/cell-table.js';
import type { Library } from '../../dialects/library/library.js';
import { copyOf, rewrittenUnder } from '../../dialects/netlist/hierarchy.js';
import type { Module } from '../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../dialects/netlist/netlist.js';
import { raise } from '../../dialects/netlist/raise.js';
import { isRegisterCell } from '../../dialects/netlist/registers.js';
import { NetNames, numbered } from '../names.js';
import { VERILOG_NAMES } from './syntax.js';

/** As the writer has them, but without escapes. */
function namesIn(module: Module): { nets: NetNames; instancePrefix: string } {
  const nets = new NetNames(module, { ...VERILOG_NAMES, spell: (name) => name }, () => {});
  for (const { label } of module.instances) if (label.name !== undefined) nets.space.claim(label.name, false);
  return { nets, instancePrefix: nets.space.freePrefix('u') };
}

function named(given: Module): Module {
  const { nets, instancePrefix } = namesIn(given);
  const module = copyOf(given);
  // Constraints know ports and registers by the names that they came with.
  const fixed = new Set([...module.inputs.view(), ...module.outputs.view(), ...module.latches.map(({ net }) => net)]);
  module.instances.forEach((instance, i) => {
    if (instance.label.name !== undefined) return;
    if (isRegisterCell(instance)) for (const net of instance.outputs) fixed.add(net);
    else module.instances[i] = { ...instance, label: { ...instance.label, name: instancePrefix + i } };
  });
  for (let net = 1; net < given.netCount; net++) if (!fixed.has(net)) module.names[net] ??= nets.of(net);
  return module;
}

/** The same netlist, in which each inner net and each instance of logic has its name. */
export function withWrittenNames({ top, origin, library }: Netlist): Netlist {
  const result = rewrittenUnder(top, (module) => (isHierarchy(module) ? named(module) : module));
  return new Netlist(result, origin, library);
}

/** For a design in the `cell` dialect that has no `naming` and no fixed nets. It makes no object for each gate. */
export class WrittenNames {
  private known: ReturnType<typeof namesIn> | undefined = undefined;
  /** By node. */
  private nets: Int32Array = new Int32Array(0);
  private readonly gates: Int32Array;
  private readonly instances: Int32Array;
  /** The names of its ports, if it has nothing else at its boundary. Most questions then need no module, which is slow to make. */
  private readonly ports: readonly Name[] | undefined;
  private readonly hasUsualPrefix: boolean;

  constructor(
    private readonly design: Design,
    private readonly library: Library,
  ) {
    const { network } = design;
    const { inputs, outputs, ports } = design.interface;
    const gates = (this.gates = sortGates(network).view());
    const hasOnlyPorts = inputs.length === network.inputs.length && outputs.length === network.outputs.length;
    this.ports =
      hasOnlyPorts && ports === undefined && design.interface.boxes.length === 0 ? inputs.concat(outputs) : undefined;
    this.hasUsualPrefix = this.ports?.every((name) => name === undefined || !/^u\d/.test(name)) === true;

    // The outputs of one cell share an instance.
    const leaders = cellTableOf(library).leadersOf(network);
    this.instances = new Int32Array(network.size).fill(-1);
    for (let i = 0, count = 0; i < gates.length; i++) {
      const leader = (leaders.length > 0 && leaders[gates[i]]) || gates[i];
      if (this.instances[leader] < 0) this.instances[leader] = count++;
      this.instances[gates[i]] = this.instances[leader];
    }
  }

  private get names(): ReturnType<typeof namesIn> {
    const { design, library, gates } = this;
    const addNets = (module: Module, nets: Int32Array): void => {
      let next = module.netCount;
      for (let i = 0; i < gates.length; i++) nets[gates[i]] ||= next++;
      module.addDrivenNets(next - module.netCount);
      this.nets = nets;
    };
    return (this.known ??= namesIn(raise({ ...design, library }, { deferred: { addNets, isDeepest: () => false } })));
  }

  /** For an input or a gate. */
  netOf(node: NodeId): string {
    const { inputs } = this.design.network;
    const position = inputs.view().indexOf(node);
    const plain = position < 0 ? undefined : this.plainNameAt(position, numbered('pi', position, inputs.length));
    if (plain !== undefined) return plain;
    const { nets } = this.names;
    return nets.of(this.nets[node]);
  }

  instanceOf(gate: NodeId): string {
    return (this.hasUsualPrefix ? 'u' : this.names.instancePrefix) + this.instances[gate];
  }

  outputAt(position: number): string {
    const { inputs, outputs } = this.design.network;
    return (
      this.plainNameAt(inputs.length + position, numbered('po', position, outputs.length)) ??
      this.names.nets.outputs[position]
    );
  }

  /** A port's own name if that is legal and unique, or `invented` if no port has a name. */
  private plainNameAt(index: number, invented: string): Name {
    const { ports } = this;
    const name = ports?.[index];
    if (name === undefined) return ports?.every((each) => each === undefined) === true ? invented : undefined;
    return name !== '' && VERILOG_NAMES.legal(name) === name && ports?.indexOf(name) === ports?.lastIndexOf(name)
      ? name
      : undefined;
  }
}
