/** Writes a design with `times` as extended AIGER, with its LUTs or cells. See sections.ts. */
import { type Delays, delaysOf } from '../../core/ir/delays.js';
import { type Box, type BoxModel, type Design, plainInterface } from '../../core/ir/design.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, not, TRUE } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { sortedBy } from '../../core/ir/rearrange.js';
import { areBoxesSorted, BoxOrder } from '../../core/ir/through-boxes.js';
import { sortGates } from '../../core/ir/traverse.js';
import { complementOf, operandsOf } from '../../core/logic/factor.js';
import { FactoredForms } from '../../core/logic/factored-forms.js';
import { IntList } from '../../core/support/arrays.js';
import { aig } from '../../dialects/aig/aig.js';
import { type CellOutput, cellsOf } from '../../dialects/cell/cell-table.js';
import { cell } from '../../dialects/cell/cell.js';
import { lut } from '../../dialects/lut/lut.js';
import { lowered } from '../adapt.js';
import { numberAnds } from '../bulk/host.js';
import { deltasOf, literalsOf } from '../bulk/write-ands.js';
import { ByteWriter } from '../byte-writer.js';
import type { WriteContext } from '../format.js';
import { appendLogic } from './read-extended.js';
import { bytesOfTimes, bytesOfWords, SECTIONS, writeSection } from './sections.js';
import { writeSymbols } from './symbols.js';

/** The logic of a file. */
interface Gates {
  /** The two operands of each AND, and then the literal at each output of the network. */
  readonly literals: Int32Array;
  readonly mapping?: readonly [letter: string, content: Uint8Array];
}

/** Expands table gates into ANDs. No two share any, since a reader finds the function of a LUT from the ANDs over its leaves. */
class Expansion {
  readonly literals = new IntList();
  private readonly images: Int32Array;
  private readonly forms: FactoredForms;
  private readonly stack = new IntList();
  private next: number;

  constructor(private readonly network: Network) {
    this.images = new Int32Array(network.size);
    this.forms = new FactoredForms(network.functions);
    network.inputs.view().forEach((node, i) => (this.images[node] = 2 * (i + 1)));
    this.next = 2 * (network.inputs.length + 1);
  }

  /** Calls `note` for each gate with its literal and those of its fanins. A buffer or an inverter gets an AND, unless it `isEdge`. */
  run(
    isEdge: (gate: number, root: Lit) => boolean,
    note: (gate: number, root: Lit, fanins: Lit[]) => void,
  ): Int32Array {
    const { network, images, literals } = this;
    const imageOf = (lit: number): Lit => (images[lit >> 1] ^ (lit & 1)) as Lit;
    for (const gate of sortGates(network).view()) {
      const fanins = Array.from({ length: network.arity(gate) }, (_, i) => imageOf(network.fanin(gate, i)));
      const first = this.next;
      let root = this.factored(network.functionOf(gate), fanins);
      if (root < first && !isEdge(gate, root)) root = this.append(root, root);
      images[gate] = root;
      if (root >= first) note(gate, root, fanins);
    }
    for (let i = 0; i < network.outputs.length; i++) literals.push(imageOf(network.driver(i)));
    return literals.view();
  }

  /** Yosys cannot read a LUT with a constant among its ANDs. */
  private and(a: Lit, b: Lit): Lit {
    if (a === FALSE || b === FALSE || a === not(b)) return FALSE;
    return a === TRUE || a === b ? b : b === TRUE ? a : this.append(a, b);
  }

  private append(a: Lit, b: Lit): Lit {
    this.literals.pushTwo(Math.max(a, b), Math.min(a, b));
    this.next += 2;
    return (this.next - 2) as Lit;
  }

  private factored(id: number, fanins: readonly Lit[]): Lit {
    const { forms, stack } = this;
    const start = forms.start(id);
    for (let at = start; at < forms.end(start); at++) {
      const token = forms.data.items[at];
      if (token >= 0) {
        stack.push(fanins[token >> 1] ^ (token & 1));
        continue;
      }
      let product = operandsOf(token) === 0 ? TRUE : (stack.pop() as Lit);
      for (let i = 1; i < operandsOf(token); i++) product = this.and(product, stack.pop() as Lit);
      stack.push(product ^ complementOf(token));
    }
    return stack.pop() as Lit;
  }
}

/** Yosys makes a LUT for the complement of an input. For that of a LUT it makes a copy, so there an inverter has to be a LUT. */
function lutGates(network: Network): Gates {
  const words = [0, 0];
  const isEdge = (gate: number, root: Lit): boolean => network.arity(gate) > 1 || root >> 1 <= network.inputs.length;
  const literals = new Expansion(network).run(isEdge, (_, root, fanins) => {
    const leaves = new Set(fanins.map((fanin) => fanin >> 1).toReversed());
    leaves.delete(FALSE);
    words[0]++;
    words[1] = Math.max(words[1], leaves.size);
    words.push(root >> 1, leaves.size, ...leaves);
  });
  return { literals, mapping: [SECTIONS.luts, bytesOfWords(words)] };
}

