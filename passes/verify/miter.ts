import { SIMULATION_WORDS, Simulator } from '../../core/analysis/simulator.js';
import { copyLogic } from '../../core/ir/copy.js';
import { Editor } from '../../core/ir/editor.js';
import { FALSE, type Lit, not } from '../../core/ir/literal.js';
import { type Dialect, Network } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { findLowerings } from '../../core/pass/lowering.js';
import { InputError } from '../../core/support/errors.js';
import { aig } from '../../dialects/aig/aig.js';

/** A network whose inputs and outputs are numbered as those of a comparison. */
export interface Part {
  readonly network: Network;
  /** For each of the network's inputs: which input of the comparison it is. */
  readonly inputs: ArrayLike<number>;
  /** For each output of the comparison: which of the network's it is, or -1. */
  readonly outputs: ArrayLike<number>;
}

/** Output i differs where `a` and `b` do and none of `dontCares` is 1. */
export interface Comparison {
  readonly inputCount: number;
  readonly a: Part;
  readonly b: Part;
  readonly dontCares: readonly Part[];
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

function copy(editor: Editor, source: Network, { inputs, outputs }: Part): Int32Array {
  const drivers = copyLogic(editor, source, Int32Array.from(inputs));
  return Int32Array.from(outputs, (output) => (output < 0 ? FALSE : drivers[output]));
}

/** An AIG whose output i is 1 where output i of the comparison differs. */
export function miterOf({ inputCount, a, b, dontCares }: Comparison, dialects: readonly Dialect[]): Network {
  const parts = [a, b, ...dontCares];
  const sources = parts.map(({ network }) => asAig(network, dialects));
  const editor = new Editor(
    new Network(
      aig,
      sources.reduce((sum, { size }) => sum + size, 4 * a.outputs.length),
    ),
  );
  for (let i = 0; i < inputCount; i++) editor.addInput();
  const [left, right, ...excuses] = parts.map((part, i) => copy(editor, sources[i], part));
  left.forEach((lit, i) => {
    const differs = editor.xor(lit as Lit, right[i] as Lit);
    editor.addOutput(excuses.reduce((rest, excuse) => editor.and(rest, not(excuse[i] as Lit)), differs));
  });
  editor.removeDangling();
  return editor.network;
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
  const [left, right, ...excuses] = runners;
  return (patterns) => {
    for (const runner of runners) runner.run(patterns);
    return (output, word) =>
      excuses.reduce(
        (rest, excuse) => rest & ~excuse.word(output, word),
        left.word(output, word) ^ right.word(output, word),
      );
  };
}
