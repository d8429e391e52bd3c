/** Gives a design that was read as plain AIGER the boxes, registers, times and LUTs of its sections. See sections.ts. */
import { type Box, type BoxModel, type Design, newLabel, plainInterface, type Register } from '../../core/ir/design.js';
import { delaysOf, type Delays } from '../../core/ir/delays.js';
import { Editor } from '../../core/ir/editor.js';
import { imageIn, positions } from '../../core/ir/copy.js';
import type { NodeId } from '../../core/ir/literal.js';
import { Network } from '../../core/ir/network.js';
import { loopingBox } from '../../core/ir/through-boxes.js';
import { GateSorter } from '../../core/ir/traverse.js';
import { IntList } from '../../core/support/arrays.js';
import { counted } from '../../core/support/text.js';
import { aig } from '../../dialects/aig/aig.js';
import { lutsFromCover } from '../../dialects/lut/from-aig.js';
import { lut, MAX_LUT_INPUTS } from '../../dialects/lut/lut.js';
import { Module } from '../../dialects/netlist/module.js';
import { raise } from '../../dialects/netlist/raise.js';
import { type Section, SECTIONS } from './sections.js';

/** What the reader of plain AIGER offers. */
export interface PlainAiger {
  readonly design: Design;
  readonly variables: number;
  /** Reads the gates again, with further outputs for these literals of the file. */
  withOutputs(literals: Int32Array): Network;
  /** Reads the AIGER file that is the content of a section. */
  nested(section: Section): Network;
}

/** The types of the boxes of one file. Boxes of one number share a type, unless their functions differ. */
class BoxTypes {
  private readonly known = new Map<string, Omit<Box, 'label' | 'model'> & Pick<BoxModel, 'logic'>>();
  private readonly ids = new Set<number>();

  constructor(
    private readonly section: Section,
    private readonly holes: Network | undefined,
  ) {}

  /** Reads the record of a box, whose outputs are those of the holes from `first` on. */
  read(first: number, pinsLeft: number, sourcesLeft: number): Box {
    const { section, holes } = this;
    const count = (what: string, most: number): number => {
      const value = section.word(`the number of a box's ${what}`);
      return value <= most ? value : section.fail(`the boxes have more ${what} than the circuit has for them`);
    };
    const [pins, sources] = [count('inputs', pinsLeft), count('outputs', sourcesLeft)];
    const [id, serial] = [section.word('the type of a box'), section.word('the number of a box')];
    const drivers = Array.from({ length: sources }, (_, i) => holes?.driver(first + i) ?? 0);
    const key = `${id} ${pins} ${drivers.join()}`;
    let shared = this.known.get(key);
    if (shared === undefined) {
      const name = this.ids.has(id) ? `box${id}_${this.known.size}` : `box${id}`;
      const logic = drivers.some((driver) => driver !== 0) ? this.logicOf(pins, drivers) : new Int32Array(0);
      const [inputs, outputs] = [[...positions(pins)], [...positions(sources)]];
      this.known.set(key, (shared = { type: moduleOf(name, pins, sources, logic), inputs, outputs, logic }));
      this.ids.add(id);
    }
    const { type, inputs, outputs, logic } = shared;
    return { type, inputs, outputs, label: newLabel(`u${serial}`), model: { id, serial, logic } };
  }

  private logicOf(pins: number, drivers: readonly number[]): Int32Array {
    const holes = this.holes as Network;
    const sorter = new GateSorter(holes);
    for (const driver of drivers) sorter.place(driver >> 1);
    const gates = [...sorter.sorted.view()];
    const numbers = new Map<NodeId, number>([0, ...holes.inputs.view().subarray(0, pins)].map((node, i) => [node, i]));
    gates.forEach((gate, i) => numbers.set(gate, 1 + pins + i));
    return Int32Array.from(
      [...gates.flatMap((gate) => [holes.fanin(gate, 0), holes.fanin(gate, 1)]), ...drivers],
      (lit) => {
        const number =
          numbers.get(lit >> 1) ??
          this.section.fail(`the logic of this box reads more than its ${counted(pins, 'input')}`);
        return 2 * number + (lit & 1);
      },
    );
  }
}