/** An instance has one output in this format. */
function cellGates(design: Design, { warn }: WriteContext): Gates {
  const table = cellsOf(design);
  const types = new Map<CellOutput, number>();
  const words: number[] = [];
  const literals = new Expansion(design.network).run(
    () => false,
    (gate, root, fanins) => {
      const output = table.outputAt(design.network, gate) as CellOutput;
      if (!types.has(output)) types.set(output, types.size);
      words.push(types.get(output) as number, root, ...fanins);
    },
  );
  for (const name of new Set([...types.keys()].flatMap((each) => (each.siblings > 1 ? each.cell.name : []))))
    warn(
      `extended AIGER cannot hold cells with several outputs; each output of a '${name}' gets an instance of its own`,
    );
  const text = (name: string): Buffer => Buffer.from(`${name}\0`);
  const content = Buffer.concat([
    bytesOfWords([types.size, design.network.gateCount]),
    ...[...types.keys()].flatMap((each) => [
      text(each.cell.name),
      text(each.pin.name),
      bytesOfWords([each.inputs.length]),
      ...each.inputs.map(({ name }) => text(name)),
    ]),
    bytesOfWords(words),
  ]);
  return { literals, mapping: [SECTIONS.cells, content] };
}

function gatesOf(design: Design, context: WriteContext): Gates {
  const { network } = design;
  if (network.dialect === lut) return lutGates(network);
  if (network.dialect === cell) return cellGates(design, context);
  return numberAnds(lowered(design, aig.name, context.dialects).network);
}

/** Writes the header, the outputs and the ANDs, of which `operands` has two literals each. */
function writeLogic(out: ByteWriter, inputs: number, operands: Int32Array, drivers: readonly number[]): void {
  const ands = operands.length / 2;
  out.text(`${[`aig ${inputs + ands} ${inputs} 0 ${drivers.length} ${ands}`, ...drivers].join('\n')}\n`);
  const { items, length } = deltasOf(operands, inputs, ands);
  out.append(items.subarray(0, length));
}

/** ABC wants an input for each of the widest box's, also if that is black. */
function holesOf({ interface: { boxes } }: Design): Uint8Array {
  const editor = new Editor(new Network(aig));
  const firstOutputs = new Map<Box['type'], number>();
  for (const { type, model, inputs, outputs } of boxes) {
    if (firstOutputs.has(type)) continue;
    firstOutputs.set(type, editor.network.outputs.length);
    appendLogic(editor, (model as BoxModel).logic, inputs.length, outputs.length);
  }
  const { inputs, gateCount } = editor.network;
  const literals = literalsOf(editor.network);
  const drivers = boxes.flatMap(({ type, outputs }) =>
    outputs.map((i) => literals[2 * gateCount + (firstOutputs.get(type) as number) + i]),
  );
  const out = new ByteWriter();
  writeLogic(out, inputs.length, literals.subarray(0, 2 * gateCount), drivers);
  return out.finish();
}

/** The format wants each box after those that it depends on. */
function withSortedBoxes(design: Design): Design {
  const { registers, boxes } = design.interface;
  const delays = delaysOf(design.interface) as Delays;
  if (areBoxesSorted(design.network, delays)) return design;
  const ranks = boxes.map(() => 0);
  new BoxOrder(design.network, delays).items.view().forEach((item, i) => {
    if (item < 0) ranks[~item] = i;
  });
  return sortedBy(design, { registers: [...registers.keys()], boxes: ranks });
}

export function writeExtended(given: Design, context: WriteContext): Uint8Array {
  const design = withSortedBoxes(given);
  const { interface: boundary, network } = design;
  const { registers, boxes } = boundary;
  const { arrivals, required } = delaysOf(boundary) as Delays;
  const { literals, mapping } = gatesOf(design, context);
  const pins = network.outputs.length - required.length;
  const out = new ByteWriter(8 * literals.length);
  const ands = literals.length - network.outputs.length;
  writeLogic(out, network.inputs.length, literals.subarray(0, ands), [
    ...literals.subarray(ands + required.length),
    ...literals.subarray(ands, ands + required.length),
  ]);
  const flat = plainInterface(network, boundary.name);
  const inputs = [...boundary.inputs, ...registers.map(({ name }) => name)];
  writeSymbols(out, { ...flat, inputs, outputs: [...flat.outputs.slice(0, pins), ...boundary.outputs] }, context.warn);
  // Yosys allows a line break here, but ABC then takes the sections for a comment.
  out.text('c');
  const list = (letter: string, words: readonly number[]): void => writeSection(out, letter, bytesOfWords(words));
  writeSection(out, SECTIONS.holes, holesOf(design));
  writeSection(out, SECTIONS.arrivals, bytesOfTimes(arrivals));
  if (required.some((time) => time !== 0)) writeSection(out, SECTIONS.required, bytesOfTimes(required));
  const counts = [network.inputs, network.outputs, arrivals, required, boxes].map(({ length }) => length);
  list(SECTIONS.boxes, [
    1,
    ...counts,
    ...boxes.flatMap((box) => {
      const { id, serial } = box.model as BoxModel;
      return [box.inputs.length, box.outputs.length, id, serial];
    }),
  ]);
  if (mapping !== undefined) writeSection(out, ...mapping);
  list(SECTIONS.domains, [registers.length, ...registers.map(({ times }) => times?.domain ?? 1)]);
  list(SECTIONS.resets, [registers.length, ...registers.map(({ reset }) => (reset === 'unknown' ? 2 : reset))]);
  // Yosys's reader of cells needs something after the last section.
  out.text('\n');
  return out.finish();
}
