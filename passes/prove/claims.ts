/** What a goal step claims, in the terms of a machine. Plugins make the claims, so their shape is checked here, and their truth by `Verdicts`. */
import { verifyNetwork } from '../../core/ir/verify.js';
import { aig } from '../../dialects/aig/aig.js';
import { MachineBuilder } from './builder.js';
import { emptyProof, type Proof, type Trace } from './finding.js';
import { type Machine, UNKNOWN } from './machine.js';
import type { Reduction } from './reductions/reduction.js';
import type { Counterexample, GoalReduction, Invariant } from './step.js';

function signalsOf({ size }: Machine, lits: readonly number[]): Int32Array {
  for (const lit of lits)
    if (!(Number.isInteger(lit) && lit >= 0 && lit < 2 * size))
      throw new RangeError(`literal ${lit} is not a signal of the goal's network`);
  return Int32Array.from(lits);
}

export function traceOf(machine: Machine, { inputs, start }: Counterexample): Trace {
  const initial =
    start === undefined ? machine.resets.map((reset) => reset & 1) : Int32Array.from(start, (bit) => (bit ? 1 : 0));
  if (inputs.length === 0 || inputs.some(({ length }) => length !== machine.inputs))
    throw new RangeError(`a counterexample needs one or more cycles of ${machine.inputs} input values each`);
  if (initial.length !== machine.registers) throw new RangeError(`a start state needs ${machine.registers} values`);
  return { frames: inputs.length, initial, inputs: Int32Array.from(inputs.flat(), (bit) => (bit ? 1 : 0)) };
}

function counterexampleOf({ inputs: width }: Machine, { frames, initial, inputs }: Trace): Required<Counterexample> {
  const cycle = (_: unknown, frame: number): number[] => [...inputs.subarray(frame * width, (frame + 1) * width)];
  return { inputs: Array.from({ length: frames }, cycle), start: [...initial] };
}

export function proofOf(machine: Machine, { depth = 1, equalities = [] }: Invariant = {}): Proof {
  if (!Number.isInteger(depth) || depth < 1) throw new RangeError('the depth of an induction must be 1 or more');
  return { ...emptyProof(), depth, facts: signalsOf(machine, equalities.flat()) };
}

export function reductionOf(original: Machine, given: GoalReduction): Reduction & { readonly support: Proof } {
  const { network, resets } = given;
  const sources = signalsOf(original, given.sources);
  const [inputs, outputs] = [sources.length - resets.length, resets.length + original.bads.length + 1];
  if (network?.dialect?.name !== aig.name) throw new TypeError("a reduction's network must be an AIG");
  if (network.inputs.length !== sources.length || inputs < 0)
    throw new RangeError("a reduction's network needs an input for each source, the registers last");
  if (network.outputs.length !== outputs)
    throw new RangeError(
      `a reduction's network needs ${outputs} outputs: the next values, the properties and the constraint`,
    );
  verifyNetwork(network);
  const isInput = (lit: number): boolean => (lit & 1) === 0 && lit > 0 && lit < 2 * original.firstRegister;
  const lift = given.lift?.bind(given);
  if (lift === undefined && !sources.subarray(0, inputs).every(isInput))
    throw new TypeError("a reduction needs 'lift' unless each of its inputs stands for an input");

  const builder = new MachineBuilder(network.size);
  const leaves = sources.map((source, i) =>
    i < inputs ? builder.input(source) : builder.register(resets[i - inputs] ?? UNKNOWN, source),
  );
  const derived = builder.finishWith(network, leaves);
  return {
    ...derived,
    support: proofOf(original, given.invariant),
    liftTrace: lift && ((trace): Trace => traceOf(original, lift(counterexampleOf(derived.machine, trace)))),
  };
}
