/** Machines and findings as runs of integers: the way to and from compiled code, other threads and other machines. */
import { copyInts, IntList } from '../../core/support/arrays.js';
import type { Finding, Proof, Trace } from './finding.js';
import { Machine } from './machine.js';

export function arrayOf(list: IntList): Int32Array {
  const array = new Int32Array(list.length);
  copyInts(list.items, 0, array, 0, list.length);
  return array;
}

export class WordWriter {
  private readonly words = new IntList();

  /** All that was written since the last call. */
  take(): Int32Array {
    const taken = arrayOf(this.words);
    this.words.clear();
    return taken;
  }

  /** Its number of cycles is written as a negative number, which tells it from a proof. */
  putTrace(properties: Int32Array, trace: Trace): void {
    this.put(properties);
    this.putRecord(-trace.frames, trace.initial, trace.inputs);
  }

  putProof(properties: Int32Array, proof: Proof): void {
    this.put(properties);
    this.putRecord(proof.depth, proof.gates, proof.facts);
  }

  putRecord(count: number, first: Int32Array, second: Int32Array): void {
    this.words.push(count);
    this.put(first);
    this.put(second);
  }

  private put(array: Int32Array): void {
    this.words.push(array.length);
    this.words.append(array, 0, array.length);
  }
}

class WordReader {
  at = 0;

  constructor(private readonly words: Int32Array) {}

  count(): number {
    return this.words[this.at++];
  }

  array(): Int32Array {
    const length = this.count();
    if (!(length >= 0 && length <= this.words.length - this.at)) throw new RangeError('a message is cut short');
    const array = new Int32Array(length);
    copyInts(this.words, this.at, array, 0, length);
    this.at += length;
    return array;
  }
}

export function machineWords(machine: Machine): Int32Array {
  const writer = new WordWriter();
  writer.putRecord(machine.inputs, machine.fanins, machine.nexts);
  writer.putRecord(machine.constraint, machine.resets, machine.bads);
  return writer.take();
}

export function readMachine(words: Int32Array): Machine {
  const reader = new WordReader(words);
  const inputs = reader.count();
  const fanins = reader.array();
  const nexts = reader.array();
  const constraint = reader.count();
  const resets = reader.array();
  return new Machine(inputs, fanins, nexts, resets, reader.array(), constraint);
}

export function findingWords(findings: readonly Finding[]): Int32Array {
  const writer = new WordWriter();
  for (const finding of findings) {
    if ('trace' in finding) writer.putTrace(Int32Array.from(finding.properties), finding.trace);
    else writer.putProof(Int32Array.from(finding.properties), finding.proof);
  }
  return writer.take();
}

export function readFindings(words: Int32Array): Finding[] {
  const findings: Finding[] = [];
  for (const reader = new WordReader(words); reader.at < words.length;) {
    const [properties, count, first, second] = [[...reader.array()], reader.count(), reader.array(), reader.array()];
    findings.push(
      count < 0
        ? { properties, trace: { frames: -count, initial: first, inputs: second } }
        : { properties, proof: { depth: count, gates: first, facts: second } },
    );
  }
  return findings;
}
