/** Small random sequential designs as ASCII AIGER, and a judge for them that shares nothing with the product. */
import { parseDesign } from '../../index.js';
import { dice } from './networks.js';

/** Literals are AIGER's. A reset of 2 is unknown. Some registers are copies, so that there is something to merge. */
export function randomModel(seed, { constrained = seed % 3 === 0, properties = 1 + (seed % 4) } = {}) {
  const roll = dice(Math.imul(seed, 0x9e3779b1));
  const [inputs, registers, count] = [roll(5), 1 + roll(8), 4 + roll(36)];
  const gates = [];
  const size = () => 1 + inputs + registers + gates.length;
  const any = () => 2 + roll(2 * size() - 2);
  const state = () => 2 * (1 + inputs) + roll(2 * registers);
  const and = (a, b) => 2 * (gates.push([a, b]) + inputs + registers);
  const xor = (a, b) => and(and(a, b) ^ 1, and(a ^ 1, b ^ 1) ^ 1);
  for (let i = 0; i < count; i++)
    (roll(4) === 0 ? xor : and)(roll(3) === 0 ? state() : any(), roll(2) === 0 ? state() : any());
  const resets = Array.from({ length: registers }, () => (seed % 2 === 0 && roll(4) === 0 ? 2 : roll(2)));
  const nexts = [];
  for (let i = 0, carry = any(); i < registers; i++) {
    const own = 2 * (1 + inputs + i);
    const kind = roll(5);
    if (kind === 0 && i > 0) [nexts[i], resets[i]] = [nexts[i - 1], resets[i - 1]];
    else if (kind < 3) [nexts[i], carry] = [xor(own, carry), and(own, carry)];
    else nexts[i] = any();
  }
  const rare = () => Array.from({ length: 1 + roll(4) }, state).reduce(and, any());
  const bads = Array.from({ length: properties }, rare);
  const constraints = constrained ? [and(any(), any()) ^ 1, and(any(), state()) ^ 1] : [];
  return { inputs, gates, nexts, resets, bads, constraints, outputs: [] };
}

export function textOf({ inputs, gates, nexts, resets, bads, constraints, outputs }) {
  const lit = (offset, i) => 2 * (1 + offset + i);
  const header = [
    inputs + nexts.length + gates.length,
    inputs,
    nexts.length,
    outputs.length,
    gates.length,
    bads.length,
    constraints.length,
  ];
  return [
    `aag ${header.join(' ')}`,
    ...Array.from({ length: inputs }, (_, i) => lit(0, i)),
    ...nexts.map((next, i) => `${lit(inputs, i)} ${next} ${resets[i] === 2 ? lit(inputs, i) : resets[i]}`),
    ...outputs,
    ...bads,
    ...constraints,
    ...gates.map(([a, b], i) => `${lit(inputs + nexts.length, i)} ${a} ${b}`),
    '',
  ].join('\n');
}

export const designFrom = (model) => parseDesign(textOf(model), 'model.aag');

/** The same with its properties as outputs, and with reset values. */
export const asCircuit = (model) => ({
  ...model,
  outputs: model.bads,
  bads: [],
  constraints: [],
  resets: model.resets.map((reset) => reset & 1),
});

/** The state and the inputs are numbers, with a bit for each. */
export function step(model, state, input) {
  const values = [0];
  const of = (lit) => values[lit >> 1] ^ (lit & 1);
  for (let i = 0; i < model.inputs; i++) values.push((input >> i) & 1);
  for (let i = 0; i < model.nexts.length; i++) values.push((state >> i) & 1);
  for (const [a, b] of model.gates) values.push(of(a) & of(b));
  return {
    next: model.nexts.reduce((bits, lit, i) => bits | (of(lit) << i), 0),
    allowed: model.constraints.every(of),
    bads: model.bads.map(of),
    outputs: model.outputs.map(of),
  };
}

export const firstStates = ({ resets }) =>
  resets.reduce(
    (states, reset, i) =>
      reset === 2 ? states.flatMap((s) => [s, s | (1 << i)]) : states.map((s) => s | (reset << i)),
    [0],
  );

/** For each property, the first cycle in which it can fail, or -1. */
export function search(model) {
  const depths = new Map(firstStates(model).map((state) => [state, 0]));
  const failures = model.bads.map(() => -1);
  for (const [state, depth] of depths) {
    for (let input = 0; input < 1 << model.inputs; input++) {
      const { next, allowed, bads } = step(model, state, input);
      if (!allowed) continue;
      bads.forEach((bad, i) => bad === 1 && failures[i] < 0 && (failures[i] = depth));
      if (!depths.has(next)) depths.set(next, depth + 1);
    }
  }
  return failures;
}

/** For each output of two circuits, whether it can ever differ. */
export function differences(a, b) {
  const pairs = new Set([`${firstStates(a)[0]} ${firstStates(b)[0]}`]);
  const differs = a.outputs.map(() => false);
  for (const pair of pairs) {
    for (let input = 0; input < 1 << a.inputs; input++) {
      const [x, y] = [a, b].map((model, side) => step(model, Number(pair.split(' ')[side]), input));
      x.outputs.forEach((value, i) => (differs[i] ||= value !== y.outputs[i]));
      pairs.add(`${x.next} ${y.next}`);
    }
  }
  return differs;
}

/** Whether the witness is a run from reset, within the constraints, in whose last cycle the property fails. `fill` gives each x. */
export function shows(model, property, { initial, inputs }, fill = () => 0) {
  const numberOf = (text) =>
    [...text].reduce((bits, symbol, i) => bits | ((symbol === 'x' ? fill() : Number(symbol)) << i), 0);
  let state = numberOf(initial);
  if (!firstStates(model).includes(state)) return false;
  return inputs.every((row, cycle) => {
    const { next, allowed, bads } = step(model, state, numberOf(row));
    state = next;
    return allowed && (cycle < inputs.length - 1 || bads[property] === 1);
  });
}

/** A counter that may step when its one input is 1 and wraps at `wrap`. The property is that it never has the value `bad`. */
export function counter(bits, wrap, bad) {
  const gates = [];
  const and = (a, b) => 2 * (gates.push([a, b]) + 1 + bits);
  const state = Array.from({ length: bits }, (_, i) => 4 + 2 * i);
  const equals = (value) => state.map((lit, i) => lit ^ (~(value >> i) & 1)).reduce(and);
  const wraps = and(equals(wrap - 1), 2);
  let carry = 2;
  const nexts = state.map((own) => {
    const sum = and(and(own, carry) ^ 1, and(own ^ 1, carry ^ 1) ^ 1);
    carry = and(own, carry);
    return and(sum, wraps ^ 1);
  });
  return {
    inputs: 1,
    gates,
    nexts,
    resets: state.map(() => 0),
    bads: [bad].flat().map(equals),
    constraints: [],
    outputs: [],
  };
}
