/**
 * What each bit of a counterexample does, after Mishchenko, Eén and Brayton, "A Toolbox for Counter-Example Analysis and
 * Optimization". The network that the counterexample induces is walked one cycle at a time, and never built.
 */
import { positions } from '../../../core/ir/copy.js';
import type { Trace } from '../finding.js';
import { type Machine, UNKNOWN } from '../machine.js';
import { bitCount, TernaryRun, valueIn, X } from './ternary-run.js';

/** Words of bits that are tested at once. */
const WORDS = 16;

/**
 * Goes back from the failure in the last cycle and from the constraint in all others, and returns 1 for each bit that it
 * reaches. With `implied` it stops at nodes whose value is known there, and takes one reason where a gate has two.
 */
export function justify(run: TernaryRun, property: number, implied?: TernaryRun): Uint8Array {
  const { machine, trace } = run;
  const { inputs, fanins, firstRegister, firstGate, size, nexts } = machine;
  const reached = new Uint8Array(bitCount(machine, trace));
  const needs = new Uint8Array(size);
  let later = new Uint8Array(machine.registers);
  for (let frame = trace.frames - 1; frame >= 0; frame--) {
    const [values, known] = [run.at(frame), implied?.at(frame)];
    const need = (lit: number): void => void (needs[lit >> 1] = Number((known?.[lit >> 1] ?? X) >= X));
    needs.fill(0);
    need(frame === trace.frames - 1 ? machine.bads[property] : machine.constraint);
    for (let i = 0; i < later.length; i++) if (later[i] === 1) need(nexts[i]);
    for (let gate = size - 1; gate >= firstGate; gate--) {
      if (needs[gate] === 0) continue;
      const [a, b] = [fanins[2 * gate], fanins[2 * gate + 1]];
      if (valueIn(values, a) !== valueIn(values, b)) need(valueIn(values, a) === 0 ? a : b);
      else if (values[gate] === 0 && known !== undefined)
        need(needs[a >> 1] === needs[b >> 1] ? Math.min(a, b) : needs[a >> 1] === 1 ? a : b);
      else [a, b].forEach(need);
    }
    reached.set(needs.subarray(1, firstRegister), frame * inputs);
    later = needs.slice(firstRegister, firstGate);
  }
  reached.set(
    later.map((isNeeded, i) => (machine.resets[i] === UNKNOWN ? isNeeded : 0)),
    trace.frames * inputs,
  );
  return reached;
}

/**
 * The essential ones among `bits`: with any one unknown, the failure no longer follows. Pattern i has bit i unknown.
 */
function essentialAmong(run: TernaryRun, property: number, bits: Int32Array): Int32Array {
  const { machine, trace } = run;
  const { inputs, fanins, firstRegister, firstGate, size, nexts } = machine;
  const start = trace.frames * inputs;
  const frameOf = (bit: number): number => (bit < start ? Math.floor(bit / inputs) : 0);
  const words = (bits.length + 31) >> 5;
  const [lost, later, fatal] = [size, nexts.length, 1].map((rows) => new Int32Array(words * rows));
  const isTouched = new Uint8Array(size);
  for (let frame = Math.min(...bits.map(frameOf)); frame < trace.frames; frame++) {
    const values = run.at(frame);
    lost.fill(0, 0, words * firstRegister).set(later, words * firstRegister);
    bits.forEach((bit, pattern) => {
      const node = bit < start ? 1 + (bit % inputs) : firstRegister + bit - start;
      if (frameOf(bit) === frame) lost[words * node + (pattern >> 5)] |= 1 << pattern;
    });
    for (let node = 1; node < size; node++) {
      const [a, b] = [fanins[2 * node], fanins[2 * node + 1]];
      if (node >= firstGate && (isTouched[node] | isTouched[a >> 1] | isTouched[b >> 1]) === 0) continue;
      let any = 0;
      for (let w = 0, at = words * node; w < words; w++, at++) {
        if (node >= firstGate) {
          const [x, y] = [lost[words * (a >> 1) + w], lost[words * (b >> 1) + w]];
          lost[at] = values[node] === 1 ? x | y : (x | -valueIn(values, a)) & (y | -valueIn(values, b));
        }
        any |= lost[at];
      }
      isTouched[node] = Number(any !== 0);
    }
    const root = frame === trace.frames - 1 ? machine.bads[property] : machine.constraint;
    for (let w = 0; w < words; w++) fatal[w] |= lost[words * (root >> 1) + w];
    nexts.forEach((next, i) => later.set(lost.subarray(words * (next >> 1), words * (next >> 1) + words), words * i));
  }
  return bits.filter((_, pattern) => ((fatal[pattern >> 5] >> pattern) & 1) === 1);
}

/** For each role, a 1 for each bit of the trace that has it. */
export interface BitRoles {
  /** Not a don't-care: essential or optional. */
  readonly cares: Uint8Array;
  readonly essential: Uint8Array;
  /** A small set of bits that is enough for the failure. */
  readonly justifying: Uint8Array;
}

/** The property must fail in the trace's last cycle. */
export function rolesOfBits(machine: Machine, trace: Trace, property: number): BitRoles {
  const run = new TernaryRun(machine, trace);
  const knowing = (flags: Uint8Array): TernaryRun => new TernaryRun(machine, trace, (bit) => flags[bit] === 1);
  const essential = new Uint8Array(bitCount(machine, trace));
  // Every justifying subset has all essential bits, so only those of one need the test.
  const first = justify(run, property, knowing(essential));
  const candidates = positions(first.length).filter((bit) => first[bit] === 1);
  for (let at = 0; at < candidates.length; at += 32 * WORDS)
    for (const bit of essentialAmong(run, property, candidates.subarray(at, at + 32 * WORDS))) essential[bit] = 1;
  const justifying = justify(run, property, knowing(essential)).map((isReached, bit) => isReached | essential[bit]);
  if (knowing(justifying).failures()[property] < 0) throw new Error('ternary simulation refutes the justifying subset');
  return { cares: justify(run, property), essential, justifying };
}
