/** The same design with its registers and boxes in another order. */
import { copyGate, imageIn, positions } from './copy.js';
import type { Design, Interface, Label } from './design.js';
import { Editor } from './editor.js';
import type { Lit } from './literal.js';
import { locationLabels } from './location.js';
import { Network, newNaming, Op } from './network.js';
import { registerPositions, sectionsOf } from './positions.js';
import { sortGates } from './traverse.js';

/** A key for each register and each box of an interface, by which they are to be sorted. */
export interface Ranks {
  readonly registers: readonly number[];
  readonly boxes: readonly number[];
}

function orderOf(ranks: readonly number[]): number[] {
  return [...ranks.keys()].toSorted((a, b) => ranks[a] - ranks[b]);
}

/** For each register and then each box: its positions among the network's inputs and outputs. */
export function placesOf(boundary: Interface): { sources: readonly number[]; sinks: readonly number[] }[] {
  const { inputs, outputs } = sectionsOf(boundary);
  let [source, sink] = [inputs.boxes, outputs.boxes];
  const boxes = boundary.boxes.map((box) => ({
    sources: box.outputs.map(() => source++),
    sinks: box.inputs.map(() => sink++),
  }));
  return [...registerPositions(boundary), ...boxes];
}

/** Input i of `source` becomes input `inputs[i]`, and output i becomes output `outputs[i]`. The gates keep their order, names and locations. */
function moved(source: Network, inputs: Int32Array, outputs: Int32Array): Network {
  const editor = new Editor(new Network(source.dialect, source.size));
  const literals = inputs.map(() => editor.addInput());
  const images = new Int32Array(source.size);
  inputs.forEach((position, i) => (images[source.inputs.items[i]] = literals[position]));
  const gates = sortGates(source).view();
  for (const gate of gates) {
    images[gate] =
      source.op(gate) === Op.Choice
        ? editor.gate(Op.Choice, imageIn(images, source.fanin(gate, 0)), imageIn(images, source.fanin(gate, 1)))
        : copyGate(editor, source, gate, images);
  }
  const drivers = new Int32Array(outputs.length);
  outputs.forEach((position, i) => (drivers[position] = imageIn(images, source.driver(i))));
  for (const driver of drivers) editor.addOutput(driver as Lit);
  const { network } = editor;
  const labels = locationLabels.get(source);
  if (labels !== undefined) {
    const own: (Label | undefined)[] = [];
    for (const gate of gates) own[images[gate] >> 1] = labels[gate];
    locationLabels.set(network, own);
  }
  if (source.naming === undefined) return network;
  const naming = (network.naming = newNaming(network));
  for (const gate of gates) {
    naming.nets[images[gate] >> 1] = source.naming.nets[gate];
    naming.instances[images[gate] >> 1] = source.naming.instances[gate];
    naming.inverted[images[gate] >> 1] = source.naming.inverted[gate];
  }
  return network;
}

/** The design with its registers and boxes sorted by rank; `design` itself if they are sorted already. */
export function sortedBy(design: Design, ranks: Ranks): Design {
  const { interface: given, network, library } = design;
  const [registers, boxes] = [orderOf(ranks.registers), orderOf(ranks.boxes)];
  const order = [...registers, ...boxes.map((box) => registers.length + box)];
  if (order.every((old, i) => old === i)) return design;
  const boundary = {
    ...given,
    registers: registers.map((i) => given.registers[i]),
    boxes: boxes.map((i) => given.boxes[i]),
  };
  const [inputs, outputs] = [positions(network.inputs.length), positions(network.outputs.length)];
  const before = placesOf(given);
  placesOf(boundary).forEach(({ sources, sinks }, i) => {
    before[order[i]].sources.forEach((old, pin) => (inputs[old] = sources[pin]));
    before[order[i]].sinks.forEach((old, pin) => (outputs[old] = sinks[pin]));
  });

  const sections = sectionsOf(given);
  const [firstDriver, firstPin] = [sections.inputs.boxes, sections.outputs.boxes];
  const fixedNets = given.fixedNets?.map((net) => {
    const drivers = net.drivers.map((old) => inputs[firstDriver + old] - firstDriver).toSorted((a, b) => a - b);
    // Logic reads a tri-state net at its last driver.
    net.drivers.forEach((old, i) => (inputs[firstDriver + old] = firstDriver + drivers[i]));
    return {
      ...net,
      drivers,
      pins: net.pins.map((old) => outputs[firstPin + old] - firstPin).toSorted((a, b) => a - b),
    };
  });
  return {
    interface: { ...boundary, ...(fixedNets && { fixedNets }) },
    network: moved(network, inputs, outputs),
    ...(library && { library }),
  };
}

/** A design in the order in which flows work on it, and the way back to the order of its file. */
export interface Arrangement {
  readonly design: Design;
  /** Takes the result of a flow, which may have lost registers. */
  readonly restore: (result: Design) => Design;
}

/** `ranks` give the order of the file. */
export function arrangement(design: Design, ranks: Ranks): Arrangement {
  const { registers } = design.interface;
  return { design, restore: restorer(registers, ranks) };
}

/** Separate from `arrangement`, so that the closure does not keep the network in memory. */
function restorer(registers: Interface['registers'], ranks: Ranks): Arrangement['restore'] {
  return (result) => {
    const left = result.interface.registers;
    if (left.length === registers.length) return sortedBy(result, ranks);
    const byRegister = new Map(registers.map((register, i) => [register, ranks.registers[i]]));
    return sortedBy(result, { ...ranks, registers: left.map((register) => byRegister.get(register) ?? 0) });
  };
}

/** The register numbers of a design whose file numbers its registers in another order than it defines them. */
const registerNumbers = new WeakMap<Design, readonly number[]>();

export function numberRegisters(design: Design, numbers: readonly number[]): void {
  if (numbers.some((number, i) => i > 0 && number < numbers[i - 1])) registerNumbers.set(design, numbers);
}

function unchanged(result: Design): Design {
  return result;
}

/** A network with its registers in the order of their numbers. */
export function byRegisterNumbers(design: Design): Arrangement {
  const numbers = registerNumbers.get(design);
  if (numbers === undefined) return { design, restore: unchanged };
  const boxes = [...design.interface.boxes.keys()];
  return arrangement(sortedBy(design, { registers: numbers, boxes }), { registers: orderOf(numbers), boxes });
}
