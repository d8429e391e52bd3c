/**
 * Keeps passes from closing a combinational loop through logic that they cannot see.
 *
 * A pass preserves the function of each output, but may connect it to an input that it does not depend on: a BBDD tests
 * `a xor b`, and SAT sweeping merges nodes of different support. Such a false path is harmless within the network. But
 * a kept net or an untouched instance may lead from that output back to that input:
 *
 *     output ---> kept net ---> input
 *        ^                        |
 *        +------ false path ------+
 */
import { convertGates, copyGate, imageIn } from '../ir/copy.js';
import type { Delays } from '../ir/delays.js';
import { Editor } from '../ir/editor.js';
import { FALSE, literal } from '../ir/literal.js';
import type { Network } from '../ir/network.js';
import { loopingBox } from '../ir/through-boxes.js';
import { GateSorter, sortGates } from '../ir/traverse.js';
import { IntList } from '../support/arrays.js';
import type { KernelContext } from './kernel.js';

/** Logic outside a network that may lead from each of these outputs to each of these inputs. Both are positions. */
export interface Feedback {
  readonly outputs: readonly number[];
  readonly inputs: readonly number[];
}

/** `found` gets 1 if a loop leads through a box. That is much quicker to tell than which paths are to blame. */
export function boxLoopKernel(context: KernelContext, delays: Delays, found: Int32Array): void {
  found[0] = Number(loopingBox(context.network, delays) >= 0);
}

/** One for each box. */
export function feedbacksThrough({ firstPins, firstSources }: Delays): Feedback[] {
  const between = (firsts: Int32Array, box: number): number[] =>
    Array.from({ length: firsts[box + 1] - firsts[box] }, (_, i) => firsts[box] + i);
  return Array.from(firstPins.subarray(1), (_, box) => ({
    outputs: between(firstPins, box),
    inputs: between(firstSources, box),
  }));
}

/** For the position of an output: the positions of the inputs that it must not read. */
export type FalsePaths = ReadonlyMap<number, readonly number[]>;

/** The ends of the feedbacks that lead into a cycle. They are what is left after unread nodes are removed, again and again. */
function endsBeforeCycles(network: Network, feedbacks: readonly Feedback[]): Feedback {
  const refs = network.refs.slice(0, network.size);
  const feedbackOf = new Int32Array(network.size).fill(-1);
  const liveInputs = feedbacks.map(({ inputs }) => inputs.length);
  feedbacks.forEach(({ outputs, inputs }, index) => {
    for (const input of inputs) feedbackOf[network.inputs.items[input]] = index;
    for (const output of outputs) refs[network.outputs.items[output]] = Math.min(inputs.length, 1);
  });
  const unread = new IntList();
  const release = (node: number): void => {
    if (--refs[node] === 0) unread.push(node);
  };
  for (let node = 1; node < network.size; node++) if (refs[node] === 0 && !network.isDead(node)) unread.push(node);
  while (unread.length > 0) {
    const node = unread.pop();
    for (let i = 0; i < network.arity(node); i++) release(network.fanin(node, i) >> 1);
    const index = feedbackOf[node];
    if (index < 0 || --liveInputs[index] > 0) continue;
    for (const output of feedbacks[index].outputs) release(network.outputs.items[output]);
  }
  return {
    outputs: feedbacks.flatMap(({ outputs }) => outputs).filter((output) => refs[network.outputs.items[output]] > 0),
    inputs: feedbacks.flatMap(({ inputs }) => inputs).filter((input) => refs[network.inputs.items[input]] > 0),
  };
}

/** For each node, bit i tells whether `inputs[i]` is in its structural support. There are at most 32 inputs. */
function supportMasks(network: Network, gates: IntList, inputs: readonly number[]): Int32Array {
  const masks = new Int32Array(network.size);
  inputs.forEach((input, bit) => (masks[network.inputs.items[input]] = 1 << bit));
  for (const gate of gates.view()) {
    for (let slot = network.firstSlot(gate); slot < network.endSlot(gate); slot++)
      masks[gate] |= masks[network.fanins[slot] >> 1];
  }
  return masks;
}

/** The paths that only `after` has, and that may close a loop. They are false, since both networks have the same functions. */
export function loopingPaths(before: Network, after: Network, feedbacks: readonly Feedback[]): FalsePaths {
  const paths = new Map<number, number[]>();
  const { inputs, outputs } = endsBeforeCycles(after, feedbacks);
  if (outputs.length === 0) return paths;
  const [oldGates, newGates] = [sortGates(before), sortGates(after)];
  for (let first = 0; first < inputs.length; first += 32) {
    const batch = inputs.slice(first, first + 32);
    const [oldMasks, newMasks] = [supportMasks(before, oldGates, batch), supportMasks(after, newGates, batch)];
    for (const output of outputs) {
      const added = newMasks[after.driver(output) >> 1] & ~oldMasks[before.driver(output) >> 1];
      if (added !== 0) paths.set(output, [...(paths.get(output) ?? []), ...batch.filter((_, i) => (added >> i) & 1)]);
    }
  }
  return paths;
}

/** A copy of a hashed network, without its choices, in which each output of `paths` is its cofactor with those inputs at 0. */
export function withoutPaths(network: Network, paths: FalsePaths): Network {
  const source = convertGates(network, network.dialect);
  const editor = new Editor(convertGates(network, network.dialect));
  const sorter = new GateSorter(source);
  const images = new Int32Array(source.size);
  for (const [output, inputs] of paths) {
    source.inputs.view().forEach((node, i) => (images[node] = literal(editor.network.inputs.items[i])));
    for (const input of inputs) images[source.inputs.items[input]] = FALSE;
    sorter.restart(sorter.sorted);
    sorter.place(source.driver(output) >> 1);
    for (const gate of sorter.sorted.view()) images[gate] = copyGate(editor, source, gate, images);
    editor.setOutput(output, imageIn(images, source.driver(output)));
  }
  editor.removeDangling();
  return editor.network;
}