/** Adds the `logic` of a box over the editor's first inputs, and an output for each of its own. */
export function appendLogic(editor: Editor, logic: Int32Array, pins: number, sources: number): void {
  const { inputs } = editor.network;
  while (inputs.length < pins) editor.addInput();
  const lits = new Int32Array(1 + pins + logic.length);
  for (let pin = 0; pin < pins; pin++) lits[1 + pin] = 2 * inputs.items[pin];
  const end = logic.length - sources;
  for (let at = 0; at < end; at += 2)
    lits[1 + pins + at / 2] = editor.and(imageIn(lits, logic[at]), imageIn(lits, logic[at + 1]));
  for (let i = 0; i < sources; i++) editor.addOutput(imageIn(lits, logic[end + i] ?? 0));
}

function moduleOf(name: string, pins: number, sources: number, logic: Int32Array): Module {
  const names = (letter: string, length: number): string[] => Array.from({ length }, (_, i) => `${letter}${i}`);
  const [inputs, outputs] = [names('i', pins), names('o', sources)];
  if (logic.length > 0) {
    const editor = new Editor(new Network(aig));
    appendLogic(editor, logic, pins, sources);
    return raise({ interface: { ...plainInterface(editor.network, name), inputs, outputs }, network: editor.network });
  }
  const module = new Module(name);
  module.body = 'none';
  for (const input of inputs) module.addInput(module.addNet(input));
  for (const output of outputs) module.outputs.push(module.addNet(output));
  return module;
}

function readBoxes(section: Section, { inputs, outputs }: Network, holes: Network | undefined): Box[] {
  section.expect(1, 'the version');
  section.expect(inputs.length, 'the number of inputs');
  section.expect(outputs.length, 'the number of outputs');
  const forBoxes = (what: string, all: number): number => {
    const own = section.word(`the number of primary ${what}`);
    return own <= all ? all - own : section.fail(`the circuit has ${all} ${what}, not ${own}`);
  };
  const [sources, pins] = [forBoxes('inputs', inputs.length), forBoxes('outputs', outputs.length)];
  const count = section.word('the number of boxes');
  section.expectWords(4 * count);
  if (holes !== undefined && holes.outputs.length !== sources)
    section.fail(`the boxes have ${counted(sources, 'output')}, but their logic has ${holes.outputs.length}`);
  const types = new BoxTypes(section, holes);
  let [pin, source] = [0, 0];
  const boxes = Array.from({ length: count }, () => {
    const box = types.read(source, pins - pin, sources - source);
    [pin, source] = [pin + box.inputs.length, source + box.outputs.length];
    return box;
  });
  if (pin < pins || source < sources)
    section.fail('the boxes have fewer inputs or outputs than the circuit has for them');
  return boxes;
}

/** The LUTs of a mapping. Hashing may have merged two roots, and then the first stands for both. */
function readLuts(section: Section, plain: PlainAiger): Network {
  const { inputs, outputs } = plain.design.network;
  const count = section.word('the number of LUTs');
  section.word('the size of the LUTs');
  const variables: number[] = [];
  const records: { root: number; first: number; size: number }[] = [];
  while (records.length < count) {
    const root = section.word('the root of a LUT');
    if (root <= inputs.length || root > plain.variables) section.fail(`the root ${root} of a LUT is no gate`);
    const size = section.word('the size of a LUT');
    if (size > MAX_LUT_INPUTS) section.fail(`a LUT may have at most ${MAX_LUT_INPUTS} inputs, not ${size}`);
    records.push({ root, first: outputs.length + variables.push(root) - 1, size });
    for (let i = 0; i < size; i++) {
      const leaf = section.word('a leaf of a LUT');
      variables.push(leaf < root ? leaf : section.fail(`the leaf ${leaf} of a LUT must come before its root`));
    }
  }
  section.expectWords(0);
  const network = plain.withOutputs(Int32Array.from(variables, (variable) => 2 * variable));
  const cuts = new Map<NodeId, NodeId[]>();
  const expectMapped = (node: NodeId): void => {
    if (network.isGate(node) && !cuts.has(node))
      section.fail('a LUT or an output reads a gate that is the root of no LUT');
  };
  const roots = new IntList();
  for (const { first, size } of records.toSorted((a, b) => a.root - b.root)) {
    const root = network.driver(first) >> 1;
    if (cuts.has(root) || !network.isGate(root)) continue;
    const leaves = new Set(Array.from({ length: size }, (_, i) => network.driver(first + size - i) >> 1));
    leaves.delete(0);
    leaves.forEach(expectMapped);
    cuts.set(root, [...leaves]);
    roots.push(root);
  }
  network.outputs.length = outputs.length;
  for (let i = 0; i < outputs.length; i++) expectMapped(network.driver(i) >> 1);
  const leavesOf = (root: NodeId, target: Int32Array): number => {
    const leaves = cuts.get(root) as NodeId[];
    target.set(leaves);
    return leaves.length;
  };
  try {
    return lutsFromCover(network, lut, { roots: () => roots, leavesOf, lowerLeavesOf: () => 0 }, MAX_LUT_INPUTS);
  } catch (error) {
    if (error instanceof RangeError) section.fail('the leaves of a LUT are not a cut of its root');
    throw error;
  }
}

