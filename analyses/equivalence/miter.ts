import { SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { copyLogic } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { imageOf, readImage } from '../../core/ir/image.js';
import { FALSE, type Lit, not } from '../../core/ir/literal.js';
import { type Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import type { PassContext } from '../../core/pass/definition.js';
import type { KernelContext } from '../../core/pass/kernel.js';
import { findLowerings } from '../../core/pass/lowering.js';
import { bundleArrays, unbundleArrays } from '../../core/support/array-bundle.js';
import { IntList } from '../../core/support/arrays.js';
import { InputError } from '../../core/support/errors.js';
import { aig } from '../../dialects/aig/aig.js';

/** A network whose inputs and outputs are numbered as those of a comparison. */
export interface WiredNetwork {
  readonly network: Network;
  /** For each of the network's inputs: which input of the comparison it is. */
  readonly inputs: ArrayLike<number>;
  /** For each output of the comparison: which of the network's it is, or -1. */
  readonly outputs: ArrayLike<number>;
}

/** Output i differs where `a` and `b` do and none of `dontCares` is 1. */
export interface Comparison {
  readonly inputCount: number;
  readonly a: WiredNetwork;
  readonly b: WiredNetwork;
  readonly dontCares: readonly WiredNetwork[];
}

/** `dialects` are those through which a lowering may lead. */
export function asAig(network: Network, dialects: Iterable<Dialect>): Network {
  const { dialect } = network;
  const known = new Map([aig, ...dialects, dialect].map((each) => [each.name, each]));
  const steps = findLowerings(known, dialect.name, aig.name);
  if (steps === undefined)
    throw new InputError(`the ${dialect.name} dialect has no lowering to an AIG, so it cannot be compared`);
  return steps.reduce((source, { run }) => run(source), network);
}

/** A wired network as an AIG. */
interface Side {
  readonly network: Network;
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
}

function join(inputCount: number, sides: Side[]): Network {
  const count = sides[0].outputs.length;
  let capacity = 4 * count;
  for (let i = 0; i < sides.length; i++) capacity += sides[i].network.size;
  const editor = new Editor(new Network(aig, capacity));
  for (let i = 0; i < inputCount; i++) editor.addInput();
  const drivers = new IntList(sides.length * count);
  for (let side = 0; side < sides.length; side++) {
    const { network, inputs, outputs } = sides[side];
    const own = copyLogic(editor, network, inputs);
    for (let i = 0; i < count; i++) drivers.push(outputs[i] < 0 ? FALSE : own[outputs[i]]);
  }
  const { items } = drivers;
  for (let i = 0; i < count; i++) {
    let differs = editor.xor(items[i] as Lit, items[count + i] as Lit);
    for (let side = 2; side < sides.length; side++) differs = editor.and(differs, not(items[side * count + i] as Lit));
    editor.addOutput(differs);
  }
  editor.removeDangling();
  return editor.network;
}

/** `packed` has three arrays for each side: the image, the inputs and the outputs. */
export function miterKernel(context: KernelContext, inputCount: number, packed: Int32Array): void {
  const arrays = unbundleArrays(packed);
  const sides: Side[] = [];
  for (let i = 0; i < arrays.length; i += 3)
    sides.push({ network: readImage(aig, arrays[i], 0), inputs: arrays[i + 1], outputs: arrays[i + 2] });
  context.result = join(inputCount, sides);
}

/** Beyond this, V8 has the time to optimise `join`, and the copies for a kernel would cost memory. */
const MOST_PACKED_NODES = 2_000_000;

/** An AIG whose output i is 1 where output i of the comparison differs. */
export function miterOf(
  { inputCount, a, b, dontCares }: Comparison,
  dialects: readonly Dialect[],
  kernelOn?: PassContext['kernelOn'],
): Network {
  const sides = [a, b, ...dontCares].map(({ network, inputs, outputs }) => ({
    network: asAig(network, dialects),
    inputs: Int32Array.from(inputs),
    outputs: Int32Array.from(outputs),
  }));
  const nodes = sides.reduce((sum, { network }) => sum + network.size, 0);
  if (kernelOn === undefined || nodes > MOST_PACKED_NODES) return join(inputCount, sides);
  const arrays = sides.flatMap(({ network, inputs, outputs }) => [imageOf(network), inputs, outputs]);
  return kernelOn(new Network(aig), miterKernel, inputCount, bundleArrays(arrays))();
}

/** Simulates a block of patterns on the networks as they were given, which no lowering, miter or solver has touched. */
export function replayer({
  a,
  b,
  dontCares,
}: Comparison): (patterns: Int32Array) => (output: number, word: number) => number {
  const runners = [a, b, ...dontCares].map(({ network, inputs, outputs }) => {
    const simulator = new Simulator(network, network.size);
    const gates = sortGates(network);
    return {
      run(patterns: Int32Array): void {
        for (let i = 0; i < network.inputs.length; i++) simulator.setInput(i, patterns, SIMULATION_WORDS * inputs[i]);
        for (let i = 0; i < gates.length; i++) simulator.evaluate(gates.items[i]);
      },
      word: (output: number, word: number): number =>
        outputs[output] < 0 ? 0 : simulator.word(network.driver(outputs[output]), word),
    };
  });
  const [left, right, ...externalDontCares] = runners;
  return (patterns) => {
    for (const runner of runners) runner.run(patterns);
    return (output, word) =>
      externalDontCares.reduce(
        (rest, dontCare) => rest & ~dontCare.word(output, word),
        left.word(output, word) ^ right.word(output, word),
      );
  };
}
