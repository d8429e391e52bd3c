/** Where the nets and pins of a netlist are in a `Circuit`. */
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, type NodeId } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { observedNets, sinksOf, sourcesOf, undrivenNets } from '../../dialects/netlist/boundary.js';
import { GateLogic } from '../../dialects/netlist/gate-logic.js';
import { Gate, type Module, type Net, UNCONNECTED } from '../../dialects/netlist/module.js';
import { Schedule } from '../../dialects/netlist/schedule.js';
import { SpecialNets } from '../../dialects/netlist/special-nets.js';
import { xaig } from '../../dialects/xaig/xaig.js';
import type { Circuit } from './circuit.js';

/** Each gate of a module as a small network. */
class Templates {
  private readonly known = new Map<string, Network>();

  constructor(private readonly module: Module) {}

  of(gate: number): Network {
    const { module } = this;
    const kind = module.kindOf(gate);
    const arity = module.arityOf(gate);
    const data = kind >= Gate.Cover ? `${module.dataOf(gate)} ${module.rowCountOf(gate)}` : '';
    const key = `${kind} ${arity} ${module.inversionOf(gate)} ${data}`;
    let network = this.known.get(key);
    if (network === undefined) {
      const editor = new Editor(new Network(xaig));
      const logic = new GateLogic(module, editor);
      for (let i = 0; i < arity; i++) logic.stack.push(editor.addInput());
      editor.addOutput(logic.build(gate));
      this.known.set(key, (network = editor.network));
    }
    return network;
  }
}

export class Layout {
  /** For each net of `logic`: the literal that its fanouts read. */
  readonly literals: Int32Array;
  /** The literal of each sink, in the order of a network's outputs. */
  readonly sinks: Lit[];
  /** The nets of the module that a patch may read, each under the node that has its value or the complement. */
  readonly readable = new Map<NodeId, Net>();
  /** The nets that a patch may drive. For an input or a register, that means to give its fanouts another net. */
  readonly drivable = new Map<NodeId, Net>();
  /** The sinks other than ports, which a patch may connect to another net. */
  readonly pins = new Map<NodeId, number>();
  /** The nodes of the undriven nets that some output depends on. They are 0 until a patch drives them. */
  readonly undriven: NodeId[] = [];

  /** `logic` is the module with its cells inlined, and has no loops. `inputs` has the literal of each of its sources. */
  constructor(
    circuit: Circuit,
    readonly module: Module,
    readonly logic: Module,
    inputs: ArrayLike<number>,
  ) {
    const literals = (this.literals = new Int32Array(logic.netCount));
    const literalOf = (signal: number): number => literals[signal >> 1] ^ (signal & 1);
    const special = new SpecialNets(logic);
    const place = (net: Net, lit: number, read = lit): void => {
      literals[net] = lit;
      if (net >= module.netCount) return;
      if (!special.has(net)) this.drivable.set(lit >> 1, net);
      this.readable.set(read >> 1, net);
    };
    const fixed = new Map<Net, number>();
    sourcesOf(logic).forEach((net, i) => {
      if (net === UNCONNECTED) return;
      if (i < logic.inputs.length + logic.latches.length) fixed.set(net, inputs[i]);
      place(net, circuit.add(inputs[i]), fixed.get(net));
    });
    const undriven = undrivenNets(logic);
    const observed = undriven.length === 0 ? undefined : observedNets(logic);
    for (const net of undriven) {
      place(net, circuit.add(FALSE));
      if (net < module.netCount && observed?.has(net) === true) this.undriven.push(literals[net] >> 1);
    }
    const templates = new Templates(logic);
    for (const gate of new Schedule(logic).order.view()) {
      const first = circuit.size;
      const [result] = circuit.graft(templates.of(gate), logic.operandsOf(gate).map(literalOf));
      place(logic.netOf(gate), result >> 1 >= first ? result : circuit.add(result));
    }
    this.sinks = sinksOf(logic).map((signal, sink) => {
      // A port that is an input or a register has that one's name, so it cannot part from it.
      if (sink < logic.outputs.length) return (fixed.get(signal >> 1) ?? literalOf(signal)) as Lit;
      const pin = circuit.add(literalOf(signal));
      this.pins.set(pin >> 1, sink);
      return pin;
    });
  }

  /** 1 if the net of a node is its complement. */
  phaseOf(node: NodeId): number {
    const net = this.drivable.get(node);
    return net === undefined ? 0 : this.literals[net] & 1;
  }
}
