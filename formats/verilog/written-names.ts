/** The names that the Verilog writer gives to the nets and instances that have none, so that reports can use them. */
import type { Design } from '../../core/ir/design.js';
import type { NodeId } from '../../core/ir/literal.js';
import { sortGates } from '../../core/ir/traverse.js';
import { cellTableOf } from '../../dialects/cell/cell-table.js';
import type { Library } from '../../dialects/library/library.js';
import { copyOf, rewrittenUnder } from '../../dialects/netlist/hierarchy.js';
import type { Module } from '../../dialects/netlist/module.js';
import { isHierarchy, Netlist } from '../../dialects/netlist/netlist.js';
import { raise } from '../../dialects/netlist/raise.js';
import { isRegisterCell } from '../../dialects/netlist/registers.js';
import { NetNames } from '../names.js';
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
  private readonly names: ReturnType<typeof namesIn>;
  /** By node. */
  private nets: Int32Array = new Int32Array(0);
  private readonly instances: Int32Array;

  constructor(design: Design, library: Library) {
    const { network } = design;
    const gates = sortGates(network).view();
    const addNets = (module: Module, nets: Int32Array): void => {
      let next = module.netCount;
      for (let i = 0; i < gates.length; i++) nets[gates[i]] ||= next++;
      module.addDrivenNets(next - module.netCount);
      this.nets = nets;
    };
    this.names = namesIn(raise({ ...design, library }, { deferred: { addNets, isDeepest: () => false } }));

    // The outputs of one cell share an instance.
    const leaders = cellTableOf(library).leadersOf(network);
    this.instances = new Int32Array(network.size).fill(-1);
    for (let i = 0, count = 0; i < gates.length; i++) {
      const leader = (leaders.length > 0 && leaders[gates[i]]) || gates[i];
      if (this.instances[leader] < 0) this.instances[leader] = count++;
      this.instances[gates[i]] = this.instances[leader];
    }
  }

  /** For an input or a gate. */
  netOf(node: NodeId): string {
    return this.names.nets.of(this.nets[node]);
  }

  instanceOf(gate: NodeId): string {
    return this.names.instancePrefix + this.instances[gate];
  }

  outputAt(position: number): string {
    return this.names.nets.outputs[position];
  }
}
