import { type Design, newLabel } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { type Lit, NO_LIT, notIf } from '../../core/ir/literal.js';
import { Network, newNaming } from '../../core/ir/network.js';
import { IntList } from '../../core/support/arrays.js';
import type { Anchors } from '../library/constraints.js';
import type { Library } from '../library/library.js';
import { sinksOf, sourcesOf } from '../netlist/boundary.js';
import { Directives } from '../netlist/directives.js';
import { inlined } from '../netlist/hierarchy.js';
import { isHierarchy, Netlist } from '../netlist/netlist.js';
import { interfaceOf } from '../netlist/lower.js';
import { Gate, type Instance, isPlain, Module, type Net, type Signal, UNCONNECTED } from '../netlist/module.js';
import { powerDomainsOf } from '../netlist/power-domains.js';
import { vendorCellOf } from '../netlist/vendor-types.js';
import { type CellOutput, cellTableOf } from './cell-table.js';
import { cell } from './cell.js';

const OPEN = -2;

interface Driver {
  readonly operands: readonly Signal[];
  /** Absent for a wire. */
  readonly output?: CellOutput;
  readonly instance?: Instance;
}

function isWire(module: Module, gate: number): boolean {
  const isCopy =
    module.kindOf(gate) === Gate.Wire || (module.kindOf(gate) === Gate.Buffer && module.inversionOf(gate) === 0);
  return isCopy && isPlain(module.operandOf(gate, 0));
}

/**
 * A module without hierarchy in the `cell` dialect, with the names of its nets and instances. Other instances than
 * registers and the library's combinational cells, those that `stays` picks, and those outside the main power domain are boxes.
 * Undefined if it has other logic, such as the LUTs of an FPGA, or a loop.
 */
export function lowerToCells(
  module: Module,
  library: Library,
  origin: { readonly file: string; readonly comments: readonly string[] },
  stays: (instance: Instance) => boolean = () => false,
  keepsDangling = false,
): Design | undefined {
  if (module.instances.some(({ type }) => !type.isOpaque && vendorCellOf(type) !== undefined)) return undefined;
  const drivers = new Map<Net, Driver>();
  for (let gate = 0; gate < module.gateCount; gate++) {
    if (!isWire(module, gate)) return undefined;
    drivers.set(module.netOf(gate), { operands: module.operandsOf(gate) });
  }
  const table = cellTableOf(library);
  const domains = powerDomainsOf(module);
  const boxes = module.instances.filter((instance) => {
    const { type, inputs, outputs: nets } = instance;
    const isBox = type.cellArea === undefined || stays(instance) || domains?.isOutside(instance) === true;
    const outputs = isBox ? [] : table.outputsOf(type.name);
    // The type may come from the text IR, which holds cells of its own.
    const fits =
      outputs.length === nets.length &&
      outputs.at(0)?.inputs.every(({ name }, i) => name === type.nameOf(type.inputs.items[i]));
    if (fits !== true) return true;
    const operands = inputs.map((signal) => Math.max(signal, 0));
    nets.forEach((net, i) => net === UNCONNECTED || drivers.set(net, { operands, output: outputs[i], instance }));
    return false;
  });
  const shell = module.withInstances(boxes);
  shell.cellSupplies = domains?.main;
  const editor = new Editor(new Network(cell, module.netCount + module.outputs.length));
  const images = new Int32Array(module.netCount);
  const imageOf = (signal: Signal): Lit => notIf(images[signal >> 1] as Lit, signal & 1);
  for (const net of drivers.keys()) images[net] = NO_LIT;
  for (const net of sourcesOf(shell)) images[net] = editor.addInput();

  const path = new IntList();
  for (const root of drivers.keys()) {
    if (images[root] === NO_LIT) path.push(root);
    while (path.length > 0) {
      const net = path.top();
      const { operands, output } = drivers.get(net) as Driver;
      const missing = operands.find((signal) => images[signal >> 1] < 0);
      images[net] = OPEN;
      if (missing === undefined) {
        const lits = operands.map(imageOf);
        images[path.pop()] =
          output === undefined ? lits[0] : editor.tableGate(lits, lits.length, output.table, 0, output.tag);
      } else if (images[missing >> 1] === OPEN) {
        return undefined;
      } else {
        path.push(missing >> 1);
      }
    }
  }
  for (const signal of sinksOf(shell)) editor.addOutput(imageOf(signal));
  if (!keepsDangling) editor.removeDangling();

  const { network } = editor;
  const naming = (network.naming = newNaming(network));
  for (const [net, { instance }] of drivers) {
    if (instance === undefined) continue;
    naming.nets[images[net] >> 1] = module.nameOf(net) ?? '';
    naming.instances[images[net] >> 1] = instance.label.name ?? '';
  }
  return { interface: interfaceOf(shell, origin.comments, origin.file), network, library };
}

/**
 * A whole design in the `cell` dialect, with a netlist flattened. The `anchors` become boxes. Undefined unless all its logic is cells.
 * With `keepsDangling`, cells that drive nothing stay, with their area and their load.
 */
export function asCells(
  design: Design,
  library: Library,
  anchors?: Anchors,
  keepsDangling = false,
): Design | undefined {
  if (!(design instanceof Netlist)) return design.network.dialect === cell ? design : undefined;
  const { top, origin } = design;
  if (anchors === undefined || anchors.instances.size + anchors.nets.size === 0)
    return lowerToCells(inlined(top, isHierarchy, origin.file), library, origin, undefined, keepsDangling);
  const directives = new Directives([], [], [], anchors);
  return lowerToCells(
    directives.flatten(top, isHierarchy, origin.file),
    library,
    origin,
    directives.stays,
    keepsDangling,
  );
}

/** What a box of this type holds, if it is a combinational cell of the library or a module of its cells. */
export function cellsInside(type: Module, library: Library): Design | undefined {
  const origin = { file: type.name, comments: [] };
  if (type.cellArea === undefined)
    return type.isOpaque ? undefined : lowerToCells(inlined(type, isHierarchy, type.name), library, origin);
  const holder = new Module(type.name);
  const [inputs, outputs] = [type.inputs, type.outputs].map((pins) => Array.from(pins.view(), () => holder.addNet()));
  for (const net of inputs) holder.addInput(net);
  for (const net of outputs) holder.outputs.push(net);
  holder.addInstance({ type, label: newLabel(), inputs: inputs.map((net) => 2 * net), outputs });
  const inside = lowerToCells(holder, library, origin);
  return inside?.interface.boxes.length === 0 && inside.interface.registers.length === 0 ? inside : undefined;
}