/** A count and so many words, or `count` zeros without the section. */
function listOf(section: Section | undefined, count: number): number[] {
  section?.expect(count, 'the number of registers');
  section?.expectWords(count);
  return Array.from({ length: count }, () => section?.word('a register') ?? 0);
}

export function readExtended(plain: PlainAiger, sections: ReadonlyMap<string, Section>): Design {
  const { interface: flat } = plain.design;
  const [list, holes, luts, domains] = [SECTIONS.boxes, SECTIONS.holes, SECTIONS.luts, SECTIONS.domains].map((letter) =>
    sections.get(letter),
  ) as [Section, ...(Section | undefined)[]];
  if (flat.registers.length + flat.properties.length > 0)
    list.fail('a file with boxes can have no latches or properties');
  const boxes = readBoxes(list, plain.design.network, holes && plain.nested(holes));
  const pins = boxes.reduce((sum, box) => sum + box.inputs.length, 0);
  const inputs = boxes.reduce((rest, box) => rest - box.outputs.length, flat.inputs.length);
  const outputs = flat.outputs.length - pins;
  const count = domains?.word('the number of registers') ?? 0;
  if (count > Math.min(inputs, outputs)) domains?.fail(`the circuit has no room for ${counted(count, 'register')}`);
  if (domains !== undefined) domains.at = domains.start;
  const resets = listOf(sections.get(SECTIONS.resets), count);
  const timesOf = (letter: string, length: number): number[] =>
    sections.get(letter)?.times(length) ?? Array.from({ length }, () => 0);
  const [arrivals, required] = [timesOf(SECTIONS.arrivals, inputs), timesOf(SECTIONS.required, outputs)];
  const [inputPorts, outputPorts] = [inputs - count, outputs - count];
  const registers = listOf(domains, count).map((domain, i): Register => ({
    name: flat.inputs[inputPorts + i],
    reset: resets[i] === 0 ? 0 : resets[i] === 1 ? 1 : 'unknown',
    times: { domain, arrival: arrivals[inputPorts + i], required: required[outputPorts + i] },
  }));
  const boundary = {
    ...flat,
    inputs: flat.inputs.slice(0, inputPorts),
    outputs: flat.outputs.slice(pins, pins + outputPorts),
    registers,
    boxes,
    comments: [],
    times: { arrivals: arrivals.slice(0, inputPorts), required: required.slice(0, outputPorts) },
  };
  const network = luts === undefined ? plain.design.network : readLuts(luts, plain);
  const inFile = network.outputs.view().slice();
  network.outputs.items.set(inFile.subarray(pins));
  network.outputs.items.set(inFile.subarray(0, pins), outputs);
  const looping = loopingBox(network, delaysOf(boundary) as Delays);
  if (looping >= 0) list.source.fail(list.start + 24 + 16 * looping, 'this box is part of a combinational loop');
  return { interface: boundary, network };
}
