/** A design whose ports are declared in another order. That means nothing, and yet it changes what a heuristic finds. */
import { Random } from '../support/random.js';
import { copyGate, imageIn, positions } from './copy.js';
import type { Design } from './design.js';
import { Editor } from './editor.js';
import { cloneNetwork } from './image.js';
import { Network } from './network.js';
import { isBare } from './register.js';
import { sortCones } from './traverse.js';

/**
 * A copy of `original` whose first ports are those at the given positions. Its gates are numbered in depth-first order
 * from the outputs.
 */
function reordered(original: Network, inputs: readonly number[], outputs: readonly number[]): Network {
  const source = cloneNetwork(original);
  for (let i = 0; i < Math.min(inputs.length, source.inputs.length); i++)
    source.inputs.items[i] = original.inputs.items[inputs[i]];
  for (let i = 0; i < Math.min(outputs.length, source.outputs.length); i++)
    source.outputs.items[i] = original.outputs.items[outputs[i]];
  const editor = new Editor(new Network(source.dialect, source.size));
  const images = new Int32Array(source.size);
  for (const input of source.inputs.view()) images[input] = editor.addInput();
  for (const gate of sortCones(source).view()) images[gate] = copyGate(editor, source, gate, images);
  for (let i = 0; i < source.outputs.length; i++) editor.addOutput(imageIn(images, source.driver(i)));
  editor.removeDangling();
  return editor.network;
}

/**
 * The design with its ports shuffled, and its buses split into bits. Registers are shuffled too, unless they have
 * clocks or controls or there are don't-cares.
 */
export function permuted({ interface: boundary, network, library }: Design, seed: number): Design {
  const random = new Random(seed);
  const { inputs, outputs, registers, dontCares, fixedNets } = boundary;
  const stay = dontCares !== undefined || registers.some((register) => register.clocked === true || !isBare(register));
  const [ins, outs, states] = [inputs, outputs, stay ? [] : registers].map(({ length }) =>
    random.shuffle([...positions(length)]),
  );
  const [sources, sinks] = [ins, outs].map((ports) => ports.concat(states.map((i) => ports.length + i)));
  return {
    interface: {
      ...boundary,
      inputs: ins.map((i) => inputs[i]),
      outputs: outs.map((i) => outputs[i]),
      registers: stay ? registers : states.map((i) => registers[i]),
      ports: undefined,
      fixedNets: fixedNets?.map((net) => ({
        ...net,
        input: net.input === undefined ? undefined : ins.indexOf(net.input),
        output: net.output === undefined ? undefined : outs.indexOf(net.output),
        outputs: net.outputs.map((output) => outs.indexOf(output)),
      })),
      dontCares: dontCares && reordered(dontCares, ins, outs),
    },
    network: reordered(network, sources, sinks),
    library,
  };
}
