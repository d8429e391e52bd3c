/** Tri-state nets in BLIF, as Yosys writes them: an inout port is among both the inputs and the outputs, and a wire is a buffer. */
import type { Port } from '../../core/ir/design.js';
import type { IntList } from '../../core/support/arrays.js';
import { Gate, type Module, type Net, ONE } from '../../dialects/netlist/module.js';
import { SpecialNets } from '../../dialects/netlist/special-nets.js';

function remove(list: IntList, nets: ReadonlySet<Net>): void {
  const rest = list.view().filter((net) => !nets.has(net));
  list.items.set(rest);
  list.length = rest.length;
}

/** The net that a cover only copies. */
function copiedBy(module: Module, gate: number): Net | undefined {
  const isCopy =
    module.kindOf(gate) === Gate.Cover &&
    module.arityOf(gate) === 1 &&
    module.rowCountOf(gate) === 1 &&
    module.rows[module.dataOf(gate)] === (module.inversionOf(gate) ^ ONE);
  return isCopy ? module.operandOf(gate, 0) >> 1 : undefined;
}

/** Turns the buffers behind `roots` into wires. */
function wireUp(module: Module, roots: Iterable<Net>): void {
  const fanouts = new Map<Net, number[]>();
  for (let gate = 0; gate < module.gateCount; gate++) {
    const source = module.kindOf(gate) === Gate.Wire ? module.operandOf(gate, 0) >> 1 : copiedBy(module, gate);
    if (source !== undefined && fanouts.get(source)?.push(gate) === undefined) fanouts.set(source, [gate]);
  }
  const reached = new Set(roots);
  for (const net of reached) {
    for (const gate of fanouts.get(net) ?? []) {
      reached.add(module.netOf(gate));
      module.moveWire(gate, module.netOf(gate), net);
    }
  }
}

/** The ports of one model that are in both lists. One that is no inout port is an input that is passed on as an output. */
export class Inouts {
  private readonly candidates: ReadonlySet<Net>;
  private readonly driven = new Set<Net>();

  constructor(private readonly module: Module) {
    const inputs = new Set(module.inputs.view());
    this.candidates = new Set(module.outputs.view().filter((net) => inputs.has(net)));
  }

  /** For a net that a tri-state output is about to drive. */
  release(net: Net): void {
    if (!this.candidates.has(net)) return;
    this.driven.add(net);
    this.module.markUndriven(net);
  }

  /** Once the instances are connected. */
  finish(): void {
    const { module, driven } = this;
    const { triState, bidirectional } = new SpecialNets(module);
    if (triState.size > 0) wireUp(module, triState);
    const read = new Set(
      [...this.candidates].filter((net) => !driven.has(net) && (module.body === 'none' || bidirectional.has(net))),
    );
    if (read.size + driven.size === 0) return;
    remove(module.inputs, driven);
    remove(module.outputs, read);
    module.ports = (['input', 'output'] as const).flatMap((direction) =>
      Array.from(module[`${direction}s`].view(), (net): Port => ({
        name: module.nameOf(net) ?? '',
        direction,
        ...((read.has(net) || driven.has(net)) && { inout: true }),
      })),
    );
  }
}
