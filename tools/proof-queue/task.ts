/** What `prove --queue` and its workers send each other. A worker's findings are claims, which the submitter checks. */
import type { StepDocument } from '../../core/flow/document.js';
import { mapFiles, type Plan } from '../../core/flow/plan.js';
import { InputError } from '../../core/support/errors.js';
import type { Finding } from '../../passes/prove/finding.js';
import type { Machine } from '../../passes/prove/machine.js';

export const PROOF_QUEUE = 'gatefold-proofs';
export const POLL_MILLISECONDS = 100;
export const LOCATION = { file: '--queue' };

export interface ProofTask {
  /** The Redis key for the findings, and for the mark that they are still wanted. */
  readonly key: string;
  readonly build: string;
  /** The digest of the serialised machine. */
  readonly machine: string;
  readonly steps: readonly StepDocument[];
  readonly seed: number;
  readonly certifies: boolean;
}

/** A worker takes no code and no file names from the queue. */
export function expectPortable({ plugins, steps }: Plan): void {
  if (plugins.length > 0)
    throw new InputError('a flow with plugins cannot go through the queue; use --shard', LOCATION);
  mapFiles(steps, (_file, location) => {
    throw new InputError('a flow with a model file cannot go through the queue; use --shard', location);
  });
}

export function bytesOf({ buffer, byteOffset, byteLength }: Int32Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

export function wordsOf(bytes: Buffer): Int32Array {
  return new Int32Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 2);
}

/** Whether a finding refers only to nodes and properties of the machine, and a proof is no deeper than a certificate allows. */
export function isWellFormed(machine: Machine, finding: Finding, maxDepth: number): boolean {
  const areBelow = (values: Iterable<number>, bound: number): boolean =>
    [...values].every((value) => value >= 0 && value < bound);
  if (!areBelow(finding.properties, machine.bads.length)) return false;
  if ('trace' in finding) {
    const { frames, initial, inputs } = finding.trace;
    return (
      initial.length === machine.registers &&
      inputs.length === frames * machine.inputs &&
      areBelow(initial, 2) &&
      areBelow(inputs, 2)
    );
  }
  const { depth, gates, facts } = finding.proof;
  const isOrdered = gates.every((lit, slot) => lit >= 0 && lit >> 1 < machine.size + (slot >> 1));
  return (
    depth >= 1 &&
    depth <= maxDepth &&
    ((gates.length | facts.length) & 1) === 0 &&
    isOrdered &&
    areBelow(facts, 2 * machine.size + gates.length)
  );
}
