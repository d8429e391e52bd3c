/** Turns the LUTs and other FPGA primitives of a design into instances of the cells that a file names. */
import { positions } from '../core/ir/copy.js';
import { type Annotation, type Label, newLabel } from '../core/ir/design.js';
import { flipVariable, wordCount } from '../core/logic/truth.js';
import { counted } from '../core/support/text.js';
import {
  type Family,
  inputPinsOf,
  type LutCell,
  lutsOf,
  lutWidthOf,
  MAX_LUT_WIDTH,
  maxLutWidthOf,
  type VendorCell,
} from '../dialects/library/vendor-cells.js';
import { tableOf } from '../dialects/netlist/functions.js';
import { withGates } from '../dialects/netlist/gate-order.js';
import { rewrittenUnder } from '../dialects/netlist/hierarchy.js';
import { Gate, type Instance, type Module, type Net, type Signal, UNCONNECTED } from '../dialects/netlist/module.js';
import { digitsOf, FAMILY_ATTRIBUTE, familyOf, shellOf, vendorCellOf } from '../dialects/netlist/vendor-types.js';
import type { Warn } from './source.js';

/** The truth table of a multiplexer whose inputs are the value for 0, the value for 1 and the select. */
const MUX_DIGITS = '11001010';

class CellWriter {
  /** The cells for new LUTs, from the narrowest up; none if they are to stay gates. */
  private readonly luts: readonly LutCell[];
  private readonly maxWidth: number;
  private readonly shells = new Map<VendorCell, Module>();
  private readonly table = new Int32Array(wordCount(MAX_LUT_WIDTH));
  /** How many LUTs had more inputs than the family's. */
  tooWide = 0;

  constructor(
    family: Family,
    private readonly hasOwnLuts: boolean,
  ) {
    this.luts = family === 'yosys' && hasOwnLuts ? [] : lutsOf(family);
    this.maxWidth = maxLutWidthOf(family);
  }

  get advice(): string {
    const { luts, maxWidth } = this;
    return `${counted(this.tooWide, 'LUT')} had more than the ${maxWidth} inputs of '${luts.at(-1)?.name}', and had to be split; map with k=${maxWidth} for a smaller result`;
  }

  rewrite(module: Module): Module {
    if (module.cellArea !== undefined || module.body === 'none') return module;
    const isLut = (gate: number): boolean =>
      this.luts.length > 0 && module.kindOf(gate) === Gate.Table && module.arityOf(gate) > 0;
    const gates = positions(module.gateCount);
    const result = withGates(
      module,
      gates.filter((gate) => !isLut(gate)),
    );
    Object.assign(result.label, {
      attributes: module.label.attributes.filter(({ name }) => name !== FAMILY_ATTRIBUTE),
    });
    result.instances.length = 0;
    for (const instance of module.instances) this.addInstance(result, instance);
    for (const gate of gates.filter(isLut)) {
      const operands = module.operandsOf(gate);
      if (operands.length > this.maxWidth) this.tooWide++;
      const inputs = operands.map((signal) => signal & ~1);
      this.addLut(result, module.netOf(gate), inputs, this.functionOf(module, gate), module.gateLabels[gate]);
    }
    return result;
  }

  private addInstance(result: Module, instance: Instance): void {
    const { type, label, inputs, outputs } = instance;
    const cell = vendorCellOf(type);
    if (cell === undefined) return result.addInstance(instance);
    if (cell.family === 'yosys' && this.hasOwnLuts) {
      const net = outputs[0] === UNCONNECTED ? result.addNet() : outputs[0];
      const operands = inputs.map((signal) => Math.max(signal, 0));
      const table = result.functions.intern(tableOf(type, 0, this.table), 0, operands.length);
      result.gateLabels[result.addGate(Gate.Table, 0, net, operands, table)] = { ...label, parameters: [] };
      return undefined;
    }
    const names = Array.from(type.inputs.view(), (net) => type.nameOf(net));
    const placed =
      cell.kind === 'lut' ? inputs : inputPinsOf(cell).map((pin) => inputs[names.indexOf(pin)] ?? UNCONNECTED);
    return result.addInstance({ ...instance, type: this.shellOf(cell), inputs: placed });
  }

  /** The gate's function of its operands' nets, highest bit first. */
  private functionOf(module: Module, gate: number): string {
    const arity = module.arityOf(gate);
    const table = tableOf(module, gate, this.table);
    for (let i = 0; i < arity; i++) if ((module.operandOf(gate, i) & 1) === 1) flipVariable(table, arity, i);
    return digitsOf(table, arity);
  }

  /** A function that fits no cell is split by Shannon expansion on its last input. */
  private addLut(result: Module, net: Net, inputs: readonly Signal[], digits: string, label: Label | undefined): void {
    const cell = this.luts.find((each) => lutWidthOf(each) >= inputs.length);
    if (cell === undefined) {
      const cofactors = [digits.slice(digits.length / 2), digits.slice(0, digits.length / 2)].map((half) => {
        if (!half.includes('0') || !half.includes('1')) return Number(half[0]);
        const inner = result.addNet();
        this.addLut(result, inner, inputs.slice(0, -1), half, undefined);
        return 2 * inner;
      });
      return this.addLut(result, net, [...cofactors, ...inputs.slice(-1)], MUX_DIGITS, label);
    }
    const width = cell.width === undefined ? lutWidthOf(cell) : inputs.length;
    // The last pins are the fastest, and nextpnr puts an iCE40 LUT that leaves I0 and I1 free beside a lone carry.
    const spare = width - inputs.length;
    const parameters: Annotation[] = [
      { name: cell.table, kind: 'bits', value: digits.replace(/./g, (digit) => digit.repeat(1 << spare)) },
      ...(cell.width === undefined ? [] : [{ name: cell.width, kind: 'number', value: String(width) } as const]),
    ];
    return result.addInstance({
      type: this.shellOf(cell),
      label: { ...(label ?? newLabel()), parameters },
      inputs: Array.from({ length: width }, (_, pin) => inputs[pin - spare] ?? 0),
      outputs: [net],
    });
  }

  private shellOf(cell: VendorCell): Module {
    const shell = this.shells.get(cell) ?? shellOf(cell);
    this.shells.set(cell, shell);
    return shell;
  }
}

/**
 * `top` with each primitive as a black box under its own name, and with each truth table as a LUT of its family. The result is only
 * for writing. With `hasOwnLuts` the format has LUTs itself, which stand for `$lut`.
 */
export function withVendorCells(top: Module, hasOwnLuts: boolean, warn: Warn): Module {
  const family = familyOf(top);
  if (family === undefined) return top;
  const writer = new CellWriter(family, hasOwnLuts);
  const result = rewrittenUnder(top, (module) => writer.rewrite(module));
  if (writer.tooWide > 0) warn(writer.advice);
  return result;
}
