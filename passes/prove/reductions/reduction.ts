/** A reduction is a simpler machine, with the means to lift its counterexamples and proofs back to the original. */
import { imageIn } from '../../../core/ir/copy.js';
import { IntList } from '../../../core/support/arrays.js';
import { type Derived, imagesOf } from '../builder.js';
import { emptyProof, type Finding, type Proof, type Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';

/**
 * `sources` are literals of the original. Any run of the original, seen through them, is a run of the reduced machine.
 * So a proof lifts by substitution.
 */
export interface Reduction extends Derived {
  /** The original's number of each property, where they differ. */
  readonly properties?: readonly number[];
  /** The invariant of the original on which the reduction rests. */
  readonly support?: Proof;
  /** Lifts a counterexample, for a reduction whose inputs are not the original's. */
  readonly liftTrace?: (trace: Trace) => Trace;
}

/** One proof with the facts of all `proofs`, in their order. */
export function joinProofs({ size }: Machine, proofs: readonly Proof[]): Proof {
  const [gates, facts] = [new IntList(), new IntList()];
  for (const proof of proofs) {
    const shift = gates.length;
    for (const lit of proof.gates) gates.push(lit < 2 * size ? lit : lit + shift);
    for (const lit of proof.facts) facts.push(lit < 2 * size ? lit : lit + shift);
  }
  return {
    depth: proofs.reduce((most, { depth }) => Math.max(most, depth), 1),
    gates: gates.view(),
    facts: facts.view(),
  };
}

/** The reduced machine's gates that the facts need become further gates of the original. */
export function liftProof(original: Machine, { machine, sources, support }: Reduction, proof: Proof): Proof {
  const size = machine.size + (proof.gates.length >> 1);
  const faninAt = (slot: number): number =>
    slot < 2 * machine.size ? machine.fanins[slot] : proof.gates[slot - 2 * machine.size];
  const isNeeded = new Uint8Array(size);
  for (const lit of proof.facts) isNeeded[lit >> 1] = 1;
  for (let gate = size - 1; gate >= machine.firstGate; gate--)
    if (isNeeded[gate] === 1) isNeeded[faninAt(2 * gate) >> 1] = isNeeded[faninAt(2 * gate + 1) >> 1] = 1;

  const images = new Int32Array(size);
  const gates = new IntList();
  images.set(sources);
  for (let gate = machine.firstGate; gate < size; gate++) {
    if (isNeeded[gate] === 0) continue;
    images[gate] = 2 * original.size + gates.length;
    for (let i = 0; i < 2; i++) gates.push(imageIn(images, faninAt(2 * gate + i)));
  }
  const lifted = { depth: proof.depth, gates: gates.view(), facts: imagesOf(images, proof.facts) };
  return joinProofs(original, [support ?? emptyProof(), lifted]);
}

/**
 * Lifts a counterexample. An input that abstracts a register without a reset value gives that register its initial
 * value.
 */
export function liftTrace(original: Machine, reduction: Reduction, trace: Trace): Trace {
  if (reduction.liftTrace !== undefined) return reduction.liftTrace(trace);
  const { machine, sources } = reduction;
  const { frames } = trace;
  const initial = original.resets.map((reset) => reset & 1);
  const inputs = new Int32Array(frames * original.inputs);
  for (let node = 1; node < machine.firstGate; node++) {
    const source = sources[node] >> 1;
    if (source < original.firstRegister) {
      for (let frame = 0; frame < frames; frame++)
        inputs[frame * original.inputs + source - 1] = trace.inputs[frame * machine.inputs + node - 1];
    } else if (source < original.firstGate && original.resets[source - original.firstRegister] === UNKNOWN) {
      initial[source - original.firstRegister] =
        node < machine.firstRegister ? trace.inputs[node - 1] : trace.initial[node - machine.firstRegister];
    }
  }
  return { frames, initial, inputs };
}

export function liftFinding(original: Machine, reduction: Reduction, finding: Finding): Finding {
  const properties = finding.properties.map((property) => reduction.properties?.[property] ?? property);
  return 'trace' in finding
    ? { ...finding, properties, trace: liftTrace(original, reduction, finding.trace) }
    : { ...finding, properties, proof: liftProof(original, reduction, finding.proof) };
}
