/** Takes the gates of a netlist as LUTs, one for one. */
import type { Design, NamedNets } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, nodeOf, not, notIf, phaseOf } from '../../core/ir/literal.js';
import { Network, newNaming } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { bitAt, flipVariable, MAX_VARIABLES, trimToSupport, variableWord, wordCount } from '../../core/logic/truth.js';
import { counted } from '../../core/support/text.js';
import { aig } from '../aig/aig.js';
import { sinksOf, sourcesOf } from '../netlist/boundary.js';
import { tableOf } from '../netlist/functions.js';
import { GateLogic } from '../netlist/gate-logic.js';
import { modulesUnder } from '../netlist/hierarchy.js';
import { interfaceOf, lowerModule } from '../netlist/lower.js';
import { Gate, type Module, type Signal } from '../netlist/module.js';
import { Schedule } from '../netlist/schedule.js';
import { vendorCellOf } from '../netlist/vendor-types.js';
import { lutsFromGates } from './from-aig.js';
import { lut, MAX_LUT_INPUTS } from './lut.js';

const AND_TABLE = variableWord(0, 0) & variableWord(1, 0);

/** Whether a design has logic that was given as LUTs: covers, truth tables or the LUT cells of an FPGA. */
export function hasLuts(top: Module): boolean {
  return modulesUnder(top).some((module) => {
    if (module.cellArea !== undefined) return vendorCellOf(module)?.kind === 'lut';
    for (let gate = 0; gate < module.gateCount; gate++) if (module.kindOf(gate) >= Gate.Cover) return true;
    return false;
  });
}

/**
 * The dialect has no constant, repeated or complemented fanins, so those go into the truth tables. A buffer becomes a wire, and an
 * inverter stays only in front of an output.
 */
class LutLowering {
  readonly editor: Editor;
  /** The literal of each net, which may be complemented. */
  private readonly images: Int32Array;
  private readonly inverters = new Map<Lit, Lit>();
  private readonly given = new Int32Array(wordCount(MAX_VARIABLES));
  private readonly folded = new Int32Array(wordCount(MAX_VARIABLES));
  private readonly trimmed = new Int32Array(wordCount(MAX_VARIABLES));
  private readonly fanins = new Int32Array(MAX_VARIABLES);
  /** How many gates had too many inputs for a LUT. */
  split = 0;

  constructor(private readonly module: Module) {
    const sources = sourcesOf(module);
    this.editor = new Editor(new Network(lut, 1 + sources.length + module.gateCount + module.outputs.length));
    this.images = new Int32Array(module.netCount);
    for (const net of sources) this.images[net] = this.editor.addInput();
  }

  imageOf(signal: Signal): Lit {
    return notIf(this.images[signal >> 1] as Lit, signal & 1);
  }

  addGate(gate: number): void {
    const { module } = this;
    const operands = module.operandsOf(gate).map((signal) => this.imageOf(signal));
    const fits = operands.length <= MAX_VARIABLES;
    const image = fits ? this.lutOf(tableOf(module, gate, this.given), operands) : undefined;
    this.images[module.netOf(gate)] = image ?? this.decomposed(gate, operands);
  }

  addOutput(signal: Signal): void {
    const { editor, inverters } = this;
    const image = this.imageOf(signal);
    const isPlain = phaseOf(image) === 0 || nodeOf(image) === 0;
    if (!isPlain && !inverters.has(image))
      inverters.set(image, editor.tableGate([not(image)], 1, Int32Array.of(~variableWord(0, 0))));
    editor.addOutput(inverters.get(image) ?? image);
  }

  /** Undefined if the function depends on too many nodes. It may change `table`. */
  private lutOf(table: Int32Array, operands: readonly Lit[]): Lit | undefined {
    const { fanins, trimmed } = this;
    operands.forEach((lit, i) => phaseOf(lit) === 1 && flipVariable(table, operands.length, i));
    const plain = operands.map((lit) => lit & ~1);
    const distinct = plain.filter((lit, i) => lit !== FALSE && plain.indexOf(lit) === i);
    fanins.set(distinct);
    const own = distinct.length === plain.length ? table : this.fold(table, plain, distinct);
    const arity = trimToSupport(own, fanins, distinct.length, trimmed);
    if (arity < 2) return notIf(arity === 0 ? FALSE : (fanins[0] as Lit), trimmed[0] & 1);
    return arity > MAX_LUT_INPUTS ? undefined : this.editor.tableGate(fanins, arity, trimmed);
  }

  /** The same function over the `distinct` operands, where any other is 0. */
  private fold(table: Int32Array, operands: readonly number[], distinct: readonly number[]): Int32Array {
    const { folded } = this;
    const variables = operands.map((lit) => distinct.indexOf(lit));
    const words = wordCount(distinct.length);
    folded.fill(0, 0, words);
    for (let minterm = 0; minterm < 32 * words; minterm++) {
      let row = 0;
      for (let i = 0; i < variables.length; i++) if (variables[i] >= 0) row |= ((minterm >> variables[i]) & 1) << i;
      folded[minterm >> 5] |= bitAt(table, 0, row) << minterm;
    }
    return folded;
  }

  /** One LUT for each AND of the gate's AIG. */
  private decomposed(gate: number, operands: readonly Lit[]): Lit {
    this.split++;
    const editor = new Editor(new Network(aig, 4 * operands.length));
    const logic = new GateLogic(this.module, editor);
    for (let i = 0; i < operands.length; i++) logic.stack.push(editor.addInput());
    editor.addOutput(logic.build(gate));
    const { network } = editor;
    const images = new Int32Array(network.size);
    const imageOf = (lit: Lit): Lit => notIf(images[nodeOf(lit)] as Lit, phaseOf(lit));
    operands.forEach((lit, i) => (images[network.inputs.items[i]] = lit));
    for (const node of sortGates(network).view()) {
      const pair = [imageOf(network.fanin(node, 0)), imageOf(network.fanin(node, 1))];
      images[node] = this.lutOf(Int32Array.of(AND_TABLE), pair) as Lit;
    }
    return imageOf(network.driver(0));
  }
}

/** A module without hierarchy in the `lut` dialect, with the names of its nets. `warn` is told of what cannot be taken as it is. */
export function lowerToLuts(
  module: Module,
  { file, comments }: { readonly file: string; readonly comments: readonly string[] },
  warn: (message: string) => void,
): Design {
  const { order, loops } = new Schedule(module);
  if (loops.size > 0) {
    warn(`'${module.name}' has a combinational loop, so its LUTs are split into gates of two inputs`);
    const design = lowerModule(module, comments, file);
    return { ...design, network: lutsFromGates(design.network, lut) };
  }
  const lowering = new LutLowering(module);
  for (const gate of order.view()) lowering.addGate(gate);
  for (const signal of sinksOf(module)) lowering.addOutput(signal);
  lowering.editor.removeDangling();
  if (lowering.split > 0)
    warn(
      `a LUT has at most ${MAX_LUT_INPUTS} inputs, so ${counted(lowering.split, 'wider gate')} of '${module.name}' had to be split`,
    );

  const { network } = lowering.editor;
  const { nets } = (network.naming = newNaming(network));
  for (const gate of order.view()) {
    const image = lowering.imageOf(2 * module.netOf(gate));
    if (phaseOf(image) === 0 && network.isGate(nodeOf(image)))
      nets[nodeOf(image)] ||= module.nameOf(module.netOf(gate)) ?? '';
  }
  const namedNets = (): NamedNets => lowerModule(module, comments, file).namedNets?.() as NamedNets;
  return { interface: interfaceOf(module, comments, file), network, namedNets };
}
