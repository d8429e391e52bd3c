import * as fc from 'fast-check';
import { Op } from '../../core/ir/network.js';
import { sortGates } from '../../core/ir/traverse.js';
import { DesignBuilder, Editor, FALSE, Network, not, TRUE } from '../../index.js';

/** Seeded, so that a failure repeats. */
export const runs = (numRuns: number) => ({ numRuns, seed: 20261220 });

/** Numbers below a bound, from a generator that shares nothing with the product's. */
export function dice(seed: number) {
  let state = seed >>> 0;
  return (bound: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** Logic that reconverges and repeats itself, with constant, repeated and passed-through outputs among the rest. */
export function randomDesign({ seed, inputs, registers, gates, reach }) {
  const roll = dice(seed);
  const builder = new DesignBuilder('random');
  const signals = Array.from({ length: inputs }, (_, i) => builder.input(`in${i}`));
  const handles = Array.from({ length: registers }, (_, i) =>
    builder.register(`r${i}`, ([0, 1, 'unknown'] as const)[roll(3)]),
  );
  signals.push(...handles.map((handle) => handle.value));
  const pick = () => {
    const signal =
      signals[roll(3) === 0 ? roll(signals.length) : signals.length - 1 - roll(Math.min(reach, signals.length))];
    return roll(2) === 0 ? signal : not(signal);
  };
  for (let i = 0; i < gates; i++) {
    const kind = roll(8);
    if (kind === 0) signals.push(builder.xor(pick(), pick()));
    else if (kind === 1) signals.push(builder.mux(pick(), pick(), pick()));
    else if (kind === 2) signals.push(builder.and(builder.and(builder.and(pick(), pick()), pick()), pick()));
    else signals.push(builder.and(pick(), pick()));
  }
  const outputs = 1 + roll(4 + (gates >> 3));
  for (let i = 0; i < outputs; i++) builder.output(roll(16) === 0 ? [FALSE, TRUE][roll(2)] : pick(), `out${i}`);
  for (const handle of handles) handle.next = pick();
  return builder.build();
}

export const designs = fc
  .record({
    seed: fc.nat(),
    inputs: fc.integer({ min: 1, max: 11 }),
    registers: fc.integer({ min: 0, max: 2 }),
    gates: fc.integer({ min: 0, max: 160 }),
    reach: fc.integer({ min: 2, max: 40 }),
  })
  .map(randomDesign);

/** A copy of an AIG design in which one gate has an operand complemented or left out. */
export function mutated(design, roll) {
  const { network } = design;
  const editor = new Editor(new Network(network.dialect));
  const images = new Map([[0, FALSE], ...Array.from(network.inputs.view(), (node) => [node, editor.addInput()])]);
  const imageOf = (lit) => images.get(lit >> 1) ^ (lit & 1);
  const victim = roll(Math.max(network.gateCount, 1));
  sortGates(network)
    .view()
    .forEach((gate, index) => {
      const operands = faninsOf(network, gate).map((_, i) => imageOf(network.fanin(gate, i)));
      const side = roll(2);
      if (index === victim) operands[side] = roll(2) === 0 ? TRUE : not(operands[side]);
      images.set(gate, editor.and(...operands));
    });
  for (let i = 0; i < network.outputs.length; i++) editor.addOutput(imageOf(network.driver(i)));
  editor.removeDangling();
  return { interface: design.interface, network: editor.network };
}

/** The complete truth table of any literal as a BigInt. It uses none of the product's simulators. */
export function tablesOf(network) {
  const count = network.inputs.length;
  const ones = (1n << (1n << BigInt(count))) - 1n;
  const known = new Map<number, bigint>([[0, 0n]]);
  for (let i = 0; i < count; i++) {
    const period = 1n << BigInt(i);
    known.set(network.inputs.items[i], (ones / ((1n << period) + 1n)) << period);
  }
  function lookUp(node, operands, minterm): bigint {
    if (operands.length === 0) {
      const word = network.functions.words.items[network.functions.startOf(network.functionOf(node)) + (minterm >> 5)];
      return (word >> minterm) & 1 ? ones : 0n;
    }
    const [top, rest] = [operands.at(-1), operands.slice(0, -1)];
    return (top & lookUp(node, rest, minterm | (1 << rest.length))) | ((ones ^ top) & lookUp(node, rest, minterm));
  }
  function tableOf(lit): bigint {
    const node = lit >> 1;
    if (!known.has(node)) {
      const operands = Array.from({ length: network.arity(node) }, (_, i) => tableOf(network.fanin(node, i)));
      const [a, b, c] = operands;
      const op = network.op(node);
      if (op === Op.Xor) known.set(node, a ^ b);
      else if (op === Op.Majority) known.set(node, (a & b) | (a & c) | (b & c));
      else known.set(node, op < Op.Table ? operands.reduce((x, y) => x & y) : lookUp(node, operands, 0));
    }
    return lit & 1 ? ones ^ known.get(node)! : known.get(node)!;
  }
  return tableOf;
}

export function outputTables(network) {
  const tableOf = tablesOf(network);
  return Array.from({ length: network.outputs.length }, (_, i) => tableOf(network.driver(i)).toString(16));
}

export function gatesOf(network): number[] {
  return Array.from({ length: network.size }, (_, node) => node).filter((node) => network.isGate(node));
}

export function faninsOf(network, node): number[] {
  return Array.from({ length: network.arity(node) }, (_, i) => network.fanin(node, i) >> 1);
}

/** Levels by plain recursion. */
export function levelsOf(network) {
  const known = new Map<number, number>();
  return function level(node): number {
    if (!network.isGate(node)) return 0;
    if (!known.has(node)) known.set(node, 1 + Math.max(...faninsOf(network, node).map(level)));
    return known.get(node)!;
  };
}

export function dependsOn(network, node, target, seen = new Set()): boolean {
  if (node === target) return true;
  return (
    !seen.has(node) &&
    seen.add(node) &&
    faninsOf(network, node).some((fanin) => dependsOn(network, fanin, target, seen))
  );
}

/** One edit of any kind. Most change the function. */
export function randomEdit(editor, roll) {
  const { network } = editor;
  const gates = gatesOf(network);
  const sources = [...network.inputs.view(), ...gates];
  const pick = () => (roll(24) === 0 ? roll(2) : 2 * sources[roll(sources.length)] + roll(2));
  const signal = roll(3) === 0 ? pick() : editor.and(editor.and(pick(), pick()), pick());
  const kind = roll(10);
  const victim = gates[roll(gates.length)];
  if (kind === 0) editor.addOutput(signal);
  else if (kind === 1) editor.addOutput(editor.and(signal, editor.addInput()));
  else if (kind === 2) editor.setOutput(roll(network.outputs.length), signal);
  else if (victim !== undefined && !dependsOn(network, signal >> 1, victim)) editor.replace(victim, signal);
  if (roll(2) === 0) editor.removeDangling();
  if (roll(2) === 0) editor.recycle();
}
